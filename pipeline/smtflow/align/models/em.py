"""Training one direction by EM through a schedule of models, as GIZA++ does."""

from collections.abc import Callable
from typing import Any

import numpy as np

from smtflow.align.models.hmm import HmmModel
from smtflow.align.models.ibm12 import Model1, Model2
from smtflow.align.models.ibm34 import Model3, Model4
from smtflow.align.models.interface import (
    MIN_PROBABILITY,
    AlignmentBatch,
    AlignmentModel,
    TranslationTable,
    WordProperties,
)
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.ttable.cells import SlotValues, add_posteriors, make_batch
from smtflow.align.ttable.cooccurrence import BitextChunk, CooccurrenceTable
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.core.progress import progress
from smtflow.core.resources import chunk_ranges, ordered_map

_SAME_ORDER = np.zeros(0, np.int32)
_ENTRIES_A_COPY = 1 << 18  # NumPy widens indices to eight bytes first

MODELS: dict[str, Callable[[WordProperties, AlignSettings, AlignmentModel | None], AlignmentModel]] = {
    "ibm1": Model1,
    "ibm2": Model2,
    "hmm": HmmModel,
    "ibm3": Model3,
    "ibm4": Model4,
}


def build_models(words: WordProperties, settings: AlignSettings) -> list[AlignmentModel]:
    """An untrained model for each stage. Consecutive stages of one model, with and without the prior, share it."""
    models: list[AlignmentModel] = []
    previous, previous_name = None, ""
    for stage in settings.stages:
        if previous is None or stage.model != previous_name:
            previous, previous_name = MODELS[stage.model](words, settings, previous), stage.model
        models.append(previous)
    return models


class TableLayout:
    """The entries of one direction's translation table, and conversion between their order and that of the slots.

    Entries are sorted by given word, for the M-step. Slots are sorted by source word, in both directions.
    """

    def __init__(self, cooccurrences: CooccurrenceTable, direction: Direction) -> None:
        if direction == "forward":
            (pairs, self._slots), generated_words = cooccurrences.by_target(), cooccurrences.source_words
        else:
            pairs, self._slots, generated_words = cooccurrences.by_source, _SAME_ORDER, cooccurrences.target_words
        self._pairs = len(cooccurrences)
        offsets = np.append(pairs.offsets, self._pairs + generated_words)
        self.rows = SparseRows(offsets, np.concatenate([pairs.words, np.arange(generated_words, dtype=np.int32)]))

    def by_slot(self, probabilities: np.ndarray) -> SlotValues:
        """The probabilities of the entries in slot order, floored for the E-step."""
        values = probabilities.astype(np.float32)
        for first, end in chunk_ranges(len(self._slots), _ENTRIES_A_COPY):
            values[self._slots[first:end]] = probabilities[first:end]
        return self.split(np.maximum(values, MIN_PROBABILITY, out=values))

    def split(self, values: np.ndarray) -> SlotValues:
        return SlotValues(values[: self._pairs], values[self._pairs :])

    def by_entry(self, values: np.ndarray) -> np.ndarray:
        """Values of the slots, and then of NULL, in entry order."""
        reordered = values.copy() if len(self._slots) else values
        for first, end in chunk_ranges(len(self._slots), _ENTRIES_A_COPY):
            reordered[first:end] = values[self._slots[first:end]]
        return reordered


def train_direction(
    cooccurrences: CooccurrenceTable,
    layout: TableLayout,
    direction: Direction,
    ttable: TranslationTable,
    models: list[AlignmentModel],
    settings: AlignSettings,
    threads: int | None,
) -> None:
    """Run the whole schedule. `ttable` and `models`, one for each stage, are trained in place."""
    for stage, model in zip(settings.stages, models, strict=True):
        pairs_to_visit = stage.iterations * len(cooccurrences.bitext.source)
        with progress(f"training {stage.name}, {direction}", pairs_to_visit) as advance:
            for _ in range(stage.iterations):
                counts = np.zeros(len(layout.rows.words))
                probabilities = layout.by_slot(ttable.probabilities)
                _expect(cooccurrences, direction, probabilities, model, layout.split(counts), threads, advance)
                del probabilities
                ttable.update(layout.by_entry(counts), settings.prior(stage, direction), threads)
                model.maximize()


def _expect(
    cooccurrences: CooccurrenceTable,
    direction: Direction,
    probabilities: SlotValues,
    model: AlignmentModel,
    counts: SlotValues,
    threads: int | None,
    advance: Callable[[int], None],
) -> None:
    """One E-step over the bitext. Adds to `counts` and to the model's own totals."""

    def expect(chunk: BitextChunk) -> tuple[BitextChunk, AlignmentBatch, np.ndarray, Any]:
        batch = make_batch(chunk, direction, probabilities)
        return chunk, batch, *model.expect(batch)

    for chunk, batch, posteriors, model_counts in ordered_map(expect, cooccurrences.chunks(), threads):
        add_posteriors(batch, chunk, direction == "forward", posteriors, counts)
        model.collect(batch, model_counts)
        advance(len(chunk.slot_offsets) - 1)
