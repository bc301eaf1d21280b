"""A step's key covers all that it reads, a job checks that again, and a run replaces only what a run made."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from snakemake.utils import update_config

from experiments import ROOT, plan_of, write_experiment
from smtflow.core import hub
from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.data_checks import overlap_warnings
from smtflow.experiment.opening import plan_run
from smtflow.experiment.runtime import running, snakefile
from smtflow.experiment.runtime.step_record import cost_of, recorded_step, warnings_of, was_cut_short

COMMAND = "python mine.py {source} {target} > {links} 2> ./mine.log"


def changed_rules(before, after):
    return {step.rule for key, step in after.steps.items() if key not in before.steps}


@pytest.mark.parametrize(
    ("system", "file", "rule"),
    [
        ({"translations": {"news": "theirs"}}, "theirs", "score"),
        ({"align": {"links": "theirs"}}, "theirs", "external_links"),
        ({"align": {"command": COMMAND, "depends": ["theirs"]}}, "theirs", "external_links"),
        ({"align": {"command": COMMAND}}, "mine.py", "external_links"),
        ({"align": {"dictionary": "theirs"}}, "theirs", "align"),
        ({"align": {"encoder": "model"}}, "model/weights", "align"),
        ({"align": {"encoder": "model"}, "aligner_lines": 9}, "model/weights", "apply_aligner"),
    ],
)
def test_an_outside_file_is_in_the_key_by_its_content_alone(tmp_path, system, file, rule):
    def plan_with(folder, content):
        path = write_experiment(tmp_path / folder, defaults={}, systems={"base": system})
        (path.parent / file).parent.mkdir(exist_ok=True)
        (path.parent / file).write_text(content)
        (path.parent / "mine.log").write_text(folder)
        return plan_of(path)

    first, other = plan_with("a", "one\n"), plan_with("b", "two\n")
    assert changed_rules(first, plan_with("c", "one\n")) == set()
    assert {rule, "significance"} <= changed_rules(first, other)
    assert any(path in other.checksums for step in other.steps.values() if step.rule == rule for path in step.files
               if Path(file).parts[0] in Path(path).parts)  # fmt: skip


def test_a_model_from_the_hub_is_keyed_by_its_revision_and_loaded_from_the_cache(tmp_path, monkeypatch):
    constants = pytest.importorskip("huggingface_hub.constants")
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    path, plans = write_experiment(tmp_path, systems={"base": {"align": {"encoder": "some/bert"}}}, defaults={}), []
    for commit in ("a" * 40, "b" * 40):
        snapshot = tmp_path / "models--some--bert/snapshots" / commit
        for file in (snapshot / "config.json", snapshot / "model.safetensors", snapshot.parents[1] / "refs/main"):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(commit)
        plans.append(plan_of(path))
        assert plans[-1].hub_models == [f"some/bert@{commit}"]
    assert "align" in changed_rules(*plans)
    assert Path(hub.located(plans[0].hub_models[0])).name == "a" * 40
    with pytest.raises(InputError, match=r"line .*cannot fetch the model 'other/bert'"):
        plan_of(write_experiment(tmp_path, systems={"base": {"align": {"encoder": "other/bert"}}}, defaults={}))


@pytest.fixture
def scoring(tmp_path):
    """A saved plan, and a step of it that reads the test set's reference."""
    plan = plan_of(write_experiment(tmp_path, output=str(tmp_path / "run")))
    plan.save(tmp_path / "run/plan.json")
    return plan, next(step for step in plan.steps.values() if step.rule == "score")


def test_a_job_refuses_a_file_that_changed_after_planning(scoring, tmp_path):
    (tmp_path / "test.trg").write_text("other\n" * 30)
    with pytest.raises(InputError, match=r"test.trg: was changed after the run began"):
        recorded_step(Path(scoring[1].folder)).__enter__()


def test_a_jobs_output_is_discarded_if_a_file_was_edited_and_restored_meanwhile(scoring, tmp_path):
    folder, reference = Path(scoring[1].folder), tmp_path / "test.trg"
    text, status = reference.read_text(), reference.stat()
    with pytest.raises(InputError, match=r"test.trg: was changed while .* discarded"), recorded_step(folder):
        reference.write_text("other\n" * 30)
        (folder / "statistics.json").write_text("of the other text")
        assert was_cut_short(scoring[1])
        reference.write_text(text)
        os.utime(reference, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert not (folder / "statistics.json").exists()


def test_a_job_records_its_warnings_and_the_cpu_time_and_memory_of_its_children(scoring):
    plan, step = scoring
    before = os.times()
    with recorded_step(Path(step.folder)):
        log.warning("%d lines\nare odd", 3)
        subprocess.run([sys.executable, "-c", "b'x' * (300 << 20)"], check=True)
    cost = cost_of(plan, step)
    assert warnings_of(plan, step) == ["3 lines\nare odd"] and not was_cut_short(step)
    assert cost["exact"] and cost["peak_mb"] > 300
    assert sum(before[:4]) < cost["cpu_seconds"] == pytest.approx(sum(os.times()[:4]), abs=0.5)


def test_a_warning_from_reading_a_file_is_given_again_when_the_file_is_not_read_again(tmp_path):
    (tmp_path / "pairs.po").write_text('msgid ""\nmsgstr "Project-Id-Version: x\\n"\n\nmsgid "a b"\nmsgstr "c d"\n')
    path = write_experiment(
        tmp_path, output=str(tmp_path / "run"), data={"train": "pairs.po", "gold_links": None}, source="de", target="en"
    )
    first = plan_run(load_configuration(path))
    with first.started():
        assert "pairs.po" in first.plan.warnings[0]
    assert plan_of(path).warnings == first.plan.warnings


@pytest.mark.parametrize(
    "name",
    [
        "train.source",
        "report.html",
        "results.json",
        "plan.json",
        "inputs.json",
        "systems/base/links.txt",
        "logs/report.log",
    ],
)
@pytest.mark.parametrize("is_link", [False, True])
def test_a_run_never_replaces_a_file_that_no_run_made(tmp_path, name, is_link):
    (tmp_path / "mine").write_text(json.dumps({"format": 1, "kind": "mine"}))
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (os.symlink if is_link else os.link)(tmp_path / "mine", tmp_path / name)
    run = plan_run(load_configuration(write_experiment(tmp_path, output=str(tmp_path))))
    with pytest.raises(InputError, match=f"{name}: a run would replace this file"), run.started():
        pass
    assert (tmp_path / name).read_text() == (tmp_path / "mine").read_text()


@pytest.mark.parametrize("given", [["-c", "1"], ["-c1"], ["--cores=1"], ["--cor", "1"], ["-j1"]])
def test_cores_that_are_given_to_snakemake_hold(tmp_path, given):
    assert "--cores" not in running._arguments(tmp_path, 8, False, given)
    assert "--cores" in running._arguments(tmp_path, 8, False, ["-n"])


def test_a_users_workflow_profile_adds_to_ours(tmp_path):
    from snakemake.cli import parse_args

    (tmp_path / "config.yaml").write_text("cores: 7\nkeep-going: true\n")
    given = [f"--workflow-profile={tmp_path}"]
    _, arguments = parse_args([*given, *running._arguments(tmp_path, None, False, given)])
    assert (arguments.cores, arguments.keep_going, arguments.nolock) == (7, True, True)
    with pytest.raises(InputError, match="sets Snakemake's --directory itself"):
        running._arguments(tmp_path, None, False, ["-d", "elsewhere"])


def test_a_clones_snakefile_is_ours_wherever_the_package_is(tmp_path):
    workflow = SimpleNamespace(main_snakefile=tmp_path / "Snakefile", current_basedir=tmp_path / "workflow")
    (tmp_path / "Snakefile").write_text((ROOT / "Snakefile").read_text())
    assert not snakefile._has_other_rules(workflow)
    (tmp_path / "Snakefile").write_text((ROOT / "Snakefile").read_text() + "\nrule mine:\n    shell: 'true'\n")
    assert snakefile._has_other_rules(workflow)


def test_each_of_several_configurations_has_paths_of_its_own(tmp_path, monkeypatch):
    first, more = write_experiment(tmp_path / "a"), tmp_path / "b/more.yaml"
    more.parent.mkdir()
    more.write_text("data: {test: {news: {target: test.trg}}}\nsystems: {theirs: {translations: {news: out.txt}}}\n")
    for name in ("test.trg", "out.txt"):
        (more.parent / name).write_text("text\n" * 30)
    monkeypatch.chdir(tmp_path)
    workflow = SimpleNamespace(configfiles=[first, more], modifier=SimpleNamespace(is_main_snakefile=lambda: True))
    config = {}
    for layer in (*map(yaml.safe_load, (first.read_text(), more.read_text())), {"defaults": {"class_lm": "null"}}):
        update_config(config, layer)
    configuration = snakefile._configuration_of(workflow, config)
    read = {str(Path(path).relative_to(tmp_path)) for path in plan_run(configuration).plan.checksums}
    assert {"a/train.src", "a/test.src", "b/test.trg", "b/out.txt"} <= read and "a/test.trg" not in read
    assert configuration.experiment.systems["base"].class_lm is None


def test_held_out_text_is_found_in_any_training_text_however_it_is_spaced_and_cased(tmp_path):
    texts = {
        "train.src": "one\ntwo\n",
        "train.trg": "eins\nzwei\n",
        "dev.src": "Two\nthree\n\n",
        "dev.trg": "Zwo\nDrei\n\n",
        "test.src": "three\nfour\nfive\n",
        "test.trg": "3\nVier, fünf.\nFünf\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (more := tmp_path / "more").write_text("vier , fünf .\nsechs\n", "cp1252")
    train, dev, test = ([tmp_path / f"{name}.src", tmp_path / f"{name}.trg"] for name in ("train", "dev", "test"))
    assert overlap_warnings(train, {more: "cp1252"}, dev, {"news": test}) == [
        f"1 of the 3 sentences of the test set 'news' are also in the monolingual text {more}",
        "1 of the 3 sentences of the test set 'news' are also in the dev set",
        "1 of the 2 sentences of the dev set are also in the training data",
    ]
