"""Filling a sentence's chart by cube pruning (Chiang, Hierarchical Phrase-Based Translation, 2007, section 5.3).

Each match is a cube: its rules by the items of its first child by those of its second, each sorted best first. The
corners of a cell's cubes start in one heap. The best hypothesis is popped and its neighbours are pushed, up to the pop
limit. A state has a column for each n-gram model, which packs its left and right states (see `lm/query.py`).

A neural language model would be far too slow if it scored a fragment's first words again in each new context. So in X
cells the first n-gram model is its proxy, and hypotheses recombine only if all their words are the same. The network
scores those words once, from left to right and with their whole context, when a glue rule takes them.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.chart.parsing import CELL, FIRST_CHILD, NO_CELL, OPTION_LIST, SECOND_CHILD, span_of
from smtflow.decode.language_models import WeightedNeuralLm
from smtflow.decode.search.beam import BeamLimits
from smtflow.decode.search.hypergraph import FIRST_NONTERMINAL, NO_TAIL
from smtflow.decode.search.items import (
    Items,
    NewHypotheses,
    add_to_beam,
    has_room,
    store_edges,
    store_items,
    tail_scores,
)
from smtflow.decode.search.kbest import HASH_BASE, join_hashes
from smtflow.kernels.hashing import mix, pair_key
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm import neural_query
from smtflow.lm.query import CLOSED, EMPTY, NO_CONTEXT, NgramTables, append_fragment, append_word, score_word
from smtflow.text.reserved import BEGIN_WORD

CUBE_DIMENSIONS = 3
NEURAL_STATE_COLUMNS = 3
_NEURAL_CONTEXT, _WORD_HASH, _HASH_POWER = range(-NEURAL_STATE_COLUMNS, 0)
"""With a neural model a state ends in the network's context, for glue cells, and a hash of the words, for X cells."""

_FIRST_ITEM, _END_ITEM = range(2)
_ITEM, _POSITION = range(2)
_RIGHT_STATE_BITS = 0xFFFFFFFF


class ChartModel(NamedTuple):
    """A batch's translation options and language models under one set of weights."""

    list_offsets: np.ndarray
    """int64: option list `i` has the options `list_offsets[i]:list_offsets[i + 1]`, best first."""
    scores: np.ndarray
    """float64: each option's weighted stateless features."""
    symbol_offsets: np.ndarray
    symbols: np.ndarray
    """int32 (n-gram models, symbols): nonterminals, and words in each model's ids, `<s>` and `</s>` among them."""
    lms: tuple[NgramTables, ...]
    lm_weights: np.ndarray


class Chart(NamedTuple):
    """A ChartSentence, with the arrays that its search overwrites."""

    matches: np.ndarray
    max_width: int
    cells: np.ndarray
    """int64 (cells, 2): the first item of each cell, and the end of its items."""
    priorities: np.ndarray
    agenda: np.ndarray
    """With `priorities`, the heap of a cell's hypotheses that have not been popped."""
    descent: np.ndarray
    """int64 (max_width + 1, 2): a stack of items and positions in their rules, for reading an item's words."""


class ChartProgress(NamedTuple):
    """How many matches have been used, and how many items and edges have been made."""

    matches: int
    items: int
    edges: int


@kernel
def fill_chart(
    model: ChartModel,
    neural: WeightedNeuralLm | None,
    limits: BeamLimits,
    chart: Chart,
    items: Items,
    new: NewHypotheses,
    done: ChartProgress,
) -> ChartProgress:
    """Go on from `done`, cell by cell, until all matches are used or the next cell might not fit in `items`."""
    start, item_count, edge_count = done
    while start < len(chart.matches) and has_room(items, edge_count, limits):
        cell, end = to_int64(chart.matches[start, CELL]), start + 1
        while end < len(chart.matches) and chart.matches[end, CELL] == cell:
            end += 1
        popped, class_count = _search_cubes(model, neural, limits, chart, items, new, start, end)
        chart.cells[cell, _FIRST_ITEM] = item_count
        chart.cells[cell, _END_ITEM] = item_count = store_items(new, class_count, limits, items, item_count)
        span_start, span_end = span_of(cell, chart.max_width)
        edge_count = store_edges(new, popped, limits, items, edge_count, (span_start - 1, span_end - 1))
        start = end
    return ChartProgress(start, item_count, edge_count)


@helper
def _search_cubes(
    model: ChartModel,
    neural: WeightedNeuralLm | None,
    limits: BeamLimits,
    chart: Chart,
    items: Items,
    new: NewHypotheses,
    start: int,
    end: int,
) -> tuple[int, int]:
    """Fill the beam of the cell that has the matches `start:end`. Returns its numbers of hypotheses and of classes."""
    built = scored = waiting = popped = class_count = 0
    for match in range(start, end):
        row = chart.matches[match]
        first, second = _best_item(chart, row[FIRST_CHILD]), _best_item(chart, row[SECOND_CHILD])
        built = _build(new, built, match, model.list_offsets[row[OPTION_LIST]], first, second)
    best = -np.inf
    while popped < limits.pop_limit:
        while scored < built:
            waiting = heap_push(chart.priorities, chart.agenda, waiting, _score(model, items, new, scored), scored)
            scored += 1
        if waiting == 0 or chart.priorities[0] < best - limits.width:
            break
        index, best = chart.agenda[0], max(best, chart.priorities[0])
        waiting = heap_pop(chart.priorities, chart.agenda, waiting)
        if neural is not None:
            if span_of(to_int64(chart.matches[start, CELL]), chart.max_width)[0] == 0:
                _rescore_glue(model, neural, chart, items, new, index)
            else:
                _hash_words(model, neural, items, new, index)
        class_count = add_to_beam(new, index, popped, class_count, end == len(chart.matches))
        popped += 1
        built = _build_neighbours(model, chart, new, index, built)
    return popped, class_count


@inline_helper
def _best_item(chart: Chart, cell: int) -> int:
    return NO_TAIL if cell == NO_CELL else chart.cells[cell, _FIRST_ITEM]


@inline_helper
def _tail_of(hypothesis: np.record, nonterminal: int) -> int:
    return hypothesis.first_tail if nonterminal == FIRST_NONTERMINAL else hypothesis.second_tail


@inline_helper
def _build(new: NewHypotheses, built: int, match: int, option: int, first_tail: int, second_tail: int) -> int:
    """Write an unscored hypothesis after the first `built`, and return their new number."""
    hypothesis = new.hypotheses[built]
    hypothesis.match, hypothesis.option = match, option
    hypothesis.first_tail, hypothesis.second_tail = first_tail, second_tail
    return built + 1


@inline_helper
def _build_neighbours(model: ChartModel, chart: Chart, new: NewHypotheses, index: int, built: int) -> int:
    """A dimension of the cube advances only while the later ones are at their best, so nothing is built twice."""
    popped = new.hypotheses[index]
    match, option = to_int64(popped.match), to_int64(popped.option)
    first, second = to_int64(popped.first_tail), to_int64(popped.second_tail)
    row = chart.matches[match]
    if second != NO_TAIL and second + 1 < chart.cells[row[SECOND_CHILD], _END_ITEM]:
        built = _build(new, built, match, option, first, second + 1)
    if second == _best_item(chart, row[SECOND_CHILD]):
        if first != NO_TAIL and first + 1 < chart.cells[row[FIRST_CHILD], _END_ITEM]:
            built = _build(new, built, match, option, first + 1, second)
        if first == _best_item(chart, row[FIRST_CHILD]) and option + 1 < model.list_offsets[row[OPTION_LIST] + 1]:
            built = _build(new, built, match, option + 1, first, second)
    return built


@inline_helper
def _score(model: ChartModel, items: Items, new: NewHypotheses, index: int) -> float:
    """Set a hypothesis's score and n-gram states, and return the score."""
    hypothesis = new.hypotheses[index]
    score = model.scores[hypothesis.option] + tail_scores(items, hypothesis)
    for lm in range(len(model.lms)):
        tables, total, left, right = model.lms[lm], 0.0, EMPTY, NO_CONTEXT
        for position in range(model.symbol_offsets[hypothesis.option], model.symbol_offsets[hypothesis.option + 1]):
            symbol = model.symbols[lm, position]
            if symbol == BEGIN_WORD:
                change, left, right = 0.0, CLOSED, tables.begin_state
            elif symbol >= 0:
                change, left, right = append_word(tables, left, right, symbol)
            else:
                state = items.states[_tail_of(hypothesis, symbol), lm]
                change, left, right = append_fragment(tables, left, right, state >> 32, state & _RIGHT_STATE_BITS)
            total += change
        new.states[index, lm] = pair_key(left, right)
        score += model.lm_weights[lm] * total
    hypothesis.score = score
    return score


@helper
def _hash_words(model: ChartModel, neural: WeightedNeuralLm, items: Items, new: NewHypotheses, index: int) -> None:
    """Set the neural columns of the state of a hypothesis in an X cell."""
    hypothesis, word_hash, power = new.hypotheses[index], 0, 1
    for position in range(model.symbol_offsets[hypothesis.option], model.symbol_offsets[hypothesis.option + 1]):
        symbol = model.symbols[0, position]
        if symbol >= 0:
            next_hash, next_power = mix(((neural.words[position] + 1) << 32) + symbol), HASH_BASE
        else:
            tail_state = items.states[_tail_of(hypothesis, symbol)]
            next_hash, next_power = tail_state[_WORD_HASH], tail_state[_HASH_POWER]
        word_hash, power = join_hashes(word_hash, power, next_hash, next_power)
    state = new.states[index]
    state[_NEURAL_CONTEXT], state[_WORD_HASH], state[_HASH_POWER] = 0, word_hash, power


@helper
def _rescore_glue(
    model: ChartModel, neural: WeightedNeuralLm, chart: Chart, items: Items, new: NewHypotheses, index: int
) -> None:
    """Replace the proxy's scores of the words that a glue rule appends by the network's, and set its context."""
    hypothesis, descent, proxy = new.hypotheses[index], chart.descent, model.lms[0]
    start = model.symbol_offsets[hypothesis.option]
    context, proxy_state, change = neural.scorer.begin_state, proxy.begin_state, 0.0
    if model.symbols[0, start] != BEGIN_WORD:
        prefix_state = items.states[hypothesis.first_tail]
        context, proxy_state = prefix_state[_NEURAL_CONTEXT], prefix_state[0] & _RIGHT_STATE_BITS
    depth, descent[0, _POSITION] = 0, start + 1
    while depth >= 0:
        current: np.record = items.best[descent[depth, _ITEM]] if depth else hypothesis
        position = descent[depth, _POSITION]
        descent[depth, _POSITION] += 1
        if position == model.symbol_offsets[current.option + 1]:
            depth -= 1
        elif model.symbols[0, position] < 0:
            tail = _tail_of(current, model.symbols[0, position])
            depth += 1
            descent[depth, _ITEM], descent[depth, _POSITION] = tail, model.symbol_offsets[items.best[tail].option]
        else:
            score, context = neural_query.score_word(neural.scorer, context, to_int64(neural.words[position]))
            proxy_score, proxy_state = score_word(proxy, proxy_state, model.symbols[0, position])
            change += float(score) - float(proxy_score)
    hypothesis.score += neural.weight * change
    state = new.states[index]
    state[_NEURAL_CONTEXT], state[_WORD_HASH], state[_HASH_POWER] = context, 0, 0
