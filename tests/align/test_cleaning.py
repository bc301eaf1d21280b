"""The checks of a corpus, and cleaning it, on synthetic text in two made-up languages."""

import json
import random
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_up_bitext import bitext_of
from smtflow import score
from smtflow.align import pair_evidence
from smtflow.align.corpus_checks import check_files
from smtflow.cli.main import build_app
from smtflow.text.checks import stretches_against
from smtflow.text.formats.pairs import CorpusFiles
from smtflow.text.formats.plain import Reading
from smtflow.text.vocabulary import Vocabulary


def language(letters, first_word):
    chance = random.Random(letters)
    return [first_word, *("".join(chance.choices(letters, k=chance.randint(3, 7))) for _ in range(299))]


LANGUAGES = language("aeioptsh", "the"), language("aiukmnbw", "ya"), language("eouzrglv", "le")


def sentences(count, seed=0):
    """A list of lines for each language. Words have Zipf's frequencies."""
    chance = random.Random(seed)
    rows = [
        chance.choices(range(300), [1 / (1 + n) for n in range(300)], k=chance.randint(6, 20)) for _ in range(count)
    ]
    return [[" ".join(words[n] for n in row).capitalize() + "." for row in rows] for words in LANGUAGES]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_sides(name, *sides):
        for ending, lines in zip("st", sides, strict=False):
            (tmp_path / f"{name}.{ending}").write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return CorpusFiles(f"{name}.s", f"{name}.t")

    return write_sides


def checked(*corpora, languages=("fr", "sw"), **options):
    return list(check_files(corpora, Reading(languages=languages), **options))


def command(*arguments):
    build_app()(list(arguments), standalone_mode=False)


def test_good_text_gives_no_warning_whatever_its_size(write):
    source, target, _ = sentences(400)
    sets = [write(f"n{size}", source[-size:], target[-size:]) for size in (400, 30, 1)]
    assert checked(*sets, write("blank", ["", "a"], ["b", ""]), write("empty", [], [])) == []
    assert checked(write("same", source, source)) == []


@pytest.mark.parametrize(("first", "end", "shift"), [(200, 260, 1), (3, 400, 2)])
def test_a_stretch_that_is_out_of_step_is_named(write, first, end, shift):
    source, target, _ = sentences(400)
    target[first:end] = target[end - shift : end] + target[first : end - shift]
    (warning,) = checked(write("a", source, target))
    found = re.match(rf"a.s and a.t: about lines (\d+) to (\d+) are out of step .*side is {shift} late", warning)
    assert abs(int(found[1]) - first) < 6 and abs(int(found[2]) - end) < 6


def test_swapped_sides_are_named(write):
    source, target, _ = sentences(300)
    train, dev = write("train", source[:200], target[:200]), write("dev", target[200:220], source[200:220])
    (warning,) = checked(train, dev)
    assert warning.startswith("dev.s and dev.t: the two languages are swapped, compared with train.s and train.t")
    (warning,) = checked(write("joined", source[:200] + target[200:], target[:200] + source[200:]))
    assert "swapped in about lines 201 to 300" in warning
    assert checked(train, languages=("en", "sw")) == []
    assert [warning[:7] for warning in checked(train, dev, languages=("sw", "English"))] == ["train.s"]


@pytest.mark.parametrize(
    ("spoil", "finding"),
    [
        (lambda number, line: line[:-1] + " .", "is tokenized"),
        (lambda number, line: f"&quot;{line}&quot;" if number % 20 == 0 else line, "is escaped"),
        (lambda number, line: f"{line[:1]}@@ {line[1:]}", "is split into subwords"),
        (lambda number, line: f"{number}. {line}", "has numbers before its lines"),
    ],
)
def test_processed_text_is_named_in_a_corpus_and_in_a_translation(write, caplog, spoil, finding):
    source, target, _ = sentences(60)
    spoilt = [spoil(*each) for each in enumerate(target)]
    (warning,) = checked(write("a", source, spoilt))
    assert warning.startswith(f"a.t, line 1: the text {finding}")
    assert bool(checked(write("a", source, spoilt), is_raw=False)) == ("numbers" in finding)
    score(spoilt, spoilt)
    assert "unlike" not in caplog.text
    score(spoilt, target)
    assert f"the translation, line 1: the text {finding}" in caplog.text


def test_scoring_says_why_a_score_is_low(write, caplog):
    lines = sentences(200)[0]
    write("a", lines[:100] + lines[101:] + lines[:1], lines)
    command("score", "a.s", "--ref", "a.t", "--metrics", "bleu")
    assert re.search(r"a.s and a.t: about lines 10\d to \d+ are out of step .* 1 late", caplog.text)
    assert score(["house", "a book"], ["house", "a book"])["bleu"]["score"] == 0 and "four words" in caplog.text
    score([line.lower() for line in lines[:5]], lines[:5])
    assert "the translation is in lower case" in caplog.text


def test_align_checks_its_text(write, caplog):
    source, target, _ = sentences(200)
    write("a", [f"{n}) {line}" for n, line in enumerate(source)], target[:100] + target[101:] + target[:1])
    command("align", "a.s", "a.t", "-o", "links", "--no-check")
    assert "out of step" not in caplog.text
    command("align", "a.s", "a.t", "-o", "links")
    assert "a.s and a.t: about lines 10" in caplog.text and "a.s, line 1: the text has numbers" in caplog.text


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=12), st.integers(1, 15))
def test_the_stretches_are_the_best_path(values, repeats):
    evidence = np.repeat(values, repeats).astype(float)
    good, bad = 0.0, -np.inf
    for value in evidence:
        good, bad = max(good, bad - 20), max(bad, good - 20) - value
    assert sum(-evidence[stretch].sum() - 40 for stretch in stretches_against(evidence)) == max(good, bad - 20)


LINES = st.lists(st.text("abc ", max_size=9), min_size=8, max_size=8)


@given(LINES, LINES)
def test_associations_are_counted_without_the_pair_itself(sources, targets):
    stems = pair_evidence.as_stems(bitext_of(sources, targets), Vocabulary())
    evidence = pair_evidence.WordEvidence(stems)
    cases = evidence._cases(sides := evidence._indexed(stems), np.arange(8))[0]
    pairs = [tuple(set(side.words_of(row)) for side in stems) for row in range(8)]
    words = (word for word in stems.source.vocabulary.words for source, _ in pairs if word in source)
    for word, row, case in zip(words, sides[0].sentences.values, cases, strict=True):
        others, best = pairs[:row] + pairs[row + 1 :], 0
        for partner in pairs[row][1]:
            ours, theirs = [word in source for source, _ in others], [partner in target for _, target in others]
            if joint := np.dot(ours, np.array(theirs, int)):
                best = max(best, (joint - sum(ours) * sum(theirs) / 8) / np.sqrt(sum(ours) * sum(theirs)))
        level = case % pair_evidence._LEVELS
        assert level == 11 if word in pairs[row][1] else level - 1e-6 <= 10 * best < level + 1 + 1e-6


def test_clean_drops_each_kind_of_fault_and_says_why(write, tmp_path):
    source, target, third = sentences(400)
    long = [row for row in range(20, 400) if len(source[row].split()) > 14]
    faults = {"copy": source, "wrong language": third, "misaligned": target[::-1], "empty": [""] * 400}
    faults["cut off"] = [" ".join(line.split()[:6]) for line in target]
    planted = dict(zip(long[::5], [*faults] * 3, strict=False))
    target = [faults[planted[row]][row] if row in planted else line for row, line in enumerate(target)]
    source[:15], target[:15] = target[:15], source[:15]
    planted |= dict.fromkeys(range(15), "swapped")
    write("a", source, target)
    command("clean", "a.s", "a.t", "--source-output", "b.s", "--target-output", "b.t", "--rejected", "why")
    rows = [line.split("\t") for line in (tmp_path / "why").read_text().splitlines()]
    dropped = {int(line) - 1: reason for line, reason, *_ in rows}
    assert planted.items() <= dropped.items() and len(dropped) <= len(planted) + 4
    assert [row[2:] for row in rows] == [[source[row], target[row]] for row in dropped]
    for name, lines in (("b.s", source), ("b.t", target)):
        assert (tmp_path / name).read_text().splitlines() == [x for row, x in enumerate(lines) if row not in dropped]


def test_dropped_pairs_can_keep_their_lines(write, tmp_path, caplog):
    write("a", ["one two three"] * 3 + ["Paris"], ["one two three", "un deux trois", "One two three", "Paris"])
    command("clean", "a.s", "a.t", "--source-output", "b.s", "--target-output", "b.t", "--blank", "--keep-first", "1")
    assert (tmp_path / "b.t").read_text() == "one two three\nun deux trois\n\nParis\n"
    assert "too little to learn from" in caplog.text


def test_each_corpus_is_checked_in_its_own_encoding(write, tmp_path):
    (tmp_path / "a.tsv").write_bytes("été &eacute;\tsummer\n".encode("cp1252"))
    command("check-corpora", json.dumps({"file": "a.tsv", "encoding": "cp1252"}), "-o", "found")
    assert "a.tsv, line 1: the text is escaped, as in 'été &eacute;'" in (tmp_path / "found").read_text()
