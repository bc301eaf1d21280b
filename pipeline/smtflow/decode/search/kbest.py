"""The k best derivations of a hypergraph, found lazily and without recursion.

This is algorithm 3 of Huang and Chiang (Better k-best Parsing, 2005). A derivation is an edge together with a
derivation of each of its tails. Each node keeps the derivations found so far in a linked list, best first, and the
candidates for the next place in a skew heap. Derivation `n` is the Viterbi derivation of node `n`.

For distinct translations, a node skips a derivation whose words it has listed before, which leaves the list exact.
Words are compared by a polynomial hash, which can be computed from the hashes of the parts (`join_hashes`).
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.hypergraph import FIRST_NONTERMINAL, Hypergraph, appends_to_tail
from smtflow.kernels.hashing import combine, find_or_add, mix, new_table
from smtflow.kernels.intrinsics import to_int64, wrapping_multiply
from smtflow.kernels.jit import helper, inline_helper, kernel

NONE = -1
HASH_BASE = 0x5851F42D4C957F2D

_NOT_YET_KNOWN = -2
_ROOM_PER_DERIVATION, _MOST_DERIVATIONS_AT_FIRST = 16, 10_000

DERIVATION = np.dtype(
    [
        ("score", np.float64),
        ("word_hash", np.int64),  # see `join_hashes`
        ("hash_power", np.int64),
        ("edge", np.int32),
        ("first_tail", np.int32),  # the derivations of the edge's tails, or NONE
        ("second_tail", np.int32),
        ("word_count", np.int32),
        ("edge_count", np.int32),
        ("next_best", np.int32),  # of its node: NONE if there is none, or _NOT_YET_KNOWN
        ("left", np.int32),  # its children in the skew heap, while it is a candidate
        ("right", np.int32),
    ],
    align=True,
)
_NODE_STATE = np.dtype(
    [
        ("untried_edge", np.int32),  # the first of its edges that have no candidate yet, linked by `next_edges`
        ("last_listed", np.int32),
        ("last_popped", np.int32),  # the candidate whose neighbours become candidates next
        ("candidates", np.int32),  # the root of the skew heap
        ("caller", np.int32),  # the node that waits for this one's next derivation, in place of a call stack
    ]
)


class RankedDerivations(NamedTuple):
    derivations: np.ndarray
    """DERIVATION records, of all nodes."""
    best: np.ndarray
    """int32: those of the goal, best first."""


class _KBestWorkspace(NamedTuple):
    nodes: np.ndarray
    """_NODE_STATE records."""
    next_edges: np.ndarray
    """int32: for each edge, the next edge with the same head."""
    derivations: np.ndarray
    listed: np.ndarray
    """A hash table of the translations that each node has listed."""


@inline_helper
def join_hashes(word_hash: int, power: int, next_hash: int, next_power: int) -> tuple[int, int]:
    """The hash and the power of two sequences of words, one after the other.

    The hash reads the words as the digits of a number in HASH_BASE, modulo 2⁶⁴. The power is the base raised to the
    number of words. So the empty sequence has the hash 0 and the power 1.
    """
    return wrapping_multiply(word_hash, next_power) + next_hash, wrapping_multiply(power, next_power)


def rank_derivations(graph: Hypergraph, count: int, distinct: bool) -> RankedDerivations:
    """Up to `count` derivations of the goal, which with `distinct` all have different words."""
    nodes, next_edges = np.empty(graph.node_count, _NODE_STATE), np.empty(len(graph.edges), np.int32)
    best, room = np.empty(count, np.int32), _ROOM_PER_DERIVATION * min(count, _MOST_DERIVATIONS_AT_FIRST)
    while True:
        derivations = np.empty(len(nodes) + 2 * len(next_edges) + 4 * room, DERIVATION)
        workspace = _KBestWorkspace(nodes, next_edges, derivations, new_table(room if distinct else 0))
        if found := _lazy_kbest(graph, workspace, distinct, best):
            return RankedDerivations(derivations, best[:found])
        room *= 4


@kernel
def _lazy_kbest(graph: Hypergraph, workspace: _KBestWorkspace, distinct: bool, best: np.ndarray) -> int:
    """Fill `best` as far as there are derivations, and return how far that is; 0 if the workspace is too small."""
    nodes, next_edges, derivations, listed = workspace
    _viterbi(graph, nodes, next_edges, derivations)
    node = best[0] = goal = len(nodes) - 1
    found, used, listed_count = 1, len(nodes), 0
    while found < len(best):  # each turn tries to find the next derivation of `node`
        if used + len(next_edges) + 2 > len(derivations) or 2 * (listed_count + 2) > len(listed):
            return 0
        state = nodes[node]
        if state.last_popped != NONE:
            tail = _tail_to_advance(graph, derivations, to_int64(state.last_popped))
            if tail != NONE:
                nodes[tail].caller, node = node, tail
                continue
            if distinct and state.last_popped == node:
                listed_count += _list_if_new(listed, derivations, node, node)
            used = _push_neighbours(graph, nodes, next_edges, derivations, used, node)
        state.last_popped = popped = to_int64(state.candidates)
        if popped != NONE:
            left, right = to_int64(derivations[popped].left), to_int64(derivations[popped].right)
            state.candidates = _merge_heaps(derivations, left, right)
            _count_and_hash(graph, derivations, popped)
            if distinct and not _list_if_new(listed, derivations, node, popped):
                continue
            listed_count += distinct
        derivations[state.last_listed].next_best = popped
        state.last_listed = popped
        if node != goal:
            node = to_int64(state.caller)
        elif popped == NONE:
            break
        else:
            best[found] = popped
            found += 1
    return found


@inline_helper
def _list_if_new(listed: np.ndarray, derivations: np.ndarray, node: int, index: int) -> bool:
    """Note that a node has a derivation's words. Returns whether they were new to it."""
    return find_or_add(listed, combine(derivations[index].word_hash, node), index) == index


@helper
def _viterbi(graph: Hypergraph, nodes: np.ndarray, next_edges: np.ndarray, derivations: np.ndarray) -> None:
    """Link each node's edges, and make its best derivation."""
    for node in range(len(nodes)):
        nodes[node].untried_edge = nodes[node].candidates = NONE
        nodes[node].last_listed = nodes[node].last_popped = node
    for edge in range(len(next_edges) - 1, -1, -1):
        head = nodes[graph.edges[edge].head]
        next_edges[edge], head.untried_edge = head.untried_edge, edge
    for node in range(len(nodes)):
        edge = best_edge = nodes[node].untried_edge
        best_score = -np.inf
        while edge != NONE:
            score = _score(graph, derivations, edge, graph.edges[edge].first_tail, graph.edges[edge].second_tail)
            if score > best_score:
                best_edge, best_score = edge, score
            edge = next_edges[edge]
        winner = graph.edges[best_edge]
        _initialise(derivations[node], best_edge, winner.first_tail, winner.second_tail, best_score)
        _count_and_hash(graph, derivations, node)


@inline_helper
def _may_advance_first(graph: Hypergraph, derivation: np.record) -> bool:
    """The first tail advances only while the second is at its best, so that each pair is reached once."""
    return derivation.first_tail != NONE and derivation.second_tail == graph.edges[derivation.edge].second_tail


@inline_helper
def _tail_to_advance(graph: Hypergraph, derivations: np.ndarray, index: int) -> int:
    """A tail node whose next derivation must be found before this derivation's neighbours can be made, or NONE."""
    derivation = derivations[index]
    if _may_advance_first(graph, derivation) and derivations[derivation.first_tail].next_best == _NOT_YET_KNOWN:
        return graph.edges[derivation.edge].first_tail
    if derivation.second_tail != NONE and derivations[derivation.second_tail].next_best == _NOT_YET_KNOWN:
        return graph.edges[derivation.edge].second_tail
    return NONE


@helper
def _push_neighbours(
    graph: Hypergraph, nodes: np.ndarray, next_edges: np.ndarray, derivations: np.ndarray, used: int, node: int
) -> int:
    """Make candidates of the neighbours of the one last popped and, the first time, of the node's other edges.

    They are written after the first `used` derivations. Returns the new number in use.
    """
    state = nodes[node]
    popped, first_new = derivations[state.last_popped], used
    while state.untried_edge != NONE:
        edge = graph.edges[state.untried_edge]
        if state.untried_edge != popped.edge:
            _initialise(derivations[used], state.untried_edge, edge.first_tail, edge.second_tail, 0.0)
            used += 1
        state.untried_edge = next_edges[state.untried_edge]
    if _may_advance_first(graph, popped) and derivations[popped.first_tail].next_best != NONE:
        _initialise(derivations[used], popped.edge, derivations[popped.first_tail].next_best, popped.second_tail, 0.0)
        used += 1
    if popped.second_tail != NONE and derivations[popped.second_tail].next_best != NONE:
        _initialise(derivations[used], popped.edge, popped.first_tail, derivations[popped.second_tail].next_best, 0.0)
        used += 1
    for index in range(first_new, used):
        candidate = derivations[index]
        candidate.score = _score(graph, derivations, candidate.edge, candidate.first_tail, candidate.second_tail)
        state.candidates = _merge_heaps(derivations, to_int64(state.candidates), index)
    return used


@inline_helper
def _score(graph: Hypergraph, derivations: np.ndarray, edge: int, first_tail: int, second_tail: int) -> float:
    score = np.float64(graph.edges[edge].score)
    if first_tail != NONE:
        score += derivations[first_tail].score
    if second_tail != NONE:
        score += derivations[second_tail].score
    return score


@inline_helper
def _initialise(derivation: np.record, edge: int, first_tail: int, second_tail: int, score: float) -> None:
    derivation.edge, derivation.score = edge, score
    derivation.first_tail, derivation.second_tail = first_tail, second_tail
    derivation.next_best, derivation.left, derivation.right = _NOT_YET_KNOWN, NONE, NONE


@inline_helper
def subderivation(derivation: np.record, nonterminal: int) -> int:
    """The derivation that fills a nonterminal."""
    return derivation.first_tail if nonterminal == FIRST_NONTERMINAL else derivation.second_tail


@helper
def _count_and_hash(graph: Hypergraph, derivations: np.ndarray, index: int) -> None:
    """Work out a derivation's word count, edge count and hash from those of its tails."""
    derivation, options = derivations[index], graph.options
    option = graph.edges[derivation.edge].option
    start = options.symbol_offsets[option]
    appends = derivation.first_tail != NONE and appends_to_tail(options, option)
    word_hash, power, word_count, edge_count = 0, 1, 0, 1
    for position in range(start - appends, options.symbol_offsets[option + 1]):
        symbol = options.symbols[position] if position >= start else FIRST_NONTERMINAL
        if symbol >= 0:
            word_hash, power = join_hashes(word_hash, power, mix(symbol + 1), HASH_BASE)
            word_count += 1
        else:
            tail = derivations[subderivation(derivation, symbol)]
            word_hash, power = join_hashes(word_hash, power, tail.word_hash, tail.hash_power)
            word_count, edge_count = word_count + tail.word_count, edge_count + tail.edge_count
    derivation.word_hash, derivation.hash_power = word_hash, power
    derivation.word_count, derivation.edge_count = word_count, edge_count


@helper
def _merge_heaps(derivations: np.ndarray, one: int, other: int) -> int:
    """Merge two skew heaps, given by their roots, and return the new root."""
    root = parent = NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and derivations[other].score > derivations[one].score):
            one, other = other, one
        if parent == NONE:
            root = one
        else:
            derivations[parent].left = one
        if other == NONE:
            break
        parent, one = one, derivations[one].right
        derivations[parent].right = derivations[parent].left
    return root
