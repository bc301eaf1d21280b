"""The paper's solver for the ℓ0 prior's M-step: projected gradient descent with an Armijo line search.

Vaswani, Huang and Chiang 2012, section 2.3, with its constants.
"""

import math

import numpy as np

from smtflow.kernels.jit import helper, kernel

_ROUNDS = 50
_STEP_SIZE = 0.5
_HALVINGS = 20
_ARMIJO_SHARE = 0.5
_SMALLEST_START = 1e-12  # the objective is infinite at zero


@kernel
def descend_gradients(
    offsets: np.ndarray, counts: np.ndarray, probabilities: np.ndarray, alpha: float, beta: float, floor: float
) -> None:
    room = len(counts)
    seen_counts, point, gradient, goal = np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    for row in range(len(offsets) - 1):
        row_counts, estimates = counts[offsets[row] : offsets[row + 1]], probabilities[offsets[row] : offsets[row + 1]]
        size = _gather_seen(row_counts, estimates, seen_counts, point)
        if size == 0:
            continue
        _descend(seen_counts[:size], point[:size], gradient[:size], goal[:size], alpha, beta)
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
    counts: np.ndarray, point: np.ndarray, gradient: np.ndarray, goal: np.ndarray, alpha: float, beta: float
) -> None:
    value = _objective(counts, point, point, 0.0, alpha, beta)
    for _ in range(_ROUNDS):
        for entry in range(len(point)):
            gradient[entry] = alpha / beta * math.exp(-point[entry] / beta) - counts[entry] / point[entry]
            goal[entry] = point[entry] - _STEP_SIZE * gradient[entry]
        _project_on_simplex(goal)
        slope = 0.0
        for entry in range(len(point)):
            slope += gradient[entry] * (goal[entry] - point[entry])
        share, best_share, best_value = 1.0, 0.0, value
        for _ in range(_HALVINGS):
            share /= 2
            tried = _objective(counts, point, goal, share, alpha, beta)
            if tried < best_value:
                best_share, best_value = share, tried
            if tried <= value + _ARMIJO_SHARE * share * slope:
                break
        if best_share == 0:
            return
        value = best_value
        for entry in range(len(point)):
            point[entry] += best_share * (goal[entry] - point[entry])


@helper
def _objective(
    counts: np.ndarray, point: np.ndarray, goal: np.ndarray, share: float, alpha: float, beta: float
) -> float:
    """F at `share` of the way from `point` to `goal`."""
    value = 0.0
    for entry in range(len(point)):
        probability = point[entry] + share * (goal[entry] - point[entry])
        value -= counts[entry] * math.log(probability) + alpha * math.exp(-probability / beta)
    return value


@helper
def _project_on_simplex(vector: np.ndarray) -> None:
    """Subtract the threshold that leaves positive parts summing to one, found without the paper's sort."""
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
