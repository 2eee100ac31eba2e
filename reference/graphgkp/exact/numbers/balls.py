"""Certified real numbers: Arb balls, and the loop that raises precision until they are narrow (NUM-2, NUM-3).

Numerical functions in `exact` compute at the precision in force. `certify` sets that precision, and reruns the
computation whenever it raises `TooWide` (a ball has too few digits) or `Undecided` (two balls overlap).
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul
from threading import RLock
from typing import TypeVar

import sympy
from flint import arb, arb_mat, ctx, fmpq

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.numbers.scalars import Matrix, Real

T = TypeVar("T")

DEFAULT_DIGITS = 30

_FREE_DOUBLINGS, _DOUBLING_BUDGET, _FINEST_BITS = 2, 2e6, 1 << 17
"""The digits are doubled twice in any case. After that a run may cost this many lattice points of 128 bits."""
_MOST_BITS = 1 << 16
_LEAST_HELD_BITS = 128


class TooWide(ArithmeticError):
    """A ball is too wide at this working precision."""


class Undecided(ArithmeticError):
    """A comparison needs more digits."""


@dataclass(frozen=True)
class Precision:
    wanted_bits: int
    """Relative accuracy that each reported value must have."""
    tail_bits: int
    """Lattice sums are cut where the proven tail is about 2^-tail_bits of the sum."""
    guard_bits: int = 64
    final: bool = False
    """Whether an overlap is now left undecided."""
    tracing: bool = False
    """Whether weights carry their exact forms, which can show that two are equal (NUM-6)."""


_PRECISION: ContextVar[Precision | None] = ContextVar("precision", default=None)
_WORK: ContextVar[list[float]] = ContextVar("work")
_WATCHERS: ContextVar[tuple["Doubt", ...]] = ContextVar("watchers", default=())
_ARB_TURN = RLock()


@dataclass
class Doubt:
    """Whether some comparison was left undecided."""

    undecided: bool = False


@contextmanager
def watching() -> Iterator[Doubt]:
    token = _WATCHERS.set((*_WATCHERS.get(), doubt := Doubt()))
    try:
        yield doubt
    finally:
        _WATCHERS.reset(token)


def spend(points: float) -> None:
    """Count work, in lattice points or their like, so that `certify` knows what more digits would cost."""
    _WORK.get([0.0])[0] += points


def precision() -> Precision:
    current = _PRECISION.get()
    if current is None:
        raise RuntimeError("Ball arithmetic must run inside certify().")
    return current


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    """Set Arb's precision, and put it back. It is global to the process, so threads take turns (NUM-5)."""
    with _ARB_TURN:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


@contextmanager
def _working_at(level: Precision) -> Iterator[None]:
    token = _PRECISION.set(level)
    try:
        with working_bits(level.tail_bits + level.guard_bits):
            yield
    finally:
        _PRECISION.reset(token)


def certify(compute: Callable[[], T], digits: int = DEFAULT_DIGITS) -> T:
    """Run `compute` at rising precision until its values have `digits` digits and its comparisons are decided.

    Inside another `certify`, the outer one owns the precision.
    """
    if _PRECISION.get() is not None:
        return compute()
    if isinstance(digits, bool) or not isinstance(digits, int) or digits < 1:
        raise InputError("invalid_value", f"digits must be a positive whole number, not {digits!r}.")
    require_at_most("The number of digits", digits, limits.DIGITS)
    wanted = math.ceil((digits + 2) * math.log2(10))
    level, doublings = Precision(wanted, wanted + 8), 0
    affordable: Precision | None = None
    while True:
        token = _WORK.set(work := [0.0])
        try:
            with _working_at(level):
                return compute()
        except TooWide:
            require_at_most("The working precision in bits", 2 * level.guard_bits, _MOST_BITS)
            level = replace(level, tail_bits=level.tail_bits + 12, guard_bits=2 * level.guard_bits)
        except Undecided:
            if doublings and not level.tracing:  # Forms are dear, and one doubling settles nearly every near tie.
                level = replace(level, tracing=True)
                continue
            affordable, doublings = level, doublings + 1
            bits = 2 * level.tail_bits
            after_next = 4 * work[0] * (2 * bits / 128) ** 1.5
            final = doublings >= _FREE_DOUBLINGS and (after_next > _DOUBLING_BUDGET or 2 * bits > _FINEST_BITS)
            level = replace(level, tail_bits=bits, final=final)
        except InputError as error:
            if error.code != "too_large" or affordable is None:
                raise
            level, affordable = replace(affordable, final=True, tracing=True), None
        finally:
            _WORK.reset(token)


def certify_apart(compute: Callable[[], T], digits: int = DEFAULT_DIGITS) -> T:
    """`certify` at its own precision even inside another, for a result that is cached."""
    return Context().run(certify, compute, digits)


@contextmanager
def at_held_precision(balls: Iterable[arb]) -> Iterator[None]:
    """Work on balls that were computed earlier, and so cannot be narrowed (NUM-3).

    Results keep the digits that the balls allow, and an overlap is undecided. Inside `certify` this changes nothing.
    """
    if _PRECISION.get() is not None:
        yield
        return
    bits = max([_LEAST_HELD_BITS, *(value.bits() for value in balls)])
    try:
        with _working_at(Precision(wanted_bits=1, tail_bits=bits, final=True, tracing=True)):
            yield
    except TooWide:
        raise InputError("invalid_number", "A given ball is too wide to yield one digit. Give more digits.") from None


def narrow(value: arb) -> arb:
    """`value`, once it has the wanted number of significant digits."""
    if not value.is_finite() or not (value.is_exact() or value.rel_accuracy_bits() >= precision().wanted_bits):
        raise TooWide
    return value


def narrow_or_zero(value: arb) -> arb:
    """`value`, once it has the wanted digits or, for a difference that may vanish, is as narrow as it gets."""
    if not (value.is_exact() or value.rel_accuracy_bits() >= precision().wanted_bits):
        undecided()
    return value


def undecided() -> None:
    """Ask for more digits; or, if there will be no more, tell whoever is `watching`."""
    if not precision().final:
        raise Undecided
    for doubt in _WATCHERS.get():
        doubt.undecided = True


def ball(value: Real) -> arb:
    """A ball around an exact number."""
    if isinstance(value, int):
        return arb(value)
    if value.is_Rational:
        return arb(fmpq(value.p, value.q))
    if value is sympy.pi:
        return arb.pi()
    if value is sympy.E:  # What sympy makes of exp(1).
        return arb.const_e()
    if value.is_Add:
        return total(map(ball, value.args))
    if value.is_Mul:
        return reduce(mul, map(ball, value.args))
    if value.is_Pow:
        return ball(value.base) ** ball(value.exp)
    if isinstance(value, sympy.log | sympy.exp | sympy.cos | sympy.sin):
        result: arb = getattr(ball(value.args[0]), type(value).__name__)()
        return result
    raise InputError("invalid_number", f"{value} is not built from rationals, pi, powers, exp, log, sin and cos.")


def ball_matrix(exact_matrix: Matrix) -> arb_mat:
    result = arb_mat(exact_matrix.rows, exact_matrix.cols)
    for place, entry in exact_matrix.todok().items():
        result[place] = ball(entry)
    return result


def total(values: Iterable[arb]) -> arb:
    return sum(values, arb(0))


def nearest_integer(value: arb) -> int:
    """An integer nearest to the ball's midpoint."""
    if not value.is_finite():
        raise TooWide
    mantissa, exponent = map(int, value.mid().man_exp())
    if exponent < -mantissa.bit_length() - 1:
        return 0
    return mantissa << exponent if exponent >= 0 else ((mantissa >> (-exponent - 1)) + 1) >> 1


def decimal_text(value: arb, digits: int = DEFAULT_DIGITS) -> str:
    """The ball's midpoint as a decimal of `digits + 2` digits, or fewer where the ball holds fewer.

    A ball around zero prints as 0.

    >>> decimal_text(arb(1) / 8, 3)
    '1.2500e-1'
    """
    if not value.is_finite():
        return "inf" if value > 0 else "-inf" if value < 0 else "nan"
    if value.contains(0):
        return "0"
    held = digits + 2 if value.is_exact() else int(value.rel_accuracy_bits() * math.log10(2))
    kept = max(1, min(digits + 2, held))
    mantissa, _, exponent = value.mid().mid_rad_10exp(kept + 5)
    figures = str(abs(int(mantissa)))
    power = int(exponent) + len(figures) - 1
    rounded = str((int(figures.ljust(kept + 1, "0")[: kept + 1]) + 5) // 10)
    power += len(rounded) - kept
    return f"{'-' if mantissa < 0 else ''}{rounded[0]}.{rounded[1:kept] or '0'}e{power}"
