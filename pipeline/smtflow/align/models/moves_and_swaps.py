"""How much likelier an alignment becomes by a *move* of one word to another column or a *swap* of two words' columns.

A word's *changes* are numbered: below the number of columns C, a move to that column; from there on, a swap with the
word `change − C`. A change touches two cepts, so its ratio is found from those and their neighbours alone. Model 4's
jumps are the costly part, and are skipped for changes that the cepts' headroom can't make worth having.
"""

import numpy as np

from smtflow.align.models.cepts import (
    MODEL_4,
    NO_WORD,
    Cepts,
    Pair,
    Tables,
    centre_of,
    head_probability,
    tail_probability,
)
from smtflow.kernels.jit import inline_helper


@inline_helper
def decode_change(pair: Pair, cepts: Cepts, change: int) -> tuple[int, int]:
    """The column that a word goes to, and the word that takes its place or NO_WORD."""
    partner = change - pair.weights.shape[1]
    return (change, NO_WORD) if partner < 0 else (cepts.columns[partner], partner)


@inline_helper
def rate_changes(tables: Tables, pair: Pair, cepts: Cepts, word: int, least: float, ratios: np.ndarray) -> None:
    """The ratio of each move of `word`, and of each swap with an earlier word. One below `least` may be given as 0."""
    weights, width, own = pair.weights, pair.weights.shape[1], cepts.columns[word]
    leaving = 1 / np.float64(weights[word, own])
    moving = leaving * cepts.shrinkage[own]
    for column in range(width):
        ratios[column] = weights[word, column] * cepts.growth[column] * moving
    ratios[own] = 0.0
    for partner in range(word):
        taken = np.uint64(cepts.columns[partner])
        ratio = weights[word, taken] * leaving * weights[partner, own] / weights[partner, taken]
        ratios[width + partner] = ratio if cepts.columns[partner] != own else 0.0
    if tables.model == MODEL_4:
        limit = least / cepts.headroom[own]
        for change in range(width + word):
            other, partner = decode_change(pair, cepts, change)
            is_worth_trying = ratios[change] * cepts.headroom[other] > limit
            ratios[change] *= _jump_ratio(tables, pair, cepts, own, other, word, partner) if is_worth_trying else 0.0


@inline_helper
def _jump_ratio(tables: Tables, pair: Pair, cepts: Cepts, own: int, other: int, word: int, partner: int) -> float:
    """What the jumps are multiplied by if `word` goes from column `own` to `other`, and `partner` the other way."""
    left, right = min(own, other), max(own, other)
    gained, lost = 1.0, 1.0
    before, centre = 0, NO_WORD
    for column in (left, right):
        if column == 0:
            continue
        if column == left or left == 0 or cepts.after[left] < right:
            before = cepts.before[column]
            centre = cepts.centres[before]
        removed, added = (word, partner) if column == own else (partner, word)
        head, new_centre, tails = _edited(tables, pair, cepts, column, removed, added)
        lost *= cepts.all_jumps[column]
        if head != NO_WORD:
            gained *= tails * head_probability(tables, pair, before, centre, head)
            before, centre = column, new_centre
        following = cepts.after[column]
        if following < (right if column == left else pair.weights.shape[1]):
            gained *= head_probability(tables, pair, before, centre, cepts.members[following, 0])
            lost *= cepts.head_jump[following]
    return gained / lost


@inline_helper
def _edited(tables: Tables, pair: Pair, cepts: Cepts, column: int, removed: int, added: int) -> tuple[int, int, float]:
    """The head, the centre and the product of later jumps that a cept would have. Either word may be NO_WORD."""
    head = previous = NO_WORD
    member = size = position_sum = 0
    tails = 1.0
    while member < cepts.sizes[column] or added != NO_WORD:
        if member < cepts.sizes[column] and (added == NO_WORD or cepts.members[column, member] < added):
            word, member = cepts.members[column, member], member + 1
        else:
            word, added = added, NO_WORD
        if word != removed:
            if size == 0:
                head = word
            else:
                tails *= tail_probability(tables, pair, previous, word)
            previous, size, position_sum = word, size + 1, position_sum + word
    return head, centre_of(position_sum, max(size, 1)), tails
