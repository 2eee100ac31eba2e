"""The kit, tried on right and wrong implementations (VERIFY-4 to VERIFY-6, VERIFY-11)."""

import json
import shutil
import subprocess
import sys

import pytest

from conformance.outside import Outside, SinglePrecision
from conformance.wrong import LIBRARY
from graphgkp.conformance.diagnosis import diagnose
from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.grading import Outcome
from graphgkp.conformance.runner import greet, verify_engine
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.protocol.operations import OPERATIONS, STAGES
from graphgkp.specs_path import specs_path
from graphgkp.vectors.flags import MISTAKES
from support.complete_vectors import is_witness

ADAPTERS = specs_path() / "adapters"


def test_the_fast_engine_passes():
    done = []
    found = verify_engine("fast", done.append)
    assert [(failure.case.id, failure.message) for failure in found.failures] == []
    assert found.passed > 900
    assert 0 < found.worst_error < 1e-10
    assert sum(done) == pytest.approx(1)


def test_other_bases_representatives_and_words_pass(cases):
    found = greet(PythonAdapter(Outside())).run_all(cases)
    assert [(failure.case.id, failure.message) for failure in found.failures] == []
    assert found.passed > 700
    chosen_otherwise = {
        (result.case.op, name)
        for result in found.results
        if result.outcome is Outcome.PASS
        for name in ("checks", "logical_x", "observables", "phases", "word", "decision", "hard")
        if name in result.case.expected and result.reply.output[name] != result.case.expected[name]
    }
    assert chosen_otherwise >= {
        *(("graph_code", "checks"), ("graph_code", "logical_x"), ("compile", "phases"), ("branch", "observables")),
        *(("select_branch", "word"),),
    }


def test_honest_float32_passes_under_its_profile(cases):
    found = greet(PythonAdapter(SinglePrecision()), PROFILES["float32"]).run_all(cases)
    assert [(failure.case.id, failure.message) for failure in found.failures] == []
    assert found.passed > 700
    assert found.worst_error > 1e-6


def test_the_library_covers_every_stage_and_mistake():
    assert len({wrong.name for wrong in LIBRARY}) >= 60
    assert {OPERATIONS[wrong.op].stage for wrong in LIBRARY} == set(STAGES)
    assert {wrong.diagnosis for wrong in LIBRARY} == {*MISTAKES, None}


def is_nested(wrong):
    return OPERATIONS[wrong.op].stage in ("recursion", "fusion")


def is_slow(wrong):
    return is_nested(wrong) or wrong.op in ("decode", "local_rates")


@pytest.mark.parametrize(
    "wrong",
    [pytest.param(wrong, marks=[pytest.mark.slow] * is_slow(wrong)) for wrong in LIBRARY],
    ids=lambda wrong: f"{wrong.name}: {wrong.op}",
)
def test_a_wrong_implementation_is_caught_and_named(wrong, cases, monkeypatch):
    """A slip that is no known mistake must get no diagnosis."""
    monkeypatch.setattr("graphgkp.conformance.diagnosis._CPU_SECONDS", 600)  # No verdict may hang on speed.
    own = [case for case in cases if case.op == wrong.op and "large" not in case.flags]
    if is_nested(wrong):  # There the witnesses would triple the time.
        own = [case for case in own if not is_witness(case) or (wrong.diagnosis and not case.is_integral)]
    own = own[: 2 if wrong.op == "local_rates" else None]
    found = greet(PythonAdapter(wrong.implementation)).run_all(own)
    assert found.failed == found.counts[Outcome.WRONG] + found.counts[Outcome.REJECTED] > 0
    assert [diagnosis.mistake for diagnosis in diagnose(found)] == [wrong.diagnosis] * bool(wrong.diagnosis)
    if any(wrong.diagnosis in case.flags for case in own if not is_witness(case)):
        assert any(wrong.diagnosis in failure.case.flags for failure in found.failures)


def test_the_python_example_passes(run):
    status, out, _ = run("verify", "--json", "--", sys.executable, ADAPTERS / "adapter.py")
    passed = {op for op, counts in json.loads(out)["ops"].items() if counts["passed"] > 40}
    assert (status, passed) == (0, {"signed_operator", "local_posterior", "decode"})


@pytest.mark.skipif(shutil.which("cc") is None, reason="There is no C compiler.")
@pytest.mark.parametrize(
    ("define", "profile", "status"),
    [("-DDOUBLE", "float64", 0), ("-DSINGLE", "float32", 0), ("-DSINGLE", "float64", 1)],
)
def test_the_c_example_builds_and_passes(run, define, profile, status):
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-O2", define]
    subprocess.run(["cc", *flags, "-o", "adapter", ADAPTERS / "local_posterior.c", "-lm"], check=True)
    found, out, _ = run("verify", "--json", "--profile", profile, "--", "./adapter")
    report = json.loads(out)
    assert found == status
    assert report["passed"] + report["failed"] > 100
    assert [diagnosis["mistake"] for diagnosis in report["diagnoses"]] == ["low-precision"] * status
