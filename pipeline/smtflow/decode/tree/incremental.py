"""The search of one tree, top down and from left to right in the target (Huang and Mi 2010).

A step *predicts* a rule for the node on top of a hypothesis's stack, and *scans* words until the next node is on top.
Hypotheses are put in bins by the number of tree nodes that they cover. Every possible prediction is queued for its
bin, with its rule Markov score and an estimate of all else. Only the best, up to the pop limit, become hypotheses and
are scored by the language models.

An item's score includes the future cost of its stack. Its state has a column for each n-gram model, one for the neural
model, and one for the hash of its stack. The `option` of a hypothesis or an edge is its hyperedge in the forest.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.language_models import WeightedNeuralLm
from smtflow.decode.search.beam import BeamLimits
from smtflow.decode.search.hypergraph import NO_TAIL
from smtflow.decode.search.items import Items, NewHypotheses, add_to_beam, has_room, store_edges, store_items
from smtflow.decode.tree.forest import TranslationForest, TreeModel, draft_of, estimate_in_place, markov_score
from smtflow.decode.tree.stack import (
    BOTTOM,
    NO_HYPEREDGE,
    HypothesisStacks,
    after_scanning,
    future_cost,
    has_word_on_top,
    predict,
)
from smtflow.kernels.hashing import MISSING, clear, new_table, pair_key, row_of
from smtflow.kernels.heap import heap_push, heap_replace_top
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm import neural_query
from smtflow.lm.query import CLOSED, NO_CONTEXT, append_fragment, score_word
from smtflow.text.reserved import END_WORD

EXTRA_STATE_COLUMNS = 2
_NEURAL_CONTEXT, _STACK_KEY = range(-EXTRA_STATE_COLUMNS, 0)

SCANNED_WORD, SCANNED_HYPEREDGE, SCANNED_POSITION = range(3)
"""The columns that `replay_edges` writes for each word. The last two are those of its STACK_ENTRY."""

_CACHED_NODES, _CACHED_ESTIMATES = 1 << 11, 1 << 18
_NODES_IN_USE, _ESTIMATES_IN_USE = range(2)


class PredictionQueues(NamedTuple):
    """A heap of predictions for each bin that a rule can reach, with the worst on top. The bins form a ring."""

    costs: np.ndarray
    """float64 (bins, pop limit): the predictions' estimated scores, negated."""
    predictions: np.ndarray
    """int64 (bins, pop limit): the `pair_key` of an item and a hyperedge."""
    sizes: np.ndarray
    cache_table: np.ndarray
    """A hash table from a node with its rule Markov state to the start of its hyperedges' `cached_estimates`."""
    cached_estimates: np.ndarray
    cache_usage: np.ndarray

    @classmethod
    def empty(cls, forests: list[TranslationForest], limits: BeamLimits) -> "PredictionQueues":
        bins = 1 + max(forest.hyperedges["nodes_covered"].max(initial=0) for forest in forests)
        return cls(
            np.empty((bins, limits.pop_limit)),
            np.empty((bins, limits.pop_limit), np.int64),
            np.zeros(bins, np.int64),
            new_table(_CACHED_NODES),
            np.empty(max(_CACHED_ESTIMATES, *(len(forest.hyperedges) for forest in forests))),
            np.zeros(2, np.int64),
        )


class TreeProgress(NamedTuple):
    """How many bins have been filled, and how many items, edges and stack entries are in use."""

    bins: int
    items: int
    edges: int
    entries: int


NOTHING_DONE = TreeProgress(0, 0, 0, BOTTOM + 1)


@kernel
def fill_bins(
    model: TreeModel,
    neural: WeightedNeuralLm | None,
    limits: BeamLimits,
    forest: TranslationForest,
    items: Items,
    stacks: HypothesisStacks,
    new: NewHypotheses,
    queues: PredictionQueues,
    done: TreeProgress,
) -> TreeProgress:
    """Go on from `done`, until the last bin is filled or the next might not fit in `items` and `stacks`."""
    covered, item_count, edge_count, free = done
    if covered == 0:
        _clear_cache(queues)
        _enqueue(queues, 0, 0.0, NO_TAIL, NO_HYPEREDGE)
    entries_a_bin = (min(limits.stack_size, limits.pop_limit) + 1) * len(stacks.markov_states.at_nonterminal)
    while (
        covered <= forest.size and has_room(items, edge_count, limits) and free + entries_a_bin <= len(stacks.entries)
    ):
        queue, class_count = covered % len(queues.sizes), 0
        built, queues.sizes[queue] = queues.sizes[queue], 0
        for index in range(built):
            _predict_and_scan(model, neural, forest, items, stacks, new, index, queues.predictions[queue, index], free)
            class_count = add_to_beam(new, index, index, class_count, covered == forest.size)
        first_item, item_count = item_count, store_items(new, class_count, limits, items, item_count)
        edge_count = store_edges(new, built, limits, items, edge_count, (0, 0))
        for item in range(first_item, item_count):
            free = _store_stack(model, forest, items, stacks, item, free)
            if covered < forest.size:
                _enqueue_predictions(model, forest, stacks, queues, covered, items, item)
        covered += 1
    return TreeProgress(covered, item_count, edge_count, free)


@helper
def _predict_and_scan(
    model: TreeModel,
    neural: WeightedNeuralLm | None,
    forest: TranslationForest,
    items: Items,
    stacks: HypothesisStacks,
    new: NewHypotheses,
    index: int,
    prediction: int,
    free: int,
) -> None:
    """Overwrite `new.hypotheses[index]` and its state with the result of a prediction.

    Its stack is written from `entries[free]` on, where the next one overwrites it. Only a survivor's is stored.
    """
    hypothesis, entries = new.hypotheses[index], stacks.entries
    item, hyperedge = prediction >> 32, to_int64(np.int32(prediction))
    hypothesis.first_tail, hypothesis.second_tail, hypothesis.option = item, NO_TAIL, hyperedge
    top, _, markov = predict(model, forest, stacks, item, hyperedge, free)
    rest = after_scanning(entries, top)
    score = model.markov.weight * markov
    if hyperedge != NO_HYPEREDGE:
        score += items.best[item].score - stacks.future_costs[item] + model.scores[forest.hyperedges[hyperedge].option]
    for lm in range(len(model.lms)):
        tables, entry, total = model.lms[lm], top, 0.0
        state = tables.begin_state if hyperedge == NO_HYPEREDGE else items.states[item, lm]
        while entry != rest:
            word_score, state = score_word(tables, state, model.lm_ids[lm, entries[entry].symbol])
            total, entry = total + float(word_score), to_int64(entries[entry].below)
        if rest == BOTTOM:
            total += float(score_word(tables, state, END_WORD)[0])
        new.states[index, lm] = state
        score += model.lm_weights[lm] * total
    if neural is not None:
        context = neural.scorer.begin_state if hyperedge == NO_HYPEREDGE else items.states[item, _NEURAL_CONTEXT]
        total, new.states[index, _NEURAL_CONTEXT] = _neural_score(neural, entries, top, rest, context)
        score += neural.weight * total
    hypothesis.score = score + future_cost(model, entries, rest, new.states[index, 0])
    new.states[index, _STACK_KEY] = entries[rest].key


@helper
def _neural_score(
    neural: WeightedNeuralLm, entries: np.ndarray, top: int, rest: int, context: int
) -> tuple[float, int]:
    """The network's unweighted score of the words from `top` down to `rest`, and its context after them."""
    total = 0.0
    while top != rest:
        score, context = neural_query.score_word(neural.scorer, context, to_int64(neural.words[entries[top].symbol]))
        total, top = total + float(score), to_int64(entries[top].below)
    if rest == BOTTOM:
        total += float(neural_query.score_word(neural.scorer, context, END_WORD)[0])
    return total, context


@inline_helper
def _store_stack(
    model: TreeModel, forest: TranslationForest, items: Items, stacks: HypothesisStacks, item: int, free: int
) -> int:
    """Build a new item's stack again, this time to keep. Returns the next free entry."""
    best = items.best[item]
    top, free, _ = predict(model, forest, stacks, to_int64(best.first_tail), to_int64(best.option), free)
    stacks.tops[item] = top = after_scanning(stacks.entries, top)
    stacks.future_costs[item] = future_cost(model, stacks.entries, top, items.states[item, 0])
    return free


@helper
def _enqueue_predictions(
    model: TreeModel,
    forest: TranslationForest,
    stacks: HypothesisStacks,
    queues: PredictionQueues,
    covered: int,
    items: Items,
    item: int,
) -> None:
    """Queue each rule for the node on top of an item's stack, with the rule's estimate in place of the node's draft.

    A rule is first judged out of context, as if it fitted the text on both sides as well as the draft does. Only if it
    could then enter its queue is it estimated in its place.
    """
    top, score, lm_state = stacks.entries[stacks.tops[item]], items.best[item].score, items.states[item, 0]
    symbol, markov_state = to_int64(top.symbol), to_int64(top.markov_state)
    node = -1 - symbol
    first, estimates = forest.hyperedge_offsets[node], _estimates_at(model, forest, stacks, queues, node, markov_state)
    below, queue, nodes_covered = stacks.entries[top.below], 0, 0
    next_left = to_int64(below.left)
    without_node = score - top.future_cost + below.future_cost - _after_prefix(model, lm_state, to_int64(top.left))
    without_draft = score - draft_of(model, forest, symbol, markov_state, next_left)[0]
    for index in range(forest.hyperedge_offsets[node + 1] - first):
        if forest.hyperedges[first + index].nodes_covered != nodes_covered:  # seldom, which saves the division
            nodes_covered = to_int64(forest.hyperedges[first + index].nodes_covered)
            queue = (covered + nodes_covered) % len(queues.sizes)
        is_full = queues.sizes[queue] == queues.costs.shape[1]
        if not is_full or without_draft + queues.cached_estimates[estimates + index] > -queues.costs[queue, 0]:
            added, left = estimate_in_place(model, forest, first + index, markov_state, next_left, stacks.markov_states)
            _enqueue(queues, queue, without_node + added + _after_prefix(model, lm_state, left), item, first + index)


@inline_helper
def _after_prefix(model: TreeModel, lm_state: int, left: int) -> float:
    """How the score of a text with the left state `left` changes after a prefix that ended in `lm_state`."""
    return model.draft_lm_weight * append_fragment(model.lms[0], CLOSED, lm_state, left, NO_CONTEXT)[0]


@inline_helper
def _enqueue(queues: PredictionQueues, queue: int, estimate: float, item: int, hyperedge: int) -> None:
    size, prediction = queues.sizes[queue], pair_key(item, hyperedge)
    if size < queues.costs.shape[1]:
        queues.sizes[queue] = heap_push(queues.costs[queue], queues.predictions[queue], size, -estimate, prediction)
    elif -estimate < queues.costs[queue, 0]:
        heap_replace_top(queues.costs[queue], queues.predictions[queue], size, -estimate, prediction)


@helper
def _estimates_at(
    model: TreeModel,
    forest: TranslationForest,
    stacks: HypothesisStacks,
    queues: PredictionQueues,
    node: int,
    markov_state: int,
) -> int:
    """Where `cached_estimates` has a node's hyperedges with their rule Markov scores. Many items share them."""
    table, usage, key = queues.cache_table, queues.cache_usage, pair_key(node, markov_state)
    row, first = row_of(table, key), forest.hyperedge_offsets[node]
    count = forest.hyperedge_offsets[node + 1] - first
    if table[row, 1] == MISSING:
        if 2 * usage[_NODES_IN_USE] >= len(table) or usage[_ESTIMATES_IN_USE] + count > len(queues.cached_estimates):
            _clear_cache(queues)
            row = row_of(table, key)
        table[row, 0], table[row, 1] = key, usage[_ESTIMATES_IN_USE]
        usage[_NODES_IN_USE] += 1
        usage[_ESTIMATES_IN_USE] += count
        for index in range(count):
            hyperedge = forest.hyperedges[first + index]
            markov = markov_score(model.markov, to_int64(hyperedge.option), markov_state, stacks.markov_states)
            queues.cached_estimates[table[row, 1] + index] = hyperedge.estimate + model.markov.weight * markov
    return table[row, 1]


@helper
def _clear_cache(queues: PredictionQueues) -> None:
    clear(queues.cache_table)
    queues.cache_usage[_NODES_IN_USE] = queues.cache_usage[_ESTIMATES_IN_USE] = 0


@kernel
def replay_edges(
    model: TreeModel,
    forest: TranslationForest,
    stacks: HypothesisStacks,
    free: int,
    extended_items: np.ndarray,
    hyperedges: np.ndarray,
    markov_scores: np.ndarray,
    offsets: np.ndarray,
    scanned: np.ndarray,
) -> None:
    """Repeat the steps of some edges, each given by the item that it extends and by its hyperedge.

    Overwrites each edge's rule Markov score, and `scanned[offsets[i]:offsets[i + 1]]` with the words that edge `i`
    scans. `offsets` is complete even if `scanned`, which is int32 (words, 3), is too short.
    """
    for index in range(len(hyperedges)):
        top, _, markov_scores[index] = predict(model, forest, stacks, extended_items[index], hyperedges[index], free)
        written = offsets[index]
        while has_word_on_top(stacks.entries, top):
            entry = stacks.entries[top]
            if written < len(scanned):
                row = scanned[written]
                row[SCANNED_WORD], row[SCANNED_HYPEREDGE] = entry.symbol, entry.hyperedge
                row[SCANNED_POSITION] = entry.position
            top, written = to_int64(entry.below), written + 1
        offsets[index + 1] = written
