"""`smtflow.Aligner`, the public Python interface to word alignment."""

import itertools
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, TypeVar

from smtflow.align.aligner import Tokenization, TrainedAligner, train_aligner, warn_if_unsegmented
from smtflow.align.applications.projection import project_spans
from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import first_link_outside, links_from_pairs
from smtflow.align.settings import AlignSettings
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.settings import parse_settings
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.plain import Pairs

Sentence = str | Sequence[str]
"""A line of text, or a list of words."""
Label = TypeVar("Label")

_PAIRS_A_BLOCK = 20_000


class Aligner:
    """A trained word aligner, from `train` or `load`. Any number of threads may use one at once."""

    def __init__(self, trained: TrainedAligner) -> None:
        self._trained = trained

    @classmethod
    def train(
        cls,
        pairs: Iterable[tuple[Sentence, Sentence]],
        *,
        threads: int | None = None,
        tokenize: bool | tuple[str, str] = False,
        gold: Iterable[Iterable[tuple[int, int]]] | None = None,
        **settings: Any,
    ) -> "Aligner":
        """Train on `(source, target)` pairs. `settings` are those of `align` in a configuration, such as `encoder`.

        For raw text, `tokenize` is True or the two languages. `gold` has the right links of the first pairs.
        """
        checked, rows, tokenization = parse_settings(AlignSettings, settings), _checked_pairs(pairs), None
        if tokenize is not False:
            if tokenize is not True and not (isinstance(tokenize, tuple | list) and len(tokenize) == 2):
                raise InputError(f"tokenize cannot be {tokenize!r}; give True, or two languages such as ('de', 'en')")
            sample = Pairs([_as_line(row[0]) for row in rows[:1000]], [_as_line(row[1]) for row in rows[:1000]], 1)
            tokenization = Tokenization.choose(sample, None if tokenize is True else tokenize)
        bitext = _as_bitext(rows, tokenization)
        if tokenization is None:
            warn_if_unsegmented(bitext, "pass tokenize=True")
        trained, _ = train_aligner(bitext, checked, threads, gold=None if gold is None else _as_gold(gold, bitext))
        trained.tokenization = tokenization
        return cls(trained)

    @classmethod
    def load(cls, path: StrPath, **settings: Any) -> "Aligner":
        """Open what `save` or `smtflow align --save` wrote.

        `symmetrize` and `threshold` may still be changed, and `encoder` may name another copy of the same model.
        """
        return cls(TrainedAligner.load(path, settings))

    def save(self, path: StrPath) -> None:
        self._trained.save(path)

    def tokens(self, source: Sentence, target: Sentence) -> tuple[list[str], list[str]]:
        """The words that the positions of links and spans refer to."""
        sources, targets = _as_lines(_checked_pairs([(source, target)]), self._trained.tokenization)
        return sources[0].split(), targets[0].split()

    def align(self, source: Sentence, target: Sentence) -> list[tuple[int, int]]:
        """The sorted `(source position, target position)` of each link, counted from 0."""
        return self._trained.align_pair(*self.tokens(source, target)).pairs_of(0)

    def probabilities(self, source: Sentence, target: Sentence) -> dict[tuple[int, int], float]:
        """The links of `align`, each with the probability that it is right."""
        self._trained.settings.require_probabilities()
        alignment = self._trained.align_bitext(self._bitext([(source, target)]))
        assert alignment.probabilities is not None
        return dict(zip(alignment.links.pairs_of(0), alignment.probabilities.tolist(), strict=True))

    def project(
        self, source: Sentence, target: Sentence, spans: Iterable[tuple[int, int, Label]]
    ) -> list[tuple[int, int, Label] | None]:
        """Carry `(start, end, label)` spans of source words over to the target. One with no counterpart gives None."""
        return project_spans(spans, self.align(source, target))

    def score(self, source: Sentence, target: Sentence) -> tuple[float, float]:
        """How well the target explains the source and the source the target, as `smtflow align --scores` gives it."""
        forward, reverse = self._trained.align_bitext(self._bitext([(source, target)])).scores[0].tolist()
        return forward, reverse

    def align_many(
        self, pairs: Iterable[tuple[Sentence, Sentence]], *, threads: int | None = None
    ) -> Iterator[list[tuple[int, int]]]:
        """`align` for each pair, much faster. The pairs are read a block at a time."""
        remaining, done = iter(pairs), 0
        while block := list(itertools.islice(remaining, _PAIRS_A_BLOCK)):
            links = self._trained.align_bitext(self._bitext(block, done + 1), threads, done + 1).links
            yield from map(links.pairs_of, range(len(block)))
            done += len(block)

    def _bitext(self, pairs: Iterable[Any], first_row: int = 1) -> Bitext:
        return _as_bitext(_checked_pairs(pairs, first_row), self._trained.tokenization)


def _checked_pairs(pairs: Iterable[Any], first_row: int = 1) -> list[tuple[Sentence, Sentence]]:
    checked = []
    for number, row in enumerate(pairs, first_row):
        sides = list(row) if _is_sequence(row) else []
        if len(sides) != 2:
            remedy = "take the two texts out of it" if isinstance(row, Mapping) else "use zip(sources, targets)"
            raise InputError(f"row {number}: expected a (source, target) pair, not {repr(row)[:60]}; {remedy}")
        sides = [list(side) if _is_sequence(side) else side for side in sides]
        for side in sides:
            if not all(isinstance(word, str) for word in (side if isinstance(side, list) else [side])):
                remedy = "drop rows with missing values, or put '' in their place"
                raise InputError(f"row {number}: expected a string or a list of words, not {repr(side)[:60]}; {remedy}")
        checked.append((sides[0], sides[1]))
    return checked


def _is_sequence(value: Any) -> bool:
    """Rows of arrays and data frames count too."""
    return not isinstance(value, str | bytes | Mapping | Set) and isinstance(value, Iterable)


def _as_lines(rows: list[tuple[Sentence, Sentence]], tokenization: Tokenization | None) -> list[list[str]]:
    """The source's and the target's lines of tokens. A list of words is never tokenized."""
    sides = [[_as_line(row[side]) for row in rows] for side in (0, 1)]
    if tokenization is not None:
        for side, lines in enumerate(sides):
            raw = [number for number, row in enumerate(rows) if isinstance(row[side], str)]
            for number, tokens in zip(raw, tokenization.tokenize(side, [lines[n] for n in raw]), strict=True):
                lines[number] = tokens
    return sides


def _as_bitext(rows: list[tuple[Sentence, Sentence]], tokenization: Tokenization | None) -> Bitext:
    return Bitext(*map(Corpus.from_lines, _as_lines(rows, tokenization)))


def _as_line(sentence: Sentence) -> str:
    if not isinstance(sentence, str):
        # A listed word keeps its position even if it is empty or holds white space.
        sentence = " ".join("_".join(word.split()) or "_" for word in sentence)
    return unicodedata.normalize("NFC", sentence)


def _as_gold(sentences: Iterable[Iterable[tuple[int, int]]], bitext: Bitext) -> GoldLinks:
    try:
        links = links_from_pairs([[(source, target) for source, target in pairs] for pairs in sentences])
    except (TypeError, ValueError):
        raise InputError("gold should hold a list of (source, target) positions, from 0, for each pair") from None
    if links.sentence_count > len(bitext.source):
        raise InputError(f"gold has links for {links.sentence_count} pairs, but there are {len(bitext.source)}")
    if outside := first_link_outside(links, bitext):
        raise InputError(f"gold, row {outside[0] + 1}: {outside[1]}; positions count from 0")
    return GoldLinks(links, links)
