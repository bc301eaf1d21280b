"""Finding the HTML and XLIFF tags in a raw line. Models never see tags: they are taken out before tokenizing.

Not all that stands in angle brackets is a tag. `<unk>`, `<Enter>` or a lone `<b>` has no attributes and no partner, and
is a word. So are `<s>` and `</s>` with spaces inside them, which mark a sentence rather than strike out a word.
"""

import bisect
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

MAX_NESTING = 50
"""The most pairs of tags around a word that move with it. Placing them takes time in proportion to their depth."""

_ATTRIBUTE = r"""[A-Za-z_:@][\w:.-]*+(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|[^\s"'<>]+?(?=\s|/?>)))?"""
_TAG = re.compile(
    rf"<(?P<closes>/)?(?P<name>[A-Za-z][\w:.-]*+)(?P<attributes>(?:\s++{_ATTRIBUTE})*+)\s*+(?P<empty>/)?>"
    r"|<!--(?:(?!<!--).)*?-->|<\?[^<>]*\?>"
)
_VOID_ELEMENTS = frozenset(("br", "hr", "wbr"))
"""HTML's elements that have no closing tag and need no attributes."""


class Tag(NamedTuple):
    start: int
    end: int
    name: str
    kind: Literal["open", "close", "empty"]
    """`empty` is any tag that stands alone: `<br/>`, a comment, or `<a href="x">` whose end is in another line."""
    partner: int | None = None
    """For an opening or closing tag, the index of the other in the line's list."""


def find_tags(line: str) -> list[Tag]:
    """The tags of a line, in order. Pairs are well nested; of two pairs that cross, one is given as empty tags."""
    if "<" not in line:
        return []
    matches = list(_TAG.finditer(line))
    partners, crossing = _pair(matches)
    kept = [index for index, match in enumerate(matches) if index in partners or index in crossing or _is_tag(match)]
    new_index = {index: position for position, index in enumerate(kept)}
    tags = []
    for index in kept:
        start, end, name = *matches[index].span(), matches[index]["name"] or ""
        if index in partners:
            tags.append(
                Tag(start, end, name, "open" if index < partners[index] else "close", new_index[partners[index]])
            )
        else:
            tags.append(Tag(start, end, name, "empty"))
    return tags


def blank_out(line: str, tags: Sequence[Tag]) -> str:
    """The line with spaces in place of its tags, so that all else keeps its position."""
    if not tags:
        return line
    pieces: list[str] = []
    done = 0
    for tag in tags:
        pieces += line[done : tag.start], " " * (tag.end - tag.start)
        done = tag.end
    return "".join(pieces) + line[done:]


def _pair(matches: list[re.Match[str]]) -> tuple[dict[int, int], set[int]]:
    """Each paired tag's partner, and the tags of pairs that cross others, by index."""
    partners: dict[int, int] = {}
    crossing: set[int] = set()
    unclosed: dict[str, list[int]] = {}
    nesting: list[int] = []  # in ascending order
    for index, match in enumerate(matches):
        if not match["name"] or match["empty"]:
            continue
        same_name = unclosed.setdefault(match["name"].lower(), [])
        if not match["closes"]:
            same_name.append(index)
            nesting.append(index)
        elif same_name and not _marks_sentence(matches[opening := same_name.pop()], match):
            depth = bisect.bisect_left(nesting, opening)
            if nesting[depth : depth + 1] == [opening]:
                del nesting[depth:]
                partners[opening], partners[index] = index, opening
            else:
                crossing |= {opening, index}
    return partners, crossing


def _marks_sentence(opening: re.Match[str], closing: re.Match[str]) -> bool:
    line, start, end = opening.string, opening.end(), closing.start()
    return opening[0] == "<s>" and (start == end or line[start].isspace() or line[end - 1].isspace())


def _is_tag(match: re.Match[str]) -> bool:
    """Whether something without a partner is a tag all the same."""
    name = match["name"]
    return not name or bool(match["empty"]) or "=" in match["attributes"] or name.lower() in _VOID_ELEMENTS
