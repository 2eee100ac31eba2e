"""Predicates on decisions, which may fall either way within the tolerance (VERIFY-6)."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from graphgkp.conformance.comparison import ABSENT, Comparison, Mismatch, same
from graphgkp.conformance.tolerance import Tolerance
from graphgkp.exact.codes import pauli
from graphgkp.exact.numbers.scalars import Real, exact
from graphgkp.protocol.controller_fields import frames_of, steps_of
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import digits_of
from graphgkp.vectors.cases import Case

_FINEST_FLOAT = Decimal("1e-20")


def _decimal(value: Real) -> Decimal:
    return Decimal(value if isinstance(value, str) else digits_of(exact(value), 40))


def _likeliest(weights: Mapping[Any, Any], tolerance: Tolerance) -> list[Any]:
    values = {key: _decimal(weight) for key, weight in weights.items()}
    return [key for key, value in values.items() if tolerance.accepts(max(values.values()), value)]


def _require_winner(posterior: Mapping[Any, str], actual: Json, tolerance: Tolerance) -> None:
    winners, decision = _likeliest(posterior, tolerance), actual.get("decision", ABSENT)
    if not any(same(winner, decision) for winner in winners):
        raise Mismatch("decision", winners[0] if len(winners) == 1 else winners, decision)


def _too_close_to_call(confidence: str, threshold: Real, tolerance: Tolerance) -> bool:
    """An implementation that claims exactness must see that a confidence equals its threshold."""
    if threshold == 0 or tolerance.relative < _FINEST_FLOAT:
        return False
    return tolerance.accepts(Decimal(confidence), _decimal(threshold), at_least=1)


def same_local_decision(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    _require_winner(expected["posterior"], actual, comparison.tolerance)
    thresholds, flags = Request(case.input).thresholds, actual.get("available", ABSENT)
    if not isinstance(flags, str) or set(flags) - set("WXYZ"):
        raise Mismatch("available", expected["available"], flags, "a string of the letters W, X, Y and Z is needed")
    for name in sorted(set(flags) ^ set(expected["available"])):
        if name == "W" or case.input.get("interface") == "block":
            test = expected["confidence"], thresholds.local
        else:
            test = expected["basis_confidence"][name], thresholds.for_basis(pauli.NAMES.index(name))
        if not _too_close_to_call(*test, comparison.tolerance):
            reason = f"the flag {name} has confidence {float(test[0]):.12g} and threshold {float(test[1]):.12g}"
            raise Mismatch("available", expected["available"], flags, reason)


def same_decision(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    _require_winner(expected.get("frame") or dict(enumerate(expected["outcome"])), actual, comparison.tolerance)
    status, threshold = actual.get("status", ABSENT), Request(case.input).thresholds.frame
    either_way = _too_close_to_call(expected["confidence"], threshold, comparison.tolerance)
    if status not in (("accepted", "low_confidence") if either_way else (expected["status"],)):
        reason = f"the confidence is {float(expected['confidence']):.12g} and the threshold {float(threshold):.12g}"
        raise Mismatch("status", expected["status"], status, reason)


def possible_hard_frames(case: Case, expected: Json, actual: Json, comparison: Comparison) -> None:
    """Each step may take any of its likeliest errors."""
    request, frames = Request(case.input), actual.get("hard", ABSENT)
    if not isinstance(frames, list) or len(frames) != len(expected["hard"]):
        raise Mismatch("hard", expected["hard"], frames, f"a list of {len(expected['hard'])} letters is needed")
    before = _likeliest(frames_of(request), comparison.tolerance)
    for k, (step, name) in enumerate(zip(steps_of(request), frames, strict=True)):
        errors = _likeliest(step.posterior, comparison.tolerance)
        after = sorted({pauli.NAMES[step.advance(frame, error)] for frame in before for error in errors})
        if name not in after:
            raise Mismatch(f"hard[{k}]", after[0] if len(after) == 1 else after, name)
        before = [pauli.NAMES.index(name)]
