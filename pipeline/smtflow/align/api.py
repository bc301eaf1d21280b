"""`smtflow.Aligner`, the public Python interface to word alignment."""

import itertools
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from smtflow.align.settings import AlignSettings
from smtflow.align.trained_aligner import TrainedAligner
from smtflow.align.training import train_aligner
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.settings import parse_settings
from smtflow.text.corpus import Bitext, Corpus

Sentence = str | Sequence[str]
"""Words between white space, or a list of words."""

_PAIRS_A_BLOCK = 20_000


class Aligner:
    """A trained word aligner, from `train` or `load`. Any number of threads may use one at once."""

    def __init__(self, trained: TrainedAligner) -> None:
        self._trained = trained

    @classmethod
    def train(
        cls, pairs: Iterable[tuple[Sentence, Sentence]], *, threads: int | None = None, **settings: Any
    ) -> "Aligner":
        """Train on `(source, target)` pairs. `settings` are those of `align` in a configuration, such as `preset`."""
        checked = parse_settings(AlignSettings, settings)
        return cls(train_aligner(_as_bitext(pairs), checked, threads)[0])

    @classmethod
    def load(cls, path: StrPath, **settings: Any) -> "Aligner":
        """Open what `save` or `smtflow align --save` wrote. `symmetrize` and `threshold` may still be changed."""
        return cls(TrainedAligner.load(path).with_overrides(settings))

    def save(self, path: StrPath) -> None:
        self._trained.save(path)

    def align(self, source: Sentence, target: Sentence) -> list[tuple[int, int]]:
        """The sorted `(source position, target position)` of each link, counted from 0."""
        return self._trained.align_pair(_as_line(source), _as_line(target)).pairs_of(0)

    def score(self, source: Sentence, target: Sentence) -> tuple[float, float]:
        """How well the target explains the source and the source the target, as `smtflow align --scores` gives it."""
        forward, reverse = self._trained.align_bitext(_as_bitext([(source, target)])).scores[0].tolist()
        return forward, reverse

    def align_many(
        self, pairs: Iterable[tuple[Sentence, Sentence]], *, threads: int | None = None
    ) -> Iterator[list[tuple[int, int]]]:
        """`align` for each pair, much faster. The pairs are read a block at a time."""
        remaining, done = iter(pairs), 0
        while block := list(itertools.islice(remaining, _PAIRS_A_BLOCK)):
            links = self._trained.align_bitext(_as_bitext(block), threads, done + 1).links
            yield from map(links.pairs_of, range(len(block)))
            done += len(block)


def _as_bitext(pairs: Iterable[tuple[Sentence, Sentence]]) -> Bitext:
    sources, targets = [], []
    for pair in pairs:
        if isinstance(pair, str) or len(pair) != 2:
            raise InputError(f"expected a (source, target) pair, not {str(pair)[:60]!r}; use zip(sources, targets)")
        sources.append(_as_line(pair[0]))
        targets.append(_as_line(pair[1]))
    return Bitext(Corpus.from_lines(sources), Corpus.from_lines(targets))


def _as_line(sentence: Sentence) -> str:
    if not isinstance(sentence, str):
        # A listed word keeps its position even if it is empty or holds white space.
        sentence = " ".join("_".join(word.split()) or "_" for word in sentence)
    return unicodedata.normalize("NFC", sentence)
