"""Glossaries: finding their terms in a source sentence, and spelling the terms' translations as the glossary does.

A term is matched against the raw text between token boundaries, so it needs no tokenizing of its own. The decoder is
then made to translate that span as one of the term's forms (`decode.constraints`).
"""

import bisect
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.pairs import read_pairs
from smtflow.text.formats.plain import Reading
from smtflow.text.restoring import OutputToken, SourceLine
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.protection import CLASS_TOKENS

Terms = Mapping[str, str | Sequence[str]]
"""Each term's translation, or a list of the forms that it may take."""

# Typographic apostrophes and hyphens, and Turkish's two i's, which `casefold` leaves apart from the plain ones.
_EQUIVALENTS = str.maketrans({"’": "'", "‐": "-", "‑": "-", "ı": "i", "İ": "i"})


class TargetForm(NamedTuple):
    """One allowed translation of a term."""

    line: SourceLine
    """As the glossary spells it."""
    words: list[str]
    """As the decoder writes it."""


class TermMatch(NamedTuple):
    tokens: range
    forms: list[TargetForm]
    is_capitalised: bool
    """Whether the sentence gives the term a capital that the glossary doesn't, as at its start."""


class Glossary:
    def __init__(self, entries: Iterable[tuple[str, str]]) -> None:
        """`entries` pair a term with a translation. A term that is listed several times may take any of them."""
        self._entries: dict[str, list[tuple[str, str]]] = {}
        for term, form in entries:
            if term.strip() and form.strip():
                term = " ".join(term.split())
                self._entries.setdefault(_folded(term), []).append((term, " ".join(form.split())))
        self._sorted_keys = sorted(self._entries)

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

    def _starts_a_term(self, key: str) -> bool:
        index = bisect.bisect_left(self._sorted_keys, key)
        return bool(key) and index < len(self._sorted_keys) and self._sorted_keys[index].startswith(key)


def find_terms(line: SourceLine, glossaries: Sequence[Glossary], target: TextModel) -> list[TermMatch]:
    """The terms of a sentence, in order. Of two that overlap, the longer wins, and then the earlier glossary's."""
    occurrences = [occurrence for glossary in glossaries for occurrence in glossary.occurrences(line)]
    matches: list[TermMatch] = []
    taken: set[int] = set()
    for tokens, entries in sorted(occurrences, key=lambda occurrence: -len(occurrence[0])):
        if not taken.isdisjoint(tokens):
            continue
        written = line.raw[line.spans[tokens[0]][0] : line.spans[tokens[-1]][1]]
        # A glossary may tell `US` from `us`.
        entries = [entry for entry in entries if entry[0] == written] or entries
        if forms := _target_forms(dict.fromkeys(form for _, form in entries), target):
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
    for match in matches:
        linked = {position for source, position in links if source in match.tokens}
        if found := _chosen_form(match, words, linked):
            form, start = found
            indexes = [index_at.get(start + offset) for offset in range(len(form.words))]
            if None not in indexes:
                _respell(tokens, cast(list[int], indexes), form.line, match.is_capitalised)
    return tokens


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_EQUIVALENTS).casefold()


def _target_forms(texts: Iterable[str], target: TextModel) -> list[TargetForm]:
    lines = (without_class_tokens(line, range(len(line.tokens))) for line in target.analyze(list(texts)))
    # After another word, so that truecasing doesn't take the form for the start of a sentence.
    return [
        TargetForm(line, target.case_and_escape(f"x {line.tokenized}").split()[1:]) for line in lines if line.tokens
    ]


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


def _respell(tokens: list[OutputToken], indexes: list[int], form: SourceLine, may_capitalise: bool) -> None:
    """Overwrite `tokens` at `indexes` with the tokens of `form`."""
    first, last = indexes[0], indexes[-1]
    starts_sentence = first == 0 or not tokens[first - 1].text[-1:].isalnum()
    recased_start = tokens[first].text
    spaces = [tokens[first].space_before, *form.gaps()[1:]]
    for offset, (index, space) in enumerate(zip(indexes, spaces, strict=True)):
        tokens[index] = tokens[index]._replace(text=form.written(offset), space_before=space)
    if may_capitalise and starts_sentence and form.written(0).islower() and recased_start.istitle():
        tokens[first] = tokens[first]._replace(text=recased_start)
    # The text model would join the stop of `.NET`, or the sign of `C#`, to the word beside it.
    for edge, neighbour, later in ((form.raw[0], first - 1, first), (form.raw[-1], last + 1, last + 1)):
        if edge.isascii() and not edge.isalnum() and 0 <= neighbour < len(tokens) and tokens[neighbour].text.isalnum():
            tokens[later] = tokens[later]._replace(space_before=" ")
