import json
import subprocess
import sys
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest

import smtflow
from smtflow import InputError, Translator
from smtflow.decode.decoder import SentenceError
from smtflow.system.pipeline import Pipeline
from toy_systems import parse_of

SOURCE, TARGET = "The red cat sees a dog.", "Le chat rouge voit un chien."


def aligned_words(result):
    return [(result.source[slice(*link.source)], result.text[slice(*link.target)]) for link in result.alignment]


@pytest.mark.parametrize("grammar", ["phrase", "hiero", "tree"])
def test_each_grammar_translates_and_aligns(toy_system, grammar):
    translator = Translator.load(toy_system(grammar))
    text = parse_of(SOURCE) if grammar == "tree" else SOURCE
    result = translator.translate_detailed(text)
    assert translator.translate(text) == result.text == TARGET
    assert {("red", "rouge"), ("cat", "chat"), ("The", "Le")} <= set(aligned_words(result))
    assert translator.translate("") == ""
    assert translator.languages == ("en", "fr")


def test_spans_point_into_the_source_as_it_was_written(translator):
    name = unicodedata.normalize("NFD", "Zoé")
    result = translator.translate_detailed(
        f"  The <b>red</b> cat\tsees {name} 🐺.\r\n\nA dog hears https://a.org/é?x=1."
    )
    assert result.text == "Le chat <b>rouge</b> voit Zoé 🐺.\r\n\nUn chien entend https://a.org/é?x=1."
    assert {(name, "Zoé"), ("red", "rouge"), ("dog", "chien"), ("https://a.org/é?x=1",) * 2} <= {*aligned_words(result)}
    assert [word.text for word in result.unknown_words] == [name, "🐺"]
    assert [result.source[slice(*word.span)] for word in result.unknown_words] == [name, "🐺"]
    assert json.loads(json.dumps(result.to_dict())) == result.to_dict()


def test_a_respelt_word_is_reported_as_unknown(translator):
    result = translator.translate_detailed("The horses follows a dog.")
    assert result.text == "Le cheval suit un chien."
    assert result.unknown_words == (("horses", (4, 10)),)


@pytest.mark.parametrize("text", [SOURCE, f"{SOURCE}\n{SOURCE}"])
def test_an_nbest_list_is_distinct_and_in_order(translator, text):
    listed = translator.nbest(text, 5)
    assert listed[0].text == translator.translate(text)
    assert len({entry.text for entry in listed}) == 5
    assert [entry.score for entry in listed] == sorted((entry.score for entry in listed), reverse=True)
    assert translator.nbest(text, 1) == listed[:1]


def test_confidence_falls_with_unknown_words_and_unseen_word_order(translator):
    texts = [SOURCE, "The red cat sees a zebra.", "Quux sees the the zebra xylophone.", ""]
    known, one_unknown, garbled, empty = (result.confidence for result in translator.translate_many_detailed(texts))
    assert empty == 1 > known > one_unknown > garbled > 0


def test_threads_get_what_one_thread_gets(translator, toy_folder):
    texts = [f"{line} word{number}" for number, line in enumerate((toy_folder / "dev.en").read_text().splitlines() * 4)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(translator.translate_detailed, texts)) == translator.translate_many_detailed(iter(texts))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("The **red** cat sees [X17X].", "Le chat **rouge** voit [X17X]."),
        ("- The :name sees [a red dog](a.md).", "- Le :name voit [un chien rouge](a.md)."),
        ("{n, plural, one {a red cat} other {# dog}}", "{n, plural, one {un chat rouge} other {# chien}}"),
        ("The <b>cat\nsees</b> a dog.", "Le <b>chat\nvoit</b> un chien."),
        ("%#@files@", "%#@files@"),
    ],
)
def test_what_is_not_prose_survives(translator, source, expected):
    result = translator.translate_detailed(source)
    assert (result.source, result.text) == (source, expected)


def test_each_sentence_of_a_line_is_decoded_alone(toy_system, monkeypatch):
    pipeline, seen = Pipeline.load(toy_system("phrase")), []
    prepare = pipeline.search.decoder.prepare
    monkeypatch.setattr(
        pipeline.search.decoder, "prepare", lambda lines, *rest: seen.extend(lines) or prepare(lines, *rest)
    )
    pipeline.translate_texts(["<b>A cat sees Mr. Fox.</b> A dog? See For...Next"])
    assert seen == ["a cat sees mr. fox .", "a dog ?", "see for ... next"]


def test_broken_codes_give_pieces_and_then_the_source(translator, caplog):
    assert translator.translate("A red cat sees %s or %d.", glossary={"%s or %d": "%d ou %s"}).startswith(
        "Un chat rouge voit %s "
    )
    result = translator.translate_detailed("A cat sees %s.", glossary={"cat": "chat %d"})
    assert (result.text, result.confidence) == ("A cat sees %s.", 0)
    assert "line 1 is left untranslated" in caplog.text


def test_a_long_line_is_cut_at_its_sentence_ends_and_keeps_tags_and_terms(toy_system):
    translator = Translator(Pipeline.load(toy_system("phrase"), max_words=10))
    line = f"<p>{SOURCE} {SOURCE}</p> " + "Wolf " * 9 + "black horse" + " wolf" * 9
    translation = translator.translate(line, glossary={"black horse": "Bucéphale"})
    assert translation.lower() == f"<p>{TARGET} {TARGET}</p> {'loup ' * 9}Bucéphale{' loup' * 9}".lower()


def test_a_sentence_that_the_decoder_refuses_is_copied(toy_system, monkeypatch, caplog):
    pipeline = Pipeline.load(toy_system("phrase"))
    decoder, prepare = pipeline.search.decoder, pipeline.search.decoder.prepare

    def refusing(sentences, *arguments):
        if "a wolf" in sentences:
            raise SentenceError("too many rules match", sentences.index("a wolf"))
        return prepare(sentences, *arguments)

    monkeypatch.setattr(decoder, "prepare", refusing)
    assert pipeline.translate_texts([SOURCE, "A wolf", SOURCE]) == [TARGET, "A wolf", TARGET]
    assert "line 2 is left untranslated: too many rules match" in caplog.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda translator: translator.translate(None), "text 1 is None, not a string"),
        (lambda translator: translator.translate_many(["a", float("nan")]), "text 2 is nan"),
        (lambda translator: translator.translate_many("The cat"), "put it in a list"),
        (lambda translator: translator.translate("a\udce9"), "lone surrogate"),
        (lambda translator: translator.nbest("a", 0), "n cannot be 0"),
        (lambda translator: translator.translate("a", glossary={"a": 1}), "must be strings"),
        (lambda translator: Translator.load("nowhere"), "nowhere: not a finished system"),
    ],
)
def test_wrong_arguments_are_input_errors(translator, call, message):
    with pytest.raises(InputError, match=message):
        call(translator)


def test_every_public_name_exists_and_is_imported_late():
    assert all(getattr(smtflow, name) for name in smtflow.__all__)
    assert set(smtflow.__all__) <= set(dir(smtflow))
    assert not hasattr(smtflow, "Translater")
    modules = subprocess.check_output([sys.executable, "-c", "import smtflow, sys; print(*sys.modules)"], text=True)
    assert "numpy" not in modules.split()


def test_a_word_with_a_tag_inside_is_translated_whole(toy_system):
    result = Translator.load(toy_system("phrase")).translate_detailed("A <b>c</b>at sees a d<wbr>og.")
    assert result.text == "Un <b>chat</b> voit un chien<wbr>."
    links = {result.text[slice(*link.target)]: result.source[slice(*link.source)] for link in result.alignment}
    assert (links["chat"], links["chien"]) == ("c</b>at", "d<wbr>og")
