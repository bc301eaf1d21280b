"""Expected link counts from the posteriors of both directions.

Each cell counts the product of its two posteriors (Liang, Taskar and Klein, "Alignment by Agreement", 2006).
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.joint.blocks import BitextBlock
from smtflow.align.joint.emissions import LINK_SCALE, POSITION_BINS, link_posterior, position_bin
from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.ttable.cells import pair_shape
from smtflow.align.ttable.translation_table import PairValues, Triples
from smtflow.kernels.jit import kernel

_LEAST_LINK = 2e-5
"""A cell with a smaller product is not counted. At 0.001, rare words would lose links that they need later."""


class Agreement(NamedTuple):
    links: np.ndarray
    """For each cell of a chunk, the product of its two posteriors, quantized as LINK_SCALE says."""
    positions: np.ndarray
    """2 × bins × bins: the sums of these products by relative position, and the sums for uniformly random links."""


def agree(
    forward: AlignmentBatch, forward_posteriors: np.ndarray, reverse: AlignmentBatch, reverse_posteriors: np.ndarray
) -> Agreement:
    slots = len(forward_posteriors) - len(forward.generated.ids)
    agreement = Agreement(np.zeros(slots, np.uint16), np.zeros((2, POSITION_BINS, POSITION_BINS)))
    _agree(forward, forward_posteriors, reverse, reverse_posteriors, agreement, np.empty(slots, np.uint32))
    return agreement


def link_counts(block: BitextBlock, links: np.ndarray) -> Triples:
    """The sums of the quantized `links` of a block's cells by word pair, for the pairs that have any."""
    counts = np.zeros(len(block.word_pairs.words), np.float32)
    _add_links(block.slots, links, counts)
    return PairValues(block.word_pairs, counts).above(0).triples()


@kernel
def _add_links(slots: np.ndarray, links: np.ndarray, counts: np.ndarray) -> None:
    for cell in range(len(links)):
        if links[cell]:
            counts[np.uint32(slots[cell])] += link_posterior(links[cell])


@kernel
def _agree(
    forward: AlignmentBatch,
    forward_posteriors: np.ndarray,
    reverse: AlignmentBatch,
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
                kept = product * np.float32(product > np.float32(_LEAST_LINK))
                links[column] = math.sqrt(min(kept, np.float32(1))) * np.float32(LINK_SCALE)
                found[bins[column]] += product
                expected[bins[column]] += chance
