"""Speed-ups that use Numba's private classes. No other module does, and everything works without this one.

`jit` loads it only for the versions of Numba that it was tested with. `benchmarks/compiling.py` measures what it gains:

- Helpers count no references, get no machine code of their own, and are not compiled again for each constant argument.
- A cached kernel is loaded without importing Numba's compiler.
- A process waits for a kernel that another one is compiling, instead of compiling it too.
"""

import functools
import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

from smtflow.core.locks import locked

_NO_C_CALLBACK = {"nopython": True, "no_cfunc_wrapper": True}


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile another copy for each constant that a caller passes.
        return super().get_call_template(tuple(unliteral(argument) for argument in args), kws)


class Kernel(_Dispatcher):
    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any], cache_folder: Path) -> None:
        super().__init__(function, targetoptions={**options, **_NO_C_CALLBACK, "_nrt": True, "forceinline": False})
        self._cache = _KernelCache(function, cache_folder)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, self._cache.locked(), _without_garbage_collection():
            return super().compile(signature)


class Helper(_Dispatcher):
    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any], inline: bool) -> None:
        link_only = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": inline}
        super().__init__(
            function, targetoptions={**options, **_NO_C_CALLBACK, **link_only}, pipeline_class=_LinkOnlyCompiler
        )
        self._public_options = options

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._callable_from_python(*args, **kwargs)

    @functools.cached_property
    def _callable_from_python(self) -> Any:
        return numba.njit(**self._public_options)(self.py_func)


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


class _LinkOnlyCompiler(Compiler):
    """Numba makes machine code for a function, and again inside each caller. A helper needs only the second."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _LinkOnlyLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _CodegenWithoutEnvironments(self._codegen)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _CodegenWithoutEnvironments:
    """Numba would write a function's environment into machine code that isn't there."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._py_file = function.__code__.co_filename
        self._line = function.__code__.co_firstlineno
        self._folder = folder

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name  # which ends in a hash of the source

    def get_disambiguator(self) -> str:
        return str(self._line)


class _CacheFiles(caching.CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = _Locator(function, folder)
        self._filename_base = self.get_filename_base(function.__qualname__, "")


class _KernelCache(caching.FunctionCache):
    """Numba's cache for one function. A cache that can't be read or written costs only time."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._impl_class = functools.partial(_CacheFiles, folder=folder)
        super().__init__(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import its whole compiler, which finished machine code doesn't need.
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
        """Held while the kernel is loaded or compiled."""
        with ExitStack() as held:
            with suppress(OSError):
                index = Path(self._cache_file._index_path)
                index.parent.mkdir(parents=True, exist_ok=True)
                held.enter_context(locked(index.with_suffix(".lock"), wait=True))
            yield
