"""A system's language models, and the one vocabulary of all the words that it can write."""

from typing import TYPE_CHECKING

import numpy as np

from smtflow.decode import features as kinds
from smtflow.decode.config import DecoderConfig
from smtflow.lm.ngram import LanguageModel, load_lm
from smtflow.text.corpus import Sentences
from smtflow.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from smtflow.decode.lm.neural_feature import NeuralFeature


class LanguageModels:
    def __init__(self, config: DecoderConfig, threads: int | None = None) -> None:
        features = config.of_kind(kinds.NGRAM_LM)
        self.ngrams = [load_lm(feature.model, threads) for feature in features]
        self.tables = tuple(model.tables for model in self.ngrams)
        """What kernels take; they compile once for each number of models."""
        self.columns = np.array([config.layout.columns[feature.name].start for feature in features])
        self.neural = _load_neural(config)
        self.neural_column = config.layout.column_of(kinds.NEURAL_LM)
        self.vocabulary = Vocabulary()
        self.word_ids = np.empty((len(self.ngrams), 0), np.int32)
        """int32 (models, words): each n-gram model's id for each word. Replaced when words are added."""
        self.neural_ids = np.empty(0, np.int32)
        """The same for the neural model, if there is one."""

    def add_words(self, words: Vocabulary) -> np.ndarray:
        """The ids here of a table's target words, or of source words that may pass through. One thread at a time."""
        known = len(self.vocabulary)
        data, offsets = words.spellings
        ids = self.vocabulary.add_spans(data, offsets[:-1], offsets[1:])
        if len(self.vocabulary) > known:
            added = np.stack([model.ids_of(words)[ids >= known] for model in self.ngrams])
            self.word_ids = np.ascontiguousarray(np.concatenate([self.word_ids, added], axis=1))
            if self.neural is not None:
                self.neural_ids = np.concatenate([self.neural_ids, self.neural.model.ids_of(words)[ids >= known]])
        return ids

    def fill_features(self, translations: Sentences, features: np.ndarray) -> None:
        """A language model's value depends only on the words, so no search has to keep track of it."""
        for model, ids, column in zip(self.ngrams, self.word_ids, self.columns, strict=True):
            features[:, column] = _sentence_scores(model, ids, translations)
        if self.neural is not None:
            encoded = Sentences(self.neural_ids[translations.ids], translations.offsets)
            features[:, self.neural_column] = self.neural.sentence_scores(encoded)


def _load_neural(config: DecoderConfig) -> "NeuralFeature | None":
    if not (features := config.of_kind(kinds.NEURAL_LM)):
        return None
    from smtflow.decode.lm.neural_feature import NeuralFeature

    return NeuralFeature(features[0])


def _sentence_scores(model: LanguageModel, ids: np.ndarray, translations: Sentences) -> np.ndarray:
    starts = translations.offsets[:-1] + np.arange(len(translations.offsets) - 1)
    word_scores = model.word_scores(Sentences(ids[translations.ids], translations.offsets))
    return np.add.reduceat(word_scores, starts, dtype=np.float64)
