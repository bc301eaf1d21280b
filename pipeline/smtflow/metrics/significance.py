"""The paired bootstrap, over one or several tuning runs of each system.

Koehn 2004, Statistical Significance Tests for Machine Translation Evaluation. A resample is stored as a row that says
how often each sentence was drawn, so the summed statistics of all resamples are one matrix product.

Tuning is random, and its noise is as large as many published gains (Clark, Dyer, Lavie and Smith 2011, Better
Hypothesis Testing for Statistical Machine Translation). A system's score is therefore the mean over its runs, and a
resample draws runs as well as sentences, so that the confidence interval widens when the runs disagree.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from smtflow.core.resources import chunk_ranges
from smtflow.metrics.base import Comparison, Difference, Measure, baselines_among

_COUNTS_AT_ONCE = 1 << 22
_ROUNDING_NOISE = 1e-9


def compare(
    metric: Measure,
    systems: Mapping[str, Sequence[np.ndarray]],
    resamples: int,
    seed: int,
    baselines: Mapping[str, str] | None = None,
    pairs: Collection[tuple[str, str]] = (),
) -> dict[str, Comparison]:
    """Test each system against its baseline. A system is one array of (sentence, statistic) for each of its runs.

    `pairs` are further (system, other system) to test, whose results go under the first one's `others`. The systems
    with the highest and the lowest score, one of which is the best, are also tested against the next in rank.
    """
    by_run = iter(_resampled_scores(metric, [run for runs in systems.values() for run in runs], resamples, seed))
    resampled = {name: _mean_of_drawn_runs(np.array([next(by_run) for _ in systems[name]]), seed) for name in systems}
    scores = {name: [float(metric.score(run.sum(axis=0).tolist())) for run in systems[name]] for name in systems}

    ranking = sorted(systems, key=lambda name: np.mean(scores[name]))
    if len(ranking) > 2:
        pairs = {*pairs, (ranking[0], ranking[1]), (ranking[-1], ranking[-2])}

    def difference(name: str, other: str) -> Difference:
        differences = _without_noise(resampled[name] - resampled[other])
        delta = float(_without_noise(np.mean(scores[name]) - np.mean(scores[other])))
        return {"delta": delta, "ci95": _interval(differences), "p_value": _p_value(differences)}

    comparisons = {}
    for name, baseline in baselines_among(systems, baselines).items():
        runs = scores[name]
        comparison: Comparison = {
            "score": float(np.mean(runs)),
            **difference(name, baseline),
            "runs": runs,
            "signature": metric.signature,
        }
        if len(runs) > 1:
            comparison["spread"] = float(np.std(runs, ddof=1))
        if baseline != next(iter(systems)):
            comparison["baseline"] = baseline
        if others := [other for other in systems if (name, other) in pairs and other != baseline]:
            comparison["others"] = {other: difference(name, other) for other in others}
        comparisons[name] = comparison
    return comparisons


def _resampled_scores(metric: Measure, runs: list[np.ndarray], resamples: int, seed: int) -> np.ndarray:
    """An array of (run, resample). Every run, and every metric with this seed, gets the same resamples."""
    random = np.random.default_rng(seed)
    sentences = len(runs[0])
    scores = np.empty((len(runs), resamples))
    with threadpool_limits(1):  # sums must not depend on the number of threads
        for start, end in chunk_ranges(resamples, math.ceil(_COUNTS_AT_ONCE / sentences)):
            counts = _draw_counts(random, end - start, sentences)
            for row, statistics in zip(scores, runs, strict=True):
                row[start:end] = [metric.score(totals) for totals in (counts @ statistics).tolist()]
    return scores


def _mean_of_drawn_runs(scores: np.ndarray, seed: int) -> np.ndarray:
    """For each resample, the mean score of runs drawn with replacement. `scores` is (run, resample).

    Systems with equally many runs get the same draws, which pairs their runs by tuning seed.
    """
    runs, resamples = scores.shape
    counts = _draw_counts(np.random.default_rng([seed, runs]), resamples, runs)
    return (counts * scores.T).sum(axis=1) / runs


def _draw_counts(random: np.random.Generator, resamples: int, items: int) -> np.ndarray:
    """(resample, item): how often each item comes up in `items` draws with replacement."""
    draws = random.integers(items, size=(resamples, items)) + items * np.arange(resamples)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape).astype(np.float64)


def _without_noise(differences: np.ndarray | np.floating) -> np.ndarray:
    return np.where(np.abs(differences) < _ROUNDING_NOISE, 0.0, differences)


def _interval(differences: np.ndarray) -> list[float]:
    """The 95% percentile interval. It excludes zero exactly when the p-value is below 0.05."""
    ordered = np.sort(differences)
    outside = math.ceil((len(ordered) + 1) / 40) - 2
    return [float(ordered[outside]), float(ordered[-1 - outside])]


def _p_value(differences: np.ndarray) -> float:
    """Two-sided: twice the share of resamples on the side of zero that has fewer. Ties count on both sides."""
    rarer = min(np.count_nonzero(differences <= 0), np.count_nonzero(differences >= 0))
    return min(1.0, 2 * (int(rarer) + 1) / (len(differences) + 1))
