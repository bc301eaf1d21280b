"""IBM Models 3 and 4, in which each given word chooses how many words it generates.

A model's first iteration is a transfer: it has learnt nothing yet, so it counts over the neighbours of the best
alignment under the posteriors of the model before. Every later search starts from the best alignment of the last
model without fertilities, usually the HMM. The probabilities are in `cepts`, and the search is in `climbing`.
"""

import numpy as np

from smtflow.align.models.cepts import FERTILITIES, MODEL_3, MODEL_4, REACH, WEIGHTS_ONLY, Tables
from smtflow.align.models.hill_climbing import Counts, climb, count_neighbourhoods
from smtflow.align.models.ibm1 import Model1, best_columns
from smtflow.align.models.interface import MIN_PROBABILITY, Batch, Model, Sides
from smtflow.align.models.position_tables import PositionTable
from smtflow.align.settings import AlignSettings
from smtflow.kernels.jit import kernel

_FLOOR = 1e-7
_LONGEST_SPELLING = 40


class _FertilityModel:
    def __init__(self, number: int, sides: Sides, settings: AlignSettings, previous: Model | None) -> None:
        self._number, self._sides, self._settings = number, sides, settings.fertility
        teacher = previous or Model1(sides, settings, None)
        self._teacher: Model | None = teacher
        self._starter: Model = teacher._starter if isinstance(teacher, _FertilityModel) else teacher
        fertilities = np.full((len(sides.given_classes), FERTILITIES), 1 / FERTILITIES, np.float32)
        widths, classes = (REACH, sides.class_count) if number == MODEL_4 else (0, 0)
        self.parameters = {
            "fertilities": fertilities,
            "p1": np.array([1 - (self._settings.p0 or 0.5)]),
            "heads": np.zeros((2 * widths + bool(widths), classes + 1, classes), np.float32),
            "tails": np.zeros((widths + 1, classes), np.float32),
        }
        self._counts = {name: np.zeros(array.shape) for name, array in self.parameters.items()}
        self._words = 0

    def expect(self, batch: Batch) -> tuple[np.ndarray, Counts]:
        if self._teacher is None:
            start = self._starter.best(batch)[0]
            counts = count_neighbourhoods(self._weigh(batch), self._sides, self._tables(self._number), start)
        else:
            posteriors = self._teacher.expect(batch)[0]
            taught = batch._replace(emissions=np.maximum(posteriors, np.float32(MIN_PROBABILITY)))
            counts = count_neighbourhoods(taught, self._sides, self._tables(WEIGHTS_ONLY), best_columns(taught)[0])
            counts = counts._replace(posteriors=posteriors)
        return counts.posteriors, counts

    def collect(self, batch: Batch, counts: Counts) -> None:
        linked_words = _add_fertilities(batch.given.ids, counts.fertilities, self._counts["fertilities"])
        self._words += len(batch.generated.ids)
        self._counts["p1"] += len(batch.generated.ids) - linked_words
        self._counts["heads"] += counts.heads
        self._counts["tails"] += counts.tails

    def maximize(self) -> None:
        self.parameters["fertilities"][:] = self._smoothed_fertilities()
        if self._settings.p0 is None:
            null_words = self._counts["p1"]
            self.parameters["p1"][:] = np.clip(null_words / np.maximum(self._words - null_words, 1), 1e-6, 1 - 1e-6)
        for name in ("heads", "tails"):
            self.parameters[name][:] = _width_distributions(self._counts[name])
        for sums in self._counts.values():
            sums[:] = 0
        self._words, self._teacher = 0, None

    def best(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        start, start_scores = self._starter.best(batch)
        columns, scores = climb(self._weigh(batch), self._sides, self._tables(self._number), start)
        return columns, np.where(np.isnan(scores), start_scores, scores)

    def _weigh(self, batch: Batch) -> Batch:
        return batch

    def _tables(self, model: int) -> Tables:
        fertilities, p1, heads, tails = (self.parameters[name] for name in ("fertilities", "p1", "heads", "tails"))
        smoothing, cutoff = float(self._settings.jump_smoothing), float(self._settings.cutoff)
        return Tables(model, fertilities, float(p1[0]), heads, tails, smoothing, cutoff)

    def _smoothed_fertilities(self) -> np.ndarray:
        """A word's counts with some from all words of its length in bytes (Och and Ney 2003, section 3.3)."""
        counts, lengths = self._counts["fertilities"], np.minimum(self._sides.given_lengths, _LONGEST_SPELLING)
        by_length = np.stack([np.bincount(lengths, column) for column in counts.T], axis=1)
        overall = _shares(by_length.sum(axis=0) + _FLOOR)
        prior = _shares(by_length + _FLOOR * overall)[lengths]
        return np.maximum(_shares(counts + (self._settings.smoothing + _FLOOR) * prior), _FLOOR)


class Model3(_FertilityModel):
    def __init__(self, sides: Sides, settings: AlignSettings, previous: Model | None) -> None:
        super().__init__(MODEL_3, sides, settings, previous)
        self._positions = PositionTable("generated", settings.max_length)
        self.parameters["positions"] = self._positions.probabilities

    def collect(self, batch: Batch, counts: Counts) -> None:
        super().collect(batch, counts)
        self._positions.collect(batch, counts.posteriors)

    def maximize(self) -> None:
        super().maximize()
        self._positions.maximize()

    def _weigh(self, batch: Batch) -> Batch:
        return self._positions.weigh(batch)


class Model4(_FertilityModel):
    def __init__(self, sides: Sides, settings: AlignSettings, previous: Model | None) -> None:
        super().__init__(MODEL_4, sides, settings, previous)


def _shares(counts: np.ndarray, axis: int = -1) -> np.ndarray:
    return counts / counts.sum(axis=axis, keepdims=True)


def _width_distributions(counts: np.ndarray) -> np.ndarray:
    """A distribution over the first axis for each context. One that was never seen gets that of all contexts."""
    overall = counts.sum(axis=tuple(range(1, counts.ndim)), keepdims=True) + _FLOOR
    return _shares(counts + _FLOOR * _shares(overall, axis=0), axis=0)


@kernel
def _add_fertilities(words: np.ndarray, by_token: np.ndarray, by_word: np.ndarray) -> float:
    """Returns the expected number of generated words that these tokens have."""
    linked_words = 0.0
    for token in range(len(words)):
        for fertility in range(FERTILITIES):
            by_word[words[token], fertility] += by_token[token, fertility]
            linked_words += fertility * by_token[token, fertility]
    return linked_words
