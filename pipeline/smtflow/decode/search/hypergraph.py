"""The one kind of hypergraph that every search fills.

A node is a set of recombined hypotheses. An edge builds its head node from a translation option and up to two tail
nodes. Nodes are numbered so that tails come before heads, and the last one is the goal; every node has an edge into it.
A left-to-right search makes a lattice, in which an edge's one tail is the hypothesis that it extends.

An edge's words are its option's symbols, with the nonterminals -1 and -2 replaced by the words of the first and second
tail. If the option has no nonterminal for the first tail, as in a lattice, that tail's words come first. The sentence
markers `<s>` and `</s>` are never among the words.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import inline_helper, kernel

NO_TAIL = -1
FIRST_NONTERMINAL = -1

EDGE = np.dtype(
    [
        ("head", np.int32),
        ("first_tail", np.int32),
        ("second_tail", np.int32),
        ("option", np.int32),
        ("score", np.float32),  # all that the edge adds to the weighted score of its tails, language models included
        ("start", np.int32),  # the source span of the option, with the words under its nonterminals
        ("end", np.int32),
    ],
    align=True,
)

LINK_COLUMNS = 3
LINK_SOURCE, LINK_TARGET, LINK_IS_COPY = range(LINK_COLUMNS)


class TranslationOptions(NamedTuple):
    """The target sides and features of the rules or phrase pairs that edges apply. A batch shares one such table."""

    symbol_offsets: np.ndarray
    """int64 (options + 1)."""
    symbols: np.ndarray
    """int32: words of the target vocabulary, and negative numbers for nonterminals."""
    features: np.ndarray
    """float32 (options, all columns): the stateless features. The language models' columns stay 0."""
    link_offsets: np.ndarray
    """int64 (options + 1)."""
    links: np.ndarray
    """int32 (links, LINK_COLUMNS): a source symbol, counted from the edge's `start`; one of the option's symbols; and 1
    if that is the copy of an unknown word. Nonterminals are linked too, which tells where they stand in the source."""


class Hypergraph(NamedTuple):
    edges: np.ndarray
    """EDGE records, in any order."""
    node_count: int
    options: TranslationOptions


@inline_helper
def add_edge(
    edges: np.ndarray, count: int, head: int, tails: tuple[int, int], option: int, score: float, span: tuple[int, int]
) -> int:
    """Write an edge after the first `count`, where there must be room, and return the new count."""
    edge = edges[count]
    edge.head, edge.option, edge.score = head, option, score
    edge.first_tail, edge.second_tail = tails
    edge.start, edge.end = span
    return count + 1


@inline_helper
def appends_to_tail(options: TranslationOptions, option: int) -> bool:
    """Whether an option has no nonterminal for the first tail, so that its words follow that tail's."""
    appends = True
    for position in range(options.symbol_offsets[option], options.symbol_offsets[option + 1]):
        appends &= options.symbols[position] != FIRST_NONTERMINAL
    return appends


def reachable_part(edges: np.ndarray, node_count: int, options: TranslationOptions) -> tuple[Hypergraph, np.ndarray]:
    """The hypergraph of the nodes that lead to the goal, and the number that each of them had before.

    After a beam search most nodes are dead ends. An edge must come after the edges into its tails. Overwrites `edges`.
    """
    is_reachable = np.zeros(node_count, np.bool_)
    edge_count = _keep_reachable(edges, is_reachable, np.empty(node_count, np.int32))
    old_numbers = is_reachable.nonzero()[0]
    return Hypergraph(edges[:edge_count], len(old_numbers), options), old_numbers


@kernel
def _keep_reachable(edges: np.ndarray, is_reachable: np.ndarray, new_numbers: np.ndarray) -> int:
    """Move the edges of the nodes that lead to the goal to the front, renumbered, and return how many they are."""
    is_reachable[-1] = True
    for index in range(len(edges) - 1, -1, -1):
        if is_reachable[edges[index].head]:
            for tail in (edges[index].first_tail, edges[index].second_tail):
                if tail != NO_TAIL:
                    is_reachable[tail] = True
    node_count = edge_count = 0
    for node in range(len(is_reachable)):
        new_numbers[node] = node_count
        node_count += is_reachable[node]
    for index in range(len(edges)):
        if is_reachable[edges[index].head]:
            edges[edge_count] = edges[index]
            edge, edge_count = edges[edge_count], edge_count + 1
            edge.head = new_numbers[edge.head]
            edge.first_tail = NO_TAIL if edge.first_tail == NO_TAIL else new_numbers[edge.first_tail]
            edge.second_tail = NO_TAIL if edge.second_tail == NO_TAIL else new_numbers[edge.second_tail]
    return edge_count
