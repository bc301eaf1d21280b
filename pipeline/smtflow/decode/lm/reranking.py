"""N-best reranking with the neural language model: a Decoder that reorders the lists of another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from smtflow.core.threads import chunk_ranges, ordered_map
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import Decoder, SourceSentence
from smtflow.decode.features import Feature
from smtflow.decode.lm.neural_feature import NeuralFeature
from smtflow.decode.nbest import NBestLists
from smtflow.text.corpus import Corpus, Sentences

_HYPOTHESES_A_CHUNK = 1 << 14


class Reranker(Decoder):
    """`first_pass` decodes the same system without the feature, by any search or by Moses."""

    def __init__(self, config: DecoderConfig, feature: Feature, first_pass: Decoder) -> None:
        super().__init__(config)
        self._feature, self._first_pass = feature, first_pass
        self._neural = NeuralFeature(feature)

    def prepare(
        self,
        sentences: Sequence[SourceSentence],
        threads: int | None = None,
        constraints: Sequence[Sequence[Constraint]] | None = None,
    ) -> Any:
        return self._first_pass.prepare(sentences, threads, constraints)

    def unknown_words(self, prepared: Any) -> list[list[int]]:
        return self._first_pass.unknown_words(prepared)

    def search(
        self,
        prepared: Any,
        weights: np.ndarray | None = None,
        nbest: int = 1,
        distinct: bool = False,
        threads: int | None = None,
        links: bool = False,
    ) -> NBestLists:
        """The lists are always distinct: other derivations of the same words would only crowd out new ones."""
        all_weights = self.config.layout.all_weights(weights)
        column = self.config.layout.columns[self._feature.name].start
        others = np.delete(all_weights, column)[: len(self._first_pass.feature_names)]
        count = max(nbest, reranked_count(self._feature))
        lists = self._first_pass.search(prepared, others, count, True, threads, links)
        values = self._scores_of(lists.translations, threads)
        features = np.insert(lists.features, column, values, axis=1) if self._feature.tunable else lists.features
        return replace(lists, features=features, scores=lists.scores + all_weights[column] * values).top(nbest)

    def _scores_of(self, translations: Corpus, threads: int | None) -> np.ndarray:
        ids, offsets = self._neural.model.encode(translations)

        def score(chunk: tuple[int, int]) -> np.ndarray:
            bounds = offsets[chunk[0] : chunk[1] + 1]
            return self._neural.sentence_scores(Sentences(ids[bounds[0] : bounds[-1]], bounds - bounds[0]))

        chunks = chunk_ranges(len(translations), _HYPOTHESES_A_CHUNK)
        return np.concatenate([np.empty(0), *ordered_map(score, chunks, threads)])
