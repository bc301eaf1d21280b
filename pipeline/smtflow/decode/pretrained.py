"""A pretrained causal language model from Hugging Face, such as GPT-2, as a feature for reranking. It needs PyTorch.

The translations of one sentence share most of their beginnings. So they go through the model together as a prefix tree,
in which each subword attends only to its ancestors. That takes about a third of the work of scoring them one by one.
Some models and older versions of Transformers ignore or refuse the tree's mask, so it is tried when a model is loaded.

The feature's second value is the number of words. It offsets the model's liking for short translations without a change
to the word penalty, which the first pass also uses.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import torch
import transformers

from smtflow.align.encoder.pretrained import one_torch_thread, quiet_loading
from smtflow.core import hub
from smtflow.core.errors import InputError
from smtflow.core.progress import log, progress
from smtflow.core.resources import ordered_map
from smtflow.decode.nbest import NBestLists

_MOST_NODES = 512
_MOST_SUBWORDS = 256
"""A sentence with a longer translation keeps the order of the first pass."""


class PretrainedLm:
    def __init__(self, model: str, as_raw_text: Callable[[str], str]) -> None:
        self._as_raw_text = as_raw_text
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
        with quiet_loading(model, "language model"):
            located = hub.located(model)
            wrapper = transformers.AutoTokenizer.from_pretrained(located, trust_remote_code=False)
            network = transformers.AutoModelForCausalLM.from_pretrained(
                located, trust_remote_code=False, use_safetensors=True
            )
        self._tokenizer, self._network = wrapper.backend_tokenizer, network.float().eval()
        self._begin = wrapper.eos_token_id if wrapper.bos_token_id is None else wrapper.bos_token_id
        self._longest = min(getattr(network.config, "max_position_embeddings", _MOST_SUBWORDS) - 1, _MOST_SUBWORDS)
        if self._begin is None:
            raise InputError(f"'{model}' has no token that begins a text; give a causal language model such as GPT-2")
        self._takes_trees = self._tree_scores_are_right()
        if not self._takes_trees:
            log.info("'%s' scores each translation on its own, which is slower", model)
        if has_bfloat16:
            self._network.to(torch.bfloat16)

    def _tree_scores_are_right(self) -> bool:
        """Try a tree of the largest size, since a model may attend only within a window of the nodes."""
        branches = np.random.default_rng(0).integers(self._tokenizer.get_vocab_size(), size=(_MOST_NODES // 4 - 1, 4))
        sequences = [[*branches[0, :3].tolist(), *branch.tolist()] for branch in branches]
        try:
            in_tree = self._tree_scores(sequences)
        except (RuntimeError, ValueError, IndexError, TypeError, AssertionError):
            return False
        return np.allclose(in_tree[-3:], self._plain_scores(sequences[-3:]), rtol=0, atol=0.002)

    def values(self, lists: NBestLists, threads: int | None) -> np.ndarray:
        """(hypotheses, 2): each translation's log probability, and its number of words."""
        texts, values = lists.texts(), np.zeros((len(lists.scores), 2))

        def score(rows: tuple[int, int]) -> None:
            raw = map(self._as_raw_text, texts[slice(*rows)])
            subwords = [self._tokenizer.encode(text, add_special_tokens=False).ids for text in raw]
            if max(map(len, subwords)) <= self._longest:
                values[slice(*rows), 0] = self.log_probabilities(subwords)
                values[slice(*rows), 1] = lists.translations.lengths[slice(*rows)]

        with one_torch_thread(), progress("reranking", len(lists)) as advance:
            for _ in ordered_map(score, pairwise(lists.offsets.tolist()), threads):
                advance(1)
        return values

    def log_probabilities(self, sequences: Sequence[Sequence[int]]) -> np.ndarray:
        if not self._takes_trees:
            return self._plain_scores(sequences)
        if len(_prefix_tree(self._begin, sequences)[0]) <= _MOST_NODES:
            return self._tree_scores(sequences)
        half = len(sequences) // 2
        return np.concatenate([self.log_probabilities(sequences[:half]), self.log_probabilities(sequences[half:])])

    def _plain_scores(self, sequences: Sequence[Sequence[int]]) -> np.ndarray:
        return np.array([self._node_scores([self._begin, *ids], [0, *range(len(ids))])[1:].sum() for ids in sequences])

    def _tree_scores(self, sequences: Sequence[Sequence[int]]) -> np.ndarray:
        subwords, parents, last_nodes = _prefix_tree(self._begin, sequences)
        on_path = np.eye(len(subwords), dtype=bool)
        for node in range(1, len(subwords)):
            on_path[node] |= on_path[parents[node]]
        dtype = self._network.dtype
        mask = torch.where(torch.from_numpy(on_path), 0.0, torch.finfo(dtype).min).to(dtype)[None, None]
        positions = torch.from_numpy(on_path.sum(axis=1) - 1)[None]
        scores = self._node_scores(subwords, parents, attention_mask=mask, position_ids=positions)
        return on_path[last_nodes, 1:] @ scores[1:]

    def _node_scores(self, subwords: list[int], parents: list[int], **layout: torch.Tensor) -> np.ndarray:
        """The log probability of each subword after its parent."""
        with torch.inference_mode(), one_torch_thread():
            logits = self._network(torch.tensor([subwords]), use_cache=False, **layout).logits[0].float()
            return (logits[parents, subwords] - logits.logsumexp(1)[parents]).double().numpy()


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
