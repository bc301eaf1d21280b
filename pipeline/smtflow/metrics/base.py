"""The interface of a metric, and the result of comparing two systems with one.

A metric reduces each sentence to a few numbers, its sufficient statistics, and computes the score from their sums. A
resampled test set can therefore be scored without reading its text again.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, NotRequired, Protocol, TypedDict

import numpy as np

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
    others: NotRequired[dict[str, Difference]]
    """The differences from further systems, where a claim needs them."""


def baselines_among(names: Iterable[str], named: Mapping[str, str] | None = None) -> dict[str, str]:
    """Each system's baseline: the one `named` for it, if that is among `names`, or else the first system."""
    present = list(names)
    return {name: chosen if (chosen := (named or {}).get(name, "")) in present else present[0] for name in present}
