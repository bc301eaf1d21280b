"""Settings of the language models."""

from typing import Literal, Self

from pydantic import Field, model_validator

from smtflow.core.settings import Settings
from smtflow.neural.settings import NetworkSettings
from smtflow.text.markers import MARKERS

MAX_ORDER = 15


def word_bits(order: int) -> int:
    """The room for each word in the 64-bit state of a neural model inside the decoder."""
    return min(64 // (order - 1), 32)


def state_capacity(order: int) -> int:
    """The most words, with the markers, that such a state tells apart. The highest value is reserved."""
    return 2 ** word_bits(order) - 1


class LmSettings(Settings):
    """The n-gram model: interpolated modified Kneser-Ney."""

    order: int = Field(5, ge=1, le=MAX_ORDER)
    """The length of the longest n-grams."""


class ClassLmSettings(Settings):
    """An n-gram model of word classes, which are learnt from the same text."""

    classes: int = Field(200, ge=2, le=1000)
    """How many classes the words fall into."""
    order: int = Field(6, ge=1, le=MAX_ORDER)
    """The length of the longest n-grams. Moses is usually built for at most 6."""


class NeuralLmSettings(Settings):
    """A feed-forward language model, used beside the n-gram model."""

    use: Literal["decode", "rerank"] = "decode"
    """Score inside the search, or only rerank its n-best lists."""
    order: int = Field(5, ge=2, le=MAX_ORDER)
    """A word is predicted from the `order` − 1 before it."""
    network: NetworkSettings = NetworkSettings()
    """Sizes and training. The thesis has `{embedding: 150, hidden: [750, 150]}`."""

    @model_validator(mode="after")
    def _fits_a_state(self) -> Self:
        most = state_capacity(self.order) - len(MARKERS)
        if self.use == "decode" and self.network.vocabulary > most:
            remedy = "lower the order or network.vocabulary, or set use: rerank"
            raise ValueError(f"inside the decoder, order {self.order} allows {most:,} words; {remedy}")
        return self
