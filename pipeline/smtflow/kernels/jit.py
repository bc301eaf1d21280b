"""The decorators that compile a function with Numba.

A `@kernel` is the entry from Python into compiled code. It may allocate arrays, it releases the GIL, and its machine
code is cached on disk.

A `@helper` is a part of a kernel. It is compiled without reference counting, which makes named tuples of arrays cheap
to pass, so it cannot allocate, return an array, or assign one slice to another. An `@inline_helper` is a helper that is
always inlined, for inner loops. Tests may call either from Python.

Floating-point sums may be reordered, so that they vectorize; infinities keep their meaning.

This module needs only Numba's public interface. `numba_internals` makes the same code start and run faster on the
versions of Numba that it knows, and `interpreted` runs it as plain Python under `NUMBA_DISABLE_JIT=1`.

Numba notices an edit to a kernel's own file, but not to a helper or a constant that it imports. So a module's folder
is named after a hash of the module and of all that it imports from the package. It lies in a folder for the CPU, the
library versions and the compiler's settings, so that the nodes of a cluster can share one cache.
"""

import functools
import hashlib
import importlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import event

from smtflow.core.progress import COMPILING, log

_SOURCE_ROOT = Path(__file__).parents[2]
# `core` comes before `kernels` in the package's order, so it holds no compiled code.
_PACKAGE_IMPORT = re.compile(rb"^from (smtflow(?!\.core\b)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_COMPILER_VARIABLES = ("NUMBA_BOUNDSCHECK", "NUMBA_OPT", "NUMBA_DEBUGINFO")


@functools.cache
def module_cache_folder(module: Path, public: bool) -> Path:
    """The folder for the kernels of a source file. `public` says that they are compiled without `numba_internals`."""
    return _build_folder(public) / f"{module.parent.name}.{module.stem}-{_source_digest(module)}"


@functools.cache
def _build_folder(public: bool) -> Path:
    """A folder in the first writable of $SMTFLOW_CACHE, the user's cache folder and a private temporary one."""
    build = (
        sys.implementation.cache_tag,
        numba.__version__,
        np.__version__,
        llvmlite.binding.get_host_cpu_name(),
        _cpu_features(),
        *map(os.environ.get, _COMPILER_VARIABLES),
        None if public else hashlib.sha256(Path(__file__).with_name("numba_internals.py").read_bytes()).hexdigest(),
    )
    name = "kernels-" + hashlib.sha256(repr(build).encode()).hexdigest()[:12]
    for root in map(Path, filter(None, (os.environ.get("SMTFLOW_CACHE"), platformdirs.user_cache_dir("smtflow")))):
        if _is_writable(root / name):
            return root / name
    if hasattr(os, "getuid"):
        # Cached kernels are code, so a folder that somebody else made in a shared place is not used.
        fallback = Path(tempfile.gettempdir()) / f"smtflow-{os.getuid()}"
        if _is_writable(fallback) and fallback.lstat().st_uid == os.getuid():
            return fallback / name
    return Path(tempfile.mkdtemp(prefix="smtflow-"))


def _cpu_features() -> str:
    try:
        return llvmlite.binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM can't list them for some ARM processors
        return ""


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


def _source_digest(path: Path) -> str:
    """A hash of a module and, transitively, of the package's modules that it imports at its top level."""
    reached, seen = [path], {path}
    digest = hashlib.sha256()
    for module in reached:
        source, imported = _source_and_imports(module)
        digest.update(source)
        reached += [file for file in dict.fromkeys(imported) if file not in seen]
        seen.update(imported)
    return digest.hexdigest()[:16]


Function = TypeVar("Function", bound=Callable[..., Any])

JIT_DISABLED = bool(numba.config.DISABLE_JIT)

_VERSIONS_WITH_KNOWN_INTERNALS = ((0, 68),)
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


def _load_internals() -> ModuleType | None:
    if os.environ.get("SMTFLOW_PUBLIC_NUMBA") == "1" or numba.version_info.short not in _VERSIONS_WITH_KNOWN_INTERNALS:
        return None
    try:
        return importlib.import_module("smtflow.kernels.numba_internals")
    except (ImportError, AttributeError):  # a patch release has moved something
        return None


_internals = _load_internals()


def kernel(function: Function) -> Function:
    if JIT_DISABLED:
        return _interpreted(function)
    folder = module_cache_folder(Path(function.__code__.co_filename), public=_internals is None)
    if _internals is not None:
        return cast(Function, _internals.Kernel(function, _OPTIONS, folder))
    # Numba reads this setting as it decorates, and the user's own functions must not see our value.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=True, forceinline=False, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def helper(function: Function) -> Function:
    return _helper(function, inline=False)


def inline_helper(function: Function) -> Function:
    return _helper(function, inline=True)


def _helper(function: Function, inline: bool) -> Function:
    if JIT_DISABLED:
        return _interpreted(function)
    if _internals is not None:
        return cast(Function, _internals.Helper(function, _OPTIONS, inline))
    return cast(Function, numba.njit(forceinline=inline, **_OPTIONS)(function))


def _interpreted(function: Function) -> Function:
    from smtflow.kernels.interpreted import with_compiled_arithmetic

    return cast(Function, with_compiled_arithmetic(function))


class _Announcer(event.Listener):
    """Tells the user why the first run pauses. Numba sends this event only after it has missed the cache."""

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].py_func.__module__.startswith("smtflow."):
            _announce_once()

    def on_end(self, compiling: Any) -> None:
        pass


@functools.cache
def _announce_once() -> None:
    log.info(COMPILING)


event.register("numba:compile", _Announcer())
