"""Telling a file's format from its first bytes, and opening it as bytes, as text, as lines or as sentences.

The content decides, since a download or a pipe has no useful name. The name only settles what the content leaves open.
"""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Literal

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix, read_chunks
from smtflow.core.progress import log
from smtflow.text.formats.plain import Block, Reading, decode_chunks, split_into_blocks

FileKind = Literal[
    "lines",
    "xlsx",
    "zip",
    "json-lines",
    "json",
    "po",
    "tmx",
    "tbx",
    "xliff",
    "wmt-xml",
    "wmt-sgml",
    "html",
    "xml",
    "binary",
]

BARS, TAB = "|||", "\t"
PLAIN_SEPARATORS = {BARS: re.compile(r"(?<!\S)\|\|\|(?!\S)"), TAB: re.compile(TAB)}
VERSE_RANGE = "<range>"
"""In the eBible corpus, the line of a verse whose text is part of an earlier line."""

_HEAD_BYTES = 1 << 16
_OFFICE_PART = re.compile(rb"PK\x03\x04.{26}(?:\[Content_Types\]\.xml|_rels/|xl/)", re.DOTALL)
_LINE_NUMBER = re.compile(r"^ *([0-9]{1,15})(?:\t|$)", re.MULTILINE)
_ROOT_ELEMENT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->|<![^<>\[]*+(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?([\w-]+)", re.DOTALL
)
_KINDS_BY_ROOT: dict[str, FileKind] = {
    **{"tmx": "tmx", "xliff": "xliff", "dataset": "wmt-xml", "html": "html"},
    **dict.fromkeys(("martif", "tbx"), "tbx"),
    **dict.fromkeys(("srcset", "refset", "tstset", "mteval"), "wmt-sgml"),
}
_KINDS_BY_SUFFIX: dict[str, FileKind] = {
    **{".tmx": "tmx", ".xml": "xml", ".xlf": "xliff", ".xliff": "xliff", ".po": "po", ".pot": "po"},
    **{".jsonl": "json-lines", ".ndjson": "json-lines", ".json": "json-lines"},
}
_PO_START = re.compile(r'(?:\s++|#[^\r\n]*+)*+(?:domain\s*"[^"]*"(?:\s++|#[^\r\n]*+)*+)?msg(?:id|ctxt)\s*"')
_DECLARED_ENCODINGS = {
    "po": re.compile(r'(?:"|\\n)Content-Type:[^"]{0,99}?charset=([\w-]+)'),
    "html": re.compile(
        r"""<meta\s[^<>]*?charset\s*=\s*["']?([\w-]+)|\A\s*<\?xml[^<>]*?encoding\s*=\s*["']([\w-]+)""", re.I
    ),
    "xml": re.compile(r"""\A\s*<\?xml[^<>]*?encoding\s*=\s*["']([\w-]+)"""),
}
_UNREADABLE_KINDS = {
    b"\xd0\xcf\x11\xe0": "is an old (.xls) or password-protected workbook; save it as xlsx or CSV, without a password",
    b"PAR1": "is a Parquet file; export it as JSON Lines or CSV",
    b"%PDF-": "is a PDF; give its text as a table, or as two files with a sentence on each line",
    b"\xde\x12\x04\x95": "is a compiled gettext catalogue; turn it into PO with msgunfmt",
}


class RecognisedFile:
    """An open file whose format is known. It can be read once."""

    def __init__(
        self, path: StrPath, reading: Reading, kind: FileKind | None = None, chunks: Iterator[bytes] | None = None
    ) -> None:
        """`chunks` are the bytes of a file that can't be opened by its `path`, as in an archive."""
        self.path, self.reading = path, reading
        chunks = read_chunks(path) if chunks is None else chunks
        self.start = next(chunks, b"")
        # A pipe may deliver a prologue alone. Other text isn't waited for: its writer may be waiting for an answer.
        while len(self.start) < _HEAD_BYTES and _is_prologue(self.start) and (more := next(chunks, b"")):
            self.start += more
        self.chunks = chain([self.start], chunks)
        head = _decode_head(self.start[:_HEAD_BYTES], reading.encoding)
        self.kind = kind or _kind_of(self.start, head, plain_suffix(path))
        self.encoding = reading.encoding or _declared_encoding(head, self.kind)
        self.is_wmt = self.kind in ("wmt-xml", "wmt-sgml")
        self._is_numbered = _is_numbered(head)
        self._has_verse_ranges = re.search(rf"\n{VERSE_RANGE}(?:[\r\n]|\Z)".encode(), self.start) is not None

    @property
    def is_plain_side(self) -> bool:
        """Whether, as one side of a corpus, its lines are the sentences as they stand."""
        return not (self.is_wmt or self._is_numbered or self._has_verse_ranges)

    def pieces(self) -> Iterator[str]:
        return decode_chunks(self.chunks, self.path, self.encoding)

    def blocks(self) -> Iterator[Block]:
        return split_into_blocks(self.pieces(), self.path, self.reading)

    def unnumbered_lines(self) -> Iterator[Block]:
        """Whatever else the file looks like, its lines are sentences, and nothing in them declares an encoding."""
        if self.kind == "zip":
            raise InputError("is a zip archive; give it alone if it holds both sides, or unpack it", self.path)
        pieces = decode_chunks(self.chunks, self.path, self.reading.encoding)
        return self.without_numbers(split_into_blocks(pieces, self.path, self.reading))

    def sentences(self) -> Iterator[Block]:
        """The file as one side of a corpus."""
        blocks = self.unnumbered_lines()
        return _without_verse_ranges(blocks, self.path) if self._has_verse_ranges else blocks

    def without_numbers(self, blocks: Iterator[Block]) -> Iterator[Block]:
        if not self._is_numbered:
            return blocks
        log.warning("%s: each line starts with its number and a tab, so the numbers are dropped", self.path)
        return (block._replace(text=_LINE_NUMBER.sub("", block.text)) for block in blocks)

    def why_not_a_corpus(self) -> str:
        other = f"is {self.kind.upper()}, but not TMX, TBX, XLIFF or a WMT test set; export it as one of those"
        return next((why for mark, why in _UNREADABLE_KINDS.items() if self.start.startswith(mark)), other)


def has_plain_separator(line: str) -> bool:
    return any(pattern.search(line) for pattern in PLAIN_SEPARATORS.values())


def _is_numbered(head: str) -> bool:
    """Whether each line starts with a number and a tab, and most of the numbers count up by one."""
    numbers = []
    lines = head.split("\n" if "\n" in head else "\r")
    for line in filter(str.strip, lines[:-1] if len(head) > _HEAD_BYTES // 8 else lines):  # the last may be cut off
        if not (found := _LINE_NUMBER.match(line.rstrip("\r"))):
            return False
        numbers.append(int(found[1]))
    return TAB in head and 2 * sum(after == before + 1 for before, after in pairwise(numbers)) >= max(len(numbers), 1)


def _without_verse_ranges(blocks: Iterable[Block], path: StrPath) -> Iterator[Block]:
    """Blank out each `<range>` and the line that holds its text, since the other side may have those verses apart."""
    blanked: list[int] = []
    for block, following in pairwise(chain(blocks, [Block("", 0)])):
        lines = block.lines()
        for index, (line, after) in enumerate(pairwise([*lines, following.text.partition("\n")[0]])):
            if VERSE_RANGE in (line, after):
                lines[index] = ""
                blanked.append(block.first_line + index)
        yield block._replace(text="\n".join([*lines, ""]))
    if blanked:
        what = f"{len(blanked):,} lines are left out, since they hold several verses or the {VERSE_RANGE} that says so"
        log.warning("%s, line %d: %s", path, blanked[0], what)


def _is_prologue(start: bytes) -> bool:
    first_line = start.decode("latin-1").lstrip().partition("\n")[0]
    return first_line.startswith(("<?xml", "<!DOCTYPE", "# ")) and not has_plain_separator(first_line)


def _decode_head(head: bytes, encoding: str | None) -> str:
    """Enough to recognise a format by. Bytes that don't decode are reported later, with their line."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return head.removeprefix(codecs.BOM_UTF8).decode(encoding or "utf-8", "replace")
    except (LookupError, UnicodeError):
        return ""


def _kind_of(start: bytes, head: str, suffix: str) -> FileKind:
    if start.startswith(b"PK\x03\x04"):
        return "xlsx" if _OFFICE_PART.search(start) else "zip"
    if start.startswith(tuple(_UNREADABLE_KINDS)) and (b"\0" in start[:_HEAD_BYTES] or suffix == ".pdf"):
        return "binary"
    text = head.lstrip()
    first_line = re.split("[\r\n]", text, maxsplit=1)[0]
    root = _ROOT_ELEMENT.match(text)
    kind = _KINDS_BY_ROOT.get(root[1].lower()) if root else None
    if text[:14].lower() == "<!doctype html":
        kind = "html"
    # A corpus may well start with a sentence about a tag.
    is_sentence = has_plain_separator(first_line) and not re.match(r"<[^<>]*>\s*<[\w!]|\[[{\[]", first_line)
    if kind and not is_sentence and (kind != "wmt-xml" or "<doc" in text):
        return kind
    if _PO_START.match(text):
        return "po"
    if _is_json_record(first_line):
        return "json-lines"
    is_too_long_to_tell = len(first_line) > _HEAD_BYTES // 8 and re.match(r'[{\[]\s*"', first_line)
    is_json = is_too_long_to_tell or re.match(r'\[\s*[{\[]\s*"|\{\s*"(?:[^"\\]|\\.)*+"\s*:', text)
    if is_json and not (is_sentence and suffix != ".json"):
        return "json"
    if suffix in _KINDS_BY_SUFFIX and not (is_sentence and suffix not in (".tmx", ".xml")):
        return _KINDS_BY_SUFFIX[suffix]
    return "xml" if text.startswith("<?xml") and not is_sentence else "lines"


def _is_json_record(line: str) -> bool:
    if not re.match(r'[{\[]\s*"', line):
        return False
    try:
        json.loads(line)
    except ValueError:
        return False
    except RecursionError:
        pass
    return True


def _declared_encoding(head: str, kind: FileKind) -> str | None:
    """The encoding that a document declares, unless the document is plainly in another one."""
    declaration = None if kind == "lines" else _DECLARED_ENCODINGS.get(kind, _DECLARED_ENCODINGS["xml"]).search(head)
    if declaration is None:
        return None
    name = declaration[declaration.lastindex or 1]
    try:
        is_like_ascii = "<a>".encode(name) == b"<a>"
    except (LookupError, UnicodeError):  # such as the CHARSET of a new catalogue
        return None
    is_utf8 = not head.isascii() and "\ufffd" not in head[:-1]  # converted, with the declaration left as it was
    if not is_like_ascii or is_utf8 or codecs.lookup(name).name == "ascii":
        return None
    # Browsers read Latin-1 as its superset, and pages rely on that.
    return "cp1252" if kind == "html" and codecs.lookup(name).name == "iso8859-1" else name
