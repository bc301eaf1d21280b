"""The text model: learning how a language is written, and restoring translations with it."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.cli.text import prepare
from smtflow.core.errors import InputError
from smtflow.text.settings import TextSettings
from smtflow.text.text_model import TextModel
from smtflow.text.tokens.protection import ADDRESS, PLACEHOLDER
from smtflow.text.tokens.tags import Tag

ENGLISH = [
    'The price rose 5% in the Middle East, and "Bush" said so: it is 10:30.',
    "We met in the middle of a bush, east of the bush in Paris.",
    'She didn\'t go to the east or to the middle. "Why?" he asked.',
]
FRENCH = ["Le prix de l’eau monte de 5\u00a0% à Paris\u00a0: «\u00a0c’est trop\u00a0», dit le maire."]
GERMAN = ["Er sagte: „Die Preise steigen“, und die Leute gingen.", "E-Mail-Adressen kosten 5 € im Jahr."]


def learnt(language, lines, **settings):
    model, lines = TextModel(language, TextSettings(**settings)), lines * 3
    tokenized = model.tokenize(lines)
    return model.trained([tokenized], tokenized, lines)


def copied(model, line):
    (source,) = model.analyze([line])
    return model.restore(" ".join(model.decoder_words(source)[0]), source)


def translated(source_model, line, target_model, translation, links=None):
    return target_model.restore(translation, source_model.analyze([line])[0], links)


def test_a_stored_model_keeps_the_rules_that_it_was_trained_with(tmp_path):
    learnt("ha", ["Sun zo."]).save(tmp_path / "model")
    assert TextModel.load(tmp_path / "model").tokenize(["jami'a :name"]) == [f"jami'a {PLACEHOLDER}"]
    record = json.loads((tmp_path / "model").read_text())
    del record["rules_version"]
    (tmp_path / "model").write_text(json.dumps(record))
    assert TextModel.load(tmp_path / "model").tokenize(["jami'a :name"]) == ["jami ' a : name"]


def test_a_learnt_exception_takes_away_no_space_that_the_source_has(english):
    german = learnt("de", ["Die Zelle A$1 und B$2 und C$3 hier."])
    assert translated(english, "Cell A$1", german, "zelle a $ 1") == "Zelle A$1"
    assert translated(english, "It is $12.", german, "die und $ 12 .") == "Die und $12."


@pytest.fixture(scope="module")
def english():
    return learnt("en", ENGLISH)


@pytest.mark.parametrize(
    ("language", "lines", "translation", "expected"),
    [
        ("en", ENGLISH, "the middle east is east of the middle .", "The Middle East is east of the middle."),
        ("en", ENGLISH, "&quot; why ? &quot; he asked . « paris »", '"Why?" he asked. "Paris"'),
        ("fr", FRENCH, "l&apos; eau : « 7 % »", "L’eau\u00a0: «\u00a07\u00a0%\u00a0»"),
        ("de", GERMAN, "er sagte : „ die e-mail-adressen &quot; .", "Er sagte: „Die E-Mail-Adressen“."),
        ("en", ["a dog runs.", "the cat sits."], "the dog sits .", "the dog sits."),
        ("tr", ["Ben IŞIK için İzmir'e gittim."], "için ışık izmir &apos; e", "İçin IŞIK İzmir'e"),
        ("nl", ["Het ijs smelt."], "ijs smelt", "IJs smelt"),
    ],
)
def test_output_is_written_as_the_training_text_is(language, lines, translation, expected, tmp_path):
    learnt(language, lines).save(tmp_path / "model")
    assert translated(learnt("ru", ["Да."]), "Да", TextModel.load(tmp_path / "model"), translation) == expected


def test_models_see_one_apostrophe_and_turkish_letters(english):
    assert english.tokenize(["don’t", "'Tis"]) == ["don 't", "' Tis"]
    assert TextModel("tur_Latn", TextSettings()).case_and_escape("İstanbul IŞIK") == "istanbul ışık"


def test_truecasing_changes_only_the_starts_of_sentences():
    model = learnt("en", ENGLISH, case="truecase")
    assert model.case_and_escape('" The Bush . Paris . Middle East') == "&quot; the Bush . Paris . Middle East"


def test_the_writers_choices_carry_over_but_conventions_do_not(english):
    french, german = learnt("fr", FRENCH), learnt("de", GERMAN)
    assert translated(french, "Ulm\u00a0: 5\u00a0%", english, "ulm : 5 %") == "Ulm: 5%"
    assert translated(french, "Le Bush a 3*4", english, "a bush is 3 * 4") == "A Bush is 3*4"
    assert translated(english, "the PRICE", german, "die preise", [(0, 0), (1, 1)]) == "die PREISE"


@pytest.mark.parametrize(
    ("translation", "links", "expected"),
    [
        ("A to P of P", [(1, 4), (3, 2), (5, 0)], "www.a.org to {b} of %s"),
        ("the P P P A A", None, "The %s {b} www.a.org"),
        ("to the bush", [(0, 2), (2, 0), (4, 1)], "To {b} the www.a.org bush %s"),
        ("", None, "%s {b} www.a.org"),
    ],
)
def test_protected_spans_come_out_once_each(english, translation, links, expected):
    translation = translation.replace("A", ADDRESS).replace("P", PLACEHOLDER)
    assert translated(english, "Move %s to {b} at www.a.org", english, translation, links) == expected


@given(st.lists(st.sampled_from([ADDRESS, PLACEHOLDER, "a", ",", "&quot;"])), st.data())
def test_protected_spans_survive_any_decoder(words, data):
    model = TextModel("en", TextSettings(protect="Acme Corp"))
    (source,) = model.analyze(["Acme Corp moved %(n)s to /srv/cafe\u0301, %(n)s."])
    pairs = st.tuples(st.integers(0, len(source.tokens) - 1), st.integers(0, max(len(words) - 1, 0)))
    output = model.restore(" ".join(words), source, data.draw(st.lists(pairs)) if words else [])
    assert [output.count(span) for span in ("Acme Corp", "%(n)s", "/srv/cafe\u0301", "⟦")] == [1, 2, 1, 0]


@pytest.mark.parametrize("case", ["lower", "truecase", "keep"])
@pytest.mark.parametrize("language", ["en", "fr", "tr"])
def test_a_copy_of_any_line_is_the_line(language, case):
    model = learnt(language, ENGLISH + FRENCH, case=case)
    pieces = ["the", "Bush", "EAST", "İı", "ß", "5", "猫", "%s", "a.org/x", "&amp;", "[x]", *"  \u00a0.,:'’\"«»()-|$"]

    @given(st.lists(st.sampled_from(pieces), max_size=12).map("".join))
    def holds(line):
        assert copied(model, line) == line.strip()

    holds()


@given(st.text())
def test_every_token_has_its_place_in_the_line(line):
    (source,) = TextModel("en", TextSettings(), "icu").analyze([line])
    ends = [0, *(end for _, end in source.spans)]
    assert len(source.spans) == len(source.tokens) == len(source.words)
    assert all(previous <= start < end for previous, (start, end) in zip(ends, source.spans, strict=False))


@pytest.mark.parametrize("tokenize", [True, False])
@pytest.mark.parametrize("case", ["lower", "truecase", "keep"])
def test_special_words_come_out_as_they_went_in(tokenize, case):
    raw = "zebra | ||| [x] <b> &amp; <s> </s> <unk> NULL a < b"
    assert copied(learnt("en", ["A dog"], tokenize=tokenize, case=case), raw) == raw


def test_tags_are_taken_out(english):
    (line,) = english.analyze(['Go <a href="http://a.org">home</a>, Bo.'])
    assert line.tokens == [line.written(index) for index in range(5)] == ["Go", "home", ",", "Bo", "."]
    assert line.gaps() == ["", " ", "", " ", ""]


@pytest.mark.parametrize("tokenize", [True, False])
def test_a_caller_may_name_the_tags(tokenize):
    tags = [Tag(3, 15, "ph", "empty")]
    (line,) = TextModel("en", TextSettings(tokenize=tokenize)).analyze(["Go <ph>{b}</ph>on"], [tags])
    assert (line.tokens, line.spans, line.tags) == (["Go", "on"], [(0, 2), (15, 17)], tags)


def test_a_placeholder_at_the_start_is_no_lower_case_word(english):
    assert translated(english, "%s left", english, f"the {PLACEHOLDER}") == "The %s"


def test_a_lone_quotation_mark_opens_or_closes_as_in_the_source(english):
    assert translated(english, 'Ja, "so', english, "yes , &quot; so").lower() == 'yes, "so'
    assert translated(english, 'Ja", so', english, "yes , &quot; so").lower() == 'yes," so'


def test_a_model_of_version_1_tokenizes_as_it_was_trained(tmp_path):
    record = {"kind": "text model", "version": 1, "language": "eng", "unsegmented": False, "capitalises": True}
    record |= {"settings": {"tokenize": True, "case": "lower", "normalize": True}}
    record |= {"usual_forms": ["Paris"], "word_counts": {}}
    (tmp_path / "old").write_text(json.dumps(record))
    model = TextModel.load(tmp_path / "old")
    assert model.tokenize(["It's <b>don’t</b> %s U.S."]) == ["It ' s <b> don ’ t </b> % s U.S."]
    assert translated(model, "Ulm", model, "in paris , ulm") == "In Paris, Ulm"
    model.save(tmp_path / "new")
    assert json.loads((tmp_path / "new").read_text()) == record


def test_a_damaged_model_is_refused(tmp_path):
    (tmp_path / "model").write_text('{"kind": "text model", "version": 2, "language": "en"}')
    with pytest.raises(InputError, match="damaged"):
        TextModel.load(tmp_path / "model")


def test_prepare_gives_the_same_with_shards_or_a_stored_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = tmp_path / "text"
    text.write_text("\n".join(["It's <b>a</b> www.a.org.", "", "a,b %s stays", *ENGLISH]), encoding="utf-8")
    common = {"assignments": ["case=truecase"], "tokenized_lines": ["3-3"]}
    prepare(text, "en", "whole", save_model="whole.json", **common)
    for shard in "1234":
        prepare(text, "en", f"part{shard}", shard=f"{shard}/4", **common)
    parts = [f"part{shard}" for shard in "1234"]
    prepare(text, "en", "joined", save_model="joined.json", tokens=parts, **common)
    prepare(text, output="again", model="whole.json", tokenized_lines=["3-3"])
    written = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert written["whole"].startswith(f"it &apos;s a {ADDRESS} .\n\na,b {PLACEHOLDER} stays\nthe price")
    assert written["whole"] == written["joined"] == written["again"]
    assert written["whole.json"] == written["joined.json"]
    with pytest.raises(InputError, match="every --shard"):
        prepare(text, "en", "short", tokens=parts[1:])
    with pytest.raises(InputError, match="not a range of lines"):
        prepare(text, "en", "wrong", tokenized_lines=["3-1"])


@pytest.mark.parametrize(
    ("line", "setting", "segmenter", "prepared"),
    [
        ("我们明天去北京。", "auto", "icu", "我们 明天 去 北京 。"),
        ("我们明天去北京。", "characters", "characters", "我 们 明 天 去 北 京 。"),
        ("我们 明天 去 北京 。", "auto", None, "我们 明天 去 北京 。"),
    ],
)
def test_the_segmenter_is_recorded(line, setting, segmenter, prepared, tmp_path):
    (tmp_path / "text").write_text(f"{line}\n" * 3, encoding="utf-8")
    prepare(tmp_path / "text", "zho", tmp_path / "out", tmp_path / "model", assignments=[f"segmenter={setting}"])
    model = TextModel.load(tmp_path / "model")
    assert model.segmenter == segmenter
    assert (tmp_path / "out").read_text(encoding="utf-8") == f"{prepared}\n" * 3
    assert model.restore(prepared, model.analyze([""])[0]) == line
