"""Building candidates, recombining them, and turning the best into a stack and into edges of the lattice."""

import numpy as np

from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.phrase.records import NONE, Limits, Model, Workspace
from smtflow.decode.search.hypergraph import NO_TAIL, add_edge
from smtflow.grammar.rules import DISCONTINUOUS, MONOTONE, SWAP
from smtflow.kernels.hashing import MISSING, clear, combine, row_of
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import helper, inline_helper
from smtflow.lm.neural_query import next_state
from smtflow.lm.query import score_word
from smtflow.text.markers import END_WORD


@inline_helper
def best_forward(bundle: np.record, phrase: np.record) -> float:
    """The most that the phrase's forward reordering scores can add. As in Moses, a sentence's last phrase gets none."""
    best = phrase.forward[DISCONTINUOUS]
    best = max(best, phrase.forward[MONOTONE] if bundle.may_continue else best)
    best = max(best, phrase.forward[SWAP] if bundle.may_swap else best)
    return 0.0 if bundle.is_complete else best


@inline_helper
def build(model: Model, work: Workspace, slot: int, bundle_index: int, previous_index: int, phrase_index: int) -> float:
    """Extend a hypothesis by a phrase, into `candidates[slot]`. Returns the priority by which it is pruned."""
    bundle, phrase = work.bundles[bundle_index], model.phrases[phrase_index]
    previous, candidate = work.hypotheses[previous_index], work.candidates[slot]
    added = phrase.score + bundle.jump_score + phrase.backward[bundle.orientation]
    added += model.phrases[previous.phrase].forward[bundle.orientation]
    for lm in range(len(model.tables)):
        score, candidate.lm_states[lm] = score_phrase(model, lm, previous.lm_states[lm], phrase, bundle.is_complete)
        added += model.lm_weights[lm] * score
    candidate.previous, candidate.phrase, candidate.bundle = previous_index, phrase_index, bundle_index
    candidate.row = candidate.node = NONE
    candidate.score = previous.score + added
    candidate.promise = candidate.score + best_forward(bundle, phrase)
    return candidate.promise + bundle.outlook


@inline_helper
def score_phrase(model: Model, lm: int, first_state: int, phrase: np.record, ends: bool) -> tuple[np.float32, int]:
    total, state = np.float32(0), first_state + 0
    for position in range(phrase.first_word, phrase.end_word):
        word = model.words[position, lm]
        score, state = score_word(model.tables[lm], state, word.word + 0)
        total += score
        if state == word.alone:  # the context has dropped out of the state, so the rest is known
            total, state = total + word.rest, word.last_state + 0
            break
    if ends:
        total += score_word(model.tables[lm], state, END_WORD)[0]
    return total, state


@inline_helper
def admit(model: Model, neural: Neural | None, work: Workspace, slot: int) -> bool:
    """Add a candidate to the stack, where it recombines with any of the same state. Returns whether there was none."""
    candidate = work.candidates[slot]
    phrase = model.phrases[candidate.phrase]
    key = work.bundles[candidate.bundle].key ^ phrase.forward_key
    if neural is not None:
        candidate.history = work.hypotheses[candidate.previous].history
        for position in range(phrase.first_word, phrase.end_word):
            candidate.history = next_state(neural.scorer, candidate.history, neural.words[position])
        key = combine(key, candidate.history)
    for lm in range(len(model.tables)):
        key = combine(key, candidate.lm_states[lm] + 0)
    candidate.row = row = row_of(work.states, key)
    rival = work.states[row, 1]
    if rival == MISSING or candidate.score > work.candidates[rival].score:
        work.states[row, 0], work.states[row, 1] = key, slot
    return rival == MISSING


@helper
def keep_best(limits: Limits, work: Workspace, count: int) -> int:
    """Put the slots of the stack's best states at the end of `items`, the best last. Returns how many."""
    size = 0
    for slot in range(count):
        candidate = work.candidates[slot]
        if candidate.row != NONE and work.states[candidate.row, 1] == slot:
            priority = candidate.promise + work.bundles[candidate.bundle].outlook
            size = heap_push(work.priorities, work.items, size, priority, slot)
    kept, lowest = 0, work.priorities[0] + limits.beam
    while size > 0 and kept < limits.stack_size and (kept == 0 or work.priorities[0] >= lowest):
        slot = work.items[0]
        size = heap_pop(work.priorities, work.items, size)
        kept += 1
        work.items[len(work.items) - kept] = slot
    return kept


@inline_helper
def kept_slot(work: Workspace, rank: int) -> int:
    return work.items[len(work.items) - 1 - rank]


@helper
def store_stack(limits: Limits, work: Workspace, covered: int, kept: int, node_count: int) -> int:
    """Number the kept states' nodes and link them into groups. Complete ones share the goal. Returns the node count."""
    stack, group_count = covered % len(work.groups), 0
    clear(work.group_numbers)
    for rank in range(kept - 1, -1, -1):
        candidate = work.candidates[kept_slot(work, rank)]
        bundle = work.bundles[candidate.bundle]
        row = row_of(work.group_numbers, bundle.key)
        if work.group_numbers[row, 1] == MISSING:
            work.group_numbers[row, 0], work.group_numbers[row, 1] = bundle.key, group_count
            work.groups[stack, group_count] = bundle
            work.groups[stack, group_count].leader, work.groups[stack, group_count].height = NONE, 0
            group_count += 1
        group = work.groups[stack, work.group_numbers[row, 1]]
        candidate.node, candidate.next = node_count + (0 if bundle.is_complete else rank), group.leader
        candidate.depth = group.height
        group.leader, group.height = stack * limits.stack_size + rank, group.height + 1
        work.hypotheses[group.leader] = candidate
    work.group_counts[stack] = group_count
    return node_count + (1 if work.bundles[0].is_complete else kept)


@helper
def add_edges(model: Model, work: Workspace, count: int, alternatives: bool, edges: np.ndarray, edge_count: int) -> int:
    """An edge for each candidate of a kept state, or only for the best of each. Empties the recombination table."""
    for slot in range(count):
        candidate = work.candidates[slot]
        if candidate.row != NONE:
            winner = work.states[candidate.row, 1]
            head = work.candidates[winner].node
            if head != NONE and (alternatives or winner == slot):
                previous, bundle = work.hypotheses[candidate.previous], work.bundles[candidate.bundle]
                option, score = model.phrases[candidate.phrase].option, candidate.score - previous.score
                tails, span = (previous.node + 0, NO_TAIL), (bundle.start + 0, bundle.end + 0)
                edge_count = add_edge(edges, edge_count, head + 0, tails, option + 0, score, span)
    for slot in range(count):
        if work.candidates[slot].row != NONE:
            work.states[work.candidates[slot].row, 1] = MISSING
    return edge_count
