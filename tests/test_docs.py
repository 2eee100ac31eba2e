"""The examples of the manual and of each release's run, its links lead somewhere, and its API listing is today's."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

from releases.record import EXAMPLE
from support import api_listing

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


def examples(page):
    return EXAMPLE.findall(page.read_text()) if page.exists() else []


EARLIER = [
    page
    for page in sorted(ROOT.glob("tests/releases/*/examples/*.md"))
    if examples(page) != examples(ROOT / "docs" / page.name)
]
"""The examples of each release's manual, where they are not today's."""


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [*filter(examples, PAGES), *EARLIER],
    ids=lambda page: page.name if page in PAGES else f"earlier-{page.parts[-3]}-{page.name}",
)
def test_examples_run_in_order_in_an_empty_folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "example"}
    for language, source in examples(page):
        if language == "python":
            exec(compile(source, page.name, "exec"), names)
        else:
            if "iverilog" in source and not shutil.which("iverilog") and not os.environ.get("GRAPHGKP_REQUIRE_TOOLS"):
                pytest.skip("iverilog is not installed.")
            ran = subprocess.run(["bash", "-eo", "pipefail", "-c", source], capture_output=True, text=True)
            assert ran.returncode == 0, f"{source}\n{ran.stdout[-2000:]}\n{ran.stderr[-2000:]}"


def test_the_tutorial_runs_and_shows_a_graph_a_posterior_an_audit_a_bound_and_a_sweep(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbclient.execute(nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4), cwd=str(tmp_path))
    shown = str([cell.get("outputs") for cell in notebook.cells])
    assert all(text in shown for text in ("<svg", "P(1)", "closest-coset", "Certified", "break-even", "image/png"))


def test_links_lead_to_files_and_the_readme_lists_every_page():
    for page in [ROOT / "README.md", *PAGES, *(ROOT / "specs").glob("*.md")]:
        for target in re.findall(r"\]\(([\w./-]+[./][\w./-]*)(?:#[^)]*)?\)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in (ROOT / "README.md").read_text()] == []


def test_the_api_listing_is_current():
    """A line that leaves this listing breaks someone's program. To add one, run tests/support/api_listing.py."""
    assert api_listing.PAGE.read_text() == api_listing.updated_page()
