"""Turning consistent phrase pairs into rows (see `rule_rows`), one for each occurrence of a rule.

A phrase table takes each pair as it is. Hiero also replaces one or two smaller pairs inside it by nonterminals. As in
Moses, two nonterminals are never adjacent in the source, a rule keeps at least one aligned word, and the rules that
come from one phrase pair share a count of one.

Chiang, "Hierarchical Phrase-Based Translation", 2007.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtflow.grammar.extraction.phrase_pairs import (
    ORIENTATION,
    SOURCE_END,
    SOURCE_START,
    TARGET_END,
    TARGET_START,
    AlignedChunk,
)
from smtflow.grammar.extraction.rule_rows import (
    COUNT,
    COUNT_UNIT,
    FIRST_WORD,
    NONTERMINAL,
    ORIENTATION_BITS,
    RowLayout,
    mask_bit,
    orientation_bit,
    swap_bit,
)
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.radix_sort import COLUMN_BITS, put_field

_NO_PAIR = -1
"""In place of a nonterminal that a rule lacks. It indexes the sentinel row of the pairs, which matches no position."""
_PAST_ALL_SYMBOLS = 40
"""A cap on shifts. It is beyond the longest side, and keeps a shift by NOWHERE within 64 bits."""
_ROWS_AT_ONCE = 1 << 14


class _ExtractionArrays(NamedTuple):
    layout: RowLayout
    chunk: AlignedChunk
    pairs: np.ndarray
    """As `phrase_pairs` returns them."""
    rows: np.ndarray
    """The output, all zeros at first."""


def phrase_rows(layout: RowLayout, chunk: AlignedChunk, pairs: np.ndarray) -> np.ndarray:
    """A row for the sort by target, for each phrase pair."""
    rows = np.zeros((len(pairs) - 1, layout.key_columns + 1), np.int64)
    _fill_phrase_rows(_ExtractionArrays(layout, chunk, pairs, rows))
    return rows


def hiero_rows(layout: RowLayout, chunk: AlignedChunk, pairs: np.ndarray, min_gap_words: int) -> Iterator[np.ndarray]:
    """A row for the sort by target, for each occurrence of a rule. Their number is unknown, so they come in parts."""
    subphrases = np.empty(len(pairs), np.int64)
    done, capacity = 0, _ROWS_AT_ONCE
    while done < len(pairs) - 1:
        rows = np.zeros((capacity, layout.key_columns + 1), np.int64)
        reached, count = _fill_hiero_rows(
            _ExtractionArrays(layout, chunk, pairs, rows), min_gap_words, subphrases, done
        )
        if reached == done:
            capacity *= 4
        done = reached
        rows.resize((count, rows.shape[1]), refcheck=False)
        yield rows


@kernel
def _fill_phrase_rows(arrays: _ExtractionArrays) -> None:
    for pair in range(len(arrays.rows)):
        _add_rule(arrays, pair, _NO_PAIR, _NO_PAIR, pair)
        arrays.rows[pair, arrays.layout.key_columns + COUNT] = COUNT_UNIT


@kernel
def _fill_hiero_rows(
    arrays: _ExtractionArrays, min_gap_words: int, subphrases: np.ndarray, first_pair: int
) -> tuple[int, int]:
    """Write the rules of the pairs from `first_pair` on, while they fit. `subphrases` is workspace.

    Returns the first pair whose rules did not fit, and the number of rows before them.
    """
    count = 0
    for pair in range(first_pair, len(arrays.pairs) - 1):
        first_row = count
        if _source_length(arrays.pairs, pair) <= arrays.layout.source_symbols:
            count = _add_rule(arrays, pair, _NO_PAIR, _NO_PAIR, count)
        count = _add_rules_with_nonterminals(
            arrays, pair, subphrases[: _find_subphrases(arrays.pairs, pair, min_gap_words, subphrases)], count
        )
        if count > len(arrays.rows):
            return pair, first_row
        for row in range(first_row, count):
            arrays.rows[row, arrays.layout.key_columns + COUNT] = int(COUNT_UNIT / (count - first_row) + 0.5)
    return len(arrays.pairs) - 1, count


@inline_helper
def _source_length(pairs: np.ndarray, pair: int) -> int:
    return pairs[pair, SOURCE_END] - pairs[pair, SOURCE_START]


@inline_helper
def _find_subphrases(pairs: np.ndarray, outer: int, min_words: int, subphrases: np.ndarray) -> int:
    """List the pairs inside `outer` that a nonterminal may replace, in target order, and return their number."""
    pair, count = outer, 0
    while pair > 0 and pairs[pair - 1, TARGET_START] == pairs[outer, TARGET_START]:
        pair -= 1
    while pairs[pair, TARGET_START] < pairs[outer, TARGET_END]:
        subphrases[count] = pair
        count += (
            (pairs[pair, TARGET_END] <= pairs[outer, TARGET_END])
            & (pairs[pair, SOURCE_START] >= pairs[outer, SOURCE_START])
            & (pairs[pair, SOURCE_END] <= pairs[outer, SOURCE_END])
            & (_source_length(pairs, pair) >= min_words)
        )
        pair += 1
    return count


@inline_helper
def _link_count(arrays: _ExtractionArrays, pair: int) -> int:
    offsets = arrays.chunk.link_offsets
    return offsets[arrays.pairs[pair, SOURCE_END]] - offsets[arrays.pairs[pair, SOURCE_START]]


@inline_helper
def _add_rules_with_nonterminals(arrays: _ExtractionArrays, outer: int, subphrases: np.ndarray, count: int) -> int:
    """Add each allowed way of replacing one or two of `subphrases`, from row `count` on. Returns the next row."""
    pairs = arrays.pairs
    for index in range(len(subphrases)):
        first = subphrases[index]
        links_left = _link_count(arrays, outer) - _link_count(arrays, first)
        if links_left == 0:
            continue
        excess_symbols = _source_length(pairs, outer) - _source_length(pairs, first) + 1 - arrays.layout.source_symbols
        if excess_symbols <= 0:
            count = _add_rule(arrays, outer, first, _NO_PAIR, count)
        for second in subphrases[index + 1 :]:
            if (
                pairs[second, TARGET_START] < pairs[first, TARGET_END]
                or _source_length(pairs, second) <= excess_symbols
            ):
                continue
            in_order = pairs[first, SOURCE_START] < pairs[second, SOURCE_START]
            left, right = (first, second) if in_order else (second, first)
            if pairs[left, SOURCE_END] < pairs[right, SOURCE_START] and _link_count(arrays, second) < links_left:
                count = _add_rule(arrays, outer, left, right, count)
    return count


@helper
def _add_rule(arrays: _ExtractionArrays, outer: int, left: int, right: int, row: int) -> int:
    """Write pair `outer` with nonterminals for the pairs `left` and `right`, which are in source order.

    Returns the next row. Past the end of the output nothing is written, so that rules can still be counted.
    """
    if row < len(arrays.rows):
        layout, pairs = arrays.layout, arrays.pairs
        _put_source(arrays, outer, left, right, row)
        _put_target_and_links(arrays, outer, left, right, row)
        put_field(arrays.rows, row, swap_bit(layout), 1, pairs[right, TARGET_START] < pairs[left, TARGET_START])
        put_field(arrays.rows, row, orientation_bit(layout), ORIENTATION_BITS, pairs[outer, ORIENTATION])
    return row + 1


@inline_helper
def _put_source(arrays: _ExtractionArrays, outer: int, left: int, right: int, row: int) -> None:
    layout, pairs = arrays.layout, arrays.pairs
    position, bit = pairs[outer, SOURCE_START], layout.target_columns * COLUMN_BITS
    while position < pairs[outer, SOURCE_END]:
        replaced = left if position == pairs[left, SOURCE_START] else right
        if position == pairs[replaced, SOURCE_START]:
            field, position = NONTERMINAL, pairs[replaced, SOURCE_END]
        else:
            field, position = arrays.chunk.source[position] + FIRST_WORD, position + 1
        put_field(arrays.rows, row, bit, layout.source_bits, field)
        bit += layout.source_bits


@inline_helper
def _put_target_and_links(arrays: _ExtractionArrays, outer: int, left: int, right: int, row: int) -> None:
    layout, chunk, pairs = arrays.layout, arrays.chunk, arrays.pairs
    origin = pairs[outer, SOURCE_START]
    position, symbol = pairs[outer, TARGET_START], 0
    while position < pairs[outer, TARGET_END]:
        replaced = left if position == pairs[left, TARGET_START] else right
        if position == pairs[replaced, TARGET_START]:
            mask = 1 << (pairs[replaced, SOURCE_START] - origin)
            field, position = NONTERMINAL, pairs[replaced, TARGET_END]
        else:
            mask = chunk.source_masks[position] << min(chunk.first_sources[position] - origin, _PAST_ALL_SYMBOLS)
            field, position = chunk.target[position] + FIRST_WORD, position + 1
        if left != _NO_PAIR:
            mask = _collapsed(_collapsed(mask, pairs, right, origin), pairs, left, origin)
        put_field(arrays.rows, row, symbol * layout.target_bits, layout.target_bits, field)
        put_field(arrays.rows, row, mask_bit(layout, symbol), layout.source_symbols, mask)
        symbol += 1


@inline_helper
def _collapsed(mask: int, pairs: np.ndarray, replaced: int, origin: int) -> int:
    """A mask over the source words from `origin` on, after the words of pair `replaced` have become one symbol."""
    kept = min(pairs[replaced, SOURCE_START] - origin + 1, _PAST_ALL_SYMBOLS)
    end = min(pairs[replaced, SOURCE_END] - origin, _PAST_ALL_SYMBOLS)
    return (mask & ((1 << kept) - 1)) | (mask >> end << kept)
