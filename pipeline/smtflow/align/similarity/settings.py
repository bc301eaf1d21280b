"""Settings of word similarity."""

from typing import Literal

from pydantic import Field

from smtflow.core.settings import Settings
from smtflow.neural.settings import NetworkSettings

STORED_NEIGHBOURS = 50
"""How many neighbours are stored for each word. It is more than are used, since some won't be in the bitext."""


class NeighbourSettings(Settings):
    """How similar words are found in monolingual text."""

    combine: Literal["product", "mixture"] = "product"
    """A similar word must fit all of a word's contexts (a product of experts), or any of them."""
    window: int = Field(5, ge=1, le=20)
    """The words of context on each side."""
    network: NetworkSettings = NetworkSettings()
    """Sizes and training. The paper has `{embedding: 150, hidden: [1000, 150]}`."""


class SimilaritySettings(Settings):
    """How translation probabilities are shared among similar words."""

    k: int = Field(10, ge=1, le=STORED_NEIGHBOURS)
    """How many of a word's most similar words are used."""
    alpha: float = Field(40.0, ge=0, le=1e6)
    """A word that occurs this often in the bitext relies on similarity and on itself equally."""
    sides: Literal["both", "source", "target"] = "both"
    """The languages whose words share probabilities."""
    bayes: bool = False
    """Turn similarity around by Bayes' rule for the generated word, instead of taking it to be symmetric.
    On by default for the joint method."""
    neighbours: NeighbourSettings = NeighbourSettings()
    """How similar words are found."""

    def uses(self, side: str) -> bool:
        return self.sides in ("both", side)
