import itertools
from random import Random

import numpy as np
import pytest

from decode.tiny_systems import tree_system
from lm.plain_lm import format_arpa, kneser_ney
from smtflow.core.errors import InputError
from smtflow.decode.loading import load_decoder
from smtflow.decode.nbest import link_lines
from smtflow.decode.settings import SearchSettings
from smtflow.grammar.tree.store import SCORE_COUNT
from smtflow.lm.neural import train_neural_lm
from smtflow.lm.ngram import load_lm
from smtflow.lm.settings import NeuralLmSettings
from smtflow.text.corpus import Corpus
from smtflow.text.trees.tree import MAX_DEPTH, bracketed
from translating import translated
from tree_listing import parts_of, random_pair, random_tree, stored_rules, symbols_of

EXHAUSTIVE = SearchSettings(stack_size=20_000, pop_limit=20_000, beam_threshold=0, table_limit=0)


def system(*arguments, **settings):
    grammar, config = tree_system(*arguments, **settings)
    return grammar, load_decoder(config)


def frontier_of(source, tree):
    """The subtrees that a rule leaves to its nonterminals, or None if it doesn't match."""
    if isinstance(source, str) or isinstance(tree, str):
        return [] if source == tree else None
    if source[0] != tree[0] or len(source) not in (1, len(tree)):
        return None
    found = [frontier_of(*pair) for pair in zip(source[1:], tree[1:], strict=False)] or [[tree]]
    return None if None in found else [node for frontier in found for node in frontier]


def all_derivations(tree, grammar, rules, history=()):
    """(words, table scores and the numbers of rules and of default rules, the path down to each minimal rule)"""
    options = [
        (target, frontier, [*grammar.store.rules.scores_of(np.array([number]))[0], 1, 0], parts_of(grammar, number))
        for (source, target), number in rules.items()
        if (frontier := frontier_of(source, tree)) is not None
    ]
    default = (
        range(len(tree) - 1),
        tree[1:],
        [0] * SCORE_COUNT + [1, 1],
        [("<unk>", 0)] + [(None, 0)] * (len(tree) - 1),
    )
    for target, frontier, values, parts in options or [default]:
        paths = [(*history, parts[0][0])]
        for name, owner in parts[1:]:
            paths.append((*paths[owner], name))
        above_frontier = [path[:-1] for path in paths if path[-1] is None]
        below = [
            list(all_derivations(node, grammar, rules, path))
            for node, path in zip(frontier, above_frontier, strict=True)
        ]
        for chosen in itertools.product(*below):
            words = [word for symbol in target for word in (chosen[symbol][0] if isinstance(symbol, int) else [symbol])]
            own = [path for path in paths if path[-1] is not None]
            yield (
                words,
                sum((each[1] for each in chosen), np.array(values)),
                own + [p for each in chosen for p in each[2]],
            )


@pytest.mark.parametrize(("kind", "markov"), [("minimal", None), ("minimal", {}), ("composed", {"prune": "rm-b"})])
def test_the_search_equals_exhaustive_search(tmp_path, kind, markov):
    random = Random(4)
    pairs = [random_pair(random) for _ in range(25)]
    grammar, decoder = system(tmp_path, pairs, markov, EXHAUSTIVE, tree_rules=kind)
    rules, lm = stored_rules(grammar), load_lm(tmp_path / "lm")
    model = None if markov is None else load_lm(tmp_path / "markov")
    trees = [tree for tree, _, _ in pairs if 9 < len(symbols_of(tree)) <= 14][:3]
    trees += [("ROOT", random_tree(random, 1)) for _ in range(3)] + [("ROOT", ("NEW", ("N", "a"), ("V", "b")))]
    weights = np.array([random.uniform(-0.3, 1) for _ in decoder.weights])
    prepared = decoder.prepare([bracketed(symbols_of(tree)) for tree in trees])
    lists, best = decoder.search(prepared, weights, nbest=30), decoder.search(prepared, weights)
    assert lists.features @ weights == pytest.approx(lists.scores, abs=1e-3)
    assert best.scores == pytest.approx(lists.best().scores, abs=1e-4)

    path_scores = {}
    for number, tree in enumerate(trees):
        derivations, scores = list(all_derivations(tree, grammar, rules)), []
        lm_scores = lm.score_sentences(" ".join(words) for words, _, _ in derivations)
        for (words, values, paths), lm_score in zip(derivations, lm_scores, strict=True):
            for path in set(paths) - set(path_scores) if model else ():
                path_scores[path] = model.word_scores(model.encode([" ".join(path)]))[-2]
            features = {
                "RuleMarkov0": [sum(path_scores.get(path, 0) for path in paths)],
                "LM0": [lm_score],
                "WordPenalty0": [-len(words)],
                "PhrasePenalty0": [values[-2]],
                "TranslationModel0": values[:-2],
                "DefaultRulePenalty0": [-values[-1]],
            }
            scores.append(np.concatenate([features[name] for name in dict.fromkeys(decoder.feature_names)]) @ weights)
        found = lists.scores[lists.offsets[number] : lists.offsets[number + 1]]
        assert found == pytest.approx(sorted(scores, reverse=True)[:30], abs=1e-3)


@pytest.mark.parametrize("markov", [None, {}])
def test_the_narrowest_search_chooses_the_stem_that_fits_a_later_ending(tmp_path, markov):
    def pair(tense, translation):
        return ("ROOT", ("S", ("V", "go"), ("T", tense))), translation.split(), [(0, 0), (1, 1)]

    pairs = [pair("will", "iku darou")] * 5 + [pair("did", "it ta")] * 4
    _, decoder = system(tmp_path, pairs, markov, SearchSettings(pop_limit=1, stack_size=1), tree_rules="minimal")
    assert translated(decoder, ["(S (V go) (T did))", "(S (V go) (T will))"]) == ["it ta", "iku darou"]


@pytest.fixture(scope="module")
def decoder(tmp_path_factory):
    pair = (
        ("ROOT", ("S", ("N", "cats"), ("V", "eat"), ("N", "fish"))),
        ["neko", "sakana", "taberu"],
        [(0, 0), (1, 2), (2, 1)],
    )
    return system(tmp_path_factory.mktemp("system"), [pair], {})[1]


@pytest.mark.parametrize(
    ("tree", "translation"),
    [
        ("(S (N fish) (V eat) (N cats))", "sakana neko taberu"),
        ("(S (N -LRB-) (V eat) (N dogs))", "( dogs taberu"),
        ("(FRAG (V eat) (N fish) now)", "taberu sakana now"),
        ("(S (N cats) (V fish) (N cats))", "neko neko sakana"),
        ("", ""),
        ("(())", ""),
        ("(S (N cats) " * (MAX_DEPTH - 1) + ")" * (MAX_DEPTH - 1), " ".join(["neko"] * (MAX_DEPTH - 1))),
        ("(S" + " (N cats)" * 500 + ")", " ".join(["neko"] * 500)),
    ],
    ids=["reordered", "unknown words", "unseen node", "unseen tag", "empty", "failed", "deep", "flat"],
)
def test_any_tree_is_translated(decoder, tree, translation):
    assert translated(decoder, [tree]) == [translation]


def test_words_are_linked_through_their_rules_and_unknown_ones_are_marked(decoder):
    prepared = decoder.prepare(["(S (N dogs) (V eat) (N fish))", "(FRAG (V eat) here now)", ""])
    lists = decoder.search(prepared, links=True)
    assert lists.texts() == ["dogs sakana taberu", "taberu here now", ""]
    assert link_lines(lists.links) == ["0-0 1-2 2-1", "0-0 1-1 2-2", ""]
    assert link_lines(lists.copied) == ["0-0", "1-1 2-2", ""]
    assert decoder.unknown_words(prepared) == [[0], [1, 2], []]


@pytest.mark.parametrize("line", ["cats eat fish", "(S (N cats)", "(N a) (N b)"])
def test_a_line_that_is_not_one_tree_is_refused(decoder, line):
    with pytest.raises(InputError, match=r"^line 2: "):
        translated(decoder, ["(N cats)", line])


@pytest.mark.parametrize("with_network", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_narrow_search_adds_up_its_features_on_any_number_of_threads(tmp_path, with_network):
    random = Random(5)
    pairs = [random_pair(random, 3) for _ in range(50)]
    neural = tmp_path / "neural" if with_network else None
    if neural:
        text = Corpus.from_lines(" ".join(target) for _, target, _ in pairs)
        train_neural_lm(text, NeuralLmSettings(order=4, network={"epochs": 3})).save(neural)
    _, decoder = system(tmp_path, pairs, {}, SearchSettings(pop_limit=20), neural)
    prepared = decoder.prepare([bracketed(symbols_of(tree)) for tree, _, _ in pairs])
    one, two = (decoder.search(prepared, nbest=5, distinct=True, threads=threads) for threads in (1, 2))
    assert one.texts() == two.texts()
    assert one.features @ decoder.weights == pytest.approx(one.scores, abs=1e-3)


def test_from_parses_to_translations_by_commands(tmp_path, smtflow):
    (tmp_path / "parses").write_text("( (S (N cats) (V eat)\n  (NP (A big) (N fish))))\n")
    (tmp_path / "target").write_text("neko ookii sakana taberu\n")
    (tmp_path / "links").write_text("0-0 1-3 2-1 3-2\n")
    (tmp_path / "lm").write_text(format_arpa(kneser_ney([["neko", "ookii", "sakana", "taberu"]], 2)))
    smtflow("extract-trees", "parses", "target", "links", "--markov-order", 3, "--lm", "lm", "-o", "out", cwd=tmp_path)
    tree = smtflow("trees", "-", stdin="(S (N fish) (V eat)\n (NP (A big) (N cats)))").stdout
    assert (
        smtflow("decode", "-f", tmp_path / "out/decoder.ini", stdin=tree).stdout.strip() == "sakana ookii neko taberu"
    )
