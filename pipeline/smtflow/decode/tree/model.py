"""A batch's rules under one set of weights, and a tree's forest of them with a guess at each node's translation.

The guesses come from one greedy pass up the tree. The first n-gram model stands in for all language models there, and a
rule's probability under its label for its Markov score.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.ragged import row_numbers, select_rows
from smtflow.decode.tree.matching import COVERED, FIRST_GAP, GROUP, NODE, Matches
from smtflow.grammar.tree.fragments import GAP_PART
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.lm.fragments import EMPTY, append_fragment, append_word
from smtflow.lm.query import NO_CONTEXT, NgramTables, score_word

ARC = np.dtype(
    [
        ("estimate", np.float64),  # of the whole subtree, apart from this rule's Markov score
        ("option", np.int32),
        ("covered", np.int32),
        ("first_gap", np.int64),
    ],
    align=True,
)
"""A rule at a node."""


class Markov(NamedTuple):
    """The options' parts are as in a TreeGrammar, but in the model's ids. Without a model no option has any."""

    tables: NgramTables
    weight: float
    part_offsets: np.ndarray
    parts: np.ndarray
    owners: np.ndarray
    label_scores: np.ndarray
    """For each option: what its first part scores, on average, under its label."""


class Model(NamedTuple):
    group_offsets: np.ndarray
    scores: np.ndarray
    """float64: each option's weighted features that need no context."""
    symbol_offsets: np.ndarray
    symbols: np.ndarray
    word_ids: np.ndarray
    """int32 (models, words)."""
    tables: tuple[NgramTables, ...]
    lm_weights: np.ndarray
    markov: Markov
    guess_weight: float
    """That of the first n-gram model in guesses: the sum of all language models' weights."""


class PartStates(NamedTuple):
    """Scratch for one rule: the Markov model's state under each of its parts, and at each of its gaps."""

    under_part: np.ndarray
    at_gap: np.ndarray

    @classmethod
    def empty(cls, model: Model) -> "PartStates":
        room = 1 + max(np.diff(offsets).max(initial=0) for offsets in (model.markov.part_offsets, model.symbol_offsets))
        return cls(np.zeros(room, np.int64), np.zeros(room, np.int64))


class Forest(NamedTuple):
    arc_offsets: np.ndarray
    """By node."""
    arcs: np.ndarray
    gaps: np.ndarray
    estimates: np.ndarray
    """By node: the score of its guess."""
    fragments: np.ndarray
    """By node: the left and right n-gram states of its guess."""
    options: np.ndarray
    """By node: the rule on top of its guess."""
    size: int
    """The number of nodes to cover."""


def forest_of(model: Model, matches: Matches, states: PartStates) -> Forest:
    options, offsets = select_rows(model.group_offsets, matches.rows[:, GROUP])
    rows = matches.rows[row_numbers(offsets)]
    arcs = np.empty(len(options), ARC)
    arcs["option"], arcs["covered"], arcs["first_gap"] = options, rows[:, COVERED], rows[:, FIRST_GAP]
    arc_offsets = np.searchsorted(rows[:, NODE], np.arange(matches.rows[:, NODE].max(initial=-1) + 2))
    estimates = np.full(len(arc_offsets) - 1, -np.inf)
    fragments = np.empty((len(estimates), 2), np.int64)
    forest = Forest(
        arc_offsets,
        arcs,
        matches.gaps,
        estimates,
        fragments,
        np.empty(len(estimates), np.int64),
        int(np.count_nonzero(np.diff(arc_offsets))),
    )
    _guess_nodes(model, forest, states)
    return forest


@helper
def markov_score(markov: Markov, option: int, state: int, states: PartStates) -> float:
    """The log probability of an option's minimal rules after `state`. Fills `states`."""
    first, total, gaps = markov.part_offsets[option], 0.0, 0
    for part in range(markov.part_offsets[option + 1] - first):
        above = states.under_part[markov.owners[first + part]] if part else state
        if markov.parts[first + part] == GAP_PART:
            states.at_gap[gaps] = above
            gaps += 1
        else:
            score, states.under_part[part] = score_word(markov.tables, above, markov.parts[first + part])
            total += float(score)
    return total


@inline_helper
def _top_correction(markov: Markov, option: int, state: int) -> float:
    """How much more probable an option's first part is after `state` than under its label."""
    if len(markov.parts) == 0:
        return 0.0
    return score_word(markov.tables, state, markov.parts[markov.part_offsets[option]])[0] - markov.label_scores[option]


@kernel
def _guess_nodes(model: Model, forest: Forest, states: PartStates) -> None:
    for node in range(len(forest.estimates) - 1, -1, -1):
        for index in range(forest.arc_offsets[node], forest.arc_offsets[node + 1]):
            arc, left, right = forest.arcs[index], EMPTY, NO_CONTEXT
            option, arc.estimate = arc.option + 0, model.scores[arc.option]
            markov = markov_score(model.markov, option, NO_CONTEXT, states)
            markov -= _top_correction(model.markov, option, NO_CONTEXT)
            for position in range(model.symbol_offsets[arc.option], model.symbol_offsets[arc.option + 1]):
                score, next_left, next_right = guess_of(model, forest, *symbol_at(model, forest, arc, position, states))
                change, left, right = append_fragment(model.tables[0], left, right, next_left, next_right)
                arc.estimate += score + model.guess_weight * change
            if arc.estimate + model.markov.weight * markov > forest.estimates[node]:
                forest.estimates[node] = arc.estimate + model.markov.weight * markov
                forest.options[node] = option
                forest.fragments[node, 0], forest.fragments[node, 1] = left, right


@inline_helper
def symbol_at(model: Model, forest: Forest, arc: np.record, position: int, states: PartStates) -> tuple[int, int]:
    """A word of an arc's target side, or `-1 - node` for a gap, with the Markov model's state there."""
    symbol = model.symbols[position] + 0
    if symbol >= 0:
        return symbol, NO_CONTEXT
    return -1 - forest.gaps[arc.first_gap - 1 - symbol], states.at_gap[-1 - symbol]


@helper
def guess_of(model: Model, forest: Forest, symbol: int, state: int) -> tuple[float, int, int]:
    """The score and the n-gram states of such a symbol on its own."""
    if symbol < 0:
        node = -1 - symbol
        score = forest.estimates[node] + model.markov.weight * _top_correction(
            model.markov, forest.options[node], state
        )
        return score, forest.fragments[node, 0], forest.fragments[node, 1]
    score, left, right = append_word(model.tables[0], EMPTY, NO_CONTEXT, model.word_ids[0, symbol])
    return model.guess_weight * score, left, right
