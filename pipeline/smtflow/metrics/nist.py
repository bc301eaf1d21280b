"""The NIST score, as `mteval-v13a.pl` computes it.

Doddington 2002, Automatic Evaluation of Machine Translation Quality Using N-gram Co-Occurrence Statistics.

A matched n-gram is weighted by its information, log2(count of its first n − 1 words / its own count), where the
counts are over all references. The score is the sum, for n = 1…5, of the matched information per hypothesis n-gram,
times a brevity penalty.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from smtflow.metrics.base import Hypothesis, References, Splitter

ORDER = 5

_BREVITY = math.log(0.5) / math.log(1.5) ** 2  # halves the score at two thirds of the references' length


class Nist:
    """A sentence's statistics are each order's matched information and n-gram count, and the mean reference length."""

    releases_gil = False

    def __init__(self, references: References, split: Splitter, text_signature: str) -> None:
        self.signature = f"{text_signature}|order:{ORDER}|variant:mteval-v13a"
        self._split = split
        self._counts: Counter[tuple[str, ...]] = Counter()
        self._clipping_counts: list[Counter[tuple[str, ...]]] = []
        self._mean_lengths: list[float] = []
        for lines in zip(*references, strict=True):
            sentences = [split(line) for line in lines]
            ngrams = [_ngrams(words) for words in sentences]
            for counts in ngrams:
                self._counts.update(counts)
            for counts in ngrams[1:]:
                ngrams[0] |= counts
            length = sum(map(len, sentences))
            self._counts[()] += length
            self._clipping_counts.append(ngrams[0])
            self._mean_lengths.append(length / len(sentences))

    def statistics(self, hypotheses: Sequence[Hypothesis]) -> np.ndarray:
        return np.array([self._sentence_statistics(line, text) for line, text in hypotheses])

    def _sentence_statistics(self, line: int, hypothesis: str) -> list[float]:
        words = self._split(hypothesis)
        information = [0.0] * ORDER
        for ngram, matches in (_ngrams(words) & self._clipping_counts[line]).items():
            information[len(ngram) - 1] += matches * math.log2(self._counts[ngram[:-1]] / self._counts[ngram])
        return [*information, *(max(len(words) - order, 0) for order in range(ORDER)), self._mean_lengths[line]]

    @staticmethod
    def score(totals: Sequence[float]) -> float:
        length, reference_length = totals[ORDER], totals[-1]
        if length == 0 or reference_length == 0:
            return 0.0
        penalty = math.exp(_BREVITY * math.log(min(length / reference_length, 1.0)) ** 2)
        return penalty * sum(totals[order] / max(totals[ORDER + order], 1) for order in range(ORDER))


def _ngrams(words: list[str]) -> Counter[tuple[str, ...]]:
    return Counter(
        tuple(words[start : start + size]) for size in range(1, ORDER + 1) for start in range(len(words) - size + 1)
    )
