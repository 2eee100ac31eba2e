"""The parts of a page. Another package adds one to the report through the `graphgkp.report_sections` entry points."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Plain text in rows."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


@dataclass(frozen=True)
class Image:
    """A PNG, with a description for readers who cannot see it."""

    png: bytes
    alt: str
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """A title and a summary, then a table, then `parts` in order, then notes. All text is plain, never markup."""

    title: str
    summary: str
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    passed: bool | None = None
    """The verdict of a section that checks something."""
    parts: Sequence[str | Table | Image] = ()
    """Paragraphs, further tables and images."""

    @property
    def body(self) -> Sequence[str | Table | Image]:
        return (Table(self.columns, self.rows), *self.parts) if self.rows else self.parts


def printable(text: str) -> str:
    """The text with control characters, and the bytes of a file name that is not UTF-8, replaced."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)
