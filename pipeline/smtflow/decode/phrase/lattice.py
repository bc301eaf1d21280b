"""The search of one sentence, stack by stack, and the features that its lattice's edges don't hold."""

import numpy as np

from smtflow.decode.features import NO_COLUMN
from smtflow.decode.lm.neural_scoring import Neural
from smtflow.decode.phrase.bundles import FULL, collect_bundles, estimate_future, orientation_of
from smtflow.decode.phrase.expansion import prune_cubes, try_all
from smtflow.decode.phrase.records import NONE, Limits, Model, Workspace
from smtflow.decode.phrase.rescoring import rescore_kept
from smtflow.decode.phrase.stacks import add_edges, keep_best, store_stack
from smtflow.decode.search.derivations import Derivations
from smtflow.decode.search.hypergraph import NO_TAIL, add_edge
from smtflow.kernels.jit import helper, kernel

NO_ROOM_TO_WORK, NO_ROOM_FOR_EDGES = -1, -2


@kernel
def fill_lattice(
    model: Model,
    neural: Neural | None,
    limits: Limits,
    exhaustive: bool | None,
    spans: np.ndarray,
    future: np.ndarray,
    work: Workspace,
    alternatives: bool,
    edges: np.ndarray,
) -> tuple[int, int]:
    """Returns the numbers of nodes and edges, or in place of the former what there was no room for.

    `exhaustive` is True for the stack search, and for cube pruning None: what None rules out is never compiled.
    """
    estimate_future(model, spans, future)
    _start(model, work, edges)
    if neural is not None:
        work.hypotheses[0].history = neural.scorer.begin_state
    node_count = edge_count = 1
    for covered in range(1, len(spans) + 1):
        bundle_count = collect_bundles(model, limits, spans, future, work, covered)
        if bundle_count == FULL:
            return NO_ROOM_TO_WORK, 0
        if exhaustive is not None:
            count = try_all(model, neural, limits, work, bundle_count)
        else:
            count = prune_cubes(model, neural, work, bundle_count, limits.pop_limit)
        if count == FULL:
            return NO_ROOM_TO_WORK, 0
        kept = keep_best(limits, work, count)
        if neural is not None:
            rescore_kept(model, neural, work, count, kept)
            kept = keep_best(limits, work, count)
        if edge_count + (count if alternatives else kept) > len(edges):
            return NO_ROOM_FOR_EDGES, 0
        node_count = store_stack(limits, work, covered, kept, node_count)
        edge_count = add_edges(model, work, count, alternatives, edges, edge_count)
    return node_count, edge_count


@helper
def _start(model: Model, work: Workspace, edges: np.ndarray) -> None:
    """The first stack: one hypothesis that covers nothing."""
    hypothesis, group = work.hypotheses[0], work.groups[0, 0]
    hypothesis.phrase, hypothesis.next = len(model.phrases) - 1, NONE
    hypothesis.node = hypothesis.depth = 0
    hypothesis.score = hypothesis.promise = 0.0
    for lm in range(len(model.tables)):
        hypothesis.lm_states[lm] = model.tables[lm].begin_state
    group.window = group.gap = group.start = group.end = group.leader = 0
    work.group_counts[0] = group.height = 1
    add_edge(edges, 0, 0, (NO_TAIL, NO_TAIL), model.phrases[hypothesis.phrase].option + 0, 0.0, (0, 0))


@kernel
def add_reordering_features(
    edges: np.ndarray, derivations: Derivations, reordering: np.ndarray, columns: tuple[int, ...]
) -> None:
    """`reordering` has each option's six scores. `columns` are the first of those, of distortion and of jumps."""
    first_reordering, distortion, first_jump = columns
    for rank in range(len(derivations.scores)):
        features = derivations.features[rank]
        for use in range(derivations.use_offsets[rank], derivations.use_offsets[rank + 1] - 1):
            edge, previous = edges[derivations.uses[use].edge], edges[derivations.uses[use + 1].edge]
            jump = edge.start - previous.end
            if distortion != NO_COLUMN:
                features[distortion] -= abs(jump)
            if first_jump != NO_COLUMN:
                features[first_jump + (jump < 0)] -= abs(jump)
            if first_reordering != NO_COLUMN:
                backward = orientation_of(previous.start + 0, previous.end + 0, edge.start + 0, edge.end + 0)
                forward = backward + 3
                features[first_reordering + backward] += reordering[edge.option, backward]
                features[first_reordering + forward] += reordering[previous.option, forward]
