"""The default aligner's emission scores, for both directions from one table of link counts.

A cell is one source position with one target position. Its emission is t(f | e) / p(f): dividing by the unigram
probability leaves the posteriors as they are, and makes a sentence pair's score a likelihood ratio. t(f | e) has a
hierarchical Dirichlet prior over the back-off levels of `side`. With N words in the corpus, and on each level the link
count c(e, f), the link total c(e) and the number of occurrences n(f):

    ratio = (c(e, f) · N / n(f) + concentration × the next level's ratio) / (c(e) + concentration)

After the last level the ratio is 1. The result is multiplied by a bonus for similar spelling or a dictionary entry, and
by a factor for the two words' relative positions.

Training uses leave-one-out estimates: a sentence pair's own links of the previous iteration are subtracted from the
counts, so that a rare word cannot confirm whatever it was linked to before.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.default.side import LEVELS, SIGNATURE_WORDS, WordStatistics
from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.settings import MAX_LENGTH
from smtflow.align.ttable.cells import empty_batch, prefetch_ahead
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.align.ttable.sparse_rows import SparseRows, entry_of
from smtflow.align.ttable.translation_table import PairValues
from smtflow.kernels.intrinsics import count_ones
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.simd import LANES, larger, load, splat, store

POSITION_BINS = 16
LINK_SCALE = 65535
"""Between iterations a link's posterior p is kept as the `uint16` LINK_SCALE · √p."""
BONUS = LEVELS
"""The column of `EmissionModel.slot_counts` that holds the bonus."""
NO_PREVIOUS_LINKS = np.zeros(0, np.uint16)

_CONCENTRATIONS = np.array([20, 10, 30, 30], np.float32)  # of the Dirichlet prior on each level
_SPELLING_WEIGHT = 2.0
_CHANCE_OVERLAP = 0.3  # the Dice coefficient that the spellings of unrelated words reach
_NULL_CONCENTRATION = 1.0
_LEAST_RATIO = 1e-7
_SEARCH_STEPS = 12  # a binary search costs about as much as spreading this many counts over a dense row


class EmissionModel(NamedTuple):
    """All that the emissions of one block are computed from."""

    source: WordStatistics
    target: WordStatistics
    slot_counts: np.ndarray
    """Slots × (LEVELS + 1), `float32`: the link count on each level, and then the bonus."""
    positions: np.ndarray
    """The factor for each bin of relative source position and of relative target position."""


class _SentenceWorkspace(NamedTuple):
    """Values for each position of one sentence. Matrices have a row for each level, padded for vector loads."""

    first: np.ndarray
    """The first position of the same word in the sentence."""
    bins: np.ndarray
    """The bin of the relative position."""
    own: np.ndarray
    """The token's expected links in the previous iteration."""
    as_generated: np.ndarray
    """N / n(f)."""
    as_given: np.ndarray
    """The weight of each level's count in the ratio, and then the weight of the final 1."""


class _EmissionWorkspace(NamedTuple):
    source: _SentenceWorkspace
    target: _SentenceWorkspace
    own: np.ndarray
    """The pair's links in the previous iteration, summed in the cell where both words first occur."""
    row_counts: np.ndarray
    """(LEVELS + 1) × target positions: one source word's leave-one-out counts and bonus."""
    row_emissions: np.ndarray
    """2 × target positions: that source word's forward and reverse emissions."""


def make_batches(
    chunk: BitextChunk, model: EmissionModel, own_links: np.ndarray = NO_PREVIOUS_LINKS
) -> tuple[AlignmentBatch, AlignmentBatch]:
    """The forward and the reverse batch. For leave-one-out, `own_links` has each cell's previous posterior."""
    forward, reverse = empty_batch(chunk, "forward"), empty_batch(chunk, "reverse")
    width = min(max(len(chunk.source.ids), len(chunk.target.ids)), MAX_LENGTH) + LANES
    places, rows = np.empty((4, width), np.uint32), np.zeros((6, LEVELS + 1, width), np.float32)
    source = _SentenceWorkspace(places[0], places[1], np.empty(width, np.float32), rows[0], rows[1])
    target = _SentenceWorkspace(places[2], places[3], np.empty(width, np.float32), rows[2], rows[3])
    workspace = _EmissionWorkspace(source, target, np.zeros(len(chunk.slots), np.float32), rows[4], rows[5, :2])
    _fill_emissions(chunk, model, own_links, workspace, forward.emissions, reverse.emissions)
    return forward, reverse


def look_up_slots(pairs: SparseRows, source: WordStatistics, target: WordStatistics, counts: PairValues) -> np.ndarray:
    """`EmissionModel.slot_counts` for the word pairs `pairs`, from the link `counts` by source and target unit."""
    slot_counts = np.empty((len(pairs.words), LEVELS + 1), np.float32)
    unit_count = int(target.units.max(initial=0)) + 2
    # A few look-ups, as for one sentence, don't repay a dense row.
    dense_row = np.zeros(unit_count if _SEARCH_STEPS * len(pairs.words) > unit_count else 0, np.float32)
    _look_up_slots(pairs, source, target, counts, dense_row, slot_counts)
    return slot_counts


@inline_helper
def position_bin(position: int, length: int) -> int:
    return (2 * position + 1) * POSITION_BINS // (2 * length)


@inline_helper
def link_posterior(quantized: int) -> np.float32:
    root = np.float32(quantized) * np.float32(1 / LINK_SCALE)
    return root * root


@inline_helper
def _spelling_bonus(
    source_signatures: np.ndarray, source: int, target_signatures: np.ndarray, target: np.uint32
) -> float:
    """Grows with the Dice coefficient of two words' signatures, once that exceeds chance."""
    shared = size = 0
    for part in range(SIGNATURE_WORDS):
        left, right = source_signatures[source, part], target_signatures[target, part]
        shared += count_ones(left & right)
        size += count_ones(left) + count_ones(right)
    if 2 * shared <= _CHANCE_OVERLAP * size:
        return 1.0
    return math.exp(_SPELLING_WEIGHT * (2 * shared / size - _CHANCE_OVERLAP))


@inline_helper
def _is_spread(counts: PairValues, unit: int, look_ups: int, dense_row: np.ndarray) -> bool:
    """Whether a unit's counts are quicker to spread over `dense_row` than to search for each look-up."""
    return len(dense_row) > 0 and counts.rows.offsets[unit + 1] - counts.rows.offsets[unit] <= _SEARCH_STEPS * look_ups


@helper
def _spread(counts: PairValues, units: np.ndarray, look_ups: int, factor: float, dense_row: np.ndarray) -> None:
    """Write a word's counts, times `factor`, to `dense_row` by target unit. Its levels have no unit in common."""
    last = len(dense_row) - 1  # takes the units that the text lacks
    for unit in units:
        if _is_spread(counts, unit, look_ups, dense_row):
            for entry in range(counts.rows.offsets[unit], counts.rows.offsets[unit + 1]):
                column = np.uint32(min(counts.rows.words[np.uint64(entry)], last))
                dense_row[column] = counts.values[np.uint64(entry)] * np.float32(factor)


@kernel
def _look_up_slots(
    pairs: SparseRows,
    source: WordStatistics,
    target: WordStatistics,
    counts: PairValues,
    dense_row: np.ndarray,
    slot_counts: np.ndarray,
) -> None:
    """Overwrites `slot_counts`. `dense_row` is workspace that must be zeros, or empty."""
    for word in range(len(pairs.offsets) - 1):
        first, end = pairs.offsets[word], pairs.offsets[word + 1]
        if first == end:
            continue
        partners, found, units = pairs.words[first:end], slot_counts[first:end], source.units[word]
        _spread(counts, units, len(partners), 1, dense_row)
        for place in range(len(partners)):
            partner = np.uint32(partners[place])
            found[place, BONUS] = _spelling_bonus(source.signatures, word, target.signatures, partner)
            for level in range(LEVELS if len(dense_row) else 0):
                found[place, level] = dense_row[np.uint32(target.units[partner, level])]
        _spread(counts, units, len(partners), 0, dense_row)
        for level in range(LEVELS):
            for place in range(0 if _is_spread(counts, units[level], len(partners), dense_row) else len(partners)):
                entry = entry_of(counts.rows, units[level], target.units[np.uint32(partners[place]), level])
                found[place, level] = counts.values[entry] if entry >= 0 else 0


@helper
def _index_sentence(ids: np.ndarray, tokens: _SentenceWorkspace) -> None:
    for position in range(len(ids)):
        first = 0
        while ids[first] != ids[position]:
            first += 1
        tokens.first[position], tokens.bins[position], tokens.own[position] = first, position_bin(position, len(ids)), 0


@helper
def _sum_own_links(quantized: np.ndarray, sources: int, targets: int, workspace: _EmissionWorkspace) -> None:
    for cell in range(sources * targets):
        workspace.own[cell] = 0
    for row in range(sources):
        links, sums = quantized[row * targets :], workspace.own[workspace.source.first[row] * targets :]
        row_sum = np.float32(0)
        for column in range(targets):
            posterior = link_posterior(links[column])
            row_sum += posterior
            workspace.target.own[column] += posterior
            sums[workspace.target.first[column]] += posterior
        workspace.source.own[row] = row_sum


@helper
def _fill_weights(
    ids: np.ndarray,
    words: WordStatistics,
    left_out: bool,
    tokens: _SentenceWorkspace,
    emissions: np.ndarray,
    stride: int,
) -> None:
    """Fill `as_given` and `as_generated`, and write each token's NULL emission to `emissions[position * stride]`."""
    for position in range(len(ids)):
        word, own, remaining = np.uint32(ids[position]), tokens.own[position], np.float32(1)
        for level in range(LEVELS):
            weight = remaining / (words.linked[word, level] - own + _CONCENTRATIONS[level])
            tokens.as_given[level, position], remaining = weight, weight * _CONCENTRATIONS[level]
            tokens.as_generated[level, position] = words.inverse_frequency[word, level]
        tokens.as_given[LEVELS, position] = remaining
        others = words.occurrences[word] - left_out
        unlinked = max(others - words.linked[word, 0] + own, 0) / words.unlinked_share
        emissions[position * stride] = (unlinked + _NULL_CONCENTRATION) / (others + _NULL_CONCENTRATION)


@inline_helper
def _gather_row(slots: np.ndarray, row: int, targets: int, model: EmissionModel, workspace: _EmissionWorkspace) -> None:
    """Fill `row_counts`: subtract the pair's own links, and multiply the bonus by the position factor."""
    own, positions = workspace.own[workspace.source.first[row] * targets :], model.positions[workspace.source.bins[row]]
    for column in range(targets):
        prefetch_ahead(model.slot_counts, slots, column)
        slot, own_count = np.uint32(slots[column]), own[workspace.target.first[column]]
        for level in range(LEVELS):
            workspace.row_counts[level, column] = model.slot_counts[slot, level] - own_count
        workspace.row_counts[BONUS, column] = model.slot_counts[slot, BONUS] * positions[workspace.target.bins[column]]


@inline_helper
def _row_emissions(row: int, targets: int, workspace: _EmissionWorkspace) -> None:
    """Fill `row_emissions` from `row_counts`."""
    source, target = workspace.source, workspace.target
    for block in range(0, targets, LANES):
        forward, reverse = load(target.as_given[LEVELS], block), splat(source.as_given[LEVELS, row])
        for level in range(LEVELS):
            count = larger(load(workspace.row_counts[level], block), splat(0))
            forward = forward + count * splat(source.as_generated[level, row]) * load(target.as_given[level], block)
            reverse = reverse + count * splat(source.as_given[level, row]) * load(target.as_generated[level], block)
        factor = load(workspace.row_counts[BONUS], block)
        store(workspace.row_emissions[0], block, forward * factor + splat(_LEAST_RATIO))
        store(workspace.row_emissions[1], block, reverse * factor + splat(_LEAST_RATIO))


@kernel
def _fill_emissions(
    chunk: BitextChunk,
    model: EmissionModel,
    own_links: np.ndarray,
    workspace: _EmissionWorkspace,
    forward: np.ndarray,
    reverse: np.ndarray,
) -> None:
    left_out = len(own_links) > 0
    for pair in range(len(chunk.slot_offsets) - 1):
        source_ids = chunk.source.ids[chunk.source.offsets[pair] : chunk.source.offsets[pair + 1]]
        target_ids = chunk.target.ids[chunk.target.offsets[pair] : chunk.target.offsets[pair + 1]]
        sources, targets, start = len(source_ids), len(target_ids), chunk.slot_offsets[pair]
        forward_cells = forward[start + chunk.source.offsets[pair] :]
        reverse_cells = reverse[start + chunk.target.offsets[pair] :]
        _index_sentence(source_ids, workspace.source)
        _index_sentence(target_ids, workspace.target)
        if left_out:
            _sum_own_links(own_links[start:], sources, targets, workspace)
        _fill_weights(source_ids, model.source, left_out, workspace.source, forward_cells, targets + 1)
        _fill_weights(target_ids, model.target, left_out, workspace.target, reverse_cells, sources + 1)
        for row in range(sources):
            _gather_row(chunk.slots[start + row * targets :], row, targets, model, workspace)
            _row_emissions(row, targets, workspace)
            for column in range(targets):
                forward_cells[np.uint64(row * (targets + 1) + column + 1)] = workspace.row_emissions[0, column]
                reverse_cells[np.uint64(column * (sources + 1) + row + 1)] = workspace.row_emissions[1, column]
