"""Symmetrization: combining the links of two directions, exactly as Moses's `symal` does.

The `grow` heuristics (Och and Ney 2003; Koehn et al. 2005, "Edinburgh System Description for the 2005 IWSLT Speech
Translation Evaluation") start from the intersection. They add each link of the union that is adjacent to a chosen link
and has an unaligned word. `final` then adds any link with an unaligned word, and `final-and` any with two. The result
depends on the order in which links are tried, which is by target position, then source position.

`intersect-expand` is not in `symal`. It follows Och, Tillmann and Ney (1999, "Improved Alignment Models for Statistical
Machine Translation"): it adds links that lie beside, above or below a chosen one, or whose words are both unaligned.
`refined` (Och and Ney 2003, "A Systematic Comparison of Various Statistical Alignment Models") is the same, except that
no link may come to have neighbours in both its row and its column.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from smtflow.align.io.a3 import is_a3, read_a3
from smtflow.align.links import Links, concatenate_links, read_links, read_links_in_parts, sorted_links
from smtflow.align.settings import Symmetrization
from smtflow.core.files import StrPath
from smtflow.core.ragged import row_numbers
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.kernels.jit import helper, inline_helper, kernel
from smtflow.text.formats.plain import require_equal_lengths

_FORWARD, _REVERSE, _BOTH, _CHOSEN, _GROWN = 1, 2, 3, 4, 8
_NEIGHBOURS = np.array([(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)])  # target, source
_SAME_SOURCE, _SAME_TARGET = 0b0101, 0b1010  # sets of those neighbours
_NO_FINAL = 3  # a link can't have this many unaligned words
_EXPAND, _REFINE, _ATOOLS_GROW = -1, -2, -3  # in place of a number of neighbours, the rules of `_sweep`
# For each method: how many of the neighbours it tries, and how many unaligned words a link needs in the final step.
_METHODS = {
    "intersect": (0, _NO_FINAL),
    "intersect-expand": (_EXPAND, _NO_FINAL),
    "refined": (_REFINE, _NO_FINAL),
    "union": (0, 0),
    "grow": (4, _NO_FINAL),
    "grow-diag": (8, _NO_FINAL),
    "grow-diag-final": (8, 1),
    "grow-diag-final-and": (8, 2),
}
_SENTENCES_A_CHUNK = 1 << 14
_SENTENCES_A_READ = 1 << 17


class _Union(NamedTuple):
    """The links of both directions, sorted within each sentence pair by target, then source position."""

    source: np.ndarray
    target: np.ndarray
    flags: np.ndarray
    """For each link: its directions, whether it is chosen, and whether its neighbours have been tried."""
    source_aligned: np.ndarray
    target_aligned: np.ndarray
    """Workspace for one pair at a time: by position, whether the word has a chosen link."""


def symmetrize(forward: Links, reverse: Links, method: Symmetrization, threads: int | None = 1) -> Links:
    """Combine two sets of `source-target` links. `forward` is the one in which a source word has at most one link."""
    if forward.sentence_count != reverse.sentence_count:
        raise ValueError("the two directions have different numbers of sentences")
    if method in ("forward", "reverse"):
        return forward if method == "forward" else reverse

    def combine(span: tuple[int, int]) -> Links:
        return _combine(forward.between(*span), reverse.between(*span), *_METHODS[method])

    spans = chunk_ranges(forward.sentence_count, _SENTENCES_A_CHUNK)
    return concatenate_links(ordered_map(combine, spans, threads if len(spans) > 1 else 1))


def symmetrize_files(
    forward: StrPath, reverse: StrPath, method: Symmetrization, threads: int | None
) -> Iterator[Links]:
    """Files of links are combined a part at a time. GIZA++'s A3 files are read whole."""
    forward_is_a3, reverse_is_a3 = is_a3(forward), is_a3(reverse)
    if forward_is_a3 or reverse_is_a3:
        forward_parts = iter([read_a3(forward) if forward_is_a3 else read_links(forward)])
        reverse_parts = iter([read_a3(reverse).swapped() if reverse_is_a3 else read_links(reverse)])
    else:
        forward_parts, reverse_parts = (read_links_in_parts(path, _SENTENCES_A_READ) for path in (forward, reverse))
    done = 0
    for forward_links, reverse_links in zip(forward_parts, reverse_parts, strict=False):
        if forward_links.sentence_count != reverse_links.sentence_count:
            forward_lines, reverse_lines = (
                done + sum(part.sentence_count for part in chain([first], rest))
                for first, rest in ((forward_links, forward_parts), (reverse_links, reverse_parts))
            )
            require_equal_lengths(forward, forward_lines, reverse, reverse_lines)
        yield symmetrize(forward_links, reverse_links, method, threads)
        done += forward_links.sentence_count


def symmetrize_as_atools(first: Links, second: Links, method: str) -> Links:
    """The same heuristics as fast_align's `atools` computes them, which differs in a few links.

    It grows by visiting the candidates, where `symal` visits the chosen links. It goes by source position first, and
    its final step tries the links of `first` before those of `second`.
    """
    neighbours, final_unaligned = _METHODS[method]
    return _combine(second.swapped(), first.swapped(), _ATOOLS_GROW if neighbours else 0, final_unaligned).swapped()


def _combine(forward: Links, reverse: Links, neighbours: int, final_unaligned: int) -> Links:
    sentence = np.concatenate([row_numbers(forward.offsets), row_numbers(reverse.offsets)])
    source, target = np.concatenate([forward.source, reverse.source]), np.concatenate([forward.target, reverse.target])
    by_target = sorted_links(forward.sentence_count, sentence, target, source)
    aligned = [np.zeros(side.max(initial=0) + 1, np.bool_) for side in (source, target)]
    union = _Union(by_target.target, by_target.source, np.zeros(len(by_target.source), np.int8), *aligned)
    _choose_links(forward, reverse, by_target.offsets, union, neighbours, final_unaligned)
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
def _unaligned_words(union: _Union, link: int) -> int:
    return 2 - int(union.source_aligned[union.source[link]]) - int(union.target_aligned[union.target[link]])


@inline_helper
def _choose(union: _Union, link: int) -> None:
    union.flags[link] |= _CHOSEN
    union.source_aligned[union.source[link]] = union.target_aligned[union.target[link]] = True


@helper
def _grow(union: _Union, first: int, end: int, neighbours: int) -> None:
    """Grow the chosen links among `first:end`. Trying a link's neighbours once is enough, as no word loses a link."""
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
                if found >= 0 and _unaligned_words(union, found) > 0:
                    _choose(union, found)
                    growing = True


@helper
def _chosen_neighbour(union: _Union, first: int, end: int, link: int, neighbour: int) -> int:
    """The chosen link that lies at `_NEIGHBOURS[neighbour]` from `link`, or -1."""
    target = union.target[link] + _NEIGHBOURS[neighbour, 0]
    found = _find(union, first, end, union.source[link] + _NEIGHBOURS[neighbour, 1], target)
    return found if found >= 0 and union.flags[found] & _CHOSEN else -1


@helper
def _chosen_neighbours(union: _Union, first: int, end: int, link: int) -> int:
    """A bit for each of `_NEIGHBOURS` at which `link` has a chosen link."""
    bits = 0
    for neighbour in range(len(_NEIGHBOURS)):
        if _chosen_neighbour(union, first, end, link, neighbour) >= 0:
            bits |= 1 << neighbour
    return bits


@helper
def _makes_corner(union: _Union, first: int, end: int, link: int) -> bool:
    """Whether choosing `link` would give it, or a link next to it, neighbours in both its row and its column."""
    around = _chosen_neighbours(union, first, end, link)
    for neighbour in range(4):
        across = _SAME_TARGET if (1 << neighbour) & _SAME_SOURCE else _SAME_SOURCE
        found = _chosen_neighbour(union, first, end, link, neighbour)
        if found >= 0 and (around | _chosen_neighbours(union, first, end, found)) & across:
            return True
    return False


@helper
def _sweep(union: _Union, first: int, end: int, rule: int) -> None:
    """Visit the links among `first:end` that aren't chosen, and choose those that meet `rule`, until none does."""
    growing = True
    while growing:
        growing = False
        for link in range(first, end):
            if union.flags[link] & _CHOSEN:
                continue
            unaligned, around = _unaligned_words(union, link), _chosen_neighbours(union, first, end, link)
            if rule == _ATOOLS_GROW:
                is_wanted = unaligned > 0 and around != 0
            else:
                is_wanted = unaligned == 2 or around & (_SAME_SOURCE | _SAME_TARGET) != 0
            if is_wanted and not (rule == _REFINE and _makes_corner(union, first, end, link)):
                _choose(union, link)
                growing = True


@helper
def _mark(union: _Union, first: int, end: int, links: Links, sentence: int, flag: int) -> None:
    for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
        union.flags[_find(union, first, end, links.source[link], links.target[link])] |= flag


@kernel
def _choose_links(
    forward: Links, reverse: Links, offsets: np.ndarray, union: _Union, neighbours: int, final_unaligned: int
) -> None:
    """Set _CHOSEN in the flags of the result's links. Pair `n` has the links `offsets[n]:offsets[n + 1]` of `union`."""
    for sentence in range(len(offsets) - 1):
        first, end = offsets[sentence], offsets[sentence + 1]
        _mark(union, first, end, forward, sentence, _FORWARD)
        _mark(union, first, end, reverse, sentence, _REVERSE)
        for link in range(first, end):
            if union.flags[link] == _BOTH:
                _choose(union, link)
        if neighbours < 0:
            _sweep(union, first, end, neighbours)
        else:
            _grow(union, first, end, neighbours)
        for direction in (_REVERSE, _FORWARD):
            for link in range(first, end):
                if union.flags[link] == direction and _unaligned_words(union, link) >= final_unaligned:
                    _choose(union, link)
        for link in range(first, end):
            union.source_aligned[union.source[link]] = union.target_aligned[union.target[link]] = False
