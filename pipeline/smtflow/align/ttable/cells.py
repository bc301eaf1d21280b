"""Moving values between a table's slots and a batch's cells, in either direction."""

from typing import NamedTuple

import numpy as np

from smtflow.align.models.interface import Batch
from smtflow.align.settings import Direction, oriented
from smtflow.align.ttable.cooccurrence import Chunk
from smtflow.kernels.intrinsics import prefetch
from smtflow.kernels.jit import inline_helper, kernel

_SLOTS_AHEAD = 128


class SlotValues(NamedTuple):
    """A number for each slot, and for each generated word together with NULL."""

    pairs: np.ndarray
    null: np.ndarray


def empty_batch(chunk: Chunk, direction: Direction) -> Batch:
    """`chunk` as one direction sees it, with its emissions still to be filled."""
    generated, given = oriented((chunk.source, chunk.target), direction)
    cell_offsets = chunk.slot_offsets + generated.offsets
    return Batch(generated, given, cell_offsets, np.empty(cell_offsets[-1], np.float32))


def make_batch(chunk: Chunk, direction: Direction, probabilities: SlotValues) -> Batch:
    batch = empty_batch(chunk, direction)
    _gather(batch, chunk, direction == "forward", probabilities)
    return batch


@inline_helper
def pair_shape(batch: Batch, pair: int) -> tuple[int, int]:
    """The numbers of generated and of given words."""
    generated, given = batch.generated.offsets, batch.given.offsets
    return generated[pair + 1] - generated[pair], given[pair + 1] - given[pair]


@inline_helper
def prefetch_ahead(values: np.ndarray, slots: np.ndarray, index: int) -> None:
    """A table is far larger than the cache, and waiting for it would take longer than all the arithmetic."""
    prefetch(values, slots[np.uint64(min(index + _SLOTS_AHEAD, len(slots) - 1))])


@inline_helper
def _layout(batch: Batch, pair: int, is_forward: bool) -> tuple[int, int, int, int]:
    """The numbers of source and target words, and how many cells apart two neighbours lie on each side."""
    generated_length, given_length = pair_shape(batch, pair)
    if is_forward:
        return generated_length, given_length, given_length + 1, 1
    return given_length, generated_length, 1, given_length + 1


@kernel
def _gather(batch: Batch, chunk: Chunk, is_forward: bool, probabilities: SlotValues) -> None:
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
def add_posteriors(batch: Batch, chunk: Chunk, is_forward: bool, posteriors: np.ndarray, counts: SlotValues) -> None:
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
