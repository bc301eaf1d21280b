"""A trie of n-grams with given scores, and its conversion to the states and arcs that `query` reads.

ARPA files and rule Markov models are built through it. A pruned model may hold an n-gram without its prefix or its
suffix. The missing n-grams are added with the scores that backing off gives them, so that every substring of an n-gram
is an n-gram too.

Estimation arranges its states and arcs with the same kernels.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.kernels.hashing import MISSING, find, find_or_add, grown, home_row, new_table, pair_key
from smtflow.kernels.intrinsics import prefetch
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.query import ARC, LENGTH_BITS, NO_WORD, STATE, NgramTables, filter_bit, find_slot
from smtflow.text.reserved import BEGIN_WORD, END_WORD

MAX_WORDS = 1 << (31 - LENGTH_BITS)
MAX_NGRAMS = 1_000_000_000
"""With this many, arcs with their empty slots and the left states of chart decoding still have 32-bit numbers."""

_MOST_ARCS_WITHOUT_EMPTY_SLOTS = 4


def require_within_limits(words: int, ngrams: int) -> None:
    if words > MAX_WORDS or ngrams > MAX_NGRAMS:
        limits = f"{MAX_WORDS:,} words or {MAX_NGRAMS:,} n-grams"
        raise InputError(f"the language model is past the limit of {limits}; use a lower order or less text")


def new_arcs(words: np.ndarray, scores: np.ndarray, next_states: np.ndarray) -> np.ndarray:
    arcs = np.empty(len(words), ARC)
    arcs["word"], arcs["score"], arcs["next_state"] = words, scores, next_states
    return arcs


def new_heads(first_words: np.ndarray, lengths: np.ndarray | int) -> np.ndarray:
    return ((first_words << LENGTH_BITS) | lengths).astype(np.int32)


def lay_out(
    backoffs: np.ndarray, suffixes: np.ndarray, arc_states: np.ndarray, arcs: np.ndarray, first_arc: int
) -> tuple[np.ndarray, np.ndarray]:
    """The STATE records of consecutive states, and the slots of their hash tables, which will start at `first_arc`.

    `backoffs` and `suffixes` have an entry for each state. `arc_states` has the state that each arc leaves, counted
    from the first of these.
    """
    counts = np.bincount(arc_states, minlength=len(backoffs))
    offsets = offsets_of(np.where(counts > _MOST_ARCS_WITHOUT_EMPTY_SLOTS, 2 * counts, counts))
    states = np.zeros(len(backoffs), STATE)
    states["backoff"], states["suffix"], states["first_arc"] = backoffs, suffixes, offsets[:-1] + first_arc
    slots = np.zeros(offsets[-1], ARC)
    slots["word"] = NO_WORD
    _insert_arcs(states, slots, offsets, arc_states.astype(np.int32, copy=False), arcs)
    return states, slots


def boundary_state(first_arc: int) -> np.ndarray:
    """The record of NO_CONTEXT, or the sentinel after the last state."""
    return np.array([(0, 0, first_arc, 0)], STATE)


@kernel
def _insert_arcs(
    states: np.ndarray, slots: np.ndarray, offsets: np.ndarray, arc_states: np.ndarray, arcs: np.ndarray
) -> None:
    """Put each arc into the hash table of its state, and into that state's filter."""
    for index in range(len(arcs)):
        state, word = arc_states[index], arcs[index].word
        slots[find_slot(slots, offsets[state], offsets[state + 1], word)] = arcs[index]
        states[state].word_filter |= filter_bit(word)


NODE = np.dtype(
    [("context", "<i4"), ("word", "<i4"), ("suffix", "<i4"), ("score", "<f4"), ("backoff", "<f4")], align=True
)
"""An n-gram. `context` is the node without its last word, and `suffix` the node without its first. Node 0 is the empty
n-gram, and the unigram of word `w` is node `w + 1`."""

_PREFETCH_DISTANCE = 8


class ScoredNgrams(NamedTuple):
    """N-grams of one order, with their log probabilities and log back-off weights as natural logs."""

    words: np.ndarray
    """(n-grams, order)"""
    scores: np.ndarray
    backoffs: np.ndarray


class NgramTrie:
    def __init__(self, scores: np.ndarray, backoffs: np.ndarray) -> None:
        """Start with the unigrams, by word id."""
        self._words = len(scores)
        self._size = self._words + 1
        self._nodes = np.zeros(self._size, NODE)
        unigrams = self._nodes[1:]
        unigrams["word"], unigrams["score"], unigrams["backoff"] = np.arange(self._words), scores, backoffs
        self._children = new_table(0)

    def add(self, ngrams: ScoredNgrams) -> int | None:
        """Add n-grams, after all suffix ones. Returns the index of one that was there already, if any."""
        count, order = ngrams.words.shape
        done = 0
        while done < count:
            if (needed := self._size + count - done + order * order) > len(self._nodes):
                self.reserve(needed + needed // 8)
            done, self._size, repeated = _add_while_nodes_fit(self._nodes, self._children, self._size, ngrams, done)
            if repeated:
                return done
        return None

    def reserve(self, nodes: int) -> None:
        """Make space for this many nodes in all."""
        require_within_limits(self._words, nodes)
        if nodes > len(self._nodes):
            self._nodes.resize(nodes, refcheck=False)
            self._children = grown(self._children, len(self._nodes) - self._words)

    def into_tables(self, order: int) -> NgramTables:
        """The finished model. Nothing can be added afterwards."""
        del self._children
        nodes = self._nodes[: self._size]
        state_of, is_state, first_words, lengths = _choose_states(nodes)
        arcs = new_arcs(nodes["word"][1:], nodes["score"][1:], state_of[1:])
        contexts = np.flatnonzero(is_state)
        backoffs, suffix = nodes["backoff"][contexts[1:]], state_of[nodes["suffix"][contexts[1:]]]
        arc_states = state_of[nodes["context"][self._words + 1 :]] - 1
        del nodes, self._nodes
        states, slots = lay_out(backoffs, suffix, arc_states, arcs[self._words :], self._words)
        return NgramTables(
            np.concatenate([boundary_state(0), states, boundary_state(self._words + len(slots))], dtype=states.dtype),
            np.concatenate([arcs[: self._words], slots], dtype=slots.dtype),
            new_heads(first_words[contexts], lengths[contexts]),
            int(state_of[BEGIN_WORD + 1]),
            order,
        )


@inline_helper
def _child(children: np.ndarray, node: int, word: int) -> int:
    return word + 1 if node == 0 else find(children, pair_key(node, word))


@helper
def _add_child(nodes: np.ndarray, children: np.ndarray, size: int, context: int, word: int) -> int:
    """Add a node with its backed-off score unless it exists, and return the new size. Its suffix must exist."""
    if find_or_add(children, pair_key(context, word), size) != size:
        return size
    node = nodes[size]
    node.context, node.word, node.suffix = context, word, _child(children, nodes[context].suffix, word)
    node.score, node.backoff = nodes[context].backoff + nodes[node.suffix].score, 0
    return size + 1


@helper
def _add_missing_substrings(
    nodes: np.ndarray, children: np.ndarray, size: int, words: np.ndarray, row: int
) -> tuple[int, int]:
    """Add an n-gram's missing substrings, but not itself. Returns the new size and the node of its context."""
    order, node = words.shape[1], 0
    for start in range(order - 2, -1, -1):
        node = words[row, start] + 1
        for position in range(start + 1, order if start > 0 else order - 1):
            size = _add_child(nodes, children, size, node, words[row, position])
            node = _child(children, node, words[row, position])
    return size, node


@helper
def _descend(children: np.ndarray, contexts: np.ndarray, words: np.ndarray, position: int) -> None:
    """Move each node in `contexts` down by the word at `position`. Doing all rows at once overlaps the cache misses."""
    for row in range(len(words)):
        ahead = min(row + _PREFETCH_DISTANCE, len(words) - 1)
        prefetch(children, home_row(children, pair_key(contexts[ahead], words[ahead, position])))
        contexts[row] = _child(children, contexts[row], words[row, position])  # MISSING has no children


@kernel
def _add_while_nodes_fit(
    nodes: np.ndarray, children: np.ndarray, size: int, ngrams: ScoredNgrams, first: int
) -> tuple[int, int, bool]:
    """Add the n-grams from `first` on.

    Returns the row that it stopped at, the new size, and whether that row repeats an n-gram.
    """
    words = ngrams.words
    count, order = words.shape
    contexts = np.zeros(count, np.int64)
    for position in range(order - 1):
        _descend(children, contexts, words, position)
    for row in range(first, count):
        if size + order * order > len(nodes):
            return row, size, False
        ahead = min(row + _PREFETCH_DISTANCE, count - 1)
        prefetch(children, home_row(children, pair_key(contexts[ahead], words[ahead, order - 1])))
        prefetch(nodes, contexts[ahead])
        context, word = contexts[row], words[row, order - 1]
        if context == MISSING or _child(children, nodes[context].suffix, word) == MISSING:
            size, context = _add_missing_substrings(nodes, children, size, words, row)
        if _add_child(nodes, children, size, context, word) == size:
            return row, size, True
        nodes[size].score, nodes[size].backoff = ngrams.scores[row], ngrams.backoffs[row]
        size += 1
    return count, size, False


@kernel
def _choose_states(nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Decide which n-grams are states: those that are a context, have a back-off weight, or can be a left state.

    Returns four arrays by node: the state after the n-gram, whether that state is the n-gram itself, its first word,
    and its length as `NgramTables.heads` defines it.
    """
    count = len(nodes)
    is_state, extends_left = np.zeros(count, np.uint8), np.zeros(count, np.uint8)
    for index in range(count - 1, 0, -1):
        node = nodes[index]
        is_state[node.context] = extends_left[node.suffix] = 1
        # A left state is the number of a state, so an n-gram that extends to the left must have one.
        is_state[index] |= node.backoff != 0 or (extends_left[index] != 0 and node.word != END_WORD)
        is_state[node.suffix] |= is_state[index]
    state_of, first_words, lengths = np.zeros(count, np.int32), np.zeros(count, np.int32), np.zeros(count, np.uint8)
    states = 1
    for index in range(1, count):
        node = nodes[index]
        state_of[index] = states if is_state[index] else state_of[node.suffix]
        states += is_state[index]
        first_words[index] = first_words[node.context] if node.context else node.word
        lengths[index] = (lengths[node.suffix] + 1) * extends_left[index]
    return state_of, is_state, first_words, lengths
