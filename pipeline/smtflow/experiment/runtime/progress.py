"""Showing a run's progress from Snakemake's log events, with a line for each step, and explaining its failure."""

import logging
import re
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.progress import COMPILING, log
from smtflow.experiment.plan import Plan
from smtflow.experiment.resources import RULES
from smtflow.experiment.runtime.step_record import sampled_cost

_POLL_SECONDS = 0.25
_QUIET_SECONDS = 10.0
_TAIL_BYTES = 1 << 16
_NEARLY_FULL_BYTES = 1 << 20
_ERROR = "smtflow: error: "

_SLURM_REMEDIES = {
    r"[Aa]ccount": "name yours with -- --default-resources slurm_account=NAME",
    r"[Ii]nvalid partition": "name one with -- --default-resources slurm_partition=NAME",
    r"time limit|TimeLimit|WallDuration": "lower cluster.max_minutes to the partition's limit",
    r"[Mm]emory spec|MaxMem|node configuration": "lower cluster.max_memory_mb or --cores to what one node has",
    r"OUT_OF_MEMORY": "ask for more with -- --set-resources {rule}:mem_mb=N, or lower memory_mb",
    r"TIMEOUT|DEADLINE": "ask for more with -- --set-resources {rule}:runtime=MINUTES",
}


def last_lines(path: Path, count: int | None = None) -> list[str]:
    """The last lines of a log, if it exists."""
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        lines = file.read().decode(errors="replace").splitlines()
        return lines[-count:] if count else lines
    return []


class _Job(NamedTuple):
    rule: str
    title: str
    log: Path
    benchmark: Path


class RunWatcher(logging.Filter):
    """Sees Snakemake's log records as a filter, since Snakemake drops any handler that it didn't make."""

    def __init__(self, plan: Plan, folder: Path, is_shown: bool) -> None:
        super().__init__()
        self._plan, self._folder, self._is_shown = plan, folder, is_shown
        self._running: dict[int, _Job] = {}
        self._failed: dict[int, tuple[_Job, str]] = {}
        """With all that Snakemake and the cluster said of the failure."""
        self._errors: list[str] = []
        self._done = self._total = 0
        self.has_started_jobs = self.has_reported = False
        self._said: set[str] = set()
        self._last_said_at = time.monotonic()

    @contextmanager
    def watching(self) -> Iterator[None]:
        from snakemake.logging import logger

        stop = threading.Event()

        def follow_logs() -> None:
            while not stop.wait(_POLL_SECONDS):
                self._follow_logs()

        thread = threading.Thread(target=follow_logs, daemon=True)
        logger.addFilter(self)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
            logger.removeFilter(self)

    def filter(self, record: Any) -> bool:
        match str(getattr(record, "event", "")):
            case "run_info":
                self._total = sum(count for rule, count in record.stats.items() if rule in RULES or rule == "report")
            case "job_info" if record.log:
                self._start(record)
            case "job_finished" if record.job_id in self._running:
                self._finish(record.job_id)
            case "job_error" if record.jobid in self._running:
                cluster_logs = [line for path in record.log[1:] for line in last_lines(Path(path))]
                said = "\n".join([record.rule_msg or "", *cluster_logs])
                self._failed[record.jobid] = self._running.pop(record.jobid), said
            case _ if record.levelno >= logging.ERROR:
                self._errors.append(record.getMessage())
        return True

    def _start(self, record: Any) -> None:
        self.has_started_jobs = True
        rule = record.rule_name
        step = self._plan.steps.get(record.wildcards.get("key"))
        title = f"{rule} {step.subject if step else ''}".strip()
        self._running[record.jobid] = _Job(rule, title, self._folder / record.log[0], self._folder / record.benchmark)

    def _finish(self, number: int) -> None:
        job = self._running.pop(number)
        self._failed.pop(number, None)  # a further attempt has succeeded
        self._pass_on_warnings(job)
        self.has_reported |= job.rule == "report"
        if job.rule in RULES or job.rule == "report":
            self._done += 1
            self._say_once(
                f"[{self._done}/{self._total}] {job.title}: {sampled_cost(job.benchmark).get('seconds', 0):.1f} s"
            )

    def _follow_logs(self) -> None:
        latest = {job.title: self._pass_on_warnings(job) for job in list(self._running.values())}
        if time.monotonic() - self._last_said_at > _QUIET_SECONDS:
            for title, line in latest.items():
                self._say_once(f"    {title}: {line}")

    def _pass_on_warnings(self, job: _Job) -> str:
        """Returns the last line of the job's log."""
        lines = last_lines(job.log)
        for line in lines:
            if line == COMPILING or line.startswith("warning: "):
                self._say_once(line)
        return lines[-1] if lines else "running" if job.log.exists() else "waiting to start"

    def _say_once(self, line: str) -> None:
        if self._is_shown and line not in self._said:
            self._said.add(line)
            self._last_said_at = time.monotonic()
            log.info("%s", line)

    def failure(self, snakemake_log: Path | None) -> SmtflowError:
        """One line on why the run failed. The end of the job's log is shown first, unless its input was wrong."""
        if shutil.disk_usage(self._folder).free < _NEARLY_FULL_BYTES:
            return SmtflowError(f"{self._folder}: the disk is full; make room and run again")
        if not self._failed:
            for line in last_lines(snakemake_log, 15) if snakemake_log else ():
                log.info("  | %s", line)
            return SmtflowError(f"Snakemake failed; {f'its log is {snakemake_log}' if snakemake_log else 'see above'}")
        job, said = next(iter(self._failed.values()))
        said += "\n".join(error for error in self._errors if job.log.name in error)
        status = next(iter(re.findall(r"non-zero exit status (\d+)|died with <Signals.(SIGKILL)", said)), ("", ""))
        lines = last_lines(job.log, 15)
        cause = lines.pop().removeprefix(_ERROR) if lines and lines[-1].startswith(_ERROR) else None
        if cause and status[0] == "2":
            return InputError(f"{job.title}: {cause}")
        if reason := slurm_reason(said, job.rule):
            return SmtflowError(f"{job.title} failed: {reason}")
        for line in lines:
            log.info("  | %s", line)
        if status[0] == "137" or status[1]:
            cause = "it was killed, as happens when memory runs out"
        because = f" ({cause})" if cause else ""
        return SmtflowError(f"{job.title} failed; its log is {job.log}{because}; the same command resumes the run")


def slurm_reason(said: str, rule: str) -> str | None:
    """SLURM's own reason for a failure and the remedy, from the plugin's message and the job's SLURM log."""
    if refusal := re.search(
        r"sbatch failed\. The error message was '(.*?)'\.\n|submission failed with exception: (.*)", said, re.S
    ):
        reason = " ".join((refusal[1] or refusal[2]).replace("sbatch: error:", "").split())
        reason, default = f"SLURM refused the job ({reason})", "change its requests in a copy of the SLURM profile"
    elif re.search(r"oom[-_]kill|[Ee]xceeded job memory limit|exceeded memory limit", said):
        reason, default = "SLURM ended the job (OUT_OF_MEMORY)", ""
    elif (state := re.search(r"SLURM status is: '(\w+)", said)) and state[1] != "FAILED":
        reason, default = f"SLURM ended the job ({state[1]})", "the same command resumes the run"
    else:
        return None
    remedy = next((remedy for pattern, remedy in _SLURM_REMEDIES.items() if re.search(pattern, reason)), default)
    return f"{reason}; {remedy.format(rule=rule)}"
