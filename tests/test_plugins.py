"""Plugins, with the manual's own example. decode/test_rule_features.py has those that the decoder uses."""

import re
import sys

import pytest

import smtflow
from experiments import ROOT, plan_of, write_experiment
from smtflow.align.aligner import align_bitext
from smtflow.align.settings import FILTERS, AlignSettings
from smtflow.core import registry
from smtflow.core.errors import InputError
from smtflow.core.registry import load_plugins
from smtflow.text.corpus import Bitext, Corpus

EXAMPLE = re.search(r"^# mine.py\n(.*?)^```", (ROOT / "docs/plugins.md").read_text("utf-8"), re.M | re.S)[1]
MINE = {
    "align": {"method": "diagonal"},
    "search": {"extra_features": ["length"]},
    "rerank": ["short"],
    "filters": ["no_digits"],
}


@pytest.fixture
def load(tmp_path):
    def load(code):
        (tmp_path / "mine.py").write_text(code)
        load_plugins([tmp_path / "mine.py"])

    yield load
    load_plugins([])


def with_body(kind, body):
    """A plugin called `mine`, whose body is on line 4."""
    return f"import smtflow\n@smtflow.plugin.{kind}('mine')\ndef mine(*given):\n    {body}\n"


def links_by(method, sources, targets):
    links = align_bitext(Bitext(*map(Corpus.from_lines, (sources, targets))), AlignSettings(method=method)).links
    return [links.pairs_of(line) for line in range(len(sources))]


def test_the_examples_give_what_their_functions_do(load):
    load(EXAMPLE)
    assert links_by("diagonal", ["a b", "c", "d"], ["w x y z", "", "x"]) == [[(0, 0), (1, 2)], [], [(0, 0)]]
    assert (
        smtflow.score(["a", "b", "c", "d"], [["a", "x", "x", "x"], ["x", "b", "x", "x"]], metrics=["exact"])["exact"][
            "score"
        ]
        == 50
    )
    assert FILTERS.load("no_digits")(["a", "b 2"], ["1", "y"]) == [None, "no_digits"]


def test_an_aligner_gets_all_pairs_in_a_list_without_escapes(load):
    load(with_body("aligner", "assert given == ([(['|', '&'], ['x']), ([], ['y'])],); return [[(1, 0)], []]"))
    assert links_by("mine", ["&#124; &amp;", ""], ["x", "y"]) == [[(1, 0)], []]


USES = {
    "aligner": lambda: links_by("mine", ["a b"], ["x"]),
    "metric": lambda: smtflow.score(["a"], ["b"], metrics=["mine"]),
    "filter": lambda: FILTERS.load("mine")(["a"], ["b"]),
}


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("aligner", "yield {}['x']", r"line 4: the aligner 'mine' failed \(KeyError: 'x'\)"),
        ("aligner", "return [((0, 1 // 0) for _ in 'a')]", "line 4: .*ZeroDivisionError"),
        ("aligner", "return [[(0, 1)]]", r"line 2: .*link \(0, 1\) for line 1, which has 2 and 1 tokens"),
        ("aligner", "return [[(0.5, 0)]]", "line 2: .*must give a list like"),
        ("aligner", "return []", "line 2: .*gave 0 results, but must give one for each sentence pair"),
        ("metric", "import json; json.loads('')", "line 4: .*JSONDecodeError"),
        ("metric", "smtflow.score([], [])", "line 4: .*there are no hypotheses"),
        ("metric", "raise SystemExit(0)", "line 4: .*SystemExit"),
        ("metric", "return 50.0", "line 2: .*gave 50.0, but must give one for each line"),
        ("metric", "return [float('nan')]", "line 2: .*must give a finite number"),
        ("metric", "return ['1']", "line 2: .*must give a finite number"),
        ("metric", "return list(map(len, given[0]))", "line 2: .*reads the source sentences; give them with --source"),
        ("filter", "pass", "line 2: .*returns nothing"),
        ("filter", "return (", r"line 4: cannot be loaded \(SyntaxError"),
    ],
)
def test_a_fault_is_reported_with_the_plugins_own_file_and_line(load, kind, body, message):
    with pytest.raises(InputError, match=rf"mine\.py, {message}"):
        load(with_body(kind, body))
        USES[kind]()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1", "has no plugin"),
        (with_body("metric", "pass").replace("('mine')", ""), "line 2: a metric needs a name"),
        (with_body("metric", "pass") * 2, "line 6: the metric 'mine' is also defined in .*line 2"),
        (with_body("metric", "pass").replace("'mine'", "'bleu'"), "line 2: .*has the name of a built-in one"),
    ],
)
def test_a_wrong_registration_is_refused(load, code, message):
    with pytest.raises(InputError, match=message):
        load(code)
        smtflow.score(["a"], ["a"])


BILINGUAL = {"lexical_weights", "extract", "osm", "word_order", "morphology", "rule_values"}
TRANSLATED = {"tune", "decode", "score"}
ASSEMBLED = {"assemble", *TRANSLATED}
LINKED = {"align", "symmetrize", "score_links"}


@pytest.mark.parametrize(
    ("old", "new", "rules"),
    [
        ("import smtflow", "import smtflow  # a remark", set()),
        ("100.0", "1.0", {"score"}),
        ("-len(text)", "len(text)", TRANSLATED),
        ("abs(", "float(", {"rule_values", *ASSEMBLED}),
        (
            "isdigit",
            "isupper",
            {"filter_corpus", "tokenize", "check_data", *LINKED, *BILINGUAL, "lm", "class_lm", *ASSEMBLED},
        ),
        ("(i, i *", "(i, 0 *", {*LINKED, *BILINGUAL, *ASSEMBLED}),
    ],
)
def test_an_edit_reruns_just_what_used_that_plugin(load, tmp_path, old, new, rules):
    systems = {"base": {}, "mine": MINE}
    path = write_experiment(tmp_path, plugins=["mine.py"], score={"metrics": ["bleu", "exact"]}, systems=systems)
    load(EXAMPLE)
    before = plan_of(path)
    load(EXAMPLE.replace(old, new))
    changed = [step for step in plan_of(path).steps_of_results() if step.key not in before.steps]
    assert {step.rule for step in changed} == rules
    assert all("base" not in step.systems or rules == {"score"} for step in changed)


@pytest.mark.parametrize("file", ["helpers.py", "deeper.py", "words.txt", "mine.py"])
def test_a_plugins_key_covers_what_it_imports_calls_and_depends_on(load, tmp_path, file):
    code = "import smtflow\n@smtflow.plugin.filter('other')\ndef other(*pair):\n    return 1\n"
    code += "@smtflow.plugin.metric('mine', depends=['words.txt'])\ndef mine(*given):\n"
    code += "    import helpers\n    return other()\n"
    files = {"helpers.py": "from deeper import x\ny = 1", "deeper.py": "x = 1", "words.txt": "1", "mine.py": code}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    path = write_experiment(tmp_path, plugins=["mine.py"], score={"metrics": ["mine"]})
    before = plan_of(path)
    (tmp_path / file).write_text(files[file].replace("1", "2"))
    assert [step.rule for step in plan_of(path).steps_of_results() if step.key not in before.steps] == ["score"]


def test_an_installed_package_offers_plugins_through_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "offering-1.0.dist-info").mkdir()
    (tmp_path / "offering-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: offering\nVersion: 1.0\n")
    (tmp_path / "offering-1.0.dist-info/entry_points.txt").write_text("[smtflow.plugins]\nmine = offering\n")
    (tmp_path / "offering.py").write_text(with_body("metric", "return [7]").replace("')", "', lower_is_better=True)"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "_plugins", {})
    registry._load_installed.cache_clear()
    scored = smtflow.score(["a"], ["b"], metrics=["mine"])["mine"]
    assert scored["score"] == 7 and "better:lower" in scored["signature"]
    plan = plan_of(write_experiment(tmp_path, score={"metrics": ["mine"]}))
    (inputs,) = (step.inputs for step in plan.steps.values() if step.rule == "score")
    assert "plugin" not in inputs and inputs["imported"] == [str(tmp_path / "offering.py")]
    del sys.modules["offering"]
