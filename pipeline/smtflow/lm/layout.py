"""Arranging n-grams as the states and arcs that `query` reads, for both estimation and ARPA files."""

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.kernels.jit import kernel
from smtflow.lm.query import ARC, LENGTH_BITS, NO_WORD, STATE, filter_bit, find_slot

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
