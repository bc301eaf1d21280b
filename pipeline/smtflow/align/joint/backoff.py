"""Link counts on each back-off level, summed from the counts of the word pairs (the slots of the table)."""

import numpy as np

from smtflow.align.joint.side import LEVELS, LanguageSide
from smtflow.align.ttable.cooccurrence import distinct_pairs, find_slots
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.threads import ordered_map
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Sentences


class BackoffCounts:
    """Each level has a sparse table of unit pairs, and knows the entry of that table that each slot adds to."""

    def __init__(self, pairs: SparseRows, source: LanguageSide, target: LanguageSide, threads: int | None) -> None:
        self._pairs, self._source, self._target, self._threads = pairs, source, target, threads
        self._rows, self._entries = zip(*ordered_map(self._index_level, range(LEVELS), threads), strict=True)
        self._counts: list[np.ndarray] = []

    def update(self, counts: np.ndarray, slot_counts: np.ndarray) -> None:
        """Sum the slots' `counts` on each level, and overwrite the first LEVELS columns of `slot_counts` with them."""

        def add_up(level: int) -> np.ndarray:
            sums = np.zeros(len(self._rows[level].words))
            _add_by_entry(self._entries[level], counts, sums)
            return sums.astype(np.float32)

        self._counts = list(ordered_map(add_up, range(LEVELS), self._threads))
        _copy_to_slots(tuple(self._entries), tuple(self._counts), slot_counts)

    def links_by_word(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sums of the slots' `counts` for each source word and for each target word."""
        by_target = np.zeros(len(self._target.units))
        _add_by_entry(self._pairs.words, counts, by_target)
        by_source = np.zeros(len(self._source.units))
        met = np.flatnonzero(np.diff(self._pairs.offsets))
        by_source[met] = np.add.reduceat(counts, self._pairs.offsets[met])
        return by_source.astype(np.float32), by_target.astype(np.float32)

    def no_counts(self) -> PairValues:
        return PairValues(
            SparseRows(np.zeros(self._source.unit_count + 2, np.int64), np.zeros(0, np.int32)), np.zeros(0, np.float32)
        )

    def counts(self, least: float) -> PairValues:
        """The counts above `least` of all levels in one table. Levels use different rows, so their offsets add."""
        kept = [PairValues(*level).above(least) for level in zip(self._rows, self._counts, strict=True)]
        rows = SparseRows(
            np.sum([level.rows.offsets for level in kept], 0), np.concatenate([level.rows.words for level in kept])
        )
        return PairValues(rows, np.concatenate([level.values for level in kept]))

    def _index_level(self, level: int) -> tuple[SparseRows, np.ndarray]:
        """A level's table, and each slot's entry in it.

        A row of the co-occurrence table is treated as a sentence pair of one source unit and many target units.
        """
        source_units = np.ascontiguousarray(self._source.units[:, level])
        sources = Sentences(source_units, np.arange(len(source_units) + 1))
        targets = Sentences(np.ascontiguousarray(self._target.units[:, level])[self._pairs.words], self._pairs.offsets)
        rows = distinct_pairs(sources, targets, self._source.unit_count + 1, self._target.unit_count)
        return rows, find_slots(rows, sources, targets, self._target.unit_count)


@kernel
def _add_by_entry(entries: np.ndarray, counts: np.ndarray, sums: np.ndarray) -> None:
    for slot in range(len(counts)):
        sums[np.uint32(entries[slot])] += counts[slot]


@kernel
def _copy_to_slots(entries: tuple[np.ndarray, ...], counts: tuple[np.ndarray, ...], slot_counts: np.ndarray) -> None:
    for slot in range(len(slot_counts)):
        for level in range(LEVELS):
            slot_counts[slot, level] = counts[level][np.uint32(entries[level][slot])]
