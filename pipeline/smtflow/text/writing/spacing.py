"""Detokenizing: deciding what stands between each two tokens, which is a space, nothing, or a special space.

The default comes from Unicode's categories and a few conventions of single languages. A decision list, learnt from raw
text, holds the exceptions: by the kinds of the two tokens, by their neighbours, and by the words themselves.
"""

import functools
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import regex

from smtflow.text.tokens.protection import CLASS_TOKENS
from smtflow.text.tokens.segmenting import UNSEGMENTED_LANGUAGES, UNSEGMENTED_SCRIPTS
from smtflow.text.tokens.tokenizing import APOSTROPHE_LETTERS
from smtflow.text.writing.decisions import Context, DecisionList, Template
from smtflow.text.writing.quotes import CLOSES, INSIDE_WORD, OPENS, Quotes, find_quotes

_HAN_OR_KANA = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}ー]")
_UNSEGMENTED = regex.compile(f"[{UNSEGMENTED_SCRIPTS}]")
_OPENING = regex.compile(r"[\p{Ps}¿¡]")
_TRAILING = regex.compile(r"[\p{Pe}\p{Terminal_Punctuation}…°™®©²³¹⁰-₎′″՝،؛۔‼]")
_JOINING = regex.compile(r"[/\\_·‐‑־׳״་՚՛՜՞^\p{Cf}]")
_FULL_WIDTH = regex.compile(r"[\u3001-\u303f・\uff01-\uff0f\uff1a-\uff20\uff3b-\uff40\uff5b-\uff65]")
_SPACE_BEFORE_PERCENT = frozenset(("fr", "de", "es", "sv", "fi", "cs", "sk", "nb", "nn", "no", "da", "sl", "hr", "lt"))
_PERCENT_FIRST = frozenset(("tr", "eu", "ku"))
_DOLLAR_COUNTRIES = frozenset(("US", "AU", "AUD", "CA", "C", "HK", "NZ", "NT", "R", "S"))

_WORD, _NUMBER, _HAN, _OTHER_UNSEGMENTED = "a", "0", "字", "ก"
"""The kinds of letters and digits."""

_DEFAULT, _LEFT_KIND, _RIGHT_KIND, _KIND_BEFORE, _KIND_AFTER, _LEFT, _RIGHT = range(7)
_TEMPLATES = (
    Template((_DEFAULT, _RIGHT_KIND), 3),
    Template((_DEFAULT, _LEFT_KIND), 3),
    Template((_DEFAULT, _LEFT_KIND, _RIGHT_KIND), 2),
    Template((_DEFAULT, _KIND_BEFORE, _LEFT_KIND, _RIGHT_KIND), 2),
    Template((_DEFAULT, _LEFT_KIND, _RIGHT_KIND, _KIND_AFTER), 2),
    Template((_DEFAULT, _KIND_BEFORE, _LEFT_KIND, _RIGHT_KIND, _KIND_AFTER), 2),
    Template((_LEFT, _RIGHT_KIND), 2),
    Template((_LEFT_KIND, _RIGHT), 2),
    Template((_LEFT, _RIGHT), 2),
)
_MOST_EXAMPLES = 50_000


@dataclass(frozen=True)
class Spacing:
    """Where one language puts spaces. With `unsegmented`, none go between the words of scripts that have none."""

    language: str
    unsegmented: bool = False
    exceptions: DecisionList = field(default_factory=lambda: DecisionList(_TEMPLATES))

    def gaps(self, tokens: Sequence[str], quotes: Quotes | None = None, apart: Container[int] = ()) -> list[str]:
        """What stands before each token. No exception takes away the space before one whose position is in `apart`."""
        gaps = ["" if self.unsegmented and _kind(token) == _HAN else " " for token in tokens]
        for position, context in self._contexts(tokens, quotes or find_quotes(tokens, self.language)):
            gaps[position] = self.exceptions.decide(context) or (context[_DEFAULT] if position in apart else "")
        return ["", *gaps[1:]][: len(tokens)]

    def learn_exceptions(self, lines: Iterable[tuple[Sequence[str], Sequence[str]]]) -> DecisionList:
        """The exceptions that raw lines show. Each line is given as its tokens, and what stood before each."""
        examples: Counter[tuple[Context, str]] = Counter()
        for tokens, gaps in lines:
            for position, context in self._contexts(tokens, find_quotes(tokens, self.language)):
                if len(gaps[position]) <= 1:  # a double space is a slip, never a convention
                    examples[context, gaps[position]] += 1
            if len(examples) > _MOST_EXAMPLES:
                break
        return DecisionList.learn(_TEMPLATES, examples)

    @staticmethod
    def exceptions_from_record(record: list[dict[str, str]]) -> DecisionList:
        return DecisionList.from_record(_TEMPLATES, record)

    def _contexts(self, tokens: Sequence[str], quotes: Quotes) -> Iterator[tuple[int, Context]]:
        """The context before each token, by position, except between two words that leave no doubt."""
        kinds, certain = [*map(_kind, tokens), ""], (_WORD, _HAN) if self.unsegmented else (_WORD,)
        for position, role in quotes.roles.items():
            kinds[position] += role
        for right in range(1, len(tokens)):
            left = right - 1
            if kinds[left] != kinds[right] or kinds[left] not in certain:
                default = "" if self._joins(tokens, left, quotes.roles) else " "
                around = kinds[left - 1] if left else "", kinds[right + 1]
                yield right, (default, kinds[left], kinds[right], *around, tokens[left], tokens[right])

    def _joins(self, tokens: Sequence[str], position: int, roles: dict[int, str]) -> bool:
        """Whether by default no space follows the token at `position`."""
        left, right = tokens[position], tokens[position + 1]
        before = tokens[position - 1] if position else ""
        after = tokens[position + 2] if position + 2 < len(tokens) else ""
        if self.language == "fr" and (left == "«" or right in ("»", "?", "!", ";", ":")):
            return _is_time(left, right, after) or (left in ("?", "!", "(") and right != "»")
        if roles.get(position) in (OPENS, INSIDE_WORD) or roles.get(position + 1) in (CLOSES, INSIDE_WORD):
            return True
        if _joins_to_next(left) or _joins_to_previous(right):
            return True
        is_asian = self.unsegmented or self.language in UNSEGMENTED_LANGUAGES
        if is_asian and self._joins_unsegmented(left, right, has_quote=position in roles or position + 1 in roles):
            return True
        if (left.isalpha() and right in '("“') or left in ".,":
            return _is_plural_ending(right, after, tokens[position + 3 : position + 4])
        return self._joins_in_word(left, right, position in roles) or self._joins_in_number(before, left, right, after)

    def _joins_unsegmented(self, left: str, right: str, has_quote: bool) -> bool:
        if not self.unsegmented:
            return bool(has_quote and (_HAN_OR_KANA.match(left[-1]) or _HAN_OR_KANA.match(right)))
        if _HAN_OR_KANA.match(left[-1]) or _HAN_OR_KANA.match(right):
            return True
        return bool(_UNSEGMENTED.match(left[-1]) and _UNSEGMENTED.match(right) and not _TRAILING.match(left))

    def _joins_in_word(self, left: str, right: str, after_quote: bool) -> bool:
        if right[0] == "'" and right[1:2].isalpha() and self.language not in APOSTROPHE_LETTERS:  # don 't
            return left[-1].isalnum() or left in CLASS_TOKENS
        if left[-1] == "'" and left[-2:-1].isalpha():  # l' homme
            return True
        if after_quote or left in (")", "%") or left in CLASS_TOKENS:  # "Star Wars" -Fan, and Korean particles
            return (right[0] == "-" and right[1:2].isalnum()) or (self.language == "ko" and right[0].isalpha())
        return "—" in (left, right) and self.language == "en"

    def _joins_in_number(self, before: str, left: str, right: str, after: str) -> bool:
        if _is_time(before, left, right) or _is_compound(before, left, right) or _is_compound(left, right, after):
            return True
        if right in ("%", "‰", "٪"):
            return left[-1].isdigit() and self.language not in _SPACE_BEFORE_PERCENT | _PERCENT_FIRST
        if right == "$":
            return left in _DOLLAR_COUNTRIES and after[:1].isdigit()
        if left == "%":
            return self.language in _PERCENT_FIRST and right[0].isdigit()
        if unicodedata.category(left[0]) == "Sc" or left in ("+", "−", "±", "~"):  # $5, but 5 € 20 and 1 + 2
            return right[0].isdigit() and (not before[-1:].isdigit() or (self.language == "en" and left != "+"))
        return (left in ("#", "@") and right[0].isalnum()) or (left == "°" and right in ("C", "F"))


def _is_time(first: str, middle: str, last: str) -> bool:
    """`10:30`, or a score such as `3:1`."""
    if middle != ":" or not (first[-1:].isdigit() and last[:1].isdigit()):
        return False
    return len(first.rpartition("-")[2]) <= 2


def _is_compound(first: str, middle: str, last: str) -> bool:
    """`1914–1918`, `AT&T`."""
    if middle == "–":
        return first[-1:].isdigit() and last[:1].isdigit()
    return middle == "&" and first.isupper() and last.isupper() and len(first + last) <= 3


def _is_plural_ending(first: str, middle: str, rest: Sequence[str]) -> bool:
    """The end of `file(s)`."""
    return first == "(" and middle in ("s", "es", "n", "en", "e") and list(rest) == [")"]


@functools.lru_cache(1 << 14)
def _joins_to_next(token: str) -> bool:
    return len(token) == 1 and any(pattern.match(token) for pattern in (_OPENING, _JOINING, _FULL_WIDTH))


@functools.lru_cache(1 << 14)
def _joins_to_previous(token: str) -> bool:
    is_symbol = len(token) == 1 or not token.strip(".")
    return is_symbol and any(pattern.match(token) for pattern in (_TRAILING, _JOINING, _FULL_WIDTH))


@functools.lru_cache(1 << 16)
def _kind(token: str) -> str:
    """A symbol or class token is its own kind. A word's kind is that of its first and last characters."""
    if token in CLASS_TOKENS or not any(map(str.isalnum, token)):
        return token
    first, last = _character_kind(token[0]), _character_kind(token[-1])
    return first if first == last else first + last


def _character_kind(character: str) -> str:
    if character.isdigit():
        return _NUMBER
    if character > "\u0e00" and _UNSEGMENTED.match(character):
        return _HAN if _HAN_OR_KANA.match(character) else _OTHER_UNSEGMENTED
    return _WORD if unicodedata.category(character)[0] in "LM" else character
