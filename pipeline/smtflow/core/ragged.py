"""Rows of unequal length as one flat array with offsets: row `i` is `values[offsets[i]:offsets[i + 1]]`."""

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
    """The positions of the values of `rows` (numbers or a mask), and the offsets of those rows on their own."""
    lengths = offsets[1:][rows] - offsets[:-1][rows]
    selected = offsets_of(lengths)
    return np.arange(selected[-1]) + np.repeat(offsets[:-1][rows] - selected[:-1], lengths), selected


def ranges_of_size(offsets: np.ndarray, size: int) -> list[tuple[int, int]]:
    """`(first, end)` of ranges of whole rows that each hold about `size` values, and together all the rows."""
    firsts = np.searchsorted(offsets, np.arange(size, offsets[-1], size))
    return list(pairwise(sorted({0, *firsts.tolist(), len(offsets) - 1})))
