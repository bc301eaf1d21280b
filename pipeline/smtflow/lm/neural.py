"""The feed-forward neural language model: training it, storing it, and scoring whole sentences.

Vaswani, Zhao, Fossum and Chiang, "Decoding with Large-Scale Neural Language Models Improves Translation", 2013.
"""

import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath
from smtflow.core.records import Format
from smtflow.core.resources import chunk_ranges
from smtflow.core.storage import Stored, load_arrays, save_arrays
from smtflow.lm.neural_query import CACHED_SCORE, ROWS_AT_ONCE, UNUSED, NeuralScorer, SourceContexts
from smtflow.lm.ngram import LanguageModel
from smtflow.lm.settings import NeuralLmSettings, state_capacity, word_bits
from smtflow.neural.examples import choose_words, examples_of
from smtflow.neural.network import Network, log_normalizers
from smtflow.neural.training import plan_training, train_network
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.reserved import BEGIN_WORD, MARKERS, UNKNOWN_WORD
from smtflow.text.vocabulary import UNKNOWN, Vocabulary

FORMAT = Format("neural language model", 1)

_CHUNK = 512
_CACHED_STATES, _CACHED_SCORES = 1 << 14, 1 << 18
_LINE_BYTES = 64
_VECTOR_UNITS = 32
"""Layers are padded to a multiple of this, so that the scorer's loops have no scalar remainder."""


@dataclass(frozen=True)
class NeuralModel(LanguageModel):
    network: Network
    unknown_words: int
    """How many words share the probability of `<unk>`: the training words that were left out of the vocabulary, and one
    more for all unseen words."""

    @property
    def order(self) -> int:
        return self.network.sizes.context + 1

    def word_scores(self, sentences: Sentences, normalize: bool = False) -> np.ndarray:
        """The score of each word, and of `</s>` after each sentence.

        Decoders see these scores without `normalize`, which sums over the vocabulary and is far slower.
        """
        examples = examples_of(sentences, self.order - 1, 0)
        scores = np.empty(len(examples), np.float32)
        for start, end in chunk_ranges(len(examples), _CHUNK):
            chunk = examples.select(slice(start, end))
            hidden = self.network.hidden(chunk.contexts)
            scores[start:end] = self.network.scores(hidden, chunk.targets)
            if normalize:
                scores[start:end] -= log_normalizers(self.network.all_scores(hidden))
        return scores - (examples.targets == UNKNOWN_WORD) * np.float32(math.log(self.unknown_words))

    def scorer(self) -> NeuralScorer:
        """What the functions of `neural_query` take. Each scorer has its own caches, and all share the weights."""
        if len(self.vocabulary) > state_capacity(self.order):
            limit = f"at most {state_capacity(self.order):,} words at order {self.order}"
            raise InputError(
                f"a neural language model inside the decoder can have {limit}; rerank, or train a smaller one"
            )
        return _new_scorer(self._scorer_weights, self.order)

    def save(self, path: StrPath) -> None:
        save_arrays(path, FORMAT, self.to_arrays(), {"unknown_words": self.unknown_words})

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {**self.vocabulary.to_arrays("words"), **self.network.to_arrays("network")}

    @classmethod
    def from_stored(cls, stored: Stored) -> "NeuralModel":
        vocabulary, network = Vocabulary.from_stored(stored, "words"), Network.from_stored(stored, "network")
        has_its_words = len(network.embeddings) == network.sizes.words == len(vocabulary) >= len(MARKERS)
        stored.require(has_its_words and network.sizes.context > 0, "its words don't fit its network")
        return cls(vocabulary, network, stored.metadata["unknown_words"])

    @functools.cached_property
    def _scorer_weights(self) -> tuple[np.ndarray, ...]:
        """The first four fields of a NeuralScorer."""
        network, sizes = self.network, self.network.sizes
        first_padding, second_padding = -sizes.first % _VECTOR_UNITS, -sizes.second % _VECTOR_UNITS
        nearest_first = _widened(network.first, first_padding).reshape(sizes.context, sizes.embedding, -1)[::-1]
        first = network.embeddings @ nearest_first.copy()
        first[0] += _widened(network.first_bias, first_padding)
        second = np.vstack([np.pad(network.second, ((0, first_padding), (0, 0))), network.second_bias])
        output_bias = network.output_bias[:, 0].copy()
        output_bias[UNKNOWN_WORD] -= math.log(self.unknown_words)
        return first, _widened(second, second_padding), _widened(network.outputs, second_padding), output_bias


def train_neural_lm(
    corpus: Corpus, settings: NeuralLmSettings, threads: int | None = None, checkpoint: Path | None = None
) -> NeuralModel:
    """Train on tokenized text. `checkpoint` is written after each epoch, so that training can be resumed."""
    vocabulary, sentences, unknown_words = network_vocabulary(corpus, settings.network.vocabulary)
    examples = examples_of(sentences, settings.order - 1, 0)
    network = train_network(examples, plan_training(examples, len(vocabulary), settings.network), threads, checkpoint)
    return NeuralModel(vocabulary, network, unknown_words)


def network_vocabulary(corpus: Corpus, most: int) -> tuple[Vocabulary, Sentences, int]:
    """The markers and the commonest words, the text in their ids, and `NeuralModel.unknown_words`."""
    if not len(corpus.sentences.ids):
        raise InputError("the text holds no words; give the text that the language model should learn from")
    counts = corpus.word_counts()
    markers = corpus.vocabulary.find(MARKERS)
    counts[markers[markers != UNKNOWN]] = 0  # in a text, they are unknown words
    kept, ids = choose_words(counts, most)
    vocabulary = Vocabulary([*MARKERS, *(corpus.vocabulary.words[word] for word in kept)])
    sentences = Sentences(ids[corpus.sentences.ids], corpus.sentences.offsets)
    return vocabulary, sentences, int(np.count_nonzero(counts)) - len(kept) + 1


def load_neural_lm(path: StrPath) -> NeuralModel:
    return NeuralModel.from_stored(load_arrays(path, FORMAT))


def _widened(matrix: np.ndarray, columns: int) -> np.ndarray:
    """A copy with this many more columns, all zeros."""
    wider = _aligned_zeros(len(matrix), matrix.shape[1] + columns)
    wider[:, : matrix.shape[1]] = matrix
    return wider


def _aligned_zeros(rows: int, columns: int) -> np.ndarray:
    """A float32 matrix that starts on a cache line, so that no vector load spans two lines."""
    memory = np.zeros(rows * columns + _LINE_BYTES, np.float32)
    start = -memory.ctypes.data % _LINE_BYTES // memory.itemsize
    return memory[start : start + rows * columns].reshape(rows, columns)


def _new_scorer(weights: tuple[np.ndarray, ...], order: int) -> NeuralScorer:
    first, second, outputs, output_bias = weights
    bits = word_bits(order)
    begin_state = np.uint64(sum(BEGIN_WORD << (bits * distance) for distance in range(order - 1)))
    return NeuralScorer(
        first,
        second,
        outputs,
        output_bias,
        cached_states=np.full(_CACHED_STATES, UNUSED, np.int64),
        cached_hidden=_aligned_zeros(_CACHED_STATES, second.shape[1]),
        cached_scores=np.full(_CACHED_SCORES, np.array((UNUSED, 0, 0), CACHED_SCORE)),
        activations=np.zeros(len(second), np.float32),
        active_units=np.zeros(len(second) + ROWS_AT_ONCE, np.int64),
        no_source=SourceContexts(np.zeros((1, 0), np.float32), np.zeros(1, np.int64)),
        word_bits=bits,
        begin_state=int(begin_state.astype(np.int64)),
        order=order,
    )
