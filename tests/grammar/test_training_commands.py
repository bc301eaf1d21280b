"""The commands that the workflow chains, from aligned text to an untuned system, run in this process."""

import json
import shlex
from pathlib import Path

import pytest

from rule_listing import listed
from smtflow.cli.main import build_app
from smtflow.core.errors import InputError
from smtflow.decode.moses.ini import read_config
from smtflow.grammar.store import load_rules
from smtflow.lm.ngram import load_lm
from smtflow.text.settings import TextSettings
from smtflow.text.text_model import TextModel

FILES = {
    "de": "das sehr alte haus ist klein\ndas haus\nein haus ja\n\nein buch\n",
    "en": "the very old house is small\nthe house\na &apos;home\n\na book\n",
    "links": "0-0 1-1 2-2 3-3 4-4 5-5\n0-0 1-1\n0-0 1-1\n\n0-0 1-1\n",
    "trees": "(S (D das) (A sehr) (A alte) (N haus) (V ist) (A klein))\n(NP (D das) (N haus))\n"
    "(NP (D ein) (N haus) (X ja))\n\n(NP (D ein) (N buch))\n",
    "limit": "9\n",
}
ASSEMBLE = "assemble --rules out/rules.store --lm lm --source-model de.json --target-model en.json -o system"


def run(command):
    build_app()(shlex.split(command), standalone_mode=False)


@pytest.fixture(autouse=True)
def _in_a_folder_of_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    for language in ("de", "en"):
        TextModel(language, TextSettings()).save(f"{language}.json")
    run("lm en --set order=2 --stored lm")


def test_word_translation_tables_leave_out_long_pairs():
    run("lexical-weights de en links --max-length 3 --f2e f2e --e2f e2f")
    f2e, e2f = (
        {(word, given): float(weight) for word, given, weight in map(str.split, Path(name).read_text().splitlines())}
        for name in ("f2e", "e2f")
    )
    assert (f2e["house", "haus"], e2f["haus", "house"], f2e["NULL", "ja"]) == (0.5, 1, 1)
    assert ("old", "alte") not in f2e


@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
def test_stored_weights_and_shards_give_the_same_store(grammar):
    extract = f"extract de en links --max-length 3 --set grammar={grammar}"
    run(f"{extract} -o whole")
    run("lexical-weights de en links --max-length 3 --stored weights")
    run(f"{extract} --shard 1/2 -o 1")
    run(f"{extract} --shard 2/2 -o 2")
    shards = "--from-shard 1/shard.store --from-shard 2/shard.store"
    run(f"{extract} {shards} --lexical-weights weights --statistics n.json -o out")
    assert Path("out/rules.store").read_bytes() == Path("whole/rules.store").read_bytes()
    store = load_rules("out/rules.store")
    assert json.loads(Path("n.json").read_text()) == {"rules": len(store)}
    assert ("alte", "old") not in listed(store)


def test_weights_of_other_text_are_refused():
    run("lexical-weights de en links --max-length 3 --stored weights")
    with pytest.raises(InputError, match="weights: was counted from other text or links"):
        run("extract de en links --lexical-weights weights -o out")


def test_a_phrase_system_is_assembled_from_what_its_store_says():
    run("extract de en links --set extra_scores=true -o out")
    run("class-lm en --set classes=3 --set order=3 -o classes")
    assert load_lm("classes").members
    run(f"{ASSEMBLE} --lm classes --respell-from de --distortion-limit-from limit --set stack_size=7")
    config = read_config("system/decoder.ini")
    assert [feature.size for feature in config.features if feature.path] == [9, 6, 1, 1]
    assert (config.grammar, config.search.distortion_limit, config.search.stack_size) == ("phrase", 9, 7)
    assert "path=../out/rules.store" in Path("system/decoder.ini").read_text()
    assert TextModel.load("system/source.json").word_counts["haus"] == 3


def test_a_system_within_one_language_does_not_respell():
    run("extract de en links -o out")
    run(f"{ASSEMBLE.replace('en.json', 'de.json')} --respell-from de")
    assert not TextModel.load("system/source.json").word_counts


def test_a_hiero_system_gets_a_glue_grammar():
    run("extract de en links --grammar hiero -o out")
    run(f"{ASSEMBLE} --distortion-limit-from limit --set distortion_limit=2")
    config = read_config("system/decoder.ini")
    assert (config.grammar, config.search.distortion_limit) == ("hiero", 2)
    assert [feature.path.name for feature in config.features if feature.path] == ["rules.store", "glue-grammar", "lm"]
    assert Path("system/glue-grammar").is_file()


def test_a_tree_system_with_its_rule_markov_model():
    extract = "extract-trees trees en links --max-length 3 --set tree_rules=minimal --set markov.order=2"
    run(f"{extract} -o counted")
    run("lexical-weights de en links --max-length 3 --stored weights")
    run(f"{extract} --lexical-weights weights --statistics n.json -o out")
    assert Path("out/rules.store").read_bytes() == Path("counted/rules.store").read_bytes()
    # Five rules for words, two for NP, one for the node that binarization adds and one for the root.
    assert json.loads(Path("n.json").read_text()) == {"rules": 9, "markov_parameters": 9 + 10}
    run(f"{ASSEMBLE} --rule-markov out/rule-markov.store")
    config = read_config("system/decoder.ini")
    assert config.grammar == "tree"
    assert [feature.size for feature in config.features if feature.path] == [5, 1, 1]
