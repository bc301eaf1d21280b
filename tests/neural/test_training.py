import numpy as np
import pytest

from smtflow.neural import nce, training
from smtflow.neural.examples import examples_of
from smtflow.neural.network import LayerSizes, Network, log_normalizers
from smtflow.neural.settings import NetworkSettings
from smtflow.neural.training import Adam, plan_training, train_network
from smtflow.text.corpus import Sentences

WORDS = 12


def chain_examples(count=600):
    """Each word is followed by one of the next two."""
    steps = np.random.default_rng(0).integers(1, 3, (count, 10))
    ids = 3 + steps.cumsum(axis=1).ravel() % (WORDS - 3)
    return examples_of(Sentences(ids.astype(np.int32), np.arange(count + 1) * 10), 2, 0)


def small_plan(examples, epochs, seed=1):
    return plan_training(examples, WORDS, NetworkSettings(embedding=8, hidden=(24, 16), epochs=epochs, seed=seed))


def test_windows_stay_inside_their_sentence():
    examples = examples_of(Sentences(np.int32([5, 6, 7]), np.int64([0, 2, 2, 3])), 2, 1)
    assert examples.targets.tolist() == [5, 6, 2, 2, 7, 2]
    assert examples.contexts.tolist() == [[1, 1, 6], [1, 5, 2], [5, 6, 2], [1, 1, 2], [1, 1, 2], [1, 7, 2]]


def test_gradients_equal_finite_differences():
    random = np.random.default_rng(0)
    network = Network(*(random.normal(0, 0.7, shape) for shape in LayerSizes(6, 2, 3, 5, 4).shapes))
    contexts, targets = random.integers(6, size=(7, 2)), random.integers(6, size=7)
    noise = nce.NoiseDistribution(random.dirichlet(np.ones(6)), 9).draw(random)
    found = nce.gradients(network, contexts, targets, noise, np.ones((7, 6)))
    for values, gradient in zip(network, found, strict=True):
        summed, expected = np.zeros_like(values), np.zeros_like(values)
        np.add.at(summed, gradient.rows, gradient.values)
        for place in np.ndindex(values.shape):
            for nudge in (1e-6, -1e-6):
                values[place] += nudge
                expected[place] += nce.loss(network, contexts, targets, noise) / (2 * nudge)
                values[place] -= nudge
        assert expected.any()
        np.testing.assert_allclose(summed, expected, atol=1e-5)


def test_adam_follows_its_definition_and_leaves_other_rows():
    random = np.random.default_rng(0)
    optimizer, expected, mean, square = Adam(np.ones((2, 5), np.float32)), np.ones(5), 0, 0
    for step in (1, 2, 3):
        parts = random.normal(0, 10, (2, 5)).astype(np.float32)
        optimizer.step([nce.Gradient(np.int64([1, 1]), parts)], step, rate=0.1, decay=0.5)
        mean, square = 0.9 * mean + 0.1 * parts.sum(axis=0), 0.999 * square + 0.001 * parts.sum(axis=0) ** 2
        expected = 0.95 * expected - 0.1 * mean / (1 - 0.9**step) / np.sqrt(square / (1 - 0.999**step))
    np.testing.assert_allclose(optimizer.values, [np.ones(5), expected], atol=1e-3)


def test_training_finds_the_true_and_nearly_normalized_distribution():
    examples = chain_examples()
    network = train_network(examples, small_plan(examples, 60), threads=1)
    scores = network.all_scores(network.hidden(np.array([[4, 5]])))
    assert log_normalizers(scores)[0] == pytest.approx(0, abs=0.2)
    assert np.exp(scores[0, [6, 7]]) == pytest.approx([0.45, 0.45], abs=0.15)


def test_only_the_seed_changes_the_result():
    examples = chain_examples()
    one, three = (train_network(examples, small_plan(examples, 2), threads) for threads in (1, 3))
    np.testing.assert_equal(one, three)
    assert not np.array_equal(one.first, train_network(examples, small_plan(examples, 2, seed=2), 1).first)


@pytest.mark.parametrize(("seed", "epochs_left"), [(1, 2), (2, 4)])
def test_an_interrupted_training_resumes_if_it_is_the_same(seed, epochs_left, tmp_path, monkeypatch):
    examples, save, saves = chain_examples(), training.save_arrays, []

    def interrupted_save(*arguments):
        saves.append(save(*arguments))
        if len(saves) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(training, "save_arrays", interrupted_save)
    with pytest.raises(KeyboardInterrupt):
        train_network(examples, small_plan(examples, 4), 1, tmp_path / "checkpoint")
    resumed = train_network(examples, small_plan(examples, 4, seed), 1, tmp_path / "checkpoint")
    assert len(saves) == 2 + epochs_left
    np.testing.assert_equal(resumed, train_network(examples, small_plan(examples, 4, seed), 1))
    assert not any(tmp_path.iterdir())


def test_training_stops_when_held_out_loss_rises(monkeypatch):
    examples, losses = chain_examples(), iter([3, 2, 4, 5, 1])
    outputs = []

    def next_loss(network, *_):
        outputs.append(network.outputs.copy())
        return next(losses)

    monkeypatch.setattr(nce, "loss", next_loss)
    network = train_network(examples, small_plan(examples, 9), 1)
    assert len(outputs) == 4
    np.testing.assert_equal(network.outputs, outputs[1])
