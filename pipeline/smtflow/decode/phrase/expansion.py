"""Hypothesis expansion: the two ways to fill a stack's beam from the cubes that lead to it.

`cube_pruning` (Huang and Chiang, Forest Rescoring: Faster Decoding with Integrated Language Models, 2007) builds a
fixed number of extensions, best first. `stack_search` considers them all, as Moses's default search does. Both write
to `work.extensions` and return how many they built, or NO_ROOM, and the number of equivalence classes in the beam.

A hypothesis's *priority*, by which it is pruned, is its optimistic score plus its future cost. Until it is added to
the beam, its last phrase has the score that the operation sequence model gives it out of context.
"""

import numpy as np

from smtflow.decode.language_models import WeightedNeuralLm
from smtflow.decode.phrase.hypotheses import NO_ROOM, NONE, PhraseModel, PhraseWorkspace
from smtflow.decode.phrase.operations import score_operations, weighted_sum
from smtflow.decode.phrase.orientations import best_forward_score
from smtflow.decode.search.beam import BeamLimits, recombine
from smtflow.kernels.hashing import combine, pair_key
from smtflow.kernels.heap import heap_pop, heap_push, heap_replace_top
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper
from smtflow.lm.neural_query import next_state
from smtflow.lm.query import score_word
from smtflow.text.reserved import END_WORD


@helper
def cube_pruning(
    model: PhraseModel, neural: WeightedNeuralLm | None, limits: BeamLimits, work: PhraseWorkspace, cube_count: int
) -> tuple[int, int]:
    """Start at each cube's best corner. Pop the best extension so far and push its neighbours, up to the pop limit."""
    if cube_count + 2 * limits.pop_limit > len(work.extensions) or not _clear_visited(work, cube_count):
        return NO_ROOM, 0
    for index in range(cube_count):
        cube = work.cubes[index]
        priority = _extend(model, work, index, index, to_int64(cube.best_hypothesis), to_int64(cube.first_phrase))
        heap_push(work.agenda_priorities, work.agenda, index, priority, index)
    waiting, built, class_count = cube_count, cube_count, 0
    for _ in range(limits.pop_limit):
        if waiting == 0:
            break
        index = work.agenda[0]
        waiting = heap_pop(work.agenda_priorities, work.agenda, waiting)
        class_count = _add_to_beam(model, neural, work, index, class_count)
        popped = work.extensions[index]
        for next_phrase in range(2):  # one neighbour has the next hypothesis, and the other the next phrase
            previous = to_int64(popped.previous if next_phrase else work.hypotheses[popped.previous].next_in_group)
            phrase = popped.phrase + next_phrase
            if previous != NONE and _visit(work, work.cubes[popped.cube], previous, phrase):
                priority = _extend(model, work, built, to_int64(popped.cube), previous, phrase)
                waiting = heap_push(work.agenda_priorities, work.agenda, waiting, priority, built)
                built += 1
    return built, class_count


@inline_helper
def _clear_visited(work: PhraseWorkspace, cube_count: int) -> bool:
    """Give each cube a cleared bit for each cell of its grid. Returns whether there was room."""
    bits = 0
    for index in range(cube_count):
        cube = work.cubes[index]
        cube.first_bit = bits
        bits += (cube.end_phrase - cube.first_phrase) * cube.hypothesis_count
    for index in range(min((bits >> 6) + 1, len(work.visited))):
        work.visited[index] = 0
    return bits < 64 * len(work.visited)


@inline_helper
def _visit(work: PhraseWorkspace, cube: np.record, previous: int, phrase: int) -> bool:
    """Mark a cell of a cube's grid. Returns whether there is such a cell and it was not marked before."""
    if phrase == cube.end_phrase:
        return False
    bit = cube.first_bit + (phrase - cube.first_phrase) * cube.hypothesis_count + work.hypotheses[previous].grid_row
    before = work.visited[bit >> 6]
    work.visited[bit >> 6] = before | (1 << (bit & 63))
    return work.visited[bit >> 6] != before


@helper
def stack_search(
    model: PhraseModel, neural: WeightedNeuralLm | None, limits: BeamLimits, work: PhraseWorkspace, cube_count: int
) -> tuple[int, int]:
    """Build every extension, except those that would be pruned even with the best possible language model score.

    The pruning threshold rises as better hypotheses arrive, so the most promising cubes go first.
    """
    for index in range(cube_count):
        cube = work.cubes[index]
        corner = work.hypotheses[cube.best_hypothesis].optimistic_score + model.phrases[cube.first_phrase].estimate
        heap_push(work.agenda_priorities, work.agenda, index, corner + cube.order_score + cube.future_cost, index)
    built, class_count, threshold = 0, 0, -np.inf
    for waiting in range(cube_count, 0, -1):
        index = work.agenda[0]
        heap_pop(work.agenda_priorities, work.agenda, waiting)
        cube = work.cubes[index]
        for phrase in range(cube.first_phrase, cube.end_phrase):
            most_added, previous = _upper_bound(cube, model.phrases[phrase]), to_int64(cube.best_hypothesis)
            while previous != NONE and work.hypotheses[previous].optimistic_score + most_added >= threshold:
                if built == len(work.extensions):
                    return NO_ROOM, 0
                priority = _extend(model, work, built, index, previous, to_int64(phrase))
                if priority >= threshold:
                    if _add_to_beam(model, neural, work, built, class_count) > class_count:
                        threshold = max(threshold, _histogram_threshold(work, class_count, priority))
                        class_count += 1
                    threshold, built = max(threshold, priority - limits.width), built + 1
                previous = to_int64(work.hypotheses[previous].next_in_group)
    return built, class_count


@inline_helper
def _upper_bound(cube: np.record, phrase: np.record) -> float:
    """The most by which an extension's priority can exceed the optimistic score of the hypothesis that it extends."""
    reordering = phrase.backward[cube.backward_orientation] + best_forward_score(cube, phrase)
    return phrase.upper_bound + cube.order_score + reordering + cube.future_cost


@inline_helper
def _histogram_threshold(work: PhraseWorkspace, new_class: int, priority: float) -> float:
    """Note a new class, and return the priority that it now takes to be among the `stack_size` best.

    A class that improves later keeps its first priority here, so the threshold is never too high.
    """
    stack_size = len(work.best_costs)
    if new_class < stack_size:
        heap_push(work.best_costs, work.best_classes, new_class, -priority, new_class)
    else:
        heap_replace_top(work.best_costs, work.best_classes, stack_size, -priority, new_class)
    return -work.best_costs[0] if new_class + 1 >= stack_size else -np.inf


@inline_helper
def _extend(
    model: PhraseModel, work: PhraseWorkspace, index: int, cube_index: int, previous_index: int, phrase_index: int
) -> float:
    """Overwrite `work.extensions[index]` with a stored hypothesis extended by a phrase, and return its priority."""
    cube, phrase = work.cubes[cube_index], model.phrases[phrase_index]
    previous, extension = work.hypotheses[previous_index], work.extensions[index]
    added = phrase.score + cube.order_score + phrase.backward[cube.backward_orientation]
    added += model.phrases[previous.phrase].forward[cube.forward_orientation]
    for lm in range(len(model.lms)):
        score, extension.lm_states[lm] = score_phrase(model, lm, previous.lm_states[lm], phrase, cube.is_complete)
        added += model.lm_weights[lm] * score
    extension.previous, extension.phrase, extension.cube = previous_index, phrase_index, cube_index
    extension.equivalence_class = NONE
    extension.score = previous.score + added
    extension.optimistic_score = extension.score + best_forward_score(cube, phrase)
    return extension.optimistic_score + cube.future_cost


@inline_helper
def score_phrase(
    model: PhraseModel, lm: int, context: int, phrase: np.record, ends_sentence: bool
) -> tuple[np.float32, int]:
    """One n-gram model's unweighted log probability of a phrase after the state `context`, and the state after it."""
    total, state = np.float32(0), to_int64(context)
    for position in range(phrase.first_word, phrase.end_word):
        word = model.words[position, lm]
        score, state = score_word(model.lms[lm], state, to_int64(word.word))
        total += score
        if state == word.state_in_isolation:  # the context no longer matters, so the rest was scored in advance
            total, state = total + word.rest_score, to_int64(word.final_state)
            break
    if ends_sentence:
        total += score_word(model.lms[lm], state, END_WORD)[0]
    return total, state


@inline_helper
def _add_to_beam(
    model: PhraseModel, neural: WeightedNeuralLm | None, work: PhraseWorkspace, index: int, class_count: int
) -> int:
    """Recombine an extension by its coverage, reordering and LM states. Returns the new number of classes."""
    extension = work.extensions[index]
    phrase = model.phrases[extension.phrase]
    state_key = work.cubes[extension.cube].group_key ^ phrase.forward_key
    if len(model.osm.offsets):
        _apply_osm(model, work, extension)
        state_key = combine(state_key, pair_key(extension.osm_cursor, extension.osm_state))
    if neural is not None:
        extension.neural_state = work.hypotheses[extension.previous].neural_state
        for position in range(phrase.first_word, phrase.end_word):
            extension.neural_state = next_state(neural.scorer, extension.neural_state, neural.words[position])
        state_key = combine(state_key, extension.neural_state)
    for lm in range(len(model.lms)):
        state_key = combine(state_key, to_int64(extension.lm_states[lm]))
    return recombine(work.beam, class_count, work.extensions, index, state_key)


@inline_helper
def _apply_osm(model: PhraseModel, work: PhraseWorkspace, extension: np.record) -> None:
    """Replace the phrase's score out of context by the true one, and set the extension's state."""
    cube, phrase = work.cubes[extension.cube], model.phrases[extension.phrase]
    group, previous = work.groups[cube.group], work.hypotheses[extension.previous]
    start, cursor = cube.start - group.first_uncovered, previous.osm_cursor - group.first_uncovered
    values, cursor, extension.osm_state = score_operations(
        model.osm, to_int64(phrase.option), start, group.coverage_bits, cursor, to_int64(previous.osm_state)
    )
    extension.osm_cursor = group.first_uncovered + cursor
    correction = weighted_sum(model.osm, values) - phrase.osm_score
    extension.score += correction
    extension.optimistic_score += correction
