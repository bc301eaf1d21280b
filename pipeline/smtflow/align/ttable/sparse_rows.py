"""Sparse matrices over word ids in compressed sparse row (CSR) form, with transposition and look-up."""

from typing import NamedTuple

import numpy as np

from smtflow.core.errors import SmtflowError
from smtflow.kernels.jit import inline_helper, kernel


class SparseRows(NamedTuple):
    """Row `r` has the *entries* `offsets[r]:offsets[r + 1]`. Values are kept apart, in arrays indexed by entry."""

    offsets: np.ndarray
    """`int64`."""
    words: np.ndarray
    """The `int32` column of each entry, which is usually a word id. They ascend within a row."""


def row_of_entries(rows: SparseRows) -> np.ndarray:
    """The `int32` row of each entry."""
    return np.repeat(np.arange(len(rows.offsets) - 1, dtype=np.int32), np.diff(rows.offsets))


def transposed(rows: SparseRows, columns: int) -> tuple[SparseRows, np.ndarray]:
    """The transposed matrix, and for each of its entries the same entry's number in `rows`.

    The rows of the result are sorted even if those of `rows` are not.
    """
    if len(rows.words) > np.iinfo(np.int32).max:
        raise SmtflowError("over 2³¹ words or word pairs; train on a sample with --save, and align all with --model")
    result = SparseRows(np.zeros(columns + 1, np.int64), np.empty(len(rows.words), np.int32))
    origins = np.empty(len(rows.words), np.int32)
    _transpose(rows, result, origins)
    return result, origins


def look_up(rows: SparseRows, values: np.ndarray, row_words: np.ndarray, words: np.ndarray) -> np.ndarray:
    """The `float32` value of each `(row_words[n], words[n])`; 0 if there is no such entry or a word is negative."""
    found = np.zeros(len(words), np.float32)
    _look_up(rows, values, row_words, words, found)
    return found


@inline_helper
def entry_of(rows: SparseRows, row: int, word: int) -> int:
    """The entry of `word` in `row`, or -1. A binary search without branches."""
    low = rows.offsets[row]
    size = rows.offsets[row + 1] - low
    while size > 1:
        half = size >> 1
        low += half * (rows.words[np.uint64(low + half)] <= word)
        size -= half
    return low if size == 1 and rows.words[low] == word else -1


@kernel
def _transpose(rows: SparseRows, result: SparseRows, origins: np.ndarray) -> None:
    """A counting sort. Fills `result`, whose offsets must be zero, and `origins`."""
    ends = result.offsets
    for entry in range(len(rows.words)):
        ends[rows.words[entry]] += 1
    for column in range(1, len(ends)):
        ends[column] += ends[column - 1]
    # Filling from the back turns each end into its row's start.
    for row in range(len(rows.offsets) - 2, -1, -1):
        for entry in range(rows.offsets[row + 1] - 1, rows.offsets[row] - 1, -1):
            place = ends[rows.words[entry]] - 1
            ends[rows.words[entry]], result.words[place], origins[place] = place, row, entry


@kernel
def _look_up(rows: SparseRows, values: np.ndarray, row_words: np.ndarray, words: np.ndarray, found: np.ndarray) -> None:
    for pair in range(len(words)):
        entry = entry_of(rows, row_words[pair], words[pair]) if row_words[pair] >= 0 else -1
        if entry >= 0:
            found[pair] = values[entry]
