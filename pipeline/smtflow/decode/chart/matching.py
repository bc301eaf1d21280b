"""Finding where the source sides of rules match a sentence. None of it depends on weights.

Positions count `<s>` and `</s>`. A cell is a span with a label. Only the spans that start at `<s>` can have the glue
label S, and an X covers at most `widest` words, so the number of cells is linear in the sentence's length. Cells are
numbered by their end and then their width, which puts every cell after those inside it.
"""

import numpy as np

from smtflow.grammar.rules import NO_NODE, ROOT, SOURCE_GAP_S, SOURCE_GAP_X, Rules, child_of, has_children
from smtflow.kernels.jit import helper, inline_helper, kernel

CELL, GROUP, FIRST_GAP, SECOND_GAP = range(4)
"""The columns of a match: its cell, its rules (at first as a trie node), and the cells of its gaps."""
NO_CELL = -1
NO_ROOM, TOO_MANY_GAPS = -1, -2

_POSITION, _HAS_WORD = CELL, 4
"""A partial match has the position that it has reached in place of a cell, and one more column."""


@inline_helper
def x_cell(start: int, end: int, widest: int) -> int:
    return (end - 1) * (widest + 1) + end - start - 1


@inline_helper
def glue_cell(end: int, widest: int) -> int:
    return end * (widest + 1) - 1


@inline_helper
def span_of(cell: int, widest: int) -> tuple[int, int]:
    end, width = cell // (widest + 1) + 1, cell % (widest + 1) + 1
    return (0 if width > widest else end - width), end


@kernel
def find_matches(rules: Rules, words: np.ndarray, is_glue: bool, max_span: int, widest: int, out: np.ndarray) -> int:
    """Write a row for each match of a table of X rules, or of glue rules. Returns their number, or why it stopped."""
    pending = np.empty((len(out), _HAS_WORD + 1), np.int64)
    count = 0
    for start in range(0 if is_glue else 1, 1 if is_glue else len(words) - 1):
        limit = len(words) if is_glue else min(start + max_span, len(words) - 1)
        waiting = _wait(pending, 0, start, ROOT, NO_CELL, NO_CELL, 0)
        while waiting > 0:
            if count == len(out) or waiting + len(words) + widest > len(pending):
                return NO_ROOM
            waiting -= 1
            end, node, has_word = pending[waiting, _POSITION], pending[waiting, GROUP], pending[waiting, _HAS_WORD]
            first, second = pending[waiting, FIRST_GAP], pending[waiting, SECOND_GAP]
            if rules.rule_counts[node] > 0 and (has_word or second != NO_CELL):  # a lone gap would fill its own cell
                out[count, CELL] = glue_cell(end, widest) if is_glue else x_cell(start, end, widest)
                out[count, GROUP], out[count, FIRST_GAP], out[count, SECOND_GAP] = node, first, second
                count += 1
            if end < limit and has_children(rules, node):
                if second != NO_CELL and child_of(rules, node, SOURCE_GAP_X) != NO_NODE:
                    return TOO_MANY_GAPS
                waiting = _extend(rules, words, limit, widest, pending, waiting)
    return count


@helper
def _extend(rules: Rules, words: np.ndarray, limit: int, widest: int, pending: np.ndarray, waiting: int) -> int:
    """Replace the partial match at `waiting` by those that are one symbol longer."""
    end, node, has_word = pending[waiting, _POSITION], pending[waiting, GROUP], pending[waiting, _HAS_WORD]
    first, second = pending[waiting, FIRST_GAP], pending[waiting, SECOND_GAP]
    after_word = child_of(rules, node, words[end])
    if after_word != NO_NODE:
        waiting = _wait(pending, waiting, end + 1, after_word, first, second, 1)
    after_gap = child_of(rules, node, SOURCE_GAP_S if end == 0 else SOURCE_GAP_X)
    if after_gap != NO_NODE:
        last_end = len(words) - 1 if end == 0 else min(end + widest, limit, len(words) - 1)
        for gap_end in range(end + 1, last_end + 1):
            gap = glue_cell(gap_end, widest) if end == 0 else x_cell(end, gap_end, widest)
            if first == NO_CELL:
                waiting = _wait(pending, waiting, gap_end, after_gap, gap, NO_CELL, has_word)
            else:
                waiting = _wait(pending, waiting, gap_end, after_gap, first, gap, has_word)
    return waiting


@inline_helper
def _wait(pending: np.ndarray, waiting: int, position: int, node: int, first: int, second: int, has_word: int) -> int:
    pending[waiting, _POSITION], pending[waiting, GROUP], pending[waiting, _HAS_WORD] = position, node, has_word
    pending[waiting, FIRST_GAP], pending[waiting, SECOND_GAP] = first, second
    return waiting + 1


@kernel
def mark_buildable(matches: np.ndarray, is_filled: np.ndarray, is_buildable: np.ndarray) -> None:
    """Of matches in the order of their cells, those whose gaps can be filled; and the cells that they fill."""
    for match in range(len(matches)):
        first, second = matches[match, FIRST_GAP], matches[match, SECOND_GAP]
        is_buildable[match] = (first == NO_CELL or is_filled[first]) and (second == NO_CELL or is_filled[second])
        is_filled[matches[match, CELL]] |= is_buildable[match]
