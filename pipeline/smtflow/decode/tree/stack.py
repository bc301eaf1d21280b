"""A hypothesis's stack: the words and nodes that it has yet to deal with, in target order.

Stacks are linked lists that share their tails. Each node on one carries the Markov model's state for its ancestors, so
finished rules need not be kept, and stacks with the same contents recombine however they came about.

An entry also scores the translation that would follow from it if each node were given its guess. The n-gram model must
see that as running text: in a head-final language the words of the first rule predicted are the last to be scanned, and
judging them in isolation fills the beam with variants of a wrong ending.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.beam import doubled
from smtflow.decode.tree.model import Forest, Model, PartStates, guess_of, markov_score, symbol_at
from smtflow.kernels.hashing import combine
from smtflow.kernels.jit import helper, inline_helper
from smtflow.lm.fragments import CLOSED, EMPTY, append_fragment
from smtflow.lm.query import NO_CONTEXT, score_word
from smtflow.text.markers import END_WORD

ENTRY = np.dtype(
    [
        ("key", np.int64),  # a hash of this entry and all below it
        ("future", np.float64),  # the score of their guesses
        ("left", np.int32),  # and its n-gram states
        ("right", np.int32),
        ("symbol", np.int32),  # a word, or -1 - node
        ("state", np.int32),
        ("below", np.int32),
    ],
    align=True,
)
BOTTOM = 0
"""The empty stack."""
NO_ARC = -1
"""What the first hypothesis predicts: the root, if there is one."""


class Stacks(NamedTuple):
    entries: np.ndarray
    tops: np.ndarray
    """By item. On top is a node, until the translation is whole."""
    outlooks: np.ndarray
    """By item: how much of its score is for what it has yet to do."""
    states: PartStates

    def enlarged(self) -> "Stacks":
        return Stacks(doubled(self.entries), doubled(self.tops), doubled(self.outlooks), self.states)


@helper
def predict(
    model: Model, forest: Forest, stacks: Stacks, item: int, arc_index: int, free: int
) -> tuple[int, int, float]:
    """Replace the node on top of an item's stack by a rule's target side, written from `entries[free]` on.

    Returns the new top, the next free entry, and the rule's Markov score.
    """
    entries = stacks.entries
    if arc_index == NO_ARC:
        bottom = entries[BOTTOM]
        bottom.key, bottom.future, bottom.left, bottom.right, bottom.symbol = 0, 0.0, EMPTY, NO_CONTEXT, -1
        if forest.size == 0:
            return BOTTOM, free, 0.0
        _push(model, forest, entries, free, BOTTOM, -1, model.markov.tables.begin_state)
        return free, free + 1, 0.0
    arc, replaced = forest.arcs[arc_index], entries[stacks.tops[item]]
    score, top = markov_score(model.markov, arc.option + 0, replaced.state + 0, stacks.states), replaced.below + 0
    start, end = model.symbol_offsets[arc.option], model.symbol_offsets[arc.option + 1]
    first_gap = start
    while first_gap < end and model.symbols[first_gap] >= 0:
        first_gap += 1
    for position in range(end - 1, start - 1, -1):
        symbol, state = symbol_at(model, forest, arc, position, stacks.states)
        if position < first_gap:  # scanned at once, so it needs no guess
            entries[free].symbol, entries[free].below = symbol, top
        else:
            _push(model, forest, entries, free, top, symbol, state)
        top, free = free, free + 1
    return top, free, score


@helper
def _push(model: Model, forest: Forest, entries: np.ndarray, free: int, top: int, symbol: int, state: int) -> None:
    entry, below = entries[free], entries[top]
    entry.symbol, entry.state, entry.below, entry.key = symbol, state, top, combine(below.key, (symbol << 32) + state)
    score, left, right = guess_of(model, forest, symbol, state)
    change, entry.left, entry.right = append_fragment(model.tables[0], left, right, below.left + 0, below.right + 0)
    entry.future = below.future + score + model.guess_weight * change


@helper
def outlook_of(model: Model, entries: np.ndarray, top: int, state: int) -> float:
    """The score of a stack's guesses, and of `</s>`, after the first n-gram model's `state`."""
    if top == BOTTOM:
        return 0.0
    change, _, state = append_fragment(model.tables[0], CLOSED, state, entries[top].left + 0, entries[top].right + 0)
    return entries[top].future + model.guess_weight * (change + score_word(model.tables[0], state, END_WORD)[0])


@inline_helper
def has_word_on_top(entries: np.ndarray, top: int) -> bool:
    return entries[top].symbol >= 0


@inline_helper
def past_words(entries: np.ndarray, top: int) -> int:
    """The stack once the words on top of it have been scanned."""
    while has_word_on_top(entries, top):
        top = entries[top].below + 0
    return top
