"""From batches of rules, sorted by source side, to the arrays of `Rules`. Only one batch is held at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.rules import MAX_SYMBOLS
from smtflow.kernels.jit import kernel
from smtflow.kernels.radix_sort import sorted_order
from smtflow.text.vocabulary import Vocabulary

_DEPTH, _SYMBOL, _FIRST_CHILD, _FIRST_RULE, _RULE_COUNT = range(5)
NODE_COLUMNS = 5

Arrays = dict[str, np.ndarray]


class _Trie(NamedTuple):
    """What is remembered of the trie between batches."""

    level_sizes: np.ndarray
    last_source: np.ndarray
    """Ends with a value that is no symbol."""


_NO_SYMBOL = -1


class Indexer:
    """Each method returns the next parts of some of the store's arrays, by name."""

    def __init__(self) -> None:
        self._trie = _Trie(np.zeros(MAX_SYMBOLS + 2, np.int64), np.full(MAX_SYMBOLS + 1, _NO_SYMBOL, np.int32))
        self._rules = self._target_symbols = 0
        # Few link patterns and rows of reordering scores are distinct, so each is kept once, as if it were a word.
        self._patterns, self._reorderings = Vocabulary(), Vocabulary()
        self._reordering_count = 0

    def add(self, batch: RuleBatch) -> tuple[Arrays, list[np.ndarray]]:
        """The rules' arrays, and the new nodes of each level from 1 on. A source side must not span two batches."""
        nodes = np.empty((len(batch.sources), NODE_COLUMNS), np.int64)
        nodes = nodes[: _add_nodes(self._trie, batch.source_offsets, batch.sources, self._rules, nodes)]
        level_ends = np.cumsum(np.bincount(nodes[:, _DEPTH], minlength=2))
        levels = np.split(nodes.take(sorted_order(nodes, 1), axis=0), level_ends[1:-1])

        self._reordering_count = batch.reordering.shape[1]
        row_offsets = np.arange(len(batch.labels) + 1) * (self._reordering_count * batch.reordering.itemsize)
        arrays = {
            "target_offsets": batch.target_offsets[:-1] + self._target_symbols,
            "targets": batch.targets,
            "labels": batch.labels,
            "scores": batch.scores,
            "counts": batch.counts,
            "reordering_rows": _numbered(self._reorderings, batch.reordering, row_offsets),
            "link_patterns": _numbered(self._patterns, batch.links, 2 * batch.link_offsets),
        }
        self._rules += len(batch.labels)
        self._target_symbols += len(batch.targets)
        return arrays, levels

    def finish(self, levels: Iterable[Iterable[np.ndarray]]) -> Iterator[Arrays]:
        """The remaining arrays, given the nodes that `add` returned, level by level."""
        next_level_starts = 1 + np.cumsum(self._trie.level_sizes)
        root = np.zeros((1, NODE_COLUMNS), np.int64)
        for depth, level in enumerate([[root], *levels]):
            for nodes in level:
                yield {
                    "node_symbols": nodes[:, _SYMBOL].astype(np.int32),
                    "child_offsets": nodes[:, _FIRST_CHILD] + next_level_starts[depth],
                    "first_rules": nodes[:, _FIRST_RULE].copy(),
                    "rule_counts": nodes[:, _RULE_COUNT].astype(np.int32),
                }
        reordering = self._reorderings.spellings.data.view(np.float32)
        yield {
            "child_offsets": next_level_starts[-1:],
            "target_offsets": np.array([self._target_symbols], np.int64),
            "reordering": reordering.reshape(len(self._reorderings), self._reordering_count),
            "pattern_offsets": self._patterns.spellings.offsets // 2,
            "links": self._patterns.spellings.data.reshape(-1, 2),
        }


def _numbered(known: Vocabulary, values: np.ndarray, byte_offsets: np.ndarray) -> np.ndarray:
    return known.add_spans(values.reshape(-1).view(np.uint8), byte_offsets[:-1], byte_offsets[1:])


@kernel
def _add_nodes(trie: _Trie, offsets: np.ndarray, sources: np.ndarray, first_rule: int, nodes: np.ndarray) -> int:
    """A node for each symbol after those that a side shares with the side before it. Returns their number."""
    count = 0
    for rule in range(len(offsets) - 1):
        source = sources[offsets[rule] : offsets[rule + 1]]
        shared = 0
        while shared < len(source) and source[shared] == trie.last_source[shared]:
            shared += 1
        for position in range(shared, len(source)):
            depth = position + 1
            trie.last_source[position] = source[position]
            trie.level_sizes[depth] += 1
            nodes[count, _DEPTH], nodes[count, _SYMBOL] = depth, source[position]
            nodes[count, _FIRST_CHILD] = trie.level_sizes[depth + 1]
            nodes[count, _FIRST_RULE], nodes[count, _RULE_COUNT] = first_rule + rule, 0
            count += 1
        trie.last_source[len(source)] = _NO_SYMBOL
        nodes[count - 1, _RULE_COUNT] += 1
    return count
