"""What all benchmarks share: timing whole commands, finding peers and data, and printing Markdown tables."""

import argparse
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from xopen import xopen

SMTFLOW = [sys.executable, "-m", "smtflow"]

# A child's peak memory starts at its parent's, so each command is started by a small process of its own.
_STARTER = """
import os, sys
_, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[2], sys.argv[2:]), 0)
os.write(int(sys.argv[1]), f"{usage.ru_utime + usage.ru_stime} {usage.ru_maxrss / 1024}".encode())
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float
    """Of the largest single process."""


class Outcome(NamedTuple):
    cost: Cost
    quality: str
    """What shows that the programs compared did the same work, or which did it better."""


def total(*costs: Cost) -> Cost:
    """The cost of commands that ran one after another."""
    seconds, cpu_seconds, peaks = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(peaks))


def measure(
    command: Sequence[object] | str, stdin: Path | None = None, stdout: Path | None = None, cwd: Path | None = None
) -> Cost:
    """Run a command to its end, with start-up and loading. A string is run by the shell, for pipes and `&`."""
    words = ["bash", "-o", "pipefail", "-c", command] if isinstance(command, str) else list(map(str, command))
    with ExitStack() as files:
        errors, usage = (files.enter_context(tempfile.TemporaryFile()) for _ in range(2))
        started = time.perf_counter()
        status = subprocess.call(
            [sys.executable, "-S", "-c", _STARTER, str(usage.fileno()), *words],
            stdin=files.enter_context(stdin.open("rb")) if stdin else subprocess.DEVNULL,
            stdout=files.enter_context(stdout.open("wb")) if stdout else errors,
            stderr=errors,
            cwd=cwd,
            pass_fds=[usage.fileno()],
        )
        seconds = time.perf_counter() - started
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()[-3000:].decode(errors='replace')}")
        return Cost(seconds, *map(float, os.pread(usage.fileno(), 100, 0).split()))


def have(*peers: str) -> bool:
    """Whether these programs are all on PATH. Says so if one isn't."""
    missing = [peer for peer in peers if shutil.which(peer) is None]
    if missing:
        print(f"skipped: {', '.join(missing)} not on PATH", file=sys.stderr)
    return not missing


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=lambda path: Path(path).resolve(), required=True, help="the corpora's folder")
    parser.add_argument("--threads", type=int, default=2)
    return parser


@contextmanager
def work_folder(kept: Path | None = None) -> Iterator[Path]:
    """A temporary folder, or else the new folder `kept`."""
    if kept is not None:
        kept.mkdir(parents=True)
        yield kept.resolve()
        return
    with tempfile.TemporaryDirectory(prefix="smtflow-benchmark-") as folder:
        yield Path(folder)


def megabytes_in(folder: Path) -> int:
    return round(sum(file.stat().st_size for file in folder.rglob("*") if not file.is_symlink()) / 2**20)


def plain_copy(path: Path, copy: Path, lines: int | None = None) -> Path:
    """The file, or its first lines, uncompressed, so that every program reads the same bytes."""
    with xopen(path, "rb") as original, copy.open("wb") as out:
        out.writelines(itertools.islice(original, lines))
    return copy


class GoldCorpus(NamedTuple):
    """A tokenized corpus with English as its target, whose folder's `gold.txt` has links for its first lines."""

    folder: str
    language: str
    lines: int | None = None

    def copy_sides(self, data: Path, work: Path) -> list[Path]:
        files = {side: next((data / self.folder).glob(f"train.{side}*")) for side in (self.language, "en")}
        return [plain_copy(path, work / side, self.lines) for side, path in files.items()]

    def pairs(self, data: Path) -> list[tuple[str, str]]:
        with work_folder() as work:
            sides = (path.read_text("utf-8").removesuffix("\n").split("\n") for path in self.copy_sides(data, work))
            return list(zip(*sides, strict=True))

    def gold_file(self, data: Path) -> Path:
        return data / self.folder / "gold.txt"


GOLD_CORPORA = {
    "gold-ro": GoldCorpus("gold-ro", "ro"),
    "gold-zh": GoldCorpus("gold-zh", "zh"),
    "czech-1k": GoldCorpus("czech", "cs", 1250),
    "czech": GoldCorpus("czech", "cs"),
    "hansards-10k": GoldCorpus("hansards", "fr", 10_447),
    "hansards": GoldCorpus("hansards", "fr"),
    "hansards-full": GoldCorpus("hansards-full", "fr"),
}


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)
