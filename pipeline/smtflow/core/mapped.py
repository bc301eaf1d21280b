"""Reading through a memory-mapped array without keeping all of it in resident memory."""

import mmap
from collections.abc import Iterator
from typing import Any

import numpy as np

_BLOCK_ROWS = 1 << 22


def release_pages(array: np.ndarray) -> None:
    """Free the memory behind a contiguous part of a mapped file, which is read from disk again when it is next used.

    The part must not have been written to. An array that isn't mapped is left alone.
    """
    owner: Any = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, mmap.mmap) and array.nbytes and hasattr(mmap, "MADV_DONTNEED"):  # Windows has no such call
        start = array.ctypes.data - np.frombuffer(owner, np.uint8).ctypes.data
        into_page = start % mmap.PAGESIZE
        owner.madvise(mmap.MADV_DONTNEED, start - into_page, array.nbytes + into_page)


def blocks_of(array: np.ndarray, overlap: int = 0) -> Iterator[np.ndarray]:
    """Consecutive blocks of rows, each released after use. A block also holds the first `overlap` rows of the next."""
    for start in range(0, len(array), _BLOCK_ROWS):
        block = array[start : start + _BLOCK_ROWS + overlap]
        yield block
        release_pages(block)
