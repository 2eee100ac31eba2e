"""Read the specification: its clauses, the verdict it expects of each claim, and its map of the paper."""

import re
from dataclasses import dataclass

from graphgkp.specs_path import specs_path

_HEADING = re.compile(r"^### ([A-Z]+-\d+) (.+)$", re.MULTILINE)
_CLAUSE = re.compile(r"\b[A-Z]+-\d+\b")
_QUOTED = re.compile(r"`([^`]+)`")


def clauses() -> dict[str, str]:
    """Each clause's title and page."""
    return {
        id: f"{title} (specs/{page.name})"
        for page in sorted(specs_path().glob("*.md"))
        for id, title in _HEADING.findall(page.read_text("utf-8"))
    }


def cited(text: str) -> list[str]:
    """The clause ids in a text."""
    return list(dict.fromkeys(_CLAUSE.findall(text)))


def table_rows(page: str) -> list[list[str]]:
    """The cells of each table row on a page whose first cell is quoted."""
    lines = (specs_path() / page).read_text("utf-8").splitlines()
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines if line.startswith("| `")]


def expected_verdicts() -> dict[str, str]:
    return {row[0].strip("`"): row[1] for row in table_rows("claims.md")}


@dataclass(frozen=True)
class Entry:
    """What covers one label of the paper, or one of its unlabelled statements."""

    subject: str
    clauses: tuple[str, ...]
    claims: tuple[str, ...]


def paper_map() -> dict[str, Entry]:
    """By label. An unlabelled statement has a name of ours, which starts with `text:`."""
    return {
        label.strip("`"): Entry(subject, tuple(cited(defined)), tuple(_QUOTED.findall(checked)))
        for label, subject, defined, checked in table_rows("paper-map.md")
    }
