"""Running serial kernels over fixed chunks in a thread pool.

Chunks never depend on the number of threads and results come back in chunk order, so output is the same at any
thread count.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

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
