"""Every claim can fail."""

import pytest

from graphgkp_proofs.claim import Verdict
from graphgkp_proofs.registry import claims
from graphgkp_proofs.runner import run_claim
from graphgkp_proofs.spec import expected_verdicts
from proofs.mutants import BROKEN_TWINS, MUTANTS
from proofs.mutating import mutated


def test_every_claim_has_a_mutant():
    assert {*MUTANTS, *BROKEN_TWINS} == set(claims())


@pytest.mark.parametrize("name", MUTANTS)
def test_the_claim_notices_its_mutant(name):
    with mutated(*MUTANTS[name]):
        result = run_claim(claims()[name])
    assert result.verdict != expected_verdicts()[name]
    assert "false that" in result.counterexample + result.problem, "A requirement must fail; a crash is not enough."


@pytest.mark.parametrize("name", BROKEN_TWINS)
def test_crosshair_refutes_the_broken_twin(name):
    with mutated(*BROKEN_TWINS[name]):
        result = run_claim(claims()[name])
    assert result.verdict is Verdict.REFUTED
    assert f"when calling {name.replace('-', '_')}(" in result.counterexample
