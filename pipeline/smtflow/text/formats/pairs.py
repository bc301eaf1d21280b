"""Parallel text: sentence pairs from two files with a sentence on each line, or from one file that holds both sides.

This is the module that commands import. A file is recognised once, its kind chooses a reader from a table, and the
readers know nothing of this module.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.formats.archives import corpus_in_zip, read_xlsx
from smtflow.text.formats.delimited import find_dialect, read_plain_pairs, read_table
from smtflow.text.formats.json_records import read_json, read_json_lines
from smtflow.text.formats.plain import (
    DEFAULT_READING,
    MAX_LINE_CHARACTERS,
    SOURCE_SIDE,
    TARGET_SIDE,
    Block,
    Pairs,
    Reading,
    require_equal_lengths,
)
from smtflow.text.formats.po import read_po
from smtflow.text.formats.recognition import FileKind, RecognisedFile
from smtflow.text.formats.tmx import read_tbx, read_tmx
from smtflow.text.formats.wmt import WmtSet, read_wmt
from smtflow.text.formats.xliff import read_xliff

_PAIRS_PER_BLOCK = 10_000
_LINE_BREAKS = re.compile("[\t\n\v\f\r\x85\u2028\u2029]")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class _PairReader(NamedTuple):
    read: Callable[[Any, Reading, StrPath], Iterable[tuple[str, str]]]
    content: Callable[[RecognisedFile], Any]
    """What `read` takes of the file: its blocks of lines, its pieces of text, or all of it."""


_READERS: dict[FileKind, _PairReader] = {
    "xlsx": _PairReader(read_xlsx, lambda file: file.chunks),
    "json-lines": _PairReader(read_json_lines, RecognisedFile.blocks),
    "json": _PairReader(read_json, RecognisedFile.pieces),
    "po": _PairReader(read_po, RecognisedFile.blocks),
    "tmx": _PairReader(read_tmx, RecognisedFile.pieces),
    "tbx": _PairReader(read_tbx, RecognisedFile.pieces),
    "xliff": _PairReader(read_xliff, RecognisedFile.pieces),
    "wmt-xml": _PairReader(WmtSet.pairs, read_wmt),
    "wmt-sgml": _PairReader(WmtSet.pairs, read_wmt),
}


class CorpusFiles(NamedTuple):
    """A corpus as the user has it."""

    source: StrPath
    target: StrPath | None = None
    """None if `source` holds both sides."""
    columns: tuple[str, str] | None = None
    tokenized: bool = False
    encoding: str | None = None
    """Its own, in place of that of the reading."""

    def pairs(self, reading: Reading) -> Iterator[Pairs]:
        reading = reading._replace(encoding=self.encoding or reading.encoding)
        return read_pairs(self.source, self.target, reading, columns=self.columns)


def read_pairs(
    source: StrPath,
    target: StrPath | None = None,
    reading: Reading = DEFAULT_READING,
    languages: tuple[str, str] | None = None,
    lenient: bool = False,
    columns: tuple[str, str] | None = None,
) -> Iterator[Pairs]:
    """A corpus in blocks of pairs. Without `target`, the file `source` holds both sides, in any format that we read.

    `languages` and `columns` override those of `reading`. With `lenient`, a line that can't be split into two sides
    gives an empty pair and a warning instead of an error. A file that holds both sides but no pair is always an error.
    """
    reading = reading._replace(languages=languages or reading.languages, columns=columns or reading.columns)
    if target is not None:
        yield from _paired(read_side(source, reading), read_side(target, reading, TARGET_SIDE), source, target)
        return
    has_pair = False
    for pairs in _read_both_sides(RecognisedFile(source, reading), lenient):
        has_pair = has_pair or any(map(all, zip(pairs.source, pairs.target, strict=True)))
        yield pairs
    if not has_pair:
        remedy = "give a file with both source sentences and their translations"
        raise InputError(f"holds no sentence pair; {remedy}", source)


def read_side(path: StrPath, reading: Reading = DEFAULT_READING, side: int = SOURCE_SIDE) -> Iterator[Block]:
    """A file that is given as one side of a corpus or test set: its lines, or its segments if it is WMT's SGML or XML.

    `side` matters only for WMT's XML, which holds both sides. Of several references, the first is read.
    """
    file = RecognisedFile(path, reading)
    if file.is_wmt:
        yield Block("".join(f"{line}\n" for line in _as_lines(read_wmt(file).versions(side, file)[0], file)), 1)
    else:
        yield from file.sentences()


def read_references(path: StrPath, reading: Reading = DEFAULT_READING, are_outputs: bool = False) -> list[list[str]]:
    """The reference translations in a file, each as a list of sentences. Only WMT's SGML and XML can hold several.

    With `are_outputs`, it is a system's translation that is wanted, which WMT's XML keeps apart from the references.
    """
    file = RecognisedFile(path, reading)
    if file.is_wmt:
        return [_as_lines(texts, file) for texts in read_wmt(file, are_outputs).versions(TARGET_SIDE, file)]
    return [[line for block in file.unnumbered_lines() for line in block.lines()]]


def _read_both_sides(file: RecognisedFile, lenient: bool) -> Iterator[Pairs]:
    if file.kind != "zip":
        yield from _read_one_file(file, lenient)
        return
    with corpus_in_zip(file) as members:
        if len(members) == 1:
            yield from _read_one_file(members[0], lenient)
        else:
            source, target = members
            yield from _paired(source.sentences(), target.sentences(), source.path, target.path)


def _read_one_file(file: RecognisedFile, lenient: bool) -> Iterator[Pairs]:
    if reader := _READERS.get(file.kind):
        return _in_blocks(reader.read(reader.content(file), file.reading, file.path), file)
    if file.kind != "lines":
        raise InputError(file.why_not_a_corpus(), file.path)
    dialect, blocks = find_dialect(file)
    if dialect.is_table:
        return _in_blocks(read_table(blocks, dialect, file.reading, file.path, lenient), file)
    return read_plain_pairs(blocks, dialect.separator, file.path, lenient)


def _paired(
    source_blocks: Iterable[Block], target_blocks: Iterable[Block], source: StrPath, target: StrPath
) -> Iterator[Pairs]:
    """Pair the lines of two files. One may be longer than the other if all its extra lines are blank."""
    more_sources, more_targets = map(Block.lines, source_blocks), map(Block.lines, target_blocks)
    sources: list[str] = []
    targets: list[str] = []
    paired = 0
    while True:
        sources, targets = sources or next(more_sources, []), targets or next(more_targets, [])
        count = min(len(sources), len(targets))
        if count == 0:
            break
        yield Pairs(sources[:count], targets[:count], paired + 1)
        sources, targets, paired = sources[count:], targets[count:], paired + count
    extra_sources, source_has_text = _count_remaining(chain([sources], more_sources))
    extra_targets, target_has_text = _count_remaining(chain([targets], more_targets))
    if source_has_text or target_has_text:
        require_equal_lengths(source, paired + extra_sources, target, paired + extra_targets)


def _count_remaining(blocks: Iterator[list[str]]) -> tuple[int, bool]:
    """The number of lines, and whether any of them is not blank."""
    count, has_text = 0, False
    for lines in blocks:
        count += len(lines)
        has_text = has_text or any(map(str.strip, lines))
    return count, has_text


def _in_blocks(pairs: Iterable[tuple[str, str]], file: RecognisedFile) -> Iterator[Pairs]:
    remaining, first = iter(pairs), 1
    while block := list(islice(remaining, _PAIRS_PER_BLOCK)):
        sources, targets = (_as_lines(texts, file, first) for texts in zip(*block, strict=True))
        yield Pairs(sources, targets, first)
        first += len(block)


def _as_lines(texts: Iterable[str], file: RecognisedFile, first: int = 1) -> list[str]:
    return [_one_line(text, file, number) for number, text in enumerate(texts, first)]


def _one_line(text: str, file: RecognisedFile, number: int) -> str:
    """A cell or segment as a line. Line breaks and runs of spaces become one space; a no-break space stays."""
    if len(text) > MAX_LINE_CHARACTERS:
        problem = f"segment {number} is over the limit of {MAX_LINE_CHARACTERS:,} characters"
        raise InputError(f"{problem}; split it", file.path)
    if not text.isprintable():
        if broken := _NOT_TEXT.search(text):
            raise InputError(f"segment {number} holds U+{ord(broken[0]):04X}, which is not text; remove it", file.path)
        text = _LINE_BREAKS.sub(" ", text)
    if "  " in text:
        text = re.sub("  +", " ", text)
    return unicodedata.normalize("NFC", text.strip()) if file.reading.normalize else text.strip()
