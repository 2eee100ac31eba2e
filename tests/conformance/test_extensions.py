"""An adapter from before a feature keeps its verdict, and one that takes the feature is held to it (VERIFY-19)."""

import pytest

from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.gaps import gaps_of
from graphgkp.conformance.runner import greet
from graphgkp.protocol.server import answer
from graphgkp.vectors.cases import load_cases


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
