import gzip
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lm import plain_lm
from smtflow.cli.main import build_app
from smtflow.core.errors import InputError
from smtflow.lm.arpa import write_arpa
from smtflow.lm.estimation import estimate_lm
from smtflow.lm.ngram import load_lm
from smtflow.lm.settings import LmSettings

PEERS = Path(__file__).parents[1] / "peers"


def run_lm(*arguments):
    build_app()(["lm", *map(str, arguments)], standalone_mode=False)


def estimated(text_path, folder, order, prune=()):
    estimate_lm([text_path], folder / "model", LmSettings(order=order, prune=prune), threads=1)
    write_arpa(load_lm(folder / "model"), folder / "model.arpa")
    return plain_lm.parse_arpa((folder / "model.arpa").read_text())


def written(sentences, path):
    path.write_text("".join(" ".join(sentence) + "\n" for sentence in sentences))
    return path


def zipf_sentences(count):
    random = np.random.default_rng(0)
    return [[f"w{word}" for word in random.zipf(1.4, random.integers(12)) % 5000] for _ in range(count)]


def assert_same_model(found, expected):
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[ngram] for ngram in expected], list(expected.values()), atol=1e-5)


@given(st.lists(st.lists(st.sampled_from("aabcdefg"), max_size=8), min_size=1).filter(any), st.integers(1, 6))
def test_small_texts_follow_the_definition(tmp_path_factory, sentences, order):
    folder = tmp_path_factory.mktemp("small")
    found = estimated(written(sentences, folder / "text"), folder, order)
    assert_same_model(found, plain_lm.kneser_ney(sentences, order))


@pytest.mark.parametrize("order", [3, 9])
def test_estimated_discounts_and_wide_rows_follow_the_definition(tmp_path, order):
    sentences = zipf_sentences(1000)
    found = estimated(written(sentences, tmp_path / "text"), tmp_path, order)
    assert_same_model(found, plain_lm.kneser_ney(sentences, order))


@given(
    st.lists(st.lists(st.sampled_from("aaabbcdef"), max_size=8), min_size=1).filter(any),
    st.lists(st.integers(0, 3), min_size=1, max_size=4).map(sorted),
    st.integers(0, 2),
)
def test_pruned_models_follow_the_definition(tmp_path_factory, sentences, prune, higher_orders):
    folder, order = tmp_path_factory.mktemp("pruned"), len(prune) + higher_orders
    expected = plain_lm.kneser_ney(sentences, order, prune)
    assert_same_model(estimated(written(sentences, folder / "text"), folder, order, prune), expected)
    scores = load_lm(folder / "model").score_sentences(map(" ".join, sentences))
    assert scores == pytest.approx([plain_lm.score(expected, sentence) for sentence in sentences], abs=1e-4)


@given(
    st.lists(st.lists(st.sampled_from("aaabbcdef"), max_size=8), min_size=1).filter(any),
    st.lists(st.sampled_from("abcxy"), min_size=1),
    st.sampled_from([(1, [0]), (2, [0]), (4, [0]), (4, [0, 0, 1])]),
)
def test_a_model_has_exactly_the_listed_words(tmp_path_factory, sentences, listed, shape):
    folder, (order, prune) = tmp_path_factory.mktemp("listed"), shape
    text, words = written(sentences, folder / "text"), written([["<s>"], *listed], folder / "words")
    estimate_lm([text], folder / "model", LmSettings(order=order, prune=prune), threads=1, word_list=words)
    write_arpa(model := load_lm(folder / "model"), folder / "arpa")
    found = plain_lm.parse_arpa((folder / "arpa").read_text())
    assert_same_model(found, expected := plain_lm.kneser_ney(sentences, order, prune, listed))
    assert {ngram[0] for ngram in found} == {*listed, "<s>", "</s>", "<unk>"}
    after_start = [
        found.get(("<s>", word), (found[word,][0] + found["<s>",][1],))[0] for word in {*listed, "</s>", "<unk>"}
    ]
    assert sum(10**score for score in after_start) == pytest.approx(1, abs=1e-4)
    tried = [*sentences, listed]
    scores = model.score_sentences(map(" ".join, tried))
    assert scores == pytest.approx([plain_lm.score(expected, sentence) for sentence in tried], abs=1e-4)


@pytest.mark.parametrize(("order", "prune"), [(5, "0 0 1"), (3, "1 1 2")])
def test_pruning_equals_lmplzs_with_its_own_spelling_of_the_option(tmp_path, order, prune):
    run_lm(PEERS / "corpus/train.en", "--order", order, "--prune", *prune.split(), "-o", tmp_path / "arpa")
    theirs = gzip.decompress((PEERS / f"lm/{order}gram.prune-{prune.replace(' ', '-')}.arpa.gz").read_bytes())
    ours = (tmp_path / "arpa").read_text("utf-8")
    assert_same_model(plain_lm.parse_arpa(ours), plain_lm.parse_arpa(theirs.decode()))


@pytest.mark.parametrize(
    ("prune", "message"), [("1,0", "never fall"), ("0,0,1,1", "4 counts but the order is 3"), ("0,x", "integer")]
)
def test_wrong_pruning_counts_are_refused(prune, message):
    with pytest.raises(InputError, match=message):
        run_lm(PEERS / "corpus/train.en", "--order", 3, "--prune", prune)


def test_lmplzs_option_for_the_order_names_a_file_with_a_warning(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    run_lm(PEERS / "corpus/train.en", "-o", 3)
    assert "write --order 3" in caplog.text
    assert load_lm("3").order == 5


def test_model_equals_lmplzs(peer_outputs, tmp_path):
    expected = plain_lm.parse_arpa(gzip.decompress((peer_outputs / "lm/5gram.arpa.gz").read_bytes()).decode())
    assert_same_model(estimated(peer_outputs / "corpus/train.en", tmp_path, 5), expected)


@pytest.mark.parametrize("prune", [(), (1, 1, 2)])
def test_spilling_threads_and_several_files_change_no_byte(tmp_path, prune):
    sentences, settings = zipf_sentences(6000), LmSettings(prune=prune)
    estimate_lm([written(sentences, tmp_path / "all")], tmp_path / "plain", settings, threads=1)
    parts = [written(sentences[start : start + 500], tmp_path / str(start)) for start in range(0, 6000, 500)]
    estimate_lm(parts, tmp_path / "spilled", settings, threads=2, memory_mb=1)
    assert (tmp_path / "spilled").read_bytes() == (tmp_path / "plain").read_bytes()


@pytest.mark.parametrize(
    ("text", "message"), [("a\n\n</s> b\n", "line 3: </s> is the model's own"), ("", "no words"), ("\n\n", "no words")]
)
def test_unusable_text_is_refused(tmp_path, text, message):
    (tmp_path / "text").write_text(text)
    with pytest.raises(InputError, match=message):
        estimate_lm([tmp_path / "text"], tmp_path / "model", LmSettings())
    assert [path.name for path in tmp_path.iterdir()] == ["text"]


def test_command_falls_back_on_one_word_type_and_converts(smtflow, tmp_path):
    result = smtflow("lm", "-", "--order", 3, stdin="a a\na\na a a\n")
    assert "using 0.5, 1, 1.5" in result.stderr
    expected = plain_lm.kneser_ney(["aa", "a", "aaa"], 3)
    assert_same_model(plain_lm.parse_arpa(result.stdout), expected)
    (tmp_path / "lm.arpa").write_text(result.stdout)
    smtflow("convert-lm", tmp_path / "lm.arpa", "-o", tmp_path / "stored")
    smtflow("convert-lm", tmp_path / "stored", "-o", tmp_path / "again.arpa")
    assert_same_model(plain_lm.parse_arpa((tmp_path / "again.arpa").read_text()), expected)
