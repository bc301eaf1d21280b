"""The Adam optimizer with decoupled weight decay.

Only the rows that have a gradient are updated, which keeps the embedding tables cheap.

Kingma and Ba, "Adam: A Method for Stochastic Optimization", 2015.
"""

from collections.abc import Iterable

import numpy as np

from smtflow.kernels.jit import kernel
from smtflow.neural.nce import Gradient

_BETA1, _BETA2 = np.float32(0.9), np.float32(0.999)
_EPSILON = np.float32(1e-5)
_GRADIENT_OFFSET = np.float32(1e-15)
"""Added to gradients, so that the moments of a dead unit don't decay into the slow subnormal range."""


class Adam:
    """The optimizer of one parameter, which it changes in place."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.moments = np.zeros((2, *values.shape), np.float32)
        self._sums = np.zeros_like(values)
        self._touched = np.zeros(len(values), np.bool_)

    def step(self, gradients: Iterable[Gradient], number: int, rate: float, decay: float) -> None:
        """Take step `number`, counted from 1, against the sum of `gradients`."""
        for rows, values in gradients:
            _add_rows(self._sums, self._touched, rows, values)
        corrected_rate = rate * (1 - float(_BETA2) ** number) ** 0.5 / (1 - float(_BETA1) ** number)
        _update_rows(
            self.values,
            self.moments,
            self._sums,
            self._touched,
            np.float32(corrected_rate),
            np.float32(1 - rate * decay),
        )


@kernel
def _add_rows(sums: np.ndarray, touched: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    """Add a sparse gradient to `sums`, and mark its rows in `touched`."""
    for index in range(len(rows)):
        touched[rows[index]] = True
        total, part = sums[rows[index]], values[index]
        for column in range(len(total)):
            total[column] += part[column]


@kernel
def _update_rows(
    values: np.ndarray,
    moments: np.ndarray,
    sums: np.ndarray,
    touched: np.ndarray,
    rate: np.float32,
    decay_factor: np.float32,
) -> None:
    """Update the touched rows of `values` and `moments`, and clear `sums` and `touched` for the next step."""
    for row in range(len(values)):
        if touched[row]:
            touched[row] = False
            weights, means, squares, total = values[row], moments[0, row], moments[1, row], sums[row]
            for column in range(len(weights)):
                gradient = total[column] + _GRADIENT_OFFSET
                mean = gradient + _BETA1 * (means[column] - gradient)
                square = gradient * gradient + _BETA2 * (squares[column] - gradient * gradient)
                weights[column] = decay_factor * weights[column] - rate * mean / (np.sqrt(square) + _EPSILON)
                means[column], squares[column], total[column] = mean, square, 0
