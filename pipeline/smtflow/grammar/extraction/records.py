"""An occurrence of a rule as one row of integers, so that counting rules is sorting rows.

    by target:  target | source | detail | count
    by source:  source | target | detail | count | the target's count | the target's number of rules

A side is a field for each symbol, with zeros after its end. The detail is a bit that says whether two gaps change
places, then for each target symbol a mask of the source symbols that it is linked to, then the two orientations.
"""

from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import ORIENTATIONS, SOURCE_GAP_X
from smtflow.kernels.bitfields import COLUMN_BITS, columns_for, get_field
from smtflow.kernels.jit import helper, inline_helper
from smtflow.kernels.radix_sort import compare_rows

END, GAP, FIRST_WORD = 0, 1, 2
ORIENTATION_BITS = 4

COUNT_UNIT = 720720 << 8
"""A count of one. As integers, fractional counts have the same sum in any order, and most divide this exactly."""

COUNT, TARGET_COUNT, TARGET_RULES = range(3)
"""The columns after the key."""


class Layout(NamedTuple):
    source_symbols: int
    source_bits: int
    source_columns: int
    target_symbols: int
    target_bits: int
    target_columns: int
    side_columns: int
    key_columns: int


def layout_for(source_symbols: int, source_words: int, target_symbols: int, target_words: int) -> Layout:
    source_bits, target_bits = ((words + FIRST_WORD - 1).bit_length() for words in (source_words, target_words))
    source = source_symbols, source_bits, columns_for(source_symbols * source_bits)
    target = target_symbols, target_bits, columns_for(target_symbols * target_bits)
    side_columns = source[2] + target[2]
    detail_columns = columns_for(1 + source_symbols * target_symbols + ORIENTATION_BITS)
    return Layout(*source, *target, side_columns, side_columns + detail_columns)


@inline_helper
def swap_bit(layout: Layout) -> int:
    return layout.side_columns * COLUMN_BITS


@inline_helper
def mask_bit(layout: Layout, target_position: int) -> int:
    return swap_bit(layout) + 1 + target_position * layout.source_symbols


@inline_helper
def orientation_bit(layout: Layout) -> int:
    return layout.key_columns * COLUMN_BITS - ORIENTATION_BITS


@inline_helper
def gaps_swap(layout: Layout, rows: np.ndarray, row: int) -> int:
    return rows[row, layout.side_columns] >> (COLUMN_BITS - 1)


@inline_helper
def link_mask(layout: Layout, rows: np.ndarray, row: int, target_position: int) -> int:
    return get_field(rows, row, mask_bit(layout, target_position), layout.source_symbols)


@inline_helper
def orientations_of(layout: Layout, rows: np.ndarray, row: int) -> tuple[int, int]:
    """Towards the previous phrase and the next."""
    return divmod(rows[row, layout.key_columns - 1] & ((1 << ORIENTATION_BITS) - 1), ORIENTATIONS)


@helper
def rule_end(layout: Layout, rows: np.ndarray, start: int) -> tuple[int, int]:
    """Where the sorted rows of the rule at `start` end, and the sum of their counts."""
    end, count = start + 1, rows[start, layout.key_columns + COUNT]
    while end < len(rows) and compare_rows(rows, end, rows, start, 0, layout.side_columns) == 0:
        if gaps_swap(layout, rows, end) != gaps_swap(layout, rows, start):
            break
        end, count = end + 1, count + rows[end, layout.key_columns + COUNT]
    return end, count


@inline_helper
def same_links(layout: Layout, rows: np.ndarray, row: int, other: int) -> bool:
    last = layout.key_columns - 1
    if (rows[row, last] ^ rows[other, last]) >> ORIENTATION_BITS:
        return False
    return compare_rows(rows, row, rows, other, layout.side_columns, last) == 0


@inline_helper
def unpack_source(layout: Layout, rows: np.ndarray, row: int, symbols: np.ndarray) -> int:
    """Write the source symbols of a row by source, and return their number."""
    for position in range(layout.source_symbols):
        field = get_field(rows, row, position * layout.source_bits, layout.source_bits)
        if field == END:
            return position
        symbols[position] = SOURCE_GAP_X if field == GAP else field - FIRST_WORD
    return layout.source_symbols


@inline_helper
def unpack_target(layout: Layout, rows: np.ndarray, row: int, symbols: np.ndarray) -> int:
    gap = gaps_swap(layout, rows, row)
    for position in range(layout.target_symbols):
        bit = layout.source_columns * COLUMN_BITS + position * layout.target_bits
        field = get_field(rows, row, bit, layout.target_bits)
        if field == END:
            return position
        symbols[position] = -1 - gap if field == GAP else field - FIRST_WORD
        gap ^= field == GAP
    return layout.target_symbols
