"""The report's section on the paper's claims."""

from graphgkp.pages.section import Section, Table
from graphgkp_proofs import outcome
from graphgkp_proofs.claim import DEFAULT_VERTICES
from graphgkp_proofs.registry import claims
from graphgkp_proofs.runner import run_claims


def section() -> Section:
    """Run the quick claims now, and name the others."""
    quick = [claim for claim in claims().values() if claim.quick]
    rows = outcome.records(quick, run_claims(quick), DEFAULT_VERTICES)
    left_out = [claim.id for claim in claims().values() if not claim.quick]
    notable = tuple(
        (
            row["id"],
            row["verdict"] + ("" if row["verdict"] == row["expected"] else f" (expected: {row['expected']})"),
            row["statement"],
            row["counterexample"] or row["problem"] or "",
            row["hypothesis"] or row["repair"] or "",
        )
        for row in rows
        if {row["verdict"], row["expected"]} != {"holds"}
    )
    stated = tuple((row["id"], row["verdict"], row["evidence"], row["statement"]) for row in rows)
    return Section(
        title="The paper's claims",
        summary=f"{outcome.summary(rows)} The command graphgkp prove runs {len(left_out)} slower ones too.",
        parts=(
            Table(
                ("Claim", "Verdict", "Statement", "Counterexample", "Mend"), notable, "Claims that do not simply hold"
            ),
            Table(("Claim", "Verdict", "Evidence", "Statement"), stated, "Every claim run for this page"),
        ),
        notes=(f"Not run for this page: {', '.join(left_out)}.", outcome.kernel_summary(None)),
        passed=not outcome.differing(rows),
    )
