import random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from sacrebleu.metrics import TER

from smtflow.metrics.sacre import Ter

sentences = st.lists(st.sampled_from("aAbcde"), max_size=14).map(" ".join)


def assert_as_in_sacrebleu(hypothesis, *references, asian=False):
    (ours,) = Ter([[line] for line in references], asian).statistics([(0, hypothesis)])
    theirs = TER(normalized=asian, asian_support=asian).sentence_score(hypothesis, references)
    assert (*ours, Ter.score(ours)) == (theirs.num_edits, theirs.ref_length, theirs.score)


def test_the_papers_example():
    reference = "saudi arabia denied this week information published in the american new york times"
    hypothesis = "this week the saudis denied information published in the new york times"
    assert Ter([[reference]], False).statistics([(0, hypothesis)]).tolist() == [[4, 13]]


@settings(max_examples=300)
@given(sentences, st.lists(sentences, min_size=1, max_size=3))
@example("", [""])
@example("a b", [""])
def test_short_sentences(hypothesis, references):
    assert_as_in_sacrebleu(hypothesis, *references)


@pytest.mark.parametrize(
    ("hypothesis_length", "reference_length", "vocabulary"),
    [(1, 130, 5), (2, 121, 5), (130, 2, 5), (49, 98, 60), (90, 30, 40), (35, 35, 2), (70, 75, 80)],
)
def test_lengths_that_reach_the_band_and_the_limit_on_shifts(hypothesis_length, reference_length, vocabulary):
    words = random.Random(1).choices(list(map(str, range(vocabulary))), k=hypothesis_length + reference_length)
    assert_as_in_sacrebleu(" ".join(words[:hypothesis_length]), " ".join(words[hypothesis_length:]))


@pytest.mark.parametrize(("length", "distance"), [(10, 12), (11, 12), (2, 50), (2, 51)])
def test_shifts_at_the_limits_of_length_and_distance(length, distance):
    words = list(map(str, range(length + distance + 3)))
    moved = words[length : length + distance] + words[:length] + words[length + distance :]
    assert_as_in_sacrebleu(" ".join(moved), " ".join(words))


def test_chinese_is_split_into_characters():
    assert_as_in_sacrebleu("他在公园里每天散步, OK。", "他每天早上都在公园里散步。", asian=True)
