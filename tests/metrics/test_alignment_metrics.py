import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_up_bitext import bitext_of
from smtflow.align.io.gold import GoldLinks
from smtflow.align.links import links_from_pairs
from smtflow.metrics.alignment import describe_links, score_links

PAIRS = st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1)


@given(st.lists(st.tuples(PAIRS, PAIRS, PAIRS), min_size=1, max_size=3))
def test_scores_equal_their_definitions_over_sets(sentences):
    parts = [(sure, sure | more, found) for sure, more, found in sentences]
    sure, possible, found = ({(n, link) for n, part in enumerate(parts) for link in part[kind]} for kind in range(3))
    gold = GoldLinks(*(links_from_pairs([part[kind] for part in parts]) for kind in (0, 1)))
    scores = score_links(gold, links_from_pairs([*(part[2] for part in parts), [(9, 9)]]))
    precision, recall = len(found & possible) / len(found), len(found & sure) / len(sure)
    aer = 1 - (len(found & sure) + len(found & possible)) / (len(found) + len(sure))
    f1 = 2 * precision * recall / (precision + recall) if precision else 0
    assert list(scores.values()) == pytest.approx([100 * precision, 100 * recall, 100 * f1, 100 * aer])


def test_sparsity_and_scores_by_frequency():
    bitext = bitext_of(["a b", "a c"], ["x y", "x y z"])
    links = links_from_pairs([[(0, 0), (1, 0)], [(0, 0), (1, 1), (1, 2)]])
    sure = links_from_pairs([[(0, 0), (1, 1)]])
    result = describe_links(links, bitext, GoldLinks(sure, sure))
    assert (result["word_translations"], result["singleton_fertility"], result["f1"]) == (4, 1.5, 50)
    bands = [(band["least"], band["most"], band["sure_links"], band["f1"]) for band in result["f1_by_frequency"]]
    assert bands == [(1, 1, 1, 0), (2, 2, 1, 100)]


def test_no_links_score_nothing():
    sure = links_from_pairs([[(0, 0)]])
    assert score_links(GoldLinks(sure, sure), links_from_pairs([[]])) == {
        "precision": 0,
        "recall": 0,
        "f1": 0,
        "aer": 100,
    }
