import html
import json
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from smtflow.cli.score import app
from smtflow.core.errors import InputError
from smtflow.report.page import marked_changes, render_report
from smtflow.report.plots import draw_plots

BROWSER_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The report forbids scripts, so an outer page holds it in frames and measures them.
MEASURING = """<script>onload = () => {
  document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    all("details").forEach(details => details.open = true);
    return {
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      plots: all("img").map(image => image.naturalWidth > 0),
      outputs: all(".output").map(line => [frame.contentWindow.getComputedStyle(line).direction, line.textContent]),
      names: all("#results tbody th").slice(0, 4).map(cell => cell.textContent),
      links: all(".grid td.second").map(cell => [cell.parentElement.rowIndex - 1, cell.cellIndex - 1]),
    };
  }));
}</script>"""


def test_every_plot_is_drawn_with_names_as_text(results, awkward):
    plots = {plot.title: plot.svg for plot in draw_plots(results)}
    assert list(plots) == [
        "Differences on news",
        "Learning curve: BLEU on news",
        "Learning curve: Alignment F1",
        "Tuning by round",
        "F1 by word frequency",
        "Jumps",
        "First positions",
    ]
    for title in ("Differences on news", "Tuning by round"):
        assert {"_sparse", "日本語", awkward} <= set(ElementTree.fromstring(plots[title]).itertext())


def test_the_page_loads_nothing_and_keeps_markup_as_text(results):
    page = render_report(results)
    assert all(url.startswith(("data:", "#")) for url in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert not any(markup in page for markup in ("<script", "<img src=x", "<i>synthetic", "<u>", "<b>a</b>"))
    assert all(text in page for text in ("ab" * 32, "nrefs:1|case:lc", "preset: hmm", "1,400", "sacrebleu&nbsp;2.6"))


def test_the_least_results_make_a_page():
    page = render_report({"format": 1, "systems": {"only": {"alignment": {"word_translations": 4321}}}})
    assert "4,321" in page and 'id="plots"' not in page and "None" not in page


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[1, 2", "not the results of an experiment"),
        ('{"format": 99, "systems": {}}', "upgrade smtflow"),
        ('{"format": 1, "systems": {"a": {"tests": {"news": {"bleu": {}}}}}}', "damaged"),
    ],
)
def test_the_report_command_refuses_other_files(tmp_path, content, message):
    (path := tmp_path / "results.json").write_text(content)
    with pytest.raises(InputError, match=message):
        CliRunner().invoke(app, ["report", str(path)], catch_exceptions=False)


def test_changes_are_marked_by_word_or_by_character():
    assert marked_changes("a red car", "a blue car") == [("a ", False), ("red", True), (" car", False)]
    assert marked_changes("毎朝歩く", "毎晩歩く") == [("毎", False), ("朝", True), ("歩く", False)]


def test_in_a_browser_wide_and_narrow(results, peer, tmp_path):
    browser = [peer("chromium"), *BROWSER_FLAGS, *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    report = html.escape(render_report(results))
    frames = "".join(f'<iframe width="{width}" srcdoc="{report}"></iframe>' for width in (1280, 340))
    (outer := tmp_path / "outer.html").write_text(f'<!doctype html><meta charset="utf-8">{MEASURING}{frames}', "utf-8")
    command = [*browser, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", outer.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=300).stdout
    wide, narrow = json.loads(html.unescape(re.search("<body>(.*)</body>", dom)[1]))
    (gained,), (lost,) = results["sentence_examples"]["news"]["_sparse"].values()
    expected = {
        "overflow": 0,
        "plots": [True] * 7,
        "outputs": [
            ["rtl", gained["baseline"]],
            ["rtl", gained["system"]],
            ["ltr", lost["baseline"]],
            ["ltr", lost["system"]],
        ],
        "names": list(results["systems"]),
        "links": results["alignment_examples"][0]["links"]["_sparse"],
    }
    assert wide == narrow == expected
