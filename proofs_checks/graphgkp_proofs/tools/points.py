"""Points of a compiled lattice, as integers: twice their coordinates in the product code."""

from collections.abc import Callable, Sequence
from functools import cache

import sympy

from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import ProductCode
from graphgkp.exact.lattices.integer_basis import IntegerRows
from graphgkp.exact.numbers.scalars import Matrix, Real
from graphgkp_proofs.claim import require


@cache
def doubled_lifts(blocks: tuple[Block, ...]) -> Callable[[int], tuple[int, ...]]:
    """The function from a label to twice its lift, which remembers its values."""
    product = ProductCode(blocks)
    return cache(lambda label: tuple(int(2 * entry) for entry in product.lift(label)))


@cache
def _square_step(entry: Real) -> int:
    steps = entry * sympy.sqrt(2)
    require(steps.is_Integer, "an entry is a multiple of 1/sqrt(2)", entry=entry)
    return int(steps)


def square_steps(rows: Matrix) -> list[list[int]]:
    """sqrt(2) times real vectors on square blocks: their doubled coordinates."""
    return [list(map(_square_step, row)) for row in rows.tolist()]


def quadrupled_product(gram: IntegerRows, left: Sequence[int], right: Sequence[int]) -> int:
    """4 <x, y>, from doubled coordinates."""
    return sum(a * g * b for a, row in zip(left, gram, strict=True) if a for g, b in zip(row, right, strict=True) if g)


def in_row_span(triangular: Sequence[Sequence[int]], point: Sequence[int]) -> bool:
    """Whether the point is an integer combination of upper triangular rows."""
    rest = list(point)
    for j, row in enumerate(triangular):
        if multiple := rest[j] // row[j]:
            rest = [x - multiple * entry for x, entry in zip(rest, row, strict=True)]
    return not any(rest)


def intertwining_gap(product: ProductCode, u: int, v: int) -> int:
    """The power of i by which D(Phi(u)) D(Phi(v)) differs on the code from what the Pauli cocycle says."""
    lift, gram, carry = doubled_lifts(product.blocks), product.lattice.gram, product.carry(u, v)
    weyl = -quadrupled_product(gram, lift(u), lift(v)) // 2 + quadrupled_product(gram, lift(u ^ v), carry)
    return (weyl - 2 * product.lattice.phase(carry) - pauli.cocycle(u, v)) % 4
