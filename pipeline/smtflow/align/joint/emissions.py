"""The default aligner's translation scores, for both directions from one table of counts.

A cell's emission is t(f | e) / p(f), which leaves posteriors as they are and makes a pair's score a likelihood ratio.
With N words in all, and on each level the units' link count c(e, f), link total c(e) and occurrences n(f):

    ratio = (c(e, f) · N / n(f) + strength × the next level's ratio) / (c(e) + strength)

and 1 after the last level. It is then multiplied by a bonus for likeness of spelling, and a factor for the two words'
relative positions. In training a pair's own links are first taken out of the counts, so that a rare word can't confirm
whatever it was linked to before.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.joint.side import LEVELS, Words
from smtflow.align.joint.spelling import SIGNATURE_WORDS
from smtflow.align.models.interface import Batch, Rows
from smtflow.align.settings import MAX_LENGTH
from smtflow.align.ttable.cells import empty_batch, prefetch_ahead
from smtflow.align.ttable.cooccurrence import Chunk
from smtflow.align.ttable.sparse_rows import entry_of
from smtflow.align.ttable.translation_table import PairValues
from smtflow.kernels.intrinsics import count_ones
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.simd import LANES, larger, load, splat, store

POSITION_BINS = 16
LINK_SCALE = 65535
"""A remembered link posterior is a `uint16`: this times its square root."""

_STRENGTHS = np.array([20, 10, 30, 30], np.float32)
_SPELLING_WEIGHT = 2.0
_CHANCE_LIKENESS = 0.3
_NULL_STRENGTH = 1.0
_LEAST_RATIO = 1e-7
_BONUS = LEVELS


class Scoring(NamedTuple):
    source: Words
    target: Words
    evidence: np.ndarray
    """For each slot: its link count on each level, and then its spelling bonus."""
    positions: np.ndarray
    """The factor for each bin of relative source position and of relative target position."""


class _Tokens(NamedTuple):
    """Room for the words of one side of a pair. Weights have a row for each level, and can be read in lanes."""

    first: np.ndarray
    """Where the same word first stands in the sentence."""
    bins: np.ndarray
    own: np.ndarray
    """Its links in the last iteration."""
    as_generated: np.ndarray
    """N / n(f)."""
    as_given: np.ndarray
    """The weight of each level's count, and then that of the final 1."""


class _Room(NamedTuple):
    source: _Tokens
    target: _Tokens
    own: np.ndarray
    """A pair's links in the last iteration, added up at the cell where both words first stand."""
    evidence: np.ndarray
    """That of one source word with all target words, with a row for each level."""


def make_batches(chunk: Chunk, scoring: Scoring, own_links: np.ndarray) -> tuple[Batch, Batch]:
    """Both directions. `own_links` is the remembered posterior of each of the chunk's slots, or else empty."""
    forward, reverse = empty_batch(chunk, "forward"), empty_batch(chunk, "reverse")
    width = min(max(len(chunk.source.ids), len(chunk.target.ids)), MAX_LENGTH) + LANES
    places, rows = np.empty((4, width), np.uint32), np.zeros((5, LEVELS + 1, width), np.float32)
    source = _Tokens(places[0], places[1], np.empty(width, np.float32), rows[0], rows[1])
    target = _Tokens(places[2], places[3], np.empty(width, np.float32), rows[2], rows[3])
    room = _Room(source, target, np.zeros(len(chunk.slots), np.float32), rows[4])
    _fill_emissions(chunk, scoring, own_links, room, forward.emissions, reverse.emissions)
    return forward, reverse


def find_evidence(pairs: Rows, source: Words, target: Words, counts: PairValues) -> np.ndarray:
    """The evidence for each of `pairs`, from `counts` by source and target unit."""
    evidence = np.zeros((len(pairs.words), LEVELS + 1), np.float32)
    _find_evidence(pairs, source, target, counts, evidence)
    return evidence


@inline_helper
def position_bin(position: int, length: int) -> int:
    return (2 * position + 1) * POSITION_BINS // (2 * length)


@inline_helper
def link_posterior(remembered: int) -> np.float32:
    root = np.float32(remembered) * np.float32(1 / LINK_SCALE)
    return root * root


@inline_helper
def _spelling_bonus(left: np.ndarray, right: np.ndarray) -> float:
    """Grows with the Dice coefficient of two signatures, once that is more than chance gives."""
    shared = size = 0
    for part in range(SIGNATURE_WORDS):
        shared += count_ones(left[part] & right[part])
        size += count_ones(left[part]) + count_ones(right[part])
    excess = 2 * shared / size - _CHANCE_LIKENESS
    return math.exp(_SPELLING_WEIGHT * excess) if excess > 0 else 1.0


@kernel
def _find_evidence(pairs: Rows, source: Words, target: Words, counts: PairValues, evidence: np.ndarray) -> None:
    for word in range(len(pairs.offsets) - 1):
        for slot in range(pairs.offsets[word], pairs.offsets[word + 1]):
            partner = pairs.words[slot]
            evidence[slot, _BONUS] = _spelling_bonus(source.signatures[word], target.signatures[partner])
            for level in range(LEVELS):
                entry = entry_of(counts.rows, source.units[word, level], target.units[partner, level])
                if entry >= 0:
                    evidence[slot, level] = counts.values[entry]


@helper
def _locate(ids: np.ndarray, tokens: _Tokens) -> None:
    for position in range(len(ids)):
        first = 0
        while ids[first] != ids[position]:
            first += 1
        tokens.first[position], tokens.bins[position], tokens.own[position] = first, position_bin(position, len(ids)), 0


@helper
def _add_up_own_links(remembered: np.ndarray, sources: int, targets: int, room: _Room) -> None:
    for cell in range(sources * targets):
        room.own[cell] = 0
    for row in range(sources):
        links, sums = remembered[row * targets :], room.own[room.source.first[row] * targets :]
        row_sum = np.float32(0)
        for column in range(targets):
            posterior = link_posterior(links[column])
            row_sum += posterior
            room.target.own[column] += posterior
            sums[room.target.first[column]] += posterior
        room.source.own[row] = row_sum


@helper
def _weigh(ids: np.ndarray, words: Words, left_out: bool, tokens: _Tokens, emissions: np.ndarray, stride: int) -> None:
    """Fill the tokens' weights, and their emissions from NULL."""
    for position in range(len(ids)):
        word, own, remaining = np.uint32(ids[position]), tokens.own[position], np.float32(1)
        for level in range(LEVELS):
            weight = remaining / (words.linked[word, level] - own + _STRENGTHS[level])
            tokens.as_given[level, position], remaining = weight, weight * _STRENGTHS[level]
            tokens.as_generated[level, position] = words.rarity[word, level]
        tokens.as_given[LEVELS, position] = remaining
        others = words.occurrences[word] - left_out
        unlinked = max(others - words.linked[word, 0] + own, 0) / words.unlinked_share
        emissions[position * stride] = (unlinked + _NULL_STRENGTH) / (others + _NULL_STRENGTH)


@inline_helper
def _gather_row(slots: np.ndarray, row: int, targets: int, scoring: Scoring, room: _Room) -> None:
    """Copy a source word's evidence, less the pair's own links, and with the position factor in the bonus."""
    own, positions = room.own[room.source.first[row] * targets :], scoring.positions[room.source.bins[row]]
    for column in range(targets):
        prefetch_ahead(scoring.evidence, slots, column)
        slot, own_count = np.uint32(slots[column]), own[room.target.first[column]]
        for level in range(LEVELS):
            room.evidence[level, column] = scoring.evidence[slot, level] - own_count
        room.evidence[_BONUS, column] = scoring.evidence[slot, _BONUS] * positions[room.target.bins[column]]


@inline_helper
def _ratios_of_row(row: int, targets: int, room: _Room) -> None:
    """Leave the forward and the reverse emissions in the first two rows of the room's evidence."""
    source, target = room.source, room.target
    for block in range(0, targets, LANES):
        forward, reverse = load(target.as_given[LEVELS], block), splat(source.as_given[LEVELS, row])
        for level in range(LEVELS):
            count = larger(load(room.evidence[level], block), splat(0))
            forward = forward + count * splat(source.as_generated[level, row]) * load(target.as_given[level], block)
            reverse = reverse + count * splat(source.as_given[level, row]) * load(target.as_generated[level], block)
        factor = load(room.evidence[_BONUS], block)
        store(room.evidence[0], block, forward * factor + splat(_LEAST_RATIO))
        store(room.evidence[1], block, reverse * factor + splat(_LEAST_RATIO))


@kernel
def _fill_emissions(
    chunk: Chunk, scoring: Scoring, own_links: np.ndarray, room: _Room, forward: np.ndarray, reverse: np.ndarray
) -> None:
    left_out = len(own_links) > 0
    for pair in range(len(chunk.slot_offsets) - 1):
        source_ids = chunk.source.ids[chunk.source.offsets[pair] : chunk.source.offsets[pair + 1]]
        target_ids = chunk.target.ids[chunk.target.offsets[pair] : chunk.target.offsets[pair + 1]]
        sources, targets, start = len(source_ids), len(target_ids), chunk.slot_offsets[pair]
        forward_cells = forward[start + chunk.source.offsets[pair] :]
        reverse_cells = reverse[start + chunk.target.offsets[pair] :]
        _locate(source_ids, room.source)
        _locate(target_ids, room.target)
        if left_out:
            _add_up_own_links(own_links[start:], sources, targets, room)
        _weigh(source_ids, scoring.source, left_out, room.source, forward_cells, targets + 1)
        _weigh(target_ids, scoring.target, left_out, room.target, reverse_cells, sources + 1)
        for row in range(sources):
            _gather_row(chunk.slots[start + row * targets :], row, targets, scoring, room)
            _ratios_of_row(row, targets, room)
            for column in range(targets):
                forward_cells[np.uint64(row * (targets + 1) + column + 1)] = room.evidence[0, column]
                reverse_cells[np.uint64(column * (sources + 1) + row + 1)] = room.evidence[1, column]
