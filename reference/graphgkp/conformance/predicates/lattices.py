"""Predicates on lattice bases and lattice points (VERIFY-6)."""

from decimal import Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphgkp.conformance.comparison import ABSENT, Comparison, Mismatch, same
from graphgkp.exact.lattices.integer_basis import integer_matrix
from graphgkp.exact.lattices.lattice import combination_phase
from graphgkp.protocol.reals import CONTEXT, read_real
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Graded, Json
from graphgkp.vectors.cases import Case

_LARGEST = 10**9


def _floats(field: str, expected: Any, actual: Any) -> NDArray[np.float64]:
    if isinstance(actual, list) and len(actual) == len(expected):
        numbers = list(map(read_real, actual))
        if all(number is not None and -_LARGEST < number < _LARGEST for number in numbers):
            return np.array(numbers, dtype=float)
    raise Mismatch(field, expected, actual, f"a list of {len(expected)} finite numbers is needed")


class _Basis:
    """The expected generator, in floats to find coefficients and in decimals to check them."""

    def __init__(self, rows: list[list[str]], comparison: Comparison) -> None:
        self.floats, self.comparison = np.array(rows, dtype=float), comparison
        self.rows = [[Decimal(entry) for entry in row] for row in rows]
        self.inverse = np.linalg.inv(self.floats)

    def coefficients(self, field: str, actual: Any, offset: list[str]) -> list[int]:
        """The integers k for which `actual` is offset + k M, which must exist."""
        found = [round(k) for k in (_floats(field, offset, actual) - np.array(offset, dtype=float)) @ self.inverse]
        used = [(k, row) for k, row in zip(found, self.rows, strict=True) if k]
        with localcontext(CONTEXT):
            nearest = [Decimal(start) + sum(k * row[j] for k, row in used) for j, start in enumerate(offset)]
        try:
            self.comparison.check(field, nearest, actual, Graded.ABSOLUTE)
        except Mismatch:
            raise Mismatch(field, nearest, actual, "this is not in the expected lattice or coset") from None
        return found


def same_lattice(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    """Any basis of the lattice, with the sign bits that LATTICE-5 gives it."""
    size, basis = len(expected["generator"]), _Basis(expected["generator"], comparison)
    rows, phases = actual.get("generator", ABSENT), actual.get("phases", ABSENT)
    for field, given in (("generator", rows), ("phases", phases)):
        if not isinstance(given, list) or len(given) != size:
            raise Mismatch(field, expected[field], given, f"a list of {size} entries is needed")
    change = [basis.coefficients(f"generator[{j}]", row, ["0"] * size) for j, row in enumerate(rows)]
    if (index := abs(integer_matrix(change).det())) != 1:
        reason = f"the rows span a sublattice of index {index}" if index else "the rows are dependent"
        raise Mismatch("generator", expected["generator"], rows, reason)
    products = basis.floats[:, 0::2] @ basis.floats[:, 1::2].T
    gram = tuple(map(tuple, np.rint(products - products.T).astype(int).tolist()))
    for j, row in enumerate(change):
        if not same(right := combination_phase(gram, expected["phases"], row), phases[j]):
            raise Mismatch(f"phases[{j}]", right, phases[j], "the lattice is right, and this row's sign bit is wrong")


def same_module(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    same_lattice(case, expected, actual, comparison)
    basis = _Basis(expected["generator"], comparison)
    for name in ("logical_x", "logical_z"):
        basis.coefficients(name, actual.get(name, ABSENT), expected[name])


def equally_close(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    """Any of the tied points, or another point of the coset whose energy is within the tolerance."""
    point = _floats("closest", expected["closest"], actual.get("closest", ABSENT))
    nearest = min(expected["ties"], key=lambda tie: np.abs(np.array(tie, dtype=float) - point).max())
    try:
        comparison.check("closest", nearest, actual["closest"], Graded.ABSOLUTE)
    except Mismatch:
        observed, start = Request(case.input).observed, np.array(nearest, dtype=float)
        rows, covariance = np.array(observed.visible, dtype=float), np.array(observed.covariance, dtype=float)
        steps = np.rint((point - start) @ np.linalg.pinv(rows))
        if not steps.any():
            raise
        other = start + steps @ rows
        comparison.check("closest", other.tolist(), actual["closest"], Graded.ABSOLUTE)
        energy = float(other @ np.linalg.solve(covariance, other))
        comparison.check("closest: its energy", expected["energy"], energy, Graded.ABSOLUTE)
