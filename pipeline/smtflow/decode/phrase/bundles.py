"""Which spans may be translated next, and what the rest of the sentence is then expected to cost.

`spans[start, length - 1]` is the source phrase of each span, or NONE. `future[start, length]` is the best estimate for
that run of words, and `future[start, 0]` the one for all words from `start` on.
"""

import numpy as np

from smtflow.decode.phrase.records import NONE, Limits, Model, Workspace
from smtflow.decode.settings import MAX_REORDERING_WINDOW
from smtflow.grammar.rules import DISCONTINUOUS, MONOTONE, SWAP
from smtflow.kernels.hashing import combine
from smtflow.kernels.intrinsics import count_ones, trailing_zeros
from smtflow.kernels.jit import helper, inline_helper

FULL = -1


@helper
def estimate_future(model: Model, spans: np.ndarray, future: np.ndarray) -> None:
    length = len(spans)
    future[length, 0] = 0.0
    for start in range(length - 1, -1, -1):
        for run in range(future.shape[1]):
            future[start, run] = -np.inf
        for size in range(1, min(spans.shape[1], length - start) + 1):
            if spans[start, size - 1] != NONE:
                best = model.phrases[model.phrase_offsets[spans[start, size - 1]]].estimate
                future[start, 0] = max(future[start, 0], best + future[start + size, 0])
                for run in range(size, min(future.shape[1], length - start + 1)):
                    rest = future[start + size, run - size] if run > size else 0.0
                    future[start, run] = max(future[start, run], best + rest)


@inline_helper
def orientation_of(previous_start: int, previous_end: int, start: int, end: int) -> int:
    return MONOTONE if start == previous_end else SWAP if end == previous_start else DISCONTINUOUS


@helper
def collect_bundles(
    model: Model, limits: Limits, spans: np.ndarray, future: np.ndarray, work: Workspace, covered: int
) -> int:
    """All bundles that lead to the stack for `covered` words. Returns their number, or FULL."""
    count = 0
    for size in range(1, min(spans.shape[1], covered) + 1):
        stack = (covered - size) % len(work.groups)
        for index in range(work.group_counts[stack]):
            group = work.groups[stack, index]
            for offset in range(min(_last_offset(limits, size), len(spans) - size - group.gap) + 1):
                source = spans[group.gap + offset, size - 1]
                if source != NONE and _may_cover(limits, group, offset, size):
                    if count == len(work.bundles):
                        return FULL
                    bundle = work.bundles[count]
                    bundle.first_phrase = model.phrase_offsets[source]
                    bundle.end_phrase = model.phrase_offsets[source + 1]
                    _place(bundle, group, offset, size, len(spans))
                    _score_place(model, future, bundle, group)
                    count += 1
    return count


@inline_helper
def _last_offset(limits: Limits, size: int) -> int:
    """How far past the first gap a phrase may start: as in Moses, the jump back must stay within the limit."""
    return max(0, min(min(limits.distortion, MAX_REORDERING_WINDOW) - size, limits.vacancy_distance))


@inline_helper
def _may_cover(limits: Limits, group: np.record, offset: int, size: int) -> bool:
    is_free = (group.window >> offset) & ((1 << size) - 1) == 0
    vacancies = offset - count_ones(group.window & ((1 << offset) - 1))
    return is_free & (abs(group.gap + offset - group.end) <= limits.distortion) & (vacancies <= limits.vacancies)


@inline_helper
def _place(bundle: np.record, group: np.record, offset: int, size: int, length: int) -> None:
    start, end = group.gap + offset, group.gap + offset + size
    window = group.window | (((1 << size) - 1) << offset)
    filled = trailing_zeros(~window)
    bundle.start, bundle.end, bundle.leader, bundle.height = start, end, group.leader, group.height
    bundle.gap, bundle.window = group.gap + filled, window >> filled
    bundle.orientation = orientation_of(group.start + 0, group.end + 0, start, end)
    bundle.may_continue = (end < length) & ((window >> (offset + size)) & 1 == 0)
    bundle.may_swap = ((window << 1 | 1) >> offset) & 1 == 0
    bundle.is_complete = bundle.gap == length
    # Where the last phrase starts matters only to a phrase that swaps with it.
    bundle.key = combine(bundle.window, (bundle.gap << 40) + (end << 8) + size * bundle.may_swap)


@inline_helper
def _score_place(model: Model, future: np.ndarray, bundle: np.record, group: np.record) -> None:
    bundle.jump_score = _jump_score(model, bundle.start - group.end)
    position, window, outlook = bundle.gap + 0, bundle.window, 0.0
    while window != 0:
        vacant = trailing_zeros(window)
        taken = trailing_zeros(~(window >> vacant))
        outlook += future[position, vacant]
        position, window = position + vacant + taken, window >> (vacant + taken)
        if position < len(future) - 1:
            outlook += _jump_score(model, taken)
    if not bundle.is_complete:
        # Jumps that can't be avoided any more are counted now (Moore and Quirk 2007), which prunes more fairly.
        outlook += _jump_score(model, bundle.gap - bundle.end)
    bundle.outlook = outlook + future[position, 0]


@inline_helper
def _jump_score(model: Model, distance: int) -> float:
    return -distance * model.forward_jump_weight if distance > 0 else distance * model.backward_jump_weight
