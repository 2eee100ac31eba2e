"""Linear algebra over GF(2), on vectors packed into Python integers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass


def dot(left: int, right: int) -> int:
    return (left & right).bit_count() & 1


def pack(bits: Iterable[int]) -> int:
    """The vector whose bit i is `bits[i]`."""
    return sum(bit << i for i, bit in enumerate(bits))


def unpack(vector: int, length: int) -> tuple[int, ...]:
    return tuple(vector >> i & 1 for i in range(length))


def combine(rows: Sequence[int], coefficients: int) -> int:
    """The sum of the rows that `coefficients` selects."""
    result = 0
    for i, row in enumerate(rows):
        if coefficients >> i & 1:
            result ^= row
    return result


def remainder(vector: int, echelon_rows: Iterable[int]) -> int:
    """The smallest vector in `vector + span(rows)`, for rows from `echelon`."""
    for row in echelon_rows:
        vector = min(vector, vector ^ row)
    return vector


def echelon(rows: Iterable[int]) -> tuple[int, ...]:
    """The reduced echelon basis of the rows' span: pivots are highest bits, and rows ascend."""
    basis: list[int] = []
    for row in rows:
        if row := remainder(row, basis):
            basis = [min(other, other ^ row) for other in basis] + [row]
    return tuple(sorted(basis))


def solve(rows: Sequence[int], target: int) -> int | None:
    """Coefficients that combine the rows to `target`, or None if it is outside their span."""
    shift = len(rows)
    rest = remainder(target << shift, echelon(row << shift | 1 << i for i, row in enumerate(rows)))
    return None if rest >> shift else rest


def relations(rows: Sequence[int]) -> tuple[int, ...]:
    """A basis of the coefficient vectors that combine the rows to zero."""
    shift = len(rows)
    return tuple(row for row in echelon(row << shift | 1 << i for i, row in enumerate(rows)) if not row >> shift)


@dataclass(frozen=True)
class Coset:
    """The affine space `offset + span(basis)`."""

    offset: int
    basis: tuple[int, ...]

    def __iter__(self) -> Iterator[int]:
        vector = self.offset
        yield vector
        for step in range(1, 1 << len(self.basis)):
            vector ^= self.basis[(step & -step).bit_length() - 1]
            yield vector

    def orthogonal_to(self, functionals: Iterable[int]) -> "Coset | None":
        """The members on which every functional vanishes, or None if there are none."""
        offset, basis = self.offset, self.basis
        for functional in functionals:
            basis, pivot = split(basis, functional)
            if dot(offset, functional):
                if not pivot:
                    return None
                offset ^= pivot
        return Coset(offset, basis)

    def smallest(self) -> int:
        return remainder(self.offset, echelon(self.basis))


def split(basis: Sequence[int], functional: int) -> tuple[tuple[int, ...], int]:
    """A basis of the subspace where `functional` vanishes, and one vector outside it (0 if there is none)."""
    pivot, kept = 0, []
    for row in basis:
        if not (row & functional).bit_count() & 1:
            kept.append(row)
        elif pivot:
            kept.append(row ^ pivot)
        else:
            pivot = row
    return tuple(kept), pivot


def annihilated(basis: Sequence[int], functionals: Iterable[int]) -> tuple[int, ...]:
    """A basis of the subspace where every functional vanishes."""
    for functional in functionals:
        basis, _ = split(basis, functional)
    return tuple(basis)
