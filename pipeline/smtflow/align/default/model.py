"""The default aligner's two HMMs, and the posteriors that they give to the cells of a chunk."""

from typing import NamedTuple

import numpy as np

from smtflow.align.default import fertility
from smtflow.align.default.dictionary import BilingualDictionary, DictionaryKeys
from smtflow.align.default.emissions import BONUS, POSITION_BINS, EmissionModel, look_up_slots, make_batches
from smtflow.align.default.side import LanguageSide, WordStatistics
from smtflow.align.encoder.similarity import ChunkSimilarities
from smtflow.align.models.forward_backward import Jumps, forward_backward
from smtflow.align.models.interface import MIN_PROBABILITY, AlignmentBatch
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.cells import pair_shape
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PairValues, stored_array
from smtflow.core.storage import Stored
from smtflow.kernels.jit import kernel
from smtflow.text.vocabulary import Vocabulary

# With a trusted encoder, an emission t becomes t^exponent · exp(weight · (similarity − neutral)).
_TRANSLATION_EXPONENT = 0.3
_SIMILARITY_WEIGHT = 10.0
_NEUTRAL_SIMILARITY = 0.4


class DirectionPosteriors(NamedTuple):
    """What one direction's HMM makes of a batch."""

    posteriors: np.ndarray
    """For each cell of the batch, `float32`."""
    fertilities: np.ndarray
    """See `fertility.fertility_statistics`."""
    scores: np.ndarray
    """Each pair's log likelihood ratio, without fertility."""


class ChunkPosteriors(NamedTuple):
    """A chunk after both HMMs. Each pair of fields is for the forward and the reverse direction."""

    chunk: BitextChunk
    model: EmissionModel
    similarities: ChunkSimilarities
    batches: tuple[AlignmentBatch, AlignmentBatch]
    """With the emissions as they were before the encoder and fertility changed them."""
    directions: tuple[DirectionPosteriors, DirectionPosteriors]


class TextWords(NamedTuple):
    """The source and the target vocabulary of a text that is to be aligned, and what the model knows of them."""

    statistics: tuple[WordStatistics, WordStatistics]
    dictionary_keys: DictionaryKeys | None


class HmmPair(NamedTuple):
    source: LanguageSide
    target: LanguageSide
    counts: PairValues
    """Expected links by source and target unit, with an empty last row for the OOV unit."""
    positions: np.ndarray
    """See `EmissionModel.positions`."""
    dictionary: BilingualDictionary | None
    lexicon: PairValues | None
    """The words' own links, if `counts` hold what they borrowed from similar words too."""

    def look_up(self, source_words: list[str], target_words: list[str]) -> TextWords:
        """The words may be OOV."""
        statistics = self.source.words_of(source_words), self.target.words_of(target_words)
        return TextWords(statistics, self.dictionary and self.dictionary.keys_of(source_words, target_words))

    def emission_model(self, pairs: SparseRows, words: TextWords) -> EmissionModel:
        """For the word pairs `pairs`, whose rows and columns are `words`."""
        slot_counts = look_up_slots(pairs, *words.statistics, self.counts)
        if self.dictionary is not None and words.dictionary_keys is not None:
            occurrences = [side.occurrences for side in words.statistics]
            slot_counts[:, BONUS] *= self.dictionary.factors(pairs, words.dictionary_keys, occurrences)
        return EmissionModel(*words.statistics, slot_counts, self.positions)

    def posteriors(self, chunk: BitextChunk, model: EmissionModel, similarities: ChunkSimilarities) -> ChunkPosteriors:
        batches = make_batches(chunk, model)
        forward, reverse = (batch._replace(emissions=batch.emissions.copy()) for batch in batches)
        apply_similarities(forward, reverse, similarities)
        directions = run_hmm(forward, self.target, model.target), run_hmm(reverse, self.source, model.source)
        return ChunkPosteriors(chunk, model, similarities, batches, directions)

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = self.source.to_arrays("source") | self.target.to_arrays("target") | self.counts.to_arrays("counts")
        arrays |= self.lexicon.to_arrays("lexicon") if self.lexicon else {}
        return arrays | {"positions": self.positions} | (self.dictionary.to_arrays() if self.dictionary else {})

    @classmethod
    def from_stored(
        cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
    ) -> "HmmPair":
        source = LanguageSide.from_stored(stored, "source", vocabularies[0], settings)
        target = LanguageSide.from_stored(stored, "target", vocabularies[1], settings)
        counts = PairValues.from_stored(stored, "counts", source.unit_count + 1, target.unit_count)
        positions = stored_array(stored, "positions", np.float32, (POSITION_BINS,) * 2)
        dictionary = BilingualDictionary.from_stored(stored) if settings.dictionary else None
        lexicon = PairValues.if_stored(stored, "lexicon", *map(len, vocabularies))
        return cls(source, target, counts, positions, dictionary, lexicon)


def run_hmm(
    batch: AlignmentBatch,
    given: LanguageSide,
    words: WordStatistics,
    with_fertility: bool = True,
    jump_counts: Jumps | None = None,
) -> DirectionPosteriors:
    """`words` are those of the given side. With fertility the HMM runs twice, and the emissions are overwritten."""
    transitions = given.hmm.transitions._replace(contexts=words.jump_contexts)
    posteriors, scores = forward_backward(batch, transitions, None if with_fertility else jump_counts)
    statistics = fertility.fertility_statistics(batch, posteriors)
    if with_fertility:
        fertility.apply_fertility(batch, posteriors, statistics, words.fertility)
        posteriors, _ = forward_backward(batch, transitions, jump_counts)
    return DirectionPosteriors(posteriors, statistics, scores)


def apply_similarities(forward: AlignmentBatch, reverse: AlignmentBatch, similarities: ChunkSimilarities) -> None:
    """Mix the encoder's similarities into the emissions of the pairs that were encoded, in place."""
    if len(similarities.trust):
        _apply_similarities(forward, True, similarities)
        _apply_similarities(reverse, False, similarities)


@kernel
def _apply_similarities(batch: AlignmentBatch, is_forward: bool, similarities: ChunkSimilarities) -> None:
    for pair in range(len(similarities.trust)):
        trust = similarities.trust[pair]
        if trust == 0:
            continue
        exponent, weight = np.float32(1 - trust * (1 - _TRANSLATION_EXPONENT)), np.float32(trust * _SIMILARITY_WEIGHT)
        generated_length, given_length = pair_shape(batch, pair)
        row_stride, column_stride = (given_length, 1) if is_forward else (1, generated_length)
        values = similarities.values[batch.cell_offsets[pair] - batch.generated.offsets[pair] :]
        for row in range(generated_length):
            cells = batch.emissions[batch.cell_offsets[pair] + row * (given_length + 1) :]
            cells[0] **= exponent
            for column in range(given_length):
                excess = values[row * row_stride + column * column_stride] - np.float32(_NEUTRAL_SIMILARITY)
                mixed = np.exp(exponent * np.log(cells[column + 1]) + weight * excess)
                cells[column + 1] = max(mixed, MIN_PROBABILITY)
