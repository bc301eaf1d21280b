"""Telling the format of a corpus file, and handing the file to that format's reader."""

import re
from collections.abc import Iterator

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, plain_suffix
from smtflow.core.progress import log
from smtflow.text.formats.pairs import Pairs
from smtflow.text.formats.plain import Block, Reading, read_blocks, read_lines
from smtflow.text.formats.tmx import read_tmx

_BARS = re.compile(r"(?<!\S)\|\|\|(?!\S)")
_TAB = re.compile("\t")
_NAMES = {_BARS: "' ||| '", _TAB: "tab"}


def read_both_sides(path: StrPath, reading: Reading, lenient: bool) -> Iterator[Pairs]:
    if plain_suffix(path) in (".tmx", ".xml"):
        line = 1
        for sources, targets in read_tmx(path, reading.languages, reading):
            yield Pairs(sources, targets, line)
            line += len(sources)
    else:
        yield from _from_one_file(path, reading, lenient)


def read_one_side(path: StrPath, reading: Reading, side: int) -> Iterator[Block]:
    return read_blocks(path, reading)


def read_all_targets(path: StrPath, reading: Reading) -> list[list[str]]:
    return [list(read_lines(path, reading))]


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
