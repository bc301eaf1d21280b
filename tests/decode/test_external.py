import sys
from pathlib import Path

import numpy as np
import pytest

from smtflow.align.links import read_links
from smtflow.cli.launchers.moses import run
from smtflow.core.errors import InputError, SmtflowError
from smtflow.decode.config import new_config
from smtflow.decode.loading import load_decoder
from smtflow.decode.moses.ini import format_config
from smtflow.decode.moses.program import check_moses
from smtflow.decode.nbest import link_lines
from smtflow.decode.settings import SearchSettings
from smtflow.grammar.build import build_grammar
from smtflow.grammar.moses.writing import write_glue_grammar
from smtflow.grammar.settings import GrammarSettings
from smtflow.lm.class_model import estimate_class_lm
from smtflow.lm.estimation import estimate_lm
from smtflow.lm.settings import ClassLmSettings, LmSettings
from smtflow.text.corpus import read_bitext
from tiny_phrases import write_system
from translating import translated


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize(
    ("grammar", "options", "message"),
    [
        ("phrase", {}, "'no-such-moses' is not on PATH"),
        ("phrase", {"neural_lm": "network"}, "Moses has no NeuralLM"),
        ("phrase", {"search": SearchSettings(max_vacancies=2)}, "Moses has no max_vacancies"),
        ("phrase", {"search": SearchSettings(extra_features=["jumps"])}, "Moses has no Jumps"),
        ("tree", {}, "tree rules"),
    ],
)
def test_what_moses_cannot_run_is_refused_without_opening_a_model(grammar, options, message):
    with pytest.raises(InputError, match=message):
        check_moses(new_config(grammar, "rules", ["lm"], **options), "no-such-moses")


def test_reranking_needs_nothing_of_moses():
    config = new_config("hiero", "rules", ["lm"], neural_lm="network", rerank=10)
    assert str(check_moses(config, sys.executable)) == sys.executable


def test_a_round_trip_through_a_program_with_mosess_flags(tmp_path):
    config = write_system(tmp_path)
    program = script(tmp_path / "moses", f'exec "{sys.executable}" -m smtflow decode "$@"')
    inside, outside = load_decoder(config), load_decoder(config, moses=program)
    weights = np.linspace(-0.2, 1, len(inside.weights))
    ours, theirs = (each.search(each.prepare(["a b c", "", "q b"]), weights, 5, True) for each in (inside, outside))
    assert theirs.texts() == ours.texts()
    assert theirs.features == pytest.approx(ours.features, abs=1e-3)


@pytest.mark.parametrize(
    ("body", "message"),
    [("echo out of luck >&2; exit 3", "status 3: out of luck"), ("true", "no usable"), (": > nbest", "0 of 1")],
)
def test_a_failing_program_is_reported(tmp_path, body, message):
    decoder = load_decoder(write_system(tmp_path), moses=script(tmp_path / "moses", body))
    with pytest.raises(SmtflowError, match=message):
        translated(decoder, ["a"])


def test_only_the_caller_chooses_a_program(tmp_path, caplog):
    config, ini, trace = write_system(tmp_path), tmp_path / "moses.ini", tmp_path / "it ran"
    program = script(tmp_path / "moses", f"touch '{trace}'; exit 3")
    ini.write_text(f"[moses-program]\n{program}\n[moses]\n{program}\n{format_config(config)}")
    (tmp_path / "in").write_text("a b\n")
    flags = ["-f", str(ini), "-i", str(tmp_path / "in"), "-o", str(tmp_path / "out")]
    caplog.clear()
    assert translated(load_decoder(ini), ["a b"]) == translated(load_decoder(config), ["a b"])
    assert caplog.text.count("[moses-program] is ignored") == 1
    run(flags)
    assert not trace.exists()
    with pytest.raises(SmtflowError, match="status 3"):
        run([*flags, "--moses", program])
    assert trace.exists()


@pytest.mark.parametrize("grammar", ["phrase", "hiero"])
@pytest.mark.parametrize("models", [["lm"], ["lm", "classes"]])
def test_moses_agrees_on_our_stored_models(peer, tmp_path, grammar, models):
    moses, corpus, some = peer("moses"), Path(__file__).parents[1] / "peers/corpus", np.arange(200)
    (folder := tmp_path / "with space").mkdir()
    bitext, links = read_bitext(corpus / "train.de", corpus / "train.en"), read_links(corpus / "train.links")
    build_grammar(bitext.select(some), [links.select(some)], GrammarSettings(grammar=grammar), folder / "rules")
    estimate_lm([corpus / "train.en"], folder / "lm", LmSettings(order=3))
    estimate_class_lm(bitext.target, folder / "classes", ClassLmSettings(classes=20))
    write_glue_grammar(folder / "glue")
    extra = {"glue": folder / "glue"} if grammar == "hiero" else {"reordering": folder / "rules"}
    config = new_config(grammar, folder / "rules", [folder / model for model in models], **extra)
    sentences = [*(corpus / "input.de").read_text("utf-8").splitlines()[:10], ""]
    decoders = load_decoder(config), load_decoder(config, moses=moses)
    ours, theirs = (each.search(each.prepare(sentences), nbest=3, links=True).best() for each in decoders)
    assert theirs.texts() == ours.texts()
    assert theirs.scores[:-1] == pytest.approx(ours.scores[:-1], abs=0.01)
    assert np.mean(np.array(link_lines(theirs.links)) == np.array(link_lines(ours.links))) > 0.8  # derivations can tie
