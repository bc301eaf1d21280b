"""The fast solver for the ℓ0 prior's M-step.

The penalty `−α exp(−t/β)` is concave, so its tangent, of slope `w = (α/β) exp(−t/β)`, bounds it from above. With the
slopes held fixed the minimiser is `t = c / (λ + w)`, where the multiplier λ makes the row sum to one. Taking new
tangents there and solving again never raises the objective.

Most entries of a translation table lie so far below β that their slope is α/β throughout. They are solved as one
pooled entry, which leaves little but the likely translations to iterate over.
"""

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel

_REPEATS = 6
_NEGLIGIBLE = 2e-3  # of β; pooling changes such an entry's slope by less than this share
_SETTLED = 1e-6
_NEWTON_STEPS = 50
_POOL = 0


@kernel
def descend_tangents(
    offsets: np.ndarray, counts: np.ndarray, probabilities: np.ndarray, alpha: float, beta: float, floor: float
) -> None:
    room = len(counts) + 1
    kept_counts, kept, slopes = np.empty(room), np.empty(room), np.empty(room)
    places = np.empty(room, np.int64)
    for row in range(len(offsets) - 1):
        row_counts, estimates = counts[offsets[row] : offsets[row + 1]], probabilities[offsets[row] : offsets[row + 1]]
        size = _pool_negligible(row_counts, estimates, _NEGLIGIBLE * beta, kept_counts, kept, places)
        if size == 0:
            continue
        pooled_scale = _solve(kept_counts[:size], kept[:size], slopes[:size], alpha, beta)
        for entry in range(len(estimates)):
            estimates[entry] = max(row_counts[entry] * pooled_scale, floor)
        for entry in range(_POOL + 1, size):
            estimates[places[entry]] = max(kept[entry], floor)


@helper
def _pool_negligible(
    counts: np.ndarray, start: np.ndarray, limit: float, kept_counts: np.ndarray, kept: np.ndarray, places: np.ndarray
) -> int:
    """Copy the pool and then the other entries. Returns their number, or 0 for a row without counts."""
    total = 0.0
    for entry in range(len(counts)):
        total += counts[entry]
    if not total > 0:
        return 0
    # The steepest slope gives t ≤ c / Σc, so an entry that is small by both measures stays small.
    size, pooled = _POOL + 1, 0.0
    for entry in range(len(counts)):
        count = counts[entry]
        is_kept = (count > limit * total) | ((start[entry] > limit) & (count > 1e-30 * total))
        kept_counts[size], kept[size], places[size] = count, start[entry], entry
        size += is_kept
        pooled += count * (not is_kept)
    kept_counts[_POOL] = pooled
    return size


@helper
def _solve(counts: np.ndarray, estimates: np.ndarray, slopes: np.ndarray, alpha: float, beta: float) -> float:
    """Improve `estimates`, and return the probability of a pooled entry for each unit of its count."""
    multiplier = 0.0
    for _ in range(_REPEATS):
        estimates[_POOL] = 0.0
        for entry in range(len(counts)):
            slopes[entry] = alpha / beta * _decay(estimates[entry] / beta)
        _lower_to_zero(slopes)
        multiplier = _multiplier(counts, slopes)
        moved = 0.0
        for entry in range(_POOL + 1, len(counts)):
            estimate = counts[entry] / (multiplier + slopes[entry])
            moved += abs(estimate - estimates[entry])
            estimates[entry] = estimate
        if moved < _SETTLED:
            break
    return 1 / (multiplier + slopes[_POOL])


@inline_helper
def _decay(x: float) -> float:
    """`exp(−x)` for x ≥ 0, within 1e-12, in arithmetic that vectorises as the library's function doesn't."""
    y = (x if x < 40.0 else 40.0) * (-1 / 256)
    value = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(8):
        value *= value
    return value


@inline_helper
def _lower_to_zero(slopes: np.ndarray) -> None:
    """λ absorbs any shift of the slopes. This one makes it positive, so that `λ + w` loses no digits."""
    least = slopes[0]
    for entry in range(len(slopes)):
        least = min(least, slopes[entry])
    for entry in range(len(slopes)):
        slopes[entry] -= least


@inline_helper
def _multiplier(counts: np.ndarray, slopes: np.ndarray) -> float:
    """The λ with `Σ c / (λ + w) = 1`, by Newton's method on that sum's reciprocal, which is concave and nearly flat."""
    multiplier = 0.0
    for entry in range(len(counts)):
        multiplier = max(multiplier, counts[entry] - slopes[entry])
    for _ in range(_NEWTON_STEPS):
        mass = steepness = 0.0
        for entry in range(len(counts)):
            inverse = 1 / (multiplier + slopes[entry])
            mass += counts[entry] * inverse
            steepness += counts[entry] * inverse * inverse
        multiplier += mass * (mass - 1) / steepness
        if mass - 1 < 1e-5:  # the step just taken squares this error
            break
    return multiplier
