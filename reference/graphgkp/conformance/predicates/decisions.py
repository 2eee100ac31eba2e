"""Predicates on decisions and thresholds, which may fall either way within the tolerance (VERIFY-6).

Where the answer's own numbers show a tie, or a confidence equal to its threshold, rounding is no excuse.
"""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from graphgkp.conformance.comparison import ABSENT, Comparison, Mismatch, same
from graphgkp.conformance.tolerance import PROFILES, Tolerance
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.controller import angle_sign
from graphgkp.exact.numbers.scalars import Real, exact
from graphgkp.protocol.controller_fields import frames_of, steps_of
from graphgkp.protocol.reals import read_real
from graphgkp.protocol.request import Request
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Graded, Json
from graphgkp.protocol.wire import digits_of
from graphgkp.vectors.cases import Case

_FINEST_FLOAT = Decimal("1e-20")
_ORDER_OF_TIES = "a tie goes to the first of I, X, Y and Z, or to 0 (NUM-4)"


def _decimal(value: Real) -> Decimal:
    return Decimal(value if isinstance(value, str) else digits_of(exact(value), 40))


def likeliest(weights: Mapping[Any, Any], tolerance: Tolerance) -> list[Any]:
    """The keys whose weight is the largest, but for the tolerance. The very largest comes first."""
    values = {key: _decimal(weight) for key, weight in weights.items()}
    ranked = sorted(values, key=values.__getitem__, reverse=True)
    return [key for key in ranked if tolerance.accepts(values[ranked[0]], values[key])]


def _shows_every_bit(tolerance: Tolerance) -> bool:
    return tolerance.relative < 2 * PROFILES["float64"].relative


def _require_winner(case: Case, field: str, expected: Json, actual: Json, tolerance: Tolerance) -> None:
    """`field` holds the posterior, which has been compared already."""
    right, own = (dict(enumerate(x)) if isinstance(x, list) else x for x in (expected[field], actual[field]))
    winners, decision = likeliest(right, tolerance), actual.get("decision", ABSENT)
    if not any(same(winner, decision) for winner in winners):
        raise Mismatch("decision", winners[0] if len(winners) == 1 else winners, decision)
    if "ordered-tie" in case.flags and _shows_every_bit(tolerance):
        tied = [name for name in right if name in winners and read_real(own[name]) == read_real(own[decision])]
        if decision != tied[0]:
            raise Mismatch("decision", tied[0], decision, f"its own posterior has a tie, and {_ORDER_OF_TIES}")


def require_likeliest(case: Case, field: str, expected: Any, actual: Any) -> None:
    """Where the posterior is not listed, only the exact engine knows which classes tie."""
    if not same(expected, actual) and not any(same(x, actual) for x in answer("decide", case.input)["winners"]):
        raise Mismatch(field, expected, actual)


def same_summary(case: Case, expected: Json, actual: Json, comparison: Comparison, is_needed: bool = True) -> None:
    """The marginals, and the likeliest class with its error. They are needed only in place of a posterior."""
    for name in ("likeliest", "error", "marginals"):
        if name in expected and (name in actual or (is_needed and "likeliest" in expected)):
            if name == "likeliest":
                require_likeliest(case, name, expected[name], actual.get(name, ABSENT))
            else:
                comparison.check(name, expected[name], actual.get(name, ABSENT), Graded.RELATIVE)


class _Test(NamedTuple):
    """A confidence against its threshold."""

    confidence: str
    own_confidence: Any
    threshold: Real
    passes: bool
    own_passes: bool


def _require_side(case: Case, field: str, test: _Test, tolerance: Tolerance) -> None:
    """An answer may be on the wrong side of a threshold only if rounding can have put it there."""
    is_near = tolerance.accepts(Decimal(test.confidence), _decimal(test.threshold), at_least=1)
    may_round = is_near and test.threshold != 0 and tolerance.relative >= _FINEST_FLOAT
    is_equal = float(test.own_confidence) == float(test.threshold)
    if may_round and is_equal and not test.own_passes and "equality" in case.flags and _shows_every_bit(tolerance):
        raise Mismatch(field, "passed", "refused", "its own confidence equals the threshold (LOCAL-5)")
    if test.own_passes != test.passes and not may_round:
        reason = f"the confidence is {float(test.confidence):.12g} and the threshold {float(test.threshold):.12g}"
        raise Mismatch(field, *(("passed", "refused") if test.passes else ("refused", "passed")), reason)


def same_local_decision(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    _require_winner(case, "posterior", expected, actual, comparison.tolerance)
    thresholds, flags = Request(case.input).thresholds, actual.get("available", ABSENT)
    if not isinstance(flags, str) or set(flags) - set("WXYZ"):
        raise Mismatch("available", expected["available"], flags, "a string of the letters W, X, Y and Z is needed")
    for name in "WXYZ":
        if name == "W" or case.input.get("interface") == "block":
            numbers = expected["confidence"], actual["confidence"], thresholds.local
        else:
            threshold = thresholds.for_basis(pauli.NAMES.index(name))
            numbers = expected["basis_confidence"][name], actual["basis_confidence"][name], threshold
        test = _Test(*numbers, name in expected["available"], name in flags)
        _require_side(case, f"available: the flag {name}", test, comparison.tolerance)


def same_decision(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    same_summary(case, expected, actual, comparison)
    if "likeliest" in expected:
        require_likeliest(case, "decision", expected["decision"], actual.get("decision", ABSENT))
    else:
        _require_winner(case, "frame" if "frame" in expected else "outcome", expected, actual, comparison.tolerance)
    if (status := actual.get("status", ABSENT)) not in ("accepted", "low_confidence"):
        raise Mismatch("status", expected["status"], status)
    numbers = expected["confidence"], actual["confidence"], Request(case.input).thresholds.frame
    test = _Test(*numbers, expected["status"] == "accepted", status == "accepted")
    _require_side(case, "status: the frame threshold", test, comparison.tolerance)


def _possible_decisions(weights: Mapping[int, Real], tolerance: Tolerance) -> list[int]:
    """Given weights that are equal stay equal in any arithmetic, so only the first of them may be taken."""
    near = likeliest(weights, tolerance)
    first_with = {weights[letter]: letter for letter in reversed(pauli.LETTERS) if letter in near}
    return list(first_with.values())


def possible_hard_frames(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    request, frames = Request(case.input), actual.get("hard", ABSENT)
    if not isinstance(frames, list) or len(frames) != len(expected["hard"]):
        raise Mismatch("hard", expected["hard"], frames, f"a list of {len(expected['hard'])} letters is needed")
    before = _possible_decisions(frames_of(request), comparison.tolerance)
    for k, (step, name) in enumerate(zip(steps_of(request), frames, strict=True)):
        errors = _possible_decisions(step.posterior, comparison.tolerance)
        after = sorted({pauli.NAMES[step.advance(frame, error)] for frame in before for error in errors})
        if name not in after:
            reason = _ORDER_OF_TIES if "tie" in case.flags else ""
            raise Mismatch(f"hard[{k}]", after[0] if len(after) == 1 else after, name, reason)
        before = [pauli.NAMES.index(name)]


def equally_good_estimate(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    """Any frame that leaves the least error, but for the tolerance, with its own angle."""
    if (name := actual.get("estimate", ABSENT)) not in tuple(pauli.NAMES):
        raise Mismatch("estimate", expected["estimate"], name)
    own, right, angle = pauli.NAMES.index(name), pauli.NAMES.index(expected["estimate"]), Decimal(expected["angle"])
    if own != right:
        flips = (0, math.sin(angle) ** 2, 1, math.cos(angle) ** 2)
        error = sum(float(chance) * flips[pauli.NAMES.index(x) ^ own] for x, chance in expected["frames"].items())
        comparison.check("estimate: its error", expected["error"], error, Graded.RELATIVE)
    wanted = angle if angle_sign(own) == angle_sign(right) else angle.copy_negate()
    comparison.check("angle", str(wanted), actual.get("angle", ABSENT), Graded.ABSOLUTE)
