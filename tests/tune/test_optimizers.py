import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics import BLEU

from smtflow.core.ragged import offsets_of
from smtflow.text.corpus import Corpus
from smtflow.tune import mert, mira
from smtflow.tune.bleu import STATISTICS, bleu, sentence_statistics
from smtflow.tune.pool import HypothesisPool, merge_pools, pool_bleu

lines = st.lists(st.sampled_from("abc"), max_size=9).map(" ".join)
seeds = st.integers(0, 10**6)


def statistics_of(lists, references):
    hypotheses = Corpus.from_lines(line for lines in lists for line in lines)
    wanted = Corpus.from_lines((line for lines in references for line in lines), hypotheses.vocabulary)
    return sentence_statistics(hypotheses.sentences, offsets_of(list(map(len, lists))), wanted.sentences)


def random_pool(seed, sentences=6, features=3):
    """Whole-numbered features, so that parallel and equal lines are common."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 9, sentences)

    def line():
        return " ".join(random.choice(list("ab"), random.integers(4, 9)))

    statistics = statistics_of([[line() for _ in range(size)] for size in sizes], [[line()] for _ in sizes])
    return HypothesisPool(
        offsets_of(sizes), random.integers(-3, 4, (features, sizes.sum())).astype(np.float32), statistics
    )


def plain_bleu(pool, weights):
    rows = zip(pool.offsets[:-1], pool.offsets[1:], strict=True)
    chosen = [first + np.argmax((weights[:, None] * pool.features[:, first:end]).sum(axis=0)) for first, end in rows]
    return BLEU()._compute_score_from_stats(pool.statistics[chosen].sum(axis=0).tolist()).score / 100


@given(st.lists(st.tuples(st.lists(lines, min_size=1, max_size=3), st.tuples(lines, lines)), min_size=1, max_size=3))
def test_statistics_and_bleu_are_sacrebleus(sentences):
    lists, references = zip(*sentences, strict=True)
    pairs = [(hypothesis, *wanted) for hypotheses, wanted in sentences for hypothesis in hypotheses]
    hypotheses, *streams = zip(*pairs, strict=True)
    expected = BLEU(tokenize="none").corpus_score(hypotheses, streams)
    totals = statistics_of(lists, references).sum(axis=0)
    assert totals.tolist() == [expected.sys_len, expected.ref_len, *expected.counts, *expected.totals]
    assert 100 * bleu(totals.astype(float)) == pytest.approx(expected.score)


@given(seeds)
def test_merging_keeps_each_distinct_hypothesis_once(seed):
    def contents(pool, sentence):
        span = range(pool.offsets[sentence], pool.offsets[sentence + 1])
        return [(*pool.features[:, index], *pool.statistics[index]) for index in span]

    first, second = random_pool(seed), random_pool(seed + 1)
    pool = merge_pools([first, second, first])
    for sentence in range(6):
        assert contents(pool, sentence) == list(dict.fromkeys(contents(first, sentence) + contents(second, sentence)))


@given(seeds)
def test_line_search_finds_the_best_of_all_crossings(seed):
    pool, weights = random_pool(seed), np.random.default_rng(seed).normal(size=3)
    scores, slopes = mert.model_scores(pool, weights), pool.features[0]
    crossings = {
        round((scores[a] - scores[b]) / (slopes[b] - slopes[a]), 9)
        for first, end in zip(pool.offsets[:-1], pool.offsets[1:], strict=True)
        for a in range(first, end)
        for b in range(first, a)
        if slopes[a] != slopes[b]
    }
    points = np.array(sorted({-1e3, *crossings, 1e3}))
    axis = np.array([1.0, 0, 0])
    expected = max(plain_bleu(pool, weights + change * axis) for change in (points[:-1] + points[1:]) / 2)
    change, best = mert.line_search(pool, scores, slopes, mert.slope_orders(pool)[0], mert.new_envelopes(pool))
    assert best == pytest.approx(expected)
    assert plain_bleu(pool, weights + change * axis) == pytest.approx(expected)


def test_mert_gains_from_restarts_at_any_thread_count():
    pool, start = random_pool(3, sentences=40, features=5), np.ones(5)
    alone, one, two = (
        mert.fit_mert(pool, start, np.random.default_rng(1), restarts, threads)
        for restarts, threads in ((0, 1), (10, 1), (10, 2))
    )
    assert pool_bleu(pool, start) < pool_bleu(pool, alone) < pool_bleu(pool, one)
    assert one.tolist() == two.tolist()


@given(seeds)
def test_an_epoch_of_mira_follows_the_paper(seed):
    pool, random = random_pool(seed), np.random.default_rng(seed)
    pool = pool._replace(features=pool.features + random.random(pool.features.shape, np.float32))
    order, start = random.integers(6, size=20), random.normal(size=3) / 10
    weights, summed, background = start.copy(), np.zeros(3), np.ones(STATISTICS)
    for sentence in order:
        span = slice(pool.offsets[sentence], pool.offsets[sentence + 1])
        features, statistics = pool.features[:, span].T.astype(float), pool.statistics[span]
        gains = np.array([
            row[1] * math.exp(min(0, 1 - row[1] / row[0]) + np.log(row[2:6] / row[6:]).mean())
            for row in statistics + background
        ])  # fmt: skip
        hope, fear = np.argmax(features @ weights + gains), np.argmax(features @ weights - gains)
        if gains[hope] > gains[fear]:
            apart = features[hope] - features[fear]
            loss = gains[hope] - gains[fear] - weights @ apart
            weights = weights + min(0.01, max(loss, 0) / (apart @ apart)) * apart
            background = mira.BACKGROUND_DECAY * background + statistics[hope]
        summed += weights
    state = mira.initial_state(pool, start)
    mira.run_epoch(pool, order, 0.01, state)
    assert np.concatenate(state[:3]) == pytest.approx(np.concatenate([weights, summed, background]), abs=1e-5)
