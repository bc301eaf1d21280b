"""Stands in for fast_align's atools: combines, inverts or scores files of links.

Usage: atools -c COMMAND -i LINKS [-j LINKS]

  intersect, union, grow-diag, grow-diag-final, grow-diag-final-and
             symmetrize the two files
  fmeasure   print the precision, recall and F1 of -i, with -j as the reference
  invert     exchange the two sides of -i
  convert    sort the links of -i

Either file may be - for standard input. If both are, its lines belong to them in turn, and each two are answered at
once. Whatever comes before the last ` ||| ` on a line is ignored.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from smtflow.align.links import Links, concatenate_links, parse_links, write_links
from smtflow.align.symmetrize import symmetrize_as_atools
from smtflow.cli.launchers.getopt_flags import parse_getopt
from smtflow.core.errors import InputError, suggest
from smtflow.core.files import STANDARD_STREAM
from smtflow.text.formats.plain import VERBATIM, read_blocks, require_equal_lengths

_LONG_NAMES = {"i:": "input_1", "j:": "input_2", "c:": "command", "h": "help"}
_ONE_FILE_COMMANDS = ("convert", "invert")
_TWO_FILE_COMMANDS = ("intersect", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and", "fmeasure")


def main(arguments: list[str]) -> None:
    flags = parse_getopt(arguments, _LONG_NAMES)
    if not arguments or "h" in flags:
        print(__doc__, end="")
        return
    command = _checked_command(flags)
    if command in _ONE_FILE_COMMANDS:
        for links in _link_blocks(flags["i"]):
            write_links(None, links.swapped() if command == "invert" else links)
        return
    blocks = _in_turns() if flags["i"] == flags["j"] == STANDARD_STREAM else _side_by_side(flags["i"], flags["j"])
    if command == "fmeasure":
        _print_fmeasure(blocks)
    else:
        for first, second in blocks:
            write_links(None, symmetrize_as_atools(first, second, command))


def _checked_command(flags: dict[str, str]) -> str:
    if "c" not in flags or "i" not in flags:
        raise InputError("give a command and a file of links, as in -c invert -i FILE")
    command, commands = flags["c"], _ONE_FILE_COMMANDS + _TWO_FILE_COMMANDS
    if command == "display":
        raise InputError("-c display is not supported; `smtflow view-links` draws the links with their words")
    if command not in commands:
        raise InputError(f"-c cannot be '{command}'; {suggest(command, commands)}")
    if ("j" in flags) != (command in _TWO_FILE_COMMANDS):
        remedy = "takes one file; leave out -j" if "j" in flags else "takes two files; give the second as -j FILE"
        raise InputError(f"-c {command} {remedy}")
    return command


def _link_blocks(path: str) -> Iterator[Links]:
    for block in read_blocks(path, VERBATIM):
        yield parse_links(block, path)


def _in_turns() -> Iterator[tuple[Links, Links]]:
    """The odd and the even lines of standard input, as soon as there is one of each."""
    pending = concatenate_links([])
    for block in _link_blocks(STANDARD_STREAM):
        pending = concatenate_links([pending, block])
        paired = pending.sentence_count // 2 * 2
        yield pending.select(np.arange(0, paired, 2)), pending.select(np.arange(1, paired, 2))
        pending = pending.between(paired, pending.sentence_count)
    if pending.sentence_count:
        raise InputError("has an odd number of lines; give a line for -i and a line for -j in turn", STANDARD_STREAM)


def _side_by_side(*paths: str) -> Iterator[tuple[Links, Links]]:
    """Equally many lines of each file at a time."""
    readers, nothing = [_link_blocks(path) for path in paths], concatenate_links([])
    pending, paired = [nothing, nothing], 0
    while True:
        pending = [links if links.sentence_count else next(readers[n], nothing) for n, links in enumerate(pending)]
        if not (count := min(links.sentence_count for links in pending)):
            break
        yield pending[0].between(0, count), pending[1].between(0, count)
        pending, paired = [links.between(count, links.sentence_count) for links in pending], paired + count
    lines = [paired + sum(links.sentence_count for links in (pending[n], *readers[n])) for n in range(2)]
    require_equal_lengths(paths[0], lines[0], paths[1], lines[1])


def _print_fmeasure(blocks: Iterable[tuple[Links, Links]]) -> None:
    matches = predicted = in_reference = 0
    for links, reference in blocks:
        matches += len(symmetrize_as_atools(links, reference, "intersect").source)
        predicted, in_reference = predicted + len(links.source), in_reference + len(reference.source)
    if not (predicted and in_reference):
        raise InputError("one of the files has no links, so there is no F-measure; check both")
    f1 = 2 * matches / (predicted + in_reference)
    print(f"P: {matches / predicted:g}\nR: {matches / in_reference:g}\nF: {f1:g}")
