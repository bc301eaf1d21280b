"""Noise-contrastive estimation (Gutmann and Hyvärinen 2010; Mnih and Teh 2012), with the normaliser fixed at 1.

The network learns to tell a context's true word from k words drawn from a noise distribution q. With
`margin(w) = score(w) − log(k·q(w))`, an example's loss is

    softplus(−margin(true word)) + Σ softplus(margin(noise word))

The examples of a batch share their noise words, which turns the output layer into one matrix product.
"""

from typing import NamedTuple

import numpy as np

from smtflow.neural.network import Network, rectified

_FLATTENING = 0.75
"""Noise follows this power of the unigram distribution, so that rare words are drawn too."""


class Noise(NamedTuple):
    """One draw."""

    words: np.ndarray
    repeats: np.ndarray
    log_expected: np.ndarray
    """log(k·q(w)) for every word."""


class NoiseDistribution:
    def __init__(self, unigram: np.ndarray, samples: int) -> None:
        expected = unigram**_FLATTENING
        expected *= samples / expected.sum()
        self._samples = samples
        self._bounds = np.cumsum(expected)[:-1]
        self._log_expected = np.log(expected).astype(np.float32)

    def draw(self, random: np.random.Generator) -> Noise:
        """One word from each of k equal slices of the distribution, which varies less than k free draws."""
        drawn = np.searchsorted(self._bounds, np.arange(self._samples) + random.random(self._samples))
        words, repeats = np.unique(drawn, return_counts=True)
        return Noise(words, repeats.astype(np.float32), self._log_expected)


class Gradient(NamedTuple):
    """`values` belong to `rows` of a parameter. Rows may repeat, and are then added up."""

    rows: np.ndarray
    values: np.ndarray


def loss(network: Network, contexts: np.ndarray, targets: np.ndarray, noise: Noise) -> float:
    """The sum of the examples' losses."""
    true_margins, noise_margins = _margins(network, network.hidden(contexts), targets, noise)
    return float(_softplus(-true_margins).sum() + (_softplus(noise_margins) @ noise.repeats).sum())


def gradients(
    network: Network, contexts: np.ndarray, targets: np.ndarray, noise: Noise, dropout: np.ndarray
) -> list[Gradient]:
    """Of `loss`, for each parameter. `dropout` multiplies the joined embeddings."""
    inputs = network.embeddings[contexts].reshape(len(contexts), -1)
    inputs *= dropout
    first = rectified(inputs, network.first, network.first_bias)
    second = rectified(first, network.second, network.second_bias)
    true_margins, noise_margins = _margins(network, second, targets, noise)

    by_true = _sigmoid(true_margins)[:, None] - 1
    by_noise = _sigmoid(noise_margins)
    by_noise *= noise.repeats
    by_second = by_noise @ network.outputs[noise.words]
    by_second += by_true * network.outputs[targets]
    by_second *= second > 0
    by_first = by_second @ network.second.T
    by_first *= first > 0
    by_inputs = by_first @ network.first.T
    by_inputs *= dropout

    scored = np.concatenate([targets, noise.words])
    return [
        Gradient(contexts.ravel().astype(np.int64), by_inputs.reshape(contexts.size, -1)),
        _whole(inputs.T @ by_first),
        _whole(by_first.sum(axis=0, keepdims=True)),
        _whole(first.T @ by_second),
        _whole(by_second.sum(axis=0, keepdims=True)),
        Gradient(scored, np.concatenate([by_true * second, by_noise.T @ second])),
        Gradient(scored, np.concatenate([by_true, by_noise.sum(axis=0)[:, None]])),
    ]


def _whole(values: np.ndarray) -> Gradient:
    return Gradient(np.arange(len(values)), values)


def _margins(network: Network, hidden: np.ndarray, targets: np.ndarray, noise: Noise) -> tuple[np.ndarray, np.ndarray]:
    noise_margins = network.all_scores(hidden, noise.words)
    noise_margins -= noise.log_expected[noise.words]
    return network.scores(hidden, targets) - noise.log_expected[targets], noise_margins


def _sigmoid(values: np.ndarray) -> np.ndarray:
    """In place. The floor keeps results and their products out of the slow subnormal range."""
    np.exp(np.negative(np.maximum(values, -30, out=values), out=values), out=values)
    values += 1
    return np.reciprocal(values, out=values)


def _softplus(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0) + np.log(1 + np.exp(-np.abs(values)))
