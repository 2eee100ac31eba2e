"""Graphs and codes as arrays: NumPy's and SciPy's own, Matrix Market, and MATLAB's `.mat`."""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.words import is_stabilizers
from graphgkp.formats.graphs.interchange import reading
from graphgkp.formats.graphs.sketch import Edge, Found, Sketch, require_few_vertices
from graphgkp.formats.graphs.stabilizers import from_matrix, from_named, names_stabilizers
from graphgkp.formats.text import file_limits

_MATRIX, _COMPRESSED, _SPARSE, _COMPLEX = 14, 15, 5, 0x800
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_NUMERIC_CLASSES = range(5, 16)
"""MAT-file level 5: the tags of data elements, and the classes from sparse to uint64."""


def from_sparse(matrix: Any) -> Found:
    """An adjacency matrix on the vertices 0 to n - 1, or else stabilizers."""
    if is_stabilizers(matrix):
        return from_matrix(matrix)
    size, width = matrix.shape
    if size != width:
        raise InputError("invalid_graph", f"The matrix is {size} x {width}. An adjacency matrix is square.")
    require_few_vertices(size)
    entries = matrix.tocsr().todok()
    for (i, j), value in entries.items():
        if value not in (0, 1):
            raise InputError("invalid_graph", f"Row {i + 1}, column {j + 1} is {value}. Write only 0 and 1.")
        if entries.get((j, i), 0) != value:
            raise InputError("not_symmetric", f"The adjacency matrix is not symmetric at row {i + 1}, column {j + 1}.")
    return Sketch(
        [Edge(int(i), int(j), f"row {i + 1}") for (i, j), value in entries.items() if value and i <= j], range(size)
    )


def parse_matrix_market(text: str) -> Found:
    import scipy.io
    import scipy.sparse

    data = text.strip().encode() + b"\n"
    with reading("Matrix Market"):
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(data))
        require_at_most("The longer side of the matrix", max(rows, columns), 2 * limits.CODE_BLOCKS)
        require_at_most("The number of entries", entries, file_limits.GRAPH_WORDS)
        if not rows or not columns:
            raise ValueError("the matrix is empty")
        found = from_sparse(scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data))))
    return replace(found, notes=("row 1 is vertex 0",)) if isinstance(found, Sketch) else found


def _elements(data: bytes, order: str, *, padded: bool) -> Iterator[tuple[int, bytes]]:
    """The type and the contents of each data element."""
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        kind, size, skip = (kind & 0xFFFF, kind >> 16, 4) if kind >> 16 else (kind, size, 8)
        if start + skip + size > len(data) or (skip == 4 and size > 4):
            raise ValueError("it is cut short")
        yield kind, data[start + skip : start + skip + size]
        start += skip + size + -(skip + size) % 8 * padded


def _numeric_variables(data: bytes) -> bytes:
    """The file unpacked, with its real matrices alone. SciPy's reader trusts sizes and tags, so they are checked."""
    order, kept = {b"IM": "<", b"MI": ">"}[data[126:128]], data[:128]
    limit, spent = file_limits.GRAPH_BYTES, 0
    for kind, body in _elements(data[128:], order, padded=False):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, limit + 1)
            require_at_most("The unpacked size in bytes", spent := spent + len(unpacked), limit)
            kind, body = next(_elements(unpacked, order, padded=True))
        parts = list(_elements(body, order, padded=True)) if kind == _MATRIX else []
        flags = struct.unpack_from(f"{order}I", parts[0][1])[0] if parts else 0
        if flags & 0xFF in _NUMERIC_CLASSES and not flags & _COMPLEX:
            whole = len(parts[0][1]) == 8 and len(parts) == (6 if flags & 0xFF == _SPARSE else 4)
            if not whole or any(tag not in _PLAIN_TYPES for tag, _ in parts):
                raise ValueError("a variable is damaged")
            kept += struct.pack(f"{order}II", _MATRIX, len(body)) + body
    return kept


def matlab_arrays(data: bytes) -> dict[str, Any]:
    """The matrices of a `.mat` file, by name."""
    import scipy.io

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("invalid_file", "A MAT-file of version 7.3 is not read. Save it with the option -v7.")
    with reading("MATLAB data"):
        variables = scipy.io.loadmat(io.BytesIO(_numeric_variables(data)))
        arrays = {name: x for name, x in variables.items() if math.prod(getattr(x, "shape", ())) > 1}
        for array in arrays.values():
            require_at_most("The longer side of a matrix", max(array.shape), file_limits.GRAPH_WORDS)
            if not isinstance(array, np.ndarray):
                array.check_format(full_check=True)
    return arrays


def chosen_array(arrays: Mapping[str, Any]) -> Any:
    """The one array of an archive; or the stabilizers that its names tell, or SciPy's sparse matrix in its parts."""
    if names_stabilizers(arrays):
        return from_named(arrays)
    if {"format", "shape", "data"} <= arrays.keys():
        import scipy.sparse

        with reading("SciPy sparse data"):
            require_at_most("The longer side of the matrix", int(arrays["shape"].max()), 2 * limits.CODE_BLOCKS)
            np.savez(file := io.BytesIO(), **arrays)
            matrix = scipy.sparse.load_npz(io.BytesIO(file.getvalue()))
            getattr(matrix, "check_format", lambda: None)()
        return matrix
    if len(arrays) != 1:
        found = f"several arrays ({', '.join(map(repr, arrays)):.100})" if arrays else "no matrix of real numbers"
        raise InputError("invalid_file", f"The file holds {found}. Save one, or two named hx and hz.")
    return next(iter(arrays.values()))
