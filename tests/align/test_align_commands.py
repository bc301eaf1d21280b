"""`align`, `symmetrize`, `score-align` and the fast_align launcher, as users run them."""

import gzip
import json
import math
import subprocess
import sys
from collections import Counter

import pytest

from made_up_bitext import made_up_pairs
from smtflow.align.links import write_links
from smtflow.cli.launchers import fast_align
from smtflow.core.errors import InputError

SOURCES, TARGETS, GOLD = made_up_pairs(100)
LINES = [f"{source} ||| {target}\n" for source, target in zip(SOURCES, TARGETS, strict=True)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, smtflow):
    folder = tmp_path_factory.mktemp("align")
    (folder / "both").write_text("".join(LINES), encoding="utf-8")
    (folder / "noisy.gz").write_bytes(gzip.compress("".join([*LINES, "\n", "no bars\n", "NULL <s> ||| &\n"]).encode()))
    write_links(folder / "gold", GOLD.sure)
    outputs = ["-o", "links", "--save", "model", "--scores", "scores", "--lexicon", "lexicon"]
    smtflow("align", "noisy.gz", *outputs, cwd=folder)
    return folder


def lines_of(path):
    return path.read_text(encoding="utf-8").splitlines()


def test_each_input_line_gets_links_and_scores(folder, smtflow):
    scores = [list(map(float, line.split("\t"))) for line in lines_of(folder / "scores")]
    assert len(lines_of(folder / "links")) == len(scores) == 103
    assert all(len(pair) == 2 and all(map(math.isfinite, pair)) for pair in scores)
    result = json.loads(smtflow("score-align", folder / "gold", folder / "links", "--json").stdout)
    assert set(result) == {"precision", "recall", "f1", "aer"} and result["aer"] < 3


def test_the_lexicon_is_target_source_probability(folder):
    totals, likeliest = Counter(), {}
    for target, source, probability in map(str.split, lines_of(folder / "lexicon")):
        totals[source] += float(probability)
        likeliest.setdefault(source, target)
    assert all(0.95 < total < 1.001 for total in totals.values())
    assert all(likeliest[SOURCES[0].split()[i]] == TARGETS[0].split()[j] for i, j in GOLD.sure.pairs_of(0))


def test_a_saved_aligner_answers_a_pipe_line_by_line(folder):
    command = [sys.executable, "-m", "smtflow", "align", "-", "--model", folder / "model"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as process:
        for line, expected in zip(LINES[:3], lines_of(folder / "links"), strict=False):
            print(line, end="", file=process.stdin, flush=True)
            assert process.stdout.readline() == f"{expected}\n"
    assert process.returncode == 0


def test_symmetrize_and_the_hint_for_gold_links_from_one(tmp_path, smtflow):
    for name, text in {"forward": "0-0 1-2 2-2\n", "reverse": "0-0 1-2\n", "gold": "1-1 2-3\n"}.items():
        (tmp_path / name).write_text(text)
    links = smtflow("symmetrize", "forward", "reverse", "--method", "intersect", cwd=tmp_path).stdout
    assert links == "0-0 1-2\n"
    assert "--one-based" in smtflow("score-align", "gold", "-", stdin=links, cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--preset", "gizza"], "did you mean 'giza'"), (["--model", "a", "--save", "b"], "give only one")],
)
def test_wrong_use_is_one_line(smtflow, arguments, message):
    (line,) = smtflow("align", "unread", *arguments, status=2).stderr.splitlines()
    assert message in line


@pytest.mark.parametrize(("flags", "generated"), [([], 1), (["-r"], 0)])
def test_fast_align_trains_and_then_forces(folder, tmp_path, capfd, flags, generated):
    table = str(tmp_path / "table")
    fast_align.main(["-i", str(folder / "both"), "-dov", "-s", "-p", table, *flags])
    trained = capfd.readouterr().out.splitlines()
    for line in trained:
        positions = [link.split("-")[generated] for link in line.split(" ||| ")[0].split()]
        assert len(set(positions)) == len(positions) > 0
    source, target = GOLD.sure.pairs_of(0)[0]
    words = SOURCES[0].split()[source], TARGETS[0].split()[target]
    entries = {(given, word): float(log) for given, word, log in map(str.split, lines_of(tmp_path / "table"))}
    assert -2 < entries[words[1 - generated], words[generated]] <= 0
    fast_align.main(["--input", str(folder / "both"), "-d", "-T", "", "-m", "", "-f", table, *flags])
    expected = [f"{line.strip()} ||| {links}" for line, links in zip(LINES, trained, strict=True)]
    assert capfd.readouterr().out.splitlines() == expected


@pytest.mark.parametrize("flags", [["-N"], ["-a", "0.1"], ["-T", "4"], ["-I", "many"], ["-x"]])
def test_fast_align_refuses_a_flag_by_name(flags):
    with pytest.raises(InputError, match=flags[0]):
        fast_align.main(["-i", "unread", *flags])
