"""Protected spans: URLs, addresses, paths and placeholders, which must come out of a translation exactly as they are.

Each is one token. Models see a class token in its place, so that what they learn of one URL holds for all.
"""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import regex

from smtflow.core.errors import InputError
from smtflow.text.tokens.segmenting import UNSEGMENTED_SCRIPTS
from smtflow.text.tokens.tokenizing import RULES_VERSION, KeptSpan

ADDRESS, PLACEHOLDER = "⟦address⟧", "⟦placeholder⟧"
CLASS_TOKENS = frozenset((ADDRESS, PLACEHOLDER))
"""Tokenizing splits these brackets from words, so raw text never yields a class token by chance."""

_NO_SPACES = UNSEGMENTED_SCRIPTS + r"\p{Hangul}"
# Where words follow an address without a space, their script belongs to it only as a whole step of its path.
_WORD = rf"(?:[^\W{_NO_SPACES}]|(?<=[/\\=])[{_NO_SPACES}]++)"
_START = rf"(?<![^\W{_NO_SPACES}])"
_URL_PART = rf"(?:{_WORD}|[-/#=&%+~@$*|\\]|\([\w%.,:-]*+\)|\[[\w:.]*+\]|\$?\{{\w*+\}})"
_URL_REST = rf"(?:[.,;:!?']*+{_URL_PART})++"
_NAME = rf"(?:[.:]*+(?:{_WORD}|[-+~@*]|[$%]{_WORD}|\$?\{{\w*+\}}))++"
_EXTENSION = r"(?<=\w\.[a-z][a-z0-9]{1,4})"
_ADDRESSES = (
    rf"{_START}(?:[A-Za-z][A-Za-z0-9+]{{1,15}}://|www\.|mailto:|urn:|doi:){_URL_REST}",
    rf"{_START}(?<![.+-])(?:{_WORD}|[.+-])++@{_WORD}(?:{_WORD}|-)*+(?:\.(?:{_WORD}|-)++)++",  # info@example.org
    rf"{_START}(?<![.-])(?:[A-Za-z0-9-]{{2,}}+\.)++[a-z]{{2,6}}+(?::\d+)?/(?:{_URL_REST})?",  # example.org/help
    rf"{_START}(?:localhost|\d{{1,3}}(?:\.\d{{1,3}}){{3}})(?=[:/]\w){_URL_REST}",  # 10.0.0.1:80
    # C:\Program Files\x: a folder's name may have spaces, if a backslash ends it
    rf"{_START}(?:[A-Za-z]:|\\|%\w++%|\.\.?)\\(?:{_NAME}(?: (?![A-Za-z]:)[A-Z(][\w()]*+){{0,3}}\\)*+(?:{_NAME})?",
    rf"{_START}(?:[A-Za-z]:|~|\.\.?|\$\w++|\$\{{\w++\}})(?:/{_NAME})++/?",  # ~/bin
    rf"{_START}(?<![/<.)\]%])/(?=\.?[A-Za-z_]){_NAME}(?:(?:/{_NAME})++/?|/|{_EXTENSION})",  # /usr/bin
    rf"{_START}(?<![/<.)\]%])/(?:bin|boot|dev|etc|home|lib|mnt|opt|proc|root|sbin|srv|sys|tmp|usr|var)(?![a-z])",
    rf"{_START}(?<![./\\-])(?=[\w.-]*[/\\_])(?:{_WORD}|[./\\-](?=\w))++{_EXTENSION}",  # src/main.py, my_file.txt
)
_BRACES = r"\{(?:[^{}]++|" * 12 + r"(?!)" + r"){0,50}+\}" * 12
"""Nested to a fixed depth, so that many unclosed ones take linear time."""
_PLACEHOLDERS = (
    r"%\([\w.]++\)[-+#0]*+\d*+(?:\.\d+)?[a-zA-Z]",  # %(name)s
    r"%[A-Z][A-Z0-9_]++%?|%[A-Za-z_]\w{2,}+%(?![a-zA-Z0-9(])",  # %PRODUCTNAME, %AppData%
    # printf, but not the percentages `100%ig`, `20 %ige` and `29%-a`
    r"(?!(?<=\d ?)%[^\W\d]{2}|(?<=\d)%(?![sd]|\d+\$))%(?:\d+\$)?[-+#0']*+(?:\d++|\*)?(?:\.(?:\d++|\*))?"
    r"(?:(?:hh?|ll?|[Lzjt])[diouxXf]|[a-zA-Z@])(?<!%-[a-zA-Z](?=[^\W\d]))|%%",
    rf"(?=\{{\s*\w+\s*,\s*(?:plural|select|selectordinal|choice|number|date|time|spellout|ordinal|duration)\b){_BRACES}",
    r"\$?\{\{\{?[^{}]{1,80}+\}\}\}?|\{%[^{}]{1,80}%\}",  # {{ name }}, {% if x %}
    r"[$#%]\{[^{}]{1,80}+\}|\{[\w.$\[\]-]*+(?:[!:,=][^{}\s]{1,30}+)?\}|\{ \$?[\w.-]++ \}",  # ${name}, {0:.2f}
    rf"{_START}(?:\$[A-Za-z_][A-Za-z0-9_]*+(?:\$[A-Za-z0-9_]*+)*+|\$\([^()]{{1,80}}+\))",  # $HOME, $(pwd)
)
_PLACEHOLDERS_OF_VERSION_2 = (
    r"%(?:\d+\$)?#@\w++@|%<\w++>[-+#0]*+[\d.]*+[a-zA-Z]?",  # Apple's %#@files@, Ruby's %<count>d
    r"%\d\d?(?:![\w.*-]++!|%|:[sd]|\$t[a-zA-Z])|%L(?:\d\d?|n)|%(?:\d+\$)?,[\d.]*+[df]",  # Windows, Qt, Java
    r"(?<!\d ?)%[a-z][a-z_]{2,}+(?:%(?![\w(]))?",  # Drupal's %name
    rf"{_START}(?<![:;)\]}}]):[A-Za-z_][A-Za-z0-9_]++(?::(?!\w))?",  # Laravel's :attribute
    rf"{_START}__[A-Za-z0-9][\w.]{{0,80}}?__",  # __count__
    rf"{_START}@(?:(?:\.\w++)?:)?[A-Za-z_](?:[./]?[A-Za-z0-9_])*+@?",  # @name, Vue's @:key, Android's @string/name
    r"\[X\d++X\]|\[_\d\]|\[\[[^\[\]]{1,80}+\]\]|<\d++/>",  # Weblate, Maketext, wikis, React
    r"\$t\([^()]{1,80}+\)|\\\([\w.]++\)",  # i18next, Swift
    r"\{\s*+[-$#/]?[\w.-]++(?:\([^{}()]*+\)|,\s*-?\d++)?(?::[^{}]{1,40}+)?\s*+/?\}|\{'[^']{1,5}'\}",  # {0:d MMM}
    rf"{_START}(?<!-)--[a-z][A-Za-z0-9_-]*+(?:=[A-Za-z0-9_-]++)?",  # --help
)
_NUMBERED = r"(?<!\d ?)%[1-9](?![.,]?\d)"
"""`%1`, as in Qt and Windows."""
_PERCENT_SIGN_FIRST = frozenset(("ar", "az", "ckb", "crh", "eu", "fa", "he", "ku", "tk", "tr"))
"""Languages in which `%1` is one per cent."""
_CLUE = re.compile(r"[/\\@%{$_\[]|:[A-Za-z]|--|www\.|urn:|doi:|localhost:")
"""Every built-in pattern needs this, and most lines lack it."""


@dataclass(frozen=True)
class Protector:
    """Finds protected spans: the matches of the user's `patterns` first, and built-in kinds between them."""

    language: str
    patterns: Sequence[str] = ()
    built_in: bool = True
    rules_version: int = RULES_VERSION

    def __post_init__(self) -> None:
        for pattern in self.patterns:
            compile_pattern(pattern)

    def only_users_patterns(self) -> "Protector":
        return replace(self, built_in=False)

    def find(self, line: str) -> list[KeptSpan]:
        """The spans of a line, in order. They don't overlap, and neither start nor end with white space."""
        spans: list[KeptSpan] = []
        for pattern in self.patterns:
            spans = _with_matches(spans, compile_pattern(pattern), line)
        if self.built_in and _CLUE.search(line):
            built_in = _built_in_pattern(self.language not in _PERCENT_SIGN_FIRST, self.rules_version)
            spans = _with_matches(spans, built_in, line)
        return spans


@functools.lru_cache(1024)
def compile_pattern(pattern: str) -> "regex.Pattern[str]":
    try:
        return regex.compile(pattern)
    except regex.error as error:
        remedy = "put a backslash before a character that stands for itself"
        raise InputError(f"'{pattern}' is not a regular expression ({error}); {remedy}") from None


def _with_matches(spans: list[KeptSpan], pattern: "regex.Pattern[str]", line: str) -> list[KeptSpan]:
    """Add the matches that lie between the spans found so far."""
    found = list(spans)
    starts, ends = [0, *(span.end for span in spans)], [*(span.start for span in spans), len(line)]
    for first, last in zip(starts, ends, strict=True):
        for match in pattern.finditer(line, first, last):
            if text := match[0].strip():
                start = line.index(text, match.start())
                found.append(
                    KeptSpan(start, start + len(text), ADDRESS if match.lastgroup == "address" else PLACEHOLDER)
                )
    return sorted(found)


@functools.cache
def _built_in_pattern(numbered: bool, rules_version: int) -> "regex.Pattern[str]":
    placeholders: tuple[str, ...] = (*_PLACEHOLDERS, _NUMBERED) if numbered else _PLACEHOLDERS
    if rules_version > 1:
        placeholders = (*_PLACEHOLDERS_OF_VERSION_2, *placeholders)
    return regex.compile(f"(?P<address>{'|'.join(_ADDRESSES)})|{'|'.join(placeholders)}")
