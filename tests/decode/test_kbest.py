import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.core.ragged import offsets_of
from smtflow.decode.search.derivations import best_derivations
from smtflow.decode.search.hypergraph import EDGE, NO_TAIL, Hypergraph, TranslationOptions


def make_graph(edges):
    """Edges are (head, tails, symbols, score, span, links); each gets its own option, with its score as a feature."""
    records = np.zeros(len(edges), EDGE)
    for option, (head, tails, _, score, span, _) in enumerate(edges):
        records[option] = (head, *(*tails, NO_TAIL, NO_TAIL)[:2], option, score, *span)
    options = TranslationOptions(
        offsets_of([len(edge[2]) for edge in edges]),
        np.array([symbol for edge in edges for symbol in edge[2]], np.int32),
        np.array([[edge[3], 1] for edge in edges], np.float32),
        offsets_of([len(edge[5]) for edge in edges]),
        np.array([(*link, 0) for edge in edges for link in edge[5]], np.int32).reshape(-1, 3),
    )
    return Hypergraph(records, max(edge[0] for edge in edges) + 1, options)


def all_derivations(edges, node):
    for head, tails, symbols, score, *_ in edges:
        if head == node:
            for parts in itertools.product(*(all_derivations(edges, tail) for tail in tails)):
                full = [-1, *symbols] if tails and -1 not in symbols else symbols
                words = [word for symbol in full for word in ([symbol] if symbol >= 0 else parts[-1 - symbol][1])]
                yield score + sum(part[0] for part in parts), tuple(words)


def listed(derivations):
    bounds = itertools.pairwise(derivations.word_offsets)
    return [(score, tuple(derivations.words[a:b])) for score, (a, b) in zip(derivations.scores, bounds, strict=True)]


@st.composite
def random_edges(draw):
    edges = []
    for head in range(draw(st.integers(1, 4))):
        for _ in range(draw(st.integers(1, 3 if head != 2 else 2))):
            tails = draw(st.lists(st.integers(0, head - 1), max_size=2)) if head else []
            nonterminals = [-1, -2][draw(st.booleans()) : len(tails)]
            symbols = draw(st.permutations(nonterminals + draw(st.lists(st.integers(0, 1), max_size=2))))
            edges.append((head, tails, symbols, draw(st.integers(-20, 20)) / 4, (0, 0), []))
    return draw(st.permutations(edges))


@pytest.mark.parametrize("distinct", [False, True])
@given(edges=random_edges(), count=st.sampled_from([1, 3, 3000]))
def test_lists_match_enumeration(edges, count, distinct):
    graph = make_graph(edges)
    expected = sorted(all_derivations(edges, graph.node_count - 1), reverse=True)
    if distinct:
        best_of = {words: score for score, words in reversed(expected)}
        expected = sorted(((score, words) for words, score in best_of.items()), reverse=True)
    derivations, _ = best_derivations(graph, count, distinct, links=False)
    found = listed(derivations)
    assert [score for score, _ in found] == [score for score, _ in expected[:count]]
    assert set(found) <= set(expected)
    assert len(found) < len(expected) or sorted(found) == sorted(expected)
    assert derivations.features[:, 0].tolist() == derivations.scores.tolist()
    assert derivations.features[:, 1].tolist() == np.diff(derivations.step_offsets).tolist()


def test_a_deep_lattice_with_countless_equal_translations():
    depth = 20_000
    edges = [(0, [], [], 0, (0, 0), [])]
    edges += [(node, [node - 1], [7], score, (0, 0), []) for node in range(1, depth) for score in (0, -1)]
    edges.append((1, [0], [8], -5, (0, 0), []))
    derivations, _ = best_derivations(make_graph(edges), 10, True, links=False)
    assert [(score, words[:2], len(words)) for score, words in listed(derivations)] == [
        (0, (7, 7), depth - 1),
        (-5, (8, 7), depth - 1),
    ]


def test_links_are_placed_around_swapped_nonterminals():
    edges = [
        (0, [], [10, 11, 12], 0, (1, 3), [(0, 2), (1, 0)]),
        (1, [], [20], 0, (4, 7), [(2, 0)]),
        (2, [0, 1], [-2, 30, -1, 31], 0, (1, 8), [(0, 2), (1, 1), (2, 0), (3, 3)]),
        (3, [2], [40], 0, (0, 1), [(0, 0)]),
    ]
    derivations, links = best_derivations(make_graph(edges), 1, False, links=True)
    assert derivations.words.tolist() == [20, 30, 10, 11, 12, 31, 40]
    assert sorted(map(tuple, links[:, 1:3].tolist())) == [(0, 6), (1, 4), (2, 2), (3, 1), (6, 0), (7, 5)]
