"""Files of records or answers, as rows of named fields: JSON, JSON lines, CSV and `.npz`."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice, takewhile
from typing import Any, overload

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.arrays import Array, is_archive, is_array, parse_archive
from graphgkp.formats.text.cells import (
    Cells,
    is_comment,
    require_decoded,
    unquoted,
    with_decimal_points,
    without_comments,
)
from graphgkp.formats.text.csv_text import from_text
from graphgkp.formats.text.files import Source, decode_text, located, read_bytes, source_name
from graphgkp.formats.text.keys import plain_key, with_plain_keys
from graphgkp.formats.text.numbers import DECIMAL
from graphgkp.formats.values import checked_list, load_json

_LISTS = ("records", "answers", "cases", "rows", "shots")
_INDICES = re.compile(r"_([0-9]{1,6}|[ixyz])(?:_[0-9]{1,6}){0,7}")
_MOST_TITLES = 10
_JSON_DOCUMENT = re.compile(r"\s{0,100}[\[{] *\n")
_HEAD = 1 << 16


@dataclass(frozen=True)
class Row:
    place: str
    """Where the row stands, like "line 7" or "record 3"."""
    fields: Mapping[str, Any]
    """Keys are in lower case, joined by underscores. A CSV cell is text, or None where it is empty."""

    def get(self, name: str, default: Any = None) -> Any:
        """A field, or the columns that spell it out: name_0, name_1 as a list, name_I, name_X as an object.

        >>> Row("line 2", {"frame_i": "0.9", "frame_x": "0.1"}).get("frame")
        {'I': '0.9', 'X': '0.1'}
        """
        if self.fields.get(name) is not None:
            return self.fields[name]
        layout = _layout(tuple(self.fields), name)
        return default if layout is None else _filled(layout, self.fields)


@dataclass(frozen=True)
class CsvLayout:
    """How a CSV file's rows are read, once its header is found."""

    separator: str
    header: tuple[str, ...]
    keys: tuple[str, ...]

    def rows(self, text: str, first_line: int) -> list[Row]:
        """Those of a later part of the file."""
        return self.named(list(_csv_rows(text, self.separator, first_line)))

    def named(self, rows: Sequence[Cells]) -> list[Row]:
        body = with_decimal_points([row for row in rows if row.cells != self.header])
        return [_csv_row(row, self.keys, len(self.header)) for row in body]

    def comment_notes(self, text: str, first_line: int = 1) -> list[str]:
        """A note on the first few comments that could be rows."""
        lines = enumerate(io.StringIO(text), first_line)
        like_rows = (n for n, line in lines if is_comment(line) and line.count(self.separator) + 1 == len(self.keys))
        return [f"line {number} is taken as a comment" for number in islice(like_rows, 5)]


@dataclass(frozen=True)
class Table:
    name: str
    rows: Sequence[Row]
    shared: Mapping[str, Any] = field(default_factory=dict)
    """What the file gives once, for all its rows."""
    notes: tuple[str, ...] = ()
    layout: CsvLayout | None = None


@lru_cache(maxsize=256)
def _layout(keys: tuple[str, ...], name: str) -> Any:
    """The keys that spell out `name`, nested as its value is; None if there are none."""
    below: dict[str, list[str]] = {}
    for key in keys:
        if key.startswith(name) and (match := _INDICES.fullmatch(key, len(name))):
            below.setdefault(match[1], []).append(key)
    if not all(map(str.isdigit, below)):
        return {part.upper(): f"{name}_{part}" for part in sorted(below) if f"{name}_{part}" in below[part]}
    numbered = sorted(below, key=int)
    require_consecutive(list(map(int, numbered)), f"{name}_")
    columns = ((f"{name}_{part}", tuple(below[part])) for part in numbered)
    return [column if column in own else _layout(own, column) for column, own in columns] or None


def require_consecutive(numbers: Sequence[int], prefix: str) -> None:
    if list(numbers) not in (list(range(len(numbers))), list(range(1, len(numbers) + 1))):
        raise InputError(
            "wrong_shape",
            f"The columns {prefix}N must be numbered from 0 or 1 with no gap or repeat, not {list(numbers)!s:.80}.",
        )


def _filled(layout: Any, fields: Mapping[str, Any]) -> Any:
    if isinstance(layout, dict):
        return {key: fields[column] for key, column in layout.items()}
    return [_filled(part, fields) for part in layout] if isinstance(layout, list) else fields.get(layout)


def read_arrays(source: Source) -> dict[str, Array]:
    """The arrays of an `.npz` file. They are read-only, finite, and never unpickled."""
    with located(source_name(source)):
        return parse_archive(read_bytes(source, file_limits.RECORD_BYTES), file_limits.RECORD_BYTES)


def read_table(source: Source, *, shared_ranks: Mapping[str, int] | None = None, finite: bool = True) -> Table:
    """The rows of a file, whichever of the four forms it has.

    In an `.npz` file the first axis counts the rows. An array with no axis is shared by all rows, as is one with
    the number of axes that `shared_ranks` gives for its name. Without `finite`, its NaNs are left for the caller.
    """
    name = source_name(source)
    with located(name):
        data = read_bytes(source, file_limits.RECORD_BYTES)
        refuse_lone_array(data)
        if is_archive(data):
            table = _from_arrays(name, parse_archive(data, file_limits.RECORD_BYTES, finite=finite), shared_ranks or {})
        else:
            table = text_table(name, decode_text(data))
        if not table.rows:
            raise InputError("invalid_file", "The file holds no rows.")
        require_at_most("The number of rows", len(table.rows), file_limits.RECORDS, "Split the file.")
        return table


def refuse_lone_array(data: bytes) -> None:
    if is_array(data):
        raise InputError("invalid_file", "One array has no names. Save each field by name, with numpy.savez.")


def text_table(name: str, text: str) -> Table:
    if not _JSON_DOCUMENT.match(text):
        require_at_most("The number of lines", text.count("\n"), 2 * file_limits.RECORDS, "Split the file.")
    return _from_json(name, text) if is_json(text) else _from_csv(name, text)


class ArrayRows(Sequence[Row]):
    """The rows of arrays, which follow `before` others in their file."""

    def __init__(self, arrays: Mapping[str, Array], count: int, before: int = 0) -> None:
        self._arrays, self._indices, self._before = arrays, range(count), before

    def copy(self) -> list[Row]:
        return self[:]

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self[i] for i in self._indices[index]]
        place = f"record {self._before + self._indices[index] + 1}"
        return Row(place, {name: array[index].tolist() for name, array in self._arrays.items()})


def _from_arrays(name: str, named: Mapping[str, Array], shared_ranks: Mapping[str, int]) -> Table:
    arrays = with_plain_keys(named)
    shared = {key: array.tolist() for key, array in arrays.items() if array.ndim in (0, shared_ranks.get(key))}
    columns = {key: array for key, array in arrays.items() if key not in shared}
    return Table(name, ArrayRows(columns, row_count({key: len(array) for key, array in columns.items()})), shared)


def row_count(lengths: Mapping[str, int]) -> int:
    """The length that these arrays share."""
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{key} has {length}" for key, length in lengths.items())
        raise InputError("wrong_shape", f"Each array's first axis must count the rows, but {listed:.200}.")
    return max(lengths.values(), default=0)


def _lines(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), first_line):
        if line.strip() and not is_comment(line):
            yield number, line.strip()


def _json_row(place: str, value: Any) -> Row:
    with located(place):
        if not isinstance(value, dict):
            raise InputError("invalid_file", f"Each row must be a JSON object with named fields, not {value!r:.60}.")
        return Row(place, with_plain_keys(value))


def is_json(text: str) -> bool:
    return next((line for _, line in _lines(text)), "").startswith(("{", "["))


def is_json_lines(text: str) -> bool:
    first, second = (line for _, line in islice(chain(_lines(text), [(0, "")] * 2), 2))
    is_whole = first.rstrip(",").endswith("}") or second.startswith("{")
    return bool(second) and first.startswith("{") and is_whole and not first.endswith("[")


def json_lines(text: str, first_line: int = 1) -> list[Row]:
    return [_json_row(f"line {n}", load_json(line, first_line=n)) for n, line in _lines(text, first_line)]


def _from_json(name: str, text: str) -> Table:
    if is_json_lines(text):
        require_at_most("The number of rows", sum(1 for _ in _lines(text)), file_limits.RECORDS, "Split the file.")
        return Table(name, json_lines(text))
    value, shared = load_json(without_comments(text)), {}
    if isinstance(value, dict):
        shared = with_plain_keys(value)
        key = next((key for key in _LISTS if isinstance(shared.get(key), list)), None)
        value, shared = ([shared], {}) if key is None else (shared.pop(key), shared)
    rows = checked_list(value, "The rows")
    require_at_most("The number of rows", len(rows), file_limits.RECORDS, "Split the file.")
    return Table(name, [_json_row(f"record {i}", row) for i, row in enumerate(rows, 1)], shared)


def _separator(text: str) -> str:
    """The mark that divides the first rows. A semicolon or a tab wins over what may be decimal commas."""
    sample = [re.sub(r'"[^"]*"', "x", line) for _, line in islice(_lines(text), 50)]
    counts = {mark: sum(mark in line.strip(mark) for line in sample) for mark in ";\t|,"}
    most = max(counts.values())
    if not most:
        return " "
    return next(mark for mark, count in counts.items() if count >= min(most, max(2, most - _MOST_TITLES)))


def _csv_rows(text: str, separator: str, first_line: int = 1) -> Iterator[Cells]:
    def lines() -> Iterator[str]:
        for number, line in enumerate(io.StringIO(text), first_line):
            if (columns := line.count(separator) + 1) > file_limits.COLUMNS:
                require_at_most(f"line {number}: The number of columns", columns, file_limits.COLUMNS)
            yield "\n" if is_comment(line) else line.strip(" \n") + "\n"

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(stripped := tuple(from_text(unquoted(cell)) for cell in cells)):
                yield Cells(f"line {first_line - 1 + reader.line_num}", stripped, separator)
    except csv.Error as error:
        raise InputError(
            "invalid_file", f"line {first_line - 1 + reader.line_num}: The row cannot be split: {error}."
        ) from None


def _with_header_uncommented(text: str) -> str:
    """The text with the # taken from a header that numpy.savetxt wrote above a row of numbers."""
    found = re.match(r"(?:[ \t]*(?:#.*)?\n)*?(# ?)[^\W\d].*\n(?=[-+]?\d)", text[:_HEAD])
    return text[: found.start(1)] + text[found.end(1) :] if found else text


def _from_csv(name: str, given: str) -> Table:
    text = _with_header_uncommented(given)
    separator = _separator(text)
    if not (rows := list(_csv_rows(text, separator))):
        return Table(name, [])
    start = _header_index(rows[: _MOST_TITLES + 2])
    header, keys = rows[start], [plain_key(cell) for cell in rows[start].cells]
    with located(header.place):
        if any(map(DECIMAL.fullmatch, header.cells)) or not any(keys):
            raise InputError("invalid_file", "A header must name the columns, but this row does not.")
        if twice := [key for key, times in Counter(filter(None, keys)).items() if times > 1]:
            raise InputError("invalid_file", f"The column {twice[0]!r:.60} is given twice. Keep one.")
    while not keys[-1]:
        keys.pop()
    layout = CsvLayout(separator, header.cells, tuple(keys))
    notes = (*(row.passed_over for row in rows[:start]), *layout.comment_notes(text))
    return Table(name, layout.named(rows[start + 1 :]), notes=notes, layout=layout)


def _header_index(rows: Sequence[Cells]) -> int:
    """The first row of names that fills the columns, or else most of them. Those above it are titles."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    wide = [i for i, count in enumerate(filled) if 2 * count > max(filled)]
    names = takewhile(lambda i: not any(map(DECIMAL.fullmatch, rows[i].cells)), wide)
    return next((i for i in names if filled[i] + (not rows[i].cells[0]) >= max(filled)), wide[0])


def _csv_row(row: Cells, keys: Sequence[str], width: int) -> Row:
    """`width` counts the header's cells, with any empty ones at its end."""
    split = len(row.cells) > width and row.separator == "," and not any("." in cell for cell in row.cells)
    if split or any(row.cells[len(keys) :]) or len(row.cells) < len(keys):
        raise InputError(
            "wrong_shape",
            f"{row.place}: This row has {len(row.cells)} cells, but the header has {len(keys)}."
            + " If its commas are decimal marks, write points." * split,
        )
    return Row(row.place, {key: _cell(cell) for key, cell in zip(keys, row.cells, strict=False) if key})


def _cell(cell: str) -> Any:
    """A cell's text, or the value of a list or object written in it as JSON or Python writes one."""
    if not cell.startswith(("[", "{")):
        return cell or None
    try:
        return load_json(re.sub(r"\bNone\b", "null", require_decoded(cell).replace("'", '"')))
    except InputError:
        return cell
