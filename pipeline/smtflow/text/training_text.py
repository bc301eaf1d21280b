"""Preparing a file for training: tokenizing it, learning its text model, and writing what the models will see."""

import itertools
import math
import random
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import STANDARD_STREAM, StrPath, read_chunks, scratch_folder
from smtflow.core.progress import log
from smtflow.core.resources import Shard
from smtflow.text.formats.plain import VERBATIM, Reading, count_lines, read_blocks, read_lines
from smtflow.text.languages import language_code, warn_if_unknown
from smtflow.text.settings import TextSettings
from smtflow.text.streams import in_blocks, write_blocks, write_lines
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.segmenting import UNSEGMENTED_LANGUAGES, choose_segmenter, is_unsegmented
from smtflow.text.trees.tree import Tree, bracketed, with_words, words_of
from smtflow.text.trees.treebank import checked_trees

_LINES_TO_JUDGE = 2000
"""From so many lines it is told whether a text needs a segmenter."""
_CASING_LINES, _SPACING_LINES = 200_000, 15_000
"""The most lines that are looked at for the contexts of case, and for spacing and quotation marks."""
_MOST_ALIKE_LINES = 300
_LETTERS_AND_SPACES = re.compile(r"[\w ]+")


class InputText(NamedTuple):
    """A file to prepare. It is read several times."""

    path: StrPath
    reading: Reading
    tokenized_lines: Sequence[range] = ()
    """The lines, counted from 0, that are already tokenized."""
    trees: StrPath | None = None
    """A parse of each line. Its leaves are then the line's tokens."""

    def lines(self) -> Iterator[tuple[str, bool]]:
        """Each line, and whether it is already tokenized."""
        lines, done = read_lines(self.path, self.reading), 0
        for numbers in sorted(self.tokenized_lines, key=lambda numbers: numbers.start):
            for end, is_tokenized in ((numbers.start, False), (numbers.stop, True)):
                yield from zip(itertools.islice(lines, max(end - done, 0)), itertools.repeat(is_tokenized))
                done = max(done, end)
        yield from zip(lines, itertools.repeat(False))


def parse_line_ranges(ranges: Iterable[str], path: StrPath | None = None) -> list[range]:
    """Ranges such as `1-100`, given directly or one on each line of a file, as line numbers from 0."""
    parsed = [_parse_line_range(text) for text in ranges]
    if path is not None:
        lines = enumerate(read_lines(path), 1)
        parsed += [_parse_line_range(text, path, number) for number, text in lines if text.strip()]
    return parsed


def _parse_line_range(text: str, path: StrPath | None = None, line: int | None = None) -> range:
    match = re.fullmatch(r"([0-9]{1,15})-([0-9]{1,15})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"'{text}' is not a range of lines; write 1-100 for the first hundred", path, line)
    return range(int(match[1]) - 1, int(match[2]))


@contextmanager
def rereadable(path: Path) -> Iterator[Path]:
    """`path` itself, or a copy of what comes through it if it is a pipe."""
    if str(path) != STANDARD_STREAM and not path.is_fifo():
        yield path
        return
    with scratch_folder() as scratch:
        copy = scratch / ("standard-input" if str(path) == STANDARD_STREAM else path.name)  # messages will name it
        with copy.open("wb") as file:
            file.writelines(read_chunks(path))
        yield copy


def choose_tokenizing(language: str, settings: TextSettings, text: InputText) -> TextModel:
    """A text model that tokenizes text like this, as its first raw lines tell, but has learnt nothing else yet."""
    if not settings.tokenize:
        return TextModel(language, settings)
    warn_if_unknown(language)
    code, raw_lines = language_code(language), (line for line, is_tokenized in text.lines() if not is_tokenized)
    was_asked_for = settings.segmenter != "auto" and code in UNSEGMENTED_LANGUAGES
    if settings.segmenter == "none" or not (
        was_asked_for or is_unsegmented(itertools.islice(raw_lines, _LINES_TO_JUDGE), code)
    ):
        return TextModel(language, settings)
    segmenter = choose_segmenter(settings.segmenter, code)
    log.info("%s has no spaces between its words, so it is segmented with %s", text.path, segmenter)
    return TextModel(language, settings, segmenter)


def write_tokens(text_model: TextModel, text: InputText, output: StrPath | None, shard: Shard | None = None) -> None:
    """Write the tokens of a text, or of one shard of it, before casing and escaping."""
    part = shard.of(count_lines(text.path, text.reading)) if shard else range(sys.maxsize)
    write_lines(output, _tokenized(text_model, text, part))


def prepare_file(
    text_model: TextModel,
    text: InputText,
    output: StrPath | None,
    trees_output: StrPath | None = None,
    token_files: Sequence[StrPath] = (),
    learn: bool = True,
) -> TextModel:
    """Write what models see of `text`, and return the text model, which with `learn` has been trained on it.

    `token_files` are what `write_tokens` wrote for each shard, if it was run.
    """
    is_file = output is not None and not str(output).startswith("/dev/") and str(output) != STANDARD_STREAM
    with scratch_folder(beside=output if is_file else None) as scratch:
        if token_files:
            _require_all_shards(token_files, text)
        else:
            token_files = [scratch / "tokens"]
            write_tokens(text_model, text, token_files[0])
        if learn:
            text_model = _trained(text_model, text, token_files)
        blocks = _read_tokens(token_files)
        write_blocks(output, (text_model.case_and_escape("\n".join(lines)).split("\n") for lines in blocks))
    if trees_output:
        write_lines(trees_output, (prepared_tree(text_model, tree) for tree in _trees(text_model, text)))
    return text_model


def prepared_tree(text_model: TextModel, tree: Tree) -> str:
    """A parse in brackets, with its leaves as models see them."""
    leaves = iter(text_model.case_and_escape(text_model.with_class_tokens(" ".join(words_of(tree)))).split())
    return bracketed(with_words(tree, lambda _: next(leaves)))


def _read_tokens(token_files: Sequence[StrPath]) -> Iterator[list[str]]:
    return (block.lines() for path in token_files for block in read_blocks(path, VERBATIM))


def _trained(text_model: TextModel, text: InputText, token_files: Sequence[StrPath]) -> TextModel:
    """Learn the usual forms from the whole text, and all that depends on context from lines spread evenly over it."""
    line_count = sum(count_lines(path, VERBATIM) for path in token_files)
    tokenized = itertools.chain.from_iterable(_read_tokens(token_files))
    sample = list(itertools.islice(tokenized, 0, None, math.ceil(line_count / _CASING_LINES) or 1))
    lines = itertools.islice(text.lines(), 0, None, math.ceil(line_count / _SPACING_LINES) or 1)
    raw_sample = _with_varied_punctuation(line for line, is_tokenized in lines if not is_tokenized)
    return text_model.trained(_read_tokens(token_files), _shuffled(sample), _shuffled(list(raw_sample)))


def _with_varied_punctuation(lines: Iterable[str]) -> Iterator[str]:
    """Leave out a line once enough others had the same punctuation, since it would teach nothing new."""
    seen: Counter[str] = Counter()
    for line in lines:
        seen[punctuation := _LETTERS_AND_SPACES.sub("", line)] += 1
        if seen[punctuation] <= _MOST_ALIKE_LINES:
            yield line


def _shuffled(lines: list[str]) -> list[str]:
    """Learning stops when it has enough examples, and those should not all come from the first of several corpora."""
    return random.Random(0).sample(lines, len(lines))


def _tokenized(text_model: TextModel, text: InputText, part: range) -> Iterator[str]:
    if text.trees:
        trees = itertools.islice(_trees(text_model, text), part.start, part.stop)
        yield from (text_model.with_class_tokens(" ".join(words_of(tree))) for tree in trees)
        return
    lines = itertools.islice(text.lines(), part.start, part.stop)
    for is_tokenized, group in itertools.groupby(lines, key=lambda pair: pair[1]):
        for block in in_blocks(line for line, _ in group):
            yield from map(text_model.with_class_tokens, block) if is_tokenized else text_model.tokenize(block)


def _trees(text_model: TextModel, text: InputText) -> Iterator[Tree]:
    def words_without_parse(line: str) -> list[str]:
        (source,) = text_model.analyze([line])
        return [word for index in range(len(source.tokens)) for word in source.written(index).split()]

    assert text.trees is not None
    return checked_trees(text.trees, text.path, text.reading, words_without_parse)


def _require_all_shards(token_files: Sequence[StrPath], text: InputText) -> None:
    found, expected = sum(count_lines(path) for path in token_files), count_lines(text.path, text.reading)
    if found != expected:
        message = f"has {expected:,} lines, but the --tokens files have {found:,}; give the output of every --shard"
        raise InputError(message, text.path)
