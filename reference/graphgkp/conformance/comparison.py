"""Comparing one value with the expected one, entry by entry (VERIFY-4)."""

import json
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from graphgkp.conformance.tolerance import Tolerance
from graphgkp.protocol.reals import read_real
from graphgkp.protocol.shapes import Graded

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


@dataclass
class Comparison:
    """Raises `Mismatch` at the first difference, and keeps the largest error of a real number."""

    tolerance: Tolerance
    worst: Decimal = Decimal(0)

    def check(self, field: str, expected: Any, actual: Any, graded: Graded) -> None:
        if isinstance(expected, dict):
            if not isinstance(actual, dict):
                raise Mismatch(field, expected, actual, f"an object with the keys {', '.join(expected):.80} is needed")
            for key, entry in expected.items():
                self.check(f"{field}.{key}", entry, actual.get(key, ABSENT), graded)
        elif isinstance(expected, list):
            if not isinstance(actual, list) or len(actual) != len(expected):
                raise Mismatch(field, expected, actual, f"a list of {len(expected)} entries is needed")
            for index, both in enumerate(zip(expected, actual, strict=True)):
                self.check(f"{field}[{index}]", *both, graded)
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
