import json

import numpy as np
import pytest
from typer.testing import CliRunner

from smtflow.cli.score import app
from smtflow.core.errors import InputError
from smtflow.core.settings import parse_settings
from smtflow.metrics.base import Accuracy
from smtflow.metrics.significance import compare
from smtflow.report.claims import Claim, claim_problem, claimed_pairs, judge_claims, verdict
from smtflow.report.page import render_report
from smtflow.report.text_tables import format_results


def claim(**settings):
    return parse_settings(Claim, {"text": "It helps", "system": "_sparse", "measure": "bleu", "paper": 1} | settings)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("paper", "delta", "interval", "expected"),
    [
        ([0.4, 1.4], 1.0, [0.5, 1.5], "within the paper's range"),
        ([0.4, 1.4], 1.47, [0.98, 1.98], "same direction, significant"),
        ([2.3, 2.3], 1.3, [0.08, 2.61], "same direction, significant"),
        ([0.7, 1.2], 4.88, [2.93, 6.79], "larger than the paper's"),
        ([2.3, 2.3], 1.0, [0.5, 1.5], "smaller than the paper's"),
        ([0.3, 0.6], 0.35, [-0.03, 0.79], "not significant"),
        ([0, 1.1], -0.99, [-2.03, 0.08], "not significant"),
        ([0, 1.1], -0.99, [-2.03, -0.08], "opposite"),
        ([29, 47], 43, None, "within the paper's range"),
        ([29, 47], 50, None, "larger than the paper's"),
        ([29, 47], 5, None, "smaller than the paper's"),
        ([29, 47], 0, None, "no change"),
        ([29, 47], -5, None, "opposite"),
        ([-0.02, 0.07], 0.05, [-0.1, 0.2], "within the paper's range"),
        ([-0.02, 0.07], 0.21, [0.02, 0.41], "inconclusive"),
        ([-0.05, 0.02], -0.56, [-0.72, -0.4], "outside the paper's range"),
        ("increase", 1, [0.5, 1.5], "same direction, significant"),
        ("increase", 1, None, "same direction"),
        ("increase", -1, [-1.5, -0.5], "opposite"),
        ("match", 0.1, [-0.2, 0.4], "matches"),
        ("match", 0.1, [-1.2, 1.4], "inconclusive"),
        ("match", 0.4, [0.1, 0.7], "inconclusive"),
        ("match", 3, [1.5, 4.5], "differs"),
        ("match", 0.6, None, "differs"),
    ],
)
def test_verdicts_in_both_directions(paper, delta, interval, expected, sign):
    if sign < 0:
        paper = paper.replace("increase", "decrease") if isinstance(paper, str) else [-paper[1], -paper[0]]
        delta, interval = -delta, interval and [-interval[1], -interval[0]]
    assert verdict(paper, delta, interval, tolerance=0.5) == expected


def test_each_kind_of_measure_is_found(results):
    results["systems"]["_sparse"]["figures"]["rules"] = 600150
    tested = compare(Accuracy(), {"em": [np.array([[8, 10]] * 30)], "l0": [np.array([[9, 10]] * 30)]}, 100, 1)
    results["tagging"] = {"english": {name: {"accuracy": tested[name], "tag_bigrams": 10} for name in tested}}
    results["systems"]["outside"] = {}
    claims = [
        claim(paper=[1.4, 0.4]),
        claim(measure="rules", paper=[-29, -47]),
        claim(measure="f1", word_frequency=3, paper="increase"),
        claim(measure="aer", baseline="日本語", paper=-8),
        claim(system="l0", measure="accuracy", paper=5),
        claim(system="outside", measure="f1"),
    ]
    judged = judge_claims(claims, results)
    assert [(each["measure_title"], each["baseline"], "ci95" in each, each["verdict"]) for each in judged] == [
        ("BLEU on news", "baseline", True, "within the paper's range"),
        ("Rules", "baseline", False, "larger than the paper's"),
        ("F1 at word frequency 2–5", "baseline", False, "same direction"),
        ("AER", "日本語", False, "smaller than the paper's"),
        ("Accuracy on english", "em", True, "larger than the paper's"),
        ("F1", "baseline", False, "not measured"),
    ]
    assert [each["delta"] for each in judged[:-1]] == pytest.approx([0.9, -50, 2.7, -0.7, 10])
    assert "Tag bigrams" in format_results(results | {"claims": judged})


def test_a_claim_with_its_own_baseline_gets_that_pairs_interval():
    shares = {"a": 0.2, "b": 0.5, "c": 0.8}
    random = np.random.default_rng(0)
    runs = {
        name: [np.column_stack([random.binomial(10, share, 50), np.full(50, 10)])] for name, share in shares.items()
    }
    claims = [claim(system="c", baseline="b", paper="match")]
    scores = compare(Accuracy(), runs, 200, 1, pairs=claimed_pairs(claims))
    results = {"systems": {name: {"tests": {"news": {"bleu": found}}} for name, found in scores.items()}}
    (judged,) = judge_claims(claims, results)
    assert judged["ci95"] == compare(Accuracy(), runs, 200, 1, {"c": "b"})["c"]["ci95"] != scores["c"]["ci95"]
    assert judged["verdict"] == "differs"


def test_a_claim_about_the_baseline_gets_the_mirrored_interval(results):
    (judged,) = judge_claims([claim(system="baseline", baseline="_sparse", paper="decrease")], results)
    assert judged["ci95"] == pytest.approx([-1.35, -0.45])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"paper": "better"}, "write a number"),
        ({"paper": [1, 2, 3]}, "write a number"),
        ({"measure": "f1", "test": "news"}, "test doesn't apply to f1"),
    ],
)
def test_a_malformed_claim_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        claim(**settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"system": "sparse"}, "did you mean '_sparse'"),
        ({"baseline": "_sparse"}, "compared with itself"),
        ({"measure": "blue"}, "did you mean 'bleu'"),
        ({"measure": "ter"}, "add it to score.metrics"),
        ({}, "set test to one of news, web"),
        ({"test": "new"}, "did you mean 'news'"),
        ({"system": "l0", "measure": "accuracy"}, "no tagging task"),
    ],
)
def test_a_claim_must_fit_its_experiment(settings, message):
    names = ["baseline", "_sparse"], ["news", "web"], ["bleu"], []
    assert message in claim_problem(claim(**settings), *names)
    assert claim_problem(claim(test="web"), *names) is None


def test_claims_and_warnings_are_shown_everywhere_as_text(results, awkward, tmp_path):
    results["claims"] = judge_claims([claim(text=awkward, paper=[0.4, 1.4]), claim(measure="rules")], results)
    results["warnings"] = ["60 <b>test</b> sentences are in the training data"]
    terminal, page = format_results(results), render_report(results)
    assert "BLEU on news, _sparse vs baseline: 30.00 → 30.90, +0.90 [+0.45, +1.35]\n  Verdict: within" in terminal
    assert "+0.0% (no interval)" in terminal and "warning: 60 <b>test</b>" in terminal
    assert "within the paper&#39;s range" in page and "60 &lt;b&gt;test" in page and "<b>a</b>" not in page
    (path := tmp_path / "results.json").write_text(json.dumps(results))
    markdown = CliRunner().invoke(app, ["report", str(path), str(path), "--claims"], catch_exceptions=False).stdout
    row = r"| =1+1 \<b\>a\</b\>\|\$x\_1\$ \\ | BLEU on news, \_sparse vs baseline | +0.4 to +1.4 | 30.00 → 30.90 |"
    assert markdown.count(row) == markdown.count("Warning: 60") == 2
