"""The share of words with the right tag."""

from collections.abc import Sequence


class Accuracy:
    """A sentence's statistics are its words with the right tag, and those with any gold tag."""

    signature = "per word"

    def score(self, totals: Sequence[float]) -> float:
        right, known = totals
        return 100 * right / known if known else 0.0
