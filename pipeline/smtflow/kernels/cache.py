"""Where compiled kernels are kept.

Numba's own cache misses edits to a callee in another file, and two writers can corrupt it. Here a module's kernels
live in a folder named after a hash of that module and of all it imports from the package, under a folder for the
CPU, the library versions and the compiler settings. Each kernel has a lock.
"""

import fcntl
import functools
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import caching
from numba.core.runtime import rtsys

_SOURCE_ROOT = Path(__file__).parents[2]
_PACKAGE_IMPORT = re.compile(rb"^from (smtflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def cache_folder() -> Path:
    """The first writable of $SMTFLOW_CACHE, the user's cache folder and a private temporary one."""
    build = (
        sys.implementation.cache_tag,
        numba.__version__,
        np.__version__,
        llvmlite.binding.get_host_cpu_name(),
        llvmlite.binding.get_host_cpu_features().flatten(),
        os.environ.get("NUMBA_BOUNDSCHECK"),
        os.environ.get("NUMBA_OPT"),
    )
    name = "kernels-" + hashlib.sha256(repr(build).encode()).hexdigest()[:12]
    fallback = Path(tempfile.gettempdir()) / f"smtflow-{os.getuid()}"
    for root in map(Path, filter(None, (os.environ.get("SMTFLOW_CACHE"), platformdirs.user_cache_dir("smtflow")))):
        if _is_writable(root / name):
            return root / name
    # Cached kernels are code, so a folder that somebody else made in a shared place is not used.
    if _is_writable(fallback) and fallback.lstat().st_uid == os.getuid():
        return fallback / name
    return Path(tempfile.mkdtemp(prefix="smtflow-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@functools.cache
def _source_and_imports(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    imported = []
    for module, names in _PACKAGE_IMPORT.findall(source):
        base = _SOURCE_ROOT.joinpath(*module.decode().split("."))
        candidates = [base / name.decode() for name in re.findall(rb"\w+", names)] if base.is_dir() else [base]
        imported += [file for candidate in candidates if (file := candidate.with_suffix(".py")).is_file()]
    return source, imported


@functools.cache
def source_digest(path: Path) -> str:
    """A hash of a module and, transitively, of the package's modules that it imports at its top level."""
    reached = [path]
    digest = hashlib.sha256()
    for module in reached:
        source, imported = _source_and_imports(module)
        digest.update(source)
        reached += [file for file in dict.fromkeys(imported) if file not in reached]
    return digest.hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], path: str) -> None:
        self._py_file = path
        self._line = function.__code__.co_firstlineno
        self._digest = source_digest(Path(path))
        self._folder = cache_folder() / f"{Path(path).parent.name}.{Path(path).stem}-{self._digest}"

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> "_Locator":
        return cls(function, path)


class _CacheFiles(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):
    """Numba's cache for one function, in our folders. A cache that can't be read or written costs only time."""

    _impl_class = _CacheFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import its whole compiler, half a second that finished machine code doesn't need.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged entry can raise anything while it is unpickled
            Path(self._cache_file._index_path).unlink(missing_ok=True)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Held while a kernel is loaded or compiled, so that a second process waits for it instead of repeating it."""
        with ExitStack() as held:
            with suppress(OSError):
                index = Path(self._cache_file._index_path)
                index.parent.mkdir(parents=True, exist_ok=True)
                fcntl.flock(held.enter_context(index.with_suffix(".lock").open("w")), fcntl.LOCK_EX)
            yield
