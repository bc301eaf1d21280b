"""The lexicalized reordering model: how likely each orientation is, towards the previous phrase and the next.

Most phrase pairs are seen once, so what is added to their counts matters. Moses adds 0.5 to each. The alternative
backs off, much as Cherry (2013) does, to what all pairs with the same first or last words did.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from smtflow.core.jit import inline_step, kernel
from smtflow.grammar.extraction.records import (
    COUNT,
    COUNT_UNIT,
    ORIENTATIONS,
    Layout,
    orientations_of,
    unpack_source,
    unpack_target,
)

REORDERING_SCORES = 2 * ORIENTATIONS

_UNIFORM_PRIOR = 0.5
_PRIOR_COUNT = 5.0
_WORD_PRIOR_COUNT = 50.0
_STEPS_IN_LOG = 16  # rounded scores are shared by many rules, which keeps the store small


class WordOrientations(NamedTuple):
    """(words, 2, ORIENTATIONS) for each side: of the pairs that begin with a word, and of those that end with it.

    First counts, and then factors whose product is in proportion to a pair's prior.
    """

    source: np.ndarray
    target: np.ndarray


NO_WORD_PRIORS = WordOrientations(np.empty((0, 2, ORIENTATIONS)), np.empty((0, 2, ORIENTATIONS)))


class OrientationCounter:
    def __init__(self, layout: Layout, source_words: int, target_words: int) -> None:
        self._layout, self._lock = layout, threading.Lock()
        self._counts = WordOrientations(*(np.zeros((size, 2, ORIENTATIONS)) for size in (source_words, target_words)))

    def add(self, rows: np.ndarray) -> None:
        """Count rows by source, from any thread. Counts are whole numbers, so their order doesn't matter."""
        symbols = np.empty(max(self._layout.source_symbols, self._layout.target_symbols), np.int32)
        with self._lock:
            _count_by_word(self._layout, rows, symbols, self._counts)

    def priors(self) -> WordOrientations:
        """The two words count as independent evidence: p(o|f) p(o|e) / p(o)."""
        overall = _shares(self._counts.source.sum(axis=0) + 1)
        source, target = (_shares(counts + _WORD_PRIOR_COUNT * overall) for counts in self._counts)
        return WordOrientations(source, target / overall)


def _shares(counts: np.ndarray) -> np.ndarray:
    return counts / counts.sum(axis=-1, keepdims=True)


@kernel
def _count_by_word(layout: Layout, rows: np.ndarray, symbols: np.ndarray, counts: WordOrientations) -> None:
    for row in range(len(rows)):
        count = rows[row, layout.key_columns + COUNT] // COUNT_UNIT
        to_previous, to_next = orientations_of(layout, rows, row)
        last = unpack_source(layout, rows, row, symbols) - 1
        counts.source[symbols[0], 0, to_previous] += count
        counts.source[symbols[last], 1, to_next] += count
        last = unpack_target(layout, rows, row, symbols) - 1
        counts.target[symbols[0], 0, to_previous] += count
        counts.target[symbols[last], 1, to_next] += count


@inline_step
def score_orientations(
    layout: Layout, priors: WordOrientations, rows: np.ndarray, source: np.ndarray, target: np.ndarray, out: np.ndarray
) -> None:
    """The scores of the phrase pair that has these rows."""
    for direction in range(2):
        scores = out[direction * ORIENTATIONS : (direction + 1) * ORIENTATIONS]
        for orientation in range(ORIENTATIONS):
            scores[orientation] = _UNIFORM_PRIOR
            if len(priors.source) > 0:
                by_source = priors.source[source[-direction], direction, orientation]
                scores[orientation] = by_source * priors.target[target[-direction], direction, orientation]
        if len(priors.source) > 0:
            _scale_to(scores, _PRIOR_COUNT)
        for row in range(len(rows)):
            scores[orientations_of(layout, rows, row)[direction]] += rows[row, layout.key_columns + COUNT] // COUNT_UNIT
        _scale_to(scores, 1.0)
        for orientation in range(ORIENTATIONS):
            score = math.log(scores[orientation])
            scores[orientation] = np.rint(score * _STEPS_IN_LOG) / _STEPS_IN_LOG if len(priors.source) > 0 else score


@inline_step
def _scale_to(values: np.ndarray, total: float) -> None:
    factor = total / (values[0] + values[1] + values[2])
    for index in range(ORIENTATIONS):
        values[index] *= factor
