"""`smtflow run`: Snakemake in this process, with its messages in a log and a line for each step in their place."""

import contextlib
import io
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import FrameType

from smtflow.core.errors import InputError
from smtflow.core.progress import log
from smtflow.core.resources import thread_count
from smtflow.experiment import bundled
from smtflow.experiment.opening import PlannedRun
from smtflow.experiment.runtime import snakefile
from smtflow.experiment.runtime.progress import RunWatcher


def run_plan(run: PlannedRun, cores: int | None, slurm: bool, snakemake_arguments: Sequence[str]) -> bool:
    """Do the steps that aren't done, and return whether that gave the whole experiment's results.

    With arguments of the user's for Snakemake, its own messages are shown.
    """
    given = [_as_target(argument, run.folder) for argument in snakemake_arguments]
    arguments = [*given, *_arguments(run.folder, cores, slurm, given)]
    snakemake_log = None if given else run.folder / "logs" / "snakemake.log"
    watcher, succeeded = RunWatcher(run.plan, run.folder, is_shown=not given), False
    with contextlib.ExitStack() as context:
        if not slurm:
            context.enter_context(_without_the_users_profile())
        if snakemake_log:  # otherwise the arguments may ask for a dry run, and the Snakefile starts the run if not
            context.enter_context(run.started())
        context.enter_context(snakefile.handing_over(run, is_started=snakemake_log is not None))
        context.enter_context(_stopping_jobs_on_interrupt())
        context.enter_context(watcher.watching())
        if snakemake_log:
            context.enter_context(contextlib.suppress(OSError))  # a full disk must not hide the failure that it causes
            snakemake_log.parent.mkdir(exist_ok=True)
            log_file = context.enter_context(snakemake_log.open("w", buffering=1, encoding="utf-8"))
            context.enter_context(contextlib.redirect_stderr(log_file))
            context.enter_context(contextlib.redirect_stdout(log_file))
        succeeded = _snakemake(arguments)
    if not succeeded:
        raise watcher.failure(snakemake_log)
    if not given and not watcher.has_started_jobs:
        log.info("nothing to do")
    return not given or watcher.has_reported


def _as_target(argument: str, folder: Path) -> str:
    """Snakemake works inside the run folder, so `run/results.json` is `results.json` to it."""
    path = Path(argument).parent.resolve() / Path(argument).name
    is_target = not argument.startswith("-") and "/" in argument and path.is_relative_to(folder) and path != folder
    return str(path.relative_to(folder)) if is_target else argument


def _arguments(folder: Path, cores: int | None, slurm: bool, given: Sequence[str]) -> list[str]:
    """Ours, where the user gave none. Snakemake's own parser knows all their spellings, such as `-c1`."""
    from snakemake.cli import get_argument_parser, parse_args

    ours: dict[str, object] = {"snakefile": bundled.SNAKEFILE, "directory": folder, "config": "planned=true"}
    defaults: dict[str, object] = {
        "workflow_profile": bundled.WORKFLOW / "profiles" / ("slurm" if slurm else "default"),
        **({"max_threads": cores} if slurm else {"cores": thread_count(cores)}),
    }
    theirs = {name for name, value in vars(get_argument_parser().parse_args(given)).items() if value}
    for name in (*ours, "configfile"):
        if name in theirs:
            raise InputError(f"smtflow run sets Snakemake's --{name} itself; leave it out, or call snakemake directly")
    if {"profile", "workflow_profile"} & theirs:
        with contextlib.redirect_stderr(io.StringIO()):  # Snakemake names the profiles again later
            theirs |= {"cores"} if cores is None and parse_args(list(given))[1].cores else set()
        if "workflow_profile" in theirs:  # theirs then adds to ours, which says when a step is out of date
            defaults["profile"] = defaults["workflow_profile"]
    elif "jobs" in theirs and "executor" not in theirs:
        theirs.add("cores")  # on one machine, they mean the same
    chosen = {name: value for name, value in (ours | defaults).items() if value and name not in theirs}
    return [part for name, value in chosen.items() for part in (f"--{name.replace('_', '-')}", str(value))]


def _snakemake(arguments: list[str]) -> bool:
    from snakemake.cli import main

    try:
        main(arguments)
    except snakefile.Refusal:
        raise
    except SystemExit as stop:
        return not stop.code
    return True


@contextlib.contextmanager
def _without_the_users_profile() -> Iterator[None]:
    """A profile in the environment may name a cluster, and only `--slurm` or `-- --profile` is to submit jobs."""
    profile = os.environ.pop("SNAKEMAKE_PROFILE", None)
    if profile:
        log.info("SNAKEMAKE_PROFILE is ignored without --slurm; to use it, add -- --profile %s", profile)
    try:
        yield
    finally:
        if profile is not None:
            os.environ["SNAKEMAKE_PROFILE"] = profile


@contextlib.contextmanager
def _stopping_jobs_on_interrupt() -> Iterator[None]:
    """Snakemake swallows Ctrl-C, and would wait for local jobs that the signal didn't reach."""
    import psutil

    interrupted = threading.Event()

    def interrupt(number: int, frame: FrameType | None) -> None:
        interrupted.set()
        for job in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                job.terminate()
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if interrupted.is_set():
        raise KeyboardInterrupt
