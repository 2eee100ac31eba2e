"""A graph as a reader found it, and the one way in which that becomes a rooted graph with numbered blocks (CODE-1)."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import is_missing, require_decoded
from graphgkp.formats.text.files import located
from graphgkp.formats.text.numbers import DECIMAL, whole_number

Vertex: TypeAlias = int | str

_MOST_LISTED = 24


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
    """A graph, with its vertices' names as its source had them; or a list of stabilizers, which has no input."""

    graph: GraphOrCode
    name: str
    input: str
    blocks: tuple[str, ...]
    """The vertex of each block, first block first."""
    notes: tuple[str, ...] = ()
    """What the reader passed over or found unusual, such as a title."""
    from_catalogue: bool = False

    def _repr_html_(self) -> str:
        code = graph_code(self.graph)
        vertices = (code.graph.input, *code.graph.block_vertices) if code.graph else ()
        return code._repr_html_(dict(zip(vertices, (self.input, *self.blocks), strict=False)))

    @property
    def block_map(self) -> str:
        """One sentence that says which vertex is the input, and which is each block."""
        if isinstance(self.graph, StabilizerCode):
            x, z = (
                logical.sparse_text(int(self.blocks[0])) for logical in (self.graph.logical_x, self.graph.logical_z)
            )
            places = f"blocks 1 to {len(self.blocks)} are qubits {self.blocks[0]} to {self.blocks[-1]}"
            return f"{places}; logical X is {x}, and logical Z is {z}."
        if len(self.blocks) == 1:
            return f"the input is vertex {self.input}; block 1 is vertex {self.blocks[0]}."
        return f"the input is vertex {self.input}; blocks 1 to {len(self.blocks)} are vertices {_listed(self.blocks)}."


@dataclass(frozen=True)
class Stabilizers:
    """A list of stabilizers as a reader found it."""

    code: StabilizerCode
    notes: tuple[str, ...] = ()
    first_qubit: int = 0


Found: TypeAlias = Sketch | Stabilizers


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


def require_few_vertices(vertices: int) -> None:
    require_at_most("The number of blocks", vertices - 1, limits.CODE_BLOCKS, "Concatenate smaller graphs instead.")


def root(sketch: Found, name: str, input: Any = None) -> LoadedGraph:
    """Choose the input and number the blocks. Numbered vertices keep their numbers."""
    if isinstance(sketch, Stabilizers):
        if input is not None:
            raise InputError("invalid_value", "A list of stabilizers has no input vertex. Leave out --input.")
        qubits = tuple(str(sketch.first_qubit + block) for block in range(sketch.code.blocks))
        return LoadedGraph(
            replace(sketch.code, name=name), name, "", qubits, tuple(f"{name}: {x}." for x in sketch.notes)
        )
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
    require_few_vertices(len(vertices))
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


def _listed(vertices: Sequence[Vertex]) -> str:
    """All of them, but for a long run of numbers in a row."""
    names = list(map(str, vertices))
    if (
        len(names) > _MOST_LISTED
        and names[0].isdecimal()
        and names == [str(int(names[0]) + k) for k in range(len(names))]
    ):
        return f"{names[0]} to {names[-1]}"
    return ", ".join(names)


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
    neighbours = defaultdict(list)
    for first, second, _ in edges:
        neighbours[first].append(second)
        neighbours[second].append(first)
    reached, new = {start}, {start}
    while new := {other for vertex in new for other in neighbours[vertex]} - reached:
        reached |= new
    return reached
