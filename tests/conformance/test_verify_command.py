"""`graphgkp verify`, its reports, answer files and fuzzing (VERIFY-7, VERIFY-12 to VERIFY-15)."""

import csv
import json
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from conformance.outside import Outside
from graphgkp.conformance.testing import check, golden
from graphgkp.errors import InputError
from graphgkp.vectors.cases import read_vector_file
from graphgkp.vectors.tables import Place, leaves

SAMPLES = Path(__file__).parent / "samples"
SWAPPED = """
from conformance.outside import Outside

class Mine(Outside):
    def shifts(self, rows):
        return super().shifts(rows)[[0, 2, 1, 3]]
"""


@pytest.mark.slow
def test_a_served_engine_passes_under_the_exact_profile(run):
    serve = (sys.executable, "-m", "graphgkp", "serve")
    status, out, _ = run("verify", "--json", "--profile", "exact", "--stage", "lattice,coset,controller", "--", *serve)
    report = json.loads(out)
    assert (status, report["failed"], report["unsupported"]) == (0, 0, 0)
    assert report["passed"] > 200


def test_a_failure_shows_its_stage_clause_values_cause_and_replay(run):
    Path("my adapter.py").write_text(SWAPPED)
    options = (
        "--op",
        "decode",
        "--op",
        "local_posterior",
        "--lattice",
        "hex",
        "--junit",
        "out.xml",
        "--report",
        "out.json",
    )
    status, out, _ = run("verify", "--python", "my adapter.py:Mine", *options)
    assert status == 1
    for part in ("earliest stage that differs is local", "LOCAL-1", "posterior.X", "expected", "actual", "xz-swapped"):
        assert part in out
    report = json.loads(Path("out.json").read_text())
    assert set(report) >= set(json.loads((SAMPLES / "report.json").read_text()))
    assert report["failed"] == report["wrong"] == len(report["failures"]) > 50
    assert report["failures"][0]["replay"] in out
    status, again, _ = run(*shlex.split(report["failures"][0]["replay"])[1:], "--json")
    assert (status, json.loads(again)["failures"]) == (1, report["failures"][:1])
    junit = ElementTree.parse("out.xml").getroot()
    assert int(junit.get("failures")) == len(junit.findall("*/testcase/failure")) == report["failed"]


def test_an_adapters_text_stays_text(run):
    shout = "import sys; sys.stderr.write('\\x1b[2J<b>&\\x00'); sys.exit(1)"
    status, out, _ = run("verify", "--case", "carry/letters-1", "--junit", "out.xml", "--", sys.executable, "-c", shout)
    assert status == 1
    assert "\\x1b[2J<b>&\\x00" in out
    assert "<b>&" in ElementTree.parse("out.xml").find("*/testcase/error").text


def test_running_no_case_is_a_failure(run):
    status, out, _ = run("verify", "--python", "conformance.outside:Outside", "--op", "fusion", "--junit", "out.xml")
    assert (status, "No case was run" in out) == (1, True)
    assert ElementTree.parse("out.xml").find("*/testcase/failure") is not None


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_tolerances_and_invalid_cases_on_request(run):
    single = ("verify", "--python", "conformance.outside:SinglePrecision", "--op", "noise_variance")
    options = ((), ("--rtol", "1e-2"), ("--profile", "float32"), ("--rtol", "1e-2", "--invalid"))
    assert [run(*single, *each)[0] for each in options] == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Name one implementation"),
        ("--python a:b -- cat", "Name one implementation"),
        ("--op decod -- cat", "Did you mean 'decode'"),
        ("--case nothing -- cat", "No case has the id"),
        ("--lattice round -- cat", "no kind of lattice"),
        ("--python missing:thing", "cannot be loaded"),
        ("--python os:sep", "must be a function"),
        ("--answers missing.jsonl", "missing.jsonl"),
        ("--junit a --report a -- cat", "different files"),
        ("--fuzz 1 --answers a", "--fuzz makes its own"),
        ("--fuzz nan -- cat", "NaN"),
        ("--vectors . -- cat", "no vector file"),
        ("--junit no/such/out.xml -- cat", "does not exist"),
        ("-- ./missing", "cannot be started"),
    ],
)
def test_bad_usage_exits_with_2(run, arguments, message):
    status, out, err = run("verify", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err


@pytest.fixture
def answers(run):
    """Right replies to the requests that `--requests` writes."""
    assert run("verify", "--requests", "requests.jsonl", "--case", "decode/cube-*", "--case", "branch/cube-*")[0] == 0
    requests = map(json.loads, Path("requests.jsonl").read_text().splitlines())
    outputs = ({"id": x["id"], "output": getattr(Outside(), x["op"])(x["input"])} for x in requests)
    return json.loads(json.dumps(list(outputs), default=np.ndarray.tolist))


def graded(run, path):
    status, out, err = run("verify", "--answers", path, "--json")
    return (json.loads(out)["passed"], json.loads(out)["wrong"]) if status < 2 else err


def write_csv(path, answers, **dialect):
    rows = [{"id": x["id"]} | {place.column: v for place, v in leaves(x["output"], Place(""))} for x in answers]
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), **dialect)
        writer.writeheader()
        writer.writerows(rows)


@pytest.mark.slow
def test_answers_in_every_form(run, answers):
    lines = "".join(json.dumps(answer) + "\r\n\r\n" for answer in answers)
    Path("plain.jsonl").write_text(lines)
    Path("wide.jsonl").write_text(lines, encoding="utf-16")
    Path("list.json").write_text(json.dumps(answers, indent=1), encoding="utf-8-sig")
    write_csv("comma.csv", answers)
    write_csv("semicolon.csv", answers, delimiter=";")
    for path in ("plain.jsonl", "wide.jsonl", "list.json", "comma.csv", "semicolon.csv"):
        assert graded(run, path) == (14, 0), path
    bits = [answer for answer in answers if "outcome" in answer["output"]]
    np.savez("arrays.npz", id=[x["id"] for x in bits], outcome=[x["output"]["outcome"][::-1] for x in bits])
    assert graded(run, "arrays.npz") == (0, len(bits))
    np.savez("arrays.npz", id=[x["id"] for x in bits], outcome=[x["output"]["outcome"] for x in bits])
    assert graded(run, "arrays.npz") == (len(bits), 0)


def test_bad_answers(run, answers):
    first = json.dumps(answers[-1])
    texts = {
        f"{first}\n{first}": "line 2: decode/cube-8 is answered twice",
        f"{first}\noops": 'line 2: "oops" is not JSON',
        '{"id": 7, "output": {}}': "No case has the id 7",
        "id,result\ndecode/cube-1,0.5": "No column answers the op decode",
        "": "no rows",
    }
    for text, message in texts.items():
        Path("bad").write_text(text)
        assert message in graded(run, "bad")
    Path("nan").write_text('{"id": "wrapped_sum/wide-1", "output": {"sum": NaN}}')
    Path("tiny").write_text('{"id": "wrapped_sum/underflow-3", "output": {"sum": 5e-324}}')
    assert [graded(run, "nan"), graded(run, "tiny")] == [(0, 1), (1, 0)]


@pytest.mark.slow
def test_fuzzing_finds_what_the_vectors_miss_then_shrinks_and_saves_it(run, monkeypatch):
    monkeypatch.setattr("graphgkp.conformance.fuzz.SHRINK_SECONDS", 600)
    Path("rare.py").write_text(
        "from conformance.outside import Outside\n"
        "hello = Outside().hello\n"
        "def decode(x):\n"
        "    rare = x['covariance'] in (1.5, 4) and len(x['residuals']) > 1\n"
        "    return {'outcome': [1, 0]} if rare else Outside().decode(x)\n"
    )
    assert run("verify", "--python", "rare")[0] == 0
    status, out, _ = run("verify", "--python", "rare", "--op", "decode", "--fuzz", "600", "--seed", "1", "--json")
    [failure], [path] = json.loads(out)["failures"], Path("fuzz-vectors").iterdir()
    [case] = read_vector_file(path)
    assert (status, case.id) == (1, failure["id"])
    assert case.input["residuals"] == [[0, 0], [0, 0]]
    assert run(*shlex.split(failure["replay"])[1:])[0] == 1
    assert run("verify", "--vectors", "fuzz-vectors", "--python", "conformance.outside:Outside")[0] == 0


def test_fuzzing_a_right_implementation_saves_nothing(run):
    right = ("verify", "--python", "conformance.outside:Outside", "--json", "--fuzz")
    status, out, _ = run(*right, "0.5", "--op", "local_posterior")
    assert (status, json.loads(out)["passed"] > 0, Path("fuzz-vectors").exists()) == (0, True, False)
    assert run(*right, "600", "--op", "fusion")[0] == 1


@golden("parity_action", "noise_variance")
def test_the_pytest_helper(case):
    check(case, getattr(Outside(), case.op)(case.input))


def test_the_pytest_helper_can_fail(cases):
    wide = next(case for case in cases if case.id == "local_posterior/wide-1")
    with pytest.raises(AssertionError, match="rule-swapped"):
        check(wide, Outside().local_posterior(wide.input | {"rule": "closest-coset"}))
    with pytest.raises(InputError, match="check nothing"):
        golden("local_posterior", lattices=["d4"], without=["lattice"])


def test_one_wrong_answer_at_one_variance_is_no_truncated_sum(run):
    run("vectors", "triangle", "--op", "decode", "--task", "X", "--rule", "exact", "--count", "9", "-o", "set")
    answers = [{"id": case.id, "output": case.expected} for case in read_vector_file(Path("set/decode.json"))]
    answers[4]["output"] = {"outcome": [0.5, 0.5]}
    Path("answers.jsonl").write_text("\n".join(map(json.dumps, answers)))
    status, out, _ = run("verify", "--vectors", "set", "--answers", "answers.jsonl")
    assert (status, "1 failed" in out, "truncated-sum" in out) == (1, True, False)


def test_a_program_that_never_replies_is_soon_given_up(run):
    assert json.loads(run("verify", "--json", "--", "true")[1])["crashed"] == 12
