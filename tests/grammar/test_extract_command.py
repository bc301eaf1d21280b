import subprocess

import pytest

from grammar.test_against_moses import hiero_pairs
from rule_listing import listed, table_lines
from smtflow.decode.moses.ini import read_config
from smtflow.grammar.store import load_rules

FILES = {
    "de": "das haus ist klein\nein haus\n\n",
    "en": "the house is small\na &apos;house\n\n",
    "both": "das haus ist klein ||| the house is small\nein haus ||| a &apos;house\n\n",
    "links": "0-0 1-1 2-2 3-3\n0-0 1-1\n\n",
    "other": "0-1\n\n\n",
    "outside": "0-0\n0-2\n\n",
    "bars": "the house is small\na ||| house\n\n",
    "input": "ein haus\n",
    "lm.arpa": "\\data\\\nngram 1=3\n\n\\1-grams:\n-1\t<unk>\n-99\t<s>\n-1\t</s>\n\n\\end\\\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_phrases_from_joined_links_with_filtered_tables(smtflow, folder):
    options = "--join other --only-for input --lm lm.arpa --moses -o out"
    smtflow("extract", "de", "en", "links", *options.split(), cwd=folder)
    assert ("das", "house") in listed(load_rules(folder / "out/rules.store"))
    assert {line[0] for line in table_lines(folder / "out/phrase-table.gz")} == {"ein", "haus", "ein haus"}
    assert "&apos;house haus " in (folder / "out/lex.f2e").read_text()
    for name, models in (("moses.ini", {"phrase-table.gz", "reordering-table.gz"}), ("decoder.ini", {"rules.store"})):
        features = read_config(folder / "out" / name).features
        assert {feature.path.name for feature in features if feature.path} == {*models, "lm.arpa"}


def test_hiero_from_one_file(smtflow, folder):
    options = ["--set", "extra_scores=true", "--lm", "lm.arpa", "-o", "out"]
    smtflow("extract", "both", "links", "--grammar", "hiero", *options, cwd=folder)
    assert ("das [X] klein", "the [1] small") in listed(load_rules(folder / "out/rules.store"))
    config = read_config(folder / "out/decoder.ini")
    assert config.grammar == "hiero"
    assert [feature.size for feature in config.features if feature.path] == [9, 1, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("de bars links --moses", "bars, line 2: a table of Moses cannot hold the word '|||'"),
        ("de en outside", "outside, line 2: the link 0-2 is outside"),
        ("de en links --smoothing goodturing", "did you mean 'good-turing'"),
        ("de en links --lm missing", "missing: no such file"),
    ],
)
def test_wrong_input_stops_before_anything_is_written(smtflow, folder, arguments, message):
    assert message in smtflow("extract", *arguments.split(), "-o", "out", cwd=folder, status=2).stderr
    assert not (folder / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
def test_moses_translates_with_our_tables_as_with_its_own(smtflow, peer_outputs, peer, tmp_path, grammar):
    pairs = hiero_pairs(peer_outputs) if grammar == "hiero" else None
    corpus = peer_outputs / "corpus"
    for ending in ("de", "en", "links"):
        (tmp_path / ending).write_bytes(b"".join((corpus / f"train.{ending}").read_bytes().splitlines(True)[:pairs]))
    options = ["--grammar", grammar, "--smoothing", "none", "--lm", peer_outputs / "lm/5gram.arpa.gz", "--moses"]
    smtflow("extract", "de", "en", "links", *options, "--only-for", corpus / "input.de", "-o", "out", cwd=tmp_path)
    weights = (peer_outputs / grammar / "moses.ini").read_text().partition("[weight]")[2]
    ini = tmp_path / "out/moses.ini"
    ini.write_text(ini.read_text().partition("[weight]")[0] + "[weight]" + weights)
    command = [peer("moses"), "-f", ini, "-input-file", corpus / "input.de"]
    found = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    expected = (peer_outputs / grammar / "output.en").read_bytes().splitlines()
    assert sum(ours.split() == theirs.split() for ours, theirs in zip(found, expected, strict=True)) >= 98
