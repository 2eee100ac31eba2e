"""Answers from a separate brute-force model, whose signs were checked with Stim."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from graphgkp.exact.branches.branch import branch_of_pair, require_branch
from graphgkp.exact.branches.reliability import accessibility_counts
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.decoding.decoder import Record, decode
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.local import decode_block
from graphgkp.exact.noise.rates import local_rates
from graphgkp.exact.numbers.balls import decimal_text
from graphgkp.exact.strategy import Task


def cases(*names):
    lines = {
        f"{name}:{number}": json.loads(line)
        for name in names
        for number, line in enumerate((Path(__file__).parent / "cases" / f"{name}.jsonl").read_text().splitlines(), 1)
    }
    pairs = [(case["input"], case["expected"]) for case in lines.values()]
    return pytest.mark.parametrize(("asked", "expected"), pairs, ids=list(lines))


def code_of(asked):
    return graph_code(asked["graph"] if isinstance(asked["graph"], str) else rooted_graph(**asked["graph"]))


def assert_agrees(ball, text, relative):
    assert abs(Decimal(decimal_text(ball)) - Decimal(text)) <= Decimal(relative) * Decimal(text)


@cases("accessibility")
def test_accessibility(asked, expected):
    """RELY-2."""
    assert list(accessibility_counts(code_of(asked), asked["task"])) == expected["counts"]


@cases("signed_operator")
def test_signed_operator(asked, expected):
    """CODE-4."""
    code, label = code_of(asked), pauli.label_of(asked["word"])
    assert {"class": pauli.NAMES[code.logical_class(label)], "sign": code.signed(label).sign} == expected


@cases("local_posterior")
def test_local_posterior(asked, expected):
    """LOCAL-1, LOCAL-2."""
    posterior = decode_block(**asked).posterior
    for name, text in expected["posterior"].items():
        assert_agrees(posterior[pauli.NAMES.index(name)], text, "1e-28")


@cases("local_rates")
def test_local_rates(asked, expected):
    """LOCAL-6."""
    rates = local_rates(**asked)
    for name, text in expected.items():
        assert_agrees(getattr(rates, name), text, "1e-11")


@cases("decode", "decode_correlated")
def test_decode(asked, expected):
    """SECTOR-6, SECTOR-9, FRAME-2."""
    code, word = code_of(asked), pauli.label_of(asked["word"])
    if "pair" in asked:
        branch = branch_of_pair(code, word, [*map(pauli.label_of, asked["pair"])])
        wanted = {pauli.NAMES.index(name): text for name, text in expected["frame"].items()}
    else:
        branch, wanted = require_branch(code, Task(asked["task"]), word), dict(enumerate(expected["outcome"]))
    noisy = noisy_blocks(asked["lattice"], asked["covariance"], code.blocks)
    decoding = decode(branch, noisy, Record(residuals=asked["residuals"], outcomes=asked["outcomes"]), asked["rule"])
    for key, text in wanted.items():
        assert_agrees(decoding.posterior[key], text, "1e-9")
