"""Graphs that come with their structure: JSON, GraphML and networkx objects."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.adjacency import as_digits, parse_adjacency
from graphgkp.formats.graphs.sketch import Edge, Sketch, Vertex, require_both_directions, require_unit_weight, vertex_of
from graphgkp.formats.text.cells import Cells
from graphgkp.formats.text.files import located
from graphgkp.formats.text.grid import grid_of
from graphgkp.formats.text.keys import unused_keys, with_plain_keys
from graphgkp.formats.values import checked_list

_ALIASES = {"links": "edges", "nodes": "vertices", "root": "input", "input_vertex": "input", "matrix": "adjacency"}
_KEYS = ("edges", "vertices", "input", "adjacency", "directed", "multigraph", "graph", "name")


def from_json_object(value: Mapping[str, Any]) -> Sketch:
    """Our own {"edges", "input"}, networkx's node-link form, {"adjacency": rows}, or any of them under "graph"."""
    fields = with_plain_keys(value, _ALIASES)
    attributes = fields["graph"] if isinstance(fields.get("graph"), dict) else {}
    if ("edges" in fields) == ("adjacency" in fields):
        if "edges" in attributes and "edges" not in fields:
            return from_json_object(attributes)
        unused_keys(fields, _KEYS)
        raise InputError("invalid_graph", 'A graph in JSON has "edges", like [[0, 1], [0, 2]], or else "adjacency".')
    notes = unused_keys(fields, _KEYS)
    input = fields.get("input", with_plain_keys(attributes, _ALIASES).get("input"))
    listed = [_listed_vertex(vertex) for vertex in checked_list(fields.get("vertices", []), "The vertices")]
    if "adjacency" in fields:
        rows = [checked_list(row, "Each row") for row in checked_list(fields["adjacency"], "The adjacency matrix")]
        cells = as_digits([Cells(f"row {i}", tuple(map(str, row)), "[") for i, row in enumerate(rows, 1)])
        grid = grid_of(cells, headings=False)
        if listed and len(listed) != grid.shape[1]:
            raise InputError("invalid_graph", f"{len(listed)} vertices are listed for {grid.shape[1]} columns.")
        sketch = parse_adjacency(replace(grid, header=tuple(map(str, listed)) or None))
    else:
        edges = [_json_edge(edge, f"edge {i}") for i, edge in enumerate(checked_list(fields["edges"], "The edges"), 1)]
        if any(isinstance(vertex, dict) for vertex in fields.get("vertices", [])):
            _require_listed(edges, listed)
        _require_simple(edges, directed=_flag(fields, "directed"), multigraph=_flag(fields, "multigraph"))
        sketch = Sketch(edges, listed)
    return replace(sketch, input=None if input is None else _json_vertex(input), notes=notes)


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


def _require_listed(edges: Sequence[Edge], vertices: Sequence[Vertex]) -> None:
    listed = set(vertices)
    if len(listed) < len(vertices):
        twice = Counter(vertices).most_common(1)[0][0]
        raise InputError("invalid_graph", f"Two vertices are both named {twice}. Give each its own name.")
    for edge in edges:
        if missing := set(edge[:2]) - listed:
            with located(edge.place):
                raise InputError("invalid_graph", f"Vertex {missing.pop()} has an edge, but is not among the nodes.")


def _require_simple(edges: Sequence[Edge], *, directed: bool, multigraph: bool) -> None:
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
    require_at_most("The number of blocks", len(graph) - 1, limits.GRAPH_BLOCKS, "Concatenate smaller graphs instead.")
    edges = []
    for first, second, weight in graph.edges(data="weight", default=1):
        edges.append(Edge(node_vertex(first), node_vertex(second)))
        with located(f"edge {edges[-1].first}-{edges[-1].second}"):
            require_unit_weight(weight)
    vertices = [node_vertex(node) for node in graph.nodes]
    _require_listed(edges, vertices)
    _require_simple(edges, directed=graph.is_directed(), multigraph=graph.is_multigraph())
    input = graph.graph.get("input")
    return Sketch(edges, vertices, None if input is None else node_vertex(input))


def node_vertex(node: Any) -> Vertex:
    """The vertex for any hashable node, by the way it prints."""
    return vertex_of(str(node))


def parse_graphml(text: str) -> Sketch:
    import networkx

    if re.search(r"<!ENTITY", text):
        raise InputError("invalid_graph", "The XML declares entities, which GraphML has no use for. Remove them.")
    try:
        document = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        line = error.position[0] + text[: len(text) - len(text.lstrip())].count("\n")
        raise InputError("invalid_graph", f"line {line}: This is not XML: {str(error).partition(':')[0]}.") from None
    elements = [(element.tag.rpartition("}")[2], element) for element in document.iter()]
    if elements[0][0] != "graphml":
        raise InputError("invalid_graph", f"The XML is {elements[0][0]!r:.40}, not GraphML. Export it as GraphML.")
    if (graphs := sum(tag == "graph" for tag, _ in elements)) != 1:
        raise InputError("invalid_graph", f"The file holds {graphs} graphs. Give it exactly one.")
    nodes = [vertex_of(element.get("id", "")) for tag, element in elements if tag == "node"]
    ends = [[vertex_of(x.get(end, "")) for end in ("source", "target")] for tag, x in elements if tag == "edge"]
    _require_listed([Edge(a, b, f"edge {i}") for i, (a, b) in enumerate(ends, 1)], nodes)
    for tag, element in elements:
        element.tag = f"{{http://graphml.graphdrawing.org/xmlns}}{tag}"
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = networkx.parse_graphml(ElementTree.tostring(document, encoding="unicode"))
    except (networkx.NetworkXError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError("invalid_graph", f"This is not valid GraphML: {error!s:.200}.") from None
    if graph.number_of_edges():
        require_unit_weight(graph.graph["edge_default"].get("weight", 1))
    return from_networkx(graph)
