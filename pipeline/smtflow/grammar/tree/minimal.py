"""The one derivation in minimal rules that each aligned tree has (Galley et al. 2004).

Target stretches are as short as their links allow, so a word without a link goes to the highest rule that can take it.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.grammar.lexical import Lexicon, count_lexicon, lexical_weights
from smtflow.grammar.tree.fragments import NODE, Derivations, Fragment, digest, is_frontier, new_fragment, read_rule
from smtflow.grammar.tree.productions import productions_of
from smtflow.kernels.hashing import combine
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.trees.treebank import Treebank
from smtflow.text.vocabulary import Vocabulary

_TREES_A_CHUNK = 1 << 11
_MASKED = -1


class MinimalRules(NamedTuple):
    derivations: Derivations
    tops: np.ndarray
    """The frontier nodes."""
    names: Vocabulary
    """For each distinct rule, a hash of it in hexadecimal."""
    productions: Vocabulary
    room: int
    """The size of a Fragment that holds any rule."""


class _Pairs(NamedTuple):
    tree_offsets: np.ndarray
    source: Sentences
    target: Sentences
    links: Links


class _Scratch(NamedTuple):
    """For one sentence."""

    first_word: np.ndarray
    """For each node."""
    source_links_before: np.ndarray
    target_links_before: np.ndarray
    own_source: np.ndarray
    """The sentence with all words but one rule's masked."""
    own_target: np.ndarray


def minimal_rules(
    treebank: Treebank, target: Corpus, links: Links, threads: int | None, lexicon: Lexicon | None = None
) -> MinimalRules:
    """The links must lie within their sentences. A pair without any has no rules."""
    bitext = Bitext(treebank.leaves(), target)
    lexicon = lexicon or count_lexicon(bitext, [links])
    nodes = np.zeros(len(treebank.trees.sizes), NODE)
    nodes["size"] = treebank.trees.sizes
    nodes["production"], productions = productions_of(treebank)
    derivations, digests = Derivations(nodes, target.sentences.ids), np.empty(len(nodes), np.int64)
    pairs = _Pairs(treebank.trees.offsets, bitext.source.sentences, target.sentences, links)
    room = 2 + int(max(nodes["size"].max(initial=0), target.lengths.max(initial=0)))

    def derive(chunk: tuple[int, int]) -> None:
        scratch = _Scratch(*np.empty((len(_Scratch._fields), room), np.int32))
        some = slice(links.offsets[chunk[0]], links.offsets[chunk[1]])
        positions = np.column_stack([links.source[some], links.target[some]])
        _derive(pairs, *chunk, positions, lexicon, scratch, new_fragment(room), derivations, digests)

    for _ in ordered_map(derive, chunk_ranges(len(treebank), _TREES_A_CHUNK), threads):
        pass
    tops = np.flatnonzero(nodes["target_length"])
    distinct, nodes["rule"][tops] = np.unique(digests[tops], return_inverse=True)
    names = Vocabulary(map("{:x}".format, distinct.view(np.uint64).tolist()))
    return MinimalRules(derivations, tops, names, productions, room)


@kernel
def _derive(
    pairs: _Pairs,
    first: int,
    end: int,
    positions: np.ndarray,
    lexicon: Lexicon,
    scratch: _Scratch,
    fragment: Fragment,
    derivations: Derivations,
    digests: np.ndarray,
) -> None:
    """`positions` has a row for each link of these sentences."""
    for sentence in range(first, end):
        root, skipped = pairs.tree_offsets[sentence], pairs.links.offsets[first]
        links = positions[pairs.links.offsets[sentence] - skipped : pairs.links.offsets[sentence + 1] - skipped]
        if len(links) == 0:
            continue
        nodes = derivations.nodes[root : pairs.tree_offsets[sentence + 1]]
        source = pairs.source.ids[pairs.source.offsets[sentence] : pairs.source.offsets[sentence + 1]]
        target = pairs.target.ids[pairs.target.offsets[sentence] : pairs.target.offsets[sentence + 1]]
        _count_before(links, 0, len(source), scratch.source_links_before)
        _count_before(links, 1, len(target), scratch.target_links_before)
        _find_frontier(nodes, links, len(source), pairs.target.offsets[sentence], scratch)
        nodes[0].target_start, nodes[0].target_length = pairs.target.offsets[sentence], len(target)
        for top in range(len(nodes)):
            rule = nodes[top]
            if is_frontier(rule):
                _describe_rule(nodes, top, source, target, scratch)
                own_source, own_target = scratch.own_source[: len(source)], scratch.own_target[: len(target)]
                rule.source_weight, rule.target_weight = lexical_weights(lexicon, own_source, own_target, links)
                symbols, length, _ = read_rule(derivations, root + top, 0, fragment)
                rule.symbols = symbols
                digests[root + top] = combine(digest(fragment.source, symbols), digest(fragment.target, length))


@helper
def _count_before(links: np.ndarray, side: int, length: int, counts: np.ndarray) -> None:
    for position in range(length + 1):
        counts[position] = 0
    for link in range(len(links)):
        counts[links[link, side] + 1] += 1
    for position in range(length):
        counts[position + 1] += counts[position]


@helper
def _find_frontier(nodes: np.ndarray, links: np.ndarray, words: int, target_start: int, scratch: _Scratch) -> None:
    """A node is on the frontier if its target stretch has no more links than its own words."""
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        words -= node.size == 1
        scratch.first_word[index] = words
        first_link = scratch.source_links_before[words]
        end_link = scratch.source_links_before[_end_word(nodes, index, scratch)]
        if node.size > 1 and first_link < end_link:
            lowest = highest = links[first_link, 1]
            for link in range(first_link, end_link):
                lowest, highest = min(lowest, links[link, 1]), max(highest, links[link, 1])
            if scratch.target_links_before[highest + 1] - scratch.target_links_before[lowest] == end_link - first_link:
                node.target_start, node.target_length = target_start + lowest, highest + 1 - lowest


@helper
def _describe_rule(nodes: np.ndarray, top: int, source: np.ndarray, target: np.ndarray, scratch: _Scratch) -> None:
    """Note a minimal rule's height, the depths of its nodes, the parent of its gaps, and its own words."""
    rule = nodes[top]
    _unmask(scratch.own_source, source, scratch.first_word[top] + 0, _end_word(nodes, top, scratch))
    start = rule.target_start - nodes[0].target_start
    _unmask(scratch.own_target, target, start, start + rule.target_length)
    index = top
    while index < top + rule.size:
        node = nodes[index]
        rule.height = max(rule.height, node.depth - rule.depth)
        if index > top and is_frontier(node):
            node.parent = index - top
            for position in range(scratch.first_word[index], _end_word(nodes, index, scratch)):
                scratch.own_source[position] = _MASKED
            for position in range(node.target_length):
                scratch.own_target[node.target_start - nodes[0].target_start + position] = _MASKED
            index += node.size
            continue
        child = index + 1
        while child < index + node.size:
            nodes[child].depth = node.depth + 1
            child += nodes[child].size
        index += 1


@inline_helper
def _end_word(nodes: np.ndarray, node: int, scratch: _Scratch) -> int:
    """A subtree's last node is its last word."""
    return scratch.first_word[node + nodes[node].size - 1] + 1


@helper
def _unmask(masked: np.ndarray, words: np.ndarray, start: int, end: int) -> None:
    for position in range(len(words)):
        masked[position] = words[position] if start <= position < end else _MASKED
