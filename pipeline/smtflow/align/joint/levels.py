"""The pairs of units that each slot of the pair table belongs to, and their counts."""

import numpy as np

from smtflow.align.joint.side import LEVELS, Side
from smtflow.align.models.interface import Rows
from smtflow.align.ttable.cooccurrence import distinct_pairs, find_slots
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.threads import ordered_map
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Sentences


class Levels:
    def __init__(self, pairs: Rows, source: Side, target: Side, threads: int | None) -> None:
        self._pairs, self._source, self._target, self._threads = pairs, source, target, threads
        self._rows, self._entries = zip(*ordered_map(self._pair_up, range(LEVELS), threads), strict=True)
        self._counts: list[np.ndarray] = []

    def update(self, counts: np.ndarray, evidence: np.ndarray) -> None:
        """Add up the slots' `counts` on each level, and write the sums to the slots' evidence."""

        def add_up(level: int) -> np.ndarray:
            sums = np.zeros(len(self._rows[level].words))
            _add_by_entry(self._entries[level], counts, sums)
            return sums.astype(np.float32)

        self._counts = list(ordered_map(add_up, range(LEVELS), self._threads))
        _spread(tuple(self._entries), tuple(self._counts), evidence)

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
            Rows(np.zeros(self._source.unit_count + 2, np.int64), np.zeros(0, np.int32)), np.zeros(0, np.float32)
        )

    def counts(self, least: float) -> PairValues:
        """All levels in one table. Each has its own range of rows, so their offsets simply add."""
        kept = [PairValues(*level).above(least) for level in zip(self._rows, self._counts, strict=True)]
        rows = Rows(
            np.sum([level.rows.offsets for level in kept], 0), np.concatenate([level.rows.words for level in kept])
        )
        return PairValues(rows, np.concatenate([level.values for level in kept]))

    def _pair_up(self, level: int) -> tuple[Rows, np.ndarray]:
        """A row of the pair table is like a sentence pair: one source unit, and all the target units that it meets."""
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
def _spread(entries: tuple[np.ndarray, ...], counts: tuple[np.ndarray, ...], evidence: np.ndarray) -> None:
    for slot in range(len(evidence)):
        for level in range(LEVELS):
            evidence[slot, level] = counts[level][np.uint32(entries[level][slot])]
