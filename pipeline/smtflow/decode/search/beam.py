"""Hypothesis recombination and pruning (Koehn, Statistical Machine Translation, 2010, section 6.2), for every search.

A *beam* is the set of hypotheses that compete with each other: a stack of the phrase search, a cell of the chart, or a
bin of the tree search. A search fills one beam at a time, in four steps:

1. `recombine` each new hypothesis. Those with the same state form an *equivalence class*, led by the best of them.
2. `enqueue` each class, with the priority by which it is to be pruned.
3. `prune` the classes. The search gives each survivor a node of the hypergraph, with an edge for each hypothesis.
4. `reset` the beam.

The hypotheses are an array of the search's own records, which need only the fields `score` and `equivalence_class`.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.settings import SearchSettings
from smtflow.kernels.hashing import MISSING, new_table, row_of
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import inline_helper

PRUNED = -1

EQUIVALENCE_CLASS = np.dtype(
    [
        ("best", np.int32),  # its best hypothesis
        ("table_row", np.int32),  # of its state in `Beam.state_table`
        ("node", np.int32),  # PRUNED, until the search gives it a node
    ]
)


class BeamLimits(NamedTuple):
    pop_limit: int
    """The most hypotheses that cube pruning adds to a beam."""
    stack_size: int
    """Histogram pruning: the most classes that survive."""
    width: float
    """Threshold pruning: how far the priority of a survivor may be below the best."""
    keeps_recombined: bool
    """Whether hypotheses that lost a recombination get edges too, which n-best lists need."""

    @classmethod
    def of(cls, search: SearchSettings, keeps_recombined: bool) -> "BeamLimits":
        return cls(search.pop_limit, search.stack_size, search.beam_width, keeps_recombined)


class Beam(NamedTuple):
    """The workspace for one beam at a time."""

    classes: np.ndarray
    """EQUIVALENCE_CLASS records, in the order in which they arose."""
    state_table: np.ndarray
    """A hash table from the key of a state to its class."""
    priorities: np.ndarray
    queue: np.ndarray
    """With `priorities`, a heap of classes that has the best on top."""
    survivors: np.ndarray
    """int64: the classes that `prune` has kept, best first."""

    @classmethod
    def empty(cls, capacity: int) -> "Beam":
        """For beams that are given at most `capacity` hypotheses."""
        queue, survivors = np.empty(capacity, np.int64), np.empty(capacity, np.int64)
        return cls(np.empty(capacity, EQUIVALENCE_CLASS), new_table(capacity), np.empty(capacity), queue, survivors)


@inline_helper
def recombine(beam: Beam, class_count: int, hypotheses: np.ndarray, index: int, state_key: int) -> int:
    """Put `hypotheses[index]` in the class of its state, and return the new number of classes.

    `state_key` is a 64-bit hash of all that the scores of later steps depend on.
    """
    table = beam.state_table
    row = row_of(table, state_key)
    if table[row, 1] == MISSING:
        table[row, 0], table[row, 1] = state_key, class_count
        added = beam.classes[class_count]
        added.best, added.table_row, added.node = index, row, PRUNED
        hypotheses[index].equivalence_class = class_count
        return class_count + 1
    hypotheses[index].equivalence_class = table[row, 1]
    lead_if_best(beam, hypotheses, index)
    return class_count


@inline_helper
def lead_if_best(beam: Beam, hypotheses: np.ndarray, index: int) -> None:
    """Make a hypothesis the best of its class, if it scores higher than the present one."""
    its_class = beam.classes[hypotheses[index].equivalence_class]
    if hypotheses[index].score > hypotheses[its_class.best].score:
        its_class.best = index


@inline_helper
def enqueue(beam: Beam, queued: int, equivalence_class: int, priority: float) -> int:
    """Add a class to the `queued` that wait for `prune`, and return their new number."""
    return heap_push(beam.priorities, beam.queue, queued, priority, equivalence_class)


@inline_helper
def prune(beam: Beam, queued: int, limits: BeamLimits) -> int:
    """Fill `beam.survivors` from the queue, which is used up, and return their number."""
    kept, threshold = 0, beam.priorities[0] - limits.width
    while queued > 0 and kept < limits.stack_size and (kept == 0 or beam.priorities[0] >= threshold):
        beam.survivors[kept] = beam.queue[0]
        queued, kept = heap_pop(beam.priorities, beam.queue, queued), kept + 1
    return kept


@inline_helper
def head_node(beam: Beam, limits: BeamLimits, hypotheses: np.ndarray, index: int) -> int:
    """The node into which a hypothesis has an edge, or PRUNED if it gets none."""
    its_class = beam.classes[hypotheses[index].equivalence_class]
    return its_class.node if limits.keeps_recombined or its_class.best == index else PRUNED


@inline_helper
def reset(beam: Beam, class_count: int) -> None:
    """Forget the states, so that the next beam can be filled."""
    for number in range(class_count):
        beam.state_table[beam.classes[number].table_row, 1] = MISSING
