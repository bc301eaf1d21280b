"""What a run on SLURM needs beyond Snakemake's plugin: limits on requests, and noticing every job's end."""

import functools
import re
import shlex
import subprocess
import sys
from collections.abc import AsyncIterator
from typing import Any

from smtflow.core.progress import log

_PLUGIN = "snakemake_executor_plugin_slurm"
_LONGEST_PAUSE_SECONDS = 30
"""Between two looks at the jobs. The plugin's own pause grows to three minutes."""
_ANSWER_SECONDS = 60


def _answer_of(command: list[str]) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=_ANSWER_SECONDS).stdout
    except (OSError, subprocess.SubprocessError):
        return None


class RequestCap:
    """Keeps a job's requests within the configuration's limits and the partition's. Past those it would never start."""

    def __init__(self, workflow: Any, max_memory_mb: int, max_minutes: int) -> None:
        self._workflow, self._settings = workflow, {"memory_mb": max_memory_mb, "minutes": max_minutes}
        self._announced: set[str] = set()

    def apply(self, resource: str, amount: int) -> int:
        """`resource` is `memory_mb` or `minutes`."""
        limit, source = self._settings[resource], f"cluster.max_{resource}"
        if not (self._workflow.is_main_process and self._workflow.non_local_exec):
            return min(amount, limit)
        if (of_partition := self._partition.get(resource, limit)) < limit:
            limit, source = of_partition, "the partition's limit"
        if amount > limit and resource not in self._announced:
            self._announced.add(resource)
            unit = "MB of memory" if resource == "memory_mb" else "minutes"
            log.warning(
                "a job would ask for %s %s; requests are capped at %s (%s)", f"{amount:,}", unit, f"{limit:,}", source
            )
        return min(amount, limit)

    @functools.cached_property
    def _partition(self) -> dict[str, int]:
        defaults = self._workflow.resource_settings._parsed_default_resources
        named = defaults["slurm_partition"].raw if "slurm_partition" in defaults else None
        return partition_limits(_answer_of(["sinfo", "--noheader", "--exact", "--format=%P %l %m"]) or "", named)


def partition_limits(listing: str, partition: str | None) -> dict[str, int]:
    """The time limit and the largest node's memory, from `sinfo`. A star there marks the default partition."""
    limits: dict[str, int] = {}
    for name, time, memory in re.findall(r"^(\S+) (\S+) (\d+)", listing, re.MULTILINE):
        if name.rstrip("*") == str(partition).strip("'\"") or (partition is None and name.endswith("*")):
            if int(memory) > 1:  # which is what SLURM says of a node whose memory it was not told
                limits["memory_mb"] = max(limits.get("memory_mb", 0), int(memory))
            if parts := re.fullmatch(r"(?:(?:(\d+)-)?(\d+):)?(\d+):\d+", time):
                days, hours, minutes = (int(part or 0) for part in parts.groups())
                limits["minutes"] = max(1, (24 * days + hours) * 60 + minutes)
    return limits


def mend_status_checks() -> None:
    """Mend two ways in which the plugin, as of version 2.8, waits for ever for a job that has ended.

    It takes an installed `sacct` for a working one, also on a cluster without accounting. And it takes a job that
    `squeue` no longer lists for a running one, although `squeue` forgets a job `MinJobAge` seconds after its end.
    """
    plugin: Any = sys.modules.get(_PLUGIN)
    if plugin is None or hasattr(plugin.Executor.check_active_jobs, "__wrapped__"):
        return
    is_installed, check = plugin.is_query_tool_available, plugin.Executor.check_active_jobs

    @functools.cache
    def works(tool: str) -> bool:
        if tool != "sacct":
            return is_installed(tool)
        return _answer_of(shlex.split(plugin.query_job_status_sacct("smtflow"))) is not None

    @functools.wraps(check)
    async def check_active_jobs(executor: Any, active_jobs: list[Any]) -> AsyncIterator[Any]:
        running = [job async for job in check(executor, active_jobs)]
        uses_squeue = executor.get_status_command() == "squeue" or not works("sacct")
        listed = (
            _answer_of(shlex.split(plugin.query_job_status_squeue(executor.run_uuid)))
            if running and uses_squeue
            else None
        )
        for job in running:
            if listed is None or re.search(rf"^\s*{re.escape(job.external_jobid.split('_')[0])}(?!\d)", listed, re.M):
                yield job
            else:
                executor.report_job_success(
                    job
                )  # Snakemake then looks for its outputs, and fails it if they are missing
        executor.next_seconds_between_status_checks = min(
            executor.next_seconds_between_status_checks, _LONGEST_PAUSE_SECONDS
        )

    plugin.is_query_tool_available, plugin.Executor.check_active_jobs = works, check_active_jobs
