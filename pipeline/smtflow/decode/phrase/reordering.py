"""All that depends on source positions: coverage, reordering limits, distortion and future cost.

As in Moses, a future cost is a score: a weighted log probability that is added to a hypothesis's own.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.phrase.hypotheses import NO_ROOM, NONE, PhraseModel, PhraseSentence, PhraseWorkspace
from smtflow.decode.phrase.orientations import NO_BLOCK, push_block, set_hierarchical_orientations, set_orientations
from smtflow.decode.phrase.word_order import ORDER_VALUES, order_values
from smtflow.decode.settings import MAX_REORDERING_WINDOW, SearchSettings
from smtflow.grammar.rules import MONOTONE
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import count_ones, to_int64, trailing_zeros
from smtflow.kernels.jit import helper, inline_helper

_NO_LIMIT = 1 << 30
_TO_THE_END = 0
"""The column of the future cost table that is for all remaining words. Column `n` is for a run of `n` words."""


class ReorderingLimits(NamedTuple):
    distortion: int
    """The longest jump."""
    vacancies: int
    """The most uncovered words to the left of a new phrase."""
    vacancy_distance: int
    """How far past the first uncovered word a new phrase may start."""

    @classmethod
    def of(cls, settings: SearchSettings) -> "ReorderingLimits":
        limits = settings.distortion_limit, settings.max_vacancies, settings.max_vacancy_distance
        return cls(*(_NO_LIMIT if limit is None or limit < 0 else min(limit, _NO_LIMIT) for limit in limits))

    def future_cost_table(self, sentence_length: int) -> np.ndarray:
        """Room for `PhraseSentence.future_costs`. No run of skipped words is longer than a jump."""
        return np.empty((sentence_length + 1, min(self.distortion, MAX_REORDERING_WINDOW) + 1))


@helper
def estimate_future_costs(model: PhraseModel, sentence: PhraseSentence) -> None:
    """Overwrite `future_costs[start, n]` with the best sum of option estimates that covers `n` words from `start`."""
    option_lists, costs = sentence.option_lists, sentence.future_costs
    length = len(option_lists)
    costs[length, _TO_THE_END] = 0.0
    for start in range(length - 1, -1, -1):
        for run in range(costs.shape[1]):
            costs[start, run] = -np.inf
        for size in range(1, min(option_lists.shape[1], length - start) + 1):
            if option_lists[start, size - 1] != NONE:
                best = model.phrases[model.list_offsets[option_lists[start, size - 1]]].estimate
                costs[start, _TO_THE_END] = max(costs[start, _TO_THE_END], best + costs[start + size, _TO_THE_END])
                for run in range(size, min(costs.shape[1], length - start + 1)):
                    rest = costs[start + size, run - size] if run > size else 0.0
                    costs[start, run] = max(costs[start, run], best + rest)


@inline_helper
def start_coverage(group: np.record, blocks: np.ndarray) -> None:
    """Make the coverage group of the empty hypothesis."""
    group.coverage_bits = group.first_uncovered = group.start = group.end = group.best_hypothesis = 0
    group.block_start, group.block_end, group.block = 0, 0, NO_BLOCK
    group.hypothesis_count, group.next_orientations = 1, 1 << MONOTONE
    push_block(blocks, to_int64(0), group)


@helper
def collect_cubes(
    model: PhraseModel, limits: ReorderingLimits, sentence: PhraseSentence, work: PhraseWorkspace, covered: int
) -> int:
    """Overwrite `work.cubes` with all that lead to the stack of `covered` words. Returns their number, or NO_ROOM."""
    count, stack_size = 0, len(work.best_costs)
    for size in range(1, min(sentence.option_lists.shape[1], covered) + 1):
        stack = (covered - size) % len(work.group_counts)
        for index in range(stack * stack_size, stack * stack_size + work.group_counts[stack]):
            group = work.groups[index]
            for offset in range(_furthest_offset(limits, sentence, to_int64(group.first_uncovered), size) + 1):
                option_list = sentence.option_lists[group.first_uncovered + offset, size - 1]
                if option_list != NONE and _may_cover(limits, group, offset, size):
                    if count == len(work.cubes):
                        return NO_ROOM
                    cube = work.cubes[count]
                    cube.first_phrase = model.list_offsets[option_list]
                    cube.end_phrase = model.list_offsets[option_list + 1]
                    cube.best_hypothesis, cube.hypothesis_count = group.best_hypothesis, group.hypothesis_count
                    cover_span(model, sentence, cube, group, offset, size)
                    cube.group, cube.order_score = index, _order_score(model, sentence, cube, group)
                    cube.future_cost = _future_cost(model, sentence.future_costs, cube)
                    count += 1
    return count


@inline_helper
def _furthest_offset(limits: ReorderingLimits, sentence: PhraseSentence, first_uncovered: int, size: int) -> int:
    """How far past the first uncovered word a phrase of `size` words may start; negative if it fits nowhere.

    A phrase that skips words must leave the jump back to them within the distortion limit, as in Moses, and must end
    before the next wall.
    """
    window = min(min(limits.distortion, MAX_REORDERING_WINDOW), sentence.next_walls[first_uncovered] - first_uncovered)
    allowed = max(0, min(window - size, limits.vacancy_distance))
    return min(allowed, len(sentence.option_lists) - size - first_uncovered)


@inline_helper
def _may_cover(limits: ReorderingLimits, group: np.record, offset: int, size: int) -> bool:
    is_uncovered = (group.coverage_bits >> offset) & ((1 << size) - 1) == 0
    vacancies = offset - count_ones(group.coverage_bits & ((1 << offset) - 1))
    jump = abs(group.first_uncovered + offset - group.end)
    return is_uncovered & (jump <= limits.distortion) & (vacancies <= limits.vacancies)


@inline_helper
def cover_span(
    model: PhraseModel, sentence: PhraseSentence, cube: np.record, group: np.record, offset: int, size: int
) -> None:
    """Set a cube's span, coverage and orientation, for `size` words at `offset` past the first uncovered one."""
    start, sentence_length = group.first_uncovered + offset, len(sentence.option_lists)
    end, bits = start + size, group.coverage_bits | (((1 << size) - 1) << offset)
    advance = trailing_zeros(~bits)
    cube.start, cube.end = start, end
    cube.first_uncovered, cube.coverage_bits = group.first_uncovered + advance, bits >> advance
    may_continue = (end < sentence_length) & ((bits >> (offset + size)) & 1 == 0)
    may_swap = ((bits << 1 | 1) >> offset) & 1 == 0
    cube.is_complete = cube.first_uncovered == sentence_length
    # Where the last phrase starts matters only to a phrase that swaps with it.
    cube.group_key = combine(cube.coverage_bits, (cube.first_uncovered << 40) + (end << 8) + size * may_swap)
    if model.is_hierarchical:
        set_hierarchical_orientations(cube, group, may_continue, may_swap, sentence.blocks)
    else:
        set_orientations(cube, group, may_continue, may_swap)


@inline_helper
def _order_score(model: PhraseModel, sentence: PhraseSentence, cube: np.record, group: np.record) -> float:
    score = _distortion_score(model, cube.start - group.end)
    if len(model.order_weights):
        values = order_values(sentence.order_costs, group, to_int64(cube.start), to_int64(cube.end))
        for index in range(ORDER_VALUES):
            score += model.order_weights[index] * values[index]
    return score


@inline_helper
def _future_cost(model: PhraseModel, future_costs: np.ndarray, cube: np.record) -> float:
    """The future costs of the runs of uncovered words, with the distortion that can no longer be avoided.

    Counting that distortion now makes pruning fairer (Moore and Quirk, Faster Beam-Search Decoding for Phrasal
    Statistical Machine Translation, 2007).
    """
    position, bits, total = to_int64(cube.first_uncovered), cube.coverage_bits, 0.0
    while bits != 0:
        uncovered = trailing_zeros(bits)
        covered = trailing_zeros(~(bits >> uncovered))
        total += future_costs[position, uncovered]
        position, bits = position + uncovered + covered, bits >> (uncovered + covered)
        if position < len(future_costs) - 1:
            total += _distortion_score(model, covered)
    if not cube.is_complete:
        total += _distortion_score(model, cube.first_uncovered - cube.end)
    return total + future_costs[position, _TO_THE_END]


@inline_helper
def _distortion_score(model: PhraseModel, jump: int) -> float:
    return -jump * model.forward_jump_weight if jump > 0 else jump * model.backward_jump_weight
