"""A batch's rules under one set of weights, and a tree's forest of them with an estimate for each node."""

from typing import NamedTuple

import numpy as np

from smtflow.core.jit import kernel, step
from smtflow.core.ragged import row_numbers, select_rows
from smtflow.decode.tree.matching import COVERED, FIRST_GAP, GROUP, NODE, Matches
from smtflow.grammar.tree.fragments import GAP_PART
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
    word_estimates: np.ndarray
    """float64: for each symbol, its weighted n-gram scores given only the words before it in its rule."""
    markov_estimates: np.ndarray
    """float64: for each option, its weighted Markov score while its ancestors aren't known."""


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
    """By node: the score of its best translation, with estimates for all that needs context."""
    size: int
    """The number of nodes to cover."""


def forest_of(model: Model, matches: Matches) -> Forest:
    options, offsets = select_rows(model.group_offsets, matches.rows[:, GROUP])
    rows = matches.rows[row_numbers(offsets)]
    arcs = np.empty(len(options), ARC)
    arcs["option"], arcs["covered"], arcs["first_gap"] = options, rows[:, COVERED], rows[:, FIRST_GAP]
    arc_offsets = np.searchsorted(rows[:, NODE], np.arange(matches.rows[:, NODE].max(initial=-1) + 2))
    estimates = np.full(len(arc_offsets) - 1, -np.inf)
    forest = Forest(arc_offsets, arcs, matches.gaps, estimates, int(np.count_nonzero(np.diff(arc_offsets))))
    _estimate_nodes(model, forest)
    return forest


@step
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


@kernel
def estimate_options(model: Model, lm_weights: np.ndarray, states: PartStates) -> None:
    """Fill the model's estimates, which start as zeros."""
    markov = model.markov
    for option in range(len(model.scores)):
        for lm in range(len(model.tables)):
            state = NO_CONTEXT
            for position in range(model.symbol_offsets[option], model.symbol_offsets[option + 1]):
                if model.symbols[position] < 0:
                    state = NO_CONTEXT
                else:
                    score, state = score_word(model.tables[lm], state, model.word_ids[lm, model.symbols[position]])
                    model.word_estimates[position] += lm_weights[lm] * score
        if markov.part_offsets[option] < markov.part_offsets[option + 1]:
            alone, _ = score_word(markov.tables, NO_CONTEXT, markov.parts[markov.part_offsets[option]])
            guess = markov_score(markov, option, NO_CONTEXT, states) - alone + markov.label_scores[option]
            model.markov_estimates[option] = markov.weight * guess


@kernel
def _estimate_nodes(model: Model, forest: Forest) -> None:
    for node in range(len(forest.estimates) - 1, -1, -1):
        for index in range(forest.arc_offsets[node], forest.arc_offsets[node + 1]):
            arc = forest.arcs[index]
            arc.estimate = model.scores[arc.option]
            for position in range(model.symbol_offsets[arc.option], model.symbol_offsets[arc.option + 1]):
                symbol = model.symbols[position]
                if symbol < 0:
                    arc.estimate += forest.estimates[forest.gaps[arc.first_gap - 1 - symbol]]
                else:
                    arc.estimate += model.word_estimates[position]
            forest.estimates[node] = max(forest.estimates[node], arc.estimate + model.markov_estimates[arc.option])
