"""Combining the links of two directions, exactly as Moses's `symal` does (Och and Ney 2003; Koehn et al. 2005).

The `grow` methods start from the intersection and add links of the union that touch a chosen link and cover a word
that has none. `final` then adds any link with an uncovered word, and `final-and` any with two. The result depends on
the order of trying, which is by target position, then source position.

`intersect-expand` is not `symal`'s but that of Och, Tillmann and Ney (1999): it adds links of the union that lie
beside, above or below a chosen one, or have two uncovered words.
"""

from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links, concatenate_links, sorted_links
from smtflow.align.settings import Symmetrization
from smtflow.core.ragged import row_numbers
from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.kernels.jit import helper, inline_helper, kernel

_FORWARD, _REVERSE, _BOTH, _CHOSEN, _GROWN = 1, 2, 3, 4, 8
_NEIGHBOURS = np.array([(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)])  # target, source
_NO_FINAL = 3  # a link can't have this many uncovered words
_EXPAND = -1
# For each method: how many of the neighbours it tries, and how many uncovered words a link needs in the final step.
_METHODS = {
    "intersect": (0, _NO_FINAL),
    "intersect-expand": (_EXPAND, _NO_FINAL),
    "union": (0, 0),
    "grow": (4, _NO_FINAL),
    "grow-diag": (8, _NO_FINAL),
    "grow-diag-final": (8, 1),
    "grow-diag-final-and": (8, 2),
}
_SENTENCES_A_CHUNK = 1 << 14


class _Union(NamedTuple):
    """One pair's links of either direction in the order of trying, and which words the chosen ones cover."""

    source: np.ndarray
    target: np.ndarray
    flags: np.ndarray
    source_covered: np.ndarray
    target_covered: np.ndarray


def symmetrize(forward: Links, reverse: Links, method: Symmetrization, threads: int | None = 1) -> Links:
    """Both directions are `source-target`. In `forward` a source word usually has at most one link."""
    if forward.sentence_count != reverse.sentence_count:
        raise ValueError("the two directions have different numbers of sentences")
    if method in ("forward", "reverse"):
        return forward if method == "forward" else reverse

    def combine(span: tuple[int, int]) -> Links:
        return _combine(forward.between(*span), reverse.between(*span), *_METHODS[method])

    spans = chunk_ranges(forward.sentence_count, _SENTENCES_A_CHUNK)
    return concatenate_links(ordered_map(combine, spans, threads if len(spans) > 1 else 1))


def _combine(forward: Links, reverse: Links, neighbours: int, final_uncovered: int) -> Links:
    sentence = np.concatenate([row_numbers(forward.offsets), row_numbers(reverse.offsets)])
    source, target = np.concatenate([forward.source, reverse.source]), np.concatenate([forward.target, reverse.target])
    by_target = sorted_links(forward.sentence_count, sentence, target, source)
    covered = [np.zeros(side.max(initial=0) + 1, np.bool_) for side in (source, target)]
    union = _Union(by_target.target, by_target.source, np.zeros(len(by_target.source), np.int8), *covered)
    _choose_links(forward, reverse, by_target.offsets, union, neighbours, final_uncovered)
    chosen = union.flags & _CHOSEN > 0
    sentence = row_numbers(by_target.offsets)[chosen]
    return sorted_links(forward.sentence_count, sentence, union.source[chosen], union.target[chosen])


@helper
def _find(union: _Union, first: int, end: int, source: int, target: int) -> int:
    """The number of a link among `first:end`, or -1."""
    size = end - first
    while size > 1:
        middle = first + (size >> 1)
        is_before = (union.target[middle] < target) | (
            (union.target[middle] == target) & (union.source[middle] <= source)
        )
        first, size = middle if is_before else first, size - (size >> 1)
    return first if union.source[first] == source and union.target[first] == target else -1


@inline_helper
def _uncovered(union: _Union, link: int) -> int:
    return 2 - int(union.source_covered[union.source[link]]) - int(union.target_covered[union.target[link]])


@inline_helper
def _choose(union: _Union, link: int) -> None:
    union.flags[link] |= _CHOSEN
    union.source_covered[union.source[link]] = union.target_covered[union.target[link]] = True


@helper
def _grow(union: _Union, first: int, end: int, neighbours: int) -> None:
    """A link's neighbours are tried once, since a word that is covered stays so."""
    growing = True
    while growing:
        growing = False
        for link in range(first, end):
            if union.flags[link] & (_CHOSEN | _GROWN) != _CHOSEN:
                continue
            union.flags[link] |= _GROWN
            for neighbour in range(neighbours):
                target = union.target[link] + _NEIGHBOURS[neighbour, 0]
                found = _find(union, first, end, union.source[link] + _NEIGHBOURS[neighbour, 1], target)
                if found >= 0 and _uncovered(union, found) > 0:
                    _choose(union, found)
                    growing = True


@helper
def _expand(union: _Union, first: int, end: int) -> None:
    expanding = True
    while expanding:
        expanding = False
        for link in range(first, end):
            if union.flags[link] & _CHOSEN:
                continue
            is_wanted = _uncovered(union, link) == 2
            for neighbour in range(4):
                target = union.target[link] + _NEIGHBOURS[neighbour, 0]
                found = _find(union, first, end, union.source[link] + _NEIGHBOURS[neighbour, 1], target)
                is_wanted |= found >= 0 and union.flags[found] & _CHOSEN > 0
            if is_wanted:
                _choose(union, link)
                expanding = True


@helper
def _mark(union: _Union, first: int, end: int, links: Links, sentence: int, flag: int) -> None:
    for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
        union.flags[_find(union, first, end, links.source[link], links.target[link])] |= flag


@kernel
def _choose_links(
    forward: Links, reverse: Links, offsets: np.ndarray, union: _Union, neighbours: int, final_uncovered: int
) -> None:
    for sentence in range(len(offsets) - 1):
        first, end = offsets[sentence], offsets[sentence + 1]
        _mark(union, first, end, forward, sentence, _FORWARD)
        _mark(union, first, end, reverse, sentence, _REVERSE)
        for link in range(first, end):
            if union.flags[link] == _BOTH:
                _choose(union, link)
        if neighbours == _EXPAND:
            _expand(union, first, end)
        else:
            _grow(union, first, end, neighbours)
        for direction in (_REVERSE, _FORWARD):
            for link in range(first, end):
                if union.flags[link] == direction and _uncovered(union, link) >= final_uncovered:
                    _choose(union, link)
        for link in range(first, end):
            union.source_covered[union.source[link]] = union.target_covered[union.target[link]] = False
