"""The kernel that parses the lines of Moses's tables: `source ||| target ||| scores ||| links ||| anything`.

In a hierarchical table each side ends with the rule's left-hand side, such as `[X]`. A nonterminal is `[X][X]` or
`[X][S]`, of which the second label counts. The links say which nonterminals of the two sides are co-indexed.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.rules import LABEL_S, LABEL_X, LOWEST_SCORE, MAX_SYMBOLS, nonterminal_symbol
from smtflow.kernels.bytetext import MINUS, parse_float, parse_natural
from smtflow.kernels.hashing import find, mix, put
from smtflow.kernels.intrinsics import wrapping_multiply
from smtflow.kernels.jit import helper, inline_helper, kernel

NO_PROBLEM, BAD_FIELDS, BAD_SCORE_COUNT, BAD_SCORE, BAD_LENGTH, BAD_LABEL, BAD_LINK, BAD_NONTERMINALS = range(8)

_BAR, _OPEN, _CLOSE, _LETTER_X, _LETTER_S = b"|[]XS"
_NO_LABEL = -1
_UNPAIRED = -1 - MAX_SYMBOLS
_BYTE_MULTIPLIER = 0x100000001B3


class TableTokens(NamedTuple):
    """Text with the results of `split_tokens`."""

    data: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    line_offsets: np.ndarray


@kernel
def parse_lines(tokens: TableTokens, hierarchical: bool, batch: RuleBatch, keys: np.ndarray) -> tuple[int, int, int]:
    """Fill `batch`, with token numbers in place of word ids, and `keys` with a hash of each rule's two sides.

    Returns the number of rules, the first problem or NO_PROBLEM, and that problem's line, counted from 0.
    """
    rule = 0
    for line in range(len(tokens.line_offsets) - 1):
        start, end = tokens.line_offsets[line], tokens.line_offsets[line + 1]
        if start == end:
            continue
        source_end = _field_end(tokens, start, end)
        target_end = _field_end(tokens, source_end + 1, end)
        if target_end >= end:
            return rule, BAD_FIELDS, line
        scores_end = _field_end(tokens, target_end + 1, end)
        problem = _parse_scores(tokens, target_end + 1, scores_end, batch.scores[rule])
        if problem == NO_PROBLEM:
            problem = _parse_sides(tokens, start, source_end, target_end, hierarchical, batch, rule)
        if problem == NO_PROBLEM:
            problem = _parse_links(tokens, scores_end + 1, _field_end(tokens, scores_end + 1, end), batch, rule)
        if problem == NO_PROBLEM and hierarchical:
            problem = _coindex_nonterminals(batch, rule)
        if problem != NO_PROBLEM:
            return rule, problem, line
        keys[rule] = _hash_of(tokens, start, target_end)
        rule += 1
    return rule, NO_PROBLEM, 0


@kernel
def match_keys(keys: np.ndarray, known: np.ndarray, table: np.ndarray, places: np.ndarray) -> None:
    """Overwrite `places` with the index of each key in `known`, or -1. `table` is an empty hash table, as workspace."""
    for place in range(len(known)):
        put(table, known[place], place)
    for index in range(len(keys)):
        places[index] = find(table, keys[index])


@helper
def _field_end(tokens: TableTokens, token: int, end: int) -> int:
    """The next `|||`, or the end of the line."""
    while token < end:
        at = tokens.starts[token]
        may_be_separator = tokens.data[at] == _BAR and tokens.ends[token] - at == 3
        if may_be_separator and tokens.data[at + 1] == _BAR and tokens.data[at + 2] == _BAR:
            break
        token += 1
    return token


@inline_helper
def _hash_of(tokens: TableTokens, first: int, end: int) -> int:
    hashed = 0
    for token in range(first, end):
        for byte in tokens.data[tokens.starts[token] : tokens.ends[token]]:
            hashed = wrapping_multiply(hashed ^ byte, _BYTE_MULTIPLIER)
        hashed = mix(hashed)
    return hashed


@inline_helper
def _parse_scores(tokens: TableTokens, first: int, end: int, scores: np.ndarray) -> int:
    if end - first != len(scores):
        return BAD_SCORE_COUNT
    for index in range(len(scores)):
        value = parse_float(tokens.data, tokens.starts[first + index], tokens.ends[first + index])
        if not 0 <= value < math.inf:
            return BAD_SCORE
        scores[index] = max(math.log(value), LOWEST_SCORE)
    return NO_PROBLEM


@helper
def _label_at(data: np.ndarray, start: int, end: int) -> int:
    if end - start != 3 or data[start] != _OPEN or data[start + 2] != _CLOSE:
        return _NO_LABEL
    return LABEL_X if data[start + 1] == _LETTER_X else LABEL_S if data[start + 1] == _LETTER_S else _NO_LABEL


@inline_helper
def _parse_sides(
    tokens: TableTokens, start: int, source_end: int, target_end: int, hierarchical: bool, batch: RuleBatch, rule: int
) -> int:
    target_start, label = source_end + 1, LABEL_X
    if hierarchical:
        if source_end == start:
            return BAD_LENGTH
        source_end, target_end = source_end - 1, target_end - 1
        label = _label_at(tokens.data, tokens.starts[target_end], tokens.ends[target_end])
        if label == _NO_LABEL or _label_at(tokens.data, tokens.starts[source_end], tokens.ends[source_end]) != LABEL_X:
            return BAD_LABEL
    if not 0 < source_end - start <= MAX_SYMBOLS or target_end - target_start > MAX_SYMBOLS:
        return BAD_LENGTH
    batch.labels[rule] = label
    batch.source_offsets[rule + 1] = batch.source_offsets[rule] + source_end - start
    batch.target_offsets[rule + 1] = batch.target_offsets[rule] + target_end - target_start
    source = batch.sources[batch.source_offsets[rule] : batch.source_offsets[rule + 1]]
    target = batch.targets[batch.target_offsets[rule] : batch.target_offsets[rule + 1]]
    problem = _parse_symbols(tokens, start, hierarchical, source)
    return max(problem, _parse_symbols(tokens, target_start, hierarchical, target))


@helper
def _parse_symbols(tokens: TableTokens, first: int, hierarchical: bool, symbols: np.ndarray) -> int:
    for position in range(len(symbols)):
        start, end = tokens.starts[first + position], tokens.ends[first + position]
        symbols[position] = first + position
        if hierarchical and end - start >= 3 and tokens.data[start] == _OPEN and tokens.data[end - 1] == _CLOSE:
            label = _label_at(tokens.data, start + 3, end)
            if label == _NO_LABEL or _label_at(tokens.data, start, start + 3) != LABEL_X:
                return BAD_LABEL
            symbols[position] = nonterminal_symbol(label)
    return NO_PROBLEM


@inline_helper
def _parse_links(tokens: TableTokens, first: int, end: int, batch: RuleBatch, rule: int) -> int:
    source_length = batch.source_offsets[rule + 1] - batch.source_offsets[rule]
    target_length = batch.target_offsets[rule + 1] - batch.target_offsets[rule]
    link = batch.link_offsets[rule]
    for token in range(first, end):
        dash = tokens.starts[token]
        while dash < tokens.ends[token] and tokens.data[dash] != MINUS:
            dash += 1
        source = parse_natural(tokens.data, tokens.starts[token], dash)
        target = parse_natural(tokens.data, dash + 1, tokens.ends[token])
        if not (0 <= source < source_length and 0 <= target < target_length):
            return BAD_LINK
        batch.links[link, 0], batch.links[link, 1] = source, target
        link += 1
    batch.link_offsets[rule + 1] = link
    return NO_PROBLEM


@helper
def _coindex_nonterminals(batch: RuleBatch, rule: int) -> int:
    """Number each target nonterminal as the source nonterminal that it is linked to. They must pair one to one."""
    source = batch.sources[batch.source_offsets[rule] : batch.source_offsets[rule + 1]]
    target = batch.targets[batch.target_offsets[rule] : batch.target_offsets[rule + 1]]
    unpaired = 0
    for position in range(len(target)):
        if target[position] < 0:
            target[position] = _UNPAIRED
            unpaired += 1
    nonterminal = 0
    for position in range(len(source)):
        if source[position] < 0:
            partners = 0
            for link in range(batch.link_offsets[rule], batch.link_offsets[rule + 1]):
                if batch.links[link, 0] == position:
                    if target[batch.links[link, 1]] != _UNPAIRED:
                        return BAD_NONTERMINALS
                    target[batch.links[link, 1]] = -1 - nonterminal
                    partners += 1
            if partners != 1:
                return BAD_NONTERMINALS
            nonterminal += 1
    return NO_PROBLEM if nonterminal == unpaired else BAD_NONTERMINALS
