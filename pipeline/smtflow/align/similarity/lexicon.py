"""A translation table whose words share probabilities with similar words, for any alignment model."""

from collections.abc import Callable

import numpy as np

from smtflow.align.models.interface import Lexicon, Rows
from smtflow.align.settings import Direction, oriented
from smtflow.align.similarity.contexts import learn_neighbours
from smtflow.align.similarity.neighbours import Neighbours
from smtflow.align.similarity.products import Sparse, Table, share_counts, smooth_rows
from smtflow.align.similarity.settings import SimilaritySettings
from smtflow.align.similarity.vectors import vector_neighbours
from smtflow.align.ttable.translation_table import PlainLexicon
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of, ranges_of_size, row_numbers
from smtflow.core.storage import is_stored
from smtflow.core.threads import ordered_map
from smtflow.estimation.settings import L0Settings
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.vocabulary import UNKNOWN

LEAST_LENT = 1e-3
"""A neighbour lends only translations that are at least this probable."""
LEAST_SIMILARITY = 2e-3
"""A neighbour with less weight than this, after smoothing, is dropped. So frequent words have none."""

_ENTRIES_IN_CHUNK = 1 << 17


class SimilarityLexicon:
    """`given` and `generated` are the similarities of the two sides' words."""

    def __init__(self, rows: Rows, given: Sparse, generated: Sparse) -> None:
        null = len(given.offsets) - 1  # is like no other word
        self._given = Sparse(
            np.append(given.offsets, given.offsets[-1] + 1),
            np.append(given.words, np.int32(null)),
            np.append(given.values, np.float32(1)),
        )
        self._generated = generated
        self._rows, self._plain = rows, PlainLexicon(rows)
        self._table: Table | None = None
        self._lent_entries = np.empty(0, np.int64)
        self.probabilities = self._plain.probabilities.copy()

    def update(self, counts: np.ndarray, prior: L0Settings | None, threads: int | None) -> None:
        # The first E-step saw a uniform table, in which similarity had no part.
        self._plain.update(counts if self._table is None else self._shared(self._table, counts), prior, threads)
        offsets, words = self._rows
        translations = self._plain.probabilities
        lent = self._lent_entries = np.flatnonzero(translations >= LEAST_LENT)
        table = self._table = Table(
            Sparse(offsets, words, translations),
            Sparse(np.searchsorted(lent, offsets), words[lent], translations[lent]),
        )

        def smooth(chunk: tuple[int, int]) -> None:
            smooth_rows(table, self._given, self._generated, *chunk, self.probabilities)

        for _ in ordered_map(smooth, ranges_of_size(offsets, _ENTRIES_IN_CHUNK), threads):
            pass

    def _shared(self, table: Table, counts: np.ndarray) -> np.ndarray:
        """The expected counts of the hidden pairs (e', f'), from those of the pairs (e, f) in the text."""
        sums, lent_sums = np.zeros(len(counts)), np.zeros(len(self._lent_entries))
        share_counts(table, self._given, self._generated, counts / self.probabilities, sums, lent_sums)
        sums[self._lent_entries] += lent_sums
        sums *= table.own.values
        return sums


def similarity_lexicon(
    bitext: Bitext, neighbours: tuple[StrPath | None, StrPath | None], settings: SimilaritySettings, threads: int | None
) -> Callable[[Rows, Direction], Lexicon]:
    """Makes each direction's lexicon."""
    sides = [
        similarities(corpus, _obtain(path, corpus, settings, threads) if settings.uses(side) else None, settings)
        for side, corpus, path in zip(("source", "target"), bitext, neighbours, strict=True)
    ]

    def make(rows: Rows, direction: Direction) -> Lexicon:
        generated, given = oriented((sides[0], sides[1]), direction)
        if settings.bayes:
            generated = _by_bayes_rule(generated, oriented(bitext, direction)[0].word_counts())
        return SimilarityLexicon(rows, given, generated)

    return make


def _obtain(
    path: StrPath | None, corpus: Corpus, settings: SimilaritySettings, threads: int | None
) -> Neighbours | None:
    if not len(corpus.sentences.ids):
        return None
    if path is None:
        return learn_neighbours(corpus, settings.neighbours, threads)
    if is_stored(path):
        return Neighbours.load(path)
    return vector_neighbours(path, corpus, settings.neighbours.network.vocabulary, threads)


def similarities(corpus: Corpus, neighbours: Neighbours | None, settings: SimilaritySettings) -> Sparse:
    """p̃(w'|w) = (count(w)·[w' = w] + α·p(w'|w)) / (count(w) + α), over the corpus's words."""
    own = np.arange(len(corpus.vocabulary), dtype=np.int32)[:, None]
    words, weights = (
        (own[:, :0], np.zeros((len(own), 0))) if neighbours is None else _nearest(corpus, neighbours, settings.k)
    )
    weights = weights * (settings.alpha / (np.maximum(corpus.word_counts(), 1) + settings.alpha))[:, None]
    weights[(words == own) | (weights < LEAST_SIMILARITY)] = 0
    words, weights = np.hstack([own, words]), np.hstack([1 - weights.sum(axis=1, keepdims=True), weights])
    kept = weights > 0
    return Sparse(offsets_of(kept.sum(axis=1)), words[kept], weights[kept].astype(np.float32))


def _nearest(corpus: Corpus, neighbours: Neighbours, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Each word's k best neighbours among the corpus's words, and their probabilities. Others have probability 0."""
    rows = corpus.vocabulary.ids_in(neighbours.vocabulary)
    known = rows != UNKNOWN
    if 2 * corpus.word_counts()[known].sum() < len(corpus.sentences.ids):
        log.warning("most of the text's words have no neighbours; check their language, case and tokenization")
    words = np.full((len(rows), neighbours.words.shape[1]), UNKNOWN, np.int32)
    words[known] = neighbours.vocabulary.ids_in(corpus.vocabulary)[neighbours.words[rows[known]]]
    weights = np.zeros(words.shape)
    weights[known] = neighbours.probabilities[rows[known]]
    weights[(words == UNKNOWN) | (np.cumsum(words != UNKNOWN, axis=1) > k)] = 0
    return words, weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def _by_bayes_rule(similar: Sparse, counts: np.ndarray) -> Sparse:
    """p(f|f') in the place of p̃(f'|f)."""
    joint = similar.values * np.maximum(counts, 1)[row_numbers(similar.offsets)]
    return similar._replace(values=(joint / np.bincount(similar.words, joint)[similar.words]).astype(np.float32))
