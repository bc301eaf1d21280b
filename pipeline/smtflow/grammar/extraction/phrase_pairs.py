"""Finding the phrase pairs that are consistent with a word alignment, and their orientations.

A source span and a target span are consistent if some link joins them, and no link joins a word inside one of them to a
word outside the other. A pair's word-based orientations, for lexicalized reordering, come from the links at its
corners. The work is done on a chunk of sentences at once, and all positions count from the start of the chunk.

Och and Ney, "The Alignment Template Approach to Statistical Machine Translation", 2004. Koehn et al., "Edinburgh System
Description for the 2005 IWSLT Speech Translation Evaluation", 2005.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.grammar.rules import DISCONTINUOUS, MONOTONE, ORIENTATIONS, SWAP
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext

SOURCE_START, SOURCE_END, TARGET_START, TARGET_END, ORIENTATION = range(5)
"""The columns of a phrase pair. Ends are exclusive. ORIENTATION is `to_previous * ORIENTATIONS + to_next`."""
NOWHERE = 1 << 40
"""A position past the end of any chunk."""

_USUAL_PAIRS_PER_WORD = 8


class AlignedChunk(NamedTuple):
    """Consecutive sentence pairs, with their links indexed from both sides."""

    source: np.ndarray
    source_offsets: np.ndarray
    target: np.ndarray
    target_offsets: np.ndarray
    link_offsets: np.ndarray
    """(source words + 1): where the links of each source word start in `link_targets`."""
    link_targets: np.ndarray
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
        first_sources=np.full(len(target), NOWHERE),
        last_sources=np.full(len(target), -1),
        source_masks=np.zeros(len(target), np.int64),
    )
    _index_links(links, first, chunk)
    np.cumsum(chunk.link_offsets, out=chunk.link_offsets)
    return chunk


def phrase_pairs(chunk: AlignedChunk, max_length: int, has_reordering: bool) -> np.ndarray:
    """int64 (pairs + 1, 5): the consistent pairs by the start of their target side, and a sentinel row of NOWHERE."""
    pairs = np.empty((_USUAL_PAIRS_PER_WORD * len(chunk.target) + 1, 5), np.int64)
    while (count := _find_pairs(chunk, max_length, has_reordering, pairs)) >= len(pairs):
        pairs = np.empty((count + 1, 5), np.int64)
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
            chunk.source_masks[target] |= 1 << min(source - chunk.first_sources[target], 62)


@kernel
def _find_pairs(chunk: AlignedChunk, max_length: int, has_reordering: bool, pairs: np.ndarray) -> int:
    """Write as many pairs as fit into `pairs`, and return how many there are in all."""
    count = 0
    for sentence in range(len(chunk.source_offsets) - 1):
        sentence_end = chunk.target_offsets[sentence + 1]
        for target_start in range(chunk.target_offsets[sentence], sentence_end):
            first, last = NOWHERE, -1
            for target_last in range(target_start, min(target_start + max_length, sentence_end)):
                first, last = min(first, chunk.first_sources[target_last]), max(last, chunk.last_sources[target_last])
                if last - first >= max_length:
                    break
                if last >= 0 and _is_consistent(chunk, first, last, target_start, target_last):
                    tight = first, last + 1, target_start, target_last + 1
                    count = _add_with_unaligned_edges(chunk, sentence, tight, max_length, has_reordering, pairs, count)
    return count


@inline_helper
def _is_consistent(chunk: AlignedChunk, first: int, last: int, target_first: int, target_last: int) -> bool:
    """Whether the source words from `first` to `last` are aligned only within the target span. Ends are inclusive."""
    outside = False
    for link in range(chunk.link_offsets[first], chunk.link_offsets[last + 1]):
        outside |= (chunk.link_targets[link] < target_first) | (chunk.link_targets[link] > target_last)
    return not outside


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
                    pairs[count, ORIENTATION] = to_previous * ORIENTATIONS + to_next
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
