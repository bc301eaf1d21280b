"""Finding the phrase pairs that are consistent with a word alignment, and their orientations.

A source span and a target span are consistent if some link joins them, and no link joins a word inside one of them to a
word outside the other. A pair's word-based orientations, for lexicalized reordering, come from the links at its
corners, and its hierarchical ones from the consistent pairs of any length that adjoin it in the target.

The work is done on a chunk of sentences at once, and all positions count from the start of the chunk.

Och and Ney, "The Alignment Template Approach to Statistical Machine Translation", 2004. Koehn et al., "Edinburgh System
Description for the 2005 IWSLT Speech Translation Evaluation", 2005. Galley and Manning, "A Simple and Effective
Hierarchical Phrase Reordering Model", 2008.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.grammar.rules import (
    DISCONTINUOUS,
    DISCONTINUOUS_LEFT,
    DISCONTINUOUS_RIGHT,
    MONOTONE,
    MSD_ORIENTATIONS,
    ORIENTATIONS,
    SWAP,
)
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext

SOURCE_START, SOURCE_END, TARGET_START, TARGET_END, ORIENTATION = range(5)
"""The columns of a phrase pair. Ends are exclusive. ORIENTATION is `to_previous * orientations + to_next`."""
NOWHERE = 1 << 40
"""A position past the end of any chunk."""

_USUAL_PAIRS_PER_WORD = 8
_SOURCE_STARTS, _SOURCE_ENDS = 1, 2
"""Marks for the two corners at the end of a consistent pair's target side."""


class AlignedChunk(NamedTuple):
    """Consecutive sentence pairs, with their links indexed from both sides."""

    source: np.ndarray
    source_offsets: np.ndarray
    target: np.ndarray
    target_offsets: np.ndarray
    link_offsets: np.ndarray
    """(source words + 1): where the links of each source word start in `link_targets`."""
    link_targets: np.ndarray
    link_counts: np.ndarray
    """For each target word, its number of links."""
    first_sources: np.ndarray
    """For each target word, the first source position that it is aligned to, or NOWHERE if it is unaligned."""
    last_sources: np.ndarray
    """Likewise the last position, or -1."""
    source_masks: np.ndarray
    """For each target word, a bit for each source position that it is aligned to, counted from the first of them.
    Positions more than 62 further on share the top bit, since no phrase is that long."""


def chunk_of(bitext: Bitext, links: Links, first: int, end: int) -> AlignedChunk:
    """The sentence pairs `first:end`."""
    sides = []
    for ids, offsets in (bitext.source.sentences, bitext.target.sentences):
        sides += [ids[offsets[first] : offsets[end]], offsets[first : end + 1] - offsets[first]]
    source, source_offsets, target, target_offsets = sides
    chunk = AlignedChunk(
        source,
        source_offsets,
        target,
        target_offsets,
        link_offsets=np.zeros(len(source) + 1, np.int64),
        link_targets=np.empty(links.offsets[end] - links.offsets[first], np.int64),
        link_counts=np.zeros(len(target), np.int64),
        first_sources=np.full(len(target), NOWHERE),
        last_sources=np.full(len(target), -1),
        source_masks=np.zeros(len(target), np.int64),
    )
    _index_links(links, first, chunk)
    np.cumsum(chunk.link_offsets, out=chunk.link_offsets)
    return chunk


def phrase_pairs(chunk: AlignedChunk, max_length: int, orientations: int) -> np.ndarray:
    """int64 (pairs + 1, 5): the consistent pairs by the start of their target side, and a sentinel row of NOWHERE."""
    pairs = np.empty((_USUAL_PAIRS_PER_WORD * len(chunk.target) + 1, 5), np.int64)
    while (count := _find_pairs(chunk, max_length, orientations > 0, pairs)) >= len(pairs):
        pairs = np.empty((count + 1, 5), np.int64)
    if orientations == ORIENTATIONS:
        _orient_hierarchically(chunk, pairs[:count])
    pairs[count] = NOWHERE
    return pairs[: count + 1]


@kernel
def _index_links(links: Links, first: int, chunk: AlignedChunk) -> None:
    """Fill the chunk's arrays of links. `link_offsets` gets each word's count, which the caller then sums up."""
    for sentence in range(len(chunk.source_offsets) - 1):
        for link in range(links.offsets[first + sentence], links.offsets[first + sentence + 1]):
            source = chunk.source_offsets[sentence] + links.source[link]
            target = chunk.target_offsets[sentence] + links.target[link]
            chunk.link_offsets[source + 1] += 1
            chunk.link_targets[link - links.offsets[first]] = target
            chunk.first_sources[target] = min(chunk.first_sources[target], source)
            chunk.last_sources[target] = source
            chunk.link_counts[target] += 1
            chunk.source_masks[target] |= 1 << min(source - chunk.first_sources[target], 62)


@kernel
def _find_pairs(chunk: AlignedChunk, max_length: int, has_reordering: bool, pairs: np.ndarray) -> int:
    """Write as many pairs as fit into `pairs`, and return how many there are in all."""
    count = 0
    for sentence in range(len(chunk.source_offsets) - 1):
        sentence_end = chunk.target_offsets[sentence + 1]
        for target_start in range(chunk.target_offsets[sentence], sentence_end):
            first, last, link_count = NOWHERE, -1, 0
            for target_last in range(target_start, min(target_start + max_length, sentence_end)):
                first, last = min(first, chunk.first_sources[target_last]), max(last, chunk.last_sources[target_last])
                if last - first >= max_length:
                    break
                link_count += chunk.link_counts[target_last]
                if _is_consistent(chunk, first, last, link_count):
                    tight = first, last + 1, target_start, target_last + 1
                    count = _add_with_unaligned_edges(chunk, sentence, tight, max_length, has_reordering, pairs, count)
    return count


@inline_helper
def _is_consistent(chunk: AlignedChunk, first: int, last: int, link_count: int) -> bool:
    """Whether a target span's links, which reach from the source word `first` to `last`, are all that those have."""
    return last >= 0 and chunk.link_offsets[last + 1] - chunk.link_offsets[first] == link_count


@inline_helper
def _add_with_unaligned_edges(
    chunk: AlignedChunk,
    sentence: int,
    tight: tuple[int, int, int, int],
    max_length: int,
    has_reordering: bool,
    pairs: np.ndarray,
    count: int,
) -> int:
    """Add the `tight` pair, and each extension of its source side over unaligned words. Returns the new count."""
    tight_start, tight_end, target_start, target_end = tight
    for start in range(tight_start, max(chunk.source_offsets[sentence], tight_end - max_length) - 1, -1):
        if chunk.link_offsets[start] != chunk.link_offsets[tight_start]:
            break
        for end in range(tight_end, min(chunk.source_offsets[sentence + 1], start + max_length) + 1):
            if chunk.link_offsets[end] != chunk.link_offsets[tight_end]:
                break
            if count < len(pairs):
                pairs[count, SOURCE_START], pairs[count, SOURCE_END] = start, end
                pairs[count, TARGET_START], pairs[count, TARGET_END] = target_start, target_end
                pairs[count, ORIENTATION] = 0
                if has_reordering:
                    to_previous = _orientation(chunk, sentence, start - 1, end, target_start - 1)
                    to_next = _orientation(chunk, sentence, end, start - 1, target_end)
                    pairs[count, ORIENTATION] = to_previous * MSD_ORIENTATIONS + to_next
            count += 1
    return count


@helper
def _orientation(chunk: AlignedChunk, sentence: int, monotone_neighbour: int, swap_neighbour: int, target: int) -> int:
    """The orientation of a phrase towards the adjacent target word `target`.

    It is monotone or swap if that word is aligned to just the corresponding one of the two source words beside the
    phrase.
    """
    first, end = chunk.source_offsets[sentence], chunk.source_offsets[sentence + 1]
    if not chunk.target_offsets[sentence] <= target < chunk.target_offsets[sentence + 1]:
        return DISCONTINUOUS if first <= monotone_neighbour < end else MONOTONE  # the sentences' ends count as aligned
    is_monotone = first <= monotone_neighbour < end and _are_aligned(chunk, monotone_neighbour, target)
    is_swap = first <= swap_neighbour < end and _are_aligned(chunk, swap_neighbour, target)
    return DISCONTINUOUS if is_monotone == is_swap else MONOTONE if is_monotone else SWAP


@inline_helper
def _are_aligned(chunk: AlignedChunk, source: int, target: int) -> bool:
    aligned = False
    for link in range(chunk.link_offsets[source], chunk.link_offsets[source + 1]):
        aligned |= chunk.link_targets[link] == target
    return aligned


@kernel
def _orient_hierarchically(chunk: AlignedChunk, pairs: np.ndarray) -> None:
    """Replace the word-based orientations of `pairs` by hierarchical ones."""
    pair = 0
    for sentence in range(len(chunk.source_offsets) - 1):
        source, target = chunk.source_offsets[sentence], chunk.target_offsets[sentence]
        target_end = chunk.target_offsets[sentence + 1]
        corners = np.zeros((target_end - target + 2, chunk.source_offsets[sentence + 1] - source + 1), np.uint8)
        _mark_corners(chunk, sentence, corners)
        while pair < len(pairs) and pairs[pair, TARGET_START] < target_end:
            start, end = pairs[pair, SOURCE_START] - source, pairs[pair, SOURCE_END] - source
            to_previous, to_next = divmod(pairs[pair, ORIENTATION], MSD_ORIENTATIONS)
            # Looking ahead, Moses takes only the pairs that end with the next target word. So do we, for equal tables.
            before, after = corners[pairs[pair, TARGET_START] - target], corners[pairs[pair, TARGET_END] + 1 - target]
            to_previous = _orientation_to_blocks(to_previous, before, start, end, True)
            to_next = _orientation_to_blocks(to_next, after, start, end, False)
            pairs[pair, ORIENTATION], pair = to_previous * ORIENTATIONS + to_next, pair + 1


@helper
def _mark_corners(chunk: AlignedChunk, sentence: int, corners: np.ndarray) -> None:
    """Mark the corners of all of a sentence's consistent pairs in `corners` (target positions, source positions)."""
    source, source_end = chunk.source_offsets[sentence], chunk.source_offsets[sentence + 1]
    target, target_end = chunk.target_offsets[sentence], chunk.target_offsets[sentence + 1]
    for target_start in range(target, target_end):
        first, last, link_count = NOWHERE, -1, 0
        for target_last in range(target_start, target_end):
            first, last = min(first, chunk.first_sources[target_last]), max(last, chunk.last_sources[target_last])
            link_count += chunk.link_counts[target_last]
            if _is_consistent(chunk, first, last, link_count):
                start, end = first, last + 1
                while start >= source and chunk.link_offsets[start] == chunk.link_offsets[first]:
                    corners[target_last + 1 - target, start - source] |= _SOURCE_STARTS
                    start -= 1
                while end <= source_end and chunk.link_offsets[end] == chunk.link_offsets[last + 1]:
                    corners[target_last + 1 - target, end - source] |= _SOURCE_ENDS
                    end += 1


@helper
def _orientation_to_blocks(word_based: int, corners: np.ndarray, start: int, end: int, is_previous: bool) -> int:
    """The orientation of a source span to the pairs before or after it, which have these `corners`."""
    left, right = _SOURCE_ENDS, _SOURCE_STARTS
    on_left, on_right = corners[start] & left != 0, corners[end] & right != 0
    if word_based == MONOTONE or (on_left if is_previous else on_right):
        return MONOTONE
    if word_based == SWAP or (on_right if is_previous else on_left):
        return SWAP
    further_left = further_right = False
    for position in range(len(corners)):
        further_left |= position < start and corners[position] & left != 0
        further_right |= end < position < len(corners) - 2 and corners[position] & right != 0
    is_left = further_right and not further_left if is_previous else further_left and not further_right
    return DISCONTINUOUS_LEFT if is_left else DISCONTINUOUS_RIGHT
