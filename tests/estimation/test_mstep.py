import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.ragged import offsets_of
from smtflow.estimation.mstep import log_prior, maximize
from smtflow.estimation.settings import DirichletPrior, L0Settings

SOLVERS = ["tangent", "gradient"]


def objective(counts, probabilities, prior):
    return -counts @ np.log(probabilities) - log_prior(probabilities, prior)


def solved(counts, start, prior, **options):
    probabilities = np.array(start, np.float64)
    maximize(np.array([0, len(counts)]), np.array(counts), probabilities, prior, **options)
    return probabilities


def random_row(seed, size):
    random = np.random.default_rng(seed)
    counts = random.gamma(0.3, 10.0 ** random.uniform(-2, 3), size) + 1e-12
    start = counts * random.uniform(0.5, 2, size)
    return counts, start / start.sum()


@pytest.mark.parametrize("prior", [None, L0Settings(), L0Settings(solver="gradient")])
def test_rows_without_counts_are_kept_and_unseen_entries_get_the_floor(prior):
    probabilities = np.array([0.25, 0.75, 0.5, 0.5], np.float32)
    maximize(np.array([0, 2, 2, 4]), np.array([0, 0, 0, 3]), probabilities, prior, floor=1e-7)
    assert probabilities == pytest.approx([0.25, 0.75, 1e-7, 1])


def test_plain_step_is_relative_frequency():
    assert solved([1.0, 3.0], [0.5, 0.5], None) == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize(
    ("variational", "expected"),
    [
        (False, [1 / 2, 2 / 4, 1 / 5, 1 / 5, 3 / 5]),
        # ψ(a) − ψ(b) = −(1/a + … + 1/(b − 1)) for whole numbers
        (True, [1 / 2, *np.exp([-1 / 2 - 1 / 3, -25 / 12, -25 / 12, -1 / 3 - 1 / 4])]),
    ],
)
def test_a_dirichlet_prior_counts_the_outcomes_that_a_row_does_not_list(variational, expected):
    probabilities = np.full(5, 0.5)
    maximize(np.array([0, 1, 1, 2, 5]), np.array([0, 1, 0, 0, 2]), probabilities, DirichletPrior(1, variational))
    assert probabilities == pytest.approx(expected)


@pytest.mark.parametrize("solver", SOLVERS)
@given(st.integers(0, 10**6), st.integers(1, 60), st.sampled_from([0.1, 10, 750]), st.sampled_from([0.5, 0.05, 0.001]))
def test_solvers_stay_on_the_simplex_and_never_raise_the_objective(solver, seed, size, alpha, beta):
    prior = L0Settings(alpha=alpha, beta=beta, solver=solver)
    counts, start = random_row(seed, size)
    result = solved(counts, start, prior)
    assert result.sum() == pytest.approx(1, abs=1e-6)
    assert objective(counts, result, prior) <= objective(counts, start, prior) + 1e-5 * alpha


@pytest.mark.parametrize("solver", SOLVERS)
def test_solvers_find_the_minimum_that_a_grid_finds(solver):
    prior, counts = L0Settings(solver=solver), np.array([40.0, 25.0, 1.0])
    axis = np.geomspace(1e-4, 0.1, 300), np.linspace(0.2, 0.5, 300)
    grid = [np.array([1 - rare - second, second, rare]) for rare in axis[0][::3] for second in axis[1][::3]]
    best = min(grid, key=lambda point: objective(counts, point, prior))
    result = solved(counts, counts / counts.sum(), prior)
    assert result == pytest.approx(best, rel=0.05)
    assert result[2] < 0.4 * counts[2] / counts.sum()


@given(st.integers(0, 10**6))
def test_pooling_small_entries_matches_the_plain_iteration(seed):
    prior = L0Settings()
    counts, expected = random_row(seed, 400)
    result = solved(counts, expected, prior)
    for _ in range(6):
        slopes = prior.alpha / prior.beta * np.exp(-expected / prior.beta)
        low, high = (counts - slopes).max(), counts.sum()
        for _ in range(70):
            middle = (low + high) / 2
            low, high = (middle, high) if (counts / (middle + slopes)).sum() > 1 else (low, middle)
        expected = counts / (high + slopes)
    assert np.abs(result - expected).sum() < 2e-3


def test_chunks_and_threads_change_nothing():
    random = np.random.default_rng(0)
    offsets = offsets_of([*random.integers(0, 300, 600), 70_000, 5, 0])
    counts = random.gamma(0.2, 1, offsets[-1]).astype(np.float32)
    together, apart = np.full((2, len(counts)), 1e-3, np.float32)
    maximize(offsets, counts, together, L0Settings(), threads=2)
    for row in range(len(offsets) - 1):
        maximize(offsets[row : row + 2], counts, apart, L0Settings())
    assert np.array_equal(together, apart)
    assert together[offsets[-3] :].sum() == pytest.approx(1)
