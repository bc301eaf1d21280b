"""Training, saving and applying aligners."""

import json

import numpy as np
import pytest

import smtflow
from made_up_bitext import bitext_of, listed, made_up_pairs
from smtflow.align.aligner import FORMAT, TrainedAligner, align_bitext
from smtflow.align.default import blocks
from smtflow.align.io.gold import read_gold
from smtflow.align.settings import AlignSettings
from smtflow.align.streaming import align_blocks
from smtflow.align.ttable import cooccurrence as table_module
from smtflow.core.errors import InputError
from smtflow.core.settings import parse_settings
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.metrics.alignment import score_links, word_translations
from smtflow.text.corpus import read_bitext
from smtflow.text.formats.plain import Pairs

PRESETS = ["default", "ibm1", "hmm", "hmm-l0"]
SOURCES, TARGETS, GOLD = made_up_pairs(300)


@pytest.fixture(scope="module", params=PRESETS)
def aligned(request):
    return align_bitext(bitext_of(SOURCES, TARGETS), AlignSettings(preset=request.param), 1)


def test_the_true_links_are_found(aligned):
    assert score_links(GOLD, aligned.links)["aer"] < 5
    assert all(len({source for source, _ in pairs}) == len(pairs) for pairs in listed(aligned.forward))
    assert all(len({target for _, target in pairs}) == len(pairs) for pairs in listed(aligned.reverse))


def test_diagnostics_hold_the_jumps(aligned):
    diagnostics = json.loads(json.dumps(aligned.diagnostics, allow_nan=False))
    assert diagnostics["pairs"] == diagnostics["trained_pairs"] == 300
    if aligned.aligner.settings.preset != "ibm1":
        reverse = diagnostics["reverse"]
        assert reverse["jump_widths"][np.argmax(reverse["jumps"])] == 1
        assert np.argmax(reverse["first_position"]) == 1


def test_a_saved_aligner_gives_the_same_result_in_any_shards(aligned, tmp_path):
    aligned.aligner.save(tmp_path / "model")
    loaded = TrainedAligner.load(tmp_path / "model")
    blocks = [Pairs(SOURCES[:70], TARGETS[:70], 1), Pairs(SOURCES[70:], TARGETS[70:], 71)]
    shards = [range(1), range(1, 100), range(100, 400)]
    parts = [part.alignment for lines in shards for part in align_blocks(loaded, blocks, 1, lines)]
    assert [pairs for part in parts for pairs in listed(part.links)] == listed(aligned.links)
    np.testing.assert_array_equal(np.concatenate([part.scores for part in parts]), aligned.scores)


def test_true_pairs_score_above_shuffled_ones(aligned):
    sources, targets, _ = made_up_pairs(50, seed=1)
    true, shuffled = (
        aligned.aligner.align_bitext(bitext_of(sources, side)).scores for side in (targets, targets[::-1])
    )
    assert (true.min(axis=0) > shuffled.max(axis=0)).all()


def test_any_pair_gets_an_entry_and_finite_scores(aligned, caplog):
    sources = ["", "never seen", "x " * 1001, SOURCES[0], "one", "x " * 250]
    result = aligned.aligner.align_bitext(bitext_of(sources, ["a", "nor these", "a", TARGETS[0], "y " * 250, ""]))
    assert [listed(result.links)[line] for line in (0, 2, 3, 5)] == [[], [], aligned.links.pairs_of(0), []]
    assert np.isfinite(result.scores).all()
    assert f"1 pair(s), the first on line 3, have over {aligned.aligner.settings.max_length} words" in caplog.text


@pytest.mark.parametrize("preset", ["default", "hmm-l0"])
def test_threads_and_the_memory_budget_change_nothing(preset, monkeypatch):
    monkeypatch.setattr(table_module, "_CHUNK_CELLS", 2000)
    monkeypatch.setattr(table_module, "_BLOCK_CELLS", 9000)
    monkeypatch.setattr(blocks, "_FEWEST_CELLS", 5000)
    bitext, settings = bitext_of(SOURCES, TARGETS), AlignSettings(preset=preset)
    roomy, tight = align_bitext(bitext, settings, 1), align_bitext(bitext, settings, 3, memory_mb=0)
    assert listed(roomy.links) == listed(tight.links)
    np.testing.assert_array_equal(roomy.scores, tight.scores)


@pytest.mark.parametrize("preset", ["default", "hmm-l0"])
@pytest.mark.parametrize("lines", [[], [""], ["a"], ["a a a", "a", "", "a a"]])
def test_a_tiny_corpus_trains(preset, lines, tmp_path):
    result = align_bitext(bitext_of(lines, lines), AlignSettings(preset=preset), 1)
    result.aligner.save(tmp_path / "model")
    new = TrainedAligner.load(tmp_path / "model").align_bitext(bitext_of(["a b"], ["c"]))
    assert result.links.sentence_count == len(lines)
    assert np.isfinite(result.scores).all() and np.isfinite(new.scores).all()


def test_the_prior_gives_fewer_word_translations():
    sources, targets, _ = made_up_pairs(12)
    bitext = bitext_of(sources, targets)
    plain, sparse = (
        align_bitext(bitext, AlignSettings(preset=preset), 1).aligner.linker.translations("reverse")
        for preset in ("hmm", "hmm-l0")
    )
    assert (sparse.values > 0.01).sum() < (plain.values > 0.01).sum()


def test_a_saved_aligner_with_any_wrong_array_is_refused(aligned, tmp_path):
    aligned.aligner.save(tmp_path / "model")
    stored = load_arrays(tmp_path / "model", FORMAT)
    for name, array in stored.arrays.items():
        wrong = [array[:-1], np.full_like(array, 1 << 30)] if array.dtype == np.int32 else [array[:-1]]
        for replacement in wrong:
            save_arrays(tmp_path / "wrong", FORMAT, stored.arrays | {name: replacement}, stored.metadata)
            with pytest.raises(InputError, match="damaged"):
                TrainedAligner.load(tmp_path / "wrong")


def test_settings_override_parts_of_a_preset():
    settings = AlignSettings(
        preset="giza", hmm={"smoothing": 0.5}, schedule="ibm1:0, hmm-l0:2", reverse_l0={"alpha": 3}
    )
    assert (settings.hmm.null_probability, settings.hmm.smoothing) == (
        AlignSettings(preset="giza").hmm.null_probability,
        0.5,
    )
    assert [settings.prior(*settings.stages, direction).alpha for direction in settings.directions] == [10, 3]
    assert AlignSettings.model_validate(settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"preset": "hmm-lo"}, "did you mean 'hmm-l0'"),
        ({"preset": "hmm", "schedule": "hnm:5"}, "did you mean 'hmm'"),
        ({"schedule": "hmm"}, "write it like hmm:5"),
        ({"schedule": "hmm:2 ibm4:1"}, "trains only ibm1 and then hmm.*another preset"),
        ({"schedule": "hmm-l0:2"}, "trains only ibm1 and then hmm.*another preset"),
        ({"preset": "hmm", "symmetrize": "posterior"}, "needs the joint method"),
    ],
)
def test_wrong_settings(values, message):
    with pytest.raises(InputError, match=message):
        parse_settings(AlignSettings, values)


@pytest.mark.parametrize("preset", ["default", "hmm"])
def test_the_python_interface(preset, tmp_path):
    smtflow.Aligner.train(zip(SOURCES, TARGETS, strict=True), preset=preset).save(tmp_path / "model")
    aligner = smtflow.Aligner.load(tmp_path / "model")
    new = [*zip(*made_up_pairs(20, seed=1)[:2], strict=True), ("", "a"), (f"{SOURCES[0]} new new", f"new {TARGETS[0]}")]
    assert list(aligner.align_many(new)) == [aligner.align(*pair) for pair in new]
    assert aligner.align(SOURCES[1].split(), TARGETS[1].split()) == aligner.align(SOURCES[1], TARGETS[1]) != []
    assert min(aligner.score(SOURCES[1], TARGETS[1])) > max(aligner.score(SOURCES[1], TARGETS[2]))
    with pytest.raises(smtflow.InputError, match="settled in training"):
        smtflow.Aligner.load(tmp_path / "model", preset="ibm1")
    with pytest.raises(smtflow.InputError, match="use zip"):
        smtflow.Aligner.train([SOURCES, TARGETS])


def test_a_lower_threshold_gives_more_links():
    bitext = bitext_of(*made_up_pairs(15)[:2])
    aligner = align_bitext(bitext, AlignSettings(), 1).aligner
    few, many = (aligner.with_overrides({"threshold": value}).align_bitext(bitext).links for value in (0.9, 0.1))
    assert word_translations(few, bitext) < word_translations(many, bitext)


@pytest.mark.slow
def test_the_default_on_real_text(shared):
    folder = shared / "data" / "czech"
    bitext = read_bitext(folder / "train.cs.gz", folder / "train.en.gz")
    scores = score_links(read_gold(folder / "gold.txt", bitext), align_bitext(bitext, AlignSettings()).links)
    assert scores["aer"] < 11 and scores["recall"] > 86
