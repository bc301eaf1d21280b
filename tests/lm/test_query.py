import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lm import plain_lm
from smtflow.cli.main import build_app
from smtflow.kernels.jit import kernel
from smtflow.lm.arpa import write_arpa
from smtflow.lm.estimation import estimate_lm
from smtflow.lm.ngram import load_lm
from smtflow.lm.query import CLOSED, EMPTY, NO_CONTEXT, append_fragment, append_word, score_word
from smtflow.lm.settings import LmSettings
from smtflow.text.reserved import END_WORD

sentences = st.lists(st.lists(st.sampled_from("aaabbcz"), max_size=9), min_size=5, max_size=10)


@st.composite
def pruned_models(draw):
    """Any set of n-grams, so that beginnings and ends of longer ones are missing."""
    ngrams = [(word,) for word in ("<unk>", "<s>", "</s>", "a", "b", "c")]
    inner = st.lists(st.sampled_from(["a", "a", "b", "c", "<unk>"]), min_size=1, max_size=3)
    for begins, words, ends in draw(st.lists(st.tuples(st.booleans(), inner, st.booleans()), max_size=40)):
        ngrams.append(("<s>",) * begins + tuple(words) + ("</s>",) * ends)
    scores, backoffs = st.integers(-300, -1), st.sampled_from([0, 0, -0.25, -1.5, 0.125])
    return {ngram: (draw(scores) / 100, draw(backoffs)) for ngram in dict.fromkeys(ngrams)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("query")


def loaded(plain, folder):
    (folder / "model.arpa").write_text(plain_lm.format_arpa(plain))
    return load_lm(folder / "model.arpa")


@kernel
def word_fragment(tables, left, right, word):
    return append_word(tables, left, right, word)


@kernel
def joined(tables, left, right, next_left, next_right):
    return append_fragment(tables, left, right, next_left, next_right)


@kernel
def state_after(tables, words):
    state = NO_CONTEXT
    for word in words:
        state = score_word(tables, state, word)[1]
    return state


def bracketed(tables, words, random):
    """Score words as a chart decoder might, in a random tree."""
    if not words:
        return 0.0, EMPTY, NO_CONTEXT
    if len(words) == 1 or random.random() < 0.3:
        total, *fragment = bracketed(tables, words[:-1], random)
        change, *fragment = word_fragment(tables, *fragment, words[-1])
        return total + change, *fragment
    cut = random.randrange(1, len(words))
    first, second = bracketed(tables, words[:cut], random), bracketed(tables, words[cut:], random)
    change, *fragment = joined(tables, *first[1:], *second[1:])
    return first[0] + second[0] + change, *fragment


def assert_any_bracketing_scores_alike(model, text, random):
    for sentence in text:
        total, *fragment = bracketed(model.tables, model.ids_of(sentence).tolist(), random)
        change, *fragment = joined(model.tables, CLOSED, model.tables.begin_state, *fragment)
        end = word_fragment(model.tables, *fragment, END_WORD)[0]
        assert total + change + end == pytest.approx(model.score_sentences([" ".join(sentence)])[0], abs=1e-4)


@given(pruned_models(), sentences)
def test_pruned_models_score_by_the_definition_in_every_form(folder, plain, text):
    expected = pytest.approx([plain_lm.score(plain, sentence) for sentence in text], abs=1e-4)
    lines = [" ".join(sentence) for sentence in text]
    model = loaded(plain, folder)
    assert model.score_sentences(lines) == expected
    model.save(folder / "stored")
    assert load_lm(folder / "stored").score_sentences(lines) == expected
    write_arpa(model, folder / "again.arpa", threads=1)
    again = plain_lm.parse_arpa((folder / "again.arpa").read_text())
    assert [plain_lm.score(again, sentence) for sentence in text] == expected


@given(pruned_models(), sentences, st.randoms(use_true_random=False))
def test_fragments_of_pruned_models(folder, plain, text, random):
    assert_any_bracketing_scores_alike(loaded(plain, folder), text, random)


@given(
    sentences, sentences, st.integers(1, 5), st.sampled_from([(), (0, 1), (1, 1, 3)]), st.randoms(use_true_random=False)
)
def test_fragments_of_estimated_models(folder, training, text, order, prune, random):
    (folder / "text").write_text("a b\n" + "".join(" ".join(sentence) + "\n" for sentence in training))
    estimate_lm([folder / "text"], folder / "estimated", LmSettings(order=order, prune=prune[:order]), threads=1)
    assert_any_bracketing_scores_alike(load_lm(folder / "estimated"), training + text, random)


def test_a_state_keeps_only_the_words_that_can_matter(folder):
    model = loaded(plain_lm.kneser_ney(["abc", "dbe"], 4), folder)
    states = {words: state_after(model.tables, model.ids_of(words)) for words in ("b", "cb", "eb", "ab", "cab", "az")}
    assert states["b"] == states["cb"] == states["eb"] != states["ab"] == states["cab"]
    assert states["az"] == NO_CONTEXT


def test_scores_equal_kenlms(peer_outputs):
    model = load_lm(peer_outputs / "lm/5gram.arpa.gz")
    lines = (peer_outputs / "corpus/input.en").read_text().splitlines()
    expected = np.loadtxt(peer_outputs / "lm/input.scores", usecols=1, max_rows=len(lines))
    assert model.score_sentences(lines) / np.log(10) == pytest.approx(expected, abs=1e-4)


def test_sentence_level_perplexity_equals_kenlms(peer_outputs, capsys):
    text, model = peer_outputs / "corpus/input.en", peer_outputs / "lm/5gram.arpa.gz"
    build_app()(["perplexity", str(text), "--lm", str(model), "--sentence-level"], standalone_mode=False)
    log10_probabilities, perplexities, oov_words = np.loadtxt(capsys.readouterr().out.splitlines()).T
    events = np.array([len(line.split()) + 1 for line in text.read_text("utf-8").splitlines()])
    expected, expected_oov_words = np.loadtxt(peer_outputs / "lm/input.scores", usecols=(1, 3), max_rows=len(events)).T
    assert log10_probabilities == pytest.approx(expected, abs=2e-4)
    assert perplexities == pytest.approx(10 ** (-expected / events), rel=1e-4, abs=0.01)
    assert oov_words.tolist() == expected_oov_words.tolist()
