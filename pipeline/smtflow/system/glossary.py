"""Glossaries: finding their terms in a source sentence, and spelling the terms' translations as the glossary does.

A term is matched against the raw text between token boundaries, so it needs no tokenizing of its own. The decoder is
then made to translate that span as one of the term's forms (`decode.constraints`). It sees only the edges of a long
form, so an occurrence of a term costs no more than a phrase with a few rules does.
"""

import bisect
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import Reading
from smtflow.text.formats.recognition import RecognisedFile
from smtflow.text.formats.tmx import read_terms
from smtflow.text.restoring import OutputToken, SourceLine
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.protection import CLASS_TOKENS

Terms = Mapping[str, str | Sequence[str]]
"""Each term's translation, or a list of the forms that it may take."""

MAX_FORMS = 50
_EDGE_WORDS = 3
"""The words at each end of a long form that the language model sees."""

# Typographic apostrophes and hyphens, and Turkish's two i's, which `casefold` leaves apart from the plain ones.
_EQUIVALENTS = str.maketrans({"’": "'", "‐": "-", "‑": "-", "ı": "i", "İ": "i"})


class TargetForm(NamedTuple):
    """One allowed translation of a term."""

    words: list[str]
    """As the decoder writes it."""
    spellings: list[tuple[str, str]]
    """For each of those words, the space before it and the glossary's text that it stands for."""


class TermMatch(NamedTuple):
    tokens: range
    forms: list[TargetForm]
    is_capitalised: bool
    """Whether the sentence gives the term a capital that the glossary doesn't, as at its start."""


class Glossary:
    """The terms for one system."""

    def __init__(self, entries: Iterable[tuple[str, str]], forbidden: "Glossary | None" = None) -> None:
        """`entries` pair a term with a translation. A term that is listed several times may take any of them."""
        self.forbidden = forbidden
        """Translations that a term must not get."""
        self._entries: dict[str, list[tuple[str, str]]] = {}
        for term, form in dict.fromkeys((" ".join(term.split()), " ".join(form.split())) for term, form in entries):
            if term and form:
                self._entries.setdefault(_folded(term), []).append((term, form))
        for own in self._entries.values():
            if len(own) > MAX_FORMS:
                log.warning("the term '%s' has %d translations; the first %d are used", own[0][0], len(own), MAX_FORMS)
                del own[MAX_FORMS:]
        self._sorted_keys = sorted(self._entries)
        self._forms: dict[str, TargetForm] = {}

    @classmethod
    def from_terms(cls, terms: Terms) -> "Glossary":
        if not isinstance(terms, Mapping):
            raise InputError(f"a glossary maps each term to its translation, and cannot be {str(terms)[:60]!r}")
        entries: list[tuple[Any, Any]] = [
            (term, form)
            for term, forms in terms.items()
            for form in (forms if isinstance(forms, list | tuple | set) else [forms])
        ]
        for term, form in entries:
            if not (isinstance(term, str) and isinstance(form, str)):
                raise InputError(f"a term and its translation must be strings, not {term!r} and {form!r}")
        return cls(entries)

    @classmethod
    def read(cls, path: StrPath, reading: Reading) -> "Glossary":
        """A table or translation memory in any format that a corpus may have. `reading` picks its two sides."""
        if Path(path).is_file() and (file := RecognisedFile(path, reading)).kind == "tbx":
            terms = list(read_terms(file.pieces(), reading, path))
            forbidden = cls((term, form) for term, form, is_allowed in terms if not is_allowed)
            return cls(((term, form) for term, form, is_allowed in terms if is_allowed), forbidden)
        blocks = read_pairs(path, None, reading)
        return cls(entry for block in blocks for entry in zip(block.source, block.target, strict=True))

    def occurrences(self, line: SourceLine) -> Iterator[tuple[range, list[tuple[str, str]]]]:
        """Every run of tokens that spells a term, with the entries for it."""
        folded = [_folded(line.written(index)) for index in range(len(line.tokens))]
        spaces = [" " if gap else "" for gap in line.gaps()]
        for start in range(len(folded)):
            key = ""
            for last in range(start, len(folded)):
                key += (spaces[last] if key else "") + folded[last]
                if not self._starts_a_term(key):
                    break
                if key in self._entries:
                    yield range(start, last + 1), self._entries[key]

    def target_forms(self, texts: Sequence[str], target: TextModel) -> list[TargetForm]:
        """Translations as the decoder writes them. Each is tokenized once, when its term first occurs."""
        if new := [text for text in texts if text not in self._forms]:
            self._forms.update(zip(new, (_target_form(line, target) for line in target.analyze(new)), strict=True))
        return [self._forms[text] for text in texts if self._forms[text].words]

    def _starts_a_term(self, key: str) -> bool:
        index = bisect.bisect_left(self._sorted_keys, key)
        return bool(key) and index < len(self._sorted_keys) and self._sorted_keys[index].startswith(key)


def find_terms(line: SourceLine, glossaries: Sequence[Glossary], target: TextModel) -> list[TermMatch]:
    """The terms of a sentence, in order. Of two that overlap, the longer wins, and then the earlier glossary's."""
    occurrences = [(*occurrence, glossary) for glossary in glossaries for occurrence in glossary.occurrences(line)]
    matches: list[TermMatch] = []
    taken: set[int] = set()
    for tokens, entries, glossary in sorted(occurrences, key=lambda occurrence: -len(occurrence[0])):
        if not taken.isdisjoint(tokens):
            continue
        written = line.raw[line.spans[tokens[0]][0] : line.spans[tokens[-1]][1]]
        # A glossary may tell `US` from `us`.
        entries = [entry for entry in entries if entry[0] == written] or entries
        if forms := glossary.target_forms(list(dict.fromkeys(form for _, form in entries)), target):
            taken.update(tokens)
            matches.append(TermMatch(tokens, forms, written[0].isupper() and entries[0][0][0].islower()))
    return sorted(matches, key=lambda match: match.tokens.start)


def without_class_tokens(line: SourceLine, indexes: Iterable[int]) -> SourceLine:
    """A URL or placeholder inside a term is part of the term, and must not be put back as a protected span too."""
    tokens, words = list(line.tokens), list(line.words)
    for index in indexes:
        if tokens[index] in CLASS_TOKENS:
            tokens[index] = words[index] = "".join(line.written(index).split())
    return line._replace(tokens=tokens, words=words)


def spell_terms(
    tokens: list[OutputToken], words: list[str], links: Sequence[tuple[int, int]], matches: Sequence[TermMatch]
) -> list[OutputToken]:
    """Give each term's translation the glossary's own case and spacing, in place of the text model's.

    `tokens` were restored from the decoder's `words`, and `links` pair the source's tokens with those words.
    """
    tokens = list(tokens)
    index_at = {token.position: index for index, token in enumerate(tokens)}
    positions_of: dict[int, list[int]] = {}
    for source, position in links:
        positions_of.setdefault(source, []).append(position)
    for match in matches:
        linked = {position for source in match.tokens for position in positions_of.get(source, ())}
        if found := _chosen_form(match, words, linked):
            form, start = found
            indexes = [index_at.get(start + offset) for offset in range(len(form.words))]
            if None not in indexes:
                _respell(tokens, cast(list[int], indexes), form, match.is_capitalised)
    return tokens


def has_form(match: TermMatch, words: list[str], links: Iterable[tuple[int, int]]) -> bool:
    """Whether the decoder's `words` translate a term as one of its forms."""
    return _chosen_form(match, words, {position for source, position in links if source in match.tokens}) is not None


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_EQUIVALENTS).casefold()


def _target_form(line: SourceLine, target: TextModel) -> TargetForm:
    line = without_class_tokens(line, range(len(line.tokens)))
    # After another word, so that truecasing doesn't take the form for the start of a sentence.
    words = target.case_and_escape(f"x {line.tokenized}").split()[1:]
    spellings = [(gap, line.written(index)) for index, gap in enumerate(line.gaps())]
    if len(words) > 2 * _EDGE_WORDS:
        middle = slice(_EDGE_WORDS - 1, -_EDGE_WORDS)
        space = spellings[middle.start][0]
        text = "".join(gap + word for gap, word in spellings[middle]).removeprefix(space)
        words[middle], spellings[middle] = [words[middle.start]], [(space, text)]
    return TargetForm(words, spellings)


def _chosen_form(match: TermMatch, words: list[str], linked: set[int]) -> tuple[TargetForm, int] | None:
    """The form that the decoder wrote for a term, and where it starts: the one with the most words linked to it."""
    best, most = None, (0, 0)
    for form in match.forms:
        length = len(form.words)
        for start in sorted({position - offset for position in linked for offset in range(min(length, position + 1))}):
            fit = len(linked.intersection(range(start, start + length))), length
            if fit > most and words[start : start + length] == form.words:
                best, most = (form, start), fit
    return best


def _respell(tokens: list[OutputToken], indexes: list[int], form: TargetForm, may_capitalise: bool) -> None:
    """Overwrite `tokens` at `indexes` with the tokens of `form`."""
    first, last = indexes[0], indexes[-1]
    starts_sentence = first == 0 or not tokens[first - 1].text[-1:].isalnum()
    recased_start = tokens[first].text
    for index, (space, text) in zip(indexes, form.spellings, strict=True):
        tokens[index] = tokens[index]._replace(
            text=text, space_before=space if index > first else tokens[index].space_before
        )
    first_text, last_text = form.spellings[0][1], form.spellings[-1][1]
    if may_capitalise and starts_sentence and first_text.islower() and recased_start.istitle():
        tokens[first] = tokens[first]._replace(text=recased_start)
    # The text model would join the stop of `.NET`, or the sign of `C#`, to the word beside it.
    for edge, neighbour, later in ((first_text[0], first - 1, first), (last_text[-1], last + 1, last + 1)):
        if edge.isascii() and not edge.isalnum() and 0 <= neighbour < len(tokens) and tokens[neighbour].text.isalnum():
            tokens[later] = tokens[later]._replace(space_before=" ")
