"""Patterns in which cases fail, for mistakes that can be made in too many ways to model (VERIFY-11).

A symptom takes an op's results, its failures and the tolerance. It returns its evidence, or nothing.
"""

from collections.abc import Callable, Sequence

from graphgkp.conformance.grading import Outcome, Result, grade
from graphgkp.conformance.results import OpSummary
from graphgkp.conformance.tolerance import PROFILES, Tolerance
from graphgkp.vectors.cases import Case

Symptom = Callable[[OpSummary, Sequence[Result], Tolerance], str]


def _passed(summary: OpSummary) -> list[Case]:
    return [result.case for result in summary.results if result.outcome is Outcome.PASS and not result.case.error]


def _low_precision(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    regraded = (grade(result.case, result.reply, PROFILES["float32"]) for result in failures if result.reply)
    if any(result.outcome.is_failure for result in regraded) or 3 * len(failures) < len(_passed(summary)):
        return ""
    return f"all {len(failures)} failures are within the float32 profile"


def _failing_field(failures: Sequence[Result], reason: str) -> bool:
    return all(result.mismatch and reason in result.mismatch.reason for result in failures)


def _signs(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    return "every failure is a right word with a wrong sign" if _failing_field(failures, "its sign is wrong") else ""


def _phases(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    return "every failure is a right lattice with wrong phases" if _failing_field(failures, "sign bit is wrong") else ""


def _is_skew(case: Case) -> bool:
    return case.lattices != {"square"} or isinstance(case.input.get("covariance"), list)


def _rounding(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    searches = [result.case for result in failures if result.case.rule != "exact" and _is_skew(result.case)]
    sums_pass = any(case.rule == "exact" and "hex" in case.lattices for case in _passed(summary))
    if len(searches) == len(failures) and sums_pass and any("hex" in case.lattices for case in searches):
        return "only closest-coset cases on a skew lattice or metric fail"
    return ""


def _truncation(summary: OpSummary, failures: Sequence[Result], tolerance: Tolerance) -> str:
    def sums(case: Case) -> bool:
        return case.rule == "exact" or case.op == "wrapped_sum"

    def variance(case: Case) -> float:
        given = case.input.get("covariance")
        return given if isinstance(given, int | float) else 0

    if any(result.outcome is Outcome.REJECTED for result in failures):
        return ""
    failed = [result.case for result in failures]
    centred = [case for case in failed if "uncentred" not in case.flags]
    widest = max((variance(case) for case in failed + _passed(summary) if sums(case)), default=0)
    narrowest = min((variance(case) for case in _passed(summary) if sums(case) and variance(case)), default=0)
    under_wide_noise = all(map(sums, centred)) and max(map(variance, centred), default=0) == widest > narrowest
    if narrowest and (under_wide_noise or not centred):
        return "sums are right under narrow noise, and wrong under the widest or far from the origin"
    return ""


SYMPTOMS: dict[str, Symptom] = {
    "low-precision": _low_precision,
    "signs-dropped": _signs,
    "carry-dropped": _phases,
    "hex-rounding": _rounding,
    "truncated-sum": _truncation,
}
