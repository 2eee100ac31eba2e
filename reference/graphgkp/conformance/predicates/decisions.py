"""Predicates on decisions and thresholds, which may fall either way within the tolerance (VERIFY-6).

Where the answer's own numbers show a tie, or a confidence equal to its threshold, rounding is no excuse.
"""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from graphgkp.conformance.comparison import ABSENT, Comparison, Mismatch, entries, same
from graphgkp.conformance.tolerance import PROFILES, Tolerance
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.controller import angle_sign
from graphgkp.exact.numbers.scalars import Real, exact
from graphgkp.protocol.controller_fields import frames_of, steps_of
from graphgkp.protocol.reals import read_real
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Graded
from graphgkp.protocol.wire import digits_of

_FINEST_FLOAT = Decimal("1e-20")
_ORDER_OF_TIES = "a tie goes to the first of I, X, Y and Z, or to 0 (NUM-4)"


def _decimal(value: Real) -> Decimal:
    return Decimal(value if isinstance(value, str) else digits_of(exact(value), 40))


def likeliest(weights: Mapping[Any, Any], tolerance: Tolerance) -> list[Any]:
    """The keys whose weight is the largest, but for the tolerance. The very largest comes first."""
    values = {key: _decimal(weight) for key, weight in weights.items()}
    ranked = sorted(values, key=values.__getitem__, reverse=True)
    return [key for key in ranked if tolerance.accepts(values[ranked[0]], values[key])]


def _is_binding(found: Comparison, flag: str) -> bool:
    """Whether the case has this flag, and the tolerance is so fine that the answer's own numbers show every bit."""
    return flag in found.case.flags and found.tolerance.relative < 2 * PROFILES["float64"].relative


def _require_winner(found: Comparison, field: str) -> None:
    """`field` holds the posterior, which has been compared already."""
    right, own = (dict(enumerate(x)) if isinstance(x, list) else x for x in found.both(field)[1:])
    winners, decision = likeliest(right, found.tolerance), found.actual.get("decision", ABSENT)
    if not any(same(winner, decision) for winner in winners):
        raise Mismatch("decision", winners[0] if len(winners) == 1 else winners, decision)
    if _is_binding(found, "ordered-tie"):
        tied = [name for name in right if name in winners and read_real(own[name]) == read_real(own[decision])]
        if decision != tied[0]:
            raise Mismatch("decision", tied[0], decision, f"its own posterior has a tie, and {_ORDER_OF_TIES}")


def require_likeliest(found: Comparison, field: str, expected: Any, actual: Any) -> None:
    """Where the posterior is not listed, only the exact engine knows which classes tie."""
    if not same(expected, actual) and not any(same(x, actual) for x in answer("decide", found.case.input)["winners"]):
        raise Mismatch(field, expected, actual)


def same_summary(found: Comparison, is_needed: bool = True) -> None:
    """The marginals, and the likeliest class with its error. They are needed only in place of a posterior."""
    for name in ("likeliest", "error", "marginals"):
        if name in found.expected and (name in found.actual or (is_needed and "likeliest" in found.expected)):
            if name == "likeliest":
                require_likeliest(found, *found.both(name))
            else:
                found.check(*found.both(name), Graded.RELATIVE)


def _require_side(
    found: Comparison, field: str, threshold: Real, confidences: Sequence[Any], passes: Sequence[bool]
) -> None:
    """An answer may be on the wrong side of a threshold only if rounding can have put it there.

    The `confidences`, and whether each `passes`, are the expected one and then the answer's own.
    """
    is_near = found.tolerance.accepts(Decimal(confidences[0]), _decimal(threshold), at_least=1)
    may_round = is_near and threshold != 0 and found.tolerance.relative >= _FINEST_FLOAT
    right, own = ("passed" if each else "refused" for each in passes)
    if may_round and float(confidences[1]) == float(threshold) and own == "refused" and _is_binding(found, "equality"):
        raise Mismatch(field, "passed", own, "its own confidence equals the threshold (LOCAL-5)")
    if own != right and not may_round:
        reason = f"the confidence is {float(confidences[0]):.12g} and the threshold {float(threshold):.12g}"
        raise Mismatch(field, right, own, reason)


def same_local_decision(found: Comparison) -> None:
    _require_winner(found, "posterior")
    thresholds, flags, outputs = found.request.thresholds, found.actual.get("available"), (found.expected, found.actual)
    if not isinstance(flags, str) or set(flags) - set("WXYZ"):
        raise found.wrong("available", "a string of the letters W, X, Y and Z is needed")
    for name in "WXYZ":
        is_whole = name == "W" or found.request.get("interface") == "block"
        threshold = thresholds.local if is_whole else thresholds.for_basis(pauli.NAMES.index(name))
        confidences = [x["confidence"] if is_whole else x["basis_confidence"][name] for x in outputs]
        passes = [name in x["available"] for x in outputs]
        _require_side(found, f"available: the flag {name}", threshold, confidences, passes)


def same_decision(found: Comparison) -> None:
    same_summary(found)
    if "likeliest" in found.expected:
        require_likeliest(found, *found.both("decision"))
    else:
        _require_winner(found, "frame" if "frame" in found.expected else "outcome")
    if found.actual.get("status") not in ("accepted", "low_confidence"):
        raise found.wrong("status")
    confidences, passes = found.both("confidence")[1:], [x == "accepted" for x in found.both("status")[1:]]
    _require_side(found, "status: the frame threshold", found.request.thresholds.frame, confidences, passes)


def _possible_decisions(weights: Mapping[int, Real], tolerance: Tolerance) -> list[int]:
    """Given weights that are equal stay equal in any arithmetic, so only the first of them may be taken."""
    near = likeliest(weights, tolerance)
    first_with = {weights[letter]: letter for letter in reversed(pauli.LETTERS) if letter in near}
    return list(first_with.values())


def possible_hard_frames(found: Comparison) -> None:
    before = _possible_decisions(frames_of(found.request), found.tolerance)
    for step, (field, _, name) in zip(steps_of(found.request), entries(*found.both("hard"), "letters"), strict=True):
        errors = _possible_decisions(step.posterior, found.tolerance)
        after = sorted({pauli.NAMES[step.advance(frame, error)] for frame in before for error in errors})
        if name not in after:
            reason = _ORDER_OF_TIES if "tie" in found.case.flags else ""
            raise Mismatch(field, after[0] if len(after) == 1 else after, name, reason)
        before = [pauli.NAMES.index(name)]


def equally_good_estimate(found: Comparison) -> None:
    """Any frame that leaves the least error, but for the tolerance, with its own angle."""
    expected, name = found.expected, found.actual.get("estimate", ABSENT)
    if name not in tuple(pauli.NAMES):
        raise found.wrong("estimate")
    own, right, angle = pauli.NAMES.index(name), pauli.NAMES.index(expected["estimate"]), Decimal(expected["angle"])
    if own != right:
        flips = (0, math.sin(angle) ** 2, 1, math.cos(angle) ** 2)
        error = sum(float(chance) * flips[pauli.NAMES.index(x) ^ own] for x, chance in expected["frames"].items())
        found.check("estimate: its error", expected["error"], error, Graded.RELATIVE)
    wanted = angle if angle_sign(own) == angle_sign(right) else angle.copy_negate()
    found.check("angle", str(wanted), found.actual.get("angle", ABSENT), Graded.ABSOLUTE)
