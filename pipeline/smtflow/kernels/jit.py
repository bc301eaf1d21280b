"""The two ways to compile a function.

`@kernel` is called from Python or from other compiled code. It may allocate, releases the GIL and is cached on disk.

`@helper` is called from compiled code only. It counts no references and has no Python wrapper, so named tuples of
arrays are cheap to pass and it compiles sooner. It cannot allocate, return an array, or assign one slice to another.
`@inline_helper` is a helper that is always inlined, for inner loops.

Floating-point sums may be reordered, so that they vectorise; infinities keep their meaning.
"""

import functools
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from smtflow.core.progress import COMPILING, log
from smtflow.kernels.cache import KernelCache
from smtflow.kernels.helper_compiler import HelperCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}
_HELPER_OPTIONS = {**_OPTIONS, "_nrt": False, "no_cpython_wrapper": True}


@functools.cache
def _announce_compiling() -> None:
    log.info(COMPILING)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects that stay alive, and the collector would walk them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Compiled(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile another copy for each constant that a caller passes.
        return super().get_call_template(tuple(unliteral(argument) for argument in args), kws)


class _Kernel(_Compiled):
    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, self._cache.locked(), _without_garbage_collection():
            return super().compile(signature)


class _Helper(_Compiled):
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        super().__init__(
            function, targetoptions={**_HELPER_OPTIONS, "forceinline": inline}, pipeline_class=HelperCompiler
        )

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"{self.__name__} is a helper: call it from a @kernel")


class _AnnouncingCache(KernelCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = super().load_overload(signature, context)
        if compiled is None:
            _announce_compiling()
        return compiled


def kernel(function: Function) -> Function:
    compiled = _Kernel(function, targetoptions={**_OPTIONS, "_nrt": True, "forceinline": False})
    compiled._cache = _AnnouncingCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    return cast(Function, _Helper(function, inline=False))


def inline_helper(function: Function) -> Function:
    return cast(Function, _Helper(function, inline=True))
