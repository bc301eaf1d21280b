"""IBM Model 2: Model 1 with a learnt distribution of the given position for each generated one."""

import numpy as np

from smtflow.align.models.ibm1 import Model1
from smtflow.align.models.interface import Batch, Model, Sides
from smtflow.align.models.position_tables import PositionTable
from smtflow.align.settings import AlignSettings


class Model2:
    def __init__(self, sides: Sides, settings: AlignSettings, previous: Model | None) -> None:
        self._positions = PositionTable("given", settings.max_length)
        self._model1 = Model1(sides, settings, None)
        self.parameters = {"positions": self._positions.probabilities}

    def expect(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        posteriors, _ = self._model1.expect(self._positions.weigh(batch))
        return posteriors, posteriors

    def collect(self, batch: Batch, counts: np.ndarray) -> None:
        self._positions.collect(batch, counts)

    def maximize(self) -> None:
        self._positions.maximize()

    def best(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        columns, scores = self._model1.best(self._positions.weigh(batch))
        uniform = -np.diff(batch.generated.offsets) * np.log(np.diff(batch.given.offsets) + 1)
        return columns, scores - uniform
