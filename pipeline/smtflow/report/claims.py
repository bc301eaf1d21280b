"""A paper's claims, and the verdict on each in the light of an experiment's results.

A claim is about the difference between two systems under one measure. Scores differ by points. Counts, such as rules,
differ by a percentage of the baseline's, since their size depends on the corpus. The manual's page on scoring defines
the verdicts.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self, get_args

from pydantic import Field, model_validator

from smtflow.core.errors import suggest
from smtflow.core.settings import Settings
from smtflow.metrics.base import Comparison, Difference
from smtflow.metrics.settings import METRICS
from smtflow.report.results import ClaimResult, Results
from smtflow.report.tables import Cell, ResultTable, band_name, decimal_places, format_interval, format_number, label

AlignmentScore = Literal["f1", "aer", "precision", "recall"]
Count = Literal[
    "word_translations",
    "singleton_fertility",
    "rules",
    "markov_parameters",
    "alignment_seconds",
    "decoding_seconds",
    "tag_bigrams",
]

NO_INTERVAL = "no interval"

_TAGGING_MEASURES = ("accuracy", "tag_bigrams")
_OTHER_MEASURES = (*get_args(AlignmentScore), *get_args(Count), "accuracy")
"""Any measure but these is a translation metric."""


class Claim(Settings):
    """What a paper says of the difference between two systems. The report gives a verdict on it."""

    text: str = Field(min_length=1)
    """The claim in words, as the report shows it."""
    system: str
    """The system that the claim is about. For a tagging task it is `l0`, `em` or one of the task's controls."""
    baseline: str | None = None
    """The system that it is compared with. By default, that is its own baseline, or `em` for a tagging task."""
    measure: str
    """What is compared: a metric of `score.metrics`, `f1`, `aer`, `precision`, `recall`, `word_translations`,
    `singleton_fertility`, `rules`, `markov_parameters`, `alignment_seconds`, `decoding_seconds`, or a tagger's
    `accuracy` or `tag_bigrams`. Differences in a count, a fertility or a time are in percent of the baseline's."""
    test: str | None = None
    """The test set of a translation metric. It may be left out if there is only one."""
    task: str | None = None
    """The tagging task of `accuracy` or `tag_bigrams`. It may be left out if there is only one."""
    word_frequency: int | None = Field(None, ge=1)
    """Restricts an alignment score to the band of source words that occur about this often; 1 means singletons."""
    paper: tuple[float, float] | float | Literal["increase", "decrease", "match"]
    """The paper's difference, system minus baseline: a range such as `[0.4, 1.4]`, one number, or one of the words."""
    tolerance: float = Field(0.5, gt=0)
    """For `paper: match`, the largest difference that still counts as a match."""

    @model_validator(mode="before")
    @classmethod
    def _explain_paper(cls, values: Any) -> Any:
        """Pydantic would report only why the value is not a pair."""
        paper = values.get("paper", 0) if isinstance(values, dict) else 0
        numbers = paper if isinstance(paper, list | tuple) and len(paper) == 2 else [paper]
        if paper not in ("increase", "decrease", "match") and not all(map(_is_number, numbers)):
            raise ValueError(f"paper cannot be {paper!r}; write a number, [LOW, HIGH], increase, decrease or match")
        return values

    @model_validator(mode="after")
    def _check_scope(self) -> Self:
        if self.test is not None and self.measure in _OTHER_MEASURES:
            raise ValueError(f"test doesn't apply to {self.measure}, only to a translation metric")
        for setting, measures in (
            ("task", _TAGGING_MEASURES),
            ("word_frequency", get_args(AlignmentScore)),
        ):
            if getattr(self, setting) is not None and self.measure not in measures:
                raise ValueError(f"{setting} doesn't apply to {self.measure}, only to {', '.join(measures)}")
        return self


def _is_number(value: Any) -> bool:
    try:
        return not isinstance(value, bool) and math.isfinite(float(value))
    except (TypeError, ValueError):
        return False


def claim_problem(
    claim: Claim,
    systems: Collection[str],
    tests: Collection[str],
    metrics: Collection[str],
    tasks: Mapping[str, Collection[str]],
) -> str | None:
    """What is wrong with a claim in an experiment that has these names, so that it can be refused before the run.

    `tasks` has each tagging task's taggers.
    """
    is_tagging, is_metric = claim.measure in _TAGGING_MEASURES, claim.measure not in _OTHER_MEASURES
    if is_tagging and (problem := _scope_problem("task", "tagging task", claim.task, tasks)):
        return problem
    names = tasks[claim.task or next(iter(tasks))] if is_tagging else systems
    for name in (claim.system, claim.baseline):
        if name is not None and name not in names:
            return f"there is no system '{name}'; {suggest(name, names)}"
    if claim.system == claim.baseline:
        return f"'{claim.system}' is compared with itself; name another baseline"
    if is_metric and claim.measure not in metrics:
        hint = suggest(claim.measure, [*metrics, *_OTHER_MEASURES])
        is_misspelt = hint.endswith("?") and claim.measure not in METRICS.built_in
        return f"{claim.measure} is not scored; {hint if is_misspelt else 'add it to score.metrics'}"
    return _scope_problem("test", "test set", claim.test, tests) if is_metric else None


def _scope_problem(setting: str, noun: str, chosen: str | None, offered: Collection[str]) -> str | None:
    if not offered:
        return f"the experiment has no {noun}; add one, or remove the claim"
    if chosen is None:
        return None if len(offered) == 1 else f"there are several {noun}s; set {setting} to one of {', '.join(offered)}"
    return None if chosen in offered else f"there is no {noun} '{chosen}'; {suggest(chosen, offered)}"


def claimed_pairs(claims: Iterable[Claim]) -> set[tuple[str, str]]:
    """The `pairs` for `significance.compare`, without which a claim with a baseline of its own has no interval."""
    return {(claim.system, claim.baseline) for claim in claims if claim.baseline}


def judge_claims(claims: Iterable[Claim], results: Results) -> list[ClaimResult]:
    """The value of `results["claims"]`."""
    return [_judged(claim, results) for claim in claims]


class _Measurement(NamedTuple):
    value: float | None = None
    comparison: Comparison | None = None
    """For a measure that the bootstrap has tested."""


def _judged(claim: Claim, results: Results) -> ClaimResult:
    title, measurements = _measurements(claim, results)
    baseline = claim.baseline or _default_baseline(claim, results, measurements)
    paper = claim.paper
    judged: ClaimResult = {
        "text": claim.text,
        "system": claim.system,
        "baseline": baseline,
        "measure": claim.measure,
        "measure_title": title,
        "relative": claim.measure in get_args(Count),
        "paper": paper if isinstance(paper, str) else sorted(paper if isinstance(paper, tuple) else (paper, paper)),
        "verdict": "not measured",
    }
    if paper == "match":
        judged["tolerance"] = claim.tolerance
    before, after = (measurements.get(name, _Measurement()).value for name in (baseline, claim.system))
    if before is None or after is None or baseline == claim.system or (judged["relative"] and before == 0):
        return judged
    judged["scores"] = [before, after]
    judged["delta"] = 100 * (after - before) / before if judged["relative"] else after - before
    if tested := _tested_difference(claim.system, baseline, measurements):
        judged["ci95"] = tested["ci95"]
    elif tested := _tested_difference(baseline, claim.system, measurements):
        judged["ci95"] = [-end for end in reversed(tested["ci95"])]
    judged["verdict"] = verdict(judged["paper"], judged["delta"], judged.get("ci95"), claim.tolerance)
    return judged


def _measurements(claim: Claim, results: Results) -> tuple[str, dict[str, _Measurement]]:
    """A title for the claim's measure, and its value for each system that has one."""
    measure, systems = claim.measure, results["systems"]
    found: Mapping[str, Any]
    if measure not in _OTHER_MEASURES:
        test = claim.test or next((test for system in systems.values() for test in system.get("tests", {})), "")
        title = f"{label(measure)} on {test}"
        found = {name: system.get("tests", {}).get(test, {}).get(measure) for name, system in systems.items()}
    elif measure in _TAGGING_MEASURES:
        tasks = results.get("tagging", {})
        task = claim.task or next(iter(tasks), "")
        title = f"{label(measure)} on {task}"
        found = {name: dict(tagger)[measure] for name, tagger in tasks.get(task, {}).items()}
    elif claim.word_frequency is not None:
        title, found = _scores_in_band(claim.word_frequency, measure, results)
    else:
        title = label(measure)
        figures = {
            name: {**system.get("figures", {}), **system.get("alignment", {})} for name, system in systems.items()
        }
        found = {name: values.get(f"{measure}_comparison", values.get(measure)) for name, values in figures.items()}
    return title, {
        name: _Measurement(value) if isinstance(value, int | float) else _Measurement(value["score"], value)
        for name, value in found.items()
        if value is not None
    }


def _scores_in_band(frequency: int, measure: str, results: Results) -> tuple[str, dict[str, Any]]:
    title, found = label(measure), {}
    for name, system in results["systems"].items():
        for band in system.get("alignment", {}).get("f1_by_frequency", []):
            if band["least"] <= frequency <= (band["most"] or math.inf):
                title, found[name] = f"{label(measure)} at word frequency {band_name(band)}", dict(band).get(measure)
    return title, found


def _default_baseline(claim: Claim, results: Results, measurements: Mapping[str, _Measurement]) -> str:
    if claim.measure in _TAGGING_MEASURES:
        return "em"
    if comparison := measurements.get(claim.system, _Measurement()).comparison:
        return comparison.get("baseline") or _first_tested(measurements)
    named = results["systems"].get(claim.system, {}).get("settings", {}).get("baseline")
    return named or next(iter(measurements or results["systems"]), "")


def _first_tested(measurements: Mapping[str, _Measurement]) -> str:
    return next(name for name, measurement in measurements.items() if measurement.comparison)


def _tested_difference(system: str, baseline: str, measurements: Mapping[str, _Measurement]) -> Difference | None:
    comparison = measurements[system].comparison
    if comparison is None:
        return None
    if baseline == comparison.get("baseline", _first_tested(measurements)):
        return comparison
    return comparison.get("others", {}).get(baseline)


def verdict(paper: list[float] | str, delta: float, interval: list[float] | None, tolerance: float) -> str:
    """The verdict on our difference `delta`. Where it has no 95% `interval`, it is taken as exact."""
    low, high = interval or (delta, delta)
    may_be_zero = low <= 0 <= high
    if paper == "match":
        if -tolerance <= low and high <= tolerance:
            return "matches"
        return "differs" if abs(delta) > tolerance and not may_be_zero else "inconclusive"
    least, most = (0, math.inf) if paper == "increase" else (-math.inf, 0) if isinstance(paper, str) else paper
    is_within, is_reached = least <= delta <= most, low <= most and least <= high
    if least < 0 < most or least == most == 0:  # the paper found no direction
        return (
            "within the paper's range" if is_within else "inconclusive" if is_reached else "outside the paper's range"
        )
    if may_be_zero:
        return "not significant" if interval else "no change"
    if (delta > 0) != (most > 0):
        return "opposite"
    if is_within and not isinstance(paper, str):
        return "within the paper's range"
    if is_reached:
        return "same direction, significant" if interval else "same direction"
    return "larger than the paper's" if abs(delta) > max(abs(least), abs(most)) else "smaller than the paper's"


def claims_table(claims: list[ClaimResult]) -> ResultTable:
    rows = [
        [
            Cell(claim["text"]),
            Cell(f"{claim['measure_title']}, {claim['system']} vs {claim['baseline']}"),
            *map(Cell, [_paper_figure(claim), *_our_figures(claim), claim["verdict"]]),
        ]
        for claim in claims
    ]
    notes = []
    if any("delta" in claim and "ci95" not in claim for claim in claims):
        notes.append("Where there is no interval, the difference was not tested, and the verdict takes it as exact.")
    header = ["Claim", "Measure", "The paper", "Ours", "Δ", "95% interval", "Verdict"]
    return ResultTable("Claims", header, rows, notes, text_columns=(0, 1, 6))


def narrow_claims_table(claims: list[ClaimResult], title: str) -> ResultTable:
    """The claims in three columns, for paper."""
    table, rows = claims_table(claims), []
    for claim, measure, paper, scores, delta, interval, verdict in table.rows:
        ours = (
            f"{scores.text}, {delta.text} {interval.text.replace(NO_INTERVAL, f'({NO_INTERVAL})')}: "
            if scores.text
            else ""
        )
        rows.append([Cell(f"{claim.text} ({measure.text})"), paper, Cell(ours.replace("-", "−") + verdict.text)])
    return ResultTable(f"Claims: {title}", ["Claim", "The paper", "Ours"], rows, table.notes, text_columns=(0, 2))


def _paper_figure(claim: ClaimResult) -> str:
    paper, unit = claim["paper"], "%" if claim["relative"] else ""
    if isinstance(paper, str):
        return f"match, ±{claim['tolerance']:g}{unit}" if paper == "match" else paper
    return " to ".join(f"{end:+g}{unit}" for end in dict.fromkeys(paper))


def _our_figures(claim: ClaimResult) -> list[str]:
    """Both systems' values, their difference and its interval."""
    if "delta" not in claim:
        return ["", "", ""]
    if claim["relative"]:
        return [" → ".join(map(format_number, claim["scores"])), f"{claim['delta']:+.1f}%", NO_INTERVAL]
    places = decimal_places(claim["measure"])
    interval = format_interval(claim["ci95"], places) if "ci95" in claim else NO_INTERVAL
    return [" → ".join(f"{score:.{places}f}" for score in claim["scores"]), f"{claim['delta']:+.{places}f}", interval]
