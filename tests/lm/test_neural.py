import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.core.jit import kernel
from smtflow.core.settings import parse_settings
from smtflow.lm.neural import NeuralModel, load_neural_lm
from smtflow.lm.neural_query import CLOSED, EMPTY, NO_CONTEXT, append_fragment, append_word, score_words
from smtflow.lm.settings import NeuralLmSettings
from smtflow.neural.network import Network, Sizes
from smtflow.text.markers import END_WORD, MARKERS
from smtflow.text.vocabulary import Vocabulary


def random_model(order, words="abc"):
    random = np.random.default_rng(order)
    sizes = Sizes(len(words) + 3, order - 1, 3, 9, 5)
    network = Network(*(random.normal(0, 0.6, shape).astype(np.float32) for shape in sizes.shapes))
    return NeuralModel(Vocabulary([*MARKERS, *words]), network, np.float32([0.1, -0.2, 0.3]), unknown_words=4)


@kernel
def scored(scorer, state, words):
    return score_words(scorer, state, words, 0, len(words))[0]


@kernel
def word_fragment(scorer, left, right, word):
    return append_word(scorer, left, right, word)


@kernel
def joined(scorer, left, right, next_left, next_right):
    return append_fragment(scorer, left, right, next_left, next_right)


def bracketed(scorer, words, random):
    if len(words) < 2:
        return word_fragment(scorer, EMPTY, NO_CONTEXT, words[0]) if words else (0.0, EMPTY, NO_CONTEXT)
    cut = random.randrange(1, len(words))
    first, second = bracketed(scorer, words[:cut], random), bracketed(scorer, words[cut:], random)
    change, *fragment = joined(scorer, *first[1:], *second[1:])
    return first[0] + second[0] + change, *fragment


@given(st.integers(2, 6), st.lists(st.text("abcz", max_size=12), min_size=1), st.randoms(use_true_random=False))
def test_cached_steps_and_fragments_equal_the_network(order, text, random):
    model = random_model(order)
    scorer = model.scorer()
    crowded = scorer._replace(cached_states=scorer.cached_states[:2], cached_scores=scorer.cached_scores[:2])
    for sentence, expected in zip(text, model.score_sentences(map(" ".join, text)), strict=True):
        words = model.ids_of([*sentence, "</s>"])
        assert scored(crowded, scorer.begin_state, words) == pytest.approx(expected, abs=1e-3)
        total, *fragment = bracketed(crowded, words[:-1].tolist(), random)
        change, *fragment = joined(crowded, CLOSED, scorer.begin_state, *fragment)
        assert total + change + word_fragment(crowded, *fragment, END_WORD)[0] == pytest.approx(expected, abs=1e-3)


def test_states_hold_the_largest_vocabulary():
    words = [f"w{number}" for number in range(65_531)]
    model = random_model(5, words)
    scorer, sentence = model.scorer(), words[-1:] * 6
    expected = model.score_sentences([" ".join(sentence)])[0]
    assert scored(scorer, scorer.begin_state, model.ids_of([*sentence, "</s>"])) == pytest.approx(expected, abs=1e-3)
    with pytest.raises(InputError, match="allows 65,531 words"):
        parse_settings(NeuralLmSettings, {"network": {"vocabulary": 65_532}})


def test_missing_context_is_the_mean_embedding():
    model = random_model(3)
    found = scored(model.scorer(), NO_CONTEXT, model.ids_of("b"))
    model.network.embeddings[3] = model.mean_embedding
    assert found == pytest.approx(model.word_scores(model.encode(["a a b"]))[2], abs=1e-5)


def test_normalised_scores_sum_to_one_over_all_words(tmp_path):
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
