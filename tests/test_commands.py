"""What holds across commands."""

import signal
import subprocess
import sys

import pytest

COMPOSED, DECOMPOSED = "caf\u00e9", "cafe\u0301"


@pytest.mark.parametrize(
    ("flags", "expected"), [((), f"{COMPOSED}s\n" * 2), (("--no-normalize",), f"{DECOMPOSED}s\n{COMPOSED}\n")]
)
def test_training_and_decoding_agree_on_accents(smtflow, tmp_path, flags, expected):
    for name, line in (("source", DECOMPOSED), ("target", f"{DECOMPOSED}s"), ("links", "0-0")):
        (tmp_path / name).write_text(f"{line}\n", encoding="utf-8")
    smtflow("lm", "target", "-o", "lm.arpa", *flags, cwd=tmp_path)
    smtflow("extract", "source", "target", "links", "--lm", "lm.arpa", "-o", ".", *flags, cwd=tmp_path)
    both = f"{DECOMPOSED}\n{COMPOSED}\n"
    assert smtflow("decode", "-f", "decoder.ini", *flags, stdin=both, cwd=tmp_path).stdout == expected
    assert expected.split()[0] in (tmp_path / "lm.arpa").read_text(encoding="utf-8").split()
    if flags:
        launcher = [sys.executable, "-m", "smtflow.cli.launchers", "moses", "-f", "decoder.ini"]
        assert subprocess.check_output(launcher, input=both, encoding="utf-8", cwd=tmp_path) == expected


def started(*arguments):
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    )


def test_output_closed_early_is_not_a_failed_run():
    with started("-m", "smtflow", "trees", "-") as process:
        process.stdout.close()
        _, messages = process.communicate(b"(S (N a))\n")
    assert (process.returncode, messages) == (128 + signal.SIGPIPE, b"")


@pytest.mark.parametrize("module", ["smtflow", "smtflow.cli.launchers"])
def test_ctrl_c_while_importing_is_quiet(module):
    program = f"""
import runpy, signal, sys
sys.addaudithook(lambda event, found: event == "import" and found[0] == "typer" and signal.raise_signal(signal.SIGINT))
runpy.run_module("{module}", run_name="__main__")
"""
    with started("-c", program) as process:
        assert process.communicate() == (b"", b"")
    assert process.returncode == -signal.SIGINT


def test_a_second_ctrl_c_does_not_wait_for_clearing_up():
    program = """
from signal import SIGINT, raise_signal
from smtflow.cli.main import run_program
def program():
    try:
        raise_signal(SIGINT)
    finally:
        print("clearing up", flush=True)
        raise_signal(SIGINT)
run_program(program)
"""
    with started("-c", program) as process:
        assert process.communicate() == (b"clearing up\n", b"")
    assert process.returncode == -signal.SIGINT
