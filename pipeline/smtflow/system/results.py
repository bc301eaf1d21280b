"""What a translator tells about a translation. All spans count characters, as Python's slices do.

A sentence's confidence says how good its translation is likely to be, judged without a reference.

It is a logistic function of a few of the decoder's features for a word, as in Blatz et al., "Confidence Estimation for
Machine Translation" (2004). The decoder's own score would serve badly: its weights are tuned to rank the translations
of one sentence, and not to compare sentences. The coefficients were fitted to sentence-level chrF on the dev sets of
an English-German, a Japanese-English and a Chinese-English system together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.system.searching import SearchResult
from smtflow.text.restoring import SourceLine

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


_INTERCEPT = 1.6
_LANGUAGE_MODEL, _SOURCE_GIVEN_TARGET, _TARGET_GIVEN_SOURCE = 0.11, 0.44, 0.38
"""Each weighs a mean natural log probability of a word."""
_UNKNOWN_SHARE = -4.2
_LOWEST_LOGIT = -30.0


class ConfidenceEstimator:
    def __init__(self, config: DecoderConfig) -> None:
        layout = config.layout
        table = layout.column_of(kinds.TREE_RULES if config.grammar == "tree" else kinds.RULE_TABLE)
        # Every grammar has Moses's order of scores: p(source|target), its lexical weight, p(target|source).
        self._columns = layout.column_of(kinds.NGRAM_LM), table, table + 2
        self._tunable_columns = range(len(layout.names))

    def estimate(self, line: SourceLine, result: SearchResult, unknown_tokens: Sequence[int]) -> float:
        """From 0 to 1. Copied numbers and symbols are usually right, so only unknown words with letters count."""
        if not line.tokens:
            return 1.0
        language_model, source_given_target, target_given_source = (
            float(result.features[column]) if column in self._tunable_columns else 0.0 for column in self._columns
        )
        unknown_words = sum(any(map(str.isalpha, line.tokens[index])) for index in unknown_tokens)
        logit = (
            _INTERCEPT
            + _LANGUAGE_MODEL * language_model / (len(result.words) + 1)
            + _SOURCE_GIVEN_TARGET * source_given_target / len(line.tokens)
            + _TARGET_GIVEN_SOURCE * target_given_source / max(len(result.words), 1)
            + _UNKNOWN_SHARE * unknown_words / len(line.tokens)
        )
        return 1 / (1 + math.exp(-max(logit, _LOWEST_LOGIT)))
