"""The sums of word similarity, as sparse matrix products over word types.

With the similarity matrices S of the two sides,

    p(f|e) = Σ_{e',f'} S_given(e, e') · t(f'|e') · S_generated(f, f')

where e' and f' are hidden words that are similar to e and f. Both t and p have entries only for words that co-occur, so
the table is no larger than without similarity. For e' = e the sum uses the whole row of t, and otherwise its large
entries.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import inline_helper, kernel

_CLEARED_FOR_EACH_ENTRY = 100
"""About this many elements of a dense array can be zeroed in the time it takes to zero one word's neighbours."""


class SparseMatrix(NamedTuple):
    """`SparseRows` with a `float32` value for each entry. The words of a row may be in any order."""

    offsets: np.ndarray
    words: np.ndarray
    values: np.ndarray


class HiddenTable(NamedTuple):
    """The table t(f'|e') over the hidden words, with a row for each e'."""

    full: SparseMatrix
    pruned: SparseMatrix
    """Only its large entries, which are all that other words use."""


@inline_helper
def _row(matrix: SparseMatrix, row: int) -> range:
    return range(np.uint64(matrix.offsets[row]), np.uint64(matrix.offsets[row + 1]))


@inline_helper
def _word(matrix: SparseMatrix, entry: int) -> np.uint32:
    """An entry's word. It is unsigned, so that indexing needn't test for a negative value."""
    return np.uint32(matrix.words[entry])


@inline_helper
def _add_row(dense: np.ndarray, matrix: SparseMatrix, row: int, weight: float) -> None:
    for entry in _row(matrix, row):
        dense[_word(matrix, entry)] += weight * matrix.values[entry]


@inline_helper
def _zero_row(dense: np.ndarray, matrix: SparseMatrix, row: int) -> None:
    for entry in _row(matrix, row):
        dense[_word(matrix, entry)] = 0


@kernel
def smooth_rows(
    table: HiddenTable, given: SparseMatrix, generated: SparseMatrix, first: int, end: int, smoothed: np.ndarray
) -> None:
    """Overwrite `smoothed`, which is indexed like `table.full`, with p(f|e) for the given words `first:end`."""
    mixed_row = np.zeros(len(generated.offsets) - 1, np.float32)
    for word in range(first, end):
        for similar in _row(given, word):
            neighbour = given.words[similar]
            _add_row(mixed_row, table.full if neighbour == word else table.pruned, neighbour, given.values[similar])
        for entry in _row(table.full, word):
            total = np.float32(0)
            for similar in _row(generated, table.full.words[entry]):
                total += generated.values[similar] * mixed_row[_word(generated, similar)]
            smoothed[entry] = total
        for similar in _row(given, word):
            neighbour = given.words[similar]
            _zero_row(mixed_row, table.full if neighbour == word else table.pruned, neighbour)


@kernel
def hidden_count_factors(
    table: HiddenTable,
    given: SparseMatrix,
    generated: SparseMatrix,
    ratios: np.ndarray,
    full_sums: np.ndarray,
    pruned_sums: np.ndarray,
) -> None:
    """The E-step for the hidden words. The expected count of (e', f') is t(f'|e') times the sum that is found here.

    `ratios` is count(e, f) / p(f|e), by entry of `table.full`. The terms with e = e' are added to `full_sums`, indexed
    likewise, and all others to `pruned_sums`, by entry of `table.pruned`.
    """
    by_hidden_word = np.zeros(len(generated.offsets) - 1, np.float64)
    for word in range(len(given.offsets) - 1):
        for entry in _row(table.full, word):
            _add_row(by_hidden_word, generated, table.full.words[entry], ratios[entry])
        for similar in _row(given, word):
            neighbour = given.words[similar]
            matrix, sums = (table.full, full_sums) if neighbour == word else (table.pruned, pruned_sums)
            for entry in _row(matrix, neighbour):
                sums[entry] += given.values[similar] * by_hidden_word[_word(matrix, entry)]
        if len(by_hidden_word) < _CLEARED_FOR_EACH_ENTRY * (table.full.offsets[word + 1] - table.full.offsets[word]):
            for index in range(len(by_hidden_word)):
                by_hidden_word[index] = 0
        else:
            for entry in _row(table.full, word):
                _zero_row(by_hidden_word, generated, table.full.words[entry])
