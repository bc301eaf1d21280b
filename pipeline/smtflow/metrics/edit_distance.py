"""The number of edits behind TER: insertions, deletions, substitutions and shifts of a phrase.

Snover, Dorr, Schwartz, Micciulla and Makhoul 2006, A Study of Translation Edit Rate with Targeted Human Annotation.
Finding the fewest edits is NP-complete, so shifts are chosen greedily: each round makes the shift that lowers the
Levenshtein distance most, until none lowers it. The result depends on the search's limits and on how ties are broken.
Both are sacreBLEU's here, so the counts are the same as its own.

A sentence is an `int32` array of word ids.
"""

import math
from typing import NamedTuple

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel

_MAX_SHIFT_LENGTH = 10
_MAX_SHIFT_DISTANCE = 50
_MAX_SHIFTS_TRIED = 1000
_BEAM_WIDTH = 25
_UNREACHABLE = 1 << 30


class _Workspace(NamedTuple):
    """For one hypothesis and one reference."""

    band: np.ndarray
    """(hypothesis words + 1, 2): the first column of the Levenshtein matrix that each row computes, and its end."""
    costs: np.ndarray
    """The matrix of the hypothesis. Each row holds only its band."""
    shifted: np.ndarray
    """The hypothesis after a shift that is being tried."""
    shifted_costs: np.ndarray
    hypothesis_errors: np.ndarray
    """Whether each word is deleted or substituted."""
    reference_errors: np.ndarray
    aligned: np.ndarray
    """For each reference word, the hypothesis position that it is aligned to or inserted after."""


@kernel
def count_edits(words: np.ndarray, offsets: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The edits for each pair of sentences. The rows of `words` alternate between a hypothesis and its reference.

    `slopes` is each reference's length over its hypothesis's. The caller divides, because the compiler may reorder
    arithmetic and round the band's edges differently. The hypotheses are overwritten with their shifted forms.
    """
    edits = np.empty(len(offsets) // 2, np.int64)
    for pair in range(len(edits)):
        hypothesis = words[offsets[2 * pair] : offsets[2 * pair + 1]]
        reference = words[offsets[2 * pair + 1] : offsets[2 * pair + 2]]
        if len(hypothesis) == 0 or len(reference) == 0:
            edits[pair] = len(hypothesis) + len(reference)
            continue
        band = np.empty((len(hypothesis) + 1, 2), np.int64)
        shape = len(band), _fill_band(band, len(reference), slopes[pair])
        work = _Workspace(
            band,
            np.empty(shape, np.int64),
            np.empty(len(hypothesis), np.int32),
            np.empty(shape, np.int64),
            np.empty(len(hypothesis), np.int64),
            np.empty(len(reference), np.int64),
            np.empty(len(reference), np.int64),
        )
        edits[pair] = _greedy_edits(hypothesis, reference, work)
    return edits


@helper
def _fill_band(band: np.ndarray, reference_length: int, slope: float) -> int:
    """Choose the columns around the matrix's diagonal, and return the most that a row has."""
    # A steep diagonal needs a wider band, or consecutive rows would not overlap.
    half_width = math.ceil(slope / 2 + _BEAM_WIDTH) if slope / 2 > _BEAM_WIDTH else _BEAM_WIDTH
    for row in range(1, len(band)):
        diagonal = math.floor(row * slope)
        band[row, 0], band[row, 1] = max(0, diagonal - half_width), min(reference_length + 1, diagonal + half_width)
    band[0, 0], band[0, 1] = 0, band[1, 1]
    return max(band[0, 1], 2 * half_width)


@helper
def _greedy_edits(hypothesis: np.ndarray, reference: np.ndarray, work: _Workspace) -> int:
    for column in range(work.band[0, 1]):
        work.costs[0, column] = column
    shifts, tries_left = 0, _MAX_SHIFTS_TRIED
    while True:
        distance = _levenshtein(hypothesis, reference, work.band, work.costs, 0)
        _trace_alignment(hypothesis, reference, work)
        gain, start, length, target, tries_left = _best_shift(hypothesis, reference, work, distance, tries_left)
        if gain <= 0 or tries_left <= 0:
            return shifts + distance
        _shift(hypothesis, start, length, target, work.shifted)
        for position in range(len(hypothesis)):
            hypothesis[position] = work.shifted[position]
        shifts += 1


@inline_helper
def _cost(band: np.ndarray, costs: np.ndarray, row: int, column: int) -> int:
    return costs[row, column - band[row, 0]] if band[row, 0] <= column < band[row, 1] else _UNREACHABLE


@helper
def _levenshtein(hypothesis: np.ndarray, reference: np.ndarray, band: np.ndarray, costs: np.ndarray, known: int) -> int:
    """Fill the rows of `costs` after row `known`, and return the distance."""
    for row in range(known + 1, len(band)):
        cost = _UNREACHABLE
        for column in range(band[row, 0], band[row, 1]):
            cost = min(cost, _cost(band, costs, row - 1, column)) + 1
            if column > 0:
                differs = hypothesis[row - 1] != reference[column - 1]
                cost = min(cost, _cost(band, costs, row - 1, column - 1) + differs)
            costs[row, column - band[row, 0]] = cost
    return _cost(band, costs, len(hypothesis), len(reference))


@helper
def _trace_alignment(hypothesis: np.ndarray, reference: np.ndarray, work: _Workspace) -> None:
    """Fill the workspace's errors and alignment from its costs. Ties go to a substitution, then to a deletion."""
    row, column = len(hypothesis), len(reference)
    while row > 0 or column > 0:
        cost = _cost(work.band, work.costs, row, column)
        differs = row > 0 and column > 0 and hypothesis[row - 1] != reference[column - 1]
        if row > 0 and column > 0 and cost == _cost(work.band, work.costs, row - 1, column - 1) + differs:
            row, column = row - 1, column - 1
            work.hypothesis_errors[row] = work.reference_errors[column] = differs
            work.aligned[column] = row
        elif row > 0 and cost == _cost(work.band, work.costs, row - 1, column) + 1:
            row -= 1
            work.hypothesis_errors[row] = 1
        else:
            column -= 1
            work.reference_errors[column], work.aligned[column] = 1, row - 1


@helper
def _best_shift(
    hypothesis: np.ndarray, reference: np.ndarray, work: _Workspace, distance: int, tries_left: int
) -> tuple[int, int, int, int, int]:
    """The gain, start, length and target of the best shift, and the tries that are left.

    A phrase is shifted only towards a place where the reference has it, and only if there are errors at both places.
    Of equal gains the longest phrase wins, then the earliest, then the earliest target.
    """
    best = (0, 0, 0, 0)
    for start in range(len(hypothesis)):
        for match in range(max(0, start - _MAX_SHIFT_DISTANCE), min(len(reference), start + _MAX_SHIFT_DISTANCE + 1)):
            errors_here = errors_there = 0
            for length in range(1, min(_MAX_SHIFT_LENGTH, len(hypothesis) - start, len(reference) - match) + 1):
                if hypothesis[start + length - 1] != reference[match + length - 1]:
                    break
                errors_here += work.hypothesis_errors[start + length - 1]
                errors_there += work.reference_errors[match + length - 1]
                if errors_here == 0 or errors_there == 0 or start <= work.aligned[match] < start + length:
                    continue
                previous_target = -1
                for preceding in range(match - 1, match + length):
                    target = work.aligned[preceding] + 1 if preceding >= 0 else 0
                    if target != previous_target:
                        gain = distance - _distance_after_shift(hypothesis, reference, work, start, length, target)
                        if (gain, length, -start, -target) > best:
                            best = (gain, length, -start, -target)
                        previous_target, tries_left = target, tries_left - 1
                if tries_left <= 0:
                    return 0, 0, 0, 0, 0
    return best[0], -best[2], best[1], -best[3], tries_left


@helper
def _distance_after_shift(
    hypothesis: np.ndarray, reference: np.ndarray, work: _Workspace, start: int, length: int, target: int
) -> int:
    _shift(hypothesis, start, length, target, work.shifted)
    unchanged = min(start, target)
    for column in range(work.costs.shape[1]):
        work.shifted_costs[unchanged, column] = work.costs[unchanged, column]
    return _levenshtein(work.shifted, reference, work.band, work.shifted_costs, unchanged)


@helper
def _shift(words: np.ndarray, start: int, length: int, target: int, shifted: np.ndarray) -> None:
    """Fill `shifted` with `words`, but with the phrase at `start` moved in front of the word at `target`.

    A target inside the phrase or just after it is taken as the phrase's new start.
    """
    new_start = target - length if target > start + length else min(target, len(words) - length)
    for position in range(len(words)):
        if new_start <= position < new_start + length:
            shifted[position] = words[start + position - new_start]
        else:
            among_others = position if position < new_start else position - length
            shifted[position] = words[among_others if among_others < start else among_others + length]
