"""Word similarity as an aligner sees it: where each side's neighbours come from, and which model shares their links."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.models.interface import TranslationTable
from smtflow.align.settings import AlignSettings, Direction, oriented
from smtflow.align.similarity.borrowing import Borrower, BorrowingTable, borrowed_links
from smtflow.align.similarity.from_text import text_neighbours
from smtflow.align.similarity.from_vectors import ENCODER_ORIGIN, encoder_neighbours, vector_neighbours
from smtflow.align.similarity.neighbours import Neighbours, no_neighbours
from smtflow.align.similarity.settings import NeighbourSearch
from smtflow.align.similarity.smoothed_table import CountSmoother, SimilarityTable, by_bayes_rule, similarities
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PairValues, PlainTranslationTable, Triples
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.storage import is_stored
from smtflow.text.corpus import Bitext, Corpus

_SIDES = ("source", "target")
_NEGLIGIBLE_TRUST = 0.02
_PAPERS_ALPHA = 40.0
_DEFAULT_ALIGNERS_ALPHA = 3.0  # it has a prior of its own, over stems
_MOST_ALPHA, _TOKENS_FOR_EACH_ALPHA = 10.0, 1500
_FEWEST_TOKENS = 6000  # in less text even the commonest words are rare, and the prior drowns what they show


def find_neighbours(
    corpus: Corpus,
    search: NeighbourSearch,
    vectors: StrPath | None = None,
    threads: int | None = None,
    checkpoint: Path | None = None,
) -> Neighbours:
    """The neighbours of the corpus's words, from a file of `vectors`, from an encoder, or else from the text itself."""
    if vectors is not None:
        found = vector_neighbours(vectors, corpus, search.network.vocabulary, threads)
    elif search.encoder:
        found = encoder_neighbours(search.encoder, corpus, threads)
    else:
        found = text_neighbours(corpus, search, threads, checkpoint)
    if search.shuffle:
        return found.shuffled(corpus.word_counts()[found.vocabulary.ids_in(corpus.vocabulary)])
    return found


class SharedCounts(NamedTuple):
    """The link counts of the default aligner, by source word and target word."""

    links: PairValues
    borrowed: Triples | None = None
    """Further counts for pairs of whole words, which their stems don't get."""


class WordSimilarity:
    """For one training on `bitext`. `files` are each side's list of neighbours or word vectors, if it has any."""

    def __init__(
        self,
        bitext: Bitext,
        files: tuple[StrPath | None, StrPath | None],
        settings: AlignSettings,
        threads: int | None,
    ) -> None:
        assert settings.similarity is not None
        self._bitext, self._settings, self._threads = bitext, settings.similarity, threads
        self._alpha = _alpha_for(bitext, settings) if self._settings.alpha is None else self._settings.alpha
        models = [stage.model for stage in settings.stages for _ in range(stage.iterations)]
        self._first_fertility = next((n for n, model in enumerate(models) if model in ("ibm3", "ibm4")), math.inf)
        source, target = map(self._neighbours_of, _SIDES, bitext, files)
        self._neighbours = source, target
        self._borrowers: list[tuple[Borrower, Borrower]] = []

    def translation_table(self, rows: SparseRows, direction: Direction) -> TranslationTable:
        """For one direction of the separate models."""
        if not self._alpha:
            return PlainTranslationTable(rows)
        if self._settings.learns_trust:
            generated, given = oriented(self._new_borrowers(), direction)
            return BorrowingTable(rows, given, generated, self._first_fertility)
        source, target = (
            similarities(neighbours, corpus.word_counts(), self._alpha)
            for neighbours, corpus in zip(self._neighbours, self._bitext, strict=True)
        )
        of_generated, of_given = oriented((source, target), direction)
        if self._settings.bayes:
            of_generated = by_bayes_rule(of_generated, oriented(self._bitext, direction)[0].word_counts())
        return SimilarityTable(rows, of_given, of_generated)

    def count_sharer(self, training: Bitext) -> Callable[[PairValues, tuple[np.ndarray, np.ndarray]], SharedCounts]:
        """For the default aligner: a function of the link counts, and of their sums by source and by target word."""
        if self._settings.learns_trust and not self._alpha:
            return lambda links, _: SharedCounts(links)
        if self._settings.learns_trust:
            borrowers = self._new_borrowers()
            return lambda links, sums: SharedCounts(links, borrowed_links(links, sums, borrowers))
        smoother = CountSmoother(training, self.translation_table)
        return lambda links, _: SharedCounts(smoother.smoothed(links, self._threads))

    def report(self) -> dict[str, Any]:
        """Log what training made of the neighbours, and return that for the diagnostics."""
        trusts = {}
        for side, neighbours, *borrowers in zip(_SIDES, self._neighbours, *self._borrowers, strict=True):
            if borrowers and self._settings.uses(side):
                trusts[side] = round(float(np.mean([borrower.trusted_share for borrower in borrowers])), 3)
                log.info("the %s words' neighbours are trusted %.0f%%", side, 100 * trusts[side])
                if trusts[side] < _NEGLIGIBLE_TRUST and not neighbours.is_shuffled:
                    log.warning(
                        "the %s words' neighbours predict almost none of their links, so no gain is due to them; "
                        "give more text, word vectors or similarity.encoder",
                        side,
                    )
        origins = {side: each.description for side, each in zip(_SIDES, self._neighbours, strict=True)}
        chosen = {"similarity.alpha": self._alpha} if self._settings.alpha is None else {}
        return {"similarity": {"origins": origins, "trust": trusts}, "chosen": chosen}

    def _new_borrowers(self) -> tuple[Borrower, Borrower]:
        source, target = (Borrower(each, self._settings.k, self._alpha) for each in self._neighbours)
        self._borrowers.append((source, target))
        return source, target

    def _neighbours_of(self, side: str, corpus: Corpus, path: StrPath | None) -> Neighbours:
        """With a row for each word of `corpus`."""
        settings = self._settings
        if path is not None and not settings.uses(side):
            log.warning("%s is not used, since similarity.sides is %s", path, settings.sides)
        if not settings.uses(side) or not len(corpus.sentences.ids):
            return no_neighbours(corpus.vocabulary)
        if path is not None and is_stored(path):
            found = Neighbours.load(path)
        else:
            found = find_neighbours(corpus, settings.search, path, self._threads)
        if path is not None and settings.encoder and not found.origin.startswith(ENCODER_ORIGIN):
            raise InputError(f"similarity.encoder gives the {side} words' neighbours too; leave out one of them", path)
        # A word is usually one of its own k neighbours in the paper's model, and never when it borrows.
        found = found.within(corpus, settings.k + settings.learns_trust)
        if settings.shuffle:
            found = found.shuffled(corpus.word_counts())
        log.info("the %s words' neighbours come from %s", side, found.description)
        return found


def _alpha_for(bitext: Bitext, settings: AlignSettings) -> float:
    if settings.similarity and not settings.similarity.learns_trust:
        return _PAPERS_ALPHA
    tokens = min(len(corpus.sentences.ids) for corpus in bitext)
    if tokens < _FEWEST_TOKENS:
        message = "word similarity is not used, since it needs %s words on each side and one has %s; add text"
        log.warning(message, f"{_FEWEST_TOKENS:,}", f"{tokens:,}")
        return 0.0
    if settings.abilities.has_posteriors:
        return _DEFAULT_ALIGNERS_ALPHA
    return round(min(_MOST_ALPHA, tokens / _TOKENS_FOR_EACH_ALPHA), 1)
