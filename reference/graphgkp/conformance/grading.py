"""Grading one reply against its case (VERIFY-4, VERIFY-7)."""

from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from typing import Any

from graphgkp.conformance.comparison import Comparison, Mismatch, shown
from graphgkp.conformance.guesses import DECISIVE
from graphgkp.conformance.predicates import PREDICATES
from graphgkp.conformance.predicates.decodings import in_plain_form
from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.conformance.tolerance import Tolerance
from graphgkp.protocol.shapes import Graded, Json
from graphgkp.vectors.cases import Case


class Outcome(StrEnum):
    PASS = "pass"
    WRONG = "wrong"
    REJECTED = "rejected"
    """A valid input was refused."""
    UNSUPPORTED = "unsupported"
    CRASHED = "crashed"
    TIMED_OUT = "timed_out"
    MISSING = "missing"
    """A file of answers lacks the case."""
    NOT_RUN = "not_run"
    """Left out after repeated crashes or timeouts."""

    @property
    def is_failure(self) -> bool:
        return self not in (Outcome.PASS, Outcome.UNSUPPORTED, Outcome.NOT_RUN)


@dataclass(frozen=True)
class Result:
    case: Case
    outcome: Outcome
    message: str = ""
    reply: Reply | None = None
    mismatch: Mismatch | None = None
    error: Decimal = Decimal(0)
    """The largest relative error among the real numbers of a passed case, if they are certified."""


def is_decisive(op: str, output: Json) -> bool:
    """Whether an answer to `decode` has a decision or a correction, and no posterior."""
    return op == "decode" and bool(set(DECISIVE) & set(output)) and not {"outcome", "frame", "error"} & set(output)


def compare_output(case: Case, expected: Json, actual: Any, tolerance: Tolerance) -> Decimal:
    """Raise `Mismatch` unless `actual` is as right as `expected`, and return its largest error.

    Fields that are not expected are ignored.
    """
    if not isinstance(actual, dict):
        raise Mismatch("output", expected, actual, "an object is needed")
    found = Comparison(case, expected, actual, tolerance)
    for name, output in () if is_decisive(case.op, actual) else case.operation.outputs.items():
        if name in expected and output.graded not in (Graded.PREDICATE, Graded.NEVER):
            found.check(*found.both(name), output.graded)
    if predicate := PREDICATES.get(case.op):
        predicate(found)
    return found.worst


def grade(case: Case, reply: Reply, tolerance: Tolerance) -> Result:
    if reply.is_fault or reply.kind is ReplyKind.UNSUPPORTED:
        return Result(case, Outcome(reply.kind.value), reply.message, reply)
    if tolerance.single and "double-precision" in case.flags:
        return Result(case, Outcome.UNSUPPORTED, "the case needs more than single precision", reply)
    if reply.kind is ReplyKind.ERROR and case.expected is not None:
        return Result(case, Outcome.REJECTED, f"refused with {shown(reply.code)}: {shown(reply.message)}", reply)
    worst = Decimal(0)
    try:
        if case.expected is not None:
            if case.op == "decode":
                reply = replace(reply, output=in_plain_form(case, reply.output))
            worst = compare_output(case, case.expected, reply.output, tolerance.widened(*case.bound.amounts))
        elif reply.kind is ReplyKind.OUTPUT:
            raise Mismatch("error.code", case.error, reply.output, "this input is invalid, and must be refused")
        elif reply.code != case.error:
            raise Mismatch("error.code", case.error, reply.code)
    except Mismatch as found:
        message = f"{found.field}: expected {found.expected}, got {found.actual}"
        message += f" ({found.reason})" if found.reason else ""
        return Result(case, Outcome.WRONG, message, reply, found.with_traceback(None))
    return Result(case, Outcome.PASS, reply=reply, error=Decimal(0) if case.is_integral else worst)
