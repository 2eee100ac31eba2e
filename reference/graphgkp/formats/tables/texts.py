"""The rows of CSV and JSON text. The text comes in pieces that end with a row, each with its first line's number."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from typing import Any, TypeAlias

import numpy as np

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.tables.rows import Chunk, Row
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.cells import Cells, is_comment, unquoted, with_decimal_points, without_comments
from graphgkp.formats.text.csv_text import from_text
from graphgkp.formats.text.files import located
from graphgkp.formats.text.keys import plain_key, with_plain_keys
from graphgkp.formats.text.numbers import DECIMAL
from graphgkp.formats.values import checked_list, load_json

Pieces: TypeAlias = Iterator[tuple[int, str]]

_LISTS = ("records", "answers", "cases", "rows", "shots")
_MOST_TITLES = 10
_FILLED_LINE = re.compile(r'\n[ \t,;|"]*[^\s,;|"#%/]')
_BETWEEN_OBJECTS = re.compile(r"\}\s*,\s*\{")
_COMMENTED_HEADER = re.compile(r"(?:[ \t]*(?:#.*)?\n)*?(# ?)[^\W\d].*\n(?=[-+]?\d)")
"""As numpy.savetxt writes one above a row of numbers."""


def text_chunks(pieces: Pieces, most: float) -> Iterator[Chunk]:
    """A piece with more than `most` rows is refused before it is parsed. A JSON document is read whole."""
    _, text = next(pieces, (1, ""))
    first, second = (line for _, line in islice(chain(_lines(text), [(0, "")] * 2), 2))
    is_whole = first.rstrip(",").endswith("}") or second.startswith("{")
    if first.startswith("{") and second and is_whole and not first.endswith("["):
        for start, lines in chain([(1, text)], pieces):
            require_few_rows(len(_FILLED_LINE.findall(f"\n{lines}")), most)
            rows = [_json_row(f"line {n}", load_json(line, first_line=n)) for n, line in _lines(lines, start)]
            yield Chunk(len(rows), rows.__getitem__)
    elif first.startswith(("{", "[")):
        for _, more in pieces:
            text += more
            require_at_most("A JSON document's size", len(text), file_limits.RECORD_BYTES, "Use JSON lines or .npz.")
        yield _json_document(text)
    elif first:
        layout, rest = _csv_layout(text)
        for start, lines in chain([rest], pieces):
            if lines.count("\n") >= most:
                require_few_rows(len(_FILLED_LINE.findall(f"\n{lines}")), most)
            yield layout.plain_chunk(lines, start) or layout.chunk(lines, start)


def require_few_rows(count: int, most: float) -> None:
    require_at_most("The number of rows", count, most, "Split the file, or decode .npz or CSV with --engine fast.")


def _lines(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), first_line):
        if line.strip() and not is_comment(line):
            yield number, line.strip()


def _json_row(place: str, value: Any) -> Row:
    with located(place):
        if not isinstance(value, dict):
            raise InputError("invalid_file", f"Each row must be a JSON object with named fields, not {value!r:.60}.")
        return Row(place, with_plain_keys(value))


def _json_document(text: str) -> Chunk:
    require_few_rows(len(_BETWEEN_OBJECTS.findall(text)) + 1, file_limits.RECORDS)
    value, shared = load_json(without_comments(text)), {}
    if isinstance(value, dict):
        shared = with_plain_keys(value)
        key = next((key for key in _LISTS if isinstance(shared.get(key), list)), None)
        value, shared = ([shared], {}) if key is None else (shared.pop(key), shared)
    rows = checked_list(value, "The rows")
    return Chunk(len(rows), lambda index: _json_row(f"record {index + 1}", rows[index]), shared=shared)


@dataclass(frozen=True)
class _CsvLayout:
    """How a CSV file's rows are read, once its header is found."""

    header: Cells
    keys: tuple[str, ...]
    """The header's plain names, less any empty ones at its end."""
    notes: tuple[str, ...]

    def plain_chunk(self, text: str, first_line: int) -> Chunk | None:
        """The chunk, with columns, of lines that all are bare rows."""
        mark, width, lines = self.header.separator, len(self.header.cells), text.removesuffix("\n").split("\n")
        if any(x in text for x in "\"'#%/`[{=") or {line.count(mark) for line in lines} != {width - 1}:
            return None
        if mark.join(self.header.cells) in lines or (mark != "," and "," in text):
            return None
        cells = np.array(mark.join(lines).split(mark), dtype=object).reshape(-1, width)
        if (cells[:, len(self.keys) :] != "").any() or not all(line.strip(f"{mark} \t") for line in lines):
            return None

        def row(index: int) -> Row:
            return self._row(Cells(f"line {first_line + index}", tuple(map(str.strip, cells[index])), mark))

        columns = {key: cells[:, index] for index, key in enumerate(self.keys) if key}
        return Chunk(len(lines), row, columns, notes=self.notes)

    def chunk(self, text: str, first_line: int) -> Chunk:
        found = _csv_rows(text, self.header.separator, first_line)
        rows = with_decimal_points([row for row in found if row.cells != self.header.cells])
        notes = list(self.notes)
        for number, line in enumerate(text.split("\n"), first_line):
            if is_comment(line) and line.count(self.header.separator) + 1 == len(self.header.cells):
                if self.keys[0] == "id" and re.match(r'"?\W+\w', line):
                    doubt = "This may be a comment or a row. Remove the line, or start its id with a letter."
                    raise InputError("invalid_file", f"line {number}: {doubt}")
                notes.append(f"line {number} is taken as a comment")
        return Chunk(len(rows), lambda index: self._row(rows[index]), notes=tuple(notes[: 2 * _MOST_TITLES]))

    def _row(self, row: Cells) -> Row:
        is_long = len(row.cells) > len(self.header.cells)
        split = is_long and row.separator == "," and not any("." in cell for cell in row.cells)
        if split or any(row.cells[len(self.keys) :]) or len(row.cells) < len(self.keys):
            sizes = f"This row has {len(row.cells)} cells, but the header has {len(self.keys)}."
            hint = " If its commas are decimal marks, write points." if split else ""
            raise InputError("wrong_shape", f"{row.place}: {sizes}{hint}")
        return Row(row.place, {key: _cell(cell) for key, cell in zip(self.keys, row.cells, strict=False) if key})


def _csv_layout(text: str) -> tuple[_CsvLayout, tuple[int, str]]:
    """The layout, and the piece of the text below the header."""
    if found := _COMMENTED_HEADER.match(text, endpos=1 << 16):
        text = text[: found.start(1)] + text[found.end(1) :]
    if not (rows := list(islice(_csv_rows(text, _separator(text)), _MOST_TITLES + 2))):
        raise InputError("invalid_file", "The file holds no rows.")
    header = rows[start := _header_index(rows)]
    keys = list(map(plain_key, header.cells))
    if any(map(DECIMAL.fullmatch, header.cells)) or not any(keys):
        raise InputError("invalid_file", f"{header.place}: A header must name the columns, but this row does not.")
    if twice := [key for key, times in Counter(filter(None, keys)).items() if times > 1]:
        raise InputError("invalid_file", f"{header.place}: The column {twice[0]!r:.60} is given twice. Keep one.")
    while not keys[-1]:
        keys.pop()
    line = int(header.place.removeprefix("line "))
    below = "".join(text.split("\n", line)[line:])
    return _CsvLayout(header, tuple(keys), tuple(row.passed_over for row in rows[:start])), (line + 1, below)


def _separator(text: str) -> str:
    """The mark that divides the first rows. A semicolon or a tab wins over what may be decimal commas."""
    sample = [re.sub(r'"[^"]*"', "x", line) for _, line in islice(_lines(text), 50)]
    counts = {mark: sum(mark in line.strip(mark) for line in sample) for mark in ";\t|,"}
    if not (most := max(counts.values())):
        return " "
    return next(mark for mark, count in counts.items() if count >= min(most, max(2, most - _MOST_TITLES)))


def _header_index(rows: Sequence[Cells]) -> int:
    """The first row of names that fills the columns, or else most of them. Those above it are titles."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    wide = [i for i, count in enumerate(filled) if 2 * count > max(filled)]
    names = takewhile(lambda i: not any(map(DECIMAL.fullmatch, rows[i].cells)), wide)
    return next((i for i in names if filled[i] + (not rows[i].cells[0]) >= max(filled)), wide[0])


def _csv_rows(text: str, separator: str, first_line: int = 1) -> Iterator[Cells]:
    lines = ("\n" if is_comment(line) else line.strip(" \n") + "\n" for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            place = f"line {first_line - 1 + reader.line_num}"
            require_at_most(f"{place}: The number of columns", len(cells), file_limits.COLUMNS)
            if any(stripped := tuple(from_text(unquoted(cell)) for cell in cells)):
                yield Cells(place, stripped, separator)
    except csv.Error as error:
        place = f"line {first_line - 1 + reader.line_num}"
        raise InputError("invalid_file", f"{place}: The row cannot be split: {error}.") from None


def _cell(cell: str) -> Any:
    """A cell's text, or the value of a list or object written in it as JSON or Python writes one."""
    if not cell.startswith(("[", "{")):
        return cell or None
    try:
        return load_json(re.sub(r"\bNone\b", "null", cell.replace("'", '"')))
    except InputError:
        return cell
