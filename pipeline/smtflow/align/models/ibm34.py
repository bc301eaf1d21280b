"""IBM Models 3 and 4 (Brown et al. 1993), in which each given word has a fertility: the number of words it generates.

This module holds and estimates their parameters. `cepts` gives an alignment's probability, and `hill_climbing`
searches.

As in GIZA++, a model's first iteration is a *transfer*. The model has no parameters yet, so it scores alignments by the
link posteriors of the previous model. In later iterations, hill climbing starts from the Viterbi alignment of the last
model without fertilities, which is usually the HMM.
"""

import numpy as np

from smtflow.align.models.cepts import LINKS_ONLY, MAX_DISTORTION, MAX_FERTILITY, MODEL_3, MODEL_4, FertilityParameters
from smtflow.align.models.hill_climbing import FertilityCounts, count_neighbourhoods, local_optima
from smtflow.align.models.ibm12 import Model1, PositionTable, model1_viterbi
from smtflow.align.models.interface import MIN_PROBABILITY, AlignmentBatch, AlignmentModel, WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.kernels.jit import kernel

_FLOOR = 1e-7
_MAX_WORD_BYTES = 40  # longer words are smoothed together


class _FertilityModel:
    """What the two `AlignmentModel`s have in common. Their parameter `tails` is d>₁, the table for non-head words."""

    def __init__(
        self, number: int, words: WordProperties, settings: AlignSettings, previous: AlignmentModel | None
    ) -> None:
        self._number, self._words, self._settings = number, words, settings.fertility
        previous = previous or Model1(words, settings, None)
        self._transfer_from: AlignmentModel | None = previous
        self._start_model: AlignmentModel = previous._start_model if isinstance(previous, _FertilityModel) else previous
        fertilities = np.full((len(words.given_classes), MAX_FERTILITY + 1), 1 / (MAX_FERTILITY + 1), np.float32)
        classes = words.class_count
        heads_shape = (2 * MAX_DISTORTION + 1, classes + 1, classes) if number == MODEL_4 else (0, 1, 0)
        non_heads_shape = (MAX_DISTORTION + 1, classes) if number == MODEL_4 else (1, 0)
        self.parameters = {
            "fertilities": fertilities,
            "p1": np.array([1 - (self._settings.p0 or 0.5)]),
            "heads": np.zeros(heads_shape, np.float32),
            "tails": np.zeros(non_heads_shape, np.float32),
        }
        self._counts = {name: np.zeros(array.shape) for name, array in self.parameters.items()}
        self._generated_tokens = 0

    def expect(self, batch: AlignmentBatch) -> tuple[np.ndarray, FertilityCounts]:
        if self._transfer_from is None:
            start, _ = self._start_model.viterbi(batch)
            counts = count_neighbourhoods(self._link_weights(batch), self._words, self._scoring(self._number), start)
            return counts.posteriors, counts
        posteriors, _ = self._transfer_from.expect(batch)
        weighted = batch._replace(emissions=np.maximum(posteriors, np.float32(MIN_PROBABILITY)))
        counts = count_neighbourhoods(weighted, self._words, self._scoring(LINKS_ONLY), model1_viterbi(weighted)[0])
        return posteriors, counts._replace(posteriors=posteriors)

    def collect(self, batch: AlignmentBatch, counts: FertilityCounts) -> None:
        aligned_words = _add_fertilities(batch.given.ids, counts.fertilities, self._counts["fertilities"])
        self._generated_tokens += len(batch.generated.ids)
        self._counts["p1"] += len(batch.generated.ids) - aligned_words
        self._counts["heads"] += counts.heads
        self._counts["tails"] += counts.non_heads

    def maximize(self) -> None:
        self.parameters["fertilities"][:] = self._smoothed_fertilities()
        if self._settings.p0 is None:
            null_words = self._counts["p1"]
            aligned_words = np.maximum(self._generated_tokens - null_words, 1)
            self.parameters["p1"][:] = np.clip(null_words / aligned_words, 1e-6, 1 - 1e-6)
        for name in ("heads", "tails"):
            self.parameters[name][:] = _distortion_probabilities(self._counts[name])
        for sums in self._counts.values():
            sums[:] = 0
        self._generated_tokens, self._transfer_from = 0, None

    def viterbi(self, batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
        start, start_scores = self._start_model.viterbi(batch)
        alignment, scores = local_optima(self._link_weights(batch), self._words, self._scoring(self._number), start)
        return alignment, np.where(np.isnan(scores), start_scores, scores)

    def _link_weights(self, batch: AlignmentBatch) -> AlignmentBatch:
        """`batch` with all factors that depend on a single link as its emissions."""
        return batch

    def _scoring(self, model: int) -> FertilityParameters:
        fertilities, p1, heads, non_heads = (self.parameters[name] for name in ("fertilities", "p1", "heads", "tails"))
        smoothing, cutoff = float(self._settings.jump_smoothing), float(self._settings.cutoff)
        return FertilityParameters(model, fertilities, float(p1[0]), heads, non_heads, smoothing, cutoff)

    def _smoothed_fertilities(self) -> np.ndarray:
        """n(φ|e), smoothed with the fertilities of all words of the same length (Och and Ney 2003, section 3.3)."""
        counts, lengths = self._counts["fertilities"], np.minimum(self._words.given_lengths, _MAX_WORD_BYTES)
        by_length = np.stack([np.bincount(lengths, column) for column in counts.T], axis=1)
        overall = _normalized(by_length.sum(axis=0) + _FLOOR)
        prior = _normalized(by_length + _FLOOR * overall)[lengths]
        return np.maximum(_normalized(counts + (self._settings.smoothing + _FLOOR) * prior), _FLOOR)


class Model3(_FertilityModel):
    """Fertilities, with a distortion model of absolute positions."""

    def __init__(self, words: WordProperties, settings: AlignSettings, previous: AlignmentModel | None) -> None:
        super().__init__(MODEL_3, words, settings, previous)
        self._distortions = PositionTable("generated", settings.max_length)
        self.parameters["positions"] = self._distortions.probabilities

    def collect(self, batch: AlignmentBatch, counts: FertilityCounts) -> None:
        super().collect(batch, counts)
        self._distortions.collect(batch, counts.posteriors)

    def maximize(self) -> None:
        super().maximize()
        self._distortions.maximize()

    def _link_weights(self, batch: AlignmentBatch) -> AlignmentBatch:
        return self._distortions.weigh(batch)


class Model4(_FertilityModel):
    """Fertilities, with a distortion model of relative positions and word classes."""

    def __init__(self, words: WordProperties, settings: AlignSettings, previous: AlignmentModel | None) -> None:
        super().__init__(MODEL_4, words, settings, previous)


def _normalized(counts: np.ndarray, axis: int = -1) -> np.ndarray:
    return counts / counts.sum(axis=axis, keepdims=True)


def _distortion_probabilities(counts: np.ndarray) -> np.ndarray:
    """Normalise over the first axis. Classes that were never seen back off to the distribution of all classes."""
    overall = counts.sum(axis=tuple(range(1, counts.ndim)), keepdims=True) + _FLOOR
    return _normalized(counts + _FLOOR * _normalized(overall, axis=0), axis=0)


@kernel
def _add_fertilities(words: np.ndarray, by_token: np.ndarray, by_word: np.ndarray) -> float:
    """Add each token's row of fertility counts to its word's. Returns the expected number of aligned words."""
    aligned_words = 0.0
    for token in range(len(words)):
        for fertility in range(MAX_FERTILITY + 1):
            by_word[words[token], fertility] += by_token[token, fertility]
            aligned_words += fertility * by_token[token, fertility]
    return aligned_words
