"""What the XML formats share: parsing as a stream within limits, and the text of a segment with inline codes.

Entity declarations are refused and no DTD is fetched, so a file can neither expand itself nor read another one.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log

MAX_DEPTH = 100
MAX_UNIT_BYTES = 16_000_000

PAIRED_CODES = frozenset(("bpt", "ept", "it", "ut", "bx", "ex", "sc", "ec", "sm", "em"))
"""The inline elements of TMX and XLIFF that stand for the start or end of some formatting in the original document."""
STANDALONE_CODES = frozenset(("ph", "x"))
"""Those that stand for a line break, an image or a variable."""

_CONTROL_CHARACTER = re.compile(
    r"[\x01-\x08\v\f\x0e-\x1f\ufffe\uffff]|&#(?:x0{0,6}(?:[0-8bcef]|1[0-9a-f])|0{0,6}(?:[0-8]|1[124-9]|2[0-9]|3[01]));",
    re.IGNORECASE,
)
_UNFINISHED_REFERENCE = re.compile(r"&#?\w{0,9}\Z")
_FORMATTING = re.compile(r"\s*(?:<|&lt;|&#?\w+;|\{?\\)")
_BREAK = re.compile(r"</?(?:br|p|div|li|t[dhr]|h[1-6])\b|\\(?:par|line|tab|n)\b", re.IGNORECASE)


class Unit(NamedTuple):
    """An element that was asked for, whole."""

    element: Element
    """Its names have no namespace prefixes."""
    inherited: dict[str, str]
    """The attributes of the elements around it. An inner element's override an outer one's."""
    line: int


def read_units(pieces: Iterable[str], names: Collection[str], path: StrPath) -> Iterator[Unit]:
    """The elements with these names, in order. Nothing else of the document is kept in memory."""
    return _parse(_without_control_characters(pieces, path), names, path)


def _without_control_characters(pieces: Iterable[str], path: StrPath) -> Iterator[str]:
    """XML forbids them, but translation tools pass on those that they find in Word's documents."""
    held, line, first_line, count = "", 1, 0, 0
    for piece in pieces:
        text = held + piece
        unfinished = _UNFINISHED_REFERENCE.search(text, max(len(text) - 11, 0))
        text, held = (text[: unfinished.start()], unfinished[0]) if unfinished else (text, "")
        if found := _CONTROL_CHARACTER.search(text):
            first_line = first_line or line + text.count("\n", 0, found.start())
            text, replaced = _CONTROL_CHARACTER.subn(" ", text)
            count += replaced
        line += text.count("\n")
        yield text
    yield held
    if count:
        what = "control character(s), which XML doesn't allow, are read as spaces"
        log.warning("%s, line %d: %s %s", path, first_line, f"{count:,}", what)


def _parse(pieces: Iterable[str], names: Collection[str], path: StrPath) -> Iterator[Unit]:
    parser = _UnitParser(names, path)
    try:
        for number, piece in enumerate(pieces):
            parser.expat.Parse(piece if number else piece.lstrip(" \t\r\n"), False)
            parser.check_size()
            yield from parser.units
            parser.units = []
        parser.expat.Parse("", True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"not well-formed XML ({reason}); mend it or export it again", path, error.lineno) from None
    yield from parser.units


def check_xml(pieces: Iterable[str], path: StrPath) -> None:
    """Refuse a document that is malformed or past the limits, before another library parses it."""
    for _ in _parse(pieces, (), path):
        pass


class _UnitParser:
    def __init__(self, names: Collection[str], path: StrPath) -> None:
        self.units: list[Unit] = []
        self._names, self._path = names, path
        self._open: list[dict[str, str]] = []
        self._builder: TreeBuilder | None = None
        self._unit_depth = self._unit_line = self._unit_start = 0
        self.expat = expat.ParserCreate("utf-8")
        self.expat.buffer_text = True
        self.expat.StartElementHandler, self.expat.EndElementHandler = self._start, self._end
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self._refuse_entity

    def check_size(self) -> None:
        if self._builder and self.expat.CurrentByteIndex - self._unit_start > MAX_UNIT_BYTES:
            raise InputError(
                f"a unit is over the limit of {MAX_UNIT_BYTES:,} bytes; split it", self._path, self._unit_line
            )

    def _refuse_entity(self, name: str, *details: Any) -> None:
        message = f"the entity '{name}' is not expanded; write its text out"
        raise InputError(message, self._path, self.expat.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) == MAX_DEPTH:
            message = f"elements are nested past the limit of {MAX_DEPTH} levels; export the file again"
            raise InputError(message, self._path, self.expat.CurrentLineNumber)
        name = name.rpartition(":")[2]
        if self._builder is None and name in self._names:
            self._builder = TreeBuilder()
            self.expat.CharacterDataHandler = self._builder.data
            self._unit_depth, self._unit_line = len(self._open), self.expat.CurrentLineNumber
            self._unit_start = self.expat.CurrentByteIndex
        if self._builder:
            self._builder.start(name, attributes)
        self._open.append(attributes)

    def _end(self, name: str) -> None:
        self._open.pop()
        if self._builder:
            element = self._builder.end(name.rpartition(":")[2])
            if len(self._open) == self._unit_depth:
                inherited = {key: value for attributes in self._open for key, value in attributes.items()}
                self.units.append(Unit(element, inherited, self._unit_line))
                self._builder = self.expat.CharacterDataHandler = None


def segment_text(segment: Element, original_data: Mapping[str, str] | None = None) -> str:
    """A segment without its formatting. A variable such as `{0}` is kept, and a line break becomes a space.

    `original_data` holds the codes that XLIFF 2 keeps outside its segments, by their ids.
    """
    pieces: list[str] = []
    _collect_text(segment, original_data or {}, pieces.append)
    return "".join(pieces)


def _collect_text(element: Element, original_data: Mapping[str, str], add: Callable[[str], None]) -> None:
    add(element.text or "")
    for child in element:
        if child.tag in STANDALONE_CODES:
            code = _original_code(child, original_data)
            add(code if code and not _FORMATTING.match(code) else " ")
        elif child.tag in PAIRED_CODES:
            add(" " if _BREAK.search(_original_code(child, original_data)) else "")
        elif child.tag == "cp":  # a character that XML cannot hold, which is a control character
            add(" ")
        else:
            _collect_text(child, original_data, add)
        add(child.tail or "")


def _original_code(code: Element, original_data: Mapping[str, str]) -> str:
    spellings = code.text, original_data.get(code.get("dataRef", "")), *map(code.get, ("equiv-text", "equiv", "disp"))
    return next(filter(None, spellings), "")
