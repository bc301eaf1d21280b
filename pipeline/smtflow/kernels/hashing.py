"""A hash table with linear probing, from `int64` keys to non-negative `int64` values, and its hash functions.

A table is one array of `(key, value)` rows, so a probe touches one cache line. It doesn't count its entries or grow by
itself: the caller keeps it at most half full, with `new_table` and `grown`.
"""

import numpy as np

from smtflow.kernels.intrinsics import shift_right, to_int64, wrapping_multiply
from smtflow.kernels.jit import inline_helper, kernel

MISSING = -1

_GOLDEN_RATIO = -0x61C8864680B583EB
_SCRAMBLER = 0x2545F4914F6CDD1D


@inline_helper
def mix(key: int) -> int:
    """The hash of a key. It is a bijection on 64 bits, so different keys never have the same hash."""
    key = wrapping_multiply(key ^ shift_right(key, 32), _GOLDEN_RATIO)
    key = wrapping_multiply(key ^ shift_right(key, 29), _SCRAMBLER)
    return key ^ shift_right(key, 32)


@inline_helper
def combine(digest: int, value: int) -> int:
    """The hash of a sequence extended by `value`, given the `digest` of the sequence so far (0 if it is empty)."""
    return mix(wrapping_multiply(digest, _SCRAMBLER) ^ value ^ _GOLDEN_RATIO)


@inline_helper
def pair_key(high: int, low: int) -> int:
    """Two 32-bit integers as one exact key."""
    return (to_int64(high) << 32) | (to_int64(low) & 0xFFFFFFFF)


@kernel
def new_table(entries: int) -> np.ndarray:
    """An empty table with room for `entries`."""
    rows = 16
    while rows < 2 * entries:
        rows *= 2
    table = np.empty((rows, 2), np.int64)
    clear(table)
    return table


@inline_helper
def clear(table: np.ndarray) -> None:
    for row in range(len(table)):
        table[row, 0] = 0
        table[row, 1] = MISSING


@inline_helper
def home_row(table: np.ndarray, key: int) -> int:
    """Where the search for `key` starts: the row to prefetch."""
    return mix(key) & (len(table) - 1)


@inline_helper
def row_of(table: np.ndarray, key: int) -> int:
    """The row that holds `key`, or the empty one where it belongs."""
    row = home_row(table, key)
    while table[row, 1] != MISSING and table[row, 0] != key:
        row = (row + 1) & (len(table) - 1)
    return row


@inline_helper
def find(table: np.ndarray, key: int) -> int:
    """The value of `key`, or MISSING."""
    return table[row_of(table, key), 1]


@inline_helper
def put(table: np.ndarray, key: int, value: int) -> None:
    """Set the value of `key`, whether it is new or not."""
    row = row_of(table, key)
    table[row, 0] = key
    table[row, 1] = value


@inline_helper
def find_or_add(table: np.ndarray, key: int, value: int) -> int:
    """The value of `key`, which becomes `value` if the key is new."""
    row = row_of(table, key)
    if table[row, 1] == MISSING:
        table[row, 0] = key
        table[row, 1] = value
    return table[row, 1]


@kernel
def grown(table: np.ndarray, entries: int) -> np.ndarray:
    """`table` if it has room for `entries` in all, or else a larger copy."""
    if 2 * entries <= len(table):
        return table
    larger = new_table(entries)
    for row in range(len(table)):
        if table[row, 1] != MISSING:
            put(larger, table[row, 0], table[row, 1])
    return larger
