"""Reading and writing files: both handle compression, and an output file appears only once it is complete."""

import errno
import io
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Literal, Protocol, cast

from smtflow.core.errors import InputError

StrPath = str | os.PathLike[str]
STANDARD_STREAM = "-"

_Compression = Literal["gz", "bz2", "xz", "zst"]
_COMPRESSION: dict[str, _Compression] = {".gz": "gz", ".bz2": "bz2", ".xz": "xz", ".zst": "zst"}
_MAGIC_NUMBERS: dict[_Compression, bytes] = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",  # with the first block's mark, since text may start with "BZh"
    "xz": rb"\xfd7zXZ\x00",
    "zst": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # the second is a skippable frame, as pzstd writes
}


class FileGuard(Protocol):
    """Hears of each file before it is opened, and may refuse it with an `InputError`."""

    def check_reading(self, path: StrPath) -> None: ...

    def check_writing(self, path: StrPath) -> None: ...


file_guards: list[FileGuard] = []
"""Those of the command that is running; see `cli/outputs.py`. A Python program has none."""


def check_reading(path: StrPath) -> None:
    """`open_raw` calls this. So must whoever leaves a file or a folder for other code to read."""
    for guard in file_guards:
        guard.check_reading(path)


def plain_suffix(path: StrPath) -> str:
    """A file's suffix without that of any compression: `.tmx` for `memory.tmx.gz`."""
    name = Path(Path(path).name.lower())
    return Path(name.stem).suffix if name.suffix in _COMPRESSION else name.suffix


def open_raw(path: StrPath) -> io.BufferedReader:
    """Open a file's bytes as they are, with a plain message if that can't be done."""
    check_reading(path)
    try:
        if str(path) == STANDARD_STREAM:
            return open(sys.stdin.fileno(), "rb", closefd=False)
        return Path(path).open("rb")
    except FileNotFoundError:
        raise InputError("no such file; check the path", path) from None
    except IsADirectoryError:
        raise InputError("this is a folder; name a file", path) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path and its permissions", path) from None


def read_chunks(path: StrPath, size: int = 1 << 22) -> Iterator[bytes]:
    """A file's decompressed bytes in chunks. A pipe's chunks come as they arrive, so that each line can be answered."""
    with open_raw(path) as raw:
        try:
            stream = _decompressed(raw)
            read = stream.read if raw.seekable() else stream.read1
            while chunk := read(size):
                yield chunk
        except MemoryError:
            raise
        except Exception as error:  # each decompressor has error classes of its own
            raise InputError(f"damaged or cut off ({error}); copy or compress it again", path) from None


def _decompressed(raw: io.BufferedReader) -> io.BufferedReader:
    """The first bytes decide, not the name: browsers unpack a download and leave it named `.gz`."""
    start = raw.peek(10)
    for compression, magic in _MAGIC_NUMBERS.items():
        if re.match(magic, start):
            from xopen import xopen

            return cast(io.BufferedReader, xopen(raw, "rb", format=compression, threads=0))
    return raw


@contextmanager
def _refusing_unwritable(path: StrPath | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOSPC:  # a full disk is a failed run, not wrong use
            raise
        raise InputError(f"cannot be written ({error.strerror}); choose another place", path) from None


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """A temporary name beside `path`, moved into place if the block succeeds and removed if it doesn't.

    A file that is replaced keeps its permissions.
    """
    for guard in file_guards:
        guard.check_writing(path)
    final = Path(path).resolve()
    if final.is_dir():
        raise InputError("this is a folder; name a file to write", path)
    temporary = final.with_name(f".{final.name[:200]}.{os.getpid()}.partial")
    with _refusing_unwritable(path):
        final.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(0o600 if final.exists() else 0o666)
    try:
        yield temporary
        with suppress(OSError):  # there is no earlier file, or the file system has no permissions
            shutil.copymode(final, temporary)
        temporary.replace(final)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def open_output(path: StrPath | None) -> Iterator[BinaryIO]:
    """Write bytes to standard output (`None` or `-`), or atomically to a file, compressed as its name says."""
    if path is None or str(path) == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif _is_stream(Path(path)):
        with Path(path).open("ab") as stream:
            yield stream
    else:
        with atomic_path(path) as temporary, temporary.open("wb") as raw:
            if compression := _COMPRESSION.get(Path(path).suffix):
                from xopen import xopen

                with xopen(raw, "wb", format=compression, threads=0) as compressed:
                    yield compressed
            else:
                yield raw


def _is_stream(path: Path) -> bool:
    """Pipes, devices and open descriptors can't be replaced by renaming."""
    is_descriptor = str(path).startswith(("/dev/std", "/dev/fd/"))
    return is_descriptor or (path.exists() and not path.is_file() and not path.is_dir())


def write_text(path: StrPath | None, text: str) -> None:
    with open_output(path) as output:
        output.write(text.encode())


@contextmanager
def scratch_folder(beside: StrPath | None = None) -> Iterator[Path]:
    """A temporary folder for spilled data. It is made `beside` the output, since /tmp is often small or in memory."""
    parent = None if beside is None else Path(beside).resolve().parent
    with _refusing_unwritable(beside):
        if parent is not None:
            parent.mkdir(parents=True, exist_ok=True)
        # On Windows and NFS, a file that is still mapped keeps its folder from being removed.
        scratch = tempfile.TemporaryDirectory(".partial", ".smtflow-", parent, ignore_cleanup_errors=True)
    with scratch as folder:
        yield Path(folder)


_FORMULA_STARTS = ("=", "+", "-", "@")


def text_cell(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
