import fcntl
import gzip
import json
import runpy
import shutil
import subprocess
import sys

import pytest
import sacrebleu

from experiments import DEMO, ROOT, finished_steps, scores_of, write_experiment

SYSTEMS = {"base": {}, "small": {"train_lines": 50}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory, smtflow):
    folder = tmp_path_factory.mktemp("experiment")
    printed = smtflow("run", write_experiment(folder, systems=SYSTEMS), "-o", folder / "my run", "--cores", 2).stdout
    return folder, printed


@pytest.fixture
def copied(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "moved", symlinks=True)


def test_the_table_the_results_and_the_report(finished):
    folder, printed = finished
    run = folder / "my run"
    base, small = json.loads((run / "results.json").read_text())["systems"].values()
    output, reference = (
        (path).read_text().splitlines() for path in (run / "systems/base/test.news.txt", folder / "test.trg")
    )
    bleu, worse = base["tests"]["news"]["bleu"], small["tests"]["news"]["bleu"]
    assert bleu["score"] == pytest.approx(sacrebleu.corpus_bleu(output, [reference], lowercase=True).score, abs=0.01)
    assert (bleu["delta"], bleu["p_value"]) == (0, 1)
    assert worse["ci95"][0] < worse["delta"] < 0
    assert base["alignment"]["aer"] < small["alignment"]["aer"]
    assert f"{bleu['score']:.2f}" in printed
    assert str(run / "report.html") in printed
    assert "small" in (run / "report.html").read_text()


def test_a_second_run_does_nothing_and_a_new_system_only_its_own_steps(copied, smtflow):
    run = copied / "my run"
    before = finished_steps(run)
    smtflow("run", write_experiment(copied, systems=SYSTEMS | {"bigram": {"lm": {"order": 2}}}), "-o", run)
    after = finished_steps(run)
    redone = sorted(name.split("-")[0] for name in after if after[name] != before.get(name))
    assert redone == ["lm", "report", "translate", "tune"]
    assert "nothing to do" in smtflow("run", copied / "config.yaml", "-o", run).stderr
    assert finished_steps(run) == after
    smtflow("run", write_experiment(copied, systems=SYSTEMS), "-o", run)
    assert list(scores_of(run)) == list(SYSTEMS)


def test_plain_snakemake_on_one_core_in_shards_gives_the_same_results(finished, tmp_path):
    path = write_experiment(tmp_path, shards=2)
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--configfile", path, "--config"]
    subprocess.run([*command, f"output={tmp_path / 'run'}"], cwd=ROOT, check=True, capture_output=True)
    assert scores_of(tmp_path / "run")["base"] == scores_of(finished[0] / "my run")["base"]
    refused = subprocess.run([*command, "sorce=de"], cwd=ROOT, capture_output=True, text=True)
    assert refused.returncode == 2
    assert refused.stderr.endswith("did you mean 'source'?\n")


def test_an_exported_system_translates_any_text(copied, smtflow, tmp_path):
    system = copied / "my run/systems/base"
    test, expected = (copied / "test.src").read_text(), (system / "test.news.txt").read_text()
    smtflow("export", system, "-o", tmp_path / "packed")
    shutil.rmtree(copied)
    special = "| ||| [x] <b> &amp; ( <s> </s> <unk> NULL"
    result = smtflow("translate", (tmp_path / "packed").rename(tmp_path / "else where"), stdin=f"{test}\n{special}\n")
    assert result.stdout == f"{expected}\n{special}\n"


def test_a_system_answers_a_pipe_line_by_line(finished):
    system = finished[0] / "my run/systems/base"
    command = [sys.executable, "-m", "smtflow", "translate", system]
    lines = (
        path.read_text().splitlines(keepends=True)[:2] for path in (finished[0] / "test.src", system / "test.news.txt")
    )
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:
        for source, translation in zip(*lines, strict=True):
            process.stdin.write(source)
            assert process.stdout.readline() == translation


def test_a_second_run_in_a_folder_says_so(copied, smtflow):
    with (copied / "my run/.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another run" in smtflow("run", copied / "config.yaml", "-o", copied / "my run", status=2).stderr


def test_a_failed_job_shows_the_end_of_its_log(copied, smtflow):
    moses = copied / "moses"
    moses.write_text("#!/bin/sh\necho 'the last words' >&2\nexit 3\n")
    moses.chmod(0o755)
    path = write_experiment(copied, moses="./moses", systems={"external": {"decoder": "moses"}})
    messages = smtflow("run", path, "-o", copied / "my run", status=1).stderr
    assert "the last words" in messages
    assert f"tune external failed; its log is {copied}/my run/logs/tune-" in messages


def test_four_raw_lines_in_one_oddly_named_file_train(tmp_path, smtflow):
    name = 'it\'s a $corpus; "x".tsv.gz'
    pairs = "Ein Mädchen läuft.\tA girl runs.\r\n\t\r\nEin Hund <s>\tA dog <s>\r\nEin Hund läuft.\tA dog runs.\r\n"
    (tmp_path / name).write_bytes(gzip.compress(pairs.encode("cp1252")))
    data = {"train": name, "dev": name, "test": {"same": name}, "gold_links": None}
    path = write_experiment(tmp_path, source="de", target="en", data=data, text={"encoding": "cp1252"}, defaults={})
    smtflow("run", path, "-o", tmp_path / "run")
    assert (tmp_path / "run/systems/base/test.same.txt").read_text() == "A girl runs.\n\nA dog <s>\nA dog runs.\n"


def test_init_writes_a_configuration_and_never_overwrites_one(tmp_path, smtflow):
    smtflow("init", tmp_path / "new")
    assert "already exists" in smtflow("init", tmp_path / "new", status=2).stderr
    message = smtflow("run", tmp_path / "new/config.yaml", "-o", tmp_path / "run", status=2).stderr
    assert "data.train.source: no such file" in message
    assert message.count("\n") == 1


def test_the_demo_corpus_is_what_its_generator_writes(tmp_path):
    runpy.run_path(str(DEMO / "generate.py"))["write_corpus"](tmp_path)
    assert len(list(tmp_path.iterdir())) == 7
    for file in tmp_path.iterdir():
        assert file.read_bytes() == (DEMO / file.name).read_bytes()
