import numpy as np
import pytest
from sacrebleu.metrics import CHRF

from smtflow.text.corpus import Corpus
from smtflow.tune.bleu import REFERENCE_LENGTH
from smtflow.tune.expected import expected_statistics, weight_gradient
from smtflow.tune.history import best_weights
from smtflow.tune.objectives import Objective, length_factor
from smtflow.tune.pool import HypothesisPool
from smtflow.tune.settings import TuneSettings
from smtflow.tune.tuning import tune
from tune.test_tuning import REFERENCES, SOURCES, ToyDecoder


def random_lines(count, seed):
    random = np.random.default_rng(seed)
    return [" ".join(random.choice(["ab", "ba", "abc", "é"], random.integers(7, 14))) for _ in range(count)]


def pool_for(objective):
    offsets, sides = np.arange(0, 101, 5), (Corpus.from_lines(random_lines(count, count)) for count in (100, 20))
    features = np.random.default_rng(1).normal(size=(3, 100)).astype(np.float32)
    return HypothesisPool(offsets, features, objective.statistics(next(sides), offsets, next(sides)))


@pytest.mark.parametrize("metric", ["bleu", "chrf"])
def test_the_gradient_is_that_of_the_plain_expectation(metric):
    objective, weights, probabilities = Objective(metric), np.array([0.5, -0.3, 0.2]), np.empty(100)
    pool = pool_for(objective)

    def plain(weights):
        odds = np.exp(weights @ pool.features).reshape(20, 5)
        return objective.smooth_log((odds / odds.sum(axis=1, keepdims=True)).ravel() @ pool.statistics)[0]

    value, by_total = objective.smooth_log(expected_statistics(pool, weights, probabilities))
    slopes = [(plain(weights + step) - plain(weights - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert value == pytest.approx(plain(weights))
    assert weight_gradient(pool, probabilities, by_total) == pytest.approx(slopes, rel=1e-4)


def test_chrf_is_sacrebleus():
    hypotheses, references, objective = random_lines(200, 1), random_lines(200, 2), Objective("chrf")
    totals = objective.statistics(Corpus.from_lines(hypotheses), np.arange(201), Corpus.from_lines(references)).sum(
        axis=0
    )
    assert 100 * objective.score(totals) == pytest.approx(CHRF().corpus_score(hypotheses, [references]).score, abs=0.01)


def test_a_dev_set_of_another_length_is_met_halfway_and_chance_is_ignored():
    sources = np.random.default_rng(1).integers(10, 40, 1000)
    references = 1.1 * sources + np.random.default_rng(2).normal(0, 3, 1000)
    assert length_factor(sources, references, 1.1 / 1.04) == pytest.approx(1 / 1.02, abs=0.003)
    assert length_factor(sources, references, 1.1) == 1
    assert length_factor(sources, references, 0.5) == 0.95


def test_corrected_lengths_add_up_although_each_is_rounded():
    pool = pool_for(objective := Objective("bleu", 0.97))
    before = pool.statistics[::5, REFERENCE_LENGTH].sum()
    objective.correct_lengths(pool.statistics, pool.offsets)
    assert pool.statistics[::5, REFERENCE_LENGTH].sum() == round(0.97 * before) < before


@pytest.mark.parametrize("settings", [{"metric": "chrf"}, {"average": 3}, {"average": 2, "method": "mira"}])
def test_chrf_and_averages_find_the_feature_that_matters(settings):
    errors, *noise = best_weights(tune(ToyDecoder(), SOURCES, [REFERENCES], TuneSettings(nbest=10, **settings)))
    assert errors < -max(map(abs, noise))
