"""Listing the rules of each derivation, minimal and composed (Galley et al. 2006), as rows to be sorted and counted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import MAX_SYMBOLS
from smtflow.grammar.tree.fragments import Derivations, Fragment, digest, is_frontier, read_rule
from smtflow.grammar.tree.settings import TreeGrammarSettings
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import shift_right
from smtflow.kernels.jit import helper, inline_helper, kernel

TARGET, SOURCE, VARIANT, PLACE = range(4)
"""The columns of an occurrence: hashes of its two sides and of its links, and its top node with its mask."""
MASK_BITS = 24
"""Also the most source symbols of a composed rule, which keeps a flat node from having millions of them."""

_ROWS_AT_ONCE = 1 << 18
_WEIGHT_RESOLUTION = 1e4


class _Limits(NamedTuple):
    parts: int
    height: int
    vertical: bool


def occurrences(
    derivations: Derivations, tops: np.ndarray, settings: TreeGrammarSettings, fragment: Fragment
) -> Iterator[np.ndarray]:
    """A row for each rule that starts at one of `tops`."""
    parts = 1 if settings.tree_rules == "minimal" else settings.max_minimal_rules
    limits = _Limits(parts, settings.max_height, settings.tree_rules == "vertical")
    room = _ROWS_AT_ONCE
    while len(tops):
        rows = np.empty((room, PLACE + 1), np.int64)
        done, count = _list_rules(derivations, tops, limits, np.empty((parts, 2), np.int64), fragment, rows)
        yield rows[:count].copy()
        tops, room = tops[done:], room if done else 2 * room


@inline_helper
def top_and_mask(place: int) -> tuple[int, int]:
    return place >> MASK_BITS, place & ((1 << MASK_BITS) - 1)


@kernel
def _list_rules(
    derivations: Derivations, tops: np.ndarray, limits: _Limits, uncut: np.ndarray, fragment: Fragment, rows: np.ndarray
) -> tuple[int, int]:
    """Returns how many of the nodes had room for all their rules, and the number of those."""
    count = 0
    for index in range(len(tops)):
        end = _list_at(derivations, tops[index], limits, uncut, fragment, rows, count)
        if end > len(rows):
            return index, count
        count = end
    return len(tops), count


@helper
def _list_at(
    derivations: Derivations,
    top: int,
    limits: _Limits,
    uncut: np.ndarray,
    fragment: Fragment,
    rows: np.ndarray,
    count: int,
) -> int:
    """Walk down from `top`, leaving each frontier node first uncut and, on coming back to it, cut.

    `uncut` is the stack of the former, each with its bit in the mask.
    """
    nodes = derivations.nodes
    count = _add_row(derivations, top, 0, fragment, rows, count)
    if limits.parts == 1 or nodes[top].height > limits.height:
        return count
    uncut[0, 0] = top
    parts, mask, bit, symbols, position = 1, 0, 0, nodes[top].symbols + 0, top + 1
    while True:
        within = uncut[parts - 1, 0] if limits.vertical else top
        if parts < limits.parts and position < within + nodes[within].size:
            node = nodes[position]
            if not is_frontier(node):
                position += 1
            elif node.depth + node.height - nodes[top].depth > limits.height or symbols + node.symbols > MASK_BITS + 1:
                position, bit = position + node.size, bit + 1
            else:
                uncut[parts, 0], uncut[parts, 1] = position, bit
                parts, mask, symbols = parts + 1, mask | (1 << bit), symbols + node.symbols - 1
                position, bit = position + 1, bit + 1
                count = _add_row(derivations, top, mask, fragment, rows, count)
        elif parts > 1:
            parts -= 1
            position, bit = uncut[parts, 0], uncut[parts, 1]
            mask, symbols = mask ^ (1 << bit), symbols - nodes[position].symbols + 1
            position, bit = position + nodes[position].size, bit + 1
        else:
            return count


@helper
def _add_row(derivations: Derivations, top: int, mask: int, fragment: Fragment, rows: np.ndarray, count: int) -> int:
    """Skips a rule that is too long to store. Without room it only counts."""
    symbols, length, parts = read_rule(derivations, top, mask, fragment)
    if max(symbols, length) > MAX_SYMBOLS:
        return count
    variant = 0
    for part in range(parts):
        if not fragment.is_gap[part]:
            rule = derivations.nodes[fragment.parts[part]]
            weights = int((rule.source_weight + rule.target_weight) * _WEIGHT_RESOLUTION)
            variant = combine(combine(variant, rule.rule + 0), weights)
    if count < len(rows):
        rows[count, TARGET], rows[count, SOURCE] = digest(fragment.target, length), digest(fragment.source, symbols)
        rows[count, VARIANT], rows[count, PLACE] = shift_right(variant, 1), (top << MASK_BITS) | mask
    return count + 1
