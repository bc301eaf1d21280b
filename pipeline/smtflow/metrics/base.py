"""What every translation metric offers: statistics for each sentence, whose sum gives the score.

Because they add up, a resampled test set is scored without reading its text again.
"""

from collections.abc import Callable, Sequence
from typing import NotRequired, Protocol, TypedDict

References = Sequence[Sequence[str]]
"""One list of lines for each reference translation."""

Splitter = Callable[[str], list[str]]


class Metric(Protocol):
    """A metric over one test set's references."""

    signature: str
    """All that is needed to compute the same score again."""

    def statistics(self, line: int, hypothesis: str) -> Sequence[float]: ...

    def score(self, totals: Sequence[float]) -> float: ...


class Comparison(TypedDict):
    """One system under one metric, as `results.json` holds it."""

    score: float
    """The mean over its tuning runs."""
    delta: float
    """The score less the baseline's."""
    ci95: list[float]
    """The 95% interval of `delta`."""
    p_value: float
    runs: list[float]
    """Each tuning run's score."""
    spread: NotRequired[float]
    """The standard deviation of `runs`, if there are several."""
    signature: str
