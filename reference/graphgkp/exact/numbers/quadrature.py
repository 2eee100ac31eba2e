"""The float64 tools of the quadratures, which give an error estimate and no bound (LOCAL-6)."""

import heapq
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from flint import arb
from numpy.typing import NDArray

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.numbers.balls import total

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

CUTOFF_ENERGY = 60.0
MOST_TERMS = 4_000_000
_MOST_PANELS = 600
_SETTLED = 1e-10


def require_terms(count: int, *, batches: int = 1) -> None:
    mend = "Correlate fewer blocks, or sample with the fast engine."
    require_at_most("The number of terms in the quadrature", count, batches * MOST_TERMS, mend)


@cache
def _legendre(order: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(order)


def gauss_nodes(start: float, stop: float, order: int) -> tuple[Floats, Floats]:
    """The Gauss-Legendre nodes and weights of an interval."""
    nodes, weights = _legendre(order)
    return (start + stop + nodes * (stop - start)) / 2, weights * (stop - start) / 2


def points_within(gram: Floats, centre: Floats, energy: float) -> Integers:
    """Every integer k with (k + centre)^T gram (k + centre) <= energy, one level at a time."""
    upper = np.linalg.cholesky(gram).T
    points, spent = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
    for level in reversed(range(len(gram))):
        middle = -centre[level] - (points + centre[level + 1 :]) @ upper[level, level + 1 :] / upper[level, level]
        reach = np.sqrt(np.maximum(energy - spent, 0)) / upper[level, level]
        first = np.ceil(middle - reach).astype(np.int64)
        counts = np.maximum(np.floor(middle + reach).astype(np.int64) - first + 1, 0)
        require_terms(int(counts.sum()))
        parent = np.repeat(np.arange(len(points)), counts)
        steps = first[parent] + np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        spent = spent[parent] + ((steps - middle[parent]) * upper[level, level]) ** 2
        points = np.column_stack([steps, points[parent]])
    return points


def fourier_series(basis: Floats, covariance: Floats, energy: float = CUTOFF_ENERGY) -> tuple[Integers, Floats, Floats]:
    """The Fourier series of a Gaussian wrapped on a lattice: each wave's coordinates, vector and amplitude."""
    reciprocal = np.linalg.inv(basis).T
    steps = points_within(4 * np.pi**2 * reciprocal @ covariance @ reciprocal.T, np.zeros(len(basis)), energy)
    waves = steps @ reciprocal
    amplitudes = np.exp(-2 * np.pi**2 * ((waves @ covariance) * waves).sum(axis=1)) / abs(np.linalg.det(basis))
    return steps, waves, amplitudes


def integrate(
    integrand: Callable[[float], list[arb]],
    corners: Sequence[float],
    tolerance: float,
    watched: Sequence[Sequence[int]],
) -> tuple[list[arb], list[arb], list[tuple[float, float]]]:
    """Adaptive Gauss-Legendre: the integrals, the error estimate of each `watched` sum of them, and the panels."""

    @cache
    def panel(start: float, stop: float) -> list[arb]:
        rows = [[value * w for value in integrand(x)] for x, w in zip(*gauss_nodes(start, stop, 10), strict=True)]
        return [total(column) for column in zip(*rows, strict=True)]

    def halved(start: float, stop: float) -> tuple[list[arb], list[arb]]:
        middle = (start + stop) / 2
        fine = [a + b for a, b in zip(panel(start, middle), panel(middle, stop), strict=True)]
        return fine, [abs(total(fine[k] - panel(start, stop)[k] for k in group)).mid() for group in watched]

    panels = {span: halved(*span) for span in pairwise(corners)}
    while True:
        integrals = [total(column).mid() for column in zip(*(fine for fine, _ in panels.values()), strict=True)]
        errors = [total(column).mid() for column in zip(*(error for _, error in panels.values()), strict=True)]
        sizes = [total(integrals[k] for k in group).mid() for group in watched]
        failing = [k for k, size in enumerate(sizes) if errors[k] > tolerance * size]
        if not failing:
            return integrals, errors, sorted(panels)
        if len(panels) >= _MOST_PANELS:
            if any(errors[k] > _SETTLED * sizes[k] for k in failing):
                raise InputError("unsupported", "The quadrature does not settle to 10 digits here. Sample instead.")
            return integrals, errors, sorted(panels)
        for start, stop in heapq.nlargest(2, panels, key=lambda span: panels[span][1][failing[0]]):
            del panels[start, stop]
            panels.update({span: halved(*span) for span in ((start, (start + stop) / 2), ((start + stop) / 2, stop))})
