"""What a translation takes from its source line: the originals of its protected spans."""

from collections.abc import Iterable
from typing import NamedTuple

from smtflow.text.protection import CLASS_TOKENS
from smtflow.text.tags import Tag


class SourceLine(NamedTuple):
    """A line that is to be translated."""

    raw: str
    tokens: list[str]
    """Cased as written and not escaped. Tags are left out, and protected spans are class tokens."""
    spans: list[tuple[int, int]]
    """The start and end of each token in `raw`."""
    tags: list[Tag]

    @property
    def tokenized(self) -> str:
        return " ".join(self.tokens)

    def written(self, index: int) -> str:
        """A token as it stands in the raw line, which for a class token is the protected span."""
        start, end = self.spans[index]
        return self.raw[start:end]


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
    waiting = [index for index, token in enumerate(source.tokens) if token in CLASS_TOKENS]
    slots = [position for position, word in enumerate(words) if word in CLASS_TOKENS]
    span_at: dict[int, int] = {}
    linked = [(index, position) for index, position in links if index in waiting and position in slots]
    same_class = (
        (index, position) for position in slots for index in waiting[:] if source.tokens[index] == words[position]
    )
    any_class = ((index, position) for position in slots for index in waiting[:])
    for candidates in (linked, same_class, any_class):
        for index, position in candidates:
            if index in waiting and position not in span_at:
                span_at[position] = index
                waiting.remove(index)
    placed = [
        (float(position), OutputToken(word, " ", position, span_at.get(position)))
        for position, word in enumerate(words)
        if word not in CLASS_TOKENS or position in span_at
    ]
    anchors = links + [(index, position) for position, index in span_at.items()]
    for index in waiting:
        place = _place_for(index, anchors, len(source.tokens), len(words))
        placed.append((place, OutputToken(source.tokens[index], " ", None, index)))
    return [token for _, token in sorted(placed, key=lambda pair: pair[0])]


def _place_for(index: int, links: list[tuple[int, int]], source_length: int, target_length: int) -> float:
    """Where between the decoder's words a dropped source token goes: beside what its nearest neighbour became."""
    if not links:
        return round(index * target_length / max(source_length - 1, 1)) - 0.5
    nearest = min((linked for linked, _ in links), key=lambda linked: (abs(linked - index), linked))
    positions = [position for linked, position in links if linked == nearest]
    return max(positions) + 0.5 if nearest <= index else min(positions) - 0.5
