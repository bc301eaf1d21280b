"""A translation table that is smoothed by word similarity, for any alignment model.

A given word e is replaced by a similar word e', which is translated into f', which is replaced by a similar word f. A
rare word is thus mostly translated as its neighbours are. `sparse_products` has the formula.
"""

import numpy as np

from smtflow.align.models.interface import TranslationTable, TranslationTableFactory
from smtflow.align.settings import Direction, oriented
from smtflow.align.similarity.from_network import learn_neighbours
from smtflow.align.similarity.from_vectors import vector_neighbours
from smtflow.align.similarity.neighbours import Neighbours
from smtflow.align.similarity.settings import SimilaritySettings
from smtflow.align.similarity.sparse_products import HiddenTable, SparseMatrix, hidden_count_factors, smooth_rows
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PlainTranslationTable
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of, ranges_of_size, row_numbers
from smtflow.core.resources import ordered_map
from smtflow.core.storage import is_stored
from smtflow.estimation.settings import Prior
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.vocabulary import UNKNOWN

MIN_SHARED_PROBABILITY = 1e-3
"""A word uses only those of its neighbours' translations that are at least this probable."""
MIN_SIMILARITY = 2e-3
"""A neighbour with less weight than this, after smoothing, is dropped. So frequent words have none."""

_ENTRIES_IN_CHUNK = 1 << 17


class SimilarityTable:
    """A `TranslationTable` whose probabilities are p(f|e). EM estimates the table t behind them.

    `given` and `generated` are the similarity matrices of the two sides, with a row for each word.
    """

    def __init__(self, rows: SparseRows, given: SparseMatrix, generated: SparseMatrix) -> None:
        null = len(given.offsets) - 1  # NULL is similar only to itself
        self._given = SparseMatrix(
            np.append(given.offsets, given.offsets[-1] + 1),
            np.append(given.words, np.int32(null)),
            np.append(given.values, np.float32(1)),
        )
        self._generated = generated
        self._rows, self._plain = rows, PlainTranslationTable(rows)
        self._table: HiddenTable | None = None
        self._pruned_entries = np.empty(0, np.int64)
        self.probabilities = self._plain.probabilities.copy()

    def update(self, counts: np.ndarray, prior: Prior, threads: int | None) -> None:
        # The first E-step saw a uniform table, in which similarity had no part.
        self._plain.update(counts if self._table is None else self._hidden_counts(self._table, counts), prior, threads)
        offsets, words = self._rows
        translations = self._plain.probabilities
        large = self._pruned_entries = np.flatnonzero(translations >= MIN_SHARED_PROBABILITY)
        table = self._table = HiddenTable(
            SparseMatrix(offsets, words, translations),
            SparseMatrix(np.searchsorted(large, offsets), words[large], translations[large]),
        )

        def smooth(chunk: tuple[int, int]) -> None:
            smooth_rows(table, self._given, self._generated, *chunk, self.probabilities)

        for _ in ordered_map(smooth, ranges_of_size(offsets, _ENTRIES_IN_CHUNK), threads):
            pass

    def _hidden_counts(self, table: HiddenTable, counts: np.ndarray) -> np.ndarray:
        """The expected counts of the hidden pairs (e', f'), from those of the pairs (e, f) in the text."""
        sums, pruned_sums = np.zeros(len(counts)), np.zeros(len(self._pruned_entries))
        hidden_count_factors(table, self._given, self._generated, counts / self.probabilities, sums, pruned_sums)
        sums[self._pruned_entries] += pruned_sums
        sums *= table.full.values
        return sums


def similarity_table_factory(
    bitext: Bitext, neighbours: tuple[StrPath | None, StrPath | None], settings: SimilaritySettings, threads: int | None
) -> TranslationTableFactory:
    """A function that makes each direction's table.

    `neighbours` are the source's and the target's files of similar words or word vectors. For a side without one, a
    network is trained on that side of the bitext.
    """
    sides = [
        similarities(corpus, _neighbours_of(path, corpus, settings, threads) if settings.uses(side) else None, settings)
        for side, corpus, path in zip(("source", "target"), bitext, neighbours, strict=True)
    ]

    def make(rows: SparseRows, direction: Direction) -> TranslationTable:
        generated, given = oriented((sides[0], sides[1]), direction)
        if settings.bayes:
            generated = _by_bayes_rule(generated, oriented(bitext, direction)[0].word_counts())
        return SimilarityTable(rows, given, generated)

    return make


def _neighbours_of(
    path: StrPath | None, corpus: Corpus, settings: SimilaritySettings, threads: int | None
) -> Neighbours | None:
    if not len(corpus.sentences.ids):
        return None
    if path is None:
        return learn_neighbours(corpus, settings.neighbours, threads)
    if is_stored(path):
        return Neighbours.load(path)
    return vector_neighbours(path, corpus, settings.neighbours.network.vocabulary, threads)


def similarities(corpus: Corpus, neighbours: Neighbours | None, settings: SimilaritySettings) -> SparseMatrix:
    """p̃(w'|w) = (count(w)·[w' = w] + α·p(w'|w)) / (count(w) + α), over the corpus's words."""
    own = np.arange(len(corpus.vocabulary), dtype=np.int32)[:, None]
    words, weights = (
        (own[:, :0], np.zeros((len(own), 0))) if neighbours is None else _nearest(corpus, neighbours, settings.k)
    )
    weights = weights * (settings.alpha / (np.maximum(corpus.word_counts(), 1) + settings.alpha))[:, None]
    weights[(words == own) | (weights < MIN_SIMILARITY)] = 0
    words, weights = np.hstack([own, words]), np.hstack([1 - weights.sum(axis=1, keepdims=True), weights])
    kept = weights > 0
    return SparseMatrix(offsets_of(kept.sum(axis=1)), words[kept], weights[kept].astype(np.float32))


def _nearest(corpus: Corpus, neighbours: Neighbours, k: int) -> tuple[np.ndarray, np.ndarray]:
    """For each word of the corpus, a row of neighbours and a row of their probabilities.

    The k best neighbours that occur in the corpus are renormalised, and all others get probability 0.
    """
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


def _by_bayes_rule(similar: SparseMatrix, counts: np.ndarray) -> SparseMatrix:
    """Replace each entry p̃(f'|f) by p(f|f'), with the words' relative frequencies as p(f)."""
    joint = similar.values * np.maximum(counts, 1)[row_numbers(similar.offsets)]
    return similar._replace(values=(joint / np.bincount(similar.words, joint)[similar.words]).astype(np.float32))
