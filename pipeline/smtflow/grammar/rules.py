"""A phrase table or a synchronous context-free grammar (SCFG) as flat arrays, and how kernels look rules up in it.

The source sides form a trie. To find the rules for a source side, start at ROOT, call `child_of` for each symbol, and
take the `rule_range` of the last node. Nodes are numbered level by level, so a node's children are consecutive, and
they are sorted by symbol.

A symbol of 0 or more is a word id in that side's vocabulary, and a negative symbol is a nonterminal. On the source side
a nonterminal is `nonterminal_symbol(label)`. On the target side it is `-1 - k`, where it is co-indexed with the k-th
nonterminal of the source side, counted from 0.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import inline_helper

ROOT = 0
NO_NODE = -1

LABEL_X, LABEL_S = 0, 1
"""The left-hand sides: X for extracted rules, and S for glue rules."""
SOURCE_GAP_X, SOURCE_GAP_S = -2, -3
"""The two nonterminals as source symbols. They skip -1, the id of an OOV word, which so matches no rule."""

ORIENTATIONS = 3
MONOTONE, SWAP, DISCONTINUOUS = range(ORIENTATIONS)
"""A rule has six reordering scores: each orientation to the previous phrase, and then each to the next."""

SOURCE_GIVEN_TARGET, SOURCE_WEIGHT, TARGET_GIVEN_SOURCE, TARGET_WEIGHT = range(4)
"""The first four scores of an extracted rule: p(source|target), lex(source|target), and both the other way round."""

MAX_SYMBOLS = 255
"""The most words and nonterminals on either side of a rule."""
LOWEST_SCORE = -100.0
"""What stands for log 0, as in Moses."""


class Rules(NamedTuple):
    """The arrays have the same types for every kind of grammar, so kernels that take them compile once."""

    node_symbols: np.ndarray
    """int32 (nodes): the symbol that leads to each node."""
    child_offsets: np.ndarray
    """int64 (nodes + 1): the children of node `n` are `child_offsets[n]:child_offsets[n + 1]`."""
    first_rules: np.ndarray
    """int64 (nodes): the first rule whose source side ends at or below each node."""
    rule_counts: np.ndarray
    """int32 (nodes): the number of rules whose source side ends exactly at each node."""
    target_offsets: np.ndarray
    """int64 (rules + 1): rule `r` writes `targets[target_offsets[r]:target_offsets[r + 1]]`."""
    targets: np.ndarray
    """int32: the symbols of all target sides."""
    labels: np.ndarray
    """uint8 (rules): the left-hand side, LABEL_X or LABEL_S."""
    scores: np.ndarray
    """float32 (rules, scores): natural logs."""
    reordering_rows: np.ndarray
    """int32 (rules): rule `r` has the scores `reordering[reordering_rows[r]]`, which it shares with many others."""
    reordering: np.ndarray
    """float32 (rows, scores): natural logs, in Moses's order. There are no columns without a reordering model, and a
    rule that the model lacks has zeros."""
    link_patterns: np.ndarray
    """int32 (rules): the number of each rule's word alignment. Rules share alignments; see `link_range`."""
    pattern_offsets: np.ndarray
    """int64 (patterns + 1): where each distinct alignment starts in `links`."""
    links: np.ndarray
    """uint8 (links, 2): a source and a target position within the rule. Co-indexed nonterminals have a link too."""


@inline_helper
def nonterminal_symbol(label: int) -> int:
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
