"""The operation sequence model (see `bilingual.operations`) as a feature of the phrase search.

Which words a phrase pair generates, and in what order, is worked out once for each translation option. How the cursor
gets from word to word depends on the hypothesis. Its open gaps are just the runs of uncovered words to the left of the
rightmost covered one, so the state needs only the cursor and the n-gram model's state beside the coverage.

The five values are those of Moses: the log10 probability, the gaps' widths, the gaps that are made, the gaps that are
open at each source word, and the unaligned source words.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.bilingual.operations import (
    CONTINUE_CEPT,
    INSERT_GAP,
    OPERATION,
    REORDERING_NAMES,
    SOURCE_ONLY,
    TARGET_ONLY,
    AlignedPairs,
    cursor_moves,
    spell_operations,
)
from smtflow.kernels.intrinsics import count_ones, leading_zeros, to_int64, trailing_zeros
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.ngram import NgramModel
from smtflow.lm.query import NO_CONTEXT, NgramTables, score_word
from smtflow.text.reserved import UNKNOWN_WORD

OSM_VALUES = 5
_LOG10_E = math.log10(math.e)

OsmValues = tuple[float, float, float, float, float]


class WeightedOsm(NamedTuple):
    """The model with the operations of a batch's options."""

    tables: NgramTables
    reordering_ids: np.ndarray
    """int32: the model's id for each of REORDERING_NAMES."""
    offsets: np.ndarray
    """int64 (options + 1): where each option's `operations` start. Empty if the system has no such model."""
    operations: np.ndarray
    weights: np.ndarray
    """float64 (OSM_VALUES)."""


def weighted_osm(model: NgramModel, options: AlignedPairs, weights: np.ndarray) -> WeightedOsm:
    spelt = spell_operations(options)
    spelt.operations["word"] = np.maximum(model.vocabulary.find_spans(*spelt.spans()), UNKNOWN_WORD)
    all_weights = np.pad(weights, (0, OSM_VALUES - len(weights)))
    return WeightedOsm(model.tables, model.ids_of(REORDERING_NAMES), spelt.offsets, spelt.operations, all_weights)


def no_osm(any_tables: NgramTables) -> WeightedOsm:
    """It has the same types, so that the search is compiled once for systems with and without the model."""
    return WeightedOsm(any_tables, np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, OPERATION), np.empty(0))


@kernel
def scores_in_isolation(osm: WeightedOsm) -> np.ndarray:
    """float32: each option's weighted values when nothing comes before it."""
    scores = np.empty(len(osm.offsets) - 1, np.float32)
    for option in range(len(scores)):
        scores[option] = weighted_sum(osm, score_operations(osm, option, 0, 0, 0, NO_CONTEXT)[0])
    return scores


@inline_helper
def weighted_sum(osm: WeightedOsm, values: OsmValues) -> float:
    total = 0.0
    for index in range(OSM_VALUES):
        total += osm.weights[index] * values[index]
    return total


@helper
def score_operations(
    osm: WeightedOsm, option: int, start: int, covered: int, cursor: int, state: int
) -> tuple[OsmValues, int, int]:
    """An option's values, and the cursor and the n-gram state after it.

    Positions count from the first uncovered word before the option, as the coverage bits `covered` do.
    """
    total, widths, new_gaps, open_gaps, unaligned = np.float32(0), 0, 0, 0, 0
    for operation in osm.operations[osm.offsets[option] : osm.offsets[option + 1]]:
        if operation.kind != TARGET_ONLY:
            position = start + operation.position
            if position != cursor:
                score, state, made_gap = _move_cursor(osm, covered, cursor, position, state)
                total, new_gaps = total + score, new_gaps + made_gap
            widths += (position - trailing_zeros(~covered)) * (operation.kind != CONTINUE_CEPT)
            unaligned += operation.kind == SOURCE_ONLY
            covered, cursor = covered | 1 << position, position + 1
            open_gaps += count_ones(_gap_starts(covered) & ~(1 << cursor))
        score, state = score_word(osm.tables, state, to_int64(operation.word))
        total += score
    return (
        (np.float64(total * _LOG10_E), float(widths), float(new_gaps), float(open_gaps), float(unaligned)),
        cursor,
        state,
    )


@inline_helper
def _gap_starts(covered: int) -> int:
    """A bit for the first word of each run of uncovered words that has a covered word to its right."""
    return ~covered & (covered << 1 | 1) & ((1 << 64 - leading_zeros(covered)) - 1)


@inline_helper
def _move_cursor(
    osm: WeightedOsm, covered: int, cursor: int, position: int, state: int
) -> tuple[np.float32, int, bool]:
    """The log probability of the moves, the state after them, and whether they insert a gap."""
    gap_start = 64 - leading_zeros(covered & ((1 << position) - 1))
    gaps, frontier = count_ones(_gap_starts(covered) >> gap_start), 64 - leading_zeros(covered)
    is_covered = cursor < 0 or (covered >> cursor) & 1 == 1
    total, made_gap = np.float32(0), False
    for move in cursor_moves(cursor, is_covered, frontier, position, gap_start, gaps):
        if move >= 0:
            score, state = score_word(osm.tables, state, to_int64(osm.reordering_ids[move]))
            total, made_gap = total + score, made_gap | (move == INSERT_GAP)
    return total, state, made_gap
