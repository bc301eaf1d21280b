import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.core.settings import parse_settings
from smtflow.kernels.jit import kernel
from smtflow.lm.neural import NeuralModel, load_neural_lm
from smtflow.lm.neural_query import score_words
from smtflow.lm.settings import NeuralLmSettings
from smtflow.neural.network import LayerSizes, Network
from smtflow.text.reserved import MARKERS
from smtflow.text.vocabulary import Vocabulary


def random_model(order, words="abc"):
    random = np.random.default_rng(order)
    sizes = LayerSizes(len(words) + 3, order - 1, 3, 9, 5)
    network = Network(*(random.normal(0, 0.6, shape).astype(np.float32) for shape in sizes.shapes))
    return NeuralModel(Vocabulary([*MARKERS, *words]), network, unknown_words=4)


@kernel
def scored(scorer, state, words):
    return score_words(scorer, state, words, 0, len(words))[0]


@given(st.integers(2, 6), st.lists(st.text("abcz", max_size=12), min_size=1))
def test_cached_scores_equal_the_network(order, text):
    model = random_model(order)
    scorer = model.scorer()
    crowded = scorer._replace(cached_states=scorer.cached_states[:2], cached_scores=scorer.cached_scores[:2])
    for sentence, expected in zip(text, model.score_sentences(map(" ".join, text)), strict=True):
        words = model.ids_of([*sentence, "</s>"])
        assert scored(crowded, scorer.begin_state, words) == pytest.approx(expected, abs=1e-3)


def test_states_hold_the_largest_vocabulary():
    words = [f"w{number}" for number in range(65_532)]
    model = random_model(5, words)
    scorer, sentence = model.scorer(), words[-1:] * 6
    expected = model.score_sentences([" ".join(sentence)])[0]
    assert scored(scorer, scorer.begin_state, model.ids_of([*sentence, "</s>"])) == pytest.approx(expected, abs=1e-3)
    with pytest.raises(InputError, match="allows 65,532 words"):
        parse_settings(NeuralLmSettings, {"network": {"vocabulary": 65_533}})


def test_normalized_scores_sum_to_one_over_all_words(tmp_path):
    random_model(3).save(tmp_path / "model")
    model = load_neural_lm(tmp_path / "model")
    choices = ["a", "b", "c", "<s>", "</s>", "w", "x", "y", "z"]  # the last four share <unk>
    scores = model.word_scores(model.encode(f"a {word}" for word in choices), normalize=True)
    assert np.exp(scores[1::3]).sum() == pytest.approx(1, abs=1e-5)


def test_commands_train_and_measure(smtflow, tmp_path):
    text, ngram, neural = tmp_path / "text", tmp_path / "ngram", tmp_path / "neural"
    text.write_text("a b c\n\nb a\nc c d\n")
    smtflow("lm", text, "--stored", ngram)
    assert "too few" in smtflow("neural-lm", text, "-o", neural, "--set", "order=3").stderr
    found = json.loads(smtflow("perplexity", text, "--lm", ngram, "--neural-lm", neural, "--json").stdout)
    assert [entry["unknown_words"] for entry in found.values()] == [0, 1, 0]
    alone = found["ngram"]["perplexity"], found["neural"]["perplexity"]
    assert 1 < found["mixed"]["perplexity"] < math.sqrt(math.prod(alone))
