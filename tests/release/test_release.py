"""Files that a release stored must open, and give the results that they gave then. See README.md."""

import functools
import importlib.util
import json
import logging
import re
import runpy
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest
import typer.main

from experiments import plan_of, scores_of
from smtflow import Aligner
from smtflow.align.links import read_links
from smtflow.cli.main import build_app
from smtflow.grammar.build import build_grammar
from smtflow.grammar.settings import GrammarSettings
from smtflow.text.corpus import read_bitext

FIRST = Path(__file__).parent
SECOND = FIRST / "0.2"
NUMBER = re.compile(r"(?<![\w-])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![\w-])")
COMMANDS = [
    pytest.param(release, line, id=f"{release.name}-{line.rpartition('out/')[2]}")
    for release in (FIRST, SECOND)
    for line in (release / "commands.sh").read_text().splitlines()
    if line.startswith("smtflow ")
]
of_second = pytest.mark.parametrize("release", [SECOND], ids=[SECOND.name])


@pytest.fixture(scope="module")
def unpack(tmp_path_factory):
    @functools.cache
    def folder_of(release):
        folder = tmp_path_factory.mktemp("release")
        with tarfile.open(release / "stored.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        (folder / "out").mkdir()
        return folder

    return folder_of


@pytest.fixture
def release():
    return FIRST


@pytest.fixture(autouse=True)
def unpacked(unpack, release, monkeypatch):
    """The release's files, which are the working folder."""
    monkeypatch.chdir(unpack(release))
    return Path.cwd()


@pytest.fixture
def run(capfd):
    """Runs a line of shell in this process. It may have `&&`, and end in `> FILE`."""

    def run_line(line):
        commands, _, output = line.partition(" > ")
        for command in commands.split(" && "):
            assert not build_app()(shlex.split(command)[1:], standalone_mode=False)
        if output:
            Path(output).write_text(capfd.readouterr().out, encoding="utf-8")

    return run_line


def assert_as_released(name, release=FIRST):
    """A translation's spacing may be corrected, and a number's last digits depend on the processor."""
    found, expected = ((folder / name).read_text(encoding="utf-8") for folder in (Path("out"), release / "expected"))
    if name.endswith(".translation"):
        assert found.replace(" ", "").splitlines() == expected.replace(" ", "").splitlines()
    else:
        found_parts, expected_parts = NUMBER.split(found), NUMBER.split(expected)
        assert found_parts[::2] == expected_parts[::2]
        numbers = [float(number) for number in expected_parts[1::2]]
        assert [float(number) for number in found_parts[1::2]] == pytest.approx(numbers, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(("release", "command"), COMMANDS)
def test_a_command_gives_what_it_gave(run, release, command):
    run(command)
    for name in re.findall(r"out/(\S+)", command):
        assert_as_released(name, release)


@pytest.mark.parametrize("name", ["joint", "giza"])
def test_python_loads_an_aligner_and_saves_it_again(unpacked, tmp_path, name):
    Aligner.load(unpacked / f"models/{name}.aligner").save(tmp_path / "again")
    sides = ((unpacked / f"text/test.{side}").read_text(encoding="utf-8").splitlines() for side in ("src", "trg"))
    aligned = Aligner.load(tmp_path / "again").align_many(zip(*sides, strict=True))
    lines = [" ".join(f"{source}-{target}" for source, target in links) for links in aligned]
    assert lines == (FIRST / f"expected/{name}.links").read_text().splitlines()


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


@of_second
def test_a_run_folders_plan_and_statistics_give_its_scores(run, unpacked, monkeypatch):
    monkeypatch.chdir("experiment/run")
    Path("moved.json").write_text(Path("plan.json").read_text().replace('"/data/', f'"{unpacked}/'))
    run("smtflow significance moved.json -o ../../out/results.json")
    found, released = scores_of(unpacked / "out"), scores_of(unpacked / "experiment/run")
    for name, system in released.items():
        assert found[name]["alignment"]["aer"] == system["alignment"]["aer"]
        for metric, figures in system["tests"]["synthetic"].items():
            again = found[name]["tests"]["synthetic"][metric]
            assert (again["score"], again.get("p")) == pytest.approx((figures["score"], figures.get("p")))


@of_second
def test_a_run_folders_results_make_a_report(run):
    run("smtflow report experiment/run/results.json -o out/report.html")
    systems = json.loads(Path("experiment/run/results.json").read_bytes())["systems"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert all(f"{system['tests']['synthetic']['chrf']['score']:.2f}" in page for system in systems.values())


@of_second
def test_a_program_that_uses_the_whole_api_works():
    runpy.run_path(str(SECOND / "program.py"), run_name="__main__")


@of_second
def test_each_command_keeps_its_flags():
    commands = typer.main.get_command(build_app()).commands
    for name, *flags in map(str.split, (SECOND / "flags.txt").read_text().splitlines()):
        assert set(flags) <= {
            flag for option in commands[name].params for flag in (*option.opts, *option.secondary_opts)
        }


@of_second
@pytest.mark.parametrize(
    ("name", "package", "rules"),
    [
        ("systems", None, {"l0_grid", "external_align", "neural_lm", "joint_model", "extract_trees", "tune"}),
        ("corpora", None, {"split_corpus", "word_similarity", "tagging", "tune"}),
        ("encoder", "transformers", {"align", "decode"}),
        ("parser", "ufal", {"train_parser", "parse"}),
    ],
)
def test_a_configuration_is_planned(name, package, rules):
    if package and not importlib.util.find_spec(package):
        pytest.skip(f"needs {package}")
    shutil.copytree(SECOND / "configurations", "experiment", dirs_exist_ok=True)
    assert rules <= {step.rule for step in plan_of(Path(f"experiment/{name}.yaml")).steps.values()}
