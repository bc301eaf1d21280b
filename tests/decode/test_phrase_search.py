import random
from dataclasses import replace

import numpy as np
import pytest

from smtflow.core.errors import InputError
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import format_config, read_config
from smtflow.decode.nbest import read_nbest
from smtflow.lm.neural import load_neural_lm, train_neural_lm
from smtflow.lm.ngram import load_lm
from smtflow.lm.settings import NeuralLmSettings
from smtflow.text.corpus import Corpus
from tiny_phrases import (
    NO_PRUNING,
    SOURCE_WORDS,
    every_derivation,
    random_table,
    random_text,
    write_system,
    write_tables,
)
from translating import translated


def random_sentences(seed, count, length):
    rng = random.Random(seed)
    return [" ".join(rng.choices(SOURCE_WORDS, [3, 3, 3, 1], k=length)) for _ in range(count)]


def random_weights(seed, decoder):
    return np.random.default_rng(seed).uniform(-0.3, 1, len(decoder.weights))


def with_search(config, **changes):
    return replace(config, search=config.search.model_copy(update=changes))


def enumerated(config, seed, sentence, weights, table=None):
    """Every derivation's text, links, tunable features and score."""
    texts, links, named = zip(
        *every_derivation(table or random_table(seed), sentence.split(), config.search), strict=True
    )
    keys = [(feature.name, column) for feature in config.layout.features for column in range(feature.size)]
    features = np.array([[values[key] for key in keys] for values in named])
    for kind, load in (("KENLM", load_lm), ("NeuralLM", load_neural_lm)):
        for feature in config.of_kind(kind):
            features[:, keys.index((feature.name, 0))] = load(feature.path).score_sentences(texts)
    return np.array(texts), links, features[:, : len(weights)], features @ config.layout.all_weights(weights)


def assert_is_exhaustive(config, seed, always_distinct=False, table=None):
    decoder = load_decoder(config)
    sentences, weights = [*random_sentences(seed, 2, 4), "", "b", "d q"], random_weights(seed, decoder)
    prepared = decoder.prepare(sentences)
    for distinct, size in ((False, 1), (False, 40), (True, 40)):
        lists = decoder.search(prepared, weights, size, distinct, threads=1, links=True)
        found_texts = lists.texts()
        for number, sentence in enumerate(sentences):
            texts, links, features, scores = enumerated(config, seed, sentence, weights, table)
            order = np.argsort(-scores)
            if distinct or always_distinct:
                order = order[np.sort(np.unique(texts[order], return_index=True)[1])]
            rows = range(*lists.offsets[number : number + 2])
            assert lists.scores[rows] == pytest.approx(scores[order[:size]], abs=1e-3)
            for row in rows:
                same = (texts == found_texts[row]) & (abs(features - lists.features[row]).max(axis=1) < 1e-3)
                assert lists.links.pairs_of(row) in [links[index] for index in np.flatnonzero(same)]


CASES = [
    {"distortion_limit": -1},
    {"distortion_limit": 0, "drop_unknown": True},
    {"distortion_limit": 2},
    {"distortion_limit": 3, "max_phrase_length": 1},
    {"max_vacancies": 1, "extra_features": ["jumps", "fertility"]},
    {"max_vacancy_distance": 1, "extra_features": ["untranslated"]},
]


@pytest.mark.parametrize("algorithm", ["cube", "stack"])
@pytest.mark.parametrize("seed", range(len(CASES)))
def test_unpruned_search_is_exhaustive(tmp_path, algorithm, seed):
    assert_is_exhaustive(
        write_system(tmp_path, seed, search={"algorithm": algorithm, **NO_PRUNING, **CASES[seed]}), seed
    )


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    path = tmp_path_factory.mktemp("neural") / "network"
    train_neural_lm(Corpus.from_lines(random_text(9) * 5), NeuralLmSettings(order=4, network={"epochs": 2})).save(path)
    return path


def test_two_ngram_models_and_a_neural_one_are_exact(tmp_path, network):
    assert_is_exhaustive(write_system(tmp_path, 7, (2, 4), NO_PRUNING, neural_lm=network), 7)


def test_reranking_all_translations_equals_searching_with_the_network(tmp_path, network):
    config = write_system(tmp_path, 8, search=NO_PRUNING, neural_lm=network, rerank=5000)
    assert_is_exhaustive(config, 8, always_distinct=True)


@pytest.mark.parametrize("algorithm", ["cube", "stack"])
def test_pruned_search_scores_what_it_lists_whatever_the_batch_and_threads(tmp_path, algorithm):
    config = write_system(tmp_path, search={"algorithm": algorithm, "stack_size": 3, "pop_limit": 8})
    decoder, sentences = load_decoder(config), [line.replace("d", "a") for line in random_sentences(1, 50, 12)]
    lists = decoder.search(decoder.prepare(sentences), nbest=10, threads=2)
    assert lists.scores == pytest.approx(lists.features @ decoder.weights, abs=1e-3)
    assert translated(decoder, sentences, threads=1) == lists.best().texts()
    alone = [decoder.search(decoder.prepare([sentence]), nbest=10, threads=1).scores for sentence in sentences]
    assert np.concatenate(alone).tolist() == lists.scores.tolist()


def test_the_stack_searchs_shortcuts_lose_nothing(tmp_path):
    """Cube pruning with no pop limit builds every extension, so with the same stacks it must find the same."""
    config = write_system(tmp_path, 3, (4,), {"stack_size": 4, "pop_limit": 10_000})
    decoders = [load_decoder(with_search(config, algorithm=algorithm)) for algorithm in ("cube", "stack")]
    sentences = random_sentences(2, 40, 10)
    for seed in range(6):
        weights = random_weights(seed, decoders[0])
        cube, stack = (decoder.search(decoder.prepare(sentences), weights).scores for decoder in decoders)
        assert stack == pytest.approx(cube, abs=1e-4)


def test_the_table_limit_follows_the_weights(tmp_path):
    decoder = load_decoder(write_system(tmp_path, search={"table_limit": 1}))
    prepared, pairs = decoder.prepare(["a"]), random_table(0)[("a",)]
    for sign, choose in ((1, max), (-1, min)):
        weights = np.zeros(len(decoder.weights))
        weights[decoder.feature_names.index("TranslationModel0")] = sign
        expected = choose(pairs, key=lambda pair: pair.scores[0])
        assert decoder.search(prepared, weights, nbest=5).texts() == [" ".join(expected.target)]


@pytest.mark.parametrize("distortion_limit", [6, -1])
def test_a_long_sentence_is_covered_once(tmp_path, distortion_limit):
    decoder = load_decoder(write_system(tmp_path, search={"distortion_limit": distortion_limit, "stack_size": 5}))
    words = [f"name{position}" if position % 2 else "a" for position in range(1000)]
    weights = np.where(np.array(decoder.feature_names) == "Distortion0", -1, decoder.weights)  # rewards long jumps
    lists = decoder.search(decoder.prepare([" ".join(words)]), weights)
    assert sorted(word for word in lists.texts()[0].split() if word.startswith("name")) == sorted(words[1::2])
    assert lists.scores[0] == pytest.approx(lists.features[0] @ weights - 100 * 500, abs=0.5)


def test_odd_input(tmp_path):
    decoder = load_decoder(write_system(tmp_path))
    assert translated(decoder, ["", " \t", "<s> | [x] </s> é"]) == ["", "", "<s> | [x] </s> é"]
    assert len(decoder.search(decoder.prepare([]), nbest=5, links=True)) == 0
    with pytest.raises(InputError, match="line 2: longer than the limit of 10,000 words"):
        translated(decoder, ["a", "a " * 10_001])


@pytest.mark.parametrize("algorithm", ["cube", "stack"])
def test_matches_moses(peer_outputs, algorithm):
    folder = peer_outputs
    decoder = load_decoder(with_search(read_config(folder / "phrase/moses.ini"), algorithm=algorithm))
    theirs = read_nbest(folder / "phrase/nbest.gz", decoder.feature_names).best()
    ours = decoder.search(decoder.prepare((folder / "corpus/input.de").read_text("utf-8").splitlines()))
    assert np.count_nonzero(ours.scores > theirs.scores - 2e-3) >= 98
    same = (np.array(ours.texts()) == np.array(theirs.texts())) & (abs(ours.scores - theirs.scores) < 2e-3)
    assert same.sum() >= 95
    assert ours.features[same] == pytest.approx(theirs.features[same], abs=2e-3)


def test_remembered_scores_of_long_option_lists_change_nothing(tmp_path, monkeypatch):
    def results(decoder, sentences):
        lists = decoder.search(decoder.prepare(sentences), nbest=5)
        return lists.texts(), lists.scores.tolist()

    config, batches = write_system(tmp_path, search={"table_limit": 2}), [["a b"], ["c a", "b"], ["a b c"]]
    fresh = [results(load_decoder(config), batch) for batch in batches]
    monkeypatch.setattr("smtflow.decode.table_limit._LONG_LIST", 2)
    shared = load_decoder(config)
    assert [results(shared, batch) for batch in batches] == fresh


def with_second_table(folder, table, mapping):
    write_tables(folder / "second", folder / "unused", table)
    ini = format_config(write_system(folder, search=NO_PRUNING)).replace("0 T 0\n", mapping)
    line = "PhraseDictionaryMemory name=TranslationModel1 num-features=4 path=second"
    ini = ini.replace("LexicalReordering name", f"{line}\nLexicalReordering name")
    (folder / "moses.ini").write_text(ini + "TranslationModel1= 0.1 0.2 0.3 0.4\n")
    return read_config(folder / "moses.ini")


def test_each_decoding_path_adds_its_rules_with_zeros_for_the_other_table(tmp_path):
    """As in Moses, reordering scores are looked up by the phrase pair, whichever table has it."""
    first, second = random_table(0), random_table(1)
    second["d",], second["b",] = second["a",], [pair._replace(scores=[0.5] * 4) for pair in first["b",]]
    config, both = with_second_table(tmp_path, second, "0 T 0\n1 T 1\n"), {}
    for source in first.keys() | second.keys():
        known = {pair.target: pair.reordering for pair in first.get(source, [])}
        added = [
            pair._replace(tables=(1,), reordering=known.get(pair.target, [1] * 6)) for pair in second.get(source, [])
        ]
        both[source] = first.get(source, []) + added
    assert_is_exhaustive(config, 0, table=both)


def test_two_tables_on_one_path_give_the_rules_that_both_have(tmp_path):
    first = random_table(0)
    second = {
        source: [pairs[0]._replace(scores=[0.9, 0.8, 0.7, 0.6])] for source, pairs in first.items() if source != ("c",)
    }
    config = with_second_table(tmp_path, second, "0 T 0\n0 T 1\n")
    both = {
        source: [first[source][0]._replace(scores=first[source][0].scores + pair.scores, tables=(0, 1))]
        for source, (pair,) in second.items()
    }
    assert "0 T 0\n0 T 1\n" in format_config(config)
    assert_is_exhaustive(config, 0, table=both)


@pytest.mark.parametrize(
    ("mapping", "problem"),
    [("0 T 0\n", "leaves a table out"), ("0 T 0\n1 T 0\n", "no further table"), ("0 T 0\n2 T 1\n", "out of order")],
)
def test_a_mapping_must_use_each_table_once(tmp_path, mapping, problem):
    with pytest.raises(InputError, match=problem):
        with_second_table(tmp_path, random_table(1), mapping)
