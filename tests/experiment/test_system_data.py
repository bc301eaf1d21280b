"""Systems with their own corpora and text, subwords, and back-translation."""

import numpy as np
import pytest

from experiments import DEMO, plan_of, write_experiment
from smtflow.core.errors import InputError
from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.opening import downloads_of
from smtflow.system.glossary import TargetForm, TermMatch
from smtflow.system.searching import SearchResult, SearchTask, SubwordSearch
from smtflow.system.sources import PreparedSentence
from smtflow.text.settings import TextSettings
from smtflow.text.subwords import JOINER, Subwords, SubwordSettings, join_pieces, joined_line
from smtflow.text.text_model import TextModel

TWO = [
    {"name": "main", "source": "train.src", "target": "train.trg"},
    {"name": "more", "source": "dev.src", "target": "dev.trg"},
]


def steps_of(plan, rule, system=None):
    return [step for step in plan.steps.values() if step.rule == rule and (not system or system in step.systems)]


def sources_of(plan, step):
    """The names of all the user's files that a step's result comes from."""
    makers = {each.folder: each for each in plan.steps.values()}
    paths = [path.rpartition("/") for paths in step.inputs.values() for path in paths]
    return set().union(*(sources_of(plan, makers[folder]) if folder in makers else {name} for folder, _, name in paths))


def test_each_system_reads_its_own_data_and_equal_steps_are_shared(tmp_path):
    systems = {
        "both": {},
        "main": {"corpora": ["main"]},
        "own": {"data": {"train": {"source": "train.src", "target": "train.trg"}}},
        "cased": {"corpora": "main", "text": {"case": "keep"}},
        "more": {"corpora": ["more"]},
    }
    plan = plan_of(write_experiment(tmp_path, data={"train": TWO}, systems=systems))
    assert [step.systems for step in steps_of(plan, "align")] == [["both"], ["main", "own"], ["cased"], ["more"]]
    assert sources_of(plan, *steps_of(plan, "extract", "more")) == {"dev.src", "dev.trg"}
    assert len({tuple(step.options) for step in steps_of(plan, "score")}) == 1
    assert [step.systems for step in steps_of(plan, "score_links") if "gold" not in step.inputs] == [["more"]]
    assert [warning[:32] for warning in plan.warnings] == ["the links of more are not scored"]


def test_sets_that_the_experiment_holds_out_are_kept_out_of_every_systems_corpora(tmp_path):
    data = {"train": TWO, "dev": None, "test": None, "gold_links": None, "split": {"dev": 5, "test": 5}}
    plan = plan_of(write_experiment(tmp_path, data=data, systems={"both": {}, "one": {"corpora": ["more"]}}))
    whole, own = steps_of(plan, "split_corpus")
    held_out = {f"{whole.folder}/{name}.{side}" for name in ("dev", "test") for side in ("source", "target")}
    assert set(own.inputs["exclude"]) == held_out and "--hold-out" not in own.options
    assert {step.inputs["source"][0] for step in steps_of(plan, "tune") + steps_of(plan, "decode")} < held_out


def test_a_corpus_is_cut_out_of_the_joined_text(tmp_path, smtflow):
    (tmp_path / "a").write_text("a ||| A\nheld ||| HELD\nb ||| B\n")
    (tmp_path / "b").write_text("c ||| C\n")
    (tmp_path / "out").write_text("held\n")
    files = {name: tmp_path / name for name in ("source-output", "target-output", "sizes")}
    options = [part for name, path in files.items() for part in (f"--{name}", path)]
    smtflow("corpus", tmp_path / "a", tmp_path / "b", "--exclude", tmp_path / "out", *options)
    part = smtflow("corpus-part", files["target-output"], "--sizes", files["sizes"], "--corpus", 2)
    assert part.stdout == "C\n"


def test_monolingual_text_makes_a_model_for_each_file_unless_it_is_for_similarity(tmp_path):
    more = {"target": ["dev.trg", "test.trg"]}
    systems = {
        "models": {"data": {"monolingual": more}},
        "similar": {"data": {"monolingual": more | {"lm": False}}, "align": {"similarity": {"sides": "target"}}},
        "mine": {"lm": {"file": "true.links"}},
    }
    plan = plan_of(write_experiment(tmp_path, systems=systems))
    assert [len(steps_of(plan, "lm", name)) for name in systems] == [3, 1, 0]
    assert sources_of(plan, *steps_of(plan, "class_lm", "similar")) == {"train.trg"}
    assert sources_of(plan, *steps_of(plan, "word_similarity")) == {"train.trg", "dev.trg", "test.trg"}
    assert sources_of(plan, *steps_of(plan, "import_lm")) == {"train.trg", "true.links"}


def test_back_translation_trains_the_reverse_system_and_shards_its_decoding(tmp_path):
    (tmp_path / "more.trg").write_text("a b\n" * 9)
    systems = {"a": {"back_translate": {"text": "more.trg"}, "train_lines": 100, "lm": {"file": "true.links"}}}
    plan = plan_of(write_experiment(tmp_path, systems=systems, shards=3))
    reverse, forward = steps_of(plan, "tune")
    assert (reverse.inputs["source"], reverse.inputs["ref"]) == (forward.inputs["ref"], forward.inputs["source"])
    assert not sources_of(plan, reverse) & {"more.trg", "true.links", "test.src", "test.trg"}
    assert sum(step.inputs["source"] == [str(tmp_path / "more.trg")] for step in steps_of(plan, "decode")) == 3
    assert "more.trg" in sources_of(plan, steps_of(plan, "extract")[-1])
    assert (len(steps_of(plan, "tokenize")), len(steps_of(plan, "first_lines"))) == (2, 2)
    assert steps_of(plan, "check_data")[0].inputs["monolingual"] == [str(tmp_path / "more.trg")]


def test_a_tokenized_set_is_translated_as_tokens(tmp_path):
    tests = {"raw": TWO[0] | {"name": None}, "tokens": {"source": "test.src", "target": "test.trg", "tokenized": True}}
    plan = plan_of(write_experiment(tmp_path, text={}, data={"test": tests, "dev": tests["tokens"]}))
    flagged = [flag in step.options for rule, flag in FLAGS.items() for step in steps_of(plan, rule)]
    assert flagged == [True, False, True, False, True]


FLAGS = {"tune": "--tokenized", "decode": "--tokenized", "score": "--segmented"}


def test_a_systems_downloads_are_fetched_too(tmp_path):
    file = {"url": "https://localhost/more", "sha256": "a" * 64}
    path = write_experiment(tmp_path, systems={"a": {"back_translate": {"text": file}}})
    assert downloads_of(load_configuration(path)) == {file["sha256"]: file["url"]}


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ({"corpora": ["mian"]}, "systems.a.corpora: .*did you mean 'main'"),
        ({"data": {"test": {}}}, "tested on the same sets"),
        ({"data": {"split": {"test": 5}}}, "tested on the same sets"),
        ({"data": {"monolingual": {"target": "dev.tgr"}}}, "systems.a.data.monolingual.target: no such file"),
        ({"back_translate": {"text": "dev.tgr"}}, "systems.a.back_translate.text: no such file"),
    ],
)
def test_wrong_data_of_a_system_is_refused_at_its_line(tmp_path, system, message):
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        plan_of(write_experiment(tmp_path, data={"train": TWO}, systems={"a": system}))


@pytest.fixture(scope="module")
def subwords():
    return Subwords.learn([DEMO / "train.trg"], SubwordSettings(size=80))


def test_subwords_join_to_the_words_that_were_split(subwords, tmp_path):
    lines = [*(DEMO / "test.trg").read_text().splitlines(), "ünseen 日本語 हिन्दी 2024 x86 &apos;s ⟦address⟧ a▁b ."]
    TextModel("trg", TextSettings(), subwords=subwords).save(tmp_path / "model.json")
    split = [TextModel.load(tmp_path / "model.json").subwords.split(line.split()) for line in lines]
    assert sum(map(len, split)) > 2 * sum(len(line.split()) for line in lines)
    assert [joined_line(" ".join(pieces)) for pieces in split] == lines
    assert split[-1][-6:] == lines[-1].split()[-6:]
    assert join_pieces([f"{JOINER}a", "12", f"{JOINER}b", f"{JOINER}c"]) == (["a", "12", "bc"], [0, 1, 2, 2])


def test_the_search_of_a_subword_system_takes_and_gives_whole_words(subwords):
    def backwards(tasks, nbest):
        """Writes the term's form, which is linked to the last piece, and copies the first word."""
        ((sentence, (term,), _),) = tasks
        first, form = sentence.origins.count(0), term.forms[0].words
        assert first > 1 and len(form) > 1 and sentence.sentence_starts == [first]
        links = [(len(sentence.words) - 1, 0), *((piece, len(form) + piece) for piece in range(first))]
        return [[SearchResult([*form, *sentence.words[:first]], links, list(range(first)), 0.0, np.zeros(1))]]

    term = TermMatch(range(1, 2), [TargetForm(["translated"], [])], False)
    task = SearchTask(PreparedSentence(None, ["unheard", "terminology"], [0, 1], None, [1]), [term], 1)
    ((result,),) = SubwordSearch(backwards, subwords, subwords)([task], 1)
    assert result[:3] == (["translated", "unheard"], [(1, 0), (0, 1)], [0])
