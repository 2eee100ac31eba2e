"""Patterns in which cases fail, for mistakes that can be made in too many ways to model (VERIFY-11).

A symptom takes an op's results, and returns its evidence or nothing.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from graphgkp.conformance.gaps import outermost
from graphgkp.conformance.grading import Outcome, grade
from graphgkp.conformance.results import OpSummary
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.protocol.features import features_of, size_of
from graphgkp.vectors.cases import Case


def _cases(summary: OpSummary) -> tuple[list[Case], list[Case]]:
    """The valid cases that failed, and those that passed."""
    return [result.case for result in summary.valid_failures], [result.case for result in summary.passes]


def low_precision(summary: OpSummary) -> str:
    failures = summary.valid_failures
    regraded = (grade(result.case, result.reply, PROFILES["float32"]) for result in failures if result.reply)
    if any(result.outcome.is_failure for result in regraded) or 3 * len(failures) < len(summary.passes):
        return ""
    return f"all {len(failures)} failures are within the float32 profile"


def _one_reason(reason: str, evidence: str, summary: OpSummary) -> str:
    return evidence if all(x.mismatch and reason in x.mismatch.reason for x in summary.valid_failures) else ""


def _rounding(summary: OpSummary) -> str:
    def is_skew_search(case: Case) -> bool:
        return case.rule != "exact" and (case.lattices != {"square"} or isinstance(case.input.get("covariance"), list))

    failed, passed = _cases(summary)
    sums_pass = any(case.rule == "exact" and "hex" in case.lattices for case in passed)
    if all(map(is_skew_search, failed)) and sums_pass and any("hex" in case.lattices for case in failed):
        return "only closest-coset cases on a skew lattice or metric fail"
    return ""


def _truncation(summary: OpSummary) -> str:
    def sums(case: Case) -> bool:
        return case.rule == "exact" or case.op == "wrapped_sum"

    def variance(case: Case) -> float:
        given = case.input.get("covariance")
        return given if isinstance(given, int | float) else 0

    if any(result.outcome is not Outcome.WRONG for result in summary.valid_failures):
        return ""
    failed, passed = _cases(summary)
    centred = [case for case in failed if "uncentred" not in case.flags]
    widest = max((variance(case) for case in failed + passed if sums(case)), default=0)
    narrowest = min((variance(case) for case in passed if sums(case) and variance(case)), default=0)
    under_wide_noise = all(map(sums, centred)) and max(map(variance, centred), default=0) == widest > narrowest
    if narrowest and (under_wide_noise or not centred):
        return "sums are right under narrow noise, and wrong under the widest or far from the origin"
    return ""


def _stale(summary: OpSummary) -> str:
    """A twin follows the case from which it differs (VERIFY-19). Other failures must be few."""
    for first, twin in pairwise(summary.results) if 10 * summary.failed < summary.passed else ():
        is_twin = first.case.id in twin.case.comment and "cache-key" in summary.valid_failures[0].case.flags
        if is_twin and (first.outcome, twin.outcome) == (Outcome.PASS, Outcome.WRONG) and first.reply == twin.reply:
            return f"{twin.case.id} got the same answer as the case before it. {twin.case.comment[:-1]}"
    return ""


def _unseen_field(summary: OpSummary) -> str:
    """Most cases pass, and nearly every failure has a feature or a size that none of those has."""
    failed, passed = _cases(summary)
    if len(passed) < max(3, 2 * len(failed)):
        return ""
    seen = frozenset().union(*(features_of(summary.op, case.input) for case in passed))
    largest = max(size_of(case.input) for case in passed)

    def unseen(case: Case) -> list[str]:
        sizes = [f"sizes above {largest}"] if size_of(case.input) > largest else []
        return sorted(features_of(summary.op, case.input) - seen) + sizes

    new = [names for names in map(unseen, failed) if names]
    names = outermost([name for own in new for name in own])
    return f"no case passes that has {', '.join(names[:12])}" if 4 * len(new) >= 3 * len(failed) else ""


SYMPTOMS: dict[str, Callable[[OpSummary], str]] = {
    "signs-dropped": partial(_one_reason, "its sign is wrong", "every failure is a right word with a wrong sign"),
    "carry-dropped": partial(_one_reason, "sign bit is wrong", "every failure is a right lattice with wrong phases"),
    "hex-rounding": _rounding,
    "truncated-sum": _truncation,
    "ignored-field": _unseen_field,
    "cache-key": _stale,
}
