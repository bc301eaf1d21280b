"""IBM Models 1 and 2 (Brown et al. 1993), and tables over absolute positions.

In Model 1 every given word, and NULL, is equally likely to generate each word. Model 2 adds the alignment model
`a(i | j, I)`. Model 3's distortions `d(j | i, J)` are a table of the same kind. As in GIZA++, each depends on the
length of one side only. The positions of a pair that is longer than the table are scaled down to fit it.
"""

import math
from typing import Any, Literal

import numpy as np

from smtflow.align.models.interface import AlignmentBatch, AlignmentModel, WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import inline_helper, kernel


class Model1:
    """An `AlignmentModel` with no parameters of its own."""

    def __init__(self, words: WordProperties, settings: AlignSettings, previous: AlignmentModel | None) -> None:
        self.parameters: dict[str, np.ndarray] = {}

    def expect(self, batch: AlignmentBatch) -> tuple[np.ndarray, Any]:
        return model1_posteriors(batch), None

    def collect(self, batch: AlignmentBatch, counts: Any) -> None:
        """The translation table is all that Model 1 learns."""

    def maximize(self) -> None:
        """The translation table is all that Model 1 learns."""

    def viterbi(self, batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
        return model1_viterbi(batch)


def model1_posteriors(batch: AlignmentBatch, null_probability: float = 0.0) -> np.ndarray:
    """The `float32` posterior of each cell. NULL's prior is `null_probability`, or with 0 the same as each word's."""
    posteriors = np.empty_like(batch.emissions)
    _normalize_rows(batch, null_probability / (1 - null_probability), posteriors)
    return posteriors


def model1_viterbi(batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
    """The `int32` alignment that gives each word its highest emission, and each pair's log p(f, a | e)."""
    alignment, scores = np.empty(len(batch.generated.ids), np.int32), np.zeros(len(batch.cell_offsets) - 1)
    _viterbi(batch, alignment, scores)
    return alignment, scores


@kernel
def _normalize_rows(batch: AlignmentBatch, null_odds: float, posteriors: np.ndarray) -> None:
    """Overwrites `posteriors`. Unless it is 0, `null_odds` is the prior of NULL over that of all words together."""
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            start = batch.cell_offsets[pair] + row * (given_length + 1)
            emissions, row_posteriors = batch.emissions[start:], posteriors[start:]
            total = from_null = np.float32(emissions[0] * (null_odds * given_length if null_odds else 1))
            for column in range(1, given_length + 1):
                total += emissions[column]
            scale = np.float32(1) / total
            for column in range(given_length + 1):
                row_posteriors[column] = emissions[column] * scale
            row_posteriors[0] = from_null * scale


@kernel
def _viterbi(batch: AlignmentBatch, alignment: np.ndarray, scores: np.ndarray) -> None:
    """Overwrites `alignment`, and adds to each pair's entry of `scores`."""
    for pair in range(len(scores)):
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            emissions = batch.emissions[batch.cell_offsets[pair] + row * (given_length + 1) :]
            best = 0
            for column in range(1, given_length + 1):
                if emissions[column] > emissions[best]:
                    best = column
            alignment[batch.generated.offsets[pair] + row] = best
            scores[pair] += math.log(emissions[best] / (given_length + 1))


_MAX_TABLE_LENGTH = 100
_FLOOR = 1e-7


class PositionTable:
    """The distribution of the position on `side`, given the position on the other side.

    `probabilities` is indexed by the length of `side` less one, the generated position, and the column.
    """

    def __init__(self, side: Literal["given", "generated"], max_length: int) -> None:
        self._of_given = side == "given"
        size = min(max_length, _MAX_TABLE_LENGTH)
        self.probabilities = np.empty((size, size, size + 1), np.float32)
        self.probabilities[:] = 1 / (np.arange(1, size + 1) + self._of_given)[:, None, None]
        self._counts = np.zeros(self.probabilities.shape)
        self._leave_out_null()

    def weigh(self, batch: AlignmentBatch) -> AlignmentBatch:
        """`batch` with each cell's emission multiplied by the probability of its position."""
        weights = np.empty_like(batch.emissions)
        _weigh(batch, self.probabilities, self._of_given, weights)
        return batch._replace(emissions=weights)

    def collect(self, batch: AlignmentBatch, posteriors: np.ndarray) -> None:
        """Add the posterior of each cell to the count of its position."""
        _collect(batch, posteriors, self._of_given, self._counts)

    def maximize(self) -> None:
        totals = self._counts.sum(axis=2 if self._of_given else 1, keepdims=True)
        np.divide(self._counts, totals, out=self.probabilities, where=totals > 0)
        np.maximum(self.probabilities, _FLOOR, out=self.probabilities)
        self._leave_out_null()
        self._counts[:] = 0

    def _leave_out_null(self) -> None:
        if not self._of_given:  # Model 3 puts NULL's words into the positions left vacant, without `d`
            self.probabilities[:, :, 0] = 1


@inline_helper
def _length_and_scale(batch: AlignmentBatch, pair: int, of_given: bool, size: int) -> tuple[int, float]:
    """A pair's first index in the table, and the factor, at most 1, that scales its positions to fit."""
    generated_length, given_length = pair_shape(batch, pair)
    scale = min(1.0, size / max(generated_length, given_length))
    return int(((given_length if of_given else generated_length) - 1) * scale), scale


@inline_helper
def _scaled_column(column: int, scale: float) -> int:
    return column if scale == 1 or column == 0 else 1 + int((column - 1) * scale)


@kernel
def _weigh(batch: AlignmentBatch, table: np.ndarray, of_given: bool, weights: np.ndarray) -> None:
    """Overwrites `weights`, by cell."""
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        length, scale = _length_and_scale(batch, pair, of_given, len(table))
        for row in range(generated_length):
            start, scaled_row = batch.cell_offsets[pair] + row * (given_length + 1), int(row * scale)
            for column in range(given_length + 1):
                probability = table[length, scaled_row, _scaled_column(column, scale)]
                weights[start + column] = batch.emissions[start + column] * probability


@kernel
def _collect(batch: AlignmentBatch, posteriors: np.ndarray, of_given: bool, counts: np.ndarray) -> None:
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        length, scale = _length_and_scale(batch, pair, of_given, len(counts))
        for row in range(generated_length):
            start, scaled_row = batch.cell_offsets[pair] + row * (given_length + 1), int(row * scale)
            for column in range(given_length + 1):
                counts[length, scaled_row, _scaled_column(column, scale)] += posteriors[start + column]


class Model2:
    """An `AlignmentModel`: Model 1, run on emissions that are multiplied by `a(i | j, I)`."""

    def __init__(self, words: WordProperties, settings: AlignSettings, previous: AlignmentModel | None) -> None:
        self._positions = PositionTable("given", settings.max_length)
        self._model1 = Model1(words, settings, None)
        self.parameters = {"positions": self._positions.probabilities}

    def expect(self, batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
        posteriors, _ = self._model1.expect(self._positions.weigh(batch))
        return posteriors, posteriors

    def collect(self, batch: AlignmentBatch, counts: np.ndarray) -> None:
        self._positions.collect(batch, counts)

    def maximize(self) -> None:
        self._positions.maximize()

    def viterbi(self, batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
        alignment, scores = self._model1.viterbi(self._positions.weigh(batch))
        # Model 1's score includes its uniform 1 / (I + 1) for each word, which `a` replaces.
        uniform = -np.diff(batch.generated.offsets) * np.log(np.diff(batch.given.offsets) + 1)
        return alignment, scores - uniform
