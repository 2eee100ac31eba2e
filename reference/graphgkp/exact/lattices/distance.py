"""The Euclidean distance of a GKP lattice: its shortest logical displacement (LATTICE-10)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import sympy
from flint import arb, arb_mat, fmpq_mat

from graphgkp.exact.lattices.enumeration import Bound, reduced_form
from graphgkp.exact.lattices.integer_basis import integer_matrix, rows_of
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, ball_matrix, certify_apart, narrow
from graphgkp.exact.numbers.scalars import Real, Vector


@dataclass(frozen=True)
class Distance:
    length: arb
    squared: Real
    """The exact squared length of `vector`."""
    vector: Vector
    """A logical displacement whose length is in the ball."""


@lru_cache(maxsize=64)
def lattice_distance(lattice: Lattice, digits: int = DEFAULT_DIGITS) -> Distance | None:
    """The shortest vector of the dual that is not in the lattice, or None if the code space has dimension 1.

    >>> from graphgkp.exact.lattices.block import named_block
    >>> lattice_distance(named_block("hex").lattice).squared
    sqrt(3)/3
    """
    return None if lattice.dimension == 1 else certify_apart(lambda: _search(lattice), digits)


def _search(lattice: Lattice) -> Distance:
    """Walk the reduced dual. Its first rows may be stabilizers, which are searched only under a logical vector."""
    dual = ball_matrix(lattice.dual_generator)
    form, change = reduced_form(dual * dual.transpose())
    coordinates = fmpq_mat(integer_matrix(change)) * fmpq_mat(integer_matrix(lattice.gram)).inv()
    numerators, denominator = coordinates.numer_denom()
    columns, modulus = rows_of(numerators.transpose()), int(denominator)

    def scaled_coordinates(point: list[int]) -> list[int]:
        return [sum(k * entry for k, entry in zip(point, column, strict=True) if k) for column in columns]

    reduced = arb_mat(integer_matrix(change)) * dual
    lengths = reduced * reduced.transpose()
    logical_rows = [i for i, row in enumerate(rows_of(numerators)) if any(entry % modulus for entry in row)]
    start = min(logical_rows, key=lambda i: lengths[i, i].mid())
    bound, best = Bound(lengths[start, start], shrinking=True), [int(i == start) for i in range(len(columns))]
    least = bound.energy.mid()
    form.require_resolution(bound.energy)
    floor = logical_rows[0]
    stabilizers = form.leading(floor)

    def shorten(spent: arb, point: list[int], below: list[arb]) -> None:
        def visit(energy: arb, first: list[int], _: list[arb]) -> None:
            nonlocal best, least
            bound.energy = bound.energy.min(energy)
            if energy.mid() < least:
                best, least = first + point[floor:], energy.mid()

        if any(entry % modulus for entry in scaled_coordinates(point)):
            stabilizers.walk(below, bound, visit, spent=spent)

    form.walk([arb(0)] * len(columns), bound, shorten, floor)
    vector = lattice.vector([Fraction(entry, modulus) for entry in scaled_coordinates(best)])
    return Distance(narrow(bound.energy.sqrt()), sympy.expand(sum(entry**2 for entry in vector)), vector)
