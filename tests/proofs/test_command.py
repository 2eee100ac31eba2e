"""`graphgkp prove`, and its section of the report."""

import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from graphgkp.cli.main import graphgkp
from graphgkp.pages.page import render_page
from graphgkp.specs_path import specs_path
from graphgkp_proofs import outcome, report_section, runner, spec
from graphgkp_proofs.registry import claims
from proofs.mutants import MUTANTS
from proofs.mutating import mutated

FEW = ("square-cell", "cube-polynomial", "carry-intertwining", "pair-set")


def prove(*arguments):
    return CliRunner().invoke(graphgkp, ["prove", *arguments], catch_exceptions=False)


def in_a_process(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False, **options)


@pytest.fixture
def few_claims(monkeypatch):
    for module in (outcome, report_section):
        monkeypatch.setattr(module, "claims", lambda: {name: claims()[name] for name in FEW})


@pytest.mark.usefixtures("few_claims")
def test_the_table_and_an_expected_refutation_exit_with_0():
    result = prove("--quick")
    assert result.exit_code == 0
    assert result.stdout.splitlines()[1].split()[:3] == ["square-cell", "refuted", "smt"]
    assert "Claims checked: 3 (1 holds, 1 holds-with-hypothesis, 1 refuted). Every verdict is as" in result.stdout


@pytest.mark.usefixtures("few_claims")
def test_a_fault_exits_with_1_and_is_explained():
    with mutated(*MUTANTS["cube-polynomial"]):
        result = prove("--quick")
    assert result.exit_code == 1
    assert "EXPECTED holds" in result.stdout
    assert "false that the polynomial is as printed" in result.stdout


def test_the_specification_decides_what_is_expected(monkeypatch):
    monkeypatch.setattr(spec, "expected_verdicts", lambda: {"square-cell": "holds"})
    result = prove("square-cell", "--json")
    assert (result.exit_code, json.loads(result.stdout)["passed"]) == (1, False)


def test_json_has_the_fixed_fields_and_covers_every_label():
    document = json.loads(prove("square-cell", "--json").stdout)
    [row] = document["claims"]
    assert (row["id"], row["verdict"], row["evidence"]) == ("square-cell", "refuted", "smt")
    assert row["counterexample"] and row["repair"] and row["domain"]
    assert list(document["coverage"]) == (specs_path() / "paper-labels.txt").read_text("utf-8").split()
    known = {*claims(), *spec.clauses()}
    assert all(ids and set(ids) <= known for ids in document["coverage"].values())


def test_a_label_runs_and_explains_its_claims():
    text = prove("eq:carry_intertwining").stdout
    assert "carry-intertwining: holds-with-hypothesis" in text
    assert all(field in text for field in ("Hypothesis", "Counterexample", "Domain", "LATTICE-9"))


def test_a_label_that_only_defines_names_its_clause():
    result = prove("eq:excess_break_even")
    assert result.exit_code == 0
    assert "Break-even (specs/studies.md)" in result.stdout


def test_a_clause_selects_the_claims_that_cite_it():
    listed = json.loads(prove("RELY-4", "--list", "--json").stdout)["claims"]
    assert [row["id"] for row in listed] == ["cube-polynomial", "pentagon-fixed-point"]


def test_thorough_asks_for_seven_vertices(monkeypatch):
    asked, smaller = [], runner.graph_codes
    monkeypatch.setattr(runner, "graph_codes", lambda vertices: asked.append(vertices) or smaller(3))
    [row] = json.loads(prove("pair-set", "--thorough", "--json").stdout)["claims"]
    assert asked == [7]
    assert "up to 7 vertices" in row["domain"]


@pytest.mark.slow
def test_workers_give_the_same_results_from_an_empty_folder(tmp_path):
    names = ("pair-set", "accessibility", "square-cell", "--json")
    apart = in_a_process("-m", "graphgkp", "prove", *names, "--workers", "2", cwd=tmp_path)
    assert (apart.returncode, apart.stderr, list(tmp_path.iterdir())) == (0, "", [])
    rows = [json.loads(text)["claims"] for text in (apart.stdout, prove(*names, "--workers", "1").stdout)]
    assert [row | {"seconds": 0} for row in rows[0]] == [row | {"seconds": 0} for row in rows[1]]


def test_an_unknown_name_is_a_usage_error_with_a_suggestion():
    result = in_a_process("-m", "graphgkp", "prove", "eq:carry_intertwine")
    assert (result.returncode, result.stdout) == (2, "")
    assert "Did you mean eq:carry_intertwining" in result.stderr
    assert prove("--quick", "--thorough").exit_code == 2


def test_help_loads_nothing_heavy():
    script = "import sys, graphgkp_proofs.command; print({'sympy', 'z3', 'numpy', 'flint'} & set(sys.modules))"
    assert in_a_process("-c", script).stdout.strip() == "set()"


@pytest.mark.usefixtures("few_claims")
def test_the_report_runs_the_quick_claims_and_names_the_rest():
    section = report_section.section()
    assert section.passed is True
    assert section.notes[0] == "Not run for this page: pair-set."
    assert "not checked in this run" in section.notes[1]
    assert [row[0] for row in section.parts[0].rows] == ["square-cell", "carry-intertwining"]
    assert "2 &lt;e, f&gt; = 1" in render_page("Claims", [section])
    with mutated(*MUTANTS["cube-polynomial"]):
        assert report_section.section().passed is False
