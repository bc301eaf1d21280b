"""File locks that the operating system releases when their process ends, however it ends.

Locking libraries fall back to a marker file where `flock` is missing, and a marker file outlives a killed process.
"""

import errno
import importlib
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)
_HELD = (errno.EAGAIN, errno.EACCES)
_SECONDS_BETWEEN_TRIES = 0.1


@contextmanager
def locked(path: str | os.PathLike[str], wait: bool) -> Iterator[None]:
    """Hold an exclusive lock on the file `path`, which is made if it is missing and is never removed.

    If another process holds it, wait for that process or raise `BlockingIOError`. Where the file system has no locks
    at all, the block runs unlocked.
    """
    with Path(path).open("ab") as file:
        if fcntl := _optional_module("fcntl"):
            _lock_on_unix(fcntl, file.fileno(), wait)
            yield
        elif msvcrt := _optional_module("msvcrt"):
            file.seek(0)  # Windows locks bytes, counted from the current position
            _lock_on_windows(msvcrt, file.fileno(), wait)
            try:
                yield
            finally:
                with suppress(OSError):  # closing releases it too, but not at once
                    msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        else:
            yield


def _optional_module(name: str) -> ModuleType | None:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


def _lock_on_unix(fcntl: ModuleType, descriptor: int, wait: bool) -> None:
    """Some Lustre and NFS mounts have `lockf` but no `flock`."""
    for lock in (fcntl.flock, fcntl.lockf):
        try:
            lock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            return
        except OSError as error:
            if error.errno in _HELD:
                raise _held_elsewhere() from None
            if error.errno not in _UNSUPPORTED:
                raise


def _lock_on_windows(msvcrt: ModuleType, descriptor: int, wait: bool) -> None:
    """Windows's own waiting gives up after ten seconds, so this polls."""
    while True:
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            return
        except OSError as error:
            if error.errno not in _HELD:
                return
            if not wait:
                raise _held_elsewhere() from None
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _held_elsewhere() -> BlockingIOError:
    return BlockingIOError(errno.EAGAIN, "locked by another process")
