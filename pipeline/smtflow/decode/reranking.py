"""N-best reranking with a neural or a pretrained language model: a Decoder that reorders the lists of another.

A pretrained model is a causal one from Hugging Face, such as GPT-2, and needs PyTorch. The translations of one sentence
share most of their beginnings. So they go through it together as a prefix tree, in which each subword attends only to
its ancestors. That takes about a third of the work of scoring them one by one.

The feature's second value is the number of words. It offsets the model's liking for short translations without a change
to the word penalty, which the first pass also uses.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import torch
import transformers

from smtflow.align.encoder.pretrained import one_torch_thread, quiet_loading
from smtflow.core.errors import InputError, require_extra
from smtflow.core.progress import progress
from smtflow.core.resources import chunk_ranges, ordered_map
from smtflow.decode.config import DecoderConfig, reranked_count
from smtflow.decode.constraints import Constraint
from smtflow.decode.decoder import Decoder, SourceSentence
from smtflow.decode.features import PRETRAINED_LM, Feature
from smtflow.decode.language_models import NeuralFeature
from smtflow.decode.nbest import NBestLists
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
            from smtflow.decode.reranking import PretrainedLm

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


_TRANSLATIONS_A_TREE = 32
_MOST_SUBWORDS = 256
"""A sentence with a longer translation keeps the order of the first pass."""


class PretrainedLm:
    def __init__(self, model: str, as_raw_text: Callable[[str], str]) -> None:
        self._as_raw_text = as_raw_text
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
        with quiet_loading(model, "language model"):
            wrapper = transformers.AutoTokenizer.from_pretrained(model, trust_remote_code=False)
            network = transformers.AutoModelForCausalLM.from_pretrained(
                model, trust_remote_code=False, use_safetensors=True
            )
        self._tokenizer, self._network = (
            wrapper.backend_tokenizer,
            network.to(torch.bfloat16 if has_bfloat16 else torch.float32).eval(),
        )
        self._begin = wrapper.eos_token_id if wrapper.bos_token_id is None else wrapper.bos_token_id
        self._longest = min(getattr(network.config, "max_position_embeddings", _MOST_SUBWORDS) - 1, _MOST_SUBWORDS)
        if self._begin is None:
            raise InputError(f"'{model}' has no token that begins a text; give a causal language model such as GPT-2")

    def values(self, lists: NBestLists, threads: int | None) -> np.ndarray:
        """(hypotheses, 2): each translation's log probability, and its number of words."""
        texts, values = lists.texts(), np.zeros((len(lists.scores), 2))

        def score(rows: tuple[int, int]) -> None:
            raw = map(self._as_raw_text, texts[slice(*rows)])
            subwords = [self._tokenizer.encode(text, add_special_tokens=False).ids for text in raw]
            if max(map(len, subwords)) <= self._longest:
                parts = (subwords[start:end] for start, end in chunk_ranges(len(subwords), _TRANSLATIONS_A_TREE))
                values[slice(*rows), 0] = np.concatenate([self.log_probabilities(part) for part in parts])
                values[slice(*rows), 1] = lists.translations.lengths[slice(*rows)]

        with one_torch_thread(), progress("reranking", len(lists)) as advance:
            for _ in ordered_map(score, pairwise(lists.offsets.tolist()), threads):
                advance(1)
        return values

    def log_probabilities(self, sequences: Sequence[Sequence[int]]) -> np.ndarray:
        subwords, parents, last_nodes = _prefix_tree(self._begin, sequences)
        on_path = np.eye(len(subwords), dtype=bool)
        for node in range(1, len(subwords)):
            on_path[node] |= on_path[parents[node]]
        dtype = self._network.dtype
        mask = torch.where(torch.from_numpy(on_path), 0.0, torch.finfo(dtype).min).to(dtype)[None, None]
        positions = torch.from_numpy(on_path.sum(axis=1) - 1)[None]
        with torch.inference_mode(), one_torch_thread():
            output = self._network(
                torch.tensor([subwords]), attention_mask=mask, position_ids=positions, use_cache=False
            )
            logits = output.logits[0].float()
            scores = (logits[parents, subwords] - logits.logsumexp(1)[parents]).double().numpy()
        return on_path[last_nodes, 1:] @ scores[1:]


def _prefix_tree(root: int, sequences: Sequence[Sequence[int]]) -> tuple[list[int], list[int], list[int]]:
    """Each node's subword and parent, and each sequence's last node."""
    subwords, parents, last_nodes = [root], [0], []
    children: dict[tuple[int, int], int] = {}
    for sequence in sequences:
        node = 0
        for subword in sequence:
            if (child := children.setdefault((node, subword), len(subwords))) == len(subwords):
                subwords.append(subword)
                parents.append(node)
            node = child
        last_nodes.append(node)
    return subwords, parents, last_nodes
