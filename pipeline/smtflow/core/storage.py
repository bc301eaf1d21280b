"""The file format of all stored models: named arrays that are memory-mapped when opened.

    MAGIC | arrays, each at a multiple of 64 bytes | JSON index | the index's length and CRC-32 | MAGIC

The index gives the kind of model, its format version, free-form metadata, and each array's type, shape, place and
CRC-32. Kernels don't check bounds, so everything is verified on opening: a damaged file never reaches them.
"""

import json
import mmap
import struct
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import numpy.typing as npt
from zlib_ng.zlib_ng import crc32

from smtflow.core.errors import InputError
from smtflow.core.files import StrPath, atomic_path, open_raw
from smtflow.core.records import Format, damaged

_MAGIC = b"\x89SMTFLOW"
_TRAILER = struct.Struct("<QI8s")
_ALIGNMENT = 64
_BLOCK_BYTES = 1 << 22
_MAP_NORESERVE = 0x4000 if sys.platform == "linux" else 0  # lets a model be larger than memory and swap


class Stored(NamedTuple):
    """The contents of an opened file. Writing to an array changes only this process's copy."""

    arrays: dict[str, np.ndarray]
    metadata: dict[str, Any]
    version: int
    path: StrPath

    def require(self, condition: Any, what: str) -> None:
        """Refuse the file unless `condition` holds of its contents."""
        if not condition:
            raise damaged(self.path, what)


class ArraySpool:
    """An array too large for memory, appended to in a scratch file and then given to `save_arrays`."""

    def __init__(self, path: Path, dtype: npt.DTypeLike, row_shape: tuple[int, ...] = ()) -> None:
        self.path, self.dtype, self.shape = path, np.dtype(dtype), (0, *row_shape)
        path.write_bytes(b"")

    def __len__(self) -> int:
        return self.shape[0]

    def append(self, rows: np.ndarray) -> None:
        with self.path.open("ab") as file:
            file.write(_bytes_of(rows.astype(self.dtype, copy=False)))
        self.shape = (self.shape[0] + len(rows), *self.shape[1:])


def save_arrays(
    path: StrPath,
    file_format: Format,
    arrays: Mapping[str, np.ndarray | ArraySpool],
    metadata: Mapping[str, Any] | None = None,
) -> None:
    """Write the file atomically. `metadata` must be representable as JSON."""
    entries = {}
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        file.write(_MAGIC)
        for name, array in arrays.items():
            file.write(bytes(-file.tell() % _ALIGNMENT))
            start, checksum = file.tell(), 0
            for block in _byte_blocks(array):
                file.write(block)
                checksum = crc32(block, checksum)
            shape = [int(size) for size in array.shape]
            entries[name] = {"dtype": array.dtype.str, "shape": shape, "start": start, "crc32": checksum}
        index = json.dumps({**file_format._asdict(), "metadata": metadata or {}, "arrays": entries}).encode()
        file.write(index + _TRAILER.pack(len(index), crc32(index), _MAGIC))


def is_stored(path: StrPath) -> bool:
    """Whether `path` is a file in this format, rather than text."""
    if not Path(path).is_file():
        return False
    with open_raw(path) as file:
        return file.read(len(_MAGIC)) == _MAGIC


def load_arrays(path: StrPath, file_format: Format, only: str | tuple[str, ...] = "") -> Stored:
    """Open a file of this kind, in this or an older version. `only` is how the names of the wanted arrays start."""
    with open_raw(path) as file:
        index = _read_index(file, path, file_format)
        memory = _contents(file)
        arrays = {}
        for name, entry in index["arrays"].items():
            if not name.startswith(only):
                continue
            try:
                array = np.frombuffer(memory, entry["dtype"], int(np.prod(entry["shape"])), entry["start"])
            except (ValueError, TypeError):
                raise damaged(path, f"'{name}' lies outside the file") from None
            if _checksum(file, entry["start"], array.nbytes) != entry["crc32"]:
                raise damaged(path, f"'{name}' fails its checksum")
            arrays[name] = array.reshape(entry["shape"])
    return Stored(arrays, index["metadata"], index["version"], path)


def are_offsets(offsets: np.ndarray, total: int) -> bool:
    """Whether `offsets` rise from 0 to `total`."""
    return len(offsets) > 0 and offsets[0] == 0 and offsets[-1] == total and bool(np.all(offsets[:-1] <= offsets[1:]))


def are_within(values: np.ndarray, low: int, high: int) -> bool:
    """Whether `low <= value < high` for all values."""
    return values.size == 0 or bool(low <= values.min() and values.max() < high)


def _contents(file: BinaryIO) -> mmap.mmap | np.ndarray:
    """A file's bytes, writable without changing the file: Numba would compile kernels again for read-only arrays."""
    if hasattr(mmap, "MAP_PRIVATE"):
        return mmap.mmap(file.fileno(), 0, flags=mmap.MAP_PRIVATE | _MAP_NORESERVE)
    # Windows can neither replace nor delete a mapped file, so a model could not be saved over the one it came from.
    file.seek(0)
    return np.fromfile(file, np.uint8)


def _read_index(file: BinaryIO, path: StrPath, expected: Format) -> dict[str, Any]:
    if not file.seekable() or file.read(len(_MAGIC)) != _MAGIC:
        raise InputError(f"not a stored smtflow {expected.kind}; give the file as smtflow wrote it", path)
    index_end = file.seek(0, 2) - _TRAILER.size
    if index_end < len(_MAGIC):
        raise damaged(path, "it is cut off")
    file.seek(index_end)
    length, checksum, magic = _TRAILER.unpack(file.read())
    if magic != _MAGIC or length > index_end:
        raise damaged(path, "it is cut off")
    if _checksum(file, index_end - length, length) != checksum:
        raise damaged(path, "its index fails its checksum")
    file.seek(index_end - length)
    index = json.loads(file.read(length))
    expected.require(index, path)
    return index


def _checksum(file: BinaryIO, start: int, length: int) -> int:
    """Read through the file, not the mapping, so that checking a model doesn't make all of it resident."""
    file.seek(start)
    checksum = 0
    for done in range(0, length, _BLOCK_BYTES):
        checksum = crc32(file.read(min(_BLOCK_BYTES, length - done)), checksum)
    return checksum


def _bytes_of(array: np.ndarray) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def _byte_blocks(array: np.ndarray | ArraySpool) -> Iterator[bytes | memoryview]:
    if isinstance(array, ArraySpool):
        with array.path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                yield block
    else:
        yield _bytes_of(array)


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
