"""An occurrence of a rule as one row of integers, so that counting rules comes down to sorting rows.

    for the sort by target:  target | source | alignment | count
    for the sort by source:  source | target | alignment | count | the target's count | the target's number of rules

Everything before the count is the sort key, and is packed into bit fields (see `kernels.bitfields`). A side has a field
for each symbol, and zeros after its end. The alignment starts with a bit that says whether two nonterminals change
places. Then each target symbol has a mask of the source symbols that it is aligned to, and the two orientations come
last.
"""

from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import SOURCE_GAP_X
from smtflow.kernels.jit import helper, inline_helper
from smtflow.kernels.radix_sort import COLUMN_BITS, columns_for, compare_rows, get_field

END, NONTERMINAL, FIRST_WORD = 0, 1, 2
"""The values of a symbol's field. A word is its id plus FIRST_WORD."""
ORIENTATION_BITS = 4

COUNT_UNIT = 720720 << 8
"""A count of one. Hiero's fractional counts are fixed-point numbers, so that their sum does not depend on the order of
adding. The unit is a multiple of 1 to 16, which makes most fractions exact."""

COUNT, TARGET_COUNT, TARGET_RULES = range(3)
"""The columns after the key."""


class RowLayout(NamedTuple):
    """For each side: the most symbols, the bits of one symbol, and the int64 columns that they take together."""

    source_symbols: int
    source_bits: int
    source_columns: int
    target_symbols: int
    target_bits: int
    target_columns: int
    side_columns: int
    """The columns of both sides."""
    key_columns: int
    """The columns of both sides and the alignment."""


def layout_for(source_symbols: int, source_words: int, target_symbols: int, target_words: int) -> RowLayout:
    """The layout for sides of at most so many symbols, over vocabularies of so many words."""
    source_bits, target_bits = ((words + FIRST_WORD - 1).bit_length() for words in (source_words, target_words))
    source = source_symbols, source_bits, columns_for(source_symbols * source_bits)
    target = target_symbols, target_bits, columns_for(target_symbols * target_bits)
    side_columns = source[2] + target[2]
    detail_columns = columns_for(1 + source_symbols * target_symbols + ORIENTATION_BITS)
    return RowLayout(*source, *target, side_columns, side_columns + detail_columns)


@inline_helper
def swap_bit(layout: RowLayout) -> int:
    return layout.side_columns * COLUMN_BITS


@inline_helper
def mask_bit(layout: RowLayout, target_position: int) -> int:
    return swap_bit(layout) + 1 + target_position * layout.source_symbols


@inline_helper
def orientation_bit(layout: RowLayout) -> int:
    return layout.key_columns * COLUMN_BITS - ORIENTATION_BITS


@inline_helper
def nonterminals_swap(layout: RowLayout, rows: np.ndarray, row: int) -> int:
    """1 if the target side has the two nonterminals in the other order than the source side, else 0."""
    return rows[row, layout.side_columns] >> (COLUMN_BITS - 1)


@inline_helper
def link_mask(layout: RowLayout, rows: np.ndarray, row: int, target_position: int) -> int:
    """A bit for each source position that a target symbol is aligned to."""
    return get_field(rows, row, mask_bit(layout, target_position), layout.source_symbols)


@inline_helper
def orientations_of(layout: RowLayout, rows: np.ndarray, row: int, orientations: int) -> tuple[int, int]:
    """The orientations towards the previous phrase and towards the next, in a model that has so many."""
    return divmod(rows[row, layout.key_columns - 1] & ((1 << ORIENTATION_BITS) - 1), orientations)


@helper
def rule_end(layout: RowLayout, rows: np.ndarray, start: int) -> tuple[int, int]:
    """The end of the sorted rows that are the same rule as row `start`, and the sum of their counts in COUNT_UNITs."""
    end, count = start + 1, rows[start, layout.key_columns + COUNT]
    while end < len(rows) and compare_rows(rows, end, rows, start, 0, layout.side_columns) == 0:
        if nonterminals_swap(layout, rows, end) != nonterminals_swap(layout, rows, start):
            break
        end, count = end + 1, count + rows[end, layout.key_columns + COUNT]
    return end, count


@inline_helper
def same_links(layout: RowLayout, rows: np.ndarray, row: int, other: int) -> bool:
    """Whether two rows have the same alignment, whatever their orientations."""
    last = layout.key_columns - 1
    if (rows[row, last] ^ rows[other, last]) >> ORIENTATION_BITS:
        return False
    return compare_rows(rows, row, rows, other, layout.side_columns, last) == 0


@inline_helper
def unpack_source(layout: RowLayout, rows: np.ndarray, row: int, symbols: np.ndarray) -> int:
    """Write the source side of a row of the sort by source into `symbols`, and return its length."""
    for position in range(layout.source_symbols):
        field = get_field(rows, row, position * layout.source_bits, layout.source_bits)
        if field == END:
            return position
        symbols[position] = SOURCE_GAP_X if field == NONTERMINAL else field - FIRST_WORD
    return layout.source_symbols


@inline_helper
def unpack_target(layout: RowLayout, rows: np.ndarray, row: int, symbols: np.ndarray) -> int:
    """Likewise for the target side, whose nonterminals are numbered as in `Rules`."""
    nonterminal = nonterminals_swap(layout, rows, row)
    for position in range(layout.target_symbols):
        bit = layout.source_columns * COLUMN_BITS + position * layout.target_bits
        field = get_field(rows, row, bit, layout.target_bits)
        if field == END:
            return position
        symbols[position] = -1 - nonterminal if field == NONTERMINAL else field - FIRST_WORD
        nonterminal ^= field == NONTERMINAL
    return layout.target_symbols
