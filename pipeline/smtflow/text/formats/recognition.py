"""Telling a file's format from its first bytes, and handing the file to that format's reader.

The content decides, since a download or a pipe has no useful name. The name only settles what the content leaves open.
"""

import codecs
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Literal

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix, read_chunks
from smtflow.text.formats.delimited import find_dialect, has_plain_separator, read_plain_pairs, read_table
from smtflow.text.formats.plain import (
    MAX_LINE_CHARACTERS,
    SOURCE_SIDE,
    TARGET_SIDE,
    Block,
    Pairs,
    Reading,
    decode_chunks,
    split_into_blocks,
)

if TYPE_CHECKING:
    from smtflow.text.formats.wmt import WmtSet

FileKind = Literal[
    "lines",
    "xlsx",
    "json-lines",
    "json-array",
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

_HEAD_BYTES = 1 << 16
_PAIRS_PER_BLOCK = 10_000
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
_PO_START = re.compile(r'(?:\s++|#[^\r\n]*+)*+msg(?:id|ctxt)\s*"')
_DECLARED_ENCODINGS = {
    "po": re.compile(r'^"Content-Type:[^"]*?charset=([\w-]+)', re.MULTILINE),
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
_LINE_BREAKS = re.compile("[\t\n\v\f\r\x85\u2028\u2029]")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class RecognisedFile:
    """An open file whose format is known. It can be read once, as bytes, as text or as lines."""

    def __init__(self, path: StrPath, reading: Reading, kind: FileKind | None = None) -> None:
        self.path, self._reading = path, reading
        chunks = read_chunks(path)
        self.start = next(chunks, b"")
        # A pipe may deliver a prologue alone. Other text isn't waited for: its writer may be waiting for an answer.
        while len(self.start) < _HEAD_BYTES and _is_prologue(self.start) and (more := next(chunks, b"")):
            self.start += more
        self.chunks = chain([self.start], chunks)
        head = _decode_head(self.start[:_HEAD_BYTES], reading.encoding)
        self.kind = kind or _kind_of(self.start, head, plain_suffix(path))
        self.encoding = reading.encoding or _declared_encoding(head, self.kind)

    def pieces(self) -> Iterator[str]:
        return decode_chunks(self.chunks, self.path, self.encoding)

    def blocks(self) -> Iterator[Block]:
        return split_into_blocks(self.pieces(), self.path, self._reading)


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
        return "xlsx"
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
    if re.match(r'\[\s*[{\[]\s*"', text) and not (is_sentence and suffix != ".json"):
        return "json-array"
    if suffix in _KINDS_BY_SUFFIX and not (is_sentence and suffix not in (".tmx", ".xml")):
        return _KINDS_BY_SUFFIX[suffix]
    return "xml" if text.startswith("<?xml") and not is_sentence else "lines"


def _is_json_record(line: str) -> bool:
    if not re.match(r'[{\[]\s*"', line):
        return False
    try:
        json.loads(line)
    except ValueError:
        return len(line) > _HEAD_BYTES // 8 and not has_plain_separator(line)  # the head ends inside it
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


def read_both_sides(path: StrPath, reading: Reading, lenient: bool) -> Iterator[Pairs]:
    """The pairs of a file in any format. It is an error if none has text on both sides."""
    has_pair = False
    for pairs in _read_pairs(RecognisedFile(path, reading), reading, lenient):
        has_pair = has_pair or any(map(all, zip(pairs.source, pairs.target, strict=True)))
        yield pairs
    if not has_pair:
        raise InputError("holds no sentence pair; give a file with both source sentences and their translations", path)


def _read_pairs(file: RecognisedFile, reading: Reading, lenient: bool) -> Iterator[Pairs]:
    if file.kind != "lines":
        return _in_blocks(_read_structured(file, reading), reading, file.path)
    dialect, blocks = find_dialect(file.blocks(), reading, file.path)
    if dialect.is_table:
        return _in_blocks(read_table(blocks, dialect, reading, file.path, lenient), reading, file.path)
    return read_plain_pairs(blocks, dialect.separator, file.path, lenient)


def _read_structured(file: RecognisedFile, reading: Reading) -> Iterable[tuple[str, str]]:
    from smtflow.text.formats import jsonl, po, tmx, xliff, xlsx

    path = file.path
    match file.kind:
        case "xlsx":
            return xlsx.read_xlsx(file.chunks, reading, path)
        case "json-lines":
            return jsonl.read_json_lines(file.blocks(), reading, path)
        case "json-array":
            return jsonl.read_json_array(file.pieces(), reading, path)
        case "po":
            return po.read_po(file.blocks(), reading, path)
        case "tmx":
            return tmx.read_tmx(file.pieces(), reading, path)
        case "tbx":
            return tmx.read_tbx(file.pieces(), reading, path)
        case "xliff":
            return xliff.read_xliff(file.pieces(), reading, path)
        case "wmt-xml" | "wmt-sgml":
            sources, references = _read_wmt(file, reading)
            if not (sources and references and len(sources) == len(references[0])):
                raise InputError("holds only one side of a test set; give the other side as a second file", path)
            return zip(sources, references[0], strict=True)
        case "binary":
            raise InputError(next(why for mark, why in _UNREADABLE_KINDS.items() if file.start.startswith(mark)), path)
    raise InputError(
        f"is {file.kind.upper()}, but not TMX, TBX, XLIFF or a WMT test set; export it as one of those", path
    )


def read_one_side(path: StrPath, reading: Reading, side: int) -> Iterator[Block]:
    file = RecognisedFile(path, reading)
    if file.kind in ("wmt-xml", "wmt-sgml"):
        lines = _wmt_sides(file, reading, side)[0]
        yield Block("".join(f"{line}\n" for line in lines), 1)
    else:
        yield from _blocks_of_plain_side(file, reading)


def read_all_targets(path: StrPath, reading: Reading) -> list[list[str]]:
    file = RecognisedFile(path, reading)
    if file.kind in ("wmt-xml", "wmt-sgml"):
        return _wmt_sides(file, reading, TARGET_SIDE)
    return [[line for block in _blocks_of_plain_side(file, reading) for line in block.lines()]]


def _blocks_of_plain_side(file: RecognisedFile, reading: Reading) -> Iterator[Block]:
    """Whatever else the file looks like, its lines are sentences, and nothing in them declares an encoding."""
    return split_into_blocks(decode_chunks(file.chunks, file.path, reading.encoding), file.path, reading)


def _wmt_sides(file: RecognisedFile, reading: Reading, side: int) -> list[list[str]]:
    """The source, or the references. An SGML file with one side gives that, since test sets are used both ways."""
    sources, references = _read_wmt(file, reading)
    sides = [sources] if sources and (side == SOURCE_SIDE or not references) else references
    if not sides or (file.kind == "wmt-xml" and side != SOURCE_SIDE and not references):
        missing = "sentences" if side == SOURCE_SIDE else "reference translations"
        raise InputError(f"holds no {missing}; give the file of the test set that has them", file.path)
    return [[_one_line(text, reading, file.path, number) for number, text in enumerate(lines, 1)] for lines in sides]


def _read_wmt(file: RecognisedFile, reading: Reading) -> "WmtSet":
    from smtflow.text.formats.wmt import read_wmt_sgml, read_wmt_xml

    if file.kind == "wmt-xml":
        return read_wmt_xml(file.pieces(), reading, file.path)
    return read_wmt_sgml(file.blocks(), file.path)


def _in_blocks(pairs: Iterable[tuple[str, str]], reading: Reading, path: StrPath) -> Iterator[Pairs]:
    numbered = enumerate(pairs, 1)
    while block := list(islice(numbered, _PAIRS_PER_BLOCK)):
        sources, targets = ([_one_line(pair[side], reading, path, number) for number, pair in block] for side in (0, 1))
        yield Pairs(sources, targets, block[0][0])


def _one_line(text: str, reading: Reading, path: StrPath, number: int) -> str:
    """A cell or segment as a line. Line breaks and runs of spaces become one space; a no-break space stays."""
    if len(text) > MAX_LINE_CHARACTERS:
        problem = f"segment {number} is over the limit of {MAX_LINE_CHARACTERS:,} characters"
        raise InputError(f"{problem}; split it", path)
    if not text.isprintable():
        if broken := _NOT_TEXT.search(text):
            raise InputError(f"segment {number} holds U+{ord(broken[0]):04X}, which is not text; remove it", path)
        text = _LINE_BREAKS.sub(" ", text)
    if "  " in text:
        text = re.sub("  +", " ", text)
    return unicodedata.normalize("NFC", text.strip()) if reading.normalize else text.strip()
