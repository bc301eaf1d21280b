"""A grammar as flat arrays, and the steps with which kernels look rules up.

Source sides are paths in a trie. Start at ROOT, follow `child_of` for each symbol, and take `rule_range` of the node.
Nodes are numbered level by level, so a node's children are consecutive and sorted by symbol.

A symbol that isn't negative is a word of that side's vocabulary. On the source side a gap is `gap_symbol(label)`.
On the target side it is `-1 - k` for the source's k-th gap, counted from 0 and from the left.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import inline_helper

ROOT = 0
NO_NODE = -1

LABEL_X, LABEL_S = 0, 1
SOURCE_GAP_X, SOURCE_GAP_S = -2, -3
"""Gaps that a rule with that label fills. An unknown word's id, -1, is no symbol and so has no node."""

ORIENTATIONS = 3
MONOTONE, SWAP, DISCONTINUOUS = range(ORIENTATIONS)
"""A rule has a reordering score for each: first towards the phrase before it, then towards the one after."""

SOURCE_GIVEN_TARGET, SOURCE_WEIGHT, TARGET_GIVEN_SOURCE, TARGET_WEIGHT = range(4)
"""The first four scores of an extracted rule: p(source|target), lex(source|target), and both the other way round."""

MAX_SYMBOLS = 255
"""The limit on each side of a rule."""
LOWEST_SCORE = -100.0
"""What stands for log 0, as in Moses."""


class Rules(NamedTuple):
    """Every array has the same type whatever the grammar, so kernels compile once."""

    node_symbols: np.ndarray
    """int32 (nodes): the symbol that leads to each node."""
    child_offsets: np.ndarray
    """int64 (nodes + 1)."""
    first_rules: np.ndarray
    """int64 (nodes)."""
    rule_counts: np.ndarray
    """int32 (nodes)."""
    target_offsets: np.ndarray
    """int64 (rules + 1): rule `r` writes `targets[target_offsets[r]:target_offsets[r + 1]]`."""
    targets: np.ndarray
    """int32."""
    labels: np.ndarray
    """uint8 (rules): the left-hand side, LABEL_X or LABEL_S."""
    scores: np.ndarray
    """float32 (rules, scores): natural logs."""
    reordering_rows: np.ndarray
    """int32 (rules): rule `r` has the scores `reordering[reordering_rows[r]]`, which it shares with many others."""
    reordering: np.ndarray
    """float32 (rows, scores): natural logs, in Moses's order. No columns without a model; zeros for a rule it lacks."""
    link_patterns: np.ndarray
    """int32 (rules): for `link_range`."""
    pattern_offsets: np.ndarray
    """int64 (patterns + 1)."""
    links: np.ndarray
    """uint8 (links, 2): the positions of a source symbol and a target symbol in their rule. Gaps are linked too."""


@inline_helper
def gap_symbol(label: int) -> int:
    return SOURCE_GAP_X - label


@inline_helper
def child_of(rules: Rules, node: int, symbol: int) -> int:
    """The node after one more source symbol, or NO_NODE if no rule continues that way."""
    first = rules.child_offsets[node]
    count = rules.child_offsets[node + 1] - first
    if count == 0:
        return NO_NODE
    while count > 1:
        half = count >> 1
        first += half if rules.node_symbols[first + half] <= symbol else 0
        count -= half
    return first if rules.node_symbols[first] == symbol else NO_NODE


@inline_helper
def has_children(rules: Rules, node: int) -> bool:
    return rules.child_offsets[node + 1] > rules.child_offsets[node]


@inline_helper
def rule_range(rules: Rules, node: int) -> tuple[int, int]:
    """The start and end of the rules whose source side ends at `node`. They aren't ordered by score."""
    return rules.first_rules[node], rules.first_rules[node] + rules.rule_counts[node]


@inline_helper
def link_range(rules: Rules, rule: int) -> tuple[int, int]:
    """The start and end of a rule's rows in `links`."""
    pattern = rules.link_patterns[rule]
    return rules.pattern_offsets[pattern], rules.pattern_offsets[pattern + 1]
