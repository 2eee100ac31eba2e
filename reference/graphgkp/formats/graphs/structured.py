"""Graphs that come with their structure: JSON and networkx objects."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeGuard

from graphgkp.errors import InputError
from graphgkp.formats.graphs.adjacency import as_digits, parse_adjacency
from graphgkp.formats.graphs.neighbours import from_neighbour_map, is_neighbour_map
from graphgkp.formats.graphs.sketch import (
    Edge,
    Found,
    Sketch,
    Vertex,
    require_both_directions,
    require_few_vertices,
    require_unit_weight,
    vertex_of,
)
from graphgkp.formats.graphs.stabilizers import from_named, names_stabilizers
from graphgkp.formats.text.cells import Cells
from graphgkp.formats.text.files import located
from graphgkp.formats.text.grid import grid_of
from graphgkp.formats.text.keys import plain_key, unused_keys, with_plain_keys
from graphgkp.formats.values import checked_list

_ALIASES = {"links": "edges", "nodes": "vertices", "root": "input", "input_vertex": "input", "matrix": "adjacency"}
_ALIASES |= dict.fromkeys(("neighbours", "neighbors", "adjacency_list", "adj"), "adjacency")
_STRUCTURE = {"edges", "vertices", "adjacency", "graph", *_ALIASES} - {"root", "input_vertex"}
_KEYS = ("edges", "vertices", "input", "adjacency", "directed", "multigraph", "graph", "name")


def from_json_object(value: Mapping[Any, Any]) -> Found:
    """Our own {"edges", "input"}, networkx's forms, a matrix, neighbours or stabilizers; or those under "graph"."""
    if names_stabilizers(value):
        return from_named(value)
    if is_neighbour_map(value) and not {plain_key(str(key)) for key in value} & _STRUCTURE:
        return from_neighbour_map(value)
    fields = with_plain_keys({str(key): entry for key, entry in value.items()}, _ALIASES)
    attributes = fields["graph"] if isinstance(fields.get("graph"), dict) else {}
    if ("edges" in fields) == ("adjacency" in fields):
        if "edges" not in fields and ({"edges", "stabilizers"} & attributes.keys()):
            return from_json_object(attributes)
        unused_keys(fields, _KEYS)
        raise InputError(
            "invalid_graph", 'A graph in JSON has "edges", like [[0, 1], [0, 2]], "adjacency" or "stabilizers".'
        )
    notes = unused_keys(fields, _KEYS)
    input = fields.get("input", with_plain_keys(attributes, _ALIASES).get("input"))
    listed = [_listed_vertex(vertex) for vertex in checked_list(fields.get("vertices", []), "The vertices")]
    if isinstance(adjacency := fields.get("adjacency"), dict):
        sketch = from_neighbour_map(adjacency)
    elif _is_networkx_adjacency(adjacency, listed):
        sketch = from_neighbour_map(
            {v: {_listed_vertex(x): x for x in row} for v, row in zip(listed, adjacency, strict=True)}
        )
    elif "adjacency" in fields:
        rows = [checked_list(row, "Each row") for row in checked_list(adjacency, "The adjacency matrix")]
        cells = as_digits([Cells(f"row {i}", tuple(map(str, row)), "[") for i, row in enumerate(rows, 1)])
        grid = grid_of(cells, headings=False)
        if listed and len(listed) != grid.shape[1]:
            raise InputError("invalid_graph", f"{len(listed)} vertices are listed for {grid.shape[1]} columns.")
        sketch = parse_adjacency(replace(grid, header=tuple(map(str, listed)) or None))
    else:
        edges = [_json_edge(edge, f"edge {i}") for i, edge in enumerate(checked_list(fields["edges"], "The edges"), 1)]
        if any(isinstance(vertex, dict) for vertex in fields.get("vertices", [])):
            require_listed(edges, listed)
        require_simple(edges, directed=_flag(fields, "directed"), multigraph=_flag(fields, "multigraph"))
        sketch = Sketch(edges, listed)
    return replace(sketch, input=None if input is None else _json_vertex(input), notes=notes)


def _is_networkx_adjacency(rows: Any, vertices: Sequence[Vertex]) -> TypeGuard[list[list[dict[str, Any]]]]:
    if not (isinstance(rows, list) and len(rows) == len(vertices) and all(isinstance(row, list) for row in rows)):
        return False
    return any(rows) and all(isinstance(entry, dict) for row in rows for entry in row)


def _flag(fields: Mapping[str, Any], key: str) -> bool:
    if (value := fields.get(key, False)) not in (True, False):
        raise InputError("invalid_graph", f"{key!r} must be true or false, not {value!r:.40}.")
    return bool(value)


def _json_vertex(value: Any) -> Vertex:
    """A vertex. A list stands for a tuple, as networkx writes the vertices of a grid."""
    return vertex_of(str(tuple(value)) if isinstance(value, list) else value)


def _listed_vertex(value: Any) -> Vertex:
    return _json_vertex(with_plain_keys(value).get("id", value) if isinstance(value, dict) else value)


def _json_edge(value: Any, place: str) -> Edge:
    with located(place):
        if isinstance(value, dict):
            fields = with_plain_keys(value, {"from": "source", "to": "target"})
            require_unit_weight(fields.get("weight", 1))
            value = [fields[end] for end in ("source", "target") if end in fields]
        if not isinstance(value, list) or len(value) != 2:
            raise InputError(
                "invalid_graph",
                f"{value!r:.60} is not an edge. An edge is a pair of vertices, or a source and a target.",
            )
        return Edge(_json_vertex(value[0]), _json_vertex(value[1]), place)


def require_listed(edges: Sequence[Edge], vertices: Sequence[Vertex]) -> None:
    listed = set(vertices)
    if len(listed) < len(vertices):
        twice = Counter(vertices).most_common(1)[0][0]
        raise InputError("invalid_graph", f"Two vertices are both named {twice}. Give each its own name.")
    for edge in edges:
        if missing := set(edge[:2]) - listed:
            with located(edge.place):
                raise InputError("invalid_graph", f"Vertex {missing.pop()} has an edge, but is not among the nodes.")


def require_simple(edges: Sequence[Edge], *, directed: bool, multigraph: bool) -> None:
    if directed:
        require_both_directions(edges)
    counts = Counter(edge[:2] if directed else frozenset(edge[:2]) for edge in edges)
    if multigraph and (repeated := [ends for ends, times in counts.items() if times > 1]):
        raise InputError(
            "invalid_graph",
            f"There are parallel edges between {' and '.join(sorted(map(str, repeated[0])))}. Two CZ gates cancel, "
            "so keep one edge or none.",
        )


def is_networkx(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed", "is_multigraph", "graph"))


def from_networkx(graph: Any) -> Sketch:
    """A networkx graph. Its attribute "input", if it has one, names the input."""
    require_few_vertices(len(graph))
    edges = []
    for first, second, weight in graph.edges(data="weight", default=1):
        edges.append(Edge(node_vertex(first), node_vertex(second)))
        with located(f"edge {edges[-1].first}-{edges[-1].second}"):
            require_unit_weight(weight)
    vertices = [node_vertex(node) for node in graph.nodes]
    require_listed(edges, vertices)
    require_simple(edges, directed=graph.is_directed(), multigraph=graph.is_multigraph())
    input = graph.graph.get("input")
    return Sketch(edges, vertices, None if input is None else node_vertex(input))


def node_vertex(node: Any) -> Vertex:
    """The vertex for any hashable node, by the way it prints."""
    return vertex_of(str(node))
