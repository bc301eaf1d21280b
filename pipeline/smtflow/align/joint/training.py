"""Training the default aligner.

Both directions run on each pair, and each counts the product of their posteriors, so there is one table of link counts
(Liang, Taskar and Klein 2006). Model 1 starts with a preference for the diagonal and then learns which relative
positions go together. The HMM keeps a milder form of that, has jumps that depend on the word they leave, and from its
second iteration has fertility too.
"""

import functools
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.joint import fertility
from smtflow.align.joint.agreement import Agreement, add_links, agree
from smtflow.align.joint.emissions import POSITION_BINS, Scoring, find_evidence, make_batches
from smtflow.align.joint.levels import Levels
from smtflow.align.joint.memory import LinkMemory
from smtflow.align.joint.model import NOTHING_LEFT_OUT, Inference, JointLinker, infer
from smtflow.align.joint.side import Side
from smtflow.align.joint.smoothing import CountSmoother
from smtflow.align.models.ibm1 import row_shares
from smtflow.align.models.interface import Batch, LexiconFactory
from smtflow.align.settings import AlignSettings, Stage
from smtflow.align.ttable.cooccurrence import Chunk, PairTable
from smtflow.core.progress import progress
from smtflow.core.threads import ordered_map

_DIAGONAL_SHARPNESS = 3.0
_POSITIONS_IN_HMM = 0.2  # the power of the position factors, most of whose work the jumps then do
_POOLED_LINKS = 100.0
_ASSUMED_LINKS = 50.0  # these decide only in a corpus of a few lines, which can't teach jumps
_LEAST_SAVED_COUNT = 1e-3


class _Expectation(NamedTuple):
    number: int
    chunk: Chunk
    agreement: Agreement
    directions: list[tuple[Batch, Inference]]
    """Empty for Model 1."""


def train_joint(
    table: PairTable, settings: AlignSettings, memory_mb: int, lexicon: LexiconFactory | None, threads: int | None
) -> tuple[JointLinker, dict[str, Any]]:
    """The aligner, and each direction's jumps for the report."""
    with closing(LinkMemory(memory_mb)) as memory:
        trainer = _Trainer(table, settings, memory, CountSmoother(table, lexicon) if lexicon else None, threads)
        for stage in settings.stages:
            with progress(f"training {stage.name}", stage.iterations * len(table.bitext.source)) as advance:
                for _ in range(stage.iterations):
                    trainer.iterate(stage, advance)
    return trainer.result()


class _Trainer:
    def __init__(
        self,
        table: PairTable,
        settings: AlignSettings,
        memory: LinkMemory,
        smoother: CountSmoother | None,
        threads: int | None,
    ) -> None:
        self._table, self._settings, self._threads = table, settings, threads
        self._memory, self._smoother = memory, smoother
        self._source, self._target = (Side.untrained(corpus, settings) for corpus in table.bitext)
        self._givens = self._target, self._source  # of the forward and of the reverse direction
        self._levels = Levels(table.by_source, self._source, self._target, threads)
        nothing = self._levels.no_counts()
        self._evidence = find_evidence(table.by_source, self._source.own_words(), self._target.own_words(), nothing)
        centres = (np.arange(POSITION_BINS) + 0.5) / POSITION_BINS
        diagonal = np.exp(-_DIAGONAL_SHARPNESS * np.abs(centres[:, None] - centres))
        self._positions = diagonal / diagonal.mean()
        self._has_counts = self._has_fertility = False

    def iterate(self, stage: Stage, advance: Callable[[int], None]) -> None:
        counts, positions = np.zeros(len(self._table)), np.zeros((2, POSITION_BINS, POSITION_BINS))
        fertilities = [np.zeros((len(side.units), fertility.COUNTED)) for side in self._givens]
        scoring = Scoring(
            self._source.own_words(), self._target.own_words(), self._evidence, self._factors(stage.model)
        )
        expect = functools.partial(self._expect, stage.model, scoring)
        for number, chunk, agreement, directions in ordered_map(expect, enumerate(self._table.chunks()), self._threads):
            self._memory.remember(number, agreement.links)
            add_links(chunk, agreement.links, counts)
            positions += agreement.positions
            for (batch, inference), given, sums in zip(directions, self._givens, fertilities, strict=False):
                given.hmm.collect(batch, inference.jumps)
                fertility.count_fertilities(batch.given.ids, inference.link_chances, sums)
            advance(len(chunk.slot_offsets) - 1)
        self._maximize(stage, counts, positions, fertilities)

    def result(self) -> tuple[JointLinker, dict[str, Any]]:
        linker = JointLinker(self._source, self._target, self._levels.counts(_LEAST_SAVED_COUNT), self._factors("hmm"))
        return linker, {"forward": self._target.hmm.diagnostics(), "reverse": self._source.hmm.diagnostics()}

    def _factors(self, model: str) -> np.ndarray:
        return (self._positions ** (_POSITIONS_IN_HMM if model == "hmm" else 1)).astype(np.float32)

    def _expect(self, model: str, scoring: Scoring, numbered: tuple[int, Chunk]) -> _Expectation:
        number, chunk = numbered
        own_links = self._memory.recall(number) if self._has_counts else NOTHING_LEFT_OUT
        forward, reverse = make_batches(chunk, scoring, own_links)
        if model == "ibm1":
            across, down = (row_shares(batch, self._settings.hmm.null_probability) for batch in (forward, reverse))
            return _Expectation(number, chunk, agree(forward, across, reverse, down), [])
        by_source = infer(forward, self._target, scoring.target, self._has_fertility, count_jumps=True)
        by_target = infer(reverse, self._source, scoring.source, self._has_fertility, count_jumps=True)
        agreement = agree(forward, by_source.posteriors, reverse, by_target.posteriors)
        return _Expectation(number, chunk, agreement, [(forward, by_source), (reverse, by_target)])

    def _maximize(self, stage: Stage, counts: np.ndarray, positions: np.ndarray, fertilities: list[np.ndarray]) -> None:
        source_links, target_links = self._levels.links_by_word(counts)
        self._levels.update(
            self._smoother.smoothed(counts, self._threads) if self._smoother else counts, self._evidence
        )
        for given, linked, sums in zip(self._givens, (target_links, source_links), fertilities, strict=True):
            given.update(linked, fertility.estimate_weights(sums))
            if stage.model == "hmm":
                given.hmm.assume_order(_ASSUMED_LINKS)
                given.hmm.maximize()
        found, by_chance = positions
        expected = by_chance * found.sum() / max(by_chance.sum(), 1)
        self._positions = (found + _POOLED_LINKS) / (expected + _POOLED_LINKS)
        self._has_counts, self._has_fertility = True, stage.model == "hmm"
