"""`graphgkp report`: its page, and that each of its checks can fail (SIM-1, RELY-2, VERIFY-1)."""

import json
import shlex
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

from graphgkp import load_graph
from graphgkp.audit.answers import CAUSES
from graphgkp.cli.main import graphgkp
from graphgkp.exact.codes.catalogue import NAMES, catalogue_graph
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.codes.showing import CLEARANCE, clearance, layout
from graphgkp.exact.lattices.block import blocks_for
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.strategy import Policy, Strategy
from graphgkp.fast import run_shots
from graphgkp.formats.codes.summary import summarise
from graphgkp.pages.section import Section
from graphgkp.report import agreement
from graphgkp.report.curves import Sampler, noises_by_loss
from graphgkp.report.drawing import pictured_sections
from graphgkp.report.tasks import sample_tasks, tasks_section
from graphgkp.studies import reporting
from releases.fields import lost_fields


def report(arguments):
    return CliRunner().invoke(graphgkp, ["report", *shlex.split(arguments)])


@pytest.mark.slow
def test_the_whole_report_on_a_user_s_graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("<script>=1+1$x$.txt").write_text("0 1\n1 2\n2 3\n3 0\n")
    result = report("'<script>=1+1$x$.txt' --shots 2000 --json")
    found = json.loads(result.stdout)
    assert [check for check in found["checks"] if not check["passed"]] == []
    assert (result.exit_code, len(found["checks"])) == (0, 3)
    assert 0 < found["worst_difference"] < 1e-9
    for rule in ("exact", "closest-coset"):
        assert all(any(point["with_thresholds"][rule][cause] for point in found["curves"]) for cause in CAUSES)
        assert not any(point["thresholds_zero"][rule][cause] for point in found["curves"] for cause in CAUSES[:2])
    assert (found["format"], found["version"]) == ("graphgkp-report", 1)
    assert lost_fields("report.json", found) == []
    page = Path("graphgkp-report.html").read_text()
    assert "Report on &lt;script&gt;=1+1$x$" in page
    assert "<script" not in page
    assert page.count("<img alt=") >= 5


def test_a_failed_check_gives_status_1_and_still_a_page(tmp_path, monkeypatch):
    nothing_ran = SimpleNamespace(ops=(), passed=0, failed=0, unsupported=0, failures=(), ok=False)
    monkeypatch.setattr(reporting, "verify_engine", lambda *_: nothing_ran)
    monkeypatch.setattr(reporting, "entry_points", lambda group: [])
    result = report(f"single-block --task memory --shots 50 -o {tmp_path / 'page.html'}")
    assert result.exit_code == 1
    assert "passed  Fast against exact" in result.stdout
    assert "FAILED  Golden vectors" in result.stdout
    assert "1 of 2 passed" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    "fault",
    [
        lambda shots: replace(shots, log_posterior=shots.log_posterior * (1 + 1e-7)),
        lambda shots: replace(shots, log_posterior=np.maximum(shots.log_posterior, -100)),
        lambda shots: replace(shots, log_posterior=shots.log_posterior * np.nan),
        lambda shots: replace(shots, status=0 * shots.status),
    ],
    ids=["seventh digit", "underflow", "not a number", "thresholds ignored"],
)
def test_a_fault_in_the_fast_path_is_caught(fault, monkeypatch):
    monkeypatch.setattr(agreement, "run_shots", lambda *arguments: fault(run_shots(*arguments)))
    differences = agreement.random_differences(graph_code("single-block"), blocks_for("square", 1), 0, lambda _: None)
    assert agreement.agreement_section(differences).passed is False


def test_added_sections_are_shown_and_a_broken_one_fails(monkeypatch):
    makers = {"good": lambda: Section("Good", "", passed=True), "raises": lambda: 1 / 0, "wrong": lambda: "text"}
    entries = [SimpleNamespace(name=name, value=name, load=lambda own=own: own) for name, own in makers.items()]
    monkeypatch.setattr(reporting, "entry_points", lambda group: entries)
    assert [(x.title, x.passed) for x in reporting.added_sections()] == [
        ("Good", True),
        ("raises", False),
        ("wrong", False),
    ]


def described(source, lattice="square"):
    """The sections on the code, its lattice and its reliability."""
    loaded = load_graph(source)
    blocks = blocks_for(lattice, len(loaded.blocks))
    return pictured_sections(loaded, blocks, summarise(loaded, blocks, lambda _: None))


def test_the_cube_s_polynomial_is_the_paper_s():
    _, counts, polynomials = described("cube")[2].parts
    assert [row[1] for row in counts.rows] == ["1", "7", "21", "28", "7"]
    assert polynomials.rows[0] == ("X", "1 - 7e³ + 21e⁵ - 21e⁶ + 6e⁷", "0, 1/2, 1")


def test_a_large_code_is_checked_and_described():
    code, blocks = graph_code("surface:5"), blocks_for("square", 25)
    assert agreement.agreement_section(agreement.random_differences(code, blocks, 0, lambda _: None)).passed
    of_code, _, reliability = described("surface:5")
    assert "[[25, 1, 5]]" in of_code.summary and reliability.parts


def test_a_graph_in_pieces_is_drawn_with_its_own_labels():
    section = described(rooted_graph([(5, 9), (20, 30)], 9, vertices=[7]), "hex")[0]
    assert "vertices 5, 7, 20, 30" in section.parts[2]
    assert section.parts[0].png and "5-9, 20-30" in section.parts[1]


@pytest.mark.parametrize("name", NAMES)
def test_no_edge_is_drawn_through_a_vertex(name):
    assert clearance(catalogue_graph(name), layout(catalogue_graph(name))) >= CLEARANCE


def test_with_no_other_noise_the_curves_start_above_loss_0():
    code = graph_code("single-block")
    sampler = Sampler(code, noises_by_loss(blocks_for("square", 1), Noise()), 40_000)
    points = sampler.curves(Strategy(task="X"), lambda _: None)
    assert points[0].loss == 0.05
    assert all(point.bare == point.plain.scores["exact"].rate("failures") for point in points)


def test_certified_bands_stand_where_no_failure_was_seen():
    code = graph_code("family-5")
    noises = noises_by_loss(blocks_for("square", 4), Noise(sigma=0.15))
    points = Sampler(code, noises, 2000).curves(Strategy(task="X", policy="fixed"), lambda _: None)
    assert not points[0].plain.scores["exact"].count("failures")
    assert 0 < points[0].certified.lower < points[0].certified.upper < 1.1 * points[0].certified.lower < 1e-6
    assert points[-1].certified is None


@pytest.mark.parametrize("name", ["steane", "iceberg:4"])
def test_each_task_stands_beside_a_bare_block_and_the_complete_syndrome(name):
    code = graph_code(name)
    noises = {loss: Noise(sigma=0.15, loss=loss).on("square", code.blocks) for loss in (0.1, 0.2, 0.3)}
    curves = sample_tasks(Sampler(code, noises, 5000), Policy.RELIABLE, lambda _: None)
    assert list(curves) == ["X", "Y", "Z", "transport"]
    assert all(own[0.2]["complete_syndrome"].low <= own[0.2]["code"].high for own in curves.values())
    assert curves["transport"][0.1]["bare_block"].value == pytest.approx(0.031, abs=0.003)
    assert len(tasks_section(curves, Policy.RELIABLE, code.qubits).parts[1].rows) == 12
    assert f"[[{code.blocks}, {code.qubits}, " in described(name)[0].summary


@pytest.mark.parametrize("name", ["family-10", "iceberg:4"])
def test_the_engines_agree_where_the_word_is_searched_and_on_several_qubits(name):
    code = graph_code(name)
    differences = agreement.random_differences(code, blocks_for("hex", code.blocks), 0, lambda _: None)
    assert agreement.agreement_section(differences).passed
