"""Small integers packed into a row of `int64` columns, such that rows sort as their sequences of fields do.

Bits count from the high end of the first column. A column holds 63, which keeps it non-negative, and a field may
continue in the next column.
"""

import numpy as np

from smtflow.kernels.jit import inline_helper

COLUMN_BITS = 63


def columns_for(bits: int) -> int:
    """The number of columns that hold so many bits."""
    return -(-bits // COLUMN_BITS)


@inline_helper
def put_field(rows: np.ndarray, row: int, bit: int, width: int, value: int) -> None:
    """Write `value` to the `width` bits from `bit` on, which must be clear."""
    column = bit // COLUMN_BITS
    bits_after = (column + 1) * COLUMN_BITS - bit - width
    if bits_after >= 0:
        rows[row, column] |= value << bits_after
    else:
        rows[row, column] |= value >> -bits_after
        rows[row, column + 1] |= (value & ((1 << -bits_after) - 1)) << (COLUMN_BITS + bits_after)


@inline_helper
def get_field(rows: np.ndarray, row: int, bit: int, width: int) -> int:
    """The value in the `width` bits from `bit` on."""
    column = bit // COLUMN_BITS
    bits_after = (column + 1) * COLUMN_BITS - bit - width
    if bits_after >= 0:
        return (rows[row, column] >> bits_after) & ((1 << width) - 1)
    high = rows[row, column] & ((1 << (width + bits_after)) - 1)
    return (high << -bits_after) | (rows[row, column + 1] >> (COLUMN_BITS + bits_after))
