"""Fertility for an HMM, by one round of belief propagation.

An HMM does not know that a given word already has a link. Its posteriors, taken as independent, give the probability
that the *other* generated words put 0, 1 or more links on a given word. Each cell's emission is multiplied by how much
that word's fertility weights favour one link more, and the HMM runs again.
"""

import numpy as np

from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import helper, inline_helper, kernel

COUNTED = 3
"""Fertilities are counted as 0, 1 and more."""

_POOLED_WORDS = 5.0  # how many tokens with the fertilities of all words are added to those of each
_THIRD_LINK = 0.3  # the weight of fertility 3, relative to that of 2
_WEIGHT_EXPONENT = 0.8  # below 1, since the HMM's NULL already does part of the weights' work
_MAX_POSTERIOR = 0.999  # keeps the odds finite


def fertility_statistics(batch: AlignmentBatch, posteriors: np.ndarray) -> np.ndarray:
    """2 × given tokens, `float32`: p(fertility 0), and p(fertility 1) / p(fertility 0)."""
    statistics = np.zeros((2, len(batch.given.ids)), np.float32)
    statistics[0] = 1
    _fertility_statistics(batch, posteriors, statistics)
    return statistics


def estimate_weights(counts: np.ndarray) -> np.ndarray:
    """From words × COUNTED expected counts, the weights of fertility 0 to 3. An extra last row is for OOV words."""
    pooled = counts.sum(axis=0) + 1
    smoothed = np.vstack([counts, np.zeros(COUNTED)]) + _POOLED_WORDS * pooled / pooled.sum()
    weights = np.column_stack([smoothed, _THIRD_LINK * smoothed[:, -1]]) / smoothed.sum(axis=1, keepdims=True)
    return (weights**_WEIGHT_EXPONENT).astype(np.float32)


@inline_helper
def _unlinked(posterior: np.float32) -> np.float32:
    return np.float32(1) - posterior * np.float32(_MAX_POSTERIOR)


@kernel
def _fertility_statistics(batch: AlignmentBatch, posteriors: np.ndarray, statistics: np.ndarray) -> None:
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        none, odds = statistics[0][batch.given.offsets[pair] :], statistics[1][batch.given.offsets[pair] :]
        for row in range(generated_length):
            cells = posteriors[batch.cell_offsets[pair] + row * (given_length + 1) + 1 :]
            for position in range(given_length):
                unlinked = _unlinked(cells[position])
                none[position] *= unlinked
                odds[position] += np.float32(1) / unlinked - np.float32(1)


def apply_fertility(batch: AlignmentBatch, posteriors: np.ndarray, statistics: np.ndarray, weights: np.ndarray) -> None:
    """Multiply the batch's emissions by each cell's fertility factor, in place. `weights` are by given word."""
    _apply_fertility(batch, posteriors, statistics, weights.take(batch.given.ids, axis=0).T.copy())


@helper
def _weigh_row(
    emissions: np.ndarray, posteriors: np.ndarray, statistics: np.ndarray, weights: np.ndarray, first: int, length: int
) -> None:
    """One generated word's cells. Its sentence's given tokens start at column `first` of the last two arrays."""
    zero, one = np.float32(0), np.float32(1)
    none, odds = statistics[0][first:], statistics[1][first:]
    for_none, for_one, for_two, for_three = (
        weights[0][first:],
        weights[1][first:],
        weights[2][first:],
        weights[3][first:],
    )
    for position in range(length):
        inverse = one / _unlinked(posteriors[position])
        no_other = none[position] * inverse
        one_other = no_other * max(odds[position] - inverse + one, zero)
        more = max(one - no_other - one_other, zero)
        with_link = no_other * for_one[position] + one_other * for_two[position] + more * for_three[position]
        without = no_other * for_none[position] + one_other * for_one[position] + more * for_two[position]
        emissions[position] *= with_link / without


@kernel
def _apply_fertility(
    batch: AlignmentBatch, posteriors: np.ndarray, statistics: np.ndarray, weights: np.ndarray
) -> None:
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            start = batch.cell_offsets[pair] + row * (given_length + 1) + 1
            first = batch.given.offsets[pair]
            _weigh_row(batch.emissions[start:], posteriors[start:], statistics, weights, first, given_length)


@kernel
def count_fertilities(ids: np.ndarray, statistics: np.ndarray, counts: np.ndarray) -> None:
    """Add each token's fertility distribution to its word's row of `counts`."""
    for token in range(len(ids)):
        none, one = statistics[0, token], statistics[0, token] * statistics[1, token]
        counts[ids[token], 0] += none
        counts[ids[token], 1] += one
        counts[ids[token], 2] += max(1 - none - one, 0)
