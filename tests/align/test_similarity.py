import itertools

import numpy as np
import pytest

from smtflow.align.aligner import align_bitext
from smtflow.align.settings import AlignSettings
from smtflow.align.similarity.from_network import learn_neighbours
from smtflow.align.similarity.from_vectors import vector_neighbours
from smtflow.align.similarity.neighbours import Neighbours
from smtflow.align.similarity.settings import NeighbourSettings, SimilaritySettings
from smtflow.align.similarity.smoothed_table import MIN_SHARED_PROBABILITY, SimilarityTable, similarities
from smtflow.align.similarity.sparse_products import SparseMatrix
from smtflow.align.ttable.sparse_rows import SparseRows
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
    found = similarities(Corpus.from_lines(["a a b c new"]), neighbours, SimilaritySettings(k=2, alpha=2))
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
        own = np.arange(len(corpus.vocabulary), dtype=np.int32)[:, None]
        Neighbours(corpus.vocabulary, own, np.ones(own.shape, np.float32)).save(path)
    plain = align_bitext(bitext, AlignSettings(preset=preset))
    similar = align_bitext(bitext, AlignSettings(preset=preset, similarity=True), neighbours=paths)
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


def test_bayes_rule_is_the_default_only_for_the_joint_method():
    assert AlignSettings(similarity=True).similarity.bayes
    assert not AlignSettings(similarity={"bayes": False}).similarity.bayes
    assert not AlignSettings(preset="ibm4", similarity={"k": 5}).similarity.bayes


@pytest.mark.parametrize("combine", ["product", "mixture"])
def test_words_with_the_same_contexts_are_neighbours(combine):
    random = np.random.default_rng(0)
    lines = [f"before{kind} word{kind}{random.integers(3)} after{kind}" for kind in random.integers(4, size=3000)]
    settings = NeighbourSettings(combine=combine, window=1, network={"embedding": 8, "hidden": [32, 16], "epochs": 40})
    neighbours = learn_neighbours(Corpus.from_lines([*lines, "before2 once after2"]), settings, threads=1)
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


def test_too_little_text_leaves_each_word_to_itself(tmp_path, caplog):
    corpus = Corpus.from_lines(["a b c", "c a d"])
    learn_neighbours(corpus, NeighbourSettings()).save(tmp_path / "similar")
    assert "6 examples are too few" in caplog.text
    shares = similarities(corpus, Neighbours.load(tmp_path / "similar"), SimilaritySettings())
    assert (shares.words.tolist(), shares.values.tolist()) == ([0, 1, 2, 3], [1, 1, 1, 1])


def test_commands_on_a_text_too_small_to_learn_from(smtflow, tmp_path):
    text, similar = tmp_path / "text", tmp_path / "similar"
    text.write_text("a <s> c\n\n<s> a\n")
    insisting = ("--set", "network.hidden=8,4", "--set", "network.epochs=2")
    assert "too few" in smtflow("similarity", text, "-o", similar, *insisting).stderr
    listed = [line.split("\t") for line in smtflow("neighbours", similar, "c").stdout.splitlines()]
    assert {neighbour for _, neighbour, _ in listed} == {"a", "<s>"}
    aligned = smtflow("align", text, text, "--preset", "hmm", "--source-neighbours", similar)
    assert aligned.stderr.count("too few") == 1
    assert len(aligned.stdout.splitlines()) == 3
