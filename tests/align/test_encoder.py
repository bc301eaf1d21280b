"""Aligning with a pretrained encoder. A tiny BERT is made here, so nothing is downloaded."""

import shutil
import sys

import numpy as np
import pytest

import smtflow
from made_up_bitext import bitext_of, listed, made_up_pairs
from smtflow.align.aligner import TrainedAligner, align_bitext
from smtflow.align.encoder import similarity
from smtflow.align.links import links_from_pairs
from smtflow.align.settings import DEFAULT_ENCODER, AlignSettings, EncoderSettings
from smtflow.align.similarity.neighbours import Neighbours
from smtflow.cli.main import build_app
from smtflow.core.errors import InputError
from smtflow.core.settings import parse_settings

WORDS, WINDOW = 600, 24


def spelt(number, letters):
    return "".join(letters[int(digit)] for digit in f"{number:03}")


SOURCE_WORDS, TARGET_WORDS = ([spelt(n, letters) for n in range(WORDS)] for letters in ("bcdfgklmnp", "щшчжюяэыъь"))


def shuffled_pairs(count, length=8, seed=0):
    """Synthetic pairs of rare words in random order, which co-occurrence alone cannot align."""
    random, sources, targets, links = np.random.default_rng(seed), [], [], []
    for _ in range(count):
        words, order = random.choice(WORDS, length, replace=False), random.permutation(length)
        sources.append(" ".join(SOURCE_WORDS[word] for word in words))
        targets.append(" ".join(TARGET_WORDS[word] for word in words[order]))
        links.append(sorted((int(source), target) for target, source in enumerate(order)))
    return sources, targets, links


def share_found(links, expected):
    return np.mean([link in found for found, right in zip(links, expected, strict=True) for link in right])


def write_encoder(folder, seed):
    """Random weights, except that a word and its translation have the same embedding."""
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    import tokenizers

    subwords = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", *SOURCE_WORDS, *TARGET_WORDS, "##s", "'"]
    backend = tokenizers.Tokenizer(
        tokenizers.models.WordPiece({w: n for n, w in enumerate(subwords)}, unk_token="[UNK]")
    )
    backend.normalizer = tokenizers.normalizers.BertNormalizer(strip_accents=False)
    backend.post_processor = tokenizers.processors.BertProcessing(("[SEP]", 3), ("[CLS]", 2))
    transformers.PreTrainedTokenizerFast(tokenizer_object=backend).save_pretrained(folder)
    torch.manual_seed(seed)
    sizes = {"hidden_size": 64, "intermediate_size": 64, "num_hidden_layers": 3, "num_attention_heads": 2}
    network = transformers.BertModel(
        transformers.BertConfig(vocab_size=len(subwords), max_position_embeddings=WINDOW, **sizes)
    )
    embeddings = network.embeddings.word_embeddings.weight.data.mul_(4)
    embeddings[4 + WORDS : 4 + 2 * WORDS] = embeddings[4 : 4 + WORDS]
    network.save_pretrained(folder)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_encoder(tmp_path_factory.mktemp("encoder"), 0)


SOURCES, TARGETS, LINKS = shuffled_pairs(60)


@pytest.fixture(scope="module")
def aligned(folder):
    return align_bitext(bitext_of(SOURCES, TARGETS), AlignSettings(encoder=folder), 1)


def test_the_encoder_aligns_what_counts_cannot(aligned):
    plain = align_bitext(bitext_of(SOURCES, TARGETS), AlignSettings(), 1)
    assert share_found(listed(plain.links), LINKS) < 0.5 < 0.9 < share_found(listed(aligned.links), LINKS)
    assert aligned.diagnostics["encoder_trust"] == 1


def test_the_translation_table_learns_from_the_encoder(aligned):
    table, (source, target) = aligned.aligner.linker.translations("reverse"), aligned.aligner.vocabularies
    translations = target.find([TARGET_WORDS[SOURCE_WORDS.index(word)] for word in source.words])
    assert table.of(np.arange(len(source), dtype=np.int32), translations).mean() > 0.8


def test_word_vectors_are_the_means_of_the_librarys_states(folder):
    import torch
    import transformers

    words = [SOURCE_WORDS[1].upper(), f"{SOURCE_WORDS[2]}s", "\u200b", "&apos;"]
    network = transformers.AutoModel.from_pretrained(folder)
    ids = [2, 5, 6, 4 + 2 * WORDS, 5 + 2 * WORDS, 3]
    states = network(torch.tensor([ids]), output_hidden_states=True).hidden_states[2][0].detach().numpy()
    expected = [states[1], (states[2] + states[3]) / 2, np.zeros(64), states[4]]
    for int8, tolerance in ((False, 1e-5), (True, 0.02)):
        encoder = similarity.load_encoder(EncoderSettings(model=str(folder), int8=int8))
        np.testing.assert_allclose(encoder.word_vectors([words], 1)[0], expected, atol=tolerance)


@pytest.mark.parametrize("int8", [True, False])
def test_vectors_depend_on_neither_batch_nor_threads(folder, int8):
    encoder = similarity.load_encoder(EncoderSettings(model=str(folder), int8=int8))
    sentences = [line.split()[: 3 + number % 5] for number, line in enumerate(SOURCES)]
    for sentence, vectors in zip(sentences, encoder.word_vectors(sentences, 3), strict=True):
        np.testing.assert_array_equal(vectors, encoder.word_vectors([sentence], 1)[0])


@pytest.mark.parametrize("length", [WINDOW - 4, WINDOW - 3, 3 * WINDOW])
def test_a_sentence_may_be_longer_than_the_window(aligned, length):
    sources, targets, links = shuffled_pairs(2, length, seed=1)
    assert share_found(listed(aligned.aligner.align_bitext(bitext_of(sources, targets)).links), links) > 0.8


@pytest.mark.parametrize("max_pairs", [None, 20])
def test_a_saved_aligner_repeats_its_links_pair_by_pair(folder, tmp_path, max_pairs):
    settings = AlignSettings(encoder={"model": str(folder), "max_pairs": max_pairs})
    trained = align_bitext(bitext_of(SOURCES, TARGETS), settings, 2)
    trained.aligner.save(tmp_path / "model")
    loaded = smtflow.Aligner.load(tmp_path / "model")
    assert [loaded.align(*pair) for pair in zip(SOURCES, TARGETS, strict=True)] == listed(trained.links)
    encoded = trained.aligner.linker.encoder.of_bitext(bitext_of(SOURCES, TARGETS), max_pairs, 1).matrices
    assert len(encoded) == 60 if max_pairs is None else 10 < len(encoded) < 30


def test_a_saved_aligner_knows_which_encoder_it_needs(aligned, folder, tmp_path):
    aligned.aligner.save(tmp_path / "model")
    moved = TrainedAligner.load(tmp_path / "model", {"encoder": shutil.copytree(folder, tmp_path / "moved")})
    assert listed(moved.align_bitext(bitext_of(SOURCES, TARGETS)).links) == listed(aligned.links)
    with pytest.raises(InputError, match="trained with other weights"):
        TrainedAligner.load(tmp_path / "model", {"encoder": write_encoder(tmp_path / "other", 1)})
    with pytest.raises(InputError, match="only model and max_pairs"):
        TrainedAligner.load(tmp_path / "model", {"encoder": {"layer": 1}})


def test_an_unknown_language_is_aligned_as_without_the_encoder(folder, tmp_path, caplog):
    bitext = bitext_of(*made_up_pairs(60)[:2])
    plain, ignored = (align_bitext(bitext, AlignSettings(encoder=name), 1) for name in (None, folder))
    assert listed(ignored.links) == listed(plain.links) and "it is not used" in caplog.text
    ignored.aligner.save(tmp_path / "model")
    assert TrainedAligner.load(tmp_path / "model").settings.encoder is None


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_tiny_corpus_trains(folder, count):
    result = align_bitext(bitext_of([*SOURCES[:count], ""], [*TARGETS[:count], "a"]), AlignSettings(encoder=folder), 1)
    assert np.isfinite(result.scores).all()
    assert count == 0 or share_found(listed(result.links)[:count], LINKS[:count]) > 0.7


def test_the_projection_undoes_a_rotation():
    random = np.random.default_rng(0)
    rotation = np.linalg.qr(random.normal(size=(8, 8)))[0]
    sources = similarity._unit_length(random.normal(size=(8000, 8))).astype(np.float32).reshape(800, 10, 8)
    vectors = [(source, (source @ rotation).astype(np.float32)) for source in sources]
    projections = similarity._canonical_projections(vectors, links_from_pairs([[(n, n) for n in range(10)]] * 800))
    np.testing.assert_allclose(
        similarity._projected_cosines(vectors[0], projections), sources[0] @ sources[0].T, atol=0.2
    )


def test_errors_say_what_to_do(folder, tmp_path):
    with pytest.raises(InputError, match=r"cannot load the encoder .* give its folder"):
        smtflow.Aligner.train([("a", "b")], encoder=tmp_path)
    with pytest.raises(InputError, match="has 3 layers"):
        smtflow.Aligner.train([("a", "b")], encoder={"model": str(folder), "layer": 4})


def test_without_the_extra_the_error_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match=r"pip install .*\[encoder\]"):
        smtflow.Aligner.train([("a", "b")], encoder=True)


def test_ways_to_name_an_encoder():
    assert [AlignSettings(encoder=name).encoder.model for name in (True, "default", "a/b")] == [
        *[DEFAULT_ENCODER] * 2,
        "a/b",
    ]
    with pytest.raises(InputError, match="only the default aligner"):
        parse_settings(AlignSettings, {"preset": "hmm", "encoder": True})


def test_an_encoder_gives_neighbours_to_the_commands_and_to_python(folder, tmp_path, caplog):
    words, text, listing = SOURCE_WORDS[:50] + TARGET_WORDS[:50], tmp_path / "text", tmp_path / "similar"
    text.write_text(" ".join(words) + "\n", encoding="utf-8")

    def twins_found(*options):
        arguments = ["similarity", text, "-o", listing, "--encoder", folder, *options]
        build_app()(list(map(str, arguments)), standalone_mode=False)
        found = Neighbours.load(listing)
        return np.mean([set(dict(found.of(words[n])[:2])) == {words[n], words[n + 50]} for n in range(50)])

    assert twins_found() == 1
    assert twins_found("--set", "shuffle=true") < 0.2
    with caplog.at_level("INFO", "smtflow"):
        smtflow.Aligner.train(zip(SOURCES, TARGETS, strict=True), similarity={"encoder": folder, "shuffle": True})
    assert f"the target words' neighbours come from the encoder {folder}, shuffled" in caplog.text
