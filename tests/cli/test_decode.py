"""`graphgkp decode` against the independent cases, and its engines against each other (FRAME-2 to FRAME-4)."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from graphgkp import Task, graph_code, noisy_blocks
from graphgkp import exact as engine
from graphgkp.cli.decoding.decode import command
from graphgkp.formats.tables import read_table
from support.records import close, refused

TESTS = Path(__file__).parents[1]
SAMPLES = TESTS / "formats" / "samples"
RECORD = {
    "graph": "triangle",
    "covariance": 0.04,
    "word": "ZZ",
    "residuals": [[0.1, 0.2], [-0.3, 0]],
    "outcomes": [0, 1],
}


def run(*arguments, stdin=None):
    return CliRunner().invoke(command, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def decoded(records, *arguments):
    return json.loads(run(*arguments, "-", "--json", stdin=json.dumps(records)).stdout)["records"]


def posterior(result):
    return [float(x) for x in result.get("outcome") or map(result["frame"].get, "IXYZ")]


def test_the_order_of_files_leaves_each_blocks_own_residual_alone():
    assert decoded(RECORD, "--order", "qqpp") == decoded(RECORD)


@pytest.mark.parametrize("engine", ["exact", "fast"])
@pytest.mark.parametrize("name", ["decode.jsonl", "decode_correlated.jsonl"])
def test_the_cases(name, engine):
    path = TESTS / "exact" / "cases" / name
    results = json.loads(run(path, "--json", "--engine", engine).stdout)["records"]
    for result, line in zip(results, path.read_text().splitlines(), strict=True):
        assert posterior(result) == close(posterior(json.loads(line)["expected"]))


def test_the_engines_agree_on_every_kind_of_record():
    lost = {"task": "Y", "word": "YI", "outcomes": [1, None], "residuals": [[0.1, 0.2], None], "gamma_local": 1}
    changes = [
        {"incoming_frame": "XI", "gamma_frame": 5},
        {"task": "transport", "word": "ZI", "outcomes": [1, None], "lattice": ["hex", "square"]},
        {"task": "memory", "word": None, "outcomes": None, "syndrome": [1], "rule": "closest-coset"},
        {"task": "Y", "word": None, "outcomes": None, "syndrome": "1"},
        {"outcomes": None, "readings": [0.3, 1.2], "readout_variance": 0.02},
        {"outcomes": None, "readings": [0.3, 1.2], "readout_variance": 0.05},
        lost | {"rejected": "ignored"},
        lost | {"rejected": "integrated"},
        {"lattice": "d4", "residuals": [[0.1, 0.2, 0, 0.1]] * 2},
    ]
    records = [RECORD | change for change in changes]
    exact, fast = decoded(records), decoded(records, "--engine", "fast")
    for ours, theirs in zip(exact, fast, strict=True):
        assert posterior(theirs) == close(posterior(ours))
        assert all(ours.get(key) == theirs.get(key) for key in ("id", "winners", "status", "byproduct", "output_block"))
    assert (exact[0]["status"], exact[7]["certified"]) == ("low_confidence", True)


def test_options_stand_in_for_fields():
    data = {key: RECORD[key] for key in ("residuals", "outcomes")}
    assert decoded(data, "--covariance", "1/25", "--word", "zz", "0-1,0-2,1-2") == decoded(RECORD)
    assert decoded(RECORD, "--rule", "closest-coset") == decoded(RECORD | {"rule": "closest-coset"}) != decoded(RECORD)


def test_digits_ties_and_tiny_values_are_shown():
    assert len(decoded(RECORD, "--digits", 100)[0]["outcome"][0]) > 100
    records = [RECORD | {"residuals": [["sqrt(2)/4", 0], [0, 0]]}, RECORD | {"covariance": "1e-5", "id": "\x1b[2J"}]
    shown = run("-", stdin=json.dumps(records)).stdout
    assert "outcome 0 or 1 (a tie)" in shown and "e-1645" in shown and "'\\x1b[2J'" in shown


@pytest.mark.parametrize("suffix", ["json", "jsonl", "csv"])
def test_version_1_is_still_read_and_written(tmp_path, suffix):
    out = tmp_path / f"out.{suffix}"
    run(SAMPLES / "records-v1.json", "--digits", 12, "--out", out)
    written, frozen = read_table(out), read_table(SAMPLES / f"posteriors-v1.{suffix}")
    for new, old in zip(written.rows(), frozen.rows(), strict=True):
        assert new.fields.items() >= old.fields.items()
    assert written.shared == frozen.shared
    assert written.rows()[1].get("id") == "=1+1" and ",=1+1" not in out.read_text()


def test_a_bad_record_loses_nothing(tmp_path):
    (out := tmp_path / "out.json").write_text(old := '{"format": "graphgkp-posteriors"}')
    with refused("wrong_shape", "standard input, record 2"):
        run("-", "--out", out, stdin=json.dumps([RECORD, RECORD | {"outcomes": [0]}]))
    with refused("unwritable", "being read"):
        run(out, "--out", out)
    assert out.read_text() == old


@pytest.mark.parametrize("arguments", ["a b c d", "a --input 1", "a --engine fast --digits 5", "a --out b.xlsx", ""])
def test_usage_errors(arguments):
    assert run(*arguments.split()).exit_code == 2


def flattened(value):
    inner = value.values() if isinstance(value, dict) else value
    return [x for part in inner for x in flattened(part)] if isinstance(value, dict | list) else [float(value)]


ICEBERG = {"graph": "XXXX,ZZZZ", "covariance": 0.04, "residuals": [[0.1, 0.2], [-0.3, 0], [0.25, -0.1], [0, 0.3]]}
SEVERAL = [
    {"syndrome": [1, 0]},
    {"task": "xi,ix", "word": "XXXX", "outcomes": [1, 0, 0, 0]},
    {"task": "ZZ", "word": "ZZZZ", "outcomes": [0, 1, 1, 1], "rule": "hard"},
    {"task": "transport", "word": "XZII", "outcomes": [1, 1, None, None], "incoming_frame": "IXIZ"},
    {"syndrome": [0, 1], "lost": [1], "residuals": [[0.1, 0.2], None, [0.25, -0.1], [0, 0.3]], "lattice": "hex"},
]


@pytest.mark.parametrize("change", SEVERAL)
def test_several_qubits_lost_blocks_and_hard_decisions_reach_both_engines(change, tmp_path):
    """FRAME-5, NOISE-6."""
    record = ICEBERG | change
    code, task = (
        graph_code(["XXXX", "ZZZZ"]),
        Task(change.get("task", "memory").replace("xi,ix", "XI,IX")),
    )
    branch = (
        engine.require_branch(code, task, record["word"]) if "word" in record else engine.complete_branch(code, task)
    )
    data = {key: record[key] for key in record.keys() & {"residuals", "outcomes", "syndrome", "lost", "incoming_frame"}}
    noisy = noisy_blocks(record.get("lattice", "square"), 0.04, 4)
    own = engine.decode(branch, noisy, engine.Record(**data), record.get("rule", "exact"))
    values = range(2**branch.parts) if task.measures else task.values(branch.parts)
    direct = {"outcome" if task.measures else "frame": [own.posterior[value] for value in values]}
    if branch.parts > 1:
        direct["marginals"] = [[marginal[value] for value in task.values(1)] for marginal in own.marginals]
    [exact], [fast] = decoded(record), decoded(record, "--engine", "fast")
    run("-", "--engine", "fast", "-o", tmp_path / "a.npz", stdin=json.dumps(record))
    arrays = np.load(tmp_path / "a.npz")
    for key in direct:
        wanted = close(flattened(direct[key]))
        assert flattened(exact[key]) == wanted and flattened(fast[key]) == wanted
        assert flattened(arrays[key][0].tolist()) == wanted
    assert exact.get("byproduct") == fast.get("byproduct")
    assert arrays["decision"][0] == fast["decision"] and fast["decision"] in exact["winners"]
    assert ("P(wrong)" in run("-", stdin=json.dumps(record)).stdout) == ("marginals" in exact)


def test_lost_blocks_may_be_marked_in_a_table():
    """RECORD-8."""
    header = "q1,p1,q2,p2,q3,p3,q4,p4,syndrome,erased1,erased2,erased3,erased4"
    options = ("XXXX,ZZZZ", "-", "--covariance", 0.04, "--lattice", "hex", "--json", "--engine", "fast")
    [found] = json.loads(run(*options, stdin=f"{header}\n0.1,0.2,,,0.25,-0.1,0,0.3,01,0,1,0,0\n").stdout)["records"]
    assert flattened(found["frame"]) == close(flattened(decoded(ICEBERG | SEVERAL[-1])[0]["frame"]))
    with refused("invalid_record", "Block 2 is lost"):
        run(*options, stdin=f"{header}\n0.1,0.2,0,0,0.25,-0.1,0,0.3,01,0,1,0,0\n")


def test_too_many_frames_to_list_leave_the_marginals(tmp_path):
    residuals = np.random.default_rng(0).uniform(-0.3, 0.3, (15, 2)).tolist()
    record = {"graph": "hamming:4", "covariance": 0.03, "residuals": residuals, "syndrome": [1, 0] * 4}
    [exact], [fast] = decoded(record, "--digits", 10), decoded(record, "--engine", "fast")
    assert "frame" not in exact and "frame" not in fast and exact["decision"] == fast["decision"]
    assert flattened([fast["marginals"], fast["error"]]) == close(flattened([exact["marginals"], exact["error"]]), 1e-8)
    run("-", "--engine", "fast", "-o", tmp_path / "a.csv", stdin=json.dumps(record))
    assert float(read_table(tmp_path / "a.csv").row(0).get("marginals_6_y")) == fast["marginals"][6]["Y"]
