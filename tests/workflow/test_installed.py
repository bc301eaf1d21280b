import os
import re
import subprocess
import sys

import pytest

from experiments import DEMO, ROOT, scores_of, snakemake


@pytest.mark.slow
def test_a_wheel_built_from_git_runs_the_demo_and_serves_as_a_module(tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    source = f"git+{ROOT.as_uri()}" if (ROOT / ".git").exists() else ROOT
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", tmp_path / "site", *tmp_path.glob("*.whl")], check=True)
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path / "site")}, "text": True}
    imported = subprocess.check_output([sys.executable, "-c", "import smtflow; print(smtflow.__file__)"], **options)
    assert imported.startswith(str(tmp_path))
    table = subprocess.check_output([tmp_path / "site/bin/smtflow", "run"], **options)
    assert "hmm-l0" in table
    assert scores_of(tmp_path / "results/demo")["hmm"]["tests"]["synthetic"]["bleu"]["score"] > 30

    manual = (ROOT / "docs/workflow.md").read_text("utf-8")
    for name in ("Snakefile", "config.yaml"):
        (tmp_path / name).write_text(re.search(rf"^# {name}\n(.*?)^```", manual, re.MULTILINE | re.DOTALL)[1])
    for name, original in (("train.de", "train.src"), ("train.en", "train.trg")):
        (tmp_path / name).write_bytes((DEMO / original).read_bytes())
    snakemake("count.txt", cwd=tmp_path, env=options["env"])
    links = (tmp_path / "run/systems/mine/links.txt").read_text()
    assert int((tmp_path / "count.txt").read_text()) == len(links.split()) > 10_000
