import math
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, pairwise, permutations
from random import Random

import numpy as np
import pytest

from decode.tiny_systems import GRAMMARS, any_system, chart_system, tree_system
from smtflow.decode.constraints import ForcedTranslation, ReorderingWall
from smtflow.decode.decoder import SentenceError
from smtflow.decode.loading import load_decoder
from smtflow.lm.ngram import load_lm
from tiny_phrases import NO_PRUNING, Pair, every_derivation, random_table, write_system


def table_under(span, table, words):
    """The phrase table that a forced translation amounts to, in a sentence that repeats no word."""
    forced, source = set(words[span.start : span.end]), tuple(words[span.start : span.end])

    def is_allowed(phrase, pair):
        has_form = any(f" {form} " in f" {' '.join(pair.target)} " for form in span.forms)
        is_consistent = span.mode == "constraint" and forced <= set(phrase) and has_form
        return span.mode == "inclusive" or forced.isdisjoint(phrase) or is_consistent

    changed = {(word,): [] for word in forced if span.is_mandatory}
    changed |= {phrase: [pair for pair in pairs if is_allowed(phrase, pair)] for phrase, pairs in table.items()}
    for form, probability in zip(span.forms, span.probabilities, strict=True):
        changed.setdefault(source, []).append(Pair(tuple(form.split()), [probability**0.25] * 4, [1] * 6, []))
    return changed


@pytest.mark.parametrize("algorithm", ["cube", "stack"])
@pytest.mark.parametrize("mode", ["constraint", "exclusive", "inclusive"])
def test_forced_phrases_equal_exhaustive_search_of_the_changed_table(tmp_path, algorithm, mode):
    config = write_system(tmp_path, 2, search={"algorithm": algorithm, "distortion_limit": 2, **NO_PRUNING})
    decoder, lm, layout = load_decoder(config), load_lm(tmp_path / "3gram"), config.layout
    keys = [(feature.name, column) for feature in layout.features for column in range(feature.size)]
    for words in Random(0).sample(list(permutations("abcd")), 6):
        for start, end in combinations(range(5), 2):
            span = ForcedTranslation(start, end, ("u", "new v"), (0.3, 0.6), mode)
            table = table_under(span, random_table(2), words)
            texts, _, values = zip(*every_derivation(table, words, config.search), strict=True)
            scores = np.array([[each[key] for key in keys] for each in values]) @ layout.all_weights(None)
            expected = np.sort(scores + 0.5 * lm.score_sentences(texts))[::-1][:30]
            found = decoder.search(decoder.prepare([" ".join(words)], 1, [[span]]), nbest=30)
            assert found.scores == pytest.approx(expected, abs=1e-3)


def random_spans(random, length):
    cuts = sorted({0, length, *random.choices(range(length), k=3)})
    spans = [span for span in pairwise(cuts) if random.random() < 0.6]
    return [ForcedTranslation(start, end, (f"T{start}", f"U{start} V{start}")) for start, end in spans]


@pytest.mark.parametrize("grammar", GRAMMARS)
def test_every_hypothesis_has_one_form_of_each_span_and_links_it_there(tmp_path, grammar):
    config, sentences, words = any_system(tmp_path, grammar)
    decoder, random = load_decoder(config), Random(3)
    constraints = [random_spans(random, len(each)) for each in words]
    prepared = decoder.prepare(sentences, 2, constraints)
    lists = decoder.search(prepared, nbest=20, links=True)
    texts, forms_seen = lists.texts(), set()
    for number, spans in enumerate(constraints):
        for row in range(*lists.offsets[number : number + 2]):
            for span in spans:
                (form,) = [form for form in span.forms for _ in range(f" {texts[row]} ".count(f" {form} "))]
                position = texts[row].split().index(form.split()[0])
                linked = [source for source, target in lists.links.pairs_of(row) if target == position]
                assert linked == list(range(span.start, span.end))
                assert set(linked).isdisjoint(decoder.unknown_words(prepared)[number])
                forms_seen.add(form[0])
    assert forms_seen == {"T", "U"}
    unknown_penalties = [-100 * len(lists.copied.pairs_of(row)) for row in range(len(texts))]
    assert lists.scores == pytest.approx(lists.features @ decoder.weights + unknown_penalties, abs=1e-2)


def test_hiero_rules_that_contain_a_form_stay_even_past_the_table_limit(tmp_path):
    rules = [(["a"], ["x"], 1), (["b"], ["y"], 1), (["b", "b"], ["z"], 1)]
    rules += [([0, "b"], [f"w{number}", 0], 1) for number in range(30)] + [([0, "b"], ["the", "z", 0], 0.001)]
    decoder = load_decoder(chart_system(tmp_path, rules)[0])

    def translations(sentence, *spans):
        return set(decoder.search(decoder.prepare([sentence], 1, [spans]), nbest=100).texts())

    assert translations("a b", ForcedTranslation(1, 2, ("z",))) == {"x z", "the z x"}
    assert translations("a b", ForcedTranslation(1, 2, ("z",), mode="exclusive")) == {"x z"}
    assert translations("a b", ForcedTranslation(0, 1, ("k",))) >= {"k y", "w0 k"}
    assert translations("b b", *(ForcedTranslation(n, n + 1, ("z",)) for n in (0, 1))) == {"z z", "the z z"}


def test_tree_rules_reorder_a_forced_constituent_and_keep_their_words_around_a_form(tmp_path):
    tree = ("ROOT", ("S", ("N", "cats"), ("V", "eat"), ("NP", ("A", "big"), ("N", "fish"))))
    target, links = ["neko", "ookii", "na", "sakana", "wo", "taberu"], [(0, 0), (1, 5), (2, 1), (3, 3), (3, 4)]
    decoder = load_decoder(tree_system(tmp_path, [(tree, target, links)], None, tree_rules="minimal")[1])

    def translations(*span):
        prepared = decoder.prepare(["(S (N cats) (V eat) (NP (A big) (N fish)))"], 1, [[ForcedTranslation(*span)]])
        return set(decoder.search(prepared, nbest=100).texts())

    assert translations(2, 4, ("maguro",)) == {"neko maguro taberu"}
    assert translations(3, 4, ("sakana",)) == {"neko ookii na sakana wo taberu", "neko ookii na sakana taberu"}


def test_walls_allow_exactly_the_orders_that_respect_them(tmp_path):
    decoder = load_decoder(write_system(tmp_path, search={"distortion_limit": -1, **NO_PRUNING}))
    lists = decoder.search(decoder.prepare(["1 2 3 4 5 6"], 1, [[ReorderingWall(3), ReorderingWall(4)]]), nbest=1000)
    orders = {" ".join([*left, "4", *right]) for left in permutations("123") for right in permutations("56")}
    assert set(lists.texts()) == orders


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (ForcedTranslation(1, 1, ("x",)), "outside"),
        (ForcedTranslation(-1, 1, ("x",)), "outside"),
        (ForcedTranslation(0, 21, ("x",)), "longer than max-phrase-length"),
        (ForcedTranslation(0, 1, ()), "no translation"),
        (ForcedTranslation(0, 1, ("x",), (math.inf,)), "probability"),
        (ReorderingWall(1), "only to phrase-based"),
    ],
)
def test_unusable_constraints_are_refused_with_their_sentence(tmp_path, constraint, message):
    decoder = load_decoder(any_system(tmp_path, "hiero")[0])
    with pytest.raises(SentenceError, match=f"line 2: .*{message}"):
        decoder.prepare(["a", "a " * 30], 1, [[], [constraint]])


@pytest.mark.parametrize("grammar", GRAMMARS)
def test_threads_share_a_decoder_that_keeps_none_of_their_words(tmp_path, grammar):
    config, sentences, _ = any_system(tmp_path, grammar)
    decoder = load_decoder(config)
    constraints = [[ForcedTranslation(0, 1, (f"term{number}",))] for number in range(len(sentences))]

    def translate(number):
        return decoder.search(decoder.prepare([sentences[number]], 1, [constraints[number]]), nbest=3).texts()

    vocabulary_size = decoder.prepare([]).models.word_ids.shape[1]
    with ThreadPoolExecutor(6) as pool:
        alone = [text for texts in pool.map(translate, range(len(sentences))) for text in texts]
    assert alone == decoder.search(decoder.prepare(sentences, 1, constraints), nbest=3).texts()
    assert decoder.prepare([]).models.word_ids.shape[1] == vocabulary_size
