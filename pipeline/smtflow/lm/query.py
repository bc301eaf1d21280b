"""Scoring words with a back-off n-gram model inside kernels. Scores are natural logs.

The model is an automaton. A state stands for a context: the longest suffix of the history that can still change a
score. Two hypotheses may therefore be recombined when their states are equal. A state has an arc for each word that was
seen after its context. Any other word pays the state's back-off weight, and is looked up again in the state whose
context lacks the first word.

The arcs of each state form a small hash table of their own, and the state has a 32-bit Bloom filter of their words, so
backing off seldom touches an arc. A decoder tries many words from one state, which stays in the cache, and a look-up
then costs about one cache miss.

A chart decoder scores fragments whose left context comes later. Their first words are scored with too short a context,
and again when something is put before them. So a fragment has two states, `(left, right)`, each of which fits in 32
bits. Fragments with equal pairs may be recombined.

`right` is the model's state after the last word. `left` is `2 * state + closed`. That state's context is the fragment's
first words, as many as a left context could still rescore. The fragment is closed once a later word, and so `right`
too, no longer depends on the left context.

An empty fragment is `(EMPTY, NO_CONTEXT)`, and one that starts with `<s>` is `(CLOSED, tables.begin_state)`. Only the
latter may be given `</s>`.

Heafield et al., "Left Language Model State for Syntactic Machine Translation", 2011.
"""

from typing import NamedTuple

import numpy as np

from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Sentences
from smtflow.text.reserved import END_WORD

NO_CONTEXT = 0
"""The state of the empty context. Words whose left context isn't known yet are scored from it."""

STATE = np.dtype([("backoff", "<f4"), ("suffix", "<i4"), ("first_arc", "<i4"), ("word_filter", "<u4")], align=True)
"""`suffix` is the state to back off to. A state's arcs end where those of the next state begin."""
ARC = np.dtype([("word", "<i4"), ("score", "<f4"), ("next_state", "<i4")], align=True)
NO_WORD = -1
LENGTH_BITS = 4

_GOLDEN_RATIO = 0x9E3779B1


class NgramTables(NamedTuple):
    states: np.ndarray
    """STATE records, and one more that marks the end of the last state's arcs."""
    arcs: np.ndarray
    """ARC records, NO_WORD in empty slots. Those of NO_CONTEXT come first, with `arcs[word]` for each word."""
    heads: np.ndarray
    """int32 (states), for chart decoding: `first_word << LENGTH_BITS | length` of each state's context. The length is 0
    if no n-gram extends the context to the left."""
    begin_state: int
    """The state after `<s>`."""
    order: int


@inline_helper
def filter_bit(word: int) -> int:
    return 1 << (word & 31)


@inline_helper
def find_slot(arcs: np.ndarray, first: int, end: int, word: int) -> int:
    """The slot in `first:end` that holds `word`. Failing that an empty slot, or any slot if none is empty."""
    slot = first + ((((word * _GOLDEN_RATIO) & 0xFFFFFFFF) * (end - first)) >> 32)
    for _ in range(end - first):
        found = arcs[np.uint64(slot)].word
        if (found == word) | (found == NO_WORD):
            break
        slot = slot + 1 if slot + 1 < end else first
    return slot


@inline_helper
def score_word(tables: NgramTables, state: int, word: int) -> tuple[np.float32, int]:
    """The log probability of `word` after `state`, and the state after it."""
    backoff = np.float32(0)
    while state != NO_CONTEXT:
        context = tables.states[np.uint64(state)]
        if context.word_filter & filter_bit(word):
            end = tables.states[np.uint64(state + 1)].first_arc
            arc = tables.arcs[np.uint64(find_slot(tables.arcs, context.first_arc, end, word))]
            if arc.word == word:
                return backoff + arc.score, to_int64(arc.next_state)
        backoff += context.backoff
        state = context.suffix
    arc = tables.arcs[np.uint64(word)]
    return backoff + arc.score, to_int64(arc.next_state)


@kernel
def score_each_word(tables: NgramTables, sentences: Sentences) -> np.ndarray:
    """float32 (words + sentences): the score of each word, and of `</s>` after each sentence."""
    ids, offsets = sentences
    scores = np.empty(len(ids) + len(offsets) - 1, np.float32)
    for sentence in range(len(offsets) - 1):
        state = tables.begin_state
        for position in range(offsets[sentence], offsets[sentence + 1]):
            scores[position + sentence], state = score_word(tables, state, ids[position])
        scores[offsets[sentence + 1] + sentence], state = score_word(tables, state, END_WORD)
    return scores


EMPTY, CLOSED = 0, 1

_LENGTH_MASK = (1 << LENGTH_BITS) - 1


@inline_helper
def append_word(tables: NgramTables, left: int, right: int, word: int) -> tuple[float, int, int]:
    """The score of `word` after a fragment, and the left and right state of the longer fragment."""
    score, right = score_word(tables, right, word)
    if not left & CLOSED:
        length = tables.heads[right] & _LENGTH_MASK
        if length == (tables.heads[left >> 1] & _LENGTH_MASK) + 1:
            left = 2 * right + (length == tables.order - 1)
        else:
            left |= CLOSED
    return float(score), left, right


@helper
def append_fragment(
    tables: NgramTables, left: int, right: int, next_left: int, next_right: int
) -> tuple[float, int, int]:
    """Join two fragments. Returns what to add to the sum of their scores, and the two states of the result."""
    if left == EMPTY:
        return 0.0, next_left, next_right
    correction, without_context, remaining = 0.0, NO_CONTEXT, next_left >> 1
    # Rescore the second fragment's first words, until the first fragment has dropped out of the state.
    while remaining != NO_CONTEXT and right != without_context:
        word = tables.heads[remaining] >> LENGTH_BITS
        score, left, right = append_word(tables, left, right, word)
        old_score, without_context = score_word(tables, without_context, word)
        correction += score - float(old_score)
        remaining = tables.states[remaining].suffix
    if right != without_context and not next_left & CLOSED:
        return correction, left, right
    # The word that closed the second fragment follows none of the longer contexts, so it backs off from them.
    while right > without_context:
        correction += tables.states[right].backoff
        right = tables.states[right].suffix
    return correction, left | CLOSED, next_right
