import copy
import csv
import io
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from rich.cells import cell_len

from smtflow.cli.score import app
from smtflow.core.errors import InputError
from smtflow.metrics.base import Accuracy
from smtflow.metrics.significance import compare
from smtflow.report.claims import narrow_claims_table
from smtflow.report.findings import add_holm_correction, findings, holm
from smtflow.report.latex import as_latex
from smtflow.report.paper import paper_table
from smtflow.report.tables import result_tables
from smtflow.report.text_tables import as_csv, as_markdown, format_results


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def test_changes_follow_significance_and_the_metrics_direction(results):
    table = result_tables(results)[0]
    changes = {column: [row[table.header.index(column)].change for row in table.rows] for column in ("BLEU", "TER")}
    assert changes == {"BLEU": ["", "better", "", "worse"], "TER": ["", "worse", "", "better"]}
    assert [cell.text for cell in table.rows[1][:5]] == ["_sparse", "30.90 ± 0.20", "+0.90", "[+0.45, +1.35]", "0.004"]


def test_the_table_says_when_a_difference_rests_on_one_run(results):
    assert "one tuning run" in format_results(results)
    repeated = results["systems"]["_sparse"]
    assert "one tuning run" not in format_results({"systems": {"baseline": repeated, "b": repeated}})


def test_terminal_columns_line_up_and_hold_no_control_codes(results):
    results["systems"]["\x1b[2J\n"] = results["systems"]["baseline"]
    text = format_results(results)
    _, *lines = text.split("\n\n")[1].splitlines()
    assert len(lines) == 7 and len(set(map(cell_len, lines))) == 1 and "\x1b" not in text


def test_a_run_that_only_aligns_has_one_table():
    lines = format_results({"systems": {"a": {"alignment": {"word_translations": 1200}}}}).splitlines()
    assert (lines[0], lines[-1].split()) == ("Alignment", ["a", "1,200"])


def test_names_stay_text_in_every_copy(results, awkward):
    tables = result_tables(results)
    latex = r"=1+1 \textless{}b\textgreater{}a\textless{}/b\textgreater{}\textbar{}\$x\_1\$ \textbackslash{}"
    assert f"{latex} & 29.20$^*$ & $-$0.80 & " in as_latex(tables).replace(r"\allowbreak{}", "")
    assert r"| =1+1 \<b\>a\</b\>\|\$x\_1\$ \\ | 29.20\* | -0.80 |" in as_markdown(tables)
    rows = {(row["system"], row["metric"]): row for row in csv.DictReader(io.StringIO(as_csv({"": results})))}
    assert float(rows["'" + awkward, "bleu"]["delta"]) == -0.8
    assert (rows["_sparse", "bleu"]["runs"], rows["日本語", "rules"]["score"]) == ("3", "1200300")


def test_the_tables_say_what_differs_and_what_it_cost(results, awkward):
    *_, settings, costs = result_tables(results)
    assert texts(settings) == [
        ["_sparse", "align.preset", "hmm → hmm-l0"],
        ["", "osm", "none → {order: 5}"],
        ["", "search.distortion_limit", "6 (auto) → 8 (auto)"],
        ["日本語", "nothing", ""],
        [awkward, "lm.file", "none → <u>.arpa"],
    ]
    assert "align.l0.beta = 0.05" in settings.notes[-1]
    assert [row[-2:] for row in texts(costs)[:2]] == [["41.6", "1,400"], ["1.5", "90"]]
    del results["stages"][1]["exact"]
    assert [row[-2] for row in texts(result_tables(results)[-1])[:2]] == ["≥ 41.6", "1.5"]


@pytest.mark.parametrize(
    ("metric", "right", "expected"),
    [
        ("own", (10, 99, 60), "own: b, with 99.00. Its lead of 39.00 over c is significant (p = 0.002)."),
        ("own", (10, 60, 61), "own: c, with 61.00. Its lead of 1.00 over b could be chance"),
        ("ter", (90, 10, 60), "TER: b, with 10.00. Its lead of 50.00 over c is significant"),
        ("own", (60, 10, 60), "own: a and c, which tie at 60.00."),
    ],
)
def test_the_best_system_is_tested_against_the_next(metric, right, expected):
    systems = {
        name: [np.array([[n < count, 1] for n in range(100)], float)] for name, count in zip("abc", right, strict=True)
    }
    scores = compare(Accuracy(), systems, 1000, 1)
    (finding,) = findings({"systems": {name: {"tests": {"news": {metric: found}}} for name, found in scores.items()}})
    assert finding.best.startswith(f"Best on news by {expected}")


def test_holms_correction(results):
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
    runs = {str(number): copy.deepcopy(results) for number in range(5)}
    runs["0"]["settings"]["score"] = {"resamples": 500}
    assert paper_table(runs).rows[1][1].change == "better"
    add_holm_correction(runs.values())
    assert runs["0"]["systems"]["_sparse"]["tests"]["news"]["bleu"]["p_holm"] == pytest.approx(15 * 0.004)
    assert paper_table(runs).rows[1][1].change == "" and "Holm" in paper_table(runs).notes[1]
    assert len(runs["0"]["warnings"]) == 1 and "score.resamples" in runs["0"]["warnings"][0]


def test_several_runs_make_one_table_in_every_format(results, awkward, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    reverse = copy.deepcopy(results) | {"source": "ar", "target": "ja", "warnings": ["the test set is the dev set"]}
    del reverse["systems"]["日本語"]
    reverse["systems"]["_sparse"]["differences"] = {"align.preset": ["hmm", "ibm4"]}
    reverse["systems"][awkward]["differences"] = {"lm.file": [None, "other.arpa"]}
    for folder, run in (("a", results), ("b", reverse)):
        Path(folder).mkdir()
        Path(folder, "results.json").write_text(json.dumps(run))

    def report(output, *options):
        app(["report", "a", "b/results.json", "-o", output, *options], standalone_mode=False)
        return Path(output).read_text("utf-8")

    markdown = report("t.md", "--metrics", "TER")
    assert "| System | ja→ar | ar→ja |" in markdown and "| 日本語 | 50.20 | – |" in markdown
    assert "| **49.20**\\* | **49.20**\\* |" in markdown
    assert "ar→ja: the test set is the dev set" in markdown and "sparse' is not one system" in markdown
    assert markdown.count("Warning") == 2
    assert report("t.tex").count(r"\begin{table") == 1 and "is the dev set" in caplog.text
    assert {row["run"] for row in csv.DictReader(io.StringIO(report("t.csv")))} == {"ja→ar", "ar→ja"}
    assert "<h3>BLEU and chrF on news (ja→ar and ar→ja)</h3>" in report("t.html")
    assert "ar→ja chrF" in report("t.html", "--format", "text")
    for output in ("t.tex", "t.csv"):
        with pytest.raises(InputError, match="did you mean 'bleu'"):
            report(output, "--metrics", "blue")


@pytest.mark.parametrize("options", ["10pt", "12pt", "12pt,twocolumn"])
def test_latex_fits_the_page(results, options, peer, tmp_path):
    systems = results["systems"]
    systems["WMW-" * 9 + "align.l0.alpha=10"] = systems.pop("日本語")
    systems["_sparse"]["differences"]["data.train"] = [None, ["/corpora/" + "commoncrawl/" * 9]]
    claim = {
        "text": "The ℓ0 prior raises BLEU by α " * 5,
        "system": "_sparse",
        "baseline": "baseline",
        "measure": "bleu",
    }
    claim |= {
        "measure_title": "BLEU on news",
        "relative": False,
        "paper": [-0.4, 1.4],
        "verdict": "same direction, significant",
    }
    results["claims"] = [claim | {"scores": [30, 30.9], "delta": -10.9, "ci95": [-11.45, -10.35]}] * 6
    few = results | {"systems": {name: systems[name] for name in ("baseline", "_sparse")}}
    many = results | {"systems": {f"system {number}": systems["_sparse"] for number in range(50)}}
    tables = [*result_tables(results), paper_table({"de→en": many}), paper_table({"de→en": few}, ["bleu", "ter"])]
    tables += [paper_table({f"de→en run-with-a-long-name-{n}": results for n in range(count)}) for count in (2, 3, 14)]
    body = as_latex([*tables, narrow_claims_table(results["claims"], "A paper")])
    labels = re.findall(r"\\label\{(.+)\}", body)
    assert len(set(labels)) == body.count(r"\begin{table") and r"\begin{table}" in body
    document = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\extrafloats{{50}}\begin{{document}}"
    (tmp_path / "t.tex").write_text(f"{document}\n{body}\\end{{document}}", "utf-8")
    done = subprocess.run([peer("pdflatex"), "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, input=b"")
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert re.findall("Overfull.*|Float too large.*", log) == []
