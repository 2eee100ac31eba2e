"""A graph as a reader found it, and the one check that makes it a rooted graph with numbered blocks (RECORD-6)."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import networkx

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.formats.graphs.loaded import LoadedGraph, listed
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import is_missing, require_decoded
from graphgkp.formats.text.files import located
from graphgkp.formats.text.keys import plain_key
from graphgkp.formats.text.numbers import DECIMAL, whole_number

Vertex: TypeAlias = int | str

WEIGHT_NAMES = ("weight", "weights", "edge_weight", "w", "wt", "value", "strength", "coupling", "multiplicity")
INPUT_NAMES = ("input", "inputs", "input_vertex", "is_input", "root")


class Edge(NamedTuple):
    first: Any
    second: Any
    place: str
    attributes: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Sketch:
    graph: Any
    """Of networkx, with any attributes. An edge's `place` says where its file has it."""
    notes: tuple[str, ...] = ()
    is_list: bool = False
    """Whether an edge that is repeated counts once."""


def sketch_of(
    edges: Iterable[Edge],
    vertices: Iterable[Any] = (),
    *,
    directed: bool = False,
    is_list: bool = True,
    notes: Iterable[str] = (),
) -> Sketch:
    """The graph of a reader that has no library. A vertex is the same however its number is written."""
    graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
    graph.add_nodes_from(map(vertex_of, vertices))
    for first, second, place, attributes in edges:
        with located(place):
            graph.add_edges_from([(vertex_of(first), vertex_of(second), None, {**attributes, "place": place})])
        require_few_vertices(len(graph))
    return Sketch(graph, tuple(notes), is_list)


def vertex_of(value: Any) -> Vertex:
    """A whole number, however it is written, or else a name. A list stands for a tuple, as in networkx's grids."""
    if isinstance(value, bool | dict) or value is None:
        raise InputError("invalid_graph", f"{value!r:.60} is no vertex. A vertex is a whole number or a name.")
    return _vertex_named(str(tuple(value) if isinstance(value, list) else value).strip())


@lru_cache(maxsize=2 * limits.CODE_BLOCKS)
def _vertex_named(text: str) -> Vertex:
    if DECIMAL.fullmatch(require_decoded(text)):
        return whole_number(text, "A numbered vertex")
    require_at_most("The length of a vertex's name", len(text), file_limits.NAME_CHARACTERS)
    if is_missing(text) or not text.isprintable() or re.fullmatch(r"[\d\s,;.:+/-]*", text):
        raise InputError("invalid_graph", f"{text!r:.60} is no vertex. A vertex is a whole number or a name.")
    return text


def number_of(text: str) -> float:
    """That of a decimal, or of true or false. Any other text gives NaN."""
    return float(text) if DECIMAL.fullmatch(text) else {"true": 1, "false": 0}.get(text.lower(), math.nan)


def require_few_vertices(vertices: int) -> None:
    require_at_most("The number of blocks", vertices - 1, limits.CODE_BLOCKS, "Concatenate smaller graphs instead.")


def require_declared(ends: Iterable[Any], nodes: Iterable[Any]) -> None:
    """Refuse two nodes of one name, and an edge to a node that is not there. networkx would merge or add them."""
    declared = Counter(map(vertex_of, nodes))
    for vertex in (vertex for vertex, times in declared.items() if times > 1):
        raise InputError("invalid_graph", f"Two vertices are both named {vertex}. Give each its own name.")
    for vertex in (vertex for vertex in map(vertex_of, ends) if vertex not in declared):
        raise InputError("invalid_graph", f"Vertex {vertex} has an edge, but is not among the nodes.")


def values_of(attributes: Mapping[Any, Any], names: Sequence[str]) -> list[Any]:
    """The attributes that have one of these names, in any case."""
    return [value for key, value in attributes.items() if plain_key(str(key)) in names]


def rooted(sketch: Sketch, name: str, input: Any = None) -> LoadedGraph:
    """Check the edges, choose the input and number the blocks. Numbered vertices keep their numbers."""
    require_few_vertices(len(sketch.graph))
    require_declared((), sketch.graph)
    graph = networkx.relabel_nodes(sketch.graph, vertex_of)
    notes = [*sketch.notes, *_check_edges(graph, sketch.is_list)]
    vertices, simple = sorted(graph, key=_natural_order), networkx.Graph(graph.edges())
    inputs = _inputs(graph, vertices, input)
    for vertex in (vertex for vertex in inputs if vertex not in simple):
        cause = f"The input vertex {vertex} has no neighbour, so nothing is encoded."
        raise InputError("isolated_input", f"{cause} Join it to a block, or name another.")
    blocks = [vertex for vertex in vertices if vertex not in inputs]
    reached = {vertex for start in inputs for vertex in networkx.node_connected_component(simple, start)}
    if apart := [vertex for vertex in blocks if vertex not in reached]:
        notes.append(f"no path joins the input to {listed(apart)}")
    numbered = all(isinstance(vertex, int) for vertex in vertices)
    number = {vertex: int(vertex) if numbered else i for i, vertex in enumerate([*inputs, *blocks])}
    edges, roots = [(number[a], number[b]) for a, b in simple.edges], [number[vertex] for vertex in inputs]
    checked = rooted_graph(edges, roots, vertices=number.values(), name=name)
    said = tuple(f"{name}: {note}." for note in notes)
    return LoadedGraph(checked, name, tuple(map(str, inputs)), tuple(map(str, blocks)), said)


def _check_edges(graph: Any, is_list: bool) -> list[str]:
    """Refuse what is no simple graph. Returns any note."""
    if not graph.number_of_edges():
        raise InputError(
            "isolated_input", "The graph has no edges, so the input has no neighbour and nothing is encoded."
        )
    repeats = set()
    for first, second, attributes in graph.edges(data=True):
        with located(attributes.get("place", f"edge {first}-{second}")):
            for weight in values_of(graph.graph.get("edge_default", {}) | attributes, WEIGHT_NAMES):
                if number_of(str(weight).strip()) != 1:
                    cause = f"The edge has the weight {weight!r:.40}, but a graph state's edges have none."
                    raise InputError("invalid_graph", f"{cause} Remove it, or make it 1.")
            if first == second:
                mend = "A graph state needs a simple graph: remove that edge."
                raise InputError("self_loop", f"Edge {first}-{second} is a self-loop. {mend}")
            if not graph.has_edge(second, first):
                cause = f"The graph is directed: {first} points to {second}, but not {second} to {first}."
                raise InputError("not_symmetric", f"{cause} A graph state needs an undirected graph.")
            repeats.add(times := graph.number_of_edges(first, second))
            if times > 1 and not is_list:
                cause = f"There are parallel edges between {first} and {second}."
                raise InputError("invalid_graph", f"{cause} Two CZ gates cancel, so keep one edge or none.")
    return [] if repeats in ({1}, {2}) else ["an edge that is listed more than once counts once"]


def _natural_order(vertex: Vertex) -> tuple[Any, ...]:
    """Numbers first, ascending; then names, alphabetically whatever their case, with v2 before v10."""
    if isinstance(vertex, int):
        return 0, vertex
    parts = re.split(r"([0-9]+)", vertex.casefold())
    return 1, [int(part) if i % 2 else part for i, part in enumerate(parts)], vertex


def _inputs(graph: Any, vertices: Sequence[Vertex], asked: Any) -> list[Vertex]:
    """Those that the user names, or else the graph's attribute, or else the vertices that are marked, or else 0."""
    marks = {vertex: values_of(attributes, INPUT_NAMES) for vertex, attributes in graph.nodes(data=True)}
    marked = [vertex for vertex in vertices if any(str(mark).lower() in ("true", "1", "1.0") for mark in marks[vertex])]
    stated = [asked, *values_of(graph.graph, INPUT_NAMES), marked or None]
    if (wanted := next((value for value in stated if value is not None), None)) is None:
        named = [v for v in vertices if "0" in map(str, values_of(graph.nodes[v], ("name", "label"))) and v != 0]
        if 0 not in graph or named:
            doubt = f"Vertex {named[0]} is labelled 0" if named else "There is no vertex 0"
            mend = f"name the input vertex with --input. The vertices are: {listed(vertices)}."
            raise InputError("missing_input", f"{doubt}, so {mend}")
        return [0]
    parts = wanted if isinstance(wanted, list | tuple) else str(wanted).split(",")
    is_one = not parts or _matches(graph, tuple(wanted) if isinstance(wanted, list) else wanted)
    inputs = []
    for part in [wanted] if is_one else parts:
        if len(matches := _matches(graph, vertex_of(part))) != 1:
            cause = f"The input vertex {part!s:.60} is not in the graph, so it has no neighbour."
            raise InputError("isolated_input", f"{cause} The vertices are: {listed(vertices)}.")
        inputs += matches
    return inputs


def _matches(graph: Any, wanted: Any) -> list[Vertex]:
    """The vertex of this name, or else those that have it in another case, or had it as their id in the file."""
    text = str(wanted).strip()
    exact = [vertex for vertex in graph if str(vertex) == text]
    return exact or [v for v, id in graph.nodes(data="id") if text.casefold() == str(v).casefold() or text == id]
