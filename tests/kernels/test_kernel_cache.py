import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smtflow
from smtflow.kernels import jit

CALLEE = "from smtflow.kernels.jit import helper\n@helper\ndef answer():\n    return {}\n"
CALLER = """from smtflow.kernels.callee import answer
from smtflow.kernels.jit import kernel
@kernel
def ask():
    return answer()
"""
PROGRAM = "from smtflow.kernels.caller import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


@pytest.mark.skipif(jit.JIT_DISABLED, reason="nothing is compiled")
@pytest.mark.parametrize("public", [False, True])
def test_the_cache_is_shared_safely_and_follows_edits_to_a_callee(tmp_path, public):
    for folder in ("core", "kernels"):
        shutil.copytree(Path(smtflow.__file__).parent / folder, tmp_path / "smtflow" / folder)
    kernels = tmp_path / "smtflow" / "kernels"
    (kernels.parent / "__init__.py").touch()
    (kernels / "caller.py").write_text(CALLER)
    (kernels / "callee.py").write_text(CALLEE.format(1))
    # Nothing can be made under a file, which stands in for a read-only home even for root.
    no_home = str(kernels / "caller.py" / "home")
    environment = {
        **os.environ,
        "HOME": no_home,
        "XDG_CACHE_HOME": no_home,
        "SMTFLOW_CACHE": "",
        "TMPDIR": str(tmp_path),
    }
    environment["SMTFLOW_PUBLIC_NUMBA"] = str(int(public))

    def start():
        command = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    assert [run.communicate()[0].split()[0] for run in (start(), start())] == ["1", "1"]
    assert start().communicate()[0] == "1 1\n"
    (compiled,) = tmp_path.rglob("*.nbc")
    if jit._internals is not None and not public:  # Numba's own cache doesn't recover from damage
        compiled.write_bytes(compiled.read_bytes()[:100])
        assert start().communicate()[0] == "1 0\n"
    (kernels / "callee.py").write_text(CALLEE.format(2))
    assert start().communicate()[0] == "2 0\n"
