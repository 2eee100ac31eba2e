"""Telling which form a graph is in, by its contents and then by its file's suffix."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.catalogue import NAMES, catalogue_graph
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.formats.graphs import adjacency, graph6, structured
from graphgkp.formats.graphs.edge_list import edge_rows, has_header, parse_edge_list
from graphgkp.formats.graphs.sketch import Edge, LoadedGraph, Sketch, Vertex, root
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import only_array
from graphgkp.formats.text.cells import (
    Cells,
    Line,
    bracketed_rows,
    content_lines,
    without_comments,
    without_empty_column,
)
from graphgkp.formats.text.files import decode_text, is_file, located, read_bytes, require_few_words, source_name
from graphgkp.formats.text.grid import grid_of
from graphgkp.formats.values import load_json

_TYPED_EDGES = re.compile(r"\s*(?:[\[({].*[\])}]|\d+ ?- ?\d+|\w+ ?- ?\w+(?:[,; ]+\w+ ?- ?\w+)+)\s*", re.S)
_OTHER_FORMATS = re.compile(
    r"\s*(?:(?:strict\s+)?(?:di)?graph\b[^\n{\[]*\s*[{\[]\s*[a-z\"\d]|\*vertices|%%matrixmarket)", re.I
)


def load_graph(source: Any, *, input: Any = None) -> LoadedGraph:
    """A graph from a catalogue name, a path ("-" is standard input), edges typed like "0-1,0-2", or an object.

    The object is a networkx graph, a `RootedGraph` or a dict as in a JSON file. `input` names the input vertex; by
    default it is the source's own, or else vertex 0. The blocks are the other vertices: numbers ascending, then names.

    >>> load_graph("in-a, in-b, a-b", input="in").block_map
    'the input is vertex in; blocks 1 to 2 are vertices a, b.'
    """
    wanted = None if input is None else structured.node_vertex(input)
    if isinstance(source, RootedGraph):
        return root(_sketch_of(source), source.name or "graph", wanted)
    if structured.is_networkx(source):
        return root(structured.from_networkx(source), str(source.graph.get("name") or "graph"), wanted)
    if isinstance(source, dict):
        return root(structured.from_json_object(source), "graph", wanted)
    if not isinstance(source, str | os.PathLike):
        raise InputError("invalid_graph", f"{source!r:.60} is no catalogue name, path or networkx graph.")
    if isinstance(source, str) and (source in NAMES or not is_file(source)):
        return _from_typed(source, wanted)
    with located(source_name(source)):
        data = read_bytes(source, file_limits.GRAPH_BYTES)
        path = Path(source_name(source))
        return root(_from_bytes(data, path.suffix.lower(), wanted), path.name, wanted)


def is_typed_edges(text: str) -> bool:
    """Whether a text with commas is one graph, like 0-1,0-2, and not a list of names and files."""
    parts = [part.strip() for part in text.split(",")]
    return bool(_TYPED_EDGES.fullmatch(text)) and not any(part.lower() in NAMES or is_file(part) for part in parts)


def _sketch_of(graph: RootedGraph) -> Sketch:
    return Sketch([Edge(*edge) for edge in graph.edges], graph.block_vertices, graph.input)


def _from_typed(text: str, input: Vertex | None) -> LoadedGraph:
    name = re.sub(r"[\s_]+", "-", text.strip().lower())
    if name in NAMES:
        return replace(root(_sketch_of(catalogue_graph(name)), name, input), from_catalogue=input is None)
    if _TYPED_EDGES.fullmatch(text):
        return root(_from_text(text, "", input), "graph", input)
    if os.path.isdir(text):
        raise InputError("unreadable", f"{text} is a folder. Name a graph's file in it.")
    near = get_close_matches(name[:60], NAMES, 1)
    mend = f"Did you mean {near[0]}? " if near else ""
    raise InputError(
        "unknown_graph", f"{text!r:.200} is no file and no graph's name. {mend}The catalogue has: {', '.join(NAMES)}."
    )


def _from_bytes(data: bytes, suffix: str, input: Vertex | None) -> Sketch:
    if (array := only_array(data, file_limits.GRAPH_BYTES)) is None:
        return _from_text(decode_text(data), suffix, input)
    if array.ndim != 2:
        raise InputError("invalid_graph", f"The array's shape is {array.shape}, but a graph's is (n, n) or (edges, 2).")
    require_at_most("The number of entries", array.size, file_limits.GRAPH_WORDS)
    return _from_rows([Cells(f"row {i}", tuple(map(str, row)), "[") for i, row in enumerate(array.tolist(), 1)], input)


def _from_text(text: str, suffix: str, input: Vertex | None) -> Sketch:
    if re.match(r"\s*<(?:[?!]|graphml|gexf)", text) or suffix in (".graphml", ".xml"):
        return structured.parse_graphml(text)
    require_few_words(text, file_limits.GRAPH_WORDS, f"A graph has at most {limits.GRAPH_BLOCKS} blocks.")
    bare = without_comments(text)
    if re.match(r"\s*\{", bare) and (":" in bare or suffix == ".json"):
        return structured.from_json_object(load_json(bare))
    if re.match(r"\s*\[\s*\{\s*\"", bare):
        return structured.from_json_object({"edges": load_json(bare)})
    if _OTHER_FORMATS.match(text[:500]):
        raise InputError(
            "invalid_graph", "DOT, GML, Pajek and Matrix Market are not read. Export GraphML or an edge list."
        )
    lines = content_lines(text)
    if not lines:
        raise InputError("invalid_graph", "The file holds no edges.")
    if suffix in (".g6", ".graph6", ".s6", ".d6") or _looks_like_graph6(lines):
        if len(lines) > 1:
            raise InputError("invalid_graph", f"{lines[1].place}: This is a second graph. Keep one line of graph6.")
        with located(lines[0].place):
            return graph6.parse_graph6(text.split("\n")[lines[0].number - 1].strip())
    if found := bracketed_rows(lines, round_brackets=True):
        return _from_rows(found[0], input, found[1])
    return _from_rows(without_empty_column(edge_rows(lines)), input)


def _looks_like_graph6(lines: Sequence[Line]) -> bool:
    return lines[0].text.startswith(">>") or all(re.fullmatch(r":?[?-Z][?-~]*", line.text) for line in lines)


def _from_rows(rows: Sequence[Cells], input: Vertex | None, notes: Sequence[str] = ()) -> Sketch:
    digits = adjacency.as_digits(rows)
    if not has_header(rows) and adjacency.is_matrix(digits):
        return adjacency.parse_adjacency(grid_of(digits, notes, headings=rows[-1].separator != "["))
    return parse_edge_list(rows, input, notes)
