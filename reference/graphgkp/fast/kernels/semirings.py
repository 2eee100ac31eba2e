"""The three ways in which lanes of weights are joined. Given a constant semiring, each compiles to one instruction."""

from graphgkp.fast.kernels.jit import inline
from graphgkp.fast.kernels.lanes import NEVER, Lanes, filled, larger, log_sum

SUM_PRODUCT, LOG_SUM, MAX_PLUS = range(3)
"""Plain weights; their logarithms, for when those underflow; and logarithms of which the largest counts alone."""


@inline
def plus(semiring: int, a: Lanes, b: Lanes) -> Lanes:
    if semiring == SUM_PRODUCT:
        return a + b
    return larger(a, b) if semiring == MAX_PLUS else log_sum(a, b)


@inline
def times(semiring: int, a: Lanes, b: Lanes) -> Lanes:
    return a * b if semiring == SUM_PRODUCT else a + b


@inline
def zero(semiring: int) -> Lanes:
    return filled(0.0 if semiring == SUM_PRODUCT else NEVER)


@inline
def one(semiring: int) -> Lanes:
    return filled(1.0 if semiring == SUM_PRODUCT else 0.0)
