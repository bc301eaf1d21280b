"""Discounts for rules' counts (Foster, Kuhn and Johnson 2006), with the constants and limits that Moses uses."""

from typing import NamedTuple

import numpy as np

from smtflow.core.progress import log
from smtflow.grammar.settings import Smoothing
from smtflow.kernels.jit import inline_helper

COUNT_CLASSES = 11
"""Rules are tallied by their count, rounded up. The last class holds all higher counts."""

_HIGHEST_DISCOUNTED = 8
_KNESER_NEY_FALLBACK = (0.5, 1.0, 1.5)
_KNESER_NEY_CEILINGS = (0.9, 1.9, 2.9)
_LEAST_COUNT = 0.01


class Discounts(NamedTuple):
    """Without smoothing the factors are 1 and the amounts 0."""

    factors: np.ndarray
    """Good-Turing: what a count is multiplied by, for each class."""
    amounts: np.ndarray
    """Kneser-Ney: what is taken from a count under 2, under 3, or higher."""
    rule_count: int


def discounts_for(smoothing: Smoothing, tally: np.ndarray) -> Discounts:
    factors, amounts = np.ones(COUNT_CLASSES), np.zeros(3)
    if smoothing == "good-turing":
        counts = np.arange(1, _HIGHEST_DISCOUNTED + 1)
        ratios = (counts + 1) / counts * (tally[counts + 1] + 0.1) / (tally[counts] + 0.1)
        factors[counts] = np.maximum.accumulate(ratios.clip(_LEAST_COUNT, 1))
    elif smoothing == "kneser-ney":
        if tally[1:5].all():
            counts = np.arange(1, 4)
            amounts = counts - (counts + 1) * tally[1] / (tally[1] + 2 * tally[2]) * tally[2:5] / tally[1:4]
        if not (amounts > 0).all():
            log.warning("too few rules to estimate Kneser-Ney discounts; using 0.5, 1 and 1.5")
            amounts = np.array(_KNESER_NEY_FALLBACK)
        amounts = np.minimum(amounts, _KNESER_NEY_CEILINGS)
    return Discounts(factors, amounts, int(tally.sum()))


@inline_helper
def count_class(count: float) -> int:
    """A sum of rounded fractions may be a hair over the whole number that it stands for."""
    return max(1, min(int(count + 0.99999), COUNT_CLASSES - 1))


@inline_helper
def smoothed(discounts: Discounts, count: float, source_rules: int, target_rules: int) -> float:
    """The count to divide by that of either side. The sides have this many distinct rules."""
    amount = discounts.amounts[max(0, min(int(count + 0.00001), 3) - 1)]
    if amount > count:
        amount = max(0.0, count - _LEAST_COUNT)
    backed_off = amount * source_rules * target_rules / discounts.rule_count
    return count * discounts.factors[count_class(count)] - amount + backed_off
