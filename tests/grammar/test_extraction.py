import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grammar import plain_extraction as plain
from rule_listing import listed
from smtflow.align.links import links_from_pairs
from smtflow.core.errors import InputError
from smtflow.grammar.build import build_grammar, extract_shard
from smtflow.grammar.extraction.scoring import discounts_for
from smtflow.grammar.settings import GrammarSettings
from smtflow.grammar.store import load_rules
from smtflow.text.corpus import Bitext, Corpus


def random_corpus(seed, sentences=6, longest=7, words=3):
    """Synthetic pairs whose links are near the diagonal, with crossings, unaligned words and empty sides."""
    rng = random.Random(seed)
    corpus = [(["f0"], ["e0"], [(0, 0)])]
    for _ in range(sentences):
        length = rng.randint(0, longest)
        source, target = ([f"{side}{rng.randrange(words)}" for _ in range(length + rng.randint(0, 1))] for side in "fe")
        shift = rng.choice([0, 0, 3])
        links = {
            (i, (i + shift + rng.choice([0, 0, 0, 1, -1])) % len(target))
            for i in range(len(source) if target else 0)
            for _ in range(rng.choice([0, 1, 1, 1, 1, 2]))
        }
        corpus.append((source, target, sorted(links)))
    return corpus


def as_arrays(corpus):
    sides = (Corpus.from_lines(" ".join(pair[side]) for pair in corpus) for side in (0, 1))
    return Bitext(*sides), [links_from_pairs([pair[2] for pair in corpus])]


@pytest.fixture(scope="module")
def rules_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("grammar") / "rules"

    def build(corpus, **settings):
        build_grammar(*as_arrays(corpus), GrammarSettings(**settings), path, threads=1)
        return listed(load_rules(path))

    return build


def assert_as_defined(entries, corpus, settings):
    by_links, by_orientation = plain.count_rules(corpus, settings)
    assert entries.keys() == by_links.keys()
    lexicons = plain.word_translations(corpus)
    totals = Counter()
    for (source, target), counts in by_links.items():
        totals["source", source] += counts.total()
        totals["target", target.replace("[2]", "[1]")] += counts.total()
    for sides, entry in entries.items():
        count = by_links[sides].total()
        expected = [totals["target", sides[1].replace("[2]", "[1]")], totals["source", sides[0]], count]
        assert entry.counts == pytest.approx(expected, rel=1e-5)
        assert entry.scores[0:4:2] == pytest.approx([count / expected[0], count / expected[1]], rel=1e-5)
        most_frequent = [
            links for links, seen in by_links[sides].items() if seen >= max(by_links[sides].values()) - 1e-7
        ]
        assert tuple(entry.links) in most_frequent
        assert entry.scores[3] == pytest.approx(plain.lexical_weight(lexicons[1], sides, entry.links, 1), rel=1e-4)
        weights = [plain.lexical_weight(lexicons[0], sides, links, 0) for links in most_frequent]
        assert pytest.approx(entry.scores[1], rel=1e-4) in weights
        shares = [(by_orientation[sides][divmod(index, 3)] + 0.5) / (count + 1.5) for index in range(6)]
        assert entry.reordering == pytest.approx(shares if settings.orientations else [], rel=1e-5)


@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 3, 7, 30]),
    st.sampled_from(["msd-bidirectional-fe", "none"]),
)
def test_phrases_are_as_defined(rules_of, seed, length, reordering):
    corpus, settings = random_corpus(seed), {"smoothing": "none", "max_phrase_length": length, "reordering": reordering}
    assert_as_defined(rules_of(corpus, **settings), corpus, GrammarSettings(**settings))


@given(st.integers(0, 10**6), st.sampled_from([(10, 5, 2), (5, 3, 1), (30, 30, 2)]))
def test_hiero_rules_are_as_defined(rules_of, seed, limits):
    corpus = random_corpus(seed, sentences=3, longest=6)
    settings = dict(zip(("max_span", "max_source_symbols", "min_gap_words"), limits, strict=True))
    settings |= {"grammar": "hiero", "smoothing": "none"}
    assert_as_defined(rules_of(corpus, **settings), corpus, GrammarSettings(**settings))


def test_links_that_reach_across_a_long_sentence(rules_of):
    words = [f"w{position}" for position in range(90)]
    corpus = [(words, words, sorted([(position, position) for position in range(90)] + [(80, 3), (4, 88)]))]
    settings = {"smoothing": "none", "max_phrase_length": 3}
    assert_as_defined(rules_of(corpus, **settings), corpus, GrammarSettings(**settings))


def word_pairs(counts):
    """A corpus in which the one-word pair (source, target) is seen so many times."""
    return [([source], [target], [(0, 0)]) for (source, target), count in counts.items() for _ in range(count)]


COUNTS = {("a", "x"): 1, ("a", "y"): 2, ("b", "x"): 3, ("c", "z"): 4} | {(f"s{i}", f"t{i}"): 1 for i in range(5)}


def test_good_turing_by_hand(rules_of):
    count = 2 * 1.1 / 6.1  # six rules are seen once, and one twice
    scores = rules_of(word_pairs(COUNTS), smoothing="good-turing")["a", "x"].scores
    assert scores[0:4:2] == pytest.approx([count / 4, count / 3], rel=1e-5)


def test_kneser_ney_by_hand(rules_of):
    counts = COUNTS | {(f"u{i}", f"v{i}"): 2 for i in range(2)} | {("d", "w"): 3}
    discount = 6 / (6 + 2 * 3)
    count = 1 - discount + discount * 2 * 2 / 12  # each side has two of the twelve rules
    scores = rules_of(word_pairs(counts), smoothing="kneser-ney")["a", "x"].scores
    assert scores[0:4:2] == pytest.approx([count / 4, count / 3], rel=1e-5)


def test_kneser_ney_falls_back_on_a_tiny_corpus(caplog):
    assert discounts_for("kneser-ney", np.array([0, 3, *[0] * 9])).amounts.tolist() == [0.5, 1, 1.5]
    assert "too few rules" in caplog.text


@pytest.mark.parametrize("smoothing", ["good-turing", "kneser-ney"])
def test_smoothed_fractional_counts_give_probabilities(rules_of, smoothing):
    entries = rules_of(
        random_corpus(3, sentences=10, longest=12), grammar="hiero", min_gap_words=1, smoothing=smoothing
    )
    assert min(entry.counts[2] for entry in entries.values()) < 0.01
    assert all(0 < score < 1.001 for entry in entries.values() for score in entry.scores)


@given(
    st.integers(0, 10**6),
    st.sampled_from(["phrase", "hiero"]),
    st.sampled_from([0, 0.5, 2]),
    st.sampled_from([None, 1, 2]),
)
def test_pruning_keeps_the_frequent_and_best_rules_with_their_scores(rules_of, seed, grammar, min_count, limit):
    corpus = random_corpus(seed, sentences=10, longest=5, words=2)
    everything = rules_of(corpus, grammar=grammar)
    kept = rules_of(corpus, grammar=grammar, min_count=min_count, max_rules_per_source=limit)
    assert all(entry == everything[sides] for sides, entry in kept.items())
    expected, found = defaultdict(list), defaultdict(list)
    for (source, _), entry in everything.items():
        if entry.counts[2] > min_count - 1e-6 or " " not in source:
            expected[source].append(entry.scores[2])
    for (source, _), entry in kept.items():
        found[source].append(entry.scores[2])
    assert {source: sorted(scores)[::-1] for source, scores in found.items()} == {
        source: sorted(scores)[::-1][:limit] for source, scores in expected.items()
    }


def test_pruning_every_rule_is_refused(rules_of):
    with pytest.raises(InputError, match="no rule is left after pruning"):
        rules_of([(["a", "b"], ["x"], [(0, 0), (1, 0)])], min_count=2)


def test_joined_link_sets_add_up_their_rules(rules_of, tmp_path):
    corpus = random_corpus(5)
    fewer_links = [(source, target, links[::2]) for source, target, links in corpus]
    bitext, link_sets = as_arrays(corpus)
    build_grammar(bitext, link_sets + as_arrays(fewer_links)[1], GrammarSettings(), tmp_path / "joined")
    assert listed(load_rules(tmp_path / "joined")) == rules_of(corpus + fewer_links)


@pytest.mark.parametrize("settings", [{"extra_scores": True, "max_rules_per_source": 3}, {"grammar": "hiero"}])
def test_the_store_is_the_same_for_any_budget_threads_and_shards(tmp_path, settings):
    job = *as_arrays(random_corpus(1, sentences=2500, words=30)), GrammarSettings(**settings)
    build_grammar(*job, tmp_path / "plain", threads=1)
    build_grammar(*job, tmp_path / "spilled", threads=3, memory_mb=2)
    shards = [tmp_path / f"shard{shard}" for shard in range(3)]
    for shard, path in enumerate(shards):
        extract_shard(*job, path, shard, len(shards), memory_mb=1)
    build_grammar(*job, tmp_path / "sharded", memory_mb=4, shards=shards[::-1])
    assert len({(tmp_path / name).read_bytes() for name in ("plain", "spilled", "sharded")}) == 1
    assert len(list(tmp_path.iterdir())) == 6


def test_shards_must_be_complete_and_from_the_same_job(tmp_path):
    job = as_arrays(random_corpus(1, sentences=1))
    shards = [tmp_path / f"shard{shard}" for shard in range(3)]
    for shard, path in enumerate(shards):
        extract_shard(*job, GrammarSettings(), path, shard, len(shards))
    build_grammar(*job, GrammarSettings(), tmp_path / "rules", shards=shards)  # one shard has no sentence
    for wrong in (shards[:2], [*shards[:2], shards[0]]):
        with pytest.raises(InputError, match="each of them once"):
            build_grammar(*job, GrammarSettings(), tmp_path / "rules", shards=wrong)
    with pytest.raises(InputError, match="other text, links or settings"):
        build_grammar(*job, GrammarSettings(grammar="hiero"), tmp_path / "rules", shards=shards)


@pytest.mark.parametrize("corpus", [[], [([], [], [])], [(["a"], ["b"], [])]])
def test_text_without_links_is_refused(rules_of, corpus):
    with pytest.raises(InputError, match="no rule can be extracted"):
        rules_of(corpus)


def test_links_that_do_not_fit_never_reach_a_kernel(tmp_path):
    bitext, _ = as_arrays([(["a"], ["b"], [])])
    for links in (links_from_pairs([[(0, 1)]]), links_from_pairs([[], []])):
        with pytest.raises(InputError, match="link"):
            build_grammar(bitext, [links], GrammarSettings(), tmp_path / "rules")


def test_extra_scores_by_hand(rules_of):
    corpus = [(["a", "b"], ["x"], [(0, 0)]), (["a"], ["x"], [(0, 0)])]
    scores = rules_of(corpus, extra_scores=True)["a b", "x"].scores
    assert list(map(math.log, scores[4:])) == pytest.approx([-2 / 4, -2 / 2, -2 / 2, -1, 0], abs=1e-6)
