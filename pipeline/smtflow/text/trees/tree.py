"""One parse tree as a flat list of symbols, such as `(ROOT`, `(NP`, `(PRP`, `he`, `)`, `)`, `)`.

Every reader gives trees in the same normal form. `(ROOT` is on top, every node has at least one word below it, and
round brackets inside words are spelt `-LRB-` and `-RRB-`. A failed parse, or the parse of an empty line, is the empty
list.
"""

from collections.abc import Callable, Iterable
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
