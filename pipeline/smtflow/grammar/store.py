"""The rule store: a phrase table or hierarchical grammar that is memory-mapped from one file."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, scratch_folder
from smtflow.core.records import Format
from smtflow.core.storage import ArraySpool, Stored, is_stored, load_arrays, save_arrays
from smtflow.grammar.batch import RuleBatch, sorted_by_source
from smtflow.grammar.indexing import NODE_COLUMNS, Arrays, TrieIndexer, joined_arrays
from smtflow.grammar.rules import PACKED_FIELDS, Rules
from smtflow.grammar.store_checks import check_rules, repacked_version_1
from smtflow.kernels.packed import PackedIntegers
from smtflow.text.vocabulary import Vocabulary

STORE_FORMAT = Format("rule store", 2)
"""Version 1 had plain arrays. They are packed in memory when such a file is opened."""


@dataclass(frozen=True)
class RuleStore:
    rules: Rules
    source_words: Vocabulary
    target_words: Vocabulary
    hierarchical: bool

    def __len__(self) -> int:
        return self.rules.score_rows.size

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
        arrays = joined_arrays([rule_arrays, *indexer.finish([nodes] for nodes in levels)])
        return cls(_rules_of(arrays), source_words, target_words, hierarchical)

    @classmethod
    def from_stored(cls, stored: Stored) -> "RuleStore":
        rules = _rules_of(repacked_version_1(stored) if stored.version == 1 else stored.arrays)
        source_words, target_words = (Vocabulary.from_stored(stored, f"{side}_words") for side in ("source", "target"))
        hierarchical = bool(stored.arrays["hierarchical"][0])
        check_rules(rules, len(source_words), len(target_words), hierarchical, stored)
        return cls(rules, source_words, target_words, hierarchical)


def _rules_of(arrays: Arrays) -> Rules:
    fields: list[Any] = [
        PackedIntegers.from_arrays(arrays, name) if name in PACKED_FIELDS else arrays[name] for name in Rules._fields
    ]
    return Rules(*fields)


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
    from smtflow.grammar.moses.reading import read_table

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
        append({"hierarchical": np.array([hierarchical])})
        words = source_words.to_arrays("source_words") | target_words.to_arrays("target_words")
        save_arrays(path, STORE_FORMAT, {**spools, **words, **(more_arrays or {})})
    return indexer.rule_count


def _drain(level: ArraySpool) -> Iterator[np.ndarray]:
    """Read one level's nodes back from its scratch file in blocks, and then delete the file."""
    with level.path.open("rb") as file:
        while len(values := np.fromfile(file, np.int64, NODE_COLUMNS << 16)):
            yield values.reshape(-1, NODE_COLUMNS)
    level.path.unlink()
