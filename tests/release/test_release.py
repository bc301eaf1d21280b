"""Files that the first release stored must open, and give the results that they gave then. See README.md."""

import logging
import re
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest

from smtflow import Aligner
from smtflow.align.links import read_links
from smtflow.cli.main import build_app
from smtflow.grammar.build import build_grammar
from smtflow.grammar.settings import GrammarSettings
from smtflow.text.corpus import read_bitext

HERE = Path(__file__).parent
COMMANDS = [line for line in (HERE / "commands.sh").read_text().splitlines() if line.startswith("smtflow ")]
NUMBER = re.compile(r"(?<![\w-])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![\w-])")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(HERE / "stored.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    (folder / "out").mkdir()
    return folder


@pytest.fixture
def run(unpacked, monkeypatch, capfd):
    """Runs a line of shell in this process, among the unpacked files. It may end in `> FILE`."""
    monkeypatch.chdir(unpacked)

    def run_line(line):
        command, _, output = line.partition(" > ")
        assert not build_app()(shlex.split(command)[1:], standalone_mode=False)
        if output:
            Path(output).write_text(capfd.readouterr().out, encoding="utf-8")

    return run_line


def assert_as_released(name):
    """A translation's spacing may be corrected, and a number's last digits depend on the processor."""
    found, expected = ((folder / name).read_text(encoding="utf-8") for folder in (Path("out"), HERE / "expected"))
    if name.endswith(".translation"):
        assert found.replace(" ", "").splitlines() == expected.replace(" ", "").splitlines()
    else:
        found_parts, expected_parts = NUMBER.split(found), NUMBER.split(expected)
        assert found_parts[::2] == expected_parts[::2]
        numbers = [float(number) for number in expected_parts[1::2]]
        assert [float(number) for number in found_parts[1::2]] == pytest.approx(numbers, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.rpartition("out/")[2])
def test_a_command_gives_what_it_gave(run, command):
    run(command)
    for name in re.findall(r"out/(\S+)", command):
        assert_as_released(name)


@pytest.mark.parametrize("name", ["joint", "giza"])
def test_python_loads_an_aligner_and_saves_it_again(unpacked, tmp_path, name):
    Aligner.load(unpacked / f"models/{name}.aligner").save(tmp_path / "again")
    sides = ((unpacked / f"text/test.{side}").read_text(encoding="utf-8").splitlines() for side in ("src", "trg"))
    aligned = Aligner.load(tmp_path / "again").align_many(zip(*sides, strict=True))
    lines = [" ".join(f"{source}-{target}" for source, target in links) for links in aligned]
    assert lines == (HERE / f"expected/{name}.links").read_text().splitlines()


def test_a_system_of_a_run_folder_is_exported(run):
    run("smtflow export experiment/run/systems/hiero -o exported")
    run("smtflow translate exported experiment/test.src > out/run-hiero.translation")
    assert_as_released("run-hiero.translation")


def test_shards_of_extracted_rules_give_the_rule_store(run):
    shutil.copytree("models", "rebuilt")
    bitext, links = read_bitext("text/train.src", "text/train.trg"), read_links("text/train.links")
    shards = ["models/rules.shard0", "models/rules.shard1"]
    Path("rebuilt/rules/rules.store").unlink()
    build_grammar(bitext, [links], GrammarSettings(max_phrase_length=3), "rebuilt/rules/rules.store", shards=shards)
    run("smtflow decode -f rebuilt/rules/decoder.ini -i text/test.src -n-best-list out/rules.nbest 1")
    assert_as_released("rules.nbest")


def test_training_resumes_from_a_checkpoint(run, caplog):
    with caplog.at_level(logging.INFO, "smtflow"):
        run(
            "smtflow neural-lm text/train.trg -o models/interrupted.lm --set network.embedding=8 --set network.epochs=3"
        )
    assert "resuming after epoch 1" in caplog.text
    models = "--lm models/words.lm --neural-lm models/interrupted.lm"
    run(f"smtflow perplexity text/test.trg {models} --json > out/words.json")
    assert_as_released("words.json")
