"""Lattices, covariances and lists of numbers from text, JSON and `.npy` files (LATTICE-7, NOISE-3)."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import sympy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.lattice import Lattice, blockwise
from graphgkp.exact.noise.channel import covariance_matrix
from graphgkp.exact.numbers.scalars import Matrix, Real
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import only_array
from graphgkp.formats.text.cells import (
    Cells,
    bracketed_rows,
    content_lines,
    require_decoded,
    split_line,
    without_comments,
    without_empty_column,
)
from graphgkp.formats.text.files import Source, decode_text, located, read_bytes, require_few_words, source_name
from graphgkp.formats.text.grid import Grid, grid_of
from graphgkp.formats.text.keys import unused_keys, with_plain_keys
from graphgkp.formats.text.numbers import parse_real
from graphgkp.formats.values import block_from_json, checked_list, lattice_from_json, load_json

_LATTICE_KEYS = ("order", "phases", "logicals", "name")


@dataclass(frozen=True)
class _Contents:
    grid: Grid
    fields: dict[str, Any] = field(default_factory=dict)
    """What a JSON object holds beside the matrix."""


def load_lattice(source: Source, *, order: str | None = None) -> Lattice:
    """Any GKP lattice, from a file with its generator's rows."""
    with located(source_name(source)):
        return lattice_from_json(_lattice_fields(source, order, limits.GENERATOR_MODES))


def load_block(source: Source, *, order: str | None = None) -> Block:
    """A one-qubit lattice from a file. One that would be valid in the other order or unit gets that hint."""
    with located(source_name(source)):
        fields = {"name": source_name(source)} | _lattice_fields(source, order, limits.SEARCH_MODES)
        try:
            return block_from_json(fields)
        except InputError as error:
            other = "qqpp" if fields["order"] == "qpqp" else "qpqp"
            if error.code in ("not_one_qubit", "not_full_rank", "not_integral") and _is_block(
                fields | {"order": other}
            ):
                said = "" if other in error.message else f" It would be a block in the quadrature order {other}."
                raise InputError(error.code, f"{error.message}{said} Give --order {other}.") from None
            raise


def _is_block(fields: dict[str, Any]) -> bool:
    try:
        block_from_json(fields)
    except InputError:
        return False
    return True


def load_covariance(source: Source, *, order: str | None = None) -> Any:
    """A variance, or a symmetric matrix in the order q1, p1, q2, p2, ..."""
    with located(source_name(source)):
        contents = _read(source, "covariance", ("order",))
        grid = contents.grid.below_column_numbers()
        if grid.shape == (1, 1):
            return _matrix(grid)[0, 0]
        if grid.shape[0] != grid.shape[1]:
            raise InputError("wrong_shape", f"A covariance is square, but this one is {_size(grid)}.")
        chosen = _order(contents, order)
        checked = covariance_matrix(_matrix(grid), grid.shape[0])
        return blockwise(blockwise(checked, chosen).T, chosen)


def load_vector(source: Source) -> list[Real]:
    """The numbers of one row or one column."""
    with located(source_name(source)):
        grid = _read(source, "values").grid
        if 1 not in grid.shape:
            raise InputError("wrong_shape", f"One row or one column of numbers is needed, but this is {_size(grid)}.")
        require_at_most("The number of values", max(grid.shape), limits.LEAVES)
        return [entry for row in _entries(grid) for entry in row]


def _size(grid: Grid) -> str:
    splits = grid.rows[0].separator == "," and not any("." in cell for row in grid.rows for cell in row.cells)
    hint = " (if its commas are decimal marks, write points)" if splits else ""
    return f"{grid.shape[0]} x {grid.shape[1]}{hint}"


def _lattice_fields(source: Source, order: str | None, most_modes: int) -> dict[str, Any]:
    contents = _read(source, "generator", _LATTICE_KEYS)
    grid = contents.grid
    if grid.starts_with_column_numbers and grid.rows[0].separator in ",;\t":
        raise InputError(
            "invalid_file",
            f"{grid.rows[0].place}: This may be a generator or the columns' numbers. "
            "Remove the line, or write its entries like 1.0.",
        )
    if grid.shape[0] < grid.shape[1] or grid.shape[1] % 2:
        raise InputError(
            "wrong_shape", f"A generator of n modes has 2n columns and at least 2n rows, but this is {_size(grid)}."
        )
    require_at_most("The number of modes", grid.shape[1] // 2, most_modes)
    return contents.fields | {"generator": _matrix(grid).tolist(), "order": _order(contents, order)}


def _order(contents: _Contents, asked: str | None) -> str:
    """The quadrature order that the file states, by a key or by its columns' names, or else the one asked for."""
    stated = contents.fields.get("order")
    names = [re.fullmatch(r"([qxp])[_ ]?(\d*)", name.lower()) for name in contents.grid.header or ()]
    if columns := [(name[1] == "p", name[2]) for name in names if name and all(names)]:
        modes = sorted({mode for _, mode in columns}, key=lambda mode: (len(mode), mode))
        orders = {
            "qqpp": [(is_p, mode) for is_p in (False, True) for mode in modes],
            "qpqp": [(is_p, mode) for mode in modes for is_p in (False, True)],
        }
        if not (fitting := [name for name, expected in orders.items() if columns == expected]):
            raise InputError("invalid_file", "The columns must run q1, p1, q2, p2, ... or q1, q2, ..., p1, p2, ...")
        stated = asked if asked in fitting else fitting[-1]
    stated = None if stated is None else str(stated).strip().lower()
    if stated and asked and stated != asked:
        raise InputError("invalid_value", f"The file states the order {stated:.20}, but {asked} was asked for.")
    return stated or asked or "qpqp"


def _matrix(grid: Grid) -> Matrix:
    require_at_most("The number of entries", grid.shape[0] * grid.shape[1], file_limits.MATRIX_ENTRIES)
    return sympy.ImmutableMatrix(_entries(grid))


def _entries(grid: Grid) -> list[list[Real]]:
    parse = cache(parse_real)
    rows = []
    for row in grid.rows:
        entries = []
        for column, cell in enumerate(row.cells, 1):
            with located(f"{row.place}, column {column}"):
                if row.separator == "," and column > 1 and re.fullmatch(r"0\d+", cell):
                    written = f"{row.cells[column - 2]},{cell}"
                    raise InputError("invalid_number", f"{written:.60} looks like one decimal. Write it with a point.")
                entries.append(parse(require_decoded(cell)))
        rows.append(entries)
    return rows


def _read(source: Source, key: str, others: tuple[str, ...] = ()) -> _Contents:
    data = read_bytes(source, file_limits.MATRIX_BYTES)
    if (array := only_array(data, file_limits.MATRIX_BYTES)) is not None:
        if array.ndim > 2:
            raise InputError("wrong_shape", f"A matrix is needed, but the array's shape is {array.shape}.")
        require_at_most("The number of entries", array.size, file_limits.MATRIX_ENTRIES)
        return _Contents(_nested_grid(array.tolist()))
    text = decode_text(data)
    require_few_words(
        text, 3 * file_limits.MATRIX_ENTRIES, f"A matrix has at most {file_limits.MATRIX_ENTRIES:,} entries."
    )
    text = without_comments(text)
    if re.match(r"\s*\{\s*[\"'}\w]", text) and ":" in text:
        return _from_object(load_json(text), key, others)
    lines = content_lines(text)
    if found := bracketed_rows(lines, round_brackets=False):
        return _Contents(grid_of(*found, headings=False))
    return _Contents(grid_of(without_empty_column([split_line(line) for line in lines])))


def _from_object(value: dict[str, Any], key: str, others: tuple[str, ...]) -> _Contents:
    names = ("matrix", "rows", "basis", "lattice") if key == "generator" else ("matrix", "cov", "variance")
    fields = with_plain_keys(value, dict.fromkeys(names, key))
    unused_keys(fields, (key, *others))
    if key not in fields:
        raise InputError("missing_field", f"The JSON object lacks the key {key!r}, which holds the numbers.")
    return _Contents(_nested_grid(fields[key]), {name: fields[name] for name in others if name in fields})


def _nested_grid(value: Any) -> Grid:
    """A number, a list of numbers or a list of rows."""
    rows = value if isinstance(value, list) else [value]
    rows = rows if any(isinstance(row, list) for row in rows) else [rows]
    cells = (tuple(map(str, checked_list(row, "Each row"))) for row in rows)
    return grid_of([Cells(f"row {i}", row, "[") for i, row in enumerate(cells, 1)], headings=False)
