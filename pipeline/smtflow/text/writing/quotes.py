"""Quotation marks and apostrophes: which marks open or close a quotation, and which ones a text prefers."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

OPENS, CLOSES, INSIDE_WORD = "opens", "closes", "inside"

_DOUBLE_PARTNERS = {'"': '"', "“": "”", "„": "“”", "”": "”", "«": "»", "»": "«»"}
_SINGLE_PARTNERS = {"'": "'", "‘": "’", "‚": "‘’", "’": "’", "‹": "›", "›": "‹"}
_PARTNERS = _DOUBLE_PARTNERS | _SINGLE_PARTNERS
"""The marks that can close a quotation, by the mark that opened it."""
_APOSTROPHES = "'’"
_ENDS_CLAUSE = frozenset(".,;:!?)]。，、।،؟۔።")
_ENGLISH_CLITICS = frozenset(("s", "t", "re", "ve", "ll", "d", "m", "clock", "am", "all"))
_APOSTROPHE_LANGUAGES = frozenset(("tr", "az", "tk", "uz", "uk", "be", "sw", "he", "gn", "om", "br", "ht", "crh"))
"""Languages in which an apostrophe inside a word is far commoner than a single quote."""
_ELIDING_LANGUAGES = frozenset(("fr", "it", "ca", "ga", "oc"))
_RARE = 0.03
"""A pair of marks that has a smaller share of a text's quotations is taken for a slip."""


class Quotes(NamedTuple):
    roles: dict[int, str]
    """For each quotation mark or apostrophe that is a token, by position: OPENS, CLOSES or INSIDE_WORD."""
    pairs: list[tuple[int, int]]
    """The positions of the marks around each whole quotation."""


def find_quotes(tokens: Sequence[str], language: str, first_role: str | None = None) -> Quotes:
    """Tell the role of each mark from the tokens alone. A quotation may have begun or may end in another line.

    Tokens often can't show which of the two it is. `first_role` then decides for the first mark, if it is known.
    """
    positions = [position for position, token in enumerate(tokens) if token in _PARTNERS]
    quotes = Quotes({}, [])
    for family in (_DOUBLE_PARTNERS, _SINGLE_PARTNERS) if positions else ():
        marks = [position for position in positions if tokens[position] in family]
        to_come = Counter(tokens[position] for position in marks)
        # Moses leaves a single quote on the word at the very start or end of a line.
        to_come["'"] += family is _SINGLE_PARTNERS and tokens[-1].endswith("'") and len(tokens[-1]) > 1
        unclosed = [0] if to_come["'"] % 2 and tokens[0].startswith("'") and len(tokens[0]) > 1 else []
        for position in marks:
            to_come[tokens[position]] -= 1
            opener = tokens[unclosed[-1]][0] if unclosed else None
            known_role = first_role if position == positions[0] else None
            role = quotes.roles[position] = _role(tokens, position, opener, to_come, language, known_role)
            if role == OPENS:
                unclosed.append(position)
            elif role == CLOSES and unclosed:
                quotes.pairs.append((unclosed.pop(), position))
    return quotes


def role_of_first_mark(tokens: Sequence[str], gaps: Sequence[str]) -> str | None:
    """OPENS or CLOSES, if the spaces of a raw line show it. `gaps` are what stands before each token."""
    position = next((position for position, token in enumerate(tokens) if token in _PARTNERS), None)
    if position is None or position == len(tokens) - 1:
        return None
    space_before, space_after = position == 0 or bool(gaps[position]), bool(gaps[position + 1])
    return None if space_before == space_after else OPENS if space_before else CLOSES


def _role(
    tokens: Sequence[str],
    position: int,
    opener: str | None,
    to_come: Counter[str],
    language: str,
    known_role: str | None,
) -> str:
    """`opener` began the innermost open quotation, and `to_come` counts the marks that follow in the line."""
    mark = tokens[position]
    before, after = tokens[position - 1] if position else "", tokens[position + 1] if position + 1 < len(tokens) else ""
    has_partner = any(to_come[partner] % 2 if partner == mark else to_come[partner] for partner in _PARTNERS[mark])
    between_words = before[-1:].isalnum() and after[:1].isalnum()
    if mark in _APOSTROPHES and (between_words or after == "s"):
        is_awaited = opener is not None and mark in _PARTNERS[opener]
        if _is_inside_word(before, after, language, mark, could_quote=is_awaited or (has_partner and mark == "'")):
            return INSIDE_WORD
    if not before or mark in "„‚":
        return OPENS
    if opener and mark in _PARTNERS[opener] and before != opener:
        return CLOSES
    if not after or after in _ENDS_CLAUSE:
        return CLOSES
    if opener and not has_partner and not any(to_come[partner] for partner in _PARTNERS[opener]):
        return CLOSES  # the two marks are of different styles
    if mark in "\"'" and known_role and not has_partner:
        return known_role
    if mark in "\"'":
        after_speech = before in ",.!?" and not after[0].isupper() and not has_partner
        is_possessive = mark == "'" and before.endswith("s") and not has_partner
        return CLOSES if after_speech or is_possessive or before == opener else OPENS
    if mark in "”»›":
        return OPENS if has_partner or before == ":" else CLOSES
    return OPENS if mark != "’" else CLOSES


def _is_inside_word(before: str, after: str, language: str, mark: str, could_quote: bool) -> bool:
    """Whether an apostrophe between two tokens joins them. With `could_quote`, another mark would pair with it."""
    if language == "en":
        is_name = len(before) == 1 and before not in "aAI" and after[0].isupper()  # O’Neill
        # Tokenizing never leaves a straight apostrophe alone inside an English word.
        is_likely = mark == "’" and not could_quote and not before.endswith(("s", "in"))
        return after.lower() in _ENGLISH_CLITICS or is_name or is_likely
    if language in _ELIDING_LANGUAGES:
        is_elided = len(before) == 1 or before.lower().endswith(("qu", "ll", "un", "aujourd"))
        return is_elided or not could_quote
    if language in _APOSTROPHE_LANGUAGES:
        return not (could_quote and after[0].isupper())
    return not could_quote or (len(after) == 1 and after.islower()) or (len(before) == 1 and before.isupper())


@dataclass(frozen=True)
class QuoteStyle:
    """The quotation marks and the apostrophe that a training text uses."""

    pairs: list[str] = field(default_factory=list)
    """Each opening and closing double quotation mark as a string of two, commonest first."""
    apostrophe: str = "'"

    @classmethod
    def learn(cls, language: str, token_lists: Iterable[Sequence[str]], apostrophes: Counter[str]) -> "QuoteStyle":
        """`apostrophes` counts the straight and the curly ones inside words of the raw text."""
        counts = Counter(
            tokens[opening] + tokens[closing]
            for tokens in token_lists
            for opening, closing in find_quotes(tokens, language).pairs
            if tokens[closing] in _DOUBLE_PARTNERS.get(tokens[opening], "")
        )
        pairs = [pair for pair, count in counts.most_common() if count >= _RARE * counts.total()]
        return cls(pairs, max(_APOSTROPHES, key=apostrophes.__getitem__))

    def restyle(self, tokens: Sequence[str], quotes: Quotes) -> list[str]:
        """Make each quotation's two marks match, and replace marks that this text doesn't use."""
        restyled = list(tokens)
        if not self.pairs:
            return restyled
        for position, role in quotes.roles.items():
            if tokens[position] in _DOUBLE_PARTNERS and not any(tokens[position] in pair for pair in self.pairs):
                restyled[position] = self.pairs[0][role == CLOSES]
        for opening, closing in quotes.pairs:
            if tokens[opening] in _DOUBLE_PARTNERS:
                first, last = tokens[opening], tokens[closing]
                nearest = max(self.pairs, key=lambda pair: (pair[0] == first) + (pair[1] == last))
                restyled[opening], restyled[closing] = nearest[0], nearest[1]
        return restyled

    def to_record(self) -> dict[str, Any]:
        return {"quotation_marks": self.pairs, "apostrophe": self.apostrophe}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "QuoteStyle":
        return cls(list(record["quotation_marks"]), record["apostrophe"])
