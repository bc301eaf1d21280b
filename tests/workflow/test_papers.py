"""Each paper's configuration in miniature: its own systems and claims, on a few synthetic lines, with no network."""

import hashlib
import json
import os
import re

import pytest
import yaml

from experiments import DEMO, ROOT, plan_of
from smtflow.experiment.config.loading import load_configuration, read_document
from smtflow.experiment.opening import downloads_of
from toy_systems import run_command

PAPERS = ["l0", "l0-french", "word-similarity", "combined-alignments", "thesis", "simple-aligners"]
TINY_NETWORK = {"embedding": 8, "hidden": [16, 16], "epochs": 1}


def demo_lines(name, start, count):
    return (DEMO / name).read_text().splitlines()[start : start + count]


def as_conllu(sentence):
    words = enumerate(sentence.split(), 1)
    return "".join(
        f"{n}\t{word}\t_\t{'NV'[len(word) % 2]}\tT{len(word) + n % 2}\t_\t{n - 1}\t{'dep' if n > 1 else 'root'}\t_\t_\n"
        for n, word in words
    )


def stand_in(url, keys):
    """Synthetic lines in the format of the file at that address, which stands under `keys` in the configuration."""
    if url.endswith(".conllu"):
        return [as_conllu(sentence) for sentence in demo_lines("train.src", 0, 20)]
    if url.endswith(".gold"):
        return [
            re.sub(r"\d+", lambda number: str(int(number[0]) + 1), line) for line in demo_lines("true.links", 0, 20)
        ]
    if url.endswith(".src-tgt"):
        return list(map(" ||| ".join, zip(demo_lines("train.src", 0, 20), demo_lines("train.trg", 0, 20), strict=True)))
    part, start, count = ("train", 20, 100) if keys[1] in ("train", "monolingual") else (keys[1], 0, 8)
    return demo_lines(f"{part}.{'src' if keys[-1] == 'source' else 'trg'}", start, count)


def shrunk(value, cache, keys=()):
    if isinstance(value, list):
        kept = 2 if keys == ("data", "train") else 1 if "monolingual" in keys else None
        return [shrunk(inner, cache, keys) for inner in (value[:kept])]
    if not isinstance(value, dict):
        return value
    if "url" in value:
        text = "".join(f"{line}\n" for line in stand_in(value["url"], keys)).encode()
        (cache / hashlib.sha256(text).hexdigest()).write_bytes(text)
        return {
            "url": f"http://127.0.0.1/{value['url'].rpartition('/')[2]}",
            "sha256": hashlib.sha256(text).hexdigest(),
        }
    smaller = {
        "tune": {"runs": 1, "rounds": 1},
        "l0_grid": {"alphas": [10, 50], "betas": [0.05]},
        "split": dict.fromkeys(value.get("split", {}), 8),
        "similarity": {"neighbours": {"network": TINY_NETWORK}},
        "neural_lm": {**value.get("neural_lm", {}), "network": TINY_NETWORK},
    }
    return {key: smaller[key] if key in smaller else shrunk(inner, cache, (*keys, key)) for key, inner in value.items()}


def write_miniature(name, folder):
    if name == "thesis":
        pytest.importorskip("ufal.udpipe", reason="needs the extra `parser`")
    settings = shrunk(read_document(ROOT / "config" / f"{name}.yaml").values, folder)
    (folder / "small.yaml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return settings


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_configuration_is_planned(name, tmp_path, monkeypatch):
    monkeypatch.setenv("SMTFLOW_DATA", str(tmp_path))
    settings, plan = write_miniature(name, tmp_path), plan_of(tmp_path / "small.yaml")
    assert len(plan.comparison["systems"]) >= len(settings["systems"]) > 1


@pytest.mark.parametrize("name", [PAPERS[0], *(pytest.param(name, marks=pytest.mark.slow) for name in PAPERS[1:])])
def test_a_papers_configuration_runs_and_judges_its_claims(name, tmp_path, smtflow):
    settings = write_miniature(name, tmp_path)
    smtflow("run", tmp_path / "small.yaml", "-o", tmp_path / "run", env=os.environ | {"SMTFLOW_DATA": str(tmp_path)})
    results = json.loads((tmp_path / "run/results.json").read_text())
    assert len(results["claims"]) == len(settings["claims"]) > 1
    assert all(
        claim["verdict"] in (tmp_path / "run/report.html").read_text("utf-8").replace("&#39;", "'")
        for claim in results["claims"]
    )


@pytest.mark.parametrize("name", [*PAPERS, "multi30k"])
def test_every_file_is_a_download_that_is_pinned_to_a_commit(name):
    configuration = load_configuration(ROOT / "config" / f"{name}.yaml")
    addresses = downloads_of(configuration).values()
    assert all(re.match(r"https://raw\.githubusercontent\.com/[\w.-]+/[\w.-]+/[0-9a-f]{40}/", url) for url in addresses)
    assert len(addresses) >= 4  # both sides of the training text and of one more set


def test_a_parser_that_is_trained_on_a_treebank_gives_trees_over_the_same_words(tmp_path):
    pytest.importorskip("ufal.udpipe", reason="needs the extra `parser`")
    lines = demo_lines("train.src", 0, 5)
    (tmp_path / "treebank.conllu").write_text("".join(as_conllu(line) + "\n" for line in lines))
    (tmp_path / "text").write_text("".join(f"{line}\n" for line in lines))
    run_command("train-parser", tmp_path / "treebank.conllu", "-o", tmp_path / "parser")
    run_command("parse", tmp_path / "text", "--parser", tmp_path / "parser", "-o", tmp_path / "trees")
    trees = (tmp_path / "trees").read_text().splitlines()
    assert [" ".join(re.findall(r"([^ ()]+)\)", tree)) for tree in trees] == lines
