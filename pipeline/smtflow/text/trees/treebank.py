"""A treebank: a parser's output in Penn brackets or CoNLL-U, checked against its sentences and held as flat arrays.

Dependency parses become constituency trees. Each word heads a phrase that is labelled with its dependency relation. The
phrase holds the word under its part-of-speech tag, and the phrases of its dependents: `(root (nsubj (PRON he)) (VERB
left))`. In a non-projective parse, a dependent that is separated from its head is attached to the nearest ancestor
whose phrase it is adjacent to.
"""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of, select_rows
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.formats.conllu import BLANK, ConlluSentence, ConlluWord, parse_conllu
from smtflow.text.formats.plain import DEFAULT_READING, Reading, count_lines, read_blocks, read_lines
from smtflow.text.reserved import unescape
from smtflow.text.tokens.tags import blank_out, find_tags
from smtflow.text.trees.tree import (
    CLOSE,
    MAX_DEPTH,
    OPEN,
    ROOT,
    Tree,
    as_leaf,
    as_word,
    flat_tree,
    parse_penn,
    too_deep,
    words_of,
)
from smtflow.text.vocabulary import Vocabulary

_TREES_PER_BATCH = 10_000


class Trees(NamedTuple):
    """The nodes of tree `i`, words included, are `offsets[i]:offsets[i + 1]` in preorder.

    A node's first child comes right after it, and its next sibling `sizes[node]` after it. A word has the size 1.
    """

    symbols: np.ndarray
    sizes: np.ndarray
    offsets: np.ndarray


@dataclass(frozen=True)
class Treebank:
    trees: Trees
    vocabulary: Vocabulary
    """The labels, spelt like `(NP`, and the leaves."""

    def __len__(self) -> int:
        return len(self.trees.offsets) - 1

    @classmethod
    def from_trees(cls, trees: Iterable[Tree]) -> "Treebank":
        vocabulary = Vocabulary([CLOSE])
        symbols, sizes, lengths = [np.empty(0, np.int32)], [np.empty(0, np.int32)], [np.empty(0, np.int64)]
        lines = map(" ".join, trees)
        opens = np.empty(0, np.bool_)
        while batch := list(islice(lines, _TREES_PER_BATCH)):
            ids, offsets = Corpus.from_lines(batch, vocabulary).sentences
            opens = np.append(opens, [word[0] == OPEN for word in vocabulary.words[len(opens) :]]).astype(np.bool_)
            is_node = ids != 0
            symbols.append(ids[is_node])
            sizes.append(_subtree_sizes(opens[ids], is_node))
            lengths.append(np.diff(offsets_of(is_node)[offsets]))
        return cls(
            Trees(np.concatenate(symbols), np.concatenate(sizes), offsets_of(np.concatenate(lengths))), vocabulary
        )

    def select(self, rows: np.ndarray) -> "Treebank":
        """The trees with these numbers, or under this mask, over the same vocabulary."""
        nodes, offsets = select_rows(self.trees.offsets, rows)
        return Treebank(Trees(self.trees.symbols[nodes], self.trees.sizes[nodes], offsets), self.vocabulary)

    def leaves(self) -> Corpus:
        """The sentences, over a vocabulary of their own."""
        is_leaf = self.trees.sizes == 1
        used = np.unique(self.trees.symbols[is_leaf])
        words, word_of_symbol = Vocabulary(), np.zeros(len(self.vocabulary), np.int32)
        spellings = self.vocabulary.words
        word_of_symbol[used] = words.add(as_word(spellings[symbol]) for symbol in used.tolist())
        ids = word_of_symbol[self.trees.symbols[is_leaf]]
        return Corpus(Sentences(ids, offsets_of(is_leaf)[self.trees.offsets]), words)


@kernel
def _subtree_sizes(opens: np.ndarray, is_node: np.ndarray) -> np.ndarray:
    """The size of each node's subtree, for the symbols of whole trees.

    `is_node` is false for a closing bracket, and `opens` is true for a label. A symbol that is a node but no label is a
    word.
    """
    sizes, open_nodes = np.empty(len(opens), np.int32), np.empty(len(opens), np.int64)
    nodes = depth = 0
    for position in range(len(opens)):
        if not is_node[position]:
            depth -= 1
            sizes[open_nodes[depth]] = nodes - open_nodes[depth]
            continue
        sizes[nodes] = 1
        open_nodes[depth] = nodes
        depth += opens[position]
        nodes += 1
    return sizes[:nodes]


def phrase_tree(sentence: ConlluSentence, path: StrPath | None = None) -> Tree:
    """The constituency tree of a parsed sentence. `path` is for error messages."""
    words = sentence.words
    opened_before: list[list[str]] = [[] for _ in words]
    closed_after = [0] * len(words)
    for head, first, last in _phrases(sentence, path):
        opened_before[first].append(_label(words[head].relation.partition(":")[0], "dep"))
        closed_after[last] += 1
    tree, depth = [ROOT], 0
    for word, opened, closed in zip(words, opened_before, closed_after, strict=True):
        if depth + len(opened) >= MAX_DEPTH:
            raise too_deep(path, sentence.line)
        depth += len(opened) - closed
        tree += [*reversed(opened), _tag(word), *as_leaf(word.form).split(), CLOSE, *CLOSE * closed]
    return [*tree, CLOSE]


def _tag(word: ConlluWord) -> str:
    return _label(word.xpos if word.upos == BLANK else word.upos, "X")


def _label(name: str, default: str) -> str:
    return OPEN + (default if name == BLANK else "".join(as_leaf(name).split()))


def _phrases(sentence: ConlluSentence, path: StrPath | None) -> list[tuple[int, int, int]]:
    """Each word with the first and last word of its phrase, inner phrases first."""
    order = _heads_first(sentence, path)
    rank = {word: position for position, word in enumerate(order)}
    descendants = [0] * len(order)
    # For the first and the last word of each outermost finished phrase: its head, and its other end.
    phrase_at: dict[int, tuple[int, int]] = {}
    phrases = []
    for word in reversed(order):
        below = range(rank[word] + 1, rank[word] + 1 + descendants[word])
        first = last = word
        while first - 1 in phrase_at and rank[phrase_at[first - 1][0]] in below:
            first = phrase_at[first - 1][1]
        while last + 1 in phrase_at and rank[phrase_at[last + 1][0]] in below:
            last = phrase_at[last + 1][1]
        phrase_at[first], phrase_at[last] = (word, last), (word, first)
        phrases.append((word, first, last))
        if head := sentence.words[word].head:
            descendants[head - 1] += 1 + descendants[word]
    return phrases


def _heads_first(sentence: ConlluSentence, path: StrPath | None) -> list[int]:
    """The words in depth-first order, so that each is followed by all its descendants."""
    dependents: list[list[int]] = [[] for _ in range(len(sentence.words) + 1)]
    for position, word in enumerate(sentence.words):
        if word.head is None:
            raise InputError("this sentence has no heads; run the parser, not only the tagger", path, sentence.line)
        dependents[word.head].append(position)
    order, pending = [], dependents[0]
    while pending:
        order.append(pending.pop())
        pending += dependents[order[-1] + 1]
    if len(order) < len(sentence.words):
        raise InputError("the heads of this sentence form a cycle; parse it again", path, sentence.line)
    return order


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
