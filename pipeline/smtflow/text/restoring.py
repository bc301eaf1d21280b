"""What a translation takes from its source line: protected spans, and the writer's own case and spacing.

A system reads the source line with the source language's text model. Where that model would have written the line
otherwise, the difference is the writer's choice and not a convention of the language: a word in capitals, a name that
is also a common noun, a missing space. Those choices are carried over to the words that the decoder copied. All else
follows the conventions of the target language, so that French `5 %` still becomes English `5%`.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from smtflow.text.tokens.protection import ADDRESS, CLASS_TOKENS, PLACEHOLDER
from smtflow.text.tokens.tags import Tag

_LAST_LATIN = 0x24F


class WritersChoices(NamedTuple):
    """Where a source line departs from what its language's text model expects, by token index."""

    case: frozenset[int] = frozenset()
    gaps: frozenset[int] = frozenset()
    """Tokens with an unexpected space, or lack of one, before them."""
    apostrophes: frozenset[int] = frozenset()
    starts_in_lower_case: bool = False
    first_quote: str | None = None
    """Whether the line's first quotation mark opens or closes, where its spacing shows that."""

    def in_capitals(self, tokens: Sequence[str]) -> set[int]:
        """The words that were put in capitals for emphasis. A short one alone is more likely an abbreviation."""
        upper = {index for index in self.case if tokens[index].isupper()}
        if len(upper) > 1 and " ".join(tokens).isupper():
            return set(range(len(tokens)))
        return {index for index in upper if len(tokens[index]) > 4 or index - 1 in upper or index + 1 in upper}


class SourceLine(NamedTuple):
    """A line that is to be translated."""

    raw: str
    tokens: list[str]
    """Cased as written and not escaped. Tags are left out, and protected spans are class tokens."""
    spans: list[tuple[int, int]]
    """The start and end of each token in `raw`."""
    tags: list[Tag]
    words: Sequence[str] = ()
    """The tokens cased as models see them, which is how the decoder copies them."""
    choices: WritersChoices = WritersChoices()
    language: str = ""

    @property
    def tokenized(self) -> str:
        return " ".join(self.tokens)

    def written(self, index: int) -> str:
        """A token as it stands in the raw line, which for a class token is the protected span."""
        start, end = self.spans[index]
        return self.raw[start:end]

    def gaps(self) -> list[str]:
        """What stands before each token in the raw line, without tags. Nothing stands before the first."""
        raw, gaps, end = self.raw, [], 0
        if self.tags:
            characters = list(raw)
            for tag in self.tags:
                characters[tag.start : tag.end] = "\0" * (tag.end - tag.start)
            raw = "".join(characters)
        for start, next_end in self.spans:
            gaps.append(raw[end:start].replace("\0", "") if end else "")
            end = next_end
        return gaps


class OutputToken(NamedTuple):
    text: str
    space_before: str
    position: int | None
    """Its index among the decoder's words, or None for a protected span that the decoder dropped."""
    source: int | None
    """For a protected span, its index among the source's tokens."""


def joined(tokens: Iterable[OutputToken]) -> str:
    return "".join(token.space_before + token.text for token in tokens)


def with_protected_spans(words: list[str], source: SourceLine, links: list[tuple[int, int]]) -> list[OutputToken]:
    """The decoder's words, with exactly one class token for each of the source's protected spans.

    A class token stands for the span that it is linked to, or else for the first one left over. One that stands for
    none is deleted, and a span that has none is put in beside the translation of its neighbours.
    """
    span_at = _match_class_tokens(words, source.tokens, links)
    placed = [
        (float(position), OutputToken(word, " ", position, span_at.get(position)))
        for position, word in enumerate(words)
        if word not in CLASS_TOKENS or position in span_at
    ]
    anchors = links + [(index, position) for position, index in span_at.items()]
    translated = set(span_at.values())
    for index, token in enumerate(source.tokens):
        if token in CLASS_TOKENS and index not in translated:
            place = _place_for(index, anchors, len(source.tokens), len(words))
            placed.append((place, OutputToken(token, " ", None, index)))
    return [token for _, token in sorted(placed, key=lambda pair: pair[0])]


def _match_class_tokens(words: list[str], source_tokens: list[str], links: list[tuple[int, int]]) -> dict[int, int]:
    """The source index for each position of a class token: by link, else in order within its class, else in order."""
    spans = {index: token for index, token in enumerate(source_tokens) if token in CLASS_TOKENS}
    slots = {position: word for position, word in enumerate(words) if word in CLASS_TOKENS}
    span_at: dict[int, int] = {}

    def match(pairs: Iterable[tuple[int, int]]) -> None:
        for index, position in pairs:
            if index in spans and position in slots:
                span_at[position] = index
                del spans[index], slots[position]

    match(links)
    for classes in ({ADDRESS}, {PLACEHOLDER}, CLASS_TOKENS):
        indices = [index for index, token in spans.items() if token in classes]
        match(zip(indices, [position for position, word in slots.items() if word in classes], strict=False))
    return span_at


def _place_for(index: int, links: list[tuple[int, int]], source_length: int, target_length: int) -> float:
    """Where between the decoder's words a dropped source token goes: beside what its nearest neighbour became."""
    if not links:
        return round(index * target_length / max(source_length - 1, 1)) - 0.5
    nearest = min((linked for linked, _ in links), key=lambda linked: (abs(linked - index), linked))
    positions = [position for linked, position in links if linked == nearest]
    return max(positions) + 0.5 if nearest <= index else min(positions) - 0.5


def find_copies(tokens: Sequence[OutputToken], source: SourceLine, links: list[tuple[int, int]]) -> list[int | None]:
    """For each token of a translation, the index of the source token that it is a copy of, or None.

    Of several equal source tokens it takes the one that goes on from the last copy, a linked one, or the first unused.
    """
    occurrences: dict[str, deque[int]] = defaultdict(deque)
    for index, word in enumerate(source.words):
        occurrences[word].append(index)
    linked: dict[int | None, list[int]] = defaultdict(list)
    for index, position in links:
        linked[position].append(index)
    copies: list[int | None] = []
    next_index = 0
    for token in tokens:
        copy = token.source
        if copy is None and (unused := occurrences.get(token.text)):
            copy = next(index for index in (next_index, *linked[token.position], unused[0]) if index in unused)
            unused.remove(copy)
        copies.append(copy)
        next_index = -1 if copy is None else copy + 1
    return copies


def apart_in_source(words: Sequence[str], copies: Sequence[int | None], source_gaps: Sequence[str]) -> set[int]:
    """The positions where a word meets a copied sign or placeholder that had a space on that side in the source."""
    apart = set()
    for position, copy in enumerate(copies):
        if copy is not None and not words[position][0].isalnum():
            if position and words[position - 1][-1].isalpha() and (source_gaps[copy] or copy == 0):
                apart.add(position)
            had_space_after = copy + 1 >= len(source_gaps) or source_gaps[copy + 1]
            if had_space_after and position + 1 < len(words) and words[position + 1][:1].isalpha():
                apart.add(position + 1)
    return apart


def as_part_of(token: OutputToken, source: SourceLine, links: Iterable[tuple[int, int]]) -> str | None:
    """A word that was copied out of a source token, such as a name without its affixes, as it was written there.

    A name that was romanized has lost its case, or never had any, and gets a capital.
    """
    for index, position in links:
        if position == token.position and len(written := source.tokens[index]) == len(word := source.words[index]):
            if (start := word.find(token.text)) >= 0:
                return written[start : start + len(token.text)]
            if token.text.isascii() and not written.islower() and all(ord(letter) > _LAST_LATIN for letter in written):
                return token.text.capitalize()
    return None
