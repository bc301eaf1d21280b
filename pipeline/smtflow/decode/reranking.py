"""N-best reranking with a neural or a pretrained language model: a Decoder that reorders the lists of another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from smtflow.core.errors import require_extra
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import Decoder, SourceSentence
from smtflow.decode.features import PRETRAINED_LM, Feature
from smtflow.decode.nbest import NBestLists
from smtflow.decode.neural_feature import NeuralFeature
from smtflow.text.corpus import slice_sentences

_HYPOTHESES_A_CHUNK = 1 << 14


class Reranker(Decoder):
    """`first_pass` decodes the same system without the feature, by any search or by Moses."""

    def __init__(
        self, config: DecoderConfig, feature: Feature, first_pass: Decoder, as_raw_text: Callable[[str], str]
    ) -> None:
        super().__init__(config)
        self._feature, self._first_pass = feature, first_pass
        self._values_of: Callable[[NBestLists, int | None], np.ndarray]
        if feature.kind == PRETRAINED_LM:
            require_extra("encoder", "reranking with a pretrained language model", "torch", "transformers")
            from smtflow.decode.pretrained import PretrainedLm

            self._values_of = PretrainedLm(feature.arguments["model"], as_raw_text).values
        else:
            self._values_of = partial(_neural_scores, NeuralFeature(feature))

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
        columns = self.config.layout.columns[self._feature.name]
        others = np.delete(all_weights, columns)[: len(self._first_pass.feature_names)]
        count = max(nbest, reranked_count(self._feature))
        lists = self._first_pass.search(prepared, others, count, True, threads, links)
        values, features = self._values_of(lists, threads), lists.features
        if self._feature.tunable:
            features = np.insert(features, [columns.start] * self._feature.size, values, axis=1)
        return replace(lists, features=features, scores=lists.scores + (values * all_weights[columns]).sum(axis=1)).top(
            nbest
        )


def _neural_scores(neural: NeuralFeature, lists: NBestLists, threads: int | None) -> np.ndarray:
    encoded = neural.model.encode(lists.translations)

    def score(chunk: tuple[int, int]) -> np.ndarray:
        return neural.sentence_scores(slice_sentences(encoded, *chunk))

    chunks = chunk_ranges(len(lists.translations), _HYPOTHESES_A_CHUNK)
    return np.concatenate([np.empty(0), *ordered_map(score, chunks, threads)])[:, None]
