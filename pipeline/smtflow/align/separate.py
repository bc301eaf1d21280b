"""Alignment as GIZA++ and Moses do it: the two directions are trained separately, and their Viterbi alignments are
symmetrized. The presets `giza`, `ibm4`, `hmm` and `ibm1` work this way, with or without the ℓ0 prior.
"""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from smtflow.align.method import (
    WORST_SCORE,
    Alignment,
    Linker,
    TrainingTask,
    links_of_columns,
    vocabularies_of,
    word_classes_for,
)
from smtflow.align.models.em import TableLayout, build_models, train_direction
from smtflow.align.models.hmm import HmmModel
from smtflow.align.models.interface import MIN_PROBABILITY, AlignmentModel, WordProperties
from smtflow.align.settings import DIRECTIONS, AlignSettings, Direction, oriented
from smtflow.align.symmetrize import symmetrize
from smtflow.align.ttable.cells import SlotValues, make_batch
from smtflow.align.ttable.cooccurrence import BitextChunk, CooccurrenceTable, cooccurrence_tables
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PairValues, PlainTranslationTable, stored_array
from smtflow.core.errors import InputError
from smtflow.core.resources import ordered_map
from smtflow.core.storage import Stored, are_within
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

_LEAST_IN_LEXICON = 1e-4


class _TrainedDirection(NamedTuple):
    """The parameters of one direction."""

    translations: PairValues
    """t(f|e), without NULL and without the entries at the floor."""
    null: np.ndarray
    """t(f | NULL) by word id, with a last element for unseen words."""
    models: list[AlignmentModel]
    """One for each stage of the schedule. The last one aligns."""
    lexicon: PairValues | None
    """t(f|e) from the words' own links, if `translations` hold what they borrowed from similar words too."""


class SeparateLinker(Linker):
    """The `separate` method. `classes` are the word classes of the source and the target."""

    def __init__(
        self,
        vocabularies: tuple[Vocabulary, Vocabulary],
        classes: tuple[np.ndarray, np.ndarray],
        trained: dict[Direction, _TrainedDirection],
    ) -> None:
        self._vocabularies, self._classes, self._trained = vocabularies, classes, trained

    @classmethod
    def train(cls, task: TrainingTask) -> "SeparateLinker":
        """Train each direction that the symmetrization needs, by default with a plain translation table."""
        settings, similarity, threads = task.settings, task.similarity, task.threads
        table = CooccurrenceTable(task.bitext, task.memory_mb)
        classes = task.classes or word_classes_for(task.bitext, settings, threads)
        vocabularies, trained = vocabularies_of(table.bitext), {}
        for direction in settings.directions:
            layout = TableLayout(table, direction)
            models = build_models(_word_properties(vocabularies, classes, direction), settings)
            rows = layout.rows
            ttable = similarity.translation_table(rows, direction) if similarity else PlainTranslationTable(rows)
            train_direction(table, layout, direction, ttable, models, settings, threads)
            rows = SparseRows(rows.offsets[:-1], rows.words[: len(table)])
            pairs, lexicon = PairValues(rows, ttable.probabilities[: len(table)]).above(MIN_PROBABILITY), None
            if ttable.lexicon is not ttable.probabilities:
                lexicon = PairValues(rows, ttable.lexicon[: len(table)]).above(_LEAST_IN_LEXICON)
            null = np.maximum(np.append(ttable.probabilities[len(table) :], 0), MIN_PROBABILITY, dtype=np.float32)
            trained[direction] = _TrainedDirection(pairs, null, models, lexicon)
            del layout, ttable, rows  # before the other direction makes its own
        return cls(vocabularies, classes, trained)

    def diagnostics(self) -> dict[str, Any]:
        """The HMM's jump distributions in each direction, for the report."""
        return {
            direction: model.diagnostics()
            for direction, trained in self._trained.items()
            for model in trained.models
            if isinstance(model, HmmModel)
        }

    def translations(self, direction: Direction) -> PairValues:
        trained = self._direction(direction)
        return trained.lexicon or trained.translations

    def link(self, bitext: Bitext, settings: AlignSettings, threads: int | None) -> Iterator[Alignment]:
        vocabularies = vocabularies_of(bitext)
        source_ids, target_ids = (new.ids_in(own) for new, own in zip(vocabularies, self._vocabularies, strict=True))
        for table in cooccurrence_tables(bitext):
            sources, targets = table.pairs()
            pairs = source_ids[sources], target_ids[targets]
            probabilities = {direction: self._look_up(direction, pairs) for direction in settings.directions}
            chunks = (self._with_own_ids(chunk, source_ids, target_ids) for chunk in table.chunks())
            yield from ordered_map(functools.partial(self._link_chunk, probabilities, settings), chunks, threads)

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = {"source.classes": self._classes[0], "target.classes": self._classes[1]}
        for direction, trained in self._trained.items():
            arrays |= trained.translations.to_arrays(f"{direction}.translations") | {f"{direction}.null": trained.null}
            arrays |= _parameters(trained.models, direction)
            arrays |= trained.lexicon.to_arrays(f"{direction}.lexicon") if trained.lexicon else {}
        return arrays

    @classmethod
    def from_stored(
        cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
    ) -> "SeparateLinker":
        sizes = len(vocabularies[0]), len(vocabularies[1])
        classes = tuple(
            stored_array(stored, f"{side}.classes", np.int32, (size,))
            for side, size in zip(("source", "target"), sizes, strict=True)
        )
        stored.require(all(are_within(side, 0, 1 << 10) for side in classes), "it has wrong word classes")
        trained = {}
        for direction in settings.directions:
            generated_words, given_words = oriented(sizes, direction)
            models = build_models(_word_properties(vocabularies, (classes[0], classes[1]), direction), settings)
            for name, array in _parameters(models, direction).items():
                array[...] = stored_array(stored, name, array.dtype, array.shape)
            trained[direction] = _TrainedDirection(
                PairValues.from_stored(stored, f"{direction}.translations", given_words, generated_words),
                stored_array(stored, f"{direction}.null", np.float32, (generated_words + 1,)),
                models,
                PairValues.if_stored(stored, f"{direction}.lexicon", given_words, generated_words),
            )
        return cls(vocabularies, (classes[0], classes[1]), trained)

    def _direction(self, direction: Direction) -> _TrainedDirection:
        if direction not in self._trained:
            raise InputError(f"this aligner was not trained in the {direction} direction; train it again in both")
        return self._trained[direction]

    def _look_up(self, direction: Direction, pairs: tuple[np.ndarray, np.ndarray]) -> SlotValues:
        generated, given = oriented(pairs, direction)
        trained = self._direction(direction)
        return SlotValues(np.maximum(trained.translations.of(given, generated), MIN_PROBABILITY), trained.null)

    def _with_own_ids(self, chunk: BitextChunk, *own_ids: np.ndarray) -> BitextChunk:
        """`chunk` with the word ids of the training text. Unseen words get the id after the last."""
        sides = []
        for sentences, ids, vocabulary in zip((chunk.source, chunk.target), own_ids, self._vocabularies, strict=True):
            known = ids[sentences.ids]
            known[known == UNKNOWN] = len(vocabulary)
            sides.append(Sentences(known, sentences.offsets))
        return chunk._replace(source=sides[0], target=sides[1])

    def _link_chunk(
        self, probabilities: dict[Direction, SlotValues], settings: AlignSettings, chunk: BitextChunk
    ) -> Alignment:
        links, scores = [], np.full((len(chunk.slot_offsets) - 1, 2), WORST_SCORE)
        for side, (direction, generated) in enumerate(zip(DIRECTIONS, (chunk.source, chunk.target), strict=True)):
            alignment = np.zeros(len(generated.ids), np.int32)
            if direction in probabilities:
                batch = make_batch(chunk, direction, probabilities[direction])
                alignment, log_probabilities = self._trained[direction].models[-1].viterbi(batch)
                scores[:, side] = np.maximum(log_probabilities / np.diff(generated.offsets), WORST_SCORE)
            links.append(links_of_columns(alignment, generated, direction))
        assert settings.symmetrize != "posterior"
        return Alignment(symmetrize(links[0], links[1], settings.symmetrize), links[0], links[1], scores)


def _word_properties(
    vocabularies: tuple[Vocabulary, Vocabulary], classes: tuple[np.ndarray, np.ndarray], direction: Direction
) -> WordProperties:
    """An unseen word gets the class that has the most words, since most words are rare ones."""
    generated, given = (
        np.append(side, np.bincount(side, minlength=1).argmax()).astype(np.int32)
        for side in oriented(classes, direction)
    )
    lengths = np.append(np.diff(oriented(vocabularies, direction)[1].spellings.offsets), 0)
    return WordProperties(generated, given, int(max(generated.max(), given.max())) + 1, lengths)


def _parameters(models: list[AlignmentModel], direction: Direction) -> dict[str, np.ndarray]:
    distinct = enumerate(dict.fromkeys(models))
    return {f"{direction}.{n}.{name}": array for n, model in distinct for name, array in model.parameters.items()}
