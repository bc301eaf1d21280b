from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.align.links import links_from_pairs
from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of
from smtflow.decode.nbest import NBestLists, format_nbest, read_nbest
from smtflow.text.corpus import Corpus

NAMES = ["LM%", "TM", "TM"]
TEXT = """0 ||| a b  |||  LM%= -1 TM= -2 -3 ||| -6 ||| 0-0 1-1
0 ||| b ||| TM= -4 -5 LM%= -6 ||| -7 ||| 1-0
1 |||  ||| LM%= 0 TM= 0 0 ||| 0 |||
"""

values = st.integers(-9999, 9999).map(lambda value: value / 4)
hypotheses = st.tuples(
    st.lists(st.sampled_from(["a", "é", "x=", "%s", "|", "0"])).map(" ".join),
    st.lists(values, min_size=4, max_size=4),
    st.sets(st.tuples(st.integers(0, 9), st.integers(0, 9))),
)


@given(sentences=st.lists(st.lists(hypotheses, min_size=1, max_size=3), min_size=1, max_size=3), links=st.booleans())
def test_what_is_written_reads_back(tmp_path, sentences, links):
    texts, numbers, pairs = zip(*(hypothesis for sentence in sentences for hypothesis in sentence), strict=True)
    table, offsets = np.array(numbers), offsets_of(list(map(len, sentences)))
    lists = NBestLists(
        offsets, Corpus.from_lines(texts), table[:, :3], table[:, 3], links_from_pairs(pairs) if links else None
    )
    (tmp_path / "nbest").write_text("".join(format_nbest(lists, NAMES)), "utf-8")
    again = read_nbest(tmp_path / "nbest", NAMES)
    assert (again.offsets.tolist(), again.texts()) == (offsets.tolist(), list(texts))
    assert np.column_stack([again.features, again.scores]).tolist() == list(numbers)
    if links:
        assert [set(again.links.pairs_of(row)) for row in range(len(texts))] == list(pairs)


def test_features_are_found_by_name_and_lists_can_be_reordered(tmp_path):
    (tmp_path / "nbest").write_text(TEXT)
    lists = read_nbest(tmp_path / "nbest", NAMES)
    assert lists.features.tolist() == [[-1, -2, -3], [-6, -4, -5], [0, 0, 0]]
    assert lists.best().texts() == ["a b", ""]
    turned = replace(lists, scores=-lists.scores).top(1)
    assert (turned.texts(), turned.links.pairs_of(0), turned.offsets.tolist()) == (["b", ""], [(1, 0)], [0, 1, 2])


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("1 |||  |||", "2 |||  |||", 3),
        ("0 ||| a b", "-1 ||| a b", 1),
        ("-4 -5", "-4", 2),
        ("-4 -5", "-4 nan", 2),
        ("TM= -4", "XX= -4", 2),
        ("||| -7 ||| 1-0", "", 2),
        ("1-0", "1-x", 2),
    ],
)
def test_damage_is_reported_with_its_line(tmp_path, old, new, line):
    (tmp_path / "nbest").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=f"nbest, line {line}: "):
        read_nbest(tmp_path / "nbest", NAMES)
