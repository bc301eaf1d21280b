"""Other people's aligners, translations and rules in a run."""

import json
import os
import re
import shlex
import sys

import pytest

from experiments import finished_steps, rules_run_since, scores_of, snakemake, write_experiment
from smtflow.core.errors import InputError, SmtflowError
from smtflow.experiment.external_aligner import fill_in, run_aligner

DIAGONAL = """import sys
for source, target in zip(open(sys.argv[1]), open(sys.argv[2])):
    print(*(f"{i}-{i}" for i in range(min(len(source.split()), len(target.split())))))
"""


def test_a_failed_command_is_named_and_the_run_resumes_after_the_fix(tmp_path, smtflow):
    folder = tmp_path / "two words"
    command = f"{shlex.quote(sys.executable)} mine.py {{source}} '{{target}}' | tee {{forward}} > {{reverse}}"
    systems = {
        "command": {"align": {"command": command, "depends": ["mine.py"]}, "translate": False},
        "file": {"align": {"links": "my.links"}, "translate": False},
        "outside": {"translations": {"news": "test.src"}},
        "twin": {"translations": {"news": "test.src"}},
        "spaced": {"align": {"command": command + " ", "depends": ["mine.py"]}, "translate": False},
        "perfect": {"translations": {"news": "output.txt"}},
    }
    path, run = write_experiment(folder, systems=systems), folder / "run"
    (folder / "mine.py").write_text("raise SystemExit('my own message')")
    gold = (folder / "true.links").read_text()
    (folder / "my.links").write_text(gold + "\n" * 260)
    (folder / "output.txt").write_text((folder / "test.trg").read_text())
    messages = smtflow("run", path, "-o", run, status=1).stderr
    assert "my own message" in messages
    assert re.search("external_align (command|spaced) failed", messages.splitlines()[-1])

    (folder / "mine.py").write_text(DIAGONAL)
    smtflow("run", path, "-o", run)
    scores = scores_of(run)
    assert (run / "systems/command/links.txt").read_text().startswith("0-0 1-1 2-2")
    assert scores["file"]["alignment"]["aer"] == 0 < scores["command"]["alignment"]["aer"]
    assert scores["perfect"]["tests"]["news"]["bleu"]["score"] == pytest.approx(100)
    assert scores["perfect"]["tests"]["news"]["bleu"]["p_value"] < 0.05
    warnings = json.loads((run / "results.json").read_text())["warnings"]
    assert [warning.split(",")[0].split(":")[0] for warning in warnings if " the same " in warning] == [
        "outside and twin are the same system",
        "command and spaced have the same links",
    ]

    before = finished_steps(run)
    (folder / "mine.py").touch()
    (folder / "output.txt").write_text("nothing right\n" * 30)
    os.utime(folder / "output.txt", (0, 0))  # as if an earlier version had been moved into place
    smtflow("run", path, "-o", run)
    assert rules_run_since(before, run) == ["report", "score", "significance"]
    assert scores_of(run)["perfect"]["tests"]["news"]["bleu"]["score"] == 0

    (folder / "my.links").write_text(gold)
    message = smtflow("run", path, "-o", run, status=2).stderr.splitlines()[-1]
    assert "my.links: has 40 lines but the text has 300" in message


@pytest.mark.parametrize(
    ("command", "error", "message"),
    [
        ("echo 0-0 > {links}", InputError, "the command's {links}: has 1 lines but the text has 2"),
        ("printf '0-0\\n0-7\\n' > {links}", InputError, "the command's {links}, line 2: .*0-7"),
        ("true {links}", InputError, "ended without writing {links}"),
        ("false | cat > {links}", SmtflowError, "failed with exit status 1"),
        ("no-such-aligner {links}", SmtflowError, "was not found"),
    ],
)
def test_a_command_that_goes_wrong_leaves_no_links(tmp_path, command, error, message):
    (tmp_path / "text").write_text("a b\nc\n")
    with pytest.raises(error, match=message):
        run_aligner(command, tmp_path / "text", tmp_path / "text", {"links": tmp_path / "links"}, tmp_path, 1)
    assert [path.name for path in tmp_path.iterdir()] == ["text"]


def test_a_command_can_read_both_sides_from_one_file(tmp_path):
    (tmp_path / "left").write_text("a b\n")
    (tmp_path / "right").write_text("x y z\n")
    command = """awk '{print "0-" NF - 4}' {bitext} > {links}"""
    run_aligner(command, tmp_path / "left", tmp_path / "right", {"links": tmp_path / "links"}, tmp_path, 1)
    assert (tmp_path / "links").read_text() == "0-2\n"


@pytest.mark.parametrize("placeholder", ["{source}", '"{source}"', "'{source}'", "{source:q}"])
def test_a_path_reaches_a_command_as_one_word(placeholder):
    path = "it's $a; b"
    assert shlex.split(fill_in(f"align -s {placeholder} {{other}}", {"source": path})) == [
        "align",
        "-s",
        path,
        "{other}",
    ]


OWN_WORKFLOW = """import smtflow

configfile: "config.yaml"

rule all:
    input: "out/systems/mine/links.txt"

module smt:
    snakefile: smtflow.SNAKEFILE
    config: config

use rule * from smt as smt_*

rule my_corpus:
    input: "train.src"
    output: "made.src"
    shell: "cp {input} {output}"

rule my_links:
    input: "out/train.source"
    output: "my.links"
    shell: "sed 's/.*/0-0/' {input} > {output}"
"""


def test_a_users_rules_can_make_the_corpus_and_the_links(tmp_path):
    data = {"train": {"source": "made.src", "target": "train.trg"}}
    write_experiment(tmp_path, output="out", data=data, systems={"mine": {"align": {"links": "my.links"}}})
    (tmp_path / "Snakefile").write_text(OWN_WORKFLOW)
    snakemake(cwd=tmp_path)
    assert (tmp_path / "out/systems/mine/links.txt").read_text() == "0-0\n" * 300
    assert "Nothing to be done" in snakemake(cwd=tmp_path)


def test_an_included_workflow_takes_the_users_configfile_and_a_module_never_plans_the_demo(tmp_path):
    write_experiment(tmp_path, systems={"mine": {}})
    (tmp_path / "Snakefile").write_text('import smtflow\nconfigfile: "config.yaml"\ninclude: smtflow.SNAKEFILE\n')
    assert "Aligning both ways for mine" in snakemake("-n", "all", cwd=tmp_path)
    (tmp_path / "Snakefile").write_text(
        "import smtflow\nmodule smt:\n  snakefile: smtflow.SNAKEFILE\nuse rule * from smt\n"
    )
    assert "the module has no experiment" in snakemake("-n", cwd=tmp_path, status=2)
