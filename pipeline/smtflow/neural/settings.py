"""Settings of a network and its training."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from smtflow.core.settings import Settings

Width = Annotated[int, Field(ge=1, le=8192)]


class NetworkSettings(Settings):
    """Sizes that are left out follow the size of the training text."""

    vocabulary: int = Field(30_000, ge=1, le=10_000_000)
    """How many of the most frequent words are kept. The others become `<unk>`."""
    embedding: Width | None = None
    """The width of a word embedding."""
    hidden: tuple[Width, Width] | None = None
    """The widths of the two hidden ReLU layers."""
    epochs: int | None = Field(None, ge=1, le=1000)
    """The most passes over the text. Training ends sooner when held-out loss stops falling."""
    seed: int = Field(1, ge=0)
    """Seeds the first weights, the order of examples and the noise."""

    @field_validator("hidden", mode="before")
    @classmethod
    def _split(cls, widths: Any) -> Any:
        """The command line gives `750,150`."""
        return widths.strip("[]").split(",") if isinstance(widths, str) else widths
