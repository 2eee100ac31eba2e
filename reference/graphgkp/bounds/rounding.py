"""Floating point with its rounding bounded (BOUND-1). Only the operations that IEEE 754 fixes are trusted."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from enum import IntEnum
from typing import TypeVar

import numpy as np
from flint import arb

from graphgkp.fast.kernels.jit import Floats

Values = TypeVar("Values", float, Floats)

BITS = 128
"""Arb's working precision throughout the bounds."""

FUNCTION_ERROR = 2.0**-46
"""`exp` is within this, times 1 + |x|, relative to its value. `log` is within it, times 1 + |log x|, absolutely."""

_LOG_2 = 0.6931471805599453
_EXP_SERIES = [1 / math.factorial(k) for k in reversed(range(14))]
_ATANH_SERIES = [2 / (2 * k + 1) for k in reversed(range(18))]


class Side(IntEnum):
    """Which end of an interval is being computed."""

    LOWER = -1
    UPPER = 1


def outward(values: Values, side: Side, roundings: float = 0) -> Values:
    """A bound on a true value that is not negative, from one computed with at most this many roundings in a row."""
    return values * (1 + side * (roundings + 4) * 2.0**-52)


def end_of(value: arb, side: Side) -> float:
    """A float at or beyond one end of a ball."""
    return math.nextafter(float(value.upper() if side is Side.UPPER else value.lower()), side * math.inf)


def rounded(value: float, side: Side, digits: int = 4) -> float:
    """The value to a few digits, rounded so that it is still a bound.

    >>> rounded(0.123449, Side.UPPER), rounded(0.123499, Side.LOWER)
    (0.1235, 0.1234)
    """
    context = Context(prec=digits, rounding=ROUND_CEILING if side is Side.UPPER else ROUND_FLOOR)
    return float(context.plus(Decimal(value)))


def _polynomial(coefficients: list[float], x: Floats) -> Floats:
    result = np.full_like(x, coefficients[0])
    for coefficient in coefficients[1:]:
        result *= x
        result += coefficient
    return result


def exp(x: Floats) -> Floats:
    """The exponential of values that are not positive. Below -700 it gives that of -700."""
    x = np.maximum(x, -700.0)
    twos = np.rint(x / _LOG_2)
    return np.ldexp(_polynomial(_EXP_SERIES, x - twos * _LOG_2), twos.astype(np.int32))


def log(x: Floats) -> Floats:
    """The logarithm of positive values."""
    mantissa, twos = np.frexp(x)
    z = (mantissa - 1) / (mantissa + 1)
    return np.asarray(z * _polynomial(_ATANH_SERIES, z * z) + twos * _LOG_2)
