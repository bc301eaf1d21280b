"""The HMM aligner (Vogel, Ney and Tillmann 1996): a word's link depends on how far it lies from the link before.

As in GIZA++, a jump may also depend on the class of the given word that it leaves, the first and the last link have
distributions of their own, and jumps are mixed with a uniform distribution. The passes are in `trellis`.
"""

from typing import Any

import numpy as np

from smtflow.align.models.forward_backward import Chain, Jumps, forward_backward, viterbi
from smtflow.align.models.interface import Batch, Model, Sides
from smtflow.align.settings import AlignSettings
from smtflow.kernels.simd import LANES

_POOLED_JUMPS = 50.0  # how many jumps from the distribution of all classes are added to those of each
_LEAST_SHARE = 1e-6
_TYPICAL_LENGTH = 20  # stands in for a sentence's own in smoothing the last link, which is never renormalised
_REPORTED_WIDTH = 15


class HmmModel:
    def __init__(self, sides: Sides, settings: AlignSettings, previous: Model | None) -> None:
        self._classes, reach = sides.class_count, settings.max_length
        sizes = (self._classes * (2 * reach + LANES), reach + LANES, reach + LANES)
        jumps = Jumps(*(np.ones(size, np.float32) for size in sizes))
        self.chain = Chain(jumps, sides.given_classes, reach, settings.hmm.null_probability, settings.hmm.smoothing)
        self.parameters = jumps._asdict()
        self._counts = Jumps(*map(np.zeros, sizes))
        self._summary: dict[str, Any] = {}

    def expect(self, batch: Batch) -> tuple[np.ndarray, Jumps]:
        return forward_backward(batch, self.chain)[:2]

    def collect(self, batch: Batch, counts: Jumps) -> None:
        for sums, added in zip(self._counts, counts, strict=True):
            sums += added

    def assume_order(self, links: float) -> None:
        """Count this many made-up links that run from the start to the end in order, or nearly so."""
        widths = np.arange(-self.chain.reach, self.chain.reach + LANES)
        self._counts.by_width[: len(widths)] += links * 0.5 ** np.abs(widths - 1) / 3
        halving = links * 0.5 ** np.arange(1, len(self._counts.last) + 1)
        self._counts.first[1:] += halving[:-1]
        self._counts.last[:] += halving

    def maximize(self) -> None:
        by_class = self._counts.by_width.reshape(self._classes, -1)
        pooled, first, last = map(_shares, (by_class.sum(axis=0), self._counts.first, self._counts.last))
        jumps, smoothing = self.chain.jumps, self.chain.smoothing
        jumps.by_width[:] = _shares(by_class + _POOLED_JUMPS * pooled).ravel()
        jumps.first[:] = first
        jumps.last[:] = (1 - smoothing) * last + smoothing / _TYPICAL_LENGTH
        self._summarize(pooled, first)
        for sums in self._counts:
            sums[:] = 0

    def best(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        return viterbi(batch, self.chain)

    def diagnostics(self) -> dict[str, Any]:
        """The shares of short jumps and of early first positions in the last iteration, as JSON can hold them."""
        return self._summary

    def _summarize(self, by_width: np.ndarray, first: np.ndarray) -> None:
        reach = self.chain.reach
        shown = min(_REPORTED_WIDTH, reach)
        self._summary = {
            "jump_widths": list(range(-shown, shown + 1)),
            "jumps": by_width[reach - shown : reach + shown + 1].round(6).tolist(),
            "first_position": first[1 : shown + 1].round(6).tolist(),
        }


def _shares(counts: np.ndarray) -> np.ndarray:
    return np.maximum(counts / np.maximum(counts.sum(axis=-1, keepdims=True), _LEAST_SHARE), _LEAST_SHARE)
