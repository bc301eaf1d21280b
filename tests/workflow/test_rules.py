"""The hand-written rules agree with the planner. Nothing is run."""

import re

import pytest

from experiments import ROOT, plan_of, write_experiment
from smtflow.core.registry import load_plugins
from smtflow.decode.features import TRAINED_MODELS
from smtflow.experiment.config import checks
from smtflow.experiment.resources import RULES

CUT_OR_JOIN = ("first_lines", "corpus_part", "join_shards")
TRAIN, DEV = ({"source": f"{name}.src", "target": f"{name}.trg"} for name in ("train", "dev"))
MORE = {"monolingual": {"source": "dev.src", "target": "dev.trg"}}
SYSTEMS = {
    "all": {
        "align": [{"preset": "default", "similarity": True}, {"preset": "hmm-l0", "similarity": True}],
        "data": MORE | {"dictionary": "pairs.tsv", "word_vectors": {"source": "dev.src"}},
        "search": {"distortion_limit": None, "extra_features": ["mine"]},
        "neural_lm": {"use": "rerank"},
        "joint_model": {},
    },
    "applied": {"align": {"preset": "default", "symmetrize": "posterior"}, "aligner_lines": 50, "train_lines": 99},
    "posterior": {"align": [{"preset": "default", "symmetrize": "posterior"}] * 2, "unknown_words": "respell"},
    "command": {"align": {"command": "x {forward} {reverse}", "depends": ["dev.src"]}, "lm": {"file": "dev.trg"}},
    "links": {"align": [{"command": "x {links}", "depends": ["dev.src"]}, {"links": "true.links"}], "joint_model": {}},
    "theirs": {"translations": {"news": "test.src"}},
    "back": {"back_translate": {"text": "dev.trg"}},
    "combined": {"data": {"train": [TRAIN, DEV | {"tokenized": True}]}, "combine": "interpolate"},
    "tree": {"grammar": "tree", "rule_markov": {}, "data": {"treebank": ["dev.src"]}},
}
VARIANTS = [
    {},
    {"shards": 2, "defaults": {"filters": ["clean"]}},
    {"shards": 2, "defaults": {"text": {"subwords": {"side": "both"}}}},
    {"data": {"train": "pairs.tsv", "dev": "pairs.tsv", "test": {"news": "pairs.tsv"}}, "text": {"encoding": "cp1252"}},
    {"data": {"dev": None, "split": {"dev": 5, "test": 5}}},
    {"data": {"dev": None}, "tagging": {"tags": {"text": "dev.src", "dictionary": ["dev.src"]}}},
]


@pytest.fixture(scope="module")
def makers(tmp_path_factory):
    """For each rule and each role of its inputs, the rules that the planner takes such files from."""
    folder, found = tmp_path_factory.mktemp("rules"), {}
    (folder / "pairs.tsv").write_text("".join(f"a{number}\tb{number}\n" for number in range(120)))
    (folder / "mine.py").write_text(
        "import smtflow\nsmtflow.plugin.rule_feature('mine')(max)\nsmtflow.plugin.metric('mine')(max)\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checks, "require_extra", lambda *arguments: None)
        for changes in VARIANTS:
            unfit = ("tree", "links") if "subwords" in str(changes) else ()
            systems = {name: system for name, system in SYSTEMS.items() if name not in unfit}
            systems |= {} if unfit else {"grid": {"align": {"preset": "hmm-l0", "similarity": True}, "l0_grid": {}}}
            path = write_experiment(folder, systems=systems, plugins="mine.py", score={"metrics": ["mine"]}, **changes)
            made = {}
            for step in plan_of(path).steps.values():
                for role, paths in step.inputs.items():
                    rules = {rule for path in paths for rule in made.get(path.rpartition("/")[0], ["user"])}
                    found.setdefault((step.rule, role), set()).update(rules)
                    if step.rule in CUT_OR_JOIN and role != "sizes":
                        made[step.folder] = rules
                made.setdefault(step.folder, {step.rule})
    load_plugins([])
    return found


def test_each_input_says_which_rules_make_it(makers):
    groups = dict(re.findall(r'^(\w+) = "(.*)"$', (ROOT / "workflow/Snakefile").read_text("utf-8"), re.M))
    declared = {("assemble", model): {model, "import_lm", "extract_trees"} for model in TRAINED_MODELS}
    for file in (ROOT / "workflow/rules").glob("*.smk"):
        for rule, body in re.findall(r"^rule (\w+):(.*?)(?=^rule |\Z)", file.read_text("utf-8"), re.M | re.S):
            for role, rules, group in re.findall(r'RUN\.reads\(\s*"(\w+)",\s*made_by=(?:"([^"]+)"|(\w+))', body):
                declared[rule, role] = set((rules or groups[group]).split())
    assert {rule for rule, _ in makers} == set(RULES), "plan each rule in one of this test's experiments"
    assert set().union(*declared.values()) <= {*RULES, *TRAINED_MODELS, "user", "any"}
    # Only a file from outside may be in a key without being an input, since nothing has to wait for it.
    wrong = {place: rules for place, rules in makers.items() if not rules <= declared.get(place, {"user"})}
    assert {place: rules for place, rules in wrong.items() if declared.get(place) != {"any"}} == {}
