"""An external sample sort, for sorting and counting more rows than fit in memory.

Rows are gathered into sorted runs, which are spilled to a scratch file once the memory budget is used up. Samples of
the runs then give splitters, which divide the keys into ranges with about equally many rows. The rows of all runs that
fall into one range are called a piece. Pieces are merged and processed in parallel, and are returned in key order.

Where pieces are cut depends on the budget and the threads; the sequence of rows doesn't, provided that keys are either
distinct or summed. Counts are integers, so the order of adding them up doesn't matter either.
"""

import mmap
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, TypeVar

import numpy as np

from smtflow.core.resources import ordered_map, thread_count
from smtflow.core.storage import release_pages
from smtflow.kernels.radix_sort import lower_bounds, sort_rows

Result = TypeVar("Result")

# Small runs and pieces are sorted inside the processor's cache, but each piece has to visit every run.
_SMALL_PIECE_BYTES = 3 << 20
_BYTES_WORTH_A_VISIT = 1 << 17
_RUNS_IN_MEMORY = 32
_SAMPLES_IN_PIECE = 256


class RowSorter:
    """Sorts rows as `sort_rows` does. Add them from any threads, then go through them with `map_pieces`."""

    def __init__(
        self, key_columns: int, summed: bool, scratch: Path, memory_mb: float, threads: int | None = None
    ) -> None:
        self._key_columns, self._summed, self._scratch = key_columns, summed, scratch
        budget, workers = int(memory_mb * 2**20), thread_count(threads)
        # Half of the budget holds runs. The rest is for the threads, since sorting takes three times the rows' size.
        self._free_bytes = budget // 2
        self._spilled_run_bytes = budget // (6 * workers)
        self._run_bytes = min(self._free_bytes // _RUNS_IN_MEMORY, self._spilled_run_bytes)
        self._largest_piece_bytes = max(1, self._spilled_run_bytes // 2)
        self._piece_bytes = min(self._largest_piece_bytes, _SMALL_PIECE_BYTES)
        self._lock = threading.Lock()
        self._unsorted: list[np.ndarray] = []
        self._unsorted_bytes = 0
        self._runs: list[np.ndarray] = []
        self._samples: list[np.ndarray] = []
        self._spill_file: IO[bytes] | None = None
        self._spilled_shapes: list[tuple[int, ...]] = []

    def add(self, rows: np.ndarray) -> None:
        """Take over `rows`, which should be small beside the budget."""
        with self._lock:
            self._unsorted.append(rows)
            self._unsorted_bytes += rows.nbytes
            parts = self._take_unsorted() if self._unsorted_bytes >= self._run_bytes else []
        self._make_run(parts)

    def add_mapped_run(self, run: np.ndarray) -> None:
        """Add rows that are sorted (and summed) already and lie in a mapped file, which takes none of the budget."""
        if len(run):
            self._runs.append(run)
            self._samples.append(self._sample(run))

    def map_pieces(
        self, work: Callable[[np.ndarray], Result], group_columns: int, threads: int | None = None
    ) -> Iterator[Result]:
        """`work(piece)` for sorted pieces, in order. Rows that agree in `group_columns` leading columns stay together.

        A piece is never empty, and `work` may keep or change it.
        """
        self._make_run(self._take_unsorted())
        runs = self._runs + self._spilled_runs()
        if not runs:
            return
        samples = sort_rows(np.concatenate([sample[:, :group_columns] for sample in self._samples]), group_columns)
        wanted_bytes = min(max(len(runs) * _BYTES_WORTH_A_VISIT, self._piece_bytes), self._largest_piece_bytes)
        stride = _SAMPLES_IN_PIECE * wanted_bytes // self._piece_bytes
        splitters = samples[stride::stride].copy()
        bounds = np.array([_cut(run, splitters) for run in runs])

        def work_on(piece: int) -> Result:
            parts = [run[start:end] for run, (start, end) in zip(runs, bounds[:, piece : piece + 2], strict=True)]
            rows = np.concatenate(parts)
            for part in parts:
                release_pages(part)
            if len(runs) > 1:
                rows = sort_rows(rows, self._key_columns, self._summed)
            return work(rows)

        yield from ordered_map(work_on, np.flatnonzero(np.diff(bounds.sum(axis=0))).tolist(), threads)

    def drain(
        self, work: Callable[[np.ndarray], Result], group_columns: int, threads: int | None = None
    ) -> Iterator[Result]:
        """`map_pieces` for the last time, and then `close`."""
        try:
            yield from self.map_pieces(work, group_columns, threads)
        finally:
            self.close()

    def close(self) -> None:
        """Free the memory and the disk space."""
        self._runs, self._samples, self._spilled_shapes = [], [], []
        if self._spill_file is not None:
            self._spill_file.close()
            self._spill_file = None

    def _take_unsorted(self) -> list[np.ndarray]:
        parts, self._unsorted, self._unsorted_bytes = self._unsorted, [], 0
        return parts

    def _make_run(self, parts: list[np.ndarray]) -> None:
        if not any(map(len, parts)):
            return
        run = np.concatenate(parts)
        parts.clear()
        run = sort_rows(run, self._key_columns, self._summed)
        with self._lock:
            self._samples.append(self._sample(run))
            if run.nbytes <= self._free_bytes:
                self._free_bytes -= run.nbytes
                self._runs.append(run)
            else:
                self._run_bytes = self._spilled_run_bytes
                # The file has no name, so even a killed process leaves nothing behind.
                self._spill_file = self._spill_file or tempfile.TemporaryFile(dir=self._scratch)  # noqa: SIM115
                self._spill_file.write(run.data)
                self._spilled_shapes.append(run.shape)

    def _sample(self, run: np.ndarray) -> np.ndarray:
        """Evenly spaced keys of a run."""
        stride = max(1, self._piece_bytes // (run[0].nbytes * _SAMPLES_IN_PIECE))
        parts = []
        for start in range(0, len(run), stride * _SAMPLES_IN_PIECE):
            block = run[start : start + stride * _SAMPLES_IN_PIECE]
            parts.append(block[stride // 2 :: stride, : self._key_columns].copy())
            release_pages(block)
        return np.concatenate(parts)

    def _spilled_runs(self) -> list[np.ndarray]:
        if self._spill_file is None:
            return []
        self._spill_file.flush()
        values = np.frombuffer(mmap.mmap(self._spill_file.fileno(), 0), np.int64)
        rows = values.reshape(-1, self._spilled_shapes[0][1])
        return np.split(rows, np.cumsum([shape[0] for shape in self._spilled_shapes[:-1]], dtype=np.int64))


def _cut(run: np.ndarray, splitters: np.ndarray) -> np.ndarray:
    """Where the splitters cut a run: piece `p` gets `run[offsets[p]:offsets[p + 1]]`."""
    offsets = np.zeros(len(splitters) + 2, np.int64)
    offsets[-1] = len(run)
    for start in range(0, len(splitters), _SAMPLES_IN_PIECE):
        lower_bounds(run, splitters[start : start + _SAMPLES_IN_PIECE], offsets[start + 1 :])
        release_pages(run)
    return offsets
