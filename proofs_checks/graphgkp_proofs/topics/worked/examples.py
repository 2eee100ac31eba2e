"""The generators, matrices and lattices that the paper prints for its three worked examples."""

import sympy
from flint import fmpz_mat

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.lattices.lattice import lattice_from_rows, symplectic_form
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.labels import binary_row, sparse
from graphgkp_proofs.tools.points import square_steps

_CUBE_MATRIX = (
    "0100000|1010100",
    "0001000|1000101",
    "0000100|0101010",
    "0000010|0010101",
    "1010000|0001010",
    "1000001|0100010",
)
_PENTAGON_MATRIX = ("01000|10100", "00100|01010", "00001|10000", "10010|01101")
_PRINTED = "Every printed generator, with its sign, and every entry."


def _require_generators(name: str, checks: str, logical_x: str, logical_z: str) -> None:
    code = graph_code(name)
    printed = tuple(SignedPauli(sparse(check)) for check in checks.split())
    require(code.checks == printed, "the checks are as printed, in order and positive", found=code.checks)
    logicals = (SignedPauli(sparse(logical_x)), SignedPauli(sparse(logical_z)))
    require((code.logical_x, code.logical_z) == logicals, "the logicals are as printed, and positive")


def _require_matrix(name: str, matrix: tuple[str, ...]) -> None:
    code = graph_code(name)
    rows = tuple(binary_row(label, code.blocks) for label in code.check_labels)
    require(rows == matrix, "the matrix is as printed", found=rows)
    size = 2 * code.blocks
    bits = [[int(digit) for digit in row.replace("|", "")] for row in matrix]
    printed = lattice_from_rows((2 * sympy.eye(size)).col_join(sympy.Matrix(bits)) / sympy.sqrt(2), order="qqpp")
    basis, compiled = fmpz_mat(square_steps(printed.generator)), compile_code(code)
    require(basis.hnf() == fmpz_mat(square_steps(compiled.lattice.generator)), "the printed array generates L_G")
    require(abs(basis.det()) == 2 * 2**code.blocks, "the covolume is 2")


@claim(Evidence.EXHAUSTIVE, _PRINTED)
def triangle_example() -> None:
    """The triangle has the check Y1 Y2, the logicals Z1 Z2 and X1 Z2, the printed array of determinant 2, and the
    printed E and F, with <E, F> = -1/2 (COMPILE-3, COMPILE-5).
    """
    _require_generators("triangle", "Y1Y2", "Z1Z2", "X1Z2")
    compiled, root = compile_code(graph_code("triangle")), sympy.sqrt(2)
    identical(
        compiled.overcomplete_array, (root * sympy.eye(4)).col_join(sympy.ones(1, 4) / root), "the array is right"
    )
    identical(abs(compiled.lattice.generator.det()), 2, "|det M_G| = 2")
    e, f = (sympy.Matrix(compiled.logical_displacement(letter)) for letter in (pauli.X, pauli.Z))
    identical(root * e.row_join(f).T, [[0, 1, 0, 1], [1, 0, 0, 1]], "E and F are as printed")
    identical(e.dot(symplectic_form(2) * f), -sympy.S.Half, "<E, F> = -1/2")


@claim(Evidence.EXHAUSTIVE, _PRINTED)
def cube_matrix() -> None:
    """The cube has the printed checks h_1 to h_6, logicals and matrix H. With its columns in the order qqpp,
    (2I; H) / sqrt(2) generates its lattice, of covolume 2 (CODE-2, COMPILE-4).
    """
    _require_generators("cube", "Z1X2Z3Z5 Z1X4Z5Z7 Z2Z4X5Z6 Z3Z5X6Z7 X1X3Z4Z6 X1X7Z2Z6", "Z1Z3Z7", "X1Z2Z4")
    _require_matrix("cube", _CUBE_MATRIX)


@claim(Evidence.EXHAUSTIVE, _PRINTED)
def pentagon_matrix() -> None:
    """The decorated pentagon has the printed checks g_1 to g_4, logicals and matrix H. With its columns in the order
    qqpp, (2I; H) / sqrt(2) generates its lattice, of covolume 2 (CODE-2, COMPILE-4).
    """
    _require_generators("decorated-pentagon", "Z1X2Z3 Z2X3Z4 Z1X5 X1X4Z2Z3Z5", "Z1Z4", "X1Z2Z5")
    _require_matrix("decorated-pentagon", _PENTAGON_MATRIX)
