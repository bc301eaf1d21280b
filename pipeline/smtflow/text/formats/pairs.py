"""Sentence pairs from two files, or from one: `source ||| target` lines, TSV or TMX."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.core.progress import log
from smtflow.text.formats.plain import DEFAULT_READING, Reading, read_blocks
from smtflow.text.formats.tmx import read_tmx

_BARS = re.compile(r"(?<!\S)\|\|\|(?!\S)")
_TAB = re.compile("\t")
_NAMES = {_BARS: "' ||| '", _TAB: "tab"}


class Pairs(NamedTuple):
    """Consecutive sentence pairs."""

    source: list[str]
    target: list[str]
    first_line: int


def read_pairs(
    source: StrPath,
    target: StrPath | None = None,
    reading: Reading = DEFAULT_READING,
    languages: tuple[str, str] | None = None,
    lenient: bool = False,
) -> Iterator[Pairs]:
    """Pairs in blocks. Without `target`, `source` holds both sides.

    `languages` picks the sides of a TMX file. With `lenient`, a line that can't be split in two is an empty pair and a
    warning, not an error.
    """
    if target is not None:
        yield from _from_two_files(source, target, reading)
    elif plain_suffix(source) in (".tmx", ".xml"):
        line = 1
        for sources, targets in read_tmx(source, languages, reading):
            yield Pairs(sources, targets, line)
            line += len(sources)
    else:
        yield from _from_one_file(source, reading, lenient)


def require_equal_lengths(first: StrPath, first_lines: int, second: StrPath, second_lines: int) -> None:
    if first_lines != second_lines:
        counts = f"{first} has {first_lines} lines but {second} has {second_lines}"
        raise InputError(f"{counts}; they must match line by line")


def _from_two_files(source: StrPath, target: StrPath, reading: Reading) -> Iterator[Pairs]:
    sides = [(block.lines() for block in read_blocks(path, reading)) for path in (source, target)]
    sources: list[str] = []
    targets: list[str] = []
    done = 0
    while True:
        sources, targets = sources or next(sides[0], []), targets or next(sides[1], [])
        count = min(len(sources), len(targets))
        if count == 0:
            break
        yield Pairs(sources[:count], targets[:count], done + 1)
        sources, targets, done = sources[count:], targets[count:], done + count
    source_lines = done + len(sources) + sum(map(len, sides[0]))
    require_equal_lengths(source, source_lines, target, done + len(targets) + sum(map(len, sides[1])))


def _from_one_file(path: StrPath, reading: Reading, lenient: bool) -> Iterator[Pairs]:
    separator = _TAB if plain_suffix(path) == ".tsv" else None
    for block in read_blocks(path, reading):
        pairs = Pairs([], [], block.first_line)
        for number, line in enumerate(block.lines(), block.first_line):
            sides = ["", ""]
            if line.strip():
                separator = separator or _separator_of(line, path, number)
                sides = separator.split(line)
                if len(sides) != 2:
                    problem = f"expected one {_NAMES[separator]} between source and target, found {len(sides) - 1}"
                    error = InputError(f"{problem}; mend the line or give the sides as two files", path, number)
                    if not lenient:
                        raise error
                    log.warning("%s (read as an empty pair)", error)
                    sides = ["", ""]
            pairs.source.append(sides[0].strip())
            pairs.target.append(sides[1].strip())
        yield pairs


def _separator_of(first_line: str, path: StrPath, number: int) -> re.Pattern[str]:
    for separator in _NAMES:
        if separator.search(first_line):
            return separator
    raise InputError("no ' ||| ' or tab between source and target; give the target side as a second file", path, number)
