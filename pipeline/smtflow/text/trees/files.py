"""Reading a parser's output in Penn brackets or CoNLL-U, and checking it against the sentences that were parsed."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.escaping import unescape
from smtflow.text.formats.conllu import parse_conllu
from smtflow.text.formats.plain import DEFAULT_READING, Reading, count_lines, read_blocks, read_lines
from smtflow.text.tokens.tags import blank_out, find_tags
from smtflow.text.trees.dependencies import phrase_tree
from smtflow.text.trees.penn import parse_penn
from smtflow.text.trees.tree import CLOSE, OPEN, Tree, as_word, flat_tree, words_of

_CONLLU_START = re.compile(r"\s*(#|[0-9][-0-9]*\t)")
# Parsers respell quotes, dashes and slashes, and repeat the full stop of an abbreviation that ends a sentence.
_CHANGED_BY_PARSERS = re.compile(r"""[\s"'`‘’‚“”„«»‹›\\.\-–—]+""")


class Parse(NamedTuple):
    tree: Tree
    line: int
    tokens: list[str]
    """The sentence as the parser saw it, which differs from the leaves where it split `del` into `de el`."""


def read_parses(path: StrPath, reading: Reading = DEFAULT_READING, sentences: int | None = None) -> Iterator[Parse]:
    """The trees in a file of Penn brackets or CoNLL-U. From a pipe, each comes as soon as it is complete.

    In a file with one tree on each line, a blank line is an empty tree; in other files it only separates trees. Which
    kind of file this is, is judged from its start, and from the number of `sentences` if that is given.
    """
    blocks = read_blocks(path, reading)
    if (first := next(blocks, None)) is None:
        return
    lines = (line for block in itertools.chain([first], blocks) for line in block.lines())
    if _CONLLU_START.match(first.text):
        for sentence in parse_conllu(lines, path):
            yield Parse(phrase_tree(sentence, path), sentence.line, sentence.tokens)
        return
    one_per_line = all(line.count(OPEN) == line.count(CLOSE) for line in first.lines())
    if one_per_line and sentences is not None and Path(path).is_file():  # a pipe can't be read twice
        one_per_line = count_lines(path, reading) == sentences
    for tree, line in parse_penn(lines, one_per_line, path):
        yield Parse(tree, line, words_of(tree))


def checked_trees(
    trees: StrPath,
    sentences: StrPath,
    reading: Reading = DEFAULT_READING,
    split: Callable[[str], list[str]] = str.split,
) -> Iterator[Tree]:
    """A tree for each line of `sentences`.

    Its leaves must be the text of that line, though they may tokenize it differently. A failed parse becomes a flat
    tree over the words that `split` finds in the line.
    """
    expected, found, failures = count_lines(sentences, reading), 0, 0
    parses = read_parses(trees, reading, expected)
    for sentence, parse in zip(read_lines(sentences, reading), parses, strict=False):
        found += 1
        if parse.tree and not _is_parse_of(parse, sentence):
            message = (
                f"the leaves '{_excerpt(' '.join(parse.tokens))}' don't match '{_excerpt(sentence)}' in {sentences},"
                f" line {found}; parse that file with one tree for each line, without splitting sentences"
            )
            raise InputError(message, trees, parse.line)
        failures += not parse.tree and bool(sentence.strip())
        yield parse.tree or flat_tree(split(sentence))
    require_tree_for_each_line(trees, found + sum(1 for _ in parses), sentences, expected)
    if failures:
        log.warning("%s: %d of %d sentences have no parse, and get a flat tree", trees, failures, expected)


def require_tree_for_each_line(trees: StrPath, tree_count: int, text: StrPath, line_count: int) -> None:
    if tree_count != line_count:
        counts = f"has {tree_count:,} trees, but {text} has {line_count:,} lines"
        raise InputError(f"{counts}; give one tree for each line", trees)


def _is_parse_of(parse: Parse, sentence: str) -> bool:
    """Whether the parse is of this sentence, or of this sentence without its markup tags."""
    if parse.tokens == sentence.split():
        return True
    parsed = _letters("".join(parse.tokens)), _letters("".join(words_of(parse.tree)))
    return _letters(sentence) in parsed or _letters(blank_out(sentence, find_tags(sentence))) in parsed


def _letters(text: str) -> str:
    """What is left of a text without the spacing, case and punctuation that a parser may change."""
    return _CHANGED_BY_PARSERS.sub("", unicodedata.normalize("NFKC", unescape(as_word(text)))).casefold()


def _excerpt(text: str) -> str:
    return text if len(text) <= 80 else text[:77] + "..."
