"""The translation table t(f|e): its plain form in training, and the sparse matrix that a saved aligner keeps."""

from typing import NamedTuple

import numpy as np

from smtflow.align.models.interface import MIN_PROBABILITY
from smtflow.align.ttable.sparse_rows import SparseRows, look_up, row_of_entries
from smtflow.core.storage import Stored, are_offsets, are_within
from smtflow.estimation.mstep import maximize
from smtflow.estimation.settings import Prior
from smtflow.kernels.jit import helper, kernel


class PlainTranslationTable:
    """A `TranslationTable` with one free parameter for each entry. It starts uniform."""

    def __init__(self, rows: SparseRows) -> None:
        self._offsets = rows.offsets
        generated_words = rows.offsets[-1] - rows.offsets[-2]
        self.probabilities = self.lexicon = np.full(len(rows.words), 1 / max(generated_words, 1), np.float32)

    def update(self, counts: np.ndarray, prior: Prior, threads: int | None) -> None:
        maximize(self._offsets, counts, self.probabilities, prior, MIN_PROBABILITY, threads)


class Triples(NamedTuple):
    """The entries of a sparse matrix in any order, with `int32` rows and columns. An entry may be listed many times."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class PairValues(NamedTuple):
    """A sparse matrix over word pairs, such as a trained t(f|e) with a row for each `e`. Values are `float32`."""

    rows: SparseRows
    values: np.ndarray

    @classmethod
    def empty(cls, row_count: int) -> "PairValues":
        return cls(SparseRows(np.zeros(row_count + 1, np.int64), np.zeros(0, np.int32)), np.zeros(0, np.float32))

    def triples(self) -> Triples:
        return Triples(row_of_entries(self.rows), self.rows.words, self.values)

    def of(self, row_words: np.ndarray, words: np.ndarray) -> np.ndarray:
        """The value of each `(row_words[n], words[n])`. It is 0 without an entry, as for an unknown, negative id."""
        return look_up(self.rows, self.values, row_words, words)

    def above(self, least: float) -> "PairValues":
        return self.where(self.values > np.float32(least))

    def where(self, mask: np.ndarray) -> "PairValues":
        """Only the entries under `mask`."""
        kept = np.flatnonzero(mask)
        return PairValues(
            SparseRows(np.searchsorted(kept, self.rows.offsets), self.rows.words[kept]), self.values[kept]
        )

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        return {f"{name}.offsets": self.rows.offsets, f"{name}.words": self.rows.words, f"{name}.values": self.values}

    @classmethod
    def from_stored(cls, stored: Stored, name: str, row_count: int, column_count: int) -> "PairValues":
        offsets = stored_array(stored, f"{name}.offsets", np.int64, (row_count + 1,))
        words = stored_array(stored, f"{name}.words", np.int32, (int(offsets[-1]),))
        stored.require(are_offsets(offsets, len(words)) and are_within(words, 0, column_count), f"'{name}' is wrong")
        return cls(SparseRows(offsets, words), stored_array(stored, f"{name}.values", np.float32, words.shape))

    @classmethod
    def if_stored(cls, stored: Stored, name: str, row_count: int, column_count: int) -> "PairValues | None":
        return cls.from_stored(stored, name, row_count, column_count) if f"{name}.offsets" in stored.arrays else None


def concatenated(*parts: Triples) -> Triples:
    return Triples(*map(np.concatenate, zip(*parts, strict=True)))


def summed(triples: Triples, row_count: int, column_count: int) -> PairValues:
    """The matrix in which the values of each repeated entry are added up, by two counting sorts."""
    by_column = PairValues(
        SparseRows(np.zeros(column_count + 1, np.int64), np.empty_like(triples.rows)), np.empty_like(triples.values)
    )
    offsets, last_column = np.zeros(row_count + 1, np.int64), np.full(row_count, -1, np.int32)
    _sort_by_column(triples, by_column, last_column, offsets)
    rows, sums = SparseRows(offsets, np.empty(offsets[-1], np.int32)), np.zeros(offsets[-1])
    _add_to_rows(by_column, np.full(row_count, -1, np.int32), offsets[:-1] - 1, rows.words, sums)
    return PairValues(rows, sums.astype(np.float32))


@helper
def _accumulate(counts: np.ndarray) -> None:
    for place in range(1, len(counts)):
        counts[place] += counts[place - 1]


@kernel
def _sort_by_column(triples: Triples, by_column: PairValues, last_column: np.ndarray, row_offsets: np.ndarray) -> None:
    """Fill the transposed matrix `by_column`, with its repeats, and the offsets that rows will have without them."""
    ends, rows = by_column.rows
    for column in triples.columns:
        ends[column] += 1
    _accumulate(ends)
    for entry in range(len(triples.columns) - 1, -1, -1):
        place = ends[triples.columns[entry]] - 1
        ends[triples.columns[entry]] = place
        rows[place], by_column.values[place] = triples.rows[entry], triples.values[entry]
    for column in range(len(ends) - 1):
        for place in range(ends[column], ends[column + 1]):
            row_offsets[rows[place] + 1] += last_column[rows[place]] != column
            last_column[rows[place]] = column
    _accumulate(row_offsets)


@kernel
def _add_to_rows(
    by_column: PairValues, last_column: np.ndarray, last_entry: np.ndarray, columns: np.ndarray, sums: np.ndarray
) -> None:
    """Fill `columns` and add to `sums`. `last_column` and `last_entry` say how far each row has got."""
    for column in range(len(by_column.rows.offsets) - 1):
        for place in range(by_column.rows.offsets[column], by_column.rows.offsets[column + 1]):
            row = by_column.rows.words[place]
            entry = last_entry[row] = last_entry[row] + (last_column[row] != column)
            columns[entry] = last_column[row] = column
            sums[entry] += by_column.values[place]


def stored_array(stored: Stored, name: str, dtype: type | np.dtype, shape: tuple[int, ...]) -> np.ndarray:
    """An array of a saved aligner, which must have this type and shape, and no NaN."""
    stored.require(name in stored.arrays, f"'{name}' is missing")
    array = stored.arrays[name]
    stored.require(array.dtype == dtype and array.shape == shape, f"'{name}' has the wrong type or size")
    stored.require(array.dtype.kind != "f" or not np.isnan(array).any(), f"'{name}' holds NaN")
    return array
