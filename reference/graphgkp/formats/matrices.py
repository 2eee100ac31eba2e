"""Lattices, covariances and lists of numbers from text, JSON and `.npy` files (LATTICE-7, NOISE-3)."""

import re
from contextlib import suppress
from functools import cache
from typing import Any

import sympy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.lattice import blockwise
from graphgkp.exact.noise.channel import covariance_matrix
from graphgkp.exact.numbers.scalars import Real
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import load_arrays, only_array
from graphgkp.formats.text.cells import content_lines, require_decoded, text_rows, without_comments
from graphgkp.formats.text.files import Source, decode_text, located, read_bytes, require_few_words, source_name
from graphgkp.formats.text.grid import Grid, grid_of, nested_rows
from graphgkp.formats.text.keys import unused_keys, with_plain_keys
from graphgkp.formats.text.numbers import parse_real
from graphgkp.formats.values import block_from_json, load_json

_OTHER_NAMES = {"generator": ("rows", "basis", "lattice"), "covariance": ("cov", "variance"), "values": ()}
_UNIT_KEYS = {"units", "unit", "hbar", "scale"}


def load_block(source: Source, *, order: str | None = None) -> Block:
    """A one-qubit lattice from a file. One that would be valid in the other order or unit gets that hint."""
    with located(source_name(source)):
        grid, fields = _read(source, "generator", ("order", "phases", "logicals", "name"))
        height, width = grid.shape
        if grid.starts_with_column_numbers and height == width + 1 and grid.rows[0].separator in ",;\t":
            doubt = "This may be a generator or the columns' numbers. Remove the line, or write its entries like 1.0."
            raise InputError("invalid_file", f"{grid.rows[0].place}: {doubt}")
        if height < width or width % 2:
            needed = "A generator of n modes has 2n columns and at least 2n rows"
            raise InputError("wrong_shape", f"{needed}, but this is {_size(grid)}.")
        require_at_most("The number of modes", width // 2, limits.SEARCH_MODES)
        chosen = _order(grid, fields.get("order"), order)
        fields = {"name": source_name(source)} | fields | {"generator": _entries(grid)}
        try:
            return block_from_json(fields | {"order": chosen})
        except InputError as error:
            other, hint = "qqpp" if chosen == "qpqp" else "qpqp", ""
            with suppress(InputError):
                block_from_json(fields | {"order": other})
                said = "" if other in error.message else f" It would be a block in the quadrature order {other}."
                hint = f"{said} Give --order {other}."
            raise InputError(error.code, error.message + hint) from None


def load_covariance(source: Source, *, order: str | None = None) -> Any:
    """A variance, or a symmetric matrix in the order q1, p1, q2, p2, ..."""
    with located(source_name(source)):
        grid, fields = _read(source, "covariance", ("order",))
        grid = grid.below_column_numbers() if grid.shape[0] > grid.shape[1] else grid
        if grid.shape == (1, 1):
            return _entries(grid)[0][0]
        if grid.shape[0] != grid.shape[1]:
            raise InputError("wrong_shape", f"A covariance is square, but this one is {_size(grid)}.")
        chosen = _order(grid, fields.get("order"), order)
        checked = covariance_matrix(sympy.ImmutableMatrix(_entries(grid)), grid.shape[0])
        return blockwise(blockwise(checked, chosen).T, chosen)


def load_vector(source: Source) -> list[Real]:
    """The numbers of one row or one column."""
    with located(source_name(source)):
        grid, _ = _read(source, "values")
        if 1 not in grid.shape:
            raise InputError("wrong_shape", f"One row or one column of numbers is needed, but this is {_size(grid)}.")
        require_at_most("The number of values", max(grid.shape), limits.LEAVES)
        return [entry for row in _entries(grid) for entry in row]


def _size(grid: Grid) -> str:
    splits = grid.rows[0].separator == "," and not any("." in cell for row in grid.rows for cell in row.cells)
    hint = " (if its commas are decimal marks, write points)" if splits else ""
    return f"{grid.shape[0]} x {grid.shape[1]}{hint}"


def _order(grid: Grid, stated: Any, asked: str | None) -> str:
    """The quadrature order that the file states, by a key or by its columns' names, or else the one asked for."""
    names = [re.fullmatch(r"([qxp])[_ ]?(\d*)", name.lower()) for name in grid.header or ()]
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


def _entries(grid: Grid) -> list[list[Real]]:
    require_at_most("The number of entries", grid.shape[0] * grid.shape[1], file_limits.MATRIX_ENTRIES)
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


def _read(source: Source, key: str, others: tuple[str, ...] = ()) -> tuple[Grid, dict[str, Any]]:
    """The numbers, which a JSON object holds under `key`, and those of the `others` that it holds beside them."""
    data, most = read_bytes(source, file_limits.MATRIX_BYTES), file_limits.MATRIX_ENTRIES
    if (arrays := load_arrays(data, file_limits.MATRIX_BYTES)) is not None:
        if (array := only_array(arrays)).ndim > 2 or not array.size:
            raise InputError("wrong_shape", f"A matrix is needed, but the array's shape is {array.shape}.")
        require_at_most("The number of entries", array.size, most)
        return grid_of(nested_rows(array.tolist())), {}
    text = without_comments(decode_text(data))
    require_few_words(text, 3 * most, f"A matrix has at most {most:,} entries.")
    if not (re.match(r"\s*\{\s*[\"'}\w]", text) and ":" in text):
        return grid_of(text_rows(content_lines(text), "[]{}")), {}
    fields = with_plain_keys(load_json(text), dict.fromkeys(("matrix", *_OTHER_NAMES[key]), key))
    for unit in fields.keys() & _UNIT_KEYS:
        raise InputError("unknown_field", f"The key {unit!r} cannot be used. Write the numbers in displacement units.")
    unused_keys(fields, (key, *others))
    if key not in fields:
        raise InputError("missing_field", f"The JSON object lacks the key {key!r}, which holds the numbers.")
    return grid_of(nested_rows(fields[key])), {name: fields[name] for name in others if name in fields}
