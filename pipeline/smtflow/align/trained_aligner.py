"""A trained aligner: applying it to any text, saving it and loading it.

The links of the training text come from the same pass as those of new text, so a saved aligner gives them again.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from smtflow.align.association import AssociationLinker
from smtflow.align.joint.model import JointLinker
from smtflow.align.links import Links
from smtflow.align.method import WORST_SCORE, Alignment, Linker, concatenate_alignments, vocabularies_of
from smtflow.align.separate import SeparateLinker
from smtflow.align.settings import COUNTING_METHODS, AlignSettings
from smtflow.align.ttable.cooccurrence import PairTable
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of, ranges_of_size
from smtflow.core.records import Format
from smtflow.core.settings import parse_settings
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.text.corpus import Bitext, Corpus, slice_sentences
from smtflow.text.vocabulary import Vocabulary

FORMAT = Format("aligner", 1)

_SHARD_CELLS = 1 << 24


class TrainedAligner:
    """Any number of threads may use one at once."""

    def __init__(self, settings: AlignSettings, vocabularies: tuple[Vocabulary, Vocabulary], linker: Linker) -> None:
        self.settings, self.vocabularies, self.linker = settings, vocabularies, linker

    def save(self, path: StrPath) -> None:
        source, target = self.vocabularies
        arrays = source.to_arrays("source") | target.to_arrays("target") | self.linker.to_arrays()
        save_arrays(path, FORMAT, arrays, {"settings": self.settings.model_dump(mode="json")})

    @classmethod
    def load(cls, path: StrPath) -> "TrainedAligner":
        stored = load_arrays(path, FORMAT)
        settings = parse_settings(AlignSettings, stored.metadata["settings"], path)
        vocabularies = Vocabulary.from_stored(stored, "source"), Vocabulary.from_stored(stored, "target")
        if settings.method == "joint":
            return cls(settings, vocabularies, JointLinker.from_stored(stored, vocabularies, settings))
        if settings.method in COUNTING_METHODS:
            return cls(settings, vocabularies, AssociationLinker.from_stored(stored, vocabularies, settings))
        return cls(settings, vocabularies, SeparateLinker.from_stored(stored, vocabularies, settings))

    def with_overrides(self, overrides: dict[str, Any]) -> "TrainedAligner":
        """The same parameters, with another `symmetrize` or `threshold`."""
        if fixed := sorted(overrides.keys() - {"symmetrize", "threshold"}):
            raise InputError(f"a saved aligner's '{fixed[0]}' was settled in training; leave it out, or train again")
        settings = parse_settings(AlignSettings, self.settings.model_dump() | overrides)
        return TrainedAligner(settings, self.vocabularies, self.linker)

    def align_bitext(self, bitext: Bitext, threads: int | None = 1, first_line: int = 1) -> Alignment:
        """One entry for each pair. A pair with an empty side, or one past `max_length`, gets no links."""
        source_lengths, target_lengths = bitext.source.lengths, bitext.target.lengths
        too_long = np.maximum(source_lengths, target_lengths) > self.settings.max_length
        usable = (source_lengths * target_lengths > 0) & ~too_long
        if usable.all():
            return self._align_usable(bitext, threads)
        if too_long.any():
            log.warning(
                "%d pair(s), the first on line %d, have over %d words on a side and get no links; raise max_length",
                *(too_long.sum(), first_line + too_long.argmax(), self.settings.max_length),
            )
        return _spread(self._align_usable(bitext.select(usable), threads), usable)

    def align_pair(self, source: str, target: str) -> Links:
        """The links of `align_bitext` for one pair of lines."""
        source_words, target_words = source.split(), target.split()
        is_usable = all(0 < len(words) <= self.settings.max_length for words in (source_words, target_words))
        if is_usable and isinstance(self.linker, JointLinker) and self.settings.symmetrize == "posterior":
            return self.linker.link_pair(source_words, target_words, self.settings.threshold)
        return self.align_bitext(Bitext(Corpus.from_lines([source]), Corpus.from_lines([target]))).links

    def _align_usable(self, bitext: Bitext, threads: int | None) -> Alignment:
        return concatenate_alignments(
            self.linker.link(_shards(bitext), vocabularies_of(bitext), self.settings, threads)
        )


def _shards(bitext: Bitext) -> Iterator[PairTable]:
    for first, end in ranges_of_size(offsets_of(bitext.source.lengths * bitext.target.lengths), _SHARD_CELLS):
        yield PairTable(
            Bitext(*(Corpus(slice_sentences(side.sentences, first, end), side.vocabulary) for side in bitext))
        )


def _spread(alignment: Alignment, usable: np.ndarray) -> Alignment:
    """The alignment of the usable pairs, with empty entries for the others."""
    usable_before = offsets_of(usable)
    scores = np.full((len(usable), 2), WORST_SCORE)
    scores[usable] = alignment.scores
    links, forward, reverse = (Links(part.offsets[usable_before], part.source, part.target) for part in alignment[:3])
    return Alignment(links, forward, reverse, scores)
