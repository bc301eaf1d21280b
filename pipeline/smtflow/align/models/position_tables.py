"""Tables over absolute positions: Model 2's alignment model `a(i | j, I)` and Model 3's distortions `d(j | i, J)`.

As in GIZA++, each depends on the length of one side only. The positions of a pair that is longer than the table are
scaled down to fit it.
"""

from typing import Literal

import numpy as np

from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import inline_helper, kernel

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
