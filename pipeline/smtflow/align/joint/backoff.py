"""Link counts on each back-off level, summed from the link counts of the word pairs."""

import numpy as np

from smtflow.align.joint.side import LEVELS, LanguageSide
from smtflow.align.ttable.sparse_rows import SparseRows, row_of_entries
from smtflow.align.ttable.translation_table import PairValues, Triples, summed
from smtflow.core.threads import ordered_map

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
        self._parts = [Triples(*map(np.concatenate, zip(*self._parts, strict=True)))]
        return summed(self._parts[0], *self._shape)


def links_by_word(counts: PairValues, target_words: int) -> tuple[np.ndarray, np.ndarray]:
    """The expected links of each source word and of each target word."""
    by_source = np.bincount(row_of_entries(counts.rows), counts.values, len(counts.rows.offsets) - 1)
    return by_source.astype(np.float32), np.bincount(counts.rows.words, counts.values, target_words).astype(np.float32)


def counts_by_unit(counts: PairValues, source: LanguageSide, target: LanguageSide, threads: int | None) -> PairValues:
    """`JointModel.counts`, from the counts of word pairs."""
    words = counts.triples()

    def of_level(level: int) -> PairValues:
        units = Triples(source.units[:, level][words.rows], target.units[:, level][words.columns], words.values)
        return summed(units, source.unit_count + 1, target.unit_count)

    levels = list(ordered_map(of_level, range(LEVELS), threads))
    # Each level has rows of its own, after those of the level before, so their offsets add.
    offsets = np.sum([level.rows.offsets for level in levels], 0)
    columns = np.concatenate([level.rows.words for level in levels])
    return PairValues(SparseRows(offsets, columns), np.concatenate([level.values for level in levels]))
