"""The features by which the link classifier judges a cell.

Only *candidates* are judged: cells with some posterior, and cells beside a likely link whose word has no sure link of
its own. The second kind lets an article or an auxiliary join the link of the word that it belongs to.

No feature names a word or a language. Most exist once for the source word and once for the target word, and many once
for the previous position and once for the next, so that `symmetries` can exchange the sides or the reading order.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.default.emissions import BONUS
from smtflow.align.default.model import ChunkPosteriors
from smtflow.align.default.side import BOUNDARIES, FREQUENCY
from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.ttable.cells import pair_shape
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.kernels.jit import helper, inline_helper, kernel

_OF_WORD = (
    *("frequency", "rarity", "links per token", "punctuation"),  # the first columns of the word's profile
    *("posterior", "log posterior", "log emission", "expected links", "best link", "similarity below best"),
)
_OF_NEIGHBOUR = ("boundary", "link", "second link", "frequency", "best link", "similarity", "diagonal", "antidiagonal")
_SIDES, _NEIGHBOURS = ("source", "target"), ("previous", "next")
_PER_WORD, _PER_NEIGHBOUR = len(_OF_WORD), len(_OF_NEIGHBOUR)
_PER_SIDE = _PER_WORD + 2 * _PER_NEIGHBOUR
_OF_SIDE = (*_OF_WORD, *(f"{neighbour} {name}" for neighbour in _NEIGHBOURS for name in _OF_NEIGHBOUR))
FEATURES = (*(f"{side} {name}" for side in _SIDES for name in _OF_SIDE), "spelling", "similarity")

_LEAST_POSTERIOR = 0.02
_LIKELY_LINK = 0.3
_SURE_LINK = 0.8
_MAX_LOG_BONUS = 1.4  # that of identical spelling; a dictionary's is larger than any that the classifier was fitted on


class Candidates(NamedTuple):
    cells: np.ndarray
    """The place of each among the chunk's cells, ascending."""
    pairs: np.ndarray
    """The sentence pair of each."""
    features: np.ndarray
    """Candidates × FEATURES, `float32`."""


class _SideEvidence(NamedTuple):
    """The direction that generates one side, and values for each token of that side."""

    batch: AlignmentBatch
    posteriors: np.ndarray
    profiles: np.ndarray
    expected_links: np.ndarray
    best_link: np.ndarray
    best_similarity: np.ndarray


class _Axis(NamedTuple):
    """Where a cell lies along one of its two sentences."""

    position: int
    length: int
    stride: int
    """How many cells apart two neighbouring positions are."""


def symmetries() -> np.ndarray:
    """4 × FEATURES: the features as they are, with the sides exchanged, in reverse reading order, and both."""

    def exchanged(first: str, second: str) -> np.ndarray:
        other = {first: second, second: first}
        return np.array([FEATURES.index(" ".join(other.get(w, w) for w in name.split())) for name in FEATURES])

    swapped, mirrored = exchanged(*_SIDES), exchanged(*_NEIGHBOURS)
    return np.stack([np.arange(len(FEATURES)), swapped, mirrored, swapped[mirrored]])


def mean_posteriors(inferred: ChunkPosteriors) -> np.ndarray:
    """The mean of the two directions' posteriors for each cell of the chunk, `float32`."""
    means = np.empty(len(inferred.chunk.slots), np.float32)
    _mean_posteriors(inferred.chunk, inferred.directions[0].posteriors, inferred.directions[1].posteriors, means)
    return means


def find_candidates(inferred: ChunkPosteriors, means: np.ndarray) -> Candidates:
    chunk, model, similarities = inferred.chunk, inferred.model, inferred.similarities.values
    source, target = (
        _SideEvidence(batch, direction.posteriors, words.profiles, *np.zeros((3, len(batch.generated.ids)), np.float32))
        for batch, direction, words in zip(inferred.batches, inferred.directions, model[:2], strict=True)
    )
    cells, pairs = np.empty((2, len(means) + 1), np.int32)
    count = _select(chunk, means, similarities, source, target, cells, pairs)
    candidates = Candidates(cells[:count], pairs[:count], np.empty((count, len(FEATURES)), np.float32))
    _fill_features(chunk, means, similarities, model.slot_counts, source, target, candidates)
    return candidates


@kernel
def _mean_posteriors(chunk: BitextChunk, forward: np.ndarray, reverse: np.ndarray, means: np.ndarray) -> None:
    for pair in range(len(chunk.slot_offsets) - 1):
        start, source_start, target_start = (
            chunk.slot_offsets[pair],
            chunk.source.offsets[pair],
            chunk.target.offsets[pair],
        )
        sources, targets = chunk.source.offsets[pair + 1] - source_start, chunk.target.offsets[pair + 1] - target_start
        for row in range(sources):
            across = forward[start + source_start + row * (targets + 1) + 1 :]
            down, found = reverse[start + target_start + row + 1 :], means[start + row * targets :]
            for column in range(targets):
                found[column] = (across[column] + down[np.uint64(column * (sources + 1))]) * np.float32(0.5)


@helper
def _fill_maxima(cells: np.ndarray, sources: int, targets: int, by_source: np.ndarray, by_target: np.ndarray) -> None:
    for row in range(sources):
        values, best = cells[row * targets :], np.float32(0)
        for column in range(targets):
            best, by_target[column] = max(best, values[column]), max(by_target[column], values[column])
        by_source[row] = best


@helper
def _fill_sums(cells: np.ndarray, sources: int, targets: int, by_source: np.ndarray, by_target: np.ndarray) -> None:
    for row in range(sources):
        values, total = cells[row * targets :], np.float32(0)
        for column in range(targets):
            total += values[column]
            by_target[column] += values[column]
        by_source[row] = total


@inline_helper
def _beside(values: np.ndarray, cell: int, axis: _Axis, step: int) -> np.float32:
    """The value `step` positions along the axis, or 0 outside the sentence."""
    return values[np.uint64(cell + step * axis.stride)] if 0 <= axis.position + step < axis.length else np.float32(0)


@inline_helper
def _is_beside_link(means: np.ndarray, cell: int, axis: _Axis) -> np.bool_:
    return max(_beside(means, cell, axis, -1), _beside(means, cell, axis, 1)) > _LIKELY_LINK


@kernel
def _select(
    chunk: BitextChunk,
    means: np.ndarray,
    similarities: np.ndarray,
    source: _SideEvidence,
    target: _SideEvidence,
    cells: np.ndarray,
    pairs: np.ndarray,
) -> int:
    """Fill the values for each token, write the candidates to `cells` and `pairs`, and return their number."""
    count = 0
    for pair in range(len(chunk.slot_offsets) - 1):
        sources, targets = pair_shape(source.batch, pair)
        start, rows, columns = chunk.slot_offsets[pair], chunk.source.offsets[pair], chunk.target.offsets[pair]
        source_best, target_best = source.best_link[rows:], target.best_link[columns:]
        _fill_sums(means[start:], sources, targets, source.expected_links[rows:], target.expected_links[columns:])
        _fill_maxima(means[start:], sources, targets, source_best, target_best)
        if len(similarities):
            by_source, by_target = source.best_similarity[rows:], target.best_similarity[columns:]
            _fill_maxima(similarities[start:], sources, targets, by_source, by_target)
        for row in range(sources):
            for column in range(targets):
                cell = start + row * targets + column
                cells[np.uint64(count)], pairs[np.uint64(count)] = cell, pair
                count += (
                    (means[np.uint64(cell)] > _LEAST_POSTERIOR)
                    | ((source_best[row] < _SURE_LINK) & _is_beside_link(means, cell, _Axis(row, sources, targets)))
                    | ((target_best[column] < _SURE_LINK) & _is_beside_link(means, cell, _Axis(column, targets, 1)))
                )
    return count


@inline_helper
def _fill_side(
    features: np.ndarray,
    side: _SideEvidence,
    means: np.ndarray,
    similarities: np.ndarray,
    pair: int,
    cell: int,
    own: _Axis,
    other: _Axis,
) -> None:
    """Write one word's features in the order of _OF_SIDE. Each is scaled to about the range -1 to 1."""
    ids, token = side.batch.generated.ids, side.batch.generated.offsets[pair] + own.position
    in_batch = side.batch.cell_offsets[pair] + own.position * (other.length + 1) + other.position + 1
    profile, is_encoded = side.profiles[ids[token]], len(similarities) > 0
    for column in range(BOUNDARIES):
        features[column] = profile[column]
    features[4] = side.posteriors[in_batch]
    features[5] = np.log(side.posteriors[in_batch] + np.float32(1e-4)) * np.float32(0.2)
    features[6] = np.log(side.batch.emissions[in_batch] + np.float32(0.01)) * np.float32(0.25)
    features[7] = side.expected_links[token]
    features[8] = side.best_link[token]
    features[9] = 2 * (similarities[cell] - side.best_similarity[token]) if is_encoded else 0
    for neighbour in range(2):
        step, found = 2 * neighbour - 1, features[_PER_WORD + neighbour * _PER_NEIGHBOUR :]
        exists = 0 <= own.position + step < own.length
        found[0] = profile[BOUNDARIES + neighbour]
        found[1] = _beside(means, cell, own, step)
        found[2] = _beside(means, cell, own, 2 * step)
        found[3] = side.profiles[ids[token + step], FREQUENCY] if exists else 1
        found[4] = side.best_link[token + step] if exists else 1
        found[5] = _beside(similarities, cell, own, step) if is_encoded else 0
        found[6] = _beside(means, cell + step * own.stride, other, step) if exists else 0
        found[7] = _beside(means, cell + step * own.stride, other, -step) if exists else 0


@kernel
def _fill_features(
    chunk: BitextChunk,
    means: np.ndarray,
    similarities: np.ndarray,
    slot_counts: np.ndarray,
    source: _SideEvidence,
    target: _SideEvidence,
    candidates: Candidates,
) -> None:
    for number in range(len(candidates.cells)):
        cell, pair, features = candidates.cells[number], candidates.pairs[number], candidates.features[number]
        sources, targets = pair_shape(source.batch, pair)
        row, column = divmod(cell - chunk.slot_offsets[pair], targets)
        down, across = _Axis(row, sources, targets), _Axis(column, targets, 1)
        _fill_side(features, source, means, similarities, pair, cell, down, across)
        _fill_side(features[_PER_SIDE:], target, means, similarities, pair, cell, across, down)
        features[2 * _PER_SIDE] = min(np.log(slot_counts[chunk.slots[cell], BONUS]), _MAX_LOG_BONUS)
        features[2 * _PER_SIDE + 1] = 2 * similarities[cell] if len(similarities) else 0
