"""Graphviz's DOT, parsed by pydot. networkx's conversion of what that returns loses the edges of subgraphs."""

import io
import re
from collections.abc import Mapping
from contextlib import redirect_stdout
from itertools import accumulate, product
from typing import Any

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.interchange import by_names
from graphgkp.formats.graphs.sketch import Edge, Sketch, sketch_of, vertex_of
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import unquoted
from graphgkp.formats.text.files import reading

_NAME = r'(?:"(?:[^"\\]|\\.)*+"|-?[\w.]++)'
_LIST = re.compile(
    rf"(?P<list>(?P<joined>(?:--|->)\s*)?(?P<names>{_NAME}(?:\s*,\s*{_NAME})+)(?P<more>(?=\s*-[->]))?)"
    rf"|\[(?:{_NAME}|[^\]])*+\]|{_NAME}|(?://|#).*|(?s:/\*.*?\*/)"
)
"""Vertices that commas join, or else a token within which a comma joins nothing."""


def parse_dot(text: str) -> Sketch:
    import pydot

    depths = accumulate({"{": 1, "}": -1}.get(mark, 0) for mark in _LIST.sub("", text))
    require_at_most("The nesting of braces", max(depths), file_limits.DOT_NESTING)
    with reading("DOT", "invalid_graph"), redirect_stdout(said := io.StringIO()):
        # pydot prints a fault, and passes over what follows a graph unless that is another graph.
        graphs: Any = pydot.graph_from_dot_data(_LIST.sub(_braced, text) + "\ngraph {}")
        if len(graphs or ()) != 2:
            raise ValueError(said.getvalue().strip().rpartition("\n")[2] or "more follows the first graph")
    (found := _Statements()).visit(dot := graphs[0].obj_dict, {})
    graph = sketch_of(found.edges, directed=dot["type"] == "digraph").graph
    graph.add_nodes_from((vertex_of(name), attributes) for name, attributes in found.nodes)
    graph.graph.update(found.attributes)
    return Sketch(by_names(graph, text), is_list=dot["strict"])


def _braced(found: re.Match[str]) -> str:
    """pydot takes vertices in braces, but not joined by commas, and mistakes some attributes for its own arguments."""
    if not found["list"]:
        return re.sub(r"\b(?:name|src|dst)(?=\"?\s*=)", lambda key: key[0].upper(), found[0])
    if found["joined"] and found["more"] is not None:
        doubt = "In DOT a comma joins vertices into one end of an edge, but here it may also part two edges."
        raise InputError("invalid_graph", f"{doubt} Part edges with semicolons, or put the vertices in braces.")
    return f"{found['joined'] or ''}{{{' '.join(re.findall(_NAME, found['names']))}}}"


class _Statements:
    """The edges, vertices and attributes of a graph and of its subgraphs."""

    def __init__(self) -> None:
        self.edges: list[Edge] = []
        self.nodes: list[tuple[str, dict[str, str]]] = []
        self.attributes: dict[str, str] = {}

    def visit(self, part: Mapping[str, Any] | str, defaults: dict[str, str]) -> list[str]:
        """Returns the vertices of a graph, or of one end of an edge. `defaults` are the attributes of its edges."""
        if isinstance(part, str):
            return [_without_port(part)]
        self.attributes |= _attributes(part)
        statements = [each for kind in ("nodes", "edges", "subgraphs") for same in part[kind].values() for each in same]
        vertices = []
        for statement in sorted(statements, key=lambda statement: statement["sequence"]):
            own = _attributes(statement)
            if statement["type"] == "edge":
                vertices += self._join(*(self.visit(end, defaults) for end in statement["points"]), own=defaults | own)
            elif statement["type"] != "node":
                vertices += self.visit(statement, defaults)
            elif statement["name"] == "edge":
                defaults = defaults | own
            elif statement["name"] == "graph":
                self.attributes |= own
            elif statement["name"] != "node":
                vertices.append(_without_port(statement["name"]))
                self.nodes.append((vertices[-1], own))
        return list(dict.fromkeys(vertices))

    def _join(self, firsts: list[str], seconds: list[str], *, own: dict[str, str]) -> list[str]:
        require_at_most("The number of edges", len(self.edges) + len(firsts) * len(seconds), file_limits.GRAPH_WORDS)
        self.edges += (Edge(a, b, f"edge {a}-{b}", own) for a, b in product(firsts, seconds))
        return firsts + seconds


def _without_port(name: str) -> str:
    found = re.match(_NAME, name)
    return unquoted(found[0] if found and name[found.end() :].startswith(":") else name)


def _attributes(part: Mapping[str, Any]) -> dict[str, str]:
    return {unquoted(key): unquoted(str(value)) for key, value in part["attributes"].items()}
