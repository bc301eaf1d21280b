"""Settings of the unsupervised tagger."""

from typing import Literal

from pydantic import Field

from smtflow.core.settings import Settings
from smtflow.estimation.settings import L0Settings

TagColumn = Literal["upos", "xpos"]

THESIS_PRIOR = L0Settings(alpha=80, beta=0.05)


class TagSettings(Settings):
    """How the tagger is trained."""

    l0: L0Settings | None = None
    """The ℓ0 prior on the transitions between tags. Without it, training is plain EM."""
    iterations: int = Field(100, ge=1, le=100_000)
    """Iterations of EM from each start."""
    restarts: int = Field(0, ge=0, le=100_000)
    """Random starts besides the uniform one. The model with the highest objective is kept."""
    seed: int = Field(1, ge=0)
    """Seeds the random starts."""
