"""`graphgkp code` (CODE-2, CODE-6, RELY-2, RELY-4, LATTICE-10)."""

import json
from pathlib import Path

import pytest
import stim
import sympy
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from graphgkp import graph_code, limits
from graphgkp.cli.decoding.code import command
from graphgkp.exact import accessibility_counts
from graphgkp.exact.lattices.block import blocks_for
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.lattices.distance import lattice_distance
from graphgkp.formats.codes.summary import squared_lattice_distance
from graphgkp.formats.values import lattice_from_json
from support.graphs import graph_codes


def run(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def summary(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def test_the_cube():
    found = summary("cube", "--lattice", "hex")
    assert (found["blocks"], found["distance"], found["accessibility"]["Y"]) == (7, 3, [1, 7, 21, 28, 7, 0, 0, 0])
    assert [point["exact"] for point in found["fixed_points"]["X"]] == ["0", "1/2", "1"]
    assert found["lattice"]["squared_distance"] == "sqrt(3)"
    assert lattice_from_json(found["lattice"]["generator"]).dimension == 2
    point = sympy.Rational(found["fixed_points"]["transport"][1]["value"])
    assert abs(sum(x * point**k for k, x in enumerate(found["polynomials"]["transport"])) - 1 + point) < 1e-30


def test_version_1_keeps_its_fields():
    frozen = json.loads((Path(__file__).parents[1] / "formats" / "samples" / "code-v1.json").read_text())
    found = summary("triangle")
    assert found.pop("lattice").items() >= frozen.pop("lattice").items()
    assert found.items() >= frozen.items()


@given(graph_codes(max_blocks=3), st.data())
def test_the_lattice_distance_is_that_of_a_search(code, data):
    names = [data.draw(st.sampled_from(["square", "hex", "d4", "rectangular:3"])) for _ in range(code.blocks)]
    blocks = blocks_for(names, code.blocks)
    searched = lattice_distance(compile_code(code, blocks).lattice).squared
    assert sympy.expand(squared_lattice_distance(code, blocks) - searched) == 0


def test_the_text_maps_vertices_to_blocks(tmp_path):
    (tmp_path / "g.csv").write_text("Star\nb,in\nin,a\n")
    result = run(tmp_path / "g.csv", "--input", "in")
    assert "edges: in-a, in-b" in result.stdout and "blocks 1 to 2 are vertices a, b" in result.stdout
    assert "1 - 2 e + e^2" in result.stdout and "line 1 is taken as a heading" in result.stderr
    assert "1 - e  every e" in run("single-block").stdout


def test_what_is_out_of_reach_is_left_out_with_a_note(run, monkeypatch):
    monkeypatch.setattr(limits, "COUNTING_STEPS", 1000)
    status, out, _ = run("code", "surface:10", "--json")
    summary = json.loads(out)
    assert (status, summary["distance"], summary["lattice"]["generator"]) == (0, 10, None)
    assert summary["lattice"]["squared_distance"] == "5"
    assert [note.partition(":")[0] for note in summary["notes"]][-2:] == [
        "The counts of transport",
        "The lattice's generator",
    ]


def test_a_list_of_stabilizers_is_shown_with_an_equivalent_graph(run):
    """CODE-12."""
    summary = json.loads(run("code", "XZZXI,IXZZX,XIXZZ,ZXIXZ", "--json")[1])
    assert graph_code(summary["graph"]) == graph_code("five-qubit")
    assert accessibility_counts(graph_code(summary["equivalent"]["graph"]), "Y") == (1, 5, 10, 0, 0, 0)
    assert "width 4" in run("code", "ring:200")[1]


def test_stim_reads_the_exports():
    checks, logicals = (run("cube", "--stim", part).stdout.split() for part in ("stabilizers", "logicals"))
    assert len(stim.Tableau.from_stabilizers(list(map(stim.PauliString, [*checks, logicals[0]])))) == 7
    circuit = stim.Circuit(run("cube", "--stim", "circuit", "--word", "ZXZXZXZ").stdout)
    assert (circuit.num_detectors, circuit.detector_error_model().num_observables) == (3, 1)


@pytest.mark.parametrize(
    "arguments", ["cube --task Y", "cube --stim circuit --json", "cube --stim logicals --lattice hex"]
)
def test_an_option_with_no_effect_is_refused(arguments):
    assert run(*arguments.split()).exit_code == 2


def test_a_code_of_several_qubits():
    found = summary("XXXX,ZZZZ")
    assert (found["qubits"], found["distance"], found["lattice"]["dimension"]) == (2, 2, 4)
    assert list(found["logicals"]) == ["X0", "Z0", "X1", "Z1"]
    assert run("XXXX,ZZZZ", "--stim", "logicals").stdout.replace("_", "I").split() == list(found["logicals"].values())
    assert graph_code(found["graph"]) == graph_code(["XXXX", "ZZZZ"])
    assert "[[3, 2, 1]]" in run("0-2,1-3,2-3,3-4", "--input", "0,1").stdout
