"""MERT (Och, Minimum Error Rate Training in Statistical Machine Translation, 2003), with random restarts.

As one weight changes, each hypothesis's model score is a straight line. A sentence's best translation changes only at
the breakpoints of the upper envelope of its lines. Sweeping over all sentences' breakpoints therefore gives the corpus
BLEU exactly, for every value of that weight. This line search is run on each weight in turn until none gains.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.core.resources import ordered_map
from smtflow.kernels.heap import heap_pop, heap_push
from smtflow.kernels.jit import helper, kernel
from smtflow.tune.bleu import STATISTICS, bleu
from smtflow.tune.pool import HypothesisPool, add_statistics, pool_bleu, score_sentence

_SMALLEST_GAIN = 1e-5
_NARROWEST_INTERVAL = 1e-6  # the decoder's rounding could land outside a narrower one
_STEP_PAST_LAST_BREAKPOINT = 0.1


class UpperEnvelopes(NamedTuple):
    """Scratch for a line search, with room for every hypothesis. The sentences' envelopes lie one after the other."""

    lines: np.ndarray
    """The hypothesis of each segment of an envelope, from left to right."""
    starts: np.ndarray
    """The change of weight at which each segment starts."""
    priorities: np.ndarray
    breakpoints: np.ndarray
    """With `priorities`, a heap of the segments that aren't a sentence's first, with the leftmost on top."""
    steep_lines: np.ndarray
    """Scratch for `_drop_dominated`."""


def fit_mert(
    pool: HypothesisPool, start: np.ndarray, random: np.random.Generator, restarts: int, threads: int | None
) -> np.ndarray:
    """The best weights that coordinate ascent reaches from `start`, or from `restarts` random points around it."""
    orders = slope_orders(pool)
    radius = np.abs(start).mean()
    starts = [start, *(start + random.uniform(-radius, radius, (restarts, len(start))))]
    runs = [(weights, random.permutation(len(start))) for weights in starts]
    results = ordered_map(lambda run: _coordinate_ascent(pool, orders, *run), runs, threads)
    return max(results, key=lambda weights: pool_bleu(pool, weights))


def slope_orders(pool: HypothesisPool) -> np.ndarray:
    """For each feature, each sentence's hypotheses by rising value. They are sorted once for all line searches."""
    orders = np.empty(pool.features.shape, np.int32)
    for first, end in zip(pool.offsets[:-1], pool.offsets[1:], strict=True):
        orders[:, first:end] = first + np.argsort(pool.features[:, first:end], axis=1, kind="stable")
    return orders


def new_envelopes(pool: HypothesisPool) -> UpperEnvelopes:
    size = len(pool.statistics)
    return UpperEnvelopes(np.empty(size, np.int64), np.empty(size), np.empty(size), *np.empty((2, size), np.int64))


def _coordinate_ascent(pool: HypothesisPool, orders: np.ndarray, start: np.ndarray, features: np.ndarray) -> np.ndarray:
    """Optimize one weight at a time, in the order `features`, until BLEU stops rising."""
    weights, scores, envelopes = start.copy(), model_scores(pool, start), new_envelopes(pool)
    reached, gaining = pool_bleu(pool, weights), True
    while gaining:
        gaining = False
        for feature in features:
            change, best = line_search(pool, scores, pool.features[feature], orders[feature], envelopes)
            if best > reached + _SMALLEST_GAIN:
                weights[feature] += change
                scores += np.float64(change) * pool.features[feature]
                reached, gaining = best, True
    return weights


@kernel
def model_scores(pool: HypothesisPool, weights: np.ndarray) -> np.ndarray:
    """float64: the weighted features of every hypothesis."""
    scores = np.empty(len(pool.statistics))
    for sentence in range(len(pool.offsets) - 1):
        score_sentence(pool, sentence, weights, scores[pool.offsets[sentence] :])
    return scores


@kernel
def line_search(
    pool: HypothesisPool, scores: np.ndarray, slopes: np.ndarray, order: np.ndarray, envelopes: UpperEnvelopes
) -> tuple[float, float]:
    """The change of one weight that gives the highest BLEU, and that BLEU. Overwrites `envelopes`.

    `scores` are the hypotheses' present model scores, `slopes` their values of the weight's feature, and `order` that
    feature's row of `slope_orders`.
    """
    lines, starts, priorities, breakpoints, steep_lines = envelopes
    totals = np.zeros(STATISTICS)
    segments = waiting = 0
    for sentence in range(len(pool.offsets) - 1):
        by_slope = order[pool.offsets[sentence] : pool.offsets[sentence + 1]]
        count = _drop_dominated(by_slope, scores, lines[segments:], steep_lines)
        count = _keep_envelope(lines[segments:], count, scores, slopes, starts[segments:])
        add_statistics(totals, pool, lines[segments], 1.0)
        for segment in range(segments + 1, segments + count):
            waiting = heap_push(priorities, breakpoints, waiting, -starts[segment], segment)
        segments += count
    best_change, best, left = 0.0, -1.0, -math.inf
    while True:
        right = starts[breakpoints[0]] if waiting else math.inf
        if right - left > _NARROWEST_INTERVAL:
            score, change = bleu(totals), _point_between(left, right)
            if score > best or (score == best and abs(change) < abs(best_change)):
                best_change, best = change, score
        if not waiting:
            return best_change, best
        add_statistics(totals, pool, lines[breakpoints[0] - 1], -1.0)
        add_statistics(totals, pool, lines[breakpoints[0]], 1.0)
        left, waiting = right, heap_pop(priorities, breakpoints, waiting)


@helper
def _drop_dominated(by_slope: np.ndarray, scores: np.ndarray, kept: np.ndarray, steep_lines: np.ndarray) -> int:
    """Overwrite `kept` with the lines that may be on the envelope, by rising slope, and return their number.

    Such a line scores above all flatter lines, or above all steeper ones, at the present weights. Few do, and this
    test is far cheaper than intersecting lines.
    """
    flatter, peak, highest = 0, 0, -math.inf
    for index in range(len(by_slope)):
        if scores[by_slope[index]] > highest:
            kept[flatter], peak, highest = by_slope[index], index, scores[by_slope[index]]
            flatter += 1
    steeper, highest = 0, -math.inf
    for index in range(len(by_slope) - 1, peak, -1):
        if scores[by_slope[index]] >= highest:
            steep_lines[steeper], highest = by_slope[index], scores[by_slope[index]]
            steeper += 1
    for index in range(steeper):
        kept[flatter + index] = steep_lines[steeper - 1 - index]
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
    """The middle of an interval. In an unbounded one it is 0, or else a point a little way in."""
    if left == -math.inf:
        return min(0.0, right - _STEP_PAST_LAST_BREAKPOINT)
    return max(0.0, left + _STEP_PAST_LAST_BREAKPOINT) if right == math.inf else (left + right) / 2
