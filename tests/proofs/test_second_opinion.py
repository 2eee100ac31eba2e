"""mpmath's recomputation of golden vectors notices a wrong digit."""

import json
from dataclasses import replace

import pytest

from graphgkp_proofs import outcome, second_opinion
from graphgkp_proofs.registry import claims


@pytest.fixture(autouse=True)
def one_claim(monkeypatch):
    monkeypatch.setattr(outcome, "claims", lambda: {"square-cell": claims()["square-cell"]})


def test_prove_recomputes_a_sample_of_each_op(run):
    status, out, _ = run("prove", "--json")
    found = json.loads(out)["recomputed"]
    assert (status, found["differing"]) == (0, [])
    ops = {name.partition("/")[0] for name in found["vectors"]}
    assert ops == {"local_posterior", "decode", "wrapped_sum", "closest_point"}


def test_a_wrong_digit_exits_with_1_and_is_named(run, case, monkeypatch):
    right = case("decode/triangle-2")
    first, second = right.expected["outcome"]
    wrong = replace(right, expected={"outcome": [first[:27] + str(int(first[27]) ^ 1) + first[28:], second]})
    monkeypatch.setattr(second_opinion, "load_cases", lambda: [wrong])
    status, out, _ = run("prove")
    assert status == 1
    assert "These differ: decode/triangle-2." in out
