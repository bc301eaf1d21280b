"""Against the tables that Moses made from the same sentences and links."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from rule_listing import table_lines
from smtflow.align.links import read_links
from smtflow.grammar.build import build_grammar
from smtflow.grammar.lexical import count_lexicon
from smtflow.grammar.moses.writing import write_lexicons, write_moses_tables
from smtflow.grammar.settings import GrammarSettings
from smtflow.grammar.store import load_rules
from smtflow.text.corpus import read_bitext


@pytest.fixture(scope="module")
def aligned(peer_outputs):
    folder = peer_outputs / "corpus"
    bitext = read_bitext(folder / "train.de", folder / "train.en")
    return bitext, read_links(folder / "train.links", bitext)


def hiero_pairs(peer_outputs):
    """How many of the sentence pairs Moses's Hiero grammar was made from."""
    return 100 if peer_outputs.name == "peers" else 400


def tables_of(bitext, links, folder, **settings):
    build_grammar(bitext, [links], GrammarSettings(**settings), folder / "rules")
    return write_moses_tables(load_rules(folder / "rules"), folder)


def by_rule(path):
    """Lines in the order of their rules. Two rules may differ only in how their nonterminals are co-indexed."""

    def rule_of(line):
        source = line[0].split()
        if source.count("[X][X]") < 2:
            return line[0], line[1], []
        links = sorted(tuple(map(int, link.split("-"))) for link in line[3].split())
        return line[0], line[1], [j for i, j in links if source[i] == "[X][X]"]

    rules, lines = zip(*sorted((rule_of(line), line) for line in table_lines(path)), strict=True)
    return rules, lines


def numbers(lines, field):
    return np.array([line[field].split() for line in lines], float)


@pytest.mark.parametrize("smoothing", ["none", "good-turing", "kneser-ney"])
def test_phrase_table(peer_outputs, aligned, tmp_path, smoothing):
    rules, ours = by_rule(tables_of(*aligned, tmp_path, smoothing=smoothing).rules)
    name = "phrase-table.gz" if smoothing == "none" else f"phrase-table.{smoothing}.gz"
    expected_rules, theirs = by_rule(peer_outputs / "phrase" / name)
    assert rules == expected_rules
    np.testing.assert_allclose(numbers(ours, 2), numbers(theirs, 2), rtol=1e-4)
    assert [line[3:] for line in ours] == [line[3:] for line in theirs]


def test_reordering_table(peer_outputs, aligned, tmp_path):
    rules, ours = by_rule(tables_of(*aligned, tmp_path).reordering)
    expected_rules, theirs = by_rule(peer_outputs / "phrase/reordering-table.gz")
    assert rules == expected_rules
    np.testing.assert_allclose(numbers(ours, 2), numbers(theirs, 2), rtol=1e-4)


def test_hierarchical_reordering_table(tmp_path):
    peers = Path(__file__).parents[1] / "peers"
    bitext = read_bitext(peers / "corpus/train.de", peers / "corpus/train.en")
    links = read_links(peers / "corpus/train.links", bitext)
    rules, ours = by_rule(tables_of(bitext, links, tmp_path, reordering="hier-mslr-bidirectional-fe").reordering)
    expected_rules, theirs = by_rule(peers / "wmt/reordering-table.gz")
    assert rules == expected_rules
    np.testing.assert_allclose(numbers(ours, 2), numbers(theirs, 2), rtol=1e-4)


@pytest.mark.parametrize("name", ["lex.e2f", "lex.f2e"])
def test_lexicons(peer_outputs, aligned, tmp_path, name):
    bitext, links = aligned
    write_lexicons(count_lexicon(bitext, [links]), bitext, tmp_path)
    ours, theirs = (
        {(word, given): float(share) for word, given, share in map(bytes.split, text.splitlines())}
        for text in (
            (tmp_path / name).read_bytes(),
            gzip.decompress((peer_outputs / f"phrase/{name}.gz").read_bytes()),
        )
    )
    assert ours == pytest.approx(theirs, rel=1e-4)


def test_hiero_table(peer_outputs, aligned, tmp_path):
    bitext, links = (part.select(np.arange(hiero_pairs(peer_outputs))) for part in aligned)
    tables = tables_of(bitext, links, tmp_path, grammar="hiero", smoothing="none")
    rules, ours = by_rule(tables.rules)
    expected_rules, theirs = by_rule(peer_outputs / "hiero/rule-table.gz")
    assert rules == expected_rules
    np.testing.assert_allclose(numbers(ours, 4), numbers(theirs, 4), rtol=1e-4)
    np.testing.assert_allclose(numbers(ours, 2), numbers(theirs, 2), rtol=1e-4)
    assert [set(line[3].split()) for line in ours] == [set(line[3].split()) for line in theirs]
    assert tables.glue.read_text() == (peer_outputs / "hiero/glue-grammar").read_text()
