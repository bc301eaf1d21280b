"""What an alignment method is given, and what it must be able to do.

To add a method, write a subclass of `Linker`, and list it in `settings.ALIGNERS`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import Links, concatenate_links, sorted_links
from smtflow.align.models.interface import MIN_PROBABILITY
from smtflow.align.settings import ALIGNERS, AlignSettings, Direction
from smtflow.align.ttable.translation_table import PairValues
from smtflow.classes.exchange import bitext_classes
from smtflow.core.ragged import row_numbers
from smtflow.core.storage import Stored
from smtflow.text.corpus import Bitext, Corpus, Sentences
from smtflow.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from smtflow.align.similarity.sharing import WordSimilarity

WORST_SCORE = math.log(MIN_PROBABILITY)
"""The score of a pair that can't be aligned, and of a direction that wasn't trained."""


class Alignment(NamedTuple):
    """For each sentence pair: its symmetrized links, those of each direction, and a score in each direction."""

    links: Links
    forward: Links
    reverse: Links
    scores: np.ndarray
    """Pairs × 2: the log probability per word of the source, and that of the target."""
    probabilities: np.ndarray | None = None
    """For each of `links`, `float32`, if the method has them."""


def concatenate_alignments(parts: Iterable[Alignment]) -> Alignment:
    listed = list(parts)
    probabilities = [part.probabilities for part in listed if part.probabilities is not None]
    return Alignment(
        concatenate_links(part.links for part in listed),
        concatenate_links(part.forward for part in listed),
        concatenate_links(part.reverse for part in listed),
        np.concatenate([np.empty((0, 2)), *(part.scores for part in listed)]),
        np.concatenate([np.empty(0, np.float32), *probabilities]) if len(probabilities) == len(listed) else None,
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


def word_classes_for(bitext: Bitext, settings: AlignSettings, threads: int | None) -> tuple[np.ndarray, np.ndarray]:
    """The `int32` class of each source word and of each target word."""
    if settings.word_classes > 1:
        return bitext_classes(bitext, settings.word_classes, threads)
    return np.zeros(len(bitext.source.vocabulary), np.int32), np.zeros(len(bitext.target.vocabulary), np.int32)


class TrainingTask(NamedTuple):
    bitext: Bitext
    """Only pairs that can be trained on: none has an empty side, or one longer than `max_length`."""
    settings: AlignSettings
    threads: int | None
    memory_mb: int
    """A bound on what is kept for each cell between iterations. The result must not depend on it."""
    classes: tuple[np.ndarray, np.ndarray] | None
    """Word classes that were made already, in place of `word_classes_for`."""
    similarity: "WordSimilarity | None"
    """If the settings ask for it."""
    gold: GoldLinks | None
    """Links to learn from, for the first pairs."""
    spill_folder: Path | None = None
    """Where to keep what exceeds `memory_mb`, in place of the system's temporary folder."""


class Linker(ABC):
    """The parameters that one method has learnt. Words are numbered as in the training text's vocabularies."""

    @classmethod
    @abstractmethod
    def train(cls, task: TrainingTask) -> "Linker":
        """Learn the parameters."""

    @classmethod
    @abstractmethod
    def from_stored(
        cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
    ) -> "Linker":
        """Read what `to_arrays` gave."""

    @abstractmethod
    def diagnostics(self) -> dict[str, Any]:
        """What the report shows of training, as JSON can hold it."""

    @abstractmethod
    def link(self, bitext: Bitext, settings: AlignSettings, threads: int | None) -> Iterator[Alignment]:
        """Align pairs that have two sides within `max_length`, a part at a time. The bitext may hold OOVs."""

    @abstractmethod
    def translations(self, direction: Direction) -> PairValues:
        """p(generated word | given word), with a row for each given word."""

    @abstractmethod
    def to_arrays(self) -> dict[str, np.ndarray]:
        """All that must be saved but the vocabularies and the settings."""

    def link_pair(self, source_words: list[str], target_words: list[str], settings: AlignSettings) -> Links:
        """The links that `link` gives for one pair. A method may have a quicker way to them."""
        sides = (Corpus.from_lines([" ".join(words)]) for words in (source_words, target_words))
        return concatenate_alignments(self.link(Bitext(*sides), settings, 1)).links

    def settings_to_store(self, settings: AlignSettings) -> AlignSettings:
        """The settings with which a saved aligner is to be loaded, where training has settled some of them."""
        return settings


def linker_class(settings: AlignSettings) -> type[Linker]:
    """Only the chosen method's module is imported."""
    return ALIGNERS.load(settings.method)
