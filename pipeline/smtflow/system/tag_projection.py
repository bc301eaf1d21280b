"""Putting a line's tags back into its translation, by the word alignment.

The method is the detag-and-project of Hanneman and Dinu, "How Should Markup Tags Be Translated?" (2020). The source's
tags form a tree of elements. From the root down, each element gets the target span that agrees best with the alignment,
inside its parent's span and clear of its siblings'. So every tag comes out once, under the same parent as in the
source, whatever the alignment says.
"""

import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from smtflow.text.restoring import OutputToken, SourceLine

# What a target token adds to a span, by where its links lead: into the element, out of it, or both.
_INSIDE, _SHARED, _OUTSIDE = 1.0, 0.3, -1.0
_UNALIGNED = -0.01
_SHORTEST_CLAUSE = 5
"""An element of this many tokens also takes the unaligned words at its edges, such as a sentence's first article."""


@dataclass
class _Element:
    """A pair of tags around source tokens, or markup with no token in it, whose `source` is empty."""

    opening: str
    closing: str
    characters: range
    """In the raw line, with its tags."""
    source: range
    target: range = range(0)
    children: list["_Element"] = field(default_factory=list)


class _PlacedTag(NamedTuple):
    gap: int
    """It stands before the target token of this index."""
    text: str
    kind: Literal["open", "close", "empty"]


def text_between_tokens(line: SourceLine, tokens: Sequence[OutputToken], links: Iterable[tuple[int, int]]) -> list[str]:
    """The spaces and tags before each of a translation's tokens, and lastly what follows them all.

    `links` are pairs of an index in `line.tokens` and one in `tokens`.
    """
    gaps = [*(token.space_before for token in tokens), ""]
    if not line.tags:
        return gaps
    projection = _Projection(line, tokens, links)
    root = _element_tree(line)
    root.target = range(len(tokens))
    parents = [root]
    while parents:
        parent = parents.pop()
        projection.place_children(parent)
        parents += parent.children
    tags_at: dict[int, list[_PlacedTag]] = {}
    for tag in _in_target_order(root, line.raw):
        tags_at.setdefault(tag.gap, []).append(tag)
    for gap, tags in tags_at.items():
        gaps[gap] = _with_spacing(tags, "" if projection.splits_copied_word(gap) else gaps[gap])
    gaps[0] = gaps[0].lstrip()
    gaps[-1] = gaps[-1].rstrip()
    return gaps


def _element_tree(line: SourceLine) -> _Element:
    starts = [start for start, _ in line.spans]
    root = _Element("", "", range(len(line.raw)), range(len(starts)))
    ancestors = [root]
    for tag in line.tags:
        if _is_inside_last_child(ancestors[-1], tag.start):
            continue
        if tag.kind == "close":
            ancestors.pop()
            continue
        last = tag if tag.partner is None else line.tags[tag.partner]
        source = range(bisect.bisect_left(starts, tag.start), bisect.bisect_left(starts, last.end))
        opening, closing = line.raw[tag.start : tag.end], line.raw[last.start : last.end]
        if not source:
            opening, closing = line.raw[tag.start : last.end], ""
        element = _Element(opening, closing, range(tag.start, last.end), source)
        ancestors[-1].children.append(element)
        if source:
            ancestors.append(element)
    return root


def _is_inside_last_child(parent: _Element, character: int) -> bool:
    return bool(parent.children) and character in parent.children[-1].characters


class _Projection:
    """One sentence's alignment, and the choice of target spans from it."""

    def __init__(self, line: SourceLine, tokens: Sequence[OutputToken], links: Iterable[tuple[int, int]]) -> None:
        self._line, self._tokens = line, tokens
        self._targets_of: list[list[int]] = [[] for _ in line.tokens]
        self._sources_of: list[list[int]] = [[] for _ in tokens]
        for source, target in links:
            self._targets_of[source].append(target)
            self._sources_of[target].append(source)

    def place_children(self, parent: _Element) -> None:
        """Give each child its `target`, inside the parent's. The children that fit the alignment best choose first."""
        pairs = [child for child in parent.children if child.source]
        taken: set[int] = set()
        if len(pairs) > 1:
            pairs.sort(key=lambda child: -self._best_span(child, parent.target, taken)[0] / len(child.source))
        unplaced = []
        for child in pairs:
            child.target = parent.target
            if child.source != parent.source:
                child.target = self._best_span(child, parent.target, taken)[1]
            taken.update(child.target)
            unplaced += [] if child.target else [child]
        for child in unplaced:
            child.target = self._span_without_links(child, parent, taken)
            taken.update(child.target)
        for child in pairs:
            if child.target and len(child.source) >= _SHORTEST_CLAUSE:
                child.target = self._with_unaligned_edges(child, parent, taken)
                taken.update(child.target)
        self._place_empty_elements(parent)

    def splits_copied_word(self, gap: int) -> bool:
        """Whether the tokens around this gap are copies of two that only tags keep apart, as in `H<sub>2</sub>O`."""
        if not 0 < gap < len(self._tokens):
            return False
        line, pair = self._line, [self._tokens[gap - 1].text, self._tokens[gap].text]
        return any(
            [line.written(right - 1), line.written(right)] == pair
            and not line.raw[line.spans[right - 1][1]].isspace()
            and not line.raw[line.spans[right][0] - 1].isspace()
            and "> " not in line.raw[line.spans[right - 1][1] : line.spans[right][0]]
            for right in self._sources_of[gap]
            if right - 1 in self._sources_of[gap - 1]
        )

    def _best_span(self, element: _Element, within: range, taken: set[int]) -> tuple[float, range]:
        """The run of free target tokens with the highest total gain (Kadane's algorithm), and that gain."""
        linked = [target for source in element.source for target in self._targets_of[source] if target in within]
        best_gain, best, gain, start = 0.0, range(0), 0.0, 0
        for position in range(min(linked, default=0), max(linked, default=-1) + 1):
            if gain <= 0:
                gain, start = 0.0, position
            gain = 0.0 if position in taken else gain + self._gain(position, element.source)
            if gain > best_gain:
                best_gain, best = gain, range(start, position + 1)
        return best_gain, best

    def _gain(self, position: int, source: range) -> float:
        is_inside = [linked in source for linked in self._sources_of[position]]
        if not is_inside:
            return _UNALIGNED
        return _INSIDE if all(is_inside) else _SHARED if any(is_inside) else _OUTSIDE

    def _span_without_links(self, element: _Element, parent: _Element, taken: set[int]) -> range:
        """For an element whose words have no free translation: an unaligned word where it belongs, or else nothing."""
        gap = self._gap_for(element.source.start, parent, follows_previous=True)
        for position in (gap, gap - 1, gap + 1, gap - 2):
            is_free = position in parent.target and position not in taken
            if is_free and not self._sources_of[position] and self._is_word(position):
                return range(position, position + 1)
        return range(gap, gap)

    def _with_unaligned_edges(self, element: _Element, parent: _Element, taken: set[int]) -> range:
        """Unaligned tokens join the element if they reach as far as the parent's edge or a punctuation mark."""

        def is_loose(position: int) -> bool:
            return position in parent.target and position not in taken and not self._sources_of[position]

        start, stop = element.target.start, element.target.stop
        while is_loose(start - 1) and self._is_word(start - 1):
            start -= 1
        while is_loose(stop):
            stop += 1
        if start > parent.target.start and self._is_word(start - 1):
            start = element.target.start
        if stop < parent.target.stop and self._is_word(stop - 1) and self._is_word(stop):
            stop = element.target.stop
        return range(start, stop)

    def _place_empty_elements(self, parent: _Element) -> None:
        """They keep their order, since XLIFF and crossing HTML write the two ends of a span as two such elements."""
        empty = [child for child in parent.children if not child.source]
        before = (self._line.raw[child.characters.start - 1] for child in empty)
        gaps = [
            self._gap_for(child.source.start, parent, follows_previous=not character.isspace())
            for child, character in zip(empty, before, strict=True)
        ]
        for child, gap in zip(empty, sorted(gaps), strict=True):
            child.target = range(gap, gap)
        end_of_span = {gap: child.target.stop for child in parent.children for gap in child.target[1:]}
        for child in parent.children:
            if not child.target:
                gap = end_of_span.get(child.target.start, child.target.start)
                child.target = range(gap, gap)

    def _gap_for(self, source_gap: int, parent: _Element, follows_previous: bool) -> int:
        """The target gap for the one before this source token: beside the translation of its nearest linked token."""
        if source_gap <= parent.source.start:
            return parent.target.start
        if source_gap >= parent.source.stop:
            return parent.target.stop
        for distance in range(len(parent.source)):
            neighbours = (source_gap - 1 - distance, source_gap + distance)
            for source in neighbours if follows_previous else reversed(neighbours):
                targets = self._targets_of[source] if source in parent.source else []
                if linked := [target for target in targets if target in parent.target]:
                    return max(linked) + 1 if source < source_gap else min(linked)
        return parent.target.start + (source_gap - parent.source.start) * len(parent.target) // len(parent.source)

    def _is_word(self, position: int) -> bool:
        return any(map(str.isalnum, self._tokens[position].text))


def _in_target_order(root: _Element, raw: str) -> Iterator[_PlacedTag]:
    pending: list[_Element | _PlacedTag] = [root]
    while pending:
        item = pending.pop()
        if isinstance(item, _PlacedTag):
            yield item
        elif item.source or item is root:
            children = sorted(item.children, key=lambda child: (child.target.start, child.target.stop))
            if item is not root:
                yield _PlacedTag(item.target.start, item.opening, "open")
                pending.append(_PlacedTag(item.target.stop, item.closing, "close"))
            pending += reversed(children)
        else:
            start, stop = item.characters.start, item.characters.stop
            before, after = raw[max(start - 1, 0) : start], raw[stop : stop + 1]
            yield _PlacedTag(item.target.start, " " * before.isspace() + item.opening + " " * after.isspace(), "empty")


def _with_spacing(tags: list[_PlacedTag], space: str) -> str:
    """The tags of one gap. The space goes outside pairs; empty elements bring the spaces that the source gave them."""
    first_opening = next((index for index, tag in enumerate(tags) if tag.kind == "open"), len(tags))
    before, after = _joined(tags[:first_opening]), _joined(tags[first_opening:])
    is_apart = any(tag.text != tag.text.strip() or tag.text.lower().startswith("<br") for tag in tags[:first_opening])
    return before + ("" if is_apart else space) + after


def _joined(tags: list[_PlacedTag]) -> str:
    text = ""
    for tag in tags:
        text += tag.text.lstrip() if text.endswith(" ") else tag.text
    return text
