"""Adjacency matrices, with or without their vertices' names."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch, vertex_of
from graphgkp.formats.text.cells import Cells, looks_numeric, require_decoded
from graphgkp.formats.text.files import located
from graphgkp.formats.text.grid import Grid
from graphgkp.formats.text.numbers import DECIMAL

_TRUTH = {"true": "1", "false": "0"}


def as_digits(rows: Sequence[Cells]) -> list[Cells]:
    """The rows with true and false as 1 and 0, and with a square of rows like 0110 split into digits."""
    runs = [row.cells[0] for row in rows if len(row.cells) == 1 and re.fullmatch("[01]{2,}", row.cells[0])]
    if runs and set(map(len, runs)) == {len(runs)}:
        square = set(runs)
        return [replace(row, cells=tuple(row.cells[0])) if {*row.cells} <= square else row for row in rows]
    return [replace(row, cells=tuple(_TRUTH.get(cell.lower(), cell) for cell in row.cells)) for row in rows]


def _bit(cell: str) -> int | None:
    text = cell.replace(",", ".")
    return int(float(text)) if DECIMAL.fullmatch(text) and float(text) in (0, 1) else None


def is_matrix(rows: Sequence[Cells]) -> bool:
    """Whether rows of numbers are too wide to be edges. Three columns are a matrix only as a 3 x 3 of bits.

    The one 2 x 2 matrix with an edge reads the same as an edge list, unless it names its vertices.
    """
    data = [row.cells for row in rows if len(row.cells) > 1 and all(map(looks_numeric, row.cells[1:]))]
    if not data or len(data[-1]) < 3 or 2 * len(data) < len(rows) - 4:
        return False
    if len(data[-1]) > 3:
        return 2 * sum(len(cells) > 3 for cells in data) > len(data)
    if (
        len(rows) >= 3
        and rows[-3].cells[-2:] == (rows[-2].cells[0], rows[-1].cells[0])
        and rows[-3].cells[:-2] in ((), ("",))
    ):
        return True
    return len(data) in (3, 4) and all(_bit(cell) is not None for cells in data[-3:] for cell in cells)


def parse_adjacency(given: Grid) -> Sketch:
    grid = given.below_column_numbers()
    size, width = grid.shape
    if size != width:
        raise InputError(
            "invalid_graph",
            f"There are {size} rows of {width} numbers. An adjacency matrix is square, and an edge list has two "
            "vertices in each row. A CSS code needs both its matrices in one file, named Hx and Hz.",
        )
    named = zip(grid.rows, grid.labels or (), grid.header or (), strict=False)
    for row, label, name in (parts for parts in named if parts[1].casefold() != parts[2].casefold()):
        with located(row.place):
            raise InputError(
                "invalid_graph",
                f"This row is {require_decoded(label)!r:.60}, but its column is {require_decoded(name)!r:.60}. "
                "Name the same vertices in the same order.",
            )
    vertices = [vertex_of(name) for name in grid.labels or grid.header or range(size)]
    if len(set(vertices)) != size:
        raise InputError("invalid_graph", "Two rows or columns have the same name. Give each vertex its own.")
    bits = [list(map(_bit, row.cells)) for row in grid.rows]
    for row, values in zip(grid.rows, bits, strict=True):
        if None in values:
            with located(f"{row.place}, column {values.index(None) + 1}"):
                cell = row.cells[values.index(None)]
                raise InputError("invalid_graph", f"An adjacency matrix holds only 0 and 1, not {cell!r:.60}.")
    edges = []
    for i, j in combinations_with_replacement(range(size), 2):
        if bits[i][j] != bits[j][i]:
            raise InputError(
                "not_symmetric",
                f"{grid.rows[i].place}: The adjacency matrix is not symmetric: row {i + 1}, column {j + 1} is "
                f"{bits[i][j]}, but row {j + 1}, column {i + 1} is {bits[j][i]}. Write each edge in both places.",
            )
        if bits[i][j]:
            edges.append(Edge(vertices[i], vertices[j], grid.rows[i].place))
    return Sketch(edges, vertices, notes=grid.notes)
