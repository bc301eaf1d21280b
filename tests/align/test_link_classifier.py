"""The link classifier's features and network, against plain formulas."""

import json

import numpy as np
import pytest

from made_up_bitext import bitext_of, made_up_pairs
from smtflow.align.aligner import train_aligner
from smtflow.align.default import classifier
from smtflow.align.default.classifier import SHAPE, LinkClassifier
from smtflow.align.default.link_features import FEATURES, Candidates, find_candidates, mean_posteriors, symmetries
from smtflow.align.default.side import BOUNDARIES, LanguageSide
from smtflow.align.encoder.similarity import BitextSimilarities
from smtflow.align.settings import AlignSettings
from smtflow.text.corpus import Corpus

RANDOM = np.random.default_rng(0)
NETWORKS = RANDOM.normal(0, 0.2, (2, *SHAPE)).astype(np.float32)
INPUTS = RANDOM.normal(size=(20, len(FEATURES))).astype(np.float32)


def log_odds(network, inputs):
    hidden = sum(np.maximum(inputs[:, order] @ network[:-3] + network[-3], 0) for order in symmetries())
    return hidden @ network[-2] + network[-1, 0]


def test_the_network_equals_its_formula_under_every_symmetry():
    model = LinkClassifier(np.stack([classifier.untied(network) for network in NETWORKS]))
    trust = np.linspace(0, 1, 20, dtype=np.float32)
    expected = 1 / (1 + np.exp(-(1 - trust) * log_odds(NETWORKS[0], INPUTS) - trust * log_odds(NETWORKS[1], INPUTS)))
    for order in symmetries():
        candidates = Candidates(np.arange(20), np.arange(20), np.ascontiguousarray(INPUTS[:, order]))
        np.testing.assert_allclose(model.probabilities(candidates, trust), expected, atol=1e-4)


def test_the_gradient_equals_finite_differences():
    network, labels, step = NETWORKS[0].astype(float), np.arange(20) % 3 / 2, RANDOM.normal(0, 1e-7, SHAPE)
    before, after = (
        np.mean(np.logaddexp(0, z) - labels * z) for z in (log_odds(network + k * step, INPUTS) for k in (0, 1))
    )
    assert (classifier._gradient(network, INPUTS, labels) * step).sum() == pytest.approx(after - before, rel=1e-3)


def test_the_default_weights_are_for_these_features():
    networks = json.loads(classifier.WEIGHTS_FILE.read_text(encoding="utf-8"))
    assert [tuple(networks[name])[:-3] for name in ("plain", "encoder")] == [FEATURES] * 2


def test_candidates_and_their_features_are_what_their_names_say():
    bitext = bitext_of(*made_up_pairs(4)[:2])
    shapes = list(zip(bitext.source.lengths, bitext.target.lengths, strict=True))
    matrices = {pair: RANDOM.random(shape).astype(np.float16) / 2 for pair, shape in enumerate(shapes)}
    linker = train_aligner(bitext, AlignSettings(), 1)[0].linker
    (inferred,) = linker._posteriors(bitext, BitextSimilarities(matrices, 1.0), 1)
    candidates = find_candidates(inferred, mean_posteriors(inferred))
    forward, reverse = (
        direction.posteriors[batch.cell_offsets[3] :].reshape(length, -1)[:, 1:]
        for batch, direction, length in zip(inferred.batches, inferred.directions, shapes[3], strict=True)
    )
    mean, similar = (forward + reverse.T) / 2, matrices[3].astype(np.float32)

    def shifted(values, rows, columns):
        return np.roll(np.pad(values, 2), (-rows, -columns), (0, 1))[2:-2, 2:-2]

    chosen = mean > 0.02
    chosen |= (np.maximum(shifted(mean, 1, 0), shifted(mean, -1, 0)) > 0.3) & (mean.max(1, keepdims=True) < 0.8)
    chosen |= (np.maximum(shifted(mean, 0, 1), shifted(mean, 0, -1)) > 0.3) & (mean.max(0, keepdims=True) < 0.8)
    np.testing.assert_array_equal(
        candidates.cells[candidates.pairs == 3] - inferred.chunk.slot_offsets[3], np.flatnonzero(chosen)
    )
    expected = {
        "source posterior": forward,
        "target log posterior": np.log(reverse.T + 1e-4) / 5,
        "source expected links": mean.sum(1, keepdims=True),
        "target best link": mean.max(0, keepdims=True),
        "source next link": shifted(mean, 1, 0),
        "target previous second link": shifted(mean, 0, -2),
        "source previous diagonal": shifted(mean, -1, -1),
        "target next antidiagonal": shifted(mean, -1, 1),
        "target next similarity": shifted(similar, 0, 1),
        "source similarity below best": 2 * (similar - similar.max(1, keepdims=True)),
        "similarity": 2 * similar,
    }
    for name, values in expected.items():
        found = candidates.features[candidates.pairs == 3, FEATURES.index(name)]
        np.testing.assert_allclose(found, np.broadcast_to(values, mean.shape)[chosen], atol=1e-5, err_msg=name)


def test_boundaries_tell_prepositions_from_postpositions():
    corpus = Corpus.from_lines(["in town , cat wa"] * 20)
    profiles = LanguageSide.untrained(corpus, AlignSettings()).words_of(["in", "wa"]).profiles
    assert np.sign(profiles[:, BOUNDARIES:]).tolist() == [[1, -1], [-1, 1]]
