"""Checks of text that need no model: traces of tokenizing or escaping, and stretches of lines that are out of step.

Translations have about proportional lengths (Gale and Church 1993). One pair says little, but a stretch says a lot, and
also tells by how many lines its sides are shifted. `align.corpus_checks` adds what the words say.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, permutations
from typing import NamedTuple

import numpy as np

from smtflow.core.files import StrPath

_LENGTH_CORRELATION = 0.8
_SHORTEST_SENTENCE = 15
"""In characters. The lengths of single terms say next to nothing."""
_MOST_EVIDENCE = 3.0
"""The most that one pair counts, as log odds, since the best of corpora has odd pairs."""
_COST_OF_A_CHANGE = 20.0
_LARGEST_SHIFT = 100
_MOST_LINES_TO_SHIFT = 300
_MOST_LISTED = 5


class Trace(NamedTuple):
    """What a program leaves in text, and what text has in its place otherwise."""

    state: str
    mark: re.Pattern[str]
    plain: re.Pattern[str] | None = None
    least_share: float = 0.0
    """Of the lines that have either."""


TOKENIZED = Trace("is tokenized", re.compile(r"(?<=\S) [.,](?= (?!\.)|$)(?<!\. \.)"), re.compile(r"\w[.,]$|\w, "), 0.5)
ESCAPED = Trace(
    "is escaped",
    re.compile(r"&(?:amp;)?(?:quot|apos|[lr][sd]quo|[a-zA-Z](?:uml|acute|grave|tilde)|#[0-9]+|#x[0-9a-fA-F]+);"),
    least_share=0.005,
)
SUBWORDS = Trace("is split into subwords", re.compile(r"\w@@(?= )|(?<!\S)▁\w|(?<= )##[^\W\d]|￭"), least_share=0.05)
NUMBERED = Trace("has numbers before its lines", re.compile(r"^\s*[0-9]+(?:[-.:)|]?\s|\t)"), least_share=0.5)


def find_trace(trace: Trace, lines: Sequence[str], numbers: Sequence[int]) -> str | None:
    """If the lines have this trace: where and what, to follow the file's name. `numbers` are those of the lines."""
    found = [(number, mark) for number, mark in zip(numbers, map(trace.mark.search, lines), strict=True) if mark]
    if not found:
        return None
    others = sum(map(bool, map(trace.plain.search, lines))) + len(found) if trace.plain else len(lines)
    if len(found) < trace.least_share * max(others, 5):
        return None
    number, mark = found[0]
    example = mark.string[max(mark.start() - 15, 0) : mark.end() + 10].strip()
    return f"line {number}: the text {trace.state}, as in '{example}', on {len(found) / len(lines):.0%} of its lines"


def length_evidence(lengths: np.ndarray, others: np.ndarray | None = None) -> np.ndarray:
    """The log odds, by their lengths (sides × pairs), that pairs are translations and not two unrelated sentences.

    With `others`, it is those pairs that are judged, by what is usual in `lengths`.
    """
    judged = lengths if others is None else others
    usual = np.log(lengths[:, lengths.min(axis=0) > 0] + 5)
    if not usual.size:
        return np.zeros(judged.shape[1])
    first, second = (np.log(judged + 5) - usual.mean(axis=1)[:, None]) / np.maximum(usual.std(axis=1), 0.1)[:, None]
    rho, rest = _LENGTH_CORRELATION, 1 - _LENGTH_CORRELATION**2
    odds = (2 * rho * first * second - rho**2 * (first**2 + second**2)) / (2 * rest) - np.log(rest) / 2
    says_something = (judged.min(axis=0) > 0) & (judged.max(axis=0) >= _SHORTEST_SENTENCE)
    return np.clip(odds, -_MOST_EVIDENCE, _MOST_EVIDENCE) * says_something


def stretches_against(evidence: np.ndarray, most: float = _MOST_EVIDENCE) -> list[range]:
    """The stretches in which the evidence is against the lines: the best path of an HMM with a good and a bad state."""
    cost, clipped = _COST_OF_A_CHANGE, np.clip(evidence, -most, most)
    sums = np.cumsum(np.append(0, clipped))
    if (sums - np.maximum.accumulate(sums)).min() > -2 * cost:
        return []
    # The lead of the good state's best path never exceeds the cost of a change. Where it gets there, it is decided.
    leads = np.array([*accumulate(clipped.tolist(), lambda a, b: max(-cost, min(cost, a + b)), initial=cost), cost])[1:]
    decided = np.flatnonzero(np.abs(leads) == cost)
    is_bad = leads[decided[np.searchsorted(decided, np.arange(len(evidence)))]] < 0
    edges = np.flatnonzero(np.diff(is_bad, prepend=False, append=False)).tolist()
    return list(map(range, edges[::2], edges[1::2]))


def shift_of(stretch: range, lengths: np.ndarray) -> int | None:
    """How many lines later the second side has the first side's sentences, if their lengths show it."""
    lines = np.array(stretch[:_MOST_LINES_TO_SHIFT])
    shifts = np.arange(-_LARGEST_SHIFT, _LARGEST_SHIFT + 1)
    later = np.pad(lengths[1], _LARGEST_SHIFT)[lines + shifts[:, None] + _LARGEST_SHIFT]
    shifted = np.array([np.tile(lengths[0, lines], len(shifts)), later.ravel()])
    evidence = length_evidence(lengths[:, lines], shifted).reshape(later.shape).sum(axis=1)
    return int(shifts[evidence.argmax()]) or None if evidence.max() > _COST_OF_A_CHANGE / 2 else None


def name_stretches(stretches: Sequence[range], unit: str = "lines") -> str:
    """The longest few, in order and counted from 1."""
    longest = sorted(sorted(stretches, key=len, reverse=True)[:_MOST_LISTED], key=lambda stretch: stretch.start)
    named = f"{unit} " + ", ".join(f"{stretch.start + 1} to {stretch.stop}" for stretch in longest)
    more = len(stretches) - len(longest)
    return named + (f" and {more:,} more stretches, {sum(map(len, stretches)):,} {unit} in all," if more else "")


def out_of_step(stretches: Sequence[range], lengths: np.ndarray, unit: str = "lines") -> str:
    """What to say of them, after the names of the files."""
    longest = max(stretches, key=len)
    first, shift = longest.start + 1, shift_of(longest, lengths)
    hint = f"from {first} on, the second side is {abs(shift)} {'late' if shift > 0 else 'early'}" if shift else ""
    return f"about {name_stretches(stretches, unit)} are out of step" + (f" ({hint})" if hint else "")


def scoring_warnings(
    translation: Sequence[str], reference: Sequence[str], name: StrPath, reference_name: StrPath, ignores_case: bool
) -> Iterable[str]:
    """Why a translation may score lower than it deserves."""
    numbers = range(1, len(translation) + 1)
    for trace in (TOKENIZED, ESCAPED, SUBWORDS, NUMBERED):
        faint = trace._replace(least_share=trace.least_share / 5)
        for (path, lines), (other, other_lines) in permutations([(name, translation), (reference_name, reference)]):
            if (found := find_trace(trace, lines, numbers)) and not find_trace(faint, other_lines, numbers):
                yield f"{path}, {found}, unlike {other}; this can lower the scores, so give both as a reader gets them"
    has_capitals = sum(line != line.lower() for line in reference) > len(reference) / 2
    if has_capitals and not ignores_case and "".join(translation).islower():
        yield f"{name} is in lower case, unlike {reference_name}; restore its case, or ignore case (--lowercase)"
    lengths = np.array([list(map(len, lines)) for lines in (translation, reference)])
    if shifted := [each for each in stretches_against(length_evidence(lengths)) if shift_of(each, lengths)]:
        yield f"{name} and {reference_name}: {out_of_step(shifted, lengths)}; look for a lost or a broken line"
