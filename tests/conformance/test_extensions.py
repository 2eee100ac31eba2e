"""An adapter from before a feature keeps its verdict, and one that takes the feature is held to it (VERIFY-19)."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.extensions import baseline, kind_of
from graphgkp.conformance.gaps import gaps_of
from graphgkp.conformance.grading import Outcome
from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.conformance.runner import greet
from graphgkp.protocol.features import features_of, size_of, slots_of
from graphgkp.protocol.server import answer
from graphgkp.vectors.cases import load_cases

FIRST_RELEASE = Path(__file__).parents[1] / "releases" / "c4458aa"


def only_edges(graph):
    return {key: graph[key] for key in ("edges", *graph.keys() - {"stabilizers"})}


def unsigned(graph):
    return (
        graph | {"stabilizers": [word.lstrip("-") for word in graph["stabilizers"]]}
        if "stabilizers" in graph
        else graph
    )


@pytest.mark.parametrize(("read", "passes"), [(only_edges, True), (unsigned, False)])
def test_stabilizers_may_be_unknown_but_not_misread(read, passes):
    adapter = PythonAdapter(
        lambda op, fields: {} if op == "hello" else answer(op, fields | {"graph": read(fields["graph"])})
    )
    verification = greet(adapter).run_all([case for case in load_cases() if case.op == "signed_operator"])
    assert verification.ok is passes
    assert ("graph:code" in str(gaps_of(verification))) is passes


def baseline_of(cases):
    ids = {line.split()[0] for line in (FIRST_RELEASE / "golden-inputs.txt").read_text().splitlines()}
    sent = {}
    for case in cases:
        if case.id in ids and not case.error:
            sent.setdefault(case.op, []).append(case.input)
    return {
        op: {
            "size": max(map(size_of, inputs)),
            "features": sorted(frozenset.union(*(features := [features_of(op, x) for x in inputs]))),
            "always": sorted(frozenset.intersection(*features) & {x.feature for x in slots_of(op) if x.optional}),
            "kinds": sorted({kind_of(op, x) for x in inputs}),
        }
        for op, inputs in sent.items()
    }


def test_the_baseline_is_what_the_first_release_sent(cases):
    assert baseline() == baseline_of(cases)


def test_the_first_releases_example_adapter_keeps_its_pass(run):
    """It lists a whole group, so its timeouts are left to the next test."""
    picked = ["--case=*/witness-*", "--case=*/steane*", "--case=*/triangle*", "--max-size=11"]
    status, out, _ = run("verify", *picked, "--json", "--", sys.executable, FIRST_RELEASE / "adapter.py")
    report = json.loads(out)
    assert (status, report["failures"]) == (0, [])
    assert {"noise", "lattice:list", "rejected", "graph:code"} <= set(report["not_covered"]["features"]["decode"])


def test_the_first_releases_guide_adapter_fails_only_for_ignoring_the_prior(run, cases):
    command = ["verify", "--op=local_posterior", "--python", FIRST_RELEASE / "guide_adapter.py"]
    failures = json.loads(run(*command, "--json")[1])["failures"]
    assert {x["outcome"] for x in failures} == {"wrong"}
    assert {x["id"] for x in failures} <= {case.id for case in cases if "prior" in case.input}
    assert run(*command, "--without=prior")[0] == 0


class Faulty:
    """The exact engine, but for the requests picked."""

    def __init__(self, picks, kind=ReplyKind.CRASHED):
        self.picks, self.kind, self.faults = picks, kind, 0
        self.right = PythonAdapter(lambda op, fields: {} if op == "hello" else answer(op, fields, digits=14))

    def ask(self, op, fields):
        if op == "hello" or not self.picks(fields):
            return self.right.ask(op, fields)
        self.faults += 1
        return Reply(self.kind)


def of(cases, op):
    return [case for case in cases if case.op == op and not case.error]


@pytest.mark.parametrize(("largest", "passes"), [(7, True), (6, False)])
def test_a_timeout_is_excused_only_above_the_baselines_size(cases, largest, passes):
    adapter = Faulty(lambda x: size_of(x) > largest, ReplyKind.TIMED_OUT)
    found = greet(adapter).run_all(of(cases, "signed_operator"))
    assert found.ok is passes
    assert not passes or ("sizes above 7" in str(gaps_of(found)) and adapter.faults <= 2)


def test_needing_a_field_that_was_always_given_is_named(cases):
    first = of(cases, "lattice_phase")[0]
    bare = replace(first, id="lattice_phase/bare", input={k: v for k, v in first.input.items() if k != "order"})
    found = greet(Faulty(lambda x: "order" not in x)).run_all([first, bare])
    assert found.ok
    assert "inputs without order" in str(gaps_of(found))


@pytest.mark.parametrize("hello", [{}, {"without": ["noise"]}])
def test_fields_that_never_came_together_are_excused_unless_the_adapter_declines_any(cases, hello):
    def decide(x):
        assert "syndrome" not in x or x["task"] == "memory"
        return answer("decide", x, digits=14)

    own = [case for case in of(cases, "decide") if "syndrome" in case.input or "/tie-" in case.id]
    found = greet(PythonAdapter({"hello": lambda _: hello, "decide": decide})).run_all(own)
    assert found.ok is not bool(hello)
    assert hello or "rule, syndrome)" in str(gaps_of(found).features)


@pytest.mark.parametrize("which", [0, -1])
def test_a_crash_on_a_field_that_is_answered_elsewhere_fails_in_any_order(cases, which):
    own = of(cases, "local_posterior")
    twice = [replace(x, id=f"{x.id}-{n}", input=dict(x.input)) for x in own if "prior" in x.input for n in (1, 2)]
    found = greet(Faulty(lambda x: x is twice[which].input)).run_all([own[0], *twice])
    assert [(x.case.id, x.outcome) for x in found.failures] == [(twice[which].id, Outcome.CRASHED)]


def test_a_replayed_crash_fails(cases):
    case = next(case for case in of(cases, "local_posterior") if "prior" in case.input)
    assert [x.outcome for x in greet(Faulty(lambda _: True)).run_all([case]).failures] == [Outcome.CRASHED]


def test_crashes_on_large_codes_do_not_keep_a_large_graph_from_being_sent(cases):
    own = sorted(of(cases, "signed_operator"), key=lambda case: size_of(case.input) == 20)
    found = greet(Faulty(lambda x: "graph:code" in features_of("signed_operator", x))).run_all(own)
    assert found.results[-1].outcome is Outcome.PASS
