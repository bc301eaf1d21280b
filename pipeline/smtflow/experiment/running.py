"""`smtflow run`: Snakemake in this process, with its messages in a log and a line for each step in their place."""

import contextlib
import shutil
import signal
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import FrameType

from smtflow.core.errors import InputError, SmtflowError
from smtflow.core.progress import log
from smtflow.core.threads import thread_count
from smtflow.experiment.plan import Plan
from smtflow.experiment.run_folder import bundled
from smtflow.experiment.watching import last_lines, watching

_NEARLY_FULL_BYTES = 1 << 20


def run_plan(plan: Plan, cores: int | None, slurm: bool, snakemake_arguments: Sequence[str]) -> None:
    """Do the plan's pending steps. With arguments of the user's for Snakemake, its own messages are shown."""
    pending = plan.pending()
    if not pending and not snakemake_arguments:
        log.info("nothing to do")
        return
    plan.save()
    (plan.folder / "logs").mkdir(exist_ok=True)
    for name in pending:
        plan.log_file(name).unlink(missing_ok=True)  # from now on, a log means that its step has started
    arguments = [*snakemake_arguments, *_arguments(plan, cores, slurm, snakemake_arguments)]
    snakemake_log = plan.folder / "logs" / "snakemake.log"
    succeeded = False
    with contextlib.ExitStack() as context:
        context.enter_context(_stopping_jobs_on_interrupt())
        if not snakemake_arguments:
            context.enter_context(watching(plan, pending))
            # A full disk must not hide the failure that it causes.
            context.enter_context(contextlib.suppress(OSError))
            log_file = context.enter_context(snakemake_log.open("w", buffering=1))
            context.enter_context(contextlib.redirect_stderr(log_file))
            context.enter_context(contextlib.redirect_stdout(log_file))
        succeeded = _snakemake(arguments)
    if not succeeded:
        raise _failure(plan, pending, None if snakemake_arguments else snakemake_log)


def _arguments(plan: Plan, cores: int | None, slurm: bool, given: Sequence[str]) -> list[str]:
    workflow = bundled("workflow")
    ours = {
        "--snakefile": workflow / "Snakefile",
        "--workflow-profile": workflow / "profiles" / ("slurm" if slurm else "default"),
        "--directory": plan.folder,
        "--config": "planned=true",
    }
    for name in ours:
        if name != "--workflow-profile" and name in given:
            raise InputError(f"smtflow run sets Snakemake's {name} itself; leave it out, or call snakemake directly")
    limits = {"--max-threads": cores} if slurm else {"--cores": thread_count(cores)}
    return [
        str(part) for name, value in (ours | limits).items() if value and name not in given for part in (name, value)
    ]


def _snakemake(arguments: list[str]) -> bool:
    from snakemake.cli import main

    try:
        main(arguments)
    except SystemExit as stop:
        return not stop.code
    return True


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


def _failure(plan: Plan, pending: list[str], snakemake_log: Path | None) -> SmtflowError:
    failed = [name for name in pending if plan.log_file(name).exists() and not plan.done_file(name).exists()]
    for name in failed:
        if plan.refusal_file(name).exists():
            return InputError(plan.refusal_file(name).read_text(encoding="utf-8"))
    what, log_path = (plan.steps[failed[0]].title, plan.log_file(failed[0])) if failed else ("Snakemake", snakemake_log)
    if log_path is None:
        return SmtflowError("Snakemake failed; see its messages above")
    for line in last_lines(log_path, 15):
        log.info("  | %s", line)
    if shutil.disk_usage(plan.folder).free < _NEARLY_FULL_BYTES:
        return SmtflowError(f"{what} failed, and the disk is full; make room and run again (log: {log_path})")
    return SmtflowError(f"{what} failed; its log is {log_path}; the same command resumes the run")
