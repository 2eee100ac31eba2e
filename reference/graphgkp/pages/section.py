"""The parts of a page. Another package adds one to the report through the `graphgkp.report_sections` entry points."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Plain text in rows."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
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
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    notes: tuple[str, ...] = ()
    passed: bool | None = None
    """The verdict of a section that checks something."""
    parts: tuple[str | Table | Image, ...] = ()
    """Paragraphs, further tables and images."""

    @property
    def body(self) -> tuple[str | Table | Image, ...]:
        return (Table(self.columns, self.rows), *self.parts) if self.rows else self.parts
