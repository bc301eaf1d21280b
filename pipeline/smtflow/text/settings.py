"""How raw text becomes tokens."""

from typing import Literal

from pydantic import field_validator

from smtflow.core.errors import InputError
from smtflow.core.settings import Settings

Segmenter = Literal["auto", "icu", "jieba", "characters", "none"]


class TextSettings(Settings):
    tokenize: bool = True
    """Split punctuation from words as Moses does, take out tags and protect URLs. Turn it off for text that is already
    tokenized."""
    segmenter: Segmenter = "auto"
    """What splits Chinese, Japanese or Thai into words. `auto` uses `icu`, unless the text already has spaces between
    its words."""
    case: Literal["lower", "truecase", "keep"] = "lower"
    """How the models see case. `lower` lower-cases all text, and also makes scoring ignore case. `truecase` gives a
    sentence's first word its usual form."""
    normalize: bool = True
    """Compose accents (Unicode NFC)."""
    encoding: str | None = None
    """The encoding of files that have no byte-order mark and aren't UTF-8, such as `cp1252`."""
    protect: tuple[str, ...] = ()
    """Regular expressions for text that must come out unchanged, as URLs, paths and placeholders always do."""

    @field_validator("protect", mode="before")
    @classmethod
    def _accept_one_pattern(cls, patterns: object) -> object:
        return [patterns] if isinstance(patterns, str) else patterns

    @field_validator("protect")
    @classmethod
    def _compile(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        for pattern in patterns:
            from smtflow.text.tokens.protection import compile_pattern

            try:
                compile_pattern(pattern)
            except InputError as error:
                raise ValueError(str(error)) from None
        return patterns
