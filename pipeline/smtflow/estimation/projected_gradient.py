"""The ℓ0 prior's M-step by projected gradient descent with an Armijo line search: the solver `gradient`.

The algorithm and its constants are those of Vaswani, Huang and Chiang (2012), section 2.3.
"""

import math

import numpy as np

from smtflow.kernels.jit import helper, kernel

_ROUNDS = 50
_STEP_SIZE = 0.5
_HALVINGS = 20
_ARMIJO_SIGMA = 0.5
_SMALLEST_START = 1e-12  # the objective is infinite at zero


@kernel
def solve_by_projected_gradient(
    offsets: np.ndarray, counts: np.ndarray, probabilities: np.ndarray, alpha: float, beta: float, floor: float
) -> None:
    """The M-step of `mstep.maximize`, for flat `float64` arrays. Overwrites `probabilities`."""
    max_size = len(counts)
    seen_counts, point, gradient, projection = (
        np.empty(max_size),
        np.empty(max_size),
        np.empty(max_size),
        np.empty(max_size),
    )
    for row in range(len(offsets) - 1):
        row_counts, estimates = counts[offsets[row] : offsets[row + 1]], probabilities[offsets[row] : offsets[row + 1]]
        size = _gather_seen(row_counts, estimates, seen_counts, point)
        if size == 0:
            continue
        _descend(seen_counts[:size], point[:size], gradient[:size], projection[:size], alpha, beta)
        seen = 0
        for entry in range(len(estimates)):
            estimates[entry] = max(point[seen], floor) if row_counts[entry] > 0 else floor
            seen += row_counts[entry] > 0


@helper
def _gather_seen(counts: np.ndarray, start: np.ndarray, seen_counts: np.ndarray, point: np.ndarray) -> int:
    """Copy the entries that have counts, as a point on their simplex, and return their number."""
    size, mass = 0, 0.0
    for entry in range(len(counts)):
        if counts[entry] > 0:
            seen_counts[size], point[size] = counts[entry], max(start[entry], _SMALLEST_START)
            mass += point[size]
            size += 1
    for entry in range(size):
        point[entry] /= mass
    return size


@helper
def _descend(
    counts: np.ndarray, point: np.ndarray, gradient: np.ndarray, projection: np.ndarray, alpha: float, beta: float
) -> None:
    """Improve the distribution `point` in place. `gradient` and `projection` are workspace."""
    value = _objective(counts, point, point, 0.0, alpha, beta)
    for _ in range(_ROUNDS):
        for entry in range(len(point)):
            gradient[entry] = alpha / beta * math.exp(-point[entry] / beta) - counts[entry] / point[entry]
            projection[entry] = point[entry] - _STEP_SIZE * gradient[entry]
        _project_on_simplex(projection)
        slope = 0.0
        for entry in range(len(point)):
            slope += gradient[entry] * (projection[entry] - point[entry])
        step, best_step, best_value = 1.0, 0.0, value
        for _ in range(_HALVINGS):
            step /= 2
            tried = _objective(counts, point, projection, step, alpha, beta)
            if tried < best_value:
                best_step, best_value = step, tried
            if tried <= value + _ARMIJO_SIGMA * step * slope:
                break
        if best_step == 0:
            return
        value = best_value
        for entry in range(len(point)):
            point[entry] += best_step * (projection[entry] - point[entry])


@helper
def _objective(
    counts: np.ndarray, point: np.ndarray, projection: np.ndarray, step: float, alpha: float, beta: float
) -> float:
    """The objective F of `mstep`, at `point + step · (projection − point)`."""
    value = 0.0
    for entry in range(len(point)):
        probability = point[entry] + step * (projection[entry] - point[entry])
        value -= counts[entry] * math.log(probability) + alpha * math.exp(-probability / beta)
    return value


@helper
def _project_on_simplex(vector: np.ndarray) -> None:
    """Project in place: subtract the threshold at which the positive parts sum to one, and clip at zero.

    The paper finds that threshold by sorting. Michelot's (1986) iteration finds the same one without.
    """
    largest = vector[0]
    for entry in range(len(vector)):
        largest = max(largest, vector[entry])
    for entry in range(len(vector)):
        vector[entry] -= largest  # gradients can be huge, and would swallow the 1 below
    threshold, above = -1.0, len(vector) + 1
    while True:
        total, now_above = 0.0, 0
        for entry in range(len(vector)):
            if vector[entry] > threshold:
                total += vector[entry]
                now_above += 1
        if now_above >= above:
            break
        threshold, above = (total - 1) / now_above, now_above
    for entry in range(len(vector)):
        vector[entry] = max(vector[entry] - threshold, 0.0)
