"""A matrix as a reader found it, and the one check that tells a graph's from a code's (RECORD-6, RECORD-7)."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import networkx
import numpy as np
import scipy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.sections import HALF, Entry, Listing
from graphgkp.formats.graphs.sketch import Sketch, number_of, require_declared, require_few_vertices, vertex_of
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import Array
from graphgkp.formats.text.cells import Cells
from graphgkp.formats.text.grid import grid_of

ORDERS = {"xxzz": "x1 x2 ... z1 z2 ...", "xzxz": "x1 z1 x2 z2 ...", "zzxx": "z1 z2 ... x1 x2 ..."}
"""The orders of a check matrix's columns."""

_COLUMN = re.compile(r"(?:h_?)?(?P<letter>[xz]).*|.*(?P<last>[xz])")
"""Like x1, Z_q1 or qubit1_z."""


class Matrix(NamedTuple):
    entries: Any
    """Numbers or their texts, in a NumPy or SciPy array."""
    places: Sequence[str] = ()
    header: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    stated: Mapping[str, Any] = {}
    is_code: bool = False
    """Whether the source says that these are checks."""
    orders: tuple[str, ...] = ("xxzz",)
    """Those of the `ORDERS` that the source allows."""

    def place(self, row: int) -> str:
        return self.places[row] if self.places[:1] != self.places[-1:] else f"row {row + 1}"

    def bits(self) -> Array:
        require_at_most("The longer side of the matrix", max(self.entries.shape), 2 * limits.CODE_BLOCKS)
        numbers = self.entries
        if numbers.dtype.kind in "UO":
            texts, indices = np.unique(numbers.astype(str), return_inverse=True)
            numbers = np.array([number_of(text) for text in texts])[indices].reshape(numbers.shape)
        found = scipy.sparse.coo_array(numbers)
        found.sum_duplicates()
        for k in np.flatnonzero(~np.isin(found.data, (0, 1))):
            row, column = found.row[k], found.col[k]
            entry = found.data[k] if numbers is self.entries else self.entries[row, column]
            cause = f"The entry is {entry!s:.60}, but a graph's or a code's matrix holds only 0 and 1."
            raise InputError("invalid_graph", f"{self.place(row)}, column {column + 1}: {cause}")
        return np.asarray(found.astype(np.uint8).toarray())

    def rows(self, name: str = "") -> list[Entry]:
        return [Entry(f"{name} {self.place(k)}".strip(), row) for k, row in enumerate(self.bits())]


def as_digits(rows: Sequence[Cells]) -> list[Cells]:
    """The rows with true and false as 1 and 0, and with a run like 0110 split into digits."""

    def digits(cells: tuple[str, ...]) -> tuple[str, ...]:
        if len(cells) == 1 and re.fullmatch("[01]{3,}", cells[0]):
            return tuple(cells[0])
        return tuple({"true": "1", "false": "0"}.get(cell.lower(), cell) for cell in cells)

    return [row._replace(cells=digits(row.cells)) for row in rows]


def matrix_of(rows: Sequence[Cells]) -> Matrix:
    grid = grid_of(as_digits(rows))
    grid = grid.below_column_numbers() if grid.shape[1] > 2 else grid
    entries = np.array([row.cells for row in grid.rows], dtype=object)
    return Matrix(entries, [row.place for row in grid.rows], grid.header, grid.labels, grid.notes)


def interpreted(matrix: Matrix) -> Sketch | Listing:
    """A square is a graph's, unless its source says otherwise. Any other is a check matrix."""
    height, width = matrix.entries.shape
    named = _named_columns(matrix.header or ())
    if height == width and not matrix.is_code:
        return _adjacency(matrix)
    if width % 2 or named == [] or not (matrix.is_code or named or (width > 2 and abs(height - width) > 1)):
        shapes = "An adjacency matrix is square, an edge list has two columns, and checks an X and a Z for each block."
        raise InputError("invalid_graph", f"There are {height} rows of {width} numbers. {shapes} {HALF}")
    bits = matrix.bits()
    columns = named or _ordered_columns(bits, matrix.orders)
    rows, doubt = matrix._replace(entries=bits[:, columns]).rows(), ""
    if not matrix.is_code and not named:
        doubt = f"The matrix is not square, so it is read as {ORDERS[matrix.orders[0]]} {HALF}"
    return Listing({"stabilizers": rows}, matrix.stated, matrix.notes, doubt=doubt)


def _named_columns(header: Sequence[str]) -> list[int] | None:
    """The columns of X and then those of Z, if the header names them like x1 and z1. Empty if they do not pair."""
    names = [found for name in header if (found := _COLUMN.fullmatch(name.lower()))]
    keys = [(name["letter"] or name["last"], list(map(int, re.findall(r"\d{1,9}", name[0])))) for name in names]
    xs, zs = (sorted(block for own, block in keys if own == letter) for letter in "xz")
    if len(keys) < 3:
        return None
    if not xs or not zs or xs != zs or len(keys) < len(header):
        return []
    return sorted(range(len(keys)), key=keys.__getitem__)


def _ordered_columns(bits: Array, orders: Sequence[str]) -> list[int]:
    """The columns of X and then those of Z, in the one order in which the rows commute."""
    every, half = list(range(bits.shape[1])), bits.shape[1] // 2
    columns = {"xxzz": every, "xzxz": every[::2] + every[1::2], "zzxx": every[half:] + every[:half]}

    def commute(order: str) -> bool:
        x, z = (scipy.sparse.csr_array(bits[:, own]) for own in (columns[order][:half], columns[order][half:]))
        return not ((x @ z.T + z @ x.T).data % 2).any()

    fitting = list(filter(commute, orders)) if len(orders) > 1 else []
    if len(fitting) > 1 and any((bits[:, columns[order]] != bits).any() for order in fitting):
        ways = " or ".join(f"{order}:FILE for {ORDERS[order]}" for order in fitting)
        raise InputError("ambiguous_graph", f"The column order is unclear, and each gives a code. Name it: {ways}")
    return columns[(fitting or orders)[0]]


def _adjacency(matrix: Matrix) -> Sketch:
    require_few_vertices(size := matrix.entries.shape[0])
    names = matrix.labels or matrix.header or range(size)
    for row, (label, name) in enumerate(zip(names, matrix.header or names, strict=True)):
        if str(vertex_of(label)).casefold() != str(vertex_of(name)).casefold():
            cause = f"This row is {label!r:.60}, but its column is {name!r:.60}."
            raise InputError("invalid_graph", f"{matrix.place(row)}: {cause} Name the same vertices in the same order.")
    require_declared((), names)
    bits = matrix.bits()
    for i, j in np.argwhere(bits != bits.T):
        cause = f"row {i + 1}, column {j + 1} is {bits[i, j]}, but row {j + 1}, column {i + 1} is {bits[j, i]}"
        mend = "Write each edge in both places."
        raise InputError("not_symmetric", f"{matrix.place(i)}: The adjacency matrix is not symmetric: {cause}. {mend}")
    require_at_most("The number of edges", int(bits.sum()) // 2, file_limits.GRAPH_WORDS)
    graph = networkx.empty_graph(names)
    graph.add_edges_from((names[i], names[j], {"place": matrix.place(i)}) for i, j in np.argwhere(np.triu(bits)))
    return Sketch(graph, matrix.notes)
