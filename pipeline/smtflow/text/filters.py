"""`tokenize` and `detokenize` on their own, with no text model: as commands and as public functions.

Tags and protected spans stay in the line, each as one unit, since there is nowhere else to keep them.
"""

import functools
import re
from collections.abc import Iterable, Sequence
from unicodedata import normalize

import regex

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.plain import Reading, read_blocks
from smtflow.text.languages import language_code, warn_if_unknown
from smtflow.text.reserved import escape, unescape
from smtflow.text.streams import write_blocks
from smtflow.text.tokens.protection import PLACEHOLDER, Protector
from smtflow.text.tokens.segmenting import (
    CHINESE,
    UNSEGMENTED_LANGUAGES,
    UNSEGMENTED_SCRIPTS,
    choose_segmenter,
    is_unsegmented,
)
from smtflow.text.tokens.tags import blank_out, find_tags
from smtflow.text.tokens.tokenizing import RULES_VERSION, KeptSpan, Tokenizer
from smtflow.text.writing.casing import lower_case
from smtflow.text.writing.spacing import Spacing

_ENOUGH_TO_JUDGE = 20
"""Lines from which to tell unsegmented text from a few long words."""
_WORD = regex.compile(rf"(?:[^\W{UNSEGMENTED_SCRIPTS}]|\0|(?<=[\w\0])[-.:=*+](?=[\w\0]))++")
"""A word in which NULs stand for protected spans. It is kept whole, or nothing would show that `{0}px` has no space."""


class TextFilter:
    def __init__(
        self,
        language: str,
        segmenter: str | None = None,
        protect: Sequence[str] = (),
        rules_version: int = RULES_VERSION,
    ) -> None:
        """Without `segmenter`, tokenizing leaves unsegmented text whole and detokenizing joins Chinese and Japanese."""
        self._language = language_code(language)
        chosen = choose_segmenter(segmenter, self._language) if segmenter and segmenter != "none" else None
        self._tokenizer = Tokenizer(language, chosen, rules_version=rules_version)
        self._protector = Protector(self._language, protect, rules_version=rules_version)
        joins_words = bool(chosen) or (segmenter is None and self._language in CHINESE | {"ja"})
        self._spacing = Spacing(self._language, joins_words)

    def tokenize(self, lines: Sequence[str], lower: bool = False) -> list[str]:
        """With `lower`, all is lower-cased but tags and protected spans."""
        kept = [self._kept_spans(line) for line in lines]
        if not lower:
            return self._tokenizer.tokenize(lines, kept)
        masks = [[span._replace(token=PLACEHOLDER) for span in spans] for spans in kept]
        text = lower_case("".join(f"{line}\n" for line in self._tokenizer.tokenize(lines, masks)), self._language)
        originals = (span.token for spans in kept for span in spans)
        return re.sub(PLACEHOLDER, lambda _: next(originals), text).split("\n")[:-1]

    def tokens_of(self, line: str) -> list[str]:
        kept = self._kept_spans(line)
        (tokenized,) = self._tokenizer.tokenize([line], [[span._replace(token=PLACEHOLDER) for span in kept]])
        originals = (span.token for span in kept)
        return [next(originals) if token == PLACEHOLDER else token for token in tokenized.split()]

    def detokenize(self, line: str) -> str:
        # For spacing, a pair of tags is like a pair of brackets, and a line break like a slash.
        brackets = {"open": "(", "close": ")"}
        tags = {tag.start: "/" if tag.name == "br" else brackets.get(tag.kind, PLACEHOLDER) for tag in find_tags(line)}
        units: list[str] = []
        stand_ins: list[str] = []
        done = 0
        for start, end, text in self._kept_spans(line):
            if start in tags or not (line[start - 1 : start].strip() or line[end : end + 1].strip()):
                words = line[done:start].split()
                units += *words, text
                stand_ins += *words, tags.get(start, PLACEHOLDER)
                done = end
        rest = line[done:].split()
        gaps = self._spacing.gaps(stand_ins + rest)
        return "".join(gap + unit for gap, unit in zip(gaps, units + rest, strict=True))

    def _kept_spans(self, line: str) -> list[KeptSpan]:
        tags = find_tags(line)
        text = blank_out(line, tags)
        places = [(tag.start, tag.end) for tag in tags]
        if protected := self._protector.find(text):
            characters = list(text.replace("\0", " "))
            for start, end, _ in protected:
                characters[start:end] = "\0" * (end - start)
            places += (word.span() for word in _WORD.finditer("".join(characters)) if "\0" in word[0])
        return [KeptSpan(start, end, line[start:end]) for start, end in sorted(places)]


def tokenize(text: str, language: str) -> list[str]:
    """Split one sentence into tokens, as `smtflow tokenize --no-escape --segmenter auto` does.

    `language` is a code such as `de` or `zho_Hans`. A tag or placeholder is one token, even if it holds spaces.
    """
    if not isinstance(text, str):
        raise InputError(f"the text to tokenize should be a string, not {type(text).__name__}")
    return _filter_for(language).tokens_of(normalize("NFC", text))


def detokenize(tokens: Iterable[str], language: str) -> str:
    """Join one sentence's tokens into raw text, as `smtflow detokenize --no-escape --segmenter auto` does."""
    listed = [tokens] if isinstance(tokens, str) or not isinstance(tokens, Iterable) else list(tokens)
    if not all(isinstance(token, str) for token in listed):
        raise InputError("the tokens to detokenize should be a list of strings")
    return _filter_for(language).detokenize(" ".join(listed))


def _filter_for(language: str) -> TextFilter:
    if not isinstance(language, str):
        raise InputError(f"the language should be a code such as 'en', not {type(language).__name__}")
    return _shared_filter(language)


@functools.lru_cache(64)
def _shared_filter(language: str) -> TextFilter:
    warn_if_unknown(language)
    return TextFilter(language, "auto" if language_code(language) in UNSEGMENTED_LANGUAGES else None)


def tokenize_file(
    path: StrPath,
    output: StrPath | None,
    language: str,
    reading: Reading,
    lower: bool,
    escaped: bool,
    segmenter: str | None,
    protect: Sequence[str] = (),
) -> None:
    warn_if_unknown(language)
    text_filter = TextFilter(language, segmenter, protect)

    def tokenize_block(lines: list[str]) -> Iterable[str]:
        if segmenter is None and len(lines) >= _ENOUGH_TO_JUDGE and is_unsegmented(lines[:1000]):
            raise InputError("has no spaces between its words; pass --segmenter auto, or --characters", path)
        tokenized = text_filter.tokenize(lines, lower)
        return map(escape, tokenized) if escaped else tokenized

    write_blocks(output, (tokenize_block(block.lines()) for block in read_blocks(path, reading)))


def detokenize_file(
    path: StrPath, output: StrPath | None, language: str, reading: Reading, escaped: bool, segmenter: str | None
) -> None:
    warn_if_unknown(language)
    text_filter = TextFilter(language, segmenter)

    def detokenize_block(lines: list[str]) -> Iterable[str]:
        return map(text_filter.detokenize, map(unescape, lines) if escaped else lines)

    write_blocks(output, (detokenize_block(block.lines()) for block in read_blocks(path, reading)))
