"""Naming the likely mistake, by making each known one on purpose and comparing the answers (VERIFY-11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from graphgkp.conformance.comparison import Comparison, Mismatch
from graphgkp.conformance.diagnosis.models import MODELS, Model
from graphgkp.conformance.diagnosis.symptoms import SYMPTOMS
from graphgkp.conformance.flags import MISTAKES
from graphgkp.conformance.grading import Outcome, Result, compare_output
from graphgkp.conformance.results import OpSummary, Verification
from graphgkp.conformance.tolerance import Tolerance
from graphgkp.errors import InputError

_SAMPLE = 8
_OPS = 6
_SLACK = Decimal("1e-7"), Decimal("1e-300")


@dataclass(frozen=True)
class Diagnosis:
    op: str
    mistake: str
    """A key of `MISTAKES`."""
    evidence: str

    @property
    def advice(self) -> str:
        return MISTAKES[self.mistake]


def _reproduces(model: Model, result: Result, tolerance: Tolerance) -> bool | None:
    """Whether the model gives the adapter's reply; None where it does not apply."""
    assert result.reply is not None
    try:
        outputs = list(model(result.case.op, result.case.input))
    except InputError as error:
        return result.reply.code == error.code if result.outcome is Outcome.REJECTED else None
    for output in outputs:
        try:
            compare_output(result.case, output, result.reply.output, Comparison(tolerance))
        except Mismatch:
            continue
        return True
    return False if outputs else None


def _score(model: Model, sample: Sequence[Result], tolerance: Tolerance) -> int:
    """How many failures the model reproduces, or 0 if it misses more than a quarter of those it applies to."""
    hits = misses = 0
    for result in sample:
        verdict = _reproduces(model, result, tolerance)
        hits, misses = hits + (verdict is True), misses + (verdict is False)
        if 4 * misses > len(sample):
            return 0
    return hits if hits >= 3 * misses and 3 * hits >= len(sample) else 0


def _diagnose_op(summary: OpSummary, tolerance: Tolerance) -> list[Diagnosis]:
    answered = (Outcome.WRONG, Outcome.REJECTED)
    failures = [result for result in summary.results if result.outcome in answered and not result.case.error]
    if not failures:
        return []
    if evidence := SYMPTOMS["low-precision"](summary, failures, tolerance):
        return [Diagnosis(summary.op, "low-precision", evidence)]
    count = min(_SAMPLE, len(failures)) if failures[0].case.bound.certified else 1
    sample = [failures[k * len(failures) // count] for k in range(count)]
    scores = {
        name: max(_score(model, sample, tolerance.widened(*_SLACK)) for model in models)
        for name, models in MODELS.items()
    }
    if best := max(scores.values()):
        evidence = f"making this mistake gives the adapter's answer in {best} of {count} failures tried"
        return [Diagnosis(summary.op, name, evidence) for name, score in scores.items() if score == best]
    signs = ((name, symptom(summary, failures, tolerance)) for name, symptom in SYMPTOMS.items())
    return [Diagnosis(summary.op, name, evidence) for name, evidence in signs if evidence][:1]


def diagnose(verification: Verification) -> list[Diagnosis]:
    """The known mistakes that fit the earliest failing ops. Several for one op fit it equally well."""
    failing = [summary for summary in verification.ops if summary.failed][:_OPS]
    return [found for summary in failing for found in _diagnose_op(summary, verification.tolerance)]
