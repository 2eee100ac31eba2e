"""Pauli labels as int64 inside kernels, two bits a block as in `exact.pauli`.

A label of more than 24 blocks is a row of several such *limbs*, first blocks first.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from graphgkp.fast.kernels.jit import Integers, inline
from graphgkp.fast.numbers.arrays import LIMB_BITS, LIMB_BLOCKS, X_BITS


def _count_ones(_: Any, value: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, values: builder.ctpop(values[0])


ones: Callable[[int], int] = intrinsic(_count_ones)


def _count_leading_zeros(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctlz(values[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), emit


_leading_zeros: Callable[[int], int] = intrinsic(_count_leading_zeros)


@inline
def lowest_bit(bits: int) -> int:
    return ones((bits & -bits) - 1)


@inline
def highest_in(rows: Integers, row: int) -> int:
    """The position of the highest bit in a row of limbs, or -1."""
    for limb in range(rows.shape[1] - 1, -1, -1):
        if rows[row, limb]:
            return LIMB_BITS * limb + 63 - _leading_zeros(rows[row, limb])
    return -1


@inline
def lowest_in(rows: Integers, row: int) -> int:
    for limb in range(rows.shape[1]):
        if rows[row, limb]:
            return LIMB_BITS * limb + lowest_bit(rows[row, limb])
    return -1


@inline
def add_row(rows: Integers, target: int, source: int) -> None:
    for limb in range(rows.shape[1]):
        rows[target, limb] ^= rows[source, limb]


@inline
def make_triangular(rows: Integers, start: int, stop: int, pivots: Integers) -> None:
    """Recombine independent rows until their highest bits differ, and enter each row under that bit."""
    pivots[:] = -1
    for k in range(start, stop):
        top = highest_in(rows, k)
        while pivots[top] != -1:
            add_row(rows, k, pivots[top])
            top = highest_in(rows, k)
        pivots[top] = k


@inline
def place_of(block: int) -> tuple[int, int]:
    """The block's limb, and the position of its X bit there."""
    return block // LIMB_BLOCKS, 2 * (block % LIMB_BLOCKS)


@inline
def letter_in(rows: Integers, row: int, block: int) -> int:
    limb, position = place_of(block)
    letter: int = rows[row, limb] >> position & 3
    return letter


@inline
def flips_on(labels: Integers, asked: int, block: int) -> tuple[int, int]:
    """The pairings of the block's X, and of its Z, with the first `asked` labels."""
    by_x = by_z = 0
    for row in range(asked):
        letter = letter_in(labels, row, block)
        by_x, by_z = by_x | (letter >> 1) << row, by_z | (letter & 1) << row
    return by_x, by_z


@inline
def leader_of(leaders: Integers, member: int) -> int:
    """In a union-find forest, the member that stands for this one's set."""
    while leaders[member] != member:
        leaders[member] = leaders[leaders[member]]
        member = leaders[member]
    return member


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
def precedes(a: int, b: int) -> bool:
    """Whether word a comes before word b in alphabetical order."""
    shift = lowest_bit(a ^ b) & 62
    first, second = a >> shift & 3, b >> shift & 3
    return first ^ first >> 1 < second ^ second >> 1


@inline
def signature(labels: Integers, count: int, error: int) -> int:
    """Bit k is the error's pairing with label k."""
    bits, functional = 0, swapped(error)
    for k in range(count):
        bits |= (ones(labels[k] & functional) & 1) << k
    return bits
