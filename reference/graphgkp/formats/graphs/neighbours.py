"""Each vertex with its neighbours: adjacency lists in plain text, and mappings in JSON or Python."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch, Vertex, require_both_directions, require_unit_weight, vertex_of
from graphgkp.formats.text.cells import Line, unquoted
from graphgkp.formats.text.files import located

_MARKED = re.compile(r"""["']?([\w.]+)["']? ?(?::|->|=>|\N{RIGHTWARDS ARROW})(?!.*(?::|->))(.*)""")
_NAME = re.compile(r"[^\s,;\[\](){}]+")

Row = tuple[str, Vertex, list[Vertex]]
"""A place, a vertex and its neighbours."""


def _edges(rows: Sequence[Row]) -> list[Edge]:
    return [Edge(vertex, other, place) for place, vertex, others in rows for other in others]


def _sketch(rows: Sequence[Row], input: Vertex | None = None, notes: Sequence[str] = ()) -> Sketch:
    """Every edge is listed at one end, or every edge at both. A mixture is more likely a slip."""
    edges = _edges(rows)
    if len({frozenset(edge[:2]) for edge in edges}) < len({edge[:2] for edge in edges}):
        require_both_directions(edges)
    return Sketch(edges, [vertex for _, vertex, _ in rows], input, tuple(notes))


def is_neighbour_map(value: Mapping[Any, Any]) -> bool:
    entries = [entry for key, entry in value.items() if key != "input"]
    return bool(entries) and all(isinstance(entry, list | tuple | set | dict) for entry in entries)


def from_neighbour_map(value: Mapping[Any, Any]) -> Sketch:
    """{"0": [1, 4], ...}, or networkx's dictionary of dictionaries. A key "input" with no list names the input."""
    rows, input = [], None
    for key, others in value.items():
        with located(place := f"vertex {key!s:.60}"):
            if not isinstance(others, list | tuple | set | dict):
                if key != "input":
                    raise InputError("invalid_graph", f"Its neighbours must be a list, not {others!r:.60}.")
                input = vertex_of(others)
                continue
            for attributes in others.values() if isinstance(others, dict) else ():
                require_unit_weight(attributes.get("weight", 1) if isinstance(attributes, dict) else attributes)
            rows.append((place, vertex_of(key), list(map(vertex_of, others))))
    return _sketch(rows, input)


def _row(line: Line, names: Sequence[str]) -> Row:
    with located(line.place):
        vertex, *others = (vertex_of(unquoted(name)) for name in names)
    return line.place, vertex, others


def adjacency_list(lines: Sequence[Line], *, declared: bool) -> Sketch | None:
    """The graph of lines like `0: 1 4` or `0 1 4`; None if they may be something else.

    Bare lines could be edges with weights. Unless the file's suffix has `declared` them, they count only where every
    vertex has its own line, nothing is repeated, and they are no edge list, whole or cut short.
    """
    marked = [_MARKED.fullmatch(line.text) for line in lines]
    start = next((k for k, match in enumerate(marked) if match), len(lines))
    if start < min(len(lines), 3) and all(marked[start:]) and not any(re.match(r"\d", x.text) for x in lines[:start]):
        rows = [_row(line, [m[1], *_NAME.findall(m[2])]) for line, m in zip(lines, marked, strict=True) if m]
        if all("->" in line.text for line in lines[start:]) and all(len(others) == 1 for *_, others in rows):
            require_both_directions(_edges(rows))
        return _sketch(rows, notes=[f"{x.place} is taken as a heading: {x.text!r:.80}" for x in lines[:start]])
    cells = [_NAME.findall(line.text.replace('"', "")) for line in lines]
    if declared and all(cells):
        return _sketch(list(map(_row, lines, cells)))
    bracketed = any(re.search(r"[(\[{]", line.text) for line in lines)
    if bracketed or not all(cells) or all(row[2:] in ([], ["1"]) for row in cells):
        return None
    heads = {row[0] for row in cells}
    if len(heads) < len(cells) or any(len(set(row)) < len(row) or not heads.issuperset(row) for row in cells):
        return None
    arcs = {(row[0], other) for row in cells for other in row[1:]}
    doubled = sum(arc[::-1] in arcs for arc in arcs)
    weighted = all(len(row) in (2, 3) for row in cells)
    return _sketch(list(map(_row, lines, cells))) if arcs and doubled in (len(arcs), len(arcs) * weighted) else None
