"""`assemble` with the models that are learnt from aligned text."""

import pytest

from smtflow import InputError, Translator
from smtflow.align.default.dictionary import read_entries
from smtflow.cli.align import _source_first
from smtflow.core.registry import load_plugins
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import read_config
from smtflow.grammar.store import load_rules
from toy_systems import run_command


@pytest.fixture
def assemble(toy_system, toy_folder, tmp_path):
    toy_system("phrase")
    models = "--rules", toy_folder / "phrase-rules/rules.store", "--lm", toy_folder / "lm.bin"
    texts = "--source-model", toy_folder / "en.json", "--target-model", toy_folder / "fr.json"
    return lambda *options: run_command("assemble", *models, *texts, *options, "-o", tmp_path / "system")


def kinds_in(ini):
    return {feature.kind for feature in read_config(ini).features}


@pytest.mark.parametrize(("target", "deletes"), [("x " * 8, True), ("x " * 9, False)])
def test_words_may_go_untranslated_only_into_a_terser_language(assemble, tmp_path, caplog, target, deletes):
    (tmp_path / "source").write_text("x " * 10)
    (tmp_path / "target").write_text(target)
    assemble("--lengths-from", tmp_path / "source", "--lengths-from", tmp_path / "target", "--deletion-below", 0.85)
    assert ("UntranslatedWords" in kinds_in(tmp_path / "system/decoder.ini")) == deletes
    assert Translator.load(tmp_path / "system").languages == ("en", "fr")
    run_command("export", tmp_path / "system", "--moses", "-o", tmp_path / "moses")
    assert "UntranslatedWords" not in kinds_in(tmp_path / "moses/moses.ini")
    assert ("deletion_below: 0" in caplog.text) == deletes


@pytest.mark.parametrize("option", ["--morphology", "--word-order", "--joint-model"])
def test_a_model_of_another_kind_is_refused_at_once(assemble, toy_folder, option):
    with pytest.raises(InputError, match=r"lm\.bin.*n-gram model"):
        assemble(option, toy_folder / "lm.bin")


@pytest.fixture(scope="module")
def ngram_models(toy_folder):
    aligned = toy_folder / "tokens.en", toy_folder / "tokens.fr", toy_folder / "train.links"
    run_command("osm", *aligned, "-o", toy_folder / "osm.bin")
    run_command("class-lm", toy_folder / "tokens.fr", "--set", "classes=4", "-o", toy_folder / "classes.bin")
    return toy_folder


@pytest.mark.parametrize(
    ("right", "wrong", "problem"),
    [
        ("lm.bin", "osm.bin", "is an operation sequence model, not a language model"),
        ("osm.bin", "lm.bin", "is a model of words, and one of operations is needed"),
        ("lm.bin", "classes.bin", "is a model of word classes, and the system has none of words"),
    ],
)
def test_an_ngram_model_in_the_wrong_role_is_refused(assemble, ngram_models, tmp_path, right, wrong, problem):
    given = {name: ngram_models / (wrong if name == right else name) for name in ("lm.bin", "osm.bin")}
    options = "--rules", ngram_models / "phrase-rules/rules.store", "--lm", given["lm.bin"], "--osm", given["osm.bin"]
    texts = "--source-model", ngram_models / "en.json", "--target-model", ngram_models / "fr.json"
    with pytest.raises(InputError, match=f"{wrong}: {problem}"):
        run_command("assemble", *options, *texts, "-o", tmp_path / "refused")
    assemble("--osm", ngram_models / "osm.bin", "--class-lm", ngram_models / "classes.bin")
    ini = tmp_path / "system/decoder.ini"
    ini.write_text(ini.read_text().replace(right, wrong))
    with pytest.raises(InputError, match=f"{wrong}: {problem}"):
        Translator.load(tmp_path / "system")


def test_exchanged_text_models_are_refused(assemble, toy_folder, tmp_path):
    with pytest.raises(InputError, match=r"fr\.json: is a text model of the rules' target language"):
        assemble("--source-model", toy_folder / "fr.json", "--target-model", toy_folder / "en.json")
    assemble()
    source, target = (tmp_path / "system" / name for name in ("source.json", "target.json"))
    was_source = source.read_bytes()
    source.write_bytes(target.read_bytes())
    target.write_bytes(was_source)
    with pytest.raises(InputError, match=r"source\.json: .*exchange"):
        Translator.load(tmp_path / "system")


@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
def test_a_dictionary_translates_words_that_would_be_guessed_or_copied(toy_system, toy_folder, tmp_path, grammar):
    assert Translator.load(toy_system(grammar)).translate("The horses sees a goat.") == "Le cheval voit un goat."
    (tmp_path / "words").write_bytes("goat\tChèvre\nhorses\tchevaux\nsea lion\totarie\n".encode("cp1252"))
    texts = "--source-model", toy_folder / "en.json", "--target-model", toy_folder / "fr.json"
    run_command(
        "dictionary-rules", tmp_path / "words", *texts, "--grammar", grammar, "--encoding", "cp1252", "-o", tmp_path
    )
    models = "--rules", toy_folder / f"{grammar}-rules/rules.store", "--lm", toy_folder / "lm.bin"
    more = "--dictionary", tmp_path / "rules.store", "--respell-from", toy_folder / "tokens.en"
    run_command("assemble", *models, *more, *texts[:3], tmp_path / "target.json", "-o", tmp_path / "system")
    run_command("export", tmp_path / "system", "-o", tmp_path / "exported")
    translator = Translator.load(tmp_path / "exported")
    assert translator.translate("The horses sees a goat.") == "Le chevaux voit un Chèvre."
    assert translator.translate("A sea lion sees the wolf.") == "Un otarie voit le loup."
    assert translator.translate("A goat sees the wolf.", glossary={"goat": "bique"}) == "Un bique voit le loup."
    run_command("export", tmp_path / "system", "--moses", "-o", tmp_path / "moses")
    decoder = load_decoder(tmp_path / "moses/moses.ini")
    assert decoder.search(decoder.prepare(["a goat"])).texts() == ["un chèvre"]


def test_an_empty_dev_set_is_refused(assemble, toy_folder, tmp_path):
    assemble("--lengths-from", toy_folder / "tokens.en", "--lengths-from", toy_folder / "tokens.fr")
    (empty := tmp_path / "empty").touch()
    with pytest.raises(InputError, match="dev set has no line"):
        run_command("tune", empty, "--ref", empty, "--system", tmp_path / "system", "-o", tmp_path / "tuned")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_bigram_model_of_operations_is_learnt_past_a_blank_pair(tmp_path):
    for name, text in (("source", "a b\n\n"), ("target", "x y\n\n"), ("links", "0-0 1-1\n\n")):
        (tmp_path / name).write_text(text)
    files = (tmp_path / name for name in ("source", "target", "links"))
    run_command("osm", *files, "--set", "order=2", "-o", tmp_path / "osm")
    run_command("convert-lm", tmp_path / "osm", "-o", tmp_path / "arpa")
    assert "_TRANS_x_TO_a _TRANS_y_TO_b" in (tmp_path / "arpa").read_text()


@pytest.mark.parametrize(
    ("name", "text"), [("words.tsv", "French\tEnglish\nchèvre\tgoat\n"), ("words.csv", "fr,en\nchèvre,goat\n")]
)
def test_a_dictionary_of_the_other_direction_is_read_by_its_headings(assemble, toy_folder, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    texts = "--source-model", toy_folder / "en.json", "--target-model", toy_folder / "fr.json"
    run_command("dictionary-rules", tmp_path / name, *texts, "-o", tmp_path)
    rules = load_rules(tmp_path / "rules.store")
    assert (rules.source_words.words, rules.target_words.words) == (["goat"], ["chèvre"])
    with _source_first(tmp_path / name, ("en", "fr")) as for_the_aligner:
        assert list(read_entries(for_the_aligner)) == [("goat", "chèvre")]


def test_a_reranker_gets_each_sentence_of_a_line_as_it_was_written(assemble, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import pathlib, smtflow\n"
        "@smtflow.plugin.reranker('spy')\n"
        "def spy(source, translations):\n"
        "    with pathlib.Path(__file__).with_name('seen').open('a') as seen:\n"
        "        print(source, all('http://b.org' in text for text in translations), file=seen)\n"
        "    return [0] * len(translations)\n"
    )
    assemble("--reranker", "spy")
    load_plugins([tmp_path / "mine.py"])
    try:
        Translator.load(tmp_path / "system").translate("The wolf sees a horse. A horse sees http://b.org, the wolf.")
    finally:
        load_plugins([])
    seen = (tmp_path / "seen").read_text().splitlines()
    assert seen == ["The wolf sees a horse. False", "A horse sees http://b.org, the wolf. True"]


@pytest.mark.parametrize(
    ("text", "warning"), [("le loup", ""), ("Le Loup", "has capitals"), ("le le le le loup ￭s", "split into subwords")]
)
def test_an_own_language_model_is_checked_against_the_text(assemble, toy_folder, tmp_path, caplog, text, warning):
    (tmp_path / "text").write_text(f"{text}\n")
    caplog.clear()
    run_command("import-lm", toy_folder / "lm.bin", "--text", tmp_path / "text", "-o", tmp_path / "lm")
    assert warning in caplog.text if warning else "WARNING" not in caplog.text
