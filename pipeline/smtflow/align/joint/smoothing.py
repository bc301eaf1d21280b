"""Word similarity in the default aligner, which works with counts and not with probabilities.

Each direction's smoothed translation table takes its M-step from the link counts. Its probabilities, times the given
word's total, are counts again, and those of the two directions are averaged.
"""

import numpy as np

from smtflow.align.models.em import TableLayout
from smtflow.align.models.interface import TranslationTableFactory
from smtflow.align.settings import DIRECTIONS, oriented
from smtflow.align.ttable.cells import SlotValues
from smtflow.align.ttable.cooccurrence import CooccurrenceTable


class CountSmoother:
    def __init__(self, table: CooccurrenceTable, make_ttable: TranslationTableFactory) -> None:
        self._table = table
        self._layouts = {direction: TableLayout(table, direction) for direction in DIRECTIONS}
        self._ttables = {direction: make_ttable(layout.rows, direction) for direction, layout in self._layouts.items()}

    def smoothed(self, counts: np.ndarray, threads: int | None) -> np.ndarray:
        estimates = np.zeros_like(counts)
        for direction, layout in self._layouts.items():
            ttable, given = self._ttables[direction], oriented(self._table.pairs(), direction)[1]
            ttable.update(layout.by_entry(SlotValues(counts, layout.zero_counts().null)), None, threads)
            estimates += layout.by_slot(ttable.probabilities).pairs * np.bincount(given, counts)[given] / 2
        # No count may fall, since leave-one-out will still subtract a pair's own links in full.
        return np.maximum(estimates, counts)
