"""Pauli labels as int64 inside kernels, two bits a block as in `exact.pauli`."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from graphgkp.fast.kernels.jit import Integers, inline, inner

X_BITS = 0x5555_5555_5555
"""The X bit of each of 24 blocks."""


def _count_ones(_: Any, value: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, values: builder.ctpop(values[0])


ones: Callable[[int], int] = intrinsic(_count_ones)


@inline
def swapped(label: int) -> int:
    """The label with X and Z exchanged, whose dot product with u is the pairing."""
    return (label & X_BITS) << 1 | label >> 1 & X_BITS


@inline
def pairing(u: int, v: int) -> int:
    return ones(swapped(u) & v) & 1


@inline
def occupied(label: int) -> int:
    return (label | label >> 1) & X_BITS


@inline
def clashes(u: int, v: int) -> int:
    """The X bit of each block on which the two labels anticommute."""
    both = swapped(u) & v
    return (both ^ both >> 1) & X_BITS


@inline
def lowest_block(label: int) -> int:
    return ones((label & -label) - 1) >> 1


@inline
def precedes(a: int, b: int) -> bool:
    """Whether word a comes before word b in alphabetical order."""
    shift = 2 * lowest_block(a ^ b) & 63
    first, second = a >> shift & 3, b >> shift & 3
    return first ^ first >> 1 < second ^ second >> 1


@inline
def signature(labels: Integers, count: int, error: int) -> int:
    """Bit k is the error's pairing with label k."""
    bits, functional = 0, swapped(error)
    for k in range(count):
        bits |= (ones(labels[k] & functional) & 1) << k
    return bits


@inline
def remainder(vector: int, rows: Integers, start: int, stop: int) -> int:
    """The smallest vector modulo `rows[start:stop]`, which `adjoin` built."""
    for k in range(start, stop):
        vector = min(vector, vector ^ rows[k])
    return vector


@inner
def adjoin(vector: int, rows: Integers, start: int, stop: int) -> int:
    """Add a vector to the reduced echelon basis `rows[start:stop]`, and return its new end."""
    vector = remainder(vector, rows, start, stop)
    if vector == 0:
        return stop
    for k in range(start, stop):
        rows[k] = min(rows[k], rows[k] ^ vector)
    rows[stop] = vector
    return stop + 1
