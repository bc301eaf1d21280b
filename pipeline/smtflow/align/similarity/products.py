"""The sparse products of word similarity, over word types. With the similarities S of the two sides,

    p(f|e) = Σ_{e',f'} S_given(e, e') · t(f'|e') · S_generated(f, f')

Both t and p have entries only for words that met in a sentence pair, so the table doesn't grow. A word uses the whole
of its own row of t, but of a neighbour's only the entries listed in `Table.lent`.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import inline_helper, kernel

_CLEARED_FOR_EACH_ENTRY = 100
"""A dense sweep clears about this many places in the time that following one word's neighbours takes."""


class Sparse(NamedTuple):
    """Compressed sparse rows of `float32`."""

    offsets: np.ndarray
    words: np.ndarray
    values: np.ndarray


class Table(NamedTuple):
    own: Sparse
    """t"""
    lent: Sparse
    """Its large entries."""


@inline_helper
def _row(matrix: Sparse, row: int) -> range:
    return range(np.uint64(matrix.offsets[row]), np.uint64(matrix.offsets[row + 1]))


@inline_helper
def _word(matrix: Sparse, entry: int) -> np.uint32:
    """Unsigned, which spares the test for a negative index."""
    return np.uint32(matrix.words[entry])


@inline_helper
def _spread(dense: np.ndarray, matrix: Sparse, row: int, weight: float) -> None:
    for entry in _row(matrix, row):
        dense[_word(matrix, entry)] += weight * matrix.values[entry]


@inline_helper
def _clear(dense: np.ndarray, matrix: Sparse, row: int) -> None:
    for entry in _row(matrix, row):
        dense[_word(matrix, entry)] = 0


@kernel
def smooth_rows(table: Table, given: Sparse, generated: Sparse, first: int, end: int, smoothed: np.ndarray) -> None:
    """Write p(f|e) for the given words from `first` to `end`."""
    mixed = np.zeros(len(generated.offsets) - 1, np.float32)
    for word in range(first, end):
        for link in _row(given, word):
            neighbour = given.words[link]
            _spread(mixed, table.own if neighbour == word else table.lent, neighbour, given.values[link])
        for entry in _row(table.own, word):
            total = np.float32(0)
            for link in _row(generated, table.own.words[entry]):
                total += generated.values[link] * mixed[_word(generated, link)]
            smoothed[entry] = total
        for link in _row(given, word):
            neighbour = given.words[link]
            _clear(mixed, table.own if neighbour == word else table.lent, neighbour)


@kernel
def share_counts(
    table: Table, given: Sparse, generated: Sparse, ratios: np.ndarray, own_sums: np.ndarray, lent_sums: np.ndarray
) -> None:
    """From `ratios`, count(e, f) / p(f|e), add up what multiplies each t(f'|e') to give its expected count."""
    pulled = np.zeros(len(generated.offsets) - 1, np.float64)
    for word in range(len(given.offsets) - 1):
        for entry in _row(table.own, word):
            _spread(pulled, generated, table.own.words[entry], ratios[entry])
        for link in _row(given, word):
            neighbour = given.words[link]
            matrix, sums = (table.own, own_sums) if neighbour == word else (table.lent, lent_sums)
            for entry in _row(matrix, neighbour):
                sums[entry] += given.values[link] * pulled[_word(matrix, entry)]
        if len(pulled) < _CLEARED_FOR_EACH_ENTRY * (table.own.offsets[word + 1] - table.own.offsets[word]):
            for index in range(len(pulled)):
                pulled[index] = 0
        else:
            for entry in _row(table.own, word):
                _clear(pulled, generated, table.own.words[entry])
