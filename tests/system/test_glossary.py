import pytest

from smtflow import InputError, Translator
from toy_systems import parse_of, run_command

TBX = """<?xml version="1.0" encoding="UTF-8"?>
<martif type="TBX" xml:lang="en"><text><body><termEntry>
  <langSet xml:lang="de"><tig><term>Kater</term></tig></langSet>
  <langSet xml:lang="fr-FR"><tig><term>matou</term></tig></langSet>
  <langSet xml:lang="en-US"><tig><term>cat</term></tig></langSet>
</termEntry></body></text></martif>
"""


@pytest.mark.parametrize("grammar", ["phrase", "hiero", "tree"])
def test_each_grammar_uses_the_terms(toy_system, grammar):
    translator = Translator.load(toy_system(grammar), glossary={"red cat": "Chat-Roi d'Ys", "zebra": "zèbre"})
    text = "The RED Cat sees a zebra."
    assert translator.translate(parse_of(text) if grammar == "tree" else text) == "Le Chat-Roi d'Ys voit un zèbre."


@pytest.mark.parametrize(
    ("source", "glossary", "expected"),
    [
        ("A red cat sees a cat.", {"cat": "matou", "red cat": "lynx"}, "Un lynx voit un matou."),
        ("A cat sees a wolf.", {"a cat": "Félix", "cat sees a": "X"}, "Un X loup."),
        ("The cat sees a dog.", {"dog": ["zzz", "loup", "yyy"]}, "Le chat voit un loup."),  # the model's choice
        ("The cat sees a dog.", {"do": "x", "sees a do": "y"}, "Le chat voit un chien."),
        ("Dog sees a dog.", {"dog": "iDog"}, "iDog voit un iDog."),
        ("Dog sees a Dog.", {"dog": "toutou"}, "Toutou voit un toutou."),
        ("The US sees a us.", {"US": "USA", "us": "nous"}, "Le USA voit un nous."),
        ("The cat sees a dog.", {"cat": ".NET", "dog": "R&D [x|y]"}, "Le .NET voit un R&D [x|y]."),
        ("The cat sees %s dog.", {"%s dog": "chien de %s"}, "Le chat voit chien de %s."),
        ("The cat sees a big_dog.", {"big_dog": "dogue"}, "Le chat voit un dogue."),
        ("The cat sees a <b>red</b> dog.", {"red dog": "dingo"}, "Le chat voit un <b>dingo</b>."),
        ("The cat sees a O’NEİL.", {"o'neil": "O’Neill"}, "Le chat voit un O’Neill."),
    ],
)
def test_terms_are_found_and_spelt_as_given(translator, source, glossary, expected):
    assert translator.translate(source, glossary=glossary) == expected


def test_every_alternative_has_the_term_and_it_is_not_unknown(translator):
    result = translator.translate_detailed("The red zebra sees a dog.", glossary={"zebra": "Zèbre"}, alternatives=5)
    assert ["Zèbre" in other.text for other in result.alternatives] == [True] * 5
    assert result.unknown_words == ()


def test_the_terms_of_a_call_win_and_do_not_last(toy_system):
    translator = Translator.load(toy_system("phrase"), glossary={"cat": "matou", "dog": "toutou"})
    assert translator.translate("A cat sees a dog.", glossary={"cat": "lynx"}) == "Un lynx voit un toutou."
    assert translator.translate("A cat sees a dog.") == "Un matou voit un toutou."


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("terms.tsv", "cat\tmatou\n", []),
        ("terms.csv", "id;French;English\n1;matou;cat\n2;;dog\n", []),
        ("terms.csv", "term,note,preferred\ncat,a small animal,matou\n", ["--columns", "term,preferred"]),
        ("terms.tbx", TBX, []),
    ],
)
def test_the_command_reads_tables_and_tbx(toy_system, tmp_path, name, content, options):
    (tmp_path / name).write_text(content)
    (tmp_path / "text").write_text("A cat sees a dog.\n")
    arguments = tmp_path / "text", "--glossary", tmp_path / name, "-o", tmp_path / "out", *options
    run_command("translate", toy_system("phrase"), *arguments)
    assert (tmp_path / "out").read_text() == "Un matou voit un chien.\n"


@pytest.mark.parametrize(("grammar", "repeats"), [("phrase", 15), ("hiero", 15), ("hiero", 8)])
def test_terms_and_forms_of_any_length_are_used(toy_system, grammar, repeats):
    translator = Translator.load(toy_system(grammar))
    term, form = " ".join(["red wolf"] * repeats), "Un, deux (trois) quatre-cinq six: sept huit NEUF dix"
    assert translator.translate(f"The cat sees {term}.", glossary={term: form}) == f"Le chat voit {form}."


@pytest.mark.parametrize(("forbidden", "expected"), [("matou", "chat"), ("chat", "cat")])
def test_a_forbidden_term_is_never_used(toy_system, tmp_path, forbidden, expected):
    note = '<termNote type="administrativeStatus">forbidden</termNote>'
    (tmp_path / "terms.tbx").write_text(TBX.replace("<term>matou</term>", f"<term>{forbidden}</term>{note}"))
    translator = Translator.load(toy_system("phrase"), glossary=tmp_path / "terms.tbx")
    assert translator.translate("A cat sees a dog.") == f"Un {expected} voit un chien."


def test_a_glossary_without_terms_is_refused(toy_system, tmp_path):
    (tmp_path / "empty.tsv").write_text("\n")
    with pytest.raises(InputError, match=r"empty\.tsv"):
        Translator.load(toy_system("phrase"), glossary=tmp_path / "empty.tsv")
