"""The interface of a metric, and the result of comparing two systems with one.

A metric reduces each sentence to a few numbers, its sufficient statistics, and computes the score from their sums. A
resampled test set can therefore be scored without reading its text again.

Each translation of an experiment is scored in a job of its own, which stores its statistics. Systems are compared
later, without any text.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, NotRequired, Protocol, TypedDict

import numpy as np

from smtflow.core.files import StrPath, write_text
from smtflow.core.records import Format, damaged, read_record

References = Sequence[Sequence[str]]
"""One list of lines for each reference translation."""

Splitter = Callable[[str], list[str]]
"""Splits a line into words."""

Hypothesis = tuple[int, str]
"""A line of the test set, counted from 0, and a translation of it."""


class Measure(Protocol):
    """Any score that is computed from the sums of the sentences' statistics, such as BLEU or alignment F1."""

    @property
    def signature(self) -> str:
        """The settings that are needed to compute the same score again."""

    def score(self, totals: Sequence[float], /) -> float: ...


class Metric(Measure, Protocol):
    """A measure of translations, built for one test set's references."""

    releases_gil: bool
    """Whether `statistics` may be called from several threads, and gains from it."""

    def statistics(self, hypotheses: Sequence[Hypothesis]) -> np.ndarray:
        """An array of (hypothesis, statistic)."""


class PlainMeasure(NamedTuple):
    """A measure for statistics that have already been counted."""

    signature: str
    score: Callable[[Sequence[float]], float]


class Difference(TypedDict):
    """A system's score minus another's, tested by the paired bootstrap."""

    delta: float
    ci95: list[float]
    """The 95% confidence interval of `delta`."""
    p_value: float


class Comparison(Difference):
    """One system's score under one metric, and its difference from the baseline, as `results.json` holds them."""

    score: float
    """The mean over the system's tuning runs."""
    baseline: NotRequired[str]
    """The baseline's name, unless it is the first system."""
    runs: list[float]
    """Each tuning run's score."""
    spread: NotRequired[float]
    """The standard deviation of `runs`, if there are several."""
    signature: str
    length_ratio: NotRequired[float]
    """With BLEU: the translation's tokens for each of the references', as a mean over the runs."""
    lower_is_better: NotRequired[bool]
    """Only where a plugin's metric says so."""
    others: NotRequired[dict[str, Difference]]
    """The differences from further systems: those that claims name, and for the best system the runner-up."""
    p_holm: NotRequired[float]
    """`p_value` after Holm's correction for `family_size` comparisons. `smtflow report --holm` adds both."""
    family_size: NotRequired[int]


def baselines_among(names: Iterable[str], named: Mapping[str, str] | None = None) -> dict[str, str]:
    """Each system's baseline: the one `named` for it, if that is among `names`, or else the first system."""
    present = list(names)
    return {name: chosen if (chosen := (named or {}).get(name, "")) in present else present[0] for name in present}


_FORMAT = Format("set of score statistics", 1)


class TranslationStatistics(NamedTuple):
    by_metric: dict[str, np.ndarray]
    """An array of (sentence, statistic) for each metric."""
    signatures: dict[str, str]
    references_digest: str
    """A hash of the references. Only translations of the same test set can be compared."""
    normalized: bool
    """Whether Unicode normalization changed the translation or a reference."""
    warnings: list[str]

    @property
    def sentence_count(self) -> int:
        return len(next(iter(self.by_metric.values())))


def write_statistics(path: StrPath, statistics: TranslationStatistics) -> None:
    by_metric = {metric: rows.tolist() for metric, rows in statistics.by_metric.items()}
    write_text(path, json.dumps(_FORMAT._asdict() | statistics._asdict() | {"by_metric": by_metric}) + "\n")


def read_statistics(path: StrPath) -> TranslationStatistics:
    record = read_record(path, _FORMAT)
    try:
        record["by_metric"] = {metric: np.array(rows, np.float64) for metric, rows in record["by_metric"].items()}
        statistics = TranslationStatistics(*(record[field] for field in TranslationStatistics._fields))
        (_,) = {len(rows) for rows in statistics.by_metric.values()}
        if list(statistics.signatures) != list(statistics.by_metric):
            raise ValueError
    except (KeyError, TypeError, ValueError, AttributeError):
        raise damaged(path, "its statistics are incomplete") from None
    return statistics


class Accuracy:
    """A sentence's statistics are its number of correctly tagged words, and its number of words with a gold tag."""

    signature = "per word"

    def score(self, totals: Sequence[float]) -> float:
        right, known = totals
        return 100 * right / known if known else 0.0
