"""The HMM alignment model (Vogel, Ney and Tillmann 1996, "HMM-Based Word Alignment in Statistical Translation").

A word's link depends on the width of the jump from the previous link. As in GIZA++, a jump may also depend on the class
of the given word that it starts from, the first and the last link have distributions of their own, and jumps are
interpolated with a uniform distribution. This module estimates those distributions; `forward_backward` uses them.
"""

from typing import Any

import numpy as np

from smtflow.align.models.forward_backward import Jumps, Transitions, forward_backward, viterbi, zero_counts
from smtflow.align.models.interface import AlignmentBatch, AlignmentModel, WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.kernels.simd import LANES

_BACKOFF_COUNTS = 50.0  # each class's jump counts get this many more, distributed as the jumps of all classes are
_FLOOR = 1e-6
_TYPICAL_LENGTH = 20  # the last link is smoothed as if every sentence had this many words
_REPORTED_WIDTH = 15


class HmmModel:
    """An `AlignmentModel`. It starts with uniform jumps, whatever model came before it."""

    def __init__(self, words: WordProperties, settings: AlignSettings, previous: AlignmentModel | None) -> None:
        self._classes, max_length, hmm = words.class_count, settings.max_length, settings.hmm
        sizes = (self._classes * (2 * max_length + LANES), max_length + LANES, max_length + LANES)
        jumps = Jumps(*(np.ones(size, np.float32) for size in sizes))
        self.transitions = Transitions(jumps, words.given_classes, max_length, hmm.null_probability, hmm.smoothing)
        self.parameters = jumps._asdict()
        self._counts = Jumps(*map(np.zeros, sizes))
        self._summary: dict[str, Any] = {}

    def expect(self, batch: AlignmentBatch) -> tuple[np.ndarray, Jumps]:
        counts = zero_counts(self.transitions)
        return forward_backward(batch, self.transitions, counts)[0], counts

    def collect(self, batch: AlignmentBatch, counts: Jumps) -> None:
        self.add_counts(counts)

    def add_counts(self, counts: Jumps) -> None:
        for sums, added in zip(self._counts, counts, strict=True):
            sums += added

    def add_monotone_counts(self, links: float) -> None:
        """Add this many pseudo-counts that favour monotone alignments, halving with each step away from one."""
        widths = np.arange(-self.transitions.max_length, self.transitions.max_length + LANES)
        self._counts.by_width[: len(widths)] += links * 0.5 ** np.abs(widths - 1) / 3
        halving = links * 0.5 ** np.arange(1, len(self._counts.last) + 1)
        self._counts.first[1:] += halving[:-1]
        self._counts.last[:] += halving

    def maximize(self) -> None:
        by_class = self._counts.by_width.reshape(self._classes, -1)
        pooled, first, last = map(_normalized, (by_class.sum(axis=0), self._counts.first, self._counts.last))
        jumps, smoothing = self.transitions.jumps, self.transitions.smoothing
        jumps.by_width[:] = _normalized(by_class + _BACKOFF_COUNTS * pooled).ravel()
        jumps.first[:] = first
        jumps.last[:] = (1 - smoothing) * last + smoothing / _TYPICAL_LENGTH
        self._summarize(pooled, first)
        for sums in self._counts:
            sums[:] = 0

    def viterbi(self, batch: AlignmentBatch) -> tuple[np.ndarray, np.ndarray]:
        return viterbi(batch, self.transitions)

    def diagnostics(self) -> dict[str, Any]:
        """For the report's plots: the last iteration's probabilities of short jumps and of early first positions."""
        return self._summary

    def _summarize(self, by_width: np.ndarray, first: np.ndarray) -> None:
        width_zero = self.transitions.max_length
        shown = min(_REPORTED_WIDTH, width_zero)
        self._summary = {
            "jump_widths": list(range(-shown, shown + 1)),
            "jumps": by_width[width_zero - shown : width_zero + shown + 1].round(6).tolist(),
            "first_position": first[1 : shown + 1].round(6).tolist(),
        }


def _normalized(counts: np.ndarray) -> np.ndarray:
    """Relative frequencies along the last axis, none below the floor."""
    return np.maximum(counts / np.maximum(counts.sum(axis=-1, keepdims=True), _FLOOR), _FLOOR)
