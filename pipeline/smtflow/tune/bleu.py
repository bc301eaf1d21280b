"""BLEU on word ids, for the hundreds of thousands of hypotheses that tuning weighs.

The statistics are in sacreBLEU's order: the length, the closest reference length, then matches and totals by order.
"""

import math

import numpy as np

from smtflow.kernels.hashing import MISSING, clear, combine, find, find_or_add, new_table
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Sentences

ORDER = 4
LENGTH, REFERENCE_LENGTH, MATCHES, TOTALS = 0, 1, 2, 2 + ORDER
STATISTICS = 2 + 2 * ORDER


@kernel
def bleu(totals: np.ndarray) -> float:
    """Between 0 and 1, from summed `float64` statistics. An order without matches is smoothed as sacreBLEU does."""
    if totals[MATCHES] == 0 or totals[TOTALS + ORDER - 1] == 0:
        return 0.0
    precisions, pseudo_count = 1.0, 1.0
    for order in range(ORDER):
        matches = totals[MATCHES + order]
        if matches == 0:
            pseudo_count /= 2
            matches = pseudo_count
        precisions *= matches / totals[TOTALS + order]
    return math.sqrt(math.sqrt(precisions)) * brevity_penalty(totals[LENGTH], totals[REFERENCE_LENGTH])


@inline_helper
def brevity_penalty(length: float, reference_length: float) -> float:
    return 1.0 if length >= reference_length else math.exp(1 - reference_length / length)


def sentence_statistics(hypotheses: Sentences, offsets: np.ndarray, references: Sentences) -> np.ndarray:
    """`int32` (hypothesis, statistic).

    Sentence `i` has the hypotheses `offsets[i]:offsets[i + 1]`, and the `i`th of equal groups of `references`.
    """
    group = (len(references.offsets) - 1) // (len(offsets) - 1)
    room = ORDER * int(np.diff(references.offsets[::group]).max())
    statistics = np.zeros((offsets[-1], STATISTICS), np.int32)
    allowed, used = np.empty((2, room), np.int32)
    _fill_statistics(hypotheses, offsets, references, group, new_table(room), allowed, used, statistics)
    return statistics


@kernel
def _fill_statistics(
    hypotheses: Sentences,
    offsets: np.ndarray,
    references: Sentences,
    group: int,
    slots: np.ndarray,
    allowed: np.ndarray,
    used: np.ndarray,
    statistics: np.ndarray,
) -> None:
    for sentence in range(len(offsets) - 1):
        first, end = sentence * group, (sentence + 1) * group
        ngrams = _count_references(references, first, end, slots, allowed, used)
        for hypothesis in range(offsets[sentence], offsets[sentence + 1]):
            words = hypotheses.ids[hypotheses.offsets[hypothesis] : hypotheses.offsets[hypothesis + 1]]
            row = statistics[hypothesis]
            row[LENGTH] = len(words)
            row[REFERENCE_LENGTH] = _closest_length(references, first, end, len(words))
            _count_matches(words, slots, allowed, used[:ngrams], row)


@helper
def _count_references(
    references: Sentences, first: int, end: int, slots: np.ndarray, allowed: np.ndarray, counts: np.ndarray
) -> int:
    """Give each n-gram a slot, which holds its highest count in any one reference. Returns the number of slots."""
    clear(slots)
    ngrams = 0
    for reference in range(first, end):
        words = references.ids[references.offsets[reference] : references.offsets[reference + 1]]
        for slot in range(ngrams):
            counts[slot] = 0
        for start in range(len(words)):
            ngram = 0
            for position in range(start, min(start + ORDER, len(words))):
                ngram = combine(ngram, words[position])
                slot = find_or_add(slots, ngram, ngrams)
                if slot == ngrams:
                    counts[slot] = allowed[slot] = 0
                    ngrams += 1
                counts[slot] += 1
                allowed[slot] = max(allowed[slot], counts[slot])
    return ngrams


@helper
def _count_matches(
    words: np.ndarray, slots: np.ndarray, allowed: np.ndarray, used: np.ndarray, row: np.ndarray
) -> None:
    for slot in range(len(used)):
        used[slot] = 0
    for order in range(ORDER):
        row[TOTALS + order] = max(len(words) - order, 0)
    for start in range(len(words)):
        ngram = 0
        for order in range(min(ORDER, len(words) - start)):
            ngram = combine(ngram, words[start + order])
            slot = find(slots, ngram)
            if slot == MISSING:
                break
            used[slot] += 1
            row[MATCHES + order] += used[slot] <= allowed[slot]


@helper
def _closest_length(references: Sentences, first: int, end: int, length: int) -> int:
    """The shorter of two that are equally close."""
    closest = references.offsets[first + 1] - references.offsets[first]
    for reference in range(first + 1, end):
        candidate = references.offsets[reference + 1] - references.offsets[reference]
        nearer_by = abs(closest - length) - abs(candidate - length)
        if nearer_by > 0 or (nearer_by == 0 and candidate < closest):
            closest = candidate
    return closest
