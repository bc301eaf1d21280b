"""IBM Model 1 (Brown et al. 1993): every given word, and NULL, is equally likely to generate each word."""

import math
from typing import Any

import numpy as np

from smtflow.align.models.interface import Batch, Model, Sides
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import kernel


class Model1:
    def __init__(self, sides: Sides, settings: AlignSettings, previous: Model | None) -> None:
        self.parameters: dict[str, np.ndarray] = {}

    def expect(self, batch: Batch) -> tuple[np.ndarray, Any]:
        return row_shares(batch), None

    def collect(self, batch: Batch, counts: Any) -> None:
        """The translation table is all that Model 1 learns."""

    def maximize(self) -> None:
        """The translation table is all that Model 1 learns."""

    def best(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        return best_columns(batch)


def row_shares(batch: Batch, null_probability: float = 0.0) -> np.ndarray:
    """Model 1's posteriors. With a `null_probability`, NULL has that in place of a share equal to the words'."""
    posteriors = np.empty_like(batch.emissions)
    _normalize_rows(batch, null_probability / (1 - null_probability), posteriors)
    return posteriors


def best_columns(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """Each generated word's column with the highest emission, and each pair's log probability with those."""
    columns, scores = np.empty(len(batch.generated.ids), np.int32), np.zeros(len(batch.cell_offsets) - 1)
    _best_columns(batch, columns, scores)
    return columns, scores


@kernel
def _normalize_rows(batch: Batch, null_odds: float, posteriors: np.ndarray) -> None:
    for pair in range(len(batch.cell_offsets) - 1):
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            start = batch.cell_offsets[pair] + row * (given_length + 1)
            emissions, shares = batch.emissions[start:], posteriors[start:]
            total = from_null = np.float32(emissions[0] * (null_odds * given_length if null_odds else 1))
            for column in range(1, given_length + 1):
                total += emissions[column]
            scale = np.float32(1) / total
            for column in range(given_length + 1):
                shares[column] = emissions[column] * scale
            shares[0] = from_null * scale


@kernel
def _best_columns(batch: Batch, columns: np.ndarray, scores: np.ndarray) -> None:
    for pair in range(len(scores)):
        generated_length, given_length = pair_shape(batch, pair)
        for row in range(generated_length):
            emissions = batch.emissions[batch.cell_offsets[pair] + row * (given_length + 1) :]
            best = 0
            for column in range(1, given_length + 1):
                if emissions[column] > emissions[best]:
                    best = column
            columns[batch.generated.offsets[pair] + row] = best
            scores[pair] += math.log(emissions[best] / (given_length + 1))
