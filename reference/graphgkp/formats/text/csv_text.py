"""Text in a CSV cell that a spreadsheet shows, and does not run as a formula."""

import csv
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")


def _needs_mark(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(("\t", "\r", "\n")) or bare.lstrip().startswith(_FORMULA_STARTS)


def as_text(text: str) -> str:
    """The cell for a user's text. It is for text only: a negative number would be marked too.

    >>> as_text("=1+1"), as_text("cube")
    ("'=1+1", 'cube')
    """
    return f"'{text}" if _needs_mark(text) else text


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and _needs_mark(cell) else cell


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """Rows that end in a line feed. A cell with a carriage return is quoted too, so that it splits no row.

    >>> csv_lines([["a\\rb", 1]])
    '"a\\rb",1\\n'
    """
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n").writerows(rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)
