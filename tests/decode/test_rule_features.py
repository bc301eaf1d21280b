from dataclasses import replace

import numpy as np
import pytest

from decode.tiny_systems import GRAMMARS, SWAP, any_system, chart_system
from smtflow.decode.features import KINDS, Feature, FeatureKind
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import write_config
from smtflow.decode.rule_features import SelectedRules
from smtflow.grammar.store import load_rules

NEW_FILE = """
from smtflow.decode.rule_features import RuleFeature


class CountWord(RuleFeature):
    def values(self, rules):
        return [target.count(self.feature.arguments["word"]) for _, target in rules.sides()]
"""


@pytest.mark.parametrize("grammar", GRAMMARS)
def test_a_new_feature_takes_one_file_and_one_line(tmp_path, monkeypatch, grammar):
    (tmp_path / "count_word.py").write_text(NEW_FILE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(KINDS, "CountWord", FeatureKind(1, 0.0, ("word",), scorer="count_word:CountWord"))

    config, sentences, _ = any_system(tmp_path, grammar)
    feature = Feature("CountWord", "Count", (0.0,), arguments={"word": "x"})
    write_config(replace(config, features=(*config.features, feature)), tmp_path / "moses.ini")
    decoder = load_decoder(tmp_path / "moses.ini")
    prepared, column, totals = decoder.prepare(sentences), decoder.feature_names.index("Count"), []
    for weight in (-5, 5):
        weights = decoder.weights
        weights[column] = weight
        lists = decoder.search(prepared, weights, nbest=5)
        assert lists.features[:, column].tolist() == [text.split().count("x") for text in lists.texts()]
        totals.append(lists.best().features[:, column].sum())
    assert totals[0] < totals[1]


def test_a_feature_sees_both_sides_of_each_rule(tmp_path):
    chart_system(tmp_path, SWAP)
    store = load_rules(tmp_path / "rules")
    nodes = np.flatnonzero(store.rules.rule_counts.unpacked())
    sides = SelectedRules(store, store.rules.first_rules.take(nodes), nodes).sides()
    assert sorted(sides) == [(["[X]", "of", "[X]"], ["[X]", "'s", "[X]"]), (["a"], ["x"]), (["b"], ["y", "z"])]
