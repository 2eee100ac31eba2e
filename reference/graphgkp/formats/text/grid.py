"""A rectangle of numbers in plain text, under any title, column names and row labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from graphgkp.errors import InputError
from graphgkp.formats.text.cells import Cells, is_missing, looks_numeric, with_decimal_points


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
        """Whether the first row reads 0, 1, 2, ... above a square, as pandas writes it."""
        height, width = self.shape
        counts = (tuple(map(str, range(start, start + width))) for start in (0, 1))
        return self.header is None and height == width + 1 > 2 and self.rows[0].cells in counts

    def below_column_numbers(self) -> "Grid":
        """The square under the column numbers, if the first row is those."""
        return replace(self, rows=self.rows[1:], header=self.rows[0].cells) if self.starts_with_column_numbers else self


def grid_of(rows: Sequence[Cells], notes: Sequence[str] = (), *, headings: bool = True) -> Grid:
    """Check the rows, and with `headings` set those apart. A row that may be data is never passed over."""
    if not any(row.cells for row in rows):
        raise InputError("invalid_file", "The file holds no numbers.")
    if not headings:
        return Grid(_rectangle(rows), notes=tuple(notes))
    width = len(rows[-1].cells)
    start = 0
    while (
        start < len(rows) - 1
        and not _labels_rows(rows[start], rows[-1], rows[start + 1])
        and _is_heading(rows[start], width)
    ):
        start += 1
    titles, body = list(rows[:start]), list(rows[start:])
    header = labels = None
    if len(body) > 1 and _labels_rows(body[0], body[-1], body[1]):
        header, body = body[0].cells[1 - width :], body[1:]
    if header or (width > 1 and not any(looks_numeric(row.cells[0]) for row in body)):
        labels, body = tuple(row.cells[0] for row in body), [replace(row, cells=row.cells[1:]) for row in body]
    if not header and titles and len(titles[-1].cells) in (width, len(body[-1].cells)):
        header = titles.pop().cells[-len(body[-1].cells) :]
    return Grid(_rectangle(body), header, labels, (*notes, *(title.passed_over for title in titles)))


def _rectangle(rows: Sequence[Cells]) -> tuple[Cells, ...]:
    first = next((row for row in rows if row.cells), rows[0])
    for row in rows:
        if len(row.cells) != len(first.cells) or not row.cells:
            mend = "" if row.separator == "[" else " Put # before any line that is not a row."
            raise InputError(
                "wrong_shape",
                f"{row.place}: This row has {len(row.cells)} entries, but {first.place} has {len(first.cells)}.{mend}",
            )
    return tuple(with_decimal_points(rows))


def _labels_rows(row: Cells, last: Cells, following: Cells) -> bool:
    """Whether the row names columns that the first cell of each later row names again, or has an empty corner."""
    width = len(last.cells)
    names = row.cells[1 - width :]
    if width < 3 or len(row.cells) not in (width, width - 1) or len(set(names)) < len(names):
        return False
    if any(looks_numeric(name) and not name.isdigit() for name in names):
        return False
    repeats = [x.casefold() for x in (names[0], names[-1])] == [x.cells[0].casefold() for x in (following, last)]
    if len(row.cells) < width:
        return repeats
    return not row.cells[0] or (repeats and not looks_numeric(row.cells[0]))


def _is_heading(row: Cells, width: int) -> bool:
    numbers = sum(looks_numeric(cell) or bool(re.search(r"\d\.\d", cell)) for cell in row.cells)
    words = (cell for cell in row.cells if not is_missing(cell))
    worded = any(re.search(r"[a-z]{4}", cell.lower().replace("sqrt", "")) for cell in words)
    if len(row.cells) == width:
        return not numbers or (worded and 2 * numbers < width - 1)
    return not numbers or (worded and not (width == 1 and "." in row.cells[-1]))
