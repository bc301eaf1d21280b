"""Small experiments on the demo's synthetic corpus, for the tests of planning and of the workflow."""

import json
import subprocess
import sys
from pathlib import Path

import yaml

from smtflow.experiment.config.loading import load_configuration
from smtflow.experiment.opening import plan_run

ROOT = Path(__file__).parents[1]
DEMO = ROOT / "config" / "demo"
SIZES = {
    "train.src": 300,
    "train.trg": 300,
    "dev.src": 20,
    "dev.trg": 20,
    "test.src": 30,
    "test.trg": 30,
    "true.links": 40,
}


def write_experiment(folder, **changes):
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in SIZES.items():
        if not (folder / name).exists():
            (folder / name).write_text("".join((DEMO / name).read_text().splitlines(keepends=True)[:lines]))
    data = {
        "train": {"source": "train.src", "target": "train.trg"},
        "dev": {"source": "dev.src", "target": "dev.trg"},
        "test": {"news": {"source": "test.src", "target": "test.trg"}},
        "gold_links": "true.links",
    }
    settings = {
        "source": "src",
        "target": "trg",
        "text": {"tokenize": False},
        "score": {"metrics": ["bleu"]},
        "defaults": {"align": {"preset": "hmm"}, "tune": {"rounds": 1}, "search": {"distortion_limit": 6}},
        "systems": {"base": {}},
        **changes,
        "data": {key: value for key, value in (data | changes.get("data", {})).items() if value is not None},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return folder / "config.yaml"


def scores_of(run):
    """What must be the same in any two runs of an experiment."""
    systems = json.loads((run / "results.json").read_text())["systems"]
    return {
        name: {key: system.get(key) for key in ("alignment", "tests", "tuning")} for name, system in systems.items()
    }


def finished_steps(run):
    """When each step last ran."""
    return {log.name.removesuffix(".benchmark.tsv"): log.stat().st_mtime_ns for log in run.glob("logs/*.benchmark.tsv")}


def rules_run_since(before, run):
    return sorted(name.split("-")[0] for name, time in finished_steps(run).items() if time != before.get(name))


def plan_of(path):
    return plan_run(load_configuration(path)).plan


def snakemake(*arguments, cwd=ROOT, status=0, **options):
    """All that plain Snakemake prints."""
    command = [sys.executable, "-m", "snakemake", *map(str, arguments), "--cores", "2"]
    result = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert result.returncode == status, result.stdout
    return result.stdout
