"""Minimum error rate training (Och 2003), with random restarts.

As one weight changes, each hypothesis's score is a line, and a sentence's translation changes only where the upper
envelope of its lines bends. Going through all sentences' bends in order gives BLEU exactly for every value of that
weight. Weights take their best values in turn until none gains.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.core.threads import ordered_map
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import helper, kernel
from smtflow.tune.bleu import STATISTICS, bleu
from smtflow.tune.pool import Pool, add_statistics, pool_bleu, score_sentence

_SMALLEST_GAIN = 1e-5
_NARROWEST_INTERVAL = 1e-6  # the decoder's rounding could land outside a narrower one
_STEP_PAST_LAST_BEND = 0.1


class Envelopes(NamedTuple):
    """Room for one entry for each hypothesis. The sentences' envelopes lie one after the other."""

    lines: np.ndarray
    starts: np.ndarray
    """The change of weight from which each line is on top."""
    priorities: np.ndarray
    bends: np.ndarray
    """With `priorities`, a heap of the entries that aren't a sentence's first, leftmost on top."""


def fit_mert(
    pool: Pool, start: np.ndarray, random: np.random.Generator, restarts: int, threads: int | None
) -> np.ndarray:
    """The best result from `start` and from random points around it."""
    orders = slope_orders(pool)
    reach = np.abs(start).mean()
    starts = [start, *(start + random.uniform(-reach, reach, (restarts, len(start))))]
    climbs = [(weights, random.permutation(len(start))) for weights in starts]
    results = ordered_map(lambda climb: _climb(pool, orders, *climb), climbs, threads)
    return max(results, key=lambda weights: pool_bleu(pool, weights))


def slope_orders(pool: Pool) -> np.ndarray:
    """For each feature, each sentence's hypotheses by rising value. They are sorted once for all line searches."""
    orders = np.empty(pool.features.shape, np.int32)
    for first, end in zip(pool.offsets[:-1], pool.offsets[1:], strict=True):
        orders[:, first:end] = first + np.argsort(pool.features[:, first:end], axis=1, kind="stable")
    return orders


def new_envelopes(pool: Pool) -> Envelopes:
    size = len(pool.statistics)
    return Envelopes(np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size, np.int64))


def _climb(pool: Pool, orders: np.ndarray, start: np.ndarray, features: np.ndarray) -> np.ndarray:
    weights, scores, envelopes = start.copy(), model_scores(pool, start), new_envelopes(pool)
    reached, gaining = pool_bleu(pool, weights), True
    while gaining:
        gaining = False
        for feature in features:
            change, best = search_line(pool, scores, pool.features[feature], orders[feature], envelopes)
            if best > reached + _SMALLEST_GAIN:
                weights[feature] += change
                scores += np.float64(change) * pool.features[feature]
                reached, gaining = best, True
    return weights


@kernel
def model_scores(pool: Pool, weights: np.ndarray) -> np.ndarray:
    scores = np.empty(len(pool.statistics))
    for sentence in range(len(pool.offsets) - 1):
        score_sentence(pool, sentence, weights, scores[pool.offsets[sentence] :])
    return scores


@kernel
def search_line(
    pool: Pool, scores: np.ndarray, slopes: np.ndarray, order: np.ndarray, envelopes: Envelopes
) -> tuple[float, float]:
    """The change of one weight that gives the highest BLEU, and that BLEU. `slopes` are its feature's values."""
    lines, starts, priorities, bends = envelopes
    totals = np.zeros(STATISTICS)
    entries = waiting = 0
    for sentence in range(len(pool.offsets) - 1):
        by_slope = order[pool.offsets[sentence] : pool.offsets[sentence + 1]]
        count = _keep_undominated(by_slope, scores, lines[entries:], bends[waiting:])
        count = _keep_envelope(lines[entries:], count, scores, slopes, starts[entries:])
        add_statistics(totals, pool, lines[entries], 1.0)
        for entry in range(entries + 1, entries + count):
            waiting = heap_push(priorities, bends, waiting, -starts[entry], entry)
        entries += count
    best_change, best, left = 0.0, -1.0, -math.inf
    while True:
        right = starts[bends[0]] if waiting else math.inf
        if right - left > _NARROWEST_INTERVAL:
            score, change = bleu(totals), _point_between(left, right)
            if score > best or (score == best and abs(change) < abs(best_change)):
                best_change, best = change, score
        if not waiting:
            return best_change, best
        add_statistics(totals, pool, lines[bends[0] - 1], -1.0)
        add_statistics(totals, pool, lines[bends[0]], 1.0)
        left, waiting = right, heap_pop(priorities, bends, waiting)


@helper
def _keep_undominated(by_slope: np.ndarray, scores: np.ndarray, kept: np.ndarray, spare: np.ndarray) -> int:
    """A line can reach the envelope only if it now scores above all that are flatter, or all that are steeper.

    Few do, and this test is far cheaper than an intersection.
    """
    flatter, peak, highest = 0, 0, -math.inf
    for index in range(len(by_slope)):
        if scores[by_slope[index]] > highest:
            kept[flatter], peak, highest = by_slope[index], index, scores[by_slope[index]]
            flatter += 1
    steeper, highest = 0, -math.inf
    for index in range(len(by_slope) - 1, peak, -1):
        if scores[by_slope[index]] >= highest:
            spare[steeper], highest = by_slope[index], scores[by_slope[index]]
            steeper += 1
    for index in range(steeper):
        kept[flatter + index] = spare[steeper - 1 - index]
    return flatter + steeper


@helper
def _keep_envelope(lines: np.ndarray, count: int, scores: np.ndarray, slopes: np.ndarray, starts: np.ndarray) -> int:
    """Reduce `count` lines, by rising slope, to those of the upper envelope, and return their number."""
    size = 0
    for index in range(count):
        line, start = lines[index], -math.inf
        while size > 0:
            top = lines[size - 1]
            lead, rise = scores[top] - scores[line], np.float64(slopes[line]) - slopes[top]
            start = lead / rise if rise > 0 else math.inf if lead >= 0 else -math.inf
            if start > starts[size - 1]:
                break
            size -= 1
        if start < math.inf:
            lines[size], starts[size] = line, start
            size += 1
    return size


@helper
def _point_between(left: float, right: float) -> float:
    if left == -math.inf:
        return min(0.0, right - _STEP_PAST_LAST_BEND)
    return max(0.0, left + _STEP_PAST_LAST_BEND) if right == math.inf else (left + right) / 2
