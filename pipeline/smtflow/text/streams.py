"""Writing files of lines, and answering a pipe as its lines arrive."""

from collections.abc import Iterable

from smtflow.core.files import StrPath, open_output


def write_lines(path: StrPath | None, lines: Iterable[str]) -> None:
    with open_output(path) as out:
        out.writelines(f"{line}\n".encode() for line in lines)


def write_blocks(path: StrPath | None, blocks: Iterable[Iterable[str]]) -> None:
    """Write blocks of lines, sending each on before the next is asked for."""
    with open_output(path) as out:
        for lines in blocks:
            out.write("".join(f"{line}\n" for line in lines).encode())
            out.flush()
