"""GHKM extraction: the one derivation in minimal rules that each word-aligned tree has.

A node's target span is as short as its links allow, so an unaligned target word attaches to the highest rule that can
take it.

Galley, Hopkins, Knight and Marcu, "What's in a Translation Rule?", 2004.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.grammar.lexical import WordTranslationTables, count_lexicon, lexical_weights
from smtflow.grammar.tree.fragments import (
    NODE,
    GhkmDerivations,
    RuleBuffer,
    hash_side,
    is_frontier,
    new_rule_buffer,
    read_rule,
)
from smtflow.grammar.tree.store import productions_of
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.trees.treebank import Treebank
from smtflow.text.vocabulary import Vocabulary

_TREES_PER_CHUNK = 1 << 11
_MASKED = -1


class MinimalRules(NamedTuple):
    derivations: GhkmDerivations
    frontier_nodes: np.ndarray
    """The numbers of the frontier nodes. One minimal rule starts at each."""
    names: Vocabulary
    """Each distinct rule's name, which is a hash of it in hexadecimal."""
    productions: Vocabulary
    buffer_size: int
    """The size of a RuleBuffer that can hold any rule of these sentences."""


class _AlignedTrees(NamedTuple):
    tree_offsets: np.ndarray
    source: Sentences
    target: Sentences
    links: Links


class _FrontierWorkspace(NamedTuple):
    """int32 arrays that are overwritten for each sentence."""

    first_word: np.ndarray
    """The position of each node's first word."""
    source_links_before: np.ndarray
    """For each source position, the number of links of the words before it."""
    target_links_before: np.ndarray
    rule_source: np.ndarray
    """The sentence with _MASKED for all words but those of one minimal rule, from which it gets its lexical weights."""
    rule_target: np.ndarray


def minimal_rules(
    treebank: Treebank, target: Corpus, links: Links, threads: int | None, lexicon: WordTranslationTables | None = None
) -> MinimalRules:
    """The links must lie within their sentences. A sentence pair without any link gives no rules."""
    bitext = Bitext(treebank.leaves(), target)
    lexicon = lexicon or count_lexicon(bitext, [links])
    nodes = np.zeros(len(treebank.trees.sizes), NODE)
    nodes["size"] = treebank.trees.sizes
    nodes["production"], productions = productions_of(treebank)
    derivations, rule_hashes = GhkmDerivations(nodes, target.sentences.ids), np.empty(len(nodes), np.int64)
    pairs = _AlignedTrees(treebank.trees.offsets, bitext.source.sentences, target.sentences, links)
    buffer_size = 2 + int(max(nodes["size"].max(initial=0), target.lengths.max(initial=0)))

    def derive(chunk: tuple[int, int]) -> None:
        workspace = _FrontierWorkspace(*np.empty((len(_FrontierWorkspace._fields), buffer_size), np.int32))
        chunk_links = slice(links.offsets[chunk[0]], links.offsets[chunk[1]])
        positions = np.column_stack([links.source[chunk_links], links.target[chunk_links]])
        _derive(pairs, *chunk, positions, lexicon, workspace, new_rule_buffer(buffer_size), derivations, rule_hashes)

    for _ in ordered_map(derive, chunk_ranges(len(treebank), _TREES_PER_CHUNK), threads):
        pass
    frontier_nodes = np.flatnonzero(nodes["target_length"])
    distinct, nodes["rule"][frontier_nodes] = np.unique(rule_hashes[frontier_nodes], return_inverse=True)
    names = Vocabulary(map("{:x}".format, distinct.view(np.uint64).tolist()))
    return MinimalRules(derivations, frontier_nodes, names, productions, buffer_size)


@kernel
def _derive(
    pairs: _AlignedTrees,
    first: int,
    end: int,
    positions: np.ndarray,
    lexicon: WordTranslationTables,
    workspace: _FrontierWorkspace,
    buffer: RuleBuffer,
    derivations: GhkmDerivations,
    rule_hashes: np.ndarray,
) -> None:
    """Fill in the nodes of the trees `first:end`, and set `rule_hashes` at their frontier nodes.

    `positions` has a row with the source and the target position of each link of these sentences.
    """
    for sentence in range(first, end):
        root, skipped = pairs.tree_offsets[sentence], pairs.links.offsets[first]
        links = positions[pairs.links.offsets[sentence] - skipped : pairs.links.offsets[sentence + 1] - skipped]
        if len(links) == 0:
            continue
        nodes = derivations.nodes[root : pairs.tree_offsets[sentence + 1]]
        source = pairs.source.ids[pairs.source.offsets[sentence] : pairs.source.offsets[sentence + 1]]
        target = pairs.target.ids[pairs.target.offsets[sentence] : pairs.target.offsets[sentence + 1]]
        _count_links_before(links, 0, len(source), workspace.source_links_before)
        _count_links_before(links, 1, len(target), workspace.target_links_before)
        _find_frontier(nodes, links, len(source), pairs.target.offsets[sentence], workspace)
        nodes[0].target_start, nodes[0].target_length = pairs.target.offsets[sentence], len(target)
        for top in range(len(nodes)):
            rule = nodes[top]
            if is_frontier(rule):
                _describe_rule(nodes, top, source, target, workspace)
                rule_source, rule_target = workspace.rule_source[: len(source)], workspace.rule_target[: len(target)]
                rule.source_weight, rule.target_weight = lexical_weights(lexicon, rule_source, rule_target, links)
                symbols, length, _ = read_rule(derivations, root + top, 0, buffer)
                rule.symbols = symbols
                rule_hashes[root + top] = combine(hash_side(buffer.source, symbols), hash_side(buffer.target, length))


@helper
def _count_links_before(links: np.ndarray, side: int, length: int, counts: np.ndarray) -> None:
    for position in range(length + 1):
        counts[position] = 0
    for link in range(len(links)):
        counts[links[link, side] + 1] += 1
    for position in range(length):
        counts[position + 1] += counts[position]


@helper
def _find_frontier(
    nodes: np.ndarray, links: np.ndarray, words: int, target_start: int, workspace: _FrontierWorkspace
) -> None:
    """Give each frontier node of one tree its target span. The sentence has `words` source words.

    A node is a frontier node if no more links end in its target span than start from its own words.
    """
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        words -= node.size == 1
        workspace.first_word[index] = words
        first_link = workspace.source_links_before[words]
        end_link = workspace.source_links_before[_end_word(nodes, index, workspace)]
        if node.size > 1 and first_link < end_link:
            lowest = highest = links[first_link, 1]
            for link in range(first_link, end_link):
                lowest, highest = min(lowest, links[link, 1]), max(highest, links[link, 1])
            if (
                workspace.target_links_before[highest + 1] - workspace.target_links_before[lowest]
                == end_link - first_link
            ):
                node.target_start, node.target_length = target_start + lowest, highest + 1 - lowest


@helper
def _describe_rule(
    nodes: np.ndarray, top: int, source: np.ndarray, target: np.ndarray, workspace: _FrontierWorkspace
) -> None:
    """Note a minimal rule's height and the depths of its nodes, make it the parent of its variables.

    The workspace is left with the rule's own words in `rule_source` and `rule_target`.
    """
    rule = nodes[top]
    _mask_all_but(workspace.rule_source, source, to_int64(workspace.first_word[top]), _end_word(nodes, top, workspace))
    start = rule.target_start - nodes[0].target_start
    _mask_all_but(workspace.rule_target, target, start, start + rule.target_length)
    index = top
    while index < top + rule.size:
        node = nodes[index]
        rule.height = max(rule.height, node.depth - rule.depth)
        if index > top and is_frontier(node):
            node.parent = index - top
            for position in range(workspace.first_word[index], _end_word(nodes, index, workspace)):
                workspace.rule_source[position] = _MASKED
            for position in range(node.target_length):
                workspace.rule_target[node.target_start - nodes[0].target_start + position] = _MASKED
            index += node.size
            continue
        child = index + 1
        while child < index + node.size:
            nodes[child].depth = node.depth + 1
            child += nodes[child].size
        index += 1


@inline_helper
def _end_word(nodes: np.ndarray, node: int, workspace: _FrontierWorkspace) -> int:
    """The position after a node's last word, which is the last node of its subtree."""
    return workspace.first_word[node + nodes[node].size - 1] + 1


@helper
def _mask_all_but(masked: np.ndarray, words: np.ndarray, start: int, end: int) -> None:
    for position in range(len(words)):
        masked[position] = words[position] if start <= position < end else _MASKED
