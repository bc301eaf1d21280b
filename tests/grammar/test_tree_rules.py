import math
from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.errors import InputError
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.grammar.store import STORE_FORMAT
from smtflow.grammar.tree.store import load_tree_grammar
from smtflow.lm.ngram import load_lm
from smtflow.text.corpus import Sentences
from tree_listing import (
    build,
    compositions,
    derivation_of,
    height_of,
    parts_of,
    random_pair,
    steps_of,
    stored_rules,
    substituted,
)

MEETING = ("VP", ("VV", "jǔxíng"), ("AS", "le"), ("NPB", "huìtán"))
BUSH = (
    ("IP", ("NP", "Bùshí"), ("VP", ("PP", ("P", "yǔ"), ("NP", "Shālóng")), MEETING)),
    ["Bush", "held", "talks", "with", "Sharon"],
    [(0, 0), (1, 3), (2, 4), (3, 1), (3, 2), (5, 2)],
)
"""Figures 5.1 and 5.2 of Vaswani's thesis (2014), which leave the links to the reader."""
R1 = (("IP", ("NP",), ("VP",)), (0, 1))
R2 = (("NP", "Bùshí"), ("Bush",))
R3 = (("VP", ("PP",), ("VP",)), (1, 0))
R4 = (("PP", ("P",), ("NP",)), (0, 1))
R5 = (MEETING, ("held", "talks"))
R6 = (("P", "yǔ"), ("with",))
R7 = (("NP", "Shālóng"), ("Sharon",))


def corpus(seed, size, depth=2):
    random = Random(seed)
    return [random_pair(random, depth) for _ in range(size)]


def minimal_names(grammar):
    rules = {rule: parts_of(grammar, number) for rule, number in stored_rules(grammar).items()}
    return {rule: parts[0][0] for rule, parts in rules.items() if not any(name for name, _ in parts[1:])}


def test_the_thesis_example_gives_its_rules_and_derivation(tmp_path):
    grammar, size = build(tmp_path, [BUSH], tree_rules="minimal")
    assert set(stored_rules(grammar)) == {R1, R2, R3, R4, R5, R6, R7}
    assert size.rules == 7
    rule_of = {name: rule for rule, name in minimal_names(grammar).items()}
    grammar, _ = build(tmp_path, [BUSH], max_minimal_rules=7)
    whole = parts_of(grammar, stored_rules(grammar)[BUSH[0], tuple(BUSH[1])])
    parents = [(rule_of[name], rule_of[whole[owner][0]]) for name, owner in whole[1:]]
    assert parents == [(R2, R1), (R3, R1), (R4, R3), (R6, R4), (R7, R4), (R5, R3)]


def test_unaligned_words_go_to_the_highest_rule(tmp_path):
    pair = (("S", ("NP", ("D", "the"), ("N", "cat")), ("V", "ran")), ["neko", "ga", "hashitta", "yo"], [(1, 0), (2, 2)])
    rules = set(stored_rules(build(tmp_path, [pair], tree_rules="minimal")[0]))
    assert {(("S", ("NP",), ("V",)), (0, "ga", 1, "yo")), (("NP", ("D", "the"), ("N",)), (0,))} < rules


@given(st.integers(0, 10**6))
def test_a_rules_minimal_rules_rebuild_it_and_so_its_sentence_pair(tmp_path_factory, seed):
    ((tree, target, links),) = pairs = corpus(seed, 1)
    folder = tmp_path_factory.mktemp("trees")
    rule_of = {name: rule for rule, name in minimal_names(build(folder, pairs, tree_rules="minimal")[0]).items()}
    grammar, _ = build(folder, pairs, max_minimal_rules=8, max_height=24)

    def rebuilt(parts, top):
        below = [place for place, (_, owner) in enumerate(parts) if owner == top and place > 0]
        return substituted(*rule_of[parts[top][0]], [parts[place][0] and rebuilt(parts, place) for place in below])

    rules = stored_rules(grammar)
    assert all(rebuilt(parts_of(grammar, number), 0) == rule for rule, number in rules.items())
    assert (tree, tuple(target)) in rules or len(list(steps_of(derivation_of(tree, target, links)))) > 8


@pytest.mark.parametrize(("kind", "most", "height"), [("minimal", 1, 7), ("vertical", 3, 7), ("composed", 4, 3)])
def test_rules_and_probabilities_equal_the_definitions(tmp_path, kind, most, height):
    pairs = corpus(1, 40, depth=3)
    counts = Counter(
        rule
        for pair in pairs
        for step, _ in steps_of(derivation_of(*pair))
        for rule, size in compositions(step, most, kind == "vertical")
        if size == 1 or (height_of(rule[0]) <= height and str(rule[0]).count("(") <= 24)
    )
    grammar, size = build(tmp_path, pairs, tree_rules=kind, max_minimal_rules=most, max_height=height)
    rules = stored_rules(grammar)
    assert set(rules) == set(counts)
    assert size.rules == len(counts)
    totals = Counter()
    for (source, target), count in counts.items():
        totals.update({("target", target): count, ("source", source): count, ("label", source[0]): count})
    for (source, target), number in rules.items():
        given_each = [totals["target", target], totals["source", source], totals["label", source[0]]]
        expected = np.log(counts[source, target] / np.array(given_each))
        assert grammar.store.rules.scores_of(np.array([number]))[0, ::2] == pytest.approx(expected, abs=1e-5)


def test_lexical_weights_of_minimal_and_composed_rules(tmp_path):
    tree = ("S", ("N", "a"), ("V", "b"))
    grammar, _ = build(tmp_path, [(tree, ["x", "y"], [(0, 0), (1, 1)]), (tree, ["z", "y", "w"], [(0, 0), (1, 1)])] * 2
                       + [(("N", "c"), ["x", "v"], [(0, 0)])])  # fmt: skip
    weights = {
        rule: np.exp(grammar.store.rules.scores_of(np.array([number]))[0, 1::2])
        for rule, number in stored_rules(grammar).items()
    }
    assert weights[("N", "a"), ("x",)] == pytest.approx([2 / 3, 1 / 2], rel=1e-5)
    assert weights[tree, ("z", "y", "w")] == pytest.approx([1, 1 / 2 * 2 / 3], rel=1e-5)


def test_the_files_do_not_depend_on_threads_or_memory(tmp_path):
    pairs, files = corpus(2, 300, depth=3), []
    for threads, memory_mb in ((1, 100), (2, 0.2)):
        build(tmp_path, pairs, {}, threads, memory_mb)
        files.append([(tmp_path / name).read_bytes() for name in ("rules", "markov")])
    assert files[0] == files[1]


def test_text_without_links_and_damaged_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="no rule can be extracted"):
        build(tmp_path, [(*BUSH[:2], [])])
    build(tmp_path, [BUSH], {})
    with pytest.raises(InputError, match="a stored rule store is needed"):
        load_tree_grammar(tmp_path / "markov")
    (tmp_path / "cut").write_bytes((tmp_path / "rules").read_bytes()[:-30])
    with pytest.raises(InputError, match="cut off"):
        load_tree_grammar(tmp_path / "cut")


class PlainMarkov:
    """Equation 5.3 of the thesis and its three ways of pruning, over dictionaries."""

    def __init__(self, paths, order, discount, prune, threshold, min_divergence):
        self.order, self.counts = order, {}
        for *history, rule in paths:
            for length in range(min(order - 1, len(history)) + 1):
                self.counts.setdefault(tuple(history[len(history) - length :]), Counter())[rule] += 1
        self.rules = [*self.counts[()], "<unk>"]
        seen = Counter((len(context), count) for context, counts in self.counts.items() for count in counts.values())
        self.discounts = [discount or seen[n, 1] / (seen[n, 1] + seen[n, 2]) for n in range(order)]
        tests = {
            "none": lambda context, counts: True,
            "rm-a": lambda context, counts: len(counts) > threshold,
            "rm-b": lambda context, counts: counts.total() > threshold,
            "rm-c": lambda context, counts: counts.total() > threshold and self.divergence(context) > min_divergence,
        }
        kept = {context for context, counts in self.counts.items() if not context or tests[prune](context, counts)}
        self.counts = {context: self.counts[context] for context in kept | {context[1:] for context in kept}}

    def divergence(self, context):
        pairs = [(self.probability(rule, context), self.probability(rule, context[1:])) for rule in self.rules]
        return sum(here * math.log(here / shorter) for here, shorter in pairs)

    def probability(self, rule, context):
        shorter = self.probability(rule, context[1:]) if context else 1 / len(self.rules)
        if context not in self.counts:
            return shorter
        counts, discount = self.counts[context], self.discounts[len(context)]
        return (max(counts[rule] - discount, 0) + discount * len(counts) * shorter) / counts.total()


@pytest.mark.parametrize("prune", ["none", "rm-a", "rm-b", "rm-c"])
@pytest.mark.parametrize(("order", "discount"), [(2, 0.5), (3, 0.4), (3, None)])
def test_markov_distributions_sum_to_one_and_equal_the_definition(tmp_path, order, discount, prune):
    pairs = corpus(3, 60)
    settings = {"order": order, "discount": discount, "prune": prune, "threshold": 3, "min_divergence": 0.7}
    grammar, size = build(tmp_path, pairs, settings, tree_rules="minimal")
    names, model = minimal_names(grammar), load_lm(tmp_path / "markov")
    steps = [each for pair in pairs for each in steps_of(derivation_of(*pair))]
    paths = [("<s>", *(names[rule] for rule in (*above, step[:2]))) for step, above in steps]
    plain = PlainMarkov(paths, **settings)
    assert size.markov_parameters == sum(map(len, plain.counts.values()))
    for history in [*sorted({path[:-1] for path in paths})[::3], ("<s>", "<unk>"), ("<s>", paths[5][-1], paths[0][-1])]:
        ids = model.ids_of(word for rule in plain.rules for word in (*history[1:], rule))
        scores = model.word_scores(Sentences(ids, np.arange(len(plain.rules) + 1) * len(history)))
        probabilities = np.exp(scores.reshape(len(plain.rules), -1)[:, -2])
        assert probabilities.sum() == pytest.approx(1, abs=1e-5)
        expected = [plain.probability(rule, history[1 - order :]) for rule in plain.rules]
        assert probabilities == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("owner", [1, 2, 255], ids=["a variable", "itself", "outside the rule"])
def test_a_part_under_no_minimal_rule_is_refused_on_opening(tmp_path, owner):
    grammar, _ = build(tmp_path, [BUSH], tree_rules="minimal")
    arrays = load_arrays(tmp_path / "rules", STORE_FORMAT).arrays
    arrays["tree.owners"][grammar.part_offsets[stored_rules(grammar)[R1]] + 2] = owner
    save_arrays(tmp_path / "damaged", STORE_FORMAT, arrays)
    with pytest.raises(InputError, match="no minimal rule above it"):
        load_tree_grammar(tmp_path / "damaged")
