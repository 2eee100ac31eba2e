"""A part of the report that another package adds through the `graphgkp.report_sections` entry points."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    """A titled table of plain text."""

    title: str
    summary: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...] = ()
    passed: bool = True
