"""Integrals over a single-mode block's acceptance region, by quadrature in polar coordinates (LOCAL-6).

These are the only values in `exact` that carry an error estimate in place of a bound. Coordinates are whitened, and
centred on the decided class. Along each ray the boundary is found by bisection and the Gaussians are integrated in
closed form; the angle is integrated adaptively. The regions are taken to be star-shaped, and the total mass is
checked to be 1.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray
from scipy.optimize import brentq

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact import pauli
from graphgkp.exact.balls import total
from graphgkp.exact.block import Block
from graphgkp.exact.noise import noisy_blocks
from graphgkp.exact.scalars import Matrix, Number, exact
from graphgkp.exact.strategy import Rule

Floats = NDArray[np.float64]

_NEGLIGIBLE_ENERGY = 72.0
_MOST_POINTS = 3000
_MOST_PANELS = 2000
_LONGEST_ENERGY = 3e5
"""The squared whitened length past which a float64 boundary no longer gives 10 digits."""


class BlockRegions:
    """One block's decision region and acceptance region, seen along rays from the origin."""

    def __init__(self, block: Block, covariance: Matrix, gamma: float, rule: Rule) -> None:
        if block.size != 2:
            raise InputError("unsupported", "Quadrature covers single-mode blocks. Sample a multimode block instead.")
        self.gamma, self.rule = gamma, rule
        self.colour = np.linalg.cholesky(np.array(covariance, dtype=float))
        logicals = np.array(block.shifts[1:3, :], dtype=float) @ np.linalg.inv(self.colour).T
        self.points, self.letters, self.neighbours = _dual_points(logicals)

    def class_logs(self, position: Floats) -> Floats:
        """The log-weight of each letter at a position, less that of the origin's own term."""
        terms = -(self.points @ position) - (self.points**2).sum(axis=1) / 2
        combine = np.logaddexp if self.rule is Rule.EXACT else np.maximum
        logs: Floats = combine.reduceat(terms, np.searchsorted(self.letters, range(4)))
        return logs

    def edges(self, angle: float) -> tuple[Floats, float, float]:
        """A ray's direction, and where it leaves the acceptance region and the decision region."""
        direction = np.array([math.cos(angle), math.sin(angle)])
        reach = self.neighbours @ direction
        decided = float(np.min((self.neighbours**2).sum(axis=1)[reach > 0] / (2 * reach[reach > 0])))

        def lead(length: float) -> float:
            logs = self.class_logs(length * direction)
            return float(logs[0] - logs[1:].max())

        def excess(length: float) -> float:
            logs = self.class_logs(length * direction)
            return float(logs[0] - np.logaddexp.reduce(logs[1:])) - self.gamma

        if self.rule is Rule.EXACT and lead(decided / 2) > 1e-9 and lead(1.5 * decided) < -1e-9:
            decided = brentq(lead, decided / 2, 1.5 * decided, xtol=1e-300, rtol=1e-15)
        if excess(0) <= 0 or excess(decided) >= 0:
            return direction, decided * (excess(0) > 0), decided
        return direction, brentq(excess, 0, decided, xtol=1e-300, rtol=1e-15), decided

    def masses(self, angle: float) -> list[arb]:
        """Per unit angle, each letter's mass where the block is accepted, then each letter's where it is not."""
        direction, accepted, decided = self.edges(angle)
        masses = [arb(0)] * 8
        along, across = self.points @ direction, self.points @ np.array([direction[1], -direction[0]])
        for first, (start, stop) in ((0, (0.0, accepted)), (4, (accepted, decided))):
            energies = across**2 + (np.clip(-along, start, stop) + along) ** 2
            floor = np.minimum.reduceat(energies, np.searchsorted(self.letters, range(4)))[self.letters]
            for k in np.flatnonzero(energies < floor + _NEGLIGIBLE_ENERGY) if stop > start else ():
                masses[first + self.letters[k]] += _ray_mass(along[k], across[k], start, stop)
        return masses

    def corners(self) -> list[float]:
        """Angles from 0 to pi at which the integrands peak or bend. The other half plane is their mirror image."""
        angles = np.arctan2(self.neighbours[:, 1], self.neighbours[:, 0])
        ring = self.neighbours[np.argsort(angles)]
        facets = [np.array(pair) for pair in pairwise([*ring, ring[0]])]
        vertices = [np.linalg.solve(pair, (pair**2).sum(axis=1) / 2) for pair in facets]
        found = sorted(angle % math.pi for angle in [*angles, *(math.atan2(y, x) for x, y in vertices)])
        spread = [0.0, *(angle for angle in found if 1e-9 < angle < math.pi - 1e-9), math.pi]
        return [0.0] + [b for a, b in pairwise(spread) if b - a > 1e-9]

    def cubature(self, tolerance: float = 1e-11) -> tuple[Floats, Floats]:
        """Nodes, in displacement coordinates, and weights that integrate smooth functions over the rejection region."""

        def areas(angle: float) -> list[arb]:
            _, accepted, decided = self.edges(angle)
            return [arb(decided**2 - accepted**2), arb(decided**2)]

        nodes, weights = [], []
        radial, angular = np.polynomial.legendre.leggauss(24), np.polynomial.legendre.leggauss(16)
        for start, stop in _adapt(areas, self.corners(), tolerance, [[0], [1]])[2]:
            for x, angle_weight in zip(*angular, strict=True):
                direction, accepted, decided = self.edges((start + stop + x * (stop - start)) / 2)
                lengths = (accepted + decided + radial[0] * (decided - accepted)) / 2
                nodes.append(np.outer(lengths, self.colour @ direction))
                weights.append(angle_weight * (stop - start) * radial[1] * (decided - accepted) * lengths / 4)
        half, sizes = np.concatenate(nodes), np.concatenate(weights) * np.linalg.det(self.colour)
        return np.concatenate([half, -half]), np.concatenate([sizes, sizes])


def _dual_points(logicals: Floats) -> tuple[Floats, NDArray[np.int64], Floats]:
    """The dual points that matter in the central cell, sorted by letter; their letters; the cell's neighbours."""
    change = np.eye(2, dtype=np.int64)
    while True:
        change = change[np.argsort(((change @ logicals) ** 2).sum(axis=1), kind="stable")]
        a, b = change @ logicals
        if abs(a @ b) <= (a @ a) * (0.5 + 1e-12):
            break
        change[1] -= round(a @ b / (a @ a)) * change[0]
    require_at_most("1 / variance, in units of the cell,", float(b @ b), _LONGEST_ENERGY, "Use wider noise.")
    radius = math.sqrt(4 * (a @ a + b @ b) + _NEGLIGIBLE_ENERGY) + math.sqrt(a @ a + b @ b)
    spans = [math.ceil(radius * math.sqrt(v @ v) / abs(np.linalg.det([a, b]))) for v in (b, a)]
    require_at_most("The number of peaks to integrate", 3 * spans[0] * spans[1], _MOST_POINTS, "Use narrower noise.")
    steps = np.array([(i, j) for i in range(-spans[0], spans[0] + 1) for j in range(-spans[1], spans[1] + 1)]) @ change
    steps = steps[((steps @ logicals) ** 2).sum(axis=1) <= radius**2]
    letters = steps[:, 0] % 2 + 2 * (steps[:, 1] % 2)
    order = np.argsort(letters, kind="stable")
    third = a - b if a @ b > 0 else a + b
    return steps[order] @ logicals, letters[order], np.array([a, b, third, -a, -b, -third])


def _ray_mass(along: float, across: float, start: float, stop: float) -> arb:
    """The integral of t N(t direction + point) from start to stop, for the standard normal N of the plane."""
    low, high = arb(start) + along, arb(stop) + along
    sign = 1 if start + stop + 2 * along > 0 else -1
    between = sign * ((sign * low / arb(2).sqrt()).erfc() - (sign * high / arb(2).sqrt()).erfc())
    line = (low * low / -2).exp() - (high * high / -2).exp() - along * (arb.pi() / 2).sqrt() * between
    return (line * (arb(across) ** 2 / -2).exp() / (2 * arb.pi())).mid()


def _adapt(
    integrand: Callable[[float], list[arb]],
    corners: Sequence[float],
    tolerance: float,
    watched: Sequence[Sequence[int]],
) -> tuple[list[arb], list[arb], list[tuple[float, float]]]:
    """Adaptive Gauss-Legendre: the integrals, the error estimate of each `watched` sum of them, and the panels."""
    rule = list(zip(*np.polynomial.legendre.leggauss(10), strict=True))

    @lru_cache(maxsize=None)  # noqa: UP033
    def panel(start: float, stop: float) -> list[arb]:
        rows = [
            [value * (w * (stop - start) / 2) for value in integrand((start + stop + x * (stop - start)) / 2)]
            for x, w in rule
        ]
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
        if not failing or len(panels) >= _MOST_PANELS:
            return integrals, errors, sorted(panels)
        for start, stop in heapq.nlargest(2, panels, key=lambda span: panels[span][1][failing[0]]):
            del panels[start, stop]
            panels.update({span: halved(*span) for span in ((start, (start + stop) / 2), ((start + stop) / 2, stop))})


@dataclass(frozen=True)
class LocalRates:
    """Quadratures, not bounds. Letters are relative to the block's decision."""

    erasure: arb
    accepted_error: arb
    erasure_estimate: arb
    """An estimate of the quadrature's error in `erasure`."""
    accepted_error_estimate: arb
    accepted: dict[int, arb]
    """The probability of being accepted with each residual letter."""
    rejected: dict[int, arb]


def local_rates(lattice: str | Block, covariance: Any, gamma: Number, rule: Rule = Rule.EXACT) -> LocalRates:
    """The erasure and accepted-error probabilities of one block, to about 10 digits (LOCAL-6).

    A block is accepted where its block confidence is at least `gamma`, taken literally: 0 rejects a block whose
    likeliest class is below one half, and -2 accepts all.
    """
    noisy = noisy_blocks(lattice, covariance, 1)
    return _rates(noisy.blocks[0], noisy.marginals[0], float(exact(gamma)), Rule(rule))


@lru_cache(maxsize=128)
def _rates(block: Block, covariance: Matrix, gamma: float, rule: Rule) -> LocalRates:
    regions = BlockRegions(block, covariance, gamma, rule)
    with ctx.workprec(192):
        halves, errors, _ = _adapt(regions.masses, regions.corners(), 3e-12, [[4, 5, 6, 7], [1, 2, 3], range(8)])
        masses = [(2 * half).mid() for half in halves]
        if not abs(total(masses) - 1) < 1e-9:
            raise InputError(
                "unsupported", "This block's regions are not star-shaped, so the quadrature does not apply."
            )
        accepted, rejected = ({letter: masses[first + letter] for letter in pauli.LETTERS} for first in (0, 4))
        erasure, error = total(masses[4:]).mid(), total(masses[1:4]).mid()
        return LocalRates(erasure, error, (2 * errors[0]).mid(), (2 * errors[1]).mid(), accepted, rejected)
