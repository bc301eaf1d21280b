"""Writing and rewriting files of lines, answering a pipe as its lines arrive."""

from collections.abc import Iterable

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, open_output
from smtflow.text.escaping import escape, unescape
from smtflow.text.formats.plain import Reading, read_blocks
from smtflow.text.tokenizing import Tokenizer, is_unsegmented

_ENOUGH_TO_JUDGE = 20
"""Lines from which to tell unsegmented text from a few long words."""


def write_lines(path: StrPath | None, lines: Iterable[str]) -> None:
    with open_output(path) as out:
        out.writelines(f"{line}\n".encode() for line in lines)


def write_blocks(path: StrPath | None, blocks: Iterable[Iterable[str]]) -> None:
    """Write blocks of lines, sending each on before the next is asked for."""
    with open_output(path) as out:
        for lines in blocks:
            out.write("".join(f"{line}\n" for line in lines).encode())
            out.flush()


def tokenize_file(
    path: StrPath, output: StrPath | None, language: str, reading: Reading, lower: bool, escaped: bool, characters: bool
) -> None:
    tokenizer = Tokenizer(language, characters)

    def tokenize(lines: list[str]) -> Iterable[str]:
        if not characters and len(lines) >= _ENOUGH_TO_JUDGE and is_unsegmented(lines[:1000]):
            raise InputError("has no spaces between its words; run a segmenter on it, or pass --characters", path)
        tokenized = (line.lower() if lower else line for line in tokenizer.tokenize(lines))
        return map(escape, tokenized) if escaped else tokenized

    write_blocks(output, (tokenize(block.lines()) for block in read_blocks(path, reading)))


def detokenize_file(
    path: StrPath, output: StrPath | None, language: str, reading: Reading, escaped: bool, characters: bool
) -> None:
    tokenizer = Tokenizer(language, characters)

    def detokenize(lines: list[str]) -> Iterable[str]:
        return (tokenizer.detokenize((unescape(line) if escaped else line).split()) for line in lines)

    write_blocks(output, (detokenize(block.lines()) for block in read_blocks(path, reading)))
