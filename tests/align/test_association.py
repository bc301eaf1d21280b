from collections import Counter
from itertools import product
from math import log

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.align.aligner import align_bitext
from smtflow.align.links import links_from_pairs
from smtflow.align.settings import AlignSettings
from smtflow.align.symmetrize import symmetrize
from smtflow.text.corpus import Bitext, Corpus

SENTENCES = st.lists(st.sampled_from("abcdefgh"), min_size=1, max_size=6)
PAIRS = st.lists(st.tuples(SENTENCES, SENTENCES), min_size=1, max_size=15)


def aligned(pairs, **settings):
    bitext = Bitext(*(Corpus.from_lines(" ".join(pair[side]) for pair in pairs) for side in (0, 1)))
    return align_bitext(bitext, AlignSettings(**settings), threads=1)


@given(PAIRS)
def test_the_heuristic_links_each_word_to_its_highest_ratio(pairs):
    together = Counter(both for source, target in pairs for both in product(set(source), set(target)))
    sources, targets = (Counter(word for pair in pairs for word in pair[side]) for side in (0, 1))
    forward = aligned(pairs, preset="heuristic").forward
    for number, (source, target) in enumerate(pairs):
        ratios = [[together[f, e] / (sources[f] * targets[e]) for e in target] for f in source]
        assert [ratios[j][i] for j, i in forward.pairs_of(number)] == pytest.approx([max(row) for row in ratios])


def log_likelihood_ratio(pairs, f, e):
    cells = Counter((f in source, e in target) for source, target in pairs)
    rows, columns = Counter(f in source for source, _ in pairs), Counter(e in target for _, target in pairs)
    if cells[True, True] * len(pairs) <= rows[True] * columns[True]:
        return 0.0
    return sum(count * log(count * len(pairs) / (rows[x] * columns[y])) for (x, y), count in cells.items())


@given(PAIRS, st.sampled_from([0, 0.5, 2]))
def test_competitive_linking_takes_the_best_pair_that_is_left(pairs, weight):
    links = aligned(pairs, preset="cla", position_weight=weight).links
    for number, (source, target) in enumerate(pairs):
        left = {
            (j, i): log_likelihood_ratio(pairs, f, e)
            + weight * log((1 - abs((j + 0.5) / len(source) - (i + 0.5) / len(target))) ** 2)
            for (j, f), (i, e) in product(enumerate(source), enumerate(target))
        }
        for j, i in sorted(links.pairs_of(number), key=left.get, reverse=True):
            assert left[j, i] > 0 and left[j, i] == pytest.approx(max(left.values()))
            left = {link: score for link, score in left.items() if link[0] != j and link[1] != i}
        assert max(left.values(), default=0) < 1e-9


def test_expansion_adds_straight_neighbours_and_links_of_two_unaligned_words():
    forward, reverse = [(0, 0), (1, 0), (2, 0), (4, 2), (5, 5), (7, 2)], [(0, 0), (4, 2), (5, 3), (7, 7)]
    links = symmetrize(links_from_pairs([forward]), links_from_pairs([reverse]), "intersect-expand")
    assert links.pairs_of(0) == [(0, 0), (1, 0), (2, 0), (4, 2), (5, 3), (7, 7)]
