import gzip
import json
import os
import runpy
import shutil
import subprocess
import sys

import pytest
import sacrebleu

import smtflow as smtflow_package
from experiments import DEMO, finished_steps, rules_run_since, scores_of, snakemake, write_experiment
from rule_versions import changes, check_rule_versions, outputs_of
from smtflow.core.locks import locked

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
    assert bleu["length_ratio"] == pytest.approx(sacrebleu.corpus_bleu(output, [reference]).ratio, abs=0.001)
    assert 0 < base["unknown_words"]["news"] < small["unknown_words"]["news"] < 100
    assert f"{bleu['length_ratio']:.3f}  " in printed and f"{small['unknown_words']['news']:.1f}%" in printed
    assert worse["ci95"][0] < worse["delta"] < 0
    assert base["alignment"]["aer"] < small["alignment"]["aer"]
    assert f"{bleu['score']:.2f}" in printed
    assert str(run / "report.html") in printed
    assert "small" in (run / "report.html").read_text()
    stages = json.loads((run / "results.json").read_text())["stages"]
    assert all(stage["exact"] and stage["cpu_seconds"] > 0.05 and stage["peak_mb"] > 10 for stage in stages)


def test_no_rules_results_change_without_its_version(finished):
    run = finished[0] / "my run"
    check_rule_versions(run, "phrases")
    outputs = outputs_of(run)
    recorded = {name: list(found[:4]) for name, found in outputs.items()}
    for name in ("lm target", "tune base"):
        recorded[name][2] = "other"
    assert changes(recorded, outputs)[1] == ["lm target"]


def test_a_run_does_only_the_steps_that_are_new_and_going_back_costs_none(copied, smtflow):
    run = copied / "my run"
    warned = next(run.glob("steps/lm-*/job.json"))
    warned.write_text(json.dumps(json.loads(warned.read_text()) | {"warnings": ["of an earlier run"]}))
    before, scores, ini = finished_steps(run), scores_of(run), (run / "systems/base/decoder.ini").read_text()
    (copied / "train.src").touch()
    assert "nothing to do" in smtflow("run", copied / "config.yaml", "-o", run).stderr
    smtflow("run", write_experiment(copied, systems=SYSTEMS | {"base": {"lm": {"order": 2}}}), "-o", run)
    assert rules_run_since(before, run) == ["assemble", "decode", "lm", "report", "score", "significance", "tune"]
    assert (run / "systems/base/decoder.ini").read_text() != ini
    assert "lm (target) of small: of an earlier run" in json.loads((run / "results.json").read_text())["warnings"]
    shutil.rmtree(run / ".snakemake")  # as when the next run starts from another folder
    before = finished_steps(run)
    smtflow("run", write_experiment(copied, systems=SYSTEMS), "-o", run)
    assert rules_run_since(before, run) == ["report", "significance"]
    assert (scores_of(run), (run / "systems/base/decoder.ini").read_text()) == (scores, ini)


def test_deleted_steps_are_made_again(copied, smtflow):
    run = copied / "my run"
    ini = (run / "systems/base/decoder.ini").read_text()
    for name in ("decoder.ini", "test.news.txt"):
        shutil.rmtree((run / "systems/base" / name).resolve().parent)
    smtflow("run", copied / "config.yaml", "-o", run)
    assert (run / "systems/base/decoder.ini").read_text() == ini
    assert (run / "systems/base/test.news.txt").read_text()


def test_plain_snakemake_in_shards_gives_the_same_results(finished, tmp_path):
    arguments = ["--configfile", write_experiment(tmp_path, shards=2), "--config"]
    snakemake(*arguments, f"output={tmp_path / 'run'}")
    assert scores_of(tmp_path / "run")["base"] == scores_of(finished[0] / "my run")["base"]
    assert snakemake(*arguments, "sorce=de", status=2).endswith("did you mean 'source'?\n")


def contents_of(folder):
    files = (path for path in folder.rglob("*") if ".snakemake" not in path.parts and not path.is_dir())
    return {path: (path.lstat().st_mtime_ns, path.read_bytes()) for path in files}


def test_a_dry_run_names_systems_and_commands_and_changes_nothing(copied, smtflow):
    run, path = copied / "my run", write_experiment(copied, systems={"base": {"align": {"symmetrize": "union"}}})
    before = contents_of(run)
    result = smtflow(
        "run", path, "-o", run, "--", "-np", "--set-resources", "grammar:mem_mb=4321", "--set-threads", "translate=2"
    )
    printed = result.stdout + result.stderr
    assert "Symmetrizing the links of base" in printed
    assert "--method union" in printed
    assert "Aligning" not in printed
    assert "--threads 2" in next(line for line in printed.splitlines() if " translate " in line)
    assert "Symmetrizing" in snakemake("-n", "--configfile", path, "--config", f"output={run}")
    assert contents_of(run) == before


def test_the_rule_graph_has_the_whole_chain_and_passes_the_linter():
    graph = snakemake("--rulegraph")
    chain = "tokenize align symmetrize lexical_weights extract lm tune decode score significance report"
    assert [rule for rule in chain.split() if f'label = "{rule}"' not in graph] == []
    snakemake("--lint")


def test_text_tables_are_made_when_asked_for_and_all_output_can_be_deleted(copied, smtflow):
    run, path = copied / "my run", copied / "config.yaml"
    system = run / "systems/base"
    assert not (system / "lex.f2e").exists()
    smtflow("run", path, "-o", run, "--", system / "lex.f2e", system / "lexicon.tsv", "systems/base/moses/moses.ini")
    _, _, probability = (system / "lex.f2e").read_text().splitlines()[0].split()
    assert 0 < float(probability) <= 1
    assert "count" in (system / "lexicon.tsv").read_text().splitlines()[0]
    translated = smtflow("decode", "-f", system / "moses/moses.ini", "-i", copied / "dev.src").stdout
    assert len(translated.splitlines()) == 20
    snakemake("--report", copied / "snakemake.html", "--configfile", path, "--config", f"output={run}")
    assert "report.html" in (copied / "snakemake.html").read_text()
    smtflow("run", path, "-o", run, "--", "--delete-all-output")
    assert not any(map(os.path.lexists, [run / "results.json", system / "links.txt", *run.glob("steps/*/*.store")]))
    assert (copied / "train.src").exists()


def test_one_readable_file_is_made_alone_in_an_empty_folder(finished, tmp_path):
    links = tmp_path / "run/systems/base/links.txt"
    snakemake(links, "--configfile", finished[0] / "config.yaml", "--config", f"output={tmp_path / 'run'}")
    assert links.read_text() == (finished[0] / "my run/systems/base/links.txt").read_text()
    assert rules_run_since({}, tmp_path / "run") == ["align", "symmetrize", "tokenize", "tokenize"]


def test_a_profile_in_the_environment_submits_nothing(copied, smtflow):
    (copied / "profile").mkdir()
    (copied / "profile/config.yaml").write_text("executor: slurm\njobs: 5\n")
    (copied / "my run/results.json").unlink()
    environment = os.environ | {"SNAKEMAKE_PROFILE": str(copied / "profile")}
    messages = smtflow("run", copied / "config.yaml", "-o", copied / "my run", env=environment).stderr
    assert "SNAKEMAKE_PROFILE is ignored" in messages
    assert "SLURM" not in (copied / "my run/logs/snakemake.log").read_text()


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
    with locked(copied / "my run/.lock", wait=False):
        arguments = ["--configfile", copied / "config.yaml", "--config", f"output={copied / 'my run'}"]
        assert "another run" in snakemake(*arguments, status=2)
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
    name = 'it\'s a $corpus; "{x}".tsv.gz'
    pairs = "Ein Mädchen läuft.\tA girl runs.\r\n\t\r\nEin Hund <s>\tA dog <s>\r\nEin Hund läuft.\tA dog runs.\r\n"
    (tmp_path / name).write_bytes(gzip.compress(pairs.encode("cp1252")))
    data = {"train": name, "dev": name, "test": {"same": name}, "gold_links": None}
    path = write_experiment(tmp_path, source="de", target="en", data=data, text={"encoding": "cp1252"}, defaults={})
    smtflow("run", path, "-o", tmp_path / "run")
    assert (tmp_path / "run/systems/base/test.same.txt").read_text() == "A girl runs.\n\nA dog <s>\nA dog runs.\n"
    warnings = json.loads((tmp_path / "run/results.json").read_text())["warnings"]
    assert "3 of the 3 sentences of the test set 'same' are also in the training data" in warnings


def test_one_spreadsheet_becomes_a_translator(tmp_path, smtflow):
    sides = [(DEMO / name).read_text().splitlines()[:150] for name in ("train.src", "train.trg")]
    rows = [f"{number};{source};{target};a note" for number, (source, target) in enumerate(zip(*sides, strict=True))]
    (tmp_path / "my: text.csv").write_text("\n".join(["id;Quelle;Ziel;note", *rows]))
    smtflow("init", "new", "my: text.csv", "--languages", "de,en", "--columns", "Quelle,Ziel", cwd=tmp_path)
    results = smtflow_package.run(tmp_path / "new/config.yaml", tmp_path / "run", cores=2)
    assert results["systems"]["default"]["tests"]["test"]["bleu"]["score"] > 0
    train, dev, test = ((tmp_path / f"run/{part}.source").read_text().splitlines() for part in ("train", "dev", "test"))
    assert len(dev) == len(test) == 15
    assert sorted(train + dev + test) == sorted(sides[0])


def test_gold_links_are_refused_where_tokenizing_changes_words(tmp_path):
    path = write_experiment(tmp_path, text={"tokenize": True})
    lines = (tmp_path / "train.trg").read_text().split("\n")
    lines[2] = lines[2].replace(" ", ", ", 1)
    (tmp_path / "train.trg").write_text("\n".join(lines))
    with pytest.raises(smtflow_package.InputError, match=r"train.trg, line 3: tokenizing changes its words"):
        smtflow_package.run(path, tmp_path / "run")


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
