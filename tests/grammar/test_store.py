"""Stored grammars, and the text tables that are written from them."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grammar.test_extraction import as_arrays, random_corpus
from rule_listing import listed, table_lines
from smtflow.core.errors import InputError
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.grammar import indexing
from smtflow.grammar.build import build_grammar
from smtflow.grammar.moses.writing import write_glue_grammar, write_moses_tables
from smtflow.grammar.rules import PACKED_FIELDS
from smtflow.grammar.settings import GrammarSettings
from smtflow.grammar.store import STORE_FORMAT, load_rules
from smtflow.kernels.packed import packed
from smtflow.text.corpus import Corpus


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("stores")


def store_of(corpus, folder, grammar="phrase"):
    build_grammar(*as_arrays(corpus), GrammarSettings(grammar=grammar), folder / "rules", threads=1)
    return load_rules(folder / "rules")


def assert_same_rules(found, expected):
    assert found.keys() == expected.keys()
    for sides, entry in found.items():
        wanted = expected[sides]
        assert (entry.links, entry.label) == (wanted.links, wanted.label)
        assert entry.scores + entry.reordering == pytest.approx(wanted.scores + wanted.reordering, rel=2e-5)


@given(st.integers(0, 10**6), st.sampled_from(["phrase", "hiero"]))
def test_text_tables_read_back_the_same(folder, seed, grammar):
    store = store_of(random_corpus(seed, sentences=3), folder, grammar)
    tables = write_moses_tables(store, folder, threads=1)
    assert_same_rules(listed(load_rules(tables.rules, tables.reordering, threads=1)), listed(store))


def test_very_long_words_and_glue_labels_read_back_the_same(folder):
    write_glue_grammar(folder / "glue")
    long_words = [(["ü" * 50_000, "b"], ["x", "y" * 3000], [(0, 0), (1, 1)])]
    for store in (load_rules(folder / "glue"), store_of(long_words, folder)):
        tables = write_moses_tables(store, folder)
        assert_same_rules(listed(load_rules(tables.rules, tables.reordering)), listed(store))


@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
def test_filtering_keeps_just_the_lines_that_can_apply(folder, grammar):
    store = store_of(random_corpus(2, sentences=40), folder, grammar)
    sentences = ["f0 f1 unknown f2 f2 f0 f1", "", "f2 f1"]

    def applies(line):
        pattern = line[0].removesuffix(" [X]").replace("[X][X]", r"\w+( \w+)*")
        return any(re.search(rf"\b{pattern}\b", sentence) for sentence in sentences)

    everything = table_lines(write_moses_tables(store, folder).rules)
    kept = table_lines(write_moses_tables(store, folder, Corpus.from_lines(sentences)).rules)
    assert kept == list(filter(applies, everything))
    assert 0 < len(kept) < len(everything)
    assert len(table_lines(write_moses_tables(store, folder, Corpus.from_lines([])).rules)) == 1


@pytest.mark.parametrize("word", ["|", "a|b", "|||", "[x]"])
def test_a_store_holds_words_that_text_tables_cannot(folder, word):
    store = store_of([([word], ["x"], [(0, 0)])], folder)
    assert list(listed(store)) == [(word, "x")]
    with pytest.raises(InputError, match="cannot hold the word"):
        write_moses_tables(store, folder)


def arrays_of(folder):
    return {name: np.array(array) for name, array in load_arrays(folder / "rules", STORE_FORMAT).arrays.items()}


@pytest.mark.parametrize("name", sorted(set(PACKED_FIELDS) - {"lexical_weights"}))
def test_an_index_out_of_range_is_refused_on_opening(folder, name):
    values = getattr(store_of(random_corpus(1), folder).rules, name).unpacked()
    values[1] = 10**6
    save_arrays(folder / "damaged", STORE_FORMAT, arrays_of(folder) | packed(values).to_arrays(name))
    with pytest.raises(InputError, match="damaged"):
        load_rules(folder / "damaged")


def test_packed_values_that_lead_outside_their_array_are_refused(folder):
    store_of(random_corpus(1), folder)
    arrays = arrays_of(folder)
    arrays["targets.blocks"][0, 1] = 10**6
    save_arrays(folder / "damaged", STORE_FORMAT, arrays)
    with pytest.raises(InputError, match="'targets' can't be unpacked"):
        load_rules(folder / "damaged")


@pytest.mark.parametrize(("side", "position"), [(0, 2), (0, 255), (1, 1), (1, 255)])
def test_a_link_outside_its_rule_is_refused_on_opening(folder, side, position):
    rules = store_of([(["a", "b"], ["x", "y"], [(0, 0), (1, 1)])], folder).rules
    arrays, pattern = arrays_of(folder), rules.link_patterns.at(rules.target_lengths.unpacked().argmin())
    arrays["links"][arrays["pattern_offsets"][pattern], side] = position
    save_arrays(folder / "damaged", STORE_FORMAT, arrays)
    with pytest.raises(InputError, match="'links' is out of range"):
        load_rules(folder / "damaged")


def test_rules_are_the_same_when_sharing_starts_afresh(folder, monkeypatch):
    corpus = random_corpus(3, sentences=40)
    expected = listed(store_of(corpus, folder))
    monkeypatch.setattr(indexing, "_RULES_THAT_SHARE", 7)
    assert listed(store_of(corpus, folder)) == expected


def test_a_store_takes_no_reordering_but_its_own(folder):
    tables = write_moses_tables(store_of(random_corpus(1), folder), folder)
    assert load_rules(folder / "rules", folder / "rules").reordering_count == 6
    with pytest.raises(InputError, match="one rule store for both"):
        load_rules(folder / "rules", tables.reordering)
    build_grammar(*as_arrays(random_corpus(2)), GrammarSettings(), folder / "other", threads=1)
    with pytest.raises(InputError, match="holds its own reordering"):
        load_rules(folder / "rules", folder / "other")
