"""`smtflow corpus`: joining corpora, and holding out dev and test sets."""

import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smtflow.cli.main import build_app
from smtflow.core.errors import InputError


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    """Runs the command on files given by name and content, and returns each output's lines."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, lines in files.items():
            (tmp_path / name).write_bytes("".join(f"{line}\n" for line in lines).encode())
        outputs = ["--source-output", "out/train.source", "--target-output", "out/train.target"]
        build_app()(["corpus", *outputs, *arguments], standalone_mode=False)
        return {path.name: path.read_bytes().decode().split("\n")[:-1] for path in (tmp_path / "out").iterdir()}

    return run


def numbered(count, kind="Satz"):
    return [f"{kind} {number} ||| {kind} no. {number}" for number in range(count)]


def test_corpora_are_joined_in_order_and_unchanged(corpus):
    table = json.dumps({"file": "table", "columns": ["C", 2], "tokenized": True})
    arguments = ["--pair", "de", "en", table, "--pair", "en", "de", "--tokenized-lines", "out/ranges"]
    outputs = corpus(*arguments, de=["a\u0308  b", ""], en=["c", "d"], table=["id,en,de", "1,yes,ja"])
    assert outputs["train.source"] == ["a\u0308  b", "", "ja", "c", "d"]
    assert outputs["train.target"] == ["c", "d", "yes", "a\u0308  b", ""]
    assert outputs["ranges"] == ["3-3"]


def test_plain_files_need_no_heavy_library(tmp_path):
    (tmp_path / "pairs").write_text("das Haus\tthe house\n")
    command = [sys.executable, "-X", "importtime", "-m", "smtflow", "corpus", "pairs", "--pair", "pairs", "pairs"]
    command += ["--source-output", "de", "--target-output", "en"]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr.split()
    assert {"numpy", "numba", "openpyxl", "typer"}.intersection(imports) == {"typer"}


def test_held_out_sets_are_repeatable_and_follow_the_seed(corpus):
    first = corpus("all", "--hold-out", "dev=5", "--hold-out", "test=7", all=numbered(50))
    assert [len(first[f"{name}.target"]) for name in ("train", "dev", "test")] == [38, 5, 7]
    assert [line.replace("no. ", "") for line in first["test.target"]] == first["test.source"]
    assert corpus("all", "--hold-out", "dev=5", "--hold-out", "test=7") == first
    assert corpus("all", "--hold-out", "dev=5", "--seed", "1")["dev.source"] != first["dev.source"]


spellings = st.sampled_from(["{}", "{} ", "  {}"]), st.sampled_from([str.lower, str.upper]), st.integers(0, 12)
repetitive = st.builds(lambda form, case, number: case(form.format(f"word {number}")), *spellings)


@given(pairs=st.lists(st.tuples(repetitive, repetitive), max_size=40), kept=st.integers(0, 3))
def test_no_held_out_sentence_is_anywhere_else(corpus, pairs, kept):
    lines = [f"{source} ||| {target}" for source, target in pairs] + numbered(9)
    outputs = corpus("all", "--hold-out", "dev=2", "--hold-out", "test=2", "--keep-first", str(kept), all=lines)
    train, dev, test = (
        {"".join(line.lower().split()) for side in ("source", "target") for line in outputs[f"{name}.{side}"]}
        for name in ("train", "dev", "test")
    )
    assert not (train & dev or train & test or dev & test)
    assert outputs["train.source"][:kept] == [line.split("|||")[0].strip() for line in lines[:kept]]


def test_only_sound_raw_pairs_are_held_out(corpus):
    odd = [" ||| empty", "12 ||| 12", f"Ja ||| {'long ' * 30}", "same ||| same"]
    tokenized = json.dumps({"file": "tokens", "tokenized": True})
    arguments = [tokenized, "raw", "--hold-out", "dev=1", "--tokenized-lines", "out/ranges"]
    outputs = corpus(*arguments, raw=[*odd, "Geht's? ||| Okay?"], tokens=[*numbered(9), "geht &apos;s ? ||| fine ?"])
    assert (outputs["dev.source"], outputs["ranges"]) == (["Geht's?"], ["1-9"])


def test_repeats_do_not_crowd_out_the_other_sentences(corpus):
    assert len(corpus("all", "--hold-out", "dev=3", all=numbered(4) * 1100)["train.source"]) == 1100


@pytest.mark.parametrize("given", [["SATZ  1"], ["Satz 1\tother"], ['{"de": "anders", "en": "Satz no. 1"}']])
def test_excluded_sentences_are_left_out(corpus, given):
    assert corpus("all", "--exclude", "given", all=numbered(3), given=given)["train.source"] == ["Satz 0", "Satz 2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["all", "--hold-out", "dev=4"], "cannot hold out 4 pairs: the corpus has only 3"),
        (["all", "--hold-out", "dev=3"], "no pair is left for training"),
        (["all", "--hold-out", "train=1"], "is named for two outputs"),
        (["all", "--hold-out", "../dev=1"], "--hold-out cannot be"),
        (["all", "--languages", "de"], "--languages cannot be"),
        (['{"source": "all"}'], "does not describe a corpus"),
        ([], "no corpus is given"),
    ],
)
def test_a_wrong_request_writes_nothing(corpus, tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        corpus(*arguments, all=numbered(3))
    assert list(tmp_path.glob("out/*")) == []
