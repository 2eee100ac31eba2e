"""Graphs written in a small language: Graphviz's DOT, Mathematica's edges, and a Stim circuit that prepares one."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NoReturn

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch, Vertex, require_both_directions, require_unit_weight, vertex_of
from graphgkp.formats.graphs.structured import require_listed, require_simple
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import content_lines, unquoted
from graphgkp.formats.text.files import located

_DOT_TOKEN = re.compile(
    r"(?P<skip>\s+|(?://|#).*|(?s:/\*.*?(?:\*/|\Z)))"
    r'|(?s:"(?:[^"\\]|\\.)*+")|<(?:[^<>]|<[^<>]*+>)*+>|--|->|-?[\w.]+|.'
)
_MARKS = {"{", "}", "[", "]", ";", ",", "=", ":", "--", "->", ""}


class _Dot:
    """A reader by recursive descent. Attributes other than a weight and the graph's `input` are passed over."""

    def __init__(self, text: str) -> None:
        self._tokens, self.line, self.token = self._scan(text), 1, ""
        self.edges: list[Edge] = []
        self.input: Vertex | None = None
        self.take()
        self.strict = self.skip("strict")
        self.directed = self.take().lower() == "digraph"
        if self.token != "{":
            self.name()
        self.vertices = self.block(0)
        if self.token:
            self.refuse("the end of the file, after one graph")

    def _scan(self, text: str) -> Iterator[str]:
        for match in _DOT_TOKEN.finditer(text):
            if not match["skip"]:
                yield match[0]
            self.line += match[0].count("\n")

    def refuse(self, wanted: str) -> NoReturn:
        found = f"{self.token!r:.40}" if self.token else "the end of the file"
        raise InputError("invalid_graph", f"line {self.line}: In this DOT, {found} stands in place of {wanted}.")

    def take(self) -> str:
        taken, self.token = self.token, next(self._tokens, "")
        return taken

    def skip(self, *words: str) -> bool:
        return self.token.lower() in words and bool(self.take())

    def name(self) -> str:
        if self.token in _MARKS or not re.match(r'(?s)-?[\w.]|["<].', self.token):
            self.refuse("a name")
        parts = [self.take()]
        while parts[-1].startswith('"') and self.skip("+"):
            if not re.match('(?s)".', self.token):
                self.refuse("a quoted text")
            parts.append(self.take())
        return "".join(unquoted(part.replace("\\\n", "")) for part in parts)

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.skip("["):
            while not self.skip("]"):
                key = self.name()
                found[key] = self.name() if self.skip("=") else ""
                self.skip(",", ";")
        return found

    def block(self, depth: int) -> list[Vertex]:
        if depth > file_limits.NESTING or not self.skip("{"):
            self.refuse("a graph's opening brace")
        vertices: list[Vertex] = []
        while not self.skip("}"):
            vertices += self.statement(depth)
            self.skip(";", ",")
        return list(dict.fromkeys(vertices))

    def ends(self, depth: int, *, follows_edge: bool = False) -> list[Vertex]:
        """One end of an edge: vertices joined by commas, or a group in braces."""
        vertices, listed = self.end(depth), False
        while vertices and self.skip(",") and self.token not in _MARKS:
            vertices += self.end(depth)
            listed = True
        if listed and follows_edge and self.token in ("--", "->"):
            raise InputError(
                "invalid_graph",
                f"line {self.line}: In DOT a comma joins vertices into one end of an edge, but here it may also part "
                "two edges. Part edges with semicolons, or put the vertices in braces.",
            )
        return vertices

    def end(self, depth: int) -> list[Vertex]:
        """A vertex with any ports, or a group of vertices."""
        if self.skip("subgraph") and self.token != "{":
            self.name()
        if self.token == "{":
            return self.block(depth + 1)
        name = self.name()
        if self.skip("="):
            value = self.name()
            self.input = vertex_of(value) if name == "input" else self.input
            return []
        while self.skip(":"):
            self.name()
        return [vertex_of(name)]

    def statement(self, depth: int) -> list[Vertex]:
        place, kind = f"line {self.line}", self.token.lower()
        chain = [] if self.skip("graph", "node", "edge") else [self.ends(depth)]
        while self.token in ("--", "->"):
            if self.token != (arrow := "->" if self.directed else "--"):
                self.refuse(arrow)
            self.take()
            chain.append(self.ends(depth, follows_edge=True))
            if len(self.edges) + len(chain[-2]) * len(chain[-1]) > file_limits.GRAPH_WORDS:
                raise InputError("too_large", f"The graph has more than {file_limits.GRAPH_WORDS:,} edges.")
            self.edges += (Edge(a, b, place) for a, b in product(*chain[-2:]))
        attributes = self.attributes()
        with located(place):
            if kind == "edge" or len(chain) > 1:
                require_unit_weight(attributes.get("weight", 1))
            if kind == "graph" and "input" in attributes:
                self.input = vertex_of(attributes["input"])
        return [vertex for group in chain for vertex in group]


def parse_dot(text: str) -> Sketch:
    dot = _Dot(text)
    require_simple(dot.edges, directed=dot.directed, multigraph=not dot.strict)
    return Sketch(dot.edges, dot.vertices, dot.input)


_VERTEX = r'\s*("[^"]*"|[\w.]+)\s*'
_LINK = re.compile(rf"{_VERTEX}(<->|->){_VERTEX}")
_SPELLED = re.compile(rf"(Undirected|Directed)Edge\[{_VERTEX},{_VERTEX}\]")
_RANGE = re.compile(r"Range\s*\[\s*(?:(\d{1,4})\s*,\s*)?(\d{1,4})\s*\]")
_EDGE_LISTS = re.compile(r"\s*(?:\w+\s*=\s*)?(Graph\s*\[\s*)?(?:\{([^{}]*)\}\s*,\s*)?\{([^{}]*)\}(.*)", re.S)


def _with_arrows(text: str) -> str:
    text = re.sub(r"\(\*.*?(?:\*\)|\Z)", " ", text, flags=re.S)
    text = re.sub(r"\\\[UndirectedEdge\]|[\uf3d4\u2194]", "<->", re.sub(r"\\\[DirectedEdge\]|\uf3d5", "->", text))
    text = _RANGE.sub(lambda ends: str(set(range(int(ends[1] or 1), int(ends[2]) + 1))), text, count=1)
    return _SPELLED.sub(lambda edge: f"{edge[2]} {'<->' if edge[1] == 'Undirected' else '->'} {edge[3]}", text)


def mathematica_edges(text: str) -> Sketch | None:
    """{0 <-> 1, ...}, alone or in Graph[...] with any list of vertices before it. None if the text is not that."""
    lists = _EDGE_LISTS.fullmatch(_with_arrows(text))
    if not lists or "->" not in lists[3]:
        return None
    if "EdgeWeight" in lists[4] or not re.fullmatch(
        r"(?s)\s*(?:,.*)?\]\s*;?\s*" if lists[1] else r"\s*;?\s*", lists[4]
    ):
        raise InputError("invalid_graph", f"{lists[4].strip()!r:.60} follows the edges. Keep one unweighted list.")
    edges, arcs = [], []
    for number, entry in enumerate(lists[3].split(","), 1):
        with located(place := f"edge {number}"):
            if not (link := _LINK.fullmatch(entry)):
                raise InputError("invalid_graph", f"{entry.strip()!r:.60} is not an edge. Write it like 0 <-> 1.")
            edges.append(Edge(vertex_of(unquoted(link[1])), vertex_of(unquoted(link[3])), place))
            arcs += edges[-1:] * (link[2] == "->")
    require_both_directions(arcs)
    vertices = [vertex_of(unquoted(name)) for name in lists[2].split(",")] if lists[2] else []
    require_listed(edges if vertices else (), vertices)
    return Sketch(edges, vertices)


_INSTRUCTION = re.compile(r"([A-Z_]+)(?:\[[^\]]*\])?(?:\([^)]*\))?((?:\s+[0-9]{1,9})*)", re.I)
_PREPARED = {"R": False, "RZ": False, "RX": True}
_IDLE = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS", "I")


def parse_circuit(text: str) -> Sketch:
    """Each qubit is put into |+> by H or RX, and then takes part only in CZ gates. Two of those on a pair cancel."""
    is_plus: dict[int, bool] = {}
    gates: dict[frozenset[int], Edge] = {}
    uses: Counter[int] = Counter()
    for line in content_lines(text):
        with located(line.place):
            match = _INSTRUCTION.fullmatch(line.text)
            name, qubits = (match[1].upper(), list(map(int, match[2].split()))) if match else ("", [])
            if name in ("H", "H_XZ", *_PREPARED):
                for qubit in qubits:
                    if uses[qubit]:
                        raise InputError("invalid_graph", f"{name} on qubit {qubit} follows its CZ. Prepare it first.")
                    is_plus[qubit] = _PREPARED.get(name, not is_plus.get(qubit))
            elif name in ("CZ", "ZCZ") and len(qubits) % 2 == 0:
                if zero := [qubit for qubit in qubits if not is_plus.get(qubit)]:
                    raise InputError(
                        "invalid_graph", f"Qubit {zero[0]} is not in |+> at this CZ. Put H or RX before it."
                    )
                uses.update(qubits)
                for a, b in zip(qubits[::2], qubits[1::2], strict=True):
                    if a == b or not gates.pop(frozenset((a, b)), None):
                        gates[frozenset((a, b))] = Edge(a, b, line.place)
            elif name not in _IDLE:
                raise InputError("invalid_graph", f"{line.text!r:.60} is not H, RX, or CZ on pairs of qubits.")
    if zero := [qubit for qubit, plus in is_plus.items() if not plus]:
        raise InputError("invalid_graph", f"Qubit {zero[0]} is left in |0>. Put H on it, or leave it out.")
    notes = ("two CZ gates on one pair cancel",) * (uses.total() > 2 * len(gates))
    return Sketch(list(gates.values()), list(is_plus), notes=notes)
