import re
from xml.etree import ElementTree

import numpy as np
import pytest
from typer.testing import CliRunner

from browser import page  # noqa: F401
from smtflow.cli.score import app
from smtflow.core.errors import InputError
from smtflow.report.analysis import analyse
from smtflow.report.examples import changed_sentences
from smtflow.report.page import marked_changes, render_report
from smtflow.report.plots import draw_plots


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
    html = render_report(results)
    assert all(url.startswith(("data:", "#")) for url in re.findall(r'(?:src|href)="([^"]*)"', html))
    assert not any(markup in html for markup in ("<script", "<img src=x", "<i>synthetic", "<u>", "<b>a</b>"))
    assert all(text in html for text in ("ab" * 32, "nrefs:1|case:lc", "preset: hmm", "1,400", "sacrebleu&nbsp;2.6"))


def test_the_least_results_make_a_page():
    html = render_report({"format": 1, "systems": {"only": {"alignment": {"word_translations": 4321}}}})
    assert "4,321" in html and 'id="plots"' not in html and "None" not in html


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


def test_in_a_browser_on_a_phone_by_keyboard_and_in_print(results, page, tmp_path):  # noqa: F811
    markup = "</script><img src=x onerror=window.ran=1>"
    reference = [f"a red car {line}" for line in range(45)] + ["يمشي في الحديقة", markup]
    translations = dict.fromkeys(results["systems"], reference) | {
        "baseline": [line.replace("red", "blue") + "!" for line in reference]
    }
    statistics = dict.fromkeys(translations, (np.ones((len(reference), 1)),))
    analysis = analyse(reference, reference, translations, statistics, sum, {})
    results |= {"analysis": {"news": analysis}, "sentence_examples": {"news": changed_sentences(analysis["differing"])}}
    (path := tmp_path / "report.html").write_text(render_report(results), "utf-8")
    page.set_viewport_size({"width": 340, "height": 640})
    page.goto(path.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 9
    assert page.locator("#results tbody th bdi:first-child").all_text_contents()[:4] == list(results["systems"])
    links = "[...document.querySelectorAll('td.second')].map(td => [td.parentElement.rowIndex - 1, td.cellIndex - 1])"
    assert page.evaluate(links) == results["alignment_examples"][0]["links"]["_sparse"]
    page.locator("#copy-tex pre").first.click()
    assert page.evaluate("getSelection().toString()").count(r"\caption") == 1

    page.select_option("[name=order]", "line")
    page.focus("#next")
    for _ in range(3):
        page.keyboard.press("Enter")
    assert page.inner_text("#count").endswith("47 gain and 0 lose. Page 3 of 3.")
    assert page.locator("#rows dd").last.text_content() == markup and page.evaluate("window.ran") is None
    page.fill("[name=search]", "الحديقة")
    assert page.locator("#rows dd").last.evaluate("line => getComputedStyle(line).direction") == "rtl"
    page.fill("[name=search]", "Blue car 44")
    assert page.locator("#rows mark").all_text_contents() == ["blue", "44!", "red", "44"]
    page.locator("a[data-system]").first.press("Enter")
    assert page.inner_text("#count").startswith("The search finds 45 of the 47 sentences in which _sparse differs")

    page.set_viewport_size({"width": 700, "height": 1000})
    page.emulate_media(media="print")
    cut = "[...document.querySelectorAll('.scroll')].filter(box => box.scrollWidth > box.clientWidth + 1)"
    assert page.evaluate(f"{cut}.map(box => box.ariaLabel)") == []
