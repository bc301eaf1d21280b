"""The rule store: a phrase table or hierarchical grammar that is memory-mapped from one file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.mapped import blocks_of
from smtflow.core.ragged import row_numbers
from smtflow.core.records import Format
from smtflow.core.storage import ArraySpool, Stored, are_within, is_stored, load_arrays, save_arrays
from smtflow.grammar.batch import RuleBatch, sorted_by_source
from smtflow.grammar.indexing import NODE_COLUMNS, Arrays, TrieIndexer
from smtflow.grammar.moses.reading import read_table
from smtflow.grammar.rules import LABEL_S, MAX_SYMBOLS, SOURCE_GAP_S, Rules
from smtflow.text.vocabulary import Vocabulary

STORE_FORMAT = Format("rule store", 1)


@dataclass(frozen=True)
class RuleStore:
    rules: Rules
    source_words: Vocabulary
    target_words: Vocabulary
    hierarchical: bool
    counts: np.ndarray
    """float32 (rules, 3): the counts of the target side, the source side and the rule. No columns if unknown."""

    def __len__(self) -> int:
        return len(self.rules.labels)

    @property
    def score_count(self) -> int:
        return self.rules.scores.shape[1]

    @property
    def reordering_count(self) -> int:
        """The number of reordering scores; 0 without that model."""
        return self.rules.reordering.shape[1]

    @classmethod
    def from_batch(
        cls, batch: RuleBatch, source_words: Vocabulary, target_words: Vocabulary, hierarchical: bool
    ) -> "RuleStore":
        """A store in memory, of rules in any order. A source side has from 1 to MAX_SYMBOLS symbols."""
        indexer = TrieIndexer()
        rule_arrays, levels = indexer.add(sorted_by_source(batch))
        parts = defaultdict(list)
        for some_arrays in (rule_arrays, *indexer.finish([nodes] for nodes in levels)):
            for name, part in some_arrays.items():
                parts[name].append(part)
        arrays = {name: np.concatenate(some) if len(some) > 1 else some[0] for name, some in parts.items()}
        counts = arrays.pop("counts")
        return cls(Rules(**arrays), source_words, target_words, hierarchical, counts)

    def to_arrays(self) -> Arrays:
        """The store's arrays by name, as `save_arrays` takes them."""
        description = _description(self.source_words, self.target_words, self.hierarchical)
        return {**self.rules._asdict(), "counts": self.counts, **description}

    @classmethod
    def from_stored(cls, stored: Stored) -> "RuleStore":
        store = cls(
            Rules(*(stored.arrays[name] for name in Rules._fields)),
            Vocabulary.from_stored(stored, "source_words"),
            Vocabulary.from_stored(stored, "target_words"),
            bool(stored.arrays["hierarchical"][0]),
            stored.arrays["counts"],
        )
        _check(store, stored)
        return store


def load_rules(path: StrPath, reordering: StrPath | None = None, threads: int | None = None) -> RuleStore:
    """Open a store, or read one of Moses's text tables: phrases, hierarchical rules or a glue grammar.

    `reordering` is the text table that goes with a text phrase table. A store holds its own reordering scores, so there
    it must be None or the same path.
    """
    if reordering is not None and is_stored(path) != is_stored(reordering):
        raise InputError(f"cannot go with {path}; give one rule store for both, or two text tables", reordering)
    if is_stored(path):
        if reordering is not None and not Path(path).samefile(reordering):
            raise InputError(f"cannot go with {path}, which holds its own reordering; name that twice", reordering)
        return RuleStore.from_stored(load_arrays(path, STORE_FORMAT))
    return RuleStore.from_batch(*read_table(path, reordering, threads))


def write_store(
    path: StrPath,
    batches: Iterable[RuleBatch],
    source_words: Vocabulary,
    target_words: Vocabulary,
    hierarchical: bool,
    more_arrays: Mapping[str, np.ndarray | ArraySpool] | None = None,
) -> int:
    """Write a store of any size, and return its number of rules.

    There must be at least one batch. The batches are sorted by source side, and no source side is split between two.
    `more_arrays` go into the same file, once all batches have been read.
    """
    with scratch_folder(path) as scratch:
        spools: dict[str, ArraySpool] = {}
        levels: list[ArraySpool] = []

        def append(arrays: Arrays) -> None:
            for name, part in arrays.items():
                if name not in spools:
                    spools[name] = ArraySpool(scratch / name, part.dtype, part.shape[1:])
                spools[name].append(part)

        indexer = TrieIndexer()
        for batch in batches:
            arrays, new_nodes = indexer.add(batch)
            append(arrays)
            for depth, nodes in enumerate(new_nodes):
                if depth == len(levels):
                    levels.append(ArraySpool(scratch / f"level{depth}", np.int64, (NODE_COLUMNS,)))
                levels[depth].append(nodes)
        for arrays in indexer.finish(map(_drain, levels)):
            append(arrays)
        description = _description(source_words, target_words, hierarchical)
        save_arrays(path, STORE_FORMAT, {**spools, **description, **(more_arrays or {})})
    return len(spools["labels"])


def _drain(level: ArraySpool) -> Iterator[np.ndarray]:
    """Read one level's nodes back from its scratch file in blocks, and then delete the file."""
    with level.path.open("rb") as file:
        while len(values := np.fromfile(file, np.int64, NODE_COLUMNS << 16)):
            yield values.reshape(-1, NODE_COLUMNS)
    level.path.unlink()


def _description(source_words: Vocabulary, target_words: Vocabulary, hierarchical: bool) -> Arrays:
    words = source_words.to_arrays("source_words") | target_words.to_arrays("target_words")
    return {**words, "hierarchical": np.array([hierarchical])}


def _check(store: RuleStore, stored: Stored) -> None:
    """Refuse a store in which an index leads outside its array. It is read in blocks, as it may not fit in memory."""
    rules, nodes = store.rules, len(store.rules.node_symbols)
    by_rule = (rules.target_offsets[1:], rules.scores, rules.reordering_rows, rules.link_patterns, store.counts)
    by_node = (rules.child_offsets[1:], rules.first_rules, rules.rule_counts)
    stored.require(all(len(array) == len(store) for array in by_rule), "its rules' arrays differ in length")
    stored.require(nodes > 0 and all(len(array) == nodes for array in by_node), "its nodes' arrays differ in length")
    for name, low, high in (
        ("node_symbols", SOURCE_GAP_S, max(1, len(store.source_words))),
        ("rule_counts", 0, len(store) + 1),
        ("targets", -MAX_SYMBOLS if store.hierarchical else 0, len(store.target_words)),
        ("labels", 0, LABEL_S + 1),
        ("reordering_rows", 0, len(rules.reordering)),
        ("link_patterns", 0, len(rules.pattern_offsets) - 1),
    ):
        blocks = blocks_of(getattr(rules, name))
        stored.require(all(are_within(block, low, high) for block in blocks), f"'{name}' is out of range")
    for name, first, last in (
        ("child_offsets", 1, nodes),
        ("target_offsets", 0, len(rules.targets)),
        ("pattern_offsets", 0, len(rules.links)),
    ):
        offsets = getattr(rules, name)
        rises = all(np.all(block[:-1] <= block[1:]) for block in blocks_of(offsets, overlap=1))
        stored.require(rises and offsets[0] == first and offsets[-1] == last, f"'{name}' are wrong")
    for firsts, counts in zip(blocks_of(rules.first_rules), blocks_of(rules.rule_counts), strict=True):
        stored.require(firsts.min() >= 0 and (firsts + counts).max() <= len(store), "'first_rules' is out of range")
    stored.require(_links_fit(rules), "'links' is out of range")


def _links_fit(rules: Rules) -> bool:
    """Whether each link ends inside the target side of its rule, and starts inside the longest source side."""
    if rules.links.shape[1:] != (2,) or not are_within(rules.links[:, 0], 0, _depth(rules)):
        return False
    least_lengths = np.zeros(len(rules.pattern_offsets) - 1, np.int16)
    np.maximum.at(least_lengths, row_numbers(rules.pattern_offsets), rules.links[:, 1].astype(np.int16) + 1)
    blocks = zip(blocks_of(rules.link_patterns), blocks_of(rules.target_offsets, overlap=1), strict=False)
    return all(np.all(least_lengths.take(patterns) <= np.diff(offsets)) for patterns, offsets in blocks)


def _depth(rules: Rules) -> int:
    """The levels of the trie under its root."""
    depth, level_end = 0, 1
    while level_end < len(rules.node_symbols) and depth < MAX_SYMBOLS:
        depth, level_end = depth + 1, rules.child_offsets[level_end]
    return depth
