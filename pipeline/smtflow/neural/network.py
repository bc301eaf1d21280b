"""The feed-forward network that predicts a word from its context.

    context words → their concatenated embeddings → two ReLU layers → score(w) = outputs[w] · hidden + output_bias[w]

Training by NCE makes the scores close to log probabilities, so most uses need not normalize them.

Vaswani, Zhao, Fossum and Chiang, "Decoding with Large-Scale Neural Language Models Improves Translation", 2013.
"""

from typing import NamedTuple

import numpy as np

from smtflow.core.storage import Stored


class LayerSizes(NamedTuple):
    """The size of the vocabulary, the number of context words, and the widths of the three layers."""

    words: int
    context: int
    embedding: int
    first: int
    second: int
    source_words: int = 0
    """How many more words can be in a context, though they are never predicted."""

    @property
    def shapes(self) -> list[tuple[int, int]]:
        """The shapes of the parameters, in the order of `Network`."""
        return [
            (self.words + self.source_words, self.embedding),
            (self.context * self.embedding, self.first),
            (1, self.first),
            (self.first, self.second),
            (1, self.second),
            (self.words, self.second),
            (self.words, 1),
        ]


class Network(NamedTuple):
    """The parameters, each a `float32` matrix."""

    embeddings: np.ndarray
    first: np.ndarray
    first_bias: np.ndarray
    second: np.ndarray
    second_bias: np.ndarray
    outputs: np.ndarray
    output_bias: np.ndarray

    @property
    def sizes(self) -> LayerSizes:
        words, (inputs, embedding), (first, second) = len(self.outputs), self.embeddings.shape, self.second.shape
        return LayerSizes(words, len(self.first) // embedding, embedding, first, second, inputs - words)

    def hidden(self, contexts: np.ndarray) -> np.ndarray:
        """The last hidden layer for each row of context words."""
        inputs = self.embeddings[contexts].reshape(len(contexts), len(self.first))
        return rectified(rectified(inputs, self.first, self.first_bias), self.second, self.second_bias)

    def scores(self, hidden: np.ndarray, words: np.ndarray) -> np.ndarray:
        """The score of one word for each row of `hidden`."""
        return np.einsum("ij,ij->i", hidden, self.outputs[words]) + self.output_bias[words, 0]

    def all_scores(self, hidden: np.ndarray, words: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The score of each of `words` for each row of `hidden`."""
        scores = hidden @ self.outputs[words].T
        scores += self.output_bias[words, 0]
        return scores

    def to_arrays(self, name: str) -> dict[str, np.ndarray]:
        return {f"{name}.{field}": values for field, values in self._asdict().items()}

    @classmethod
    def from_stored(cls, stored: Stored, name: str) -> "Network":
        network = cls(*(stored.arrays[f"{name}.{field}"] for field in cls._fields))
        stored.require([values.shape for values in network] == network.sizes.shapes, "its layers don't fit together")
        return network


def rectified(inputs: np.ndarray, weights: np.ndarray, bias: np.ndarray) -> np.ndarray:
    layer = inputs @ weights
    layer += bias
    return np.maximum(layer, 0, out=layer)


def log_normalizers(scores: np.ndarray) -> np.ndarray:
    """The log-sum-exp of each row of scores. Subtracting it gives log probabilities."""
    highest = scores.max(axis=1)
    shifted = scores - highest[:, None]
    return highest + np.log(np.exp(shifted, out=shifted).sum(axis=1))


def new_network(sizes: LayerSizes, unigram: np.ndarray, random: np.random.Generator) -> Network:
    """Small random weights, with which the network starts as the unigram distribution."""
    embeddings, first, first_bias, second, second_bias, outputs, _ = sizes.shapes

    def normal(shape: tuple[int, int], deviation: float) -> np.ndarray:
        return random.standard_normal(shape, np.float32) * np.float32(deviation)

    return Network(
        normal(embeddings, 0.05),
        normal(first, (2 / first[0]) ** 0.5),
        np.zeros(first_bias, np.float32),
        normal(second, (2 / second[0]) ** 0.5),
        np.zeros(second_bias, np.float32),
        normal(outputs, 0.05),
        np.log(unigram).astype(np.float32)[:, None],
    )
