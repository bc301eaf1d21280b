"""A system's language models, and the target vocabulary that its translation options share.

Translation options and hypergraphs hold words as ids of the target vocabulary. Each language model has a vocabulary of
its own, so there is an array for each that maps the one to the other.
"""

import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.lm.neural_query import NeuralScorer, SourceContexts
from smtflow.lm.ngram import LanguageModel, load_target_lms
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.vocabulary import UNKNOWN, Spellings, Vocabulary

if TYPE_CHECKING:
    from smtflow.decode.neural_feature import NeuralFeature


class WeightedNeuralLm(NamedTuple):
    """The neural LM as a search's kernels take it. Without one they take None, and its code is never compiled."""

    scorer: NeuralScorer
    words: np.ndarray
    """int32: the network's word ids, in whatever order the search has its words."""
    weight: float
    affiliations: np.ndarray
    """int64: for a joint model, each of `words`' source position in its phrase. Empty for a language model."""
    source: SourceContexts
    """The sentence that is being translated."""


class LanguageModels:
    def __init__(self, config: DecoderConfig, threads: int | None = None) -> None:
        features = config.of_kind(kinds.NGRAM_LM)
        self.ngrams = load_target_lms(*(feature.model for feature in features), threads=threads)
        self.tables = tuple(model.tables for model in self.ngrams)
        """The n-gram models as kernels take them. A kernel is compiled once for each number of models."""
        self.columns = np.array([config.layout.columns[feature.name].start for feature in features])
        """Each n-gram model's column in a feature vector."""
        self.neural = _load_neural(config)
        """The network in the search, if there is one: a language model or a joint model."""
        self.neural_column = max(map(config.layout.column_of, (kinds.NEURAL_LM, kinds.JOINT_MODEL)))
        self.word_ids = np.empty((len(self.ngrams), 0), np.int32)
        """int32 (models, target words): each n-gram model's id for each word."""
        self.neural_ids = np.empty(0, np.int32)
        """The same for the neural model, if there is one."""
        self._table_words = Vocabulary()
        self._batch_words: list[str] = []

    def add_table_words(self, words: Vocabulary) -> np.ndarray:
        """Add a rule table's target words, and return their ids. Only loading may do this: it changes the models."""
        known = len(self._table_words)
        data, offsets = words.spellings
        ids = self._table_words.add_spans(data, offsets[:-1], offsets[1:])
        self._map_words(words, ids >= known)
        return ids

    def with_words(self, words: Sequence[str]) -> tuple["LanguageModels", np.ndarray]:
        """The same models with a target vocabulary that also has these words, and the words' ids.

        A batch gets its unknown words and forced translations this way. The copy goes with the batch, so threads share
        nothing that changes, and a server's memory doesn't grow with the words that it has seen.
        """
        ids = self._table_words.find(words)
        if not len(missing := np.flatnonzero(ids == UNKNOWN)):
            return self, ids
        new_words, extended = Vocabulary(), copy.copy(self)
        ids[missing] = len(self._table_words) + new_words.add(words[index] for index in missing.tolist())
        extended._batch_words = new_words.words
        extended._map_words(new_words, np.ones(len(new_words), bool))
        return extended, ids

    def _map_words(self, words: Vocabulary, is_new: np.ndarray) -> None:
        added = np.stack([model.ids_of(words)[is_new] for model in self.ngrams])
        self.word_ids = np.ascontiguousarray(np.concatenate([self.word_ids, added], axis=1))
        if self.neural is not None:
            self.neural_ids = np.concatenate([self.neural_ids, self.neural.model.ids_of(words)[is_new]])

    @property
    def spellings(self) -> Spellings:
        """Of the target vocabulary."""
        (data, offsets), (more_data, more_offsets) = (
            self._table_words.spellings,
            Vocabulary(self._batch_words).spellings,
        )
        return Spellings(np.concatenate([data, more_data]), np.concatenate([offsets, len(data) + more_offsets[1:]]))

    def id_of(self, word: str) -> int:
        """A word's id in the target vocabulary, or UNKNOWN."""
        if word in self._batch_words:
            return len(self._table_words) + self._batch_words.index(word)
        return int(self._table_words.find([word])[0])

    def as_corpus(self, translations: Sentences) -> Corpus:
        """Translations in target ids, over a vocabulary of just the words that they use."""
        is_used = np.zeros(self.word_ids.shape[1], bool)
        is_used[translations.ids] = True
        used, known = np.flatnonzero(is_used), self._table_words.words
        words = Vocabulary(
            known[word] if word < len(known) else self._batch_words[word - len(known)] for word in used.tolist()
        )
        new_ids = np.empty(len(is_used), np.int32)
        new_ids[used] = np.arange(len(used))
        return Corpus(Sentences(new_ids[translations.ids], translations.offsets), words)

    def fill_features(self, translations: Sentences, features: np.ndarray) -> None:
        """Overwrite the language models' columns of `features`, which has a row for each translation.

        These values depend only on the words, so no search has to keep track of them.
        """
        for model, ids, column in zip(self.ngrams, self.word_ids, self.columns, strict=True):
            features[:, column] = _sentence_scores(model, ids, translations)
        if self.neural is not None and self.neural.joint is None:
            encoded = Sentences(self.neural_ids[translations.ids], translations.offsets)
            features[:, self.neural_column] = self.neural.sentence_scores(encoded)

    def proxy_weights(self, weights: np.ndarray) -> np.ndarray:
        """The n-gram models' weights, with the neural model's weight added to the first.

        The network is too slow to score every hypothesis, so the first n-gram model is its proxy until it is asked.
        """
        lm_weights = weights[self.columns]
        lm_weights[0] += 0.0 if self.neural is None else weights[self.neural_column]
        return lm_weights

    @contextmanager
    def weighted_neural(self, words: np.ndarray | None, weights: np.ndarray) -> Iterator[WeightedNeuralLm | None]:
        """The neural model, if there is one, with caches that only the calling thread uses."""
        if self.neural is None or words is None:
            yield None
        else:
            with self.neural.scorer() as scorer:
                yield WeightedNeuralLm(
                    scorer, words, float(weights[self.neural_column]), np.empty(0, np.int64), scorer.no_source
                )


def _load_neural(config: DecoderConfig) -> "NeuralFeature | None":
    if not (features := config.of_kind(kinds.NEURAL_LM) + config.of_kind(kinds.JOINT_MODEL)):
        return None
    from smtflow.decode.neural_feature import NeuralFeature

    return NeuralFeature(features[0])


def _sentence_scores(model: LanguageModel, ids: np.ndarray, translations: Sentences) -> np.ndarray:
    starts = translations.offsets[:-1] + np.arange(len(translations.offsets) - 1)
    word_scores = model.word_scores(Sentences(ids[translations.ids], translations.offsets))
    return np.add.reduceat(word_scores, starts, dtype=np.float64)
