"""Ragged arrays: rows of unequal length, such as sentences, kept in one flat array with offsets.

Row `i` is `values[offsets[i]:offsets[i + 1]]`, as in a compressed sparse row (CSR) matrix.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import numpy.typing as npt

_VALUES_A_MOVE = 1 << 20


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


def join_rows(parts: Iterable[Sequence[np.ndarray]], columns: int) -> tuple[np.ndarray, ...]:
    """The rows of all parts in order. A part, like the result, is its offsets and then `columns` arrays of `int32`.

    The arrays grow in place, so a stream of parts is never held twice.
    """
    offsets, values = np.zeros(1, np.int64), [np.empty(0, np.int32) for _ in range(columns)]
    for part_offsets, *part_values in parts:
        _extend(offsets, part_offsets[1:] + offsets[-1])
        for array, added in zip(values, part_values, strict=True):
            _extend(array, added)
    return offsets, *values


def _extend(array: np.ndarray, added: np.ndarray) -> None:
    size = len(array)
    array.resize(size + len(added), refcheck=False)
    array[size:] = added


def drop_rows_in_place(offsets: np.ndarray, values: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    """The values of the rows under a mask. They move to the front of `values`, which is spoilt."""
    size = 0
    for first, end in ranges_of_size(offsets, _VALUES_A_MOVE):
        kept = values[offsets[first] : offsets[end]][np.repeat(is_kept[first:end], np.diff(offsets[first : end + 1]))]
        values[size : size + len(kept)] = kept
        size += len(kept)
    return values[:size]
