"""A tree's translation forest, with a future cost for each node.

The forest has a hyperedge for each rule at each node. One greedy bottom-up pass finds a *draft* translation of every
subtree, whose score is that node's future cost. In drafts the first n-gram model is the proxy for all language models.
A rule's ancestors are not known yet, so its probability given its top label stands for its rule Markov score.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import row_numbers, select_rows
from smtflow.decode.tree.matching import FRONTIER_START, NODE, NODES_COVERED, TreeSentence
from smtflow.grammar.tree.fragments import GAP_PART
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.query import EMPTY, NO_CONTEXT, NgramTables, append_fragment, append_word, score_word

HYPEREDGE = np.dtype(
    [
        ("estimate", np.float64),  # the score of this rule over its frontier's drafts, without its rule Markov score
        ("option", np.int32),
        ("nodes_covered", np.int32),
        ("frontier_start", np.int64),
    ],
    align=True,
)


class WeightedRuleMarkov(NamedTuple):
    """The rule Markov model, an n-gram model over a minimal rule's ancestors, and the options that it scores.

    An option's *parts* are its minimal rules and its nonterminals in preorder, as in a TreeGrammar. In a system without
    this model no option has any.
    """

    tables: NgramTables
    weight: float
    part_offsets: np.ndarray
    parts: np.ndarray
    """int32: minimal rules in the model's ids, and GAP_PART for nonterminals."""
    parents: np.ndarray
    """uint8: for each part but an option's first, the part above it, counted from that first one."""
    label_scores: np.ndarray
    """For each option, the log probability of its first part given only that part's top label."""


class TreeModel(NamedTuple):
    """A batch's translation options and language models under one set of weights."""

    list_offsets: np.ndarray
    """int64: option list `i` has the options `list_offsets[i]:list_offsets[i + 1]`."""
    scores: np.ndarray
    """float64: each option's weighted stateless features."""
    symbol_offsets: np.ndarray
    symbols: np.ndarray
    lm_ids: np.ndarray
    """int32 (n-gram models, target vocabulary)."""
    lms: tuple[NgramTables, ...]
    lm_weights: np.ndarray
    markov: WeightedRuleMarkov
    draft_lm_weight: float
    """The weight of the first n-gram model in drafts, which is the sum of all language models' weights."""


class MarkovStates(NamedTuple):
    """Scratch for one rule: the rule Markov model's state below each of its parts, and at each of its nonterminals."""

    below_part: np.ndarray
    at_nonterminal: np.ndarray

    @classmethod
    def empty(cls, model: TreeModel) -> "MarkovStates":
        room = 1 + max(np.diff(offsets).max(initial=0) for offsets in (model.markov.part_offsets, model.symbol_offsets))
        return cls(np.zeros(room, np.int64), np.zeros(room, np.int64))


class TranslationForest(NamedTuple):
    hyperedge_offsets: np.ndarray
    """int64: node `n` has `hyperedges[hyperedge_offsets[n]:hyperedge_offsets[n + 1]]`."""
    hyperedges: np.ndarray
    frontiers: np.ndarray
    """As in a TreeSentence."""
    draft_scores: np.ndarray
    """float64, for each node."""
    draft_lm_states: np.ndarray
    """int64 (nodes, 2): the left and right n-gram states of each node's draft."""
    draft_options: np.ndarray
    """The rule on top of each node's draft."""
    size: int
    """The number of nodes that a translation covers, which is all but the words."""


def build_forest(
    model: TreeModel, sentence: TreeSentence, option_lists: np.ndarray, states: MarkovStates
) -> TranslationForest:
    """`option_lists` has the list of each of the sentence's matches."""
    options, offsets = select_rows(model.list_offsets, option_lists)
    matches, hyperedges = sentence.matches[row_numbers(offsets)], np.empty(len(options), HYPEREDGE)
    hyperedges["option"], hyperedges["nodes_covered"] = options, matches[:, NODES_COVERED]
    hyperedges["frontier_start"] = matches[:, FRONTIER_START]
    node_count = matches[:, NODE].max(initial=-1) + 1
    hyperedge_offsets = np.searchsorted(matches[:, NODE], np.arange(node_count + 1))
    forest = TranslationForest(
        hyperedge_offsets,
        hyperedges,
        sentence.frontiers,
        np.full(node_count, -np.inf),
        np.empty((node_count, 2), np.int64),
        np.empty(node_count, np.int64),
        int(np.count_nonzero(np.diff(hyperedge_offsets))),
    )
    _find_drafts(model, forest, states)
    return forest


@helper
def markov_score(markov: WeightedRuleMarkov, option: int, state: int, states: MarkovStates) -> float:
    """The unweighted log probability of an option's minimal rules below ancestors in `state`. Overwrites `states`."""
    first, total, nonterminals = markov.part_offsets[option], 0.0, 0
    for part in range(markov.part_offsets[option + 1] - first):
        above = states.below_part[markov.parents[first + part]] if part else state
        if markov.parts[first + part] == GAP_PART:
            states.at_nonterminal[nonterminals] = above
            nonterminals += 1
        else:
            score, states.below_part[part] = score_word(markov.tables, above, markov.parts[first + part])
            total += float(score)
    return total


@inline_helper
def _ancestor_correction(markov: WeightedRuleMarkov, option: int, state: int) -> float:
    """The log probability of an option's first part given the ancestors in `state`, minus that given its label."""
    if len(markov.parts) == 0:
        return 0.0
    return score_word(markov.tables, state, markov.parts[markov.part_offsets[option]])[0] - markov.label_scores[option]


@kernel
def _find_drafts(model: TreeModel, forest: TranslationForest, states: MarkovStates) -> None:
    """Set the forest's drafts, and the `estimate` of each hyperedge. In reverse preorder, children come first."""
    for node in range(len(forest.draft_scores) - 1, -1, -1):
        for index in range(forest.hyperedge_offsets[node], forest.hyperedge_offsets[node + 1]):
            hyperedge, left, right = forest.hyperedges[index], EMPTY, NO_CONTEXT
            option = to_int64(hyperedge.option)
            hyperedge.estimate = model.scores[option]
            markov = markov_score(model.markov, option, NO_CONTEXT, states)
            markov -= _ancestor_correction(model.markov, option, NO_CONTEXT)
            for position in range(model.symbol_offsets[option], model.symbol_offsets[option + 1]):
                symbol, state = target_symbol(model, forest, hyperedge, position, states)
                score, next_left, next_right = draft_of(model, forest, symbol, state)
                change, left, right = append_fragment(model.lms[0], left, right, next_left, next_right)
                hyperedge.estimate += score + model.draft_lm_weight * change
            if hyperedge.estimate + model.markov.weight * markov > forest.draft_scores[node]:
                forest.draft_scores[node] = hyperedge.estimate + model.markov.weight * markov
                forest.draft_options[node] = option
                forest.draft_lm_states[node, 0], forest.draft_lm_states[node, 1] = left, right


@inline_helper
def target_symbol(
    model: TreeModel, forest: TranslationForest, hyperedge: np.record, position: int, states: MarkovStates
) -> tuple[int, int]:
    """The word at `model.symbols[position]`, or `-1 - node` for a nonterminal, and the rule Markov state there.

    `markov_score` must have filled `states` for the hyperedge's option.
    """
    symbol = to_int64(model.symbols[position])
    if symbol >= 0:
        return symbol, NO_CONTEXT
    return -1 - forest.frontiers[hyperedge.frontier_start - 1 - symbol], states.at_nonterminal[-1 - symbol]


@helper
def draft_of(model: TreeModel, forest: TranslationForest, symbol: int, state: int) -> tuple[float, int, int]:
    """The weighted score and the left and right n-gram states of what `target_symbol` returns, without LM context."""
    if symbol < 0:
        node = -1 - symbol
        correction = _ancestor_correction(model.markov, forest.draft_options[node], state)
        score = forest.draft_scores[node] + model.markov.weight * correction
        return score, forest.draft_lm_states[node, 0], forest.draft_lm_states[node, 1]
    score, left, right = append_word(model.lms[0], EMPTY, NO_CONTEXT, model.lm_ids[0, symbol])
    return model.draft_lm_weight * score, left, right
