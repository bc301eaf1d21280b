"""Ragged arrays: rows of unequal length, such as sentences, kept in one flat array with offsets.

Row `i` is `values[offsets[i]:offsets[i + 1]]`, as in a compressed sparse row (CSR) matrix.
"""

from itertools import pairwise

import numpy as np
import numpy.typing as npt


def offsets_of(lengths: npt.ArrayLike) -> np.ndarray:
    """The `int64` offsets of rows with these lengths."""
    counts = np.asarray(lengths, np.int64)
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def row_numbers(offsets: np.ndarray) -> np.ndarray:
    """The row of each value."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def select_rows(offsets: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Choose rows by their numbers or by a mask.

    Returns `(positions, new_offsets)`, such that `values[positions]` with `new_offsets` holds those rows.
    """
    starts = offsets[:-1][rows]
    return runs_of(starts, offsets[1:][rows] - starts)[::-1]


def runs_of(starts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of consecutive integers, as their offsets and their values."""
    offsets = offsets_of(lengths)
    return offsets, np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)


def ranges_of_size(offsets: np.ndarray, size: int) -> list[tuple[int, int]]:
    """Cut the rows into consecutive ranges `(first, end)` that each hold about `size` values."""
    firsts = np.searchsorted(offsets, np.arange(size, offsets[-1], size))
    return list(pairwise(sorted({0, *firsts.tolist(), len(offsets) - 1})))
