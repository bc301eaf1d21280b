"""Training one direction by EM through a schedule of models, as GIZA++ does."""

from collections.abc import Callable
from typing import Any

import numpy as np

from smtflow.align.models.hmm import HmmModel
from smtflow.align.models.ibm1 import Model1
from smtflow.align.models.ibm2 import Model2
from smtflow.align.models.ibm34 import Model3, Model4
from smtflow.align.models.interface import MIN_PROBABILITY, Batch, Lexicon, Model, Rows, Sides
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.ttable.cells import SlotValues, add_posteriors, make_batch
from smtflow.align.ttable.cooccurrence import Chunk, PairTable
from smtflow.core.progress import progress
from smtflow.core.threads import ordered_map

MODELS: dict[str, Callable[[Sides, AlignSettings, Model | None], Model]] = {
    "ibm1": Model1,
    "ibm2": Model2,
    "hmm": HmmModel,
    "ibm3": Model3,
    "ibm4": Model4,
}


def build_models(sides: Sides, settings: AlignSettings) -> list[Model]:
    """An untrained model for each stage. Consecutive stages of one model, with and without the prior, share it."""
    models: list[Model] = []
    previous, previous_name = None, ""
    for stage in settings.stages:
        if previous is None or stage.model != previous_name:
            previous, previous_name = MODELS[stage.model](sides, settings, previous), stage.model
        models.append(previous)
    return models


class Entries:
    """The entries of one direction's translation table, and the way between their order and that of the slots."""

    def __init__(self, table: PairTable, direction: Direction) -> None:
        self._slots: np.ndarray | slice
        if direction == "forward":
            pairs, slots = table.by_target()
            self._slots, generated_words = slots.astype(np.intp), table.source_words
        else:
            pairs, self._slots, generated_words = table.by_source, slice(None), table.target_words
        self._pairs = len(table)
        offsets = np.append(pairs.offsets, self._pairs + generated_words)
        self.rows = Rows(offsets, np.concatenate([pairs.words, np.arange(generated_words, dtype=np.int32)]))

    def by_slot(self, probabilities: np.ndarray) -> SlotValues:
        floored = np.maximum(probabilities, MIN_PROBABILITY, dtype=np.float32)
        pairs = np.empty(self._pairs, np.float32)
        pairs[self._slots] = floored[: self._pairs]
        return SlotValues(pairs, floored[self._pairs :])

    def zero_counts(self) -> SlotValues:
        return SlotValues(np.zeros(self._pairs), np.zeros(len(self.rows.words) - self._pairs))

    def by_entry(self, values: SlotValues) -> np.ndarray:
        return np.concatenate([values.pairs[self._slots], values.null])


def train_direction(
    table: PairTable,
    entries: Entries,
    direction: Direction,
    lexicon: Lexicon,
    models: list[Model],
    settings: AlignSettings,
    threads: int | None,
) -> None:
    for stage, model in zip(settings.stages, models, strict=True):
        with progress(f"training {stage.name}, {direction}", stage.iterations * len(table.bitext.source)) as advance:
            for _ in range(stage.iterations):
                counts = entries.zero_counts()
                _expect(table, direction, entries.by_slot(lexicon.probabilities), model, counts, threads, advance)
                lexicon.update(entries.by_entry(counts), settings.prior(stage, direction), threads)
                model.maximize()


def _expect(
    table: PairTable,
    direction: Direction,
    probabilities: SlotValues,
    model: Model,
    counts: SlotValues,
    threads: int | None,
    advance: Callable[[int], None],
) -> None:
    def expect(chunk: Chunk) -> tuple[Chunk, Batch, np.ndarray, Any]:
        batch = make_batch(chunk, direction, probabilities)
        return chunk, batch, *model.expect(batch)

    for chunk, batch, posteriors, model_counts in ordered_map(expect, table.chunks(), threads):
        add_posteriors(batch, chunk, direction == "forward", posteriors, counts)
        model.collect(batch, model_counts)
        advance(len(chunk.slot_offsets) - 1)
