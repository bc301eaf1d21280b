"""What the scores say: which system is best, which differ from their baselines, and how sure that is.

Among many comparisons, one in twenty is significant by chance. Holm 1979, A Simple Sequentially Rejective Multiple Test
Procedure, bounds the chance of even one false star in a family of tests.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from smtflow.metrics.base import Comparison, Difference
from smtflow.report import tables
from smtflow.report.results import Results
from smtflow.report.tables import SIGNIFICANCE_LEVEL, Scores, ScoreSet


class Finding(NamedTuple):
    """The outcome on one set of scores, by its first metric."""

    best: str
    """A sentence or two."""
    changes: dict[str, dict[str, list[tuple[str, str]]]]
    """By baseline, then by `better`, `worse` or nothing: the systems and their differences."""


def findings(results: Results) -> list[Finding]:
    return [_finding(found) for found in tables.score_sets(results) if len(found.scores) > 1]


def _finding(found: ScoreSet) -> Finding:
    metric = found.metrics[0]
    changes: dict[str, dict[str, list[tuple[str, str]]]] = {}
    for baseline, names in tables.by_baseline(found.scores).items():
        changes[baseline] = {"better": [], "worse": [], "": []}
        for name in names:
            comparison = found.scores[name][metric]
            delta = tables.difference_cells(metric, comparison)[0].text
            changes[baseline][tables.significant_change(metric, comparison)].append((name, delta))
    return Finding(_best_system(found), changes)


def _best_system(found: ScoreSet) -> str:
    metric, scores = found.metrics[0], found.scores
    order, places = tables.ranked(scores, metric), tables.decimal_places(metric)
    top, second = (scores[name][metric]["score"] for name in order[:2])
    opening = f"Best on {found.name} by {tables.label(metric)}:"
    if top == second:
        tied = [name for name in order if scores[name][metric]["score"] == top]
        return f"{opening} {tables.listed(tied)}, which tie at {top:.{places}f}."
    lead = f"{opening} {order[0]}, with {top:.{places}f}. Its lead of {abs(top - second):.{places}f} over {order[1]}"
    tested = _tested(scores, metric, order[0], order[1]) or _tested(scores, metric, order[1], order[0])
    if tested is None:
        return f"{lead} was not tested."
    p_value = tested.get("p_holm", tested["p_value"])
    assert isinstance(p_value, int | float)
    is_left_out = "p_holm" not in tested and any("p_holm" in metrics[metric] for metrics in scores.values())
    verdict = "is significant" if p_value < SIGNIFICANCE_LEVEL else "could be chance"
    return f"{lead} {verdict} (p = {tables.format_p(p_value)}{', uncorrected' * is_left_out})."


def _tested(scores: Scores, metric: str, name: str, other: str) -> Difference | None:
    comparison = scores[name][metric]
    return comparison if tables.baseline_of(name, scores) == other else comparison.get("others", {}).get(other)


def holm(p_values: Sequence[float]) -> list[float]:
    """The smallest of n p-values is multiplied by n, the next by n - 1 and so on, and their order is kept."""
    corrected, highest = [0.0] * len(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = corrected[place] = min(1.0, max(highest, (len(p_values) - rank) * p_values[place]))
    return corrected


def add_holm_correction(runs: Iterable[Results]) -> None:
    """Correct the p-values in place. A family is one metric's comparisons with baselines, in all runs and test sets."""
    families: dict[str, list[tuple[Results, Comparison]]] = {}
    for results in runs:
        for _, _, scores in tables.score_sets(results):
            for name in (name for names in tables.by_baseline(scores).values() for name in names):
                for metric, comparison in scores[name].items():
                    families.setdefault(metric, []).append((results, comparison))
    for family in families.values():
        for (results, comparison), p_value in zip(family, holm([found["p_value"] for _, found in family]), strict=True):
            comparison["p_holm"], comparison["family_size"] = p_value, len(family)
            _warn_if_too_few_resamples(results, len(family))


def _warn_if_too_few_resamples(results: Results, family_size: int) -> None:
    """The bootstrap's least p-value is 2 / (resamples + 1), which a large family multiplies beyond the level."""
    resamples = results.get("settings", {}).get("score", {}).get("resamples")
    needed = round(2 * family_size / SIGNIFICANCE_LEVEL)
    warning = (
        f"with {resamples} resamples, no p-value is small enough for Holm's correction of {family_size} comparisons, "
        f"so stars are missing; set score.resamples to {5 * needed} or more"
    )
    if resamples and resamples < needed and warning not in results.setdefault("warnings", []):
        results["warnings"].append(warning)
