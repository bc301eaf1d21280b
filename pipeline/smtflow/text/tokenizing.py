"""Moses's tokenizer and detokenizer, through sacremoses.

Moses's rules look no further than the first character of the next word. So sacremoses sees only the chunks between
spaces that hold punctuation, each in a stand-in context and only once, which is many times faster than whole lines.

Unlike in Moses, letters and marks of every script stay together, and markup such as `<b>`, `&amp;`, `[x]` or `|||` is
one token, so that it passes through translation unchanged.
"""

import functools
import re
from collections.abc import Iterable
from typing import Any

import regex

_CHUNK_WITH_PUNCTUATION = re.compile(r"(?<![^ \n])[^\W_]*+[^ \n]++(?=( .)?)")
_MARKUP = re.compile(r"(</?[A-Za-z][\w:-]*/?>|&#?\w+;|\[\w+\]|\|+)")
_SYMBOL = regex.compile(r"((?=[^\p{L}\p{M}\p{N}\u00ad\u200c\u200d\s.'`,-])\X)")

_UNSEGMENTED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_UNSEGMENTED_RUN = regex.compile(rf"[{_UNSEGMENTED}]+")
# A run of katakana is one loan word.
_SMALLEST_UNIT = regex.compile(rf"[\p{{Katakana}}ー]+|(?=[{_UNSEGMENTED}])\X")
_SPACE_BETWEEN_UNITS = regex.compile(rf"(?<=[{_UNSEGMENTED}]) (?=[{_UNSEGMENTED}])| ?([\u3001-\u303f！（），：；？]) ?")
_LONGEST_MEAN_WORD = 3.0


def is_unsegmented(lines: Iterable[str]) -> bool:
    """Whether text is mostly in a script that is written without spaces, and nobody has put them in."""
    text = " ".join(lines)
    runs = _UNSEGMENTED_RUN.findall(text)
    in_runs = sum(map(len, runs))
    if 3 * in_runs <= len(text):
        return False
    # Thai letters are smaller than Han characters: a word has up to twice as many.
    is_alphabetic = sum(len(run) for run in runs if run[0] < "\u2000") > in_runs / 2
    return in_runs / len(runs) > _LONGEST_MEAN_WORD * (2 if is_alphabetic else 1)


class Tokenizer:
    """Tokenizes one language. With `unsegmented`, scripts without spaces are split into characters."""

    def __init__(self, language: str, unsegmented: bool = False) -> None:
        self._language = re.split("[-_]", language.lower())[0]
        self._unsegmented = unsegmented
        self._tokens_of = functools.lru_cache(1 << 18)(self._tokenize_chunk)

    def tokenize(self, lines: list[str]) -> list[str]:
        """Each line as its tokens with single spaces between them."""
        if self._unsegmented:
            lines = [_SMALLEST_UNIT.sub(r" \g<0> ", line) for line in lines]
        text = "".join(" ".join(line.split()) + "\n" for line in lines)
        tokenized = _CHUNK_WITH_PUNCTUATION.sub(self._tokenize_match, text).split("\n")[:-1]
        return [" ".join(line.split()) for line in tokenized]  # a chunk of control characters leaves a gap

    def detokenize(self, tokens: list[str]) -> str:
        if not self._unsegmented and any(map(_UNSEGMENTED_RUN.match, tokens)):
            return " ".join(tokens)  # sacremoses would join the words of text that came segmented
        text = self._detokenizer.detokenize(tokens, unescape=False)
        return _SPACE_BETWEEN_UNITS.sub(lambda match: match[1] or "", text) if self._unsegmented else text

    def _tokenize_match(self, match: re.Match[str]) -> str:
        starts_line = match.start() == 0 or match.string[match.start() - 1] == "\n"
        return self._tokens_of("" if starts_line else "x", match[0], _stand_in(match[1]))

    def _tokenize_chunk(self, before: str, chunk: str, after: str) -> str:
        pieces = _MARKUP.split(chunk)
        if len(pieces) > 1:
            pieces[::2] = [self._tokenize_chunk("x", piece, "X") for piece in pieces[::2]]
            return " ".join(pieces)
        tokens = self._tokenizer.tokenize(f"{before} {chunk} {after}", escape=False)
        return " ".join(tokens[len(before) : len(tokens) - len(after)])

    @functools.cached_property
    def _tokenizer(self) -> Any:
        from sacremoses import MosesTokenizer

        tokenizer = MosesTokenizer(self._language)
        tokenizer.PAD_NOT_ISALNUM = _SYMBOL, r" \1 "
        # Its own tests build a set of all letters on every call.
        tokenizer.islower = str.islower
        tokenizer.isanyalpha = lambda text: any(map(str.isalpha, text))
        return tokenizer

    @functools.cached_property
    def _detokenizer(self) -> Any:
        from sacremoses import MosesDetokenizer

        return MosesDetokenizer(self._language)


def _stand_in(following: str | None) -> str:
    """A word that Moses's rules can't tell from the one that follows."""
    if following is None:
        return ""
    return "x" if following.islower() else "1" if "0" <= following[1] <= "9" else "X"
