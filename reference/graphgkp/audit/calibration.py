"""Claimed against actual error, and the frame threshold that gives a wanted accepted-error rate (FRAME-3)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from graphgkp.audit.tally import THRESHOLDS, Score
from graphgkp.intervals import Interval, binomial_interval

_EDGES = (0, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, np.inf)


@dataclass(frozen=True)
class CalibrationBin:
    """The decisions whose confidence lies between two log-odds. The first bin also holds negative ones."""

    lowest_confidence: float
    decisions: int
    claimed: float
    actual: Interval


@dataclass(frozen=True)
class OperatingPoint:
    """What a frame threshold does to a sample."""

    threshold: float
    acceptance: Interval
    """Accepted shots as a fraction of all."""
    error: Interval
    """Wrong decisions as a fraction of accepted shots."""


@dataclass(frozen=True)
class CalibratedThreshold:
    """A threshold chosen on one sample and tested on another. A point is None where no threshold would do."""

    target: float
    chosen: OperatingPoint | None
    tested: OperatingPoint | None
    trusted: OperatingPoint | None
    """On the fresh shots, the threshold that the decoder's own claims would have picked."""

    @property
    def verdict(self) -> str:
        if self.tested is None:
            return "out of reach"
        if self.tested.error.high <= self.target:
            return "met"
        return "missed" if self.tested.error.low > self.target else "consistent"


def calibration_curve(score: Score) -> tuple[CalibrationBin, ...]:
    """The bins that hold a decision, least confident first."""
    bins = []
    for low, high in pairwise(_EDGES):
        inside = (low <= THRESHOLDS) & (high > THRESHOLDS)
        if decisions := int(score.decided[inside].sum()):
            actual = binomial_interval(int(score.wrong[inside].sum()), decisions)
            bins.append(CalibrationBin(low, decisions, float(score.claims[inside].sum()) / decisions, actual))
    return tuple(bins)


def operating_points(score: Score) -> list[OperatingPoint]:
    """One point for each of `THRESHOLDS`."""
    return [
        OperatingPoint(
            float(threshold),
            binomial_interval(int(accepted), score.shots),
            binomial_interval(int(wrong), int(accepted)),
        )
        for threshold, accepted, wrong in zip(THRESHOLDS, _at_least(score.decided), _at_least(score.wrong), strict=True)
    ]


def calibrate(score: Score, fresh: Score, target: float) -> CalibratedThreshold:
    """The least threshold at which the accepted error's upper confidence limit is within the target.

    Picking the least of many thresholds favours a lucky one, so only the fresh shots give a valid interval.
    """
    points, fresh_points = operating_points(score), operating_points(fresh)
    accepted, claims = _at_least(score.decided), _at_least(score.claims)
    safe = next((k for k, point in enumerate(points) if point.error.high <= target), None)
    trusted = next((fresh_points[k] for k in np.flatnonzero((accepted > 0) & (claims <= target * accepted))), None)
    if safe is None:
        return CalibratedThreshold(target, None, None, trusted)
    return CalibratedThreshold(target, points[safe], fresh_points[safe], trusted)


def _at_least(histogram: np.ndarray) -> np.ndarray:
    return histogram[::-1].cumsum()[::-1]
