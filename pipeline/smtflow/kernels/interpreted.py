"""Running kernels as plain Python, for a debugger, with the integer arithmetic that they have when compiled.

Numba widens every integer to 64 bits before it computes, and cuts a result to size when it stores it. NumPy keeps the
narrow type, so that `byte - 48` wraps around and `word << 32` is zero. A kernel therefore sees each array, whether it
is an argument, a global or newly allocated, as a view whose elements are read as Python integers. The fields of a
structured array's elements are attributes, as they are in Numba.
"""

import functools
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

_thread = threading.local()


class _WideningArray(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _widened(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, _narrowed(value, self.dtype))


class _Record:
    """An element of a structured array. Writing to a field changes the array."""

    _element: Any

    def __init__(self, element: np.void) -> None:
        vars(self)["_element"] = element

    def __getitem__(self, field: str) -> Any:
        return _viewed_as(_WideningArray, _widened(self._element[field]))

    def __setitem__(self, field: str, value: Any) -> None:
        self._element[field] = _narrowed(value, self._element.dtype[field])

    __getattr__, __setattr__ = __getitem__, __setitem__

    def __repr__(self) -> str:
        return repr(dict(zip(self._element.dtype.names, self._element.item(), strict=True)))


def _widened(value: Any) -> Any:
    if isinstance(value, np.void):
        return _Record(value)
    return value.item() if isinstance(value, np.integer | np.bool_) else value


def _narrowed(value: Any, dtype: np.dtype) -> Any:
    if isinstance(value, _Record):
        return value._element
    is_integer = dtype.kind in "iu" and isinstance(value, int | np.integer)
    return np.uint64(int(value) % 2**64).astype(dtype) if is_integer else value


class _IntegerType:
    """Stands in for a type such as `np.int32`, both as a dtype and as a cast that wraps around."""

    def __init__(self, integer_type: type[np.integer]) -> None:
        self.dtype = np.dtype(integer_type)

    def __call__(self, number: Any) -> int:
        return _narrowed(int(number), self.dtype).item()


class _NumPyInKernels:
    def __getattr__(self, name: str) -> Any:
        original = getattr(np, name)
        if isinstance(original, type):
            return _IntegerType(original) if issubclass(original, np.integer) else original
        if callable(original):
            return lambda *args, **kwargs: _viewed_as(_WideningArray, original(*args, **kwargs))
        return original


def with_compiled_arithmetic(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def run(*args: Any, **kwargs: Any) -> Any:
        body = _with_kernel_globals(function)
        if getattr(_thread, "in_kernel", False):
            return body(*args, **kwargs)
        _thread.in_kernel = True
        try:
            with np.errstate(all="ignore"):
                named = {name: _viewed_as(_WideningArray, value) for name, value in kwargs.items()}
                return _viewed_as(np.ndarray, body(*_viewed_as(_WideningArray, args), **named))
        finally:
            _thread.in_kernel = False

    return run


@functools.cache
def _with_kernel_globals(function: FunctionType) -> FunctionType:
    """The same code, so that breakpoints hold. Its globals are fixed at the first call, as Numba fixes them."""
    names = dict(function.__globals__)
    for name, value in names.items():
        if value is np or isinstance(value, np.ndarray):
            names[name] = _NumPyInKernels() if value is np else value.view(_WideningArray)
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)


def _viewed_as(array_class: type[np.ndarray], value: Any) -> Any:
    """`value` with each array in it, through any tuples, viewed as `array_class`."""
    if isinstance(value, np.ndarray):
        return value.view(array_class)
    if isinstance(value, tuple):
        return tuple.__new__(type(value), [_viewed_as(array_class, part) for part in value])
    return _widened(value)
