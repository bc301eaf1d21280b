"""Blocks of sentence pairs, which are the default aligner's unit of work for a thread.

Most word pairs that co-occur never earn a link, so the default aligner has no table of them all. Each pass numbers the
word pairs of one block at a time, and looks up their link counts once for the whole block. Memory then depends on the
size of a block and on the number of pairs that are linked, and not on the number that co-occur.

Leave-one-out needs each block's links of the previous iteration. They are kept in memory up to a budget, and then in a
scratch file. Nearly all cells have no link, so they are packed as pairs of `uint16`: the number of empty cells to skip,
and the next cell's quantized posterior.
"""

import tempfile
import threading
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from smtflow.align.ttable.cooccurrence import BitextChunk, cut_into_chunks, number_pairs
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of, ranges_of_size
from smtflow.kernels.jit import kernel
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


_LONGEST_SKIP = 65535


class PreviousLinks:
    """By the number of a block's first sentence pair. Any thread may put or take a block's links."""

    def __init__(self, memory_mb: int, spill_folder: Path | None) -> None:
        self._free_bytes, self._spill_folder = memory_mb << 20, spill_folder
        self._kept: dict[int, np.ndarray] = {}
        self._spilled: dict[int, tuple[int, int]] = {}
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def put(self, block: int, links: np.ndarray) -> None:
        """`links` has a quantized posterior for each cell."""
        packed = np.empty(2 * (np.count_nonzero(links) + len(links) // _LONGEST_SKIP + 1), np.uint16)
        packed = packed[: _pack(links, packed)]
        with self._lock:
            if packed.nbytes <= self._free_bytes:
                self._kept[block] = packed
                self._free_bytes -= packed.nbytes
            else:
                self._file = self._file or self._open_file()
                self._spilled[block] = self._file.seek(0, 2), packed.nbytes
                self._file.write(packed.data)

    def take(self, block: int, cells: int) -> np.ndarray | None:
        """What was put, which is then forgotten, or None if nothing was."""
        with self._lock:
            if block in self._kept:
                packed = self._kept.pop(block)
                self._free_bytes += packed.nbytes
            elif self._file is not None and block in self._spilled:
                start, size = self._spilled.pop(block)
                self._file.seek(start)
                packed = np.frombuffer(bytearray(self._file.read(size)), np.uint16)
            else:
                return None
        links = np.zeros(cells, np.uint16)
        _unpack(packed, links)
        return links

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _open_file(self) -> IO[bytes]:
        folder = self._spill_folder or Path(tempfile.gettempdir())
        folder.mkdir(parents=True, exist_ok=True)
        log.info("links exceed the memory budget, and go to a temporary file in %s", folder)
        return tempfile.TemporaryFile(prefix="smtflow-", dir=folder)


@kernel
def _pack(links: np.ndarray, packed: np.ndarray) -> int:
    """Returns the number of elements of `packed` that were written."""
    size = skipped = 0
    for cell in range(len(links)):
        if links[cell] or skipped == _LONGEST_SKIP:
            packed[size], packed[size + 1] = skipped, links[cell]
            size, skipped = size + 2, 0
        else:
            skipped += 1
    return size


@kernel
def _unpack(packed: np.ndarray, links: np.ndarray) -> None:
    """`links` must be zeros."""
    cell = 0
    for place in range(0, len(packed), 2):
        cell += packed[place]
        links[cell] = packed[place + 1]
        cell += 1
