"""Splitting raw text into the tokens of Moses's `tokenizer.perl`, with sacremoses's lists of nonbreaking prefixes.

The rules run over many lines at once. The tokens differ from Moses's in four ways:

- Combining marks and joiners stay with their letters, and an emoji sequence is one token.
- `<b>`, `&amp;`, `[x]` and `|||` are one token each, so that they pass through translation unchanged.
- In languages such as Hausa, which Moses doesn't know, an apostrophe that is a letter stays in its word.
- Scripts without spaces can be given to a segmenter.
"""

import functools
import importlib.util
import re
import runpy
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import regex

from smtflow.text.languages import language_code
from smtflow.text.tokens.segmenting import segment

RULES_VERSION = 2
"""A text model records it, and goes on tokenizing by the rules that it was trained with. Version 2 has apostrophes that
are letters, and more kinds of placeholders."""

# While the rules run, a control character stands in for each thing that they must not cut.
_SPAN_MASK, _LITERAL_MASK = "\0", "\1"
_CONTROL = re.compile("[\1-\x08\x0e-\x1b]")
_LITERAL = re.compile(r"</?[A-Za-z][\w:-]*+/?>|&#?\w++;|\[[A-Za-z]\]|\|\|*|\.\.+")

_LETTER = r"\p{Alphabetic}\p{M}"
_SYMBOL = (
    rf"[^{_LETTER}\p{{Nd}}\u00ad\u200c\u200d \n.'`,\-]{{inside_word}}"
    r"(?:[\p{M}\p{Emoji_Modifier}\U000e0020-\U000e007f]|\u200d\p{Extended_Pictographic}|(?<=\p{RI})\p{RI})*+"
)
_INSIDE_WORDS = {"fi": ":", "sv": ":", "ca": "·"}
"""Symbols that stay in their word if a lower-case letter follows: `EU:n`, `col·lecció`."""
_APOSTROPHE_LETTER = "ʼ"
_INSIDE_A_WORD = r"(?<=\p{L})['’](?=\p{L})"
APOSTROPHE_LETTERS = {
    **dict.fromkeys(("ay", "be", "br", "gn", "haw", "kam", "luo", "om", "qu", "sm", "sw", "to", "uk"), _INSIDE_A_WORD),
    **dict.fromkeys(("ha", "ff"), rf"{_INSIDE_A_WORD}|['’‘](?=[yY]\p{{L}})"),
    "uz": rf"{_INSIDE_A_WORD}|(?<=[oOgG])['’‘](?=\p{{L}})|(?<=[oOgG])‘",
}
"""Where an apostrophe is a letter of its word, by language: `jami'a`, `'yan`, `o‘zbek`, `м’яч`."""
_COMMAS = (
    (regex.compile(r"([^\p{N}\n]),"), r"\1 , "),
    (regex.compile(r",([^\p{N}\n])"), r" , \1"),
    (regex.compile(r",(?<=\p{N},)(?=\n)"), " ,"),
)
_PERIOD = re.compile(r"\.(?<=[^ \n]\.)(?= *+(?<= )([^ \n])| *\n)")
_CURLY_APOSTROPHE = regex.compile(rf"’(?<=[{_LETTER}\p{{Nd}}]’)(?=\p{{L}})")


class KeptSpan(NamedTuple):
    """A part of a line that is not split, and the token that stands for it."""

    start: int
    end: int
    token: str


class Tokenizer:
    """Tokenizes one language, given by any of its names.

    With `for_models`, two things that Moses does by accident are put right, since they split a word's statistics:
    `don’t` is tokenized as `don't`, and a single quote is split off at the start and end of a line too.
    """

    def __init__(
        self, language: str, segmenter: str | None = None, for_models: bool = False, rules_version: int = RULES_VERSION
    ) -> None:
        self._language, self._segmenter, self._for_models = language_code(language), segmenter, for_models
        inside = _INSIDE_WORDS.get(self._language)
        self._symbol = regex.compile(_SYMBOL.replace("{inside_word}", rf"(?<!{inside}(?=\p{{Ll}}))" if inside else ""))
        self._apostrophe_rules = _apostrophe_rules(self._language)
        letters = APOSTROPHE_LETTERS.get(self._language) if rules_version > 1 else None
        self._apostrophe_letters = regex.compile(f"{letters}|{_APOSTROPHE_LETTER}") if letters else None

    def tokenize(self, lines: Sequence[str], kept: Sequence[Sequence[KeptSpan]] = ()) -> list[str]:
        """Each line as its tokens with single spaces between them. `kept` has the spans of each line, in order."""
        masked = map(_masked, lines, kept or [()] * len(lines))
        text = _CONTROL.sub("", "".join(" ".join(line.split()) + "\n" for line in masked))
        literals = _LITERAL.findall(text)
        text = self._split(_LITERAL.sub(_LITERAL_MASK, text))
        text = _unmasked(text, _LITERAL_MASK, literals)
        tokenized = "".join(" ".join(line.split()) + "\n" for line in text.split("\n")[:-1])
        return _unmasked(tokenized, _SPAN_MASK, [span.token for spans in kept for span in spans]).split("\n")[:-1]

    def spans_of(self, tokens: Iterable[str], line: str, kept: Sequence[KeptSpan] = ()) -> list[tuple[int, int]]:
        """The start and end of each of a line's tokens."""
        text, waiting = self._straightened(_masked(line, kept)), list(reversed(kept))
        spans, end = [], 0
        for token in tokens:
            if waiting and token == waiting[-1].token:
                start, end, _ = waiting.pop()
            elif text.startswith(token, start := max(text.find(token[0], end), end)):
                end = start + len(token)
            else:  # a control character was dropped from inside it
                end = start
                for character in token:
                    end = max(text.find(character, end) + 1, end)
            spans.append((start, end))
        return spans

    def _straightened(self, text: str) -> str:
        return _CURLY_APOSTROPHE.sub("'", text) if self._for_models and "’" in text else text

    def _split(self, text: str) -> str:
        text = self._straightened(text)
        if self._apostrophe_letters is None:
            return self._split_punctuation(text)
        masked = self._apostrophe_letters.sub(_APOSTROPHE_LETTER, text)
        return _unmasked(self._split_punctuation(masked), _APOSTROPHE_LETTER, self._apostrophe_letters.findall(text))

    def _split_punctuation(self, text: str) -> str:
        if self._segmenter:
            text = segment(text, self._segmenter)
        text = self._symbol.sub(r" \g<0> ", text)
        for pattern, replacement in _COMMAS:
            text = pattern.sub(replacement, text)
        if not self._apostrophe_rules:
            text = text.replace("'", " ' ")
        elif "'" in text:
            text = "\n".join(self._split_apostrophes(line) if "'" in line else line for line in text.split("\n"))
        return re.sub(r"\.' *\n", " . '\n", _PERIOD.sub(self._split_period, text))

    def _split_apostrophes(self, line: str) -> str:
        line = f" {line} " if self._for_models else line
        for pattern, replacement in self._apostrophe_rules:
            line = pattern.sub(replacement, line)
        return line

    def _split_period(self, match: re.Match[str]) -> str:
        """Split the period from a word, unless it is an abbreviation or the sentence goes on in lower case."""
        if (following := match[1]) is None:
            return " ."
        if following.islower():
            return "."
        text, end = match.string, match.start()
        start = text.rfind(" ", 0, end) + 1
        word = text[start:end].rpartition("\n")[2]
        if "." in word and any(map(str.isalpha, word)):
            return "."
        only_before_numbers = nonbreaking_prefixes(self._language).get(word)
        return "." if only_before_numbers is False or (only_before_numbers and "0" <= following <= "9") else " ."


def _masked(line: str, kept: Sequence[KeptSpan]) -> str:
    """The line, at its old length, with a mask and spaces in place of each span."""
    line = line.replace(_SPAN_MASK, "\2")
    if not kept:
        return line
    pieces: list[str] = []
    done = 0
    for start, end, _ in kept:
        pieces += line[done:start], _SPAN_MASK.ljust(end - start)
        done = end
    return "".join(pieces) + line[done:]


def _unmasked(text: str, mask: str, originals: list[str]) -> str:
    pieces = text.split(mask)
    return "".join(piece + original for piece, original in zip(pieces, [*originals, ""], strict=True))


def _apostrophe_rules(language: str) -> list[tuple["regex.Pattern[str]", str]]:
    """Substitutions that tell a language's apostrophes from single quotes. Without any, every `'` is split off."""
    letter, other, quote = f"([{_LETTER}])", f"([^{_LETTER}])", r"\1 ' \2"
    quotes = [(f"{other}'{other}", quote), (f"{other}'{letter}", quote), (f"{letter}'{other}", quote)]
    if language == "en":  # don 't, 1990 's
        quotes[1] = rf"([^{_LETTER}\p{{N}}])'{letter}", quote
        rules = [*quotes, (f"{letter}'{letter}", r"\1 '\2"), (r"(\p{N})'s", r"\1 's")]
    elif language in ("fr", "it", "ga", "ca"):  # l' homme
        rules = [*quotes, (f"{letter}'{letter}", r"\1' \2")]
    elif language == "so":  # the apostrophe is a letter, the glottal stop
        rules = quotes
    elif language == "tdt":
        rules = [(r"'(?!\p{Ll})", " ' "), *quotes]
    else:
        rules = []
    return [(regex.compile(pattern), replacement) for pattern, replacement in rules]


@functools.cache
def nonbreaking_prefixes(language: str) -> dict[str, bool]:
    """The abbreviations that keep their period, and whether each does so only before a number, as `No.` does.

    A language without a list gets the English one, as in Moses.
    """
    entries = (re.fullmatch(r"(?!#)(.+?)(\s#NUMERIC_ONLY#.*)?", line) for line in _prefix_lines(language))
    return {entry[1]: bool(entry[2]) for entry in entries if entry}


def _prefix_lines(language: str) -> Iterable[str]:
    # Importing sacremoses takes half a second, so its module of data is read alone if it is where it used to be.
    package = importlib.util.find_spec("sacremoses")
    if (
        package
        and package.origin
        and (path := Path(package.origin).with_name("_data_nonbreaking_prefixes.py")).exists()
    ):
        lists = runpy.run_path(str(path))["NONBREAKING_PREFIXES"]
        return lists.get(f"nonbreaking_prefix.{language}", lists["nonbreaking_prefix.en"]).split("\n")
    from sacremoses.corpus import NonbreakingPrefixes

    return NonbreakingPrefixes().words(language)
