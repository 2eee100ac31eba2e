"""The protocol as `serve` speaks it (PROTOCOL-1 to PROTOCOL-15)."""

import io
import json
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import validate

from conformance.damage import damaged
from graphgkp.errors import InputError
from graphgkp.protocol import server as protocol
from graphgkp.protocol import shapes
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer, hello, reply_to, serve
from graphgkp.specs_path import specs_path
from graphgkp.vectors.cases import load_cases

OUTSIDE_CASES = sorted((Path(__file__).parent.parent / "exact" / "cases").glob("*.jsonl"))
LOCAL = {"lattice": "square", "covariance": "0.04", "residual": ["-0.2562", "-0.0678"]}
RECORD = {"graph": "triangle", "covariance": 0.05, "residuals": [[0.1, 0.2], [0.3, 0]], "task": "X"}
MEASURED = RECORD | {"word": "ZZ", "outcomes": [0, 1]}


def replies(data):
    sink = io.BytesIO()
    serve(io.BytesIO(data), sink)
    return [json.loads(line) for line in sink.getvalue().splitlines()]


def agrees(expected, actual, relative):
    if isinstance(expected, dict):
        return all(agrees(value, actual[key], relative) for key, value in expected.items())
    if isinstance(expected, list):
        return all(agrees(*both, relative) for both in zip(expected, actual, strict=True))
    if isinstance(expected, int) or expected.isalpha():
        return actual == expected
    return abs(Decimal(str(actual)) - Decimal(expected)) <= Decimal(relative) * Decimal(expected) + Decimal("1e-300")


@pytest.mark.parametrize("engine", protocol.ENGINES)
@pytest.mark.parametrize("path", OUTSIDE_CASES, ids=lambda path: path.stem)
def test_cases_of_a_separate_model(path, engine):
    for line in path.read_text().splitlines():
        case = json.loads(line)
        if case["op"] not in hello(engine)["ops"]:
            assert reply_to(json.dumps(case), engine)["error"]["code"] == "unsupported"
            continue
        relative = "1e-27" if (case["op"], engine) == ("local_posterior", "exact") else "1e-9"
        assert agrees(case["expected"], answer(case["op"], case["input"], engine), relative), line


def test_the_command_answers_each_line_before_the_next_is_sent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "graphgkp", "serve", "--digits", "50"], **pipes) as server:
        for line in ("nonsense", json.dumps({"id": "a", "op": "local_posterior", "input": LOCAL})):
            print(line, file=server.stdin, flush=True)
            reply = json.loads(server.stdout.readline())
        server.stdin.close()
        assert server.wait() == 0
    assert reply["id"] == "a"
    assert re.fullmatch(r"8\.42358579354\d{40}e-1", reply["output"]["posterior"]["I"])


@pytest.mark.parametrize(
    ("line", "code", "identifier"),
    [
        (b"{", "invalid_json", None),
        (b"\xff\xfe\xfd", "invalid_json", None),
        (b"[1]", "invalid_request", None),
        (b'{"id": 3}', "invalid_request", 3),
        (b'{"id": 3, "op": "decod"}', "unknown_op", 3),
        (b'{"id": 3, "op": ["decode"]}', "unknown_op", 3),
        (b'{"id": 3, "op": "decode", "input": 7}', "invalid_value", 3),
        (b'{"id": 3, "op": "decode", "input": {}}', "missing_field", 3),
        (b'{"id": 3, "op": "boosted_fusion", "input": {"loss": NaN}}', "invalid_number", 3),
        (b'{"id": 3, "op": "boosted_fusion", "input": {"loss": 0, "bosts": 2}}', "unknown_field", 3),
        (b'{"id": 3, "op": "boosted_fusion", "input": {"loss": "__import__(\'os\')"}}', "invalid_number", 3),
        (b"[" * 100_000, "too_large", None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_line_gets_an_error_and_the_next_is_served(line, code, identifier):
    bad, good = replies(line + b'\n\n{"id": 4, "op": "hello"}')
    assert (bad["id"], bad["error"]["code"]) == (identifier, code)
    assert (good["id"], good["output"]["version"]) == (4, 1)


def test_a_line_past_the_limit_is_skipped_whole(monkeypatch):
    monkeypatch.setattr(protocol, "LINE_BYTES", 50)
    bad, good = replies(b"x" * 170 + b'\n{"id": 4, "op": "hello"}\r\n')
    assert (bad["error"]["code"], good["id"]) == ("too_large", 4)


@pytest.mark.parametrize(
    ("op", "fields", "code"),
    [
        ("local_posterior", LOCAL | {"rule": "best"}, "invalid_value"),
        ("local_posterior", LOCAL | {"noise": {"sigma": 0.1}}, "invalid_value"),
        ("local_posterior", LOCAL | {"residual": [True, 0]}, "wrong_shape"),
        ("decode", MEASURED | {"word": "zz"}, "invalid_word"),
        ("decode", MEASURED | {"outcomes": [0, 2]}, "invalid_record"),
        ("decode", MEASURED | {"pair": ["ZZ", "XZ"]}, "invalid_value"),
        ("decode", MEASURED | {"readout_variance": 0.1}, "invalid_value"),
        ("decode", MEASURED | {"task": "memory"}, "invalid_value"),
        ("decode", RECORD | {"syndrome": [0], "checks": ["ZZ"]}, "not_a_stabilizer"),
        ("decode", MEASURED | {"sector_priors": [{"error": "II"}, {"error": "YY"}]}, "invalid_prior"),
        (
            "signed_outcomes",
            {"graph": "triangle", "word": "ZZ", "outcomes": [0, 0], "operators": ["YY"]},
            "inaccessible",
        ),
        ("lattice_phase", {"generator": [[1, 0], [0, 2], [1, 2]], "point": [1, 1]}, "wrong_shape"),
        ("select_branch", {"graph": "triangle", "task": "X", "available": ["W"]}, "wrong_shape"),
        ("noise_covariance", {"blocks": 10**9, "noise": {"sigma": 1}}, "too_large"),
        ("compile", {"graphs": ["cube"] * 8}, "too_large"),
    ],
)
def test_no_field_is_ignored_or_misread(op, fields, code):
    with pytest.raises(InputError) as refusal:
        answer(op, fields)
    assert refusal.value.code == code


def test_null_is_absent_and_number_forms_agree():
    same = LOCAL | {"covariance": "1/25", "residual": [-0.2562, "-678e-4"], "rule": None}
    assert answer("local_posterior", same) == answer("local_posterior", LOCAL)


def test_exact_reals_keep_30_digits_however_small():
    posterior = answer("local_posterior", LOCAL | {"covariance": "1e-6"})["posterior"]
    assert all(len(Decimal(text).as_tuple().digits) >= 30 for text in posterior.values())
    assert Decimal(posterior["Y"]).adjusted() < -100_000


def test_a_quadrature_is_marked():
    rates = answer("local_rates", {"lattice": "square", "covariance": "0.02", "gamma": 2, "rule": "closest-coset"})
    assert rates["certified"] is True
    assert answer("local_rates", {"lattice": "square", "covariance": "0.05", "gamma": -0.5})["certified"] is False
    assert float(rates["error_estimate"]["erasure"]) < 1e-11


def test_the_fast_engine_never_falls_back_on_exact_numerics(cases):
    assert hello("exact")["ops"] == list(OPERATIONS)
    whole = (case for case in cases if not case.error and not case.is_integral and "lost" not in case.input)
    for case in {case.op: case for case in whole}.values():
        if case.op in hello("fast")["ops"]:
            output = answer(case.op, case.input, "fast")
            assert not re.search(r'"-?\d\.\d+e', json.dumps(output)), case.id
            validate(output, case.operation.output_schema | {"required": []})


def test_the_spec_lists_every_op_and_field():
    text = (specs_path() / "protocol.md").read_text()
    names = {*OPERATIONS, *shapes.FIELDS, *(name for op in OPERATIONS.values() for name in op.outputs)}
    assert [name for name in names if f"`{name}`" not in text] == []
    assert {name for op in OPERATIONS.values() for name in op.required + op.optional} == set(shapes.FIELDS)


SMALL = [case for case in load_cases() if not case.is_integral and len(json.dumps(case.input)) < 330]


@settings(max_examples=400)
@given(st.sampled_from(SMALL), st.sampled_from(list(protocol.ENGINES)), st.data())
def test_a_damaged_request_is_answered_or_refused(case, engine, data):
    reply = reply_to(json.dumps({"id": 1, "op": case.op, "input": data.draw(damaged(case.input))}), engine)
    assert reply.get("error", {}).get("code") != "internal_error", reply
    json.dumps(reply, allow_nan=False)
