"""The search of one sentence: fill each stack in turn, prune it, and record the survivors as a lattice.

A network is too slow to score every extension. The first n-gram model is its proxy, with both their
weights, until a stack has been pruned. The network then scores what is left, and the stack is pruned again. A
hypothesis's state holds the network's whole context, so every path of the lattice has its exact score.
"""

import numpy as np

from smtflow.decode.language_models import WeightedNeuralLm
from smtflow.decode.phrase.expansion import cube_pruning, score_phrase, stack_search
from smtflow.decode.phrase.hypotheses import NO_ROOM, NONE, PhraseModel, PhraseSentence, PhraseWorkspace
from smtflow.decode.phrase.orientations import push_block
from smtflow.decode.phrase.reordering import ReorderingLimits, collect_cubes, estimate_future_costs, start_coverage
from smtflow.decode.search.beam import PRUNED, BeamLimits, enqueue, head_node, lead_if_best, prune, reset
from smtflow.decode.search.hypergraph import NO_TAIL, add_edge
from smtflow.kernels.hashing import MISSING, clear, row_of
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, kernel
from smtflow.lm.neural_query import score_in_context
from smtflow.text.reserved import END_WORD

NO_ROOM_IN_WORKSPACE, NO_ROOM_FOR_EDGES = -1, -2


@kernel
def decode_sentence(
    model: PhraseModel,
    neural: WeightedNeuralLm | None,
    limits: BeamLimits,
    reordering_limits: ReorderingLimits,
    use_stack_search: bool | None,
    sentence: PhraseSentence,
    work: PhraseWorkspace,
    edges: np.ndarray,
) -> tuple[int, int]:
    """Overwrite `edges` with the lattice of a sentence of at least one word.

    Returns the numbers of nodes and edges, or in place of the former, what there was no room for. `use_stack_search`
    is True or None rather than False, because Numba doesn't compile a branch that None rules out.
    """
    estimate_future_costs(model, sentence)
    _store_empty_hypothesis(model, sentence, work, edges)
    if neural is not None:
        work.hypotheses[0].neural_state = neural.scorer.begin_state
    node_count, edge_count, length = 1, 1, len(sentence.option_lists)
    for covered in range(1, length + 1):
        cube_count = collect_cubes(model, reordering_limits, sentence, work, covered)
        if cube_count == NO_ROOM:
            return NO_ROOM_IN_WORKSPACE, 0
        if use_stack_search is not None:
            built, class_count = stack_search(model, neural, limits, work, cube_count)
        else:
            built, class_count = cube_pruning(model, neural, limits, work, cube_count)
        if built == NO_ROOM:
            return NO_ROOM_IN_WORKSPACE, 0
        kept = _prune_stack(limits, work, built, node_count, covered == length)
        if neural is not None:
            _rescore_survivors(model, neural, work, built, kept)
            kept = _prune_stack(limits, work, built, node_count, covered == length)
        if edge_count + (built if limits.keeps_recombined else kept) > len(edges):
            return NO_ROOM_FOR_EDGES, 0
        _store_stack(model, sentence, work, covered, kept)
        node_count += 1 if covered == length else kept
        edge_count = _store_edges(model, limits, work, built, edges, edge_count)
        reset(work.beam, class_count)
    return node_count, edge_count


@helper
def _store_empty_hypothesis(
    model: PhraseModel, sentence: PhraseSentence, work: PhraseWorkspace, edges: np.ndarray
) -> None:
    """Make the first stack, and the first node and edge of the lattice."""
    hypothesis = work.hypotheses[0]
    hypothesis.phrase, hypothesis.next_in_group = len(model.phrases) - 1, NONE
    hypothesis.node = hypothesis.grid_row = hypothesis.osm_cursor = 0
    hypothesis.osm_state = model.osm.tables.begin_state
    hypothesis.score = hypothesis.optimistic_score = 0.0
    for lm in range(len(model.lms)):
        hypothesis.lm_states[lm] = model.lms[lm].begin_state
    start_coverage(work.groups[0], sentence.blocks)
    work.group_counts[0] = 1
    add_edge(edges, 0, 0, (NO_TAIL, NO_TAIL), to_int64(model.phrases[hypothesis.phrase].option), 0.0, (0, 0))


@helper
def _prune_stack(limits: BeamLimits, work: PhraseWorkspace, built: int, first_node: int, is_last: bool) -> int:
    """Prune the beam, give the survivors their nodes, and return their number. The last stack is one node, the goal."""
    beam, queued = work.beam, 0
    for index in range(built):
        extension = work.extensions[index]
        if extension.equivalence_class != NONE and beam.classes[extension.equivalence_class].best == index:
            priority = extension.optimistic_score + work.cubes[extension.cube].future_cost
            queued = enqueue(beam, queued, to_int64(extension.equivalence_class), priority)
    kept = prune(beam, queued, limits)
    for rank in range(kept):
        beam.classes[beam.survivors[rank]].node = first_node if is_last else first_node + rank
    return kept


@helper
def _store_stack(model: PhraseModel, sentence: PhraseSentence, work: PhraseWorkspace, covered: int, kept: int) -> None:
    """Copy each survivor's best hypothesis to the stack. Taking the worst first leaves each coverage group sorted."""
    stack, group_count, table = covered % len(work.group_counts), 0, work.group_table
    first = stack * len(work.best_costs)
    clear(table)
    for rank in range(kept - 1, -1, -1):
        survivor = work.beam.classes[work.beam.survivors[rank]]
        hypothesis = work.extensions[survivor.best]
        cube = work.cubes[hypothesis.cube]
        row = row_of(table, cube.group_key)
        if table[row, 1] == MISSING:
            table[row, 0], table[row, 1] = cube.group_key, first + group_count
            work.groups[first + group_count] = cube
            group, group_count = work.groups[first + group_count], group_count + 1
            group.best_hypothesis, group.hypothesis_count = NONE, 0
            if model.is_hierarchical:
                push_block(sentence.blocks, to_int64(survivor.node), group)
        group = work.groups[table[row, 1]]
        hypothesis.node, hypothesis.next_in_group = survivor.node, group.best_hypothesis
        hypothesis.grid_row = group.hypothesis_count
        group.best_hypothesis, group.hypothesis_count = first + rank, group.hypothesis_count + 1
        work.hypotheses[group.best_hypothesis] = hypothesis
    work.group_counts[stack] = group_count


@helper
def _store_edges(
    model: PhraseModel, limits: BeamLimits, work: PhraseWorkspace, built: int, edges: np.ndarray, edge_count: int
) -> int:
    """Add the edges into the survivors' nodes, and return the new number of edges."""
    for index in range(built):
        extension = work.extensions[index]
        if extension.equivalence_class != NONE:
            head = to_int64(head_node(work.beam, limits, work.extensions, index))
            if head != PRUNED:
                previous, cube = work.hypotheses[extension.previous], work.cubes[extension.cube]
                option, score = to_int64(model.phrases[extension.phrase].option), extension.score - previous.score
                tails, span = (to_int64(previous.node), NO_TAIL), (to_int64(cube.start), to_int64(cube.end))
                edge_count = add_edge(edges, edge_count, head, tails, option, score, span)
    return edge_count


@helper
def _rescore_survivors(
    model: PhraseModel, neural: WeightedNeuralLm, work: PhraseWorkspace, built: int, kept: int
) -> None:
    """Give the hypotheses of the surviving classes their neural scores, and drop all others from the beam."""
    beam = work.beam
    for index in range(built):
        extension = work.extensions[index]
        if extension.equivalence_class != NONE and beam.classes[extension.equivalence_class].node != PRUNED:
            correction = _neural_correction(model, neural, work, extension)
            extension.score += correction
            extension.optimistic_score += correction
        else:
            extension.equivalence_class = NONE
    for index in range(built):
        if work.extensions[index].equivalence_class != NONE:
            lead_if_best(beam, work.extensions, index)
    for rank in range(kept):
        beam.classes[beam.survivors[rank]].node = PRUNED


@helper
def _neural_correction(
    model: PhraseModel, neural: WeightedNeuralLm, work: PhraseWorkspace, extension: np.record
) -> float:
    """What an extension's score gains when the network's score of its last phrase replaces the proxy's."""
    previous, phrase = work.hypotheses[extension.previous], model.phrases[extension.phrase]
    cube, score, state, source = work.cubes[extension.cube], 0.0, previous.neural_state, neural.source
    for word in range(phrase.first_word, phrase.end_word):
        position = cube.start + neural.affiliations[word] if len(neural.affiliations) else 0
        word_score, state = score_in_context(neural.scorer, state, to_int64(neural.words[word]), source, position)
        score += float(word_score)
    if cube.is_complete:
        score += float(score_in_context(neural.scorer, state, to_int64(END_WORD), source, len(source.keys) - 1)[0])
    proxy_score, _ = score_phrase(model, 0, previous.lm_states[0], phrase, cube.is_complete)
    return neural.weight * (score - float(proxy_score))
