"""Search and counting for the fertility models, whose alignments are too many to sum over.

From a simpler model's best alignment, each word in turn makes its best move or swap, until none helps. Expected counts
are then taken over that summit and all its neighbours, in proportion to their probabilities.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.models.cepts import (
    FERTILITIES,
    MODEL_4,
    NO_WORD,
    Cepts,
    Pair,
    Tables,
    capacity,
    centre_of,
    gather,
    head_place,
    log_probability,
    new_cepts,
    survey,
    tail_place,
)
from smtflow.align.models.interface import Batch, Sides
from smtflow.align.models.moves_and_swaps import decode_change, rate_changes
from smtflow.kernels.jit import helper, inline_helper, kernel

_IMPROVEMENT = 1.00001


class Counts(NamedTuple):
    """What a batch adds up to, all `float32`. `heads` and `tails` are empty unless jumps are to be counted."""

    posteriors: np.ndarray
    fertilities: np.ndarray
    """By given token and fertility."""
    heads: np.ndarray
    tails: np.ndarray


def climb(batch: Batch, sides: Sides, tables: Tables, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The columns and log probability of each summit. A pair whose words don't fit keeps `start`, and gets NaN."""
    nothing = Counts(*(np.empty((0,) * dimensions, np.float32) for dimensions in (1, 2, 3, 2)))
    return _run(batch, sides, tables, start, nothing)


def count_neighbourhoods(batch: Batch, sides: Sides, tables: Tables, start: np.ndarray) -> Counts:
    """Jumps are counted if `tables` has any, whichever model scores the alignments."""
    fertilities = np.zeros((len(batch.given.ids), FERTILITIES), np.float32)
    jumps = (np.zeros(table.shape, np.float32) for table in (tables.heads, tables.tails))
    counts = Counts(np.zeros(len(batch.emissions), np.float32), fertilities, *jumps)
    _run(batch, sides, tables, start, counts)
    return counts


def _run(
    batch: Batch, sides: Sides, tables: Tables, start: np.ndarray, counts: Counts
) -> tuple[np.ndarray, np.ndarray]:
    words, given_words = (int(np.diff(side.offsets).max()) for side in (batch.generated, batch.given))
    classes = sides.given_classes[batch.given.ids], sides.generated_classes[batch.generated.ids]
    columns, scores = start.copy(), np.full(len(batch.cell_offsets) - 1, math.nan)
    ratios = np.empty((words, given_words + 1 + words))
    _search(batch, *classes, tables, new_cepts(words, given_words), ratios, columns, scores, counts)
    return columns, scores


@kernel
def _search(
    batch: Batch,
    given_classes: np.ndarray,
    generated_classes: np.ndarray,
    tables: Tables,
    cepts: Cepts,
    ratios: np.ndarray,
    columns: np.ndarray,
    scores: np.ndarray,
    counts: Counts,
) -> None:
    for number in range(len(scores)):
        words = slice(batch.generated.offsets[number], batch.generated.offsets[number + 1])
        given = slice(batch.given.offsets[number], batch.given.offsets[number + 1])
        cells = slice(batch.cell_offsets[number], batch.cell_offsets[number + 1])
        shape = (words.stop - words.start, given.stop - given.start + 1)
        weights = batch.emissions[cells].reshape(shape)
        pair = Pair(weights, batch.given.ids[given], given_classes[given], generated_classes[words])
        if not _start_within_limits(pair, cepts, columns[words]):
            continue
        total = _climb(tables, pair, cepts, _IMPROVEMENT, ratios)
        if len(counts.posteriors) == 0:
            scores[number] = log_probability(tables, pair, cepts)
            for word in range(len(weights)):
                columns[words.start + word] = cepts.columns[word]
            continue
        if tables.model == MODEL_4:  # on the way up it skipped all that couldn't be an improvement
            total = _climb(tables, pair, cepts, tables.cutoff, ratios)
        share = 1 / (1 + total)
        _count_links(cepts, ratios, share, counts.posteriors[cells].reshape(shape), counts.fertilities[given])
        if len(counts.heads) > 0:
            _count_neighbours_jumps(pair, cepts, ratios, share, tables.cutoff, counts.heads, counts.tails)


@helper
def _start_within_limits(pair: Pair, cepts: Cepts, start: np.ndarray) -> bool:
    """Copy `start`, giving a word whose column is full its best one with room. False if there is none."""
    for column in range(pair.weights.shape[1]):
        cepts.sizes[column] = 0
    for word in range(len(start)):
        chosen = int(np.int64(start[word]))
        if cepts.sizes[chosen] == capacity(pair, chosen):
            chosen, best_weight = -1, -1.0
            for column in range(pair.weights.shape[1]):
                if cepts.sizes[column] < capacity(pair, column) and pair.weights[word, column] > best_weight:
                    chosen, best_weight = column, pair.weights[word, column]
            if chosen < 0:
                return False
        cepts.columns[word] = chosen
        cepts.sizes[chosen] += 1
    return True


@inline_helper
def _apply(cepts: Cepts, word: int, column: int, partner: int) -> None:
    if partner != NO_WORD:
        cepts.columns[partner] = cepts.columns[word]
    cepts.columns[word] = column


@helper
def _climb(tables: Tables, pair: Pair, cepts: Cepts, least: float, ratios: np.ndarray) -> float:
    """Leave the summit in `cepts` and each word's changes to it in a row of `ratios`, and return their sum."""
    word = settled = 0
    total = 0.0
    while settled < len(pair.weights):
        if settled == 0:
            survey(tables, pair, cepts)
            total = 0.0
        rate_changes(tables, pair, cepts, word, least, ratios[word])
        best, best_ratio = -1, _IMPROVEMENT
        for change in range(pair.weights.shape[1] + word):
            total += ratios[word, change]
            if ratios[word, change] > best_ratio:
                best, best_ratio = change, ratios[word, change]
        settled += 1
        if best >= 0:
            column, partner = decode_change(pair, cepts, best)
            _apply(cepts, word, column, partner)
            settled = 0
        word = word + 1 if word + 1 < len(pair.weights) else 0
    return total


@helper
def _count_links(
    cepts: Cepts, ratios: np.ndarray, share: float, posteriors: np.ndarray, fertilities: np.ndarray
) -> None:
    """Count what the neighbours change, and give the rest to the summit, whose probability is `share`."""
    width = posteriors.shape[1]
    for word in range(len(posteriors)):
        own, moved = cepts.columns[word], 0.0
        for column in range(width):
            posteriors[word, column] = share * ratios[word, column]
            moved += ratios[word, column]
        if own > 0:
            fertilities[own - 1, cepts.sizes[own] - 1] += share * moved
        for partner in range(word):
            posteriors[word, np.uint64(cepts.columns[partner])] += share * ratios[word, width + partner]
            posteriors[partner, own] += share * ratios[word, width + partner]
    for word in range(len(posteriors)):
        posteriors[word, cepts.columns[word]] = _remainder(posteriors[word])
    for column in range(1, width):
        size, joined = cepts.sizes[column], 0.0
        for word in range(len(posteriors)):
            joined += ratios[word, column]
        if size + 1 < FERTILITIES:
            fertilities[column - 1, size + 1] = share * joined
        fertilities[column - 1, size] = _remainder(fertilities[column - 1])


@inline_helper
def _remainder(shares: np.ndarray) -> float:
    total = 0.0
    for index in range(len(shares)):
        total += shares[index]
    return max(1 - total, 0.0)


@helper
def _count_neighbours_jumps(
    pair: Pair, cepts: Cepts, ratios: np.ndarray, share: float, cutoff: float, heads: np.ndarray, tails: np.ndarray
) -> None:
    """Leaves `cepts` to be surveyed again."""
    _count_jumps(pair, cepts, share, heads, tails)
    for word in range(len(pair.weights)):
        own = cepts.columns[word]
        for change in range(pair.weights.shape[1] + word):
            if share * ratios[word, change] > cutoff:
                column, partner = decode_change(pair, cepts, change)
                _apply(cepts, word, column, partner)
                _count_jumps(pair, cepts, share * ratios[word, change], heads, tails)
                _apply(cepts, word, own, partner)


@helper
def _count_jumps(pair: Pair, cepts: Cepts, count: float, heads: np.ndarray, tails: np.ndarray) -> None:
    gather(pair, cepts)
    before, centre = 0, NO_WORD
    for column in range(1, pair.weights.shape[1]):
        if cepts.sizes[column] > 0:
            position_sum = cepts.members[column, 0]
            heads[head_place(pair, heads.shape[1] - 1, before, centre, position_sum)] += count
            for member in range(1, cepts.sizes[column]):
                tails[tail_place(pair, cepts.members[column, member - 1], cepts.members[column, member])] += count
                position_sum += cepts.members[column, member]
            before, centre = column, centre_of(position_sum, cepts.sizes[column])
