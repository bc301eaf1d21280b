"""Word similarity in the default aligner, which works with counts and not with probabilities.

Each direction's smoothed translation table takes its M-step from the link counts. Its probabilities, times the given
word's total, are counts again, and those of the two directions are averaged. Similar words give counts to pairs that
were never linked, so this needs the table of all co-occurring pairs, which the default aligner otherwise does without.
"""

import numpy as np

from smtflow.align.models.em import TableLayout
from smtflow.align.models.interface import TranslationTableFactory
from smtflow.align.settings import DIRECTIONS, oriented
from smtflow.align.ttable.cooccurrence import CooccurrenceTable
from smtflow.align.ttable.translation_table import PairValues
from smtflow.text.corpus import Bitext


class CountSmoother:
    def __init__(self, bitext: Bitext, make_ttable: TranslationTableFactory) -> None:
        self._table = table = CooccurrenceTable(bitext)
        self._layouts = {direction: TableLayout(table, direction) for direction in DIRECTIONS}
        self._ttables = {direction: make_ttable(layout.rows, direction) for direction, layout in self._layouts.items()}

    def smoothed(self, links: PairValues, threads: int | None) -> PairValues:
        """Both tables are by source word and target word."""
        counts = links.of(*self._table.pairs()).astype(np.float64)
        estimates = np.zeros_like(counts)
        for direction, layout in self._layouts.items():
            ttable, given = self._ttables[direction], oriented(self._table.pairs(), direction)[1]
            with_null = np.pad(counts, (0, len(layout.rows.words) - len(counts)))
            ttable.update(layout.by_entry(with_null), None, threads)
            estimates += layout.by_slot(ttable.probabilities).pairs * np.bincount(given, counts)[given] / 2
        # No count may fall, since leave-one-out will still subtract a pair's own links in full.
        return PairValues(self._table.by_source, np.maximum(estimates, counts).astype(np.float32))
