"""Showing a run's progress by watching its folder, which works the same for local jobs and for a cluster's."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from smtflow.core.progress import COMPILING, log
from smtflow.experiment.plan import Plan

_POLL_SECONDS = 0.25
_QUIET_SECONDS = 10.0
_TAIL_BYTES = 1 << 16


def last_lines(path: Path, count: int | None = None) -> list[str]:
    """The last lines of a log, if it exists."""
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        lines = file.read().decode(errors="replace").splitlines()
        return lines[-count:] if count else lines
    return []


@contextmanager
def watching(plan: Plan, pending: list[str]) -> Iterator[None]:
    watcher, stop = _Watcher(plan, pending), threading.Event()

    def watch() -> None:
        while not stop.wait(_POLL_SECONDS):
            watcher.look()
        watcher.look()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


class _Watcher:
    def __init__(self, plan: Plan, pending: list[str]) -> None:
        self.plan, self.waiting, self.total = plan, list(pending), len(pending)
        self.said: set[str] = set()
        self.last_said_at = time.monotonic()

    def look(self) -> None:
        running = {}
        for name in [name for name in self.waiting if self.plan.log_file(name).exists()]:
            is_done, lines = self.plan.done_file(name).exists(), last_lines(self.plan.log_file(name))
            for line in lines:
                if line == COMPILING or line.startswith("warning: "):
                    self._say_once(line)
            if is_done:
                self._finish(name)
            else:
                running[name] = lines[-1] if lines else "running"
        if running and time.monotonic() - self.last_said_at > _QUIET_SECONDS:
            for name, line in running.items():
                self._say_once(f"    {self.plan.steps[name].title}: {line}")

    def _finish(self, name: str) -> None:
        self.waiting.remove(name)
        seconds = self.plan.outcome(name)["cost"]["seconds"]
        self._say_once(
            f"[{self.total - len(self.waiting)}/{self.total}] {self.plan.steps[name].title}: {seconds:.1f} s"
        )

    def _say_once(self, line: str) -> None:
        if line not in self.said:
            self.said.add(line)
            self.last_said_at = time.monotonic()
            log.info("%s", line)
