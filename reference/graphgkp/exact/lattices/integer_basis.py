"""Integer linear algebra on real vectors: reduction, and the relations among overcomplete rows."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from flint import arb, arb_mat, fmpz_mat

from graphgkp.exact.numbers.balls import ball_matrix, nearest_integer, working_bits
from graphgkp.exact.numbers.scalars import Matrix, combine_rows, is_zero

IntegerRows: TypeAlias = tuple[tuple[int, ...], ...]
Coordinates: TypeAlias = tuple[Fraction, ...]
"""A vector as rational multiples of a lattice's generator rows."""

TOLERANCE = 1e-5
"""How far from an integer the Gram matrix of a reduced basis may be, when the entries are rounded (LATTICE-7)."""

_EXACT_BITS = 2400
_ROUNDED_BITS = 30


def rows_of(integers: fmpz_mat) -> IntegerRows:
    return tuple(tuple(map(int, row)) for row in integers.tolist())


def integer_matrix(rows: Sequence[Sequence[int]]) -> fmpz_mat:
    return fmpz_mat([list(row) for row in rows])


def identity(size: int) -> IntegerRows:
    return tuple(tuple(int(i == j) for j in range(size)) for i in range(size))


def _reducing_transform(scaled: Sequence[Sequence[int]]) -> IntegerRows:
    """A small unimodular U for which U @ scaled is LLL-reduced, dependent rows and all."""
    width = len(scaled[0])
    augmented = integer_matrix([(*row, *unit) for row, unit in zip(scaled, identity(len(scaled)), strict=True)])
    return tuple(row[width:] for row in rows_of(augmented.lll()))


def _shortened(relations: IntegerRows, others: IntegerRows) -> tuple[IntegerRows, IntegerRows]:
    """The same split with small coefficients: multiples of a relation would only magnify rounding."""
    if not relations or not others:
        return relations, others
    width = len(others[0])
    heavy = width * max(abs(entry) for row in relations + others for entry in row) ** 2 << 32
    tags = [(0,) * len(others)] * len(relations) + [tuple(heavy * x for x in row) for row in identity(len(others))]
    reduced = rows_of(integer_matrix([row + tag for row, tag in zip(relations + others, tags, strict=True)]).lll())
    return tuple(r[:width] for r in reduced if not any(r[width:])), tuple(r[:width] for r in reduced if any(r[width:]))


def split_relations(rows: Matrix, *, rounded: bool) -> tuple[IntegerRows, IntegerRows]:
    """A unimodular change of the rows, split into the combinations that vanish and the others, which are short.

    For exact rows each relation is verified symbolically. For `rounded` ones it holds to `TOLERANCE`.
    """
    bits = _ROUNDED_BITS if rounded else _EXACT_BITS
    with working_bits(2 * _EXACT_BITS):
        balls = ball_matrix(rows)
        change = _reducing_transform([[nearest_integer(x * 2**bits) for x in row] for row in balls.tolist()])
        reduced = (arb_mat(integer_matrix(change)) * balls).tolist()
        small = arb(TOLERANCE) if rounded else arb(2) ** -bits
    vanishes = [
        all(abs(entry) < small for entry in vector) and (rounded or all(map(is_zero, combine_rows([row], rows))))
        for row, vector in zip(change, reduced, strict=True)
    ]
    relations = tuple(row for row, zero in zip(change, vanishes, strict=True) if zero)
    return _shortened(relations, tuple(row for row, zero in zip(change, vanishes, strict=True) if not zero))


def split_by_gram(gram: IntegerRows) -> tuple[IntegerRows, IntegerRows]:
    """The same split from an exact Gram matrix, whose kernel is the relations of a nondegenerate lattice."""
    hermite, transform = integer_matrix(gram).hnf(True)
    rank = hermite.rank()
    change = rows_of(transform)
    return _shortened(change[rank:], change[:rank])


def are_independent(rows: Matrix) -> bool:
    """Whether the rows are certifiably independent over the reals."""
    if rows.rows > rows.cols:
        return False
    with working_bits(4 * _EXACT_BITS):
        balls = ball_matrix(rows)
        return bool((balls * balls.transpose()).det() > 0)
