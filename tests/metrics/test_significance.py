import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.metrics.significance import compare


class Mean:
    """A metric whose sampling distribution is known."""

    signature = "mean"

    def score(self, totals):
        return totals[0] / totals[1]


def second_against_first(first, second, resamples=1000):
    systems = [[np.column_stack([run, np.ones(len(run))]) for run in runs] for runs in (first, second)]
    return compare(Mean(), dict(zip("ab", systems, strict=True)), resamples, seed=1)["b"]


def noise(seed, size=400):
    values = np.random.default_rng(seed).normal(size=size)
    return (values - values.mean()) / values.std()


def test_the_interval_and_p_value_are_those_of_the_paired_difference():
    hard_sentences = 50 * noise(1)
    result = second_against_first([hard_sentences], [hard_sentences + noise(2) + 0.075], resamples=20_000)
    assert result["delta"] == pytest.approx(0.075)
    assert result["ci95"] == pytest.approx([0.075 - 1.96 / 20, 0.075 + 1.96 / 20], abs=0.004)
    assert result["p_value"] == pytest.approx(0.1336, abs=0.012)  # two-sided, at 1.5 standard errors


@pytest.mark.parametrize(("first", "second"), [([1], [1]), ([1], [1, 1, 1]), ([1, 2, 3], [1, 2, 3])])
def test_identical_outputs_have_no_difference(first, second):
    result = second_against_first(*([noise(seed) + seed / 7 for seed in seeds] for seeds in (first, second)))
    assert (result["delta"], result["ci95"], result["p_value"]) == (0, [0, 0], 1)


@given(st.floats(0.08, 0.12), st.sampled_from([100, 199, 1000]))
def test_the_interval_agrees_with_the_p_value_and_both_are_symmetric(gain, resamples):
    first, second = [noise(1)], [noise(1) + noise(2) + gain]
    forward, backward = second_against_first(first, second, resamples), second_against_first(second, first, resamples)
    assert (forward["p_value"] < 0.05) == (forward["ci95"][0] > 0)
    assert forward["p_value"] == backward["p_value"]
    assert forward["ci95"] == [-backward["ci95"][1], -backward["ci95"][0]]


def test_a_gain_must_hold_across_runs():
    baseline = [noise(1)] * 3
    steady = second_against_first(baseline, [noise(1) + gain for gain in (0.9, 1.0, 1.1)])
    lucky = second_against_first(baseline, [noise(1) + gain for gain in (-0.5, 0.0, 3.5)])
    assert steady["score"] == pytest.approx(1) == lucky["score"]
    assert steady["spread"] == pytest.approx(0.1)
    assert steady["p_value"] < 0.01 and lucky["p_value"] > 0.3


def test_a_named_baseline_gives_what_it_would_as_the_first():
    random = np.random.default_rng(1)
    systems = {name: [np.column_stack([random.random(50), np.ones(50)])] for name in "abc"}
    named = compare(Mean(), systems, 200, seed=1, baselines={"c": "b"})
    first = compare(Mean(), {name: systems[name] for name in "bc"}, 200, seed=1)
    assert named["c"] == first["c"] | {"baseline": "b"}
    assert "baseline" not in named["b"]
