"""The ℓ0 prior and word similarity in the default aligner, which works with counts and not with probabilities.

Each direction's lexicon takes its M-step from the link counts. Its probabilities, times the given word's total, are
counts again, and the two directions' are averaged.
"""

import numpy as np

from smtflow.align.cells import SlotValues
from smtflow.align.lexicon import PlainLexicon
from smtflow.align.model import LexiconFactory
from smtflow.align.schedule import Entries
from smtflow.align.settings import DIRECTIONS, AlignSettings, Stage, oriented
from smtflow.align.table import PairTable


class Reestimation:
    def __init__(self, table: PairTable, settings: AlignSettings, lexicon: LexiconFactory | None) -> None:
        self._table, self._settings, self._is_smoothed = table, settings, lexicon is not None
        is_needed = self._is_smoothed or any(stage.l0 for stage in settings.stages)
        self._entries = {direction: Entries(table, direction) for direction in DIRECTIONS if is_needed}
        self._lexicons = {
            direction: lexicon(entries.rows, direction) if lexicon else PlainLexicon(entries.rows)
            for direction, entries in self._entries.items()
        }

    def __call__(self, counts: np.ndarray, stage: Stage, threads: int | None) -> np.ndarray:
        if not self._entries:
            return counts
        estimates = np.zeros_like(counts)
        for direction, entries in self._entries.items():
            lexicon, given = self._lexicons[direction], oriented(self._table.pairs(), direction)[1]
            without_null = SlotValues(counts, entries.zero_counts().null)
            lexicon.update(entries.by_entry(without_null), self._settings.prior(stage, direction), threads)
            estimates += entries.by_slot(lexicon.probabilities).pairs * np.bincount(given, counts)[given] / 2
        # Similarity moves counts to other words, but a pair's own links will still be taken out in full.
        return np.maximum(estimates, counts) if self._is_smoothed else estimates
