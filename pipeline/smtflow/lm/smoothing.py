"""Interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998), as KenLM's lmplz does it.

    p(w | c) = (count(c w) − D(count(c w))) / total(c) + backoff(c) · p(w | c without its first word)

`backoff(c)` is the share that the discounts took. Unigrams are interpolated with the uniform distribution.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.progress import log
from smtflow.kernels.jit import kernel
from smtflow.lm.counting import NONE, Counts
from smtflow.text.markers import BEGIN_WORD, END_WORD

FALLBACK_DISCOUNTS = (0.0, 0.5, 1.0, 1.5)
LARGE_COUNT = 5
"""Counts from here up are not told apart when discounts are estimated."""


class Tally(NamedTuple):
    """What smoothing must know of the whole text before it can start on a part."""

    counts_of_counts: np.ndarray
    """(order, LARGE_COUNT + 1)"""
    unigram_counts: np.ndarray
    states_ending_in: np.ndarray
    """For each word, the contexts of two or more words that end in it."""


def new_tally(order: int, words: int) -> Tally:
    return Tally(np.zeros((order, LARGE_COUNT + 1), np.int64), np.zeros(words, np.int64), np.zeros(words, np.int64))


@kernel
def add_to_tally(tally: Tally, counts: Counts) -> None:
    longest_context = len(tally.counts_of_counts) - 1
    for ngram in counts.ngrams:
        length = counts.contexts[ngram.context].length
        tally.counts_of_counts[length, min(ngram.count, LARGE_COUNT)] += 1
        tally.unigram_counts[ngram.word] += length == 1
        tally.states_ending_in[ngram.word] += length < longest_context and ngram.word != END_WORD


def estimate_discounts(tally: Tally, warn: bool = True) -> np.ndarray:
    """For each order, the discounts of counts 0, 1, 2, and 3 or more (Chen and Goodman, equation 26)."""
    seen = tally.counts_of_counts.astype(np.float64)
    seen[0] = np.bincount(np.minimum(tally.unigram_counts, LARGE_COUNT), minlength=LARGE_COUNT + 1)
    counts = np.arange(1, 4)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = seen[:, 1:2] / (seen[:, 1:2] + 2 * seen[:, 2:3])
        discounts = counts - (counts + 1) * ratio * seen[:, 2:5] / seen[:, 1:4]
    usable = np.all((discounts > 0) & (discounts <= counts), axis=1)
    if warn and not usable.all():
        orders = ", ".join(map(str, np.flatnonzero(~usable) + 1))
        log.warning("too little or too regular text to estimate discounts of order %s; using 0.5, 1, 1.5", orders)
    return np.where(usable[:, None], np.pad(discounts, ((0, 0), (1, 0))), FALLBACK_DISCOUNTS)


def unigram_probabilities(counts: np.ndarray, discounts: np.ndarray) -> np.ndarray:
    taken = discounts[np.minimum(counts, 3)]
    probabilities = (counts - taken + taken.sum() / (len(counts) - 1)) / counts.sum()
    probabilities[BEGIN_WORD] = 1  # it is never predicted, and ARPA files give it no cost
    return probabilities


@kernel
def interpolate(counts: Counts, discounts: np.ndarray, unigrams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each n-gram's probability, and each context's back-off weight."""
    contexts, ngrams = counts
    totals, backoffs = np.zeros(len(contexts), np.float64), np.zeros(len(contexts), np.float64)
    probabilities = np.empty(len(ngrams), np.float64)
    for index in range(len(ngrams)):
        ngram = ngrams[index]
        discount = discounts[contexts[ngram.context].length, min(ngram.count, 3)]
        probabilities[index] = ngram.count - discount
        totals[ngram.context] += ngram.count
        backoffs[ngram.context] += discount
    for index in range(len(ngrams)):
        ngram = ngrams[index]
        lower = unigrams[ngram.word] if ngram.shorter == NONE else probabilities[ngram.shorter]
        probabilities[index] = (probabilities[index] + backoffs[ngram.context] * lower) / totals[ngram.context]
    for context in range(len(contexts)):
        backoffs[context] /= totals[context]
    return probabilities, backoffs
