"""The catalogue's families of codes, such as `surface:5` (CODE-10). Each gives a graph's edges or a list of words."""

import re
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise, product
from operator import mul
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most

Description = dict[str, Any]
"""A request's `graph`."""


def _on(letter: str, blocks: Iterable[int]) -> str:
    return "*".join(f"{letter}{block}" for block in blocks)


def _css(x_checks: Iterable[Iterable[int]], z_checks: Iterable[Iterable[int]], x: range, z: range) -> Description:
    stabilizers = [_on("X", check) for check in x_checks] + [_on("Z", check) for check in z_checks]
    return {"stabilizers": stabilizers, "logical_x": _on("X", x), "logical_z": _on("Z", z)}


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
    hamming = [[block for block in range(7) if block + 1 & bit] for bit in (4, 2, 1)]
    return _css(hamming, hamming, x=range(3), z=range(3))


_FAMILIES: dict[str, Callable[..., Description]] = {
    "five-qubit": _five_qubit,
    "steane": _steane,
    "surface:D": _surface,
    "color:D": _color,
    "parity:N,M": _parity,
    "ring:N": _ring,
    "tree:B1,B2,...": _tree,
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
