"""The trace: every clause is cited by the product's code and by a test, and every citation names a clause."""

import re
from pathlib import Path

import pytest

from graphgkp_proofs.spec import clauses

ROOT = Path(__file__).resolve().parents[2]
FAMILIES = "|".join(sorted({id.partition("-")[0] for id in clauses()}))
CITATION = re.compile(rf"\b({FAMILIES})-(\d+)\b(?:\s+to\s+\1-(\d+)\b)?")


def citations(text):
    """The ids in a text. A range such as "NUM-1 to NUM-3" cites each id in it."""
    found = CITATION.findall(text)
    return {f"{family}-{k}" for family, first, last in found for k in range(int(first), int(last or first) + 1)}


def cited_in(folder, pattern):
    """Each cited id, with one file that cites it."""
    paths = (path for path in ROOT.glob(f"{folder}/{pattern}") if path.is_file() and path != Path(__file__).resolve())
    return {id: str(path.relative_to(ROOT)) for path in paths for id in citations(path.read_text("utf-8", "replace"))}


def test_citations_are_read_with_their_ranges():
    assert citations("(NUM-1, FRAME-2 to\n    FRAME-4), UTF-16, CODE-99") == {
        *("NUM-1", "FRAME-2", "FRAME-3", "FRAME-4", "CODE-99")
    }


@pytest.mark.parametrize("folder", ["reference", "tests"])
def test_every_clause_is_cited(folder):
    cited = set(cited_in(folder, "**/*.py"))
    if folder == "reference":
        cited |= {id for id in cited_in("proofs_checks", "**/*.py") if id.startswith("PROOF-")}
    assert sorted(set(clauses()) - cited) == []


@pytest.mark.parametrize(
    ("folder", "pattern"),
    [
        *((folder, "**/*.py") for folder in ("reference", "proofs_checks", "tests")),
        ("docs", "**/*.md"),
        (".", "*.md"),
        ("specs", "**/*"),
    ],
)
def test_no_citation_dangles(folder, pattern):
    known = clauses()
    assert {id: path for id, path in cited_in(folder, pattern).items() if id not in known} == {}
