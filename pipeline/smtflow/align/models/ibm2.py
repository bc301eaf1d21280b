"""IBM Model 2 (Brown et al. 1993): Model 1 with a learnt probability of each given position for each generated one."""

import numpy as np

from smtflow.align.models.ibm1 import Model1
from smtflow.align.models.interface import AlignmentBatch, AlignmentModel, WordProperties
from smtflow.align.models.position_tables import PositionTable
from smtflow.align.settings import AlignSettings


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
