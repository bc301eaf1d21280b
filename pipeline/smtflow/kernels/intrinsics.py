"""Machine instructions that Numba doesn't expose, for use inside kernels.

Each is written twice: as LLVM code, and in its decorator as the Python that runs under `NUMBA_DISABLE_JIT=1`. The first
parameter of each definition is Numba's, and callers leave it out.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from smtflow.kernels.jit import JIT_DISABLED


def instruction(in_python: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Numba's `@intrinsic`, with the Python function that stands in for it when nothing is compiled."""
    return lambda definition: in_python if JIT_DISABLED else intrinsic(definition)


def _unsigned(bits: int) -> int:
    return int(bits) % 2**64


def _signed(bits: int) -> int:
    return (int(bits) + 2**63) % 2**64 - 2**63


@instruction(lambda array, row: None)
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """`prefetch(array, row)` starts loading `array[row]` into the cache. Harmless out of bounds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        index = context.cast(builder, arguments[1], row, types.intp)
        address = cgutils.pointer_add(builder, view.data, builder.mul(index, builder.extract_value(view.strides, 0)))
        int32 = ir.IntType(32)
        function_type = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], function_type)
        for_reading, keep_in_all_caches, is_data = int32(0), int32(3), int32(1)
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), for_reading, keep_in_all_caches, is_data])

    return types.void(array, row), generate


@instruction(lambda bits: _unsigned(bits).bit_count())
def count_ones(typing_context: Any, bits: Any) -> Any:
    """The number of set bits of a 64-bit integer."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@instruction(lambda bits: _unsigned(~int(bits) & (int(bits) - 1)).bit_count())
def trailing_zeros(typing_context: Any, bits: Any) -> Any:
    """The position of the lowest set bit of a 64-bit integer; 64 for zero."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], cgutils.false_bit)


@instruction(lambda bits: 64 - _unsigned(bits).bit_length())
def leading_zeros(typing_context: Any, bits: Any) -> Any:
    """The number of clear bits above the highest set bit of a 64-bit integer; 64 for zero."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.ctlz(values[0], cgutils.false_bit)


@instruction(lambda bits, places: _signed(_unsigned(bits) >> int(places)))
def shift_right(typing_context: Any, bits: Any, places: Any) -> Any:
    """A logical shift by 0 to 63 places. It stays `int64`, which Numba would make a float if it met a `uint64`."""
    return types.int64(types.int64, types.int64), lambda context, builder, _, values: builder.lshr(*values)


@instruction(lambda left, right: _signed(int(left) * int(right)))
def wrapping_multiply(typing_context: Any, left: Any, right: Any) -> Any:
    """A product modulo 2⁶⁴. The compiler assumes that an ordinary signed product doesn't overflow."""
    return types.int64(types.int64, types.int64), lambda context, builder, _, values: builder.mul(*values)


@instruction(_signed)
def to_int64(typing_context: Any, integer: Any) -> Any:
    """Widen an integer. A helper is compiled once for each type of argument, so callers agree on this one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], integer, types.int64)

    return types.int64(integer), generate


@instruction(lambda bits: np.int32(bits).view(np.float32))
def float_of_bits(typing_context: Any, bits: Any) -> Any:
    """The `float32` whose bits are those of a 32-bit integer."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.trunc(arguments[0], ir.IntType(32)), ir.FloatType())

    return types.float32(types.int64), generate
