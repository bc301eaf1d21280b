"""Settings of the language models."""

from typing import Any, Literal, Self

from pydantic import Field, NonNegativeInt, field_validator, model_validator

from smtflow.core.settings import Settings
from smtflow.neural.settings import NetworkSettings
from smtflow.text.reserved import MARKERS

MAX_ORDER = 15


def word_bits(order: int) -> int:
    """The bits for each context word, when a decoder packs the context of a neural model into one 64-bit state."""
    return min(64 // (order - 1), 32)


def state_capacity(order: int) -> int:
    """The largest vocabulary, with the markers, that fits such a state. The highest value of a field is reserved."""
    return 2 ** word_bits(order) - 1


class LmSettings(Settings):
    """The n-gram model: interpolated modified Kneser-Ney."""

    order: int = Field(5, ge=1, le=MAX_ORDER)
    """The length of the longest n-grams."""
    prune: tuple[NonNegativeInt, ...] = ()
    """As `lmplz --prune`: for each order from 1, n-grams that occur at most this often are dropped. The last number
    holds for all higher orders, so `[0, 0, 1]` drops the trigrams and longer n-grams that occur once."""

    @field_validator("prune", mode="before")
    @classmethod
    def _split(cls, counts: Any) -> Any:
        """The command line gives `0,0,1` or `0 0 1`."""
        return counts.replace(",", " ").split() if isinstance(counts, str) else counts

    @model_validator(mode="after")
    def _prunes_consistently(self) -> Self:
        if len(self.prune) > self.order:
            raise ValueError(f"prune has {len(self.prune)} counts but the order is {self.order}; give at most so many")
        if list(self.prune) != sorted(self.prune):
            raise ValueError("prune would keep n-grams without their parts; give counts that never fall, such as 0,0,1")
        return self


class ClassLmSettings(LmSettings):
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
    """The sizes of the network and its training. Vaswani (2014) used `{embedding: 150, hidden: [750, 150]}`."""

    @model_validator(mode="after")
    def _fits_a_state(self) -> Self:
        most = state_capacity(self.order) - len(MARKERS)
        if self.use == "decode" and self.network.vocabulary > most:
            remedy = "lower the order or network.vocabulary, or set use: rerank"
            raise ValueError(f"inside the decoder, order {self.order} allows {most:,} words; {remedy}")
        return self


class PretrainedLmSettings(Settings):
    """A pretrained causal language model that reranks n-best lists. It needs the extra `encoder`."""

    model: str = Field(pattern=r"^\S+$")
    """Its name on the Hugging Face Hub, such as `openai-community/gpt2` for English, or its folder, in a path
    without spaces."""
    nbest: int = Field(20, ge=2, le=1000)
    """How many translations of each sentence it scores. Time grows in proportion."""
