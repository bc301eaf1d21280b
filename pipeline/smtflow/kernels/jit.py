"""The decorators that compile a function with Numba.

A `@kernel` is the entry from Python into compiled code. It may allocate arrays, it releases the GIL, and its machine
code is cached on disk.

A `@helper` is a part of a kernel. It is compiled without reference counting, which makes named tuples of arrays cheap
to pass, so it cannot allocate, return an array, or assign one slice to another. An `@inline_helper` is a helper that is
always inlined, for inner loops. Tests may call either from Python.

Floating-point sums may be reordered, so that they vectorize; infinities keep their meaning.

This module needs only Numba's public interface. `numba_internals` makes the same code start and run faster on the
versions of Numba that it knows, and `interpreted` runs it as plain Python under `NUMBA_DISABLE_JIT=1`.
"""

import functools
import importlib
import os
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from smtflow.core.progress import COMPILING, log
from smtflow.kernels.cache import module_cache_folder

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
