"""The stateful features of finished derivations, other than the n-gram models.

The search keeps only weighted sums. Tuning and n-best lists need each value, so a derivation's phrases are gone through
once more from left to right, with the helpers that the search used.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode import features as kinds
from smtflow.decode.config import FeatureLayout
from smtflow.decode.features import NO_COLUMN
from smtflow.decode.language_models import WeightedNeuralLm
from smtflow.decode.phrase.hypotheses import CUBE, PhraseModel, PhraseSentence
from smtflow.decode.phrase.operations import score_operations
from smtflow.decode.phrase.orientations import ReorderingType, push_block
from smtflow.decode.phrase.reordering import cover_span, start_coverage
from smtflow.decode.phrase.word_order import ORDER_VALUES, order_values
from smtflow.decode.search.derivations import KBestDerivations
from smtflow.decode.search.hypergraph import Hypergraph
from smtflow.grammar.rules import ORIENTATIONS
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.lm.neural_query import score_in_context
from smtflow.text.reserved import END_WORD


class StatefulColumns(NamedTuple):
    """The first column of each feature, or NO_COLUMN."""

    reordering: int
    distortion: int
    jumps: int
    word_order: int
    osm: int
    osm_values: int
    """Their number, which is 1 without the supporting features."""
    orientations: np.ndarray
    """See `ReorderingType.columns`."""

    @classmethod
    def of(cls, layout: FeatureLayout, reordering: ReorderingType) -> "StatefulColumns":
        stateful = kinds.REORDERING, kinds.DISTORTION, kinds.JUMPS, kinds.WORD_ORDER, kinds.OSM
        orientations, distortion, jumps, word_order, osm = map(layout.column_of, stateful)
        osm_values = sum(feature.size for feature in layout.features if feature.kind == kinds.OSM)
        return cls(orientations, distortion, jumps, word_order, osm, osm_values, reordering.columns)


@kernel
def add_order_features(
    model: PhraseModel,
    sentence: PhraseSentence,
    edges: np.ndarray,
    reordering_scores: np.ndarray,
    columns: StatefulColumns,
    derivations: KBestDerivations,
) -> None:
    """Add the features that depend on the order of phrases. `reordering_scores` are the options', unweighted."""
    cubes = np.empty(2, CUBE)
    for rank in range(len(derivations.scores)):
        features, last = derivations.features[rank], derivations.step_offsets[rank + 1] - 1
        start_coverage(cubes[0], sentence.blocks)
        cursor, state = 0, model.osm.tables.begin_state
        for done in range(last - derivations.step_offsets[rank]):
            edge, before = edges[derivations.steps[last - done - 1].edge], edges[derivations.steps[last - done].edge]
            previous, cube, start, end = cubes[done & 1], cubes[~done & 1], to_int64(edge.start), to_int64(edge.end)
            origin = to_int64(previous.first_uncovered)
            cover_span(model, sentence, cube, previous, start - origin, end - start)
            if model.is_hierarchical:
                push_block(sentence.blocks, done + 1, cube)
            _add_jump(features, columns, start - previous.end)
            if columns.reordering != NO_COLUMN:
                backward, forward = to_int64(cube.backward_orientation), ORIENTATIONS + cube.forward_orientation
                features[columns.reordering + columns.orientations[backward]] += reordering_scores[
                    edge.option, backward
                ]
                features[columns.reordering + columns.orientations[forward]] += reordering_scores[
                    before.option, forward
                ]
            if columns.word_order != NO_COLUMN:
                values = order_values(sentence.order_costs, previous, start, end)
                for index in range(ORDER_VALUES):
                    features[columns.word_order + index] += values[index]
            if columns.osm != NO_COLUMN:
                option, bits = to_int64(edge.option), previous.coverage_bits
                counts, cursor, state = score_operations(
                    model.osm, option, start - origin, bits, cursor - origin, state
                )
                cursor += origin
                for index in range(columns.osm_values):
                    features[columns.osm + index] += counts[index]


@inline_helper
def _add_jump(features: np.ndarray, columns: StatefulColumns, jump: int) -> None:
    if columns.distortion != NO_COLUMN:
        features[columns.distortion] -= abs(jump)
    if columns.jumps != NO_COLUMN:
        features[columns.jumps + (jump < 0)] -= abs(jump)


@kernel
def add_joint_model_scores(
    neural: WeightedNeuralLm, graph: Hypergraph, column: int, derivations: KBestDerivations
) -> None:
    offsets, sentence_end = graph.options.symbol_offsets, len(neural.source.keys) - 1
    for rank in range(len(derivations.scores)):
        total, state = 0.0, neural.scorer.begin_state
        for step in range(derivations.step_offsets[rank + 1] - 1, derivations.step_offsets[rank] - 1, -1):
            edge = graph.edges[derivations.steps[step].edge]
            for word in range(offsets[edge.option], offsets[edge.option + 1]):
                position = edge.start + neural.affiliations[word]
                score, state = score_in_context(
                    neural.scorer, state, to_int64(neural.words[word]), neural.source, position
                )
                total += np.float64(score)
        total += np.float64(score_in_context(neural.scorer, state, to_int64(END_WORD), neural.source, sentence_end)[0])
        derivations.features[rank, column] = total
