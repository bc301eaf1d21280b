"""The translation table t(f|e): its plain form in training, and the sparse matrix that a saved aligner keeps."""

from typing import NamedTuple

import numpy as np

from smtflow.align.models.interface import MIN_PROBABILITY
from smtflow.align.ttable.sparse_rows import SparseRows, look_up
from smtflow.core.storage import Stored, are_offsets, are_within
from smtflow.estimation.mstep import maximize
from smtflow.estimation.settings import L0Settings


class PlainTranslationTable:
    """A `TranslationTable` with one free parameter for each entry. It starts uniform."""

    def __init__(self, rows: SparseRows) -> None:
        self._offsets = rows.offsets
        generated_words = rows.offsets[-1] - rows.offsets[-2]
        self.probabilities = np.full(len(rows.words), 1 / max(generated_words, 1), np.float32)

    def update(self, counts: np.ndarray, prior: L0Settings | None, threads: int | None) -> None:
        maximize(self._offsets, counts, self.probabilities, prior, MIN_PROBABILITY, threads)


class PairValues(NamedTuple):
    """A sparse matrix over word pairs, such as a trained t(f|e) with a row for each `e`. Values are `float32`."""

    rows: SparseRows
    values: np.ndarray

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


def stored_array(stored: Stored, name: str, dtype: type | np.dtype, shape: tuple[int, ...]) -> np.ndarray:
    """An array of a saved aligner, which must have this type and shape, and no NaN."""
    stored.require(name in stored.arrays, f"'{name}' is missing")
    array = stored.arrays[name]
    stored.require(array.dtype == dtype and array.shape == shape, f"'{name}' has the wrong type or size")
    stored.require(array.dtype.kind != "f" or not np.isnan(array).any(), f"'{name}' holds NaN")
    return array
