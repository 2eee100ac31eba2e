"""Edge lists in plain text. A line that may be either a heading or an edge is refused, never guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch, Vertex, require_unit_weight, vertex_of
from graphgkp.formats.text.cells import Cells, Line, looks_numeric, split_line, with_decimal_points
from graphgkp.formats.text.files import located
from graphgkp.formats.text.keys import plain_key, unused_keys

_MOST_HEADINGS = 20
_DASH = r" ?(?:<->|--|[-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]) ?"
_DASHED = re.compile(rf"(\w+){_DASH}(\w+)")
_SCIENTIFIC = re.compile(r"\d+[eE]-\d+")
_DATE = re.compile(r"\d+-(?:{0})|(?:{0})-\d+".format("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"), re.I)
_NUMBER_PAIR = re.compile(r"(\d+)(?: ?, ?| )(\d+)")
_ATTRIBUTES = re.compile(r"[\s,;]\{[^{}]*\}$")
_WEIGHT = re.compile(r"""["']weight["']: ?([^,}]*)""")
_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination"))
_WEIGHT_NAMES = ("weight", "w", "wt", "value", "strength")
_COLUMN_NAME = re.compile(r"[uvij]|(?:node|vertex|qubit|end|endpoint|col|column)_?[12abuvij]|start|end|head|tail")


def edge_rows(lines: Sequence[Line]) -> list[Cells]:
    """The lines as cells. A line that holds several edges, like 0-1,2-3, gives a row for each."""
    runs = [_dashed_run(line) for line in lines]
    if _names_ends(split_line(lines[0])) or _hyphens_in_names(runs):
        runs = [run if len(run) == 1 else [] for run in runs]
    rows = [row for line, run in zip(lines, runs, strict=True) for row in run or [_plain_row(line)]]
    pairs = [_NUMBER_PAIR.fullmatch(cell) for cell in rows[-1].cells]
    if len(pairs) > 1 and all(pairs) and not any(looks_numeric(cell) for row in rows[:-1] for cell in row.cells[:1]):
        split = [replace(rows[-1], cells=pair.groups()) for pair in pairs if pair]
        if len(split) > 2 or any(row.cells[1] != "0" for row in split):
            rows[-1:] = split
    return rows


def _plain_row(line: Line) -> Cells:
    """A row, with the weight from any attributes that networkx wrote after it."""
    if line.text.count('"') % 2:
        raise InputError("invalid_file", f"{line.place}: A quotation mark is not closed on this line.")
    if not (attributes := _ATTRIBUTES.search(line.text)):
        return split_line(line)
    row = split_line(replace(line, text=line.text[: attributes.start()]))
    return replace(row, cells=(*row.cells, *_WEIGHT.findall(attributes[0])))


def _dashed_run(line: Line) -> list[Cells]:
    words = re.findall(r'[^,;\s"]+', re.sub(rf"(?<=\w){_DASH}(?=\w)", "-", line.text))
    pairs = [_DASHED.fullmatch(word) for word in words]
    if not all(pairs) or any(map(_SCIENTIFIC.fullmatch, words)) or re.fullmatch(r"\w+ -\d+", line.text):
        return []
    if date := next(filter(_DATE.fullmatch, words), None):
        raise InputError("invalid_graph", f"{line.place}: {date} is a date. Did a spreadsheet make it from an edge?")
    return [Cells(line.place, pair.groups(), "-") for pair in pairs if pair]


def _hyphens_in_names(runs: Sequence[Sequence[Cells]]) -> bool:
    """Whether rows like q-1,q-2 hold two names each. Where they may hold two edges as well, they are refused."""
    filled = [run for run in runs if run]
    named = any(not cell.isdigit() for run in filled for row in run for cell in row.cells)
    if not named or len(filled) < 2 or {len(run) for run in filled} != {2}:
        return False
    firsts, seconds = ({row.cells[side] for run in filled for row in run} for side in (0, 1))
    if len(firsts) == 1 and all(map(str.isdigit, seconds)):
        return True
    _ambiguous(filled[0][0], "This may be two edges, or two names with hyphens", "Put one edge on each line")


def _ambiguous(row: Cells, readings: str, mend: str) -> NoReturn:
    raise InputError(
        "ambiguous_graph", f"{row.place}: {readings}. {mend}, or put the header source,target above the edges."
    )


def _names_ends(row: Cells) -> tuple[int, int] | None:
    """The columns of the two ends, if the row is a header that names them beyond doubt."""
    keys = [plain_key(cell) for cell in row.cells]
    return next(((keys.index(a), keys.index(b)) for a, b in _END_NAMES if a in keys and b in keys), None)


def _header(rows: Sequence[Cells]) -> tuple[int, tuple[int, int]] | None:
    """The header's position and the columns of the two ends. Names like u, v count only if no later row uses them."""
    for i, row in enumerate(rows[:_MOST_HEADINGS]):
        if ends := _names_ends(row):
            return i, ends
        if len(row.cells) > 1 and all(_COLUMN_NAME.fullmatch(plain_key(cell)) for cell in row.cells[:2]):
            others = (other for other in rows if other.cells != row.cells)
            if row.separator != "[" and not any({*row.cells[:2]} & {*other.cells} for other in others):
                return i, (0, 1)
    return None


def has_header(rows: Sequence[Cells]) -> bool:
    """Whether a header says beyond doubt that the rows are edges."""
    return any(map(_names_ends, rows[:_MOST_HEADINGS]))


def parse_edge_list(rows: Sequence[Cells], input: Vertex | None, notes: Sequence[str] = ()) -> Sketch:
    """The edges below any title and header. `input` is the vertex that the user named, which is never a heading."""
    if header := _header(rows):
        body, passed_over = _under_header(rows, *header)
    else:
        body, passed_over = _under_titles(_without_index(rows), input)
    usual = Counter(row.separator for row in body).most_common(1)
    edges = [_edge(row, usual[0][0]) for row in with_decimal_points(body)]
    if not header and body and body[0].separator not in "[-":
        _require_no_counts(body[0], edges)
    _require_consistent_names(edges, input)
    return Sketch(edges, notes=(*notes, *passed_over))


def _under_header(rows: Sequence[Cells], start: int, ends: tuple[int, int]) -> tuple[list[Cells], list[str]]:
    header, titles = rows[start], rows[:start]
    used = {cell for row in rows[start + 1 :] for cell in row.cells}
    for title in titles:
        if len(title.cells) > 1 and all(looks_numeric(cell) or cell in used for cell in title.cells):
            raise InputError(
                "ambiguous_graph", f"{title.place}: This may be an edge above the header. Move it, or put # before it."
            )
    columns = [*ends, *(i for i, cell in enumerate(header.cells) if plain_key(cell) in _WEIGHT_NAMES)]
    body = []
    for row in rows[start + 1 :]:
        if len(row.cells) <= max(ends) or len(row.cells) > len(header.cells):
            raise InputError(
                "invalid_graph",
                f"{row.place}: This row has {len(row.cells)} entries, but the header has {len(header.cells)}.",
            )
        if row.cells != header.cells:
            body.append(replace(row, cells=tuple(row.cells[i] for i in columns if i < len(row.cells))))
    words = {header.cells[i] for i in ends}
    if again := next((row for row in body if words & set(row.cells)), None):
        raise InputError(
            "ambiguous_graph",
            f"{header.place}: This may be a header or an edge, since {again.place} uses one of its words as a vertex. "
            "Rename that vertex.",
        )
    unused = [cell for i, cell in enumerate(header.cells) if cell and i not in columns]
    return body, [*(title.passed_over for title in titles), *unused_keys(unused, ())]


def _without_index(rows: Sequence[Cells]) -> Sequence[Cells]:
    """The rows less a first column that only numbers them, under a header with an empty first cell."""
    if len(rows) > 1 and len(rows[0].cells) >= 3 and not rows[0].cells[0]:
        return [replace(row, cells=row.cells[1:]) for row in rows[1:]]
    return rows


def _under_titles(rows: Sequence[Cells], input: Vertex | None) -> tuple[list[Cells], list[str]]:
    start = 0
    while start < min(len(rows) - 1, _MOST_HEADINGS) and _is_heading(rows[start], rows[start + 1 :], input):
        start += 1
    titles = {row.cells for row in rows[:start]}
    return [row for row in rows[start:] if row.cells not in titles], [row.passed_over for row in rows[:start]]


def _is_heading(row: Cells, below: Sequence[Cells], input: Vertex | None) -> bool:
    later = [other for other in below if other.cells != row.cells]
    if row.separator == "[" or not later:
        return False
    used = {cell.casefold() for other in later for cell in other.cells[:2]} | {str(input).casefold()}
    known = [cell.casefold() in used or (looks_numeric(cell) and not re.search("[a-z]{4}", cell)) for cell in row.cells]
    if all(known[:2]) or sum(word in used for word in re.split(r"[,;\t]", "\t".join(row.cells).casefold())[:2]) == 2:
        return False
    ends = [other for other in later if len(other.cells) > 1] or later
    if row.separator not in {other.separator for other in ends[-3:]} and not (row.separator == "-" and known[0]):
        return True
    if len(row.cells) == 1 or (len(row.cells) > 2 and not looks_numeric(row.cells[2])) or len(row.cells) > 3:
        return True
    if any(known[:2]):
        return False
    if all(map(looks_numeric, later[-1].cells[:2])):
        return True
    _ambiguous(row, f"{' '.join(row.cells)!r:.60} may be a heading, or an edge apart from the rest", "Put # before it")


def _edge(row: Cells, usual_separator: str) -> Edge:
    with located(row.place):
        if row.separator != usual_separator in ",;" and usual_separator in "".join(row.cells):
            raise InputError(
                "ambiguous_graph",
                f"This row has both {row.separator!r} and {usual_separator!r} between its cells. Use one.",
            )
        if len(row.cells) not in (2, 3) or (len(row.cells) == 3 and not looks_numeric(row.cells[2])):
            raise InputError(
                "invalid_graph",
                f"{' '.join(row.cells)!r:.60} is not an edge. An edge is two vertices, like 0 1. "
                "Put # before any line that is not one.",
            )
        for weight in row.cells[2:]:
            require_unit_weight(weight)
        return Edge(vertex_of(row.cells[0]), vertex_of(row.cells[1]), row.place)


def _require_no_counts(first: Cells, edges: Sequence[Edge]) -> None:
    """Refuse a first line that may give the numbers of vertices and edges."""
    vertices = {vertex for edge in edges[1:] for vertex in edge[:2]}
    if edges[0][:2] == (len(vertices), len(edges) - 1) and not vertices >= set(edges[0][:2]):
        _ambiguous(first, "This may be an edge, or the numbers of vertices and edges", "Remove it")


def _require_consistent_names(edges: Sequence[Edge], input: Vertex | None) -> None:
    """Refuse what is more likely a slip than a vertex: one name in two cases, or a stray word among numbers."""
    uses = Counter(vertex for edge in edges for vertex in edge[:2])
    names = [vertex for vertex in uses if isinstance(vertex, str)]
    spellings: dict[str, str] = {}
    for name in names:
        other = spellings.setdefault(name.casefold().rstrip(".,;:"), name)
        stray = (
            len(names) <= 2 < len(uses) - len(names) and uses[name] == 1 and name.casefold() != str(input).casefold()
        )
        if other != name or stray:
            with located(next(edge.place for edge in edges if name in edge[:2])):
                raise InputError(
                    "ambiguous_graph",
                    f"{other!r} and {name!r} differ only in case or punctuation. Spell them alike, or rename one."
                    if other != name
                    else f"{name!r} stands once among numbered vertices. If it is the input, name it with --input. "
                    "If it is a block, number it. If the line is no edge, put # before it.",
                )
