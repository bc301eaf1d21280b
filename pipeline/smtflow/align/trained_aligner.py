"""A trained aligner: applying it to any text, saving it and loading it.

The links of the training text come from the same pass as those of new text, so a saved aligner gives them again.
"""

import copy
from typing import Any

import numpy as np

from smtflow.align.joint.linker import JointLinker
from smtflow.align.links import Links
from smtflow.align.method import WORST_SCORE, Alignment, Linker, concatenate_alignments, linker_class
from smtflow.align.raw_text import Tokenization
from smtflow.align.settings import MAX_LENGTH, AlignSettings
from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.progress import log
from smtflow.core.ragged import offsets_of
from smtflow.core.records import Format
from smtflow.core.settings import parse_settings
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.vocabulary import Vocabulary

FORMAT = Format("aligner", 2)
"""Version 2 added the link classifier, the encoder, the dictionary and the tokenization."""


class TrainedAligner:
    """Any number of threads may use one at once."""

    def __init__(self, settings: AlignSettings, vocabularies: tuple[Vocabulary, Vocabulary], linker: Linker) -> None:
        self.settings, self.vocabularies, self.linker = settings, vocabularies, linker
        self.tokenization: Tokenization | None = None
        """How raw text was tokenized for training, if it was. `align_bitext` always takes tokens."""

    def save(self, path: StrPath) -> None:
        source, target = self.vocabularies
        arrays = source.to_arrays("source") | target.to_arrays("target") | self.linker.to_arrays()
        settings = self.settings
        if isinstance(self.linker, JointLinker) and settings.encoder is not None:
            # An encoder that proved useless is not needed again.
            needed = self.linker.encoder and self.linker.encoder.pinned(settings.encoder)
            settings = settings.model_copy(update={"encoder": needed})
        tokenization = self.tokenization and self.tokenization.model_dump(mode="json")
        save_arrays(path, FORMAT, arrays, {"settings": settings.model_dump(mode="json"), "tokenization": tokenization})

    @classmethod
    def load(cls, path: StrPath, overrides: dict[str, Any] | None = None) -> "TrainedAligner":
        """`overrides` are those of `with_overrides`, and the encoder's `model` (if it has moved) and `max_pairs`."""
        stored, overrides = load_arrays(path, FORMAT), dict(overrides or {})
        values = stored.metadata["settings"] | ({"link_classifier": False} if stored.version == 1 else {})
        settings = parse_settings(AlignSettings, values, path)
        if settings.encoder is not None and "encoder" in overrides:
            changes = parse_settings(AlignSettings, {"encoder": overrides.pop("encoder")}).encoder
            if changes is None or changes.model_fields_set - {"model", "max_pairs"}:
                raise InputError("of a saved aligner's encoder only model and max_pairs can change; or train again")
            encoder = settings.encoder.model_copy(update=changes.model_dump(exclude_unset=True))
            settings = settings.model_copy(update={"encoder": encoder})
        vocabularies = Vocabulary.from_stored(stored, "source"), Vocabulary.from_stored(stored, "target")
        aligner = cls(settings, vocabularies, linker_class(settings).from_stored(stored, vocabularies, settings))
        if tokenization := stored.metadata.get("tokenization"):
            aligner.tokenization = parse_settings(Tokenization, tokenization, path)
        return aligner.with_overrides(overrides) if overrides else aligner

    def with_overrides(self, overrides: dict[str, Any]) -> "TrainedAligner":
        """The same parameters, with another `symmetrize` or `threshold`."""
        if fixed := sorted(overrides.keys() - {"symmetrize", "threshold"}):
            raise InputError(f"a saved aligner's '{fixed[0]}' was settled in training; leave it out, or train again")
        changed = copy.copy(self)
        changed.settings = parse_settings(AlignSettings, self.settings.model_dump() | overrides)
        return changed

    def align_bitext(self, bitext: Bitext, threads: int | None = 1, first_line: int = 1) -> Alignment:
        """One entry for each pair. A pair with an empty side, or one past `max_length`, gets no links."""
        source_lengths, target_lengths = bitext.source.lengths, bitext.target.lengths
        too_long = np.maximum(source_lengths, target_lengths) > self.settings.max_length
        usable = (source_lengths * target_lengths > 0) & ~too_long
        if usable.all():
            return self._align_usable(bitext, threads)
        if too_long.any():
            remedy = "split them into sentences"
            if np.maximum(source_lengths, target_lengths)[too_long].min() <= MAX_LENGTH:
                remedy += f", or raise max_length in training (up to {MAX_LENGTH:,})"
            log.warning(
                "%d pair(s), the first on line %d, have over %d words on a side and get no links; %s",
                *(too_long.sum(), first_line + too_long.argmax(), self.settings.max_length, remedy),
            )
        return _with_empty_entries(self._align_usable(bitext.select(usable), threads), usable)

    def align_pair(self, source_words: list[str], target_words: list[str]) -> Links:
        """The links of `align_bitext` for one sentence pair."""
        is_usable = all(0 < len(words) <= self.settings.max_length for words in (source_words, target_words))
        is_simple = self.settings.symmetrize == "posterior" and self.settings.encoder is None
        if is_usable and is_simple and isinstance(self.linker, JointLinker):
            return self.linker.link_pair(source_words, target_words, self.settings.threshold)
        sides = (Corpus.from_lines([" ".join(words)]) for words in (source_words, target_words))
        return self.align_bitext(Bitext(*sides)).links

    def _align_usable(self, bitext: Bitext, threads: int | None) -> Alignment:
        return concatenate_alignments(self.linker.link(bitext, self.settings, threads))


def _with_empty_entries(alignment: Alignment, usable: np.ndarray) -> Alignment:
    """The alignment of the usable pairs, with empty entries for the others."""
    usable_before = offsets_of(usable)
    scores = np.full((len(usable), 2), WORST_SCORE)
    scores[usable] = alignment.scores
    links, forward, reverse = (Links(part.offsets[usable_before], part.source, part.target) for part in alignment[:3])
    return Alignment(links, forward, reverse, scores, alignment.probabilities)
