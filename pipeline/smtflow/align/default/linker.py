"""The default aligner as a whole: two HMMs, an optional encoder, and the link classifier that has the last word."""

import functools
import itertools
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from smtflow.align.default.blocks import BlockRange, block_ranges, read_block
from smtflow.align.default.classifier import LinkClassifier, LinkExamples, cells_of, gold_labels
from smtflow.align.default.dictionary import BilingualDictionary
from smtflow.align.default.link_features import FEATURES, find_candidates, mean_posteriors
from smtflow.align.default.model import ChunkPosteriors, HmmPair
from smtflow.align.default.training import AgreementTrainer
from smtflow.align.encoder.similarity import (
    NO_SIMILARITIES,
    NOTHING_ENCODED,
    BitextSimilarities,
    EncoderSimilarity,
    load_encoder,
)
from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import Links, concatenate_links
from smtflow.align.method import Alignment, Linker, TrainingTask, links_of_columns, vocabularies_of
from smtflow.align.models.ibm12 import model1_viterbi
from smtflow.align.settings import DIRECTIONS, AlignSettings, Direction, Stage
from smtflow.align.symmetrize import symmetrize
from smtflow.align.ttable.cooccurrence import BitextChunk
from smtflow.align.ttable.sparse_rows import SparseRows, row_of_entries, transposed
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.progress import log
from smtflow.core.resources import ordered_map
from smtflow.core.storage import Stored
from smtflow.kernels.jit import kernel
from smtflow.text.corpus import Bitext, Sentences
from smtflow.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from smtflow.align.encoder.pretrained import PretrainedEncoder

Result = TypeVar("Result")

_FURTHER_TRAINING = Stage("hmm", None, 2)  # with the encoder, and with gold links
_LEAST_CLASSIFIED_PAIRS = 100  # the default weights were fitted on corpora of hundreds of pairs and more
_CONFIDENT = 0.8  # the mean posterior of the links that the encoder's projection is learnt from


@dataclass
class DefaultLinker(Linker):
    model: HmmPair
    classifier: LinkClassifier | None
    encoder: EncoderSimilarity | None = None
    _diagnostics: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def train(cls, task: TrainingTask) -> "DefaultLinker":
        settings = task.settings
        # A wrong file or name should be refused before any training.
        dictionary = BilingualDictionary.read(settings.dictionary) if settings.dictionary else None
        pretrained = load_encoder(settings.encoder) if settings.encoder else None
        with closing(AgreementTrainer(task, dictionary)) as trainer:
            for stage in settings.stages:
                trainer.run(stage)
            linker = cls(trainer.model(), LinkClassifier.default() if settings.link_classifier else None)
            if pretrained is not None:
                linker._train_with_encoder(trainer, task, pretrained)
            if task.gold is not None:
                linker._train_with_gold(trainer, task, task.gold)
            elif linker.encoder is None and len(task.bitext.source) < _LEAST_CLASSIFIED_PAIRS:
                linker.classifier = None
            linker._diagnostics |= trainer.diagnostics()
        return linker

    def link(self, bitext: Bitext, settings: AlignSettings, threads: int | None) -> Iterator[Alignment]:
        similarities = NOTHING_ENCODED
        if self.encoder is not None and settings.encoder is not None:
            similarities = self.encoder.of_bitext(bitext, settings.encoder.max_pairs, threads)
        return self._map_chunks(functools.partial(self._align_chunk, settings), bitext, similarities, threads)

    def link_pair(self, source_words: list[str], target_words: list[str], settings: AlignSettings) -> Links:
        """The usual case numbers no word pairs, which saves most of the time: each token is a word of its own."""
        if settings.symmetrize != "posterior" or settings.encoder is not None:
            return super().link_pair(source_words, target_words, settings)
        sources, targets = len(source_words), len(target_words)
        slots = np.arange(sources * targets, dtype=np.int32)
        ends = np.array([(0, sources), (0, targets), (0, len(slots))])
        chunk = BitextChunk(Sentences(slots[:sources], ends[0]), Sentences(slots[:targets], ends[1]), ends[2], slots)
        pairs = SparseRows(np.arange(0, len(slots) + 1, targets), slots % targets)
        model = self.model.emission_model(pairs, self.model.look_up(source_words, target_words))
        probabilities = self._probabilities(self.model.posteriors(chunk, model, NO_SIMILARITIES))
        return _links_above(chunk, probabilities, settings.threshold)

    def settings_to_store(self, settings: AlignSettings) -> AlignSettings:
        """An encoder is pinned to its revision. One that proved useless is not needed again."""
        needed = settings.encoder and self.encoder and self.encoder.pinned(settings.encoder)
        return settings.model_copy(update={"encoder": needed})

    def examples(self, bitext: Bitext, gold: GoldLinks, use_encoder: bool, threads: int | None) -> LinkExamples:
        """The link classifier's candidates in the first pairs of `bitext`, which `gold` covers, with their labels."""
        labels, covered = gold_labels(gold, bitext), bitext.select(np.arange(gold.sure.sentence_count))
        similarities = (
            self.encoder.of_bitext(covered, None, threads) if self.encoder and use_encoder else NOTHING_ENCODED
        )
        features, cells, first_cell = [np.zeros((0, len(FEATURES)), np.float32)], [np.zeros(0, np.int64)], 0
        for inferred in self._posteriors(covered, similarities, threads):
            candidates = find_candidates(inferred, mean_posteriors(inferred))
            features.append(candidates.features)
            cells.append(candidates.cells + first_cell)
            first_cell += len(inferred.chunk.slots)
        return LinkExamples(np.concatenate(features), labels[np.concatenate(cells)])

    def translations(self, direction: Direction) -> PairValues:
        """The relative frequencies of each word's links, without back-off."""
        table, source_words = self.model.lexicon or self.model.counts, len(self.model.source.units)
        offsets = table.rows.offsets[: source_words + 1]
        rows, counts = SparseRows(offsets, table.rows.words[: offsets[-1]]), table.values[: offsets[-1]]
        if direction == "forward":
            rows, origins = transposed(rows, len(self.model.target.units))
            counts = counts[origins]
        given = row_of_entries(rows)
        return PairValues(rows, (counts / np.bincount(given, counts)[given]).astype(np.float32))

    def diagnostics(self) -> dict[str, Any]:
        return self._diagnostics

    def to_arrays(self) -> dict[str, np.ndarray]:
        parts = (part.to_arrays() for part in (self.model, self.classifier, self.encoder) if part is not None)
        return {name: array for part in parts for name, array in part.items()}

    @classmethod
    def from_stored(
        cls, stored: Stored, vocabularies: tuple[Vocabulary, Vocabulary], settings: AlignSettings
    ) -> "DefaultLinker":
        linker = cls(
            HmmPair.from_stored(stored, vocabularies, settings),
            LinkClassifier.from_stored(stored) if "classifier" in stored.arrays else None,
        )
        if settings.encoder is not None:
            linker.encoder = EncoderSimilarity.from_stored(stored, settings.encoder)
        return linker

    def _train_with_encoder(
        self, trainer: AgreementTrainer, task: TrainingTask, pretrained: "PretrainedEncoder"
    ) -> None:
        def confident_links(sample: Bitext, similarities: BitextSimilarities) -> Links:
            chunks = self._posteriors(sample, similarities, task.threads)
            return concatenate_links(_links_above(each.chunk, mean_posteriors(each), _CONFIDENT) for each in chunks)

        assert task.settings.encoder is not None
        max_pairs = task.settings.encoder.max_pairs
        self.encoder = EncoderSimilarity.learn(pretrained, task.bitext, max_pairs, confident_links, task.threads)
        trust = self._diagnostics["encoder_trust"] = self.encoder.trust if self.encoder else 0.0
        if self.encoder is None:
            log.warning("the encoder doesn't seem to know these languages, so it is not used; try another model")
            return
        log.info("the encoder is trusted %.0f%% for these languages", 100 * trust)
        trainer.similarities = self.encoder.of_bitext(task.bitext, max_pairs, task.threads, remember=True)
        trainer.run(_FURTHER_TRAINING, "with the encoder")
        self.model = trainer.model()

    def _train_with_gold(self, trainer: AgreementTrainer, task: TrainingTask, gold: GoldLinks) -> None:
        # The classifier goes first: it must learn from mistakes that the HMMs make before they have seen the answers.
        for use_encoder in (False, True) if self.encoder else (False,):
            if self.classifier is not None:
                examples = self.examples(task.bitext, gold, use_encoder, task.threads)
                self.classifier = self.classifier.adapted(examples, use_encoder)
        trainer.known_links = gold_labels(gold, task.bitext)
        trainer.run(_FURTHER_TRAINING, "with gold links")
        self.model = trainer.model()

    def _posteriors(
        self, bitext: Bitext, similarities: BitextSimilarities, threads: int | None
    ) -> Iterator[ChunkPosteriors]:
        return self._map_chunks(lambda inferred: inferred, bitext, similarities, threads)

    def _map_chunks(
        self,
        use: Callable[[ChunkPosteriors], Result],
        bitext: Bitext,
        similarities: BitextSimilarities,
        threads: int | None,
    ) -> Iterator[Result]:
        words = self.model.look_up(*(vocabulary.words for vocabulary in vocabularies_of(bitext)))

        def work(where: BlockRange) -> list[Result]:
            block = read_block(bitext, where)
            model = self.model.emission_model(block.word_pairs, words)
            return [
                use(self.model.posteriors(chunk, model, similarities.of_chunk(first_pair, chunk)))
                for first_pair, chunk in block.chunks
            ]

        return itertools.chain.from_iterable(ordered_map(work, block_ranges(bitext), threads))

    def _probabilities(self, inferred: ChunkPosteriors) -> np.ndarray:
        """For each cell. One that is no candidate keeps its mean posterior, which is close to 0."""
        probabilities = mean_posteriors(inferred)
        if self.classifier is not None:
            candidates = find_candidates(inferred, probabilities)
            probabilities[candidates.cells] = self.classifier.probabilities(candidates, inferred.similarities.trust)
        return probabilities

    def _align_chunk(self, settings: AlignSettings, inferred: ChunkPosteriors) -> Alignment:
        chunk, probabilities, one_way, scores = inferred.chunk, self._probabilities(inferred), [], []
        for name, batch, direction in zip(DIRECTIONS, inferred.batches, inferred.directions, strict=True):
            # Each generated word takes its likeliest link, unless NULL is likelier.
            columns, _ = model1_viterbi(batch._replace(emissions=direction.posteriors))
            one_way.append(links_of_columns(columns, batch.generated, name))
            scores.append(direction.scores / np.diff(batch.generated.offsets))
        forward, reverse = one_way
        if settings.symmetrize == "posterior":
            links = _links_above(chunk, probabilities, settings.threshold)
        else:
            links = symmetrize(forward, reverse, settings.symmetrize)
        of_links = probabilities[cells_of(links, chunk.slot_offsets, np.diff(chunk.target.offsets))]
        return Alignment(links, forward, reverse, np.column_stack(scores), np.minimum(of_links, 1))


def _links_above(chunk: BitextChunk, probabilities: np.ndarray, threshold: float) -> Links:
    links = Links(np.zeros(len(chunk.slot_offsets), np.int64), *np.empty((2, len(probabilities) + 1), np.int32))
    _select_links(chunk, probabilities, threshold, links)
    return Links(links.offsets, links.source[: links.offsets[-1]].copy(), links.target[: links.offsets[-1]].copy())


@kernel
def _select_links(chunk: BitextChunk, probabilities: np.ndarray, threshold: float, links: Links) -> None:
    count = 0
    for pair in range(len(chunk.slot_offsets) - 1):
        targets = chunk.target.offsets[pair + 1] - chunk.target.offsets[pair]
        for row in range(chunk.source.offsets[pair + 1] - chunk.source.offsets[pair]):
            cells = probabilities[chunk.slot_offsets[pair] + row * targets :]
            for column in range(targets):
                links.source[np.uint64(count)], links.target[np.uint64(count)] = row, column
                count += cells[column] > threshold
        links.offsets[pair + 1] = count
