"""The link classifier: a small neural network that gives each candidate link its probability.

An HMM links each word to at most one other, so the two directions disagree wherever one word answers to several. The
classifier sees both posteriors, the links around the cell and what kind of words these are, and makes the decision (as
in Ayan, Dorr and Monz, "NeurAlign: Combining Word Alignments Using Neural Networks", 2005).

The network has one hidden layer of rectified units. Each unit is applied four times, once for each of the features'
symmetries, so the default weights favour neither a side nor a reading order. There is one network for pairs that were
encoded and one for the others. `benchmarks/link_classifier.py` fits the weights in `link_classifier.json`. A user's
gold links adapt the four copies of a unit separately, since one language pair has no such symmetry.
"""

import functools
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtflow.align.default.link_features import FEATURES, Candidates, symmetries
from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import Links
from smtflow.align.ttable.translation_table import stored_array
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.core.storage import Stored
from smtflow.kernels.jit import kernel
from smtflow.kernels.simd import LANES, larger, load, splat, total
from smtflow.text.corpus import Bitext

UNITS = 16
WEIGHTS_FILE = Path(__file__).with_name("link_classifier.json")
SHAPE = len(FEATURES) + 3, UNITS
"""A network is one matrix: a row for each feature, the units' biases, their output weights, and the output's bias
(in the first column)."""

_BIAS, _OUTPUT, _OUTPUT_BIAS = -3, -2, -1
_SYMMETRIES = symmetries()
_UNTIED_SHAPE = SHAPE[0], len(_SYMMETRIES) * UNITS
_POSSIBLE = 0.5  # the label of a link that is possible and not sure
_POSSIBLE_WEIGHT = 0.3  # such a link costs little whether it is made or not
_BATCH = 256
_ADAPTING_STEPS, _ADAPTING_RATE = 400, 0.005
_PRIOR_EXAMPLES = 40.0  # how strongly adapting holds the weights near the default ones


class LinkExamples(NamedTuple):
    features: np.ndarray
    """Examples × FEATURES."""
    labels: np.ndarray
    """As `gold_labels` gives them."""


class LinkClassifier:
    def __init__(self, networks: np.ndarray) -> None:
        self.networks = networks
        """Two `untied` networks, `float32`: that for pairs that were not encoded, and that for pairs that were."""

    @classmethod
    @functools.cache
    def default(cls) -> "LinkClassifier":
        networks = json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))
        return cls(
            np.stack([untied(np.array(list(networks[name].values()), np.float32)) for name in ("plain", "encoder")])
        )

    def probabilities(self, candidates: Candidates, trust: np.ndarray) -> np.ndarray:
        """`trust` is that of `ChunkSimilarities`. It interpolates the log odds of the two networks."""
        log_odds = _log_odds(candidates.features, self.networks[0])
        if len(trust):
            log_odds += trust[candidates.pairs] * (_log_odds(candidates.features, self.networks[1]) - log_odds)
        return _logistic(log_odds)

    def adapted(self, examples: LinkExamples, is_encoded: bool) -> "LinkClassifier":
        """One of the networks is trained further. The fewer the examples, the less it changes."""
        networks, start = self.networks.copy(), self.networks[int(is_encoded)]
        if count := len(examples.labels):
            penalty = _PRIOR_EXAMPLES / count
            networks[int(is_encoded)] = fit(
                examples, np.ones(count), start, start, penalty, _ADAPTING_STEPS, _ADAPTING_RATE
            )
        return LinkClassifier(networks)

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {"classifier": self.networks}

    @classmethod
    def from_stored(cls, stored: Stored) -> "LinkClassifier":
        return cls(stored_array(stored, "classifier", np.float32, (2, *_UNTIED_SHAPE)))


def cells_of(links: Links, cell_offsets: np.ndarray, target_lengths: np.ndarray) -> np.ndarray:
    """The place of each link among the cells of consecutive sentence pairs."""
    pairs = row_numbers(links.offsets)
    return cell_offsets[pairs] + links.source * target_lengths[pairs] + links.target


def gold_labels(gold: GoldLinks, bitext: Bitext) -> np.ndarray:
    """For each cell of the first pairs, which `gold` covers: 1 for a sure link, 0.5 for a possible one, or else 0."""
    sources, targets = (corpus.lengths[: gold.sure.sentence_count] for corpus in bitext)
    offsets = offsets_of(sources * targets)
    labels = np.zeros(offsets[-1], np.float32)
    labels[cells_of(gold.possible, offsets, targets)] = _POSSIBLE
    labels[cells_of(gold.sure, offsets, targets)] = 1
    return labels


def fit(
    examples: LinkExamples,
    weights: np.ndarray,
    start: np.ndarray,
    centre: np.ndarray,
    penalty: float,
    steps: int,
    rate: float,
) -> np.ndarray:
    """Minimize the examples' weighted cross-entropy plus `penalty` · |network − centre|² / 2, with Adam.

    `start` is a network of SHAPE, or an untied one.
    """
    weights = weights * np.where(examples.labels == _POSSIBLE, _POSSIBLE_WEIGHT, 1)
    batches = np.random.default_rng(0).choice(len(weights), (steps, _BATCH), p=weights / weights.sum())
    network, momentum, variance = start.astype(np.float32), np.zeros(start.shape), np.zeros(start.shape)
    for step, batch in enumerate(batches):
        gradient = _gradient(network, examples.features[batch], examples.labels[batch]) + penalty * (network - centre)
        momentum, variance = 0.9 * momentum + 0.1 * gradient, 0.99 * variance + 0.01 * gradient**2
        network -= rate * (1 - step / steps) * momentum / (np.sqrt(variance) + 1e-6)
    return network


def _gradient(network: np.ndarray, features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Of the mean cross-entropy."""
    orders = _SYMMETRIES if network.shape == SHAPE else _SYMMETRIES[:1]
    inputs = features[:, orders].reshape(-1, len(FEATURES))
    hidden = np.maximum(inputs @ network[:_BIAS] + network[_BIAS], 0)
    log_odds = (hidden @ network[_OUTPUT]).reshape(len(labels), -1).sum(axis=1) + network[_OUTPUT_BIAS, 0]
    errors = (_logistic(log_odds) - labels) / len(labels)
    repeated = np.repeat(errors, len(orders))
    at_hidden = repeated[:, None] * network[_OUTPUT] * (hidden > 0)
    return np.vstack(
        [inputs.T @ at_hidden, at_hidden.sum(axis=0), repeated @ hidden, np.eye(1, network.shape[1]) * errors.sum()]
    )


def _logistic(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-np.maximum(log_odds, -50)))


def untied(network: np.ndarray) -> np.ndarray:
    """The same function as an ordinary network with four times the units. Each symmetry is its own inverse."""
    return np.hstack([np.vstack([network[order], network[_BIAS:]]) for order in _SYMMETRIES])


@kernel
def _log_odds(features: np.ndarray, network: np.ndarray) -> np.ndarray:
    """Four blocks of units are summed at once, since each sum must wait for its previous addition."""
    log_odds = np.empty(len(features), np.float32)
    for candidate in range(len(features)):
        inputs, biases, outputs, output = features[candidate], network[_BIAS], network[_OUTPUT], splat(0)
        for unit in range(0, network.shape[1], 4 * LANES):
            first, second = load(biases, unit), load(biases, unit + LANES)
            third, fourth = load(biases, unit + 2 * LANES), load(biases, unit + 3 * LANES)
            for feature in range(len(inputs)):
                value, weights = splat(inputs[feature]), network[feature]
                first, second = first + value * load(weights, unit), second + value * load(weights, unit + LANES)
                third = third + value * load(weights, unit + 2 * LANES)
                fourth = fourth + value * load(weights, unit + 3 * LANES)
            for block, hidden in enumerate((first, second, third, fourth)):
                output = output + larger(hidden, splat(0)) * load(outputs, unit + block * LANES)
        log_odds[candidate] = total(output) + network[_OUTPUT_BIAS, 0]
    return log_odds
