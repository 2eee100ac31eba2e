"""Each vertex with its neighbours: adjacency lists in plain text, and mappings in JSON or Python."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch, sketch_of, vertex_of
from graphgkp.formats.text.cells import Line, unquoted

_MARKED = re.compile(r"""["']?([\w.]+)["']? ?(?::|->|=>|\N{RIGHTWARDS ARROW})(?!.*(?::|->))(.*)""")
_NAME = re.compile(r"[^\s,;\[\](){}]+")


def from_neighbours(rows: Sequence[tuple[str, Any, Any]], notes: Sequence[str] = (), *, arcs: bool = False) -> Sketch:
    """Each row is a place, a vertex, and its neighbours, which may map to their edges' attributes or weights.

    Every edge is listed at one end, or every edge at both. A mixture is more likely a slip, and so is read as `arcs`.
    """
    edges = []
    for place, vertex, others in rows:
        if not isinstance(others, list | tuple | set | Mapping):
            raise InputError("invalid_graph", f"{place}: Its neighbours must be a list, not {others!r:.60}.")
        for other in others:
            own = others[other] if isinstance(others, Mapping) else {}
            edges.append(Edge(vertex, other, place, own if isinstance(own, Mapping) else {"weight": own}))
    pairs = {(vertex_of(edge.first), vertex_of(edge.second)) for edge in edges}
    directed = arcs or any(pair[::-1] in pairs for pair in pairs)
    return sketch_of(edges, [vertex for _, vertex, _ in rows], directed=directed, notes=notes)


def adjacency_list(lines: Sequence[Line], *, declared: bool) -> Sketch | None:
    """The graph of lines like `0: 1 4` or `0 1 4`; None if they may be something else.

    Bare lines could be edges with weights. Unless the file's suffix has `declared` them, they count only where every
    vertex has its own line, nothing is repeated, and they are no edge list, whole or cut short.
    """
    marked = [_MARKED.fullmatch(line.text) for line in lines]
    start = next((k for k, match in enumerate(marked) if match), len(lines))
    if start < min(len(lines), 3) and all(marked[start:]) and not any(re.match(r"\d", x.text) for x in lines[:start]):
        rows = [
            (x.place, m[1], list(map(unquoted, _NAME.findall(m[2])))) for x, m in zip(lines, marked, strict=True) if m
        ]
        arcs = all("->" in line.text for line in lines[start:]) and all(len(others) == 1 for *_, others in rows)
        return from_neighbours(rows, [line.passed_over for line in lines[:start]], arcs=arcs)
    cells = [_NAME.findall(line.text.replace('"', "")) for line in lines]
    if not all(cells) or not (declared or (_are_lists(cells) and not any(re.search(r"[(\[{]", x.text) for x in lines))):
        return None
    return from_neighbours([(line.place, row[0], row[1:]) for line, row in zip(lines, cells, strict=True)])


def _are_lists(rows: Sequence[list[str]]) -> bool:
    heads = {row[0] for row in rows}
    if len(heads) < len(rows) or all(row[2:] in ([], ["1"]) for row in rows):
        return False
    if any(len(set(row)) < len(row) or not heads.issuperset(row) for row in rows):
        return False
    arcs = {(row[0], other) for row in rows for other in row[1:]}
    may_be_weighted = all(len(row) in (2, 3) for row in rows)
    doubled = sum(arc[::-1] in arcs for arc in arcs)
    return doubled == len(arcs) or (doubled == 0 and not may_be_weighted)
