"""`translate`, `tune --system` and `export`."""

import json
import shutil
import subprocess
import sys

import pytest

from smtflow import InputError, Translator
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import read_config
from toy_systems import run_command
from translating import translated


@pytest.fixture
def translate(tmp_path):
    def lines(*arguments):
        run_command("translate", *arguments, "-o", tmp_path / "translation")
        return (tmp_path / "translation").read_text(encoding="utf-8").splitlines()

    return lines


def test_json_lines_are_the_apis_results(translate, toy_system, translator, tmp_path):
    texts = ["The red cat sees a zebra.", "", "A <b>dog</b>\u2028hears"]
    (tmp_path / "text").write_text("".join(f"{text}\n" for text in texts), encoding="utf-8")
    lines = translate(toy_system("phrase"), tmp_path / "text", "--json", "--alternatives", 2)
    expected = translator.translate_many_detailed(texts, alternatives=2)
    assert list(map(json.loads, lines)) == [result.to_dict() for result in expected]


@pytest.mark.parametrize("grammar", ["phrase", "tree"])
def test_shards_add_up_to_the_whole(translate, toy_system, toy_folder, tmp_path, grammar):
    arguments = [toy_system(grammar), toy_folder / "dev.en", "--statistics", tmp_path / "statistics"]
    arguments += ["--trees", toy_folder / "dev.parses"] if grammar == "tree" else []
    shards = [line for shard in range(1, 6) for line in translate(*arguments, "--shard", f"{shard}/5")]
    assert shards == translate(*arguments) == (toy_folder / "dev.fr").read_text().splitlines()
    assert json.loads((tmp_path / "statistics").read_text())["decoding_seconds"] > 0


def test_a_tree_system_reads_parses_alone(translate, toy_system, toy_folder):
    assert translate(toy_system("tree"), toy_folder / "dev.parses") == (toy_folder / "dev.fr").read_text().splitlines()


def test_a_pipe_is_answered_line_by_line_and_survives_lines_past_the_limits(toy_system):
    command = [sys.executable, "-m", "smtflow", "translate", toy_system("phrase")]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        for source, expected in (
            ("A cat sees a dog. " * 1700, "Un chat voit un chien. " * 1700),
            ("7" * 1_100_000, "7" * 1_100_000),
            ("A wolf.", "Un loup."),
        ):
            print(source, file=process.stdin, flush=True)
            assert process.stdout.readline().strip() == expected.strip()
        assert "line 1 is longer than the limit of 10,000 words" in process.communicate()[1]
    assert process.returncode == 0


def test_a_document_is_recognised_unless_the_format_is_text(translate, toy_system, tmp_path):
    (tmp_path / "page.html").write_text("<p>A <b>red</b>\ncat.</p><script>a cat</script>\n")
    assert translate(toy_system("phrase"), tmp_path / "page.html") == [
        "<p>Un chat <b>rouge</b>.</p><script>a cat</script>"
    ]
    assert len(translate(toy_system("phrase"), tmp_path / "page.html", "--format", "text")) == 2
    with pytest.raises(InputError, match="add --format text"):
        translate(toy_system("phrase"), tmp_path / "page.html", "--json")


@pytest.mark.parametrize("grammar", ["phrase", "tree"])
def test_a_tuned_system_has_the_best_rounds_weights(toy_system, toy_folder, tmp_path, grammar):
    dev = [toy_folder / "dev.en", "--ref", toy_folder / "dev.fr", "--history", tmp_path / "history"]
    dev += ["--trees", toy_folder / "dev.parses"] if grammar == "tree" else []
    run_command("tune", *dev, "--system", toy_system(grammar), "--set", "rounds=1", "-o", tmp_path / "tuned")
    history = json.loads((tmp_path / "history").read_text())
    best = history["rounds"][history["best_round"]]
    assert best["bleu"] == pytest.approx(100)
    assert read_config(tmp_path / "tuned/decoder.ini").layout.weights.tolist() == best["weights"]
    assert Translator.load(tmp_path / "tuned").languages == ("en", "fr")


def test_tuning_a_system_mends_its_weights(toy_system, toy_folder, tmp_path):
    run_command("export", toy_system("phrase"), "-o", tmp_path / "bad")
    ini = tmp_path / "bad/decoder.ini"
    ini.write_text(ini.read_text().replace("Distortion0= 0.3", "Distortion0= 3"))
    sources, references = ((toy_folder / f"dev.{side}").read_text().splitlines() for side in ("en", "fr"))
    dev = toy_folder / "dev.en", "--ref", toy_folder / "dev.fr"
    ini.write_text(ini.read_text().replace("PhrasePenalty0= 0.2", "PhrasePenalty0= 9"))
    assert Translator.load(tmp_path / "bad").translate_many(sources) != references
    run_command("tune", *dev, "--system", tmp_path / "bad", "--method", "mert", "-o", tmp_path / "tuned")
    assert Translator.load(tmp_path / "tuned").translate_many(sources) == references


def test_an_export_works_where_it_is_moved(toy_system, tmp_path):
    run_command("export", toy_system("phrase"), "-o", tmp_path / "packed")
    moved = shutil.move(tmp_path / "packed", tmp_path / "moved")
    assert Translator.load(moved).translate("A red cat.") == "Un chat rouge."
    with pytest.raises(InputError, match="already exists"):
        run_command("export", toy_system("phrase"), "-o", moved)


@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
def test_an_export_for_moses_has_text_models_that_translate_alike(toy_system, toy_folder, tmp_path, grammar):
    (tmp_path / "moses").mkdir()
    run_command("export", toy_system(grammar), "--moses", "-o", tmp_path / "moses")
    config = read_config(tmp_path / "moses/moses.ini")
    paths = [feature.path for feature in config.features if feature.path]
    assert sorted(paths) == sorted(set((tmp_path / "moses").iterdir()) - {tmp_path / "moses/moses.ini"})
    assert all(f"path={path}" in (tmp_path / "moses/moses.ini").read_text() for path in paths)
    sentences = (toy_folder / "tokens.en").read_text().splitlines()[:20]
    original = load_decoder(toy_system(grammar) / "decoder.ini")
    assert translated(load_decoder(config), sentences) == translated(original, sentences)


def test_a_tree_system_cannot_be_exported_for_moses(toy_system, tmp_path):
    with pytest.raises(InputError, match="Moses cannot read smtflow's tree rules"):
        run_command("export", toy_system("tree"), "--moses", "-o", tmp_path / "moses")
    assert list(tmp_path.iterdir()) == []
