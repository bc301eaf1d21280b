"""Counting the n-grams of all orders with one sort.

Each word of the text gives a row: first its context, from the nearest word backwards and padded with `<s>`, and then
the word itself. In sorted order the rows walk the tree of contexts depth first.

An n-gram, the other n-grams with its context, and its suffixes down to the bigram all have the same nearest context
word. That is everything that Kneser-Ney smoothing needs above the unigrams, so the rows that share that word can be
counted and smoothed on their own.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.kernels.radix_sort import COLUMN_BITS, columns_for, get_field, put_field
from smtflow.text.reserved import BEGIN_WORD, END_WORD

NONE = -1

CONTEXT = np.dtype([("first_word", "<i4"), ("length", "<i4"), ("suffix", "<i4")], align=True)
COUNTED = np.dtype([("count", "<i8"), ("context", "<i4"), ("word", "<i4"), ("suffix", "<i4")], align=True)


class RowShape(NamedTuple):
    """Column 0 is the nearest context word. The other words follow in `bits` each, and the last column is the count."""

    order: int
    bits: int

    @property
    def key_columns(self) -> int:
        return 1 + columns_for((self.order - 1) * self.bits)


class NgramCounts(NamedTuple):
    """The n-grams of two or more words in some of the rows, and their contexts.

    In both kinds of record, `suffix` is the index of the earlier record that lacks the first word. It is NONE for a
    bigram and for a context of one word.
    """

    contexts: np.ndarray
    """CONTEXT records, depth first."""
    ngrams: np.ndarray
    """COUNTED records. As Kneser-Ney requires, the count of an n-gram below the highest order is adjusted to the number
    of different words that precede it, unless it starts with `<s>`."""


def rows_of(text: np.ndarray, shape: RowShape) -> np.ndarray:
    """A row with the count 1 for each id in `text`, whose sentences each end in END_WORD."""
    rows = np.zeros((len(text), shape.key_columns + 1), np.int64)
    _fill_rows(rows, text, shape)
    return rows


def count_rows(rows: np.ndarray, shape: RowShape, words: int) -> NgramCounts:
    """Count sorted, distinct rows. `words` is the size of the vocabulary."""
    most = len(rows) * (shape.order - 1)  # only the part that is written to takes memory
    counts = NgramCounts(np.empty(most, CONTEXT), np.empty(most, COUNTED))
    contexts, ngrams = _count(rows, shape, counts, np.full((words, shape.order - 1), NONE, np.int32))
    return NgramCounts(counts.contexts[:contexts], counts.ngrams[:ngrams])


@inline_helper
def _bit_of(shape: RowShape, distance: int) -> int:
    """Where a context word other than the nearest stands. The predicted word comes after the farthest."""
    return COLUMN_BITS + (distance - 1) * shape.bits


@inline_helper
def _word_at(rows: np.ndarray, row: int, shape: RowShape, distance: int) -> int:
    return rows[row, 0] if distance == 0 else get_field(rows, row, _bit_of(shape, distance), shape.bits)


@kernel
def _fill_rows(rows: np.ndarray, text: np.ndarray, shape: RowShape) -> None:
    start = 0
    for position in range(len(text)):
        rows[position, 0] = text[position - 1] if position > start else BEGIN_WORD
        for distance in range(1, shape.order - 1):
            word = text[position - 1 - distance] if position - distance > start else BEGIN_WORD
            put_field(rows, position, _bit_of(shape, distance), shape.bits, word)
        put_field(rows, position, _bit_of(shape, shape.order - 1), shape.bits, to_int64(text[position]))
        rows[position, rows.shape[1] - 1] = 1
        if text[position] == END_WORD:
            start = position + 1


@kernel
def _count(rows: np.ndarray, shape: RowShape, counts: NgramCounts, latest: np.ndarray) -> tuple[int, int]:
    """Fill `counts`, and return the numbers of contexts and of n-grams.

    `latest` is workspace, all NONE at first. `latest[word, depth]` is the newest n-gram of that word with a context of
    `depth + 1` words, and `path` holds the current row's context of each length.
    """
    contexts, ngrams = counts
    path = np.empty(shape.order, np.int64)
    context_count = ngram_count = 0
    for row in range(len(rows)):
        word = _word_at(rows, row, shape, shape.order - 1)
        same_context, suffix = row > 0, NONE
        for depth in range(shape.order - 1):
            context_word = _word_at(rows, row, shape, depth)
            same_context = same_context and contexts[path[depth]].first_word == context_word
            if not same_context:
                context = contexts[context_count]
                context.first_word, context.length = context_word, depth + 1
                context.suffix = path[depth - 1] if depth else NONE
                path[depth] = context_count
                context_count += 1
            index = latest[word, depth]
            if not same_context or index == NONE or ngrams[index].context != path[depth]:
                index = latest[word, depth] = ngram_count
                ngram = ngrams[index]
                ngram.count, ngram.context, ngram.word, ngram.suffix = 0, path[depth], word, suffix
                ngram_count += 1
                if suffix != NONE:
                    ngrams[suffix].count += 1
            suffix = index
            if context_word == BEGIN_WORD:
                break
        ngrams[suffix].count += rows[row, rows.shape[1] - 1]
    return context_count, ngram_count
