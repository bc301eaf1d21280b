"""Tokenizing and casing for text models of version 1, whose systems must see text exactly as they were trained on it.

They tokenize with sacremoses, know neither tags nor protected spans, and case each word without its context.
"""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import regex

from smtflow.text.tokens.segmenting import UNSEGMENTED_SCRIPTS
from smtflow.text.tokens.tokenizing import KeptSpan, Tokenizer

_CHUNK_WITH_PUNCTUATION = re.compile(r"(?<![^ \n])[^\W_]*+[^ \n]++(?=( .)?)")
_MARKUP = re.compile(r"(</?[A-Za-z][\w:-]*/?>|&#?\w+;|\[\w+\]|\|+)")
_SYMBOL = regex.compile(r"((?=[^\p{L}\p{M}\p{N}\u00ad\u200c\u200d\s.'`,-])\X)")
_CHARACTER = regex.compile(rf"[\p{{Katakana}}ー]+|(?=[{UNSEGMENTED_SCRIPTS}])\X")
_SENTENCE_ENDS = frozenset(".!?")


class Version1Tokenizer(Tokenizer):
    """Moses's rules look no further than the first character of the next word.

    So sacremoses is given only the chunks between spaces that hold punctuation, each between stand-ins for its
    neighbours and only once, which is many times faster than giving it whole lines.
    """

    def __init__(self, language: str, segmenter: str | None) -> None:
        super().__init__(language, segmenter)
        self._language = re.split("[-_]", language.lower())[0]
        self._tokens_of = functools.lru_cache(1 << 18)(self._tokenize_chunk)

    def tokenize(self, lines: Sequence[str], kept: Sequence[Sequence[KeptSpan]] = ()) -> list[str]:
        if self._segmenter:
            lines = [_CHARACTER.sub(r" \g<0> ", line) for line in lines]
        text = "".join(" ".join(line.split()) + "\n" for line in lines)
        tokenized = _CHUNK_WITH_PUNCTUATION.sub(self._tokenize_match, text).split("\n")[:-1]
        return [" ".join(line.split()) for line in tokenized]  # a chunk of control characters leaves a gap

    def _tokenize_match(self, match: re.Match[str]) -> str:
        starts_line = match.start() == 0 or match.string[match.start() - 1] == "\n"
        return self._tokens_of("" if starts_line else "x", match[0], _stand_in(match[1]))

    def _tokenize_chunk(self, before: str, chunk: str, after: str) -> str:
        pieces = _MARKUP.split(chunk)
        if len(pieces) > 1:
            pieces[::2] = [self._tokenize_chunk("x", piece, "X") for piece in pieces[::2]]
            return " ".join(pieces)
        tokens = self._sacremoses.tokenize(f"{before} {chunk} {after}", escape=False)
        return " ".join(tokens[len(before) : len(tokens) - len(after)])

    @functools.cached_property
    def _sacremoses(self) -> Any:
        from sacremoses import MosesTokenizer

        tokenizer = MosesTokenizer(self._language)
        tokenizer.PAD_NOT_ISALNUM = _SYMBOL, r" \1 "
        # Its own versions of these build a set of all letters on every call.
        tokenizer.islower = str.islower
        tokenizer.isanyalpha = lambda text: any(map(str.isalpha, text))
        return tokenizer


def _stand_in(following: str | None) -> str:
    """A word that Moses's rules can't tell from the one that follows."""
    if following is None:
        return ""
    return "x" if following.islower() else "1" if "0" <= following[1] <= "9" else "X"


@dataclass(frozen=True)
class Version1Casing:
    usual_forms: dict[str, str]
    """The commonest spelling of each known word, by its lower case."""
    capitalises: bool
    """Whether sentences start with a capital."""

    def truecase(self, tokens: Sequence[str]) -> list[str]:
        cased = list(tokens)
        for position in _sentence_starts(tokens):
            cased[position] = self.usual_forms.get(tokens[position].lower(), tokens[position])
        return cased

    def recase_translation(self, words: list[str], was_lowered: bool, source_tokens: list[str]) -> list[str]:
        """An unknown word that was copied from the source is spelt as it was there."""
        copied = {word.lower(): word for word in reversed(source_tokens) if word.lower() not in self.usual_forms}
        cased = [copied.get(word) or self.usual_forms.get(word, word) for word in words] if was_lowered else words[:]
        for position in _sentence_starts(words) if self.capitalises else ():
            word = cased[position]
            # `ß` and the like have no one-letter capital, so capitalising them would change the word.
            if word.islower() and word not in copied and word.capitalize().lower() == word:
                cased[position] = word.capitalize()
        return cased

    def to_record(self) -> dict[str, Any]:
        return {"capitalises": self.capitalises, "usual_forms": list(self.usual_forms.values())}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Version1Casing":
        return cls({form.lower(): form for form in record["usual_forms"]}, record["capitalises"])


def _sentence_starts(tokens: Iterable[str]) -> list[int]:
    """The positions of first words, past any opening punctuation."""
    starts, expecting = [], True
    for position, token in enumerate(tokens):
        if token in _SENTENCE_ENDS:
            expecting = True
        elif expecting and token[0].isalnum():
            starts.append(position)
            expecting = False
    return starts
