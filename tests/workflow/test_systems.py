"""Each kind of system, from its configuration to its scores."""

import json
import re
from pathlib import Path

import pytest

from experiments import scores_of, write_experiment
from rule_versions import check_rule_versions
from smtflow.experiment.plan import Plan

TINY_NETWORK = {"embedding": 8, "hidden": [16, 16], "epochs": 1}
TOO_LONG_TO_DECODE_WITH = {"use": "rerank", "order": 7, "network": TINY_NETWORK}


def bleu_of(run):
    return {name: system["tests"]["news"]["bleu"]["score"] for name, system in scores_of(run).items()}


def test_trees_hiero_and_a_neural_lm(tmp_path, smtflow):
    write_experiment(tmp_path)
    sets = {}
    for name in ("train", "dev", "test"):
        sentences = (tmp_path / f"{name}.src").read_text().splitlines()
        trees = ["( (S " + " ".join(f"(W {word})" for word in sentence.split()) + "))" for sentence in sentences]
        (tmp_path / f"{name}.trees").write_text("\n".join(trees))
        sets[name] = {"source": f"{name}.src", "target": f"{name}.trg", "source_trees": f"{name}.trees"}
    systems = {
        "markov": {"grammar": "tree", "tree_rules": "minimal", "rule_markov": {"order": 3}, "train_lines": 250},
        "hiero": {"grammar": "hiero", "neural_lm": TOO_LONG_TO_DECODE_WITH, "tune": {"rounds": 0}},
    }
    systems = {
        name: system | {"class_lm": None} for name, system in systems.items()
    }  # or a third model is compiled for
    data = sets | {"test": {"news": sets["test"]}, "monolingual": {"target": "dev.trg"}}
    smtflow("run", write_experiment(tmp_path, data=data, systems=systems), "-o", tmp_path / "run")
    check_rule_versions(tmp_path / "run", "trees")
    assert min(bleu_of(tmp_path / "run").values()) > 3
    system = tmp_path / "run/systems/markov"
    assert smtflow("translate", system, tmp_path / "test.trees").stdout == (system / "test.news.txt").read_text()
    features = (tmp_path / "run/systems/hiero/decoder.ini").read_text()
    assert features.count("ngrams.bin") == 2
    assert "network.bin" in features


def test_a_grid_similar_words_an_aligner_applied_in_shards_and_tagging(tmp_path, smtflow):
    systems = {
        "grid": {"align": {"preset": "hmm-l0"}, "l0_grid": {"alphas": [0, 10], "betas": [0.05]}},
        "similar": {"align": {"similarity": {"sides": "source", "neighbours": {"network": TINY_NETWORK}}}},
        "applied": {"aligner_lines": 200, "baseline": "similar"},
    }
    words = enumerate([("the", "DET"), ("dog", "NOUN"), ("runs", "VERB")], 1)
    (tmp_path / "tags.conllu").write_text(
        "".join(f"{n}\t{word}\t_\t{tag}" + "\t_" * 6 + "\n" for n, (word, tag) in words)
    )
    tagging = {"tiny": {"text": "tags.conllu", "dictionary": ["tags.conllu"]}}
    path = write_experiment(tmp_path, data={"dev": None, "test": None}, systems=systems, shards=2, tagging=tagging)
    printed = smtflow("run", path, "-o", tmp_path / "run").stdout
    check_rule_versions(tmp_path / "run", "links")
    assert "applied vs similar" in printed
    assert re.search(r"Tagging: tiny\n.*\n.*\nem +100.00 +2\nl0 +100.00 +\+0.00 .* 2\n", printed)
    grid, similar, applied = (system["alignment"] for system in scores_of(tmp_path / "run").values())
    assert len(grid["grid"]) == 4
    assert grid["gold_sentences"] == applied["gold_sentences"] == 20
    assert max(grid["aer"], similar["aer"], applied["aer"]) < 70
    assert applied["f1_comparison"]["delta"] == pytest.approx(applied["f1"] - similar["f1"])
    assert "jumps" in applied
    results = json.loads((tmp_path / "run/results.json").read_text())
    costs = [step for step in results["stages"] if step["systems"] == ["applied"]]
    costs = [step for step in costs if step["stage"] not in ("first_lines", "join_shards", "score_links")]
    assert sorted(step["stage"] for step in costs) == ["align", "apply_aligner", "apply_aligner", "symmetrize"]
    seconds = results["systems"]["applied"]["figures"]["alignment_seconds"]
    assert seconds == pytest.approx(sum(step["seconds"] for step in costs))
    plan = Plan.load(tmp_path / "run/plan.json")
    links = (tmp_path / "run/systems/applied/links.txt").read_text()
    model = next(
        Path(step.output("aligner.bin").path)
        for step in plan.steps.values()
        if step.systems == ["applied"] and step.rule == "align"
    )
    assert (
        links
        == smtflow("align", tmp_path / "train.src", tmp_path / "train.trg", "--model", tmp_path / "run" / model).stdout
    )


@pytest.mark.slow
def test_moses_as_the_decoder(tmp_path, smtflow, peer):
    systems = {"ours": {}, "theirs": {"decoder": "moses"}}
    path = write_experiment(tmp_path, systems=systems, moses=peer("moses"), data={"dev": None})
    smtflow("run", path, "-o", tmp_path / "run")
    scores = bleu_of(tmp_path / "run")
    assert scores["theirs"] == pytest.approx(scores["ours"], abs=1)
