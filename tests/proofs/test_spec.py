"""The specification covers the paper, and agrees with the code where it lists things (CODE-7)."""

import re
from collections import Counter
from pathlib import Path

import pytest

from graphgkp.exact.codes.catalogue import NAMES, catalogue_graph
from graphgkp.specs_path import specs_path
from graphgkp_proofs import spec
from graphgkp_proofs.outcome import UNLABELLED
from graphgkp_proofs.registry import claims

ROOT = Path(__file__).resolve().parents[2]
PAPER = ROOT.parent / "shared" / "paper.tex"
LABELS = (specs_path() / "paper-labels.txt").read_text("utf-8").split()
PAGES = {page.name: page.read_text("utf-8") for page in specs_path().glob("*.md")}


@pytest.mark.skipif(not PAPER.exists(), reason="The paper's source is not beside this checkout.")
def test_the_label_list_is_the_papers():
    assert re.findall(r"\\label\{([^}]+)\}", PAPER.read_text("utf-8")) == LABELS


def test_the_map_has_each_label_once_and_in_order():
    rows = [row[0].strip("`") for row in spec.table_rows("paper-map.md")]
    assert len(rows) == len(set(rows))
    assert [label for label in rows if not label.startswith(UNLABELLED)] == LABELS
    kinds = Counter(label.partition(":")[0] for label in LABELS)
    assert kinds["eq"] + kinds["thm"] + kinds["alg"] + kinds["tab"] == 110


def test_every_row_is_covered_and_every_claim_has_a_row():
    entries = spec.paper_map()
    for label, entry in entries.items():
        assert entry.clauses, label
        assert entry.claims or not label.startswith(("thm:", "alg:", "tab:", UNLABELLED)), label
    assert {name for entry in entries.values() for name in entry.claims} == set(claims())


def test_every_claim_cites_a_clause():
    assert [claim.id for claim in claims().values() if not spec.cited(claim.statement)] == []


def test_each_clause_that_a_certified_figure_rests_on_has_a_claim():
    sampled = {"BOUND-15", "BOUND-16", "LINK-2", "LINK-3", "LINK-4"}
    needed = {id for id in spec.clauses() if id.startswith(("BOUND-", "LINK-"))} - sampled
    assert needed - {id for claim in claims().values() for id in spec.cited(claim.statement)} == set()


def test_a_claim_that_is_checked_only_at_points_names_its_theorems_or_its_argued_step():
    """Unless it is about those very points, or says only that the code computes a definition."""
    bare = {c.id for c in claims().values() if c.evidence == "certified" and not (c.kernel or c.argued)}
    worked = {"decibel-figures", "cube-posterior", "pentagon-posteriors"}
    worked |= {"rejected-record-moves-closest-coset", "rejected-record-under-correlation"}
    definitions = {"coset-weights", "square-posterior", "local-confidences", "square-rates", "equatorial-outcome"}
    assert bare == worked | definitions


def test_each_claim_that_another_leans_on_exists():
    texts = [claim.argued for claim in claims().values()]
    assert {name for text in texts for name in re.findall(r"`([a-z]+(?:-[a-z]+)+)`", text)} <= set(claims())


def test_each_label_that_a_page_names_exists():
    named = {label for text in PAGES.values() for label in re.findall(r"`((?:eq|thm|alg|tab|fig):\w+)`", text)}
    assert named <= set(LABELS)


def test_clause_ids_are_unique_and_numbered_without_gaps():
    ids = [id for text in PAGES.values() for id in re.findall(r"^### ([A-Z]+-\d+) ", text, re.MULTILINE)]
    sizes = Counter(id.partition("-")[0] for id in ids)
    assert sorted(ids) == sorted(f"{family}-{k + 1}" for family, size in sizes.items() for k in range(size))


def test_the_index_links_every_page_and_no_link_is_broken():
    links = {name: set(re.findall(r"\]\(([^)#:]+)[)#]", text)) for name, text in PAGES.items()}
    assert set(PAGES) - {"README.md"} <= links["README.md"]
    assert [link for found in links.values() for link in found if not (specs_path() / link).exists()] == []
    assert [link for found in links.values() for link in found if ".." in link] == []  # A wheel holds no docs.


def test_the_catalogue_is_as_specified():
    listed = {name.strip("`"): row[0] for name, *row in spec.table_rows("codes.md") if len(row) == 1}
    assert listed == {name: " ".join(f"{a}-{b}" for a, b in catalogue_graph(name).edges) for name in NAMES}


def test_each_error_code_in_a_clause_is_raised_by_the_code():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "reference").rglob("*.py"))
    pages = (text for name, text in PAGES.items() if name not in ("errata.md", "claims.md", "conformance.md"))
    codes = {code for text in pages for code in re.findall(r"\(`([a-z]+(?:_[a-z]+)+)`\)", text)}
    assert len(codes) > 15
    assert {code for code in codes if f'"{code}"' not in source} == set()
