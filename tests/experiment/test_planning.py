import functools
import hashlib
import http.server
import threading

import pytest

from experiments import ROOT, write_experiment
from smtflow.core.errors import InputError, SmtflowError
from smtflow.experiment.config.checks import check_data, check_systems
from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.config.reference import json_schema, reference_page
from smtflow.experiment.inputs import survey_inputs
from smtflow.experiment.plan import Plan
from smtflow.experiment.planning import plan_steps
from smtflow.experiment.run_folder import locate_run


def plan_of(path):
    configuration = load_configuration(path)
    check_systems(configuration)
    inputs = survey_inputs(configuration, path.parent / "run")
    check_data(configuration, inputs)
    return Plan(path.parent / "run", plan_steps(configuration, inputs), 1000)


def test_a_system_that_doesnt_translate_plans_only_its_links(tmp_path):
    before = plan_of(write_experiment(tmp_path))
    systems = {"base": {}, "links": {"translate": False, "grammar": "tree", "align": {"preset": "ibm1"}}}
    assert new_stages(before, plan_of(write_experiment(tmp_path, systems=systems))) == ["align", "report"]


def test_swept_systems_are_compared_at_equal_values(tmp_path):
    sweep = {"train_lines": [10, 20]}
    systems = {"a": {}, "b": {"sweep": sweep, "baseline": "a"}, "c": {"sweep": sweep, "baseline": "b"}}
    resolved = load_configuration(write_experiment(tmp_path, systems=systems)).experiment.systems
    assert [system.baseline for system in resolved.values()] == [None, "a", "a", "b-train_lines-10", "b-train_lines-20"]


@pytest.mark.parametrize(("baseline", "message"), [("bsae", "did you mean 'base'"), ("links", "doesn't translate")])
def test_a_baseline_that_cant_serve_is_refused(tmp_path, baseline, message):
    path = write_experiment(
        tmp_path, systems={"base": {}, "links": {"translate": False}, "new": {"baseline": baseline}}
    )
    line = path.read_text().splitlines().index(f"    baseline: {baseline}") + 1
    with pytest.raises(InputError, match=rf"{line}.*systems.new.baseline: .*{message}"):
        load_configuration(path)


@pytest.mark.parametrize("name", ["l0", "word-similarity", "combined-alignments", "thesis", "simple-aligners"])
def test_each_papers_configuration_is_valid(name):
    configuration = load_configuration(ROOT / "config" / f"{name}.yaml")
    check_systems(configuration)
    experiment = configuration.experiment
    assert {system.tune.runs for system in experiment.systems.values() if experiment.translates(system)} <= {3}


def new_stages(before, after):
    return sorted(step.stage for name, step in after.steps.items() if name not in before.steps)


@pytest.mark.parametrize(
    ("changes", "stages"),
    [
        ({"title": "Another"}, []),
        ({"systems": {"renamed": {}, "twin": {}}}, []),
        ({"systems": {"base": {"tune": {"runs": 2}}}}, ["translate", "tune"]),
        ({"systems": {"base": {"lm": {"order": 3}}}}, ["lm", "translate", "tune"]),
        ({"systems": {"base": {"grammar": "hiero"}}}, ["grammar", "translate", "tune"]),
        ({"systems": {"base": {"train_lines": 100}}}, ["align", "grammar", "translate", "tune"]),
        ({"shards": 2}, ["decode"] * 2 + ["extract"] * 2 + ["tokenize"] * 4),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it(tmp_path, changes, stages):
    before = plan_of(write_experiment(tmp_path))
    assert new_stages(before, plan_of(write_experiment(tmp_path, **changes))) == sorted([*stages, "report"])


@pytest.mark.parametrize(
    ("name", "stages"),
    [
        ("test.trg", []),
        ("test.src", ["translate"]),
        ("dev.trg", ["translate", "tune"]),
        ("train.src", ["align", "corpus", "grammar", "translate", "tune"]),
    ],
)
def test_a_changed_file_reruns_only_what_depends_on_it(tmp_path, name, stages):
    path = write_experiment(tmp_path)
    before, text = plan_of(path), (tmp_path / name).read_text()
    (tmp_path / name).write_text(text)
    assert new_stages(before, plan_of(path)) == []
    (tmp_path / name).write_text(text.replace("a", "e", 1))
    assert new_stages(before, plan_of(path)) == sorted([*stages, "report"])


def test_a_plan_reads_back(tmp_path):
    plan = plan_of(write_experiment(tmp_path, shards=2))
    plan.save()
    assert [step.name for step in Plan.load(plan.folder).steps.values()] == list(plan.steps)


def test_requests_follow_the_input_and_grow_on_a_retry(tmp_path):
    plan = plan_of(write_experiment(tmp_path, systems={"all": {}, "part": {"train_lines": 30}}))
    whole, part = (name for name in plan.steps if name.startswith("align"))
    assert plan.request(part).memory_mb < plan.request(whole).memory_mb
    assert plan.request(whole, attempt=2)[1:] == tuple(2 * amount for amount in plan.request(whole)[1:])


def test_without_dev_and_test_a_run_stops_after_alignment(tmp_path):
    plan = plan_of(write_experiment(tmp_path, data={"dev": None, "test": None}))
    assert [step.stage for step in plan.steps.values()] == ["corpus", "corpus", "align", "report"]


def test_the_default_aligner_is_symmetrized_for_what_the_run_does(tmp_path):
    def methods(**changes):
        systems = {"plain": {}, "asked": {"align": {"threshold": 0.3}}}
        configuration = load_configuration(write_experiment(tmp_path, defaults={}, systems=systems, **changes))
        return [system.align.symmetrize for system in configuration.experiment.systems.values()]

    assert methods() == ["grow-diag-final-and", "posterior"]
    assert methods(data={"dev": None, "test": None}) == ["posterior", "posterior"]


def test_defaults_and_sweeps(tmp_path):
    sweep = {"align.l0.alpha": [10, 50], "train_lines": [100]}
    systems = {"joined": {"align": [{}, {"preset": "ibm1"}]}, "l0": {"sweep": sweep}}
    configuration = load_configuration(write_experiment(tmp_path, systems=systems))
    joined, _, last = configuration.experiment.systems.values()
    assert [aligner.preset for aligner in joined.aligners] == ["hmm", "ibm1"]
    assert (last.align.preset, last.align.l0.alpha, last.train_lines, last.tune.rounds) == ("hmm", 50, 100, 1)
    point = {"series": "l0-alpha-50", "setting": "train_lines", "value": 100}
    assert configuration.sweep_points["l0-alpha-50-train_lines-100"] == point


START = "source: no\ntarget: en\ndata:\n  train: {source: train.src, target: train.trg}\n"
TEST = "  test: {2016: {source: test.src, target: test.trg}}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            START + "systems:\n  a: {align: {presett: hmm}}",
            "line 6: .*'systems.a.align.presett'; did you mean 'preset'",
        ),
        (START + "defaults:\n  gramar: hiero", "line 6: .*did you mean 'grammar'"),
        (START + "systems:\n  a: {align: [{preset: hmm-10}]}", "line 6: .*did you mean 'hmm-l0'"),
        (START + "systems:\n  a:\n    sweep: {lm.order: [3, 0]}", "line 7: systems.a.lm.order: should be greater"),
        (START + "systems:\n  a: {}\n  a: {}", "line 7: 'a' is given twice"),
        (START + "systems:\n  a; b: {}", "line 6: .*'a; b' can't name a folder"),
        (START + "systems: [a", "line 5: not valid YAML"),
        (START + "title: &self [*self]", "not valid YAML"),
        (START.replace("train.trg", "trian.trg"), "line 4: data.train.target: no such file.*did you mean 'train.trg'"),
        (START.replace("train.trg", "dev.trg"), "train.src has 300 lines but .*dev.trg has 20"),
        (START + TEST.replace("test.trg", "[test.trg, dev.trg]"), "test.src has 30 lines but .*dev.trg has 20"),
        (START + TEST + "defaults: {decoder: moses}\nmoses: nowhere", "line 6: .*'nowhere' is not on PATH"),
        (START + TEST + "defaults: {grammar: tree}", "line 4: data.train: .*add source_trees"),
        (START.replace("train.trg", "https://localhost/a"), "line 4: .*needs its checksum"),
        (START.replace("target: en\n", ""), "'target' is missing"),
        ("just text", "should hold settings"),
    ],
)
def test_a_wrong_configuration_is_one_line_with_the_cause(tmp_path, text, message):
    path = write_experiment(tmp_path)
    path.write_text(text)
    with pytest.raises(InputError, match=message) as error:
        plan_of(path)
    assert "\n" not in str(error.value)


def test_gold_links_are_refused_where_tokenizing_changes_words(tmp_path):
    path = write_experiment(tmp_path, text={"tokenize": True})
    lines = (tmp_path / "train.trg").read_text().split("\n")
    lines[2] = lines[2].replace(" ", ", ", 1)
    (tmp_path / "train.trg").write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"train.trg, line 3: tokenizing changes its words"):
        plan_of(path)


def test_test_sentences_in_the_training_data_are_counted(tmp_path, caplog):
    path = write_experiment(tmp_path)
    train, test = ((tmp_path / name).read_text().splitlines() for name in ("train.src", "test.src"))
    (tmp_path / "test.src").write_text("\n".join(train[:2] + [f"new {line}" for line in test[2:]]))
    plan_of(path)
    assert "2 of the 30 sentences of the test set 'news'" in caplog.text


@pytest.mark.parametrize("name", ["a$b", "a;b", "it's", 'a"b'])
def test_a_run_folder_that_a_shell_would_misread_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="can't hold"):
        locate_run(None, tmp_path / name)


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_a_download_is_checked_and_kept(tmp_path, server):
    def with_url(name, sha256):
        train = {"source": {"url": f"{server}/{name}", "sha256": sha256}, "target": "train.trg"}
        return write_experiment(tmp_path, data={"train": train})

    local = plan_of(write_experiment(tmp_path))
    sha256 = hashlib.sha256((tmp_path / "train.src").read_bytes()).hexdigest()
    with pytest.raises(InputError, match=f"its SHA-256 is {sha256}"):
        plan_of(with_url("train.src", "0" * 64))
    with pytest.raises(SmtflowError, match="absent: cannot be downloaded"):
        plan_of(with_url("absent", sha256))
    assert list((tmp_path / "run" / "downloads").iterdir()) == []
    path = with_url("train.src", sha256)
    assert new_stages(local, plan_of(path)) == ["report"]
    (tmp_path / "train.src").unlink()
    assert new_stages(local, plan_of(path)) == ["report"]


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.name)
def test_bundled_configurations_are_valid(path):
    configuration = load_configuration(path)
    check_systems(configuration)
    assert len(configuration.experiment.systems) > 1


def test_the_settings_reference_is_current():
    assert (ROOT / "docs" / "settings.md").read_text() == reference_page(), "run `make docs`"
    assert (ROOT / "config" / "schema.json").read_text() == json_schema(), "run `make docs`"
