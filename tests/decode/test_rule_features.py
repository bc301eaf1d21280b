from dataclasses import replace

import numpy as np
import pytest

from decode.tiny_systems import GRAMMARS, SWAP, any_system, chart_system
from smtflow.core.errors import InputError
from smtflow.core.registry import load_plugins
from smtflow.decode.features import RERANKER, RULE_FEATURES, RULE_TABLE, TREE_RULES, Feature
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import write_config
from smtflow.decode.rule_features import SelectedRules
from smtflow.decode.rule_values import stored_feature, write_rule_values
from smtflow.grammar.store import load_rules

PLUGINS = """import smtflow

@smtflow.plugin.rule_feature("count")
def count(source, target):
    return target.count("x")

@smtflow.plugin.reranker("count")
def count_in_translations(source, translations):
    return [text.split().count("x") for text in translations]
"""


@pytest.fixture
def plugins(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGINS)
    load_plugins([tmp_path / "mine.py"])
    yield
    load_plugins([])


def steers_the_search(config, feature, sentences, folder):
    write_config(replace(config, features=(*config.features, feature)), folder / "moses.ini")
    decoder = load_decoder(folder / "moses.ini")
    prepared, column, totals = decoder.prepare(sentences), decoder.feature_names.index(feature.name), []
    for weight in (-5, 5):
        weights = decoder.weights
        weights[column] = weight
        lists = decoder.search(prepared, weights, nbest=5)
        assert lists.features[:, column].tolist() == [text.split().count("x") for text in lists.texts()]
        totals.append(lists.best().features[:, column].sum())
    return totals[0] < totals[1]


@pytest.mark.parametrize("grammar", GRAMMARS)
def test_a_plugins_rule_feature_is_stored_and_then_needs_no_plugin(tmp_path, plugins, grammar):
    config, sentences, _ = any_system(tmp_path, grammar)
    table = (config.of_kind(RULE_TABLE) or config.of_kind(TREE_RULES))[0].path
    write_rule_values(RULE_FEATURES.plugin("count"), [table], tmp_path / "values")
    load_plugins([])
    assert steers_the_search(config, stored_feature(tmp_path / "values"), sentences, tmp_path)


def test_the_values_of_other_rules_are_refused(tmp_path, plugins):
    (tmp_path / "other").write_text("a ||| x ||| 1\n")
    write_rule_values(RULE_FEATURES.plugin("count"), [tmp_path / "other"], tmp_path / "values")
    config, _, _ = any_system(tmp_path, "phrase")
    with pytest.raises(InputError, match="has the values of other rules"):
        load_decoder(replace(config, features=(*config.features, stored_feature(tmp_path / "values"))))


def test_a_plugin_reranks_only_where_the_user_has_loaded_it(tmp_path, plugins):
    config, sentences, _ = any_system(tmp_path, "phrase")
    feature = Feature(RERANKER, "Count", (0.0,), arguments={"function": "count", "rerank": "100"})
    assert steers_the_search(config, feature, sentences, tmp_path)
    load_plugins([])
    with pytest.raises(InputError, match=r"reranks with the plugin 'count'.*--plugin FILE"):
        load_decoder(tmp_path / "moses.ini")


def test_a_feature_sees_both_sides_of_each_rule(tmp_path):
    chart_system(tmp_path, SWAP)
    store = load_rules(tmp_path / "rules")
    nodes = np.flatnonzero(store.rules.rule_counts.unpacked())
    sides = SelectedRules(store, store.rules.first_rules.take(nodes), nodes).sides()
    assert sorted(sides) == [(["[X]", "of", "[X]"], ["[X]", "'s", "[X]"]), (["a"], ["x"]), (["b"], ["y", "z"])]
