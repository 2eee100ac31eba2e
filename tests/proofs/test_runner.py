"""A verdict is earned: how each way that a check can end is judged."""

import multiprocessing
import os

import pytest

from graphgkp_proofs import runner
from graphgkp_proofs.claim import Evidence, Inconclusive, Verdict, claim, graph_claim, needs, repaired, require
from graphgkp_proofs.registry import claims
from graphgkp_proofs.runner import run_claim, run_claims


def true():
    require(1 + 1 == 2, "one and one are two")


def false():
    require(1 + 1 == 3, "one and one are three", total=2)


def empty():
    pass


def times_out():
    raise Inconclusive("time ran out")


def crashes():
    raise ZeroDivisionError("by zero")


def counterexample():
    true()
    return "Here it is."


@pytest.mark.parametrize(
    ("function", "correction", "verdict", "text"),
    [
        (true, None, Verdict.HOLDS, ""),
        (false, None, Verdict.REFUTED, "false that one and one are three; total = 2"),
        (empty, None, Verdict.UNDECIDED, "Nothing was checked."),
        (times_out, None, Verdict.UNDECIDED, "No answer: time ran out"),
        (crashes, None, Verdict.UNDECIDED, "The check raised ZeroDivisionError: by zero"),
        (true, needs("More.", counterexample), Verdict.WITH_HYPOTHESIS, "Here it is."),
        (false, needs("More.", counterexample), Verdict.REFUTED, "false that"),
        (true, needs("More.", false), Verdict.UNDECIDED, "The stored counterexample is none"),
        (true, repaired("Better.", counterexample), Verdict.REFUTED, "Here it is."),
        (false, repaired("Better.", counterexample), Verdict.UNDECIDED, "The repaired statement fails"),
        (true, repaired("Better.", false), Verdict.UNDECIDED, "The stored counterexample is none"),
    ],
)
def test_judgement(function, correction, verdict, text):
    result = run_claim(claim(Evidence.EXHAUSTIVE, "A test.", correction=correction)(function))
    assert result.verdict is verdict
    assert (result.counterexample + result.problem).startswith(text)


def test_a_claim_over_graphs_names_the_first_graph_that_breaks_it():
    small = graph_claim()(lambda code: require(code.blocks < 2, "it has one block"))
    assert run_claim(small, 2).verdict is Verdict.HOLDS
    assert run_claim(small).counterexample == "false that it has one block; graph = 0-1,0-2, with input 0"


def test_a_claim_over_graphs_sees_each_one():
    every = graph_claim()(lambda code: true())
    assert run_claim(every).checks == 480


def test_a_dead_worker_s_claims_are_run_again():
    before = set(multiprocessing.active_children())
    chosen = [claims()[name] for name in ("pair-set", "branch-fibers", "recursive-lattice")]
    results = run_claims(chosen, vertices=5, workers=2)
    assert next(results).verdict is Verdict.HOLDS
    next(iter(set(multiprocessing.active_children()) - before)).terminate()
    assert [result.verdict for result in results] == [Verdict.HOLDS] * 2


def test_workers_that_keep_dying_leave_their_claims_undecided(monkeypatch):
    monkeypatch.setattr(runner, "_run_named", lambda *_: os._exit(1))
    results = run_claims([claims()[name] for name in ("pair-set", "branch-fibers")], workers=2)
    assert [(r.verdict, r.problem[:21]) for r in results] == [(Verdict.UNDECIDED, "A worker process died")] * 2
