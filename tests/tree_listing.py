"""Tree-to-string rules as nested tuples, extracted straight from the definitions and read back from a store.

A tree is `(label, child, ...)` with words as strings. In a rule a variable is `(label,)` on the source side, and a
number on the target side.
"""

import itertools
from typing import NamedTuple

import numpy as np

from rule_listing import ragged, sources_of
from smtflow.align.links import links_from_pairs
from smtflow.grammar.settings import RuleMarkovSettings, TreeGrammarSettings
from smtflow.grammar.tree.build import build_tree_grammar
from smtflow.grammar.tree.store import load_tree_grammar
from smtflow.text.corpus import Corpus
from smtflow.text.trees.treebank import Treebank


class Step(NamedTuple):
    """A minimal rule, with the derivations of its variables."""

    source: tuple
    target: tuple
    children: list


def symbols_of(tree):
    if isinstance(tree, str):
        return [tree]
    return [f"({tree[0]}", *(symbol for child in tree[1:] for symbol in symbols_of(child)), ")"]


def leaves_of(tree):
    return [tree] if isinstance(tree, str) else [leaf for child in tree[1:] for leaf in leaves_of(child)]


def random_tree(random, depth):
    if depth == 0 or random.random() < 0.25:
        return (random.choice("NV"), random.choice("abc"))
    return (random.choice("ST"), *(random_tree(random, depth - 1) for _ in range(random.choice([1, 2, 2, 3]))))


def random_pair(random, depth=2):
    tree = ("ROOT", random_tree(random, depth))
    words = len(leaves_of(tree))
    target = random.choices("xyz", k=words + random.randrange(2))
    places = sorted(range(len(target)), key=lambda place: place + 3 * random.random())
    links = {(word, places[word]) for word in range(words) if word == 0 or random.random() < 0.85}
    return tree, target, sorted(links | ({(words - 1, places[0])} if random.random() < 0.2 else set()))


def derivation_of(tree, target, links):
    def target_span(first, end):
        inside = [j for i, j in links if first <= i < end]
        if inside and all(first <= i < end for i, j in links if min(inside) <= j <= max(inside)):
            return min(inside), max(inside) + 1
        return None

    def cut(node, first, variables):
        children = []
        for child in node[1:]:
            end = first + len(leaves_of(child))
            if isinstance(child, str):
                children.append(child)
            elif span := target_span(first, end):
                variables.append((span, derive(child, first, span)))
                children.append(child[:1])
            else:
                children.append(cut(child, first, variables))
            first = end
        return (node[0], *children)

    def derive(node, first, span):
        variables = []
        source, side = cut(node, first, variables), list(target)
        for number, ((start, end), _) in enumerate(variables):
            side[start:end] = [number] + [None] * (end - start - 1)
        return Step(source, tuple(s for s in side[slice(*span)] if s is not None), [step for _, step in variables])

    return derive(tree, 0, (0, len(target)))


def steps_of(step, ancestors=()):
    """Each step with the rules above it, the nearest last."""
    yield step, ancestors
    for child in step.children:
        yield from steps_of(child, (*ancestors, step[:2]))


def substituted(source, target, fillers):
    """A rule whose variables are filled by these rules, or left open by None."""
    remaining, sides, count = iter(fillers), [], itertools.count()

    def fill(node):
        if isinstance(node, str):
            return node
        if len(node) > 1:
            return (node[0], *map(fill, node[1:]))
        inner_source, inner_target = next(remaining) or (node, (0,))
        numbers = [next(count) for symbol in inner_target if isinstance(symbol, int)]
        sides.append([numbers[symbol] if isinstance(symbol, int) else symbol for symbol in inner_target])
        return inner_source

    return fill(source), tuple(s for symbol in target for s in (sides[symbol] if isinstance(symbol, int) else [symbol]))


def compositions(step, most, vertical):
    """(rule, its number of minimal rules) for all that start with `step`."""
    choices = [[(None, 0), *(compositions(child, most - 1, vertical) if most > 1 else ())] for child in step.children]
    for chosen in itertools.product(*choices):
        sizes = [size for _, size in chosen if size]
        if sum(sizes) < most and not (vertical and len(sizes) > 1):
            yield substituted(step.source, step.target, [rule for rule, _ in chosen]), 1 + sum(sizes)


def height_of(source):
    return 0 if isinstance(source, str) or len(source) == 1 else 1 + max(map(height_of, source[1:]))


def build(folder, pairs, markov=None, threads=1, memory_mb=100, **settings):
    trees, targets, links = zip(*pairs, strict=True)
    size = build_tree_grammar(
        Treebank.from_trees(map(symbols_of, trees)),
        Corpus.from_lines(map(" ".join, targets)),
        links_from_pairs(links),
        TreeGrammarSettings(**{"binarize": "none", "smoothing": "none"} | settings),
        folder / "rules",
        None if markov is None else (RuleMarkovSettings(**markov), folder / "markov"),
        threads,
        memory_mb,
    )
    return load_tree_grammar(folder / "rules"), size


def stored_rules(grammar):
    """{(source, target): the rule's number}"""
    store, found = grammar.store, {}
    targets, words = ragged(*store.rules.targets_of(np.arange(len(store)))), store.target_words.words
    for path, rule in sources_of(store.rules):
        source = _nested(iter(path), store.source_words.words, None)
        found[source, tuple(words[symbol] if symbol >= 0 else -1 - symbol for symbol in targets[rule])] = rule
    return found


def _nested(symbols, spellings, label):
    if (symbol := next(symbols)) < 0:
        return (label,)
    top, *children = spellings[symbol].split()
    return (top[1:], *(_nested(symbols, spellings, child[1:]) if child[0] == "(" else child for child in children))


def parts_of(grammar, rule):
    """(the name of a minimal rule or None for a variable, the part above it) in preorder."""
    span = slice(grammar.part_offsets[rule], grammar.part_offsets[rule + 1])
    names = [None if part < 0 else grammar.minimal_rules.words[part] for part in grammar.parts[span]]
    return list(zip(names, grammar.owners[span].tolist(), strict=True))
