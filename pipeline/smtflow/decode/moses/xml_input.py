"""Moses's XML markup, which gives translations for spans of the input and sets reordering walls:

    das ist ein <np translation="cottage||small house" prob="0.8||0.2">kleines haus</np> <wall/> .

As in Moses, this is not real XML. An element may have any name, a `<` that no letter or `/` follows is text, and
entities such as `&amp;` are left as they are, because the models know words in their escaped form.
"""

import re
from collections.abc import Callable
from typing import Literal

from smtflow.core.errors import InputError
from smtflow.decode.constraints import Constraint, ForcedTranslation, ReorderingWall

XmlMode = Literal["pass-through", "ignore", "exclusive", "inclusive", "constraint"]

_TAG_START = re.compile(r"<[/A-Za-z]")
_TAG = re.compile(r"""<(/?)([^\s<>/"]*+)((?:"(?:\\"|[^"])*+"|[^<>"])*+)>""")
_ATTRIBUTE = re.compile(r'''(?<![\w-])([\w-]++)="((?:\\"|[^"])*+)"''')
_SPAN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")
_UNSUPPORTED = {
    "zone": "put a <wall/> on each side of its words instead",
    "ne": 'write <x translation="…"> instead',
    **dict.fromkeys(("update", "weight-overwrite", "coord"), "leave it out"),
}


def parse_markup(line: str, mode: XmlMode, split: Callable[[str], list[str]]) -> tuple[list[str], list[Constraint]]:
    """A line's words and constraints. `split` cuts text into tokens. Raises an InputError that names no line."""
    if mode == "pass-through":
        return split(line), []
    words: list[str] = []
    constraints: list[Constraint] = []
    open_elements: list[tuple[str, int, str]] = []
    position = 0
    while found := _TAG_START.search(line, position):
        if (tag := _TAG.match(line, found.start())) is None:
            raise InputError("a tag or its quotation is not closed; close it, or write < as &lt;")
        words += split(line[position : tag.start()])
        (closes, name, attributes), position = tag.groups(), tag.end()
        if not closes:
            open_elements.append((name, len(words), attributes))
        if closes or attributes.endswith("/"):
            if not open_elements or open_elements[-1][0] != name:
                raise InputError(f"</{name}> closes no open <{name}>; nest the tags properly")
            constraints += _constraints_of(*open_elements.pop(), len(words), mode)
    if open_elements:
        raise InputError(f"<{open_elements[-1][0]}> is never closed; close it, or write < as &lt;")
    return words + split(line[position:]), constraints


def _constraints_of(name: str, start: int, attribute_text: str, end: int, mode: XmlMode) -> list[Constraint]:
    """What an element around the words `start:end` demands."""
    attributes = dict(_ATTRIBUTE.findall(attribute_text))
    if name in _UNSUPPORTED:
        raise InputError(f"<{name}> is not supported; {_UNSUPPORTED[name]}")
    if "span" in attributes:
        if (span := _SPAN.fullmatch(attributes["span"])) is None:
            raise InputError(f'span="{attributes["span"]}" is not a span; give its first and last word, as in 2-3')
        start, end = int(span[1]), int(span[2] or span[1]) + 1
    if name == "wall":
        return [ReorderingWall(position) for position in range(start, min(end, start + 10_000) + 1)]
    texts = [attributes[key] for key in ("translation", "english") if attributes.get(key)]  # the second is an old name
    if not texts or start == end or mode == "ignore" or mode == "pass-through":
        return []
    forms = tuple("||".join(texts).split("||"))
    try:
        probabilities = tuple(map(float, attributes["prob"].split("||"))) if attributes.get("prob") else None
    except ValueError:
        raise InputError(f'prob="{attributes["prob"]}" is not a list of numbers; write it as 0.8||0.2') from None
    return [ForcedTranslation(start, end, forms, probabilities or (1.0,) * len(forms), mode)]
