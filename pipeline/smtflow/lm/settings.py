"""Settings of the language models."""

from typing import Literal

from pydantic import Field

from smtflow.core.settings import Settings
from smtflow.neural.settings import NetworkSettings

MAX_ORDER = 15


class LmSettings(Settings):
    """The n-gram model: interpolated modified Kneser-Ney."""

    order: int = Field(5, ge=1, le=MAX_ORDER)
    """The length of the longest n-grams."""


class NeuralLmSettings(Settings):
    """A feed-forward language model, used beside the n-gram model."""

    use: Literal["decode", "rerank"] = "decode"
    """Score inside the search, or only rerank its n-best lists."""
    order: int = Field(5, ge=2, le=MAX_ORDER)
    """A word is predicted from the `order` − 1 before it."""
    network: NetworkSettings = NetworkSettings()
    """Sizes and training. The thesis has `{embedding: 150, hidden: [750, 150]}`."""
