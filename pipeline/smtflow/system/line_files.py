"""Translating a file or a pipe line by line. A pipe's lines are answered as they arrive."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import STANDARD_STREAM, StrPath
from smtflow.core.resources import Shard
from smtflow.system.pipeline import Pipeline
from smtflow.system.results import Translation
from smtflow.system.sources import PreparedSentence, SourceReader
from smtflow.text.formats.plain import Reading, count_lines, read_blocks
from smtflow.text.streams import in_blocks, write_blocks
from smtflow.text.trees.treebank import read_parses

# JSON allows these in a string, but many programs would take them for the end of the line.
_LINE_SEPARATORS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


class LineInput(NamedTuple):
    path: Path
    """Raw text. For a tree system without `parses`, it holds the parses."""
    encoding: str | None = None
    parses: Path | None = None
    shard: Shard | None = None


def translate_lines(
    pipeline: Pipeline,
    text: LineInput,
    output: StrPath | None,
    alternatives: int | None,
    counts: Counter[str] | None = None,
) -> None:
    """Write a line for each line of `text`: its translation or, given a number of `alternatives`, a JSON object."""

    def as_lines(results: list[Translation]) -> list[str]:
        if alternatives is None:
            return [result.text for result in results]
        return [json.dumps(result.to_dict(), ensure_ascii=False).translate(_LINE_SEPARATORS) for result in results]

    if (text.shard or text.parses) and not text.path.is_file():
        raise InputError("with --shard or --trees, the text is read twice; name a file", text.path)
    if text.parses is not None or pipeline.source.takes_trees:
        parsed = _parsed_blocks(pipeline.source, text)
        blocks = (pipeline.describe_sentences(block, alternatives, counts) for block in parsed)
    else:
        blocks = (pipeline.describe_texts(lines, alternatives, first, counts) for first, lines in _raw_blocks(text))
    write_blocks(output, map(as_lines, blocks))


def _parsed_blocks(reader: SourceReader, text: LineInput) -> Iterator[list[tuple[int, PreparedSentence]]]:
    """Blocks of sentences, each with its number."""
    reading = Reading(text.encoding, reader.text_model.settings.normalize, limit_lines=False)
    if text.parses is not None:
        sentences = reader.from_parsed_file(text.path, text.parses, reading)
    else:
        sentences = (reader.from_parse(parse.tree) for parse in read_parses(text.path, reading))
    numbered: Iterable[tuple[int, PreparedSentence]] = enumerate(sentences, 1)
    if text.shard is not None:
        everything = list(numbered)
        wanted = text.shard.of(len(everything))
        numbered = everything[wanted.start : wanted.stop]
    is_file = Path("/dev/stdin" if str(text.path) == STANDARD_STREAM else text.path).is_file()
    return in_blocks(numbered) if is_file else in_blocks(numbered, size=1)


def _raw_blocks(text: LineInput) -> Iterator[tuple[int, list[str]]]:
    """Blocks of lines, each with the number of its first."""
    # Raw text is normalised token by token, so that spans and protected text stay as they were written.
    reading = Reading(text.encoding, False, limit_lines=False)
    wanted = text.shard.of(count_lines(text.path, reading)) if text.shard else None
    for block in read_blocks(text.path, reading):
        numbered = enumerate(block.lines(), block.first_line)
        for lines in in_blocks((number, line) for number, line in numbered if wanted is None or number - 1 in wanted):
            yield lines[0][0], [line for _, line in lines]
