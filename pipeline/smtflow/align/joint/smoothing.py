"""Word similarity in the default aligner, which works with counts and not with probabilities.

Each direction's lexicon takes its M-step from the link counts. Its probabilities, times the given word's total, are
counts again, and the two directions' are averaged.
"""

import numpy as np

from smtflow.align.models.em import Entries
from smtflow.align.models.interface import LexiconFactory
from smtflow.align.settings import DIRECTIONS, oriented
from smtflow.align.ttable.cells import SlotValues
from smtflow.align.ttable.cooccurrence import PairTable


class CountSmoother:
    def __init__(self, table: PairTable, lexicon: LexiconFactory) -> None:
        self._table = table
        self._entries = {direction: Entries(table, direction) for direction in DIRECTIONS}
        self._lexicons = {direction: lexicon(entries.rows, direction) for direction, entries in self._entries.items()}

    def smoothed(self, counts: np.ndarray, threads: int | None) -> np.ndarray:
        estimates = np.zeros_like(counts)
        for direction, entries in self._entries.items():
            lexicon, given = self._lexicons[direction], oriented(self._table.pairs(), direction)[1]
            lexicon.update(entries.by_entry(SlotValues(counts, entries.zero_counts().null)), None, threads)
            estimates += entries.by_slot(lexicon.probabilities).pairs * np.bincount(given, counts)[given] / 2
        # No count may fall, since a pair's own links will still be taken out in full.
        return np.maximum(estimates, counts)
