"""Filling a sentence's chart by cube pruning (Chiang 2007, section 5.3).

A match is a cube: its rules by the items of its first gap by those of its second, each sorted best first. The corners
of a cell's cubes start in one heap. The best candidate is taken and its neighbours are offered, up to the pop limit.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.chart.matching import CELL, FIRST_GAP, GROUP, NO_CELL, SECOND_GAP, span_of
from smtflow.decode.chart.records import Chart, Model
from smtflow.decode.chart.rescoring import note_words, rescore_glue
from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.search.beam import Beam, Items, Limits, add_edges, admit, has_room, keep_best, tail_scores
from smtflow.decode.search.hypergraph import NO_TAIL
from smtflow.kernels.hashing import pair_key
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.fragments import CLOSED, EMPTY, append_fragment, append_word
from smtflow.lm.query import NO_CONTEXT
from smtflow.text.markers import BEGIN_WORD

NEIGHBOURS = 3


class Progress(NamedTuple):
    matches: int
    items: int
    edges: int


@kernel
def fill_chart(
    model: Model, neural: Neural | None, limits: Limits, chart: Chart, items: Items, beam: Beam, done: Progress
) -> Progress:
    """Go on from `done` until all matches are used, or until the next cell might not fit."""
    start, item_count, edge_count = done
    while start < len(chart.matches) and has_room(items, edge_count, limits):
        cell, end = chart.matches[start, CELL] + 0, start + 1
        while end < len(chart.matches) and chart.matches[end, CELL] == cell:
            end += 1
        admitted, sets = _search_cubes(model, neural, limits, chart, items, beam, start, end)
        chart.cells[cell, 0] = item_count
        chart.cells[cell, 1] = item_count = keep_best(beam, sets, limits, items, item_count)
        span_start, span_end = span_of(cell, chart.widest)
        edge_count = add_edges(beam, admitted, limits, items, edge_count, (span_start - 1, span_end - 1))
        start = end
    return Progress(start, item_count, edge_count)


@helper
def _search_cubes(
    model: Model, neural: Neural | None, limits: Limits, chart: Chart, items: Items, beam: Beam, start: int, end: int
) -> tuple[int, int]:
    """Admit the best candidates of one cell's matches. Returns their number, and that of the sets of rivals."""
    made = scored = size = admitted = sets = 0
    for match in range(start, end):
        row = chart.matches[match]
        first, second = _best_item(chart, row[FIRST_GAP]), _best_item(chart, row[SECOND_GAP])
        made = _make(beam, made, match, model.group_offsets[row[GROUP]], first, second)
    best = -np.inf
    while admitted < limits.candidates:
        while scored < made:
            size = heap_push(beam.priorities, beam.heap, size, _score(model, items, beam, scored), scored)
            scored += 1
        if size == 0 or beam.priorities[0] < best - limits.width:
            break
        index, best = beam.heap[0], max(best, beam.priorities[0])
        size = heap_pop(beam.priorities, beam.heap, size)
        if neural is not None:
            if span_of(chart.matches[start, CELL] + 0, chart.widest)[0] == 0:
                rescore_glue(model, neural, chart, items, beam, index)
            else:
                note_words(model, neural, items, beam, index)
        sets = admit(beam, index, admitted, sets, end == len(chart.matches))
        admitted += 1
        made = _make_neighbours(model, chart, beam, index, made)
    return admitted, sets


@inline_helper
def _best_item(chart: Chart, cell: int) -> int:
    return NO_TAIL if cell == NO_CELL else chart.cells[cell, 0]


@inline_helper
def _make(beam: Beam, made: int, match: int, option: int, first: int, second: int) -> int:
    candidate = beam.candidates[made]
    candidate.match, candidate.option, candidate.first, candidate.second = match, option, first, second
    return made + 1


@inline_helper
def _make_neighbours(model: Model, chart: Chart, beam: Beam, index: int, made: int) -> int:
    """A side of the cube advances only while the later ones are at their best, so that no candidate is made twice."""
    taken = beam.candidates[index]
    match, option, first, second = taken.match + 0, taken.option + 0, taken.first + 0, taken.second + 0
    row = chart.matches[match]
    if second != NO_TAIL and second + 1 < chart.cells[row[SECOND_GAP], 1]:
        made = _make(beam, made, match, option, first, second + 1)
    if second == _best_item(chart, row[SECOND_GAP]):
        if first != NO_TAIL and first + 1 < chart.cells[row[FIRST_GAP], 1]:
            made = _make(beam, made, match, option, first + 1, second)
        if first == _best_item(chart, row[FIRST_GAP]) and option + 1 < model.group_offsets[row[GROUP] + 1]:
            made = _make(beam, made, match, option + 1, first, second)
    return made


@inline_helper
def _score(model: Model, items: Items, beam: Beam, index: int) -> float:
    """Work out a candidate's score and state."""
    candidate = beam.candidates[index]
    score = model.scores[candidate.option] + tail_scores(items, candidate)
    for lm in range(len(model.tables)):
        tables, total, left, right = model.tables[lm], 0.0, EMPTY, NO_CONTEXT
        for position in range(model.symbol_offsets[candidate.option], model.symbol_offsets[candidate.option + 1]):
            symbol = model.symbols[lm, position]
            if symbol == BEGIN_WORD:
                change, left, right = 0.0, CLOSED, tables.begin_state
            elif symbol >= 0:
                change, left, right = append_word(tables, left, right, symbol)
            else:
                state = items.states[candidate.first if symbol == -1 else candidate.second, lm]
                change, left, right = append_fragment(tables, left, right, state >> 32, state & 0xFFFFFFFF)
            total += change
        beam.states[index, lm] = pair_key(left, right)
        score += model.lm_weights[lm] * total
    candidate.score = score
    return score
