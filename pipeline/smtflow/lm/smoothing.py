"""Interpolated modified Kneser-Ney smoothing, as KenLM's lmplz does it.

    p(w | c) = (count(c w) − D(count(c w))) / total(c) + backoff(c) · p(w | c without its first word)

`backoff(c)` is the share of `total(c)` that the discounts D, and any pruning, took away. Unigrams are interpolated with
the uniform distribution.

Chen and Goodman, "An Empirical Study of Smoothing Techniques for Language Modeling", 1998.

N-grams may be pruned by how often they occur, as with `lmplz --prune`. Discounts are estimated before pruning, and a
pruned n-gram's whole count goes to its context's back-off weight, so the model still sums to one. The thresholds never
fall as the order rises, so every part of a kept n-gram is kept too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtflow.core.progress import log
from smtflow.kernels.jit import kernel
from smtflow.lm.counting import NONE, NgramCounts
from smtflow.text.reserved import BEGIN_WORD, END_WORD, MARKERS

FALLBACK_DISCOUNTS = (0.0, 0.5, 1.0, 1.5)
LARGE_COUNT = 5
"""Counts from here up are not told apart when discounts are estimated."""


class CountStatistics(NamedTuple):
    """What must be known of the whole text before any part of it can be smoothed. All arrays are int64."""

    counts_of_counts: np.ndarray
    """(order, LARGE_COUNT + 1): how many n-grams of each order have each count, before pruning. Row 0 is unused."""
    unigram_counts: np.ndarray
    """(words): the number of different words that precede each word, or its frequency in a unigram model."""
    states_ending_in: np.ndarray
    """(words): how many of the model's contexts of two or more words end in each word."""


def new_statistics(order: int, words: int) -> CountStatistics:
    counts_of_counts = np.zeros((order, LARGE_COUNT + 1), np.int64)
    return CountStatistics(counts_of_counts, np.zeros(words, np.int64), np.zeros(words, np.int64))


@kernel
def add_to_statistics(statistics: CountStatistics, counts: NgramCounts, is_kept: np.ndarray) -> None:
    """Add these n-grams to `statistics`. `is_kept` is false for each that is pruned."""
    longest_context = len(statistics.counts_of_counts) - 1
    for index in range(len(counts.ngrams)):
        ngram = counts.ngrams[index]
        length = counts.contexts[ngram.context].length
        statistics.counts_of_counts[length, min(ngram.count, LARGE_COUNT)] += 1
        statistics.unigram_counts[ngram.word] += length == 1
        if is_kept[index] and length < longest_context and ngram.word != END_WORD:
            statistics.states_ending_in[ngram.word] += 1


def estimate_discounts(statistics: CountStatistics, warn: bool = True) -> np.ndarray:
    """(order, 4): the discounts of counts 0, 1, 2, and 3 or more (Chen and Goodman, equation 26)."""
    seen = statistics.counts_of_counts.astype(np.float64)
    seen[0] = np.bincount(np.minimum(statistics.unigram_counts, LARGE_COUNT), minlength=LARGE_COUNT + 1)
    counts = np.arange(1, 4)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = seen[:, 1:2] / (seen[:, 1:2] + 2 * seen[:, 2:3])
        discounts = counts - (counts + 1) * ratio * seen[:, 2:5] / seen[:, 1:4]
    usable = np.all((discounts > 0) & (discounts <= counts), axis=1)
    if warn and not usable.all():
        orders = ", ".join(map(str, np.flatnonzero(~usable) + 1))
        log.warning("too little or too regular text to estimate discounts of order %s; using 0.5, 1, 1.5", orders)
    return np.where(usable[:, None], np.pad(discounts, ((0, 0), (1, 0))), FALLBACK_DISCOUNTS)


def unigram_probabilities(counts: np.ndarray, discounts: np.ndarray, kept_words: int) -> np.ndarray:
    """The probability of each of the first `kept_words` words. The others are pruned."""
    taken = discounts[np.minimum(counts[:kept_words], 3)]
    uniform = (taken.sum() + counts[kept_words:].sum()) / (kept_words - 1)
    probabilities = (counts[:kept_words] - taken + uniform) / counts.sum()
    probabilities[BEGIN_WORD] = 1  # it is never predicted, and ARPA files give it no cost
    return probabilities


@kernel
def interpolate(
    counts: NgramCounts, is_kept: np.ndarray, discounts: np.ndarray, unigrams: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each n-gram's probability, which is 0 if it is pruned, and each context's back-off weight. Neither is a log."""
    contexts, ngrams = counts
    totals, backoffs = np.zeros(len(contexts), np.float64), np.zeros(len(contexts), np.float64)
    probabilities = np.empty(len(ngrams), np.float64)
    for index in range(len(ngrams)):
        ngram = ngrams[index]
        discount = discounts[contexts[ngram.context].length, min(ngram.count, 3)] if is_kept[index] else ngram.count
        probabilities[index] = ngram.count - discount
        totals[ngram.context] += ngram.count
        backoffs[ngram.context] += discount
    for index in range(len(ngrams)):
        ngram = ngrams[index]
        if is_kept[index]:
            lower = unigrams[ngram.word] if ngram.suffix == NONE else probabilities[ngram.suffix]
            probabilities[index] = (probabilities[index] + backoffs[ngram.context] * lower) / totals[ngram.context]
    for context in range(len(contexts)):
        backoffs[context] /= totals[context]
    return probabilities, backoffs


class KeptNgrams(NamedTuple):
    """A flag for each record of an `NgramCounts`."""

    contexts: np.ndarray
    ngrams: np.ndarray


def thresholds_by_order(prune: Sequence[int], order: int) -> np.ndarray:
    """int64 (order): the last of the given thresholds is repeated for the higher orders."""
    highest = np.iinfo(np.int64).max
    return np.array([min(prune[min(n, len(prune) - 1)], highest) if prune else 0 for n in range(order)], np.int64)


def ids_with_pruned_words_last(is_kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A new id for each word, and the old ids of the kept words, which come first and in their old order.

    Pruned words are still told apart while counting. With the highest ids, they can simply be cut off afterwards.
    """
    is_kept[: len(MARKERS)] = True
    new_ids = np.empty(len(is_kept), np.int32)
    new_ids[np.argsort(~is_kept, kind="stable")] = np.arange(len(is_kept))
    return new_ids, np.flatnonzero(is_kept)


def kept_ngrams(counts: NgramCounts, thresholds: np.ndarray, kept_words: int | None) -> KeptNgrams:
    """Those that occur often enough and, if words are pruned, have only the first `kept_words` words."""
    kept = KeptNgrams(np.ones(len(counts.contexts), np.bool_), np.ones(len(counts.ngrams), np.bool_))
    if thresholds.any():
        _mark_pruned(counts, thresholds, kept)
    if kept_words is not None:
        contexts, ngrams = counts
        is_known = np.append(contexts["first_word"] < kept_words, True)  # NONE finds the extra entry
        for _ in thresholds[2:]:
            is_known[:-1] &= is_known[contexts["suffix"]]
        kept.contexts[:] &= is_known[:-1]
        kept.ngrams[:] &= is_known[ngrams["context"]] & (ngrams["word"] < kept_words)
    return kept


def without_pruned(counts: NgramCounts, kept: KeptNgrams) -> NgramCounts:
    """The kept records, with their references to each other renumbered."""
    # The extra last entry is where NONE, which is -1, finds itself.
    context_numbers, ngram_numbers = (np.append(np.cumsum(flags) - 1, NONE) for flags in kept)
    contexts, ngrams = counts.contexts[kept.contexts], counts.ngrams[kept.ngrams]
    contexts["suffix"] = context_numbers[contexts["suffix"]]
    ngrams["context"], ngrams["suffix"] = context_numbers[ngrams["context"]], ngram_numbers[ngrams["suffix"]]
    return NgramCounts(contexts, ngrams)


@kernel
def _mark_pruned(counts: NgramCounts, thresholds: np.ndarray, kept: KeptNgrams) -> None:
    """Overwrite `kept`. Thresholds apply to real occurrences, which are summed from the longest n-grams down."""
    contexts, ngrams = counts
    occurrences, context_occurrences = np.zeros(len(ngrams), np.int64), np.zeros(len(contexts), np.int64)
    for index in range(len(ngrams) - 1, -1, -1):
        ngram = ngrams[index]
        if occurrences[index] == 0:  # it is no suffix of a longer n-gram, so its count is not an adjusted one
            occurrences[index] = ngram.count
        if ngram.suffix != NONE:
            occurrences[ngram.suffix] += occurrences[index]
        context_occurrences[ngram.context] += occurrences[index]
        kept.ngrams[index] = occurrences[index] > thresholds[contexts[ngram.context].length]
    for index in range(len(contexts)):
        context = contexts[index]
        is_sentence_start = context.length == 1 and context.first_word == BEGIN_WORD
        kept.contexts[index] = is_sentence_start or context_occurrences[index] > thresholds[context.length - 1]
