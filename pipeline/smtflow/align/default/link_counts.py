"""Expected link counts from the posteriors of both directions, and their sums on each back-off level.

Each cell counts the product of its two posteriors (Liang, Taskar and Klein, "Alignment by Agreement", 2006).
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.align.default.blocks import BitextBlock
from smtflow.align.default.emissions import LINK_SCALE, POSITION_BINS, link_posterior, position_bin
from smtflow.align.default.side import LEVELS, LanguageSide
from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.ttable.cells import pair_shape
from smtflow.align.ttable.sparse_rows import SparseRows, row_of_entries
from smtflow.align.ttable.translation_table import PairValues, Triples, concatenated, summed
from smtflow.core.resources import ordered_map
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


_FEWEST_TO_SUM = 1 << 21


class LinkCounter:
    """Sums the link counts of blocks by word pair. They wait until they are as many as the sums, so time is linear."""

    def __init__(self, source_words: int, target_words: int) -> None:
        self._shape = source_words, target_words
        self._parts = [PairValues.empty(source_words).triples()]
        self._waiting = 0

    def add(self, counts: Triples) -> None:
        self._parts.append(counts)
        self._waiting += len(counts.values)
        if self._waiting > max(len(self._parts[0].values), _FEWEST_TO_SUM):
            self._parts, self._waiting = [self.total().triples()], 0

    def total(self) -> PairValues:
        self._parts = [concatenated(*self._parts)]
        return summed(self._parts[0], *self._shape)


def links_by_word(counts: PairValues, target_words: int) -> tuple[np.ndarray, np.ndarray]:
    """The expected links of each source word and of each target word."""
    by_source = np.bincount(row_of_entries(counts.rows), counts.values, len(counts.rows.offsets) - 1)
    return by_source.astype(np.float32), np.bincount(counts.rows.words, counts.values, target_words).astype(np.float32)


def counts_by_unit(
    counts: PairValues, borrowed: Triples | None, source: LanguageSide, target: LanguageSide, threads: int | None
) -> PairValues:
    """`HmmPair.counts`, from the counts of word pairs. Those `borrowed` from similar words stay on the first level."""
    words = counts.triples()

    def of_level(level: int) -> PairValues:
        units = Triples(source.units[:, level][words.rows], target.units[:, level][words.columns], words.values)
        if level == 0 and borrowed is not None:
            units = concatenated(units, borrowed)
        return summed(units, source.unit_count + 1, target.unit_count)

    levels = list(ordered_map(of_level, range(LEVELS), threads))
    # Each level has rows of its own, after those of the level before, so their offsets add.
    offsets = np.sum([level.rows.offsets for level in levels], 0)
    columns = np.concatenate([level.rows.words for level in levels])
    return PairValues(SparseRows(offsets, columns), np.concatenate([level.values for level in levels]))
