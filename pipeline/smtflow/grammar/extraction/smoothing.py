"""Good-Turing and Kneser-Ney smoothing of the counts of rules, with the constants and limits that Moses uses.

Foster, Kuhn and Johnson, "Phrasetable Smoothing for Statistical Machine Translation", 2006.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.progress import log
from smtflow.grammar.settings import Smoothing
from smtflow.kernels.jit import inline_helper

COUNT_BUCKETS = 11
"""For the counts of counts, a rule's count is rounded up. The last bucket holds all higher counts."""

_HIGHEST_DISCOUNTED = 8
_KNESER_NEY_FALLBACK = (0.5, 1.0, 1.5)
_KNESER_NEY_CEILINGS = (0.9, 1.9, 2.9)
_LEAST_COUNT = 0.01


class RuleDiscounts(NamedTuple):
    """Without smoothing the factors are 1 and the amounts 0."""

    factors: np.ndarray
    """Good-Turing: what a count is multiplied by, for each bucket."""
    amounts: np.ndarray
    """Kneser-Ney: what is subtracted from a count under 2, from one under 3, and from a higher one."""
    rule_count: int


def discounts_for(smoothing: Smoothing, counts_of_counts: np.ndarray) -> RuleDiscounts:
    """`counts_of_counts` has the number of distinct rules in each bucket."""
    factors, amounts = np.ones(COUNT_BUCKETS), np.zeros(3)
    if smoothing == "good-turing":
        counts = np.arange(1, _HIGHEST_DISCOUNTED + 1)
        ratios = (counts + 1) / counts * (counts_of_counts[counts + 1] + 0.1) / (counts_of_counts[counts] + 0.1)
        factors[counts] = np.maximum.accumulate(ratios.clip(_LEAST_COUNT, 1))
    elif smoothing == "kneser-ney":
        if counts_of_counts[1:5].all():
            counts = np.arange(1, 4)
            amounts = (
                counts
                - (counts + 1)
                * counts_of_counts[1]
                / (counts_of_counts[1] + 2 * counts_of_counts[2])
                * counts_of_counts[2:5]
                / counts_of_counts[1:4]
            )
        if not (amounts > 0).all():
            log.warning("too few rules to estimate Kneser-Ney discounts; using 0.5, 1 and 1.5")
            amounts = np.array(_KNESER_NEY_FALLBACK)
        amounts = np.minimum(amounts, _KNESER_NEY_CEILINGS)
    return RuleDiscounts(factors, amounts, int(counts_of_counts.sum()))


@inline_helper
def count_bucket(count: float) -> int:
    """The count rounded up, allowing for a sum of fractions that is slightly over the whole number it stands for."""
    return max(1, min(int(count + 0.99999), COUNT_BUCKETS - 1))


@inline_helper
def smoothed_count(discounts: RuleDiscounts, count: float, source_rules: int, target_rules: int) -> float:
    """The numerator of both relative frequencies. The last two arguments count the distinct rules of each side."""
    amount = discounts.amounts[max(0, min(int(count + 0.00001), 3) - 1)]
    if amount > count:
        amount = max(0.0, count - _LEAST_COUNT)
    backed_off = amount * source_rules * target_rules / discounts.rule_count
    return count * discounts.factors[count_bucket(count)] - amount + backed_off
