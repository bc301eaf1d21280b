"""The kernels that write the lines of Moses's tables as bytes.

Each `_write` helper writes into `out` from the position `at`, and returns the position after what it wrote.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import (
    LABEL_S,
    ROOT,
    SOURCE_GAP_S,
    SOURCE_GAP_X,
    Rules,
    child_range,
    link_range,
    rule_range,
    score_of,
    target_range,
)
from smtflow.kernels.bytetext import FLOAT_BYTES, MINUS, NEWLINE, SPACE, write_byte, write_float, write_int, write_span
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.packed import value_at
from smtflow.text.vocabulary import Spellings, write_word

LINK_BYTES = 8

_DIGITS = 6
_BAR, _OPEN, _CLOSE, _LETTER_X, _LETTER_S = b"|[]XS"
_NONTERMINAL_BYTES, _PUNCTUATION_BYTES = 7, 48


class PrintableStore(NamedTuple):
    """A rule store as the kernels take it. What many rules share is formatted once, beforehand."""

    rules: Rules
    source_words: Spellings
    target_words: Spellings
    hierarchical: bool
    reordering: Spellings
    """The text of each row of reordering scores."""
    links: Spellings
    """The text of each distinct alignment."""


@kernel
def format_reordering(scores: np.ndarray, text: Spellings) -> None:
    """Fill `text` with each row of log scores as probabilities."""
    for row in range(len(scores)):
        text.offsets[row + 1] = text.offsets[row]
        for score in scores[row]:
            text.offsets[row + 1] = _write_probability(text.data, text.offsets[row + 1], score)


@kernel
def format_links(offsets: np.ndarray, links: np.ndarray, text: Spellings) -> None:
    """Fill `text` with each alignment as `0-0 1-2 `."""
    at = 0
    for pattern in range(len(offsets) - 1):
        for link in range(offsets[pattern], offsets[pattern + 1]):
            for side in range(2):
                at = write_int(text.data, at, to_int64(links[link, side]))
                at = write_byte(text.data, at, SPACE if side else MINUS)
        text.offsets[pattern + 1] = at


@kernel
def format_rules(
    store: PrintableStore,
    chosen: np.ndarray,
    sides: tuple[np.ndarray, np.ndarray],
    out: np.ndarray,
    reordering_out: np.ndarray,
) -> tuple[int, int, int]:
    """Write the lines of the chosen rules while they fit. Returns their number, and the bytes written to each output.

    `sides` is workspace for one rule. The two outputs, for the rule table and the reordering table, have one size.
    """
    rules = store.rules
    at = reordering_at = length = source_start = source_end = 0
    for done in range(len(chosen)):
        rule = chosen[done]
        if not source_start <= rule < source_end:
            length, source_start, source_end = _find_source(rules, rule, sides[0])
        source, target = sides[0][:length], sides[1][: _unpack_target(rules, rule, sides[1])]
        if max(at, reordering_at) + _most_line_bytes(store, source, target, rule) > len(out):
            return done, at, reordering_at
        row = value_at(rules.score_rows, rule)
        line_start, at = at, _write_sides(store, source, target, rules.labels[row] == LABEL_S, out, at)
        if rules.reordering.shape[1] > 0:
            reordering_at = write_span(reordering_out, reordering_at, out, line_start, at)
            reordering_at = write_word(
                reordering_out, reordering_at, store.reordering, value_at(rules.reordering_rows, rule)
            )
            reordering_out[reordering_at - 1] = NEWLINE
        for column in range(rules.scores.shape[1]):
            at = _write_probability(out, at, score_of(rules, rule, row, column))
        at = write_word(out, _write_separator(out, at), store.links, value_at(rules.link_patterns, rule))
        at = _write_separator(out, at)
        for count in rules.counts[row]:
            at = write_byte(out, _write_count(out, at, count), SPACE)
        at = _write_separator(out, _write_separator(out, at))
        out[at - 1] = NEWLINE
    return len(chosen), at, reordering_at


@kernel
def format_lexicon(
    words: Spellings, given_words: Spellings, entries: np.ndarray, units_in_one: int, out: np.ndarray
) -> int:
    """Write `word given probability` for each row of two word ids and a weight. Returns the bytes written."""
    at = 0
    for row in range(len(entries)):
        at = write_byte(out, write_word(out, at, words, entries[row, 0]), SPACE)
        at = write_byte(out, write_word(out, at, given_words, entries[row, 1]), SPACE)
        at = write_byte(out, write_float(out, at, entries[row, 2] / units_in_one, _DIGITS + 1), NEWLINE)
    return at


@inline_helper
def _find_source(rules: Rules, rule: int, source: np.ndarray) -> tuple[int, int, int]:
    """Write a rule's source side into `source`. Returns its length, and the range of the rules that share it.

    Rules are numbered in the order of their source sides, so a binary search of each node's children leads to the rule.
    """
    node, length = ROOT, 0
    while rule >= rule_range(rules, node)[1]:
        node, end = child_range(rules, node)
        while end - node > 1:
            middle = (node + end) >> 1
            node, end = (middle, end) if value_at(rules.first_rules, middle) <= rule else (node, middle)
        source[length] = value_at(rules.node_symbols, node)
        length += 1
    first, end = rule_range(rules, node)
    return length, first, end


@inline_helper
def _unpack_target(rules: Rules, rule: int, target: np.ndarray) -> int:
    """Write a rule's target side into `target`, and return its length."""
    start, end = target_range(rules, rule)
    for position in range(start, end):
        target[position - start] = value_at(rules.targets, position)
    return end - start


@inline_helper
def _side_bytes(words: Spellings, symbols: np.ndarray) -> int:
    size = 0
    for symbol in symbols:
        size += words.offsets[symbol + 1] - words.offsets[symbol] + 1 if symbol >= 0 else _NONTERMINAL_BYTES
    return size


@inline_helper
def _most_line_bytes(store: PrintableStore, source: np.ndarray, target: np.ndarray, rule: int) -> int:
    rules = store.rules
    first_link, end_link = link_range(rules, rule)
    numbers = rules.scores.shape[1] + rules.reordering.shape[1] + rules.counts.shape[1]
    sides = _side_bytes(store.source_words, source) + _side_bytes(store.target_words, target)
    return sides + numbers * FLOAT_BYTES + (end_link - first_link) * LINK_BYTES + _PUNCTUATION_BYTES


@inline_helper
def _write_separator(out: np.ndarray, at: int) -> int:
    out[at], out[at + 1], out[at + 2], out[at + 3] = _BAR, _BAR, _BAR, SPACE
    return at + 4


@helper
def _write_label(out: np.ndarray, at: int, is_sentence: bool) -> int:
    out[at], out[at + 1], out[at + 2], out[at + 3] = _OPEN, _LETTER_S if is_sentence else _LETTER_X, _CLOSE, SPACE
    return at + 4


@inline_helper
def _write_symbol(out: np.ndarray, at: int, words: Spellings, symbol: int) -> int:
    if symbol >= 0:
        return write_byte(out, write_word(out, at, words, symbol), SPACE)
    return _write_label(out, _write_label(out, at, False) - 1, symbol == SOURCE_GAP_S)


@inline_helper
def _coindexed_nonterminal(source: np.ndarray, target_symbol: int) -> int:
    """The source symbol, which has the label, of the nonterminal that is `target_symbol` on the target side."""
    to_pass = -target_symbol
    for symbol in source:
        to_pass -= symbol < 0
        if to_pass == 0:
            return symbol
    return SOURCE_GAP_X


@inline_helper
def _write_sides(
    store: PrintableStore, source: np.ndarray, target: np.ndarray, is_glue: bool, out: np.ndarray, at: int
) -> int:
    for symbol in source:
        at = _write_symbol(out, at, store.source_words, symbol)
    at = _write_separator(out, _write_label(out, at, False) if store.hierarchical else at)
    for symbol in target:
        at = _write_symbol(
            out, at, store.target_words, symbol if symbol >= 0 else _coindexed_nonterminal(source, symbol)
        )
    return _write_separator(out, _write_label(out, at, is_glue) if store.hierarchical else at)


@helper
def _write_probability(out: np.ndarray, at: int, score: np.float32) -> int:
    return write_byte(out, write_float(out, at, math.exp(np.float64(score)), _DIGITS), SPACE)


@inline_helper
def _write_count(out: np.ndarray, at: int, count: float) -> int:
    return write_int(out, at, int(count)) if count == int(count) else write_float(out, at, np.float64(count), _DIGITS)
