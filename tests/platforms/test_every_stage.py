"""Every stage must run on any operating system, on Numba's public interface alone, and without compiling."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

TRANSLATIONS = ["a dog runs", "a dog sleeps"]


@pytest.mark.parametrize(
    ("options", "variables"),
    [
        pytest.param(["--without-unix"], {}, id="without-unix"),
        pytest.param([], {"NUMBA_DISABLE_JIT": "1"}, id="interpreted"),
        pytest.param([], {"SMTFLOW_PUBLIC_NUMBA": "1"}, id="public-numba", marks=pytest.mark.slow),
    ],
)
def test_every_stage(tmp_path, options, variables):
    command = [sys.executable, Path(__file__).with_name("every_stage.py"), *options]
    run = subprocess.run(command, cwd=tmp_path, env=os.environ | variables, capture_output=True)
    assert run.returncode == 0, run.stderr.decode(errors="replace")
    assert json.loads(run.stdout) == {
        **{f"{name}.out": TRANSLATIONS for name in ("phrase", "hiero", "tree", "system")},
        "tags.out": ["D N V"] * 8,
        "links": [[0, 0], [1, 1], [2, 2]],
        "translation": "a bear runs",
        "ter": pytest.approx(100 / 3),
    }
