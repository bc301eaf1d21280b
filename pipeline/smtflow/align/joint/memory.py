"""The links of the previous iteration, for leave-one-out: in memory up to a budget, then in a scratch file."""

import tempfile
import threading
from typing import IO

import numpy as np


class PreviousLinks:
    """A chunk's array always has the same size. Other threads may read other chunks while one is written."""

    def __init__(self, memory_mb: int) -> None:
        self._free_bytes = memory_mb << 20
        self._kept: dict[int, np.ndarray] = {}
        self._spilled: dict[int, tuple[int, int]] = {}
        self._file: IO[bytes] | None = None
        self._file_bytes = 0
        self._file_lock = threading.Lock()

    def get(self, chunk: int) -> np.ndarray:
        if chunk in self._kept:
            return self._kept[chunk]
        assert self._file is not None
        size, start = self._spilled[chunk]
        with self._file_lock:
            self._file.seek(start)
            return np.frombuffer(self._file.read(size), np.uint16).copy()

    def put(self, chunk: int, links: np.ndarray) -> None:
        if chunk not in self._kept and chunk not in self._spilled:
            self._place(chunk, links)
        if chunk in self._kept:
            self._kept[chunk] = links
        else:
            assert self._file is not None
            with self._file_lock:
                self._file.seek(self._spilled[chunk][1])
                self._file.write(links.data)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _place(self, chunk: int, links: np.ndarray) -> None:
        if links.nbytes <= self._free_bytes:
            self._kept[chunk] = links
            self._free_bytes -= links.nbytes
        else:
            self._file = self._file or tempfile.TemporaryFile(prefix="smtflow-")  # noqa: SIM115 (`close` closes it)
            self._spilled[chunk] = links.nbytes, self._file_bytes
            self._file_bytes += links.nbytes
