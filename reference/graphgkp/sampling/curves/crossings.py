"""Sampled curves with their confidence bands, and every place where one crosses another (STUDY-1 to STUDY-4)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator, PPoly

from graphgkp.intervals import Interval

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Curve:
    """Estimates at ascending `x`, each with the ends of its 95% interval."""

    x: Array
    value: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, points: Mapping[float, Interval]) -> "Curve":
        rows = [(x, each.value, each.low, each.high) for x, each in points.items()]
        return cls(*np.array(sorted(rows), dtype=float).reshape(-1, 4).T)

    @classmethod
    def known(cls, x: Array, value: Array | float) -> "Curve":
        """A curve with no sampling error."""
        values = np.zeros_like(x) + value
        return cls(x, values, values, values)

    def where(self, kept: NDArray[np.bool_]) -> "Curve":
        return Curve(self.x[kept], self.value[kept], self.low[kept], self.high[kept])

    def __sub__(self, other: "Curve") -> "Curve":
        """The difference at the shared `x`, with the distances to the intervals' ends added in quadrature."""
        a, b = self.where(np.isin(self.x, other.x)), other.where(np.isin(other.x, self.x))
        value = a.value - b.value
        below, above = np.hypot(a.value - a.low, b.high - b.value), np.hypot(a.high - a.value, b.value - b.low)
        return Curve(a.x, value, value - below, value + above)

    def excess(self) -> "Curve | None":
        """The curve less its value at x = 0, for x > 0. None if x = 0 was not sampled (STUDY-1)."""
        if not len(self.x) or self.x[0] != 0:
            return None
        rest = self.where(self.x > 0)
        return rest - Curve(rest.x, *(np.full_like(rest.x, ends[0]) for ends in (self.value, self.low, self.high)))

    def complement(self) -> "Curve":
        return Curve(self.x, 1 - self.value, 1 - self.high, 1 - self.low)


class Direction(StrEnum):
    RISING = "rising"
    """Past this point the failure is above what it is compared with."""
    FALLING = "falling"


@dataclass(frozen=True)
class Crossing:
    at: float
    low: float
    high: float
    direction: Direction
    resolved: bool
    """Whether the band lies wholly on opposite sides before and after. If not, the crossing may be noise."""

    def __str__(self) -> str:
        doubt = "" if self.resolved else ", unresolved"
        return f"{self.at:.3f} [{self.low:.3f}, {self.high:.3f}] {self.direction}{doubt}"


def zero_crossings(gap: Curve) -> tuple[Crossing, ...]:
    """Every change of sign of a difference of two curves, in ascending order.

    The estimate is the root of a monotone cubic through the points. The interval spans the stretch around it where
    the band holds zero, under that cubic or under straight lines, so it widens where the grid is coarse for the
    curvature. Changes of sign that share such a stretch, between points known to be on opposite sides, are one.

    >>> x = np.array([0.0, 1.0, 2.0])
    >>> print(*zero_crossings(Curve(x, x - 0.5, x - 0.6, x - 0.4)))
    0.500 [0.400, 0.600] rising
    """
    if len(gap.x) < 2:
        return ()
    side = (gap.low > 0).astype(int) - (gap.high < 0)
    estimate = PchipInterpolator(gap.x, gap.value)
    signed = np.flatnonzero(gap.value)
    changes = [(i, j) for i, j in pairwise(signed) if (gap.value[i] > 0) != (gap.value[j] > 0)]
    found = []
    for start, stop in pairwise(sorted({0, *np.flatnonzero(side), len(side) - 1})):
        inside = [(i, j) for i, j in changes if start <= i and j <= stop]
        if not inside:
            continue
        ends = [float(gap.x[end]) for end in (start, stop) if not side[end]]
        for edge in (gap.low, gap.high):
            for shape in (PchipInterpolator(gap.x, edge), _straight(gap.x, edge)):
                ends += _roots(shape, gap.x[start], gap.x[stop])
        resolved = bool(side[start] * side[stop] < 0)
        for i, j in [inside[len(inside) // 2]] if resolved else inside:
            at = float(np.median(_roots(estimate, gap.x[i], gap.x[j]) or gap.x[[i, j]]))
            rising = gap.value[stop if resolved else j] > 0
            direction = Direction.RISING if rising else Direction.FALLING
            found.append(Crossing(at, min([at, *ends]), max([at, *ends]), direction, resolved))
    return tuple(found)


def _straight(x: Array, y: Array) -> PPoly:
    return PPoly(np.array([np.diff(y) / np.diff(x), y[:-1]]), x)


def _roots(shape: PPoly, start: float, stop: float) -> list[float]:
    return [float(root) for root in shape.roots(extrapolate=False) if start <= root <= stop]
