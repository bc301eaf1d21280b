import functools
import itertools
import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from decode.tiny_systems import SWAP, chart_system, random_rules
from lm.plain_lm import score
from smtflow.core.errors import InputError
from smtflow.decode.loading import load_decoder
from smtflow.decode.nbest import read_nbest
from smtflow.decode.settings import SearchSettings
from smtflow.lm.neural import train_neural_lm
from smtflow.lm.settings import NeuralLmSettings
from smtflow.text.corpus import Corpus
from translating import translated

EXHAUSTIVE = SearchSettings(stack_size=20_000, pop_limit=20_000, beam_threshold=0, table_limit=0, max_chart_span=4)


def all_derivations(rules, sentence, max_span):
    """(words, [rules, log probability, glue rules, unknown words])"""

    def fillings(source, start, end):
        if not source:
            return [[]] if start == end else []
        if isinstance(source[0], str):
            return fillings(source[1:], start + 1, end) if start < end and sentence[start] == source[0] else []
        splits = range(start + 1, end - len(source) + 2)
        return [
            [child, *rest] for at in splits for rest in fillings(source[1:], at, end) for child in phrases(start, at)
        ]

    @functools.cache
    def phrases(start, end):
        found = [
            (
                [
                    word
                    for symbol in target
                    for word in (nonterminals[symbol][0] if isinstance(symbol, int) else [symbol])
                ],
                sum((values for _, values in nonterminals), np.array([1, math.log(probability), 0, 0])),
            )
            for source, target, probability in rules * (end - start <= max_span)
            for nonterminals in fillings(source, start, end)
        ]
        return found or [(sentence[start:end], np.array([1, 0, 0, 1]))] * (end - start == 1)

    def glued(end):
        if end == 0:
            return [([], np.array([2, 0, 0, 0]))]
        pairs = [pair for start in range(end) for pair in itertools.product(glued(start), phrases(start, end))]
        return [(left[0] + right[0], left[1] + right[1] + [1, 0, 1, 0]) for left, right in pairs]

    return glued(len(sentence))


@pytest.mark.parametrize(("seed", "orders"), [(0, (2,)), (1, (3,)), (2, (5,)), (3, (4,)),
                                              pytest.param(4, (2, 4), marks=pytest.mark.slow)])  # fmt: skip
def test_the_search_equals_exhaustive_search(tmp_path, seed, orders, neural=None):
    random = Random(seed)
    rules = list(random_rules(random))
    config, models = chart_system(tmp_path, rules, EXHAUSTIVE, orders, neural and tmp_path / "neural")
    decoder = load_decoder(config)
    sentences = [random.choices("abc", [3, 3, 1], k=length) for length in (0, 1, 2, 3, 4, 4, 5)]
    weights = np.array([random.uniform(-0.3, 1) for _ in decoder.weights])
    weight = dict(zip(decoder.feature_names, weights, strict=True))
    prepared = decoder.prepare([" ".join(sentence) for sentence in sentences])
    lists = decoder.search(prepared, weights, nbest=20, distinct=True)
    assert decoder.search(prepared, weights).scores == pytest.approx(lists.best().scores, abs=1e-4)
    counted = [
        weight["PhrasePenalty0"],
        weight["TranslationModel0"],
        weight["TranslationModel1"] * math.log(2.718),
        -100,
    ]
    for number, sentence in enumerate(sentences):
        best = {}
        for words, values in all_derivations(rules, sentence, EXHAUSTIVE.max_chart_span):
            best[tuple(words)] = max(best.get(tuple(words), -math.inf), values @ counted)
        for words, neural_score in zip(
            best, neural.score_sentences(map(" ".join, best)) if neural else (), strict=False
        ):
            best[words] += weight["NeuralLM0"] * neural_score
        for words in best:
            best[words] += sum(weight[f"LM{n}"] * score(model, words) for n, model in enumerate(models))
            best[words] -= weight["WordPenalty0"] * (len(words) + 2)
        found = slice(lists.offsets[number], lists.offsets[number + 1])
        assert lists.scores[found] == pytest.approx(sorted(best.values(), reverse=True)[:20], abs=1e-3)
        assert lists.scores[found] == pytest.approx(
            [best[tuple(text.split())] for text in lists.texts()[found]], abs=1e-3
        )


def test_the_search_with_a_neural_model_equals_exhaustive_search(tmp_path):
    neural = train_neural_lm(
        Corpus.from_lines(["x y z", "z z x y", "y x"] * 20), NeuralLmSettings(order=4, network={"epochs": 3})
    )
    neural.save(tmp_path / "neural")
    test_the_search_equals_exhaustive_search(tmp_path, 5, (2,), neural)


def test_links_follow_words_through_nonterminals_and_glue(tmp_path):
    decoder = load_decoder(chart_system(tmp_path, SWAP)[0])
    lists = decoder.search(decoder.prepare(["new a of b"]), links=True)
    assert lists.texts() == ["new y z 's x"]
    assert lists.links.pairs_of(0) == [(0, 0), (1, 4), (2, 3), (3, 1)]


def test_unknown_words_and_markers_pass_through_or_are_dropped(tmp_path):
    lines = ["", "<s> a </s> 4x", "of"]
    assert translated(load_decoder(chart_system(tmp_path, SWAP)[0]), lines) == ["", "<s> x </s> 4x", "of"]
    dropping = load_decoder(chart_system(tmp_path, SWAP, SearchSettings(drop_unknown=True))[0])
    assert translated(dropping, lines) == ["", "x 4x", ""]


def test_a_long_sentence_has_proportionally_many_matches(tmp_path):
    decoder = load_decoder(chart_system(tmp_path, SWAP)[0])
    short, long = decoder.prepare(["a of b " * 200, "a of b " * 400]).matches.sentences
    assert len(long.matches) < 2.05 * len(short.matches)
    assert translated(decoder, ["a of b " * 400]) == [" ".join(["y z 's x"] * 400)]
    with pytest.raises(InputError, match="line 2: longer than the limit of 2,000 words"):
        decoder.prepare(["a", "a " * 2001])


def test_grammars_that_the_chart_cannot_use_are_refused(tmp_path):
    config, _ = chart_system(tmp_path, [*SWAP, ([0, "p", 1, "q", 2], [2, 1, 0], 1)])
    with pytest.raises(InputError, match="more than two nonterminals"):
        load_decoder(config).prepare(["a p a q a"])
    without_glue = tuple(feature for feature in config.features if feature.name != "TranslationModel1")
    with pytest.raises(InputError, match="needs a glue grammar"):
        load_decoder(replace(config, features=without_glue, chart_spans=(20,)))
    (tmp_path / "glue").write_text("<s> [X] ||| <s> [S] ||| 1 ||| 0-0\n")
    with pytest.raises(InputError, match="can't join a whole sentence"):
        load_decoder(config).prepare(["a"])


def test_scores_and_features_equal_those_of_moses(peer_outputs):
    decoder = load_decoder(peer_outputs / "hiero/moses.ini")
    ours = decoder.search(decoder.prepare((peer_outputs / "corpus/input.de").read_text().splitlines()))
    moses = read_nbest(peer_outputs / "hiero/nbest.gz", decoder.feature_names).best()
    assert np.count_nonzero(ours.scores >= moses.scores - 2e-3) >= 97
    is_same = (np.array(ours.texts()) == moses.texts()) & (abs(ours.scores - moses.scores) < 2e-3)
    assert np.count_nonzero(is_same) >= 90
    assert ours.features[is_same] == pytest.approx(moses.features[is_same], abs=2e-3)
