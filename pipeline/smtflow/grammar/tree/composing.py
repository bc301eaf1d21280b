"""Listing the occurrences of minimal and composed rules in each derivation, as rows to be sorted and counted.

A composed rule joins adjacent minimal rules. A vertically composed one joins only a chain of them, each the child of
the one before.

Galley et al., "Scalable Inference and Training of Context-Rich Syntactic Translation Models", 2006.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import MAX_SYMBOLS
from smtflow.grammar.settings import TreeGrammarSettings
from smtflow.grammar.tree.fragments import GhkmDerivations, RuleBuffer, hash_side, is_frontier, read_rule
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import shift_right, to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel

TARGET, SOURCE, DERIVATION, LOCATION = range(4)
"""The columns of an occurrence. The first two are hashes of its sides. DERIVATION is a hash of its minimal rules and
their lexical weights, which tells its alignments apart. LOCATION packs its top node and its mask."""
MASK_BITS = 24
"""The size of a mask. It also limits the source side of a composed rule, or a flat node would have millions."""

_ROWS_AT_ONCE = 1 << 18
_WEIGHT_RESOLUTION = 1e4


class _CompositionLimits(NamedTuple):
    parts: int
    """The most minimal rules in a rule."""
    height: int
    vertical: bool


def occurrences(
    derivations: GhkmDerivations, frontier_nodes: np.ndarray, settings: TreeGrammarSettings, buffer: RuleBuffer
) -> Iterator[np.ndarray]:
    """Blocks of rows, with a row for each rule that starts at one of `frontier_nodes`."""
    parts = 1 if settings.tree_rules == "minimal" else settings.max_minimal_rules
    limits = _CompositionLimits(parts, settings.max_height, settings.tree_rules == "vertical")
    capacity = _ROWS_AT_ONCE
    while len(frontier_nodes):
        rows = np.empty((capacity, LOCATION + 1), np.int64)
        done, count = _list_rules(derivations, frontier_nodes, limits, np.empty((parts, 2), np.int64), buffer, rows)
        yield rows[:count].copy()
        frontier_nodes, capacity = frontier_nodes[done:], capacity if done else 2 * capacity


@inline_helper
def top_and_mask(location: int) -> tuple[int, int]:
    return location >> MASK_BITS, location & ((1 << MASK_BITS) - 1)


@kernel
def _list_rules(
    derivations: GhkmDerivations,
    frontier_nodes: np.ndarray,
    limits: _CompositionLimits,
    uncut: np.ndarray,
    buffer: RuleBuffer,
    rows: np.ndarray,
) -> tuple[int, int]:
    """Fill `rows`. Returns for how many of the nodes all rules fitted, and the number of their rows."""
    count = 0
    for index in range(len(frontier_nodes)):
        end = _list_rules_at(derivations, frontier_nodes[index], limits, uncut, buffer, rows, count)
        if end > len(rows):
            return index, count
        count = end
    return len(frontier_nodes), count


@helper
def _list_rules_at(
    derivations: GhkmDerivations,
    top: int,
    limits: _CompositionLimits,
    uncut: np.ndarray,
    buffer: RuleBuffer,
    rows: np.ndarray,
    count: int,
) -> int:
    """Add the rules that start at `top`, from row `count` on, and return the new count.

    It is a depth-first search that first leaves each frontier node below `top` uncut, and cuts it on backtracking.
    `uncut` is workspace for the stack of the uncut nodes, each with its bit in the mask.
    """
    nodes = derivations.nodes
    count = _add_row(derivations, top, 0, buffer, rows, count)
    if limits.parts == 1 or nodes[top].height > limits.height:
        return count
    uncut[0, 0] = top
    parts, mask, bit, symbols, position = 1, 0, 0, to_int64(nodes[top].symbols), top + 1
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
                count = _add_row(derivations, top, mask, buffer, rows, count)
        elif parts > 1:
            parts -= 1
            position, bit = uncut[parts, 0], uncut[parts, 1]
            mask, symbols = mask ^ (1 << bit), symbols - nodes[position].symbols + 1
            position, bit = position + nodes[position].size, bit + 1
        else:
            return count


@helper
def _add_row(
    derivations: GhkmDerivations, top: int, mask: int, buffer: RuleBuffer, rows: np.ndarray, count: int
) -> int:
    """Add an occurrence unless it is too long to store, and return the new count.

    Past the end of `rows` it only counts.
    """
    symbols, length, parts = read_rule(derivations, top, mask, buffer)
    if max(symbols, length) > MAX_SYMBOLS:
        return count
    derivation_hash = 0
    for part in range(parts):
        if not buffer.is_variable[part]:
            rule = derivations.nodes[buffer.parts[part]]
            weights = int((rule.source_weight + rule.target_weight) * _WEIGHT_RESOLUTION)
            derivation_hash = combine(combine(derivation_hash, to_int64(rule.rule)), weights)
    if count < len(rows):
        rows[count, TARGET], rows[count, SOURCE] = hash_side(buffer.target, length), hash_side(buffer.source, symbols)
        rows[count, DERIVATION], rows[count, LOCATION] = shift_right(derivation_hash, 1), (top << MASK_BITS) | mask
    return count + 1
