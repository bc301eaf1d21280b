"""Batch k-best MIRA (Cherry and Foster 2012), the method of Moses's `kbmira`.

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
from smtflow.tune.pool import Pool, add_statistics, pool_bleu, score_sentence

BACKGROUND_DECAY = 0.999

_VISITS = 30_000  # counted in sentences, not epochs, so that a small dev set moves the weights as far as a large one
_FEWEST_EPOCHS, _MOST_EPOCHS = 10, 300
_LENGTHS_REMEMBERED = 64


class Learner(NamedTuple):
    weights: np.ndarray
    summed: np.ndarray
    """The weights after every visit, added up."""
    background: np.ndarray
    room: np.ndarray
    """Four rows for the sentence in hand: its scores, its gains, and some of its lengths with their factors."""


def new_learner(pool: Pool, start: np.ndarray) -> Learner:
    room = np.empty((4, max(np.diff(pool.offsets).max(), _LENGTHS_REMEMBERED)))
    return Learner(start.copy(), np.zeros_like(start), np.ones(STATISTICS), room)


def fit_mira(pool: Pool, start: np.ndarray, random: np.random.Generator, largest_step: float) -> np.ndarray:
    sentences = len(pool.offsets) - 1
    epochs = min(max(round(_VISITS / sentences), _FEWEST_EPOCHS), _MOST_EPOCHS)
    learner, averages = new_learner(pool, start), []
    for epoch in range(1, epochs + 1):
        run_epoch(pool, random.permutation(sentences), largest_step, learner)
        averages.append(learner.summed / (epoch * sentences))
    return max(averages, key=lambda average: pool_bleu(pool, average))


@kernel
def run_epoch(pool: Pool, sentences: np.ndarray, largest_step: float, learner: Learner) -> None:
    weights, summed, background, room = learner
    scores, gains, lengths, factors = room[0], room[1], room[2], room[3]
    for sentence in sentences:
        first = pool.offsets[sentence]
        count = score_sentence(pool, sentence, weights, scores)
        _fill_gains(pool.statistics[first : first + count], background, lengths, factors, gains)
        hope, fear = _best_with(scores, gains, count, 1.0), _best_with(scores, gains, count, -1.0)
        if gains[hope] > gains[fear]:
            loss = gains[hope] - gains[fear] - (scores[hope] - scores[fear])
            _move_apart(pool.features, first + hope, first + fear, loss, largest_step, weights)
            for statistic in range(STATISTICS):
                background[statistic] *= BACKGROUND_DECAY
            add_statistics(background, pool, first + hope, 1.0)
        for feature in range(len(weights)):
            summed[feature] += weights[feature]


@helper
def _fill_gains(
    statistics: np.ndarray, background: np.ndarray, lengths: np.ndarray, factors: np.ndarray, gains: np.ndarray
) -> None:
    """All of BLEU but the matches follows from a hypothesis's length, so that factor is worked out once a length."""
    for slot in range(_LENGTHS_REMEMBERED):
        lengths[slot] = -1
    for index in range(len(statistics)):
        row = statistics[index]
        slot = row[LENGTH] & (_LENGTHS_REMEMBERED - 1)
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
def _best_with(scores: np.ndarray, gains: np.ndarray, count: int, sign: float) -> int:
    best, best_value = 0, -math.inf
    for index in range(count):
        value = scores[index] + sign * gains[index]
        if value > best_value:
            best, best_value = index, value
    return best


@inline_helper
def _move_apart(
    features: np.ndarray, hope: int, fear: int, loss: float, largest_step: float, weights: np.ndarray
) -> None:
    squared_distance = 0.0
    for feature in range(len(weights)):
        difference = features[feature, hope] - features[feature, fear]
        squared_distance += difference * difference
    if loss > 0 and squared_distance > 0:
        size = min(largest_step, loss / squared_distance)
        for feature in range(len(weights)):
            weights[feature] += size * (features[feature, hope] - features[feature, fear])
