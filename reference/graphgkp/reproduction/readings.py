"""What the studies share: reading crossings off a lab's curves, and comparing two systems."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean, median
from typing import TypeAlias

import numpy as np
from scipy.interpolate import PchipInterpolator

from graphgkp.reproduction.design import SIGMAS
from graphgkp.reproduction.lab import Lab, System
from graphgkp.reproduction.quotes import Quote
from graphgkp.reproduction.verdicts import Reading, thresholds_of
from graphgkp.sampling.curves.crossings import Crossing, Curve
from graphgkp.sampling.curves.markers import break_even_gap, half_success_gap, reference_gap

Gap: TypeAlias = Callable[[Lab, System, float], Curve | None]

SIGMA = "\N{GREEK SMALL LETTER SIGMA}"

_RANGE_POINTS = 21


def reference(lab: Lab, each: System, sigma: float) -> Curve | None:
    return reference_gap(lab.failure(each, sigma))


def break_even(lab: Lab, each: System, sigma: float) -> Curve | None:
    return break_even_gap(lab.failure(each, sigma), lab.failure(each.bare, sigma))


def half_success(lab: Lab, each: System, sigma: float) -> Curve:
    return half_success_gap(lab.failure(each, sigma))


def read(lab: Lab, gap: Gap, systems: Mapping[str, System], sigmas: Sequence[float] = SIGMAS) -> list[Reading]:
    """A reading for each named system and each sigma."""
    return [
        Reading.of(f"{name}, {SIGMA} {sigma:.2f}", gap(lab, each, sigma))
        for name, each in systems.items()
        for sigma in sigmas
    ]


def headroom(lab: Lab, bound: System, sigma: float, quote: Quote) -> float:
    """The least that the bound's total failure exceeds the loss by within a range, from its intervals' lower ends."""
    curve, losses = lab.failure(bound, sigma), np.linspace(*quote.span, _RANGE_POINTS)
    return float((PchipInterpolator(curve.x, curve.low)(losses) - losses).min())


def places(lab: Lab, gap: Gap, each: System) -> list[tuple[float, Crossing]]:
    """Where to sample more: every crossing at every sigma."""
    return [(sigma, crossing) for sigma in SIGMAS for crossing in Reading.of("", gap(lab, each, sigma)).crossings]


def rising_places(lab: Lab, gap: Gap, each: System) -> list[tuple[float, Crossing]]:
    """The first rising crossing at every sigma, and a resolved one before any other."""
    found = {sigma: Reading.of("", gap(lab, each, sigma)).rising for sigma in SIGMAS}
    return [(sigma, crossing) for sigma, crossing in found.items() if crossing]


def votes(gaps: Iterable[Curve | None]) -> tuple[int, int]:
    """At how many points the differences are below zero, and above it, beyond their intervals."""
    found = [gap for gap in gaps if gap]
    return sum(int((gap.high < 0).sum()) for gap in found), sum(int((gap.low > 0).sum()) for gap in found)


def mean_level(readings: Sequence[Reading]) -> float:
    return fmean(reading.level for reading in readings)


def later(first: Sequence[Reading], second: Sequence[Reading]) -> bool:
    """Whether the first curves cross later on average, by more than a typical crossing's uncertainty."""
    widths = [crossing.high - crossing.low for crossing in thresholds_of((*first, *second))]
    return bool(widths) and mean_level(first) - mean_level(second) > median(widths) / 2
