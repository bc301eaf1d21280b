"""Copying between the translation table and the matrices of sentence pairs, in either direction.

Before an E-step, probabilities are gathered from their slots (see `cooccurrence`) into a batch's cells (see
`models.interface`). After it, the posteriors of the cells are added to the counts of their slots.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.settings import Direction, oriented
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.kernels.intrinsics import prefetch
from smtflow.kernels.jit import inline_helper, kernel

_SLOTS_AHEAD = 128


class SlotValues(NamedTuple):
    """One direction's translation probabilities, or their counts."""

    pairs: np.ndarray
    """By slot."""
    null: np.ndarray
    """For NULL as the given word, by generated word."""


def empty_batch(chunk: BitextChunk, direction: Direction) -> AlignmentBatch:
    """`chunk` as one direction sees it, with its emissions still to be filled."""
    generated, given = oriented((chunk.source, chunk.target), direction)
    cell_offsets = chunk.slot_offsets + generated.offsets
    return AlignmentBatch(generated, given, cell_offsets, np.empty(cell_offsets[-1], np.float32))


def make_batch(chunk: BitextChunk, direction: Direction, probabilities: SlotValues) -> AlignmentBatch:
    """`chunk` as one direction sees it, with `probabilities` as its emissions."""
    batch = empty_batch(chunk, direction)
    _gather(batch, chunk, direction == "forward", probabilities)
    return batch


@inline_helper
def pair_shape(batch: AlignmentBatch, pair: int) -> tuple[int, int]:
    """The numbers of generated and of given words."""
    generated, given = batch.generated.offsets, batch.given.offsets
    return generated[pair + 1] - generated[pair], given[pair + 1] - given[pair]


@inline_helper
def prefetch_ahead(values: np.ndarray, slots: np.ndarray, index: int) -> None:
    """Start loading the value of a slot that comes some way after `slots[index]`.

    A table is far larger than the CPU's cache, and waiting for memory would take longer than all the arithmetic.
    """
    prefetch(values, slots[np.uint64(min(index + _SLOTS_AHEAD, len(slots) - 1))])


@inline_helper
def _layout(batch: AlignmentBatch, pair: int, is_forward: bool) -> tuple[int, int, int, int]:
    """The numbers of source and target words, and the strides between the cells of adjacent words on each side."""
    generated_length, given_length = pair_shape(batch, pair)
    if is_forward:
        return generated_length, given_length, given_length + 1, 1
    return given_length, generated_length, 1, given_length + 1


@kernel
def _gather(batch: AlignmentBatch, chunk: BitextChunk, is_forward: bool, probabilities: SlotValues) -> None:
    """Overwrites the batch's emissions."""
    for pair in range(len(batch.cell_offsets) - 1):
        cells, words = batch.emissions[batch.cell_offsets[pair] :], batch.generated.ids[batch.generated.offsets[pair] :]
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            cells[row * (given_length + 1)] = probabilities.null[words[row]]
        sources, targets, source_stride, target_stride = _layout(batch, pair, is_forward)
        for source in range(sources):
            first = chunk.slot_offsets[pair] + source * targets
            for target in range(targets):
                prefetch_ahead(probabilities.pairs, chunk.slots, first + target)
                slot = np.uint32(chunk.slots[np.uint64(first + target)])
                cells[np.uint64(1 + source * source_stride + target * target_stride)] = probabilities.pairs[slot]


@kernel
def add_posteriors(
    batch: AlignmentBatch, chunk: BitextChunk, is_forward: bool, posteriors: np.ndarray, counts: SlotValues
) -> None:
    """Add the posterior of each cell to the count of its word pair. `batch` must have been made from `chunk`."""
    for pair in range(len(batch.cell_offsets) - 1):
        cells, words = posteriors[batch.cell_offsets[pair] :], batch.generated.ids[batch.generated.offsets[pair] :]
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            counts.null[words[row]] += cells[row * (given_length + 1)]
        sources, targets, source_stride, target_stride = _layout(batch, pair, is_forward)
        for source in range(sources):
            first = chunk.slot_offsets[pair] + source * targets
            for target in range(targets):
                prefetch_ahead(counts.pairs, chunk.slots, first + target)
                slot = np.uint32(chunk.slots[np.uint64(first + target)])
                counts.pairs[slot] += cells[np.uint64(1 + source * source_stride + target * target_stride)]
