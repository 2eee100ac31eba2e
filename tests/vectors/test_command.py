"""`graphgkp vectors --out` (VERIFY-10, VERIFY-13)."""

import csv
import hashlib
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from jsonschema import validate

from graphgkp.conformance.drivers.answers import read_answers
from graphgkp.conformance.runner import grade_answers
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.vectors.cases import load_cases, read_vector_file
from graphgkp.vectors.generation.draws import Draws

SAMPLES = Path(__file__).parent / "samples"
OUTSIDE = ("--python", "conformance.outside:Outside")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_a_set_for_a_users_graph_lattice_and_noise(run):
    Path("mine.txt").write_text("a b\nb c\nc d\nd a\na c\n")
    options = ("mine.txt", "--input", "b", "--lattice", "hex", "--sigma", "0.2", "--loss", "0.1", "--count", "5")
    assert run("vectors", *options, "--out", "new/set")[0] == 0
    records = read_vector_file(Path("new/set/decode.json"))
    assert len(records) == 5
    for case in records:
        assert (case.input["lattice"], len(case.input["residuals"])) == ("hex", 3)
        assert case.input["covariance"] == pytest.approx((0.04 + 1 / 9) / (2 * math.pi), rel=1e-15)
    validate(*(json.loads(Path(f"new/set/decode{end}.json").read_text()) for end in ("", ".schema")))
    status, out, _ = run("verify", "--vectors", "new/set", *OUTSIDE, "--json")
    assert (status, json.loads(out)["unsupported"]) == (0, 0)


def test_a_seed_gives_the_same_bytes_and_a_larger_count_only_adds(run):
    for folder, seed, count in (("a", 7, 3), ("b", 7, 3), ("c", 8, 3), ("d", 7, 5)):
        run("vectors", "triangle", "--op", "decode", "--seed", seed, "--count", count, "--out", folder)
    assert contents("a") == contents("b")
    first, other, longer = (load_cases([folder]) for folder in "acd")
    assert longer[:3] == first
    assert not {case.id for case in first} & {case.id for case in other}


def test_draws_are_those_of_the_spec():
    draws = Draws("seed")
    expected = [int(hashlib.sha256(f"seed:{k}".encode()).hexdigest(), 16) % 1000 for k in range(3)]
    assert [draws.below(1000) for _ in range(3)] == expected
    assert [Draws(script=[k]).signed(2) for k in range(6)] == [0, 1, -1, 2, -2, -2]


def test_every_op_can_be_made_for_mixed_nested_blocks(run):
    ops = ",".join(op for op in OPERATIONS if op not in ("local_rates", "mask_distribution"))
    blocks = ("--depth", "2", "--lattice", "hex,square", "--loss", "0.1,0.2", "--gamma-local", "0.5")
    status, out, err = run("vectors", "triangle", *blocks, "--op", ops, "--count", "1", "--out", "set", "--json")
    assert status == 0, err
    assert set(json.loads(out)["cases"].values()) == {1}
    [shot] = read_vector_file(Path("set/shot.json"))
    assert (shot.input["lattice"], shot.input["thresholds"]["local"]) == (["hex", "square"] * 2, 0.5)
    assert np.shape(shot.input["covariance"]) == (8, 8)


def test_typed_choices_are_kept_and_tables_hold_the_same_cases(run):
    fixed = ("--task", "X", "--word", "ZXZXZXI", "--rule", "closest-coset")
    assert run("vectors", "--graph", "cube", *fixed, "--op", "decode", "--count", "4", "--out", ".")[0] == 0
    records, arrays = read_vector_file(Path("decode.json")), np.load("decode.npz")
    rows = list(csv.DictReader(Path("decode.csv").read_text().splitlines()))
    assert arrays["input.residuals"].shape == (4, 7, 2)
    for k, (case, row) in enumerate(zip(records, rows, strict=True)):
        assert (case.input["word"], case.input["rule"]) == ("ZXZXZXI", "closest-coset")
        assert row["id"] == arrays["id"][k] == case.id
        assert arrays["input.residuals"][k].tolist() == case.input["residuals"]
        assert float(row["input.residuals[6][1]"]) == case.input["residuals"][6][1]
        assert (row["input.outcomes[6]"], arrays["input.outcomes"][k, 6]) == ("", -1)
        assert row["expected.outcome[1]"] == case.expected["outcome"][1]
        assert arrays["expected.outcome"][k, 1] == float(case.expected["outcome"][1])


@pytest.mark.slow
def test_the_committed_tables_read_back_as_right_answers(run, cases):
    assert run("vectors", "--committed", "--out", "set", "--format", "csv", "--format", "npz")[0] == 0
    for op in OPERATIONS:
        valid = [case for case in cases if case.op == op and not {"invalid", "shorthand"} & {*case.flags}]
        assert len(np.load(f"set/{op}.npz")["id"]) == len(valid)
        header, rows = Path(f"set/{op}.csv").read_text().split("\n", 1)
        Path("answers.csv").write_text(header.replace("expected.", "output.") + "\n" + rows)
        assert grade_answers(read_answers("answers.csv", valid), valid, PROFILES["exact"]).passed == len(valid)


def test_what_is_past_a_limit_is_left_out_with_a_note(run):
    options = "vectors", "surface:7", "--count", 4, "--scramble", "--op"
    status, _, err = run(*options, "accessibility,teleportation_pairs", "--out", "some")
    assert (status, "All inputs are left out of teleportation_pairs" in err, "transport" in err) == (0, True, True)
    assert {case.input["task"] for case in load_cases(["some"])} == set("XYZ")
    assert run(*options, "teleportation_pairs", "--out", "none")[0] == 2 and not Path("none").exists()


def test_only_earlier_vector_files_are_replaced(run):
    again = ("vectors", "triangle", "--op", "carry", "--count", "1", "--out", ".")
    assert [run(*again)[0], run(*again)[0]] == [0, 0]
    Path("carry.csv").write_text("my own data")
    assert run(*again)[0] == 2
    assert Path("carry.csv").read_text() == "my own data"
    assert run(*again, "--force")[0] == 0


def test_a_run_that_is_killed_leaves_no_part_of_a_set(tmp_path):
    """It dies just after the first of its files is complete."""
    dying = "from graphgkp.vectors import folders; import os; folders.csv_table = lambda _: os.kill(os.getpid(), 9)"
    command = [sys.executable, "-c", f"{dying}; from graphgkp.cli.main import main; main()"]
    ended = subprocess.run([*command, "vectors", "triangle", "--count", "1", "--out", "set"], cwd=tmp_path)
    assert (ended.returncode, list(tmp_path.glob("set/[!.]*"))) == (-9, [])


def test_frozen_tables_are_still_what_is_written(run):
    run("vectors", "triangle", "--op", "decode", "--count", "3", "--scramble", "--out", ".")
    assert Path("decode.csv").read_text() == (SAMPLES / "triangle.csv").read_text()
    with np.load("decode.npz") as fresh, np.load(SAMPLES / "triangle.npz") as frozen:
        np.testing.assert_equal(dict(fresh), dict(frozen))


def test_the_list_names_cases_and_where_they_are(run):
    status, out, _ = run("vectors", "--list", "--op", "carry")
    assert status == 0
    assert "carry/letters-1" in out
    assert (Path(out.splitlines()[-1].partition(" are in ")[2]) / "adapters" / "adapter.py").is_file()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Choose one of"),
        ("--check --out set", "Choose one of"),
        ("--check --loss 0.1", "committed set is fixed"),
        ("--out set --op decod", "Did you mean"),
        ("--out set --loss 1", "loss of 1"),
        ("--out set --word XXXXXXI", "measures no representative"),
        ("--out set --count 999999999", "limit"),
        ("--out set --lattice d4 --op local_rates", "local_rates: "),
        ("--out taken/set", "is a file"),
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(run, arguments, message):
    Path("taken").touch()
    status, _, err = run("vectors", *arguments.split())
    assert (status, message in err) == (2, True), err
    assert [path.name for path in Path().iterdir()] == ["taken"]
