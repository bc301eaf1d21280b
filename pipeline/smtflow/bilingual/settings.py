"""Settings of the models that are learnt from aligned text."""

from typing import Any, Self

from pydantic import Field, NonNegativeInt, model_validator

from smtflow.core.settings import Settings
from smtflow.lm.settings import LmSettings, state_capacity
from smtflow.neural.settings import NetworkSettings
from smtflow.text.reserved import MARKERS


class OsmSettings(LmSettings):
    """The operation sequence model, which is an n-gram model."""

    prune: tuple[NonNegativeInt, ...] = (0, 0, 1)
    """For each order from 1, n-grams that occur at most this often are dropped. The default is that of Moses."""

    @model_validator(mode="before")
    @classmethod
    def _low_orders_are_not_pruned(cls, values: Any) -> Any:
        is_low = isinstance(values, dict) and str(values.get("order")) in ("1", "2")
        return {"prune": ()} | values if is_low else values


class WordOrderSettings(Settings):
    """A classifier that predicts, from the source sentence alone, in which order its words are translated."""

    window: int = Field(12, ge=1, le=61)
    """The greatest distance between two words whose order is predicted."""
    max_words: int = Field(1_000_000, ge=1)
    """It learns from an even sample of the text, of about this many source words."""


class JointModelSettings(Settings):
    """A network that predicts each target word from those before it and from the source words around its link."""

    order: int = Field(4, ge=2, le=6)
    """A word is predicted from the `order` − 1 before it."""
    window: int = Field(4, ge=0, le=15)
    """How many source words it sees on either side of the linked one."""
    network: NetworkSettings = NetworkSettings()
    """The sizes of the network and its training. `vocabulary` holds for each language."""

    @model_validator(mode="after")
    def _fits_a_state(self) -> Self:
        if self.network.vocabulary > (most := state_capacity(self.order) - len(MARKERS)):
            raise ValueError(f"order {self.order} allows {most:,} words; lower the order or network.vocabulary")
        return self
