"""A self-contained web page for looking at aligned sentence pairs.

The pairs are embedded as JSON, and `viewer.js` draws a few at a time. Users' words only ever become text nodes, and the
page's content security policy lets nothing but that one script run, and nothing be fetched.
"""

import base64
import hashlib
import html
import json
import unicodedata
from collections import Counter
from collections.abc import Iterable
from importlib import resources
from string import Template
from typing import NamedTuple

import numpy as np

from smtflow.align.links import Links
from smtflow.align.settings import MAX_LENGTH
from smtflow.core.files import StrPath, write_text
from smtflow.text.corpus import Bitext
from smtflow.text.reserved import unescape

MAX_PAIRS = 2000


class _ShownPair(NamedTuple):
    line: int
    """Counted from 1."""
    source: list[str]
    target: list[str]
    links: list[tuple[int, int]]
    probabilities: list[float] | None
    is_cut: bool
    """Whether a side had more than MAX_LENGTH words, and only those are kept."""


class AlignmentPage:
    """Collects an evenly spaced sample of a corpus whose size isn't known beforehand.

    It keeps every n-th pair, and doubles n whenever that would be more than `max_pairs`. With `is_escaped`, the tokens
    have Moses's escapes, such as `&apos;`, and are shown without them.
    """

    def __init__(self, title: str, max_pairs: int = MAX_PAIRS, is_escaped: bool = False) -> None:
        self._title, self._max_pairs, self._is_escaped = title, max_pairs, is_escaped
        self._pairs: list[_ShownPair] = []
        self._pair_count, self._step = 0, 1

    def add(self, bitext: Bitext, links: Links, probabilities: np.ndarray | None = None) -> None:
        """Add the next pairs of the corpus. `probabilities` has a number for each link, in the order of `links`."""
        first, self._pair_count = self._pair_count, self._pair_count + links.sentence_count
        while self._pair_count > self._step * self._max_pairs:
            self._pairs, self._step = self._pairs[::2], 2 * self._step
        for pair in range(-first % self._step, links.sentence_count, self._step):
            shown = _shown_pair(first + pair + 1, bitext, links, probabilities, pair)
            if self._is_escaped:
                shown = shown._replace(source=[*map(unescape, shown.source)], target=[*map(unescape, shown.target)])
            self._pairs.append(shown)

    def write(self, path: StrPath | None) -> None:
        corpus = {
            "pairCount": self._pair_count,
            "step": self._step,
            "sourceDirection": _direction(word for pair in self._pairs for word in pair.source),
            "targetDirection": _direction(word for pair in self._pairs for word in pair.target),
            "pairs": [pair._asdict() for pair in self._pairs],
        }
        template, script = (
            resources.files(__package__).joinpath(name).read_text("utf-8") for name in ("viewer.html", "viewer.js")
        )
        page = Template(template).substitute(
            title=html.escape(self._title.encode(errors="replace").decode()),
            # Without "<", no word can end the element that holds the JSON.
            corpus=json.dumps(corpus, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
        write_text(path, page)


def _shown_pair(line: int, bitext: Bitext, links: Links, probabilities: np.ndarray | None, pair: int) -> _ShownPair:
    source, target, own_links = bitext.source.words_of(pair), bitext.target.words_of(pair), links.pairs_of(pair)
    kept = [number for number, link in enumerate(own_links) if max(link) < MAX_LENGTH]
    return _ShownPair(
        line,
        source[:MAX_LENGTH],
        target[:MAX_LENGTH],
        [own_links[number] for number in kept],
        None if probabilities is None else [round(float(probabilities[links.offsets[pair] + n]), 3) for n in kept],
        max(len(source), len(target)) > MAX_LENGTH,
    )


def _direction(words: Iterable[str]) -> str:
    """The writing direction of most letters. One direction for a whole side keeps a Latin name from turning a line."""
    kinds: Counter[str] = Counter()
    for character, count in Counter("".join(words)).items():
        kinds[unicodedata.bidirectional(character)] += count
    return "rtl" if kinds["R"] + kinds["AL"] > kinds["L"] else "ltr"
