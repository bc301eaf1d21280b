"""Interpolation, fill-up and intersection, against the same done with dictionaries."""

import math

import numpy as np
import pytest

from smtflow.grammar import combining
from smtflow.grammar.combining import RuleTables, mixture_weights
from smtflow.grammar.moses.writing import write_moses_tables
from smtflow.grammar.store import load_rules
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.formats.plain import read_lines
from tiny_phrases import random_table, write_tables


def by_rule(table):
    return {(" ".join(source), " ".join(pair.target)): pair for source, pairs in table.items() for pair in pairs}


def scores_in(path):
    rows = (line.split(" ||| ") for line in read_lines(path))
    return {(source, target): list(map(float, scores.split())) for source, target, scores, *_ in rows}


@pytest.fixture
def tables(tmp_path, monkeypatch):
    """Three tables that share some rules, each with its own scores for them."""
    monkeypatch.setattr(combining, "_RULES_AT_A_TIME", 7)
    plain, stores = [random_table(seed) for seed in range(3)], []
    for number, table in enumerate(plain):
        for source in "ab"[: 2 * number]:
            table[source,] = [
                mine._replace(target=first.target)
                for mine, first in zip(table[source,], plain[0][source,], strict=False)
            ]
        stores.append(load_rules(*write_tables(tmp_path / f"phrases{number}", tmp_path / f"order{number}", table)))
    return list(map(by_rule, plain)), RuleTables(stores)


def written(combined, weights, folder):
    combined.write(folder / "store", weights)
    files = write_moses_tables(load_rules(folder / "store"), folder)
    return scores_in(files.rules), scores_in(files.reordering)


def test_fill_up_takes_each_rule_from_the_first_table_that_has_it(tables, tmp_path):
    plain, combined = tables
    scores, reordering = written(combined, None, tmp_path)
    assert scores.keys() == set().union(*plain)
    for rule, found in scores.items():
        origin = next(number for number, table in enumerate(plain) if rule in table)
        origins = [math.exp(-(origin == number)) for number in (1, 2)]
        assert found == pytest.approx(plain[origin][rule].scores + origins, rel=1e-4)
        assert reordering[rule] == pytest.approx(plain[origin][rule].reordering, rel=1e-4)


def test_interpolation_mixes_probabilities_and_averages_the_other_scores(tables, tmp_path):
    (plain, combined), weights = tables, [0.5, 0.3, 0.2]
    scores, reordering = written(combined, weights, tmp_path)
    assert scores.keys() == set().union(*plain)
    for rule, found in scores.items():
        having = [(weight, table[rule]) for weight, table in zip(weights, plain, strict=True) if rule in table]
        backward, forward = (sum(weight * pair.scores[column] for weight, pair in having) for column in (0, 2))
        shares = [(weight * pair.scores[2] / forward, pair) for weight, pair in having]
        lexical = [math.prod(pair.scores[column] ** share for share, pair in shares) for column in (1, 3)]
        lacking = [math.exp(-(rule not in table)) for table in plain]
        assert found == pytest.approx([backward, lexical[0], forward, lexical[1], *lacking], rel=1e-4)
        assert reordering[rule] == pytest.approx(
            sum(share * np.array(pair.reordering) for share, pair in shares), rel=1e-4
        )


def test_the_intersection_has_the_scores_of_all_tables(tables, tmp_path):
    plain, combined = tables
    shared = {
        rule: [score for table in plain for score in table[rule].scores] for rule in set(plain[0]).intersection(*plain)
    }
    found = scores_in(write_moses_tables(combined.intersection(), tmp_path).rules)
    assert len(shared) >= 2
    assert found == {rule: pytest.approx(scores, rel=1e-4) for rule, scores in shared.items()}


def test_the_weights_are_the_shares_of_the_dev_set_that_each_table_translates(tmp_path):
    for name, word in (("money", "bank"), ("river", "shore")):
        (tmp_path / name).write_text(f"rive ||| {word} ||| 1 1 1 1 ||| 0-0\nla ||| the ||| 1 1 1 1 ||| 0-0\n")
    dev = Bitext(Corpus.from_lines(["la rive inconnue"] * 4), Corpus.from_lines(["the bank", *["the shore"] * 3]))
    combined = RuleTables([load_rules(tmp_path / "money"), load_rules(tmp_path / "river")])
    assert combined.weights_for(dev) == pytest.approx([0.25, 0.75], abs=1e-3)


def test_no_table_is_weighted_out_and_no_evidence_gives_equal_weights():
    assert mixture_weights(np.array([[1.0, 0.0]])) == pytest.approx([1 / 1.01, 0.01 / 1.01])
    assert mixture_weights(np.empty((0, 2))).tolist() == [0.5, 0.5]
