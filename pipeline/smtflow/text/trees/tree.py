"""One parse tree as a flat list of symbols, such as `(ROOT`, `(NP`, `(PRP`, `he`, `)`, `)`, `)`.

Every reader gives trees in the same normal form. `(ROOT` is on top, every node has at least one word below it, and
round brackets inside words are spelt `-LRB-` and `-RRB-`. A failed parse, or the parse of an empty line, is the empty
list.

Penn Treebank brackets are read in the dialects that parsers write. A tree may be spread over several lines, and may be
wrapped in `ROOT`, `TOP` or a bracket without a label. Function tags, as in `NP-SBJ-1`, and empty elements (`-NONE-`)
are dropped.
"""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath

Tree = list[str]
Binarization = Literal["none", "left", "right"]

OPEN, CLOSE = "(", ")"
ROOT = "(ROOT"
MAX_DEPTH = 1_000

_INTERMEDIATE = "(@"
"""The start of the label of a node that binarization adds."""


def as_leaf(word: str) -> str:
    """A word as it is spelt in a tree."""
    return word.replace(OPEN, "-LRB-").replace(CLOSE, "-RRB-")


def as_word(leaf: str) -> str:
    """The inverse of `as_leaf`."""
    return leaf.replace("-LRB-", OPEN).replace("-RRB-", CLOSE)


def words_of(tree: Tree) -> list[str]:
    return [as_word(symbol) for symbol in tree if symbol[0] not in "()"]


def with_words(tree: Tree, convert: Callable[[str], str]) -> Tree:
    """`tree` with each word replaced by `convert(word)`, which must be one word too."""
    return [symbol if symbol[0] in "()" else as_leaf(convert(as_word(symbol))) for symbol in tree]


def flat_tree(words: Iterable[str]) -> Tree:
    """A tree with every word directly under the root, which stands in for a failed parse."""
    children = [symbol for word in words for symbol in ("(X", as_leaf(word), CLOSE)]
    return [ROOT, *children, CLOSE] if children else []


def bracketed(tree: Tree) -> str:
    """The tree in Penn brackets, on one line."""
    return " ".join(tree).replace(" )", ")")


def too_deep(path: StrPath | None, line: int) -> InputError:
    return InputError(f"a tree deeper than the limit of {MAX_DEPTH:,} levels; split the sentence", path, line)


def binarized(tree: Tree, direction: Binarization) -> Tree:
    """`(A b c d)` as `(A (@A b c) d)` to the left, or `(A b (@A c d))` to the right."""
    if direction == "none":
        return tree
    opened_before: dict[int, list[str]] = {}
    closed_before: dict[int, int] = {}
    open_nodes: list[tuple[str, list[int]]] = [("", [])]  # each with the positions where its children start
    for position, symbol in enumerate(tree):
        if symbol != CLOSE:
            open_nodes[-1][1].append(position)
            if symbol[0] == OPEN:
                open_nodes.append((symbol, []))
            continue
        label, children = open_nodes.pop()
        intermediate = label if label.startswith(_INTERMEDIATE) else _INTERMEDIATE + label[1:]
        for index in range(1, len(children) - 1):
            start, end = (children[0], children[index + 1]) if direction == "left" else (children[index], position)
            opened_before.setdefault(start, []).append(intermediate)
            closed_before[end] = closed_before.get(end, 0) + 1
    result = []
    for position, symbol in enumerate(tree):
        result += [*CLOSE * closed_before.get(position, 0), *opened_before.get(position, ()), symbol]
    return result


MAX_SYMBOLS = 200_000
"""The most brackets and words in one tree. Without a limit, a missing bracket would pull in the rest of the file."""

_SYMBOL = re.compile(r"\(\s*[^\s()]*|\)|[^\s()]+")
_FUNCTION_TAGS = re.compile(r"(?<=[^-=])[-=].*")
_WRAPPERS = {ROOT, "(TOP", "(S1", "(VROOT", OPEN}
_EMPTY_ELEMENT = "(-NONE-"
_FAILURES = {"SENTENCE_SKIPPED_OR_UNPARSABLE", "null"}
_PENN_SPELLINGS = {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}", "-lrb-": "-LRB-", "-rrb-": "-RRB-"}
_PENN_SPELLINGS |= {spelling.lower(): plain for spelling, plain in _PENN_SPELLINGS.items()} | {r"\/": "/", r"\*": "*"}
_PENN_SPELLING = re.compile("|".join(map(re.escape, _PENN_SPELLINGS)))
_BRACKET_REMEDY = "check the brackets, and write those in words as -LRB- and -RRB-"


def parse_penn(lines: Iterable[str], blank_is_tree: bool, path: StrPath | None = None) -> Iterator[tuple[Tree, int]]:
    """Each tree with the line that it starts on. With `blank_is_tree`, a blank line between trees is an empty tree."""
    tree: Tree = []
    open_nodes: list[int] = []
    start = 1
    for number, line in enumerate(lines, 1):
        if not open_nodes and (line.strip() in _FAILURES or (blank_is_tree and not line.strip())):
            yield [], number
            continue
        for symbol in _SYMBOL.findall(line):
            if symbol[0] == OPEN:
                if not open_nodes:
                    tree, start = [], number
                open_nodes.append(len(tree))
                tree.append(_without_function_tags(symbol))
                if len(open_nodes) > MAX_DEPTH + (tree[0] in _WRAPPERS):
                    raise too_deep(path, start)
            elif not open_nodes:
                remedy = _BRACKET_REMEDY if symbol == CLOSE else "give trees in Penn brackets or CoNLL-U"
                raise InputError(f"'{symbol[:40]}' stands outside any tree; {remedy}", path, number)
            elif symbol != CLOSE:
                tree.append(_PENN_SPELLING.sub(lambda found: _PENN_SPELLINGS[found[0]], symbol))
            else:
                node = open_nodes.pop()
                if node == len(tree) - 1 or tree[node] == _EMPTY_ELEMENT:
                    del tree[node:]
                else:
                    tree.append(CLOSE)
                if not open_nodes:
                    yield _rooted(tree), start
        if open_nodes and len(tree) > MAX_SYMBOLS:
            raise InputError(f"a tree past the limit of {MAX_SYMBOLS:,} symbols; {_BRACKET_REMEDY}", path, start)
    if open_nodes:
        raise InputError(f"the tree that starts here is never closed; {_BRACKET_REMEDY}", path, start)


@functools.lru_cache(maxsize=4096)
def _without_function_tags(symbol: str) -> str:
    label = symbol[1:].strip()
    return OPEN + (label if label.startswith("-") else _FUNCTION_TAGS.sub("", label))


def _rooted(tree: Tree) -> Tree:
    """`tree` under one `(ROOT`, in place of any wrappers."""
    if not tree:
        return tree
    if tree[0] not in _WRAPPERS:
        tree = [ROOT, *tree, CLOSE]
    while tree[1] in _WRAPPERS and _has_one_child(tree):
        tree = tree[1:-1]
    return [ROOT, *tree[1:]]


def _has_one_child(tree: Tree) -> bool:
    depth = 0
    for symbol in tree[1:-2]:
        depth += (symbol[0] == OPEN) - (symbol == CLOSE)
        if depth == 0:
            return False
    return True
