"""What the chart and tree searches share: turning scored candidates into items and edges of the hypergraph.

Candidates are admitted one beam at a time, a beam being a chart cell or a bin. Those whose states are equal are rivals.
The best sets of rivals each become an item, which is a node of the hypergraph with an edge for each of them.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.hypergraph import EDGE, NO_TAIL, add_edge
from smtflow.decode.settings import SearchSettings
from smtflow.kernels.hashing import MISSING, combine, new_table, row_of
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import helper, inline_helper

CANDIDATE = np.dtype(
    [
        ("score", np.float64),
        ("match", np.int32),
        ("option", np.int32),
        ("first", np.int32),  # the items that it builds on, or NO_TAIL
        ("second", np.int32),
        ("rivals", np.int32),
    ],
    align=True,
)
RIVALS = np.dtype([("best", np.int32), ("row", np.int32), ("item", np.int32)])
NO_ITEM = -1

_USUAL_EDGES = 1 << 17


class Limits(NamedTuple):
    candidates: int
    """The most that are admitted to a beam."""
    items: int
    width: float
    """How far below the best of its beam an item may be."""
    alternatives: bool

    @classmethod
    def of(cls, search: SearchSettings, alternatives: bool) -> "Limits":
        return cls(search.pop_limit, min(search.stack_size, search.pop_limit), search.beam_width, alternatives)


class Beam(NamedTuple):
    """Scratch for one beam at a time."""

    candidates: np.ndarray
    states: np.ndarray
    """int64 (candidates, state size)."""
    priorities: np.ndarray
    """With `heap`, room for a heap of all candidates. `keep_best` overwrites it."""
    heap: np.ndarray
    admitted: np.ndarray
    rivals: np.ndarray
    rival_table: np.ndarray

    @classmethod
    def empty(cls, candidates: int, limits: Limits, state_size: int) -> "Beam":
        return cls(
            np.empty(candidates, CANDIDATE),
            np.zeros((candidates, state_size), np.int64),
            np.empty(candidates, np.float64),
            np.empty(candidates, np.int64),
            np.empty(limits.candidates, np.int64),
            np.empty(limits.candidates, RIVALS),
            new_table(limits.candidates),
        )


class Items(NamedTuple):
    """One sentence's items and edges. The items of a beam are consecutive, best first."""

    best: np.ndarray
    """The best CANDIDATE of each, which gives it its score."""
    states: np.ndarray
    edges: np.ndarray

    @classmethod
    def empty(cls, limits: Limits, state_size: int) -> "Items":
        room = _USUAL_EDGES + limits.candidates
        return cls(np.empty(room, CANDIDATE), np.empty((room, state_size), np.int64), np.empty(room, EDGE))

    def enlarged(self) -> "Items":
        return Items(*map(doubled, self))


def doubled(array: np.ndarray) -> np.ndarray:
    larger = np.empty((2 * len(array), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


@inline_helper
def has_room(items: Items, edge_count: int, limits: Limits) -> bool:
    """Whether another beam fits. There are never more items than edges."""
    return edge_count + limits.candidates <= len(items.edges)


@inline_helper
def tail_scores(items: Items, candidate: np.record) -> float:
    score = 0.0 if candidate.first == NO_TAIL else items.best[candidate.first].score
    return score if candidate.second == NO_TAIL else score + items.best[candidate.second].score


@inline_helper
def admit(beam: Beam, index: int, admitted: int, sets: int, is_goal: bool) -> int:
    """Put a candidate among its rivals, and return the new number of sets. At the goal all are rivals."""
    key = 0
    for column in range(0 if is_goal else beam.states.shape[1]):
        key = combine(key, beam.states[index, column])
    table, candidate = beam.rival_table, beam.candidates[index]
    row = row_of(table, key)
    if table[row, 1] == MISSING:
        table[row, 0], table[row, 1] = key, sets
        beam.rivals[sets].best, beam.rivals[sets].row = index, row
        sets += 1
    beam.admitted[admitted], candidate.rivals = index, table[row, 1]
    if candidate.score > beam.candidates[beam.rivals[candidate.rivals].best].score:
        beam.rivals[candidate.rivals].best = index
    return sets


@helper
def keep_best(beam: Beam, sets: int, limits: Limits, items: Items, count: int) -> int:
    """Make an item of each of the best sets of rivals, after the first `count`, and return the new count."""
    priorities, heap, size = beam.priorities, beam.heap, 0
    for number in range(sets):
        beam.rivals[number].item = NO_ITEM
        beam.rival_table[beam.rivals[number].row, 1] = MISSING
        size = heap_push(priorities, heap, size, beam.candidates[beam.rivals[number].best].score, number)
    lowest, end = priorities[0] - limits.width, count + limits.items
    while size > 0 and count < end and priorities[0] >= lowest:
        kept = beam.rivals[heap[0]]
        kept.item = count
        items.best[count] = beam.candidates[kept.best]
        for column in range(items.states.shape[1]):
            items.states[count, column] = beam.states[kept.best, column]
        size, count = heap_pop(priorities, heap, size), count + 1
    return count


@helper
def add_edges(beam: Beam, admitted: int, limits: Limits, items: Items, count: int, span: tuple[int, int]) -> int:
    """Add the edges into the items just kept, after the first `count`, and return the new count."""
    for index in beam.admitted[:admitted]:
        candidate = beam.candidates[index]
        rivals = beam.rivals[candidate.rivals]
        if rivals.item != NO_ITEM and (limits.alternatives or rivals.best == index):
            score, tails = candidate.score - tail_scores(items, candidate), (candidate.first + 0, candidate.second + 0)
            count = add_edge(items.edges, count, rivals.item + 0, tails, candidate.option + 0, score, span)
    return count
