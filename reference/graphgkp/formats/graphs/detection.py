"""Telling which form a graph or a code is in, by its contents and then by its file's suffix."""

import ast
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.code import stabilizer_code
from graphgkp.exact.codes.words import is_stabilizers
from graphgkp.formats.graphs import adjacency, arrays, graph6, interchange, languages, stabilizers, structured
from graphgkp.formats.graphs.edge_list import edge_rows, has_header, parse_edge_list
from graphgkp.formats.graphs.neighbours import adjacency_list
from graphgkp.formats.graphs.sketch import Found, Sketch, Stabilizers, Vertex
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import is_archive, is_array, parse_archive, parse_array
from graphgkp.formats.text.cells import (
    Cells,
    Line,
    bracketed_rows,
    content_lines,
    without_comments,
    without_empty_column,
)
from graphgkp.formats.text.files import decode_text, located, require_few_words
from graphgkp.formats.text.grid import grid_of
from graphgkp.formats.values import load_json

_SIGNATURES = (
    (r"\s*%%matrixmarket", arrays.parse_matrix_market),
    (r"\s*(?:(?:%|#).*\s*)*+\*(?:vertices|network)", interchange.parse_pajek),
    (r"\s*(?:(?:#|creator |version ).*\s*)*+graph\s*\[(?!\s*(?:\{|range\s*\[))", interchange.parse_gml),
    (r"\s*(?:(?:(?:#|//).*|(?s:/\*.*?\*/))\s*)*+(?:strict\s+)?(?:di)?graph\b[^\n{\[]*+\s*\{", languages.parse_dot),
)
"""How a text starts, and its reader."""
_NETWORKX_HEADER = re.compile(r"#.*\n# GMT .*\n#")
_CIRCUIT = re.compile(r"^[ \t]*Z?CZ[ \t]+\d+[ \t]+\d+", re.M | re.I)


def from_bytes(data: bytes, suffix: str, input: Vertex | None) -> Found:
    if data.startswith((b"MATLAB 5.0", b"MATLAB 7.3")):
        return from_array(arrays.chosen_array(arrays.matlab_arrays(data)), input)
    if suffix == ".mat" and b"\0\0" in data[:20] and not (is_archive(data) or is_array(data)):
        raise InputError("invalid_file", "This is no MAT-file of level 5. Save it with -v7, or SciPy's format='5'.")
    if is_archive(data):
        return from_array(arrays.chosen_array(parse_archive(data, file_limits.GRAPH_BYTES)), input)
    return from_array(parse_array(data), input) if is_array(data) else from_text(decode_text(data), suffix, input)


def from_array(given: Any, input: Vertex | None) -> Found:
    if isinstance(given, Stabilizers):
        return given
    if hasattr(given, "tocsr"):
        return arrays.from_sparse(given)
    array = np.asarray(given)
    if is_stabilizers(array):
        return stabilizers.from_matrix(array) if array.ndim == 2 else Stabilizers(stabilizer_code(array.tolist()))
    if array.ndim != 2:
        raise InputError("invalid_graph", f"The array's shape is {array.shape}, but a graph's is (n, n) or (edges, 2).")
    require_at_most("The number of entries", array.size, file_limits.GRAPH_WORDS)
    return _from_rows([Cells(f"row {i}", tuple(map(str, row)), "[") for i, row in enumerate(array.tolist(), 1)], input)


def from_text(text: str, suffix: str, input: Vertex | None) -> Found:
    if re.match(r"\s*<(?:[?!]|graphml|gexf)", text) or suffix in (".graphml", ".gexf", ".xml"):
        return interchange.parse_xml(text)
    require_at_most("The number of lines", text.count("\n"), file_limits.GRAPH_LINES)
    require_few_words(text, file_limits.GRAPH_WORDS, f"A code has at most {limits.CODE_BLOCKS:,} blocks.")
    for signature, reader in _SIGNATURES:
        if re.match(signature, text, re.I):
            return reader(text)
    if suffix == ".stim" or _CIRCUIT.search(text):
        return languages.parse_circuit(text)
    bare = without_comments(text)
    if re.match(r"\s*\{", bare) and (":" in bare or suffix == ".json"):
        return structured.from_json_object(_mapping(bare))
    if re.match(r"\s*\[\s*\{\s*\"", bare):
        return structured.from_json_object({"edges": load_json(bare)})
    if re.match(r"\s*\[\s*\[\s*\[", bare) and len(pair := load_json(bare)) == 2:
        return Stabilizers(stabilizer_code(pair))
    if not (lines := content_lines(text)):
        raise InputError("invalid_graph", "The file holds no edges.")
    return languages.mathematica_edges(bare) or _from_lines(text, lines, suffix, input)


def _mapping(text: str) -> Any:
    """JSON, or else a dictionary of neighbours as Python prints it."""
    try:
        return load_json(text)
    except InputError:
        if re.fullmatch(r"[\w\s{}\[\]():,.']*", text) and "input" not in text:
            with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
                if isinstance(value := ast.literal_eval(text.strip()), dict):
                    return value
        raise


def _from_lines(text: str, lines: Sequence[Line], suffix: str, input: Vertex | None) -> Found:
    def one_graph6() -> Sketch:
        if len(lines) > 1:
            raise InputError("invalid_graph", f"{lines[1].place}: This is a second graph. Keep one line of graph6.")
        with located(lines[0].place):
            return graph6.parse_graph6(text.split("\n")[lines[0].number - 1].strip())

    if suffix in (".g6", ".graph6", ".s6", ".sparse6", ".d6") or lines[0].text.startswith(">>"):
        return one_graph6()
    if may_be_graph6 := all(re.fullmatch(r"(?::[?-~]|[?-Z~])[?-~]*", line.text) for line in lines):
        with suppress(InputError):
            return one_graph6()
    if code := stabilizers.word_list(lines, has_input=input is not None) or stabilizers.bit_matrices(lines):
        return code
    if may_be_graph6:
        return one_graph6()
    declared = suffix in (".adjlist", ".adjl") or bool(_NETWORKX_HEADER.match(text))
    if declared and any(line.text.endswith("}") for line in lines):
        return interchange.parse_multiline_list([line.text for line in lines])
    if listed := adjacency_list(lines, declared=declared):
        return listed
    if found := bracketed_rows(lines, round_brackets=True):
        return _from_rows(found[0], input, found[1])
    return _from_rows(without_empty_column(edge_rows(lines)), input)


def _from_rows(rows: Sequence[Cells], input: Vertex | None, notes: Sequence[str] = ()) -> Sketch:
    digits = adjacency.as_digits(rows)
    if not has_header(rows) and adjacency.is_matrix(digits):
        return adjacency.parse_adjacency(grid_of(digits, notes, headings=rows[-1].separator != "["))
    return parse_edge_list(rows, input, notes)
