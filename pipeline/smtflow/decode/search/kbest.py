"""The k best derivations of a hypergraph, found lazily (Huang and Chiang 2005, algorithm 3) and without recursion.

A derivation is an edge and a derivation of each of its tails. Each node keeps the derivations found so far as a linked
list, best first, and its candidates for the next place as a skew heap. Derivation `n` is the best one of node `n`.
For distinct translations, a node skips a derivation whose words it has listed before, which leaves the list exact.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.digests import BASE, join_digests
from smtflow.decode.search.hypergraph import Hypergraph, tail_leads
from smtflow.kernels.hashing import combine, find_or_add, mix, new_table
from smtflow.kernels.jit import helper, inline_helper, kernel

NONE = -1
_UNDECIDED = -2
_ROOM_FOR_EACH, _USUAL_COUNT = 16, 10_000

DERIVATION = np.dtype(
    [
        ("score", np.float64),
        ("digest", np.int64),  # of its words, as in digests.py
        ("shift", np.int64),
        ("edge", np.int32),
        ("first", np.int32),  # the derivations of the edge's tails
        ("second", np.int32),
        ("length", np.int32),  # in words
        ("size", np.int32),  # in edges
        ("next", np.int32),  # the next best of its node
        ("left", np.int32),  # its children in the heap, while it is a candidate
        ("right", np.int32),
    ],
    align=True,
)
_NODE_STATE = np.dtype(
    [
        ("first_edge", np.int32),  # of a list, through `next_edges`, of those that have no candidate yet
        ("last", np.int32),  # the last derivation listed
        ("taken", np.int32),  # the last candidate taken, until its neighbours have been made candidates
        ("heap", np.int32),
        ("caller", np.int32),  # the node that waits for this one's next derivation
    ]
)


class Ranking(NamedTuple):
    derivations: np.ndarray
    """DERIVATION records."""
    best: np.ndarray
    """int32: those of the goal, best first."""


class _Lists(NamedTuple):
    nodes: np.ndarray
    next_edges: np.ndarray
    derivations: np.ndarray
    seen: np.ndarray
    """A hash table of each node's listed translations."""


def rank_derivations(graph: Hypergraph, count: int, distinct: bool) -> Ranking:
    """Up to `count` derivations of the goal."""
    nodes, next_edges = np.empty(graph.node_count, _NODE_STATE), np.empty(len(graph.edges), np.int32)
    best, room = np.empty(count, np.int32), _ROOM_FOR_EACH * min(count, _USUAL_COUNT)
    while True:
        derivations = np.empty(len(nodes) + 2 * len(next_edges) + 4 * room, DERIVATION)
        lists = _Lists(nodes, next_edges, derivations, new_table(room if distinct else 0))
        if found := _rank(graph, lists, distinct, best):
            return Ranking(derivations, best[:found])
        room *= 4


@kernel
def _rank(graph: Hypergraph, lists: _Lists, distinct: bool, best: np.ndarray) -> int:
    """Fill `best` as far as there are derivations, and return how far that is; 0 if room ran out."""
    nodes, next_edges, derivations, seen = lists
    _find_best(graph, nodes, next_edges, derivations)
    node = best[0] = goal = len(nodes) - 1
    found, used, seen_count = 1, len(nodes), 0
    while found < len(best):
        if used + len(next_edges) + 2 > len(derivations) or 2 * (seen_count + 2) > len(seen):
            return 0
        state = nodes[node]
        if state.taken != NONE:
            tail = _undecided_tail(graph, derivations, state.taken + 0)
            if tail != NONE:
                nodes[tail].caller, node = node, tail
                continue
            if distinct and state.taken == node:
                seen_count += _is_new(seen, derivations, node, node)
            used = _add_candidates(graph, nodes, next_edges, derivations, used, node)
        state.taken = candidate = state.heap + 0
        if candidate != NONE:
            state.heap = _merge(derivations, derivations[candidate].left + 0, derivations[candidate].right + 0)
            _measure(graph, derivations, candidate)
            if distinct and not _is_new(seen, derivations, node, candidate):
                continue
            seen_count += distinct
        derivations[state.last].next = candidate
        state.last = candidate
        if node != goal:
            node = state.caller + 0
        elif candidate == NONE:
            break
        else:
            best[found] = candidate
            found += 1
    return found


@inline_helper
def _is_new(seen: np.ndarray, derivations: np.ndarray, node: int, index: int) -> bool:
    return find_or_add(seen, combine(derivations[index].digest, node), index) == index


@helper
def _find_best(graph: Hypergraph, nodes: np.ndarray, next_edges: np.ndarray, derivations: np.ndarray) -> None:
    for node in range(len(nodes)):
        nodes[node].first_edge = nodes[node].heap = NONE
        nodes[node].last = nodes[node].taken = node
    for edge in range(len(next_edges) - 1, -1, -1):
        head = nodes[graph.edges[edge].head]
        next_edges[edge], head.first_edge = head.first_edge, edge
    for node in range(len(nodes)):
        edge = best_edge = nodes[node].first_edge
        best_score = -np.inf
        while edge != NONE:
            score = _score(graph, derivations, edge, graph.edges[edge].first_tail, graph.edges[edge].second_tail)
            if score > best_score:
                best_edge, best_score = edge, score
            edge = next_edges[edge]
        winner = graph.edges[best_edge]
        _start(derivations[node], best_edge, winner.first_tail, winner.second_tail, best_score)
        _measure(graph, derivations, node)


@inline_helper
def _may_advance_first(graph: Hypergraph, derivation: np.record) -> bool:
    """The first tail advances only while the second is at its best, so that each pair is reached once."""
    return derivation.first != NONE and derivation.second == graph.edges[derivation.edge].second_tail


@inline_helper
def _undecided_tail(graph: Hypergraph, derivations: np.ndarray, index: int) -> int:
    """A tail whose next derivation must be found before this one's neighbours can be made."""
    derivation = derivations[index]
    if _may_advance_first(graph, derivation) and derivations[derivation.first].next == _UNDECIDED:
        return graph.edges[derivation.edge].first_tail
    if derivation.second != NONE and derivations[derivation.second].next == _UNDECIDED:
        return graph.edges[derivation.edge].second_tail
    return NONE


@helper
def _add_candidates(
    graph: Hypergraph, nodes: np.ndarray, next_edges: np.ndarray, derivations: np.ndarray, used: int, node: int
) -> int:
    """Offer the neighbours of the candidate last taken and, the first time, the best of each other edge."""
    state = nodes[node]
    taken = derivations[state.taken]
    first_new = used
    while state.first_edge != NONE:
        edge = graph.edges[state.first_edge]
        if state.first_edge != taken.edge:
            _start(derivations[used], state.first_edge, edge.first_tail, edge.second_tail, 0.0)
            used += 1
        state.first_edge = next_edges[state.first_edge]
    if _may_advance_first(graph, taken) and derivations[taken.first].next != NONE:
        _start(derivations[used], taken.edge, derivations[taken.first].next, taken.second, 0.0)
        used += 1
    if taken.second != NONE and derivations[taken.second].next != NONE:
        _start(derivations[used], taken.edge, taken.first, derivations[taken.second].next, 0.0)
        used += 1
    for index in range(first_new, used):
        candidate = derivations[index]
        candidate.score = _score(graph, derivations, candidate.edge, candidate.first, candidate.second)
        state.heap = _merge(derivations, state.heap + 0, index)
    return used


@inline_helper
def _score(graph: Hypergraph, derivations: np.ndarray, edge: int, first: int, second: int) -> float:
    score = np.float64(graph.edges[edge].score)
    if first != NONE:
        score += derivations[first].score
    if second != NONE:
        score += derivations[second].score
    return score


@inline_helper
def _start(derivation: np.record, edge: int, first: int, second: int, score: float) -> None:
    derivation.edge, derivation.first, derivation.second, derivation.score = edge, first, second, score
    derivation.next, derivation.left, derivation.right = _UNDECIDED, NONE, NONE


@helper
def _measure(graph: Hypergraph, derivations: np.ndarray, index: int) -> None:
    """Work out a derivation's length, size and digest from those of its parts."""
    derivation, options = derivations[index], graph.options
    option = graph.edges[derivation.edge].option
    start = options.symbol_offsets[option]
    leads = derivation.first != NONE and tail_leads(options, option)
    digest, shift, length, size = 0, 1, 0, 1
    for position in range(start - leads, options.symbol_offsets[option + 1]):
        symbol = options.symbols[position] if position >= start else -1
        if symbol >= 0:
            digest, shift = join_digests(digest, shift, mix(symbol + 1), BASE)
            length += 1
        else:
            part = derivations[derivation.first if symbol == -1 else derivation.second]
            digest, shift = join_digests(digest, shift, part.digest, part.shift)
            length, size = length + part.length, size + part.size
    derivation.digest, derivation.shift, derivation.length, derivation.size = digest, shift, length, size


@helper
def _merge(derivations: np.ndarray, one: int, other: int) -> int:
    """Merge two skew heaps and return the root."""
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
