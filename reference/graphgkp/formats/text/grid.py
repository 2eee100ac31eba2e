"""A rectangle of numbers, under any title, column names and row labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.text.cells import Cells, is_missing, looks_numeric, with_decimal_points

_WHOLE = re.compile(r"\d+(?:\.0*)?|\d(?:\.\d*)?e\+?\d+", re.I)


@dataclass(frozen=True)
class Grid:
    rows: tuple[Cells, ...]
    header: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0].cells)

    @property
    def starts_with_column_numbers(self) -> bool:
        """Whether the first row reads 0, 1, 2, ..., as pandas writes it."""
        counts = (tuple(map(str, range(start, start + self.shape[1]))) for start in (0, 1))
        return self.header is None and min(self.shape) > 1 and self.rows[0].cells in counts

    def below_column_numbers(self) -> "Grid":
        return replace(self, rows=self.rows[1:], header=self.rows[0].cells) if self.starts_with_column_numbers else self


def nested_rows(value: Any) -> list[Cells]:
    """The rows of a number, a list of numbers or a list of lists."""
    rows = value if isinstance(value, list) else [value]
    rows = rows if all(isinstance(row, list) for row in rows) else [rows]
    return [Cells(f"row {number}", tuple(map(str, row))) for number, row in enumerate(rows, 1)]


def grid_of(rows: Sequence[Cells]) -> Grid:
    """Check the rows, and set the headings apart. A row that may be data is never passed over."""
    if not any(row.cells for row in rows):
        raise InputError("invalid_file", "The file holds no numbers.")
    width, start = len(rows[-1].cells), 0
    while start < len(rows) - 1 and not _labels_rows(rows[start:]) and _is_heading(rows[start], width):
        start += 1
    titles, body = list(rows[:start]), list(rows[start:])
    header = labels = None
    if _labels_rows(body):
        header, body = body[0].cells[1 - width :], body[1:]
    if header or (width > 1 and not any(row.separator == "[" or looks_numeric(row.cells[0]) for row in body)):
        labels, body = tuple(row.cells[0] for row in body), [row._replace(cells=row.cells[1:]) for row in body]
    if not header and titles and body[0].separator != "[" and len(titles[-1].cells) in (width, len(body[-1].cells)):
        header = titles.pop().cells[-len(body[-1].cells) :]
    for row in body:
        if len(row.cells) != len(body[0].cells):
            mend = "" if row.separator == "[" else " Put # before any line that is not a row."
            sizes = f"This row has {len(row.cells)} entries, but {body[0].place} has {len(body[0].cells)}."
            raise InputError("wrong_shape", f"{row.place}: {sizes}{mend}")
    return Grid(tuple(with_decimal_points(body)), header, labels, tuple(title.passed_over for title in titles))


def _labels_rows(rows: Sequence[Cells]) -> bool:
    """Whether the first row has an empty corner, or names columns that the first cells of the others name again."""
    first, width = rows[0].cells, len(rows[-1].cells)
    names = first[1 - width :]
    if len(rows) < 2 or width < 3 or len(first) not in (width, width - 1) or rows[0].separator == "[":
        return False
    if len(set(names)) < len(names) or any(looks_numeric(name) and not _WHOLE.fullmatch(name) for name in names):
        return False
    repeats = [name.casefold() for name in (names[0], names[-1])] == [rows[k].cells[0].casefold() for k in (1, -1)]
    if len(first) < width:
        counts = (names, tuple(row.cells[0] for row in rows[1:]))
        return repeats or (width > 4 and all(own == tuple(map(str, range(len(own)))) for own in counts))
    return not first[0] or (repeats and not looks_numeric(first[0]))


def _is_heading(row: Cells, width: int) -> bool:
    if row.separator == "[":
        return False
    numbers = sum(looks_numeric(cell) or bool(re.search(r"\d\.\d", cell)) for cell in row.cells)
    words = (cell for cell in row.cells if not is_missing(cell))
    worded = any(re.search(r"[a-z]{4}", cell.lower().replace("sqrt", "")) for cell in words)
    if len(row.cells) == width:
        return not numbers or (worded and 2 * numbers < width - 1)
    return not numbers or (worded and not (width == 1 and "." in row.cells[-1]))
