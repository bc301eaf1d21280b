"""The stand-ins for fast_align's programs and for eflomal."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_up_bitext import listed, made_up_pairs
from smtflow.align.links import links_from_pairs, read_links, write_links
from smtflow.align.symmetrize import symmetrize_as_atools
from smtflow.cli.launchers import atools, eflomal_align, fast_align
from smtflow.cli.launchers.compat import compat
from smtflow.cli.launchers.tokens import CorpusBuilder
from smtflow.core.errors import InputError
from smtflow.core.progress import log

SOURCES, TARGETS, GOLD = made_up_pairs(100)
GROWING = {"grow-diag": 3, "grow-diag-final": 1, "grow-diag-final-and": 2}
LINK_SETS = st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=10)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    level = log.level
    yield
    log.setLevel(level)


def write(name, lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def numbers_in(name):
    return np.array(Path(name).read_text().split(), float)


@given(st.lists(st.text("ab \t\xa0\u3000\x0c", max_size=8), max_size=5))
def test_tokens_end_only_at_spaces_and_tabs(lines):
    builder = CorpusBuilder()
    builder.add(lines[:2])
    builder.add(lines[2:])
    corpus = builder.corpus()
    expected = [[word for word in line.replace("\t", " ").split(" ") if word] for line in lines]
    assert [corpus.words_of(line) for line in range(len(corpus))] == expected


def test_fast_align_keeps_a_token_with_an_unusual_space_whole(capfd, caplog):
    write(
        "both", ["\u3000 10\xa0000 katzen ||| ten\u2009thousand cats", "katzen\tcats", "no bars", "a ||| b ||| c"] * 5
    )
    fast_align.main(["-i", "both", "-p", "table"])
    trained = capfd.readouterr().out.splitlines()
    assert trained[0].endswith("2-1") and trained[1:3] == ["0-0", ""] and "line 3: has no ' ||| '" in caplog.text
    assert "\tten\u2009thousand\t" in Path("table").read_text("utf-8")
    fast_align.main(["-i", "both", "-f", "table"])
    forced = capfd.readouterr().out.split("\n")[0]
    assert forced.startswith(f"\u3000 10\xa0000 katzen ||| ten\u2009thousand cats ||| {trained[0]} ||| ")


def plain_atools(first, second, unaligned_in_final):
    chosen = first & second

    def unaligned(i, j):
        return all(i != source for source, _ in chosen) + all(j != target for _, target in chosen)

    size = None
    while size != len(chosen):
        size = len(chosen)
        for i, j in sorted(first | second):
            if unaligned(i, j) and any(max(abs(i - k), abs(j - m)) == 1 for k, m in chosen):
                chosen.add((i, j))
    for link in [*sorted(first), *sorted(second)]:
        if unaligned(*link) >= unaligned_in_final:
            chosen.add(link)
    return sorted(chosen)


@given(st.lists(st.tuples(LINK_SETS, LINK_SETS), min_size=1, max_size=4))
def test_atools_grows_in_its_own_order(pairs):
    first, second = (links_from_pairs(side) for side in zip(*pairs, strict=True))
    for method, final in GROWING.items():
        assert listed(symmetrize_as_atools(first, second, method)) == [plain_atools(*pair, final) for pair in pairs]


@pytest.mark.parametrize("command", [*GROWING, "intersect", "union", "fmeasure"])
def test_atools_equals_the_original(peer, capfd, command):
    random = np.random.default_rng(0)
    for name in "ab":
        write_links(name, links_from_pairs([random.integers(0, 6, (size % 9, 2)).tolist() for size in range(500)]))
    arguments = ["-c", command, "-i", "a", "-j", "b"]
    expected = subprocess.check_output([peer("atools"), *arguments], text=True)
    atools.main(arguments)
    assert capfd.readouterr().out == expected


def test_atools_inverts_and_scores(capfd):
    write("a", ["x ||| y ||| 1-0 0-2", "", "0-0 3-3"])
    write("b", ["0-2", "", "0-0"])
    atools.main(["-c", "invert", "-i", "a"])
    atools.main(["--command", "fmeasure", "-i", "a", "-j", "b"])
    assert capfd.readouterr().out == "0-1 2-0\n\n0-0 3-3\nP: 0.5\nR: 1\nF: 0.666667\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-c union -i a -j b", "a has 2 lines but b has 1"),
        ("-c union -i a", "takes two files"),
        ("-c invert -i a -j b", "takes one file"),
        ("-c onion -i a -j b", "did you mean 'union'"),
        ("-c display -i a", "view-links"),
    ],
)
def test_atools_refuses_wrong_use(flags, message):
    write("a", ["0-0", "1-1"])
    write("b", ["0-0"])
    with pytest.raises(InputError, match=message):
        atools.main(flags.split())


def test_atools_answers_each_two_lines_of_a_pipe(tmp_path):
    """This is how force_align.py calls it."""
    compat(tmp_path)
    command = [tmp_path / "atools", "-i", "-", "-j", "-", "-c", "union"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for first, second, expected in (("", "", ""), ("0-0", "1-2", "0-0 1-2"), ("", "3-3", "3-3")):
            for line in (first, second):
                print(line, file=process.stdin, flush=True)
            assert process.stdout.readline() == f"{expected}\n"
    assert process.returncode == 0


def test_compat_keeps_an_original_atools(tmp_path):
    (tmp_path / "atools").write_bytes(b"\x7fELF")
    compat(tmp_path)
    assert (tmp_path / "atools").read_bytes() == b"\x7fELF" and (tmp_path / "fast_align").exists()


def test_eflomal_writes_both_directions_and_costs():
    write("source", [*SOURCES, SOURCES[0], ""])
    write("target", [*(target.upper() for target in TARGETS[:50]), *TARGETS[50:], TARGETS[1], "alone"])
    flags = "-s source -t target -f forward -r reverse -F forward.costs -R reverse.costs -m 3 --n-samplers 1".split()  # noqa: SIM905
    eflomal_align.main(flags)
    for name, side in (("forward", 1), ("reverse", 0)):
        found, gold = listed(read_links(name)), listed(GOLD.sure)
        assert all(len({link[side] for link in links}) == len(links) for links in found) and found[-1] == []
        assert sum(len({*ours} & {*true}) for ours, true in zip(found, gold, strict=False)) > 0.95 * len(
            GOLD.sure.source
        )
        costs = numbers_in(f"{name}.costs")
        assert len(costs) == 102 and np.median(costs[:100]) < min(0, costs[100]) and costs[100] < costs[101]
    with pytest.raises(InputError, match="forward: exists"):
        eflomal_align.main(flags)
    eflomal_align.main([*flags, "--overwrite"])


def test_eflomals_priors_decide_what_the_text_cannot():
    write("both", ["Aaa bbb ||| xxx yyy"])
    write("priors", ["LEX\taaa\tYYY\t20", "LEX\tbbb\txxx\t20", "LEX\t<NULL>\txxx\t1", "HMMF\t1\t5", "FERF\taaa\t1\t2"])
    eflomal_align.main(["-i", "both", "-f", "plain"])
    eflomal_align.main(["-i", "both", "-f", "informed", "-p", "priors"])
    assert (Path("plain").read_text(), Path("informed").read_text()) == ("0-0 1-1\n", "0-1 1-0\n")
    write("priors", ["HMMF\t1\t5", "LEX a b 3"])
    with pytest.raises(InputError, match="priors, line 2: not a prior"):
        eflomal_align.main(["-i", "both", "-F", "costs", "-p", "priors"])


def test_the_eflomal_module_needs_no_other_package(tmp_path):
    """The calls are of the kinds that OpusFilter makes: it reads the results from files that it already has open."""
    compat(tmp_path / "bin")
    program = """
import eflomal, sys, tempfile
source, target = ["das haus", "das buch", "ein buch\\n"], ["the house", "the book", "a book\\n"]
with tempfile.NamedTemporaryFile("w+") as links:
    eflomal.Aligner(model=3).align(iter(source), iter(target), links_filename_fwd=links.name, quiet=True)
    eflomal.write_priors(sys.stdout, *eflomal.calculate_priors(source, target, links, []))
"""
    path = os.pathsep.join([str(tmp_path / "bin"), os.environ.get("PYTHONPATH", "")])
    printed = subprocess.check_output([sys.executable, "-S", "-c", program], env=os.environ | {"PYTHONPATH": path})
    assert printed == b"LEX\tbuch\tbook\t2\nLEX\tdas\tthe\t2\nLEX\tein\ta\t1\nLEX\thaus\thouse\t1\n"
