"""Scoring the neighbours of an alignment under Model 3 or 4.

A neighbour differs by a *move*, which aligns one word to another column, or by a *swap*, which exchanges the columns of
two words. Its score is the ratio of its probability to the current alignment's. Only two cepts change, so the ratio
follows from those and the cepts next to them (Och and Ney 2003, appendix). Model 4's distortions are the costly part,
and are skipped when an upper bound shows that the neighbour is too unlikely to matter.

The changes of one word are numbered. With C columns, change `c < C` moves it to column `c`, and change `C + j` swaps it
with word `j`. Only swaps with earlier words are listed, so that each neighbour occurs once.
"""

import numpy as np

from smtflow.align.models.cepts import (
    MODEL_4,
    NO_WORD,
    Cepts,
    FertilityParameters,
    WeightedPair,
    centre_of,
    head_probability,
    non_head_probability,
)
from smtflow.kernels.jit import inline_helper


@inline_helper
def column_and_partner(pair: WeightedPair, cepts: Cepts, change: int) -> tuple[int, int]:
    """The column that this change takes a word to, and the word that it is swapped with, or NO_WORD for a move."""
    partner = change - pair.weights.shape[1]
    return (change, NO_WORD) if partner < 0 else (cepts.alignment[partner], partner)


@inline_helper
def score_changes(
    parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts, word: int, min_ratio: float, ratios: np.ndarray
) -> float:
    """Overwrite `ratios[:C + word]` with the ratio of each change of `word`, and return their sum.

    A change that alters nothing, or exceeds a fertility limit, gets 0. One whose ratio is below `min_ratio` may.
    """
    own, columns = cepts.alignment[word], pair.weights.shape[1]
    least = min_ratio / cepts.gain_bound[own] if parameters.model == MODEL_4 else -1.0
    total = _score_moves(pair, cepts, word, least, ratios) + _score_swaps(pair, cepts, word, least, ratios[columns:])
    if parameters.model != MODEL_4 or total == 0:
        return total
    total = 0.0
    for change in range(columns + word):
        if ratios[change] > 0:
            other, partner = column_and_partner(pair, cepts, change)
            ratios[change] *= _distortion_ratio(parameters, pair, cepts, own, other, word, partner)
            total += ratios[change]
    return total


@inline_helper
def _score_moves(pair: WeightedPair, cepts: Cepts, word: int, least: float, ratios: np.ndarray) -> float:
    """The ratios without Model 4's distortions, and their sum. One that its gain bound leaves below `least` is 0."""
    weights, own, total = pair.weights[word], cepts.alignment[word], 0.0
    without_word = cepts.inverse_weight[word] * cepts.decrease_ratio[own]
    for column in range(len(weights)):
        ratio = weights[column] * cepts.increase_ratio[column] * without_word
        ratios[column] = ratio if (ratio * cepts.gain_bound[column] > least) & (column != own) else 0.0
        total += ratios[column]
    return total


@inline_helper
def _score_swaps(pair: WeightedPair, cepts: Cepts, word: int, least: float, ratios: np.ndarray) -> float:
    """As `_score_moves`, by partner."""
    weights, own, total = pair.weights[word], np.uint64(cepts.alignment[word]), 0.0
    without_link = cepts.inverse_weight[word]
    for partner in range(word):
        theirs = np.uint64(cepts.alignment[partner])
        ratio = weights[theirs] * without_link * (pair.weights[partner, own] * cepts.inverse_weight[partner])
        ratio *= (ratio * cepts.gain_bound[theirs] > least) & (theirs != own)
        ratios[partner] = ratio
        total += ratio
    return total


@inline_helper
def _distortion_ratio(
    parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts, own: int, other: int, word: int, partner: int
) -> float:
    """The ratio of Model 4's distortions if `word` goes from column `own` to `other`, and `partner` the other way."""
    left, right = min(own, other), max(own, other)
    new, old = 1.0, 1.0
    previous, centre = 0, NO_WORD
    for column in (left, right):
        if column == 0:
            continue
        # If no other cept lies between the two, the right one is placed relative to the left one as it has changed.
        if column == left or left == 0 or cepts.following[left] < right:
            previous = cepts.previous[column]
            centre = cepts.centre[previous]
        removed, added = (word, partner) if column == own else (partner, word)
        head, new_centre, non_heads = _changed_cept(parameters, pair, cepts, column, removed, added)
        old *= cepts.distortion[column]
        if head != NO_WORD:
            new *= non_heads * head_probability(parameters, pair, previous, centre, head)
            previous, centre = column, new_centre
        following = cepts.following[column]
        if following < (right if column == left else pair.weights.shape[1]):
            new *= head_probability(parameters, pair, previous, centre, cepts.positions[following, 0])
            old *= cepts.head_distortion[following]
    return new / old


@inline_helper
def _changed_cept(
    parameters: FertilityParameters, pair: WeightedPair, cepts: Cepts, column: int, removed: int, added: int
) -> tuple[int, int, float]:
    """The head, the centre and the product of d>₁ that a cept would have without one word and with another.

    Either word may be NO_WORD, and so is the head of a cept that would be empty.
    """
    head = earlier_word = NO_WORD
    rank = fertility = position_sum = 0
    non_heads = 1.0
    while rank < cepts.fertility[column] or added != NO_WORD:
        if rank < cepts.fertility[column] and (added == NO_WORD or cepts.positions[column, rank] < added):
            word, rank = cepts.positions[column, rank], rank + 1
        else:
            word, added = added, NO_WORD
        if word != removed:
            if fertility == 0:
                head = word
            else:
                non_heads *= non_head_probability(parameters, pair, earlier_word, word)
            earlier_word, fertility, position_sum = word, fertility + 1, position_sum + word
    return head, centre_of(position_sum, max(fertility, 1)), non_heads
