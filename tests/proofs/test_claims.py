"""One run of every claim, against the verdicts and the counterexamples that the specification stores."""

import pytest

from graphgkp.specs_path import specs_path
from graphgkp_proofs.claim import DEFAULT_VERTICES, Evidence
from graphgkp_proofs.registry import claims
from graphgkp_proofs.runner import run_claim
from graphgkp_proofs.spec import expected_verdicts, paper_map, table_rows


def _plain(markdown):
    return " ".join(markdown.replace("\\", "").split())


def _erratum(name):
    sections = (specs_path() / "errata.md").read_text("utf-8").split("\n## ")
    return next((_plain(section) for section in sections if f"\nClaim `{name}`:" in section), None)


@pytest.mark.parametrize("name", claims())
def test_the_verdict_is_the_specified_one(name):
    """A claim that holds runs here on graphs of one vertex less than in `graphgkp prove`, which `.ci/run` runs."""
    claim, erratum = claims()[name], _erratum(name)
    result = run_claim(claim, vertices=DEFAULT_VERTICES - (erratum is None))
    assert result.verdict == expected_verdicts()[name], result
    assert (erratum is None) == (result.verdict == "holds")
    if erratum:
        assert f"Claim `{name}`: {result.verdict}." in erratum
        assert f"**Counterexample.** {result.counterexample} **" in erratum
        assert claim.statement in erratum
        assert claim.correction.mend in erratum


def test_the_specification_lists_each_claim_as_it_is_stated():
    listed = [(name.strip("`"), evidence, _plain(text)) for name, _, evidence, text in table_rows("claims.md")]
    assert listed == [(claim.id, claim.evidence, claim.statement) for claim in claims().values()]


def test_every_claim_states_its_domain_and_none_is_sampled():
    for claim in claims().values():
        assert claim.domain_for(6)
        assert claim.evidence is not Evidence.SAMPLED


@pytest.mark.parametrize(
    "label",
    [
        "thm:branch_compilation",
        "thm:fusion_partition",
        "thm:signed_compilation",
        "eq:gkp_dimension",
        "eq:recursive_lattice",
        "eq:lattice_product_phase",
        "eq:lattice_phase_refinement",
        "eq:carry_intertwining",
        "eq:cube_accessibility_polynomial",
        "eq:decorated_accessibility_polynomial",
    ],
)
def test_theorems_determinants_phase_laws_and_polynomials_rest_on_more_than_points(label):
    evidence = {claims()[name].evidence for name in paper_map()[label].claims}
    assert evidence
    assert evidence <= {Evidence.SYMBOLIC, Evidence.SMT, Evidence.EXHAUSTIVE}
