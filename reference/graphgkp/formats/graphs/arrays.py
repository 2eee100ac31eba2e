"""Files of matrices: NumPy's and SciPy's own, MATLAB's `.mat`, Matrix Market and alist."""

import io
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np
import scipy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.matrix import Matrix
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import load_arrays
from graphgkp.formats.text.cells import content_lines
from graphgkp.formats.text.files import reading
from graphgkp.formats.text.numbers import DECIMAL

_FIELD = re.compile(r"^%.*?(?:\bgf ?\(|(?:field|values):? *z ?\(|field: *)(\d+(?:\^\d+)?)", re.I | re.M)


def stored_matrices(data: bytes, suffix: str) -> dict[str, Any] | None:
    """The arrays of a binary file, by name. None if it is no such file."""
    if data.startswith(b"MATLAB 5.0"):
        return _matlab_matrices(data)
    if (arrays := load_arrays(data, 8 * file_limits.GRAPH_BYTES)) is None:
        if data.startswith(b"MATLAB 7.3") or (suffix == ".mat" and b"\0\0" in data[:20]):
            raise InputError("invalid_file", "This is no MAT-file of level 5. Save it with -v7, or SciPy's format='5'.")
    elif {"format", "shape", "data"} <= arrays.keys():
        with reading("SciPy sparse data"):
            return {"": _checked(scipy.sparse.load_npz(io.BytesIO(data)))}
    return arrays


def _matlab_matrices(data: bytes) -> dict[str, Any]:
    """A damaged file can crash SciPy's reader, so that runs in a process of its own."""
    import loky

    with reading("MATLAB data"), loky.ProcessPoolExecutor(1, env={"PYTHONFAULTHANDLER": ""}) as apart:
        listed = apart.submit(scipy.io.whosmat, io.BytesIO(data)).result()
        shapes = {name: shape for name, shape, kind in listed if kind not in ("char", "cell", "struct")}
        require_at_most("The number of entries", sum(map(math.prod, shapes.values())), 2 * limits.CODE_BLOCKS**2)
        variables = apart.submit(scipy.io.loadmat, io.BytesIO(data), variable_names=list(shapes)).result()
        return {name: _checked(variables[name]) for name in shapes}


def _checked(matrix: Any) -> Any:
    """SciPy's routines trust a sparse matrix's indices."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def parse_matrix_market(text: str) -> Matrix:
    """Also QDistRnd's extension: a field in a comment, entries modulo its order, and X + iZ as a complex matrix."""
    banner, _, body = text.strip().partition("\n")
    lines, kind = content_lines(text), banner.lower().split()
    width = 2 * ("coordinate" in kind) + (0 if "pattern" in kind else 2 if "complex" in kind else 1)
    for line in lines[1:]:
        if len(cells := line.text.split()) != width or not all(map(DECIMAL.fullmatch, cells)):
            raise InputError("invalid_graph", f"{line.place}: {line.text!r:.60} is no entry of {width} numbers.")
    data = "\n".join([re.sub(r"(?i)\binteger", "real", banner), *(line.text for line in lines), ""]).encode()
    with reading("Matrix Market", "invalid_graph"):  # SciPy would cut an integer entry of 1.5 to 1.
        rows, columns, count, *_ = scipy.io.mminfo(io.BytesIO(data))
        require_at_most("The longer side of the matrix", max(rows, columns), 2 * limits.CODE_BLOCKS)
        require_at_most("The number of entries", count, file_limits.GRAPH_WORDS)
        found = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data)) if rows and columns else (rows, columns))
    field = _FIELD.search(body)
    if rows == columns and "complex" not in kind and not field:
        return Matrix(found, notes=("row 1 is vertex 0",))
    if "complex" in kind:
        found = scipy.sparse.hstack([found.real, found.imag], format="coo")
    found.data = found.data % 2 if field else abs(found.data)
    orders = ("xxzz",) if "complex" in kind or (field and field[1] != "2") else ("xxzz", "xzxz")
    return Matrix(found, stated={"q": field[1]} if field else {}, is_code="complex" in kind, orders=orders)


def parse_alist(text: str, *, declared: bool) -> Matrix | None:
    """MacKay's form: the columns and rows, their largest weights, each one's weight, and then each one's ones.

    None if the text is not that, unless the file's suffix has `declared` it.
    """
    lines = [line.text.split() for line in content_lines(text)]
    if not declared and (list(map(len, lines[:2])) != [2, 2] or str(len(lines[2:3] and lines[2])) != lines[0][0]):
        return None
    with suppress(*[] if declared else [InputError]), reading("alist"):
        columns, rows, _, _, *numbers = (int(token) for line in lines for token in line)
        weights, ones = numbers[: columns + rows], [index - 1 for index in numbers[columns + rows :] if index]
        if len(weights) != columns + rows or sum(map(abs, weights)) != len(ones):
            raise ValueError("its weights do not count its entries")
        owners, half = np.repeat([*range(columns), *range(rows)], weights).tolist(), sum(weights[:columns])
        if sorted(zip(ones[:half], owners[:half], strict=True)) != sorted(zip(owners[half:], ones[half:], strict=True)):
            raise ValueError("its columns and its rows list different entries")
        return Matrix(scipy.sparse.coo_array(([1] * half, (ones[:half], owners[:half])), shape=(rows, columns)))
    return None
