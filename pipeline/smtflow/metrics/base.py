"""What every translation metric offers: statistics for each sentence, whose sum gives the score.

Because they add up, a resampled test set is scored without reading its text again.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NotRequired, Protocol, TypedDict

References = Sequence[Sequence[str]]
"""One list of lines for each reference translation."""

Splitter = Callable[[str], list[str]]


class Measure(Protocol):
    """A score that follows from the sum of the sentences' statistics."""

    @property
    def signature(self) -> str:
        """All that is needed to compute the same score again."""

    def score(self, totals: Sequence[float], /) -> float: ...


class Metric(Measure, Protocol):
    """A measure of translations, over one test set's references."""

    def statistics(self, line: int, hypothesis: str) -> Sequence[float]: ...


class Comparison(TypedDict):
    """One system under one metric, as `results.json` holds it."""

    score: float
    """The mean over its tuning runs."""
    delta: float
    """The score less the baseline's."""
    baseline: NotRequired[str]
    """The system that it is compared with, if not the first."""
    ci95: list[float]
    """The 95% interval of `delta`."""
    p_value: float
    runs: list[float]
    """Each tuning run's score."""
    spread: NotRequired[float]
    """The standard deviation of `runs`, if there are several."""
    signature: str


def baselines_among(names: Iterable[str], named: Mapping[str, str] | None = None) -> dict[str, str]:
    """What each system is compared with: the one `named` for it if that is among them, or else the first."""
    present = list(names)
    return {name: chosen if (chosen := (named or {}).get(name, "")) in present else present[0] for name in present}
