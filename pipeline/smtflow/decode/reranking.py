"""N-best reranking with a language model or a user's plugin: a Decoder that reorders the lists of another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from smtflow.core.errors import InputError, require_extra
from smtflow.core.registry import Plugin, UnknownName
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import Decoder, DecoderInput, SourceSentence
from smtflow.decode.features import RERANKERS, Feature
from smtflow.decode.nbest import NBestLists
from smtflow.decode.neural_feature import NeuralFeature
from smtflow.text.corpus import slice_sentences
from smtflow.text.reserved import unescape

_HYPOTHESES_A_CHUNK = 1 << 14

ListScorer = Callable[[Sequence[SourceSentence], NBestLists, int | None], np.ndarray]
"""From sentences, their lists and a number of threads to an array of (hypothesis, the feature's values)."""


class _Batch(NamedTuple):
    sentences: Sequence[SourceSentence]
    first_pass: Any


class Reranker(Decoder):
    """`first_pass` decodes the same system without the feature, by any search or by Moses."""

    def __init__(self, config: DecoderConfig, feature: Feature, first_pass: Decoder, score: ListScorer) -> None:
        super().__init__(config)
        self._feature, self._first_pass, self._score = feature, first_pass, score

    def prepare(
        self,
        sentences: Sequence[SourceSentence],
        threads: int | None = None,
        constraints: Sequence[Sequence[Constraint]] | None = None,
    ) -> Any:
        return _Batch(sentences, self._first_pass.prepare(sentences, threads, constraints))

    def unknown_words(self, prepared: Any) -> list[list[int]]:
        return self._first_pass.unknown_words(prepared.first_pass)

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
        lists = self._first_pass.search(prepared.first_pass, others, count, True, threads, links)
        values, features = self._score(prepared.sentences, lists, threads), lists.features
        if self._feature.tunable:
            features = np.insert(features, [columns.start] * self._feature.size, values, axis=1)
        return replace(lists, features=features, scores=lists.scores + (values * all_weights[columns]).sum(axis=1)).top(
            nbest
        )


def load_reranker(feature: Feature, as_raw_text: Callable[..., str] | None) -> ListScorer:
    """A stored system holds only a plugin's name, so whoever runs it must have loaded that plugin."""
    name = feature.arguments.get("function") or next(
        name for name, row in RERANKERS.built_in.items() if row.kind == feature.kind
    )
    try:
        row = RERANKERS[name]
    except UnknownName:
        problem = f"the system reranks with the plugin '{name}', and a stored system never chooses what is executed"
        raise InputError(f"{problem}; give its file with --plugin FILE, or import that in Python") from None
    if row.kind != feature.kind:
        raise InputError(f"{feature.name} cannot use function={name}, which is no plugin; use the feature {row.kind}")
    return RERANKERS.load(name)(feature, as_raw_text or (lambda text, source=None: unescape(text)))


def neural_reranker(feature: Feature, as_raw_text: Callable[..., str]) -> ListScorer:
    neural = NeuralFeature(feature)

    def score(sentences: Sequence[SourceSentence], lists: NBestLists, threads: int | None) -> np.ndarray:
        encoded = neural.model.encode(lists.translations)
        chunks = chunk_ranges(len(lists.translations), _HYPOTHESES_A_CHUNK)
        parts = ordered_map(lambda chunk: neural.sentence_scores(slice_sentences(encoded, *chunk)), chunks, threads)
        return np.concatenate([np.empty(0), *parts])[:, None]

    return score


def pretrained_reranker(feature: Feature, as_raw_text: Callable[..., str]) -> ListScorer:
    require_extra("encoder", "reranking with a pretrained language model", "torch", "transformers")
    from smtflow.decode.pretrained import PretrainedLm

    model = PretrainedLm(feature.arguments["model"], as_raw_text)
    return lambda sentences, lists, threads: model.values(lists, threads)


def plugin_reranker(plugin: Plugin) -> Callable[[Feature, Callable[..., str]], ListScorer]:
    def build(feature: Feature, as_raw_text: Callable[..., str]) -> ListScorer:
        def score(sentences: Sequence[SourceSentence], lists: NBestLists, threads: int | None) -> np.ndarray:
            texts, values = lists.texts(), []
            for sentence, (first, end) in zip(sentences, pairwise(lists.offsets.tolist()), strict=True):
                line = sentence.line if isinstance(sentence, DecoderInput) else None
                source = line.raw if line else unescape(sentence if isinstance(sentence, str) else " ".join(sentence))
                if end - first == 1 and not source.strip():
                    values.append(0.0)
                    continue
                candidates = [as_raw_text(text, line) for text in texts[first:end]]
                found = plugin.results(len(candidates), "translation", source, list(candidates))
                values += map(plugin.number, found, candidates)
            return np.array(values, np.float64).reshape(-1, 1)

        return score

    return build
