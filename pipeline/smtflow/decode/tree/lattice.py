"""The search of one tree, top down and from left to right in the target.

A step *predicts* a rule for the node on top of a hypothesis's stack, and *scans* words until the next node is on top.
Hypotheses are binned by the number of nodes that they cover. Every rule is offered to its bin with its Markov score and
an estimate of all the rest; only the best offers are scored by the language models.

An item's score includes the outlook of its stack. Its state is each n-gram model's, then the neural model's,
and then its stack's key.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.search.beam import NO_ITEM, Beam, Items, Limits, add_edges, admit, has_room, keep_best
from smtflow.decode.search.hypergraph import NO_TAIL
from smtflow.decode.tree.model import Forest, Model, guess_of, markov_score
from smtflow.decode.tree.stack import BOTTOM, NO_ARC, Stacks, has_word_on_top, outlook_of, past_words, predict
from smtflow.kernels.hashing import MISSING, clear, pair_key, row_of
from smtflow.kernels.heap import heap_push, heap_replace_top
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm import neural_query
from smtflow.lm.query import score_word
from smtflow.text.markers import END_WORD

MORE_COLUMNS = 2
_HISTORY, _STACK_KEY = range(-MORE_COLUMNS, 0)


class Offers(NamedTuple):
    """A heap for each bin that a rule can reach, in a ring, with the worst offer on top."""

    costs: np.ndarray
    offers: np.ndarray
    """The `pair_key` of an item and an arc."""
    sizes: np.ndarray
    site_table: np.ndarray
    """From a node with its Markov state to where the estimates of its arcs start in `site_scores`."""
    site_scores: np.ndarray
    site_sizes: np.ndarray
    """How many sites and scores are in use."""


class Progress(NamedTuple):
    bins: int
    items: int
    edges: int
    entries: int


START = Progress(0, 0, 0, BOTTOM + 1)


@kernel
def fill_lattice(
    model: Model,
    neural: Neural | None,
    limits: Limits,
    forest: Forest,
    items: Items,
    stacks: Stacks,
    beam: Beam,
    offers: Offers,
    done: Progress,
) -> Progress:
    """Go on from `done` until the last bin is filled, or until the next might not fit. An edge's option is its arc."""
    covered, item_count, edge_count, free = done
    if covered == 0:
        _forget_sites(offers)
        _offer(offers, 0, 0.0, NO_TAIL, NO_ARC)
    entries_a_bin = (limits.items + 1) * len(stacks.states.at_gap)
    while (
        covered <= forest.size and has_room(items, edge_count, limits) and free + entries_a_bin <= len(stacks.entries)
    ):
        ring, sets = covered % len(offers.sizes), 0
        admitted, offers.sizes[ring] = offers.sizes[ring], 0
        for index in range(admitted):
            _extend(model, neural, forest, items, stacks, beam, index, offers.offers[ring, index], free)
            sets = admit(beam, index, index, sets, covered == forest.size)
        first_item, item_count = item_count, keep_best(beam, sets, limits, items, item_count)
        edge_count = add_edges(beam, admitted, limits, items, edge_count, (0, 0))
        free = _keep_stacks(model, forest, stacks, beam, sets, free)
        if covered < forest.size:
            for item in range(first_item, item_count):
                _offer_rules(model, forest, stacks, offers, covered, item, items.best[item].score)
        covered += 1
    return Progress(covered, item_count, edge_count, free)


@helper
def _extend(
    model: Model,
    neural: Neural | None,
    forest: Forest,
    items: Items,
    stacks: Stacks,
    beam: Beam,
    index: int,
    offer: int,
    free: int,
) -> None:
    """Make an offer a candidate. Its stack is written past those in use, and is built again only if it is kept."""
    candidate, entries = beam.candidates[index], stacks.entries
    item, arc = offer >> 32, int(np.int64(np.int32(offer)))
    candidate.first, candidate.second, candidate.option = item, NO_TAIL, arc
    top, _, markov = predict(model, forest, stacks, item, arc, free)
    rest = past_words(entries, top)
    score = model.markov.weight * markov
    if arc != NO_ARC:
        score += items.best[item].score - stacks.outlooks[item] + model.scores[forest.arcs[arc].option]
    for lm in range(len(model.tables)):
        tables, entry, total = model.tables[lm], top, 0.0
        state = tables.begin_state if arc == NO_ARC else items.states[item, lm]
        while entry != rest:
            word_score, state = score_word(tables, state, model.word_ids[lm, entries[entry].symbol])
            total, entry = total + float(word_score), entries[entry].below + 0
        if rest == BOTTOM:
            total += float(score_word(tables, state, END_WORD)[0])
        beam.states[index, lm] = state
        score += model.lm_weights[lm] * total
    if neural is not None:
        history = neural.scorer.begin_state if arc == NO_ARC else items.states[item, _HISTORY]
        total, beam.states[index, _HISTORY] = _neural_score(neural, entries, top, rest, history)
        score += neural.weight * total
    candidate.score = score + outlook_of(model, entries, rest, beam.states[index, 0])
    beam.states[index, _STACK_KEY] = entries[rest].key


@helper
def _neural_score(neural: Neural, entries: np.ndarray, top: int, rest: int, history: int) -> tuple[float, int]:
    total = 0.0
    while top != rest:
        score, history = neural_query.score_word(neural.scorer, history, neural.words[entries[top].symbol] + 0)
        total, top = total + float(score), entries[top].below + 0
    if rest == BOTTOM:
        total += float(neural_query.score_word(neural.scorer, history, END_WORD)[0])
    return total, history


@helper
def _keep_stacks(model: Model, forest: Forest, stacks: Stacks, beam: Beam, sets: int, free: int) -> int:
    for number in range(sets):
        rivals = beam.rivals[number]
        if rivals.item != NO_ITEM:
            best = beam.candidates[rivals.best]
            top, free, _ = predict(model, forest, stacks, best.first + 0, best.option + 0, free)
            stacks.tops[rivals.item] = top = past_words(stacks.entries, top)
            stacks.outlooks[rivals.item] = outlook_of(model, stacks.entries, top, beam.states[rivals.best, 0])
    return free


@helper
def _offer_rules(
    model: Model, forest: Forest, stacks: Stacks, offers: Offers, covered: int, item: int, score: float
) -> None:
    top = stacks.entries[stacks.tops[item]]
    node = -1 - top.symbol
    first, scores = forest.arc_offsets[node], _site(model, forest, stacks, offers, node, top.state + 0)
    without_node, ring, last_covered = score - guess_of(model, forest, top.symbol + 0, top.state + 0)[0], 0, 0
    for index in range(forest.arc_offsets[node + 1] - first):
        if forest.arcs[first + index].covered != last_covered:
            last_covered = forest.arcs[first + index].covered + 0
            ring = (covered + last_covered) % len(offers.sizes)
        _offer(offers, ring, without_node + offers.site_scores[scores + index], item, first + index)


@inline_helper
def _offer(offers: Offers, ring: int, estimate: float, item: int, arc: int) -> None:
    size = offers.sizes[ring]
    if size < offers.costs.shape[1]:
        offers.sizes[ring] = heap_push(offers.costs[ring], offers.offers[ring], size, -estimate, pair_key(item, arc))
    elif -estimate < offers.costs[ring, 0]:
        heap_replace_top(offers.costs[ring], offers.offers[ring], size, -estimate, pair_key(item, arc))


@helper
def _site(model: Model, forest: Forest, stacks: Stacks, offers: Offers, node: int, state: int) -> int:
    """Where the estimates of a node's arcs under these ancestors start. Many hypotheses share them."""
    table, key, first = offers.site_table, pair_key(node, state), forest.arc_offsets[node]
    row, count = row_of(table, key), forest.arc_offsets[node + 1] - first
    if table[row, 1] == MISSING:
        if 2 * offers.site_sizes[0] >= len(table) or offers.site_sizes[1] + count > len(offers.site_scores):
            _forget_sites(offers)
            row = row_of(table, key)
        table[row, 0], table[row, 1] = key, offers.site_sizes[1]
        offers.site_sizes[0] += 1
        offers.site_sizes[1] += count
        for index in range(count):
            arc = forest.arcs[first + index]
            markov = markov_score(model.markov, arc.option + 0, state, stacks.states)
            offers.site_scores[table[row, 1] + index] = arc.estimate + model.markov.weight * markov
    return table[row, 1]


@helper
def _forget_sites(offers: Offers) -> None:
    clear(offers.site_table)
    offers.site_sizes[0] = offers.site_sizes[1] = 0


@kernel
def spell_edges(
    model: Model, forest: Forest, stacks: Stacks, free: int, edges: np.ndarray, offsets: np.ndarray, words: np.ndarray
) -> None:
    """Write the words that each edge scanned, as far as there is room, and note its Markov score.

    An edge's `start` is the item that it extends.
    """
    for index in range(len(edges)):
        top, _, edges[index].note = predict(
            model, forest, stacks, edges[index].start + 0, edges[index].option + 0, free
        )
        written = offsets[index]
        while has_word_on_top(stacks.entries, top):
            if written < len(words):
                words[written] = stacks.entries[top].symbol
            top, written = stacks.entries[top].below + 0, written + 1
        offsets[index + 1] = written
