"""Confidence intervals for sampled rates, means and paired differences."""

import math
import sys
from dataclasses import dataclass
from statistics import NormalDist

import scipy  # Its submodules load on first use, and `optimize` is slow to.
from scipy.special import betainc, betaincc

from graphgkp.errors import InputError

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Interval:
    """An estimate and its confidence limits. With no data it is NaN, between the widest possible limits."""

    value: float
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def scaled(self, factor: float) -> "Interval":
        return Interval(factor * self.value, factor * self.low, factor * self.high)

    def text(self, *, signed: bool = False) -> str:
        """The estimate and its limits, to the digits that the width supports.

        >>> binomial_interval(246, 1000).text()
        '0.246 [0.220, 0.274]'
        """
        if math.isnan(self.value):
            return "no data"
        sign, width, size = "+" * signed, self.high - self.low, max(abs(self.low), abs(self.high))
        if not 0 < width < math.inf:
            return f"{self.value:{sign}.3g}"
        places = max(0, 1 - math.floor(math.log10(width)))
        form = f"{sign}.{places}f" if size >= 1e-4 else f"{sign}.{places + math.floor(math.log10(size))}e"
        value, low, high = (format(x, form) if x else "0" for x in (self.value, self.low, self.high))
        return f"{value} [{low}, {high}]"


def normal_quantile(confidence: float = CONFIDENCE) -> float:
    """The standard errors on each side of a two-sided normal interval."""
    return NormalDist().inv_cdf(1 - _tail(confidence))


def binomial_interval(hits: int, shots: int, *, confidence: float = CONFIDENCE) -> Interval:
    """The Clopper-Pearson interval. It covers the true rate at least as often as stated, even with no hits."""
    if not 0 <= hits <= shots:
        raise InputError("invalid_value", f"{hits} hits cannot come from {shots} shots.")
    tail = _tail(confidence)
    low = _beta_quantile(hits, shots - hits + 1, tail) if hits else 0.0
    high = _beta_quantile(hits + 1, shots - hits, tail, above=True) if hits < shots else 1.0
    return Interval(hits / shots if shots else math.nan, low, high)


def paired_interval(only_first: int, only_second: int, shots: int, *, confidence: float = CONFIDENCE) -> Interval:
    """The first rate less the second, from the shots on which just one of the two events happened.

    This is Tango's score interval. It keeps a width when no shot differs.
    """
    if min(only_first, only_second) < 0 or only_first + only_second > shots:
        raise InputError("invalid_value", f"{only_first} and {only_second} hits cannot come from {shots} shots.")
    if shots == 0:
        return Interval(math.nan, -1.0, 1.0)
    z = normal_quantile(confidence)
    low, high = -_paired_limit(only_second, only_first, shots, z), _paired_limit(only_first, only_second, shots, z)
    return Interval((only_first - only_second) / shots, low, high)


def mean_interval(total: float, squares: float, count: int, *, confidence: float = CONFIDENCE) -> Interval:
    """The normal interval for a mean, from the sum of the samples and the sum of their squares."""
    mean = total / count if count else math.nan
    if count < 2:
        return Interval(mean, -math.inf, math.inf)
    margin = normal_quantile(confidence) * math.sqrt(max(squares - total * mean, 0.0) / (count - 1) / count)
    return Interval(mean, mean - margin, mean + margin)


def _tail(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise InputError("invalid_value", f"The confidence level {confidence:g} is not between 0 and 1.")
    return (1 - confidence) / 2


def _beta_quantile(a: int, b: int, tail: float, *, above: bool = False) -> float:
    """The point with this much of Beta(a, b) below it, or above it.

    It is a root of the distribution function. SciPy's own inverse, `betaincinv`, is wrong at a = 1000 in version 1.17.
    """
    mass = betaincc if above else betainc
    return float(
        scipy.optimize.brentq(lambda x: mass(float(a), float(b), x) - tail, 0, 1, xtol=sys.float_info.min, maxiter=1000)
    )


def _paired_limit(first: int, second: int, shots: int, z: float) -> float:
    """The upper limit: the difference at which the score statistic reaches -z."""
    if first == shots:
        return 1.0

    def excess(difference: float) -> float:
        linear = (2 * shots - first + second) * difference - first - second
        root = math.sqrt(max(linear**2 + 8 * shots * second * difference * (1 - difference), 0.0))
        variance = shots * ((root - linear) / (2 * shots) + difference * (1 - difference))
        return first - second - shots * difference + z * math.sqrt(max(variance, 0.0))

    start = (first - second + min(z * z, 1.0) / 100) / shots
    return float(scipy.optimize.brentq(excess, start, 1.0, xtol=1e-9 / shots))
