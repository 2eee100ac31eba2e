"""Graphs and codes in JSON."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.graphs.matrix import interpreted, matrix_of
from graphgkp.formats.graphs.neighbours import from_neighbours
from graphgkp.formats.graphs.sections import Listing, from_named, names_code, several_codes
from graphgkp.formats.graphs.sketch import (
    INPUT_NAMES,
    WEIGHT_NAMES,
    Edge,
    Sketch,
    require_declared,
    sketch_of,
    vertex_of,
)
from graphgkp.formats.text.grid import nested_rows
from graphgkp.formats.text.keys import unused_keys, with_plain_keys
from graphgkp.formats.values import checked_list

_ALIASES = {
    "links": "edges",
    "nodes": "vertices",
    "from": "source",
    "to": "target",
    **dict.fromkeys(("matrix", "neighbours", "neighbors", "adjacency_list", "adj"), "adjacency"),
    **dict.fromkeys(INPUT_NAMES, "input"),
}
_KEYS = ("edges", "vertices", "input", "adjacency", "directed", "multigraph", "graph", "name")
_STRUCTURE = {"edges", "vertices", "adjacency", "graph"}


def from_json(value: Any) -> Sketch | Listing:
    """Our own {"edges", "input"}, networkx's forms, a matrix, neighbours or stabilizers; or those under "graph"."""
    if names_code(value):
        return from_named(value)
    if codes := list(filter(names_code, value.values() if isinstance(value, Mapping) else value)):
        if len(codes) > 1:
            raise several_codes(len(codes))
        return from_named(codes[0])
    fields = _fields(value)
    for key in fields.keys() & set(WEIGHT_NAMES):
        raise InputError("invalid_graph", f"{key!r} gives weights, but a graph state's edges have none. Remove it.")
    notes, attributes = unused_keys(fields, _KEYS), _attributes(fields.get("graph"))
    if ("edges" in fields) == ("adjacency" in fields):
        if "edges" in fields or "edges" not in attributes:
            raise InputError("invalid_graph", 'A graph in JSON has "edges", "adjacency" or "stabilizers".')
        return from_json(attributes | {key: fields[key] for key in fields.keys() & {"input"}})
    listed = checked_list(fields.get("vertices", []), "The vertices")
    nodes = [with_plain_keys(node) if isinstance(node, Mapping) else {"id": node} for node in listed]
    vertices = [node.get("id") for node in nodes]
    sketch = _sketch(fields, vertices, declared=vertices != listed)
    sketch.graph.add_nodes_from(zip(map(vertex_of, vertices), nodes, strict=True))
    sketch.graph.graph["input"] = fields.get("input", attributes.get("input"))
    return replace(sketch, notes=notes)


def _fields(value: Any) -> dict[str, Any]:
    """A bare list is the edges, and an object with none of our keys gives each vertex's neighbours."""
    if not isinstance(value, Mapping):
        return {"edges": value}
    keys = {key: _ALIASES.get(str(key).lower(), str(key).lower()) for key in value}
    if _STRUCTURE & set(keys.values()):
        return with_plain_keys(value, _ALIASES)
    inputs = [key for key in value if keys[key] == "input" and not isinstance(value[key], list | dict)]
    neighbours = {key: value[key] for key in value if key not in inputs}
    return {"adjacency": neighbours, "input": value[inputs[0]] if inputs else None}


def _attributes(given: Any) -> dict[str, Any]:
    """A graph's attributes, which networkx writes as an object or as pairs."""
    is_pairs = isinstance(given, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in given)
    pairs = {str(key): value for key, value in given} if is_pairs else given
    return with_plain_keys(pairs, _ALIASES) if isinstance(pairs, Mapping) else {}


def _sketch(fields: Mapping[str, Any], vertices: list[Any], *, declared: bool) -> Sketch:
    directed, multigraph = (str(fields.get(key)).lower() in ("true", "1") for key in ("directed", "multigraph"))
    if isinstance(rows := fields.get("adjacency"), Mapping):
        return from_neighbours([(f"vertex {key!s:.60}", key, others) for key, others in rows.items()], arcs=directed)
    if "edges" in fields:
        edges = [_edge(edge, f"edge {i}") for i, edge in enumerate(checked_list(fields["edges"], "The edges"), 1)]
    else:
        rows = [checked_list(row, "Each row") for row in checked_list(rows, "The adjacency")]
        if vertices and len(vertices) != len(rows):
            raise InputError("invalid_graph", f"{len(vertices)} vertices are listed for {len(rows)} rows.")
        if not (declared and all(isinstance(other, Mapping) for row in rows for other in row)):
            matrix = matrix_of(nested_rows(rows))._replace(header=tuple(map(str, vertices)) or None)
            if matrix.entries.shape[1] != len(rows) or not isinstance(sketch := interpreted(matrix), Sketch):
                raise InputError("invalid_graph", "An adjacency matrix is square.")
            return sketch_of((Edge(a, b, place) for a, b, place in sketch.graph.edges(data="place")), sketch.graph)
        both, directed = zip(vertices, rows, strict=True), True
        edges = [Edge(vertex, other.get("id"), f"vertex {vertex}", other) for vertex, row in both for other in row]
    if declared:
        require_declared((end for edge in edges for end in edge[:2]), vertices)
    return sketch_of(edges, directed=directed, is_list=not multigraph)


def _edge(value: Any, place: str) -> Edge:
    if isinstance(value, Mapping) and {"source", "target"} <= (fields := with_plain_keys(value, _ALIASES)).keys():
        return Edge(fields["source"], fields["target"], place, fields)
    if not isinstance(value, list | tuple) or len(value) != 2:
        mend = "An edge is a pair of vertices, or a source and a target."
        raise InputError("invalid_graph", f"{place}: {value!r:.60} is not an edge. {mend}")
    return Edge(value[0], value[1], place)
