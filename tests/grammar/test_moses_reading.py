import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rule_listing import listed, table_lines
from smtflow.core.errors import InputError
from smtflow.grammar.rules import LABEL_S, LABEL_X, NO_NODE, ROOT, child_of, rule_range
from smtflow.grammar.store import load_rules
from smtflow.kernels.jit import kernel

PHRASES = "das haus ||| the house ||| 0.5 0.25 ||| 0-0 1-1 ||| 2 4 1 ||| |||\ndas ||| the ||| 1 0\n"
RULES = """<s> [X] ||| <s> [S] ||| 1 ||| ||| 0
[X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| 2.718 ||| 0-0 1-1 ||| 0 ||| |||
[X][X] de [X][X] [X] ||| [X][X] of the [X][X] [X] ||| 0.5 ||| 0-3 1-1 2-0
"""


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def write(text, name="table"):
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return folder / name

    return write


@kernel
def count_rules(rules, symbols):
    node = ROOT
    for symbol in symbols:
        node = child_of(rules, node, symbol)
        if node == NO_NODE:
            return -1
    start, end = rule_range(rules, node)
    return end - start


def test_phrases_with_and_without_links(table):
    entries = listed(load_rules(table(PHRASES)))
    assert entries["das haus", "the house"].scores == pytest.approx([0.5, 0.25])
    assert entries["das haus", "the house"].links == [(0, 0), (1, 1)]
    assert entries["das", "the"].scores == [1, pytest.approx(math.exp(-100), abs=0)]


def test_nonterminals_follow_their_links_and_keep_their_labels(table):
    store = load_rules(table(RULES))
    labels = {sides: entry.label for sides, entry in listed(store).items()}
    assert store.hierarchical
    assert labels == {
        ("<s>", "<s>"): LABEL_S,
        ("[S] [X]", "[1] [2]"): LABEL_S,
        ("[X] de [X]", "[2] of the [1]"): LABEL_X,
    }


def test_reordering_in_another_order_with_missing_and_extra_lines(table):
    reordering = table("ein ||| a ||| 0.1 0.9\ndas  haus\t||| the house ||| 0.2 0.8\n", "reordering")
    entries = listed(load_rules(table(PHRASES), reordering))
    assert entries["das haus", "the house"].reordering == pytest.approx([0.2, 0.8])
    assert entries["das", "the"].reordering == [1, 1]


sides = st.lists(st.sampled_from(["a", "b", "ü", "|", "&amp;", "<s>", "0-0"]), min_size=1, max_size=25).map(" ".join)


@given(st.dictionaries(st.tuples(sides, sides), st.floats(1e-30, 5), min_size=1), sides)
def test_lines_in_any_order_are_found_in_the_trie(table, scores, probe):
    store = load_rules(table("".join(f"{pair[0]} ||| {pair[1]} ||| {score}\n" for pair, score in scores.items())))
    assert {pair: entry.scores[0] for pair, entry in listed(store).items()} == pytest.approx(scores, rel=1e-5)
    sources = [source.split() for source, _ in scores]
    for words in [*sources, probe.split(), probe.split()[:1], ["unknown"]]:
        is_prefix = any(source[: len(words)] == words for source in sources)
        assert count_rules(store.rules, store.source_words.find(words)) == (sources.count(words) if is_prefix else -1)


def test_other_encodings_line_ends_and_a_left_out_gz(table):
    expected = listed(load_rules(table(PHRASES)))
    assert listed(load_rules(table(f"\n{PHRASES}".replace("\n", "\r\n").strip().encode("utf-16")))) == expected
    assert listed(load_rules(table(gzip.compress(PHRASES.encode()), "packed.gz").with_suffix(""))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "is empty"),
        (PHRASES + "a ||| b\n", "line 3: expected 'source"),
        (PHRASES + "\na ||| b ||| 1\n", "line 4: has no scores, or not as many"),
        ("a ||| b ||| -0.5\n", "line 1: a score is not"),
        ("a ||| b ||| nan\n", "line 1: a score is not"),
        ("||| b ||| 1\n", "source side is empty"),
        ("a " * 256 + "||| b ||| 1\n", "limit of 255"),
        ("a ||| b ||| " + "1 " * 1001, "limit of 1000"),
        ("a ||| b ||| 1 ||| 0-1\n", "a link is not"),
        ("a [X] ||| b [NP] ||| 1\n", "syntactic labels"),
        (RULES + "a ||| b ||| 1\n", "line 4: a rule's sides"),
        ("a [X][X] [X] ||| [X][X] [X] ||| 1\n", "each nonterminal must be linked"),
        ("[X][X] a [X][X] [X] ||| [X][X] [X][X] [X] ||| 1 ||| 0-0 2-0\n", "each nonterminal must be linked"),
    ],
)
def test_a_wrong_line_is_named(table, text, message):
    with pytest.raises(InputError, match=message):
        load_rules(table(text))


def test_binary_tables_are_refused_by_name(table):
    compact = table(b"\0\1", "compact.minphr")
    for path in (compact, compact.with_suffix("")):
        with pytest.raises(InputError, match="compact phrase table of Moses is not supported"):
            load_rules(path)


@given(st.sampled_from([PHRASES, RULES]), st.integers(0, 150), st.integers(0, 12), st.text("|[]XS -019\n", max_size=4))
def test_damaged_text_is_refused_or_stays_within_bounds(table, text, start, length, inserted):
    try:
        store = load_rules(table(text[:start] + inserted + text[start + length :]))
    except InputError:
        return
    for (source, target), entry in listed(store).items():
        assert all(i < len(source.split()) and j < len(target.split()) for i, j in entry.links)


def test_reference_tables(peer_outputs):
    folder = peer_outputs / "phrase"
    entries = listed(load_rules(folder / "phrase-table.gz", folder / "reordering-table.gz"))
    for name, field in (("phrase-table.gz", "scores"), ("reordering-table.gz", "reordering")):
        lines = table_lines(folder / name)
        assert len(lines) == len(entries)
        found = [getattr(entries[line[0], line[1]], field) for line in lines]
        np.testing.assert_allclose(found, np.array([line[2].split() for line in lines], float), rtol=1e-5)
