"""What holds across commands."""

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
