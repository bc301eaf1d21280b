"""Noise-contrastive estimation (NCE), with the normalizer fixed at 1.

The network learns to tell a context's true word from k words drawn from a noise distribution q. With `margin(w) =
score(w) − log(k·q(w))`, an example's loss is

    softplus(−margin(true word)) + Σ softplus(margin(noise word))

The examples of a shard share their noise words, which turns the output layer into one matrix product.

Mnih and Teh, "A Fast and Simple Algorithm for Training Neural Probabilistic Language Models", 2012.
"""

from typing import NamedTuple

import numpy as np

from smtflow.neural.network import Network, rectified

_NOISE_POWER = 0.75
"""Noise follows this power of the unigram distribution, so that rare words are drawn too."""


class NoiseSample(NamedTuple):
    """The k noise words of one shard."""

    words: np.ndarray
    """The distinct words."""
    repeats: np.ndarray
    """How often each was drawn."""
    log_expected: np.ndarray
    """log(k·q(w)) for every word of the vocabulary."""


class NoiseDistribution:
    def __init__(self, unigram: np.ndarray, samples: int) -> None:
        expected = unigram**_NOISE_POWER
        expected *= samples / expected.sum()
        self._samples = samples
        self._bounds = np.cumsum(expected)[:-1]
        self._log_expected = np.log(expected).astype(np.float32)

    def draw(self, random: np.random.Generator) -> NoiseSample:
        """Stratified sampling: one word from each of k equal slices of q, which varies less than k free draws."""
        drawn = np.searchsorted(self._bounds, np.arange(self._samples) + random.random(self._samples))
        words, repeats = np.unique(drawn, return_counts=True)
        return NoiseSample(words, repeats.astype(np.float32), self._log_expected)


class Gradient(NamedTuple):
    """`values` belong to `rows` of a parameter. Rows may repeat, and are then added up."""

    rows: np.ndarray
    values: np.ndarray


def loss(network: Network, contexts: np.ndarray, targets: np.ndarray, noise: NoiseSample) -> float:
    """The sum of the examples' losses."""
    true_margins, noise_margins = _margins(network, network.hidden(contexts), targets, noise)
    return float(_softplus(-true_margins).sum() + (_softplus(noise_margins) @ noise.repeats).sum())


def gradients(
    network: Network, contexts: np.ndarray, targets: np.ndarray, noise: NoiseSample, dropout: np.ndarray
) -> list[Gradient]:
    """The gradient of `loss` for each parameter, in the order of `Network`, by backpropagation.

    `dropout` multiplies the concatenated embeddings. Below, `d_x` is the derivative of the loss with respect to `x`.
    """
    inputs = network.embeddings[contexts].reshape(len(contexts), -1)
    inputs *= dropout
    first = rectified(inputs, network.first, network.first_bias)
    second = rectified(first, network.second, network.second_bias)
    true_margins, noise_margins = _margins(network, second, targets, noise)

    d_true = _sigmoid(true_margins)[:, None] - 1
    d_noise = _sigmoid(noise_margins)
    d_noise *= noise.repeats
    d_second = d_noise @ network.outputs[noise.words]
    d_second += d_true * network.outputs[targets]
    d_second *= second > 0
    d_first = d_second @ network.second.T
    d_first *= first > 0
    d_inputs = d_first @ network.first.T
    d_inputs *= dropout

    scored = np.concatenate([targets, noise.words])
    return [
        Gradient(contexts.ravel().astype(np.int64), d_inputs.reshape(contexts.size, -1)),
        _dense(inputs.T @ d_first),
        _dense(d_first.sum(axis=0, keepdims=True)),
        _dense(first.T @ d_second),
        _dense(d_second.sum(axis=0, keepdims=True)),
        Gradient(scored, np.concatenate([d_true * second, d_noise.T @ second])),
        Gradient(scored, np.concatenate([d_true, d_noise.sum(axis=0)[:, None]])),
    ]


def _dense(values: np.ndarray) -> Gradient:
    return Gradient(np.arange(len(values)), values)


def _margins(
    network: Network, hidden: np.ndarray, targets: np.ndarray, noise: NoiseSample
) -> tuple[np.ndarray, np.ndarray]:
    noise_margins = network.all_scores(hidden, noise.words)
    noise_margins -= noise.log_expected[noise.words]
    return network.scores(hidden, targets) - noise.log_expected[targets], noise_margins


def _sigmoid(values: np.ndarray) -> np.ndarray:
    """Overwrites `values`. The floor keeps the results and their products out of the slow subnormal range."""
    np.exp(np.negative(np.maximum(values, -30, out=values), out=values), out=values)
    values += 1
    return np.reciprocal(values, out=values)


def _softplus(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0) + np.log(1 + np.exp(-np.abs(values)))
