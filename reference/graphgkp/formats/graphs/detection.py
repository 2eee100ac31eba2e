"""Which reader a source needs, by its contents and then by its file's suffix, and the check of what that returns."""

import ast
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import networkx
import numpy as np

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs import arrays, dot, interchange, languages
from graphgkp.formats.graphs.code_text import read_code
from graphgkp.formats.graphs.edge_list import edge_rows, is_edges, parse_edge_list
from graphgkp.formats.graphs.listing import checked_code
from graphgkp.formats.graphs.loaded import LoadedGraph
from graphgkp.formats.graphs.matrix import Matrix, as_digits, interpreted, matrix_of
from graphgkp.formats.graphs.neighbours import adjacency_list
from graphgkp.formats.graphs.sections import HALF, Listing, entries_of, from_named, names_code
from graphgkp.formats.graphs.sketch import Sketch, rooted
from graphgkp.formats.graphs.structured import from_json
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import only_array
from graphgkp.formats.text.cells import (
    Line,
    content_lines,
    literal_rows,
    text_rows,
    without_comments,
    without_empty_columns,
)
from graphgkp.formats.text.files import decode_text, located, read_bytes, reading, require_few_words, source_name
from graphgkp.formats.text.grid import nested_rows
from graphgkp.formats.values import load_json

Found: TypeAlias = Sketch | Listing | Matrix

_SIGNATURES = (
    (r"\s*%%matrixmarket", arrays.parse_matrix_market),
    (r"\s*(?:(?:%|#).*\s*)*+\*(?:vertices|network)", interchange.parse_pajek),
    (r"\s*(?:(?:#|creator |version ).*\s*)*+graph\s*\[(?!\s*(?:\{|range\s*\[))", interchange.parse_gml),
    (r"\s*(?:(?:(?:#|//).*|(?s:/\*.*?\*/))\s*)*+(?:strict\s+)?(?:di)?graph\b[^\n{\[]*+\s*\{", dot.parse_dot),
    (r"(?:.*\n)*?[ \t]*(?:Z?CZ[ \t]+\d+[ \t]+\d|MPP[ \t(])", languages.parse_circuit),
)
"""How a text starts, and its reader."""
_NETWORKX_HEADER = re.compile(r"#.*\n# GMT .*\n#")
_HINTS = {"xzxz": r"interleav|intercalat", "zzxx": r"\bh?_?z\s*\|\s*h?_?x\b|(?m:^\W*z\W+x\W*$)"}
"""Words in a title or a comment that put the order of a matrix's columns in doubt."""
_HALF_NAME = re.compile(r"(?:(?<![a-z])(?:h|g|q|pcm|checks?)[_-]?|[_.-](?=.$))([xz])(?![a-z])", re.I)


def checked(found: Found, name: str, input: Any) -> LoadedGraph:
    given = interpreted(found) if isinstance(found, Matrix) else found
    if isinstance(given, Sketch):
        return rooted(given, name or "graph", input)
    if input is not None:
        raise InputError("invalid_value", "A list of stabilizers has no input vertex. Leave out --input.")
    return checked_code(given, name or "code")


def _half_named(path: str) -> str:
    """The letter, if a file's name is like hx.npy or code_z.alist."""
    letters = {letter.lower() for letter in _HALF_NAME.findall(Path(path).stem)}
    return letters.pop() if len(letters) == 1 else ""


def _from_file(path: str, input: Any, *, as_matrix: bool = False) -> Found:
    data, suffix = read_bytes(path, file_limits.GRAPH_BYTES), Path(path).suffix.lower()
    if (stored := arrays.stored_matrices(data, suffix)) is None:
        return from_text(decode_text(data), suffix, input, as_matrix=as_matrix)
    if names_code(stored) and not as_matrix:
        return from_named(stored)
    matrices = {name: x for name, x in stored.items() if len(stored) == 1 or np.prod(x.shape) > 1}
    return from_array(only_array(matrices, "Save one, or two named hx and hz."), input, as_matrix=as_matrix)


def _matrix_in(path: str) -> Matrix:
    if not isinstance(found := _from_file(path, None, as_matrix=True), Matrix):
        raise InputError("invalid_code", "One matrix of 0 and 1 is needed.")
    return found


def from_file(path: str, order: str | None, input: Any) -> Found:
    """With an `order`, the file is a check matrix whose columns run so."""
    if order:
        return _matrix_in(path)._replace(orders=(order,), is_code=True)
    found = _from_file(path, input)
    is_bare = isinstance(found, Matrix) and not (found.is_code or found.header) and len(set(found.entries.shape)) > 1
    if is_bare and _half_named(path):
        raise InputError("ambiguous_graph", f"{HALF} If its rows are [X | Z], name it as xxzz:FILE.")
    return found


def from_pair(first: str, second: str) -> Listing:
    """The checks of X and of Z, each in a file. X is first, unless the files' names say otherwise."""
    letters = _half_named(first), _half_named(second)
    if letters in (("x", "x"), ("z", "z")) and first != second:
        raise InputError("ambiguous_graph", f"{first} and {second} both seem to hold H{letters[0]}. Name Hx+Hz.")
    paths = {"hx": second, "hz": first} if letters[0] == "z" or letters[1] == "x" else {"hx": first, "hz": second}
    sections, stated = {}, {}
    for section, path in paths.items():
        with located(source_name(path)):
            matrix = _matrix_in(path)
            sections[section] = matrix.rows(section)
        if matrix.stated.get("q", "2") != "2":
            stated["q"] = matrix.stated["q"]
    return Listing(sections, stated)


def from_object(source: Any, input: Any) -> Found:
    if isinstance(source, str):
        return from_text(source, "", input)
    if isinstance(source, networkx.Graph):
        return Sketch(source)
    if isinstance(source, Mapping):
        return from_json(source)
    if type(source).__name__ == "Circuit":
        return languages.parse_circuit(str(source))
    if hasattr(source, "get_logical_ops") and hasattr(source, "matrix"):
        return _from_qldpc(source)
    if hasattr(source, "ndim"):
        return from_array(source, input)
    raise InputError("invalid_graph", f"{source!r:.60} is no catalogue name, path, networkx graph or stabilizers.")


def _from_qldpc(code: Any) -> Listing:
    """Its logicals are the k of X and then the k of Z, which a CSS code also gives in [X | Z] form."""
    if code.field.order != 2 or code.is_subsystem_code:
        cause = "has gauge operators" if code.field.order == 2 else f"is over the field GF({code.field.order})"
        raise InputError("invalid_code", f"The code {cause}. Only stabilizer codes of qubits are read.")
    xs, zs = np.split(np.array(code.get_logical_ops(symplectic=True)), 2)
    return from_named({"stabilizers": np.array(code.matrix), "logical_x": xs, "logical_z": zs})


def from_array(array: Any, input: Any, *, as_matrix: bool = False) -> Found:
    if array.ndim == 1 and array.dtype.kind == "U":
        return Listing({"stabilizers": entries_of(array, "stabilizer")})
    if array.ndim == 3 and array.shape[0] == 2:
        return from_named({"hx": array[0], "hz": array[1]})
    if as_matrix and array.ndim == 1:
        array = array.reshape(min(array.size, 1), array.size)
    if array.ndim != 2 or array.dtype.kind == "c":
        raise InputError("invalid_graph", f"A matrix of real numbers is needed, not {array.dtype} in {array.shape}.")
    if as_matrix or array.shape[1] > 3 or hasattr(array, "tocsr"):
        return Matrix(array if hasattr(array, "tocsr") else np.array(array))
    require_at_most("The number of entries", array.size, file_limits.GRAPH_WORDS)
    rows = nested_rows(array.tolist())
    return parse_edge_list(rows, input) if is_edges(as_digits(rows)) else matrix_of(rows)


def from_text(text: str, suffix: str, input: Any, *, as_matrix: bool = False) -> Found:
    if re.match(r"\s*<(?:[?!]|graphml|gexf)", text) or suffix in (".graphml", ".gexf", ".xml"):
        return interchange.parse_xml(text)
    require_at_most("The number of lines", text.count("\n"), file_limits.GRAPH_LINES)
    require_few_words(text, file_limits.GRAPH_WORDS, f"A code has at most {limits.CODE_BLOCKS:,} blocks.")
    for signature, reader in _SIGNATURES:
        if re.match(signature, text, re.I):
            return reader(text)
    if suffix == ".stim":
        return languages.parse_circuit(text)
    if alist := arrays.parse_alist(text, declared=suffix == ".alist"):
        return alist
    bare, lines = without_comments(text), content_lines(text)
    if (re.match(r"\s*\{", bare) and (":" in bare or suffix == ".json")) or re.match(r"\s*\[\s*\{\s*\"", bare):
        return from_json(_mapping(bare))
    if re.match(r"\s*\[\s*(?:\[\s*\]\s*,\s*)?\[\s*\[", bare) and len(pair := load_json(bare)) == 2:
        return from_named({"hx": pair[0], "hz": pair[1]})
    if not lines:
        raise InputError("invalid_graph", "The file holds no edges.")
    if as_matrix and "|" not in bare:
        return matrix_of(text_rows(lines))
    found = languages.mathematica_edges(bare) or _from_lines(text, lines, suffix, input)
    return _as_described(found, text) if isinstance(found, Matrix) else found


def _as_described(matrix: Matrix, text: str) -> Matrix:
    """A check matrix with the header that numpy.savetxt wrote as a comment, and the orders that its text hints at."""
    height, width = matrix.entries.shape
    comments = (tuple(re.split(r"[,;|\s]+", line.strip())) for line in re.findall(r"(?m)^[#%]+(.*)", text))
    header = next((names for names in comments if len(names) == width != height), None)
    hinted = [order for order, hint in _HINTS.items() if re.search(hint, text, re.I)]
    return matrix._replace(header=matrix.header or header, orders=("xxzz", *hinted))


def _mapping(text: str) -> Any:
    """JSON, or else a dictionary of neighbours as Python prints it."""
    try:
        return load_json(text)
    except InputError:
        if re.fullmatch(r"[\w\s{}\[\]():,.']*", text) and "input" not in text:
            with suppress(InputError), reading("Python"):
                return dict(ast.literal_eval(text.strip()))
        raise


def _from_lines(text: str, lines: Sequence[Line], suffix: str, input: Any) -> Found:
    is_graph6 = suffix in (".g6", ".graph6", ".s6", ".sparse6", ".d6") or lines[0].text.startswith(">>")
    may_be_graph6 = all(re.fullmatch(r"(?::[?-~]|[?-Z~])[?-~]*", line.text) for line in lines)
    if may_be_graph6 and len(lines) == 1:
        with suppress(InputError):
            return interchange.parse_graph6(lines[0])
    if not is_graph6 and (code := read_code(text, has_input=input is not None)):
        return code
    if is_graph6 or may_be_graph6:
        if len(lines) > 1:
            raise InputError("invalid_graph", f"{lines[1].place}: This is a second graph. Keep one line of graph6.")
        return interchange.parse_graph6(lines[0])
    declared = suffix in (".adjlist", ".adjl") or bool(_NETWORKX_HEADER.match(text))
    if declared and any(line.text.endswith("}") for line in lines):
        with reading("multiline adjacency data", "invalid_graph"):
            return Sketch(networkx.parse_multiline_adjlist(line.text for line in lines))
    if listed := adjacency_list(lines, declared=declared):
        return listed
    rows = literal_rows(lines, "[]{}()") or without_empty_columns(edge_rows(lines))
    return parse_edge_list(rows, input) if is_edges(as_digits(rows)) else matrix_of(rows)
