"""The accumulated n-best lists of all rounds, reduced to what an optimizer needs: features and BLEU statistics."""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import offsets_of, row_numbers, select_rows
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.tune.bleu import bleu


class HypothesisPool(NamedTuple):
    """Sentence `i` has the hypotheses `offsets[i]:offsets[i + 1]`, at least one."""

    offsets: np.ndarray
    features: np.ndarray
    """`float32` (feature, hypothesis), so that scoring a sentence's hypotheses vectorises."""
    statistics: np.ndarray
    """`int32` (hypothesis, statistic), starting with those of BLEU."""


def merge_pools(pools: list[HypothesisPool]) -> HypothesisPool:
    """Each sentence's hypotheses from all of `pools`. Of those with the same features and statistics, one is kept."""
    sentences = np.concatenate([row_numbers(pool.offsets) for pool in pools])
    features = np.concatenate([pool.features for pool in pools], axis=1)
    statistics = np.concatenate([pool.statistics for pool in pools])
    keys = sentences.copy()
    for column in (*features.view(np.int32), *statistics.T):  # a 64-bit hash of each hypothesis
        keys *= 0x2545F4914F6CDD1D
        keys ^= keys >> 32
        keys += column
    kept = np.sort(np.unique(keys, return_index=True)[1])
    kept = kept[np.argsort(sentences[kept], kind="stable")]
    return HypothesisPool(offsets_of(np.bincount(sentences[kept])), features.take(kept, axis=1), statistics[kept])


@helper
def score_sentence(pool: HypothesisPool, sentence: int, weights: np.ndarray, scores: np.ndarray) -> int:
    """Put the model scores of a sentence's hypotheses at the start of `scores`, and return their number."""
    first, end = pool.offsets[sentence], pool.offsets[sentence + 1]
    for index in range(end - first):
        scores[index] = 0.0
    for feature in range(len(weights)):
        values, weight = pool.features[feature, first:end], weights[feature]
        for index in range(len(values)):
            scores[index] += weight * values[index]
    return end - first


@inline_helper
def add_statistics(totals: np.ndarray, pool: HypothesisPool, hypothesis: int, times: float) -> None:
    """Add a hypothesis's statistics to `totals`, multiplied by `times`."""
    for statistic in range(len(totals)):
        totals[statistic] += times * pool.statistics[hypothesis, statistic]


def pool_bleu(pool: HypothesisPool, weights: np.ndarray) -> float:
    """The corpus BLEU, between 0 and 1, of the hypotheses that `weights` rank first."""
    return bleu(best_statistics(pool, weights))


def best_statistics(pool: HypothesisPool, weights: np.ndarray) -> np.ndarray:
    """The summed statistics of the hypotheses that `weights` rank first."""
    totals = np.zeros(pool.statistics.shape[1])
    _add_best_statistics(pool, weights, np.empty(len(pool.statistics)), totals)
    return totals


def resampled(pool: HypothesisPool, random: np.random.Generator) -> HypothesisPool:
    """A bootstrap sample of the sentences."""
    count = len(pool.offsets) - 1
    hypotheses, offsets = select_rows(pool.offsets, random.integers(count, size=count))
    return HypothesisPool(offsets, pool.features.take(hypotheses, axis=1), pool.statistics[hypotheses])


@kernel
def _add_best_statistics(pool: HypothesisPool, weights: np.ndarray, scores: np.ndarray, totals: np.ndarray) -> None:
    for sentence in range(len(pool.offsets) - 1):
        best = 0
        for index in range(score_sentence(pool, sentence, weights, scores)):
            if scores[index] > scores[best]:
                best = index
        add_statistics(totals, pool, pool.offsets[sentence] + best, 1.0)
