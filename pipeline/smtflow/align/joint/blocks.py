"""Blocks of sentence pairs, which are the default aligner's unit of work for a thread.

Most word pairs that co-occur never earn a link, so the default aligner has no table of them all. Each pass numbers the
word pairs of one block at a time, and looks up their link counts once for the whole block. Memory then depends on the
size of a block and on the number of pairs that are linked, and not on the number that co-occur.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.ttable.cooccurrence import BitextChunk, cut_into_chunks, number_pairs
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.core.ragged import offsets_of, ranges_of_size
from smtflow.text.corpus import Bitext, slice_sentences

# A larger block repeats more of its word pairs, which saves look-ups, and a smaller one stays in the CPU's cache.
_MOST_CELLS, _FEWEST_CELLS = 1 << 21, 1 << 17
_FEWEST_BLOCKS = 16


class BlockRange(NamedTuple):
    first_pair: int
    end_pair: int
    first_cell: int
    end_cell: int


class BitextBlock(NamedTuple):
    word_pairs: SparseRows
    """Each source word's target words, in no order. An entry's number is its slot."""
    slots: np.ndarray
    """Of all cells. Those of `chunks` are views of it."""
    chunks: list[tuple[int, BitextChunk]]
    """Each with the number of its first sentence pair in the whole bitext."""


def block_ranges(bitext: Bitext) -> list[BlockRange]:
    """They don't depend on the threads or on the memory budget, so sums over blocks don't either."""
    offsets = offsets_of(bitext.source.lengths * bitext.target.lengths)
    size = int(np.clip(offsets[-1] // _FEWEST_BLOCKS, _FEWEST_CELLS, _MOST_CELLS))
    ranges = ranges_of_size(offsets, size)
    return [BlockRange(first, end, int(offsets[first]), int(offsets[end])) for first, end in ranges]


def read_block(bitext: Bitext, block: BlockRange) -> BitextBlock:
    source, target = (slice_sentences(side.sentences, block.first_pair, block.end_pair) for side in bitext)
    word_pairs, slots = number_pairs(source, target, *(len(side.vocabulary) for side in bitext))
    chunks, first_pair = [], block.first_pair
    for chunk in cut_into_chunks(source, target, slots):
        chunks.append((first_pair, chunk))
        first_pair += len(chunk.slot_offsets) - 1
    return BitextBlock(word_pairs, slots, chunks)
