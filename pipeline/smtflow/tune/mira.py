"""Batch k-best MIRA, the method of Moses's `kbmira`.

See Cherry and Foster, Batch Tuning Strategies for Statistical Machine Translation, 2012.

For each sentence in turn, the weights move just enough to put a *hope* hypothesis (high model score, high BLEU) above
a *fear* (high model score, low BLEU) by their difference in BLEU. A hypothesis's BLEU is that of a background
document of recent hopes with the hypothesis added, times its length (Chiang et al. 2008). The answer is the average
of the weights over all steps, taken after whichever epoch gives the best BLEU.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.tune.bleu import LENGTH, MATCHES, ORDER, REFERENCE_LENGTH, STATISTICS, TOTALS, brevity_penalty
from smtflow.tune.pool import HypothesisPool, add_statistics, pool_bleu, score_sentence

BACKGROUND_DECAY = 0.999

_STEPS = 30_000
"""Counted in sentences rather than epochs, so that a small dev set moves the weights as far as a large one."""
_FEWEST_EPOCHS, _MOST_EPOCHS = 10, 300
_CACHED_LENGTHS = 64


class MiraState(NamedTuple):
    weights: np.ndarray
    summed: np.ndarray
    """The weights after every step, added up."""
    background: np.ndarray
    """The BLEU statistics of the background document."""
    scores: np.ndarray
    """This and the rest are scratch for one sentence: its hypotheses' model scores and BLEU gains, and a cache."""
    gains: np.ndarray
    cached_lengths: np.ndarray
    cached_factors: np.ndarray


def initial_state(pool: HypothesisPool, start: np.ndarray) -> MiraState:
    scores, gains = np.empty((2, np.diff(pool.offsets).max()))
    cache = np.empty(_CACHED_LENGTHS, np.int64), np.empty(_CACHED_LENGTHS)
    return MiraState(start.copy(), np.zeros_like(start), np.ones(STATISTICS), scores, gains, *cache)


def fit_mira(pool: HypothesisPool, start: np.ndarray, random: np.random.Generator, max_step: float) -> np.ndarray:
    """Weights fitted from `start`. `max_step` is the paper's C, the cap on the size of an update."""
    sentences = len(pool.offsets) - 1
    epochs = min(max(round(_STEPS / sentences), _FEWEST_EPOCHS), _MOST_EPOCHS)
    state, averages = initial_state(pool, start), []
    for epoch in range(1, epochs + 1):
        run_epoch(pool, random.permutation(sentences), max_step, state)
        averages.append(state.summed / (epoch * sentences))
    return max(averages, key=lambda average: pool_bleu(pool, average))


@kernel
def run_epoch(pool: HypothesisPool, sentences: np.ndarray, max_step: float, state: MiraState) -> None:
    """Take a step for each of `sentences`, in that order, changing `state`."""
    weights, summed, background, scores, gains, lengths, factors = state
    for sentence in sentences:
        first = pool.offsets[sentence]
        count = score_sentence(pool, sentence, weights, scores)
        _fill_gains(pool.statistics[first : first + count], background, lengths, factors, gains)
        hope, fear = _cost_augmented_best(scores, gains, count, 1.0), _cost_augmented_best(scores, gains, count, -1.0)
        if gains[hope] > gains[fear]:
            loss = gains[hope] - gains[fear] - (scores[hope] - scores[fear])
            _update_weights(pool.features, first + hope, first + fear, loss, max_step, weights)
            for statistic in range(STATISTICS):
                background[statistic] *= BACKGROUND_DECAY
            add_statistics(background, pool, first + hope, 1.0)
        for feature in range(len(weights)):
            summed[feature] += weights[feature]


@helper
def _fill_gains(
    statistics: np.ndarray, background: np.ndarray, lengths: np.ndarray, factors: np.ndarray, gains: np.ndarray
) -> None:
    """Overwrite `gains` with each hypothesis's background BLEU, multiplied by the reference length.

    Apart from the n-gram matches, that depends only on the hypothesis's length, so the rest is cached by length.
    """
    for slot in range(_CACHED_LENGTHS):
        lengths[slot] = -1
    for index in range(len(statistics)):
        row = statistics[index]
        slot = row[LENGTH] & (_CACHED_LENGTHS - 1)
        if lengths[slot] != row[LENGTH]:
            lengths[slot], factors[slot] = row[LENGTH], _length_factor(row, background)
        gains[index] = factors[slot] * _geometric_mean(row, background, MATCHES)


@inline_helper
def _length_factor(row: np.ndarray, background: np.ndarray) -> float:
    reference_length = background[REFERENCE_LENGTH] + row[REFERENCE_LENGTH]
    penalty = brevity_penalty(background[LENGTH] + row[LENGTH], reference_length)
    return reference_length * penalty / _geometric_mean(row, background, TOTALS)


@inline_helper
def _geometric_mean(row: np.ndarray, background: np.ndarray, first: int) -> float:
    product = 1.0
    for order in range(ORDER):
        product *= background[first + order] + row[first + order]
    return math.sqrt(math.sqrt(product))


@inline_helper
def _cost_augmented_best(scores: np.ndarray, gains: np.ndarray, count: int, sign: float) -> int:
    """The hope hypothesis for a `sign` of 1, and the fear hypothesis for -1."""
    best, best_value = 0, -math.inf
    for index in range(count):
        value = scores[index] + sign * gains[index]
        if value > best_value:
            best, best_value = index, value
    return best


@inline_helper
def _update_weights(
    features: np.ndarray, hope: int, fear: int, loss: float, max_step: float, weights: np.ndarray
) -> None:
    """The passive-aggressive update: move `weights` along hope minus fear, far enough to cancel the hinge loss."""
    squared_distance = 0.0
    for feature in range(len(weights)):
        difference = features[feature, hope] - features[feature, fear]
        squared_distance += difference * difference
    if loss > 0 and squared_distance > 0:
        size = min(max_step, loss / squared_distance)
        for feature in range(len(weights)):
            weights[feature] += size * (features[feature, hope] - features[feature, fear])
