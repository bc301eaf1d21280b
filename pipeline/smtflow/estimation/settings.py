"""The priors of the M-step."""

from typing import Literal, NamedTuple

from pydantic import Field

from smtflow.core.settings import Settings


class L0Settings(Settings):
    """The smoothed ℓ0 prior `exp(α Σ exp(−t/β))`, which rewards each probability `t` that is near zero."""

    alpha: float = Field(10.0, ge=0, le=1e6)
    """The reward for a probability of zero, in nats. Larger values give sparser models; 0 gives plain EM."""
    beta: float = Field(0.05, ge=1e-6, le=100)
    """The size below which a probability counts as near zero."""
    solver: Literal["tangent", "gradient"] = "tangent"
    """`gradient` is the paper's projected gradient descent; `tangent` minimises the same objective much sooner."""


class DirichletPrior(NamedTuple):
    """A symmetric Dirichlet prior, which adds `pseudocount` to the count of every outcome."""

    pseudocount: float
    variational: bool
    """Variational Bayes instead of add-n smoothing."""


Prior = L0Settings | DirichletPrior | None
