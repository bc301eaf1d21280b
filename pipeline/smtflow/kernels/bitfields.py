"""Small integers packed into a row of `int64` columns, such that rows sort as their sequences of fields do.

Bits count from the high end of the first column. A column holds 63, which keeps it non-negative, and a field may
continue in the next column.
"""

import numpy as np

from smtflow.kernels.jit import inline_helper

COLUMN_BITS = 63


def columns_for(bits: int) -> int:
    return -(-bits // COLUMN_BITS)


@inline_helper
def put_field(rows: np.ndarray, row: int, bit: int, width: int, value: int) -> None:
    """Write `value` to the `width` bits from `bit` on, which must be clear."""
    column = bit // COLUMN_BITS
    spare = (column + 1) * COLUMN_BITS - bit - width
    if spare >= 0:
        rows[row, column] |= value << spare
    else:
        rows[row, column] |= value >> -spare
        rows[row, column + 1] |= (value & ((1 << -spare) - 1)) << (COLUMN_BITS + spare)


@inline_helper
def get_field(rows: np.ndarray, row: int, bit: int, width: int) -> int:
    column = bit // COLUMN_BITS
    spare = (column + 1) * COLUMN_BITS - bit - width
    if spare >= 0:
        return (rows[row, column] >> spare) & ((1 << width) - 1)
    high = rows[row, column] & ((1 << (width + spare)) - 1)
    return (high << -spare) | (rows[row, column + 1] >> (COLUMN_BITS + spare))
