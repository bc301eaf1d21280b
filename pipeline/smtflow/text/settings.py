"""How raw text becomes tokens."""

from typing import Literal

from pydantic import field_validator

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
    protect: tuple[str, ...] = ()
    """Regular expressions for text that must come out unchanged, as URLs, paths and placeholders always do."""

    @field_validator("protect")
    @classmethod
    def _compile(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        for pattern in patterns:
            import regex

            try:
                regex.compile(pattern)
            except regex.error as error:
                remedy = "put a backslash before a character that stands for itself"
                raise ValueError(f"'{pattern}' is not a regular expression ({error}); {remedy}") from None
        return patterns
