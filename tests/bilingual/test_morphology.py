"""On a synthetic language with prefixes, suffixes, compounds and inflected names."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments import DEMO
from made_up_bitext import bitext_of
from smtflow.align.aligner import align_bitext
from smtflow.align.links import links_from_pairs
from smtflow.align.settings import AlignSettings
from smtflow.bilingual.morphology import FORMAT, learn_morphology, load_morphology
from smtflow.core.errors import InputError
from smtflow.core.storage import load_arrays, save_arrays
from smtflow.text.corpus import read_bitext
from smtflow.text.settings import TextSettings
from smtflow.text.text_model import TextModel

_random = random.Random(0)
STEMS = {"".join(_random.choices("klmnpaeiou", k=6)): "".join(_random.choices("bcdfgh", k=6)) for _ in range(300)}
FIRST, SECOND = list(STEMS)[:2]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    rng, sources, targets, links, usual_forms = random.Random(1), [], [], [], {}
    for _ in range(900):
        name = "".join(rng.choices("rstvwxyz", k=rng.randint(5, 8)))
        inflected = name + rng.choice(["", "ssa", "lle"])
        usual_forms[inflected] = inflected.capitalize()
        stem, head, modifier = rng.sample(list(STEMS), 3)
        word = rng.choice(["", "uku", "aba", "izi"]) + stem + rng.choice(["", "ssa", "lle"])
        sources.append(f"ja {word} {inflected} {modifier}{head}")
        targets.append(f"and {STEMS[stem]} {name} {STEMS[modifier]} {STEMS[head]}")
        links.append([(0, 0), (1, 1), (2, 2), (3, 3), (3, 4)])
    for number in range(300):
        sources.append(f"ja слово{number}")
        targets.append("and")
        links.append([(0, 0)])
    for stem, translation in STEMS.items():
        sources, targets, links = (
            [*sources, f"{stem} {stem}"],
            [*targets, f"{translation} {translation}"],
            [*links, [(0, 0), (1, 1)]],
        )
    path = tmp_path_factory.mktemp("morphology") / "model"
    learn_morphology(bitext_of(sources, targets), links_from_pairs(links), usual_forms).save(path)
    return path


@pytest.fixture(scope="module")
def respelt(stored):
    model = load_morphology(stored)
    return lambda written: model.respell_each(["ja", written.lower()], ["ja", written])[1]


def meanings(words):
    return [[stem for stem in STEMS if stem in word] for word in words]


def test_prefixes_and_suffixes_are_seen_through(respelt):
    unseen = (f"{prefix}{stem}ssalle" for stem in list(STEMS)[:40] for prefix in ("izi", "uku"))
    assert np.mean([meanings(respelt(word)) == meanings([word]) for word in unseen]) > 0.9


def test_a_compound_becomes_its_parts(respelt):
    assert meanings(respelt(FIRST + SECOND)) == [[FIRST], [SECOND]]


def test_a_name_is_copied_without_its_ending(respelt):
    assert respelt("Zywxstrssa") == respelt("Zywxstr") == ["zywxstr"]


def test_only_a_word_in_a_script_of_the_source_is_romanized(stored):
    copied = map(load_morphology(stored).as_copied, ["путин", "erdoğan", "μm", "ω", "5мm"])
    assert list(copied) == ["putin", "erdoğan", "μm", "ω", "5мm"]


def test_names_stay_whole_if_training_had_none():
    bitext = read_bitext(DEMO / "train.src", DEMO / "train.trg")
    model = learn_morphology(bitext, align_bitext(bitext, AlignSettings()).links, {})
    assert len(model.weights) > 1
    known = bitext.source.words_of(0)[0]
    for name in ("Obama", "Washington", "Schmidt", "COVID-19", "Москва"):
        assert model.respell_each([known, name.lower()], [known, name])[1] == [name.lower()]


@pytest.mark.parametrize("word", [FIRST, "1984", "&apos;ssa", "?", "x" * 100])
def test_known_words_numbers_and_escapes_stay(respelt, word):
    assert respelt(word) == [word]


@given(st.text(st.characters(exclude_categories=["Z", "C"]), min_size=1, max_size=45))
def test_any_word_becomes_at_least_one_token(respelt, word):
    assert (words := respelt(word)) and " ".join(words).split() == words


def test_a_line_in_another_language_stays(stored):
    words = ["это", "не", FIRST + "x"]
    assert load_morphology(stored).respell_each(words, words) == [[word] for word in words]


def test_too_little_text_only_copies():
    model = learn_morphology(
        bitext_of(["ja talo", "ja auto"], ["and house", "and car"]), links_from_pairs([[(0, 0), (1, 1)]] * 2), {}
    )
    assert model.respell_each(["ja", "talossa"], ["ja", "talossa"]) == [["ja"], ["talossa"]]


def test_copied_parts_keep_their_case():
    source, target = (TextModel(code, TextSettings()) for code in ("fi", "en"))
    (line,) = source.analyze(["ja McKayn Путин"])
    assert target.restore("and mckay putin", line, [(0, 0), (1, 1), (2, 2)]).endswith(" McKay Putin")


def test_a_damaged_index_is_refused(stored, tmp_path):
    opened = load_arrays(stored, FORMAT)
    save_arrays(
        tmp_path / "model", FORMAT, opened.arrays | {"suffixes": opened.arrays["suffixes"] + 10**6}, opened.metadata
    )
    with pytest.raises(InputError, match="damaged"):
        load_morphology(tmp_path / "model")
