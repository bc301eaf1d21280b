"""The papers' aligners from text to links, on a small synthetic bitext whose true links are known."""

import numpy as np
import pytest

from smtflow.align.aligner import TrainedAligner, align_bitext
from smtflow.align.io.gold import GoldLinks, read_gold
from smtflow.align.l0_grid import search_prior
from smtflow.align.links import links_from_pairs
from smtflow.align.settings import AlignSettings, L0GridSettings
from smtflow.core.errors import InputError
from smtflow.metrics.alignment import describe_links, score_links
from smtflow.text.corpus import Bitext, Corpus, read_bitext

SMALL = {"word_classes": 4, "max_length": 40}
CHOICES = [
    {"preset": "giza"},
    {"preset": "ibm4-l0"},
    {"preset": "giza", "schedule": "ibm1:3 ibm2-l0:3 ibm3-l0:2", "fertility": {"p0": None}},
    {"preset": "giza", "schedule": "ibm4:1 ibm1:4 ibm4-l0:3 ibm3:2"},
    {"preset": "hmm", "schedule": "ibm1:1 ibm1-add:3 hmm-vb:3", "symmetrize": "refined"},
    {"preset": "cla"},
    {"preset": "heuristic", "symmetrize": "intersect-expand"},
]


def bitext_of(sources, targets):
    return Bitext(Corpus.from_lines(sources), Corpus.from_lines(targets))


@pytest.fixture(scope="module")
def synthetic():
    """The first two words change places, and every fifth target word has two source words."""
    random, sources, targets, links = np.random.default_rng(0), [], [], []
    for _ in range(300):
        words = random.choice(40, random.integers(3, 9), replace=False).tolist()
        order = [1, 0, *range(2, len(words))]
        parts = [(f"f{words[i]}{ending}", i) for i in order for ending in "ab"[: 1 + (words[i] % 5 == 0)]]
        sources.append(" ".join(word for word, _ in parts))
        targets.append(" ".join(f"e{word}" for word in words))
        links.append([(j, i) for j, (_, i) in enumerate(parts)])
    return bitext_of(sources, targets), GoldLinks(*[links_from_pairs(links)] * 2)


@pytest.mark.parametrize("choice", CHOICES, ids=str)
def test_links_are_found_and_a_saved_aligner_gives_them_again(synthetic, choice, tmp_path):
    bitext, gold = synthetic
    aligned = align_bitext(bitext, AlignSettings(**SMALL, **choice), threads=1)
    assert score_links(gold, aligned.links)["aer"] < (10 if choice["preset"] == "cla" else 3)
    aligned.aligner.save(tmp_path / "model")
    loaded = TrainedAligner.load(tmp_path / "model")
    again = loaded.align_bitext(bitext)
    assert all(map(np.array_equal, (*again.links, again.scores), (*aligned.links, aligned.scores)))
    table = loaded.linker.translations("reverse")
    source, target = (side.vocabulary.find([word]) for side, word in zip(bitext, ("f1a", "e1"), strict=True))
    assert table.of(source, target) == table.values[slice(*table.rows.offsets[source[0] : source[0] + 2])].max()
    new = loaded.align_bitext(
        bitext_of(["f2a f1a neu f3a", "", "x " * 30, "x"], ["e1 e2 new e3", "e1", "y", "y " * 30])
    )
    assert {(0, 1), (1, 0)} <= set(new.links.pairs_of(0)) and np.isfinite(new.scores).all()


@pytest.mark.parametrize("preset", ["giza", "cla", "heuristic"])
@pytest.mark.parametrize("lines", [[], [""], ["a"], ["a a a"] * 4])
def test_tiny_corpora_train(preset, lines):
    aligner = align_bitext(bitext_of(lines, lines), AlignSettings(preset=preset, **SMALL), threads=1).aligner
    result = aligner.align_bitext(bitext_of([*lines, "a b"], [*lines, "c a"]))
    assert result.links.sentence_count == len(lines) + 1 and np.isfinite(result.scores).all()


def test_threads_change_nothing(synthetic):
    bitext = synthetic[0].select(np.arange(9000) % 300)
    settings = AlignSettings(preset="giza", schedule="ibm1:1 ibm2:1 ibm3:2 ibm4-l0:2", **SMALL)
    one, two = (align_bitext(bitext, settings, threads) for threads in (1, 2))
    assert all(map(np.array_equal, (*one.links, one.scores), (*two.links, two.scores)))


def test_the_grid_search_takes_each_directions_best_point(synthetic):
    (bitext, gold), part = synthetic, np.arange(0, 40, 2)
    bitext, settings = bitext.select(np.arange(40)), AlignSettings(preset="hmm-l0", **SMALL)

    def f1_of(links):
        return score_links(gold.select(part), links)["f1"]

    search = search_prior(bitext, part, f1_of, settings, L0GridSettings(alphas=[750, 0.1], betas=[0.5, 0.05]), 1)
    assert len(search.grid) == 8 and len({point["f1"] for point in search.grid}) > 2
    aligned = align_bitext(bitext, search.settings, 1)
    for direction in ("forward", "reverse"):
        best = max(point["f1"] for point in search.grid if point["direction"] == direction)
        assert f1_of(getattr(aligned, direction).select(part)) == best
    with pytest.raises(InputError, match="ibm4-l0"):
        search_prior(bitext, part, f1_of, AlignSettings(preset="ibm4"), L0GridSettings())


@pytest.mark.slow
def test_quality_on_the_hansards(shared):
    folder = shared / "data/hansards"
    bitext = read_bitext(folder / "train.fr.gz", folder / "train.en.gz").select(np.arange(10_447))
    gold = read_gold(folder / "gold.txt", bitext)
    giza, plain, sparse = (
        describe_links(align_bitext(bitext, AlignSettings(preset=preset)).links, bitext, gold)
        for preset in ("giza", "ibm4", "ibm4-l0")
    )
    assert giza["aer"] < 17.7 + 1  # MGIZA++'s
    assert sparse["word_translations"] < 0.9 * plain["word_translations"]
    assert sparse["singleton_fertility"] < plain["singleton_fertility"]
