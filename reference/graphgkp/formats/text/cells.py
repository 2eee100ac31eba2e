"""Plain text as rows of cells, however it is separated, commented, quoted or bracketed."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from graphgkp.errors import InputError
from graphgkp.formats.text.files import UNDECODED, located
from graphgkp.formats.text.numbers import DECIMAL

_COMMENT = re.compile(r'"?(?:#|%|//|```|sep=.?"?$)')
_MARKED_LINE = re.compile(r"^[ \t]*(?:#|%|//|```).*", re.M)
_QUOTED_OR_REMARK = re.compile(r'"[^"]*"|(?<=[\s\d\])])(#(?![A-Z/0]+[!?]|N/A)|//|(?<=\s)%)')
_COMMA_DECIMAL = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_NUMERIC = re.compile(r"[-+(\s\N{MINUS SIGN}]*(?:\.?\d|√|π|(?:np|numpy|math)\.|(?:sqrt|sin|cos)\s*[(\d]|pi\b)", re.I)
_NOT_A_NUMBER = re.compile(r"[+-]?(?:nan|inf|infinity|∞)|n/a|<na>|null|none|#n/a|#[a-z/0]+[!?]", re.I)
_OPENING = re.compile(r"\s*(?:[\w.]+\s*=\s*)?(?:(?:\w+\.)?(?:array|matrix|Matrix|EdgeView)\s*\(\s*)?(?=[\[({])")
_QUOTES = str.maketrans(dict.fromkeys("“”„", '"') | dict.fromkeys("\u2018\u2019", "'"))


@dataclass(frozen=True)
class Line:
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"


@dataclass(frozen=True)
class Cells:
    place: str
    cells: tuple[str, ...]
    separator: str = " "

    @property
    def passed_over(self) -> str:
        """The note that this row was not read as data."""
        return f"{self.place} is taken as a heading: {' '.join(self.cells).strip()!r:.80}"


def content_lines(text: str) -> list[Line]:
    """The lines without their comments, less those that hold nothing but separators or a rule."""
    lines = []
    for number, raw in enumerate(text.translate(_QUOTES).split("\n"), 1):
        line = " ".join(part for part in raw.split(" ") if part)
        kept = "" if is_comment(line) else _without_remark(line).strip()
        if kept.strip(',;|\t "-=:'):
            lines.append(Line(number, kept))
    return lines


def _without_remark(line: str) -> str:
    """The line up to a # or // that stands outside quotes, and does not start a spreadsheet's error value."""
    for mark in _QUOTED_OR_REMARK.finditer(line):
        if mark[1]:
            return line[: mark.start()]
    return line


def is_comment(line: str) -> bool:
    """Whether a whole line is a comment, or a spreadsheet's note of its separator."""
    return bool(_COMMENT.match(line.strip())) and not is_missing(re.split(r"[,;\s]", line.strip(), maxsplit=1)[0])


def without_comments(text: str) -> str:
    """The text with each comment line left blank."""
    return _MARKED_LINE.sub(lambda line: "" if is_comment(line[0]) else line[0], text)


def is_missing(cell: str) -> bool:
    """Whether a cell is some program's way to write that there is no number."""
    return bool(_NOT_A_NUMBER.fullmatch(cell))


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, even a faulty one."""
    return bool(_NUMERIC.match(cell)) or is_missing(cell)


def unquoted(cell: str) -> str:
    cell = cell.strip().removeprefix("=") if cell.strip().startswith('="') else cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'" else cell


def split_line(line: Line) -> Cells:
    """The cells of one line. A semicolon separates before a bar, a tab, a comma, and last of all spaces."""
    text = line.text.rstrip(",;\t ")
    text = text.strip("| ") if text.startswith("|") else text
    bare = re.sub(r'"[^"]*"', "x", line.text)
    words = text.split()
    if len(words) > 1 and all(DECIMAL.fullmatch(word) or _COMMA_DECIMAL.fullmatch(word) for word in words):
        return Cells(line.place, tuple(words), "\t" if "\t" in text else " ")
    inner = bare.rstrip(",;\t ")
    found = (mark for part in (inner, bare) for mark in ";|\t," if mark in part)
    separator = " " if bare == inner + ";" and "," not in inner and " " in inner else next(found, " ")
    if separator == "\t" and re.search(r",\s?\t|\t\s?,", text):
        separator = ","
    spaced = text if separator == "\t" else text.replace("\t", " ")
    try:
        cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError("invalid_file", f"{line.place}: The row cannot be split: {error}.") from None
    kept = [unquoted(cell) for cell in cells if cell.strip() or separator not in " \t"]
    while kept and not kept[-1]:
        kept.pop()
    return Cells(line.place, tuple(kept), separator)


def without_empty_column(rows: Sequence[Cells]) -> list[Cells]:
    """The rows of a table that may start some columns in from the left."""
    rows = [row for row in rows if row.cells]
    indents = [next(i for i, cell in enumerate(row.cells) if cell) for row in rows]
    shift = min((indent for indent, row in zip(indents, rows, strict=True) if len(row.cells) > 1), default=0)
    return [replace(row, cells=row.cells[min(shift, indent) :]) for indent, row in zip(indents, rows, strict=True)]


def bracketed_rows(lines: Sequence[Line], *, round_brackets: bool) -> tuple[list[Cells], tuple[str, ...]] | None:
    """The rows of a literal like [[0, 1], [1, 0]] or [0 1; 1 0], and notes on any title. None if there is none.

    With `round_brackets`, (0, 1) is a row too. Otherwise round brackets belong to the entries.
    """
    openers, closers = ("[{(", "]})") if round_brackets else ("[{", "]}")
    for start, line in enumerate(lines[:10]):
        if (opening := _OPENING.match(line.text)) and line.text[opening.end()] in openers:
            titles = [split_line(title) for title in lines[:start]]
            if any(looks_numeric(cell) for title in titles for cell in title.cells[:1]):
                return None
            body = [Line(line.number, line.text[opening.end() :]), *lines[start + 1 :]]
            if "(" in opening[0]:
                body[-1] = Line(body[-1].number, body[-1].text.rstrip(";").removesuffix(")"))
            return _innermost(body, openers, closers), tuple(title.passed_over for title in titles)
    return None


def _innermost(lines: Sequence[Line], openers: str, closers: str) -> list[Cells]:
    """Each innermost bracket is a row, or several where semicolons or line ends divide the only bracket."""
    rows: list[Cells] = []
    waiting: list[str] = []
    pieces: list[Line] = []
    just_opened = False
    for line in lines:
        for piece in filter(str.strip, re.split(f"([{re.escape(openers + closers)}])", line.text)):
            if piece not in openers + closers or len(piece) > 1:
                pieces.append(Line(line.number, piece.strip()))
                continue
            if piece in closers and (not waiting or waiting.pop() != piece):
                raise InputError("invalid_file", f"{line.place}: The bracket {piece} closes nothing.")
            if piece in closers and just_opened and pieces:
                joined = [Line(pieces[0].number, " ".join(x.text for x in pieces))] if waiting else pieces
                parts = (Line(x.number, part.strip()) for x in joined for part in x.text.split(";"))
                rows += (_split_literal(part) for part in parts if part.text.strip(", "))
            else:
                _require_only_separators(pieces)
            pieces, just_opened = [], piece in openers
            if just_opened:
                waiting.append(closers[openers.index(piece)])
    if waiting:
        raise InputError(
            "invalid_file", f"{lines[-1].place}: A closing {waiting[-1]} is missing. Is the file cut short?"
        )
    _require_only_separators(pieces)
    return rows


def _split_literal(line: Line) -> Cells:
    cells = line.text.rstrip(", ").split("," if "," in line.text else None)
    return Cells(line.place, tuple(map(unquoted, cells)), "[")


def _require_only_separators(pieces: Iterable[Line]) -> None:
    for piece in pieces:
        if piece.text.strip(",; \t"):
            raise InputError("invalid_file", f"{piece.place}: {piece.text!r:.60} stands outside every row's brackets.")


def require_decoded(cell: str) -> str:
    if UNDECODED in cell:
        raise InputError("invalid_encoding", f"{cell!r:.60} holds a byte that is not UTF-8. Save the file as UTF-8.")
    return cell


def with_decimal_points(rows: Sequence[Cells]) -> list[Cells]:
    """The rows with each decimal comma made a point. A comma that may mark thousands is refused."""
    commas = [(row, cell) for row in rows for cell in row.cells if "," in cell and _COMMA_DECIMAL.fullmatch(cell)]
    if not commas:
        return list(rows)
    doubtful = [(row, cell) for row, cell in commas if _THOUSANDS.fullmatch(cell)]
    points = any("." in cell and DECIMAL.fullmatch(cell) for row in rows for cell in row.cells)
    if doubtful and (points or len(doubtful) == len(commas)):
        row, cell = doubtful[0]
        with located(row.place):
            raise InputError(
                "invalid_number",
                f"{cell} may be {cell.replace(',', '.')} or {cell.replace(',', '')}. Write one of those.",
            )
    return [
        replace(row, cells=tuple(x.replace(",", ".") if _COMMA_DECIMAL.fullmatch(x) else x for x in row.cells))
        for row in rows
    ]
