"""The two passes over sorted rows that give rules their scores.

The pass by target notes each target side's totals on its rows. The pass by source then has all that it needs for
p(source|target), lex(source|target), p(target|source) and lex(target|source), and yields rules in the store's order.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.grammar.batch import RuleBatch, empty_batch, first_rules_of
from smtflow.grammar.extraction.records import (
    COUNT,
    COUNT_UNIT,
    TARGET_COUNT,
    TARGET_RULES,
    Layout,
    link_mask,
    orientations_of,
    rule_end,
    same_links,
    unpack_source,
    unpack_target,
)
from smtflow.grammar.extraction.smoothing import COUNT_CLASSES, Discounts, count_class, smoothed
from smtflow.grammar.lexical import Lexicon, lexical_weights
from smtflow.grammar.rules import ORIENTATIONS, SOURCE_GIVEN_TARGET, SOURCE_WEIGHT, TARGET_GIVEN_SOURCE, TARGET_WEIGHT
from smtflow.kernels.intrinsics import count_ones, trailing_zeros
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.kernels.radix_sort import group_end

RARITIES, UNLINKED_WORDS = 4, 7

_ORIENTATION_PRIOR = 0.5


class Scorer(NamedTuple):
    layout: Layout
    lexicon: Lexicon
    discounts: Discounts


def with_target_totals(layout: Layout, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows by source from sorted rows by target, and the number of rules in each class of count."""
    turned = np.empty((len(rows), layout.key_columns + 3), np.int64)
    tally = np.zeros(COUNT_CLASSES, np.int64)
    _turn_rows(layout, rows, turned, tally)
    return turned, tally


def scored_rules(scorer: Scorer, rows: np.ndarray, score_count: int, oriented: bool) -> RuleBatch:
    """The rules in sorted rows by source."""
    layout = scorer.layout
    symbols = len(rows) * max(layout.source_symbols, layout.target_symbols)
    links = len(rows) * layout.source_symbols * layout.target_symbols
    batch = empty_batch(len(rows), symbols, links, score_count, 2 * ORIENTATIONS * oriented, 3)
    batch = first_rules_of(batch, _score_rows(scorer, rows, batch))
    if score_count > RARITIES:
        _add_extra_scores(batch)
    return batch


@inline_helper
def _totals(layout: Layout, rows: np.ndarray) -> tuple[int, int]:
    """The sum of the counts, and the number of rules."""
    start = total = rules = 0
    while start < len(rows):
        start, count = rule_end(layout, rows, start)
        total, rules = total + count, rules + 1
    return total, rules


@kernel
def _turn_rows(layout: Layout, rows: np.ndarray, turned: np.ndarray, tally: np.ndarray) -> None:
    start = 0
    while start < len(rows):
        end = group_end(rows, start, layout.target_columns)
        total, rules = _totals(layout, rows[start:end])
        for row in range(start, end):
            for column in range(layout.side_columns):
                after_source = column - layout.source_columns
                turned[row, column] = rows[row, after_source if after_source >= 0 else layout.target_columns + column]
            for column in range(layout.side_columns, rows.shape[1]):
                turned[row, column] = rows[row, column]
            turned[row, layout.key_columns + TARGET_COUNT] = total
            turned[row, layout.key_columns + TARGET_RULES] = rules
        while start < end:
            start, count = rule_end(layout, rows, start)
            tally[count_class(count / COUNT_UNIT)] += 1


@kernel
def _score_rows(scorer: Scorer, rows: np.ndarray, batch: RuleBatch) -> int:
    layout = scorer.layout
    start = rule = 0
    while start < len(rows):
        source_end = group_end(rows, start, layout.source_columns)
        source_total, source_rules = _totals(layout, rows[start:source_end])
        while start < source_end:
            end, count = rule_end(layout, rows, start)
            _add_probabilities(scorer, rows[start], count, source_total, source_rules, batch, rule)
            _add_sides_and_weights(scorer, rows[start:end], batch, rule)
            if batch.reordering.shape[1] > 0:
                _add_reordering(layout, rows[start:end], count, batch.reordering[rule])
            start, rule = end, rule + 1
    return rule


@inline_helper
def _add_probabilities(
    scorer: Scorer, row: np.ndarray, units: int, source_units: int, source_rules: int, batch: RuleBatch, rule: int
) -> None:
    totals = row[scorer.layout.key_columns :]
    count, source_count, target_count = units / COUNT_UNIT, source_units / COUNT_UNIT, totals[TARGET_COUNT] / COUNT_UNIT
    discounted = smoothed(scorer.discounts, count, source_rules, totals[TARGET_RULES])
    batch.scores[rule, SOURCE_GIVEN_TARGET] = math.log(discounted / target_count)
    batch.scores[rule, TARGET_GIVEN_SOURCE] = math.log(discounted / source_count)
    batch.counts[rule, 0], batch.counts[rule, 1], batch.counts[rule, 2] = target_count, source_count, count


@inline_helper
def _add_reordering(layout: Layout, rows: np.ndarray, units: int, scores: np.ndarray) -> None:
    """The smoothed share of each orientation towards the previous phrase, and then towards the next."""
    for index in range(len(scores)):
        scores[index] = _ORIENTATION_PRIOR
    for row in range(len(rows)):
        to_previous, to_next = orientations_of(layout, rows, row)
        count = rows[row, layout.key_columns + COUNT] // COUNT_UNIT
        scores[to_previous] += count
        scores[ORIENTATIONS + to_next] += count
    total = np.float32(units // COUNT_UNIT + ORIENTATIONS * _ORIENTATION_PRIOR)
    for index in range(len(scores)):
        scores[index] = math.log(scores[index] / total)


@kernel
def _add_extra_scores(batch: RuleBatch) -> None:
    """Penalties for what makes the other scores unreliable: little evidence, and words without links."""
    for rule in range(len(batch.labels)):
        for index in range(batch.counts.shape[1]):
            batch.scores[rule, RARITIES + index] = -2 / (1 + batch.counts[rule, index])
        for side, offsets in enumerate((batch.source_offsets, batch.target_offsets)):
            linked = 0
            for link in range(batch.link_offsets[rule], batch.link_offsets[rule + 1]):
                linked |= 1 << batch.links[link, side]
            batch.scores[rule, UNLINKED_WORDS + side] = count_ones(linked) - (offsets[rule + 1] - offsets[rule])


@inline_helper
def _add_sides_and_weights(scorer: Scorer, rows: np.ndarray, batch: RuleBatch, rule: int) -> None:
    layout = scorer.layout
    source, target = batch.sources[batch.source_offsets[rule] :], batch.targets[batch.target_offsets[rule] :]
    source, target = source[: unpack_source(layout, rows, 0, source)], target[: unpack_target(layout, rows, 0, target)]
    links = batch.links[batch.link_offsets[rule] :]
    for_source, for_target = _commonest_links(layout, rows) if len(rows) > 1 else (0, 0)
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
def _unpack_links(layout: Layout, rows: np.ndarray, row: int, target_length: int, links: np.ndarray) -> int:
    count = 0
    for target in range(target_length):
        mask = link_mask(layout, rows, row, target)
        while mask:
            links[count, 0], links[count, 1] = trailing_zeros(mask), target
            count, mask = count + 1, mask & (mask - 1)
    return count


@helper
def _commonest_links(layout: Layout, rows: np.ndarray) -> tuple[int, int]:
    """A row with the links that a rule was seen with most often. Moses breaks ties differently for each side."""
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
def _wins_tie(layout: Layout, rows: np.ndarray, row: int, other: int, for_source: bool) -> bool:
    """Whether a row's links come later, as a list that has for each symbol of one side a list of its partners."""
    for position in range(layout.source_symbols if for_source else layout.target_symbols):
        ours = _partners(layout, rows, row, position, for_source)
        theirs = _partners(layout, rows, other, position, for_source)
        if ours != theirs:
            first_difference = 1 << trailing_zeros(ours ^ theirs)
            return theirs < first_difference if ours & first_difference else ours > first_difference
    return False


@helper
def _partners(layout: Layout, rows: np.ndarray, row: int, position: int, of_source: bool) -> int:
    if not of_source:
        return link_mask(layout, rows, row, position)
    mask = 0
    for target in range(layout.target_symbols):
        mask |= (link_mask(layout, rows, row, target) >> position & 1) << target
    return mask
