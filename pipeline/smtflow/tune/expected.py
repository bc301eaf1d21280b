"""Tuning for the expected score: minimum risk training, with the expectation taken over the whole corpus.

The weights give each sentence's hypotheses a distribution. The metric of the expected sufficient statistics is then a
smooth function of the weights, which L-BFGS maximizes. A Gaussian prior keeps them near the weights that made the
lists, since a list says nothing about translations unlike its own. Its centre is moved a little at random, so
that runs with other seeds explore other lists.

Smith and Eisner, "Minimum Risk Annealing for Training Log-Linear Models", 2006. Rosti et al., "BBN System Description
for WMT10 System Combination Task", 2010.
"""

import math

import numpy as np
from threadpoolctl import threadpool_limits

from smtflow.kernels.jit import kernel
from smtflow.tune.objectives import Objective
from smtflow.tune.pool import HypothesisPool, score_sentence

_SHARPNESS = 9.0
"""The length of the starting weights, for features that are standardized. It sets how peaked the distributions are."""
_PRIOR = 0.003
"""The prior's strength, against the log of the metric."""
_JITTER = 0.03
_ITERATIONS = 30
_NEGLIGIBLE = 12.0
"""A hypothesis whose log probability is this far below the best is left out of the expectation."""


def fit_expected(
    pool: HypothesisPool, start: np.ndarray, objective: Objective, random: np.random.Generator
) -> np.ndarray:
    from scipy.optimize import minimize

    deviations = _deviations(pool) + 1e-3
    centre = _SHARPNESS * deviations * start / np.linalg.norm(deviations * start)
    centre += random.normal(0, _JITTER, len(centre)) * np.abs(centre)
    probabilities = np.empty(len(pool.statistics))

    def loss(standardized: np.ndarray) -> tuple[float, np.ndarray]:
        value, by_total = objective.smooth_log(expected_statistics(pool, standardized / deviations, probabilities))
        gradient, moved = weight_gradient(pool, probabilities, by_total) / deviations, standardized - centre
        return moved @ moved / 2 - value / _PRIOR, moved - gradient / _PRIOR

    with threadpool_limits(1, "blas"):
        return minimize(loss, centre, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}).x / deviations


def _deviations(pool: HypothesisPool) -> np.ndarray:
    """How much each feature varies among the hypotheses of one sentence."""
    sizes = np.diff(pool.offsets)
    means = (np.add.reduceat(values, pool.offsets[:-1], dtype=np.float64) / sizes for values in pool.features)
    return np.array([np.std(values - mean.repeat(sizes)) for values, mean in zip(pool.features, means, strict=True)])


@kernel
def expected_statistics(pool: HypothesisPool, weights: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Summed over the sentences. Overwrites `probabilities` with those of the hypotheses."""
    totals = np.zeros(pool.statistics.shape[1])
    for sentence in range(len(pool.offsets) - 1):
        first = pool.offsets[sentence]
        own = probabilities[first : first + score_sentence(pool, sentence, weights, probabilities[first:])]
        floor, normalizer = own.max() - _NEGLIGIBLE, 0.0
        for index in range(len(own)):
            own[index] = math.exp(own[index] - floor) if own[index] > floor else 0.0
            normalizer += own[index]
        for index in range(len(own)):
            own[index] /= normalizer
            for statistic in range(len(totals) if own[index] else 0):
                totals[statistic] += own[index] * pool.statistics[first + index, statistic]
    return totals


@kernel
def weight_gradient(pool: HypothesisPool, probabilities: np.ndarray, by_total: np.ndarray) -> np.ndarray:
    """Given the gradient for the expected statistics: each feature's covariance with a hypothesis's gain."""
    gradient, gains = np.zeros(len(pool.features)), np.zeros(len(probabilities))
    for sentence in range(len(pool.offsets) - 1):
        first, end, expected = pool.offsets[sentence], pool.offsets[sentence + 1], 0.0
        for index in range(first, end):
            for statistic in range(len(by_total) if probabilities[index] else 0):
                gains[index] += by_total[statistic] * pool.statistics[index, statistic]
            expected += probabilities[index] * gains[index]
        for index in range(first, end):
            gains[index] = probabilities[index] * (gains[index] - expected)
    for feature in range(len(gradient)):
        values, total = pool.features[feature], 0.0
        for index in range(len(gains)):
            total += gains[index] * values[index]
        gradient[feature] = total
    return gradient
