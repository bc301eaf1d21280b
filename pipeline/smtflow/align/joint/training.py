"""EM training of the default aligner's two HMMs.

Both directions run on each sentence pair and count the product of their posteriors, so there is one table of link
counts (see `agreement`). Model 1 starts with a preference for the diagonal, and then learns which relative positions
go together. The HMM keeps a milder form of that preference. Its jumps depend on the word that they leave, and from its
second iteration it has fertility too.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.encoder.similarity import NOTHING_ENCODED
from smtflow.align.joint import fertility
from smtflow.align.joint.agreement import Agreement, add_links, agree
from smtflow.align.joint.backoff import BackoffCounts
from smtflow.align.joint.dictionary import BilingualDictionary
from smtflow.align.joint.emissions import (
    BONUS,
    LINK_SCALE,
    NO_PREVIOUS_LINKS,
    POSITION_BINS,
    EmissionModel,
    look_up_slots,
    make_batches,
)
from smtflow.align.joint.memory import PreviousLinks
from smtflow.align.joint.model import DirectionPosteriors, JointModel, apply_similarities, numbered_chunks, run_hmm
from smtflow.align.joint.side import LanguageSide
from smtflow.align.joint.smoothing import CountSmoother
from smtflow.align.method import TrainingTask
from smtflow.align.models.ibm1 import model1_posteriors
from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.settings import Stage
from smtflow.align.ttable.cooccurrence import BitextChunk, CooccurrenceTable
from smtflow.core.progress import progress
from smtflow.core.ragged import offsets_of
from smtflow.core.threads import ordered_map

_DIAGONAL_SHARPNESS = 3.0
_POSITION_EXPONENT_IN_HMM = 0.2  # the jumps then do most of the work of the position factors
_POSITION_PRIOR_LINKS = 100.0  # added to each bin of relative position
_MONOTONE_PRIOR_LINKS = 50.0  # these decide only in a corpus of a few lines, which can't teach jumps
_LEAST_SAVED_COUNT = 1e-3


class _ChunkCounts(NamedTuple):
    first_pair: int
    chunk: BitextChunk
    agreement: Agreement
    directions: list[tuple[AlignmentBatch, DirectionPosteriors]]
    """Empty for Model 1."""


class JointTrainer:
    """Close it when training is over, which deletes its scratch file."""

    def __init__(self, task: TrainingTask, dictionary: BilingualDictionary | None) -> None:
        self.similarities = NOTHING_ENCODED
        """The encoder's, for the iterations to come."""
        self.known_links = np.zeros(0, np.float32)
        """Labels of the first cells of the corpus, which the iterations to come count in place of the posteriors."""
        self._settings, self._threads, self._dictionary = task.settings, task.threads, dictionary
        # A cell's slot takes twice the memory of its previous posterior.
        self._table = table = CooccurrenceTable(task.bitext, task.memory_mb * 2 // 3)
        self._previous = PreviousLinks(task.memory_mb // 3)
        self._smoother = CountSmoother(table, task.make_ttable) if task.make_ttable else None
        self._source, self._target = (LanguageSide.untrained(corpus, task.settings) for corpus in task.bitext)
        self._givens = self._target, self._source  # of the forward and of the reverse direction
        self._backoff = BackoffCounts(table.by_source, self._source, self._target, task.threads)
        words = self._source.own_words(), self._target.own_words()
        self._slot_counts = look_up_slots(table.by_source, *words, self._backoff.no_counts())
        if dictionary is not None:
            spellings = (corpus.vocabulary.words for corpus in task.bitext)
            self._slot_counts[:, BONUS] *= dictionary.factors(table.by_source, *spellings)
        self._cell_offsets = offsets_of(task.bitext.source.lengths * task.bitext.target.lengths)
        centres = (np.arange(POSITION_BINS) + 0.5) / POSITION_BINS
        diagonal = np.exp(-_DIAGONAL_SHARPNESS * np.abs(centres[:, None] - centres))
        self._positions = diagonal / diagonal.mean()
        self._has_counts = self._has_fertility = False

    def run(self, stage: Stage, description: str = "") -> None:
        total = stage.iterations * len(self._table.bitext.source)
        with progress(f"training {stage.name} {description}".strip(), total) as advance:
            for _ in range(stage.iterations):
                self._iterate(stage, advance)

    def model(self) -> JointModel:
        """The model so far. It shares arrays with the trainer, so it is valid only until the next `run`."""
        counts = self._backoff.counts(_LEAST_SAVED_COUNT)
        return JointModel(self._source, self._target, counts, self._position_factors("hmm"), self._dictionary)

    def diagnostics(self) -> dict[str, Any]:
        return {"forward": self._target.hmm.diagnostics(), "reverse": self._source.hmm.diagnostics()}

    def close(self) -> None:
        self._previous.close()

    def _iterate(self, stage: Stage, advance: Callable[[int], None]) -> None:
        counts, positions = np.zeros(len(self._table)), np.zeros((2, POSITION_BINS, POSITION_BINS))
        fertilities = [np.zeros((len(side.units), fertility.COUNTED)) for side in self._givens]
        words = self._source.own_words(), self._target.own_words()
        model = EmissionModel(*words, self._slot_counts, self._position_factors(stage.model))
        expect = functools.partial(self._expect, stage, model)
        for first_pair, chunk, agreement, directions in ordered_map(
            expect, numbered_chunks(self._table), self._threads
        ):
            known = self.known_links[self._cell_offsets[first_pair] :][: len(chunk.slots)]
            agreement.links[: len(known)] = np.where(known % 1 == 0, known * LINK_SCALE, agreement.links[: len(known)])
            self._previous.put(first_pair, agreement.links)
            add_links(chunk, agreement.links, counts)
            positions += agreement.positions
            for (batch, direction), given, sums in zip(directions, self._givens, fertilities, strict=False):
                given.hmm.collect(batch, direction.jumps)
                fertility.count_fertilities(batch.given.ids, direction.fertilities, sums)
            advance(len(chunk.slot_offsets) - 1)
        self._maximize(stage, counts, positions, fertilities)

    def _position_factors(self, model: str) -> np.ndarray:
        return (self._positions ** (_POSITION_EXPONENT_IN_HMM if model == "hmm" else 1)).astype(np.float32)

    def _expect(self, stage: Stage, model: EmissionModel, numbered: tuple[int, BitextChunk]) -> _ChunkCounts:
        first_pair, chunk = numbered
        own_links = self._previous.get(first_pair) if self._has_counts else NO_PREVIOUS_LINKS
        forward, reverse = make_batches(chunk, model, own_links)
        apply_similarities(forward, reverse, self.similarities.of_chunk(first_pair, chunk))
        if stage.model == "ibm1":
            across, down = (model1_posteriors(each, self._settings.hmm.null_probability) for each in (forward, reverse))
            return _ChunkCounts(first_pair, chunk, agree(forward, across, reverse, down), [])
        by_source = run_hmm(forward, self._target, model.target, self._has_fertility, count_jumps=True)
        by_target = run_hmm(reverse, self._source, model.source, self._has_fertility, count_jumps=True)
        agreement = agree(forward, by_source.posteriors, reverse, by_target.posteriors)
        return _ChunkCounts(first_pair, chunk, agreement, [(forward, by_source), (reverse, by_target)])

    def _maximize(self, stage: Stage, counts: np.ndarray, positions: np.ndarray, fertilities: list[np.ndarray]) -> None:
        source_links, target_links = self._backoff.links_by_word(counts)
        smoothed = self._smoother.smoothed(counts, self._threads) if self._smoother else counts
        self._backoff.update(smoothed, self._slot_counts)
        for given, linked, sums in zip(self._givens, (target_links, source_links), fertilities, strict=True):
            given.update(linked, fertility.estimate_weights(sums))
            if stage.model == "hmm":
                given.hmm.add_monotone_counts(_MONOTONE_PRIOR_LINKS)
                given.hmm.maximize()
        found, by_chance = positions
        expected = by_chance * found.sum() / max(by_chance.sum(), 1)
        self._positions = (found + _POSITION_PRIOR_LINKS) / (expected + _POSITION_PRIOR_LINKS)
        self._has_counts, self._has_fertility = True, stage.model == "hmm"
