"""Machine instructions that Numba doesn't expose. For compiled code only."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


@intrinsic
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


@intrinsic
def count_ones(typing_context: Any, bits: Any) -> Any:
    """The number of set bits of a 64-bit integer."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def trailing_zeros(typing_context: Any, bits: Any) -> Any:
    """The position of the lowest set bit of a 64-bit integer; 64 for zero."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], cgutils.false_bit)


@intrinsic
def leading_zeros(typing_context: Any, bits: Any) -> Any:
    """The number of clear bits above the highest set bit of a 64-bit integer; 64 for zero."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.ctlz(values[0], cgutils.false_bit)


@intrinsic
def shift_right(typing_context: Any, bits: Any, places: Any) -> Any:
    """An unsigned shift that stays `int64`, since Numba makes a float of `int64` mixed with `uint64`."""
    return types.int64(types.int64, types.int64), lambda context, builder, _, values: builder.lshr(*values)


@intrinsic
def wrapping_multiply(typing_context: Any, left: Any, right: Any) -> Any:
    """A product modulo 2⁶⁴. The compiler assumes that an ordinary signed product doesn't overflow."""
    return types.int64(types.int64, types.int64), lambda context, builder, _, values: builder.mul(*values)


@intrinsic
def to_int64(typing_context: Any, integer: Any) -> Any:
    """Widen an integer. A helper is compiled once for each type of argument, so callers agree on this one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], integer, types.int64)

    return types.int64(integer), generate
