"""Laying n-grams out as the states and arcs that `query` reads."""

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.kernels.jit import kernel
from smtflow.lm.query import ARC, LENGTH_BITS, NO_WORD, STATE, filter_bit, find_slot

MAX_WORDS = 1 << (31 - LENGTH_BITS)
MAX_NGRAMS = 1_000_000_000
"""So that arcs, with their empty slots, and left states can be numbered in 32 bits."""

_MOST_WITHOUT_SLACK = 4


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
    backoffs: np.ndarray, suffix: np.ndarray, owners: np.ndarray, arcs: np.ndarray, first_arc: int
) -> tuple[np.ndarray, np.ndarray]:
    """The records of consecutive states, and their slots, which will stand from `first_arc` on.

    `owners` gives each arc's state, counted from the first of these.
    """
    counts = np.bincount(owners, minlength=len(backoffs))
    offsets = offsets_of(np.where(counts > _MOST_WITHOUT_SLACK, 2 * counts, counts))
    states = np.zeros(len(backoffs), STATE)
    states["backoff"], states["suffix"], states["first_arc"] = backoffs, suffix, offsets[:-1] + first_arc
    slots = np.zeros(offsets[-1], ARC)
    slots["word"] = NO_WORD
    _place(states, slots, offsets, owners.astype(np.int32, copy=False), arcs)
    return states, slots


def boundary_state(first_arc: int) -> np.ndarray:
    """The record of NO_CONTEXT, or the one after the last state."""
    return np.array([(0, 0, first_arc, 0)], STATE)


@kernel
def _place(states: np.ndarray, slots: np.ndarray, offsets: np.ndarray, owners: np.ndarray, arcs: np.ndarray) -> None:
    for index in range(len(arcs)):
        state, word = owners[index], arcs[index].word
        slots[find_slot(slots, offsets[state], offsets[state + 1], word)] = arcs[index]
        states[state].word_filter |= filter_bit(word)
