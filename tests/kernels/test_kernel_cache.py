import os
import shutil
import subprocess
import sys
from pathlib import Path

import smtflow

CALLEE = "from smtflow.kernels.jit import helper\n@helper\ndef answer():\n    return {}\n"
CALLER = """from smtflow.core.callee import answer
from smtflow.kernels.jit import kernel
@kernel
def ask():
    return answer()
"""
PROGRAM = "from smtflow.core.caller import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


def test_the_cache_is_shared_safely_and_follows_edits_to_a_callee(tmp_path):
    core = tmp_path / "smtflow" / "core"
    shutil.copytree(Path(smtflow.__file__).parent / "core", core)
    shutil.copytree(Path(smtflow.__file__).parent / "kernels", core.parent / "kernels")
    (core.parent / "__init__.py").touch()
    (core / "caller.py").write_text(CALLER)
    (core / "callee.py").write_text(CALLEE.format(1))
    # Nothing can be made under a file, which stands in for a read-only home even for root.
    no_home = str(core / "caller.py" / "home")
    environment = {**os.environ, "HOME": no_home, "XDG_CACHE_HOME": no_home, "SMTFLOW_CACHE": "", "TMPDIR": tmp_path}

    def start():
        command = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    assert [run.communicate()[0].split()[0] for run in (start(), start())] == ["1", "1"]
    assert start().communicate()[0] == "1 1\n"
    (compiled,) = tmp_path.rglob("*.nbc")
    compiled.write_bytes(compiled.read_bytes()[:100])
    assert start().communicate()[0] == "1 0\n"
    (core / "callee.py").write_text(CALLEE.format(2))
    assert start().communicate()[0] == "2 0\n"
