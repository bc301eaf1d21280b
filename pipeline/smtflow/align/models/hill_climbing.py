"""Hill climbing and approximate expected counts for Models 3 and 4, whose alignments are too many to sum over.

The search starts from a simpler model's Viterbi alignment. Each word in turn makes its best move or swap, until no
change raises the probability. That local optimum stands in for the Viterbi alignment. Expected counts are taken over it
and all its neighbours, in proportion to their probabilities (Brown et al. 1993, section 4.5, without pegging).
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.models.cepts import (
    MAX_FERTILITY,
    MODEL_4,
    NO_WORD,
    Cepts,
    FertilityParameters,
    WeightedPair,
    apply_change,
    centre_of,
    fertility_limit,
    group_by_cept,
    head_index,
    log_probability,
    new_cepts,
    non_head_index,
    relink,
    update_cepts,
)
from smtflow.align.models.interface import AlignmentBatch, WordProperties
from smtflow.align.models.moves_and_swaps import column_and_partner, score_changes
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel

_MIN_IMPROVEMENT = 1.00001  # a ratio above 1, so that rounding can't make the search go round in circles


class FertilityCounts(NamedTuple):
    """The expected counts of one batch, all `float32`."""

    posteriors: np.ndarray
    """By cell."""
    fertilities: np.ndarray
    """By given token and fertility."""
    heads: np.ndarray
    non_heads: np.ndarray
    """Shaped like the tables d₁ and d>₁. In Model 3, `heads` is empty and neither is counted."""


def local_optima(
    batch: AlignmentBatch, words: WordProperties, parameters: FertilityParameters, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The alignments that hill climbing reaches from the alignments `start`, and each pair's log p(f, a | e).

    The batch's emissions are the link weights. A pair that has no alignment within the fertility limits keeps its
    `start`, and gets the score NaN.
    """
    no_counts = FertilityCounts(*(np.empty((0,) * dimensions, np.float32) for dimensions in (1, 2, 3, 2)))
    return _search(batch, words, parameters, start, no_counts)


def count_neighbourhoods(
    batch: AlignmentBatch, words: WordProperties, parameters: FertilityParameters, start: np.ndarray
) -> FertilityCounts:
    """Expected counts over those local optima and their neighbours.

    Distortions are counted if `parameters` has tables for them, even when LINKS_ONLY scores the alignments.
    """
    fertilities = np.zeros((len(batch.given.ids), MAX_FERTILITY + 1), np.float32)
    distortions = (np.zeros(table.shape, np.float32) for table in (parameters.heads, parameters.non_heads))
    counts = FertilityCounts(np.zeros(len(batch.emissions), np.float32), fertilities, *distortions)
    _search(batch, words, parameters, start, counts)
    return counts


def _search(
    batch: AlignmentBatch,
    words: WordProperties,
    parameters: FertilityParameters,
    start: np.ndarray,
    counts: FertilityCounts,
) -> tuple[np.ndarray, np.ndarray]:
    generated_length, given_length = (int(np.diff(side.offsets).max()) for side in (batch.generated, batch.given))
    classes = words.given_classes[batch.given.ids], words.generated_classes[batch.generated.ids]
    alignment, scores = start.copy(), np.full(len(batch.cell_offsets) - 1, math.nan)
    cepts = new_cepts(generated_length, given_length)
    ratios = np.empty((generated_length, given_length + 1 + generated_length))  # by word and change
    _search_pairs(batch, *classes, parameters, cepts, ratios, alignment, scores, counts)
    return alignment, scores


@kernel
def _search_pairs(
    batch: AlignmentBatch,
    given_classes: np.ndarray,
    generated_classes: np.ndarray,
    parameters: FertilityParameters,
    cepts: Cepts,
    ratios: np.ndarray,
    alignment: np.ndarray,
    scores: np.ndarray,
    counts: FertilityCounts,
) -> None:
    """Climb from `alignment`. Then add to `counts`; or, if that is empty, overwrite `alignment` and `scores`.

    The classes are by token. `cepts` and `ratios` are workspace.
    """
    for number in range(len(scores)):
        words = slice(batch.generated.offsets[number], batch.generated.offsets[number + 1])
        given = slice(batch.given.offsets[number], batch.given.offsets[number + 1])
        cells = slice(batch.cell_offsets[number], batch.cell_offsets[number + 1])
        shape = (words.stop - words.start, given.stop - given.start + 1)
        weights = batch.emissions[cells].reshape(shape)
        pair = WeightedPair(weights, batch.given.ids[given], given_classes[given], generated_classes[words])
        if not _start_within_limits(pair, cepts, alignment[words]):
            continue
        update_cepts(parameters, pair, cepts)
        ratio_sum = _climb(parameters, pair, cepts, _MIN_IMPROVEMENT, ratios)
        if len(counts.posteriors) == 0:
            scores[number] = log_probability(parameters, pair, cepts)
            for word in range(len(weights)):
                alignment[words.start + word] = cepts.alignment[word]
            continue
        if parameters.model == MODEL_4:  # the climb skipped the neighbours that couldn't be improvements
            ratio_sum = _climb(parameters, pair, cepts, parameters.cutoff, ratios)
        optimum_posterior = 1 / (1 + ratio_sum)
        _count_links(cepts, ratios, optimum_posterior, counts.posteriors[cells].reshape(shape))
        _count_fertilities(pair, cepts, ratios, optimum_posterior, counts.fertilities[given])
        if len(counts.heads) > 0:
            _count_all_distortions(pair, cepts, ratios, optimum_posterior, parameters.cutoff, counts)


@helper
def _start_within_limits(pair: WeightedPair, cepts: Cepts, start: np.ndarray) -> bool:
    """Copy `start` into `cepts`. A word whose cept is full goes to its best cept that isn't; False if all are full."""
    for column in range(pair.weights.shape[1]):
        cepts.fertility[column] = 0
    for word in range(len(start)):
        chosen = to_int64(start[word])
        if cepts.fertility[chosen] == fertility_limit(pair, chosen):
            chosen, best_weight = -1, -1.0
            for column in range(pair.weights.shape[1]):
                if cepts.fertility[column] < fertility_limit(pair, column) and pair.weights[word, column] > best_weight:
                    chosen, best_weight = column, pair.weights[word, column]
            if chosen < 0:
                return False
        cepts.alignment[word] = chosen
        cepts.fertility[chosen] += 1
    return True


@helper
def _climb(
    parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts, min_ratio: float, ratios: np.ndarray
) -> float:
    """Leave the local optimum in `cepts`, and the ratios of its neighbours in `ratios`. Returns their sum."""
    word = words_without_gain = 0
    ratio_sum = 0.0
    while words_without_gain < len(pair.weights):
        changes = ratios[word, : pair.weights.shape[1] + word]
        word_sum = score_changes(parameters, pair, cepts, word, min_ratio, changes)
        ratio_sum, words_without_gain = ratio_sum + word_sum, words_without_gain + 1
        best = _best_improvement(changes) if word_sum > _MIN_IMPROVEMENT else -1
        if best >= 0:
            column, partner = column_and_partner(pair, cepts, best)
            apply_change(parameters, pair, cepts, word, column, partner)
            ratio_sum, words_without_gain = 0.0, 0
        word = word + 1 if word + 1 < len(pair.weights) else 0
    return ratio_sum


@inline_helper
def _best_improvement(ratios: np.ndarray) -> int:
    """The change with the highest ratio, or -1 if none is an improvement."""
    best, best_ratio = -1, _MIN_IMPROVEMENT
    for change in range(len(ratios)):
        if ratios[change] > best_ratio:
            best, best_ratio = change, ratios[change]
    return best


@helper
def _count_links(cepts: Cepts, ratios: np.ndarray, optimum_posterior: float, posteriors: np.ndarray) -> None:
    """Fill the (J, I + 1) `posteriors`: the links that neighbours add get their mass, and the optimum's the rest."""
    columns = posteriors.shape[1]
    for word in range(len(posteriors)):
        own = cepts.alignment[word]
        for column in range(columns):
            posteriors[word, column] = optimum_posterior * ratios[word, column]
        for partner in range(word):
            swap_posterior = optimum_posterior * ratios[word, columns + partner]
            posteriors[word, np.uint64(cepts.alignment[partner])] += swap_posterior
            posteriors[partner, own] += swap_posterior
    for word in range(len(posteriors)):
        posteriors[word, cepts.alignment[word]] = _remaining_mass(posteriors[word])


@helper
def _count_fertilities(
    pair: WeightedPair, cepts: Cepts, ratios: np.ndarray, optimum_posterior: float, fertilities: np.ndarray
) -> None:
    """Fill the zeroed (I, MAX_FERTILITY + 1) `fertilities`. Only moves change a fertility, and by one."""
    words, columns = pair.weights.shape
    for word in range(words):
        own, moves_away = cepts.alignment[word], 0.0
        for column in range(columns):
            moves_away += ratios[word, column]
        if own > 0:
            fertilities[own - 1, cepts.fertility[own] - 1] += optimum_posterior * moves_away
    for column in range(1, columns):
        fertility, moves_here = cepts.fertility[column], 0.0
        for word in range(words):
            moves_here += ratios[word, column]
        if fertility < MAX_FERTILITY:
            fertilities[column - 1, fertility + 1] = optimum_posterior * moves_here
        fertilities[column - 1, fertility] = _remaining_mass(fertilities[column - 1])


@inline_helper
def _remaining_mass(probabilities: np.ndarray) -> float:
    total = 0.0
    for index in range(len(probabilities)):
        total += probabilities[index]
    return max(1 - total, 0.0)


@helper
def _count_all_distortions(
    pair: WeightedPair,
    cepts: Cepts,
    ratios: np.ndarray,
    optimum_posterior: float,
    cutoff: float,
    counts: FertilityCounts,
) -> None:
    """Count the distortions of the optimum, and of each neighbour whose posterior is above `cutoff`.

    Afterwards only `cepts.alignment` is still the optimum's.
    """
    _count_distortions(pair, cepts, optimum_posterior, counts.heads, counts.non_heads)
    for word in range(len(pair.weights)):
        own = cepts.alignment[word]
        for change in range(pair.weights.shape[1] + word):
            posterior = optimum_posterior * ratios[word, change]
            if posterior > cutoff:
                column, partner = column_and_partner(pair, cepts, change)
                relink(cepts, word, column, partner)
                _count_distortions(pair, cepts, posterior, counts.heads, counts.non_heads)
                relink(cepts, word, own, partner)


@helper
def _count_distortions(
    pair: WeightedPair, cepts: Cepts, count: float, heads: np.ndarray, non_heads: np.ndarray
) -> None:
    """Add `count` for each distortion of `cepts.alignment`."""
    group_by_cept(pair, cepts)
    previous, centre = 0, NO_WORD
    for column in range(1, pair.weights.shape[1]):
        if cepts.fertility[column] > 0:
            head = position_sum = cepts.positions[column, 0]
            heads[head_index(pair, heads.shape[1] - 1, previous, centre, head)] += count
            for rank in range(1, cepts.fertility[column]):
                word = cepts.positions[column, rank]
                non_heads[non_head_index(pair, cepts.positions[column, rank - 1], word)] += count
                position_sum += word
            previous, centre = column, centre_of(position_sum, cepts.fertility[column])
