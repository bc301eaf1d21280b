"""The parts of the default aligner, against their formulas."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_up_bitext import bitext_of, listed, made_up_pairs
from smtflow.align.aligner import align_bitext
from smtflow.align.default import blocks, emissions, fertility, training
from smtflow.align.default.blocks import PreviousLinks, block_ranges, read_block
from smtflow.align.default.link_counts import LinkCounter, counts_by_unit, link_counts, links_by_word
from smtflow.align.default.side import LEVELS, LanguageSide, letters_of, signatures, skeleton
from smtflow.align.models.interface import AlignmentBatch
from smtflow.align.settings import AlignSettings
from smtflow.align.ttable.translation_table import Triples
from smtflow.metrics.alignment import score_links
from smtflow.text.corpus import Sentences


@pytest.mark.parametrize("words", [("Commission", "komise"), ("Москва", "Moskwa"), ("photo", "φώτο"), ("12", "१२")])
def test_words_that_sound_alike_share_their_start(words):
    first, second = map(skeleton, words)
    assert first.startswith(second)
    bits = np.unpackbits(signatures([*words, "bread"]).view(np.uint8), axis=1)
    assert (bits[0] & bits[1]).sum() >= 3 > (bits[0] & bits[2]).sum()


def test_stems_ignore_case_and_accents_and_are_short_in_ideographs():
    assert letters_of("Žádost") == letters_of("ZADOST") == "zadost"
    assert letters_of("日本語")[:3] == letters_of("日曜")[:3] != letters_of("本日")[:3]


def test_emissions_equal_the_back_off_formula_without_the_pairs_own_links():
    many = " ".join(f"w{number}" for number in range(18))
    bitext = bitext_of(["houses house houses", "hound housed", "cat hound"], [f"x y x {many}", "y z", "zz x"])
    block, random = read_block(bitext, *block_ranges(bitext)), np.random.default_rng(0)
    ((_, chunk),) = block.chunks
    remembered = random.integers(0, 12_000, len(chunk.slots)).astype(np.uint16)
    links = (remembered / emissions.LINK_SCALE) ** 2
    sides = [LanguageSide.untrained(corpus, AlignSettings()) for corpus in bitext]
    counter = LinkCounter(*(len(side.units) for side in sides))
    counter.add(link_counts(block, remembered))
    for side, linked in zip(sides, links_by_word(counter.total(), len(sides[1].units)), strict=True):
        side.update(linked, np.ones((len(linked) + 1, 4), np.float32))
    words = [side.own_words() for side in sides]
    slot_counts = emissions.look_up_slots(block.word_pairs, *words, counts_by_unit(counter.total(), None, *sides, 1))
    slot_counts[:, emissions.BONUS] = 2
    positions = np.full((emissions.POSITION_BINS,) * 2, 3, np.float32)
    model = emissions.EmissionModel(sides[0].own_words(), sides[1].own_words(), slot_counts, positions)
    batches = emissions.make_batches(chunk, model, remembered)

    tokens = [[range(*side.offsets[pair : pair + 2]) for pair in range(3)] for side in chunk[:2]]
    cells = np.array([cell for pair in zip(*tokens, strict=True) for cell in itertools.product(*pair)])
    units = [side.units[sentences.ids] for side, sentences in zip(sides, chunk[:2], strict=True)]
    for generated, batch in enumerate(batches):
        f_units, e_units, (fs, es) = units[generated], units[1 - generated], cells.T[:: 1 - 2 * generated]
        expected = []
        for pair in range(3):
            for f, e in itertools.product(tokens[generated][pair], tokens[1 - generated][pair]):
                alike = (f_units[fs] == f_units[f]) & (e_units[es] == e_units[e])
                own, ratio = links[alike[:, 0] & np.isin(fs, tokens[generated][pair])].sum(), 1.0
                for level in reversed(range(LEVELS)):
                    inverse_frequency, strength = (
                        1 / np.mean(f_units[:, level] == f_units[f, level]),
                        emissions._CONCENTRATIONS[level],
                    )
                    total = links[(e_units[es, level] == e_units[e, level]) & (es != e)].sum()
                    ratio = ((links[alike[:, level]].sum() - own) * inverse_frequency + strength * ratio) / (
                        total + strength
                    )
                expected.append(2 * 3 * ratio)
        rows = np.repeat(np.diff(batch.given.offsets) + 1, np.diff(batch.generated.offsets))
        np.testing.assert_allclose(np.delete(batch.emissions, np.cumsum(rows) - rows), expected, rtol=1e-4)


@given(st.lists(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 5), st.integers(1, 9)), min_size=1)))
def test_link_counts_are_summed_by_word_pair(parts):
    counter, expected = LinkCounter(5, 6), Counter()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("smtflow.align.default.link_counts._FEWEST_TO_SUM", 3)
        for part in parts:
            rows, columns, values = np.array(part, np.int32).T.copy()
            counter.add(Triples(rows, columns, values.astype(np.float32)))
            for row, column, value in part:
                expected[row, column] += value
    assert list(zip(*counter.total().triples(), strict=True)) == [(*pair, expected[pair]) for pair in sorted(expected)]


@pytest.mark.parametrize("memory_mb", [0, 1])
def test_previous_links_come_back_once_from_memory_or_from_the_named_folder(memory_mb, tmp_path):
    links, previous = np.zeros(200_000, np.uint16), PreviousLinks(memory_mb, tmp_path / "spilled")
    links[[0, 1, 65_537, 199_999]] = 7, 65_535, 1, 9
    previous.put(3, links)
    previous.put(4, links[::-1].copy())
    assert (tmp_path / "spilled").exists() == (memory_mb == 0)
    assert np.array_equal(previous.take(4, len(links)), links[::-1])
    assert np.array_equal(previous.take(3, len(links)), links)
    assert previous.take(3, len(links)) is None
    previous.close()


def test_a_large_corpus_starts_from_a_sample_and_gives_the_same_links_on_any_threads_and_budget(monkeypatch):
    sources, targets, gold = made_up_pairs(300)
    bitext = bitext_of(sources, targets)
    without_sample = score_links(gold, align_bitext(bitext, AlignSettings(), 1).links)["aer"]
    monkeypatch.setattr(blocks, "_FEWEST_CELLS", 100)
    monkeypatch.setattr(training, "_START_CELLS", 3000)
    assert block_ranges(bitext)[-1].end_cell > 3 * training._START_CELLS
    roomy, tight = align_bitext(bitext, AlignSettings(), 1), align_bitext(bitext, AlignSettings(), 3, memory_mb=0)
    assert np.array_equal(roomy.scores, tight.scores)
    assert listed(roomy.links) == listed(tight.links)
    assert score_links(gold, roomy.links)["aer"] < without_sample + 1


def test_the_fertility_factor_equals_enumeration():
    random = np.random.default_rng(0)
    posteriors, weights = random.dirichlet(np.ones(3), 4).astype(np.float32), random.random((2, 4), np.float32)
    sides = (Sentences(np.arange(length, dtype=np.int32), np.array([0, length])) for length in (4, 2))
    batch = AlignmentBatch(*sides, np.array([0, 12]), np.ones(12, np.float32))
    fertility.apply_fertility(
        batch, posteriors.ravel(), fertility.fertility_statistics(batch, posteriors.ravel()), weights
    )
    for row, word in itertools.product(range(4), range(2)):
        others, statistics = np.delete(posteriors[:, word + 1], row), Counter()
        for linked in itertools.product([0, 1], repeat=3):
            statistics[min(sum(linked), 2)] += np.where(linked, others, 1 - others).prod()
        with_link, without = (sum(p * weights[word, k + more] for k, p in statistics.items()) for more in (1, 0))
        assert batch.emissions[3 * row + word + 1] == pytest.approx(with_link / without, rel=0.01)
    assert (batch.emissions[::3] == 1).all()


def test_an_unseen_inflection_is_linked_by_its_stem():
    sources, targets, _ = made_up_pairs(150)
    aligner = align_bitext(bitext_of(sources, targets), AlignSettings(), 1).aligner
    sources, targets, gold = made_up_pairs(30, seed=1)
    # In reverse order, so that positions can't help.
    unseen = [" ".join(word[:6] + "ями" for word in reversed(line.split())) for line in sources]
    found = listed(aligner.align_bitext(bitext_of(unseen, targets)).links)
    expected = [{(len(pairs) - 1 - i, j) for i, j in pairs} for pairs in listed(gold.sure)]
    right = sum(len(pairs & set(links)) for pairs, links in zip(expected, found, strict=True))
    assert right > 0.9 * sum(map(len, found))
    assert right > 0.3 * sum(map(len, expected))


def test_three_pairs_are_linked_in_order():
    bitext = bitext_of(["das haus", "das buch", "ein buch"], ["the house", "the book", "a book"])
    assert listed(align_bitext(bitext, AlignSettings(), 1).links) == [[(0, 0), (1, 1)]] * 3


def test_few_pairs_are_enough_where_the_plain_hmm_fails():
    sources, targets, gold = made_up_pairs(40)
    default, hmm = (
        score_links(gold, align_bitext(bitext_of(sources, targets), AlignSettings(preset=preset), 1).links)["aer"]
        for preset in ("default", "hmm")
    )
    assert default < min(5, hmm / 2)
