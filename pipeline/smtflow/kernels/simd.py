"""A SIMD vector of sixteen `float32` lanes for use inside kernels, with `+` and `*` lane by lane.

The loops that the compiler vectorizes by itself need about 32 elements to gain anything, which is longer than most
sentences. These functions work on a row in blocks of sixteen instead, on any CPU. None of them checks bounds. Under
`NUMBA_DISABLE_JIT=1` a vector is a NumPy array.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from smtflow.kernels.intrinsics import instruction

LANES = 16

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_ALIGNMENT = 4
_FAST_MATH = ("reassoc", "contract", "nsz")


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_lanes = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _broadcast(builder: Any, vector_type: Any, value: Any) -> Any:
    first = builder.insert_element(vector_type(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _FLOATS.as_pointer())


def _first_lanes(builder: Any, count: Any) -> Any:
    limit = _broadcast(builder, _INTEGERS, builder.trunc(count, ir.IntType(32)))
    return builder.icmp_signed("<", _INTEGERS(list(range(LANES))), limit)


def _call(builder: Any, name: str, result: Any, arguments: list[Any], fastmath: tuple[str, ...] = ()) -> Any:
    function_type = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, function_type, name), arguments, fastmath=fastmath
    )


def _load_in_python(array: np.ndarray, at: int, count: int = LANES) -> np.ndarray:
    lanes, count = np.zeros(LANES, np.float32), min(max(count, 0), LANES)
    lanes[:count] = array.reshape(-1)[at : at + count]
    return lanes


def _store_in_python(array: np.ndarray, at: int, lanes: np.ndarray) -> None:
    array.reshape(-1)[at : at + LANES] = lanes


@instruction(lambda number: np.full(LANES, number, np.float32))
def splat(typing_context: Any, number: Any) -> Any:
    """One number in every lane."""
    return _lanes(types.float32), lambda context, builder, _, values: _broadcast(builder, _FLOATS, values[0])


@instruction(_load_in_python)
def load(typing_context: Any, array: Any, at: Any) -> Any:
    """`array[at:at + LANES]` of a flat `float32` array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=_ALIGNMENT, typ=_FLOATS)

    return _lanes(array, types.int64), generate


@instruction(_load_in_python)
def load_first(typing_context: Any, array: Any, at: Any, count: Any) -> Any:
    """Like `load`, but with zeros after the first `count` lanes, whose memory is not touched."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, mask = _address(context, builder, array, *values[:2]), _first_lanes(builder, values[2])
        arguments = [address, ir.IntType(32)(_ALIGNMENT), mask, _FLOATS(None)]
        return _call(builder, f"llvm.masked.load.v{LANES}f32.p0", _FLOATS, arguments)

    return _lanes(array, types.int64, types.int64), generate


@instruction(_store_in_python)
def store(typing_context: Any, array: Any, at: Any, lanes: Any) -> Any:
    """Write to `array[at:at + LANES]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=_ALIGNMENT)

    return types.void(array, types.int64, _lanes), generate


@instruction(np.sum)
def total(typing_context: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.fadd.v{LANES}f32"
        return _call(builder, name, ir.FloatType(), [ir.FloatType()(0), values[0]], _FAST_MATH)

    return types.float32(_lanes), generate


@instruction(lambda left, right: np.where(left > right, left, right))
def larger(typing_context: Any, left: Any, right: Any) -> Any:
    """The maximum, lane by lane."""
    return _lanes(_lanes, _lanes), lambda _, builder, __, pair: builder.select(builder.fcmp_ordered(">", *pair), *pair)


def _define_operator(operation: Any, opcode: str) -> None:
    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda _, builder, __, pair: getattr(builder, opcode)(*pair, flags=_FAST_MATH)

    @overload(operation)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's
        return (lambda left, right: apply(left, right)) if left == right == _lanes else None


_define_operator(operator.add, "fadd")
_define_operator(operator.mul, "fmul")
