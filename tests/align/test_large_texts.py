"""Long sentences, and texts that are worked through a part at a time."""

from collections import Counter

import pytest

from made_up_bitext import bitext_of, listed, made_up_pairs
from smtflow.align import links as links_module
from smtflow.align import symmetrize as symmetrize_module
from smtflow.align.aligner import align_bitext
from smtflow.align.default import blocks, training
from smtflow.align.links import concatenate_links, first_link_outside, linked_word_pairs, links_from_pairs, write_links
from smtflow.align.settings import AlignSettings
from smtflow.align.symmetrize import symmetrize, symmetrize_files
from smtflow.core.errors import InputError
from smtflow.metrics.alignment import score_links

SOURCES, TARGETS, GOLD = made_up_pairs(300)


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(links_module, "_LINKS_A_PART", 50)
    monkeypatch.setattr(symmetrize_module, "_SENTENCES_A_READ", 100)


def test_a_pair_of_many_hundred_words_is_aligned():
    source, target = " ".join(SOURCES[:80]), " ".join(TARGETS[:80])
    assert 400 < len(source.split()) <= 1000
    links = align_bitext(bitext_of([*SOURCES, source], [*TARGETS, target]), AlignSettings(), 1).links
    expected, source_start, target_start = set(), 0, 0
    for number in range(80):
        expected |= {(source_start + i, target_start + j) for i, j in GOLD.sure.pairs_of(number)}
        source_start, target_start = (
            source_start + len(SOURCES[number].split()),
            target_start + len(TARGETS[number].split()),
        )
    found = set(links.pairs_of(300))
    assert len(found & expected) > 0.8 * max(len(found), len(expected))


def test_jumps_are_learnt_from_a_sample_of_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "_FEWEST_CELLS", 500)
    bitext = bitext_of(SOURCES, TARGETS)
    whole = align_bitext(bitext, AlignSettings(), 1)
    monkeypatch.setattr(training, "_JUMP_CELLS", int((bitext.source.lengths * bitext.target.lengths).sum()) // 3)
    sampled = align_bitext(bitext, AlignSettings(), 1)
    jumps = [result.diagnostics["forward"]["jumps"] for result in (whole, sampled)]
    assert jumps[0] != jumps[1] and jumps[1] == pytest.approx(jumps[0], abs=0.05)
    assert score_links(GOLD, sampled.links)["aer"] < 5


def test_linked_word_pairs_are_counted_across_parts():
    bitext = bitext_of(SOURCES, TARGETS)
    plain = Counter(
        (source.split()[i], target.split()[j])
        for source, target, pairs in zip(SOURCES, TARGETS, listed(GOLD.sure), strict=True)
        for i, j in pairs
    )
    source_words, target_words = (side.vocabulary.words for side in bitext)
    counted = zip(*linked_word_pairs(bitext, GOLD.sure), strict=True)
    assert {(source_words[source], target_words[target]): count for source, target, count in counted} == plain


def test_a_link_outside_its_pair_is_found_in_a_late_part():
    pairs = listed(GOLD.sure)
    pairs[271] = [(0, 99)]
    sentence, message = first_link_outside(links_from_pairs(pairs), bitext_of(SOURCES, TARGETS))
    assert sentence == 271 and "0-99" in message


@pytest.mark.parametrize("count", [0, 200, 299])
def test_files_are_symmetrized_as_whole_texts_are(tmp_path, count):
    forward, reverse = GOLD.sure.between(0, count), GOLD.sure.between(1, count + 1)
    write_links(tmp_path / "forward", forward)
    write_links(tmp_path / "reverse", reverse)
    parts = symmetrize_files(tmp_path / "forward", tmp_path / "reverse", "grow-diag-final-and", 1)
    assert listed(concatenate_links(parts)) == listed(symmetrize(forward, reverse, "grow-diag-final-and"))


def test_files_of_unequal_length_are_refused_with_their_whole_lengths(tmp_path):
    write_links(tmp_path / "forward", GOLD.sure.between(0, 100))
    write_links(tmp_path / "reverse", GOLD.sure)
    with pytest.raises(InputError, match=r"100.*300|300.*100"):
        list(symmetrize_files(tmp_path / "forward", tmp_path / "reverse", "union", 1))
