"""Passing over a memory-mapped array without all of it staying resident."""

import mmap
from collections.abc import Iterator
from typing import Any

import numpy as np

_BLOCK_ROWS = 1 << 22


def release_pages(array: np.ndarray) -> None:
    """Give back the memory behind a contiguous, unchanged part of a mapped file. It is read again if it is used."""
    owner: Any = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, mmap.mmap) and array.nbytes and hasattr(mmap, "MADV_DONTNEED"):  # Windows has no such call
        start = array.ctypes.data - np.frombuffer(owner, np.uint8).ctypes.data
        into_page = start % mmap.PAGESIZE
        owner.madvise(mmap.MADV_DONTNEED, start - into_page, array.nbytes + into_page)


def blocks_of(array: np.ndarray, overlap: int = 0) -> Iterator[np.ndarray]:
    """Consecutive parts that each share `overlap` rows with the next, and are released after use."""
    for start in range(0, len(array), _BLOCK_ROWS):
        block = array[start : start + _BLOCK_ROWS + overlap]
        yield block
        release_pages(block)
