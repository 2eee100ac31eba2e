"""Naming the likely mistake, by making each known one on purpose and comparing the answers (VERIFY-11)."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from graphgkp.conformance.comparison import Comparison, Mismatch
from graphgkp.conformance.diagnosis.inputs import lost_precision, misread_field, unseen_field
from graphgkp.conformance.diagnosis.models import MODELS, Model
from graphgkp.conformance.diagnosis.symptoms import SYMPTOMS
from graphgkp.conformance.grading import Outcome, Result, compare_output
from graphgkp.conformance.results import OpSummary, Verification
from graphgkp.conformance.tolerance import Tolerance
from graphgkp.conformance.witnesses import is_witness
from graphgkp.errors import InputError
from graphgkp.protocol import discrete_ops
from graphgkp.vectors.flags import MISTAKES

_SAMPLE = 8
_TO_TELL_APART = 48
_OPS = 6
_CPU_SECONDS = 30
"""For one op. Only large vectors of a user come near it."""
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


def _score(model: Model, sample: Sequence[Result], tolerance: Tolerance, deadline: float) -> int:
    """How many failures the model reproduces, or 0 if it misses more than a quarter of those it applies to."""
    hits = misses = 0
    for result in sample:
        if time.process_time() > deadline:
            return 0
        verdict = _reproduces(model, result, tolerance)
        hits, misses = hits + (verdict is True), misses + (verdict is False)
        if 4 * misses > len(sample):
            return 0
    return hits if hits >= 3 * misses and 3 * hits >= len(sample) else 0


def _spread(results: Sequence[Result], most: int) -> list[Result]:
    count = 1 if results[0].case.is_integral else min(most, len(results))
    return [results[k * len(results) // count] for k in range(count)]


def _reproduced(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> list[Diagnosis]:
    sample, deadline = _spread(failures, _SAMPLE), time.process_time() + _CPU_SECONDS
    fits = [
        (name, model, _score(model, sample, tolerance, deadline)) for name, models in MODELS.items() for model in models
    ]
    if len({name for name, _, score in fits if score}) > 1:
        sample = _spread(failures, _TO_TELL_APART)
        fits = [(name, model, _score(model, sample, tolerance, deadline)) for name, model, score in fits if score]
    if summary.op in discrete_ops.HANDLERS:
        # A wrong bit fits any mistake that flips it, so the answers that are right must not speak against it.
        right = [result for result in summary.results if result.outcome is Outcome.PASS and not result.case.error]
        fits = [
            (name, model, score)
            for name, model, score in fits
            if score and sum(_reproduces(model, result, tolerance) is False for result in right) < len(failures)
        ]
    best = max((score for *_, score in fits), default=0)
    names = list(dict.fromkeys(name for name, _, score in fits if score == best > 0))
    if "logical-y-sign" in names and "signs-dropped" in names:  # The first is one way to make the second.
        names.remove("signs-dropped")
    evidence = f"making this mistake gives the adapter's answer in {best} of {len(sample)} failures tried"
    return [Diagnosis(summary.op, name, evidence) for name in names]


def _diagnose_op(summary: OpSummary, tolerance: Tolerance) -> list[Diagnosis]:
    """From the most specific evidence to the least."""
    valid = [result for result in summary.failures if not result.case.error]
    failures = [result for result in valid if result.outcome in (Outcome.WRONG, Outcome.REJECTED)]
    small, slack = [result for result in failures if "large" not in result.case.flags], tolerance.widened(*_SLACK)

    def named(mistake: str, evidence: str) -> list[Diagnosis]:
        return [Diagnosis(summary.op, mistake, evidence)] if evidence else []

    def attempts() -> Iterator[list[Diagnosis]]:
        if failures:
            yield named("input-precision", lost_precision(summary, failures, tolerance))
            yield named("low-precision", SYMPTOMS["low-precision"](summary, failures, tolerance))
            only_witnesses = all(is_witness(result.case) for result in failures)
            yield named("ignored-field", misread_field(summary, valid, slack) if only_witnesses else "")
            yield _reproduced(summary, small, slack) if small else []
            yield from (named(name, symptom(summary, failures, tolerance)) for name, symptom in SYMPTOMS.items())
            yield named("ignored-field", "" if only_witnesses else misread_field(summary, valid, slack))
        if valid and all(is_witness(result.case) or result.outcome is not Outcome.WRONG for result in valid):
            yield named("ignored-field", unseen_field(summary, valid, tolerance))

    return next(filter(None, attempts()), [])


def diagnose(verification: Verification) -> list[Diagnosis]:
    """The known mistakes that fit the earliest failing ops. Several for one op fit it equally well."""
    failing = [summary for summary in verification.ops if summary.failed][:_OPS]
    return [found for summary in failing for found in _diagnose_op(summary, verification.tolerance)]
