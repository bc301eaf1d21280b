"""Settings of word similarity."""

import os
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from smtflow.core.settings import Settings
from smtflow.neural.settings import NetworkSettings

DEFAULT_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
STORED_NEIGHBOURS = 50
"""How many neighbours are stored for each word. It is more than are used, since some won't be in the bitext."""


def _encoder_name(value: Any) -> Any:
    if not isinstance(value, bool | str | os.PathLike):
        return value
    return {"true": DEFAULT_ENCODER, "default": DEFAULT_ENCODER, "false": None}.get(str(value).lower(), str(value))


_Name = Annotated[str, Field(min_length=1)]
EncoderName = Annotated[_Name | None, BeforeValidator(_encoder_name, json_schema_input_type=str | bool | None)]


class NeighbourSettings(Settings):
    """How similar words are found in monolingual text."""

    method: Literal["auto", "counts", "network"] = "auto"
    """`counts` compares the words' spellings and contexts, and `network` trains the paper's network. `auto` is the
    network if the text is large, or if `bayes` or one of the settings below is given."""
    combine: Literal["product", "mixture"] = "product"
    """The network: a similar word must fit all of a word's contexts (a product of experts), or any of them."""
    window: int = Field(5, ge=1, le=20)
    """The network: the words of context on each side."""
    network: NetworkSettings = NetworkSettings()
    """Sizes and training. The paper has `{embedding: 150, hidden: [1000, 150]}`."""


class NeighbourSearch(NeighbourSettings):
    """The settings of `smtflow similarity`. The last two are those of `SimilaritySettings`."""

    encoder: EncoderName = None
    shuffle: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.encoder and (self.method != "auto" or self.describes_network):
            raise ValueError("neighbours come from the encoder or from the text; give the settings of only one")
        return self

    @property
    def describes_network(self) -> bool:
        usual = NeighbourSettings()
        return (self.combine, self.window, self.network) != (usual.combine, usual.window, usual.network)


class SimilaritySettings(Settings):
    """How translation probabilities are shared among similar words."""

    encoder: EncoderName = None
    """Take the neighbours from a pretrained encoder: `true`, or a model's name or folder."""
    shuffle: bool = False
    """The control: exchange the neighbours at random among words of like frequency. What gain remains is smoothing."""
    k: int = Field(10, ge=1, le=STORED_NEIGHBOURS)
    """How many of a word's most similar words are used."""
    alpha: float | None = Field(None, ge=0, le=1e6)
    """A word that occurs this often in the bitext relies on other words and on itself equally. By default it is the
    paper's 40 if `bayes` is given, and otherwise suits the aligner and the size of the bitext."""
    sides: Literal["both", "source", "target"] = "both"
    """The languages whose words have neighbours."""
    bayes: bool | None = None
    """Use the paper's model, which trusts the neighbours blindly. `true` turns similarity around by Bayes' rule for the
    generated word, and `false` takes it to be symmetric. By default the trust is learnt from the bitext."""
    neighbours: NeighbourSettings = NeighbourSettings()
    """How similar words are found without an encoder."""

    def uses(self, side: str) -> bool:
        return self.sides in ("both", side)

    @property
    def learns_trust(self) -> bool:
        return self.bayes is None

    @property
    def takes_vectors(self) -> bool:
        """An experiment's word vectors give way to a source of neighbours that the system itself names."""
        return not self.encoder and self.neighbours.method == "auto"

    @property
    def search(self) -> NeighbourSearch:
        """How to find the real neighbours. They are shuffled later, by their frequencies in the bitext."""
        if self.encoder:
            return NeighbourSearch(encoder=self.encoder)
        is_papers = self.neighbours.method == "auto" and not self.learns_trust
        return NeighbourSearch(**dict(self.neighbours) | ({"method": "network"} if is_papers else {}))
