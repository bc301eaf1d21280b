import itertools

import numpy as np
import pytest

from smtflow import Aligner
from smtflow.align.aligner import TrainedAligner, align_bitext
from smtflow.align.settings import AlignSettings
from smtflow.align.similarity import borrowing
from smtflow.align.similarity.borrowing import Borrower, BorrowingTable, borrowed_links, fit_trust
from smtflow.align.similarity.from_text import text_neighbours
from smtflow.align.similarity.from_vectors import vector_neighbours
from smtflow.align.similarity.neighbours import Neighbours, no_neighbours
from smtflow.align.similarity.settings import DEFAULT_ENCODER, NeighbourSearch, SimilaritySettings
from smtflow.align.similarity.smoothed_table import MIN_SHARED_PROBABILITY, SimilarityTable, SparseMatrix, similarities
from smtflow.align.ttable.sparse_rows import SparseRows
from smtflow.align.ttable.translation_table import PairValues
from smtflow.core.errors import InputError
from smtflow.core.ragged import offsets_of, row_numbers
from smtflow.text.corpus import Bitext, Corpus
from smtflow.text.vocabulary import Vocabulary


def sparse(dense):
    return SparseMatrix(offsets_of((dense > 0).sum(axis=1)), np.nonzero(dense)[1].astype(np.int32), dense[dense > 0])


def random_similarity(random, words):
    dense = random.random((words, words)) * (random.random((words, words)) < 0.5) + np.eye(words)
    return (dense / dense.sum(axis=1, keepdims=True)).astype(np.float32)


def normalized(counts):
    return counts / counts.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(("seed", "generated_words"), [(0, 5), (1, 6), (2, 4)])
def test_sparse_products_equal_the_papers_sums_over_pairs(seed, generated_words):
    random = np.random.default_rng(seed)
    given, generated = random_similarity(random, 4), random_similarity(random, generated_words)
    met = random.random((5, generated_words)) < 0.7
    met[:, 0] = met[-1] = True
    rows = SparseRows(offsets_of(met.sum(axis=1)), np.nonzero(met)[1].astype(np.int32))
    smoothed = SimilarityTable(rows, sparse(given), sparse(generated))
    with_null = np.block([[given, np.zeros((4, 1))], [np.zeros((1, 4)), 1]])

    def terms(table):
        """[e, f, e', f'] = p(e'|e) t(f'|e') p(f|f')"""
        result = np.zeros(met.shape * 2)
        for e, f, other_e, other_f in itertools.product(*map(range, result.shape)):
            if other_e == e or table[other_e, other_f] >= MIN_SHARED_PROBABILITY:
                result[e, f, other_e, other_f] = with_null[e, other_e] * table[other_e, other_f] * generated[f, other_f]
        return result

    table = None
    for _ in range(3):
        counts = (random.random(met.shape) ** 6 + 1e-5) * met
        smoothed.update(counts[met], None, threads=1)
        if table is not None:
            posteriors = terms(table)[met] / terms(table)[met].sum(axis=(1, 2), keepdims=True)
            counts = np.einsum("p,pef->ef", counts[met], posteriors)
        table = normalized(counts)
        np.testing.assert_allclose(smoothed.probabilities, terms(table).sum(axis=(2, 3))[met], rtol=1e-4)


def test_smoothing_uses_the_k_best_words_of_the_corpus():
    words = np.array([[0, 3, 1, 2]] * 4, np.int32)
    neighbours = Neighbours(
        Vocabulary(["a", "b", "c", "absent"]), words, np.tile(np.float32([0.3, 0.3, 0.2, 0.2]), (4, 1))
    )
    corpus = Corpus.from_lines(["a a b c new"])
    found = similarities(neighbours.within(corpus, 2), corpus.word_counts(), 2)
    dense = np.zeros((4, 4))
    dense[row_numbers(found.offsets), found.words] = found.values
    expected = [[0.8, 0.2, 0, 0], [0.4, 0.6, 0, 0], [0.4, 0.8 / 3, 1 / 3, 0], [0, 0, 0, 1]]
    np.testing.assert_allclose(dense, expected, atol=1e-6)


def random_bitext():
    random = np.random.default_rng(0)
    sentences = [random.zipf(1.3, random.integers(2, 9)) % 200 for _ in range(300)]
    source = Corpus.from_lines(" ".join(f"s{word}" for word in words) for words in sentences)
    return Bitext(source, Corpus.from_lines(" ".join(f"t{word}" for word in np.roll(words, 1)) for words in sentences))


@pytest.mark.parametrize("preset", ["hmm-l0", "ibm4"])
def test_the_identity_gives_the_plain_links(preset, tmp_path):
    bitext, paths = random_bitext(), (tmp_path / "source", tmp_path / "target")
    for corpus, path in zip(bitext, paths, strict=True):
        no_neighbours(corpus.vocabulary).save(path)
    plain = align_bitext(bitext, AlignSettings(preset=preset))
    similar = align_bitext(bitext, AlignSettings(preset=preset, similarity={"bayes": False}), neighbours=paths)
    np.testing.assert_equal(similar.links, plain.links)
    np.testing.assert_allclose(similar.scores, plain.scores, rtol=1e-5)


@pytest.mark.parametrize("bayes", [False, True])
def test_rare_words_are_linked_as_their_neighbours_are(bayes, tmp_path):
    source = ["chien", "rouge", "chien rouge"] * 5 + ["chiot vermeil", "chiot vermeil"]
    target = ["dog", "red", "red dog"] * 5 + ["scarlet puppy", "scarlet puppy"]
    bitext, vectors = Bitext(Corpus.from_lines(source), Corpus.from_lines(target)), tmp_path / "vectors"
    kinds = {"chien chiot dog puppy": "1 0", "rouge vermeil red scarlet": "0 1"}
    vectors.write_text("".join(f"{word} {vector}\n" for words, vector in kinds.items() for word in words.split()))

    def last_links(similarity):
        settings = AlignSettings(preset="ibm1", similarity=similarity)
        links = align_bitext(bitext, settings, neighbours=(vectors, vectors)).links
        return set(zip(links.source[links.offsets[-2] :], links.target[links.offsets[-2] :], strict=True))

    assert last_links({"bayes": bayes}) == {(0, 1), (1, 0)} != last_links(False)


@pytest.mark.parametrize("combine", ["product", "mixture"])
def test_words_with_the_same_contexts_are_neighbours(combine):
    random = np.random.default_rng(0)
    lines = [f"before{kind} word{kind}{random.integers(3)} after{kind}" for kind in random.integers(4, size=3000)]
    settings = NeighbourSearch(combine=combine, window=1, network={"embedding": 8, "hidden": [32, 16], "epochs": 40})
    neighbours = text_neighbours(Corpus.from_lines([*lines, "before2 once after2"]), settings, threads=1)
    for word in ("word20", "once"):
        assert {neighbour for neighbour, _ in neighbours.of(word)[:3]} == {"word20", "word21", "word22"}


VECTORS = "4 2\nCat 1 0 \ndog 0.9 0.1 \nl'eau 0 -1e0 \n7 0.1 -1 \n"


@pytest.mark.parametrize("text", [VECTORS, VECTORS[4:], VECTORS.replace(" \n", "\r\n")])
def test_vectors_are_matched_across_case_and_escapes(text, tmp_path):
    (tmp_path / "vectors").write_text(text)
    found = vector_neighbours(tmp_path / "vectors", Corpus.from_lines(["cat dog l&apos;eau 7 other"]), 100)
    assert [word for word, _ in found.of("cat")] == ["cat", "dog", "7", "l&apos;eau"]
    assert found.of("other") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VECTORS.replace("0.9 ", ""), "line 3: 1 values where 2"),
        (VECTORS.replace("0.9", "nan"), "line 3: a value of 'dog'"),
        (VECTORS.replace("4 2", "5 2"), "line 1: 4 vectors where"),
        ("bird 1 2\n", "none of the text's words"),
    ],
)
def test_damaged_vectors_are_refused(text, message, tmp_path):
    (tmp_path / "vectors").write_text(text)
    with pytest.raises(InputError, match=message):
        vector_neighbours(tmp_path / "vectors", Corpus.from_lines(["cat dog"]), 100)


def test_commands_on_a_text_too_small_to_learn_from(smtflow, tmp_path):
    text, similar = tmp_path / "text", tmp_path / "similar"
    text.write_text("a <s> c\n\n<s> a\n")
    insisting = ("--set", "network.hidden=8,4", "--set", "network.epochs=2")
    assert "too few" in smtflow("similarity", text, "-o", similar, *insisting).stderr
    listed = [line.split("\t") for line in smtflow("neighbours", similar, "c").stdout.splitlines()]
    assert {neighbour for _, neighbour, _ in listed} == {"a", "<s>"}
    aligned = smtflow("align", text, text, "--preset", "hmm", "--source-neighbours", similar)
    assert "the source words' neighbours come from a network" in aligned.stderr
    assert "the target words' neighbours come from counts" in aligned.stderr
    assert "word similarity is not used" in aligned.stderr
    assert len(aligned.stdout.splitlines()) == 3


def test_too_little_text_for_the_network_falls_back_to_counts(caplog):
    found = text_neighbours(Corpus.from_lines(["a b c", "c a d"]), SimilaritySettings(bayes=True).search)
    assert "6 examples are too few" in caplog.text
    assert found.origin.startswith("counts")


def test_counts_find_forms_of_one_word_and_then_words_of_like_contexts():
    lines = [
        "the houses stand",
        "a house stood",
        "on monday night",
        "on 7 night",
        "we run fast",
        "科学家 说",
        "科学 好",
    ]
    found = text_neighbours(Corpus.from_lines(lines), NeighbourSearch())
    assert [found.of(word)[1][0] for word in ("house", "7", "科学")] == ["houses", "monday", "科学家"]


def test_the_settings_choose_the_source_of_neighbours():
    assert SimilaritySettings(encoder=True).search.encoder == DEFAULT_ENCODER
    assert SimilaritySettings(encoder="false").search == NeighbourSearch()
    assert SimilaritySettings(bayes=False).search.method == "network"
    assert SimilaritySettings(bayes=False, neighbours={"method": "counts"}).search.method == "counts"


def test_shuffling_keeps_all_but_the_meaning():
    random = np.random.default_rng(0)
    counts = random.integers(1, 30, 200)
    words = np.column_stack([np.arange(200), random.integers(200, size=(200, 3))]).astype(np.int32)
    real = Neighbours(Vocabulary(map(str, range(200))), words, normalized(random.random(words.shape)))
    control = real.shuffled(counts)

    def shapes(neighbours):
        bands = np.log2(counts).astype(int)[neighbours.words]
        return sorted(zip(bands.tolist(), neighbours.probabilities.tolist(), strict=True))

    assert shapes(control) == shapes(real)
    assert control.words[:, 0].tolist() == list(range(200))
    assert np.mean(control.words[:, 1] == words[:, 1]) < 0.1


def test_trust_reaches_the_maximum_of_its_objective(monkeypatch):
    from scipy.optimize import minimize

    monkeypatch.setattr(borrowing, "_TRUST_ROUNDS", 500)
    random = np.random.default_rng(0)
    masses, weights = random.random((400, 3)), random.random(400)
    lifts = masses * 50 * (random.random((400, 3)) < [0, 0.1, 0.4])
    best = minimize(
        lambda trust: trust.sum() - weights @ np.log((1 + lifts @ trust) / (1 + masses @ trust)),
        np.ones(3),
        bounds=[(0, None)] * 3,
    )
    np.testing.assert_allclose(fit_trust(lifts, masses, weights), best.x, rtol=0.01, atol=1e-3)


def paired_words(count):
    """Words 0 and 1 are each other's neighbours, and so on."""
    words = np.column_stack([np.arange(count), np.arange(count) ^ 1]).astype(np.int32)
    return Borrower(Neighbours(Vocabulary(map(str, range(count))), words, np.tile([0.6, 0.4], (count, 1))), 1, 5.0)


def dense_weights(borrower):
    weights = np.eye(len(borrower.words))
    np.add.at(weights, (np.arange(len(weights))[:, None], borrower.words), borrower.weights)
    return weights


def test_borrowing_equals_the_dense_formulas():
    random = np.random.default_rng(0)
    counts = np.kron(np.eye(6), np.ones((2, 2))) * random.uniform(0.5, 2, (12, 12))
    sides, table = (paired_words(12), paired_words(12)), sparse(counts.astype(np.float32))
    found = borrowed_links(PairValues(SparseRows(*table[:2]), table.values), (counts.sum(1), counts.sum(0)), sides)
    borrowed = np.zeros((12, 12))
    np.add.at(borrowed, found[:2], found.values)
    assert min(side.trusted_share for side in sides) > 0.5
    np.testing.assert_allclose(counts + borrowed, dense_weights(sides[0]) @ counts @ dense_weights(sides[1]).T, 1e-5)

    counts, sides = np.vstack([counts, np.full(12, 0.2)]), (paired_words(12), paired_words(12))
    smoothed = BorrowingTable(SparseRows(*sparse(np.ones((13, 12)))[:2]), *sides, np.inf)
    for _ in range(2):
        smoothed.update(counts.ravel(), None, 1)
    given, generated = map(dense_weights, sides)
    of_given, of_generated = counts.sum(1), counts.sum(0)
    scales = 1 / np.outer(of_given + 5, of_generated + 5)
    seen = (counts**2 / (counts + 1) + given @ counts @ generated.T - counts) * scales
    rest = 1 - np.outer(given @ of_given, generated @ of_generated) * scales
    np.testing.assert_allclose(
        smoothed.probabilities, (of_generated * (seen + 0.3 * rest / counts.sum())).ravel(), 1e-4
    )


@pytest.fixture(scope="module")
def synonyms(tmp_path_factory):
    """A synthetic bitext in random word order, whose 300 meanings have 6 unrelated source words each; and vectors."""
    random = np.random.default_rng(0)
    source, target = (["".join(random.choice(list("abcdefghijklm"), 8)) for _ in range(n)] for n in (1800, 300))
    meanings = [random.choice(300, 8, replace=False) for _ in range(750)]
    orders = [random.permutation(8) for _ in meanings]
    lines = [
        (" ".join(source[6 * each + random.integers(6)] for each in row), " ".join(target[each] for each in row[order]))
        for row, order in zip(meanings, orders, strict=True)
    ]
    vectors, path = random.normal(size=(300, 16)).round(2), tmp_path_factory.mktemp("synonyms") / "vectors"
    path.write_text("".join(f"{word} {' '.join(map(str, vectors[n // 6]))}\n" for n, word in enumerate(source)))
    return lines, np.concatenate(orders), path


@pytest.mark.parametrize("preset", ["default", "hmm"])
def test_real_neighbours_are_trusted_and_shuffled_ones_are_not(synonyms, preset, tmp_path):
    lines, orders, vectors = synonyms
    bitext = Bitext(*map(Corpus.from_lines, zip(*lines, strict=True)))

    def aligned(shuffle):
        settings = AlignSettings(preset=preset, similarity={"shuffle": shuffle, "sides": "source"})
        found = align_bitext(bitext, settings, 1, neighbours=(vectors, None))
        right = orders[8 * row_numbers(found.links.offsets) + found.links.target] == found.links.source
        return found, 2 * right.sum() / (len(right) + len(orders)), found.diagnostics["similarity"]["trust"]["source"]

    (real, f1, trust), (_, control_f1, control_trust) = aligned(False), aligned(True)
    assert trust > 0.5 > 0.05 > control_trust
    assert 1 - f1 < (1 - control_f1) / 3

    real.aligner.save(tmp_path / "aligner")
    loaded = TrainedAligner.load(tmp_path / "aligner")
    np.testing.assert_equal(loaded.align_bitext(bitext).links, real.links)
    lexicon = loaded.linker.translations("reverse").triples()
    words = [corpus.vocabulary.words for corpus in bitext]
    met = {pair for line in lines for pair in itertools.product(*map(str.split, line))}
    assert {(words[0][row], words[1][column]) for row, column in zip(*lexicon[:2], strict=True)} <= met
    np.testing.assert_allclose(np.bincount(lexicon.rows, lexicon.values), 1, atol=0.01)


def test_neighbours_that_predict_nothing_are_a_warning(synonyms, caplog):
    Aligner.train(synonyms[0], similarity={"sides": "target"}, threads=1)
    assert "the target words' neighbours predict almost none of their links" in caplog.text


@pytest.mark.parametrize("preset", ["default", "hmm"])
def test_a_tiny_bitext_is_aligned_without_similarity(preset, caplog):
    plain, similar = (
        align_bitext(random_bitext(), AlignSettings(preset=preset, similarity=on)) for on in (False, True)
    )
    assert "word similarity is not used" in caplog.text
    np.testing.assert_equal(similar.links, plain.links)
