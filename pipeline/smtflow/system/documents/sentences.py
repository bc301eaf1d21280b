"""Splitting paragraphs into sentences, in any script."""

import re
from collections.abc import Iterator
from itertools import pairwise

import sentencex

from smtflow.text.languages import language_code

MAX_SENTENCE_CHARACTERS = 600
"""Longer text without a sentence end, as in Thai, which marks none, is cut at a clause end or a space."""

# sentencex knows neither the Khmer full stop nor the Tibetan shad, and takes two Burmese signs for full stops.
_OTHER_ENDS = re.compile(r"[។៕][\"'”’»)]*+(?!ល។)|[།༎](?:\s*[།༎])*+")
_NOT_ENDS = "၏၊"
_WINDOW_CHARACTERS = 10_000
_PLACES_TO_CUT = [
    re.compile(pattern, re.DOTALL) for pattern in (r".*(?:[.!?]\W?\s)", r".*(?:[,;:،؛]\s|[，；、])", r".*\s")
]


def sentence_ends(text: str, language: str) -> list[int]:
    """The positions after each sentence of `text`, before any white space that follows it."""
    ends = {*_library_ends(text, language_code(language)), *(match.end() for match in _OTHER_ENDS.finditer(text))}
    result: list[int] = []
    for start, end in pairwise(sorted({0, *ends, len(text)})):
        while end - start > MAX_SENTENCE_CHARACTERS:
            cut = _place_to_cut(text, start)
            result += _end_of_text(text, start, cut)
            start = cut
        result += _end_of_text(text, start, end)
    return result


def split_sentences(text: str, language: str) -> list[str]:
    """The sentences of `text`, without the white space between them."""
    return [text[start:end].strip() for start, end in pairwise([0, *sentence_ends(text, language)])]


def _library_ends(text: str, language: str) -> Iterator[int]:
    """sentencex's boundaries. It is shown a window at a time, since its time grows faster than the text."""
    start = 0
    while start < len(text):
        window = text[start : start + _WINDOW_CHARACTERS].encode(errors="replace").decode()
        ends = [sentence["end_index"] for sentence in sentencex.get_sentence_boundaries(language, window)]
        inner_ends = [end for end in ends if 0 < end < len(window)]
        yield from (start + end for end in inner_ends if window[:end].rstrip()[-1:] not in _NOT_ENDS)
        start += inner_ends[-1] if inner_ends and start + len(window) < len(text) else len(window)


def _place_to_cut(text: str, start: int) -> int:
    end = start + MAX_SENTENCE_CHARACTERS
    matches = (pattern.match(text, start + MAX_SENTENCE_CHARACTERS // 4, end) for pattern in _PLACES_TO_CUT)
    return next((match.end() for match in matches if match), end)


def _end_of_text(text: str, start: int, end: int) -> list[int]:
    length = len(text[start:end].rstrip())
    return [start + length] if length else []
