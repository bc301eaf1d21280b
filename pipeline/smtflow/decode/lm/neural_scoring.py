"""The neural language model as a search's kernels take it. Without one they take None, and don't compile its steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from smtflow.decode.lm.language_models import LanguageModels
from smtflow.lm.neural_query import NeuralScorer


class Neural(NamedTuple):
    scorer: NeuralScorer
    words: np.ndarray
    """The model's ids, in whatever order the search has its words."""
    weight: float


@contextmanager
def neural_for(models: LanguageModels, words: np.ndarray | None, weights: np.ndarray) -> Iterator[Neural | None]:
    """For this thread alone."""
    if models.neural is None or words is None:
        yield None
    else:
        with models.neural.scorer() as scorer:
            yield Neural(scorer, words, float(weights[models.neural_column]))


def stand_in_weights(models: LanguageModels, weights: np.ndarray) -> np.ndarray:
    """The n-gram models' weights, with the first standing in for the network too until that has been asked."""
    lm_weights = weights[models.columns]
    lm_weights[0] += 0.0 if models.neural is None else weights[models.neural_column]
    return lm_weights
