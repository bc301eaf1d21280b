"""Segmenting text into sentences, and into words where a script puts no spaces between them, as Chinese and Thai."""

import functools
import importlib.metadata
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import regex

from smtflow.core.errors import require_extra
from smtflow.text.languages import language_code

UNSEGMENTED_SCRIPTS = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
"""For use inside a character class of `regex`."""
CHINESE = frozenset(("zh", "yue", "lzh", "wuu", "nan", "hak", "gan"))
UNSEGMENTED_LANGUAGES = CHINESE | {"ja", "th", "lo", "km", "my", "shn"}
ZERO_WIDTH_SPACE = "\u200b"
"""Some writers of Khmer and Thai put it between words."""

_RUN = regex.compile(rf"[{UNSEGMENTED_SCRIPTS}]+")
_RUN_WITH_MARKS = regex.compile(rf"[{UNSEGMENTED_SCRIPTS}][{UNSEGMENTED_SCRIPTS}\p{{M}}]*")
_CHARACTER = regex.compile(r"[\p{Katakana}ー][\p{Katakana}ー\p{M}]*|\X")
"""A letter with its marks, or a run of katakana, which is one loan word."""
_PACKAGES = {"jieba": "rjieba", "icu": "icu4py"}
_LONGEST_MEAN_WORD = 3.0
_LONGEST_MEAN_WORD_IF_EXPECTED = 2.4

# sentencex knows neither the Khmer full stop nor the Tibetan shad, and takes two Burmese signs for full stops.
_OTHER_ENDS = re.compile(r"[។៕][\"'”’»)]*+(?!ល។)|[།༎](?:\s*[།༎])*+")
_NOT_ENDS = "၏၊"
_WINDOW_CHARACTERS = 10_000
_PLACES_TO_CUT = [
    re.compile(pattern, re.DOTALL) for pattern in (r".*(?:[.!?]\W?\s)", r".*(?:[,;:،؛]\s|[，；、])", r".*\s")
]


def is_unsegmented(lines: Iterable[str], language: str = "") -> bool:
    """Whether text is in a script that is written without spaces, and nobody has put them in.

    The script must make up a third of the text, unless it is the script of `language`.
    """
    text = " ".join(lines).replace(ZERO_WIDTH_SPACE, "")
    runs = _RUN.findall(text)
    characters, is_expected = sum(map(len, runs)), language in UNSEGMENTED_LANGUAGES
    if not runs or (3 * characters <= len(text) and not is_expected):
        return False
    longest_mean = _LONGEST_MEAN_WORD_IF_EXPECTED if is_expected else _LONGEST_MEAN_WORD
    # Thai and its neighbours are alphabets, so their words have up to twice as many characters.
    is_alphabetic = sum(len(run) for run in runs if run[0] < "\u2000") > characters / 2
    return characters / len(runs) > (2 * _LONGEST_MEAN_WORD if is_alphabetic else longest_mean)


def choose_segmenter(setting: str, language: str) -> str:
    """The segmenter for unsegmented text. `jieba` knows only Chinese, and leaves other languages to `icu`."""
    if setting == "auto" or (setting == "jieba" and language in UNSEGMENTED_LANGUAGES - CHINESE):
        return "icu"
    return setting


def segmenter_version(segmenter: str | None) -> str | None:
    """The installed library's name and version, since its dictionary decides the words. A missing one is an error."""
    if segmenter is None or segmenter not in _PACKAGES:
        return None
    _word_splitter(segmenter)
    return f"{_PACKAGES[segmenter]} {importlib.metadata.version(_PACKAGES[segmenter])}"


def segment(text: str, segmenter: str) -> str:
    """The text with spaces around each word of an unsegmented script. Other scripts are left as they are."""
    split = _word_splitter(segmenter)
    return _RUN_WITH_MARKS.sub(lambda run: f" {' '.join(split(run[0]))} ", text.replace(ZERO_WIDTH_SPACE, " "))


@functools.cache
def _word_splitter(segmenter: str) -> Callable[[str], Iterable[str]]:
    if segmenter == "jieba":
        require_extra("jieba", "the segmenter jieba", "rjieba")
        import rjieba

        return rjieba.cut
    if segmenter == "icu":
        from icu4py.breakers import WordBreaker

        return lambda run: WordBreaker(run, "und")  # ICU chooses its dictionary by script
    return _CHARACTER.findall


def sentence_ends(text: str, language: str, longest: int | None = None) -> list[int]:
    """The positions after each sentence of `text`, before any white space that follows it.

    A sentence of more than `longest` characters is cut at a clause end or a space.
    """
    ends = {*_library_ends(text, language_code(language)), *(match.end() for match in _OTHER_ENDS.finditer(text))}
    result: list[int] = []
    for start, end in pairwise(sorted({0, *ends, len(text)})):
        while longest and end - start > longest:
            cut = _place_to_cut(text, start, longest)
            result += _end_of_text(text, start, cut)
            start = cut
        result += _end_of_text(text, start, end)
    return result


def _library_ends(text: str, language: str) -> Iterator[int]:
    """sentencex's boundaries. It is shown a window at a time, since its time grows faster than the text."""
    import sentencex

    start = 0
    while start < len(text):
        window = text[start : start + _WINDOW_CHARACTERS].encode(errors="replace").decode()
        ends = [sentence["end_index"] for sentence in sentencex.get_sentence_boundaries(language, window)]
        inner_ends = [end for end in ends if 0 < end < len(window)]
        yield from (start + end for end in inner_ends if window[:end].rstrip()[-1:] not in _NOT_ENDS)
        start += inner_ends[-1] if inner_ends and start + len(window) < len(text) else len(window)


def _place_to_cut(text: str, start: int, longest: int) -> int:
    end = start + longest
    matches = (pattern.match(text, start + longest // 4, end) for pattern in _PLACES_TO_CUT)
    return next((match.end() for match in matches if match), end)


def _end_of_text(text: str, start: int, end: int) -> list[int]:
    length = len(text[start:end].rstrip())
    return [start + length] if length else []
