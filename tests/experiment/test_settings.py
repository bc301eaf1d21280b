"""What runs is what was written: how settings combine, and warnings of those without effect."""

import copy
import functools
import json
import random
import typing

import pytest
import yaml
from typer.testing import CliRunner

from experiments import plan_of, write_experiment
from smtflow.align.settings import PRESETS, AlignSettings
from smtflow.align.similarity.settings import NeighbourSearch
from smtflow.cli import experiment as commands
from smtflow.cli.corpus import in_utf8
from smtflow.cli.options import parse_assignments
from smtflow.core.errors import InputError
from smtflow.core.settings import parse_settings, settings_models
from smtflow.decode.settings import SearchSettings
from smtflow.experiment.config.data import DataFile, ParallelText
from smtflow.experiment.config.effects import ALIGNER_NEEDS, SYSTEM_NEEDS
from smtflow.experiment.config.loading import from_command_line, load_configuration
from smtflow.experiment.config.settings import SystemAligner, SystemSettings, SystemText
from smtflow.experiment.differences import all_differences
from smtflow.experiment.link_statistics import link_statistics
from smtflow.experiment.opening import plan_run
from smtflow.experiment.plan import as_values
from smtflow.grammar.settings import GrammarSettings

TEXT = {"source": "train.src", "target": "train.trg"}
START = {"source": "src", "target": "trg", "data": {"train": TEXT, "dev": TEXT, "test": {"news": TEXT}}}


def loaded(defaults, system, overrides=None):
    values = START | {"defaults": yaml.safe_load(defaults), "systems": {"a": yaml.safe_load(system)}}
    return load_configuration(values, overrides)


def value_at(values, name):
    key, _, rest = name.partition(".")
    if isinstance(values, list):
        return [value_at(each, name) for each in values]
    return value_at(values[key], rest) if rest else values[key]


COMMAND = "{align: {command: 'x {links}', depends: [x], max_length: 50}}"
TWO = "{align: [{preset: ibm4}, {preset: cla}]}"


@pytest.mark.parametrize(
    ("defaults", "system", "expected"),
    [
        ("{align: {max_length: 100}}", "{preset: best}", {"align.preset": ["default", "hmm-l0"]}),
        ("{align: {max_length: 100}}", "{preset: best}", {"align.max_length": [100, 100]}),
        ("{align: {preset: ibm1}}", "{preset: best}", {"align.preset": ["default", "hmm-l0"]}),
        ("{align: {dictionary: d}}", "{preset: best}", {"align.dictionary": ["d", None]}),
        ("{}", "{preset: best, align: {preset: ibm4}}", {"align.preset": "ibm4"}),
        (TWO, "{align: {max_length: 80}}", {"align.preset": ["ibm4", "cla"], "align.max_length": [80, 80]}),
        (TWO, "{align: [{}]}", {"align.preset": ["default"]}),
        (COMMAND, "{align: {preset: hmm}}", {"align.command": None, "align.depends": [], "align.max_length": 50}),
        (COMMAND, "{align: {links: l}}", {"align.command": None, "align.links": "l"}),
        ("{align: {preset: ibm4, schedule: 'ibm4:1'}}", "{align: {preset: ibm1}}", {"align.schedule": "ibm1:5"}),
        ("{align: {symmetrize: union}}", "{align: {preset: ibm4}}", {"align.symmetrize": "union"}),
        ("{}", "{align: {encoder: e}, sweep: {align.encoder.layer: [3]}}", {"align.encoder.model": "e"}),
        ("{align: {similarity: {k: 3}}}", "{align: {similarity: true}}", {"align.similarity.k": 3}),
        ("{osm: {order: 4}}", "{preset: classic}", {"osm": None}),
        ("{preset: classic, osm: {order: 4}}", "{}", {"osm.order": 4}),
        ("{preset: classic}", "{preset: best}", {"tune.method": "expected"}),
        ("{tune: {runs: 3}}", "{sweep: {tune: [{method: mert}]}}", {"tune.runs": 3, "tune.method": "mert"}),
        ("{}", "{tune: {method: mert}, sweep: {preset: [classic]}}", {"osm": None, "tune.method": "mert"}),
        ("{text: {case: keep}}", "{text: {tokenize: false}}", {"text.case": "keep", "text.tokenize": False}),
        ("{}", "{data: {train: both.tsv}}", {"data.train.source": None, "data.dev.source.path": "train.src"}),
        ("{}", "{data: {split: {dev: 5}}}", {"data.dev": None}),
    ],
)
def test_layers_combine_in_order(defaults, system, expected):
    (resolved,) = map(as_values, loaded(defaults, system).experiment.systems.values())
    assert {name: value_at(resolved, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("defaults", "system"),
    [
        ("{tune: {method: expected, metric: chrf}}", "{preset: classic}"),
        ("{align: {max_length: 80}}", "{preset: best, grammar: tree}"),
        ("{tune: {metric: chrf}}", "{sweep: {tune: [{method: mert}]}}"),
    ],
)
def test_layers_that_clash_still_run_and_say_so(defaults, system):
    assert any("lacks a part of its preset or of the defaults" in each for each in loaded(defaults, system).warnings)


def test_the_command_line_is_a_later_layer():
    overrides = from_command_line({"defaults": {"align": {"encoder": "null"}, "sweep": {"train_lines": ["10"]}}})
    configuration = loaded("{align: {encoder: e}}", "{}", overrides)
    assert configuration.experiment.systems["a-train_lines-10"].align.encoder is None
    assert configuration.sweep_points["a-train_lines-10"]["value"] == 10
    layered = loaded("{align: {encoder: e}}", "{}", {"defaults": {"align": {"encoder": {"layer": "2"}}}})
    assert layered.experiment.systems["a"].align.encoder.model == "e"


@pytest.mark.parametrize(
    ("defaults", "system", "warning"),
    [
        ("{}", "{sweep: {align.l0.alpha: [10, 50]}}", "systems.a.sweep.align.l0.alpha has no effect, since it needs"),
        ("{}", "{sweep: {align.preset: [hmm, hmm-l0], align.l0.alpha: [5]}}", "on a-preset-hmm-alpha-5, since"),
        ("{}", "{align: {preset: hmm, threshold: 0.3}}", "align.threshold has no effect"),
        ("{}", "{align: {command: 'x {links}'}, aligner_lines: 9}", "aligner_lines has no effect"),
        ("{joint_model: {}}", "{grammar: hiero}", "defaults.joint_model has no effect, since it needs `grammar: phr"),
        ("{osm: {order: 4}}", "{preset: classic}", "defaults.osm.order has no effect, since other settings override"),
        ("{}", "{preset: classic, translate: false}", "systems.a.preset has no effect"),
        ("{}", "{tune: {method: mira, restarts: 20}}", "tune.restarts has no effect"),
        ("{}", "{align: {threshold: 0.45}}", "also gives a `symmetrize: posterior`"),
        ("{search: {distortion_limit: 6}}", "{sweep: {grammar: [phrase, hiero]}}", None),
        ("{align: {l0: {alpha: 5}}}", "{preset: best}", None),
        ("{}", "{align: {threshold: 0.45, symmetrize: posterior}}", None),
    ],
)
def test_a_setting_without_effect_is_named(defaults, system, warning):
    assert [warning in each for each in loaded(defaults, system).warnings] == [True] * bool(warning)


def test_every_need_is_of_a_setting_that_exists():
    known = {".".join(keys[: n + 1]) for keys, _ in settings_of(SystemSettings) for n in range(len(keys))}
    named = [name for need in SYSTEM_NEEDS for name in need.settings.split()]
    named += [f"align.{name}" for need in ALIGNER_NEEDS for name in need.settings.split()]
    assert set(named) <= known


def test_more_lines_than_the_corpus_has_are_a_warning_and_no_new_work(tmp_path):
    plan = plan_of(write_experiment(tmp_path, systems={"base": {}, "more": {"train_lines": 5000}}))
    assert plan.warnings == ["more has `train_lines: 5000`, but there are only 300 pairs, so it uses them all"]
    assert sum(step.rule == "align" for step in plan.steps.values()) == 1


def test_compared_links_are_scored_on_the_same_gold(tmp_path):
    plan = plan_of(write_experiment(tmp_path, systems={"few": {"train_lines": 15}, "all": {}}))
    assert [step.options for step in plan.steps.values() if step.rule == "score_links"] == [["--gold-lines", "15"]] * 2
    for name, text in {"text": "a b\n" * 3, "links": "0-0\n" * 3, "gold": "0-0\n0-0\n1-1\n"}.items():
        (tmp_path / name).write_text(text)
    found = link_statistics(*(tmp_path / name for name in ("text", "text", "links", "gold")), False, False, False, 2)
    assert (found["aer"], len(found["sentences"])) == (0, 2)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_dictionary_may_be_in_the_texts_encoding(tmp_path, encoding):
    (tmp_path / "words.csv").write_text("Käse,cheese\n", encoding)
    with in_utf8(tmp_path / "words.csv", "cp1252") as path:
        assert (path.name, path.read_text("utf-8")) == ("words.csv", "Käse,cheese\n")
    changes = {"text": {"encoding": "cp1252"}, "defaults": {"align": {"dictionary": "words.csv"}}}
    (training,) = (
        step for step in plan_of(write_experiment(tmp_path, **changes)).steps.values() if step.rule == "align"
    )
    assert training.options[-2:] == ["--dictionary-encoding", "cp1252"]


def test_differences_are_those_that_have_an_effect(tmp_path):
    systems = {
        "base": {},
        "l0": {"align": {"preset": "hmm-l0", "l0": {"alpha": 50}}, "tune": {"restarts": 3}},
        "more": {"align": [{}, {"preset": "cla"}], "osm": None, "neural_lm": {"order": 3}, "baseline": "l0"},
        "classic": {"preset": "classic", "data": {"monolingual": {"target": "dev.trg"}}},
    }
    planned = plan_of(write_experiment(tmp_path, systems=systems)).comparison["systems"]
    assert {name: files["differences"] for name, files in planned.items()} == {
        "base": {},
        "l0": {"align.preset": ["hmm", "hmm-l0"], "align.l0.alpha": [10, 50]},
        "more": {
            "align.preset": ["hmm-l0", "hmm"],
            "align~2": [None, {"preset": "cla"}],
            "osm": [True, None],
            "neural_lm": [None, {"order": 3}],
        },
        "classic": {"preset": ["default", "classic"], "data.monolingual.target": [None, "dev.trg"]},
    }
    files = {"differences": {"search.distortion_limit": [6, None]}, "unmet": []}
    fixed = {"settings": {"search": {"distortion_limit": 6}}, "chosen": {}}
    for limit, expected in ((9, {"search.distortion_limit": [6, 9]}), (6, {})):
        assert all_differences(files, fixed, fixed | {"chosen": {"search.distortion_limit": limit}}) == expected


def test_the_command_prints_systems_that_resolve_to_themselves(tmp_path):
    path = write_experiment(tmp_path, systems={"a": {"preset": "best", "sweep": {"lm.order": [3, 4]}}})
    as_json, as_yaml = (CliRunner().invoke(commands.app, ["settings", str(path), *flag]) for flag in (["--json"], []))
    printed = json.loads(as_json.stdout)
    assert printed["systems"]["a-order-4"]["lm"]["order"] == 4
    again = load_configuration(write_experiment(tmp_path, defaults={}, **yaml.safe_load(as_yaml.stdout)))
    assert as_values(again.experiment)["systems"] == printed["systems"]


# Properties, over configurations that are drawn from the settings classes, so that a new setting is covered at once

SPECIAL_VALUES = {
    "align.schedule": ["ibm1:1 hmm:1"],
    "align.command": ["x {forward} {reverse}", "x {links}"],
    "align.depends": [["dev.src"]],
    "align.dictionary": ["dev.src"],
    "align.links": ["true.links"],
    "align.encoder.model": ["."],
    "data.monolingual.source": ["dev.src"],
    "data.monolingual.target": ["dev.trg"],
    "data.word_vectors.source": ["dev.src"],
    "data.word_vectors.target": ["dev.trg"],
    "lm.file": ["dev.trg"],
    "back_translate.text": ["dev.trg"],
    "text.subwords.size": [100],
    "text.protect": [["a+"]],
    "text.encoding": ["cp1252"],
    "decoder": [],  # it needs Moses
    "baseline": [],
    "train_lines": [100],
    "aligner_lines": [50],
}
DONE_ELSEWHERE = {"subwords": None, "encoding": None}  # other rules split and recode
NEED_DOWNLOADS = ("align.encoder", "pretrained_lm")


@functools.cache
def settings_of(model, keys=()):
    """The keys of each setting, with values to try. A group that may be off is a setting too."""
    found = []
    for name, field in model.model_fields.items():
        here, inner = (*keys, name), settings_models(field.annotation)
        if inner and inner[0] not in (DataFile, ParallelText):
            found += [(here, [{}, None])] * (type(None) in typing.get_args(field.annotation))
            found += settings_of(inner[0], here)
        else:
            found.append((here, SPECIAL_VALUES.get(".".join(here), values_of(field.annotation, field.default))))
    return found


def values_of(annotation, default):
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return list(arguments)
    if origin is tuple:
        return [[value] * (1 if arguments[1] is ... else 2) for value in values_of(arguments[0], None)]
    if origin and origin not in (list, dict):
        return [value for argument in arguments for value in values_of(argument, default)]
    numbers = {bool: [True, False], int: [0, 2, 3, (default or 0) + 1] if annotation is int else [], float: [0.25, 0.5]}
    return numbers.get(annotation, []) if isinstance(annotation, type) else []


def with_setting(system, keys, value):
    changed = group = copy.deepcopy(system)
    for key in keys[:-1]:
        group[key] = group = group.get(key) or {}
    group[keys[-1]] = value
    return changed


TRIED = [
    (keys, values) for keys, values in settings_of(SystemSettings) if not ".".join(keys).startswith(NEED_DOWNLOADS)
]


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("settings")
    values = yaml.safe_load(write_experiment(folder, defaults={}, data_folder=str(folder)).read_text())
    for text, name in ((values["data"]["train"], "train"), (values["data"]["dev"], "dev")):
        text["source_trees"] = f"{name}.src"  # planning doesn't read them
    values["data"]["test"]["news"]["source_trees"] = "test.src"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        yield values


def drawn(experiment, seed, settings=12):
    """Defaults and a system, made by adding random settings for as long as they go together."""
    rng, layers = random.Random(seed), {"defaults": {}, "a": {}}
    kinds = [(("align", "preset"), list(PRESETS)), (("grammar",), ["phrase", "phrase", "hiero", "tree"])]
    for keys, values in kinds + rng.sample([each for each in TRIED if each[1]], settings):
        layer = rng.choice(list(layers))
        tried = layers | {layer: with_setting(layers[layer], keys, rng.choice(values))}
        if configured(experiment, **tried):
            layers = tried
    return layers


def configured(experiment, defaults, a):
    try:
        configuration = load_configuration(experiment | {"defaults": defaults, "systems": {"a": a}})
        return configuration, plan_run(configuration).plan
    except InputError:
        return None


@pytest.mark.parametrize("seed", range(12))
def test_resolving_is_idempotent_and_commands_parse_back(experiment, seed):
    configuration, plan = configured(experiment, **drawn(experiment, seed))
    system = configuration.experiment.systems["a"]
    again, replanned = configured(experiment, {}, as_values(system))
    assert again.experiment.systems["a"] == system
    assert list(replanned.steps)[:-1] == list(plan.steps)[:-1]

    def of_aligner(aligner):
        return {
            name: getattr(aligner, name) for name in AlignSettings.model_fields.keys() - {"symmetrize", "dictionary"}
        }

    planned = {
        "align": (AlignSettings, list(map(of_aligner, system.aligners))),
        "word_similarity": (
            NeighbourSearch,
            [
                dict(similar.neighbours if vectors and similar.takes_vectors else similar.search)
                for similar in filter(None, (aligner.similarity for aligner in system.aligners))
                for _, vectors in system.data.word_vectors
            ],
        ),
        "extract": (GrammarSettings, [dict(system.extract) | {"grammar": system.grammar}]),
        "assemble": (SearchSettings, [{name: value for name, value in system.search if value is not None}]),
        "tokenize": (SystemText, [dict(each.text) | DONE_ELSEWHERE for each in (system, configuration.experiment)]),
    }
    runs = [dict(system.tune) | {"runs": 1, "seed": system.tune.seed + run} for run in range(system.tune.runs)]
    planned["tune"] = type(system.tune), runs
    for rule in ("class_lm", "osm", "word_order", "joint_model"):
        planned[rule] = type(getattr(system, rule)), [dict(getattr(system, rule) or {})]
    for step in (step for step in plan.steps.values() if step.rule in planned):
        model, candidates = planned[step.rule]
        flags = list(zip(step.options, step.options[1:], strict=False))
        given = parse_assignments([value for flag, value in flags if flag == "--set"])
        parsed = parse_settings(model, given | {flag[2:]: value for flag, value in flags if flag == "--preset"})
        assert any(all(getattr(parsed, name) == value for name, value in each.items()) for each in candidates), step


def test_a_change_gives_a_new_step_or_a_warning(experiment, seeds=range(2)):
    tested = set()
    for seed in seeds:
        layers, rng = drawn(experiment, seed, 5), random.Random(seed)
        configuration, plan = configured(experiment, **layers)
        for keys, values in TRIED:
            for value in rng.sample(values, len(values)):
                after = configured(experiment, layers["defaults"], with_setting(layers["a"], keys, value))
                if after and after[0].experiment.systems != configuration.experiment.systems:
                    is_named = any(".".join(["systems.a", *keys]) in warning for warning in after[1].warnings)
                    assert is_named or list(after[1].steps)[:-1] != list(plan.steps)[:-1], (keys, value, layers)
                    tested.add(keys)
                    break
    assert len(tested) > 100
    assert SystemAligner.model_fields.keys() - {keys[1] for keys in tested if keys[1:]} <= {"encoder", "dictionary"}
