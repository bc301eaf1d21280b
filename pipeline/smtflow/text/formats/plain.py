"""Plain text files, read as lines. Every reader of users' text builds on this one.

A file is decompressed, decoded and then cut into blocks of whole lines. Only LF (or CRLF) ends a line, unless the file
has no LF at all and uses CR. Bytes that don't decode are never replaced: they are an error that names their line.
"""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, read_chunks

MAX_LINE_CHARACTERS = 1_000_000
SOURCE_SIDE, TARGET_SIDE = 0, 1

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Kernels split words at ASCII white space only, while `str.split()` also splits at these characters.
_UNUSUAL_SPACES = "\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(
    map(chr, range(0x2000, 0x200B))
)
_UNUSUAL_SPACE = re.compile(f"[{_UNUSUAL_SPACES}]")


class Reading(NamedTuple):
    """How to read a text file."""

    encoding: str | None = None
    """For files without a byte-order mark. The default is UTF-8."""
    normalize: bool = True
    """Compose accents (Unicode NFC)."""
    languages: tuple[str, str] | None = None
    """The source and target language. They pick the two sides of a file that labels its text by language."""
    columns: tuple[str, str] | None = None
    """The source and target column of a table, each as its heading, its letter or its number from 1."""
    limit_lines: bool = True
    """Refuse a line of more than `MAX_LINE_CHARACTERS`. A caller that deals with such lines itself turns this off."""


DEFAULT_READING = Reading()
VERBATIM = Reading(normalize=False)


class Block(NamedTuple):
    """Consecutive whole lines, each ending in LF."""

    text: str
    first_line: int
    """Counted from 1, for messages."""

    def lines(self) -> list[str]:
        return self.text.split("\n")[:-1]


class Pairs(NamedTuple):
    """Consecutive sentence pairs. No sentence holds a line feed, and either side of a pair may be empty."""

    source: list[str]
    target: list[str]
    first_line: int
    """The number of the first pair in the corpus, counted from 1."""


def read_blocks(path: StrPath, reading: Reading = DEFAULT_READING) -> Iterator[Block]:
    """A file, or standard input for `-`, a few megabytes at a time. A pipe's lines come as soon as they are whole."""
    return split_into_blocks(decode_chunks(read_chunks(path), path, reading.encoding), path, reading)


def split_into_blocks(pieces: Iterable[str], path: StrPath, reading: Reading) -> Iterator[Block]:
    """Regroup text that is cut anywhere into blocks of whole lines. `path` is for messages."""
    pending, line, line_end = "", 1, "\n"
    for piece in pieces:
        pending += piece
        if line == 1 and len(pending) > MAX_LINE_CHARACTERS and "\n" not in pending and "\r" in pending:
            line_end = "\r"
        if reading.limit_lines:
            _check_line_lengths(pending, line_end, path, line)
        if cut := pending.rfind(line_end) + 1:
            block = _clean_block(pending[:cut].replace(line_end, "\n"), path, line, reading)
            pending, line = pending[cut:], line + block.text.count("\n")
            yield block
    if pending:
        text = pending.replace("\r", "\n") if line == 1 else pending
        yield _clean_block(text.removesuffix("\n") + "\n", path, line, reading)


def read_lines(path: StrPath, reading: Reading = DEFAULT_READING) -> Iterator[str]:
    """The lines of a file, without their ends."""
    for block in read_blocks(path, reading):
        yield from block.lines()


def count_lines(path: StrPath, reading: Reading = DEFAULT_READING) -> int:
    return sum(block.text.count("\n") for block in read_blocks(path, reading._replace(normalize=False)))


def require_equal_lengths(first: StrPath, first_lines: int, second: StrPath, second_lines: int) -> None:
    if first_lines != second_lines:
        counts = f"{first} has {first_lines} lines but {second} has {second_lines}"
        raise InputError(f"{counts}; they must match line by line")


def with_plain_spaces(text: str) -> str:
    """Replace unusual white space by spaces, so that kernels find the same words as `str.split()`."""
    return _UNUSUAL_SPACE.sub(" ", text) if any(space in text for space in _UNUSUAL_SPACES) else text


def _clean_block(text: str, path: StrPath, first_line: int, reading: Reading) -> Block:
    if (position := text.find("\0")) >= 0:
        remedy = "give a text file, or its encoding if it is UTF-16 without a byte-order mark (utf-16-le)"
        raise InputError(f"holds a NUL byte; {remedy}", path, first_line + text.count("\n", 0, position))
    # Files that were joined with `cat` have byte-order marks at the start of later lines.
    text = text.replace("\r\n", "\n").replace("\n\ufeff", "\n").removeprefix("\ufeff")
    return Block(unicodedata.normalize("NFC", text) if reading.normalize else text, first_line)


def _check_line_lengths(text: str, line_end: str, path: StrPath, first_line: int) -> None:
    start = 0
    while len(text) - start > MAX_LINE_CHARACTERS:
        last_end = text.rfind(line_end, start, start + MAX_LINE_CHARACTERS + 1)
        if last_end < 0:
            message = f"longer than the limit of {MAX_LINE_CHARACTERS:,} characters; put one sentence on each line"
            raise InputError(message, path, first_line + text.count(line_end, 0, start))
        start = last_end + 1


def decode_chunks(chunks: Iterable[bytes], path: StrPath, encoding: str | None) -> Iterator[str]:
    """Decode a file's bytes, chunk by chunk. A byte-order mark overrides `encoding`. `path` is for messages."""
    decoder, name, line = None, encoding or "utf-8", 1
    try:
        for chunk in chunks:
            if decoder is None:
                name = next((found for mark, found in _BYTE_ORDER_MARKS.items() if chunk.startswith(mark)), name)
                decoder = _decoder_for(name, path)
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text
        if decoder is not None:
            yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(error.encoding, "replace").count("\n")
        remedy = "save it as UTF-8 or, for a corpus, give its encoding, such as cp1252 (--encoding or text.encoding)"
        raise InputError(f"not valid {name.removesuffix('-sig').upper()}; {remedy}", path, line) from None


def _decoder_for(encoding: str, path: StrPath) -> codecs.IncrementalDecoder:
    try:
        "".encode(encoding)  # refuses codecs that aren't for text
        return codecs.getincrementaldecoder(encoding)()
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'; use a name such as utf-8 or cp1252", path) from None
