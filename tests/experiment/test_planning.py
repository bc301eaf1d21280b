import json
import shlex
import sys

import pytest

from experiments import ROOT, plan_of, write_experiment
from smtflow.core.errors import InputError
from smtflow.experiment.config.checks import check_systems
from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.config.reference import json_schema, reference_page
from smtflow.experiment.plan import Plan
from smtflow.experiment.resources import RELEASED_RULE_NAMES, RULES, request_for

LINKS = ["align", "symmetrize", "score_links", "lexical_tables", "lexicon"]
BILINGUAL = ["osm", "word_order", "morphology"]
TESTED = ["decode", "score"]
TUNED = ["tune", *TESTED]
ASSEMBLED = ["assemble", *TUNED, "export_moses"]
EXTRACTED = ["lexical_weights", "extract", *ASSEMBLED]


def test_a_system_that_doesnt_translate_plans_only_its_links(tmp_path):
    before = plan_of(write_experiment(tmp_path))
    systems = {"base": {}, "links": {"translate": False, "grammar": "tree", "align": {"preset": "ibm1"}}}
    assert new_stages(before, plan_of(write_experiment(tmp_path, systems=systems))) == sorted(LINKS)


def test_filters_replace_a_systems_training_text_and_are_shared(tmp_path):
    systems = {"base": {}, "a": {"filters": ["clean"]}, "b": {"filters": "clean", "align": {"preset": "ibm1"}}}
    steps = plan_of(write_experiment(tmp_path, systems=systems)).steps.values()
    (filtering,) = (step for step in steps if step.rule == "filter_corpus")
    texts = {step.inputs["text"][0] for step in steps if step.rule == "tokenize"}
    assert {filtering.output("source.txt").path, filtering.output("target.txt").path} < texts and len(texts) == 4
    assert filtering.systems == ["a", "b"] and [step.rule for step in steps].count("check_corpora") == 1


def test_a_systems_own_settings_override_its_preset(tmp_path):
    systems = {"old": {"preset": "classic", "tune": {"rounds": 2}}, "top": {"preset": "best", "joint_model": None}}
    old, top = load_configuration(write_experiment(tmp_path, systems=systems)).experiment.systems.values()
    assert (old.osm, old.extract.max_phrase_length, old.tune.method, old.tune.rounds) == (None, 7, "mira", 2)
    assert (top.joint_model, top.search.pop_limit, top.tune.method) == (None, 1000, "expected")


def test_a_step_size_for_mira_chooses_mira(tmp_path):
    systems = {"a": {"tune": {"mira_step": 0.01}}, "b": {"tune": {"mira_step": 0.01, "method": "expected"}}}
    steps = [
        step for step in plan_of(write_experiment(tmp_path, systems=systems)).steps.values() if step.rule == "tune"
    ]
    methods = [[option for option in step.options if "method" in option] for step in steps]
    assert methods == [["method=mira"], ["method=expected"]]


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


def new_stages(before, after):
    return sorted(
        step.rule for key, step in after.steps.items() if key not in before.steps and step.rule != "significance"
    )


@pytest.mark.parametrize(
    ("changes", "stages"),
    [
        ({"title": "Another"}, []),
        ({"memory_mb": 50, "output": "elsewhere"}, []),
        ({"systems": {"renamed": {}, "twin": {}}}, []),
        ({"systems": {"base": {"tune": {"runs": 2}}}}, TUNED),
        ({"systems": {"base": {"lm": {"order": 3}}}}, ["lm", *ASSEMBLED]),
        ({"systems": {"base": {"osm": {"order": 3}}}}, ["osm", *ASSEMBLED]),
        ({"systems": {"base": {"osm": None, "word_order": None}}}, ASSEMBLED),
        ({"systems": {"base": {"joint_model": {}}}}, ["joint_model", *ASSEMBLED]),
        ({"systems": {"base": {"grammar": "hiero"}}}, ["extract", *ASSEMBLED]),
        ({"systems": {"base": {"align": {"symmetrize": "union"}}}}, [*LINKS[1:], *BILINGUAL, *EXTRACTED]),
        ({"systems": {"base": {"align": {"symmetrize": "forward"}}}}, [*LINKS[1:], *BILINGUAL, *EXTRACTED]),
        ({"systems": {"base": {"train_lines": 100}}}, ["first_lines"] * 2 + LINKS + BILINGUAL + EXTRACTED),
        ({"shards": 2}, ["tokenize_shard"] * 4 + ["extract_shard", "decode"] * 2 + ["join_shards", "score"]),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it(tmp_path, changes, stages):
    before = plan_of(write_experiment(tmp_path))
    assert new_stages(before, plan_of(write_experiment(tmp_path, **changes))) == sorted(stages)


@pytest.mark.parametrize(
    ("name", "stages"),
    [
        ("test.trg", ["check_corpora", "check_data", "score"]),
        ("test.src", ["check_corpora", "check_data", *TESTED]),
        ("dev.trg", ["check_corpora", "check_data", *TUNED, "export_moses"]),
        ("train.src", ["tokenize", "check_corpora", "check_data", *LINKS, *BILINGUAL, *EXTRACTED]),
    ],
)
def test_a_changed_file_reruns_only_what_depends_on_it(tmp_path, name, stages):
    path = write_experiment(tmp_path)
    before, text = plan_of(path), (tmp_path / name).read_text()
    (tmp_path / name).write_text(text)
    assert plan_of(path).steps == before.steps
    (tmp_path / name).write_text(text.replace("a", "e", 1))
    assert new_stages(before, plan_of(path)) == sorted(stages)
    assert plan_of(path).comparison["key"] != before.comparison["key"]


def test_planning_writes_nothing(tmp_path):
    plan_of(write_experiment(tmp_path, output=str(tmp_path / "run")))
    assert not (tmp_path / "run").exists()


def test_a_plan_reads_back(tmp_path):
    plan = plan_of(write_experiment(tmp_path, shards=2))
    plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json").steps == plan.steps


def test_a_command_is_given_only_the_settings_that_differ_from_its_own_defaults(tmp_path):
    aligner = {"preset": "ibm4-l0", "l0": {"alpha": 25}, "fertility": {"p0": None}, "symmetrize": "union"}
    steps = {
        step.rule: step
        for step in plan_of(write_experiment(tmp_path, systems={"a": {"align": aligner}})).steps.values()
    }
    options = "--preset ibm4-l0 --set symmetrize=grow-diag-final-and --set l0.alpha=25.0 --set fertility.p0=null"
    assert steps["align"].options == shlex.split(options)
    assert steps["symmetrize"].options == ["--method", "union"]
    assert steps["lm"].options == []


def test_requests_follow_the_input_and_grow_on_a_retry():
    small, large = (request_for("align", size, 0, 1000) for size in (10**5, 10**8))
    assert all(less < more for less, more in zip(small, large, strict=True))
    assert request_for("align", 10**8, 0, 1000, attempt=2) == (large.threads, 2 * large.memory_mb, 2 * large.minutes)


def test_every_released_rule_name_leads_to_rules_that_exist():
    released = "corpus tokenize neighbours grid aligner apply align word_order extract grammar lm class_lm neural_lm"
    for name in [*released.split(), "tagging", "tree_grammar", "tune", "decode", "translate", "report"]:
        assert name in RULES or RELEASED_RULE_NAMES[name]
    assert {rule for rules in RELEASED_RULE_NAMES.values() for rule in rules} <= RULES.keys()


def test_without_dev_and_test_a_run_stops_after_alignment(tmp_path):
    plan = plan_of(write_experiment(tmp_path, data={"dev": None, "test": None}))
    assert {step.rule for step in plan.steps.values()} == {
        "tokenize",
        "check_corpora",
        "check_data",
        *LINKS,
        "significance",
    }


def test_several_corpora_are_joined_in_order(tmp_path):
    (tmp_path / "more.csv").write_text("id,one,two\n1,a b,c d\n")
    train = [
        {"source": "train.src", "target": "train.trg", "tokenized": True},
        {"file": "more.csv", "columns": [2, "two"]},
    ]
    plan = plan_of(write_experiment(tmp_path, data={"train": train}))
    (reading,) = (step for step in plan.steps.values() if step.rule == "read_corpus")
    assert list(map(json.loads, reading.options[:2])) == [
        {"source": str(tmp_path / "train.src"), "target": str(tmp_path / "train.trg"), "tokenized": True},
        {"file": str(tmp_path / "more.csv"), "columns": ["2", "two"]},
    ]


def test_a_dictionary_and_an_encoder_folder_are_relative_to_the_configuration(tmp_path):
    (tmp_path / "terms.tsv").write_text("a\tb\n")
    (tmp_path / "bert").mkdir()
    aligner = {"preset": "default", "dictionary": "terms.tsv", "encoder": "bert"}
    plan = plan_of(write_experiment(tmp_path, systems={"base": {"align": aligner}}))
    (training,) = (step for step in plan.steps.values() if step.rule == "align")
    assert training.inputs["dictionary"] == [str(tmp_path / "terms.tsv")]
    assert json.loads(training.options[-1].removeprefix("encoder="))["model"] == str(tmp_path / "bert")


def test_wmt_markup_is_found_by_its_content_and_scored_with_all_its_references(tmp_path):
    def document(system):
        return f'<doc sysid="{system}" docid="d">\n<seg id="1">a {system}</seg>\n</doc>\n'

    (tmp_path / "news.in").write_text(f'<srcset setid="s" srclang="src">\n{document("in")}</srcset>\n')
    (tmp_path / "news.out").write_text(f'<refset setid="s">\n{document("one")}{document("two")}</refset>\n')
    plan = plan_of(write_experiment(tmp_path, data={"test": {"news": {"source": "news.in", "target": "news.out"}}}))
    inputs = {step.rule: step.inputs for step in plan.steps.values()}
    assert inputs["decode"]["source"][0].endswith("source.txt")
    assert inputs["score"]["ref"] == [str(tmp_path / "news.out")]


def test_a_mapping_from_another_yaml_reader_means_what_the_file_does(tmp_path):
    text = {"source": tmp_path / "a", "target": "b"}
    experiment = load_configuration(
        {"source": False, "target": "en", "data": {"train": text, "test": {2016: text}}}
    ).experiment
    assert (experiment.source, list(experiment.data.test)) == ("no", ["2016"])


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
        (START + "systems:\n  a: {align: {command: 'x {source} {forward}'}}", "line 6: .*both {forward} and {reverse}"),
        (START + "systems:\n  a: {align: {links: mine.links}}", "line 6: systems.a.align.links: no such file"),
        (START + TEST + "systems:\n  a: {translations: {2061: test.trg}}", "line 7: .*did you mean '2016'"),
        (START + TEST + "  dev: x.tsv\n  split: {dev: 5}", "line 3: .*split makes a set that is also given"),
        ("just text", "should hold settings"),
    ],
)
def test_a_wrong_configuration_is_one_line_with_the_cause(tmp_path, text, message):
    path = write_experiment(tmp_path)
    path.write_text(text)
    with pytest.raises(InputError, match=message) as error:
        plan_of(path)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("name", ["a$b", "a;b", "it's", 'a"b'])
def test_a_run_folder_that_a_shell_would_misread_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="can't hold"):
        plan_of(write_experiment(tmp_path, output=name))


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.name)
def test_bundled_configurations_are_valid(path):
    configuration = load_configuration(path)
    check_systems(configuration)
    assert len(configuration.experiment.systems) > 1


def test_a_missing_parser_is_refused_with_its_install_command(monkeypatch):
    monkeypatch.delitem(sys.modules, "ufal.udpipe", raising=False)
    monkeypatch.setitem(sys.modules, "ufal", None)
    with pytest.raises(InputError, match=r"needs ufal; install it with pip install '\.\[parser\]'"):
        check_systems(load_configuration(ROOT / "config/thesis.yaml"))


def test_the_settings_reference_is_current():
    assert (ROOT / "docs" / "settings.md").read_text() == reference_page(), "run `make docs`"
    assert (ROOT / "config" / "schema.json").read_text() == json_schema(), "run `make docs`"


def test_combined_corpora_share_their_alignment_and_get_their_own_tables(tmp_path):
    corpora = [{"name": name, "source": f"{name}.src", "target": f"{name}.trg"} for name in ("train", "test")]
    systems = {"joined": {}, "mixed": {"combine": "interpolate"}, "filled": {"combine": "fill-up"}}
    steps = plan_of(write_experiment(tmp_path, data={"train": corpora}, systems=systems)).steps.values()
    users = {rule: [step.systems for step in steps if step.rule == rule] for rule in ("align", "extract", "lm", "osm")}
    apart = [["joined"], ["mixed", "filled"], ["mixed", "filled"]]
    assert users == {"align": [list(systems)], "extract": apart, "lm": apart, "osm": [list(systems)]}
    mixed, filled = (step for step in steps if step.rule == "combine_rules")
    assert (len(mixed.inputs["dev"]), mixed.inputs["tables"]) == (2, filled.inputs["tables"])
    assert (filled.options, list(filled.inputs)) == (["--method", "fill-up"], ["tables"])


def test_a_dictionary_guides_the_default_aligner_and_gives_rules_to_any(tmp_path):
    (tmp_path / "words.txt").write_text("a b\n")
    systems = {"hmm": {}, "default": {"align": {"preset": "default"}}}
    steps = plan_of(write_experiment(tmp_path, data={"dictionary": "words.txt"}, systems=systems)).steps.values()
    readers = [(step.rule, step.systems) for step in steps if "dictionary" in step.inputs]
    assert sorted(readers) == [
        ("align", ["default"]),
        ("assemble", ["default"]),
        ("assemble", ["hmm"]),
        ("dictionary_rules", ["hmm", "default"]),
    ]
    assert ["--languages" in step.options for step in steps if step.rule == "align"] == [False, True]


def test_given_links_may_not_fit_a_system_with_its_own_tokens(tmp_path):
    (tmp_path / "own.links").write_text("0-0\n")
    given = {"align": {"links": "own.links"}}
    systems = {
        "words": given,
        "cased": given | {"text": {"case": "keep"}},
        "pieces": given | {"text": {"subwords": {}}},
    }
    warnings = plan_of(write_experiment(tmp_path, systems=systems)).warnings
    assert [text.split(",")[0] for text in warnings if "own.links" in text] == ["pieces has its own `text.subwords`"]
