"""The crossings of one system's curve: what it is compared with, and how several crossings are summed up."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import TypeAlias

from graphgkp.reproduction.design import SIGMAS, System
from graphgkp.reproduction.quotes import span_text
from graphgkp.sampling.curves.crossings import Crossing, Curve, Direction, zero_crossings
from graphgkp.sampling.curves.markers import break_even_gap, half_success_gap, reference_gap

Failure: TypeAlias = Callable[[System, float], Curve]
"""A system's failure against the loss, at a sigma."""
Gap: TypeAlias = Callable[[Failure, System, float], Curve | None]

SIGMA = "\N{GREEK SMALL LETTER SIGMA}"


def reference(failure: Failure, each: System, sigma: float) -> Curve | None:
    return reference_gap(failure(each, sigma))


def break_even(failure: Failure, each: System, sigma: float) -> Curve | None:
    return break_even_gap(failure(each, sigma), failure(each.bare, sigma))


def half_success(failure: Failure, each: System, sigma: float) -> Curve:
    return half_success_gap(failure(each, sigma))


@dataclass(frozen=True)
class Reading:
    """Every crossing of one curve."""

    name: str
    crossings: tuple[Crossing, ...]
    ever_above: bool = False
    """Whether at some point the failure is above what it is compared with, beyond its interval."""

    @classmethod
    def of(cls, gap: Curve | None, name: str = "") -> "Reading":
        return cls(name, zero_crossings(gap), bool((gap.low > 0).any())) if gap else cls(name, ())

    @property
    def threshold(self) -> Crossing | None:
        """Where the failure first rises above what it is compared with, beyond doubt."""
        return next((c for c in self.crossings if c.resolved and c.direction is Direction.RISING), None)

    @property
    def last(self) -> Crossing | None:
        """The last crossing that is beyond doubt, in either direction."""
        return next((c for c in reversed(self.crossings) if c.resolved), None)

    @property
    def rising(self) -> Crossing | None:
        """The threshold, or failing that the first rising crossing that is not resolved."""
        return self.threshold or next((c for c in self.crossings if c.direction is Direction.RISING), None)

    @property
    def level(self) -> float:
        """The loss up to which the failure stays below: 1 if it is never shown above, and 0 if it starts above."""
        return 1.0 if not self.ever_above else self.rising.at if self.rising else 0.0

    def __str__(self) -> str:
        return "; ".join(map(str, self.crossings)) or f"none, never shown {'below' if self.ever_above else 'above'}"


def read(failure: Failure, gap: Gap, each: System, sigmas: Sequence[float] = SIGMAS, name: str = "") -> list[Reading]:
    """A reading for each sigma."""
    return [Reading.of(gap(failure, each, sigma), f"{name}, {SIGMA} {sigma:.2f}") for sigma in sigmas]


def places(failure: Failure, gap: Gap, each: System, *, rising: bool = False) -> list[tuple[float, Crossing]]:
    """Where to sample more: at each sigma, every crossing or only the `rising` one."""
    by_sigma = zip(SIGMAS, read(failure, gap, each), strict=True)
    return [(sigma, c) for sigma, own in by_sigma for c in own.crossings if c is own.rising or not rising]


def thresholds_of(readings: Iterable[Reading]) -> list[Crossing]:
    return [threshold for reading in readings if (threshold := reading.threshold)]


def spread_text(found: Sequence[Crossing], curves: int, unresolved: int = 0) -> str:
    """The range of the crossings that some `curves` have, with the widest distance to the end of an interval."""
    if not found:
        return "none"
    losses, error = [each.at for each in found], max(max(each.at - each.low, each.high - each.at) for each in found)
    counts = {"unresolved": unresolved, "none": curves - len(found) - unresolved}
    missing = "".join(f" ({what} on {count} of {curves})" for what, count in counts.items() if count)
    return f"{span_text(f'{min(losses):.3f}', f'{max(losses):.3f}')} ± {max(error, 0.001):.3f}{missing}"


def summary(readings: Sequence[Reading]) -> str:
    """`spread_text` of the curves' thresholds."""
    unresolved = sum(each.rising is not each.threshold for each in readings)
    return spread_text(thresholds_of(readings), len(readings), unresolved)


def votes(gaps: Sequence[Curve]) -> tuple[int, int]:
    """At how many points the differences are below zero, and above it, beyond their intervals."""
    return sum(int((gap.high < 0).sum()) for gap in gaps), sum(int((gap.low > 0).sum()) for gap in gaps)


def mean_level(readings: Sequence[Reading]) -> float:
    return fmean(reading.level for reading in readings)


def later(first: Sequence[Reading], second: Sequence[Reading]) -> bool:
    """Whether the first curves cross later on average, by more than a typical crossing's uncertainty."""
    widths = [crossing.high - crossing.low for crossing in thresholds_of((*first, *second))]
    return bool(widths) and mean_level(first) - mean_level(second) > median(widths) / 2
