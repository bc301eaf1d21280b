"""What a rule store goes through on opening: the checks that keep kernels in bounds, and migration from version 1.

Both read a part at a time, as a store may not fit in memory.
"""

from collections.abc import Iterator

import numpy as np

from smtflow.core.ragged import row_numbers, select_rows
from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import Stored, are_offsets, are_within, blocks_of, release_pages
from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.indexing import Arrays, RulePacker, joined_arrays
from smtflow.grammar.rules import LABEL_S, MAX_SYMBOLS, PACKED_FIELDS, SOURCE_GAP_S, Rules
from smtflow.kernels.packed import PackedIntegers

_RULES_AT_ONCE = 1 << 16


def check_rules(rules: Rules, source_words: int, target_words: int, hierarchical: bool, stored: Stored) -> None:
    """Refuse a store in which an index leads outside its array. The two numbers are the sizes of its vocabularies."""
    for name in PACKED_FIELDS:
        stored.require(getattr(rules, name).is_sound(), f"'{name}' can't be unpacked")
    count, nodes, rows = rules.score_rows.size, rules.node_symbols.size, len(rules.scores)
    by_rule = {part.size for part in (rules.target_starts, rules.target_lengths, rules.reordering_rows)}
    by_rule |= {rules.link_patterns.size, rules.lexical_weights.size // 2}
    by_node = {rules.child_offsets.size - 1, rules.first_rules.size, rules.rule_counts.size}
    are_equal = by_rule == {count} and by_node == {nodes} and len(rules.counts) == len(rules.labels) == rows
    stored.require(nodes > 0 and are_equal, "its arrays differ in length")
    for name, low, high in (
        ("node_symbols", SOURCE_GAP_S, max(1, source_words)),
        ("targets", -MAX_SYMBOLS if hierarchical else 0, target_words),
        ("score_rows", 0, rows),
        ("reordering_rows", 0, len(rules.reordering)),
        ("link_patterns", 0, len(rules.pattern_offsets) - 1),
    ):
        parts = getattr(rules, name).parts()
        stored.require(all(are_within(part, low, high) for part in parts), f"'{name}' is out of range")
    stored.require(are_within(rules.labels, 0, LABEL_S + 1), "'labels' is out of range")
    stored.require(are_offsets(rules.pattern_offsets, len(rules.links)), "'pattern_offsets' are wrong")
    rises = all(np.all(part[:-1] <= part[1:]) for part in rules.child_offsets.parts(overlap=1))
    stored.require(rises and rules.child_offsets.take([0, nodes]).tolist() == [1, nodes], "'child_offsets' are wrong")
    stored.require(_runs_fit(rules.first_rules, rules.rule_counts, count, count), "'first_rules' is out of range")
    stored.require(
        _runs_fit(rules.target_starts, rules.target_lengths, MAX_SYMBOLS, rules.targets.size),
        "'target_starts' is out of range",
    )
    stored.require(_links_fit(rules), "'links' is out of range")


def _runs_fit(starts: PackedIntegers, lengths: PackedIntegers, longest: int, size: int) -> bool:
    return all(
        are_within(some_lengths, 0, longest + 1)
        and are_within(some_starts, 0, size + 1)
        and (some_starts + some_lengths).max() <= size
        for some_starts, some_lengths in zip(starts.parts(), lengths.parts(), strict=True)
    )


def _links_fit(rules: Rules) -> bool:
    """Whether each link ends inside the target side of its rule, and starts inside the longest source side."""
    if rules.links.shape[1:] != (2,) or not are_within(rules.links[:, 0], 0, _depth(rules)):
        return False
    least_lengths = np.zeros(len(rules.pattern_offsets) - 1, np.int16)
    np.maximum.at(least_lengths, row_numbers(rules.pattern_offsets), rules.links[:, 1].astype(np.int16) + 1)
    parts = zip(rules.link_patterns.parts(), rules.target_lengths.parts(), strict=True)
    return all(np.all(least_lengths.take(patterns) <= lengths) for patterns, lengths in parts)


def _depth(rules: Rules) -> int:
    """The levels of the trie under its root."""
    depth, level_end = 0, 1
    while level_end < rules.node_symbols.size and depth < MAX_SYMBOLS:
        depth, level_end = depth + 1, rules.child_offsets.at(level_end)
    return depth


def repacked_version_1(stored: Stored) -> Arrays:
    """The arrays of today's format. Rules and nodes keep their numbers, and scores all their bits."""
    old, count = stored.arrays, len(stored.arrays["labels"])
    by_rule = (old["target_offsets"][1:], old["scores"], old["counts"], old["reordering_rows"], old["link_patterns"])
    stored.require(all(len(array) == count for array in by_rule), "its arrays differ in length")
    stored.require(are_offsets(old["target_offsets"], len(old["targets"])), "'target_offsets' are wrong")
    stored.require(are_offsets(old["pattern_offsets"], len(old["links"])), "'pattern_offsets' are wrong")
    stored.require(are_within(old["reordering_rows"], 0, len(old["reordering"])), "'reordering_rows' is out of range")
    stored.require(are_within(old["link_patterns"], 0, len(old["pattern_offsets"]) - 1), "a rule has no alignment")

    def parts() -> Iterator[Arrays]:
        packer = RulePacker()
        for first, end in chunk_ranges(count, _RULES_AT_ONCE):
            yield packer.add(_version_1_batch(old, first, end))
            for array in (*by_rule, old["targets"]):
                release_pages(array)
        for name in ("node_symbols", "child_offsets", "first_rules", "rule_counts"):
            yield from (packer.pack({name: block}) for block in blocks_of(old[name]))
        yield from packer.finish()

    return joined_arrays(parts())


def _version_1_batch(old: Arrays, first: int, end: int) -> RuleBatch:
    """Without source sides."""
    offsets = old["target_offsets"][first : end + 1]
    link_rows, link_offsets = select_rows(old["pattern_offsets"], old["link_patterns"][first:end])
    return RuleBatch(
        source_offsets=np.zeros_like(offsets),
        sources=np.empty(0, np.int32),
        target_offsets=offsets - offsets[0],
        targets=old["targets"][offsets[0] : offsets[-1]],
        link_offsets=link_offsets,
        links=old["links"][link_rows],
        labels=old["labels"][first:end],
        scores=old["scores"][first:end],
        reordering=old["reordering"][old["reordering_rows"][first:end]],
        counts=old["counts"][first:end],
    )
