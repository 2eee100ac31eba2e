"""A graph as a reader found it, and the one way in which that becomes a rooted graph with numbered blocks (CODE-1)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import is_missing, require_decoded
from graphgkp.formats.text.files import located
from graphgkp.formats.text.numbers import DECIMAL, whole_number

Vertex: TypeAlias = int | str


class Edge(NamedTuple):
    first: Vertex
    second: Vertex
    place: str = ""


@dataclass(frozen=True)
class Sketch:
    edges: Sequence[Edge]
    vertices: Sequence[Vertex] = ()
    """Any that the source lists, with or without an edge."""
    input: Vertex | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class LoadedGraph:
    """A graph, with its vertices' names as its source had them."""

    graph: RootedGraph
    name: str
    input: str
    blocks: tuple[str, ...]
    """The vertex of each block, first block first."""
    notes: tuple[str, ...] = ()
    """What the reader passed over or found unusual, such as a title."""
    from_catalogue: bool = False

    @property
    def block_map(self) -> str:
        """One sentence that says which vertex is the input, and which is each block."""
        if len(self.blocks) == 1:
            return f"the input is vertex {self.input}; block 1 is vertex {self.blocks[0]}."
        return (
            f"the input is vertex {self.input}; blocks 1 to {len(self.blocks)} are vertices {', '.join(self.blocks)}."
        )


def vertex_of(value: Any) -> Vertex:
    """A whole number, however it is written, or else a name."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError("invalid_graph", f"{value!r:.60} is no vertex. A vertex is a whole number or a name.")
    text = require_decoded(str(value).strip())
    if DECIMAL.fullmatch(text):
        return whole_number(text, "A numbered vertex")
    require_at_most("The length of a vertex's name", len(text), file_limits.NAME_CHARACTERS)
    if is_missing(text) or not text.isprintable() or re.fullmatch(r"[\d\s,;.:+/-]*", text):
        raise InputError("invalid_graph", f"{text!r:.60} is no vertex. A vertex is a whole number or a name.")
    return text


def require_unit_weight(weight: Any) -> None:
    text = str(weight).strip().lower()
    if text != "true" and not (DECIMAL.fullmatch(text) and float(text) == 1):
        raise InputError(
            "invalid_graph",
            f"The edge has the weight {weight!r:.40}, but a graph state's edges have none. Remove it, or make it 1.",
        )


def require_both_directions(edges: Sequence[Edge]) -> None:
    """Refuse arcs that do not come in opposite pairs."""
    arcs = {edge[:2] for edge in edges}
    for first, second, place in edges:
        if (second, first) not in arcs:
            with located(place):
                raise InputError(
                    "not_symmetric",
                    f"The graph is directed: {first} points to {second}, but not {second} to {first}. "
                    "A graph state needs an undirected graph.",
                )


def natural_order(vertex: Vertex) -> tuple[Any, ...]:
    """Numbers first, ascending; then names, alphabetically whatever their case, with v2 before v10."""
    if isinstance(vertex, int):
        return 0, vertex
    parts = re.split(r"([0-9]+)", vertex.casefold())
    return 1, [int(part) if i % 2 else part for i, part in enumerate(parts)], vertex


def root(sketch: Sketch, name: str, input: Any = None) -> LoadedGraph:
    """Choose the input and number the blocks. Numbered vertices keep their numbers."""
    for first, second, place in sketch.edges:
        if first == second:
            with located(place):
                raise InputError(
                    "self_loop",
                    f"Edge {first}-{second} is a self-loop. A graph state needs a simple graph: remove that edge.",
                )
    if not sketch.edges:
        raise InputError(
            "isolated_input", "The graph has no edges, so the input has no neighbour and nothing is encoded."
        )
    vertices = sorted({*sketch.vertices, *(vertex for edge in sketch.edges for vertex in edge[:2])}, key=natural_order)
    require_at_most(
        "The number of blocks", len(vertices) - 1, limits.GRAPH_BLOCKS, "Concatenate smaller graphs instead."
    )
    chosen = _input_vertex(vertices, sketch.input if input is None else vertex_of(input))
    blocks = [vertex for vertex in vertices if vertex != chosen]
    reached = _component(sketch.edges, chosen)
    if len(reached) == 1:
        raise InputError(
            "isolated_input",
            f"The input vertex {chosen} has no neighbour, so nothing is encoded. Join it to a block, or name another.",
        )
    numbered = all(isinstance(vertex, int) for vertex in vertices)
    number = {vertex: int(vertex) if numbered else i for i, vertex in enumerate([chosen, *blocks])}
    pairs = [(number[first], number[second]) for first, second, _ in sketch.edges]
    graph = rooted_graph(pairs, number[chosen], vertices=number.values(), name=name)
    notes = list(sketch.notes)
    if len(graph.edges) < len(pairs) != 2 * len(graph.edges):
        notes.append("an edge that is listed more than once counts once")
    if apart := [vertex for vertex in blocks if vertex not in reached]:
        notes.append(f"no path joins the input to {_listed(apart)}")
    return LoadedGraph(graph, name, str(chosen), tuple(map(str, blocks)), tuple(f"{name}: {x}." for x in notes))


def _listed(vertices: Iterable[Vertex]) -> str:
    return ", ".join(map(str, vertices))


def _input_vertex(vertices: Sequence[Vertex], wanted: Vertex | None) -> Vertex:
    if wanted is None and 0 not in vertices:
        raise InputError(
            "missing_input",
            f"There is no vertex 0, so name the input vertex with --input. The vertices are: {_listed(vertices)}.",
        )
    if (exact := 0 if wanted is None else wanted) in vertices:
        return exact
    alike = [vertex for vertex in vertices if str(vertex).casefold() == str(wanted).casefold()]
    if len(alike) != 1:
        raise InputError(
            "isolated_input",
            f"The input vertex {wanted} is not in the graph, so it has no neighbour. "
            f"The vertices are: {_listed(vertices)}.",
        )
    return alike[0]


def _component(edges: Sequence[Edge], start: Vertex) -> set[Vertex]:
    links = {frozenset(edge[:2]) for edge in edges}
    reached = {start}
    while new := {vertex for link in links if link & reached for vertex in link} - reached:
        reached |= new
    return reached
