"""Edge lists in plain text. A line that may be either a heading or an edge is refused, never guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NoReturn

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import WEIGHT_NAMES, Edge, Sketch, sketch_of
from graphgkp.formats.text.cells import Cells, Line, looks_numeric, split_line, with_decimal_points
from graphgkp.formats.text.keys import plain_key, unused_keys

_MOST_HEADINGS = 20
_DASH = r" ?(?:<->|--|[-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]) ?"
_DASHED = re.compile(rf"(\w+(?:\.0+)?){_DASH}(\w+(?:\.0+)?)")
_SCIENTIFIC = re.compile(r"\d+[eE]-\d+")
_DATE = re.compile(r"\d+-(?:{0})|(?:{0})-\d+".format("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"), re.I)
_BIT = re.compile(r"[01](?:[.,]0*)?(?:e[+-]?0+)?", re.I)
_NUMBER_PAIR = re.compile(r"(\d+)(?: ?, ?| )(\d+)")
_ATTRIBUTES = re.compile(r"[\s,;]\{[^{}]*\}$")
_WEIGHT = re.compile(rf"""["'](?:{"|".join(WEIGHT_NAMES)})["']: ?([^,}}]*)""", re.I)
_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination"))
_COLUMN_NAME = re.compile(r"[uvij]|(?:node|vertex|qubit|end|endpoint|col|column)_?[12abuvij]|start|end|head|tail")


def edge_rows(lines: Sequence[Line]) -> list[Cells]:
    """The lines as cells. A line that holds several edges, like 0-1,2-3, gives a row for each."""
    runs = [_dashed_run(line) for line in lines]
    if _names_ends(split_line(lines[0])) or _hyphens_in_names(runs):
        runs = [run if len(run) == 1 else [] for run in runs]
    rows = [row for line, run in zip(lines, runs, strict=True) for row in run or [_plain_row(line)]]
    pairs = [_NUMBER_PAIR.fullmatch(cell) for cell in rows[-1].cells]
    if len(pairs) > 1 and all(pairs) and not any(looks_numeric(cell) for row in rows[:-1] for cell in row.cells[:1]):
        split = [rows[-1]._replace(cells=pair.groups()) for pair in pairs if pair]
        if len(split) > 2 or any(row.cells[1] != "0" for row in split):
            rows[-1:] = split
    return rows


def _plain_row(line: Line) -> Cells:
    """A row, with the weight from any attributes that networkx wrote after it."""
    if line.text.count('"') % 2:
        raise InputError("invalid_file", f"{line.place}: A quotation mark is not closed on this line.")
    if not (attributes := _ATTRIBUTES.search(line.text)):
        return split_line(line)
    row = split_line(line._replace(text=line.text[: attributes.start()]))
    return row._replace(cells=(*row.cells, *_WEIGHT.findall(attributes[0])))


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


def is_edges(rows: Sequence[Cells]) -> bool:
    """Whether a header says so, or the rows are too narrow for a matrix. Three columns are one only if they hold bits.

    The one 2 x 2 matrix with an edge reads the same as an edge list, unless it names its vertices.
    """
    data = [row.cells for row in rows if len(row.cells) > 1 and all(map(looks_numeric, row.cells[1:]))]
    if any(map(_names_ends, rows[:_MOST_HEADINGS])) or not data or len(data[-1]) < 3 or 2 * len(data) < len(rows) - 4:
        return True
    if len(data[-1]) > 3:
        return 2 * sum(len(cells) > 3 for cells in data) <= len(data)
    if len(rows) >= 3 and tuple(filter(None, rows[-3].cells)) == (rows[-2].cells[0], rows[-1].cells[0]):
        return False
    return len(data) == 1 or not all(_BIT.fullmatch(cell) for cells in data[-3:] for cell in cells)


def parse_edge_list(rows: Sequence[Cells], input: Any) -> Sketch:
    """The edges below any title and header. `input` is the vertex that the user named, which is never a heading."""
    header = _header(rows)
    body, notes = _under_header(rows, *header) if header else _under_titles(_without_index(rows), input)
    usual = Counter(row.separator for row in body).most_common(1)
    sketch = sketch_of([_edge(row, usual[0][0]) for row in with_decimal_points(body)], notes=notes)
    if not header and body and body[0].separator not in "[-":
        _require_no_counts(body[0], sketch.graph)
    _require_consistent_names(sketch.graph, input)
    return sketch


def _under_header(rows: Sequence[Cells], start: int, ends: tuple[int, int]) -> tuple[list[Cells], list[str]]:
    header, titles = rows[start], rows[:start]
    used = {cell for row in rows[start + 1 :] for cell in row.cells}
    for title in titles:
        if len(title.cells) > 1 and all(looks_numeric(cell) or cell in used for cell in title.cells):
            raise InputError("ambiguous_graph", f"{title.place}: This may be an edge. Move it below the header.")
    columns = [*ends, *(i for i, cell in enumerate(header.cells) if plain_key(cell) in WEIGHT_NAMES)]
    body = []
    for row in rows[start + 1 :]:
        if len(row.cells) <= max(ends) or len(row.cells) > len(header.cells):
            sizes = f"This row has {len(row.cells)} entries, but the header has {len(header.cells)}."
            raise InputError("invalid_graph", f"{row.place}: {sizes}")
        if row.cells != header.cells:
            body.append(row._replace(cells=tuple(row.cells[i] for i in columns if i < len(row.cells))))
    words = {header.cells[i] for i in ends}
    if again := next((row for row in body if words & set(row.cells)), None):
        doubt = f"This may be a header or an edge, since {again.place} uses one of its words as a vertex."
        raise InputError("ambiguous_graph", f"{header.place}: {doubt} Rename that vertex.")
    unused = [cell for i, cell in enumerate(header.cells) if cell and i not in columns]
    return body, [*(title.passed_over for title in titles), *unused_keys(unused, ())]


def _without_index(rows: Sequence[Cells]) -> Sequence[Cells]:
    """The rows less a first column that only numbers them, under a header with an empty first cell."""
    if len(rows) > 1 and len(rows[0].cells) >= 3 and not rows[0].cells[0]:
        return [row._replace(cells=row.cells[1:]) for row in rows[1:]]
    return rows


def _under_titles(rows: Sequence[Cells], input: Any) -> tuple[list[Cells], list[str]]:
    start = 0
    while start < min(len(rows) - 1, _MOST_HEADINGS) and _is_heading(rows[start], rows[start + 1 :], input):
        start += 1
    titles = {row.cells for row in rows[:start]}
    return [row for row in rows[start:] if row.cells not in titles], [row.passed_over for row in rows[:start]]


def _is_heading(row: Cells, below: Sequence[Cells], input: Any) -> bool:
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
    if row.separator != usual_separator in ",;" and usual_separator in "".join(row.cells):
        _ambiguous(row, f"This row has both {row.separator!r} and {usual_separator!r} between its cells", "Use one")
    if len(row.cells) not in (2, 3) or not all(map(looks_numeric, row.cells[2:])):
        mend = "An edge is two vertices, like 0 1. Put # before any line that is not one."
        raise InputError("invalid_graph", f"{row.place}: {' '.join(row.cells)!r:.60} is not an edge. {mend}")
    return Edge(row.cells[0], row.cells[1], row.place, {"weight": (*row.cells, 1)[2]})


def _require_no_counts(first: Cells, graph: Any) -> None:
    """Refuse a first line that may give the numbers of vertices and edges."""
    others = {vertex for *ends, place in graph.edges(data="place") if place != first.place for vertex in ends}
    counts = (len(others), graph.number_of_edges() - 1)
    if first.cells[:2] == tuple(map(str, counts)) and not others >= set(counts):
        _ambiguous(first, "This may be an edge, or the numbers of vertices and edges", "Remove it")


def _require_consistent_names(graph: Any, input: Any) -> None:
    """Refuse what is more likely a slip than a vertex: one name in two cases, or a stray word among numbers."""
    names, spellings = [vertex for vertex in graph if isinstance(vertex, str)], dict[str, str]()
    for name in names:
        (*_, place), *more = graph.edges(name, data="place")
        if (other := spellings.setdefault(name.casefold().rstrip(".,;:"), name)) != name:
            doubt = f"{other!r} and {name!r} differ only in case or punctuation."
            raise InputError("ambiguous_graph", f"{place}: {doubt} Spell them alike, or rename one.")
        is_stray = len(names) <= 2 < len(graph) - len(names) and not more
        if is_stray and name.casefold() not in str(input).casefold().split(","):
            mend = "Name it with --input, number it if it is a block, or put # before the line."
            raise InputError("ambiguous_graph", f"{place}: {name!r} stands once among numbered vertices. {mend}")
