"""Lexicalized reordering: the orientation of a phrase to what was translated before it, and after it.

A word-based model looks at the neighbouring phrases alone. A hierarchical one (Galley and Manning, A Simple and
Effective Hierarchical Phrase Reordering Model, 2008) looks back at the largest *block* of adjacent phrases, which a
shift-reduce parser keeps on top of its stack. Looking forward it counts a jump as monotone or a swap if the words
between are still uncovered. Both follow Moses.
"""

from typing import NamedTuple

import numpy as np

from smtflow.decode.features import Feature
from smtflow.grammar.rules import DISCONTINUOUS_LEFT, DISCONTINUOUS_RIGHT, MONOTONE, ORIENTATIONS, SWAP
from smtflow.kernels.hashing import combine, pair_key
from smtflow.kernels.intrinsics import to_int64
from smtflow.kernels.jit import inline_helper

BLOCK = np.dtype([("key", np.int64), ("start", np.int32), ("end", np.int32), ("below", np.int32)], align=True)
"""An entry of the parser's stack. `key` is a hash of it and all below it. Hypotheses share the lower parts."""
NO_BLOCK = -1

_DISCONTINUOUS_BITS = 1 << DISCONTINUOUS_LEFT | 1 << DISCONTINUOUS_RIGHT


class ReorderingType(NamedTuple):
    is_hierarchical: bool
    columns: np.ndarray
    """int64 (2 × ORIENTATIONS): the feature's value for each backward and each forward orientation."""

    @classmethod
    def of(cls, feature: Feature | None) -> "ReorderingType":
        count = ORIENTATIONS if feature is None else feature.size // 2
        backward = np.minimum(np.arange(ORIENTATIONS), count - 1)
        is_hierarchical = feature is not None and "hier" in feature.arguments["type"].split("-")
        return cls(is_hierarchical, np.concatenate([backward, count + backward]))


@inline_helper
def _orientation(previous_start: int, previous_end: int, start: int, end: int) -> int:
    discontinuous = DISCONTINUOUS_RIGHT if start > previous_start else DISCONTINUOUS_LEFT
    return MONOTONE if start == previous_end else SWAP if end == previous_start else discontinuous


@inline_helper
def set_orientations(cube: np.record, previous: np.record, may_continue: bool, may_swap: bool) -> None:
    """For a word-based model. The last arguments tell whether the words after and before the span are uncovered."""
    orientation = _orientation(
        to_int64(previous.start), to_int64(previous.end), to_int64(cube.start), to_int64(cube.end)
    )
    cube.backward_orientation = cube.forward_orientation = orientation
    cube.next_orientations = _DISCONTINUOUS_BITS | may_continue << MONOTONE | may_swap << SWAP


@inline_helper
def set_hierarchical_orientations(
    cube: np.record, previous: np.record, may_continue: bool, may_swap: bool, blocks: np.ndarray
) -> None:
    """Also shifts the span and reduces. The new top is left in the cube, and added to its `group_key`."""
    start, end, below = to_int64(cube.start), to_int64(cube.end), to_int64(previous.block)
    cube.backward_orientation = _orientation(to_int64(blocks[below].start), to_int64(blocks[below].end), start, end)
    if start >= previous.end:
        cube.forward_orientation = MONOTONE if previous.next_orientations & 1 << MONOTONE else DISCONTINUOUS_RIGHT
    else:
        cube.forward_orientation = SWAP if previous.next_orientations & 1 << SWAP else DISCONTINUOUS_LEFT
    to_the_left = (cube.first_uncovered < start) << (SWAP if may_swap else DISCONTINUOUS_LEFT)
    cube.next_orientations = to_the_left | 1 << (MONOTONE if may_continue else DISCONTINUOUS_RIGHT)
    while below != NO_BLOCK and (blocks[below].end == start or blocks[below].start == end):
        start, end = min(start, blocks[below].start), max(end, blocks[below].end)
        below = to_int64(blocks[below].below)
    cube.block_start, cube.block_end, cube.block = start, end, below
    cube.group_key = combine(cube.group_key, _stack_key(blocks, cube))


@inline_helper
def _stack_key(blocks: np.ndarray, cube: np.record) -> int:
    return combine(0 if cube.block == NO_BLOCK else blocks[cube.block].key, pair_key(cube.block_start, cube.block_end))


@inline_helper
def push_block(blocks: np.ndarray, index: int, group: np.record) -> None:
    """Move the top block of a cube, which is to become a coverage group, to the unused `blocks[index]`."""
    block = blocks[index]
    block.key, block.start, block.end, block.below = (
        _stack_key(blocks, group),
        group.block_start,
        group.block_end,
        group.block,
    )
    group.block = index


@inline_helper
def best_forward_score(cube: np.record, phrase: np.record) -> float:
    """The most that the phrase's forward reordering scores can add. As in Moses, a sentence's last phrase gets none."""
    best = np.float32(-np.inf)
    for orientation in range(ORIENTATIONS):
        best = max(best, phrase.forward[orientation] if cube.next_orientations & 1 << orientation else best)
    return 0.0 if cube.is_complete else np.float64(best)
