"""Running one step of a plan. This is what each of the workflow's jobs does."""

import fcntl
import importlib
import resource
import shutil
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import open_output, read_chunks, write_text
from smtflow.core.records import write_record
from smtflow.core.threads import thread_count
from smtflow.experiment.inputs import Input
from smtflow.experiment.plan import DONE_FORMAT, Plan, Step
from smtflow.experiment.stages import STAGES


@dataclass(frozen=True)
class Job:
    """What a step's function is given."""

    plan: Plan
    step: Step
    folder: Path
    threads: int
    figures: dict[str, Any] = field(default_factory=dict)
    """What the step found out, for the report."""

    @property
    def settings(self) -> dict[str, Any]:
        return self.step.settings

    def all_from(self, role: str, file: str) -> list[Path]:
        """That file of each step that this one needs in that role, if any."""
        return [self.plan.step_folder(name) / file for name in self.step.needs.get(role, [])]

    def one_from(self, role: str, file: str) -> Path:
        (path,) = self.all_from(role, file)
        return path

    def any_from(self, role: str, file: str) -> Path | None:
        return self.one_from(role, file) if role in self.step.needs else None

    def from_shards(self, file: str) -> list[Path]:
        return [self.plan.step_folder(name) / file for name in self.step.shards]

    def join_shards(self, file: str) -> None:
        """Write a file that is the shards' files of that name, one after another."""
        with open_output(self.folder / file) as whole:
            for part in self.from_shards(file):
                whole.writelines(read_chunks(part))

    def file(self, role: str) -> Input:
        return self.step.files[role][0]

    @property
    def trees(self) -> Input | None:
        return self.file("trees") if "trees" in self.step.files else None

    def share_of(self, count: int) -> tuple[int, int]:
        """The range of `count` items that falls to this shard."""
        shard, shards = self.settings["shard"]
        return count * shard // shards, count * (shard + 1) // shards


def run_step(run_folder: Path, name: str, threads: int | None) -> None:
    plan = Plan.load(run_folder.resolve())
    if name not in plan.steps:
        raise InputError(f"has no step '{name}'; {suggest(name, plan.steps)}", run_folder / "plan.json")
    step, folder = plan.steps[name], plan.step_folder(name)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("w") as lock:
        # The job of a killed run may still be at work here. Then its result is waited for.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if plan.is_whole(name):
            return
        _remove_leftovers(folder)
        plan.refusal_file(name).unlink(missing_ok=True)
        started = time.perf_counter()
        work = getattr(importlib.import_module(f"smtflow.experiment.steps.{STAGES[step.stage].module}"), step.stage)
        job = Job(plan, step, folder, thread_count(threads))
        try:
            work(job)
        except InputError as error:
            write_text(plan.refusal_file(name), str(error))
            raise
        sizes = {file.name: file.stat().st_size for file in folder.iterdir() if file.is_file()}
        sizes.pop("done.json", None)
        write_record(
            plan.done_file(name), DONE_FORMAT, {"cost": _cost_since(started), "sizes": sizes, "figures": job.figures}
        )


def _remove_leftovers(folder: Path) -> None:
    """Whole files stay, since training resumes from its checkpoint."""
    for leftover in folder.glob(".*.partial"):
        if leftover.is_dir():
            shutil.rmtree(leftover)
        else:
            leftover.unlink()


def _cost_since(started: float) -> dict[str, float]:
    usages = [resource.getrusage(whose) for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    units_per_mb = 2**20 if sys.platform == "darwin" else 2**10
    return {
        "seconds": round(time.perf_counter() - started, 2),
        "cpu_seconds": round(sum(usage.ru_utime + usage.ru_stime for usage in usages), 2),
        "peak_mb": round(max(usage.ru_maxrss for usage in usages) / units_per_mb),
    }
