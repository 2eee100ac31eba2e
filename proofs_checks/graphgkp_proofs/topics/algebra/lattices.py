"""Duals, determinants, distances, phases and syndromes of GKP lattices."""

from fractions import Fraction
from itertools import product
from typing import Any

import sympy
import z3

from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.distance import lattice_distance
from graphgkp.exact.lattices.lattice import Lattice, combination_phase, lattice_from_rows, symplectic_form
from graphgkp_proofs.claim import Evidence, claim, needs, repaired, require
from graphgkp_proofs.tools.algebra import always_even, antisymmetric, general_symplectic, identical
from graphgkp_proofs.tools.solver import prove

_HALF, _STEP = sympy.S.Half, 1 / sympy.sqrt(2)
_PRINTED = {
    "square": sympy.sqrt(2) * sympy.eye(2),
    "hex": sympy.Integer(3) ** sympy.Rational(-1, 4) * sympy.Matrix([[2, 0], [1, sympy.sqrt(3)]]),
}
_PRINTED_DISTANCES = {"square": _STEP, "hex": sympy.Integer(3) ** sympy.Rational(-1, 4)}


@claim(
    Evidence.SYMBOLIC,
    "Invertible matrices of every size. The package's dual: every single-mode lattice of dimension 1 to 4, and d4 "
    "under every symplectic map of each mode.",
)
def dual_generator() -> None:
    """The rows of (J M^T)^-1 = M^-T J^T = A^-1 M generate the dual, which contains the lattice (LATTICE-2)."""
    size = sympy.Symbol("m", integer=True, positive=True)
    rows, form = sympy.MatrixSymbol("M", size, size), sympy.MatrixSymbol("J", size, size)
    by_gram = ((rows * form * rows.T).inv() * rows).doit()
    require(by_gram == (form * rows.T).inv().doit(), "A^-1 M = (J M^T)^-1")
    d4 = named_block("d4").lattice
    lattices = [Lattice(sympy.diag(d, 1) * general_symplectic(), ((0, d), (-d, 0)), (0, 0)) for d in range(1, 5)]
    lattices.append(Lattice(d4.generator * sympy.diag(*map(general_symplectic, "12")), d4.gram, d4.phases))
    for lattice in lattices:
        rows, dual, form = lattice.generator, lattice.dual_generator, symplectic_form(lattice.modes)
        identical(rows * form * rows.T, lattice.gram, "the Gram matrix is M J M^T")
        identical(dual * form * rows.T, sympy.eye(rows.rows), "the dual rows pair with the rows as the identity")
        identical(rows.T * dual, form.T, "the dual generator is M^-T J^T")
        identical(sympy.Matrix(lattice.gram) * dual, rows, "the rows are integer combinations of the dual rows")


@claim(
    Evidence.SYMBOLIC,
    "Every real generator of one and of two modes; det J for up to 12 modes.",
    kernel="gram_determinant standard_form_is_symplectic",
)
def gram_determinant() -> None:
    """det A = (det M)^2 (LATTICE-3)."""
    for size in (2, 4):
        rows = sympy.Matrix(size, size, sympy.symbols(f"m:{size * size}"))
        gram = (rows * symplectic_form(size // 2) * rows.T).to_DM()
        require(gram.det() == rows.to_DM().det() ** 2, "det(M J M^T) = (det M)^2", size=size)
    for modes in range(1, 13):
        require(symplectic_form(modes).det() == 1, "det J = 1", modes=modes)


@claim(
    Evidence.EXHAUSTIVE,
    "Every invertible Gram matrix of two modes with entries 0, 1 and 2 above the diagonal.",
    argued="The logical displacements act irreducibly, so their number is the square of the dimension.",
)
def code_dimension() -> None:
    """The dual modulo the lattice has det A classes, and the code space has dimension sqrt(det A) (LATTICE-3)."""
    for a, b, c, d, e, f in product(range(3), repeat=6):
        if pfaffian := abs(a * f - b * e + c * d):
            gram = ((0, a, b, c), (-a, 0, d, e), (-b, -d, 0, f), (-c, -e, -f, 0))
            lattice = Lattice(None, gram, (0,) * 4)
            classes: set[tuple[int, ...]] = {(0, 0, 0, 0)}
            for row in lattice.dual_coordinates:
                step = [int(x * pfaffian) for x in row]
                multiples = [[k * x for x in step] for k in range(pfaffian)]
                classes = {
                    tuple((x + y) % pfaffian for x, y in zip(old, new, strict=True))
                    for old in classes
                    for new in multiples
                }
            counts = (len(classes), sympy.prod(lattice.logical_quotient), lattice.dimension**2)
            require(counts == (pfaffian**2,) * 3, "the classes number det A", gram=gram, counts=counts)


@claim(Evidence.SYMBOLIC, "The two printed generators, in exact arithmetic.")
def single_mode_lattices() -> None:
    """Both generators have the Gram matrix 2J. Half their rows, e and f, are dual vectors with <e, f> = 1/2
    (LATTICE-8).
    """
    form = symplectic_form(1)
    for name, rows in _PRINTED.items():
        block = named_block(name)
        logicals = block.shifts[1:3, :]
        identical(block.lattice.generator, rows, "the generator is as printed")
        identical(rows * form * rows.T, 2 * form, "M J M^T = 2J")
        identical(2 * logicals, rows, "e and f are half the rows")
        identical(logicals * form * rows.T, form, "e and f have integer products with the rows")
        identical(logicals * form * logicals.T, form / 2, "<e, f> = 1/2")


def _unit_form(name: str) -> tuple[Any, Any]:
    """|e|^2, and the function of z3 reals k, m that gives |k e + m f|^2 / |e|^2."""
    logicals = named_block(name).shifts[1:3, :]
    lengths = (logicals * logicals.T).expand()
    (_, cross), (_, last) = ([z3.RealVal(str(x)) for x in row] for row in (lengths / lengths[0, 0]).tolist())
    return lengths[0, 0], lambda k, m: k * k + 2 * cross * k * m + last * m * m


@claim(Evidence.SMT, "Every nonzero vector of the two dual lattices.")
def single_mode_distances() -> None:
    """The square block has distance 2^(-1/2), and the hexagonal one 3^(-1/4) (LATTICE-10)."""
    k, m = z3.Reals("k m")
    whole = [z3.Or(x == 0, x >= 1, x <= -1) for x in (k, m)]
    for name, printed in _PRINTED_DISTANCES.items():
        unit, length = _unit_form(name)
        prove(length(k, m) >= 1, "no dual vector is shorter than e", given=[*whole, z3.Or(k != 0, m != 0)])
        identical(unit, printed**2, "e has the printed length")
        found = lattice_distance(named_block(name).lattice)
        identical(found.squared if found else 0, printed**2, "the package's search finds that length")


@claim(
    Evidence.SYMBOLIC,
    "Four generators with every integer Gram matrix and all signs, at all integer points.",
    kernel="phase_refinement",
    quick=False,
)
def phase_refinement() -> None:
    """The phase function obeys phase(v + w) = phase(v) + phase(w) - <v, w>, so the signed displacements form a group
    (LATTICE-4).
    """
    gram = antisymmetric(4)
    signs, v, w = (sympy.Matrix(sympy.symbols(f"{name}:4", integer=True)) for name in "tvw")

    def phase(point: Any) -> Any:
        return combination_phase(gram.tolist(), list(signs), list(point))

    always_even(phase(v + w) - phase(v) - phase(w) + (v.T * gram * w)[0], "the refinement law holds")
    for j in range(4):
        always_even(phase(sympy.eye(4).col(j)) - signs[j], "each generator has its own sign")


@claim(
    Evidence.EXHAUSTIVE,
    "Single-mode lattices of dimension 1 to 3 with all signs, every unimodular change with entries -1, 0 and 1, and "
    "every point with coordinates from -1 to 1.",
)
def phase_transport() -> None:
    """A change of basis keeps the stabilizer group if the phases are carried along. Resetting them can change it
    (LATTICE-5).
    """
    carried_somewhere = False
    for d, signs, (a, b, c, e) in product((1, 2, 3), product((0, 1), repeat=2), product((-1, 0, 1), repeat=4)):
        if abs(a * e - b * c) == 1:
            old = Lattice(sympy.ImmutableMatrix([[d, 0], [0, 1]]), ((0, d), (-d, 0)), signs)
            new = old.rebased([[a, b], [c, e]])
            carried_somewhere |= any(new.phases) and not any(signs)
            for k, m in product((-1, 0, 1), repeat=2):
                same = new.phase((k, m)) == old.phase((k * a + m * c, k * b + m * e))
                require(same, "a point keeps its phase", dimension=d, change=(a, b, c, e), point=(k, m))
    require(carried_somewhere, "zero phases become nonzero in some basis")


def _pure_error_map(lattice: Lattice) -> Any:
    """The matrix of `pure_error` inside the centred cell, where it is linear."""
    size = 2 * lattice.modes
    return 4 * sympy.Matrix([lattice.pure_error(list(sympy.eye(size).row(j) / 4)) for j in range(size)]).T


@claim(
    Evidence.SYMBOLIC,
    "A quarter of each unit syndrome, on square, hex, d4 and a lattice of dimension 3.",
    kernel="pure_error_has_its_syndrome square_pure_error",
)
def pure_error_syndrome() -> None:
    """The pure error (M J)^-1 s has the syndrome s, and on a square block it is (-s_2, s_1) / sqrt(2) (LATTICE-6)."""
    named = [named_block(name).lattice for name in ("square", "hex", "d4")]
    for lattice in (*named, lattice_from_rows([[3, 0], [Fraction(1, 7), 1]])):
        size, errors = 2 * lattice.modes, _pure_error_map(lattice)
        identical(lattice.generator * symplectic_form(lattice.modes) * errors, sympy.eye(size), "M J eta(s) = s")
        for j in range(size):
            moved = errors.col(j) / 4 + lattice.dual_generator.row(0).T
            identical(lattice.syndrome(list(moved)), sympy.eye(size).col(j) / 4, "a dual vector keeps the syndrome")
    identical(_pure_error_map(named[0]), [[0, -_STEP], [_STEP, 0]], "the square pure error is as printed")


def _edge_of_the_square_cell() -> str:
    q, p = named_block("square").lattice.pure_error([0, -_HALF])
    require(not -_STEP / 2 <= q < _STEP / 2, "q is outside the printed cell", q=q)
    return f"The syndrome (0, -1/2) has the pure error ({q}, {p}), whose q is +a/2."


@claim(
    Evidence.SMT,
    "Every centred syndrome.",
    kernel="square_cell_counterexample square_cell_repaired",
    correction=repaired("It lies in (-a/2, a/2] x [-a/2, a/2).", _edge_of_the_square_cell),
)
def square_cell() -> None:
    """A square block's pure error lies in [-a/2, a/2)^2, with a = 1 / sqrt(2) (LATTICE-6)."""
    first, second = z3.Reals("s1 s2")
    rows = (_pure_error_map(named_block("square").lattice) / _STEP).tolist()
    q, p = (z3.RealVal(str(a)) * first + z3.RealVal(str(b)) * second for a, b in rows)
    centred = [z3.And(2 * s >= -1, 2 * s < 1) for s in (first, second)]
    prove(z3.And(2 * q > -1, 2 * q <= 1, 2 * p >= -1, 2 * p < 1), "it is in the repaired cell", given=centred)


def _long_hexagonal_pure_error() -> str:
    block = named_block("hex")
    error = sympy.Matrix([block.lattice.pure_error(["2/5", "-2/5"])])
    moved = error - block.shifts.row(pauli.X)
    identical(block.lattice.syndrome(list(moved)), block.lattice.syndrome(list(error)), "the syndromes are equal")
    long, short = (sympy.expand(vector.dot(vector)) for vector in (error, moved))
    require(short < long, "the other displacement is shorter")
    return f"On hex, the pure error of (2/5, -2/5) has squared length {long}. Less e, it has {short}."


@claim(
    Evidence.SMT,
    "Every centred syndrome of a square block, against every dual vector.",
    kernel="hexagonal_cell_counterexample square_cell_is_voronoi",
    correction=needs("The block is square.", _long_hexagonal_pure_error),
)
def centred_cell_is_voronoi() -> None:
    """The pure error of a centred syndrome is a shortest displacement with that syndrome (LATTICE-6)."""
    x, y, k, m = z3.Reals("x y k m")
    _, length = _unit_form("square")
    given = [*(z3.And(2 * t >= -1, 2 * t <= 1) for t in (x, y)), *(z3.Or(t == 0, t >= 1, t <= -1) for t in (k, m))]
    prove(length(x + k, y + m) >= length(x, y), "no dual vector shortens it", given=given)
