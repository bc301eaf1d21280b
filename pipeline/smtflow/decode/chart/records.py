"""What the chart search works on.

An item's state has a column for each n-gram model, with its left and right states, and two more with a neural model.
"""

from typing import NamedTuple

import numpy as np

from smtflow.lm.query import NgramTables


class Model(NamedTuple):
    """A batch's options under one set of weights."""

    group_offsets: np.ndarray
    scores: np.ndarray
    """float64: each option's weighted features, without the language models."""
    symbol_offsets: np.ndarray
    symbols: np.ndarray
    """int32 (models, symbols): gaps, and words as each n-gram model's ids, with `<s>` and `</s>`."""
    tables: tuple[NgramTables, ...]
    lm_weights: np.ndarray


class Chart(NamedTuple):
    matches: np.ndarray
    widest: int
    cells: np.ndarray
    """The start and end of each cell's items."""
    path: np.ndarray
    """int64 (widest + 1, 2): scratch for reading an item's words."""
