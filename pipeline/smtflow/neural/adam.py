"""Adam (Kingma and Ba 2015) with decoupled weight decay. Only rows with a gradient move, so word tables are cheap."""

from collections.abc import Iterable

import numpy as np

from smtflow.kernels.jit import kernel
from smtflow.neural.nce import Gradient

_MEAN_MEMORY, _SQUARE_MEMORY = np.float32(0.9), np.float32(0.999)
_EPSILON = np.float32(1e-5)
_NUDGE = np.float32(1e-15)
"""Added to gradients, so that the moments of a dead unit don't decay into the slow subnormal range."""


class Adam:
    """The optimiser of one parameter, which it changes in place."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.moments = np.zeros((2, *values.shape), np.float32)
        self._sums = np.zeros_like(values)
        self._touched = np.zeros(len(values), np.bool_)

    def step(self, gradients: Iterable[Gradient], number: int, rate: float, decay: float) -> None:
        """Take step `number`, counted from 1, against the sum of `gradients`."""
        for rows, values in gradients:
            _add_rows(self._sums, self._touched, rows, values)
        unbiased = rate * (1 - float(_SQUARE_MEMORY) ** number) ** 0.5 / (1 - float(_MEAN_MEMORY) ** number)
        _move(self.values, self.moments, self._sums, self._touched, np.float32(unbiased), np.float32(1 - rate * decay))


@kernel
def _add_rows(sums: np.ndarray, touched: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    for index in range(len(rows)):
        touched[rows[index]] = True
        total, part = sums[rows[index]], values[index]
        for column in range(len(total)):
            total[column] += part[column]


@kernel
def _move(
    values: np.ndarray, moments: np.ndarray, sums: np.ndarray, touched: np.ndarray, rate: np.float32, kept: np.float32
) -> None:
    for row in range(len(values)):
        if touched[row]:
            touched[row] = False
            weights, means, squares, total = values[row], moments[0, row], moments[1, row], sums[row]
            for column in range(len(weights)):
                gradient = total[column] + _NUDGE
                mean = gradient + _MEAN_MEMORY * (means[column] - gradient)
                square = gradient * gradient + _SQUARE_MEMORY * (squares[column] - gradient * gradient)
                weights[column] = kept * weights[column] - rate * mean / (np.sqrt(square) + _EPSILON)
                means[column], squares[column], total[column] = mean, square, 0
