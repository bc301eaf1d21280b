"""Many numbers at once from text, for readers that work on whole arrays of tokens."""

import numpy as np

from smtflow.core.bytetext import parse_float
from smtflow.core.jit import kernel


@kernel
def parse_floats(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """`parse_float` of each `data[starts[i]:ends[i]]`."""
    values = np.empty(len(starts), np.float64)
    for index in range(len(starts)):
        values[index] = parse_float(data, starts[index], ends[index])
    return values
