"""Finding the rules whose source sides match at each node of a tree. None of it depends on weights."""

from typing import NamedTuple

import numpy as np

from smtflow.grammar.rules import MAX_SYMBOLS, NO_NODE, ROOT, SOURCE_GAP_X, Rules, child_of
from smtflow.kernels.jit import helper, inline_helper, kernel

NODE, GROUP, COVERED, FIRST_GAP = range(4)
"""The columns of a match: its top node, its rules (at first as a trie node), how many nodes they cover, and where its
gaps' nodes are listed."""
DEFAULT_RULE = -1
"""The trie node of a match at a node that no rule fits. Its gaps are the node's children."""

_POSITION, _TRIE_NODE, _CHOICE = range(3)
_UNTRIED, _LEFT_OPEN, _COVERED = range(3)


class Matches(NamedTuple):
    rows: np.ndarray
    """In the order of their nodes. Every node but a word has one."""
    gaps: np.ndarray


def match_tree(rules: Rules, productions: np.ndarray, sizes: np.ndarray) -> Matches:
    """For one tree's nodes, with their productions in the grammar's ids."""
    path, room = np.empty((MAX_SYMBOLS + 1, _CHOICE + 1), np.int64), (32 * len(sizes), 128 * len(sizes))
    while True:
        found = Matches(np.empty((room[0], FIRST_GAP + 1), np.int64), np.empty(room[1], np.int64))
        needed = _match_nodes(rules, productions, sizes, path, found)
        if needed[0] <= room[0] and needed[1] <= room[1]:
            return Matches(found.rows[: needed[0]].copy(), found.gaps[: needed[1]].copy())
        room = needed


@kernel
def _match_nodes(
    rules: Rules, productions: np.ndarray, sizes: np.ndarray, path: np.ndarray, found: Matches
) -> tuple[int, int]:
    """Returns the numbers of matches and gaps. Those for which there is no room are only counted."""
    count = gaps = 0
    for node in range(len(sizes)):
        if sizes[node] == 1:
            continue
        count_before = count
        count, gaps = _match_at(rules, productions, sizes, node, path, found, count, gaps)
        if count == count_before:
            count, child = _add_match(found, count, node, DEFAULT_RULE, 1, gaps), node + 1
            while child < node + sizes[node]:
                gaps = _add_gap(found, gaps, child) if sizes[child] > 1 else gaps
                child += sizes[child]
    return count, gaps


@helper
def _match_at(
    rules: Rules,
    productions: np.ndarray,
    sizes: np.ndarray,
    top: int,
    path: np.ndarray,
    found: Matches,
    count: int,
    gaps: int,
) -> tuple[int, int]:
    """Walk down the tree and the trie together, at each node first leaving it open and then covering it."""
    depth, end = 0, top + sizes[top]
    path[0, _POSITION], path[0, _TRIE_NODE], path[0, _CHOICE] = top, ROOT, _LEFT_OPEN
    while depth >= 0:
        if path[depth, _CHOICE] == _COVERED:
            depth -= 1
            continue
        path[depth, _CHOICE] += 1
        node, is_open = path[depth, _POSITION], path[depth, _CHOICE] == _LEFT_OPEN
        trie_node = child_of(rules, path[depth, _TRIE_NODE], SOURCE_GAP_X if is_open else productions[node])
        if trie_node == NO_NODE:
            continue
        following = node + (sizes[node] if is_open else 1)
        while following < end and sizes[following] == 1:
            following += 1
        if following < end:
            depth += 1
            path[depth, _POSITION], path[depth, _TRIE_NODE], path[depth, _CHOICE] = following, trie_node, _UNTRIED
        elif rules.rule_counts[trie_node] > 0:
            first_gap = gaps
            for level in range(depth + 1):
                if path[level, _CHOICE] == _LEFT_OPEN:
                    gaps = _add_gap(found, gaps, path[level, _POSITION])
            count = _add_match(found, count, top, trie_node, depth + 1 - (gaps - first_gap), first_gap)
    return count, gaps


@inline_helper
def _add_match(found: Matches, count: int, node: int, trie_node: int, covered: int, first_gap: int) -> int:
    if count < len(found.rows):
        row = found.rows[count]
        row[NODE], row[GROUP], row[COVERED], row[FIRST_GAP] = node, trie_node, covered, first_gap
    return count + 1


@inline_helper
def _add_gap(found: Matches, gaps: int, node: int) -> int:
    if gaps < len(found.gaps):
        found.gaps[gaps] = node
    return gaps + 1
