"""Reading Penn Treebank brackets, in the dialects that parsers write, into the normal form of `tree`.

A tree may be spread over several lines, and may be wrapped in `ROOT`, `TOP` or a bracket without a label. Function
tags, as in `NP-SBJ-1`, and empty elements (`-NONE-`) are dropped.
"""

import functools
import re
from collections.abc import Iterable, Iterator

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.text.trees.tree import CLOSE, MAX_DEPTH, OPEN, ROOT, Tree, too_deep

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
