"""What a stage may use of a machine: threads, a memory budget, and one shard of a step that runs as many jobs.

Serial kernels run over fixed chunks in a thread pool. Chunks never depend on the number of threads and results come
back in chunk order, so output is the same at any thread count.

A stage holds its text and links, works in what is left of the budget, and spills the rest to disk. `--help` shows the
default budget, so NumPy must not be imported at the top.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(requested: int | None = None) -> int:
    """`requested`, or else the cores that this process was allocated."""
    if requested:
        return requested
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allocated = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return min(usable, int(allocated)) if allocated.isdigit() else usable


def chunk_ranges(count: int, size: int) -> list[tuple[int, int]]:
    """`(start, end)` of consecutive chunks of `size` that cover `range(count)`."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def ordered_map(work: Callable[[Item], Result], items: Iterable[Item], threads: int | None) -> Iterator[Result]:
    """`map` in a thread pool, with results in order. Only a few items are started ahead, which bounds the memory."""
    workers = thread_count(threads)
    if workers == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(workers)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


DEFAULT_MEMORY_MB = 1000

_LEAST_WORKING_SHARE = 0.25


def working_memory_mb(memory_mb: float, held_bytes: int) -> float:
    """What is left of the budget beside the text and links that a stage holds. Warns if that is too little."""
    from smtflow.core.progress import log

    held_mb, least_mb = held_bytes / 2**20, _LEAST_WORKING_SHARE * memory_mb
    if held_mb + least_mb > memory_mb:
        log.warning(
            "the text and its links take %s MB, so this stage will exceed its memory budget of %s MB; it needs %s MB",
            *(f"{round(size):,}" for size in (held_mb, memory_mb, held_mb / (1 - _LEAST_WORKING_SHARE) + 0.5)),
        )
    return max(memory_mb - held_mb, least_mb)


class Shard(NamedTuple):
    number: int
    """Counted from 1."""
    total: int

    def of(self, items: int) -> range:
        """Which of so many items, counted from 0, fall to this shard."""
        return range(items * (self.number - 1) // self.total, items * self.number // self.total)
