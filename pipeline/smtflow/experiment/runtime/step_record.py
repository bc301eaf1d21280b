"""What a job leaves beside its outputs, in `job.json`: that it ended, its warnings, and what it cost.

A rule's command is `SMTFLOW_STEP=steps/RULE-KEY smtflow ...`. That makes the subcommand run inside `recorded_step`,
which also sees to it that the outside files that it reads are those that the step's key was made of.
"""

import csv
import hashlib
import logging
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError
from smtflow.core.files import open_raw
from smtflow.core.progress import log
from smtflow.core.records import Format, read_record, write_record
from smtflow.experiment.plan import Plan, Step

JOB_FORMAT = Format("record of a job", 1)
RECORD = "job.json"

_WARNING = "warning: "
_BENCHMARK_COLUMNS = {"seconds": "s", "cpu_seconds": "cpu_time", "peak_mb": "max_rss"}


def _files_in(path: Path) -> list[Path]:
    """The file itself, or a folder's files without hidden ones, such as those of `.git`."""
    if not path.is_dir():
        return [path]
    entries = sorted(entry for entry in path.iterdir() if not entry.name.startswith(".") and entry.exists())
    return [file for entry in entries for file in _files_in(entry)]


def checksum_of(path: Path) -> str:
    """A file's SHA-256, or that of the names and checksums of a folder's files."""
    if path.is_dir():
        listing = [(file.relative_to(path).as_posix(), checksum_of(file)) for file in _files_in(path)]
        return hashlib.sha256(ascii(listing).encode()).hexdigest()
    with open_raw(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stamp_of(path: Path) -> list[tuple[int, int, int]]:
    """Changes with every write to a file or folder, also if its content and its date are put back."""
    with suppress(FileNotFoundError):
        return [(status.st_size, status.st_mtime_ns, status.st_ctime_ns) for status in map(Path.stat, _files_in(path))]
    return []


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Yields a list that gains each different warning that is logged meanwhile. They are still shown."""
    warnings: list[str] = []
    seen: set[str] = set()

    def note(record: logging.LogRecord) -> bool:
        if record.levelno == logging.WARNING and (text := record.getMessage()) not in seen:
            seen.add(text)
            warnings.append(text)
        return True

    log.addFilter(note)
    try:
        yield warnings
    finally:
        log.removeFilter(note)


@contextmanager
def recorded_step(folder: Path) -> Iterator[None]:
    """Do the work of the step with that folder. Its outputs count only if this ends without an error."""
    started, plan = time.monotonic(), Plan.load(folder.parent.parent / "plan.json")
    step = plan.step(folder.name.rpartition("-")[2])
    outside = {path: stamp_of(Path(path)) for path in step.files if path in plan.checksums}

    def changed(path: str, problem: str) -> InputError:
        return InputError(f"{problem}; run the experiment again", plan.renamed.get(Path(path).name, path))

    for path in outside:
        if checksum_of(Path(path)) != plan.checksums[path]:
            raise changed(path, "was changed after the run began, so the step is not done")
    write_record(folder / RECORD, JOB_FORMAT, {"ended": False})
    with recorded_warnings() as warnings:
        yield
    for path, stamp in outside.items():
        if stamp_of(Path(path)) != stamp:
            shutil.rmtree(folder, ignore_errors=True)
            raise changed(path, "was changed while the step read it, so the step's output is discarded")
    cost = {"seconds": time.monotonic() - started, **_usage()}
    rounded = {name: round(value, 2) for name, value in cost.items()}
    write_record(folder / RECORD, JOB_FORMAT, {"ended": True, "warnings": warnings, "cost": rounded})


def _usage() -> dict[str, float]:
    """As the system counted them: the CPU time of this process and its children, and the largest one's peak."""
    import resource

    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    own_peak = own.ru_maxrss
    with suppress(OSError, IndexError):  # on Linux, `ru_maxrss` may start at the size of Snakemake's process
        own_peak = int(re.findall(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())[0])
    return {
        "cpu_seconds": sum(usage.ru_utime + usage.ru_stime for usage in (own, children)),
        "peak_mb": max(own_peak, children.ru_maxrss) / (1 << (20 if sys.platform == "darwin" else 10)),
    }


def _record_of(step: Step) -> dict[str, Any]:
    with suppress(InputError):
        return read_record(Path(step.folder, RECORD), JOB_FORMAT)
    return {}


def was_cut_short(step: Step) -> bool:
    """Such a job may have written its outputs, but it has not checked its inputs again."""
    return not _record_of(step).get("ended", True)


def warnings_of(plan: Plan, step: Step) -> list[str]:
    """A step of an earlier release has no record, but its log has them."""
    if (warnings := _record_of(step).get("warnings")) is not None:
        return warnings
    with suppress(OSError), Path(plan.path(f"logs/{step.name}.log")).open(encoding="utf-8", errors="replace") as lines:
        return [line.removeprefix(_WARNING).rstrip() for line in lines if line.startswith(_WARNING)]
    return []


def cost_of(plan: Plan, step: Step) -> dict[str, Any]:
    """From the step's record. Without one, there are only Snakemake's samples."""
    if cost := _record_of(step).get("cost"):
        return cost | {"exact": True}
    return sampled_cost(Path(plan.path(f"logs/{step.name}.benchmark.tsv")))


def sampled_cost(benchmark: Path) -> dict[str, float]:
    """What Snakemake measured of a job. It samples CPU time and memory, and has neither for the shortest jobs."""
    with suppress(OSError, StopIteration), benchmark.open(encoding="utf-8") as file:
        row = next(csv.DictReader(file, delimiter="\t"))
        measured = {name: row.get(column) or "" for name, column in _BENCHMARK_COLUMNS.items()}
        return {name: round(float(value), 2) for name, value in measured.items() if value[:1].isdigit()}
    return {}
