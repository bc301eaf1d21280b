"""Counting n-grams of all orders with one sort.

Each word of the text gives a row: its context from the nearest word backwards, padded with `<s>`, then the word itself.
Sorted, the rows walk the tree of contexts depth first. An n-gram, the others with its context, and its suffix forms
down to the bigram all have the same nearest word, so each such group of rows can be counted and smoothed on its own.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.bitfields import COLUMN_BITS, columns_for, get_field, put_field
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.markers import BEGIN_WORD, END_WORD

NONE = -1

CONTEXT = np.dtype([("first_word", "<i4"), ("length", "<i4"), ("suffix", "<i4")], align=True)
COUNTED = np.dtype([("count", "<i8"), ("context", "<i4"), ("word", "<i4"), ("suffix", "<i4")], align=True)


class RowShape(NamedTuple):
    """Column 0 is the nearest word. The other words follow, `bits` each, and the last column is the count."""

    order: int
    bits: int

    @property
    def key_columns(self) -> int:
        return 1 + columns_for((self.order - 1) * self.bits)


class NgramCounts(NamedTuple):
    """Some groups' n-grams above unigrams. `suffix` is an earlier record, without the first word, or NONE."""

    contexts: np.ndarray
    """CONTEXT records, depth first."""
    ngrams: np.ndarray
    """COUNTED records. Below the highest order, and unless it starts with `<s>`, an n-gram's count is the number of
    different words before it."""


def rows_of(text: np.ndarray, shape: RowShape) -> np.ndarray:
    """The rows of sentences that each end in END_WORD."""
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
        put_field(rows, position, _bit_of(shape, shape.order - 1), shape.bits, text[position] + 0)
        rows[position, rows.shape[1] - 1] = 1
        if text[position] == END_WORD:
            start = position + 1


@kernel
def _count(rows: np.ndarray, shape: RowShape, counts: NgramCounts, latest: np.ndarray) -> tuple[int, int]:
    """`latest[word, depth]` is the newest n-gram of that word with a context of `depth + 1` words."""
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
