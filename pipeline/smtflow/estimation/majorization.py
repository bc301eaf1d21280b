"""The ℓ0 prior's M-step by majorization-minimization (Hunter and Lange 2004, "A Tutorial on MM Algorithms").

This is the default solver, called `tangent` in the settings. The penalty `−α exp(−t/β)` is concave, so it is bounded
from above by its tangent at the current `t`, which has the slope `w = (α/β) exp(−t/β)`. That bound is minimised by
`t = c / (λ + w)`, where the Lagrange multiplier λ makes the row sum to one. Repeating this never raises the objective.

Most entries of a translation table are so far below β that their slope is always α/β. They are pooled and solved as one
entry, so the iterations only visit the likely translations.
"""

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel

_MAX_ITERATIONS = 6
_NEGLIGIBLE = 2e-3  # as a share of β; pooling changes a smaller entry's slope by less than this share
_TOLERANCE = 1e-6
_NEWTON_STEPS = 50
_POOL = 0


@kernel
def solve_by_majorization(
    offsets: np.ndarray, counts: np.ndarray, probabilities: np.ndarray, alpha: float, beta: float, floor: float
) -> None:
    """The M-step of `mstep.maximize`, for flat `float64` arrays. Overwrites `probabilities`."""
    max_size = len(counts) + 1
    kept_counts, kept, slopes = np.empty(max_size), np.empty(max_size), np.empty(max_size)
    kept_entries = np.empty(max_size, np.int64)
    for row in range(len(offsets) - 1):
        row_counts, estimates = counts[offsets[row] : offsets[row + 1]], probabilities[offsets[row] : offsets[row + 1]]
        size = _pool_negligible(row_counts, estimates, _NEGLIGIBLE * beta, kept_counts, kept, kept_entries)
        if size == 0:
            continue
        pooled_scale = _solve(kept_counts[:size], kept[:size], slopes[:size], alpha, beta)
        for entry in range(len(estimates)):
            estimates[entry] = max(row_counts[entry] * pooled_scale, floor)
        for entry in range(_POOL + 1, size):
            estimates[kept_entries[entry]] = max(kept[entry], floor)


@helper
def _pool_negligible(
    counts: np.ndarray,
    start: np.ndarray,
    limit: float,
    kept_counts: np.ndarray,
    kept: np.ndarray,
    kept_entries: np.ndarray,
) -> int:
    """Make the reduced problem: the pooled entry, followed by all entries above `limit`.

    Their counts go to `kept_counts`, their starting probabilities to `kept`, and their positions in the row to
    `kept_entries`. Returns their number, or 0 for a row without counts.
    """
    total = 0.0
    for entry in range(len(counts)):
        total += counts[entry]
    if not total > 0:
        return 0
    # An entry with the steepest slope gets t ≤ c / Σc. So if both its t and its c / Σc are small, it stays small.
    size, pooled = _POOL + 1, 0.0
    for entry in range(len(counts)):
        count = counts[entry]
        is_kept = (count > limit * total) | ((start[entry] > limit) & (count > 1e-30 * total))
        kept_counts[size], kept[size], kept_entries[size] = count, start[entry], entry
        size += is_kept
        pooled += count * (not is_kept)
    kept_counts[_POOL] = pooled
    return size


@helper
def _solve(counts: np.ndarray, estimates: np.ndarray, slopes: np.ndarray, alpha: float, beta: float) -> float:
    """Improve `estimates` in place; `slopes` is workspace. Returns the factor from a pooled entry's count to its t."""
    multiplier = 0.0
    for _ in range(_MAX_ITERATIONS):
        estimates[_POOL] = 0.0
        for entry in range(len(counts)):
            slopes[entry] = alpha / beta * _exp_negative(estimates[entry] / beta)
        _shift_to_zero(slopes)
        multiplier = _lagrange_multiplier(counts, slopes)
        moved = 0.0
        for entry in range(_POOL + 1, len(counts)):
            estimate = counts[entry] / (multiplier + slopes[entry])
            moved += abs(estimate - estimates[entry])
            estimates[entry] = estimate
        if moved < _TOLERANCE:
            break
    return 1 / (multiplier + slopes[_POOL])


@inline_helper
def _exp_negative(x: float) -> float:
    """`exp(−x)` for x ≥ 0, within 1e-12, in arithmetic that vectorises as the library's function doesn't."""
    y = (x if x < 40.0 else 40.0) * (-1 / 256)
    value = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(8):
        value *= value
    return value


@inline_helper
def _shift_to_zero(slopes: np.ndarray) -> None:
    """Subtract the smallest slope from all. λ absorbs the shift and becomes positive, so `λ + w` can't cancel."""
    least = slopes[0]
    for entry in range(len(slopes)):
        least = min(least, slopes[entry])
    for entry in range(len(slopes)):
        slopes[entry] -= least


@inline_helper
def _lagrange_multiplier(counts: np.ndarray, slopes: np.ndarray) -> float:
    """The λ with `Σ c / (λ + w) = 1`, by Newton's method on that sum's reciprocal, which is concave and nearly flat."""
    multiplier = 0.0
    for entry in range(len(counts)):
        multiplier = max(multiplier, counts[entry] - slopes[entry])
    for _ in range(_NEWTON_STEPS):
        mass = derivative = 0.0
        for entry in range(len(counts)):
            inverse = 1 / (multiplier + slopes[entry])
            mass += counts[entry] * inverse
            derivative += counts[entry] * inverse * inverse
        multiplier += mass * (mass - 1) / derivative
        if mass - 1 < 1e-5:  # the step just taken squares this error
            break
    return multiplier
