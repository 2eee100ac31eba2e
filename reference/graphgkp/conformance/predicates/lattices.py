"""Predicates on lattice bases and lattice points (VERIFY-6)."""

from decimal import Decimal, localcontext
from typing import Any

import numpy as np

from graphgkp.conformance.comparison import Comparison, Mismatch, entries, same
from graphgkp.exact.lattices.integer_basis import integer_matrix
from graphgkp.exact.lattices.lattice import combination_phase
from graphgkp.formats.text.arrays import Array
from graphgkp.protocol.reals import CONTEXT, read_real
from graphgkp.protocol.shapes import Graded

_LARGEST = 10**9


def _floats(field: str, expected: Any, actual: Any) -> Array:
    numbers = [read_real(entry) for _, _, entry in entries(field, expected, actual, "finite numbers")]
    if not all(number is not None and -_LARGEST < number < _LARGEST for number in numbers):
        raise Mismatch(field, expected, actual, f"a list of {len(expected)} finite numbers is needed")
    return np.array(numbers, dtype=float)


class _Basis:
    """The expected generator, in floats to find coefficients and in decimals to check them."""

    def __init__(self, found: Comparison) -> None:
        self.found, self.floats = found, np.array(found.expected["generator"], dtype=float)
        self.rows = [[Decimal(entry) for entry in row] for row in found.expected["generator"]]
        self.inverse = np.linalg.inv(self.floats)

    def coefficients(self, field: str, offset: list[str], actual: Any) -> list[int]:
        """The integers k for which `actual` is offset + k M, which must exist."""
        steps = [round(k) for k in (_floats(field, offset, actual) - np.array(offset, dtype=float)) @ self.inverse]
        used = [(k, row) for k, row in zip(steps, self.rows, strict=True) if k]
        with localcontext(CONTEXT):
            nearest = [Decimal(start) + sum(k * row[j] for k, row in used) for j, start in enumerate(offset)]
        try:
            self.found.check(field, nearest, actual, Graded.ABSOLUTE)
        except Mismatch:
            raise Mismatch(field, nearest, actual, "this is not in the expected lattice or coset") from None
        return steps


def same_lattice(found: Comparison) -> None:
    """Any basis of the lattice, with the sign bits that LATTICE-5 gives it, and any logicals up to its vectors."""
    basis, rows, phases = _Basis(found), entries(*found.both("generator")), entries(*found.both("phases"))
    change = [basis.coefficients(field, ["0"] * len(right), row) for field, right, row in rows]
    if (index := abs(integer_matrix(change).det())) != 1:
        reason = f"the rows span a sublattice of index {index}" if index else "the rows are dependent"
        raise found.wrong("generator", reason)
    products = basis.floats[:, 0::2] @ basis.floats[:, 1::2].T
    gram = tuple(map(tuple, np.rint(products - products.T).astype(int).tolist()))
    for row, (field, _, phase) in zip(change, phases, strict=True):
        if not same(right := combination_phase(gram, found.expected["phases"], row), phase):
            raise Mismatch(field, right, phase, "the lattice is right, and this row's sign bit is wrong")
    for name in ("logical_x", "logical_z") if "logical_x" in found.expected else ():
        basis.coefficients(*found.both(name))


def equally_close(found: Comparison) -> None:
    """Any of the tied points, or another point of the coset whose energy is within the tolerance."""
    point, given = _floats(*found.both("closest")), found.actual["closest"]
    nearest = min(found.expected["ties"], key=lambda tie: np.abs(np.array(tie, dtype=float) - point).max())
    try:
        found.check("closest", nearest, given, Graded.ABSOLUTE)
    except Mismatch:
        observed, start = found.request.observed, np.array(nearest, dtype=float)
        rows, covariance = np.array(observed.visible, dtype=float), np.array(observed.covariance, dtype=float)
        steps = np.rint((point - start) @ np.linalg.pinv(rows))
        if not steps.any():
            raise
        other = start + steps @ rows
        found.check("closest", other.tolist(), given, Graded.ABSOLUTE)
        energy = float(other @ np.linalg.solve(covariance, other))
        found.check("closest: its energy", found.expected["energy"], energy, Graded.ABSOLUTE)
