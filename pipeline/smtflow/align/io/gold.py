"""Reading gold links, in the forms that published sets come in.

    0-1 2?3      a line for each pair; a sure link and a possible one, which may also be written 2p3 or 2-3-P
    17 0 1 S     the NAACL 2003 form: a line for each link, with its pair's number from 1, and S or P

The first form may have scores, and columns with the pair's number or sentences, as SimAlign's and XL-WA's sets do.
In the NAACL form counted from 1, position 0 is NULL, and such a link is left out.
"""

import re
from typing import NamedTuple

import numpy as np

from smtflow.align.links import MAX_POSITION, Links, bare_links, first_link_outside, sorted_links
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.text.corpus import Bitext
from smtflow.text.formats.plain import VERBATIM, read_lines

MAX_GOLD_PAIRS = 10_000_000

_LINK = re.compile(r"([0-9]{1,9})(?:([?p])([0-9]{1,9})|-([0-9]{1,9})(?:-([sp]))?)", re.IGNORECASE)
_NAACL_LINE = re.compile(
    r"\s*([0-9]{1,9})\s+([0-9]{1,9})\s+([0-9]{1,9})(?:\s+([sp]))?(?:\s+[0-9.]+)?\s*", re.IGNORECASE
)
_LINE_NUMBER = re.compile(r" *([0-9]{1,9})(?:\t|$)")
OPTIONS_HINT = (
    "gold links may count from 1 (--one-based, or gold_one_based in a configuration) "
    "or have the target first (--swap, or gold_swapped)"
)


class GoldLinks(NamedTuple):
    """Links for the first pairs of a bitext."""

    sure: Links
    possible: Links
    """These include the sure links."""

    def select(self, rows: np.ndarray) -> "GoldLinks":
        return GoldLinks(self.sure.select(rows), self.possible.select(rows))


class _GoldLink(NamedTuple):
    sentence: int
    left: int
    right: int
    is_sure: bool
    line: int


def read_gold(path: StrPath, bitext: Bitext | None = None, one_based: bool = False, swapped: bool = False) -> GoldLinks:
    """Given `bitext`, the links must fit its first pairs. `swapped` files have the target position first."""
    lines = list(read_lines(path, VERBATIM))
    is_naacl = bool(_NAACL_LINE.fullmatch(next((line for line in lines if line.strip()), "")))
    listed = _parse_naacl(lines, path) if is_naacl else _parse_lines(lines, path)
    if not listed:
        raise InputError("holds no links; give the file of gold links", path)
    table = np.array(listed, np.int64)
    count = int(table[:, 0].max()) + 1 if is_naacl else len(lines)
    table[:, 1:3] -= one_based
    if is_naacl:
        table = table[table[:, 1:3].min(axis=1) >= 0]
    sentence, left, right, is_sure, line = table.T
    if (negative := np.minimum(left, right) < 0).any():
        message = "has position 0, so it doesn't count from 1; leave that option out"
        raise InputError(message, path, int(line[negative.argmax()]))
    if (far := np.maximum(left, right) > MAX_POSITION).any():
        raise InputError(f"has a position past the limit of {MAX_POSITION:,}; mend it", path, int(line[far.argmax()]))
    source, target = (right, left) if swapped else (left, right)
    sure = sorted_links(count, *(column[is_sure > 0] for column in (sentence, source, target)))
    gold = GoldLinks(sure, sorted_links(count, sentence, source, target))
    if bitext is not None:
        if count > len(bitext.source):
            raise InputError(f"has links for {count} pairs but the text has {len(bitext.source)}; shorten it", path)
        if outside := first_link_outside(gold.possible, bitext):
            raise InputError(f"{outside[1]}; {OPTIONS_HINT}", path, int(line[sentence == outside[0]][0]))
    return gold


def _parse_lines(lines: list[str], path: StrPath) -> list[_GoldLink]:
    _warn_of_gaps(lines, path)
    links = []
    for number, line in enumerate(bare_links("\n".join(lines)).split("\n"), 1):
        for token in line.split():
            if not (parts := _LINK.fullmatch(token)):
                raise InputError(f"'{token[:40]}' is not a link; write 3-4, or 3?4 for a possible one", path, number)
            left, possible_mark, possible_right, right, label = parts.groups()
            is_sure = not possible_mark and label not in ("P", "p")
            links.append(_GoldLink(number - 1, int(left), int(right or possible_right), is_sure, number))
    return links


def _warn_of_gaps(lines: list[str], path: StrPath) -> None:
    """Numbered lines that skip a number may be for a choice of the text's pairs, and would then meet the wrong ones."""
    numbers = [int(found[1]) for line in lines if (found := _LINE_NUMBER.match(line))]
    gaps = np.flatnonzero(np.diff(numbers) != 1)
    if len(numbers) == len(lines) and len(gaps):
        remedy = "links go to the text's pairs in order, whatever their numbers, so the text must have the same gaps"
        log.warning("%s, line %d: the numbers of the lines have a gap; %s", path, gaps[0] + 2, remedy)


def _parse_naacl(lines: list[str], path: StrPath) -> list[_GoldLink]:
    links = []
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if not (parts := _NAACL_LINE.fullmatch(line)):
            raise InputError("not a link like the file's first; write a pair, two positions and S or P", path, number)
        if not 1 <= int(parts[1]) <= MAX_GOLD_PAIRS:
            raise InputError(f"pairs must be numbered from 1 to {MAX_GOLD_PAIRS:,}; renumber them", path, number)
        links.append(_GoldLink(int(parts[1]) - 1, int(parts[2]), int(parts[3]), parts[4] not in ("P", "p"), number))
    return links
