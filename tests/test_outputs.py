"""No command or launcher writes over a file that it reads, and all outputs are checked before any is written."""

import importlib
import os
import re
import shlex
import tarfile
from pathlib import Path
from typing import get_type_hints

import pytest
import typer.main

from smtflow.cli.launchers.compat import LAUNCHERS
from smtflow.cli.main import build_app
from smtflow.cli.outputs import Writes, guarding
from smtflow.core.errors import InputError
from smtflow.core.files import write_text

PROGRAM = typer.main.get_command(build_app())
ALSO_READ = "both read and written"
LAUNCHED = {
    "GIZA++": ["-s a -t b -c out.A3.final -o out", "-s out.t3.final -t b -c a -o ./out"],
    "mkcls": ["-pa -Vlink", "-pout.cats -Vout"],
    "fast_align": ["-i a -p link", "-i out.smtflow -p out"],
    "eflomal-align": ["-i a -F link", "-s b -t a -r link --overwrite", "-i b -p a -R a"],
    "moses": ["-f a -o link", "-f b -i a -n-best-list a 2", "-f b -i a -output-unknowns link"],
    "atools": [],  # these two only print
    "snt2cooc.out": [],
}


def run(line):
    return PROGRAM.main(shlex.split(line) if isinstance(line, str) else line, standalone_mode=False)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(line, message=ALSO_READ, program=run):
    before = contents()
    with pytest.raises(InputError, match=message):
        program(line)
    assert contents() == before


@pytest.fixture(autouse=True)
def _among_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a", "b"):
        Path(name).write_text("#mine\n")  # will also do as a moses.ini
    Path("link").symlink_to("a")


def mark_of(command, parameter):
    notes = getattr(get_type_hints(command.callback, include_extras=True)[parameter.name], "__metadata__", ())
    return next((note for note in notes if isinstance(note, Writes)), Writes() if parameter.name == "output" else None)


def arguments_with(command, values):
    """A command line with these values, and with `1` or an output of its own for whatever else is required."""
    arguments = []
    for parameter in command.params:
        is_option = parameter.param_type_name == "option"
        if parameter.name in values or parameter.required or not is_option:
            value = values.get(parameter.name, parameter.name if mark_of(command, parameter) else "1")
            arguments += [parameter.opts[0]] * is_option + [value] * max(parameter.nargs, 1)
    return arguments


@pytest.mark.parametrize("name", PROGRAM.commands)
def test_no_output_of_any_command_may_be_one_of_its_inputs(name):
    command = PROGRAM.commands[name]
    hints = get_type_hints(command.callback)
    marks = {each: mark_of(command, each) for each in command.params if "Path" in str(hints[each.name])}
    inputs = [parameter.name for parameter, mark in marks.items() if mark is None and not parameter.callback]
    for parameter, mark in marks.items():
        if re.match("(Also )?(write|save|copy)", parameter.help or "", re.IGNORECASE) or "output" in parameter.name:
            assert mark, f"annotate {parameter.name} with Writes()"
        if mark and mark.in_folder != ():
            read = mark.files(Path("folder"))[0] if mark.in_folder else Path("a")
            read.parent.mkdir(exist_ok=True)
            read.touch()
            written = "./folder" if mark.in_folder else "link"
            for other in inputs:
                assert_refused([name, *arguments_with(command, {parameter.name: written, other: str(read)})])


@pytest.mark.parametrize("name", LAUNCHERS)
def test_no_output_of_any_launcher_may_be_one_of_its_inputs(name):
    for ending in ("A3.final", "t3.final", "cats", "smtflow"):
        Path(f"out.{ending}").write_text("mine\n")
    for line in LAUNCHED[name]:
        assert_refused(line.split(), program=importlib.import_module(LAUNCHERS[name]).main)


def test_an_output_that_was_not_declared_cannot_be_written():
    with guarding([], ["new"]):
        assert_refused("new", program=lambda path: write_text(path, "lost"))
    write_text("new", "outside a command, anything can")


def test_an_input_is_known_under_any_name(monkeypatch):
    os.link("a", "hard")
    Path("here").symlink_to(".")
    for name in ("./a", "missing/../a", "here/a", "hard", Path("a").absolute()):
        assert_refused(f"tokenize -l en a -o {name}")
    with Path("a").open() as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        assert_refused("tokenize -l en -o a")


def test_all_outputs_are_checked_first():
    Path("folder").mkdir()
    assert_refused("align a a -o b --html folder", "this is a folder")
    assert_refused("align a a -o b --scores ./b", "two outputs")
    assert_refused("align a a -o new --scores new/scores", "two outputs")
    assert_refused("align a a -o b --scores a/scores", "a: this is a file")
    run("corpus --pair a b --source-output /dev/null --target-output /dev/null")


def test_files_that_no_argument_names_are_safe_too():
    with tarfile.open(Path(__file__).parent / "release/0.2/stored.tar.xz") as archive:
        archive.extractall(members=[file for file in archive if "systems/default" in file.name[:15]], filter="data")
    files = list(Path("systems/default").iterdir())
    assert len(files) > 8
    for file in files:
        assert_refused(f"translate systems/default a -o {file}")
    assert_refused("decode -f systems/default/decoder.ini -i a -o systems/default/rules.store")
    assert_refused("tune a --ref b --system systems/default -o systems/../systems/default")
    assert_refused("tune a --ref b -f systems/default/decoder.ini -o systems/default/decoder.ini")
    assert_refused("extract a a b -o systems/default", "holds a finished system")
    assert_refused("align a a --encoder systems -o systems/default/source.json", "is a file of systems")
    assert_refused("""corpus '{"source": "b", "target": "a"}' --source-output link --target-output new""")
    for _ in range(2):
        run("translate systems/default a -o systems/default/mine.txt")


def test_a_runs_folder_may_take_another_report():
    with tarfile.open(Path(__file__).parent / "release/0.2/stored.tar.xz") as archive:
        archive.extract("experiment/run/results.json", filter="data")
    assert_refused("report experiment/run --format csv -o experiment/run/results.json")
    for name in ("plan.json", "corpus.en"):
        Path("experiment/run", name).write_text("mine\n")
        assert_refused(f"report experiment/run --format csv -o experiment/run/{name}", "no report")
    for _ in range(2):
        run("report experiment/run --format csv -o experiment/run/table.csv")


def test_a_replaced_output_keeps_its_mode():
    Path("b").chmod(0o640)
    run("tokenize -l en a -o b")
    assert (Path("b").stat().st_mode & 0o777, Path("b").read_text()) == (0o640, "# mine\n")


def test_holding_out_warns_of_the_files_that_it_replaces(caplog):
    Path("pairs").write_text("".join(f"word{number}\n" for number in range(20)))
    Path("dev.source").write_text("mine\n")
    assert_refused("corpus --pair dev.source pairs --source-output s --target-output t --hold-out dev=2")
    run("corpus --pair pairs pairs --source-output s --target-output t --hold-out dev=2")
    assert "--hold-out replaces dev.source" in caplog.text
