"""Phrase pairs (Och and Ney 2004): spans of both sides that share a link, and that no link leaves.

Each gets its word-based orientations (Koehn et al. 2005), from the links at its corners. Work is done on a chunk of
sentences at once, with positions that count from the start of the chunk.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.grammar.rules import DISCONTINUOUS, MONOTONE, ORIENTATIONS, SWAP
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.corpus import Bitext

SOURCE_START, SOURCE_END, TARGET_START, TARGET_END, ORIENTATION = range(5)
"""The columns of a phrase pair."""
NOWHERE = 1 << 40

_USUAL_PAIRS_A_WORD = 8


class Chunk(NamedTuple):
    source: np.ndarray
    source_offsets: np.ndarray
    target: np.ndarray
    target_offsets: np.ndarray
    link_offsets: np.ndarray
    """Where each source word's links are in `link_targets`."""
    link_targets: np.ndarray
    first_sources: np.ndarray
    """The first position that each target word is linked to, or NOWHERE."""
    last_sources: np.ndarray
    source_masks: np.ndarray
    """A bit for each position that a target word is linked to, counted from the first, as far as 63 bits reach."""


def chunk_of(bitext: Bitext, links: Links, first: int, end: int) -> Chunk:
    sides = []
    for ids, offsets in (bitext.source.sentences, bitext.target.sentences):
        sides += [ids[offsets[first] : offsets[end]], offsets[first : end + 1] - offsets[first]]
    source, source_offsets, target, target_offsets = sides
    chunk = Chunk(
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


def phrase_pairs(chunk: Chunk, max_length: int, oriented: bool) -> np.ndarray:
    """A row for each pair, ordered by the start of its target side, and a last row that lies NOWHERE."""
    pairs = np.empty((_USUAL_PAIRS_A_WORD * len(chunk.target) + 1, 5), np.int64)
    while (count := _find_pairs(chunk, max_length, oriented, pairs)) >= len(pairs):
        pairs = np.empty((count + 1, 5), np.int64)
    pairs[count] = NOWHERE
    return pairs[: count + 1]


@kernel
def _index_links(links: Links, first: int, chunk: Chunk) -> None:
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
def _find_pairs(chunk: Chunk, max_length: int, oriented: bool, pairs: np.ndarray) -> int:
    """Count all pairs, and write as many as there is room for."""
    count = 0
    for sentence in range(len(chunk.source_offsets) - 1):
        sentence_end = chunk.target_offsets[sentence + 1]
        for target_start in range(chunk.target_offsets[sentence], sentence_end):
            first, last = NOWHERE, -1
            for target_last in range(target_start, min(target_start + max_length, sentence_end)):
                first, last = min(first, chunk.first_sources[target_last]), max(last, chunk.last_sources[target_last])
                if last - first >= max_length:
                    break
                if last >= 0 and _links_stay_within(chunk, first, last, target_start, target_last):
                    tight = first, last + 1, target_start, target_last + 1
                    count = _add_widened(chunk, sentence, tight, max_length, oriented, pairs, count)
    return count


@inline_helper
def _links_stay_within(chunk: Chunk, first: int, last: int, target_first: int, target_last: int) -> bool:
    outside = False
    for link in range(chunk.link_offsets[first], chunk.link_offsets[last + 1]):
        outside |= (chunk.link_targets[link] < target_first) | (chunk.link_targets[link] > target_last)
    return not outside


@inline_helper
def _add_widened(
    chunk: Chunk,
    sentence: int,
    tight: tuple[int, int, int, int],
    max_length: int,
    oriented: bool,
    pairs: np.ndarray,
    count: int,
) -> int:
    """Add a pair, and each way for its source side to take in words without links."""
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
                if oriented:
                    to_previous = _orientation(chunk, sentence, start - 1, end, target_start - 1)
                    to_next = _orientation(chunk, sentence, end, start - 1, target_end)
                    pairs[count, ORIENTATION] = to_previous * ORIENTATIONS + to_next
            count += 1
    return count


@helper
def _orientation(chunk: Chunk, sentence: int, in_order: int, swapped: int, target: int) -> int:
    """From which of a phrase's two source neighbours is linked to its neighbour `target`."""
    first, end = chunk.source_offsets[sentence], chunk.source_offsets[sentence + 1]
    if not chunk.target_offsets[sentence] <= target < chunk.target_offsets[sentence + 1]:
        return DISCONTINUOUS if first <= in_order < end else MONOTONE  # the sentences' ends count as linked
    is_in_order = first <= in_order < end and _are_linked(chunk, in_order, target)
    is_swapped = first <= swapped < end and _are_linked(chunk, swapped, target)
    return DISCONTINUOUS if is_in_order == is_swapped else MONOTONE if is_in_order else SWAP


@inline_helper
def _are_linked(chunk: Chunk, source: int, target: int) -> bool:
    linked = False
    for link in range(chunk.link_offsets[source], chunk.link_offsets[source + 1]):
        linked |= chunk.link_targets[link] == target
    return linked
