"""Annotation projection: carrying labelled spans, such as named entities, from a sentence to its translation.

The usual rule takes everything from the first to the last word that is aligned to the span (Yarowsky, Ngai and
Wicentowski 2001, "Inducing Multilingual Text Analysis Tools via Robust Projection across Aligned Corpora"). One wrong
link can then stretch a span over half the sentence. So we score each target word instead: a word aligned to the span
counts for it, and any other word against it. The projection is the contiguous span with the highest total.
"""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

from smtflow.core.errors import InputError

Label = TypeVar("Label")

# What a target word costs inside a projection, against a gain of 1 for a word that is aligned to the span.
_UNALIGNED_COST = 0.2
_ALIGNED_ELSEWHERE_COST = 0.6


class _TargetSpan(NamedTuple):
    start: int
    end: int
    score: float


def project_spans(
    spans: Iterable[tuple[int, int, Label]], links: Iterable[tuple[int, int]]
) -> list[tuple[int, int, Label] | None]:
    """The target span of each source span, or None for one that has no counterpart.

    A span is `(start, end, label)` and covers the tokens `start:end`. `links` are `(source, target)` positions. Spans
    that don't overlap in the source don't overlap in the target, so that the result can be written as BIO tags. Where
    two compete for a word, the one with the higher score gets it.
    """
    listed, pairs = [_checked_span(span) for span in spans], [_checked_link(link) for link in links]
    aligned = sorted({target for _, target in pairs})
    own_words = [{target for source, target in pairs if start <= source < end} for start, end, _ in listed]
    unhindered = [_best_span(aligned, words, set()) for words in own_words]
    projected: dict[int, _TargetSpan] = {}
    for number in sorted(range(len(listed)), key=lambda number: -unhindered[number].score):
        start, end, _ = listed[number]
        disjoint = (found for other, found in projected.items() if listed[other][1] <= start or end <= listed[other][0])
        taken = {word for found in disjoint for word in range(found.start, found.end)}
        projected[number] = _best_span(aligned, own_words[number], taken)
    return [
        (projected[number].start, projected[number].end, label) if projected[number].score > 0 else None
        for number, (_, _, label) in enumerate(listed)
    ]


def _best_span(aligned: list[int], own_words: set[int], taken: set[int]) -> _TargetSpan:
    """The maximum-sum span without `taken` words (Kadane's algorithm), or an empty one with the score 0.

    `aligned` lists all aligned target positions in order, and `own_words` those that are aligned to the source span.
    """
    best = current = _TargetSpan(0, 0, 0.0)
    for word in aligned:
        gain = -math.inf if word in taken else 1.0 if word in own_words else -_ALIGNED_ELSEWHERE_COST
        so_far = current.score - _UNALIGNED_COST * (word - current.end)
        current = (
            _TargetSpan(current.start, word + 1, so_far + gain) if so_far > 0 else _TargetSpan(word, word + 1, gain)
        )
        if current.score > best.score:
            best = current
    return best


def _checked_span(span: Any) -> tuple[int, int, Any]:
    if not (_starts_with_positions(span, 3) and span[0] <= span[1]):
        raise InputError(f"{span!r} is not a span; give (start, end, label), with token positions 0 <= start <= end")
    return int(span[0]), int(span[1]), span[2]


def _checked_link(link: Any) -> tuple[int, int]:
    if not _starts_with_positions(link, 2):
        raise InputError(f"{link!r} is not a link; give (source position, target position), counted from 0")
    return int(link[0]), int(link[1])


def _starts_with_positions(value: Any, length: int) -> bool:
    is_sequence = isinstance(value, tuple | list) and len(value) == length
    return is_sequence and all(isinstance(position, Integral) and int(position) >= 0 for position in value[:2])
