"""The two ways to fill a stack from its bundles. Each returns the number of candidates that it built, or FULL."""

import numpy as np

from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.phrase.bundles import FULL
from smtflow.decode.phrase.records import NONE, Limits, Model, Workspace
from smtflow.decode.phrase.stacks import admit, best_forward, build
from smtflow.kernels.heap import heap_pop, heap_push, heap_replace_top
from smtflow.kernels.jit import helper, inline_helper


@helper
def prune_cubes(model: Model, neural: Neural | None, work: Workspace, bundle_count: int, pop_limit: int) -> int:
    """Start at each bundle's best corner, and go on from whichever candidate has turned out best so far."""
    if bundle_count + 2 * pop_limit > len(work.candidates) or not _clear_cells(work, bundle_count):
        return FULL
    for index in range(bundle_count):
        bundle = work.bundles[index]
        priority = build(model, work, index, index, bundle.leader + 0, bundle.first_phrase + 0)
        heap_push(work.priorities, work.items, index, priority, index)
    size = count = bundle_count
    for _ in range(pop_limit):
        if size == 0:
            break
        slot = work.items[0]
        size = heap_pop(work.priorities, work.items, size)
        admit(model, neural, work, slot)
        popped = work.candidates[slot]
        for along_phrases in range(2):
            previous = popped.previous + 0 if along_phrases else work.hypotheses[popped.previous].next + 0
            phrase = popped.phrase + along_phrases
            if previous != NONE and _visit(work, work.bundles[popped.bundle], previous, phrase):
                priority = build(model, work, count, popped.bundle + 0, previous, phrase)
                size = heap_push(work.priorities, work.items, size, priority, count)
                count += 1
    return count


@inline_helper
def _clear_cells(work: Workspace, bundle_count: int) -> bool:
    """Give each bundle its bits. Returns whether there was room."""
    cells = 0
    for index in range(bundle_count):
        bundle = work.bundles[index]
        bundle.first_cell = cells
        cells += (bundle.end_phrase - bundle.first_phrase) * bundle.height
    for word in range(min((cells >> 6) + 1, len(work.visited))):
        work.visited[word] = 0
    return cells < 64 * len(work.visited)


@inline_helper
def _visit(work: Workspace, bundle: np.record, previous: int, phrase: int) -> bool:
    """Mark a cell. Returns whether it is in the bundle and is new."""
    if phrase == bundle.end_phrase:
        return False
    cell = bundle.first_cell + (phrase - bundle.first_phrase) * bundle.height + work.hypotheses[previous].depth
    before = work.visited[cell >> 6]
    work.visited[cell >> 6] = before | (1 << (cell & 63))
    return work.visited[cell >> 6] != before


@helper
def try_all(model: Model, neural: Neural | None, limits: Limits, work: Workspace, bundle_count: int) -> int:
    """Find the best states of all extensions, without scoring those that even a perfect LM score couldn't save.

    Promising bundles go first, so that the bar rises early. The bar is the lowest of the best states' priorities,
    which are kept in a second heap. A state that improves keeps its old priority, which errs on the safe side.
    """
    for index in range(bundle_count):
        bundle = work.bundles[index]
        guess = work.hypotheses[bundle.leader].promise + model.phrases[bundle.first_phrase].estimate
        heap_push(work.priorities, work.items, index, guess + bundle.jump_score + bundle.outlook, index)
    costs, slots = work.priorities[-limits.stack_size :], work.items[-limits.stack_size :]
    count, state_count, bar = 0, 0, -np.inf
    for remaining in range(bundle_count, 0, -1):
        index = work.items[0]
        heap_pop(work.priorities, work.items, remaining)
        bundle = work.bundles[index]
        for phrase in range(bundle.first_phrase, bundle.end_phrase):
            ceiling = _ceiling(bundle, model.phrases[phrase])
            previous = bundle.leader + 0
            while previous != NONE and work.hypotheses[previous].promise + ceiling >= bar:
                if count == len(work.candidates):
                    return FULL
                priority = build(model, work, count, index, previous, phrase + 0)
                if priority >= bar:
                    if admit(model, neural, work, count):
                        state_count = _note_state(costs, slots, state_count, priority)
                    bar = max(bar, priority + limits.beam, -costs[0] if state_count == len(costs) else -np.inf)
                    count += 1
                previous = work.hypotheses[previous].next + 0
    return count


@inline_helper
def _ceiling(bundle: np.record, phrase: np.record) -> float:
    """The most that a phrase can add to a hypothesis's promise, on the way to its priority."""
    reordering = phrase.backward[bundle.orientation] + best_forward(bundle, phrase)
    return phrase.ceiling + bundle.jump_score + reordering + bundle.outlook


@inline_helper
def _note_state(costs: np.ndarray, slots: np.ndarray, count: int, priority: float) -> int:
    if count < len(costs):
        return heap_push(costs, slots, count, -priority, 0)
    heap_replace_top(costs, slots, count, -priority, 0)
    return count
