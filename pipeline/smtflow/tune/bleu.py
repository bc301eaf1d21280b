"""BLEU on word ids, for the hundreds of thousands of hypotheses that tuning scores.

BLEU (Papineni et al., BLEU: a Method for Automatic Evaluation of Machine Translation, 2002) is computed from sufficient
statistics, which are in sacreBLEU's order: the hypothesis length, the closest reference length, the clipped n-gram
matches for n = 1 to 4, and the numbers of n-grams.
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


def sentence_statistics(
    hypotheses: Sentences, offsets: np.ndarray, references: Sentences, order: int = ORDER
) -> np.ndarray:
    """The sufficient statistics of each hypothesis, as int32 (hypotheses, 2 + 2 × `order`).

    Sentence `i` has the hypotheses `offsets[i]:offsets[i + 1]`. `references` has the same number for every sentence,
    one sentence after the other, in the same word ids as the hypotheses.
    """
    per_sentence = (len(references.offsets) - 1) // (len(offsets) - 1)
    room = order * int(np.diff(references.offsets[::per_sentence]).max())
    statistics = np.zeros((offsets[-1], 2 + 2 * order), np.int32)
    max_counts, counts = np.empty((2, room), np.int32)
    _fill_statistics(hypotheses, offsets, references, per_sentence, new_table(room), max_counts, counts, statistics)
    return statistics


@kernel
def _fill_statistics(
    hypotheses: Sentences,
    offsets: np.ndarray,
    references: Sentences,
    per_sentence: int,
    ngram_table: np.ndarray,
    max_counts: np.ndarray,
    counts: np.ndarray,
    statistics: np.ndarray,
) -> None:
    """Fill `statistics`, which must be zero. The three arrays before it are scratch for one sentence's n-grams."""
    longest = statistics.shape[1] // 2 - 1
    for sentence in range(len(offsets) - 1):
        first, end = sentence * per_sentence, (sentence + 1) * per_sentence
        ngram_count = _count_references(references, first, end, longest, ngram_table, max_counts, counts)
        for hypothesis in range(offsets[sentence], offsets[sentence + 1]):
            words = hypotheses.ids[hypotheses.offsets[hypothesis] : hypotheses.offsets[hypothesis + 1]]
            row = statistics[hypothesis]
            row[LENGTH] = len(words)
            row[REFERENCE_LENGTH] = _closest_length(references, first, end, len(words))
            _count_matches(words, ngram_table, max_counts, counts[:ngram_count], row)


@helper
def _count_references(
    references: Sentences,
    first: int,
    end: int,
    longest: int,
    ngram_table: np.ndarray,
    max_counts: np.ndarray,
    counts: np.ndarray,
) -> int:
    """Number the references' n-grams, and note each one's highest count in any of them. Returns their number."""
    clear(ngram_table)
    ngram_count = 0
    for reference in range(first, end):
        words = references.ids[references.offsets[reference] : references.offsets[reference + 1]]
        for number in range(ngram_count):
            counts[number] = 0
        for start in range(len(words)):
            ngram = 0
            for position in range(start, min(start + longest, len(words))):
                ngram = combine(ngram, words[position])
                number = find_or_add(ngram_table, ngram, ngram_count)
                if number == ngram_count:
                    counts[number] = max_counts[number] = 0
                    ngram_count += 1
                counts[number] += 1
                max_counts[number] = max(max_counts[number], counts[number])
    return ngram_count


@helper
def _count_matches(
    words: np.ndarray, ngram_table: np.ndarray, max_counts: np.ndarray, counts: np.ndarray, row: np.ndarray
) -> None:
    """Add a hypothesis's clipped matches to its `row` of statistics, and set its totals."""
    for number in range(len(counts)):
        counts[number] = 0
    longest = len(row) // 2 - 1
    for order in range(longest):
        row[MATCHES + longest + order] = max(len(words) - order, 0)
    for start in range(len(words)):
        ngram = 0
        for order in range(min(longest, len(words) - start)):
            ngram = combine(ngram, words[start + order])
            number = find(ngram_table, ngram)
            if number == MISSING:
                break
            counts[number] += 1
            row[MATCHES + order] += counts[number] <= max_counts[number]


@helper
def _closest_length(references: Sentences, first: int, end: int, length: int) -> int:
    """The reference length that is closest to `length`; the shorter of two that are equally close."""
    closest = references.offsets[first + 1] - references.offsets[first]
    for reference in range(first + 1, end):
        candidate = references.offsets[reference + 1] - references.offsets[reference]
        nearer_by = abs(closest - length) - abs(candidate - length)
        if nearer_by > 0 or (nearer_by == 0 and candidate < closest):
            closest = candidate
    return closest
