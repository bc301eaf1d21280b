import subprocess
from itertools import product

import pytest

from smtflow.align.io.a3 import read_a3
from smtflow.align.io.giza import read_classes, read_numbered
from smtflow.align.links import read_links
from smtflow.cli.launchers import giza, mkcls, snt2cooc
from smtflow.cli.launchers.giza import parse_flags
from smtflow.core.errors import InputError
from smtflow.text.vocabulary import Vocabulary

ENGLISH = ["the house", "the book", "a book", "a house", "UNK", ""]
GERMAN = ["das haus", "das buch", "ein buch", "ein haus", "UNK", "leer"]
FILES = ["-s", "en.vcb", "-t", "de.vcb", "-c", "pairs.snt"]


@pytest.fixture
def numbered(tmp_path, monkeypatch):
    """Each pair's word numbers, with the files as Moses writes them in the working folder."""
    monkeypatch.chdir(tmp_path)
    sides = []
    for language, lines in (("en", ENGLISH), ("de", GERMAN)):
        numbers = {word: 2 * rank + 2 for rank, word in enumerate(sorted(set(" ".join(lines).split())))}
        entries = "".join(f"{number}\t{word}\t1\n" for word, number in numbers.items())
        (tmp_path / f"{language}.vcb").write_text("1\tUNK\t0\n" + entries)
        (tmp_path / language).write_text("\n".join(lines) + "\n")
        sides.append([[numbers[word] for word in line.split()] for line in lines])
    pairs = list(zip(*sides, strict=True))
    lines = (" ".join(map(str, line)) + "\n" for pair in pairs for line in ([1], *pair))
    (tmp_path / "pairs.snt").write_text("".join(lines))
    return pairs


def test_the_three_programs_work_together(numbered, tmp_path, capfd):
    for language in ("en", "de"):
        mkcls.main(["-c3", "-n2", f"-p{language}", f"-V{language}.vcb.classes", "opt"])
    classes = dict(line.split("\t") for line in (tmp_path / "en.vcb.classes").read_text().splitlines())
    assert classes["the"] == classes["a"] != classes["book"] == classes["house"]
    assert f"\n{classes['a']}:a,the,\n" in (tmp_path / "en.vcb.classes.cats").read_text()
    snt2cooc.main(["en.vcb", "de.vcb", "pairs.snt"])
    expected = sorted({both for english, german in numbered for both in product([0, *english], german)})
    assert capfd.readouterr().out == "".join(f"{e} {f}\n" for e, f in expected)
    giza.main([*FILES, "-CoocurrenceFile", "x", "-o", "out", "-l0alpha", "1"])
    links = read_a3("out.A3.final")
    assert [links.pairs_of(n) for n in range(6)] == [[(0, 0), (1, 1)]] * 4 + [[(0, 0)], []]
    rows = [line.split() for line in (tmp_path / "out.t3.final").read_text().splitlines()]
    assert {(int(e), int(f)): float(p) for e, f, p in rows}[numbered[0][0][1], numbered[0][1][1]] > 0.9


def test_a_word_with_a_no_break_space_stays_whole(numbered, tmp_path):
    for name in ("en", "en.vcb"):
        path = tmp_path / name
        path.write_text(path.read_text("utf-8").replace("house", "my\xa0house"), "utf-8")
    mkcls.main(["-c3", "-pen", "-Ven.vcb.classes", "opt"])
    assert "\nmy\xa0house\t" in (tmp_path / "en.vcb.classes").read_text("utf-8")
    giza.main([*FILES, "-o", "out"])
    assert read_a3("out.A3.final").pairs_of(0) == [(0, 0), (1, 1)]


@pytest.mark.parametrize(("flags", "name"), [("-mh 0", "A1.5"), ("-mh 0 -m2 4", "A2.4"), ("-m2 1", "Ahmm.5")])
def test_a_shorter_schedule_is_named_after_its_last_model(numbered, tmp_path, flags, name):
    giza.main([*FILES, *f"-m3 0 -m4 0 -nodumps 1 -outputpath out -o de-en {flags}".split()])
    assert [path.name for path in (tmp_path / "out").iterdir()] == [f"de-en.{name}"]


def test_flags_override_the_configuration_file(tmp_path):
    path = tmp_path / "gizacfg"
    path.write_text("// comment\ns a//b\nt c\ncorpusfile d\nmodel3iterations 2 // two\nm4 1\ndictionary \ndepm4 76\n")
    options = parse_flags([str(path), "--Model4_Iterations", "7", "-p0", "-1", "-nodumps", "-l0beta", "0.1"])
    settings = options.align_settings(longest=5000)
    assert (options.s, options.nodumps, settings.fertility.p0, settings.l0.beta) == ("a//b", True, None, 0.1)
    assert settings.schedule == "ibm1:1 ibm1-l0:4 hmm-l0:5 ibm3:2 ibm4:7"


@pytest.mark.parametrize("flags", ["-m5 3", "-pegging", "-d words.dict", "-maxfertility 5", "-nsmoth 4", "-m1 x"])
def test_giza_refuses_by_name_what_would_change_the_result(flags):
    with pytest.raises(InputError, match=flags.split()[0][1:]):
        parse_flags([*FILES, *flags.split()])


@pytest.mark.parametrize("flag", ["-l", "-m2", "-c0", "-nx"])
def test_mkcls_refuses_by_name(flag):
    with pytest.raises(InputError, match=flag[:2]):
        mkcls.main(["-ptext", "-Vout", flag, "opt"])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("pairs.snt", "1\n2\n2\n1\n2\n", "line 5: ends in the middle"),
        ("pairs.snt", "1\n2\n2\n3\n2\n2\n", "line 4: a pair's count must be 1"),
        ("pairs.snt", "1\n2\n2\n1\n2\n3 2\n", "line 6: '3' is not the number of a word in de.vcb"),
        ("pairs.snt", "1\nthe\n2\n", "line 2: 'the' is not the number"),
        ("en.vcb", "2 a 1\n3 b\n", "line 2: '3 b' is not a number, a word and its count"),
        ("en.vcb", "2 a 1\n2 b 1\n", "line 2: the number 2 is taken"),
        ("en.vcb", "2 a 1\n3 a 1\n", "lists 'a' twice"),
    ],
)
def test_damaged_files_are_refused(numbered, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_numbered("en.vcb", "de.vcb", "pairs.snt")


def test_words_without_a_class_share_one_more(tmp_path):
    (tmp_path / "classes").write_text("a\t17\r\nb 4\n\nc\t17\n")
    assert read_classes(tmp_path / "classes", Vocabulary("cxbay")).tolist() == [0, 2, 1, 0, 2]


def test_compat_writes_launchers_and_spares_other_programs(smtflow, tmp_path):
    folder = tmp_path / "my bin"
    smtflow("compat", folder)
    smtflow("compat", folder)
    result = subprocess.run([folder / "GIZA++", *FILES, "-m5", "3"], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (2, "GIZA++: error: -m5 3 is not supported; leave it out\n")
    (folder / "mkcls").write_bytes(b"\x7fELF")
    assert "not a launcher" in smtflow("compat", folder, status=2).stderr


@pytest.mark.slow
def test_mosess_training_script_runs_on_the_launchers(shared, peer, smtflow, tmp_path):
    corpus = shared / "reference/corpus"
    command = [peer("train-model.perl"), "-external-bin-dir", tmp_path / "bin", "-root-dir", tmp_path]
    smtflow("compat", tmp_path / "bin")
    command += ["-corpus", corpus / "train", "-f", "de", "-e", "en", "-last-step", "3"]
    subprocess.run([*command, "-alignment", "grow-diag-final-and"], check=True, capture_output=True)
    found, reference = read_links(tmp_path / "model/aligned.grow-diag-final-and"), read_links(corpus / "train.links")
    common = sum(len({*found.pairs_of(n)} & {*reference.pairs_of(n)}) for n in range(reference.sentence_count))
    assert found.sentence_count == 2000 and common > 0.8 * max(len(found.source), len(reference.source))
