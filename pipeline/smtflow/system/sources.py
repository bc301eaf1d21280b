"""Sentences on their way into a system: tokenized from raw text, or taken from the leaves of their parses."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol, TypeVar

from smtflow.text.formats.plain import Reading, read_lines
from smtflow.text.preparation import Preparation
from smtflow.text.settings import TextSettings
from smtflow.text.tokenizing import is_unsegmented
from smtflow.text.trees.files import checked_trees
from smtflow.text.trees.tree import Tree, bracketed, with_words, words_of

Item = TypeVar("Item")

_BLOCK_LINES = 2000


class Input(Protocol):
    @property
    def path(self) -> str: ...

    def read(self, reading: Reading) -> Iterator[str]: ...


class TextFile(NamedTuple):
    path: str

    def read(self, reading: Reading) -> Iterator[str]:
        return read_lines(self.path, reading)


class Sources(NamedTuple):
    tokenized: list[str]
    trees: list[Tree] | None = None

    @classmethod
    def from_trees(cls, trees: list[Tree]) -> "Sources":
        return cls([" ".join(words_of(tree)) for tree in trees], trees)

    def prepared_text(self, preparation: Preparation) -> list[str]:
        return [preparation.case_and_escape(line) for line in self.tokenized]

    def prepared_trees(self, preparation: Preparation) -> list[str]:
        assert self.trees is not None
        lines = self.prepared_text(preparation)
        return [_with_leaves(tree, line) for tree, line in zip(self.trees, lines, strict=True)]


def _with_leaves(tree: Tree, line: str) -> str:
    leaves = iter(line.split())
    return bracketed(with_words(tree, lambda _: next(leaves)))


def learn_preparation(language: str, settings: TextSettings, text: Input, reading: Reading) -> Preparation:
    """How to tokenize text like this, which its first lines tell. Casing is learnt later, from its tokens."""
    unsegmented = settings.tokenize and is_unsegmented(itertools.islice(text.read(reading), _BLOCK_LINES))
    return Preparation(language, settings, unsegmented)


def read_sources(
    preparation: Preparation, text: Input, trees: Input | None, reading: Reading, start: int = 0, end: int = sys.maxsize
) -> Iterator[Sources]:
    """The lines from `start` to `end`, in blocks."""
    if trees is None:
        return (Sources(preparation.tokenize(lines)) for lines in in_blocks(text.read(reading), start, end))
    parses = checked_trees(trees.path, text.path, reading, lambda line: preparation.tokenize([line])[0].split())
    return map(Sources.from_trees, in_blocks(parses, start, end))


def in_blocks(
    items: Iterable[Item], start: int = 0, end: int = sys.maxsize, size: int = _BLOCK_LINES
) -> Iterator[list[Item]]:
    remaining = itertools.islice(items, start, end)
    while block := list(itertools.islice(remaining, size)):
        yield block
