"""Parallel text: sentence pairs from two files with a sentence on each line, or from one file that holds both sides.

This is the module that commands import. The formats' readers are imported late, so that a run pays only for the
libraries that its files need, and so that changing a reader doesn't invalidate compiled kernels.
"""

from collections.abc import Iterator
from itertools import chain

from smtflow.core.files import StrPath
from smtflow.text.formats.plain import (
    DEFAULT_READING,
    SOURCE_SIDE,
    TARGET_SIDE,
    Block,
    Pairs,
    Reading,
    require_equal_lengths,
)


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
    from smtflow.text.formats.recognition import read_both_sides

    reading = reading._replace(languages=languages or reading.languages, columns=columns or reading.columns)
    return read_both_sides(source, reading, lenient) if target is None else _read_two_files(source, target, reading)


def read_side(path: StrPath, reading: Reading = DEFAULT_READING, side: int = SOURCE_SIDE) -> Iterator[Block]:
    """A file that is given as one side of a corpus or test set: its lines, or its segments if it is WMT's SGML or XML.

    `side` matters only for WMT's XML, which holds both sides. Of several references, the first is read.
    """
    from smtflow.text.formats.recognition import read_one_side

    return read_one_side(path, reading, side)


def read_references(path: StrPath, reading: Reading = DEFAULT_READING) -> list[list[str]]:
    """The reference translations in a file, each as a list of sentences. Only WMT's SGML and XML can hold several."""
    from smtflow.text.formats.recognition import read_all_targets

    return read_all_targets(path, reading)


def _read_two_files(source: StrPath, target: StrPath, reading: Reading) -> Iterator[Pairs]:
    """Pair the lines of two files. One may be longer than the other if all its extra lines are blank."""
    source_blocks = (block.lines() for block in read_side(source, reading, SOURCE_SIDE))
    target_blocks = (block.lines() for block in read_side(target, reading, TARGET_SIDE))
    sources: list[str] = []
    targets: list[str] = []
    paired = 0
    while True:
        sources, targets = sources or next(source_blocks, []), targets or next(target_blocks, [])
        count = min(len(sources), len(targets))
        if count == 0:
            break
        yield Pairs(sources[:count], targets[:count], paired + 1)
        sources, targets, paired = sources[count:], targets[count:], paired + count
    extra_sources, source_has_text = _count_remaining(chain([sources], source_blocks))
    extra_targets, target_has_text = _count_remaining(chain([targets], target_blocks))
    if source_has_text or target_has_text:
        require_equal_lengths(source, paired + extra_sources, target, paired + extra_targets)


def _count_remaining(blocks: Iterator[list[str]]) -> tuple[int, bool]:
    """The number of lines, and whether any of them is not blank."""
    count, has_text = 0, False
    for lines in blocks:
        count += len(lines)
        has_text = has_text or any(map(str.strip, lines))
    return count, has_text
