"""One self-contained HTML page from sections. It holds no script, fetches nothing, and escapes all text."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from graphgkp.pages.section import Image, Section, Table
from graphgkp.pages.section import printable as printable
from graphgkp.version import version

FOLDED_ROWS = 25
"""A table with more rows than this starts folded."""

_KINDS = {
    "number": re.compile(r"(?=.*\d)[-+<>≤≥≈±%e\d\s.,/\[\]()]+|no data|none|inf|-|"),
    "word": re.compile("[-+]?[IXYZ]*"),
}


def _render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("graphgkp.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests.update(table=lambda part: isinstance(part, Table), image=lambda part: isinstance(part, Image))
    environment.filters.update(base64=lambda data: b64encode(data).decode(), column_kinds=column_kinds)
    environment.globals.update(folded_rows=FOLDED_ROWS)
    return printable(environment.get_template(template).render(values))


def render_page(
    title: str, sections: Sequence[Section], *, subtitle: str = "", headlines: Sequence[tuple[str, str]] = ()
) -> str:
    """The page's text. Each headline is a (label, value) card above the sections."""
    return _render(
        "page.html", title=title, subtitle=subtitle, headlines=headlines, sections=sections, version=version()
    )


def render_parts(parts: Sequence[str | Table | Image]) -> str:
    """Paragraphs, tables and images with no page round them, for a notebook."""
    return _render("parts.html", parts=parts)


def table_text(table: Table) -> str:
    """The table in aligned columns, under its caption."""
    lines, kinds = [table.columns, *table.rows], column_kinds(table)
    widths = [max(len(line[k]) for line in lines) for k in range(len(table.columns))]

    def aligned(line: Sequence[str]) -> str:
        cells = ((cell.rjust if kinds[k] == "number" else cell.ljust)(widths[k]) for k, cell in enumerate(line))
        return f"  {'  '.join(cells)}".rstrip()

    return "\n".join(filter(None, [table.caption, *map(aligned, lines)]))


def parts_text(parts: Iterable[str | Table | Image]) -> str:
    """The paragraphs and tables, with a blank line between them."""
    texts = (table_text(part) if isinstance(part, Table) else part for part in parts if not isinstance(part, Image))
    return printable("\n\n".join(filter(None, texts)))


def column_kinds(table: Table) -> list[str]:
    """For each column, `number` if it holds only figures, `word` if only Pauli words, and otherwise `text`."""

    def kind(cells: list[str]) -> str:
        return next((name for name, pattern in _KINDS.items() if all(map(pattern.fullmatch, cells))), "text")

    return [kind([row[k] for row in table.rows if k < len(row)]) for k in range(len(table.columns))]


def settings_text(settings: Mapping[str, object]) -> str:
    """Settings under the names of their options.

    >>> settings_text({"task": "X", "gamma_local": 0})
    'task X, gamma-local 0'
    """
    return ", ".join(f"{name.replace('_', '-')} {value}" for name, value in settings.items())
