"""Plain text as rows of cells, however it is separated, commented, quoted or bracketed."""

import csv
import re
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from graphgkp.errors import InputError
from graphgkp.formats.text.files import UNDECODED, located, reading
from graphgkp.formats.text.numbers import DECIMAL

_MISSING = re.compile(r"[+-]?(?:nan|inf|infinity|∞)|n/a|<na>|null|none|#n/a|#[a-z/0]+[!?]", re.I)
_COMMENT = re.compile(r'^[ \t]*"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//|```|sep=.?"?$).*', re.M)
_QUOTED_OR_REMARK = re.compile(r'("[^"]*")|(?<=[\s\d\])])(?:#(?![A-Z/0]+[!?]|N/A)|//|(?<=\s)%).*')
_COMMA_DECIMAL = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_NUMERIC = re.compile(r"[-+(\s\N{MINUS SIGN}]*(?:\.?\d|√|π|(?:np|numpy|math)\.|(?:sqrt|sin|cos)\s*[(\d]|pi\b)", re.I)
_OPENING = re.compile(r"(?:[\w.]+\s*=\s*)?((?:\w+\.)?(?:array|[Mm]atrix|EdgeView|GF2?)\s*\(\s*)?(?=[\[({])")
_CLOSING = re.compile(r"(?:,\s*(?:order=2|dtype=[\w.]+)\s*)?\);?$")
_QUOTES = str.maketrans(dict.fromkeys("“”„", '"') | dict.fromkeys("\u2018\u2019", "'"))


class Line(NamedTuple):
    place: str
    text: str

    @property
    def passed_over(self) -> str:
        """The note that this line was not read as data."""
        return f"{self.place} is taken as a heading: {self.text!r:.80}"


class Cells(NamedTuple):
    place: str
    cells: tuple[str, ...]
    separator: str = "["
    """What stood between the cells; a bracket for a row of a literal or of an array."""

    @property
    def passed_over(self) -> str:
        return Line(self.place, " ".join(self.cells).strip()).passed_over


def is_comment(line: str) -> bool:
    """Whether a whole line is a comment, or a spreadsheet's note of its separator."""
    return bool(_COMMENT.match(line))


def without_comments(text: str) -> str:
    """The text with each comment line left blank."""
    return _COMMENT.sub("", text)


def content_lines(text: str) -> list[Line]:
    """The lines without their comments, less those that hold nothing but separators or a rule."""
    lines = []
    for number, line in enumerate(without_comments(text.translate(_QUOTES)).split("\n"), 1):
        kept = _QUOTED_OR_REMARK.sub(r"\1", re.sub(" +", " ", line)).strip()
        if kept.strip(',;|\t "-=:'):
            lines.append(Line(f"line {number}", kept))
    return lines


def is_missing(cell: str) -> bool:
    """Whether a cell is some program's way to write that there is no number."""
    return bool(_MISSING.fullmatch(cell))


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, even a faulty one."""
    return bool(_NUMERIC.match(cell)) or is_missing(cell)


def unquoted(cell: str) -> str:
    cell = cell.strip().removeprefix("=") if cell.strip().startswith('="') else cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'" else cell


def require_decoded(cell: str) -> str:
    if UNDECODED in cell:
        raise InputError("invalid_encoding", f"{cell!r:.60} holds a byte that is not UTF-8. Save the file as UTF-8.")
    return cell


def split_line(line: Line) -> Cells:
    """The cells of one line. A semicolon separates before a bar, a tab, a comma, and last of all spaces."""
    text = re.sub(r",\s?\t|\t\s?,", ",", line.text.strip("| ").rstrip(",;\t "))
    words = text.split()
    if len(words) > 1 and all(DECIMAL.fullmatch(word) or _COMMA_DECIMAL.fullmatch(word) for word in words):
        return Cells(line.place, tuple(words), "\t" if "\t" in text else " ")
    bare = re.sub(r'"[^"]*"', "x", text)
    ending = "" if line.text == text + ";" and " " in bare else line.text[-1:]
    separator = next((mark for part in (bare, ending) for mark in ";|\t," if mark in part), " ")
    with located(line.place), reading("CSV"):
        spaced = text if separator == "\t" else text.replace("\t", " ")
        cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True), [])
    kept = [unquoted(cell) for cell in cells if cell.strip() or separator not in " \t"]
    while kept and not kept[-1]:
        kept.pop()
    return Cells(line.place, tuple(kept), separator)


def without_empty_columns(given: Sequence[Cells]) -> list[Cells]:
    """The rows of a table that may start some columns in from the left."""
    rows = [row for row in given if row.cells]
    indents = [next(i for i, cell in enumerate(row.cells) if cell) for row in rows]
    shift = min((indent for indent, row in zip(indents, rows, strict=True) if len(row.cells) > 1), default=0)
    return [row._replace(cells=row.cells[min(shift, indent) :]) for indent, row in zip(indents, rows, strict=True)]


def text_rows(lines: Sequence[Line], brackets: str = "[]{}()") -> list[Cells]:
    """The rows of a literal, or else of a table."""
    return literal_rows(lines, brackets) or without_empty_columns(list(map(split_line, lines)))


def literal_rows(lines: Sequence[Line], brackets: str) -> list[Cells] | None:
    """Any titles, and then the rows of a literal like [[0, 1], [1, 0]] or [0 1; 1 0]. None if there is no literal."""
    for start, line in enumerate(lines[:10]):
        if (opening := _OPENING.match(line.text)) and line.text[opening.end()] in brackets:
            texts = [line.text[opening.end() :], *(later.text for later in lines[start + 1 :])]
            texts[-1] = _CLOSING.sub("", texts[-1]) if opening[1] else texts[-1]
            places = [later.place for later in lines[start:]]
            return [*map(split_line, lines[:start]), *_innermost(texts, places, brackets)]
        if looks_numeric(line.text):
            break
    return None


def _innermost(texts: Sequence[str], places: Sequence[str], brackets: str) -> list[Cells]:
    """Each innermost bracket is a row, or several where semicolons or line ends divide the only bracket."""
    text, ends = "\n".join(texts), list(accumulate(len(line) + 1 for line in texts))
    opener, closer, other = (f"[{marks}]" for marks in map(re.escape, (brackets[::2], brackets[1::2], brackets)))
    inside = f"[^{other[1:]}"
    if excess := len(re.findall(opener, text)) - len(re.findall(closer, text)):
        cause = "A closing bracket is missing. Is the file cut short?" if excess > 0 else "A bracket closes nothing."
        raise InputError("invalid_file", f"{places[-1]}: {cause}")
    found = list(re.finditer(f"{opener}({inside}*){closer}", text))
    if stray := re.search(rf"[^\s,;{other[1:]}+", re.sub(f"{opener}{inside}*{closer}", "", text)):
        raise InputError("invalid_file", f"{stray[0]!r:.60} stands outside every row's brackets.")
    rows, one_row = [], re.compile(r"[^;\n]+" if len(re.findall(opener, text)) == 1 else "[^;]+")
    for row in (row for bracket in found for row in one_row.finditer(text, *bracket.span(1))):
        if entries := row[0].strip().rstrip(","):
            cells = entries.split("," if "," in entries else None)
            rows.append(Cells(places[bisect(ends, row.start())], tuple(map(unquoted, cells))))
    return rows


def with_decimal_points(rows: Sequence[Cells]) -> list[Cells]:
    """The rows with each decimal comma made a point. A comma that may mark thousands is refused."""
    commas = [(row, cell) for row in rows for cell in row.cells if "," in cell and _COMMA_DECIMAL.fullmatch(cell)]
    if not commas:
        return list(rows)
    doubtful = [(row, cell) for row, cell in commas if _THOUSANDS.fullmatch(cell)]
    points = any("." in cell and DECIMAL.fullmatch(cell) for row in rows for cell in row.cells)
    if doubtful and (points or len(doubtful) == len(commas)):
        row, cell = doubtful[0]
        readings = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
        raise InputError("invalid_number", f"{row.place}: {cell} may be {readings}. Write one of those.")
    return [
        row._replace(cells=tuple(x.replace(",", ".") if _COMMA_DECIMAL.fullmatch(x) else x for x in row.cells))
        for row in rows
    ]
