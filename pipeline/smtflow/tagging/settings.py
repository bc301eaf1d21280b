"""Settings of the unsupervised tagger."""

from typing import Literal, Self

from pydantic import Field, model_validator

from smtflow.core.settings import Settings
from smtflow.estimation.settings import DirichletPrior, L0Settings, Prior

TagColumn = Literal["upos", "xpos"]

THESIS_PRIOR = L0Settings(alpha=80, beta=0.05)


class TagSettings(Settings):
    """How the tagger is trained."""

    l0: L0Settings | None = None
    """The ℓ0 prior on the transitions between tags. Without it, training is plain EM."""
    variational_bayes: float | None = Field(None, ge=1e-9, le=100)
    """Estimate the transitions by variational Bayes instead, with this pseudocount."""
    iterations: int = Field(100, ge=1, le=100_000)
    """Iterations of EM from each start."""
    restarts: int = Field(0, ge=0, le=100_000)
    """Random starts besides the uniform one. The model with the highest objective is kept."""
    seed: int = Field(1, ge=0)
    """Seeds the random starts."""

    @model_validator(mode="after")
    def _check_prior(self) -> Self:
        if self.l0 and self.variational_bayes:
            raise ValueError("a tagger has one prior; give either l0 or variational_bayes")
        return self

    @property
    def prior(self) -> Prior:
        return DirichletPrior(self.variational_bayes, variational=True) if self.variational_bayes else self.l0
