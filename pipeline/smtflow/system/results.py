"""What a translator tells about a translation. All spans count characters, as Python's slices do."""

from dataclasses import dataclass
from typing import Any, NamedTuple

Span = tuple[int, int]
"""The start and end of some text: `text[start:end]`."""


class WordLink(NamedTuple):
    """A word of the source and a word of the translation that are aligned."""

    source: Span
    target: Span


class UnknownWord(NamedTuple):
    """A source word that the system has no translation for. It was copied, or read as a similar word that it knows."""

    text: str
    span: Span


class ScoredText(NamedTuple):
    """An entry of an n-best list."""

    text: str
    score: float
    """The model's score. Higher is better, and it compares only translations of one source by one system."""


@dataclass(frozen=True)
class Translation:
    """A translation, and what the system knows about it."""

    source: str
    text: str
    score: float
    """As for a `ScoredText`."""
    confidence: float
    """From 0 to 1. It ranks a system's translations by their likely quality, and is not a probability."""
    alignment: tuple[WordLink, ...]
    unknown_words: tuple[UnknownWord, ...]
    alternatives: tuple[ScoredText, ...]
    """The next best translations, which all differ from `text` and from each other."""

    def to_dict(self) -> dict[str, Any]:
        """As plain values: what `smtflow translate --json` writes for a line."""
        return {
            "source": self.source,
            "text": self.text,
            "score": round(self.score, 4),
            "confidence": round(self.confidence, 4),
            "alignment": [{"source": list(link.source), "target": list(link.target)} for link in self.alignment],
            "unknown_words": [{"text": word.text, "span": list(word.span)} for word in self.unknown_words],
            "alternatives": [{"text": other.text, "score": round(other.score, 4)} for other in self.alternatives],
        }
