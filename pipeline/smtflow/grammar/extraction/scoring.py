"""Scoring phrase pairs and Hiero rules in two passes over sorted rows (see `rule_rows`).

The pass over the rows sorted by target writes each target side's totals into its rows. The pass over the rows sorted by
source then has all that it needs for p(source|target), lex(source|target), p(target|source), lex(target|source) and the
reordering scores, and it yields the rules in the order of the store.

Counts are smoothed by Good-Turing or Kneser-Ney, with the constants and limits that Moses uses (Foster, Kuhn and
Johnson, "Phrasetable Smoothing for Statistical Machine Translation", 2006). Scored rules are pruned by their count, and
by a limit on the translations of each source side.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.core.progress import log
from smtflow.grammar.batch import RULE_COUNT, RuleBatch, empty_batch, filled_part, select_rules
from smtflow.grammar.extraction.rule_rows import (
    COUNT,
    COUNT_UNIT,
    TARGET_COUNT,
    TARGET_RULES,
    RowLayout,
    link_mask,
    orientations_of,
    rule_end,
    same_links,
    unpack_source,
    unpack_target,
)
from smtflow.grammar.lexical import WordTranslationTables, lexical_weights
from smtflow.grammar.rules import SOURCE_GIVEN_TARGET, SOURCE_WEIGHT, TARGET_GIVEN_SOURCE, TARGET_WEIGHT
from smtflow.grammar.settings import Smoothing
from smtflow.kernels.intrinsics import count_ones, trailing_zeros
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.radix_sort import group_end

COUNT_BUCKETS = 11
"""For the counts of counts, a rule's count is rounded up. The last bucket holds all higher counts."""

_HIGHEST_DISCOUNTED = 8
_KNESER_NEY_FALLBACK = (0.5, 1.0, 1.5)
_KNESER_NEY_CEILINGS = (0.9, 1.9, 2.9)
_LEAST_COUNT = 0.01


class RuleDiscounts(NamedTuple):
    """Without smoothing the factors are 1 and the amounts 0."""

    factors: np.ndarray
    """Good-Turing: what a count is multiplied by, for each bucket."""
    amounts: np.ndarray
    """Kneser-Ney: what is subtracted from a count under 2, from one under 3, and from a higher one."""
    rule_count: int


def discounts_for(smoothing: Smoothing, counts_of_counts: np.ndarray) -> RuleDiscounts:
    """`counts_of_counts` has the number of distinct rules in each bucket."""
    factors, amounts = np.ones(COUNT_BUCKETS), np.zeros(3)
    if smoothing == "good-turing":
        counts = np.arange(1, _HIGHEST_DISCOUNTED + 1)
        ratios = (counts + 1) / counts * (counts_of_counts[counts + 1] + 0.1) / (counts_of_counts[counts] + 0.1)
        factors[counts] = np.maximum.accumulate(ratios.clip(_LEAST_COUNT, 1))
    elif smoothing == "kneser-ney":
        if counts_of_counts[1:5].all():
            counts = np.arange(1, 4)
            amounts = (
                counts
                - (counts + 1)
                * counts_of_counts[1]
                / (counts_of_counts[1] + 2 * counts_of_counts[2])
                * counts_of_counts[2:5]
                / counts_of_counts[1:4]
            )
        if not (amounts > 0).all():
            log.warning("too few rules to estimate Kneser-Ney discounts; using 0.5, 1 and 1.5")
            amounts = np.array(_KNESER_NEY_FALLBACK)
        amounts = np.minimum(amounts, _KNESER_NEY_CEILINGS)
    return RuleDiscounts(factors, amounts, int(counts_of_counts.sum()))


@inline_helper
def count_bucket(count: float) -> int:
    """The count rounded up, allowing for a sum of fractions that is slightly over the whole number it stands for."""
    return max(1, min(int(count + 0.99999), COUNT_BUCKETS - 1))


@inline_helper
def smoothed_count(discounts: RuleDiscounts, count: float, source_rules: int, target_rules: int) -> float:
    """The numerator of both relative frequencies. The last two arguments count the distinct rules of each side."""
    amount = discounts.amounts[max(0, min(int(count + 0.00001), 3) - 1)]
    if amount > count:
        amount = max(0.0, count - _LEAST_COUNT)
    backed_off = amount * source_rules * target_rules / discounts.rule_count
    return count * discounts.factors[count_bucket(count)] - amount + backed_off


RARITY_SCORES, UNALIGNED_COUNTS = 4, 7
"""Where the extra scores start: three for the rarity of the sides and the rule, then two for unaligned words."""

_ORIENTATION_PSEUDO_COUNT = 0.5


class RuleScorer(NamedTuple):
    layout: RowLayout
    lexicon: WordTranslationTables
    discounts: RuleDiscounts


def rows_by_source(layout: RowLayout, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rearrange sorted rows of whole target sides for the sort by source, adding each target side's totals.

    Also returns the counts of counts: how many of these rules fall into each `count_bucket`.
    """
    by_source = np.empty((len(rows), layout.key_columns + 3), np.int64)
    counts_of_counts = np.zeros(COUNT_BUCKETS, np.int64)
    _fill_rows_by_source(layout, rows, by_source, counts_of_counts)
    return by_source, counts_of_counts


def scored_rules(scorer: RuleScorer, rows: np.ndarray, score_count: int, orientations: int) -> RuleBatch:
    """The rules in `rows`, which are sorted by source and hold whole source sides."""
    layout = scorer.layout
    symbols = len(rows) * max(layout.source_symbols, layout.target_symbols)
    links = len(rows) * layout.source_symbols * layout.target_symbols
    batch = empty_batch(len(rows), symbols, links, score_count, 2 * orientations, 3)
    batch = filled_part(batch, _score_rows(scorer, rows, batch))
    if score_count > RARITY_SCORES:
        _add_extra_scores(batch)
    return batch


@inline_helper
def _totals(layout: RowLayout, rows: np.ndarray) -> tuple[int, int]:
    """The sum of the counts in COUNT_UNITs, and the number of distinct rules."""
    start = total = rules = 0
    while start < len(rows):
        start, count = rule_end(layout, rows, start)
        total, rules = total + count, rules + 1
    return total, rules


@kernel
def _fill_rows_by_source(
    layout: RowLayout, rows: np.ndarray, by_source: np.ndarray, counts_of_counts: np.ndarray
) -> None:
    start = 0
    while start < len(rows):
        end = group_end(rows, start, layout.target_columns)
        total, rules = _totals(layout, rows[start:end])
        for row in range(start, end):
            for column in range(layout.side_columns):
                after_source = column - layout.source_columns
                by_source[row, column] = rows[
                    row, after_source if after_source >= 0 else layout.target_columns + column
                ]
            for column in range(layout.side_columns, rows.shape[1]):
                by_source[row, column] = rows[row, column]
            by_source[row, layout.key_columns + TARGET_COUNT] = total
            by_source[row, layout.key_columns + TARGET_RULES] = rules
        while start < end:
            start, count = rule_end(layout, rows, start)
            counts_of_counts[count_bucket(count / COUNT_UNIT)] += 1


@kernel
def _score_rows(scorer: RuleScorer, rows: np.ndarray, batch: RuleBatch) -> int:
    """Fill `batch`, and return the number of rules."""
    layout, orientation_counts = scorer.layout, np.empty(batch.reordering.shape[1], np.float32)
    start = rule = 0
    while start < len(rows):
        source_end = group_end(rows, start, layout.source_columns)
        source_total, source_rules = _totals(layout, rows[start:source_end])
        while start < source_end:
            end, count = rule_end(layout, rows, start)
            _add_probabilities(scorer, rows[start], count, source_total, source_rules, batch, rule)
            _add_sides_and_weights(scorer, rows[start:end], batch, rule)
            if batch.reordering.shape[1] > 0:
                _add_reordering(layout, rows[start:end], count, orientation_counts, batch.reordering[rule])
            start, rule = end, rule + 1
    return rule


@inline_helper
def _add_probabilities(
    scorer: RuleScorer, row: np.ndarray, units: int, source_units: int, source_rules: int, batch: RuleBatch, rule: int
) -> None:
    """Write both smoothed relative frequencies and the three counts. `units` and `source_units` are in COUNT_UNITs."""
    totals = row[scorer.layout.key_columns :]
    count, source_count, target_count = units / COUNT_UNIT, source_units / COUNT_UNIT, totals[TARGET_COUNT] / COUNT_UNIT
    discounted = smoothed_count(scorer.discounts, count, source_rules, totals[TARGET_RULES])
    batch.scores[rule, SOURCE_GIVEN_TARGET] = math.log(discounted / target_count)
    batch.scores[rule, TARGET_GIVEN_SOURCE] = math.log(discounted / source_count)
    batch.counts[rule, 0], batch.counts[rule, 1], batch.counts[rule, 2] = target_count, source_count, count


@inline_helper
def _add_reordering(layout: RowLayout, rows: np.ndarray, units: int, counts: np.ndarray, scores: np.ndarray) -> None:
    """Overwrite `scores` with the log share of each orientation among a rule's rows. `counts` is workspace."""
    orientations = len(counts) // 2
    for index in range(len(counts)):
        counts[index] = _ORIENTATION_PSEUDO_COUNT
    for row in range(len(rows)):
        to_previous, to_next = orientations_of(layout, rows, row, orientations)
        count = rows[row, layout.key_columns + COUNT] // COUNT_UNIT
        counts[to_previous] += count
        counts[orientations + to_next] += count
    total = np.float32(units // COUNT_UNIT + orientations * _ORIENTATION_PSEUDO_COUNT)
    for index in range(len(scores)):
        scores[index] = math.log(counts[index] / total)


@kernel
def _add_extra_scores(batch: RuleBatch) -> None:
    """Penalties for what makes the other scores unreliable: low counts, and unaligned words."""
    for rule in range(len(batch.labels)):
        for index in range(batch.counts.shape[1]):
            batch.scores[rule, RARITY_SCORES + index] = -2 / (1 + batch.counts[rule, index])
        for side, offsets in enumerate((batch.source_offsets, batch.target_offsets)):
            aligned = 0
            for link in range(batch.link_offsets[rule], batch.link_offsets[rule + 1]):
                aligned |= 1 << batch.links[link, side]
            batch.scores[rule, UNALIGNED_COUNTS + side] = count_ones(aligned) - (offsets[rule + 1] - offsets[rule])


@inline_helper
def _add_sides_and_weights(scorer: RuleScorer, rows: np.ndarray, batch: RuleBatch, rule: int) -> None:
    """Append the sides and the alignment of the rule that all `rows` are of, and write its lexical weights."""
    layout = scorer.layout
    source, target = batch.sources[batch.source_offsets[rule] :], batch.targets[batch.target_offsets[rule] :]
    source, target = source[: unpack_source(layout, rows, 0, source)], target[: unpack_target(layout, rows, 0, target)]
    links = batch.links[batch.link_offsets[rule] :]
    for_source, for_target = _most_frequent_alignment(layout, rows) if len(rows) > 1 else (0, 0)
    link_count = _unpack_links(layout, rows, for_source, len(target), links)
    source_weight, target_weight = lexical_weights(scorer.lexicon, source, target, links[:link_count])
    if for_target != for_source:
        link_count = _unpack_links(layout, rows, for_target, len(target), links)
        _, target_weight = lexical_weights(scorer.lexicon, source, target, links[:link_count])
    batch.scores[rule, SOURCE_WEIGHT], batch.scores[rule, TARGET_WEIGHT] = source_weight, target_weight
    batch.source_offsets[rule + 1] = batch.source_offsets[rule] + len(source)
    batch.target_offsets[rule + 1] = batch.target_offsets[rule] + len(target)
    batch.link_offsets[rule + 1] = batch.link_offsets[rule] + link_count


@helper
def _unpack_links(layout: RowLayout, rows: np.ndarray, row: int, target_length: int, links: np.ndarray) -> int:
    """Write the links of a row into `links`, and return their number."""
    count = 0
    for target in range(target_length):
        mask = link_mask(layout, rows, row, target)
        while mask:
            links[count, 0], links[count, 1] = trailing_zeros(mask), target
            count, mask = count + 1, mask & (mask - 1)
    return count


@helper
def _most_frequent_alignment(layout: RowLayout, rows: np.ndarray) -> tuple[int, int]:
    """Which of a rule's rows has its most frequent alignment: for lex(source|target), and for lex(target|source).

    The two differ only in a tie, which Moses breaks differently in each direction.
    """
    start = for_source = for_target = highest = 0
    while start < len(rows):
        end, count = start, 0
        while end < len(rows) and same_links(layout, rows, start, end):
            end, count = end + 1, count + rows[end, layout.key_columns + COUNT]
        if count > highest or (count == highest and _wins_tie(layout, rows, start, for_source, True)):
            for_source = start
        if count > highest or (count == highest and _wins_tie(layout, rows, start, for_target, False)):
            for_target = start
        start, highest = end, max(highest, count)
    return for_source, for_target


@helper
def _wins_tie(layout: RowLayout, rows: np.ndarray, row: int, other: int, for_source: bool) -> bool:
    """Whether the alignment of `row` is the greater, as Moses compares them.

    That is lexicographically, as a list that has for each symbol of one side the list of positions it is aligned to.
    """
    for position in range(layout.source_symbols if for_source else layout.target_symbols):
        ours = _aligned_positions(layout, rows, row, position, for_source)
        theirs = _aligned_positions(layout, rows, other, position, for_source)
        if ours != theirs:
            first_difference = 1 << trailing_zeros(ours ^ theirs)
            return theirs < first_difference if ours & first_difference else ours > first_difference
    return False


@helper
def _aligned_positions(layout: RowLayout, rows: np.ndarray, row: int, position: int, of_source: bool) -> int:
    """A bit for each position of the other side that a symbol is aligned to."""
    if not of_source:
        return link_mask(layout, rows, row, position)
    mask = 0
    for target in range(layout.target_symbols):
        mask |= (link_mask(layout, rows, row, target) >> position & 1) << target
    return mask


_ROUNDING = 1e-5
"""A sum of fractional counts may fall this far short of the number that it stands for."""


def pruned(batch: RuleBatch, min_count: float, max_rules_per_source: int | None) -> RuleBatch:
    """The rules that are kept, in their order. The batch must be sorted by source side, and hold whole sides.

    A rule for a single word is kept whatever its count, or every rare word would become an OOV word.
    """
    if min_count > 0:
        is_frequent = batch.counts[:, RULE_COUNT] >= min_count * (1 - _ROUNDING)
        batch = select_rules(batch, np.flatnonzero(is_frequent | (np.diff(batch.source_offsets) == 1)))
    if max_rules_per_source is not None:
        first_rules = _first_rules_of_sides(batch.source_offsets, batch.sources)
        best_first = np.lexsort((-batch.scores[:, TARGET_GIVEN_SOURCE], first_rules))
        ranks = np.arange(len(first_rules)) - first_rules
        batch = select_rules(batch, np.sort(best_first[ranks < max_rules_per_source]))
    return batch


@kernel
def _first_rules_of_sides(offsets: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """For each rule, the first rule that has the same source side."""
    first_rules = np.zeros(len(offsets) - 1, np.int64)
    for rule in range(1, len(first_rules)):
        previous, start, end = offsets[rule - 1], offsets[rule], offsets[rule + 1]
        is_same = end - start == start - previous
        for position in range(end - start):
            is_same = is_same and sources[previous + position] == sources[start + position]
        first_rules[rule] = first_rules[rule - 1] if is_same else rule
    return first_rules
