"""How close an answer must be (VERIFY-5)."""

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext

from graphgkp.errors import InputError
from graphgkp.protocol.reals import CONTEXT, read_real


@dataclass(frozen=True)
class Tolerance:
    """An answer may be off by `relative` times the expected value, plus `floor`."""

    name: str
    relative: Decimal
    floor: Decimal
    single: bool = False
    """Whether the cases flagged `double-precision` are beyond it."""

    def widened(self, relative: Decimal, floor: Decimal) -> "Tolerance":
        with localcontext(CONTEXT):
            return replace(self, relative=self.relative + relative, floor=self.floor + floor)

    def error(self, expected: Decimal, actual: Decimal, *, at_least: int = 0) -> Decimal:
        """The difference beyond the floor, relative to the larger of the expected size and `at_least`."""
        with localcontext(CONTEXT):
            if expected == actual:
                return Decimal(0)
            if not (expected.is_finite() and actual.is_finite()):
                return Decimal("inf")
            excess = abs(actual - expected) - self.floor
            return excess / max(abs(expected), Decimal(at_least)) if excess > 0 else Decimal(0)

    def accepts(self, expected: Decimal, actual: Decimal, *, at_least: int = 0) -> bool:
        return self.error(expected, actual, at_least=at_least) <= self.relative

    def describe(self) -> str:
        return f"{self.name} (relative {self.relative:.3g}, floor {self.floor:.3g})"


PROFILES = {
    "float64": Tolerance("float64", Decimal("1e-9"), Decimal("1e-300")),
    "float32": Tolerance("float32", Decimal("1e-3"), Decimal("1e-30"), single=True),
    "exact": Tolerance("exact", Decimal("1e-28"), Decimal(0)),
}


def tolerance_of(
    profile: str = "float64", *, relative: str | float | None = None, floor: str | float | None = None
) -> Tolerance:
    """A profile, made custom by replacing either of its two numbers."""
    if profile not in PROFILES:
        raise InputError("invalid_value", f"{profile!r:.60} is no tolerance profile. Use {', '.join(PROFILES)}.")
    chosen = PROFILES[profile]
    if relative is not None:
        chosen = replace(chosen, name="custom", relative=_below_one(relative, "relative tolerance"))
    if floor is not None:
        chosen = replace(chosen, name="custom", floor=_below_one(floor, "floor"))
    return chosen


def _below_one(value: str | float, what: str) -> Decimal:
    number = read_real(value)
    if number is None or not 0 <= number < 1:
        raise InputError("invalid_value", f"The {what} must be a number from 0 to below 1, not {value!r:.60}.")
    return number
