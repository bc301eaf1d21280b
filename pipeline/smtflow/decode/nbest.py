"""N-best lists as arrays, and Moses's text form of them:

    0 ||| a small house ||| LM0= -12.3 TranslationModel0= -1.2 -3.4 ||| -7.5 ||| 0-0 1-1 2-2

The fields are the sentence's number, a translation, its tunable features, its total score and, if wanted, its links.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from smtflow.align.links import MAX_POSITION, Links, concatenate_links, format_links, links_from_pairs
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.ragged import offsets_of, row_numbers, select_rows
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.formats.plain import VERBATIM, read_lines
from smtflow.text.vocabulary import Vocabulary


class PhraseSegments(NamedTuple):
    """The phrases of hypothesis `i` are `phrases[offsets[i]:offsets[i + 1]]`, in the order of its translation."""

    offsets: np.ndarray
    phrases: np.ndarray
    """Integers (phrases, 3): the start and the end of a phrase's source span, and its number of target words."""

    def select(self, hypotheses: np.ndarray) -> "PhraseSegments":
        positions, offsets = select_rows(self.offsets, hypotheses)
        return PhraseSegments(offsets, self.phrases[positions])


@dataclass(frozen=True)
class NBestLists:
    """Sentence `i` has the hypotheses `offsets[i]:offsets[i + 1]`: at least one, and best first."""

    offsets: np.ndarray
    translations: Corpus
    """A row for each hypothesis."""
    features: np.ndarray
    """float32 (hypotheses, tunable columns)."""
    scores: np.ndarray
    """float64: the weighted features, including those that aren't tunable and so have no column."""
    links: Links | None = None
    """The word alignment of each hypothesis, if the search was asked for links."""
    copied: Links | None = None
    """Those of the links that join an unknown word to its copy. The real Moses doesn't report them."""
    segments: PhraseSegments | None = None
    """The phrase segmentation, which the phrase search gives along with the links."""

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def texts(self) -> list[str]:
        """The words of every hypothesis."""
        ids, offsets = self.translations.sentences
        words = list(map(self.translations.vocabulary.words.__getitem__, ids.tolist()))
        return [" ".join(words[start:end]) for start, end in pairwise(offsets.tolist())]

    def best(self) -> "NBestLists":
        """Only the first hypothesis of each sentence."""
        return self.select(self.offsets[:-1])

    def select(self, hypotheses: np.ndarray) -> "NBestLists":
        """The hypotheses with these numbers, which must keep the sentences in order."""
        return NBestLists(
            offsets_of(np.bincount(row_numbers(self.offsets)[hypotheses], minlength=len(self))),
            self.translations.select(hypotheses),
            self.features[hypotheses],
            self.scores[hypotheses],
            None if self.links is None else self.links.select(hypotheses),
            None if self.copied is None else self.copied.select(hypotheses),
            None if self.segments is None else self.segments.select(hypotheses),
        )

    def top(self, count: int) -> "NBestLists":
        """The `count` best of each sentence, put in order after scores have changed."""
        sentences = row_numbers(self.offsets)
        order = np.lexsort((-self.scores, sentences))
        return self.select(order[np.arange(len(order)) - self.offsets[sentences] < count])


def empty_lists(columns: int, links: bool) -> NBestLists:
    """The lists of no sentences."""
    offsets = offsets_of([])
    translations = Corpus(Sentences(np.empty(0, np.int32), offsets), Vocabulary())
    features = np.empty((0, columns), np.float32)
    no_links = concatenate_links([]) if links else None
    return NBestLists(offsets, translations, features, np.empty(0), no_links, no_links)


def link_lines(links: Links) -> list[str]:
    """The links of each hypothesis as text: `0-0 1-2`."""
    return b"".join(format_links(links)).decode().splitlines()


def format_nbest(
    lists: NBestLists, names: Sequence[str], first_sentence: int = 0, texts: Sequence[str] | None = None
) -> Iterator[str]:
    """The lines of the lists, each ending in a newline.

    `names` has the feature of each column. `texts`, one for each hypothesis, are written in place of their words.
    """
    labelled = (f"{name.replace('%', '%%')}=" + " %g" * len(list(columns)) for name, columns in groupby(names))
    template = f"%d ||| %s ||| {' '.join(labelled)} ||| %.8g%s\n"
    sentences = (row_numbers(lists.offsets) + first_sentence).tolist()
    links = [""] * len(sentences) if lists.links is None else [f" ||| {line}" for line in link_lines(lists.links)]
    rows = zip(sentences, texts or lists.texts(), lists.features + 0.0, lists.scores.tolist(), links, strict=True)
    for sentence, text, features, score, pairs in rows:
        yield template % (sentence, text, *features.tolist(), score, pairs)


def read_nbest(path: StrPath, names: Sequence[str]) -> NBestLists:
    """Read lists that have the features `names`, one name for each column. The file may order them differently."""
    counts: list[int] = []
    texts, values, links = [], [], []
    parser = _FeatureFieldParser(names)
    for number, line in enumerate(read_lines(path, VERBATIM), 1):
        try:
            sentence, text, features, score, *rest = line.split("|||")
            if int(sentence) == len(counts):
                counts.append(0)
            if not counts or int(sentence) != len(counts) - 1:
                raise InputError("sentences must be numbered from 0, in order, with none left out", path, number)
            counts[-1] += 1
            texts.append(text)
            values.append([*parser.values_of(features.split()), float(score)])
            links += [[_parse_link(pair) for pair in field.split()] for field in rest[:1]]
        except ValueError:
            expected = " ".join(f"{name}= …" for name in dict.fromkeys(names))
            raise InputError(f"expected 'number ||| words ||| {expected} ||| score'", path, number) from None
    table = np.array(values, np.float64).reshape(len(texts), len(names) + 1)
    if len(wrong := np.flatnonzero(~(abs(table) < 1e38).all(axis=1))):
        raise InputError("a value is not a finite number; decode again", path, int(wrong[0]) + 1)
    return NBestLists(
        offsets_of(counts),
        Corpus.from_lines(texts),
        table[:, :-1].astype(np.float32),
        table[:, -1].copy(),
        links_from_pairs(links) if links and len(links) == len(texts) else None,
    )


def _parse_link(pair: str) -> tuple[int, int]:
    source, target = map(int, pair.split("-"))
    if max(source, target) > MAX_POSITION:
        raise ValueError(pair)
    return source, target


class _FeatureFieldParser:
    """Picks the values out of `LM0= -1 TM0= -2 -3`. Their places are worked out again only if the labels change."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._labels: list[tuple[int, str]] = []
        self._places: list[int] = []

    def values_of(self, tokens: list[str]) -> list[float]:
        same_length = len(tokens) == len(self._labels) + len(self._names)
        if not (same_length and self._labels and all(tokens[place] == label for place, label in self._labels)):
            self._learn(tokens)
        return [float(tokens[place]) for place in self._places]

    def _learn(self, tokens: list[str]) -> None:
        self._labels = [(place, token) for place, token in enumerate(tokens) if token.endswith("=")]
        bounds = [*self._labels, (len(tokens), "")]
        found = [
            (label[:-1], place) for (start, label), (end, _) in pairwise(bounds) for place in range(start + 1, end)
        ]
        if sorted(name for name, _ in found) != sorted(self._names) or bounds[0][0] != 0:
            raise ValueError("other features")
        self._places = [place for name in dict.fromkeys(self._names) for label, place in found if label == name]
