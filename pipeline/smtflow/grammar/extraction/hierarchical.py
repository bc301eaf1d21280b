"""Rules from phrase pairs: each pair as it is and, for Hiero (Chiang 2007), with one or two inner pairs cut out.

As in Moses, gaps aren't adjacent in the source, a rule keeps a linked word, and the rules that come from one phrase
pair share a count of one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtflow.grammar.extraction.phrases import ORIENTATION, SOURCE_END, SOURCE_START, TARGET_END, TARGET_START, Chunk
from smtflow.grammar.extraction.records import (
    COUNT,
    COUNT_UNIT,
    FIRST_WORD,
    GAP,
    ORIENTATION_BITS,
    Layout,
    mask_bit,
    orientation_bit,
    swap_bit,
)
from smtflow.kernels.bitfields import COLUMN_BITS, put_field
from smtflow.kernels.jit import helper, inline_helper, kernel

_NO_GAP = -1  # the last row of the pairs
_PAST_ALL_SYMBOLS = 40
_ROWS_AT_ONCE = 1 << 14


class _Work(NamedTuple):
    layout: Layout
    chunk: Chunk
    pairs: np.ndarray
    rows: np.ndarray


def phrase_rows(layout: Layout, chunk: Chunk, pairs: np.ndarray) -> np.ndarray:
    """A row by target for each phrase pair."""
    rows = np.zeros((len(pairs) - 1, layout.key_columns + 1), np.int64)
    _fill_phrase_rows(_Work(layout, chunk, pairs, rows))
    return rows


def hiero_rows(layout: Layout, chunk: Chunk, pairs: np.ndarray, min_gap_words: int) -> Iterator[np.ndarray]:
    """A row by target for each occurrence of a rule. There is no telling how many, so they come in parts."""
    inner = np.empty(len(pairs), np.int64)
    done, room = 0, _ROWS_AT_ONCE
    while done < len(pairs) - 1:
        rows = np.zeros((room, layout.key_columns + 1), np.int64)
        reached, count = _fill_hiero_rows(_Work(layout, chunk, pairs, rows), min_gap_words, inner, done)
        if reached == done:
            room *= 4
        done = reached
        rows.resize((count, rows.shape[1]), refcheck=False)
        yield rows


@kernel
def _fill_phrase_rows(work: _Work) -> None:
    for pair in range(len(work.rows)):
        _add_rule(work, pair, _NO_GAP, _NO_GAP, pair)
        work.rows[pair, work.layout.key_columns + COUNT] = COUNT_UNIT


@kernel
def _fill_hiero_rows(work: _Work, min_gap_words: int, inner: np.ndarray, first_pair: int) -> tuple[int, int]:
    """Returns the first pair whose rules there was no room for, and the number of rows before them."""
    count = 0
    for pair in range(first_pair, len(work.pairs) - 1):
        first_row = count
        if _source_words(work.pairs, pair) <= work.layout.source_symbols:
            count = _add_rule(work, pair, _NO_GAP, _NO_GAP, count)
        count = _add_gapped_rules(work, pair, inner[: _find_inner(work.pairs, pair, min_gap_words, inner)], count)
        if count > len(work.rows):
            return pair, first_row
        for row in range(first_row, count):
            work.rows[row, work.layout.key_columns + COUNT] = int(COUNT_UNIT / (count - first_row) + 0.5)
    return len(work.pairs) - 1, count


@inline_helper
def _source_words(pairs: np.ndarray, pair: int) -> int:
    return pairs[pair, SOURCE_END] - pairs[pair, SOURCE_START]


@inline_helper
def _find_inner(pairs: np.ndarray, outer: int, min_words: int, inner: np.ndarray) -> int:
    """List the pairs inside `outer` that are long enough for a gap, in the order of their target sides."""
    pair, count = outer, 0
    while pair > 0 and pairs[pair - 1, TARGET_START] == pairs[outer, TARGET_START]:
        pair -= 1
    while pairs[pair, TARGET_START] < pairs[outer, TARGET_END]:
        inner[count] = pair
        count += (
            (pairs[pair, TARGET_END] <= pairs[outer, TARGET_END])
            & (pairs[pair, SOURCE_START] >= pairs[outer, SOURCE_START])
            & (pairs[pair, SOURCE_END] <= pairs[outer, SOURCE_END])
            & (_source_words(pairs, pair) >= min_words)
        )
        pair += 1
    return count


@inline_helper
def _link_count(work: _Work, pair: int) -> int:
    offsets = work.chunk.link_offsets
    return offsets[work.pairs[pair, SOURCE_END]] - offsets[work.pairs[pair, SOURCE_START]]


@inline_helper
def _add_gapped_rules(work: _Work, outer: int, inner: np.ndarray, count: int) -> int:
    pairs = work.pairs
    for index in range(len(inner)):
        first = inner[index]
        links_left = _link_count(work, outer) - _link_count(work, first)
        if links_left == 0:
            continue
        excess = _source_words(pairs, outer) - _source_words(pairs, first) + 1 - work.layout.source_symbols
        if excess <= 0:
            count = _add_rule(work, outer, first, _NO_GAP, count)
        for second in inner[index + 1 :]:
            if pairs[second, TARGET_START] < pairs[first, TARGET_END] or _source_words(pairs, second) <= excess:
                continue
            in_order = pairs[first, SOURCE_START] < pairs[second, SOURCE_START]
            left, right = (first, second) if in_order else (second, first)
            if pairs[left, SOURCE_END] < pairs[right, SOURCE_START] and _link_count(work, second) < links_left:
                count = _add_rule(work, outer, left, right, count)
    return count


@helper
def _add_rule(work: _Work, outer: int, left: int, right: int, row: int) -> int:
    """Write a rule with the gaps `left` and `right`, in source order, if there is room. Returns the next row."""
    if row < len(work.rows):
        layout, pairs = work.layout, work.pairs
        _put_source(work, outer, left, right, row)
        _put_target_and_links(work, outer, left, right, row)
        put_field(work.rows, row, swap_bit(layout), 1, pairs[right, TARGET_START] < pairs[left, TARGET_START])
        put_field(work.rows, row, orientation_bit(layout), ORIENTATION_BITS, pairs[outer, ORIENTATION])
    return row + 1


@inline_helper
def _put_source(work: _Work, outer: int, left: int, right: int, row: int) -> None:
    layout, pairs = work.layout, work.pairs
    position, bit = pairs[outer, SOURCE_START], layout.target_columns * COLUMN_BITS
    while position < pairs[outer, SOURCE_END]:
        gap = left if position == pairs[left, SOURCE_START] else right
        if position == pairs[gap, SOURCE_START]:
            field, position = GAP, pairs[gap, SOURCE_END]
        else:
            field, position = work.chunk.source[position] + FIRST_WORD, position + 1
        put_field(work.rows, row, bit, layout.source_bits, field)
        bit += layout.source_bits


@inline_helper
def _put_target_and_links(work: _Work, outer: int, left: int, right: int, row: int) -> None:
    layout, chunk, pairs = work.layout, work.chunk, work.pairs
    origin = pairs[outer, SOURCE_START]
    position, symbol = pairs[outer, TARGET_START], 0
    while position < pairs[outer, TARGET_END]:
        gap = left if position == pairs[left, TARGET_START] else right
        if position == pairs[gap, TARGET_START]:
            mask = 1 << (pairs[gap, SOURCE_START] - origin)
            field, position = GAP, pairs[gap, TARGET_END]
        else:
            mask = chunk.source_masks[position] << min(chunk.first_sources[position] - origin, _PAST_ALL_SYMBOLS)
            field, position = chunk.target[position] + FIRST_WORD, position + 1
        if left != _NO_GAP:
            mask = _closed_up(_closed_up(mask, pairs, right, origin), pairs, left, origin)
        put_field(work.rows, row, symbol * layout.target_bits, layout.target_bits, field)
        put_field(work.rows, row, mask_bit(layout, symbol), layout.source_symbols, mask)
        symbol += 1


@inline_helper
def _closed_up(mask: int, pairs: np.ndarray, gap: int, origin: int) -> int:
    """A mask over source words, once the words of `gap` have become one symbol."""
    kept = min(pairs[gap, SOURCE_START] - origin + 1, _PAST_ALL_SYMBOLS)
    end = min(pairs[gap, SOURCE_END] - origin, _PAST_ALL_SYMBOLS)
    return (mask & ((1 << kept) - 1)) | (mask >> end << kept)
