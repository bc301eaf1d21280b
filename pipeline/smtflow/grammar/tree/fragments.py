"""Reading a rule off a derivation.

A *frontier* node is one whose words are linked to a stretch of the target that no other source word is linked to.
Cutting a tree at all of them gives its minimal rules, and leaving some uncut gives a composed rule. So a rule in the
training data is its top node and a mask: bit `i` is set if the `i`-th frontier node met below it, in preorder, is
uncut.
"""

from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import SOURCE_GAP_X
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import shift_right
from smtflow.kernels.jit import helper, inline_helper

NODE = np.dtype(
    [
        ("target_start", np.int64),  # among all target words
        ("target_length", np.int32),  # 0 unless it is a frontier node
        ("size", np.int32),
        ("production", np.int32),
        ("depth", np.int32),
        # For a frontier node, about its minimal rule:
        ("rule", np.int32),
        ("parent", np.int32),  # how many nodes back the rule above it starts; 0 at the root
        ("height", np.int32),
        ("symbols", np.int32),  # on the source side
        ("source_weight", np.float32),  # ln lex(source|target)
        ("target_weight", np.float32),
    ],
    align=True,
)
GAP_PART = -1


class Derivations(NamedTuple):
    nodes: np.ndarray
    """NODE records, parallel to the nodes of the trees."""
    target_words: np.ndarray


class Fragment(NamedTuple):
    """Room for one rule."""

    source: np.ndarray
    target: np.ndarray
    parts: np.ndarray
    """The top nodes of its minimal rules and of its gaps, in preorder."""
    is_gap: np.ndarray
    """For each part."""
    gap_at: np.ndarray
    """Scratch, all 0 between rules: the gap that starts at each target position, as its symbol."""
    gap_lengths: np.ndarray


def new_fragment(room: int) -> Fragment:
    source, target, gap_at, gap_lengths = np.zeros((4, room), np.int32)
    return Fragment(source, target, np.empty(room, np.int64), np.empty(room, np.bool_), gap_at, gap_lengths)


@inline_helper
def is_frontier(node: np.record) -> bool:
    return node.target_length > 0


@helper
def read_rule(derivations: Derivations, top: int, mask: int, out: Fragment) -> tuple[int, int, int]:
    """Write a rule into `out`, and return the lengths of its source side, its target side and its parts."""
    nodes = derivations.nodes
    start = nodes[top].target_start
    out.source[0], out.parts[0], out.is_gap[0] = nodes[top].production, top, False
    symbols, parts, gaps, position = 1, 1, 0, top + 1
    while position < top + nodes[top].size:
        node = nodes[position]
        is_gap = is_frontier(node) and mask & 1 == 0
        if is_frontier(node):
            out.parts[parts], out.is_gap[parts] = position, is_gap
            parts, mask = parts + 1, mask >> 1
        if is_gap:
            out.gap_at[node.target_start - start], out.gap_lengths[gaps] = -1 - gaps, node.target_length
            gaps += 1
        if node.size > 1:
            out.source[symbols] = SOURCE_GAP_X if is_gap else node.production
            symbols += 1
        position += node.size if is_gap else 1
    length = position = 0
    while position < nodes[top].target_length:
        gap, out.gap_at[position] = out.gap_at[position], 0
        out.target[length] = gap if gap else derivations.target_words[start + position]
        length, position = length + 1, position + (out.gap_lengths[-1 - gap] if gap else 1)
    return symbols, length, parts


@inline_helper
def digest(symbols: np.ndarray, count: int) -> int:
    """A hash of one side of a rule, by which it is counted. It isn't negative, as sorting requires."""
    value = 0
    for position in range(count):
        value = combine(value, symbols[position] + 0)
    return shift_right(value, 1)
