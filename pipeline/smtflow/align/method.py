"""What every trained aligner can do, whichever method trained it."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from smtflow.align.links import Links, concatenate_links, sorted_links
from smtflow.align.models.interface import MIN_PROBABILITY
from smtflow.align.settings import AlignSettings, Direction
from smtflow.align.ttable.cooccurrence import PairTable
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.ragged import row_numbers
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.vocabulary import Vocabulary

WORST_SCORE = math.log(MIN_PROBABILITY)
"""The score of a pair that can't be aligned, and of a direction that wasn't trained."""


class Alignment(NamedTuple):
    """For each sentence pair: its symmetrized links, those of each direction, and a score in each direction."""

    links: Links
    forward: Links
    reverse: Links
    scores: np.ndarray
    """Pairs × 2: how likely the source and the target are, as a log and for each of their words."""


def concatenate_alignments(parts: Iterable[Alignment]) -> Alignment:
    listed = list(parts)
    return Alignment(
        concatenate_links(part.links for part in listed),
        concatenate_links(part.forward for part in listed),
        concatenate_links(part.reverse for part in listed),
        np.concatenate([np.empty((0, 2)), *(part.scores for part in listed)]),
    )


def links_of_columns(columns: np.ndarray, generated: Sentences, direction: Direction) -> Links:
    """Links from the column of each generated word: 0 for NULL, or else the given word's position plus one."""
    tokens = np.flatnonzero(columns)
    sentence = row_numbers(generated.offsets)[tokens]
    positions = (tokens - generated.offsets[sentence]).astype(np.int32)
    if direction == "forward":
        return Links(np.searchsorted(tokens, generated.offsets), positions, columns[tokens] - 1)
    return sorted_links(len(generated.offsets) - 1, sentence, columns[tokens] - 1, positions)


def vocabularies_of(bitext: Bitext) -> tuple[Vocabulary, Vocabulary]:
    return bitext.source.vocabulary, bitext.target.vocabulary


class Linker(Protocol):
    """The parameters that one method has learnt. Words are numbered as in the training text's vocabularies."""

    def link(
        self,
        tables: Iterable[PairTable],
        vocabularies: tuple[Vocabulary, Vocabulary],
        settings: AlignSettings,
        threads: int | None,
    ) -> Iterator[Alignment]:
        """Align pairs that have two sides within `max_length`. The tables share `vocabularies`, of any words."""

    def translations(self, direction: Direction) -> PairValues:
        """p(generated word | given word), with a row for each given word."""

    def to_arrays(self) -> dict[str, np.ndarray]:
        """All that must be saved but the vocabularies and the settings."""
