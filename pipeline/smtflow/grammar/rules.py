"""A phrase table or a synchronous context-free grammar (SCFG) as flat arrays, and how rules are looked up in it.

The source sides form a trie. To find the rules for a source side, start at ROOT, call `child_of` for each symbol, and
take the `rule_range` of the last node. Nodes are numbered level by level, so a node's children are consecutive, and
they are sorted by symbol.

A symbol of 0 or more is a word id in that side's vocabulary, and a negative symbol is a nonterminal. On the source side
a nonterminal is `nonterminal_symbol(label)`. On the target side it is `-1 - k`, where it is co-indexed with the k-th
nonterminal of the source side, counted from 0.

A rule takes about 25 bytes, without any loss. Its integers are bit-packed, and all but its two lexical weights are
shared with other rules: target words, the scores that follow from counts, reordering scores and the word alignment.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import runs_of, select_rows
from smtflow.kernels.intrinsics import float_of_bits
from smtflow.kernels.jit import inline_helper
from smtflow.kernels.packed import PackedIntegers, value_at

ROOT = 0
NO_NODE = -1

LABEL_X, LABEL_S = 0, 1
"""The left-hand sides: X for extracted rules, and S for glue rules."""
SOURCE_GAP_X, SOURCE_GAP_S = -2, -3
"""The two nonterminals as source symbols. They skip -1, the id of an OOV word, which so matches no rule."""

ORIENTATIONS = 4
MONOTONE, SWAP, DISCONTINUOUS_LEFT, DISCONTINUOUS_RIGHT = range(ORIENTATIONS)
"""A rule has a reordering score for each orientation to the previous phrase, and then for each to the next."""
MSD_ORIENTATIONS, DISCONTINUOUS = 3, DISCONTINUOUS_LEFT
"""An `msd` model has only the first three, and doesn't tell left from right."""

SOURCE_GIVEN_TARGET, SOURCE_WEIGHT, TARGET_GIVEN_SOURCE, TARGET_WEIGHT = range(4)
"""The first four scores of an extracted rule: p(source|target), lex(source|target), and both the other way round."""
LEXICAL_COLUMNS = slice(SOURCE_WEIGHT, TARGET_WEIGHT + 1, TARGET_WEIGHT - SOURCE_WEIGHT)

MAX_SYMBOLS = 255
"""The most words and nonterminals on either side of a rule."""
LOWEST_SCORE = -100.0
"""What stands for log 0, as in Moses."""


class Rules(NamedTuple):
    """The arrays have the same types for every kind of grammar, so kernels that take them compile once.

    The methods take an `int64` array of the numbers of some rules.
    """

    node_symbols: PackedIntegers
    """For each node, the symbol that leads to it."""
    child_offsets: PackedIntegers
    """The children of node `n` are the nodes from `child_offsets[n]` up to `child_offsets[n + 1]`."""
    first_rules: PackedIntegers
    """For each node, the first rule whose source side ends at or below it."""
    rule_counts: PackedIntegers
    """For each node, the number of rules whose source side ends exactly there."""
    target_starts: PackedIntegers
    target_lengths: PackedIntegers
    """With `target_starts`, each rule's place in `targets`."""
    targets: PackedIntegers
    """The symbols of all target sides, which overlap where they can."""
    lexical_weights: PackedIntegers
    """Two for each rule: the bits of its float32 scores in the LEXICAL_COLUMNS, or 0 where it has no such score."""
    score_rows: PackedIntegers
    """Each rule's row of the next three arrays."""
    scores: np.ndarray
    """float32 (rows, scores): natural logs, with 0 in the LEXICAL_COLUMNS."""
    counts: np.ndarray
    """float32 (rows, 3): the counts of the target side, the source side and the rule. No columns if unknown."""
    labels: np.ndarray
    """uint8 (rows): the left-hand side, LABEL_X or LABEL_S."""
    reordering_rows: PackedIntegers
    """Each rule's row of `reordering`."""
    reordering: np.ndarray
    """float32 (rows, scores): natural logs, in Moses's order. There are no columns without a reordering model, and a
    rule that the model lacks has zeros."""
    link_patterns: PackedIntegers
    """The number of each rule's word alignment; see `link_range`."""
    pattern_offsets: np.ndarray
    """int64 (patterns + 1): where each distinct alignment starts in `links`."""
    links: np.ndarray
    """uint8 (links, 2): a source and a target position within the rule. Co-indexed nonterminals have a link too."""

    def numbers_at(self, nodes: np.ndarray) -> np.ndarray:
        """The rules of these trie nodes, one node after the other."""
        return runs_of(self.first_rules.take(nodes), self.rule_counts.take(nodes))[1]

    def targets_of(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The offsets of the target sides, and their `int32` symbols."""
        offsets, positions = runs_of(self.target_starts.take(numbers), self.target_lengths.take(numbers))
        return offsets, self.targets.take(positions).astype(np.int32)

    def scores_of(self, numbers: np.ndarray) -> np.ndarray:
        scores = self.scores.take(self.score_rows.take(numbers), axis=0)
        for side, column in enumerate(scores[:, LEXICAL_COLUMNS].T):
            column[:] = self.lexical_weights.take(2 * numbers + side).astype(np.int32).view(np.float32)
        return scores

    def reordering_of(self, numbers: np.ndarray) -> np.ndarray:
        return self.reordering.take(self.reordering_rows.take(numbers), axis=0)

    def links_of(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The offsets of the word alignments, and their rows of `links`."""
        rows, offsets = select_rows(self.pattern_offsets, self.link_patterns.take(numbers))
        return offsets, self.links.take(rows, axis=0)


PACKED_FIELDS = tuple(name for name, kind in Rules.__annotations__.items() if kind is PackedIntegers)


def trie_parents(rules: Rules) -> np.ndarray:
    """The parent of each node of the source trie. The root is its own."""
    children = np.diff(rules.child_offsets.unpacked())
    return np.concatenate([[ROOT], np.repeat(np.arange(len(children)), children)])


@inline_helper
def nonterminal_symbol(label: int) -> int:
    return SOURCE_GAP_X - label


@inline_helper
def child_range(rules: Rules, node: int) -> tuple[int, int]:
    return value_at(rules.child_offsets, node), value_at(rules.child_offsets, node + 1)


@inline_helper
def child_of(rules: Rules, node: int, symbol: int) -> int:
    """The node after one more source symbol, or NO_NODE if no rule continues that way."""
    first, end = child_range(rules, node)
    count = end - first
    if count == 0:
        return NO_NODE
    while count > 1:
        half = count >> 1
        first += half if value_at(rules.node_symbols, first + half) <= symbol else 0
        count -= half
    return first if value_at(rules.node_symbols, first) == symbol else NO_NODE


@inline_helper
def has_children(rules: Rules, node: int) -> bool:
    first, end = child_range(rules, node)
    return end > first


@inline_helper
def has_rules(rules: Rules, node: int) -> bool:
    return value_at(rules.rule_counts, node) > 0


@inline_helper
def rule_range(rules: Rules, node: int) -> tuple[int, int]:
    """The start and end of the rules whose source side ends at `node`. They aren't ordered by score."""
    first = value_at(rules.first_rules, node)
    return first, first + value_at(rules.rule_counts, node)


@inline_helper
def target_range(rules: Rules, rule: int) -> tuple[int, int]:
    """The start and end of a rule's symbols in `targets`."""
    start = value_at(rules.target_starts, rule)
    return start, start + value_at(rules.target_lengths, rule)


@inline_helper
def score_of(rules: Rules, rule: int, score_row: int, column: int) -> np.float32:
    """One of a rule's scores, given its element of `score_rows`."""
    if column == SOURCE_WEIGHT or column == TARGET_WEIGHT:  # noqa: SIM109 (a tuple compiles to a loop)
        return float_of_bits(value_at(rules.lexical_weights, 2 * rule + (column == TARGET_WEIGHT)))
    return rules.scores[score_row, column]


@inline_helper
def link_range(rules: Rules, rule: int) -> tuple[int, int]:
    """The start and end of a rule's rows in `links`."""
    pattern = value_at(rules.link_patterns, rule)
    return rules.pattern_offsets[pattern], rules.pattern_offsets[pattern + 1]
