"""GraphML, GEXF, GML and graph6 through their libraries' readers, and Pajek."""

import io
import re
import shlex
from typing import Any
from xml.etree import ElementTree

import networkx

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.sketch import (
    Edge,
    Sketch,
    require_declared,
    require_few_vertices,
    sketch_of,
    values_of,
)
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import Line, content_lines, looks_numeric
from graphgkp.formats.text.files import located, reading

_NAMESPACES = {"graphml": "http://graphml.graphdrawing.org/xmlns", "gexf": "http://www.gexf.net/1.2draft"}


def by_names(graph: Any, text: str, keys: tuple[str, ...] = ()) -> Any:
    """The graph with its vertices' names for their ids, if each has its own. igraph's ids only count its vertices."""
    for key in ("name", *keys) if "igraph" in text else keys:
        names = {node: "".join(map(str, values_of(own, [key]))).strip() for node, own in graph.nodes(data=True)}
        if all(names.values()) and len(set(names.values())) == len(names):
            networkx.set_node_attributes(graph, {node: str(node) for node in graph}, "id")
            return networkx.relabel_nodes(graph, names)
    return graph


def parse_xml(text: str) -> Sketch:
    if "<!ENTITY" in text:
        raise InputError("invalid_graph", "The XML declares entities, which a graph has no use for. Remove them.")
    with reading("XML", "invalid_graph"):
        document = ElementTree.fromstring(text.lstrip())
    elements = [(element.tag.rpartition("}")[2], element) for element in document.iter()]
    if (kind := elements[0][0]) not in _NAMESPACES:
        raise InputError("invalid_graph", f"The XML is {kind!r:.40}, not GraphML or GEXF. Export it as one of those.")
    if (graphs := sum(tag == "graph" for tag, _ in elements)) != 1:
        raise InputError("invalid_graph", f"The file holds {graphs} graphs. Give it exactly one.")
    require_few_vertices(len(nodes := [element.get("id") for tag, element in elements if tag == "node"]))
    require_declared((x.get(end) for tag, x in elements if tag == "edge" for end in ("source", "target")), nodes)
    for tag, element in elements:
        element.tag = f"{{{_NAMESPACES[kind]}}}{tag}"
    with reading("GEXF" if kind == "gexf" else "GraphML", "invalid_graph"):
        if kind == "gexf":
            return Sketch(by_names(networkx.read_gexf(io.BytesIO(ElementTree.tostring(document))), text, ("label",)))
        return Sketch(by_names(networkx.parse_graphml(ElementTree.tostring(document, encoding="unicode")), text))


def parse_gml(text: str) -> Sketch:
    with reading("GML", "invalid_graph"):
        graph = networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
        return Sketch(by_names(graph, text, ("label", "name")))


def parse_graph6(line: Line) -> Sketch:
    """graph6 or sparse6. networkx lets stray characters and padding bits pass, so those are checked here."""
    data = re.sub(">>(?:graph|sparse)6<<", "", line.text).encode()
    with located(line.place), reading("graph6 or sparse6", "invalid_graph"):
        if not re.fullmatch(b":?[?-~]+", data):
            raise ValueError("it is digraph6, or has a character outside ? to ~")
        require_few_vertices(networkx.readwrite.graph6.data_to_n([byte - 63 for byte in data.lstrip(b":")[:8]])[0])
        ones = len(data) if data.startswith(b":") else sum((byte - 63).bit_count() for byte in data)
        require_at_most("The number of edges", ones, file_limits.GRAPH_WORDS)
        if data.startswith(b":"):
            return Sketch(networkx.from_sparse6_bytes(data))
        graph = networkx.from_graph6_bytes(data)
        if (data[-1] - 63) % 2 ** (-(len(graph) * (len(graph) - 1) // 2) % 6):
            raise ValueError("the bits that pad its last character are not zero")
        return Sketch(graph)


def parse_pajek(text: str) -> Sketch:
    """networkx's reader drops a weight that it cannot read, and every section of edges but the first."""
    names: dict[str, str] = {}
    section, edges = "", []
    for place, line in content_lines(text):
        with located(place), reading("Pajek", "invalid_graph"):
            first, *rest = shlex.split(line.replace("'", r"\'"))
            if first.startswith("*"):
                if (section := first.lower()) == "*vertices":
                    require_few_vertices(count := int(rest[0]))
                    names = {str(number): str(number) for number in range(1, count + 1)}
            elif section == "*vertices" and first in names:
                names[first] = rest[0] if rest else first
            elif section.removesuffix("list") not in ("*edges", "*arcs"):
                raise ValueError(f"{line!r:.60} is no vertex, and is not under *Edges or *Arcs")
            else:
                others, weight = (rest, []) if section.endswith("list") else (rest[:1], rest[1:2])
                if not others or not {first, *others} <= names.keys():
                    raise ValueError(f"{line!r:.60} is no edge between vertices 1 to {len(names)}")
                attributes = {"weight": weight[0] if weight and looks_numeric(weight[0]) else 1}
                arcs = [Edge(names[first], names[other], place, attributes) for other in others]
                edges += arcs if "arcs" in section else _both_ways(arcs)
    require_declared((), names.values())
    return sketch_of(edges, names.values(), directed=True, is_list=False)


def _both_ways(edges: list[Edge]) -> list[Edge]:
    return edges + [edge._replace(first=edge.second, second=edge.first) for edge in edges]
