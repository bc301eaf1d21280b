"""Moving values between a table's slots and a batch's cells, in either direction."""

from typing import NamedTuple

import numpy as np

from smtflow.align.model import Batch
from smtflow.align.settings import Direction, oriented
from smtflow.align.table import Chunk
from smtflow.core.jit import inline_step, kernel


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


@inline_step
def _slot_strides(is_forward: bool, generated_length: int, given_length: int) -> tuple[int, int]:
    """How far a pair's slots lie apart, from one generated word to the next and from one given word to the next."""
    return (given_length, 1) if is_forward else (1, generated_length)


@inline_step
def pair_shape(batch: Batch, pair: int) -> tuple[int, int]:
    """The numbers of generated and of given words."""
    generated, given = batch.generated.offsets, batch.given.offsets
    return generated[pair + 1] - generated[pair], given[pair + 1] - given[pair]


@kernel
def _gather(batch: Batch, chunk: Chunk, is_forward: bool, probabilities: SlotValues) -> None:
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        row_stride, column_stride = _slot_strides(is_forward, generated_length, given_length)
        for row in range(generated_length):
            cells = batch.emissions[batch.cell_offsets[pair] + row * (given_length + 1) :]
            slots = chunk.slots[chunk.slot_offsets[pair] + row * row_stride :]
            cells[0] = probabilities.null[batch.generated.ids[batch.generated.offsets[pair] + row]]
            for position in range(given_length):
                cells[position + 1] = probabilities.pairs[np.uint32(slots[np.uint64(position * column_stride)])]


@kernel
def add_posteriors(batch: Batch, chunk: Chunk, is_forward: bool, posteriors: np.ndarray, counts: SlotValues) -> None:
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        row_stride, column_stride = _slot_strides(is_forward, generated_length, given_length)
        for row in range(generated_length):
            cells = posteriors[batch.cell_offsets[pair] + row * (given_length + 1) :]
            slots = chunk.slots[chunk.slot_offsets[pair] + row * row_stride :]
            counts.null[batch.generated.ids[batch.generated.offsets[pair] + row]] += cells[0]
            for position in range(given_length):
                counts.pairs[np.uint32(slots[np.uint64(position * column_stride)])] += cells[position + 1]
