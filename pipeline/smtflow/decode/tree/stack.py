"""A hypothesis's stack: the target words and the tree nodes that it has yet to translate, in target order.

Stacks are linked lists that share their lower parts. Each node on a stack carries the rule Markov model's state for its
ancestors. So completed rules need not be kept, and stacks with the same contents recombine however they came about.

An entry also holds the future cost of itself and all below it: the score of the text that would follow if each node
were given its draft (see `forest.py`). The n-gram model must see that as running text. In a head-final language the
words of the first rule are the last to be scanned, and judging them in isolation fills the beam with variants of a
wrong ending.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.search.items import doubled
from smtflow.decode.tree.forest import MarkovStates, TranslationForest, TreeModel, markov_score, prepend, target_symbol
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper
from smtflow.lm.query import CLOSED, EMPTY, NO_CONTEXT, append_fragment, score_word
from smtflow.text.reserved import END_WORD

STACK_ENTRY = np.dtype(
    [
        ("key", np.int64),  # a hash of this entry and all below it
        ("future_cost", np.float64),  # the score of their drafts, without LM context
        ("left", np.int32),  # and the n-gram states of that text
        ("right", np.int32),
        ("symbol", np.int32),  # a word, or -1 - node
        ("markov_state", np.int32),
        ("below", np.int32),
        ("hyperedge", np.int32),  # for word links: the rule that it came from
        ("position", np.int32),  # and its place in that rule's target side
    ],
    align=True,
)
BOTTOM = 0
"""The entry that stands for the empty stack."""
NO_HYPEREDGE = -1
"""What the first hypothesis applies. It only puts the root on the stack, if the tree isn't empty."""
_ROOT_SYMBOL = -1


class HypothesisStacks(NamedTuple):
    entries: np.ndarray
    """STACK_ENTRY records."""
    tops: np.ndarray
    """For each item, the top of its stack. That is a node, until the translation is complete."""
    future_costs: np.ndarray
    """For each item, the part of its score that is future cost."""
    markov_states: MarkovStates

    def enlarged(self) -> "HypothesisStacks":
        entries, tops, future_costs = map(doubled, (self.entries, self.tops, self.future_costs))
        return HypothesisStacks(entries, tops, future_costs, self.markov_states)


@helper
def predict(
    model: TreeModel, forest: TranslationForest, stacks: HypothesisStacks, item: int, hyperedge_index: int, free: int
) -> tuple[int, int, float]:
    """Replace the node on top of an item's stack by a rule's target side, which is written from `entries[free]` on.

    The item's own stack stays as it is. Returns the new top, the next free entry, and the rule's Markov score.
    """
    entries = stacks.entries
    if hyperedge_index == NO_HYPEREDGE:
        bottom = entries[BOTTOM]
        bottom.key, bottom.future_cost, bottom.left, bottom.right = 0, 0.0, EMPTY, NO_CONTEXT
        bottom.symbol = _ROOT_SYMBOL  # anything but a word, so that scanning stops here
        if forest.size == 0:
            return BOTTOM, free, 0.0
        _push(model, forest, entries, free, BOTTOM, _ROOT_SYMBOL, model.markov.tables.begin_state)
        return free, free + 1, 0.0
    hyperedge, replaced = forest.hyperedges[hyperedge_index], entries[stacks.tops[item]]
    option, top = to_int64(hyperedge.option), to_int64(replaced.below)
    score = markov_score(model.markov, option, to_int64(replaced.markov_state), stacks.markov_states)
    start, end = model.symbol_offsets[option], model.symbol_offsets[option + 1]
    first_nonterminal = start
    while first_nonterminal < end and model.symbols[first_nonterminal] >= 0:
        first_nonterminal += 1
    for position in range(end - 1, start - 1, -1):
        symbol, state = target_symbol(model, forest, hyperedge, position, stacks.markov_states)
        if position < first_nonterminal:  # scanned at once, so it needs no future cost
            entries[free].symbol, entries[free].below = symbol, top
        else:
            _push(model, forest, entries, free, top, symbol, state)
        entries[free].hyperedge, entries[free].position = hyperedge_index, position - start
        top, free = free, free + 1
    return top, free, score


@helper
def _push(
    model: TreeModel, forest: TranslationForest, entries: np.ndarray, free: int, top: int, symbol: int, state: int
) -> None:
    """Overwrite `entries[free]` with a symbol that lies on the stack `top`."""
    entry, below = entries[free], entries[top]
    entry.symbol, entry.markov_state, entry.below = symbol, state, top
    entry.key = combine(below.key, (symbol << 32) + state)
    score, entry.left, entry.right = prepend(model, forest, symbol, state, to_int64(below.left), to_int64(below.right))
    entry.future_cost = below.future_cost + score


@helper
def future_cost(model: TreeModel, entries: np.ndarray, top: int, lm_state: int) -> float:
    """The score of a stack's drafts and of `</s>`, after a prefix that left the first n-gram model in `lm_state`."""
    if top == BOTTOM:
        return 0.0
    entry, lm = entries[top], model.lms[0]
    change, _, lm_state = append_fragment(lm, CLOSED, lm_state, to_int64(entry.left), to_int64(entry.right))
    return entry.future_cost + model.draft_lm_weight * (change + score_word(lm, lm_state, END_WORD)[0])


@inline_helper
def has_word_on_top(entries: np.ndarray, top: int) -> bool:
    return entries[top].symbol >= 0


@inline_helper
def after_scanning(entries: np.ndarray, top: int) -> int:
    """The stack that is left once the words on top of it have been scanned."""
    while has_word_on_top(entries, top):
        top = to_int64(entries[top].below)
    return top
