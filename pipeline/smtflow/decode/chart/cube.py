"""Filling a sentence's chart by cube pruning (Chiang 2007, section 5.3).

A match is a cube: its rules by the items of its first gap by those of its second, each sorted best first. The corners
of a cell's cubes start in one heap. The best candidate is taken and its neighbours are offered, up to the pop limit.
Candidates whose language model states are equal become one item, which is a node of the hypergraph.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.hashing import MISSING, combine, row_of
from smtflow.core.heap import heap_pop, heap_push
from smtflow.core.jit import inline_step, kernel, step
from smtflow.decode.chart.matching import CELL, FIRST_GAP, GROUP, NO_CELL, SECOND_GAP, span_of
from smtflow.decode.hypergraph import NO_TAIL, add_edge
from smtflow.lm.fragments import CLOSED, EMPTY, append_fragment, append_word
from smtflow.lm.query import BEGIN_WORD, NO_CONTEXT, NgramTables

CANDIDATE = np.dtype(
    [
        ("score", np.float64),
        ("match", np.int32),
        ("option", np.int32),
        ("first", np.int32),  # the items in its gaps
        ("second", np.int32),
        ("rival", np.int32),  # once taken: the set of those with its states
    ],
    align=True,
)
RIVALS = np.dtype([("best", np.int32), ("row", np.int32), ("item", np.int32)])

_NO_ITEM = -1


class Scoring(NamedTuple):
    """A batch's options under one set of weights."""

    group_offsets: np.ndarray
    scores: np.ndarray
    """float64: each option's weighted features, without the language models."""
    symbol_offsets: np.ndarray
    symbols: np.ndarray
    """int32 (models, symbols): gaps, and words as each n-gram model's ids, with `<s>` and `</s>`."""
    weights: np.ndarray
    """float64: those of the n-gram models."""


class Limits(NamedTuple):
    pops: int
    items: int
    beam: float
    """How far below a cell's best score an item may be."""
    alternatives: bool


class Chart(NamedTuple):
    """A cell's items are `cells[cell, 0]:cells[cell, 1]`, best first."""

    cells: np.ndarray
    scores: np.ndarray
    states: np.ndarray
    """int32 (items, models, 2): left and right states."""
    edges: np.ndarray


class Scratch(NamedTuple):
    """For one cell at a time."""

    candidates: np.ndarray
    states: np.ndarray
    priorities: np.ndarray
    heap: np.ndarray
    taken: np.ndarray
    rivals: np.ndarray
    rival_table: np.ndarray


class Progress(NamedTuple):
    matches: int
    items: int
    edges: int


@kernel
def fill_chart(
    matches: np.ndarray,
    widest: int,
    scoring: Scoring,
    models: tuple[NgramTables, ...],
    limits: Limits,
    chart: Chart,
    scratch: Scratch,
    done: Progress,
) -> Progress:
    """Go on from `done` until all matches are used, or until the next cell might not fit in the chart."""
    start, items, edges = done
    while (
        start < len(matches) and items + limits.items <= len(chart.scores) and edges + limits.pops <= len(chart.edges)
    ):
        cell, end = matches[start, CELL], start + 1
        while end < len(matches) and matches[end, CELL] == cell:
            end += 1
        taken, rivals = _take_best(matches, start, end, scoring, models, limits, chart, scratch)
        chart.cells[cell, 0] = items
        chart.cells[cell, 1] = items = _add_items(limits, chart, scratch, rivals, items)
        span_start, span_end = span_of(cell, widest)
        edges = _add_edges(limits, chart, scratch, taken, edges, (span_start - 1, span_end - 1))
        start = end
    return Progress(start, items, edges)


@step
def _take_best(
    matches: np.ndarray,
    start: int,
    end: int,
    scoring: Scoring,
    models: tuple[NgramTables, ...],
    limits: Limits,
    chart: Chart,
    scratch: Scratch,
) -> tuple[int, int]:
    """Search the cubes of one cell. Returns the number of candidates taken, and of the sets of rivals among them."""
    made = scored = size = taken = rivals = 0
    for match in range(start, end):
        first, second = _best_item(chart, matches[match, FIRST_GAP]), _best_item(chart, matches[match, SECOND_GAP])
        made = _make(scratch, made, match, scoring.group_offsets[matches[match, GROUP]], first, second)
    best = -np.inf
    while taken < limits.pops:
        while scored < made:
            size = heap_push(
                scratch.priorities, scratch.heap, size, _score(scoring, models, chart, scratch, scored), scored
            )
            scored += 1
        if size == 0 or scratch.priorities[0] < best - limits.beam:
            break
        index = scratch.taken[taken] = scratch.heap[0]
        size, taken = heap_pop(scratch.priorities, scratch.heap, size), taken + 1
        best = max(best, scratch.candidates[index].score)
        rivals = _recombine(scratch, index, rivals, is_goal=end == len(matches))
        made = _make_neighbours(matches, scoring, chart, scratch, index, made)
    return taken, rivals


@inline_step
def _best_item(chart: Chart, cell: int) -> int:
    return NO_TAIL if cell == NO_CELL else chart.cells[cell, 0]


@inline_step
def _make(scratch: Scratch, made: int, match: int, option: int, first: int, second: int) -> int:
    candidate = scratch.candidates[made]
    candidate.match, candidate.option, candidate.first, candidate.second = match, option, first, second
    return made + 1


@inline_step
def _make_neighbours(
    matches: np.ndarray, scoring: Scoring, chart: Chart, scratch: Scratch, index: int, made: int
) -> int:
    """A side of the cube advances only while the later ones are at their best, so that no candidate is made twice."""
    taken = scratch.candidates[index]
    match, option, first, second = taken.match, taken.option, taken.first, taken.second
    first_cell, second_cell = matches[match, FIRST_GAP], matches[match, SECOND_GAP]
    if second != NO_TAIL and second + 1 < chart.cells[second_cell, 1]:
        made = _make(scratch, made, match, option, first, second + 1)
    if second == _best_item(chart, second_cell):
        if first != NO_TAIL and first + 1 < chart.cells[first_cell, 1]:
            made = _make(scratch, made, match, option, first + 1, second)
        if first == _best_item(chart, first_cell) and option + 1 < scoring.group_offsets[matches[match, GROUP] + 1]:
            made = _make(scratch, made, match, option + 1, first, second)
    return made


@inline_step
def _tail_scores(chart: Chart, candidate: np.record) -> float:
    score = 0.0 if candidate.first == NO_TAIL else chart.scores[candidate.first]
    return score if candidate.second == NO_TAIL else score + chart.scores[candidate.second]


@inline_step
def _score(scoring: Scoring, models: tuple[NgramTables, ...], chart: Chart, scratch: Scratch, index: int) -> float:
    """Work out a candidate's score and states."""
    candidate = scratch.candidates[index]
    score = scoring.scores[candidate.option] + _tail_scores(chart, candidate)
    for model in range(len(models)):
        tables, total, left, right = models[model], 0.0, EMPTY, NO_CONTEXT
        for position in range(scoring.symbol_offsets[candidate.option], scoring.symbol_offsets[candidate.option + 1]):
            symbol = scoring.symbols[model, position]
            if symbol == BEGIN_WORD:
                change, left, right = 0.0, CLOSED, tables.begin_state
            elif symbol >= 0:
                change, left, right = append_word(tables, left, right, symbol)
            else:
                tail = candidate.first if symbol == -1 else candidate.second
                next_left, next_right = chart.states[tail, model, 0] + 0, chart.states[tail, model, 1] + 0
                change, left, right = append_fragment(tables, left, right, next_left, next_right)
            total += change
        scratch.states[index, model, 0], scratch.states[index, model, 1] = left, right
        score += scoring.weights[model] * total
    candidate.score = score
    return score


@inline_step
def _recombine(scratch: Scratch, index: int, rivals: int, is_goal: bool) -> int:
    """Put a candidate among those with its states, and return the new number of such sets."""
    key = 0
    for model in range(0 if is_goal else scratch.states.shape[1]):
        key = combine(key, (scratch.states[index, model, 0] << 32) + scratch.states[index, model, 1])
    table, candidate = scratch.rival_table, scratch.candidates[index]
    row = row_of(table, key)
    if table[row, 1] == MISSING:
        table[row, 0], table[row, 1] = key, rivals
        scratch.rivals[rivals].best, scratch.rivals[rivals].row = index, row
        rivals += 1
    candidate.rival = table[row, 1]
    if candidate.score > scratch.candidates[scratch.rivals[candidate.rival].best].score:
        scratch.rivals[candidate.rival].best = index
    return rivals


@step
def _add_items(limits: Limits, chart: Chart, scratch: Scratch, rivals: int, items: int) -> int:
    """Make an item of each of the best sets of rivals, and return the new number of items."""
    priorities, heap, size = scratch.priorities, scratch.heap, 0
    for rival in range(rivals):
        scratch.rivals[rival].item = _NO_ITEM
        scratch.rival_table[scratch.rivals[rival].row, 1] = MISSING
        size = heap_push(priorities, heap, size, scratch.candidates[scratch.rivals[rival].best].score, rival)
    lowest, end = priorities[0] - limits.beam, items + limits.items
    while size > 0 and items < end and priorities[0] >= lowest:
        kept = scratch.rivals[heap[0]]
        kept.item, chart.scores[items] = items, priorities[0]
        for model in range(chart.states.shape[1]):
            for side in range(2):
                chart.states[items, model, side] = scratch.states[kept.best, model, side]
        size, items = heap_pop(priorities, heap, size), items + 1
    return items


@step
def _add_edges(limits: Limits, chart: Chart, scratch: Scratch, taken: int, edges: int, span: tuple[int, int]) -> int:
    for index in scratch.taken[:taken]:
        candidate = scratch.candidates[index]
        rivals = scratch.rivals[candidate.rival]
        if rivals.item != _NO_ITEM and (limits.alternatives or rivals.best == index):
            score, tails = candidate.score - _tail_scores(chart, candidate), (candidate.first, candidate.second)
            edges = add_edge(chart.edges, edges, rivals.item, tails, candidate.option, score, span)
    return edges
