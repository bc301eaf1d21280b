"""Building the arrays of `Rules`, with their source trie, from batches of rules that are sorted by source side.

Only one batch is held at a time. In sorted order each source side adds nodes only after the prefix that it shares with
the side before it, so the trie can be written out without ever being searched. The arrays don't depend on where the
batches are cut.

Each method gives the next parts of some of the arrays, by the names that they have in a file.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.rules import LEXICAL_COLUMNS, MAX_SYMBOLS
from smtflow.kernels.jit import inline_helper, kernel
from smtflow.kernels.packed import IntegerPacker
from smtflow.kernels.radix_sort import sorted_order
from smtflow.text.vocabulary import Spellings, Vocabulary

_DEPTH, _SYMBOL, _FIRST_CHILD, _FIRST_RULE, _RULE_COUNT = range(5)
NODE_COLUMNS = 5

_NO_SYMBOL = -1
_RULES_THAT_SHARE = 1 << 22
"""Only rules within one stretch of this many share a row, which bounds the memory that finding equal rows takes."""
_SEARCHED_SYMBOLS = 24
"""How far back in `Rules.targets` a target side is looked for."""

Arrays = dict[str, np.ndarray]


class _SharedRows:
    """Numbers the rows of bytes that rules have, such that equal ones are stored once."""

    def __init__(self) -> None:
        self._known, self._rules, self._forgotten = Vocabulary(), 0, 0

    def add(self, values: np.ndarray, byte_offsets: np.ndarray) -> tuple[np.ndarray, Spellings]:
        """A number for each slice of the bytes of `values`, and the slices that are new."""
        data, count = values.reshape(-1).view(np.uint8), len(byte_offsets) - 1
        numbers, new_bytes, new_lengths = np.empty(count, np.int64), [data[:0]], [byte_offsets[:1] * 0]
        for start, end in itertools.pairwise(
            [0, *range(-self._rules % _RULES_THAT_SHARE, count, _RULES_THAT_SHARE), count]
        ):
            if start < end and (self._rules + start) % _RULES_THAT_SHARE == 0:
                self._known, self._forgotten = Vocabulary(), self._forgotten + len(self._known)
            known = len(self._known)
            numbers[start:end] = self._known.add_spans(data, byte_offsets[start:end], byte_offsets[start + 1 : end + 1])
            numbers[start:end] += self._forgotten
            spelt, offsets = self._known.spellings
            new_bytes.append(spelt[offsets[known] : offsets[-1]])
            new_lengths.append(np.diff(offsets[known:]))
        self._rules += count
        return numbers, Spellings(np.concatenate(new_bytes), np.concatenate(new_lengths).cumsum())

    def add_matrix(self, matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        numbers, new = self.add(matrix, np.arange(len(matrix) + 1) * matrix.shape[1] * matrix.itemsize)
        return numbers, new.data.view(matrix.dtype).reshape(len(new.offsets) - 1, matrix.shape[1])


class RulePacker:
    """Packs all that belongs to single rules. Call `add` for each batch, and `pack` for the trie's columns."""

    def __init__(self) -> None:
        self._packers: dict[str, IntegerPacker] = defaultdict(IntegerPacker)
        self._scores, self._reorderings, self._patterns = _SharedRows(), _SharedRows(), _SharedRows()
        self._last_symbols = np.empty(0, np.int32)
        self._symbol_count = self._link_count = 0

    def add(self, batch: RuleBatch) -> Arrays:
        """The batch's source sides aren't looked at."""
        score_count, weights = batch.scores.shape[1], np.zeros((len(batch.labels), 2), np.float32)
        weights[:, : min(score_count // 2, 2)] = batch.scores[:, LEXICAL_COLUMNS]
        rows = np.concatenate([batch.scores, batch.counts, batch.labels[:, None]], axis=1, dtype=np.float32)
        rows[:, :score_count][:, LEXICAL_COLUMNS] = 0
        score_rows, new_rows = self._scores.add_matrix(rows)
        reordering_rows, reordering = self._reorderings.add_matrix(np.ascontiguousarray(batch.reordering))
        link_patterns, patterns = self._patterns.add(batch.links, 2 * batch.link_offsets)
        pattern_offsets = self._link_count + patterns.offsets // 2
        self._link_count = int(pattern_offsets[-1])
        columns = {
            **self._overlapped_targets(batch),
            "lexical_weights": weights.view(np.int32).ravel(),
            "score_rows": score_rows,
            "reordering_rows": reordering_rows,
            "link_patterns": link_patterns,
        }
        return self.pack(columns) | {
            "scores": new_rows[:, :score_count].copy(),
            "counts": new_rows[:, score_count:-1].copy(),
            "labels": new_rows[:, -1].astype(np.uint8),
            "reordering": reordering,
            "pattern_offsets": pattern_offsets[:-1],
            "links": patterns.data.reshape(-1, 2),
        }

    def pack(self, columns: Mapping[str, np.ndarray]) -> Arrays:
        parts = (self._packers[name].add(values).to_arrays(name) for name, values in columns.items())
        return dict(itertools.chain.from_iterable(part.items() for part in parts))

    def finish(self) -> Iterator[Arrays]:
        yield {"pattern_offsets": np.array([self._link_count], np.int64)}
        for name, packer in self._packers.items():
            yield packer.finish().to_arrays(name)

    def _overlapped_targets(self, batch: RuleBatch) -> Arrays:
        old = len(self._last_symbols)
        symbols, starts = np.concatenate([self._last_symbols, batch.targets]), np.empty(len(batch.labels), np.int64)
        end = _overlap_targets(batch.target_offsets, batch.targets, symbols, old, starts)
        starts += self._symbol_count - old
        self._symbol_count += end - old
        self._last_symbols = symbols[:end][-_SEARCHED_SYMBOLS:].copy()
        return {"target_starts": starts, "target_lengths": np.diff(batch.target_offsets), "targets": symbols[old:end]}


class _TrieProgress(NamedTuple):
    """What is remembered of the trie between batches."""

    level_sizes: np.ndarray
    """How many nodes there are so far at each depth."""
    last_source: np.ndarray
    """The source side of the last rule, followed by _NO_SYMBOL."""


class TrieIndexer:
    """Call `add` for each batch and then `finish`."""

    def __init__(self) -> None:
        self._trie = _TrieProgress(np.zeros(MAX_SYMBOLS + 2, np.int64), np.full(MAX_SYMBOLS + 1, _NO_SYMBOL, np.int32))
        self._packer = RulePacker()
        self.rule_count = 0

    def add(self, batch: RuleBatch) -> tuple[Arrays, list[np.ndarray]]:
        """The rules' arrays, and the new nodes of each level from 1 on. A source side must not span two batches."""
        nodes = np.empty((len(batch.sources), NODE_COLUMNS), np.int64)
        nodes = nodes[: _add_nodes(self._trie, batch.source_offsets, batch.sources, self.rule_count, nodes)]
        level_ends = np.cumsum(np.bincount(nodes[:, _DEPTH], minlength=2))
        self.rule_count += len(batch.labels)
        return self._packer.add(batch), np.split(nodes.take(sorted_order(nodes, 1), axis=0), level_ends[1:-1])

    def finish(self, levels: Iterable[Iterable[np.ndarray]]) -> Iterator[Arrays]:
        """The remaining arrays, given the nodes that `add` returned, level by level."""
        next_level_starts = 1 + np.cumsum(self._trie.level_sizes)
        root = np.zeros((1, NODE_COLUMNS), np.int64)
        for depth, level in enumerate([[root], *levels]):
            for nodes in level:
                columns = {
                    "node_symbols": nodes[:, _SYMBOL],
                    "child_offsets": nodes[:, _FIRST_CHILD] + next_level_starts[depth],
                    "first_rules": nodes[:, _FIRST_RULE],
                    "rule_counts": nodes[:, _RULE_COUNT],
                }
                yield self._packer.pack(columns)
        yield self._packer.pack({"child_offsets": next_level_starts[-1:]})
        yield from self._packer.finish()


def joined_arrays(all_parts: Iterable[Arrays]) -> Arrays:
    by_name = defaultdict(list)
    for parts in all_parts:
        for name, part in parts.items():
            by_name[name].append(part)
    return {name: np.concatenate(parts) for name, parts in by_name.items()}


@kernel
def _overlap_targets(
    offsets: np.ndarray, targets: np.ndarray, symbols: np.ndarray, end: int, starts: np.ndarray
) -> int:
    """Add each target side to `symbols[:end]`, note where it starts, and return the new end.

    Neighbouring rules mostly come from one place of the text, so a side is often there already, or its beginning is.
    """
    for rule in range(len(starts)):
        side, start = targets[offsets[rule] : offsets[rule + 1]], max(end - _SEARCHED_SYMBOLS, 0)
        while not _agrees_from(symbols, start, end, side):
            start += 1
        for position in range(end - start, len(side)):
            symbols[start + position] = side[position]
        starts[rule], end = start, max(end, start + len(side))
    return end


@inline_helper
def _agrees_from(symbols: np.ndarray, start: int, end: int, side: np.ndarray) -> bool:
    """Whether `side` and `symbols[start:end]` are the same as far as the shorter of them goes."""
    position, length = 0, min(end - start, len(side))
    while position < length and symbols[start + position] == side[position]:
        position += 1
    return position == length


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
