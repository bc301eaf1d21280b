import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from smtflow.cli.launchers import moses
from smtflow.core.errors import InputError
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import read_config, write_config
from smtflow.decode.nbest import link_lines, read_nbest
from smtflow.system.exporting import pack_config
from tiny_phrases import write_system
from translating import translated

SENTENCES = ["a b c", "", "c q a"]
INPUT = "".join(f"{sentence}\n" for sentence in SENTENCES)


@pytest.fixture
def ini(tmp_path):
    (folder := tmp_path / "a system").mkdir()
    write_config(write_system(folder), folder / "moses.ini")
    return folder / "moses.ini"


def test_mosess_flags_and_files(smtflow, ini, tmp_path):
    flags = ["-n-best-list", tmp_path / "nbest", 4, "distinct", "-threads", 2, "-inputtype", 0, "-v", 0]
    links = ["-print-alignment-info", "-print-alignment-info-in-n-best", "-alignment-output-file", tmp_path / "links"]
    result = smtflow("decode", "-f", ini, *flags, *links, "-weight-overwrite", "WordPenalty0= 2", stdin=INPUT)
    decoder = load_decoder(ini)
    weights = decoder.weights
    weights[decoder.feature_names.index("WordPenalty0")] = 2
    expected = decoder.search(decoder.prepare(SENTENCES), weights, 4, distinct=True, links=True)
    written, best = read_nbest(tmp_path / "nbest", decoder.feature_names), expected.best()
    assert (written.texts(), link_lines(written.links)) == (expected.texts(), link_lines(expected.links))
    assert written.features == pytest.approx(expected.features, abs=1e-3)
    assert (tmp_path / "links").read_text().splitlines() == link_lines(best.links)
    assert result.stdout.splitlines() == list(map(" ||| ".join, zip(best.texts(), link_lines(best.links), strict=True)))
    assert result.stderr == ""


@pytest.mark.parametrize("algorithm", ["0", "1"])
def test_what_mosess_experiment_manager_passes(ini, tmp_path, capfd, algorithm):
    (text := tmp_path / "in").write_text('<seg id="7">a b c</seg>\n<seg id="8"></seg>\n <SEG> c q a </SEG>\n')
    moses.main(["-f", str(ini), "-i", str(text), "-text-type", "test", "-s", "0", "-search-algorithm", algorithm])
    assert capfd.readouterr().out.splitlines() == translated(load_decoder(ini), SENTENCES)


def test_the_launcher_answers_each_line_of_a_pipe(smtflow, ini, tmp_path):
    smtflow("compat", tmp_path / "bin")
    expected = translated(load_decoder(ini), SENTENCES)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([tmp_path / "bin/moses", "-f", ini], text=True, **pipes) as process:
        for sentence, translation in zip(SENTENCES, expected, strict=True):
            print(sentence, file=process.stdin, flush=True)
            assert process.stdout.readline() == translation + "\n"
    assert process.returncode == 0


TABLE = """das ||| the ||| 0.9 ||| 0-0
das haus ||| the house ||| 0.9 ||| 0-0 1-1
haus ||| home ||| 0.5 ||| 0-0
1\xa0000 ||| a thousand ||| 0.9 ||| 0-0 0-1
"""
TINY_INI = """[feature]
UnknownWordPenalty
PhraseDictionaryMemory name=Table num-features=1 path=table
Distortion
KENLM name=LM path=lm.arpa
[weight]
Table= 1
Distortion0= 1
LM= 0
"""
ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-1\t<unk>\n-99\t<s>\n-1\t</s>\n\n\\end\\\n"


@pytest.fixture
def decode(tmp_path, monkeypatch):
    """Translate a line in this process, with a system that keeps the order and goes by the table's one score."""
    monkeypatch.chdir(tmp_path)
    for name, text in {"table": TABLE, "moses.ini": TINY_INI, "lm.arpa": ARPA}.items():
        (tmp_path / name).write_text(text, "utf-8")

    def run(line, *flags, command=moses.run):
        (tmp_path / "in").write_text(f"\n{line}\n", "utf-8")
        command(["-f", "moses.ini", "-i", "in", "-o", "out", *flags])
        return (tmp_path / "out").read_text("utf-8").split("\n")[1]

    return run


@pytest.mark.parametrize(
    ("mode", "line", "translation"),
    [
        ("exclusive", 'das <n translation="house">haus</n>', "the |0-0| house |1-1|"),
        ("constraint", 'das <n translation="hut||house" prob="0.5||0.1">haus</n>', "the house |0-1|"),
        ("constraint", 'das <n translation="hut||big shed" prob="0.1||0.2">haus</n>', "the |0-0| big shed |1-1|"),
        ("inclusive", 'das <n translation="hut" prob="0.1">haus</n>', "the house |0-1|"),
        ("inclusive", '<n english="it">das haus</n>', "it |0-1|"),
        ("exclusive", '<n translation="a &gt; b" span="1"/>das haus', "the |0-0| a &gt; b |1-1|"),
        ("ignore", '<b>das<n translation="hut">haus</n></b> < 3', "the house |0-1| < |2-2| 3 |3-3|"),
        ("pass-through", "<b> haus", "<b> |0-0| home |1-1|"),
    ],
)
def test_xml_markup_and_segmentation(decode, mode, line, translation):
    assert decode(line, "-xml-input", mode, "-t") == translation


def test_a_wall_stops_reordering(decode):
    flags = ["-xi", "exclusive", "-weight-overwrite", "Distortion0= -1"]
    assert decode("p q r s", *flags).split()[0] in "rs"
    assert decode("p q <wall/> r s", *flags) == "q p s r"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("<n>haus", "<n> is never closed"),
        ("<a><b>haus</a></b>", "</a> closes no open <a>"),
        ('<n translation="x>haus</n>', "a tag or its quotation is not closed"),
        ("<zone>das haus</zone>", "<zone> is not supported"),
        ('<n translation="x" prob="high">haus</n>', "not a list of numbers"),
        ('<n translation="x" prob="nan">haus</n>', "negative or not a number"),
        ('<n translation="x||y" prob="1">haus</n>', "2 translations but 1 probabilities"),
        ('<n translation="x" span="0-1">haus</n>', "outside the sentence"),
        ('<n translation="x">das <n translation="y">haus</n></n>', "overlap"),
    ],
)
def test_wrong_markup_is_refused_with_its_line(decode, line, message):
    with pytest.raises(InputError, match=f"in, line 2: .*{message}"):
        decode(line, "-xml-input", "exclusive")


def test_unknown_words_are_marked_and_listed(decode, tmp_path):
    assert decode("the das boot", "-mark-unknown", "-output-unknowns", "oov") == "UNKthe the UNKboot"
    assert (tmp_path / "oov").read_text() == "\nthe boot\n"
    flags = ["-mu", "-unknown-word-prefix", "[", "-unknown-word-suffix", "]", "-t", "-n-best-list", "nbest", "1"]
    assert decode("haus boot", *flags) == "home |0-0| [boot] |1-1|"
    assert "1 ||| home |0-0| [boot] |1-1| ||| " in (tmp_path / "nbest").read_text()
    assert decode("boot haus", "-du", "-t", "-output-unknowns", "oov") == "home |1-1|"
    assert (tmp_path / "oov").read_text() == "\nboot\n"


def test_the_launcher_splits_at_spaces_and_tabs_only(decode):
    line, flag = "1\xa0000\tx\u3000y haus", "-print-alignment-info"
    assert decode(line, flag, command=moses.main) == "a thousand x\u3000y home ||| 0-0 0-1 1-2 2-3"
    assert decode(line) == "1 000 x y home"


def test_weights_are_shown_without_opening_a_model(smtflow, ini):
    (ini.parent / "phrases").unlink()
    lines = smtflow("decode", "-config", ini, "-show-weights").stdout.splitlines()
    assert lines[1:3] + lines[-1:] == ["Distortion0= 0.3", "LM0= 0.5", "UnknownWordPenalty0 UNTUNEABLE"]


def test_a_failed_run_leaves_no_output(smtflow, ini, tmp_path):
    result = smtflow("decode", "-f", ini, "-o", tmp_path / "out", stdin=INPUT + "a " * 10_001, status=2)
    assert "standard input, line 4: longer than the limit" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("3gram", b"mmap lm http://kheafield.com/code format version 5\n\0", "KenLM binary"),
        ("phrases", b"a ||| u ||| 0.5 0.5 ||| 0-0\n", "has 2 scores but TranslationModel0 has 4"),
        ("reordering", b"a ||| u ||| 0.5 0.5\n", "has 2 reordering scores"),
    ],
)
def test_models_that_dont_fit_are_refused(ini, name, contents, message):
    (ini.parent / name).write_bytes(contents)
    with pytest.raises(InputError, match=message):
        load_decoder(ini)


def test_an_exported_system_works_after_being_moved(ini, tmp_path):
    config = read_config(ini)
    (tmp_path / "other").mkdir()
    namesake = shutil.move(ini.parent / "3gram", tmp_path / "other/phrases")
    features = tuple(replace(each, path=namesake) if each.kind == "KENLM" else each for each in config.features)
    expected = translated(load_decoder(replace(config, features=features)), SENTENCES)
    write_config(replace(config, features=features), ini)
    pack_config(ini, tmp_path / "packed/moses.ini")
    shutil.rmtree(ini.parent)
    shutil.rmtree(tmp_path / "other")
    moved = shutil.move(tmp_path / "packed", tmp_path / "moved")
    assert translated(load_decoder(moved / "moses.ini"), SENTENCES) == expected


@pytest.mark.slow
def test_mert_moses_completes_with_the_launcher(smtflow, peer, tmp_path):
    script, reference = peer("mert-moses.pl"), Path(__file__).parents[1] / "peers"
    smtflow("compat", tmp_path / "bin")
    write_config(read_config(reference / "phrase/moses.ini"), tmp_path / "moses.ini")
    dev = [reference / "corpus/input.de", reference / "corpus/input.en"]
    options = ["--working-dir", tmp_path / "tune", "--batch-mira", "--return-best-dev", "--maximum-iterations", "3"]
    command = [
        script,
        *dev,
        tmp_path / "bin/moses",
        tmp_path / "moses.ini",
        *options,
        "--decoder-flags=-threads 2 -v 0",
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]
    tuned = load_decoder(tmp_path / "tune/moses.ini")
    assert tuned.weights.tolist() != read_config(tmp_path / "moses.ini").layout.weights.tolist()
    assert len(translated(tuned, dev[0].read_text("utf-8").splitlines())) == 100
