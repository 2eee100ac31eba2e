"""Linear algebra over GF(2), on vectors packed into Python integers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


def dot(left: int, right: int) -> int:
    return (left & right).bit_count() & 1


def pack(bits: Iterable[int]) -> int:
    """The vector whose bit i is `bits[i]`."""
    return sum(bit << i for i, bit in enumerate(bits))


def unpack(vector: int, length: int) -> tuple[int, ...]:
    return tuple(vector >> i & 1 for i in range(length))


def ones(vector: int) -> Iterator[int]:
    """The positions of the set bits, ascending."""
    while vector:
        lowest = vector & -vector
        yield lowest.bit_length() - 1
        vector ^= lowest


def to_array(rows: Sequence[int], width: int) -> NDArray[np.uint8]:
    """The matrix whose entry (k, i) is bit i of row k."""
    size = (width + 7) // 8
    octets = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8)
    return np.unpackbits(octets.reshape(len(rows), size), axis=1, count=width, bitorder="little")


def from_array(matrix: NDArray[np.uint8]) -> tuple[int, ...]:
    return tuple(int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, axis=1, bitorder="little"))


def transpose(rows: Sequence[int], width: int) -> tuple[int, ...]:
    if sum(row.bit_count() for row in rows) > len(rows) * width // 256:
        return from_array(to_array(rows, width).T)
    columns = [0] * width  # The matrix is sparse, so its entries are fewer than its bytes.
    for k, row in enumerate(rows):
        for column in ones(row & (1 << width) - 1):
            columns[column] |= 1 << k
    return tuple(columns)


def combine(rows: Sequence[int], coefficients: int) -> int:
    """The sum of the rows that `coefficients` selects."""
    result = 0
    for i in ones(coefficients & (1 << len(rows)) - 1):
        result ^= rows[i]
    return result


def remainder(vector: int, echelon_rows: Iterable[int]) -> int:
    """The smallest vector in `vector + span(rows)`, for rows from `echelon`."""
    for row in echelon_rows:
        vector = min(vector, vector ^ row)
    return vector


def adjoin(pivots: dict[int, int], row: int) -> int:
    """Reduce a row until its highest bit is new, and file it under that bit's position. Returns it; 0 is not filed."""
    while row:
        if (top := row.bit_length() - 1) not in pivots:
            pivots[top] = row
            break
        row ^= pivots[top]
    return row


def triangular(rows: Iterable[int]) -> dict[int, int]:
    """A basis of the rows' span in which no two have the same highest bit, by that bit's position."""
    pivots: dict[int, int] = {}
    for row in rows:
        adjoin(pivots, row)
    return pivots


def echelon(rows: Iterable[int]) -> tuple[int, ...]:
    """The reduced echelon basis of the rows' span: pivots are highest bits, and rows ascend."""
    pivots, lower = dict(sorted(triangular(rows).items())), 0
    for top, row in pivots.items():
        for position in ones(row & lower):
            pivots[top] ^= pivots[position]
        lower |= 1 << top
    return tuple(pivots.values())


def solve(rows: Sequence[int], target: int) -> int | None:
    """Coefficients that combine the rows to `target`, or None if it is outside their span."""
    shift = len(rows)
    rest = remainder(target << shift, echelon(row << shift | 1 << i for i, row in enumerate(rows)))
    return None if rest >> shift else rest


def relations(rows: Sequence[int]) -> tuple[int, ...]:
    """A basis of the coefficient vectors that combine the rows to zero."""
    return kernel([1 << i for i in range(len(rows))], rows)


def kernel(basis: Sequence[int], images: Sequence[int]) -> tuple[int, ...]:
    """The echelon basis of the vectors that a linear map sends to 0, given its image of each of the basis."""
    shift = max(basis, default=0).bit_length()
    joined = triangular(image << shift | row for row, image in zip(basis, images, strict=True))
    return echelon(row for top, row in joined.items() if top < shift)


def duals(rows: Sequence[int], width: int) -> tuple[int, ...]:
    """For independent rows, entry k is the smallest vector whose dot product is 1 with row k alone."""
    reduced = echelon(column << width | 1 << i for i, column in enumerate(transpose(rows, width)))
    return tuple(row & (1 << width) - 1 for row in reduced if row >> width)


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
