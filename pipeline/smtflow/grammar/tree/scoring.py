"""Scoring tree-to-string rules from their sorted occurrences.

The five scores are the logs of p(source|target), lex(source|target), p(target|source), lex(target|source) and
p(rule|root label). A rule that occurs with several alignments takes its lexical weights and its minimal rules from the
most frequent one.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.extraction.scoring import COUNT_BUCKETS, RuleDiscounts, count_bucket, smoothed_count
from smtflow.grammar.rules import LOWEST_SCORE, SOURCE_GIVEN_TARGET, SOURCE_WEIGHT, TARGET_GIVEN_SOURCE, TARGET_WEIGHT
from smtflow.grammar.tree import composing
from smtflow.grammar.tree.fragments import GAP_PART, GhkmDerivations, RuleBuffer, read_rule
from smtflow.grammar.tree.store import GIVEN_LABEL, SCORE_COUNT
from smtflow.kernels.jit import helper, kernel
from smtflow.kernels.radix_sort import group_end

PRODUCTION, SOURCE, TARGET, LOCATION, COUNT, TARGET_COUNT, TARGET_RULES = range(7)
"""The columns of a distinct rule. The production at its root comes first, so that rows sort as the store does. The last
two are the count of its target side, and the number of distinct rules with that side."""


class RuleParts(NamedTuple):
    """Each rule's minimal rules and variables, as `TreeGrammar` describes them."""

    offsets: np.ndarray
    parts: np.ndarray
    owners: np.ndarray


def distinct_rules(derivations: GhkmDerivations, occurrences: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row for each distinct rule, and the counts of counts. `occurrences` are sorted, and hold whole target sides."""
    rules, counts_of_counts = (
        np.empty((len(occurrences), TARGET_RULES + 1), np.int64),
        np.zeros(COUNT_BUCKETS, np.int64),
    )
    _count_rules(derivations, occurrences, rules, counts_of_counts)
    return rules[: counts_of_counts.sum()].copy(), counts_of_counts


def scored_rules(
    derivations: GhkmDerivations,
    rules: np.ndarray,
    label_counts: np.ndarray,
    discounts: RuleDiscounts,
    buffer: RuleBuffer,
) -> tuple[RuleBatch, RuleParts]:
    """Score rows of `distinct_rules`, which are sorted and hold whole source sides.

    `label_counts` has, for each production, the total count of the rules whose root has the same label.
    """
    count = len(rules)
    offsets = np.zeros((4, count + 1), np.int64)
    _fill_offsets(derivations, rules, buffer, offsets)
    source_offsets, target_offsets, part_offsets, link_offsets = offsets
    batch = RuleBatch(
        source_offsets,
        np.empty(source_offsets[-1], np.int32),
        target_offsets,
        np.empty(target_offsets[-1], np.int32),
        link_offsets,
        np.empty((0, 2), np.uint8),
        np.zeros(count, np.uint8),
        np.zeros((count, SCORE_COUNT), np.float32),
        np.empty((count, 0), np.float32),
        np.empty((count, 0), np.float32),
    )
    parts = RuleParts(part_offsets, np.empty(part_offsets[-1], np.int32), np.zeros(part_offsets[-1], np.uint8))
    _write_rules(derivations, rules, buffer, batch, parts)
    _write_probabilities(rules, label_counts, discounts, batch.scores)
    return batch, parts


@kernel
def _count_rules(
    derivations: GhkmDerivations, occurrences: np.ndarray, rules: np.ndarray, counts_of_counts: np.ndarray
) -> None:
    start = count = 0
    while start < len(occurrences):
        target_end, first_rule = group_end(occurrences, start, composing.TARGET + 1), count
        target_count = target_end - start
        while start < target_end:
            end = group_end(occurrences, start, composing.SOURCE + 1)
            location = _most_frequent_derivation(occurrences, start, end)
            rule = rules[count]
            rule[PRODUCTION] = derivations.nodes[composing.top_and_mask(location)[0]].production
            rule[SOURCE], rule[TARGET] = occurrences[start, composing.SOURCE], occurrences[start, composing.TARGET]
            rule[LOCATION], rule[COUNT], rule[TARGET_COUNT] = location, end - start, target_count
            counts_of_counts[count_bucket(float(end - start))] += 1
            start, count = end, count + 1
        for row in range(first_rule, count):
            rules[row, TARGET_RULES] = count - first_rule


@helper
def _most_frequent_derivation(occurrences: np.ndarray, start: int, end: int) -> int:
    """The LOCATION of an occurrence of the most frequent derivation among the rows `start:end`."""
    location = most = 0
    while start < end:
        count = group_end(occurrences, start, composing.DERIVATION + 1) - start
        if count > most:
            location, most = occurrences[start, composing.LOCATION], count
        start += count
    return location


@kernel
def _fill_offsets(derivations: GhkmDerivations, rules: np.ndarray, buffer: RuleBuffer, offsets: np.ndarray) -> None:
    """Fill three rows of `offsets`: for the source sides, the target sides and the parts."""
    for rule in range(len(rules)):
        top, mask = composing.top_and_mask(rules[rule, LOCATION])
        lengths = read_rule(derivations, top, mask, buffer)
        for side in range(len(lengths)):
            offsets[side, rule + 1] = offsets[side, rule] + lengths[side]


@kernel
def _write_rules(
    derivations: GhkmDerivations, rules: np.ndarray, buffer: RuleBuffer, batch: RuleBatch, parts: RuleParts
) -> None:
    """Write the rules' sides and parts. A rule's log lexical weights are the sums of those of its minimal rules."""
    for rule in range(len(rules)):
        top, mask = composing.top_and_mask(rules[rule, LOCATION])
        symbols, length, part_count = read_rule(derivations, top, mask, buffer)
        for position in range(symbols):
            batch.sources[batch.source_offsets[rule] + position] = buffer.source[position]
        for position in range(length):
            batch.targets[batch.target_offsets[rule] + position] = buffer.target[position]
        for part in range(part_count):
            node, at = derivations.nodes[buffer.parts[part]], parts.offsets[rule] + part
            parts.parts[at] = GAP_PART if buffer.is_variable[part] else node.rule
            for earlier in range(part):
                if buffer.parts[earlier] == buffer.parts[part] - node.parent:
                    parts.owners[at] = earlier
            if not buffer.is_variable[part]:
                batch.scores[rule, SOURCE_WEIGHT] = max(
                    batch.scores[rule, SOURCE_WEIGHT] + node.source_weight, LOWEST_SCORE
                )
                batch.scores[rule, TARGET_WEIGHT] = max(
                    batch.scores[rule, TARGET_WEIGHT] + node.target_weight, LOWEST_SCORE
                )


@kernel
def _write_probabilities(
    rules: np.ndarray, label_counts: np.ndarray, discounts: RuleDiscounts, scores: np.ndarray
) -> None:
    start = 0
    while start < len(rules):
        end, source_count = group_end(rules, start, SOURCE + 1), 0
        for rule in range(start, end):
            source_count += rules[rule, COUNT]
        for rule in range(start, end):
            count = smoothed_count(discounts, float(rules[rule, COUNT]), end - start, rules[rule, TARGET_RULES])
            scores[rule, SOURCE_GIVEN_TARGET] = math.log(count / rules[rule, TARGET_COUNT])
            scores[rule, TARGET_GIVEN_SOURCE] = math.log(count / source_count)
            scores[rule, GIVEN_LABEL] = math.log(count / label_counts[rules[rule, PRODUCTION]])
        start = end
