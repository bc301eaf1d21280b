"""The word order model (see `bilingual.word_order`) as a feature of the phrase search.

Its three values depend only on source positions. The first two are penalties for going against the model: minus the
log odds against each two words that a hypothesis swaps, and against each two that it keeps in order. Two words of one
phrase cost nothing. The third is the log probability of each jump from one phrase to the next.
"""

import math

import numpy as np

from smtflow.bilingual.word_order import BACKWARD_JUMP, FORWARD_JUMP, SWAPPED
from smtflow.estimation.logistic import sigmoid
from smtflow.kernels.intrinsics import trailing_zeros
from smtflow.kernels.jit import inline_helper, kernel

ORDER_VALUES = 3
_SWAP, _KEEP_FROM, _JUMP_RIGHT, _JUMP_LEFT = range(4)
NO_ORDER_COSTS = np.empty((0, 0, 4), np.float32)
_UNSEEN_JUMP = 1e-3
"""The probability of a jump beyond the model's window."""


@kernel
def order_costs(odds: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """From a batch's `WordOrderModel.odds`, the float32 table (tokens, window + 1, 4) that `order_values` reads.

    `[i, d - 1]` is for word `i` and the `d`-th word after it: the cost of swapping them; that of keeping `i` before
    that word and all later ones; and the scores of a jump from `i` to it, and to the `d`-th word before `i`.
    """
    window = odds.shape[1]
    costs = np.zeros((len(odds), window + 1, 4), np.float32)
    for sentence in range(len(offsets) - 1):
        start, end = offsets[sentence], offsets[sentence + 1]
        for word in range(start, end):
            for step in range(window - 1, -1, -1):
                costs[word, step, _SWAP] = min(odds[word, step, SWAPPED], 0)
                costs[word, step, _KEEP_FROM] = costs[word, step + 1, _KEEP_FROM] - max(odds[word, step, SWAPPED], 0)
            for step in range(window + 1):
                right = sigmoid(odds[word, step, FORWARD_JUMP]) if step < window and word + step + 1 < end else 0.0
                has_left = step < window and word - step > start
                left = sigmoid(odds[word - step - 1, step, BACKWARD_JUMP]) if has_left else 0.0
                costs[word, step, _JUMP_RIGHT] = math.log(right + _UNSEEN_JUMP)
                costs[word, step, _JUMP_LEFT] = math.log(left + _UNSEEN_JUMP)
    return costs


@inline_helper
def order_values(costs: np.ndarray, previous: np.record, start: int, end: int) -> tuple[float, float, float]:
    """The values for translating a span next, after the hypotheses of the coverage group `previous`."""
    window, origin = costs.shape[1] - 1, previous.first_uncovered
    swaps = keeps = np.float32(0)
    skipped, passed = ~previous.coverage_bits & ((1 << start - origin) - 1), previous.coverage_bits >> end - origin
    for word in range(start, end):
        keeps += costs[word, min(end - word - 1, window), _KEEP_FROM]
        bits = skipped
        while bits != 0:
            left, bits = origin + trailing_zeros(bits), bits & bits - 1
            swaps += costs[left, min(word - left - 1, window), _SWAP]
        bits = passed
        while bits != 0:
            step, bits = end - word - 1 + trailing_zeros(bits), bits & bits - 1
            keeps -= costs[word, min(step, window), _KEEP_FROM] - costs[word, min(step + 1, window), _KEEP_FROM]
    last = previous.end - 1
    if last < 0:
        return np.float64(swaps), np.float64(keeps), np.float64(0)
    jump = costs[last, min(abs(start - last) - 1, window), _JUMP_RIGHT if start > last else _JUMP_LEFT]
    return np.float64(swaps), np.float64(keeps), np.float64(jump)
