"""A hypothesis's stack: the words and nodes that it has yet to deal with, in target order.

Stacks are linked lists that share their tails. Each node on one carries the Markov model's state for its ancestors, so
finished rules need not be kept, and stacks with the same contents recombine however they came about.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.hashing import combine
from smtflow.core.jit import inline_step, step
from smtflow.decode.beam import doubled
from smtflow.decode.tree.model import Forest, Model, PartStates, markov_score

ENTRY = np.dtype(
    [
        ("key", np.int64),  # a hash of this entry and all below it
        ("future", np.float64),  # their estimated score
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

_ESTIMATE_RESOLUTION = 1e6


class Stacks(NamedTuple):
    entries: np.ndarray
    tops: np.ndarray
    """By item. On top is a node, until the translation is whole."""
    states: PartStates

    def enlarged(self) -> "Stacks":
        return Stacks(doubled(self.entries), doubled(self.tops), self.states)


@step
def predict(
    model: Model, forest: Forest, stacks: Stacks, item: int, arc_index: int, free: int
) -> tuple[int, int, float]:
    """Replace the node on top of an item's stack by a rule's target side, written from `entries[free]` on.

    Returns the new top, the next free entry, and the rule's Markov score.
    """
    entries = stacks.entries
    if arc_index == NO_ARC:
        entries[BOTTOM].key, entries[BOTTOM].future, entries[BOTTOM].symbol = 0, 0.0, -1
        if forest.size == 0:
            return BOTTOM, free, 0.0
        _push(entries, free, BOTTOM, -1, model.markov.tables.begin_state, forest.estimates[0])
        return free, free + 1, 0.0
    arc, replaced = forest.arcs[arc_index], entries[stacks.tops[item]]
    score, top = markov_score(model.markov, arc.option + 0, replaced.state + 0, stacks.states), replaced.below + 0
    for position in range(model.symbol_offsets[arc.option + 1] - 1, model.symbol_offsets[arc.option] - 1, -1):
        symbol = model.symbols[position] + 0
        if symbol >= 0:
            _push(entries, free, top, symbol, 0, model.word_estimates[position])
        else:
            node = forest.gaps[arc.first_gap - 1 - symbol]
            _push(entries, free, top, -1 - node, stacks.states.at_gap[-1 - symbol], forest.estimates[node])
        top, free = free, free + 1
    return top, free, score


@inline_step
def _push(entries: np.ndarray, free: int, below: int, symbol: int, state: int, estimate: float) -> None:
    """The key covers the estimate, since an item's score includes it and rivals must agree on that."""
    entry = entries[free]
    entry.symbol, entry.state, entry.below, entry.future = symbol, state, below, entries[below].future + estimate
    entry.key = combine(combine(entries[below].key, (symbol << 32) + state), int(estimate * _ESTIMATE_RESOLUTION))


@inline_step
def has_word_on_top(entries: np.ndarray, top: int) -> bool:
    return entries[top].symbol >= 0


@inline_step
def past_words(entries: np.ndarray, top: int) -> int:
    """The stack once the words on top of it have been scanned."""
    while has_word_on_top(entries, top):
        top = entries[top].below + 0
    return top
