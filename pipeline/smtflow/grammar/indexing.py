"""Building the arrays of `Rules`, with their source trie, from batches of rules that are sorted by source side.

Only one batch is held at a time. In sorted order each source side adds nodes only after the prefix that it shares with
the side before it, so the trie can be written out without ever being searched.
"""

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


class _TrieProgress(NamedTuple):
    """What is remembered of the trie between batches."""

    level_sizes: np.ndarray
    """How many nodes there are so far at each depth."""
    last_source: np.ndarray
    """The source side of the last rule, followed by _NO_SYMBOL."""


_NO_SYMBOL = -1


class TrieIndexer:
    """Call `add` for each batch and then `finish`. Both give the next parts of some of the arrays, by name."""

    def __init__(self) -> None:
        self._trie = _TrieProgress(np.zeros(MAX_SYMBOLS + 2, np.int64), np.full(MAX_SYMBOLS + 1, _NO_SYMBOL, np.int32))
        self._rules = self._target_symbols = 0
        # Few alignments and rows of reordering scores are distinct. A Vocabulary of their bytes keeps each once.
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
            "reordering_rows": _interned(self._reorderings, batch.reordering, row_offsets),
            "link_patterns": _interned(self._patterns, batch.links, 2 * batch.link_offsets),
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


def _interned(known: Vocabulary, values: np.ndarray, byte_offsets: np.ndarray) -> np.ndarray:
    """A number for each slice of the bytes of `values`, which is the same for equal slices. New ones join `known`."""
    return known.add_spans(values.reshape(-1).view(np.uint8), byte_offsets[:-1], byte_offsets[1:])


@kernel
def _add_nodes(
    trie: _TrieProgress, offsets: np.ndarray, sources: np.ndarray, first_rule: int, nodes: np.ndarray
) -> int:
    """Write a row of `nodes` for each new trie node, update `trie`, and return the number of rows."""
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
