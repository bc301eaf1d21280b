"""Running kernels as plain Python, for a debugger, with the integer arithmetic that they have when compiled.

Numba widens every integer to 64 bits before it computes, and cuts a result to size when it stores it. NumPy keeps the
narrow type, so that `byte - 48` wraps around and `word << 32` is zero. A kernel's array arguments are therefore passed
as views whose elements are read as Python integers.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

_thread = threading.local()


class _WideningArray(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        value = super().__getitem__(index)
        return value.item() if isinstance(value, np.integer | np.bool_) else value

    def __setitem__(self, index: Any, value: Any) -> None:
        if self.dtype.kind in "iu" and isinstance(value, int | np.integer):
            value = np.uint64(int(value) % 2**64).astype(self.dtype)
        super().__setitem__(index, value)


def with_compiled_arithmetic(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def run(*args: Any, **kwargs: Any) -> Any:
        if getattr(_thread, "in_kernel", False):
            return function(*args, **kwargs)
        _thread.in_kernel = True
        try:
            with np.errstate(all="ignore"):
                named = {name: _viewed_as(_WideningArray, value) for name, value in kwargs.items()}
                return _viewed_as(np.ndarray, function(*_viewed_as(_WideningArray, args), **named))
        finally:
            _thread.in_kernel = False

    return run


def _viewed_as(array_class: type[np.ndarray], value: Any) -> Any:
    """`value` with each array in it, through any tuples, viewed as `array_class`."""
    if isinstance(value, np.ndarray):
        return value.view(array_class)
    if isinstance(value, tuple):
        return tuple.__new__(type(value), [_viewed_as(array_class, part) for part in value])
    return value.item() if isinstance(value, np.integer | np.bool_) else value
