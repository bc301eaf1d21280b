"""A network as a feature: a pool of scorers for the threads, and the scores of whole translations."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from smtflow.decode.features import JOINT_MODEL, Feature
from smtflow.kernels.jit import kernel
from smtflow.lm.neural import load_neural_lm
from smtflow.lm.neural_query import NeuralScorer, score_word, score_words
from smtflow.lm.settings import state_capacity
from smtflow.text.corpus import Corpus, Sentences
from smtflow.text.reserved import END_WORD


class NeuralFeature:
    def __init__(self, feature: Feature) -> None:
        self.joint = None
        if feature.kind == JOINT_MODEL:
            from smtflow.bilingual.joint_model import load_joint_model

            self.joint = load_joint_model(feature.model)
        self.model = load_neural_lm(feature.model) if self.joint is None else self.joint.target
        self._idle: list[NeuralScorer] = []

    @contextmanager
    def scorer(self) -> Iterator[NeuralScorer]:
        """Lend a scorer to the calling thread. Its caches are kept for the next use, as in the next tuning round."""
        try:
            scorer = self._idle.pop()
        except IndexError:
            scorer = self.model.scorer()
        try:
            yield scorer
        finally:
            self._idle.append(scorer)

    def sentence_scores(self, sentences: Sentences) -> np.ndarray:
        """The unnormalised log probability of each sentence, with `</s>`. Words are in the model's ids."""
        if len(self.model.vocabulary) > state_capacity(self.model.order):  # too many words for a scorer
            return self.model.score_sentences(Corpus(sentences, self.model.vocabulary))
        scores = np.empty(len(sentences.offsets) - 1)
        with self.scorer() as scorer:
            _score_sentences(scorer, sentences, scores)
        return scores


@kernel
def _score_sentences(scorer: NeuralScorer, sentences: Sentences, scores: np.ndarray) -> None:
    ids, offsets = sentences
    for sentence in range(len(scores)):
        score, state = score_words(scorer, scorer.begin_state, ids, offsets[sentence], offsets[sentence + 1])
        scores[sentence] = score + score_word(scorer, state, END_WORD)[0]
