"""GraphML, GEXF, GML and Pajek, through networkx's readers. What those let pass is checked before or after."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch, require_few_vertices, require_unit_weight, vertex_of
from graphgkp.formats.graphs.structured import from_networkx, require_listed, require_simple

_NAMESPACES = {"graphml": "http://graphml.graphdrawing.org/xmlns", "gexf": "http://www.gexf.net/1.2draft"}


@contextmanager
def reading(form: str) -> Iterator[None]:
    """Turn whatever a library's reader raises on a faulty file into a message."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).strip().rstrip(".") or "it is cut short or damaged"
        raise InputError("invalid_graph", f"This is not valid {form}: {cause:.200}.") from None


def _by_label(graph: Any) -> Any:
    """The graph with its labels as its vertices, if every vertex has one of its own."""
    import networkx

    labels = {node: str(label).strip() for node, label in graph.nodes(data="label", default="")}
    distinct = all(labels.values()) and len(set(labels.values())) == len(labels)
    return networkx.relabel_nodes(graph, labels) if distinct else graph


def parse_xml(text: str) -> Sketch:
    import networkx

    if re.search(r"<!ENTITY", text):
        raise InputError("invalid_graph", "The XML declares entities, which a graph has no use for. Remove them.")
    try:
        document = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        line = error.position[0] + text[: len(text) - len(text.lstrip())].count("\n")
        raise InputError("invalid_graph", f"line {line}: This is not XML: {str(error).partition(':')[0]}.") from None
    elements = [(element.tag.rpartition("}")[2], element) for element in document.iter()]
    if (kind := elements[0][0]) not in _NAMESPACES:
        raise InputError("invalid_graph", f"The XML is {kind!r:.40}, not GraphML or GEXF. Export it as one of those.")
    if (graphs := sum(tag == "graph" for tag, _ in elements)) != 1:
        raise InputError("invalid_graph", f"The file holds {graphs} graphs. Give it exactly one.")
    require_few_vertices(sum(tag == "node" for tag, _ in elements))
    nodes = [vertex_of(element.get("id", "")) for tag, element in elements if tag == "node"]
    ends = [[vertex_of(x.get(end, "")) for end in ("source", "target")] for tag, x in elements if tag == "edge"]
    require_listed([Edge(a, b, f"edge {i}") for i, (a, b) in enumerate(ends, 1)], nodes)
    for tag, element in elements:
        element.tag = f"{{{_NAMESPACES[kind]}}}{tag}"
    if kind == "gexf":
        with reading("GEXF"):
            return from_networkx(_by_label(networkx.read_gexf(io.BytesIO(ElementTree.tostring(document)))))
    with reading("GraphML"):
        graph = networkx.parse_graphml(ElementTree.tostring(document, encoding="unicode"))
    if graph.number_of_edges():
        require_unit_weight(graph.graph["edge_default"].get("weight", 1))
    return from_networkx(graph)


def parse_gml(text: str) -> Sketch:
    import networkx

    with reading("GML"):
        graph = _by_label(networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None))
    for *_, value in graph.edges(data="value", default=1):
        require_unit_weight(value)
    return from_networkx(graph)


def parse_multiline_list(lines: list[str]) -> Sketch:
    """networkx's adjacency list with a line for each neighbour."""
    import networkx

    with reading("multiline adjacency data"):
        return from_networkx(networkx.parse_multiline_adjlist(iter(lines)))


def parse_pajek(text: str) -> Sketch:
    """The reader needs a line for every vertex and takes one section of edges, so each section is read on its own."""
    import networkx

    sections: list[list[list[str]]] = []
    for line in filter(None, (line.strip() for line in text.split("\n"))):
        if line.startswith("*"):
            sections.append([line.lower().split()])
        elif not line.startswith(("%", "#")) and sections:
            sections[-1].append(line.split(maxsplit=1))
    (head, *listed), *rest = [section for section in sections if section[0][0] != "*network"] or [[[""]]]
    if head[0] != "*vertices" or len(head) < 2 or not re.fullmatch("[0-9]{1,9}", head[1]):
        raise InputError("invalid_graph", "A Pajek file starts with *Vertices and their number.")
    require_few_vertices(count := int(head[1]))
    numbers = [str(number) for number in range(1, count + 1)]
    lines = dict(zip(numbers, numbers, strict=True)) | {row[0]: row[-1] for row in listed}
    if len(lines) != count or len({row[0] for row in listed}) < len(listed):
        raise InputError("invalid_graph", f"The vertices of this Pajek file are not numbered from 1 to {count}.")
    vertices = [f"*vertices {count}", *(f"{number} {line}" for number, line in lines.items())]
    with reading("Pajek"):
        alone = from_networkx(networkx.parse_pajek(vertices))
    if len(alone.vertices) < count:
        raise InputError("invalid_graph", "Two vertices have the same label. Give each its own.")
    edges: list[Edge] = []
    for (kind, *_), *rows in rest:
        cells = [" ".join(row).split() for row in rows]
        if kind in ("*edgeslist", "*arcslist"):
            kind, cells = kind.removesuffix("list"), [[row[0], other] for row in cells for other in row[1:]]
        if kind not in ("*edges", "*arcs"):
            raise InputError("invalid_graph", f"The Pajek section {kind:.40} is not read. Write *Edges.")
        for row in cells:
            if len(row) < 2 or not set(row[:2]) <= lines.keys():
                raise InputError("invalid_graph", f"{' '.join(row)!r:.60} is no edge between vertices 1 to {count}.")
        with reading("Pajek"):
            found = from_networkx(networkx.parse_pajek([*vertices, kind, *map(" ".join, cells)])).edges
        edges += {frozenset(edge[:2]): edge for edge in found}.values()
    require_simple(edges, directed=False, multigraph=True)
    return Sketch(edges, alone.vertices)
