"""The M-step of EM for many distributions at once, held as ragged rows.

With the ℓ0 prior (Vaswani, Huang and Chiang 2012, "Smaller Alignment Models for Better Translations"), the
distribution `t` of a row with expected counts `c` minimises, over the probability simplex,

    F(t) = − Σ c log t − α Σ exp(−t/β)

F isn't convex, so both solvers descend from the row's current probabilities. Entries without a count get no mass.

A Dirichlet prior with the pseudocount `n` over `V` outcomes gives one of two estimates:

    t = (c + n) / (Σ c + n V)                  add-n smoothing (Moore 2004, "Improving IBM Word-Alignment Model 1")
    t = exp ψ(c + n) / exp ψ(Σ c + n V)        variational Bayes (Riley and Gildea 2012, "Improving the IBM Alignment
                                               Models Using Variational Bayes")

Both leave a rare word's row with a sum well below one, so that it attracts fewer links.
"""

import numpy as np

from smtflow.core.ragged import ranges_of_size, row_numbers
from smtflow.core.resources import ordered_map
from smtflow.estimation.majorization import solve_by_majorization
from smtflow.estimation.projected_gradient import solve_by_projected_gradient
from smtflow.estimation.settings import DirichletPrior, L0Settings, Prior
from smtflow.kernels.jit import kernel

_CHUNK_ENTRIES = 1 << 16


def maximize(
    offsets: np.ndarray,
    counts: np.ndarray,
    probabilities: np.ndarray,
    prior: Prior = None,
    floor: float = 0.0,
    threads: int | None = 1,
) -> None:
    """Replace `probabilities` by the estimate from `counts`, for each row `[offsets[i], offsets[i + 1])`.

    Both arrays are flat, and may have any numeric types. A row without counts keeps its probabilities; in the others,
    any that falls below `floor` is raised to it. A Dirichlet prior takes the longest row to list all outcomes, as
    NULL's row of a translation table does.
    """
    if counts.ndim != 1 or counts.shape != probabilities.shape or offsets[-1] > len(counts):
        raise ValueError("counts and probabilities must be flat arrays of one length that covers the offsets")
    outcomes = int(np.diff(offsets).max(initial=0))

    def estimate(rows: tuple[int, int]) -> None:
        bounds = offsets[rows[0] : rows[1] + 1].astype(np.int64)
        entries = slice(bounds[0], bounds[-1])
        row_offsets, row_counts = bounds - bounds[0], counts[entries].astype(np.float64)
        estimates = probabilities[entries].astype(np.float64)
        if isinstance(prior, DirichletPrior):
            _add_pseudocounts(row_offsets, row_counts, estimates, prior, outcomes, floor)
        elif prior is None or prior.alpha == 0:
            _normalize(row_offsets, row_counts, estimates, float(floor))
        else:
            solve = solve_by_majorization if prior.solver == "tangent" else solve_by_projected_gradient
            solve(row_offsets, row_counts, estimates, float(prior.alpha), float(prior.beta), float(floor))
        probabilities[entries] = estimates

    chunks = ranges_of_size(offsets, _CHUNK_ENTRIES)
    for _ in ordered_map(estimate, chunks, threads if len(chunks) > 1 else 1):
        pass


def log_prior(probabilities: np.ndarray, prior: L0Settings | None) -> float:
    """What the prior adds to the log-likelihood in the objective that EM raises."""
    return 0.0 if prior is None else prior.alpha * float(np.exp(probabilities / -prior.beta).sum(dtype=np.float64))


def _add_pseudocounts(
    offsets: np.ndarray, counts: np.ndarray, estimates: np.ndarray, prior: DirichletPrior, outcomes: int, floor: float
) -> None:
    from scipy.special import digamma

    rows = row_numbers(offsets)
    totals = np.bincount(rows, counts)
    parts, wholes = counts + prior.pseudocount, totals + prior.pseudocount * outcomes
    shares = np.exp(digamma(parts) - digamma(wholes)[rows]) if prior.variational else parts / wholes[rows]
    np.copyto(estimates, np.maximum(shares, floor), where=totals[rows] > 0)


@kernel
def _normalize(offsets: np.ndarray, counts: np.ndarray, probabilities: np.ndarray, floor: float) -> None:
    for row in range(len(offsets) - 1):
        row_counts, estimates = counts[offsets[row] : offsets[row + 1]], probabilities[offsets[row] : offsets[row + 1]]
        total = 0.0
        for entry in range(len(row_counts)):
            total += row_counts[entry]
        if total > 0:
            for entry in range(len(row_counts)):
                estimates[entry] = max(row_counts[entry] / total, floor)
