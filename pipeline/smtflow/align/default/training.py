"""EM training of the default aligner's two HMMs.

Both directions run on each sentence pair and count the product of their posteriors, so there is one table of link
counts (see `link_counts`). Model 1 starts with a preference for the diagonal, and then learns which relative positions
go together. The HMM keeps a milder form of that preference. Its jumps depend on the word that they leave, and from its
second iteration it has fertility too.

The first iterations spread each word's links thinly over its whole sentence, so on a large corpus they see only a
sample. After them posteriors are sharp, and the few cells with a real share of a link are all that is counted.
Jumps have few parameters, so a larger sample is enough for them in every iteration.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.default import fertility
from smtflow.align.default.blocks import BlockRange, PreviousLinks, block_ranges, read_block
from smtflow.align.default.dictionary import BilingualDictionary
from smtflow.align.default.emissions import LINK_SCALE, NO_PREVIOUS_LINKS, POSITION_BINS, EmissionModel, make_batches
from smtflow.align.default.link_counts import Agreement, LinkCounter, agree, counts_by_unit, link_counts, links_by_word
from smtflow.align.default.model import HmmPair, TextWords, apply_similarities, run_hmm
from smtflow.align.default.side import LanguageSide
from smtflow.align.encoder.similarity import NOTHING_ENCODED
from smtflow.align.method import TrainingTask
from smtflow.align.models.forward_backward import Jumps, zero_counts
from smtflow.align.models.ibm12 import model1_posteriors
from smtflow.align.settings import Stage
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.align.ttable.translation_table import PairValues, Triples
from smtflow.core.progress import progress
from smtflow.core.resources import ordered_map
from smtflow.text.corpus import slice_sentences

_DIAGONAL_SHARPNESS = 3.0
_POSITION_EXPONENT_IN_HMM = 0.2  # the jumps then do most of the work of the position factors
_POSITION_PRIOR_LINKS = 100.0  # added to each bin of relative position
_MONOTONE_PRIOR_LINKS = 50.0  # these decide only in a corpus of a few lines, which can't teach jumps
_LEAST_SAVED_COUNT = 1e-3
_START_CELLS = 1 << 22
_JUMP_CELLS = 1 << 25


class _DirectionCounts(NamedTuple):
    """What one direction's HMM counts in a block, besides links."""

    jumps: Jumps | None
    """None outside the sample that jumps are learnt from."""
    fertilities: list[np.ndarray]
    """Each chunk's `fertility_statistics`."""


class _BlockCounts(NamedTuple):
    links: Triples
    positions: np.ndarray
    """See `Agreement.positions`."""
    directions: list[_DirectionCounts]
    """Empty for Model 1."""


class AgreementTrainer:
    """Close it when training is over, which deletes its scratch file."""

    def __init__(self, task: TrainingTask, dictionary: BilingualDictionary | None) -> None:
        self.similarities = NOTHING_ENCODED
        """The encoder's, for the iterations to come."""
        self.known_links = np.zeros(0, np.float32)
        """Labels of the first cells of the corpus, which the iterations to come count in place of the posteriors."""
        self._bitext, self._settings, self._threads = task.bitext, task.settings, task.threads
        self._dictionary, self._blocks = dictionary, block_ranges(task.bitext)
        self._dictionary_keys = dictionary and dictionary.keys_of(*(side.vocabulary.words for side in task.bitext))
        self._previous = PreviousLinks(task.memory_mb // 3, task.spill_folder)
        self._share = task.similarity.count_sharer(task.bitext) if task.similarity else None
        self._lexicon: PairValues | None = None
        self._source, self._target = (LanguageSide.untrained(corpus, task.settings) for corpus in task.bitext)
        self._givens = self._target, self._source  # of the forward and of the reverse direction
        self._counts = PairValues.empty(self._source.unit_count + 1)
        centres = (np.arange(POSITION_BINS) + 0.5) / POSITION_BINS
        diagonal = np.exp(-_DIAGONAL_SHARPNESS * np.abs(centres[:, None] - centres))
        self._positions = diagonal / diagonal.mean()
        self._has_fertility = False

    def run(self, stage: Stage, description: str = "") -> None:
        passes = [self._blocks] * stage.iterations
        if stage.model == "ibm1":
            passes = [self._sample(_START_CELLS)] * stage.iterations
        elif not self._has_fertility and self._sample(_START_CELLS) != self._blocks:
            passes.insert(0, self._sample(_START_CELLS))  # so that no pass over all of it starts from uniform jumps
        total = sum(block.end_pair - block.first_pair for blocks in passes for block in blocks)
        with progress(f"training {stage.name} {description}".strip(), total) as advance:
            for blocks in passes:
                self._iterate(stage, blocks, advance)

    def model(self) -> HmmPair:
        """The model so far. It shares arrays with the trainer, so it is valid only until the next `run`."""
        return self._model_for("hmm")._replace(counts=self._counts.above(_LEAST_SAVED_COUNT))

    def diagnostics(self) -> dict[str, Any]:
        return {"forward": self._target.hmm.diagnostics(), "reverse": self._source.hmm.diagnostics()}

    def close(self) -> None:
        self._previous.close()

    def _sample(self, cells: int) -> list[BlockRange]:
        """Blocks of about so many cells from all over the corpus, or all of a small one."""
        step = max(1, round(self._blocks[-1].end_cell / cells)) if self._blocks else 1
        return self._blocks[step // 2 :: step]

    def _model_for(self, name: str) -> HmmPair:
        positions = (self._positions ** (_POSITION_EXPONENT_IN_HMM if name == "hmm" else 1)).astype(np.float32)
        return HmmPair(self._source, self._target, self._counts, positions, self._dictionary, self._lexicon)

    def _iterate(self, stage: Stage, blocks: list[BlockRange], advance: Callable[[int], None]) -> None:
        counter = LinkCounter(len(self._source.units), len(self._target.units))
        positions = np.zeros((2, POSITION_BINS, POSITION_BINS))
        fertilities = [np.zeros((len(side.units), fertility.COUNTED)) for side in self._givens]
        words = TextWords((self._source.own_words(), self._target.own_words()), self._dictionary_keys)
        for_jumps = set(self._sample(_JUMP_CELLS) if blocks == self._blocks else blocks)
        expect = functools.partial(self._expect_block, stage, self._model_for(stage.model), words, for_jumps)
        for block, counts in zip(blocks, ordered_map(expect, blocks, self._threads), strict=True):
            counter.add(counts.links)
            positions += counts.positions
            given_sides = zip(counts.directions, self._givens, self._bitext[::-1], fertilities, strict=False)
            for direction, given, corpus, sums in given_sides:
                if direction.jumps is not None:
                    given.hmm.add_counts(direction.jumps)
                ids = slice_sentences(corpus.sentences, block.first_pair, block.end_pair).ids
                fertility.count_fertilities(ids, np.hstack(direction.fertilities), sums)
            advance(block.end_pair - block.first_pair)
        self._maximize(stage, counter.total(), positions, fertilities)

    def _expect_block(
        self, stage: Stage, joint: HmmPair, words: TextWords, for_jumps: set[BlockRange], where: BlockRange
    ) -> _BlockCounts:
        block = read_block(self._bitext, where)
        model, cells = joint.emission_model(block.word_pairs, words), where.end_cell - where.first_cell
        previous, links = self._previous.take(where.first_pair, cells), np.empty(cells, np.uint16)
        directions = [
            _DirectionCounts(zero_counts(given.hmm.transitions) if where in for_jumps else None, [])
            for given in (self._givens if stage.model == "hmm" else ())
        ]
        positions, start = np.zeros((2, POSITION_BINS, POSITION_BINS)), 0
        for first_pair, chunk in block.chunks:
            own = slice(start, start := start + len(chunk.slots))
            own_links = NO_PREVIOUS_LINKS if previous is None else previous[own]
            agreement = self._expect_chunk(stage, model, first_pair, chunk, own_links, directions)
            links[own] = agreement.links
            positions += agreement.positions
        known = self.known_links[where.first_cell : where.end_cell]
        links[: len(known)] = np.where(known % 1 == 0, known * LINK_SCALE, links[: len(known)])
        self._previous.put(where.first_pair, links)
        return _BlockCounts(link_counts(block, links), positions, directions)

    def _expect_chunk(
        self,
        stage: Stage,
        model: EmissionModel,
        first_pair: int,
        chunk: BitextChunk,
        own_links: np.ndarray,
        directions: list[_DirectionCounts],
    ) -> Agreement:
        """Adds to `directions`."""
        batches = make_batches(chunk, model, own_links)
        apply_similarities(*batches, self.similarities.of_chunk(first_pair, chunk))
        if stage.model == "ibm1":
            posteriors = [model1_posteriors(batch, self._settings.hmm.null_probability) for batch in batches]
        else:
            posteriors = []
            for batch, given, words, counts in zip(batches, self._givens, model[1::-1], directions, strict=True):
                inferred = run_hmm(batch, given, words, self._has_fertility, counts.jumps)
                counts.fertilities.append(inferred.fertilities)
                posteriors.append(inferred.posteriors)
        return agree(batches[0], posteriors[0], batches[1], posteriors[1])

    def _maximize(self, stage: Stage, links: PairValues, positions: np.ndarray, fertilities: list[np.ndarray]) -> None:
        source_links, target_links = links_by_word(links, len(self._target.units))
        links, borrowed = self._share(links, (source_links, target_links)) if self._share else (links, None)
        self._lexicon = None if borrowed is None else links.above(_LEAST_SAVED_COUNT)
        self._counts = counts_by_unit(links, borrowed, self._source, self._target, self._threads)
        for given, linked, sums in zip(self._givens, (target_links, source_links), fertilities, strict=True):
            given.update(linked, fertility.estimate_weights(sums))
            if stage.model == "hmm":
                given.hmm.add_monotone_counts(_MONOTONE_PRIOR_LINKS)
                given.hmm.maximize()
        found, by_chance = positions
        expected = by_chance * found.sum() / max(by_chance.sum(), 1)
        self._positions = (found + _POSITION_PRIOR_LINKS) / (expected + _POSITION_PRIOR_LINKS)
        self._has_fertility = stage.model == "hmm"
