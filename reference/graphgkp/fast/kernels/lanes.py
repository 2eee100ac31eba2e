"""A numba type that holds one float64 for each of `WIDTH` shots, so that a kernel reads like scalar code.

It is an LLVM vector, which the compiler maps to whatever SIMD registers the machine has. Arithmetic mixes lanes and
numbers freely. `load` and `store` index a C-contiguous array as if it were flat, and do not check bounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from graphgkp.fast.kernels.jit import Floats, inline, inner_allocating

Lanes: TypeAlias = Any

WIDTH = 16
NEVER = -1e200
"""The logarithm of zero. It is finite so that differences of logarithms are never NaN."""

_FLOATS, _INTEGERS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _all(kind: Any, value: float) -> Any:
    return ir.Constant(kind, [value] * WIDTH)


def _spread(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Each argument as a vector, repeating a number in every lane."""

    def vector(kind: Any, value: Any) -> Any:
        if kind == _LANES:
            return value
        number = context.cast(builder, value, kind, types.float64)
        first = builder.insert_element(ir.Constant(_FLOATS, None), number, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))

    return list(map(vector, kinds, values))


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> Any:
    """The signature and the code of an intrinsic whose arguments are all lanes or numbers."""
    return _LANES(*kinds), lambda context, builder, _, values: emit(builder, *_spread(context, builder, kinds, values))


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_spread(context, builder, signature.args, values), flags=("contract",))

    type_callable(symbol)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *kinds)(lower)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _intrinsic(typer: Callable[..., Any]) -> Callable[..., Any]:
    made: Callable[..., Any] = intrinsic(typer)
    return made


@_intrinsic
def filled(_: Any, number: Any) -> Any:
    return _lanewise(lambda _, vector: vector, number)


@_intrinsic
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` where a < b, and `otherwise` elsewhere."""
    return _lanewise(lambda ir_, p, q, x, y: ir_.select(ir_.fcmp_ordered("<", p, q), x, y), a, b, then, otherwise)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), [vector])

    return _intrinsic(lambda _, x: _lanewise(emit, x))


sqrt = _llvm_function("sqrt")
nearest = _llvm_function("rint")
"""The nearest integer, with halves going to the even one."""


@_intrinsic
def _shift_up(_: Any, x: Any) -> Any:
    """The float whose exponent field is the low bits of x's mantissa."""
    return _lanewise(lambda b, v: b.bitcast(b.shl(b.bitcast(v, _INTEGERS), _all(_INTEGERS, 52)), _FLOATS), x)


@_intrinsic
def _shift_down(_: Any, x: Any) -> Any:
    """2^52 plus the exponent field of a positive x."""

    def emit(builder: Any, vector: Any) -> Any:
        field = builder.lshr(builder.bitcast(vector, _INTEGERS), _all(_INTEGERS, 52))
        return builder.bitcast(builder.or_(field, _all(_INTEGERS, 0x433 << 52)), _FLOATS)

    return _lanewise(emit, x)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), _FLOATS.as_pointer())


def _is_flat(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


@_intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return (_LANES(array, start), emit) if _is_flat(array) else None


@_intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return (types.void(array, start, _LANES), emit) if _is_flat(array) else None


@inline
def larger(a: Lanes, b: Lanes) -> Lanes:
    return where_less(a, b, b, a)


@inline
def smaller(a: Lanes, b: Lanes) -> Lanes:
    return where_less(a, b, a, b)


@inner_allocating
def aligned(size: int) -> Floats:
    """Scratch space that starts on a cache line."""
    space = np.zeros(size + 8)
    skip = -(space.ctypes.data // 8) & 7
    return space[skip : skip + size]


_ROUNDER = 2.0**52
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_EXP_TERMS = tuple(1 / math.factorial(k) for k in reversed(range(13)))
_ATANH_TERMS = tuple(2 / (2 * k + 1) for k in reversed(range(10)))


@inline
def exp(x: Lanes) -> Lanes:
    """e^x for x < 709, to a few units in the last place. Below e^-708 it is 0."""
    power = nearest(x * (1 / math.log(2)))
    rest = x - power * _LOG2_HIGH - power * _LOG2_LOW
    series = filled(0.0)
    for term in _EXP_TERMS:
        series = series * rest + term
    return where_less(x, -708.0, 0.0, series * _shift_up(power + (_ROUNDER + 1023)))


@inline
def log(x: Lanes) -> Lanes:
    """The logarithm of 1e-300 <= x < 1e300, and `NEVER` below."""
    power = _shift_down(x * math.sqrt(2)) - (_ROUNDER + 1023)
    mantissa = x * _shift_up((_ROUNDER + 1023) - power)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    series = filled(0.0)
    for term in _ATANH_TERMS:
        series = series * (ratio * ratio) + term
    return where_less(x, 1e-300, NEVER, power * math.log(2) + series * ratio)


@inline
def log_sum(a: Lanes, b: Lanes) -> Lanes:
    """log(e^a + e^b)."""
    top = larger(a, b)
    return top + log(exp(smaller(a, b) - top) + 1.0)
