"""Each chunk's links of the last iteration, in memory up to a budget and in a scratch file past it."""

import os
import tempfile
from typing import IO

import numpy as np


class LinkMemory:
    """A chunk's array always has the same size. Other threads may read other chunks while one is written."""

    def __init__(self, memory_mb: int) -> None:
        self._free_bytes = memory_mb << 20
        self._kept: dict[int, np.ndarray] = {}
        self._spilled: dict[int, tuple[int, int]] = {}
        self._file: IO[bytes] | None = None
        self._file_bytes = 0

    def recall(self, chunk: int) -> np.ndarray:
        if chunk in self._kept:
            return self._kept[chunk]
        assert self._file is not None
        size, start = self._spilled[chunk]
        return np.frombuffer(os.pread(self._file.fileno(), size, start), np.uint16).copy()

    def remember(self, chunk: int, links: np.ndarray) -> None:
        if chunk not in self._kept and chunk not in self._spilled:
            self._place(chunk, links)
        if chunk in self._kept:
            self._kept[chunk] = links
        else:
            assert self._file is not None
            self._file.seek(self._spilled[chunk][1])
            self._file.write(links.data)
            self._file.flush()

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
