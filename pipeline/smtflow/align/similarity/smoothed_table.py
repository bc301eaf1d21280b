"""The paper's translation table, which is smoothed by word similarity, for any alignment model.

A given word e is replaced by a similar word e', which is translated into f', which is replaced by a similar word f. A
rare word is thus mostly translated as its neighbours are. With the similarity matrices S of the two sides,

    p(f|e) = Σ_{e',f'} S_given(e, e') · t(f'|e') · S_generated(f, f')

The sums are sparse matrix products over word types. Both t and p have entries only for words that co-occur, so the
table is no larger than without similarity. For e' = e the sum uses the whole row of t, and otherwise its large entries.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smtflow.align.models.em import TableLayout
from smtflow.align.models.interface import TranslationTable
from smtflow.align.settings import DIRECTIONS, Direction, oriented
from smtflow.align.similarity.neighbours import Neighbours
from smtflow.align.ttable.cooccurrence import CooccurrenceTable
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PairValues, PlainTranslationTable
from smtflow.core.ragged import offsets_of, ranges_of_size, row_numbers
from smtflow.core.resources import ordered_map
from smtflow.estimation.settings import Prior
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.text.corpus import Bitext

MIN_SHARED_PROBABILITY = 1e-3
"""A word uses only those of its neighbours' translations that are at least this probable."""
MIN_SIMILARITY = 2e-3
"""A neighbour with less weight than this, after smoothing, is dropped. So frequent words have none."""

_ENTRIES_IN_CHUNK = 1 << 17
_CLEARED_FOR_EACH_ENTRY = 100
"""About this many elements of a dense array can be zeroed in the time it takes to zero one word's neighbours."""


class SparseMatrix(NamedTuple):
    """`SparseRows` with a `float32` value for each entry. The words of a row may be in any order."""

    offsets: np.ndarray
    words: np.ndarray
    values: np.ndarray


class HiddenTable(NamedTuple):
    """The table t(f'|e') over the hidden words, with a row for each e'."""

    full: SparseMatrix
    pruned: SparseMatrix
    """Only its large entries, which are all that other words use."""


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
        self.probabilities = self.lexicon = self._plain.probabilities.copy()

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


class CountSmoother:
    """The paper's model in the default aligner, which works with counts and not with probabilities.

    Each direction's table takes its M-step from the link counts. Its probabilities, times the given word's total, are
    counts again, and those of the two directions are averaged.
    """

    def __init__(self, bitext: Bitext, make_ttable: Callable[[SparseRows, Direction], TranslationTable]) -> None:
        self._table = table = CooccurrenceTable(bitext)
        self._layouts = {direction: TableLayout(table, direction) for direction in DIRECTIONS}
        self._ttables = {direction: make_ttable(layout.rows, direction) for direction, layout in self._layouts.items()}

    def smoothed(self, links: PairValues, threads: int | None) -> PairValues:
        """Both tables are by source word and target word."""
        counts = links.of(*self._table.pairs()).astype(np.float64)
        estimates = np.zeros_like(counts)
        for direction, layout in self._layouts.items():
            ttable, given = self._ttables[direction], oriented(self._table.pairs(), direction)[1]
            with_null = np.pad(counts, (0, len(layout.rows.words) - len(counts)))
            ttable.update(layout.by_entry(with_null), None, threads)
            estimates += layout.by_slot(ttable.probabilities).pairs * np.bincount(given, counts)[given] / 2
        # No count may fall, since leave-one-out will still subtract a pair's own links in full.
        return PairValues(self._table.by_source, np.maximum(estimates, counts).astype(np.float32))


def similarities(neighbours: Neighbours, counts: np.ndarray, alpha: float) -> SparseMatrix:
    """p̃(w'|w) = (count(w)·[w' = w] + α·p(w'|w)) / (count(w) + α). `counts` are those of the neighbours' words."""
    own, words = np.arange(len(counts), dtype=np.int32)[:, None], neighbours.words
    weights = neighbours.probabilities * (alpha / (np.maximum(counts, 1) + alpha))[:, None]
    weights[(words == own) | (weights < MIN_SIMILARITY)] = 0
    words, weights = np.hstack([own, words]), np.hstack([1 - weights.sum(axis=1, keepdims=True), weights])
    kept = weights > 0
    return SparseMatrix(offsets_of(kept.sum(axis=1)), words[kept], weights[kept].astype(np.float32))


def by_bayes_rule(similar: SparseMatrix, counts: np.ndarray) -> SparseMatrix:
    """Replace each entry p̃(f'|f) by p(f|f'), with the words' relative frequencies as p(f)."""
    joint = similar.values * np.maximum(counts, 1)[row_numbers(similar.offsets)]
    return similar._replace(values=(joint / np.bincount(similar.words, joint)[similar.words]).astype(np.float32))


@inline_helper
def _row(matrix: SparseMatrix, row: int) -> range:
    return range(np.uint64(matrix.offsets[row]), np.uint64(matrix.offsets[row + 1]))


@inline_helper
def _word(matrix: SparseMatrix, entry: int) -> np.uint32:
    """An entry's word. It is unsigned, so that indexing needn't test for a negative value."""
    return np.uint32(matrix.words[entry])


@inline_helper
def _add_row(dense: np.ndarray, matrix: SparseMatrix, row: int, weight: float) -> None:
    for entry in _row(matrix, row):
        dense[_word(matrix, entry)] += weight * matrix.values[entry]


@inline_helper
def _zero_row(dense: np.ndarray, matrix: SparseMatrix, row: int) -> None:
    for entry in _row(matrix, row):
        dense[_word(matrix, entry)] = 0


@kernel
def smooth_rows(
    table: HiddenTable, given: SparseMatrix, generated: SparseMatrix, first: int, end: int, smoothed: np.ndarray
) -> None:
    """Overwrite `smoothed`, which is indexed like `table.full`, with p(f|e) for the given words `first:end`."""
    mixed_row = np.zeros(len(generated.offsets) - 1, np.float32)
    for word in range(first, end):
        for similar in _row(given, word):
            neighbour = given.words[similar]
            _add_row(mixed_row, table.full if neighbour == word else table.pruned, neighbour, given.values[similar])
        for entry in _row(table.full, word):
            total = np.float32(0)
            for similar in _row(generated, table.full.words[entry]):
                total += generated.values[similar] * mixed_row[_word(generated, similar)]
            smoothed[entry] = total
        for similar in _row(given, word):
            neighbour = given.words[similar]
            _zero_row(mixed_row, table.full if neighbour == word else table.pruned, neighbour)


@kernel
def hidden_count_factors(
    table: HiddenTable,
    given: SparseMatrix,
    generated: SparseMatrix,
    ratios: np.ndarray,
    full_sums: np.ndarray,
    pruned_sums: np.ndarray,
) -> None:
    """The E-step for the hidden words. The expected count of (e', f') is t(f'|e') times the sum that is found here.

    `ratios` is count(e, f) / p(f|e), by entry of `table.full`. The terms with e = e' are added to `full_sums`, indexed
    likewise, and all others to `pruned_sums`, by entry of `table.pruned`.
    """
    by_hidden_word = np.zeros(len(generated.offsets) - 1, np.float64)
    for word in range(len(given.offsets) - 1):
        for entry in _row(table.full, word):
            _add_row(by_hidden_word, generated, table.full.words[entry], ratios[entry])
        for similar in _row(given, word):
            neighbour = given.words[similar]
            matrix, sums = (table.full, full_sums) if neighbour == word else (table.pruned, pruned_sums)
            for entry in _row(matrix, neighbour):
                sums[entry] += given.values[similar] * by_hidden_word[_word(matrix, entry)]
        if len(by_hidden_word) < _CLEARED_FOR_EACH_ENTRY * (table.full.offsets[word + 1] - table.full.offsets[word]):
            for index in range(len(by_hidden_word)):
                by_hidden_word[index] = 0
        else:
            for entry in _row(table.full, word):
                _zero_row(by_hidden_word, generated, table.full.words[entry])
