"""How raw text becomes tokens."""

from typing import Literal

from smtflow.core.settings import Settings


class TextSettings(Settings):
    tokenize: bool = True
    """Split punctuation from words as Moses does, and unsegmented scripts into characters. Off for tokenized text."""
    case: Literal["lower", "truecase", "keep"] = "lower"
    """`lower` also makes scoring ignore case. `truecase` gives a sentence's first word its usual form."""
    normalize: bool = True
    """Compose accents (Unicode NFC)."""
    encoding: str | None = None
    """The encoding of files that have no byte-order mark and aren't UTF-8, such as `cp1252`."""
