"""The catalogue's families of codes, such as `surface:5` (CODE-10). Each gives a graph's edges or a list of words."""

import re
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise, product
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.words import bit_matrix

Description = dict[str, Any]
"""A request's `graph`."""


def _on(letter: str, blocks: Iterable[int]) -> str:
    return "*".join(f"{letter}{block}" for block in blocks)


def _checked_by(x_checks: Iterable[Iterable[int]], z_checks: Iterable[Iterable[int]]) -> Description:
    """A CSS code whose logicals are chosen by CODE-9."""
    return {"stabilizers": [_on("X", check) for check in x_checks] + [_on("Z", check) for check in z_checks]}


def _css(x_checks: Iterable[Iterable[int]], z_checks: Iterable[Iterable[int]], x: range, z: range) -> Description:
    return _checked_by(x_checks, z_checks) | {"logical_x": _on("X", x), "logical_z": _on("Z", z)}


def _require_size(blocks: int) -> None:
    require_at_most("The number of blocks", blocks, limits.CODE_BLOCKS)


def _surface(distance: int) -> Description:
    """The rotated code, row by row. X checks reach over the top and bottom sides, and Z checks over the others."""
    _require_size(distance**2)
    faces: tuple[list[list[int]], list[list[int]]] = [], []
    inside, between = range(distance), range(distance - 1)
    for row, column in product(range(-1, distance), repeat=2):
        is_z = (row + column) % 2
        if (row if is_z else column) in between:
            corners = product((row, row + 1), (column, column + 1))
            faces[is_z].append([r * distance + c for r, c in corners if r in inside and c in inside])
    return _css(*faces, x=range(0, distance**2, distance), z=inside)


def _color(distance: int) -> Description:
    """The 6.6.6 triangle, row by row from a corner. Every third point of a triangular grid is a face's centre."""
    if distance % 2 == 0:
        raise InputError("invalid_value", f"A colour code's distance is odd, not {distance}.")
    _require_size((3 * distance**2 + 1) // 4)
    points = [(row, column) for row in range(3 * (distance - 1) // 2 + 1) for column in range(row + 1)]
    centres = [point for point in points if sum(point) % 3 == 2]
    index = {point: block for block, point in enumerate(point for point in points if sum(point) % 3 != 2)}
    steps = ((-1, -1), (-1, 0), (0, -1), (0, 1), (1, 0), (1, 1))
    faces = [[index[near] for r, c in steps if (near := (row + r, column + c)) in index] for row, column in centres]
    left, right = ([block for (row, column), block in index.items() if column == side * row] for side in (0, 1))
    return {
        "stabilizers": [_on(letter, face) for letter in "XZ" for face in faces],
        "logical_x": _on("X", left),
        "logical_z": _on("Z", right),
    }


def _parity(groups: int, size: int) -> Description:
    """Shor's code for 3, 3: ZZ on neighbours in a group, and X on two neighbouring groups."""
    _require_size(blocks := groups * size)
    starts = range(0, blocks, size)
    pairs = [pair for start in starts for pair in pairwise(range(start, start + size))]
    return _css([range(start, start + 2 * size) for start in starts[:-1]], pairs, x=range(size), z=starts)


def _tree(*branching: int) -> Description:
    """The input is the root. Vertices are numbered level by level."""
    sizes = list(accumulate(branching, mul, initial=1))
    _require_size(min(sum(sizes) - 1, 10**18))
    parents = [count for count, size in zip(branching, sizes, strict=False) for _ in range(size)]
    ends = (parent for parent, count in enumerate(parents) for _ in range(count))
    return {"edges": [(parent, child) for child, parent in enumerate(ends, 1)]}


def _ring(blocks: int) -> Description:
    """A cycle through the input and the blocks."""
    _require_size(blocks)
    return {"edges": [*pairwise(range(blocks + 1)), (0, blocks)]}


def _five_qubit() -> Description:
    return {"stabilizers": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], "logical_x": "XXXXX", "logical_z": "ZZZZZ"}


def _steane() -> Description:
    return _css(_hamming_rows(3), _hamming_rows(3), x=range(3), z=range(3))


def _repetition(blocks: int) -> Description:
    """XX on neighbours, which sees the Z errors that a rectangular block leaves likelier."""
    _require_size(blocks)
    return _css(pairwise(range(blocks)), (), x=range(1), z=range(blocks))


def _iceberg(blocks: int) -> Description:
    if blocks % 2 or blocks < 4:
        raise InputError("invalid_value", f"An iceberg code has an even number of blocks from 4, not {blocks}.")
    _require_size(blocks)
    return _checked_by([range(blocks)], [range(blocks)])


def _hamming_rows(rows: int) -> list[list[int]]:
    """Block b is in the rows that spell b + 1, highest bit first."""
    _require_size((1 << min(rows, 60)) - 1)
    return [[block for block in range((1 << rows) - 1) if block + 1 >> bit & 1] for bit in reversed(range(rows))]


def _hamming(rows: int) -> Description:
    if rows < 3:
        raise InputError("invalid_value", f"A quantum Hamming code has at least 3 rows, not {rows}.")
    return _checked_by(_hamming_rows(rows), _hamming_rows(rows))


def hypergraph_product(first: Any, second: Any) -> Description:
    """The CSS code of two classical check matrices A and B: H_X = [A x I | I x B^T] and H_Z = [I x B | A^T x I]."""
    a, b = bit_matrix(first, "the first check matrix"), bit_matrix(second, "the second check matrix")
    _require_size(a.shape[1] * b.shape[1] + len(a) * len(b))
    x_checks = np.hstack([np.kron(a, np.eye(b.shape[1])), np.kron(np.eye(len(a)), b.T)])
    z_checks = np.hstack([np.kron(np.eye(a.shape[1]), b), np.kron(a.T, np.eye(len(b)))])
    return {"stabilizers": (x_checks, z_checks)}


def _circulant(size: int, powers: Iterable[int]) -> NDArray[np.int64]:
    """The sum, modulo 2, of these powers of the cyclic shift."""
    _require_size(size)
    return np.asarray(sum(np.roll(np.eye(size, dtype=np.int64), power, axis=1) for power in powers) % 2)


def _cyclic_product(size: int, *powers: int) -> Description:
    """The hypergraph product with itself of the cyclic code whose checks are the shifts of 1 + x^P1 + x^P2 + ..."""
    checks = _circulant(size, (0, *powers))
    return hypergraph_product(checks, checks)


def _hamming_product(rows: int) -> Description:
    _require_size(4 ** min(rows, 30) // 2)
    checks = [[int(block in row) for block in range((1 << rows) - 1)] for row in map(set, _hamming_rows(rows))]
    return hypergraph_product(checks, checks)


def _bicycle(rows: int, columns: int, a: int, b: int, c: int, d: int, e: int, f: int) -> Description:
    """Bivariate bicycle: A = x^a + y^b + y^c and B = y^d + x^e + x^f, with H_X = [A | B] and H_Z = [B^T | A^T]."""
    _require_size(2 * rows * columns)

    def polynomial(of_x: Iterable[int], of_y: Iterable[int]) -> NDArray[np.int64]:
        in_x, in_y = np.kron(_circulant(rows, of_x), np.eye(columns)), np.kron(np.eye(rows), _circulant(columns, of_y))
        return np.asarray((in_x + in_y) % 2, dtype=np.int64)

    left, right = polynomial([a], [b, c]), polynomial([e, f], [d])
    return {"stabilizers": (np.hstack([left, right]), np.hstack([right.T, left.T]))}


_FAMILIES: dict[str, Callable[..., Description]] = {
    "five-qubit": _five_qubit,
    "steane": _steane,
    "surface:D": _surface,
    "color:D": _color,
    "parity:N,M": _parity,
    "repetition:N": _repetition,
    "ring:N": _ring,
    "tree:B1,B2,...": _tree,
    "iceberg:N": _iceberg,
    "hamming:R": _hamming,
    "toric:L": lambda size: _cyclic_product(size, 1),
    "hgp-cyclic:N,P1,...": _cyclic_product,
    "hgp-hamming:R": _hamming_product,
    "bicycle:L,M,A,B,C,D,E,F": _bicycle,
}
FORMS = tuple(_FAMILIES)
_BY_STEM = {form.partition(":")[0]: form for form in FORMS}


def is_family(name: str) -> bool:
    """Whether the name is meant for a family, even if its numbers are wrong."""
    return name.partition(":")[0] in _BY_STEM


def family_member(name: str) -> Description:
    stem, colon, rest = name.partition(":")
    form, numbers = _BY_STEM[stem], [text.strip() for text in rest.split(",")] if colon else []
    wanted = max(len(numbers), 1) if form.endswith("...") else form.count(":") + form.count(",")
    if len(numbers) != wanted or not all(re.fullmatch("0*[1-9][0-9]{0,8}", text) for text in numbers):
        sizes = ", with whole numbers from 1" if wanted else ""
        raise InputError("unknown_graph", f"{name!r:.60} is not in the catalogue. Write it as {form}{sizes}.")
    _require_size(len(numbers))
    return _FAMILIES[form](*map(int, numbers)) | {"name": name}
