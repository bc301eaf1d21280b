"""IBM Model 1 (Brown et al. 1993): every given word, and NULL, is equally likely to generate each word."""

import math
from typing import Any

import numpy as np

from smtflow.align.models.interface import AlignmentBatch, AlignmentModel, WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.cells import pair_shape
from smtflow.kernels.jit import kernel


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
