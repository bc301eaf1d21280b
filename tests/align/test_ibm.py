"""Models 2, 3 and 4 against the papers' formulas, written out plainly and enumerated on tiny sentences."""

from collections import Counter
from itertools import combinations, pairwise, product
from math import ceil, comb, factorial, log, prod
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.align.models.cepts import MAX_DISTORTION
from smtflow.align.models.ibm12 import Model2
from smtflow.align.models.ibm34 import Model3, Model4
from smtflow.align.models.interface import AlignmentBatch, WordProperties
from smtflow.align.settings import AlignSettings
from smtflow.core.ragged import offsets_of
from smtflow.text.corpus import Sentences

WORDS, CLASSES = 6, 3
WORD_PROPERTIES = WordProperties(
    *[np.arange(WORDS + 1, dtype=np.int32) % CLASSES] * 2, CLASSES, np.arange(WORDS + 1) % 2
)
SETTINGS = AlignSettings(preset="giza", max_length=30, fertility={"p0": None, "cutoff": 0})
SEEDS = st.integers(0, 10**6)


def batch_of(random, shapes):
    generated, given_words = (
        Sentences(random.integers(0, WORDS, sum(lengths), np.int32), offsets_of(lengths))
        for lengths in zip(*shapes, strict=True)
    )
    cell_offsets = offsets_of([words * (length + 1) for words, length in shapes])
    return AlignmentBatch(
        generated, given_words, cell_offsets, random.uniform(0.02, 1, cell_offsets[-1]).astype("f") ** 3
    )


def random_model(kind, random, previous=None):
    """A model past its transfer, with random parameters."""
    model = kind(WORD_PROPERTIES, SETTINGS, previous)
    model.maximize()
    for array in model.parameters.values():
        array[...] = random.uniform(0.1, 0.9, array.shape) ** 2
    if kind is Model3:
        model.parameters["positions"][:, :, 0] = 1
    return model


class Oracle:
    """The last pair of a batch. Positions count from 1 as in the papers, and an alignment is a tuple of columns."""

    def __init__(self, model, batch):
        self.model, self.tables = model, model.parameters
        self.f, self.e = (side.ids[side.offsets[-2] :].tolist() for side in (batch.generated, batch.given))
        self.m, self.l = len(self.f), len(self.e)
        self.t = batch.emissions[batch.cell_offsets[-2] :].reshape(self.m, self.l + 1).astype(float)

    def distortions(self, alignment):
        given_class, centre = CLASSES, 0
        for i in range(1, self.l + 1):
            if cept := [j for j in range(1, self.m + 1) if alignment[j - 1] == i]:
                yield "heads", (MAX_DISTORTION + cept[0] - centre, given_class, self.f[cept[0] - 1] % CLASSES)
                for earlier, j in pairwise(cept):
                    yield "tails", (j - earlier, self.f[j - 1] % CLASSES)
                given_class, centre = self.e[i - 1] % CLASSES, ceil(sum(cept) / len(cept))

    def probability(self, alignment):
        value = prod(self.t[j, i] for j, i in enumerate(alignment))
        if isinstance(self.model, Model2):
            return value * prod(float(self.tables["positions"][self.l - 1, j, i]) for j, i in enumerate(alignment))
        fertility, p1 = Counter(alignment), self.tables["p1"][0]
        if 2 * fertility[0] > self.m or any(fertility[i + 1] > 9 for i in range(self.l)):
            return 0.0
        value *= (
            comb(self.m - fertility[0], fertility[0]) * (1 - p1) ** (self.m - 2 * fertility[0]) * p1 ** fertility[0]
        )
        value *= prod(float(self.tables["fertilities"][word, fertility[i + 1]]) for i, word in enumerate(self.e))
        if isinstance(self.model, Model3):
            value *= prod(factorial(fertility[i + 1]) for i in range(self.l))
            return value * prod(float(self.tables["positions"][self.m - 1, j, i]) for j, i in enumerate(alignment) if i)
        smoothing, widths = SETTINGS.fertility.jump_smoothing, {"heads": 2 * self.m - 1, "tails": self.m - 1}
        return value * prod(
            (1 - smoothing) * float(self.tables[name][place]) + smoothing / widths[name]
            for name, place in self.distortions(alignment)
        )

    def neighbourhood(self, alignment):
        found = {(*alignment[:j], i, *alignment[j + 1 :]) for j in range(self.m) for i in range(self.l + 1)}
        for j, k in combinations(range(self.m), 2):
            swapped = list(alignment)
            swapped[j], swapped[k] = swapped[k], swapped[j]
            found.add(tuple(swapped))
        return found

    def everything(self):
        return list(product(range(self.l + 1), repeat=self.m))

    def shares(self, alignments):
        total = sum(map(self.probability, alignments))
        return {alignment: self.probability(alignment) / total for alignment in alignments}

    def posteriors(self, shares):
        cells = np.zeros_like(self.t)
        for alignment, share in shares.items():
            cells[range(self.m), alignment] += share
        return cells.ravel()


@given(SEEDS, st.integers(1, 4), st.integers(1, 3))
def test_model_2_against_all_alignments(seed, words, given_words):
    random = np.random.default_rng(seed)
    model, batch = random_model(Model2, random), batch_of(random, [(3, 2), (words, given_words)])
    oracle = Oracle(model, batch)
    best = max(oracle.everything(), key=oracle.probability)
    columns, scores = model.viterbi(batch)
    assert tuple(columns[3:]) == best
    assert scores[-1] == pytest.approx(log(oracle.probability(best)), abs=1e-4)
    assert model.expect(batch)[0][9:] == pytest.approx(oracle.posteriors(oracle.shares(oracle.everything())), abs=1e-5)


@pytest.mark.parametrize("kind", [Model3, Model4])
@given(SEEDS, st.sampled_from([(1, 1), (1, 3), (2, 2), (3, 5), (4, 3), (5, 6), (7, 4), (8, 8), (12, 1), (16, 2)]))
def test_climbing_ends_in_a_local_optimum_with_the_right_score(kind, seed, shape):
    random = np.random.default_rng(seed)
    model, batch = random_model(kind, random), batch_of(random, [(9, 7), shape])
    oracle = Oracle(model, batch)
    columns, scores = model.viterbi(batch)
    optimum = tuple(columns[9:].tolist())
    assert scores[-1] == pytest.approx(log(oracle.probability(optimum)), abs=1e-4)
    assert max(map(oracle.probability, oracle.neighbourhood(optimum))) <= oracle.probability(optimum) * 1.0001


@pytest.mark.parametrize("kind", [Model3, Model4])
@given(SEEDS, st.integers(1, 4), st.integers(1, 3))
def test_the_best_of_all_alignments_is_kept_and_no_other_start_ends_higher(kind, seed, words, given_words):
    random, start_model = np.random.default_rng(seed), SimpleNamespace()
    model, batch = random_model(kind, random, start_model), batch_of(random, [(words, given_words)])
    oracle, reached = Oracle(model, batch), {}
    for start in oracle.everything():
        start_model.viterbi = lambda _, start=start: (np.array(start, np.int32), np.zeros(1))
        reached[start] = model.viterbi(batch)[1][0]
        assert np.exp(reached[start]) >= oracle.probability(start) * 0.9999
    best = max(reached, key=oracle.probability)
    assert [reached[best], max(reached.values())] == pytest.approx([log(oracle.probability(best))] * 2, abs=1e-4)


@pytest.mark.parametrize("kind", [Model3, Model4])
@given(SEEDS, st.integers(1, 7), st.integers(1, 6))
def test_counts_are_those_of_the_optimums_neighbourhood(kind, seed, words, given_words):
    random = np.random.default_rng(seed)
    model, batch = random_model(kind, random), batch_of(random, [(words, given_words)])
    oracle = Oracle(model, batch)
    shares = oracle.shares(oracle.neighbourhood(tuple(model.viterbi(batch)[0].tolist())))
    posteriors, counts = model.expect(batch)
    assert posteriors == pytest.approx(oracle.posteriors(shares), abs=1e-5)
    found = {"fertilities": counts.fertilities, "heads": counts.heads, "tails": counts.non_heads}
    expected = {name: np.zeros_like(table) for name, table in found.items()}
    for alignment, share in shares.items():
        expected["fertilities"][range(given_words), [alignment.count(i + 1) for i in range(given_words)]] += share
        for name, place in oracle.distortions(alignment) if kind is Model4 else ():
            expected[name][place] += share
    for name, table in expected.items():
        assert np.abs(found[name] - table).max(initial=0) < 1e-5


@pytest.mark.parametrize("kind", [Model2, Model3, Model4])
def test_training_leaves_distributions(kind):
    random, model = np.random.default_rng(0), kind(WORD_PROPERTIES, SETTINGS, None)
    batch = batch_of(random, [(4, 3)] * 20 + [(2, 5)])
    for _ in range(2):
        model.collect(batch, model.expect(batch)[1])
        model.maximize()
    tables = model.parameters
    if kind is Model2:
        sums = [tables["positions"][2, :4, :4].sum(axis=1)]
    elif kind is Model3:
        sums = [tables["positions"][3, :4, 1:4].sum(axis=0), tables["fertilities"].sum(axis=1)]
    else:
        sums = [tables["heads"].sum(axis=0), tables["tails"].sum(axis=0), tables["fertilities"].sum(axis=1)]
    assert all(np.allclose(total, 1, atol=1e-4) for total in sums)


def test_p1_is_the_share_of_null_words_among_the_others():
    model, batch = Model3(WORD_PROPERTIES, SETTINGS, None), batch_of(np.random.default_rng(0), [(5, 4)])
    certain = batch._replace(emissions=np.maximum(np.eye(5, dtype=np.float32).ravel(), 1e-12))
    model.collect(certain, model.expect(certain)[1])
    model.maximize()
    assert model.parameters["p1"] == pytest.approx([1 / 4])


@pytest.mark.parametrize("kind", [Model2, Model3, Model4])
def test_pairs_too_unequal_for_the_fertilities_or_longer_than_the_tables_get_finite_scores(kind):
    random = np.random.default_rng(0)
    columns, scores = random_model(kind, random).viterbi(batch_of(random, [(25, 1), (1, 25), (130, 120)]))
    assert np.isfinite(scores).all() and columns[:25].max() <= 1 and len(columns) == 156
