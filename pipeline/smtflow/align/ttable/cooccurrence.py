"""The word pairs that co-occur in a bitext. Only these can have a translation probability.

We number them in the order of source word, then target word, and call that number the pair's *slot*. Probabilities and
counts are arrays indexed by slot. The slots of each sentence pair are looked up once and then serve both directions and
all iterations, so that an E-step does no searching. Those that exceed the memory budget are looked up on every pass.

The look-up needs no hashing. It visits all sentences of one source word together, with that word's row of slots spread
over a dense array.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtflow.align.ttable.sparse_rows import SparseRows, row_of_entries, transposed
from smtflow.core.ragged import offsets_of, ranges_of_size
from smtflow.core.resources import DEFAULT_MEMORY_MB
from smtflow.kernels.intrinsics import prefetch
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.corpus import Bitext, Sentences, slice_sentences

_CHUNK_CELLS = 1 << 17
_BLOCK_CELLS = 1 << 24
_SLOT_BYTES = 4
_OCCURRENCES_AHEAD = 12


class BitextChunk(NamedTuple):
    """Consecutive sentence pairs, which are one thread's unit of work. All offsets start at 0."""

    source: Sentences
    target: Sentences
    slot_offsets: np.ndarray
    slots: np.ndarray
    """From `slot_offsets[n]` on, the `int32` slots of pair `n`: a row for each source word, over the target words."""


class CooccurrenceTable:
    """The co-occurring word pairs of a bitext without empty sentences. `memory_mb` limits the slots that are kept."""

    def __init__(self, bitext: Bitext, memory_mb: int = DEFAULT_MEMORY_MB) -> None:
        self.bitext = bitext
        self.source_words, self.target_words = len(bitext.source.vocabulary), len(bitext.target.vocabulary)
        self.by_source = distinct_pairs(
            bitext.source.sentences, bitext.target.sentences, self.source_words, self.target_words
        )
        """Each source word's target words. An entry's number is its slot."""
        self._slot_offsets = offsets_of(bitext.source.lengths * bitext.target.lengths)
        self._kept_cells = (memory_mb << 20) // _SLOT_BYTES
        self._kept: dict[int, list[BitextChunk]] = {}

    def __len__(self) -> int:
        return len(self.by_source.words)

    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The source and the target word of each slot."""
        return row_of_entries(self.by_source), self.by_source.words

    def by_target(self) -> tuple[SparseRows, np.ndarray]:
        """Each target word's source words, and the slot of each entry."""
        return transposed(self.by_source, self.target_words)

    def chunks(self) -> Iterator[BitextChunk]:
        """The whole bitext. It is cut in the same places whatever the threads and the memory, so sums are too."""
        for first, end in ranges_of_size(self._slot_offsets, _BLOCK_CELLS):
            chunks = self._kept.get(first) or self._block(first, end)
            if self._slot_offsets[end] <= self._kept_cells:
                self._kept[first] = chunks
            yield from chunks

    def _block(self, first: int, end: int) -> list[BitextChunk]:
        """Look up the slots of the pairs `first:end` in one pass, and cut them into chunks."""
        source, target = (slice_sentences(side.sentences, first, end) for side in self.bitext)
        return cut_into_chunks(source, target, find_slots(self.by_source, source, target, self.target_words))


def cooccurrence_tables(bitext: Bitext) -> Iterator[CooccurrenceTable]:
    """A table for each of the bitext's consecutive parts, for a pass that needs no table of the whole."""
    return map(CooccurrenceTable, bitext.parts(_BLOCK_CELLS))


def cut_into_chunks(source: Sentences, target: Sentences, slots: np.ndarray) -> list[BitextChunk]:
    offsets = offsets_of(np.diff(source.offsets) * np.diff(target.offsets))
    return [
        BitextChunk(
            slice_sentences(source, start, stop),
            slice_sentences(target, start, stop),
            offsets[start : stop + 1] - offsets[start],
            slots[offsets[start] : offsets[stop]],
        )
        for start, stop in ranges_of_size(offsets, _CHUNK_CELLS)
    ]


def distinct_pairs(source: Sentences, target: Sentences, source_words: int, target_words: int) -> SparseRows:
    """For each source word, the target words that share a sentence pair with it."""
    occurrences, _ = transposed(SparseRows(target.offsets, target.ids), target_words)
    unsorted = SparseRows(*_distinct_partners(occurrences, source, source_words))
    return transposed(unsorted, source_words)[0]


def find_slots(by_source: SparseRows, source: Sentences, target: Sentences, target_words: int) -> np.ndarray:
    """`BitextChunk.slots` for these sentences. All their word pairs must be in `by_source`."""
    occurrences, row_starts, slots = _rows_by_word(source, target, len(by_source.offsets) - 1)
    _fill_slots(by_source, occurrences, row_starts, target, np.empty(target_words, np.int32), slots)
    return slots


def number_pairs(
    source: Sentences, target: Sentences, source_words: int, target_words: int
) -> tuple[SparseRows, np.ndarray]:
    """`distinct_pairs` and `find_slots` in one pass, for a caller that can do with unsorted rows."""
    occurrences, row_starts, slots = _rows_by_word(source, target, source_words)
    pairs = SparseRows(np.zeros(source_words + 1, np.int64), np.empty(len(slots) + 1, np.int32))
    _number_pairs(occurrences, row_starts, target, np.full(target_words, -1, np.int32), pairs, slots)
    return SparseRows(pairs.offsets, pairs.words[: pairs.offsets[-1]]), slots


def _rows_by_word(source: Sentences, target: Sentences, words: int) -> tuple[SparseRows, np.ndarray, np.ndarray]:
    """Each source word's sentences, where the row of cells of each such occurrence starts, and room for all cells."""
    occurrences, tokens = transposed(SparseRows(source.offsets, source.ids), words)
    row_starts = offsets_of(np.repeat(np.diff(target.offsets), np.diff(source.offsets)))
    return occurrences, row_starts[tokens], np.empty(row_starts[-1], np.int32)


@inline_helper
def _prefetch_sentences(occurrences: SparseRows, occurrence: int, sentences: Sentences) -> None:
    """Start loading the words of a coming occurrence's sentence, and a later one's offset."""
    last = len(occurrences.words) - 1
    prefetch(sentences.offsets, occurrences.words[min(occurrence + 2 * _OCCURRENCES_AHEAD, last)])
    coming = occurrences.words[min(occurrence + _OCCURRENCES_AHEAD, last)]
    prefetch(sentences.ids, sentences.offsets[coming])
    prefetch(sentences.ids, sentences.offsets[coming + 1])


@kernel
def _distinct_partners(occurrences: SparseRows, other: Sentences, other_words: int) -> tuple[np.ndarray, np.ndarray]:
    """For each word, the words of `other` that co-occur with it, as the offsets and words of unsorted rows.

    `occurrences` lists each word's sentences. `last_met` holds one more than the last word that each partner has met.
    """
    offsets = np.zeros(len(occurrences.offsets), np.int64)
    partners = np.empty(2 * other_words + 1, np.int32)
    last_met = np.zeros(other_words, np.int32)
    size = 0
    for word in range(len(offsets) - 1):
        if size + other_words >= len(partners):
            larger = np.empty(2 * len(partners), np.int32)
            for entry in range(size):
                larger[entry] = partners[entry]
            partners = larger
        for occurrence in range(occurrences.offsets[word], occurrences.offsets[word + 1]):
            sentence = occurrences.words[occurrence]
            _prefetch_sentences(occurrences, occurrence, other)
            for token in range(other.offsets[sentence], other.offsets[sentence + 1]):
                partner = partners[np.uint64(size)] = np.uint32(other.ids[np.uint64(token)])
                size += last_met[partner] <= word
                last_met[partner] = word + 1
        offsets[word + 1] = size
    return offsets, partners[:size]


@kernel
def _fill_slots(
    by_source: SparseRows,
    occurrences: SparseRows,
    row_starts: np.ndarray,
    target: Sentences,
    slot_of: np.ndarray,
    slots: np.ndarray,
) -> None:
    """Overwrites `slots`. `occurrences` lists each source word's sentences, and `row_starts` says where in `slots` the
    row of each occurrence starts. `slot_of` is workspace, with an element for each target word.
    """
    for word in range(len(by_source.offsets) - 1):
        if occurrences.offsets[word] == occurrences.offsets[word + 1]:
            continue
        for slot in range(by_source.offsets[word], by_source.offsets[word + 1]):
            slot_of[by_source.words[slot]] = slot
        for occurrence in range(occurrences.offsets[word], occurrences.offsets[word + 1]):
            sentence = occurrences.words[occurrence]
            _prefetch_sentences(occurrences, occurrence, target)
            prefetch(slots, row_starts[min(occurrence + _OCCURRENCES_AHEAD, len(row_starts) - 1)])
            partners = target.ids[target.offsets[sentence] : target.offsets[sentence + 1]]
            row = slots[row_starts[occurrence] :]
            for position in range(len(partners)):
                row[position] = slot_of[np.uint32(partners[position])]


@kernel
def _number_pairs(
    occurrences: SparseRows,
    row_starts: np.ndarray,
    target: Sentences,
    slot_of: np.ndarray,
    pairs: SparseRows,
    slots: np.ndarray,
) -> None:
    """As `_fill_slots`, but fills `pairs` too. A target word is new to a row if its latest slot is an earlier row's."""
    size = 0
    for word in range(len(occurrences.offsets) - 1):
        row_start = size
        for occurrence in range(occurrences.offsets[word], occurrences.offsets[word + 1]):
            sentence = occurrences.words[occurrence]
            prefetch(slots, row_starts[min(occurrence + _OCCURRENCES_AHEAD, len(row_starts) - 1)])
            partners = target.ids[target.offsets[sentence] : target.offsets[sentence + 1]]
            row = slots[row_starts[occurrence] :]
            for position in range(len(partners)):
                partner = pairs.words[np.uint64(size)] = np.uint32(partners[position])
                latest = slot_of[partner]
                is_new = latest < row_start
                row[position] = slot_of[partner] = latest + is_new * (size - latest)
                size += is_new
        pairs.offsets[word + 1] = size
