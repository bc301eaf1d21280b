"""The items of the chart and tree searches, which are the nodes of their hypergraphs.

An item is an equivalence class that has survived pruning (see `beam.py`). Later hypotheses build on any earlier item,
so all of a sentence's items are kept, with their states. The phrase search needs only its last few stacks.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.beam import PRUNED, Beam, BeamLimits, enqueue, head_node, prune, recombine, reset
from smtflow.decode.search.hypergraph import EDGE, NO_TAIL, add_edge
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper

RULE_APPLICATION = np.dtype(
    [
        ("score", np.float64),  # with the scores of its tails
        ("match", np.int32),  # in the chart, where its rule matched
        ("option", np.int32),
        ("first_tail", np.int32),  # the items that it builds on, or NO_TAIL
        ("second_tail", np.int32),
        ("equivalence_class", np.int32),
    ],
    align=True,
)
"""A hypothesis of these searches."""

_INITIAL_EDGES = 1 << 17


class NewHypotheses(NamedTuple):
    """The hypotheses that are built for one chart cell or bin."""

    hypotheses: np.ndarray
    """RULE_APPLICATION records."""
    states: np.ndarray
    """int64 (hypotheses, state size). What the columns mean is up to the search."""
    in_beam: np.ndarray
    """int64 (pop limit): those that were added to the beam, in that order."""
    beam: Beam

    @classmethod
    def empty(cls, capacity: int, limits: BeamLimits, state_size: int) -> "NewHypotheses":
        states, in_beam = np.zeros((capacity, state_size), np.int64), np.empty(limits.pop_limit, np.int64)
        return cls(np.empty(capacity, RULE_APPLICATION), states, in_beam, Beam.empty(limits.pop_limit))


class Items(NamedTuple):
    """One sentence's items and edges. The items of a cell or bin are consecutive, best first."""

    best: np.ndarray
    """The best RULE_APPLICATION of each item, which gives it its score."""
    states: np.ndarray
    edges: np.ndarray

    @classmethod
    def empty(cls, limits: BeamLimits, state_size: int) -> "Items":
        room = _INITIAL_EDGES + limits.pop_limit
        return cls(np.empty(room, RULE_APPLICATION), np.empty((room, state_size), np.int64), np.empty(room, EDGE))

    def enlarged(self) -> "Items":
        return Items(*map(doubled, self))


def doubled(array: np.ndarray) -> np.ndarray:
    """A copy with as many more rows, which are not initialised."""
    larger = np.empty((2 * len(array), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


@inline_helper
def has_room(items: Items, edge_count: int, limits: BeamLimits) -> bool:
    """Whether another cell or bin fits. There are never more items than edges."""
    return edge_count + limits.pop_limit <= len(items.edges)


@inline_helper
def tail_scores(items: Items, hypothesis: np.record) -> float:
    score = 0.0 if hypothesis.first_tail == NO_TAIL else items.best[hypothesis.first_tail].score
    return score if hypothesis.second_tail == NO_TAIL else score + items.best[hypothesis.second_tail].score


@inline_helper
def add_to_beam(new: NewHypotheses, index: int, added: int, class_count: int, is_goal: bool) -> int:
    """Add a hypothesis after the `added` that the beam has, and return the new number of classes.

    Nothing follows the goal, so there all hypotheses recombine.
    """
    state_key = 0
    for column in range(0 if is_goal else new.states.shape[1]):
        state_key = combine(state_key, new.states[index, column])
    new.in_beam[added] = index
    return recombine(new.beam, class_count, new.hypotheses, index, state_key)


@helper
def store_items(new: NewHypotheses, class_count: int, limits: BeamLimits, items: Items, item_count: int) -> int:
    """Prune the beam, store its survivors after the first `item_count` items, and return the new number of items."""
    beam = new.beam
    for number in range(class_count):
        enqueue(beam, number, number, new.hypotheses[beam.classes[number].best].score)
    for rank in range(prune(beam, class_count, limits)):
        survivor = beam.classes[beam.survivors[rank]]
        survivor.node = item_count
        items.best[item_count] = new.hypotheses[survivor.best]
        for column in range(items.states.shape[1]):
            items.states[item_count, column] = new.states[survivor.best, column]
        item_count += 1
    reset(beam, class_count)
    return item_count


@helper
def store_edges(
    new: NewHypotheses, added: int, limits: BeamLimits, items: Items, edge_count: int, span: tuple[int, int]
) -> int:
    """Store the edges into the items that `store_items` has just made, and return the new number of edges."""
    for index in new.in_beam[:added]:
        head = to_int64(head_node(new.beam, limits, new.hypotheses, index))
        if head != PRUNED:
            hypothesis = new.hypotheses[index]
            tails = to_int64(hypothesis.first_tail), to_int64(hypothesis.second_tail)
            score = hypothesis.score - tail_scores(items, hypothesis)
            edge_count = add_edge(items.edges, edge_count, head, tails, to_int64(hypothesis.option), score, span)
    return edge_count
