"""Pruning n-grams by how often they occur, as KenLM's `lmplz --prune` does.

Discounts are estimated before pruning, and a pruned n-gram's whole count goes to its context's back-off weight, so the
model still sums to one. The thresholds never fall as the order rises, so every part of a kept n-gram is kept too.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import kernel
from smtflow.lm.counting import NONE, NgramCounts
from smtflow.text.markers import BEGIN_WORD, MARKERS


class KeptNgrams(NamedTuple):
    """A flag for each record of an `NgramCounts`."""

    contexts: np.ndarray
    ngrams: np.ndarray


def thresholds_by_order(prune: Sequence[int], order: int) -> np.ndarray:
    """int64 (order): the last of the given thresholds is repeated for the higher orders."""
    highest = np.iinfo(np.int64).max
    return np.array([min(prune[min(n, len(prune) - 1)], highest) if prune else 0 for n in range(order)], np.int64)


def ids_with_pruned_words_last(text: Iterable[np.ndarray], words: int, threshold: int) -> tuple[np.ndarray, np.ndarray]:
    """A new id for each word, and the old ids of the kept words, which come first and in their old order.

    Pruned words are still told apart while counting. With the highest ids, they can simply be cut off afterwards.
    """
    is_kept = sum((np.bincount(block, minlength=words) for block in text), np.zeros(words, np.int64)) > threshold
    is_kept[: len(MARKERS)] = True
    new_ids = np.empty(words, np.int32)
    new_ids[np.argsort(~is_kept, kind="stable")] = np.arange(words)
    return new_ids, np.flatnonzero(is_kept)


def kept_ngrams(counts: NgramCounts, thresholds: np.ndarray) -> KeptNgrams:
    kept = KeptNgrams(np.ones(len(counts.contexts), np.bool_), np.ones(len(counts.ngrams), np.bool_))
    if thresholds.any():
        _mark_pruned(counts, thresholds, kept)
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
