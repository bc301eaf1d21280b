"""Putting the posteriors of the two directions together: into counts for training, and into links."""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.joint.emissions import LINK_SCALE, POSITION_BINS, link_posterior, position_bin
from smtflow.align.links import Links
from smtflow.align.models.interface import Batch
from smtflow.align.ttable.cells import pair_shape, prefetch_ahead
from smtflow.align.ttable.cooccurrence import Chunk
from smtflow.kernels.jit import kernel

_NEGLIGIBLE = 1e-6


class Agreement(NamedTuple):
    links: np.ndarray
    """For each slot of a chunk, the product of its two posteriors (Liang, Taskar and Klein 2006), as remembered."""
    positions: np.ndarray
    """Their sums by bins of relative position, and those that would come about by chance."""


def agree(forward: Batch, forward_posteriors: np.ndarray, reverse: Batch, reverse_posteriors: np.ndarray) -> Agreement:
    slots = len(forward_posteriors) - len(forward.generated.ids)
    agreement = Agreement(np.zeros(slots, np.uint16), np.zeros((2, POSITION_BINS, POSITION_BINS)))
    _agree(forward, forward_posteriors, reverse, reverse_posteriors, agreement, np.empty(slots, np.uint32))
    return agreement


def likely_links(
    forward: Batch, forward_posteriors: np.ndarray, reverse: Batch, reverse_posteriors: np.ndarray, threshold: float
) -> Links:
    """The links whose two posteriors have a mean above `threshold`."""
    room = len(forward_posteriors)
    links = Links(np.zeros(len(forward.cell_offsets), np.int64), np.empty(room, np.int32), np.empty(room, np.int32))
    _likely_links(forward, forward_posteriors, reverse, reverse_posteriors, threshold, links)
    return Links(links.offsets, links.source[: links.offsets[-1]].copy(), links.target[: links.offsets[-1]].copy())


@kernel
def add_links(chunk: Chunk, links: np.ndarray, counts: np.ndarray) -> None:
    for cell in range(len(links)):
        prefetch_ahead(counts, chunk.slots, cell)
        counts[np.uint32(chunk.slots[cell])] += link_posterior(links[cell])


@kernel
def _agree(
    forward: Batch,
    forward_posteriors: np.ndarray,
    reverse: Batch,
    reverse_posteriors: np.ndarray,
    agreement: Agreement,
    bins: np.ndarray,
) -> None:
    for pair in range(len(forward.cell_offsets) - 1):
        sources, targets = pair_shape(forward, pair)
        chance = 1 / max(sources, targets)
        for column in range(targets):
            bins[column] = position_bin(column, targets)
        for row in range(sources):
            across = forward_posteriors[forward.cell_offsets[pair] + row * (targets + 1) + 1 :]
            down = reverse_posteriors[reverse.cell_offsets[pair] + row + 1 :]
            links = agreement.links[forward.cell_offsets[pair] - forward.generated.offsets[pair] + row * targets :]
            found, expected = (
                agreement.positions[0, position_bin(row, sources)],
                agreement.positions[1, position_bin(row, sources)],
            )
            for column in range(targets):
                product = across[column] * down[np.uint64(column * (sources + 1))]
                kept = product * np.float32(product > np.float32(_NEGLIGIBLE))
                links[column] = math.sqrt(min(kept, np.float32(1))) * np.float32(LINK_SCALE)
                found[bins[column]] += product
                expected[bins[column]] += chance


@kernel
def _likely_links(
    forward: Batch,
    forward_posteriors: np.ndarray,
    reverse: Batch,
    reverse_posteriors: np.ndarray,
    threshold: float,
    links: Links,
) -> None:
    count = 0
    for pair in range(len(forward.cell_offsets) - 1):
        sources, targets = pair_shape(forward, pair)
        for row in range(sources):
            across = forward_posteriors[forward.cell_offsets[pair] + row * (targets + 1) + 1 :]
            down = reverse_posteriors[reverse.cell_offsets[pair] + row + 1 :]
            for column in range(targets):
                links.source[np.uint64(count)], links.target[np.uint64(count)] = row, column
                count += across[column] + down[np.uint64(column * (sources + 1))] > 2 * threshold
        links.offsets[pair + 1] = count
