import contextlib
import csv
import json
import logging
from types import SimpleNamespace

import pytest
import sacrebleu
import snowballstemmer
from hypothesis import given
from hypothesis import strategies as st
from nltk.translate.meteor_score import meteor_score
from typer.testing import CliRunner

from smtflow.cli.score import app
from smtflow.core.errors import InputError
from smtflow.metrics.base import read_statistics
from smtflow.metrics.meteor import WordNet
from smtflow.metrics.settings import ScoreSettings, TargetText
from smtflow.metrics.translation import (
    build_metric,
    compare_systems,
    file_statistics,
    line_statistics,
)

REFERENCES = [
    ["The cat sat on the mat.", "Dogs are running in the park, quickly.", "", "It rains."],
    ["A cat was sitting on the mat.", "The dogs run fast through the park.", "Nothing.", "It is raining."],
]
OUTPUT = ["the cat sat on a mat.", "Dogs run in the park.", "Nothing", ""]
JAPANESE = ["彼は毎朝公園を散歩します。", "今日はとても良い天気ですね。"]
WORDNET = {
    "index.noun": "  1 WordNet 3.1 Copyright 2011\ncar n 2 0 2 0 001 002\nauto n 1 1 @ 1 0 001\nmouse n 1 0 1 0 003\n",
    "index.verb": "steer v 1 0 1 0 001\n",
    "index.adj": "",
    "index.adv": "",
    "noun.exc": "mice mouse\n",
}

sentences = st.lists(st.sampled_from(["run", "runs", "running", "Dog", "dogs", "a", "the"]), max_size=8)


def scores_of(lines, references, text=None, **settings):
    chosen = ScoreSettings(resamples=100, **settings)
    statistics = line_statistics([lines], references, chosen, text or TargetText())
    scores, warnings = compare_systems({"a": statistics}, chosen.resamples, chosen.seed)
    for warning in warnings:
        logging.getLogger("smtflow").warning(warning)
    return scores["a"]


def score_files(systems, references, settings, text):
    statistics = {name: file_statistics(paths, references, settings, text) for name, paths in systems.items()}
    return compare_systems(statistics, 100, 1)[0]


def nltk_meteor(references, words):
    stemmer = SimpleNamespace(stem=snowballstemmer.stemmer("english").stemWord)
    return meteor_score(references, words, stemmer=stemmer, wordnet=SimpleNamespace(synsets=lambda word: []))


@pytest.fixture
def wordnet(tmp_path):
    for name, text in WORDNET.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("lowercase", [False, True])
def test_bleu_chrf_and_ter_are_sacrebleus(lowercase):
    scores = scores_of(OUTPUT, REFERENCES, TargetText("en", lowercase))
    peers = {"bleu": sacrebleu.BLEU(lowercase), "chrf": sacrebleu.CHRF(lowercase=lowercase), "ter": sacrebleu.TER()}
    for name, metric in peers.items():
        assert scores[name]["score"] == pytest.approx(metric.corpus_score(OUTPUT, REFERENCES).score)
        assert scores[name]["signature"] == str(metric.get_signature())


def test_nist_by_hand():
    # Of six words, a earns log2(6/2), and b and c log2(6) each. "a b" earns log2(2/1).
    scores = scores_of(["a b", "c x"], [["a b d", "c a e"]], metrics=["nist"])
    assert scores["nist"]["score"] == pytest.approx(0.5 * ((1.584963 + 2 * 2.584963) / 4 + 1 / 2))


def test_nist_is_mtevals(peer_outputs):
    texts = peer_outputs / "metrics" if peer_outputs.name == "peers" else peer_outputs.parent / "data/urdu-refs"
    with (peer_outputs / "metrics/mteval-v13a.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            numbers = [row["hypothesis"], *row["references"].split(",")]
            output, *references = (texts / f"translation{number}.en" for number in numbers)
            settings, text = ScoreSettings(metrics=("nist",)), TargetText(lowercase=row["case"] == "ignored")
            assert (
                f"{score_files({'a': [output]}, references, settings, text)['a']['nist']['score']:.4f}" == row["NIST"]
            )


@given(sentences, sentences, sentences)
def test_meteor_is_nltks(words, first, second):
    metric = build_metric("meteor", [[" ".join(first)], [" ".join(second)]], ScoreSettings(), TargetText())
    assert metric.score(metric.statistics([(0, " ".join(words))])[0]) == pytest.approx(
        100 * nltk_meteor([first, second], words)
    )


def test_meteor_is_nltks_on_real_text(shared):
    files = sorted((shared / "data/urdu-refs").glob("translation*.en"))
    tokenize = sacrebleu.BLEU().tokenizer
    texts = [[tokenize(line.lower()).split() for line in file.read_text().split("\n")[:-1]] for file in files[:3]]
    expected = [nltk_meteor(references, words) for words, *references in zip(*texts, strict=True)]
    scores = score_files({"a": files[:1]}, files[1:3], ScoreSettings(metrics=("meteor",)), TargetText())
    assert scores["a"]["meteor"]["score"] == pytest.approx(100 * sum(expected) / len(expected))


def test_meteor_matches_synonyms_and_says_so(wordnet):
    def meteor(output, **settings):
        return scores_of([output], [["two cars and a mouse"]], metrics=["meteor"], **settings)["meteor"]

    with_synonyms = meteor("two autos and a mice", wordnet=wordnet)
    assert with_synonyms["score"] == meteor("two cars and a mouse")["score"] > meteor("two autos and a mice")["score"]
    assert meteor("two steer", wordnet=wordnet)["score"] == meteor("two steer")["score"]
    assert "match:exact+snowball-english+wordnet-3.1|" in with_synonyms["signature"]


def test_a_damaged_wordnet_is_refused(wordnet):
    (wordnet / "index.verb").write_text("steer v 1 0 1 0 001\nturn v 3 0 1 0 0")
    with pytest.raises(InputError, match=r"index\.verb, line 2"):
        WordNet(wordnet)
    with pytest.raises(InputError, match=r"has no index\.noun"):
        WordNet(wordnet / "elsewhere")


@pytest.mark.parametrize(
    ("text", "references", "tokenizers"),
    [
        (TargetText("ja"), JAPANESE, ("char", "ja-mecab")),
        (TargetText(), JAPANESE, ("char", "ja-mecab")),
        (TargetText(), ["他每天早上都在公园里散步。"], "zh"),
        (TargetText("zh-TW"), ["他"], "zh"),
        (TargetText("ko"), ["안녕하세요"], ("char", "ko-mecab")),
        (TargetText("ja", segmented=True), ["彼 は 散歩 し ます"], "13a"),
        (TargetText(), ["彼 は 散歩 し ます"], "13a"),
        (TargetText("hi"), ["वह चलता है"], "13a"),
    ],
)
def test_the_tokenizer_follows_the_language(text, references, tokenizers):
    assert build_metric("bleu", [references], ScoreSettings(), text).signature.split("tok:")[1].startswith(tokenizers)


def test_nearly_right_japanese_scores_well_on_every_metric():
    scores = scores_of([JAPANESE[0].replace("毎朝", "毎晩"), JAPANESE[1]], [JAPANESE], TargetText("ja"))
    assert min(scores[name]["score"] for name in ("bleu", "chrf", "meteor")) > 60
    assert 0 < scores["ter"]["score"] < 30


def test_empty_output_scores_zero():
    scores = scores_of([""] * 4, REFERENCES)
    assert [scores[name]["score"] for name in ("bleu", "chrf", "nist", "meteor")] == [0, 0, 0, 0]


def test_unequal_and_empty_files_are_refused(tmp_path):
    (tmp_path / "ref").write_text("a\nb\n")
    (tmp_path / "out").write_text("")
    with pytest.raises(InputError, match=r"out has 0 lines but .*ref has 2"):
        score_files({"a": [tmp_path / "out"]}, [tmp_path / "ref"], ScoreSettings(), TargetText())
    with pytest.raises(InputError, match="is empty"):
        score_files({"a": [tmp_path / "out"]}, [tmp_path / "out"], ScoreSettings(), TargetText())


def test_the_score_command(smtflow, tmp_path):
    (tmp_path / "ref").write_bytes("\r\n".join(REFERENCES[1]).encode("utf-16"))
    (tmp_path / "out").write_text("\n".join(OUTPUT) + "\n")
    systems = json.loads(smtflow("score", "--ref", "ref", "out", "out", "ref", "--json", cwd=tmp_path).stdout)[
        "systems"
    ]
    assert list(systems) == ["out", "out (2)", "ref"]
    assert list(systems["ref"]) == ["bleu", "chrf", "ter", "nist", "meteor"]
    assert systems["ref"]["bleu"]["delta"] == pytest.approx(100 - systems["out"]["bleu"]["score"])
    assert all(same["p_value"] == 1 and same["ci95"] == [0, 0] for same in systems["out (2)"].values())
    assert "±" in smtflow("score", "--ref", "ref", "out", "ref", "--runs", 2, cwd=tmp_path).stdout
    assert "'bleu'?" in smtflow("score", "--ref", "ref", "out", "--metrics", "blue", status=2, cwd=tmp_path).stderr


def run_score(folder, *arguments, **files):
    """Run the command in this process, on `files` given as lists of lines."""
    for name, lines in files.items():
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    with contextlib.chdir(folder):
        return CliRunner().invoke(app, ["score", *map(str, arguments)], catch_exceptions=False).stdout


def bleu_and_warnings(folder, *options, **files):
    found = json.loads(run_score(folder, "out", "--ref", "ref", "--json", "--metrics", "bleu", *options, **files))
    return found["systems"]["out"]["bleu"], found.get("warnings", [])


@pytest.mark.parametrize("language", ["zho", "zho_Hans", "cmn", "zh-Hant-TW", "Chinese", "wuu", "xx"])
def test_any_name_of_chinese_scores_as_zh(tmp_path, language):
    out, ref = ["他每天晚上都在公园里散步。"], ["他每天早上都在公园里散步。"]
    bleu, warnings = bleu_and_warnings(tmp_path, "--language", language, out=out, ref=ref)
    assert bleu["score"] == pytest.approx(sacrebleu.BLEU(tokenize="zh").corpus_score(out, [ref]).score)
    assert len(warnings) == (language == "xx")


def test_the_signature_says_when_normalizing_changed_the_text(tmp_path):
    out, ref = ["le cafe\u0301 est tre\u0300s bon ici"], ["le café est très bon ici"]
    bleu, (warning,) = bleu_and_warnings(tmp_path, out=out, ref=ref)
    assert bleu["score"] == pytest.approx(100) and bleu["signature"].endswith("|norm:nfc") and "NFC" in warning
    bleu, warnings = bleu_and_warnings(tmp_path, "--no-normalize")
    assert bleu["score"] == pytest.approx(sacrebleu.corpus_bleu(out, [ref]).score)
    assert "norm" not in bleu["signature"] + bleu_and_warnings(tmp_path, out=ref)[0]["signature"] and not warnings


def test_references_in_columns(tmp_path):
    ref = list(map("\t".join, zip(*REFERENCES, strict=True)))
    bleu, (warning,) = bleu_and_warnings(tmp_path, "--num-refs", 2, out=OUTPUT, ref=ref)
    assert bleu["score"] == pytest.approx(sacrebleu.corpus_bleu(OUTPUT, REFERENCES).score)
    assert bleu["signature"].startswith("nrefs:2") and warning.startswith("reference 1 is blank on 1 of 4 lines")
    assert "--num-refs" in bleu_and_warnings(tmp_path)[1][0]
    with pytest.raises(InputError, match="ref, line 1: has 2 of the 3 references"):
        bleu_and_warnings(tmp_path, "--num-refs", 3)


def test_blank_lines_at_the_end_of_one_file_are_ignored(tmp_path):
    assert bleu_and_warnings(tmp_path, out=["a b c d"], ref=["a b c d", "", " "])[0]["score"] == pytest.approx(100)


def test_sentence_scores_are_sacrebleus(tmp_path):
    peers = {
        "bleu": sacrebleu.BLEU(effective_order=True),
        "chrf++": sacrebleu.CHRF(word_order=2),
        "ter": sacrebleu.TER(),
    }
    arguments = "=out", "--ref", "ref", "--sentences", "--metrics", ",".join(peers)
    found = json.loads(run_score(tmp_path, *arguments, "--json", **{"=out": OUTPUT, "ref": REFERENCES[1]}))
    for name, peer in peers.items():
        expected = [peer.sentence_score(out, [ref]).score for out, ref in zip(OUTPUT, REFERENCES[1], strict=True)]
        assert found["sentences"]["=out"][name] == pytest.approx(expected)
        assert found["signatures"][name] == str(peer.get_signature())
    header, *_, last = run_score(tmp_path, *arguments).splitlines()
    assert (header, last) == ("system\tline\tbleu\tchrf++\tter", "'=out\t4\t0.00\t0.00\t100.00")


def test_stored_statistics_give_the_same_comparison(tmp_path):
    files = {"a": OUTPUT, "b": REFERENCES[0], "ref": REFERENCES[1]}
    direct = json.loads(run_score(tmp_path, "a", "b", "--ref", "ref", "--json", **files))
    for name in "ab":
        assert run_score(tmp_path, name, "--ref", "ref", "--statistics", f"{name}.json") == ""

    def compare_stored():
        return compare_systems({name: [read_statistics(tmp_path / f"{name}.json")] for name in "ab"}, 1000, 1)

    assert compare_stored() == (direct["systems"], direct["warnings"])
    run_score(tmp_path, "b", "--ref", "a", "--statistics", "b.json")
    with pytest.raises(InputError, match="'b' was scored with other references"):
        compare_stored()
    (tmp_path / "b.json").write_text((tmp_path / "b.json").read_text().replace("by_metric", "other"))
    with pytest.raises(InputError, match=r"b\.json: damaged"):
        compare_stored()


def test_statistics_do_not_depend_on_threads():
    lines = [f"a {number % 7} b {number % 5} c" for number in range(600)]
    one, three = (
        line_statistics([lines], [lines[::-1]], ScoreSettings(metrics=("ter",)), TargetText(), threads=threads)[0]
        for threads in (1, 3)
    )
    assert one.by_metric["ter"].tolist() == three.by_metric["ter"].tolist() and one.by_metric["ter"][:, 0].any()
