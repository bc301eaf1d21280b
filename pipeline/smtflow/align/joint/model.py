"""The default aligner's parameters, and aligning with them."""

import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from smtflow.align.joint import fertility
from smtflow.align.joint.agreement import likely_links
from smtflow.align.joint.emissions import POSITION_BINS, Scoring, find_evidence, make_batches
from smtflow.align.joint.side import Side, Words
from smtflow.align.links import Links
from smtflow.align.method import Alignment, links_of_columns
from smtflow.align.models.forward_backward import Jumps, forward_backward
from smtflow.align.models.ibm1 import best_columns
from smtflow.align.models.interface import Batch, Rows
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.symmetrize import symmetrize
from smtflow.align.ttable.cooccurrence import Chunk, PairTable
from smtflow.align.ttable.sparse_rows import row_of_entries, transposed
from smtflow.align.ttable.translation_table import PairValues, stored_array
from smtflow.core.storage import Stored
from smtflow.core.threads import ordered_map
from smtflow.text.corpus import Sentences
from smtflow.text.vocabulary import Vocabulary

NOTHING_LEFT_OUT = np.zeros(0, np.uint16)


class Inference(NamedTuple):
    """What one direction makes of a batch."""

    posteriors: np.ndarray
    link_chances: np.ndarray
    jumps: Jumps
    scores: np.ndarray
    """Each pair's log likelihood ratio under the HMM alone."""


def infer(batch: Batch, given: Side, words: Words, with_fertility: bool, count_jumps: bool) -> Inference:
    chain = given.hmm.chain._replace(contexts=words.jump_contexts)
    posteriors, jumps, scores = forward_backward(batch, chain, count_jumps and not with_fertility)
    chances = fertility.link_chances(batch, posteriors)
    if with_fertility:
        fertility.reweigh(batch, posteriors, chances, words.fertility)
        posteriors, jumps, _ = forward_backward(batch, chain, count_jumps)
    return Inference(posteriors, chances, jumps, scores)


class JointLinker:
    def __init__(self, source: Side, target: Side, counts: PairValues, positions: np.ndarray) -> None:
        """`counts` are expected links by source and target unit, with an empty row for the unseen one."""
        self._source, self._target, self._counts, self._positions = source, target, counts, positions

    def link(
        self,
        tables: Iterable[PairTable],
        vocabularies: tuple[Vocabulary, Vocabulary],
        settings: AlignSettings,
        threads: int | None,
    ) -> Iterator[Alignment]:
        source, target = self._source.words_of(vocabularies[0].words), self._target.words_of(vocabularies[1].words)
        for table in tables:
            evidence = find_evidence(table.by_source, source, target, self._counts)
            scoring = Scoring(source, target, evidence, self._positions)
            yield from ordered_map(functools.partial(self._link_chunk, scoring, settings), table.chunks(), threads)

    def link_pair(self, source_words: list[str], target_words: list[str], threshold: float) -> Links:
        """The `posterior` links that `link` gives for one pair, in far less time: each token is a word of its own."""
        sources, targets = len(source_words), len(target_words)
        slots = np.arange(sources * targets, dtype=np.int32)
        ends = np.array([(0, sources), (0, targets), (0, len(slots))])
        chunk = Chunk(Sentences(slots[:sources], ends[0]), Sentences(slots[:targets], ends[1]), ends[2], slots)
        source, target = self._source.words_of(source_words), self._target.words_of(target_words)
        pairs = Rows(np.arange(0, len(slots) + 1, targets), slots % targets)
        scoring = Scoring(source, target, find_evidence(pairs, source, target, self._counts), self._positions)
        forward, across, reverse, down = self._infer(scoring, chunk)
        return likely_links(forward, across.posteriors, reverse, down.posteriors, threshold)

    def translations(self, direction: Direction) -> PairValues:
        """The shares of a word's links, without back-off."""
        offsets = self._counts.rows.offsets[: len(self._source.units) + 1]
        rows, counts = Rows(offsets, self._counts.rows.words[: offsets[-1]]), self._counts.values[: offsets[-1]]
        if direction == "forward":
            rows, origins = transposed(rows, len(self._target.units))
            counts = counts[origins]
        given = row_of_entries(rows)
        return PairValues(rows, (counts / np.bincount(given, counts)[given]).astype(np.float32))

    def to_arrays(self) -> dict[str, np.ndarray]:
        sides = self._source.to_arrays("source") | self._target.to_arrays("target")
        return sides | self._counts.to_arrays("counts") | {"positions": self._positions}

    @classmethod
    def from_stored(
        cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
    ) -> "JointLinker":
        source = Side.from_stored(stored, "source", vocabularies[0], settings)
        target = Side.from_stored(stored, "target", vocabularies[1], settings)
        counts = PairValues.from_stored(stored, "counts", source.unit_count + 1, target.unit_count)
        return cls(source, target, counts, stored_array(stored, "positions", np.float32, (POSITION_BINS,) * 2))

    def _infer(self, scoring: Scoring, chunk: Chunk) -> tuple[Batch, Inference, Batch, Inference]:
        forward, reverse = make_batches(chunk, scoring, NOTHING_LEFT_OUT)
        across = infer(forward, self._target, scoring.target, with_fertility=True, count_jumps=False)
        down = infer(reverse, self._source, scoring.source, with_fertility=True, count_jumps=False)
        return forward, across, reverse, down

    def _link_chunk(self, scoring: Scoring, settings: AlignSettings, chunk: Chunk) -> Alignment:
        forward, across, reverse, down = self._infer(scoring, chunk)
        forward_links = _likeliest(forward, across.posteriors, "forward")
        reverse_links = _likeliest(reverse, down.posteriors, "reverse")
        if settings.symmetrize == "posterior":
            links = likely_links(forward, across.posteriors, reverse, down.posteriors, settings.threshold)
        else:
            links = symmetrize(forward_links, reverse_links, settings.symmetrize)
        scores = across.scores / np.diff(chunk.source.offsets), down.scores / np.diff(chunk.target.offsets)
        return Alignment(links, forward_links, reverse_links, np.column_stack(scores))


def _likeliest(batch: Batch, posteriors: np.ndarray, direction: Direction) -> Links:
    """Each generated word's likeliest link, unless NULL is likelier."""
    return links_of_columns(best_columns(batch._replace(emissions=posteriors))[0], batch.generated, direction)
