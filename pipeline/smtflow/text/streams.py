"""Handling lines in blocks and writing them, so that a pipe is answered as its lines arrive."""

import itertools
from collections.abc import Iterable, Iterator
from typing import TypeVar

from smtflow.core.files import StrPath, open_output

Item = TypeVar("Item")


def in_blocks(items: Iterable[Item], size: int = 2000) -> Iterator[list[Item]]:
    remaining = iter(items)
    while block := list(itertools.islice(remaining, size)):
        yield block


def write_lines(path: StrPath | None, lines: Iterable[str]) -> None:
    with open_output(path) as out:
        out.writelines(f"{line}\n".encode() for line in lines)


def write_blocks(path: StrPath | None, blocks: Iterable[Iterable[str]]) -> None:
    """Write blocks of lines, sending each on before the next is asked for."""
    with open_output(path) as out:
        for lines in blocks:
            out.write("".join(f"{line}\n" for line in lines).encode())
            out.flush()
