"""GKP lattices with their phase sector. Rows generate; columns are q1, p1, q2, p2, ... (LATTICE-1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy
from flint import arb, arb_mat, fmpq_mat

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.lattices.integer_basis import (
    TOLERANCE,
    Coordinates,
    IntegerRows,
    identity,
    integer_matrix,
    rows_of,
    split_by_gram,
    split_relations,
)
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import ball_matrix, nearest_integer, working_bits
from graphgkp.exact.numbers.scalars import Matrix, Number, Vector, block_diagonal, combine_rows

_GRAM_BITS = 256


def symplectic_form(modes: int) -> Matrix:
    return block_diagonal([sympy.ImmutableMatrix([[0, 1], [-1, 0]])] * modes)


def refined_phase(first: int, second: int, symplectic_product: int) -> int:
    """The phase of a sum of two lattice vectors, in units of pi (LATTICE-4)."""
    return (first + second - symplectic_product) % 2


def combination_phase(gram: IntegerRows, phases: Sequence[int], coefficients: Sequence[int]) -> int:
    """The phase of an integer combination of generators, in units of pi (LATTICE-4)."""
    phase, used = 0, [j for j, coefficient in enumerate(coefficients) if coefficient]
    for position, j in enumerate(used):
        product = coefficients[j] * sum(coefficients[i] * gram[i][j] for i in used[:position])
        phase = refined_phase(phase, coefficients[j] * phases[j], product)
    return phase


def centred(numerator: int, denominator: int) -> int:
    """The numerator of the fraction's representative modulo 1 in [-1/2, 1/2) (LATTICE-6)."""
    return numerator - denominator * ((2 * numerator + denominator) // (2 * denominator))


@dataclass(frozen=True)
class Lattice:
    """A symplectically integral lattice of full rank. Build one with `lattice_from_rows`."""

    generator: Matrix
    gram: IntegerRows
    """A = M J M^T."""
    phases: tuple[int, ...]
    """Row j's stabilizer is (-1)^phases[j] D(row j)."""
    exact: bool = True
    """False where the rows were rounded, so that M J M^T equals `gram` only to `TOLERANCE`."""

    @property
    def modes(self) -> int:
        return len(self.gram) // 2

    @cached_property
    def dimension(self) -> int:
        """The dimension of the code space, |det M| = sqrt(det A) (LATTICE-3)."""
        return math.isqrt(int(integer_matrix(self.gram).det()))

    @cached_property
    def dual_coordinates(self) -> tuple[Coordinates, ...]:
        """The rows of the dual generator (J M^T)^-1 = A^-1 M (LATTICE-2)."""
        inverse = fmpq_mat(integer_matrix(self.gram)).inv()
        return tuple(tuple(Fraction(int(x.p), int(x.q)) for x in row) for row in inverse.tolist())

    @cached_property
    def dual_generator(self) -> Matrix:
        return combine_rows(self.dual_coordinates, self.generator)

    @property
    def logical_quotient(self) -> tuple[int, ...]:
        """The orders of the cyclic factors of the dual modulo the lattice (LATTICE-3)."""
        smith = rows_of(integer_matrix(self.gram).snf())
        return tuple(row[i] for i, row in enumerate(smith) if row[i] != 1)

    def vector(self, coordinates: Sequence[int | Fraction]) -> Vector:
        return tuple(combine_rows([coordinates], self.generator))

    def product(self, left: Sequence[int | Fraction], right: Sequence[int | Fraction]) -> Fraction:
        """The symplectic product of two vectors given by their coordinates."""
        terms = (a * self.gram[i][j] * b for i, a in enumerate(left) if a for j, b in enumerate(right) if b)
        return Fraction(sum(terms))

    def phase(self, coefficients: Sequence[int]) -> int:
        """The sign bit of the stabilizer at this lattice point (LATTICE-4)."""
        return combination_phase(self.gram, self.phases, coefficients)

    def rebased(self, change: Sequence[Sequence[int]]) -> "Lattice":
        """The same lattice and stabilizer group in the basis `change @ generator` (LATTICE-5)."""
        size = len(self.gram)
        if [len(row) for row in change] != [size] * size or abs(integer_matrix(change).det()) != 1:
            raise InputError(
                "invalid_value", f"A change of basis is a {size} x {size} integer matrix of determinant 1 or -1."
            )
        return _combined(self.generator, self.gram, self.phases, change, self.exact)

    def syndrome(self, displacement: Sequence[Number]) -> Vector:
        """M J e modulo 1, centred in [-1/2, 1/2) (LATTICE-6)."""
        error = sympy.Matrix(scalars.vector(displacement, 2 * self.modes, "The displacement"))
        return tuple(map(_centre, self.generator * symplectic_form(self.modes) * error))

    def pure_error(self, syndrome: Sequence[Number]) -> Vector:
        """(M J)^-1 s for the centred syndrome s, which is -s^T times the dual generator (LATTICE-6)."""
        centre = sympy.Matrix([list(map(_centre, scalars.vector(syndrome, 2 * self.modes, "The syndrome")))])
        return tuple(sympy.expand(-entry) for entry in centre * self.dual_generator)


def _centre(value: scalars.Real) -> scalars.Real:
    value = sympy.expand(value)
    if value.is_Rational:
        return sympy.Rational(centred(value.p, value.q), value.q)
    return value - sympy.floor(value + sympy.S.Half)


def _combined(
    rows: Matrix, gram: IntegerRows, phases: Sequence[int], change: Sequence[Sequence[int]], exact: bool
) -> Lattice:
    transform = integer_matrix(change)
    return Lattice(
        combine_rows(change, rows),
        rows_of(transform * integer_matrix(gram) * transform.transpose()),
        tuple(combination_phase(gram, phases, row) for row in change),
        exact,
    )


def direct_sum(lattices: Sequence[Lattice]) -> Lattice:
    size = sum(len(lattice.gram) for lattice in lattices)
    require_at_most("The number of modes", size // 2, limits.LATTICE_MODES)
    gram: list[tuple[int, ...]] = []
    for lattice in lattices:
        before = len(gram)
        gram += [(0,) * before + row + (0,) * (size - before - len(row)) for row in lattice.gram]
    phases = tuple(phase for lattice in lattices for phase in lattice.phases)
    generator = block_diagonal([lattice.generator for lattice in lattices])
    return Lattice(generator, tuple(gram), phases, all(lattice.exact for lattice in lattices))


def blockwise(rows: Matrix, order: str) -> Matrix:
    """Columns as q1, p1, q2, p2, ... from `order`, which is that (`qpqp`) or q1, q2, ..., p1, ... (`qqpp`)."""
    if order not in ("qpqp", "qqpp"):
        raise InputError("invalid_value", f"{order!r:.60} is no quadrature order. Use qpqp or qqpp.")
    if rows.cols % 2:
        raise InputError("wrong_shape", f"A row has {rows.cols} entries, but each mode has two quadratures.")
    modes = rows.cols // 2
    return rows if order == "qpqp" else rows[:, [mode + half * modes for mode in range(modes) for half in (0, 1)]]


def _rounded_gram(rows: Matrix, change: IntegerRows = ()) -> tuple[IntegerRows, arb]:
    """The nearest integer matrix to M J M^T, in another basis if one is given, and the largest distance from it."""
    with working_bits(_GRAM_BITS):
        largest = max([1, *(abs(nearest_integer(entry)) for entry in ball_matrix(rows).entries())])
    with working_bits(2 * _GRAM_BITS + 4 * largest.bit_length()):
        balls = arb_mat(integer_matrix(change)) * ball_matrix(rows) if change else ball_matrix(rows)
        products = (balls * ball_matrix(symplectic_form(rows.cols // 2)) * balls.transpose()).tolist()
        gram = tuple(tuple(map(nearest_integer, row)) for row in products)
        gaps = [abs(x - nearest_integer(x)).upper() for row in products for x in row]
    return gram, max(gaps)


def _integral_gram(rows: Matrix) -> tuple[IntegerRows, bool] | None:
    """The Gram matrix of the given rows and whether it is exact, or None if the rows are no GKP lattice.

    Rounded rows are judged in a reduced basis, so that a poor basis does not magnify their rounding.
    """
    gram, gap = _rounded_gram(rows)
    if gap < arb(2) ** -_GRAM_BITS:
        difference = rows * symplectic_form(rows.cols // 2) * rows.T - sympy.Matrix(gram)
        if all(map(scalars.is_zero, difference.values())):
            return gram, True
    full = rows.is_square and integer_matrix(gram).det() != 0
    if full and gap <= TOLERANCE:
        return gram, False
    relations, basis = split_relations(rows, rounded=True)
    if not basis:
        return None
    reduced, gap = _rounded_gram(rows, basis)
    if len(basis) > rows.cols or not gap <= TOLERANCE or (relations and full):
        return None
    undo = [row[: len(basis)] for row in rows_of(integer_matrix(basis + relations).inv(True))]
    return rows_of(integer_matrix(undo) * integer_matrix(reduced) * integer_matrix(undo).transpose()), False


def _not_integral(given: Matrix, order: str) -> InputError:
    other = "qqpp" if order == "qpqp" else "qpqp"
    mends = {
        f"They would be in the quadrature order {other}.": blockwise(given, other),
        "They would be after dividing by sqrt(2 pi): rows are in units of sqrt(2 pi).": (
            blockwise(given, order) / sympy.sqrt(2 * sympy.pi)
        ),
        f"They would be after dividing by sqrt(2 pi), in the quadrature order {other}.": (
            blockwise(given, other) / sympy.sqrt(2 * sympy.pi)
        ),
        "They would be after transposing: rows, not columns, generate the lattice.": (
            blockwise(given.T, order) if given.is_square else None
        ),
    }
    tried = mends.items() if given.cols <= 2 * limits.SEARCH_MODES else ()
    hint = next((mend for mend, rows in tried if rows is not None and _integral_gram(rows)), None)
    return InputError(
        "not_integral",
        f"The generators' symplectic products are not integers, even to {TOLERANCE:g}, so they do not commute. "
        + (hint or "If the entries are rounded, give more digits or exact ones such as sqrt(2)/2."),
    )


def lattice_from_rows(rows: Any, *, order: str = "qpqp", phases: Sequence[int] | None = None) -> Lattice:
    """The lattice that the rows generate. They may be overcomplete, unreduced, or rounded (LATTICE-7).

    Independent rows stay as they are. `phases` gives each row's sign bit, 0 by default. Where overcomplete rows
    cannot all have the default, the new basis takes the signs that its own combinations give.

    >>> lattice_from_rows([[1, 0], [0, 2], [1, 2]]).dimension
    2
    """
    given = scalars.matrix(rows, "The generator")
    require_at_most("The number of modes of a supplied generator", given.cols // 2, limits.GENERATOR_MODES)
    require_at_most("The number of rows beyond a basis", given.rows - given.cols, limits.EXTRA_ROWS)
    generator = blockwise(given, order)
    signs = (0,) * generator.rows if phases is None else tuple(phases)
    if len(signs) != generator.rows or any(sign not in (0, 1) for sign in signs):
        raise InputError("wrong_shape", f"The phases must be {generator.rows} bits, one for each row.")
    found = _integral_gram(generator)
    if found is None:
        raise _not_integral(given, order)
    gram, exact = found
    if (rank := integer_matrix(gram).rank()) != generator.cols:
        raise InputError(
            "not_full_rank",
            f"The generators' Gram matrix has rank {rank}, but {generator.cols // 2} modes need {generator.cols}.",
        )
    if generator.is_square:
        return Lattice(generator, gram, signs, exact)
    relations, basis = split_by_gram(gram) if exact else split_relations(generator, rounded=True)
    if phases is not None and any(combination_phase(gram, signs, relation) for relation in relations):
        raise InputError("inconsistent_phases", "With these phases a product of the generators is minus the identity.")
    return _combined(generator, gram, signs, basis, exact)


def superlattice(base: Lattice, extra: Sequence[Coordinates], phases: Sequence[int]) -> tuple[Lattice, IntegerRows]:
    """`base` with commuting half-lattice vectors adjoined, by Hermite reduction with the phases carried (COMPILE-3).

    Also returns the Hermite form: twice the new basis's coordinates in `base`.
    """
    size = len(base.gram)
    doubled = [[2 * entry for entry in row] for row in identity(size)] + [[int(2 * x) for x in row] for row in extra]
    array = integer_matrix(doubled)
    quadrupled = rows_of(array * integer_matrix(base.gram) * array.transpose())
    if any(entry % 4 for row in quadrupled for entry in row):
        raise InputError("not_commuting", "The vectors to adjoin do not commute with each other and the lattice.")
    gram = tuple(tuple(entry // 4 for entry in row) for row in quadrupled)
    hermite, transform = array.hnf(True)
    signs, change = (*base.phases, *phases), rows_of(transform)
    if any(combination_phase(gram, signs, relation) for relation in change[size:]):
        raise InputError("inconsistent_phases", "With these phases a product of the generators is minus the identity.")
    rows = base.generator.col_join(combine_rows(extra, base.generator)) if extra else base.generator
    return _combined(rows, gram, signs, change[:size], base.exact), rows_of(hermite)[:size]
