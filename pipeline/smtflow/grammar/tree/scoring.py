"""From sorted occurrences to scored rules. A rule takes its lexical weights and its minimal rules from the way in which
it was linked most often.

The scores are ln p(source|target), lex(source|target), p(target|source), lex(target|source) and p(rule|top label).
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.grammar.batch import RuleBatch
from smtflow.grammar.extraction.smoothing import COUNT_CLASSES, Discounts, count_class, smoothed
from smtflow.grammar.rules import LOWEST_SCORE
from smtflow.grammar.tree import composing
from smtflow.grammar.tree.fragments import GAP_PART, Derivations, Fragment, read_rule
from smtflow.grammar.tree.store import GIVEN_LABEL, SCORE_COUNT
from smtflow.kernels.jit import helper, kernel
from smtflow.kernels.radix_sort import group_end

PRODUCTION, SOURCE, TARGET, PLACE, COUNT, TARGET_COUNT, TARGET_RULES = range(7)
"""The columns of a distinct rule. Its top production comes first, as it does in the store."""


class Parts(NamedTuple):
    """Each rule's minimal rules and gaps, as `TreeGrammar` describes them."""

    offsets: np.ndarray
    parts: np.ndarray
    owners: np.ndarray


def distinct_rules(derivations: Derivations, occurrences: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For sorted occurrences of whole target sides: a row for each rule, and how many fall in each class of count."""
    rules, tally = np.empty((len(occurrences), TARGET_RULES + 1), np.int64), np.zeros(COUNT_CLASSES, np.int64)
    _count_rules(derivations, occurrences, rules, tally)
    return rules[: tally.sum()].copy(), tally


def scored_rules(
    derivations: Derivations, rules: np.ndarray, label_counts: np.ndarray, discounts: Discounts, fragment: Fragment
) -> tuple[RuleBatch, Parts]:
    """For sorted rules of whole source sides. `label_counts` has, for each production, the rules under its label."""
    count = len(rules)
    offsets = np.zeros((4, count + 1), np.int64)
    _measure(derivations, rules, fragment, offsets)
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
    parts = Parts(part_offsets, np.empty(part_offsets[-1], np.int32), np.zeros(part_offsets[-1], np.uint8))
    _write_rules(derivations, rules, fragment, batch, parts)
    _write_probabilities(rules, label_counts, discounts, batch.scores)
    return batch, parts


@kernel
def _count_rules(derivations: Derivations, occurrences: np.ndarray, rules: np.ndarray, tally: np.ndarray) -> None:
    start = count = 0
    while start < len(occurrences):
        target_end, first_rule = group_end(occurrences, start, composing.TARGET + 1), count
        target_count = target_end - start
        while start < target_end:
            end = group_end(occurrences, start, composing.SOURCE + 1)
            place = _commonest_variant(occurrences, start, end)
            rule = rules[count]
            rule[PRODUCTION] = derivations.nodes[composing.top_and_mask(place)[0]].production
            rule[SOURCE], rule[TARGET] = occurrences[start, composing.SOURCE], occurrences[start, composing.TARGET]
            rule[PLACE], rule[COUNT], rule[TARGET_COUNT] = place, end - start, target_count
            tally[count_class(float(end - start))] += 1
            start, count = end, count + 1
        for row in range(first_rule, count):
            rules[row, TARGET_RULES] = count - first_rule


@helper
def _commonest_variant(occurrences: np.ndarray, start: int, end: int) -> int:
    place = most = 0
    while start < end:
        count = group_end(occurrences, start, composing.VARIANT + 1) - start
        if count > most:
            place, most = occurrences[start, composing.PLACE], count
        start += count
    return place


@kernel
def _measure(derivations: Derivations, rules: np.ndarray, fragment: Fragment, offsets: np.ndarray) -> None:
    for rule in range(len(rules)):
        top, mask = composing.top_and_mask(rules[rule, PLACE])
        lengths = read_rule(derivations, top, mask, fragment)
        for side in range(len(lengths)):
            offsets[side, rule + 1] = offsets[side, rule] + lengths[side]


@kernel
def _write_rules(
    derivations: Derivations, rules: np.ndarray, fragment: Fragment, batch: RuleBatch, parts: Parts
) -> None:
    """Write their two sides, their parts and their lexical weights."""
    for rule in range(len(rules)):
        top, mask = composing.top_and_mask(rules[rule, PLACE])
        symbols, length, part_count = read_rule(derivations, top, mask, fragment)
        for position in range(symbols):
            batch.sources[batch.source_offsets[rule] + position] = fragment.source[position]
        for position in range(length):
            batch.targets[batch.target_offsets[rule] + position] = fragment.target[position]
        for part in range(part_count):
            node, at = derivations.nodes[fragment.parts[part]], parts.offsets[rule] + part
            parts.parts[at] = GAP_PART if fragment.is_gap[part] else node.rule
            for earlier in range(part):
                if fragment.parts[earlier] == fragment.parts[part] - node.parent:
                    parts.owners[at] = earlier
            if not fragment.is_gap[part]:
                batch.scores[rule, 1] = max(batch.scores[rule, 1] + node.source_weight, LOWEST_SCORE)
                batch.scores[rule, 3] = max(batch.scores[rule, 3] + node.target_weight, LOWEST_SCORE)


@kernel
def _write_probabilities(rules: np.ndarray, label_counts: np.ndarray, discounts: Discounts, scores: np.ndarray) -> None:
    start = 0
    while start < len(rules):
        end, source_count = group_end(rules, start, SOURCE + 1), 0
        for rule in range(start, end):
            source_count += rules[rule, COUNT]
        for rule in range(start, end):
            count = smoothed(discounts, float(rules[rule, COUNT]), end - start, rules[rule, TARGET_RULES])
            scores[rule, 0] = math.log(count / rules[rule, TARGET_COUNT])
            scores[rule, 2] = math.log(count / source_count)
            scores[rule, GIVEN_LABEL] = math.log(count / label_counts[rules[rule, PRODUCTION]])
        start = end
