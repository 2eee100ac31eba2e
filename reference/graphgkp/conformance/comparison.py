"""Comparing an answer with the expected one, entry by entry (VERIFY-4)."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from graphgkp.conformance.tolerance import Tolerance
from graphgkp.protocol.reals import read_real
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Graded, Json
from graphgkp.vectors.cases import Case

ABSENT: Any = type("Absent", (), {"__repr__": lambda _: "nothing"})()
_SHOWN = 200


def shown(value: Any) -> str:
    """A short line of printable text for any value, whoever wrote it."""
    if value is ABSENT or isinstance(value, Decimal):
        return f"{value}".lower()[:_SHOWN]
    try:
        text = json.dumps(value, default=float)
    except RecursionError:
        return "a deeply nested value"
    return text if len(text) <= _SHOWN else text[: _SHOWN - 3] + "..."


class Mismatch(Exception):
    """The first place where an answer is wrong."""

    def __init__(self, field: str, expected: Any, actual: Any, reason: str = "", error: Decimal | None = None) -> None:
        super().__init__(field, reason)
        self.field, self.reason, self.error = field, reason, error
        self.expected, self.actual = shown(expected), shown(actual)


def entries(field: str, expected: Any, actual: Any, what: str = "entries") -> Iterator[tuple[str, Any, Any]]:
    """The name of each entry of a list, with its expected and its actual value. The two lists must be as long."""
    if not isinstance(actual, list) or len(actual) != len(expected):
        raise Mismatch(field, expected, actual, f"a list of {len(expected)} {what} is needed")
    return zip((f"{field}[{index}]" for index in range(len(actual))), expected, actual, strict=True)


@dataclass
class Comparison:
    """One answer to a case. It raises `Mismatch` at the first difference, and keeps the largest error of a real."""

    case: Case
    expected: Json
    actual: Json
    tolerance: Tolerance
    worst: Decimal = Decimal(0)

    @cached_property
    def request(self) -> Request:
        return Request(self.case.input)

    def both(self, field: str) -> tuple[str, Any, Any]:
        """A field's name, with its expected and its actual value."""
        return field, self.expected.get(field), self.actual.get(field, ABSENT)

    def wrong(self, field: str, reason: str = "") -> Mismatch:
        return Mismatch(*self.both(field), reason)

    def check(self, field: str, expected: Any, actual: Any, graded: Graded) -> None:
        if isinstance(expected, dict):
            if not isinstance(actual, dict):
                raise Mismatch(field, expected, actual, f"an object with the keys {', '.join(expected):.80} is needed")
            for key, entry in expected.items():
                self.check(f"{field}.{key}", entry, actual.get(key, ABSENT), graded)
        elif isinstance(expected, list):
            for entry in entries(field, expected, actual):
                self.check(*entry, graded)
        elif expected is None or graded is Graded.EQUAL:
            if not same(expected, actual):
                raise Mismatch(field, expected, actual)
        else:
            self._check_real(field, Decimal(str(expected)), actual, int(graded is Graded.ABSOLUTE))

    def _check_real(self, field: str, expected: Decimal, actual: Any, at_least: int) -> None:
        if (number := read_real(actual)) is None:
            raise Mismatch(field, expected, actual, "a number is needed")
        error = self.tolerance.error(expected, number, at_least=at_least)
        self.worst = max(self.worst, error)
        if error > self.tolerance.relative:
            reason = f"off by {error:.1e} relative, and {self.tolerance.relative:.1e} is allowed"
            raise Mismatch(field, expected, number, reason if error.is_finite() else "", error)


def same(expected: Any, actual: Any) -> bool:
    """Equality of JSON scalars. 1.0 is 1, but true is not; an absent field is null."""
    if expected is None:
        return actual is None or actual is ABSENT
    if isinstance(expected, bool):
        return actual is expected
    return not isinstance(actual, bool) and bool(expected == actual)
