"""Tagging accuracy: the percentage of words with the right tag."""

from collections.abc import Sequence


class Accuracy:
    """A sentence's statistics are its number of correctly tagged words, and its number of words with a gold tag."""

    signature = "per word"

    def score(self, totals: Sequence[float]) -> float:
        right, known = totals
        return 100 * right / known if known else 0.0
