"""Integrals over a single-mode block's acceptance region, by quadrature in polar coordinates (LOCAL-6).

These carry an error estimate in place of a bound; `enclosure` then certifies them where it can. Coordinates are
whitened, and centred on the decided class. Along each ray the boundary is found by bisection and the Gaussians are
integrated in closed form, or under wide noise by their Fourier series; the angle is integrated adaptively. The regions
are taken to be star-shaped, and the total mass is checked to be 1.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.balls import total, working_bits
from graphgkp.exact.numbers.quadrature import Floats, Integers, fourier_series, gauss_nodes, integrate
from graphgkp.exact.numbers.scalars import Matrix

_NEGLIGIBLE_ENERGY = 72.0
_MOST_POINTS = 3000
_LONGEST_ENERGY = 2e5
"""The squared whitened length past which a float64 boundary no longer gives 10 digits."""
_WIDE_ENERGY = 10.0
"""The squared whitened length of the cell below which no class's density is small, so that a series gives it well."""
_LEVEL = 1e-9
"""Two log-weights this close are level."""
_FAINT_ENERGY = 14.0
"""Past this energy of the wave along the cell's short side, two classes differ by that wave alone."""
_THIN = 1e-3
"""A confidence this close to the threshold on the decision boundary leaves only a sliver to reject."""
_FLAT = 1e-14
_SHORT = 1e-12
_UNDERFLOW = 1e-150


class Ray(NamedTuple):
    direction: Floats
    decided: float
    """Where the ray leaves the decision region."""
    width: float
    """How much of it, at the far end, is rejected."""


class BlockRegions:
    """One block's decision region and acceptance region, seen along rays from the origin."""

    def __init__(self, block: Block, covariance: Matrix, gamma: float, rule: Rule) -> None:
        if block.size != 2:
            raise InputError("unsupported", "Quadrature covers single-mode blocks. Sample a multimode block instead.")
        self.gamma, self.rule = gamma, rule
        self.colour = np.linalg.cholesky(np.array(covariance, dtype=float))
        logicals = np.array(block.shifts[1:3, :], dtype=float) @ np.linalg.inv(self.colour).T
        change = _reducing_change(logicals)
        a, b = change @ logicals
        third = a - b if a @ b > 0 else a + b
        self.neighbours = np.array([a, b, third, -a, -b, -third])
        self.rounding = 1e-12 + 3e-16 * float(b @ b)
        """The relative error that a float64 boundary leaves, whatever the quadrature's own estimate."""
        self.wide = bool(b @ b < _WIDE_ENERGY)
        self.points, self.letters = _dual_points(logicals, change, 0 if self.wide else _NEGLIGIBLE_ENERGY)
        self.starts = np.searchsorted(self.letters, range(4))
        self.sides, self.twin = (a, b), int(change[0] % 2 @ (1, 2))
        """`twin` is the letter of the short side, which is the first to become level with I as the noise widens."""
        self.ripple = math.pi**2 / float(a @ a)
        self.faint = rule.sums and (self.wide or self.ripple > _FAINT_ENERGY)
        if self.wide:
            steps, self.waves, amplitudes = fourier_series(2 * logicals, np.eye(2), _NEGLIGIBLE_ENERGY)
            self.amplitudes = amplitudes[:, None] * (1 - 2 * (steps @ [[0, 1, 0, 1], [0, 0, 1, 1]] % 2))
        self.twins_level = self.faint and not self.log_ratios(np.zeros(2))[self.twin]
        """Whether float64 cannot tell I from its twin, so that any boundary between them serves."""
        if max(abs(gamma + math.log(3)), abs(self._excess(self.log_ratios(np.zeros(2))))) < _FLAT:
            raise InputError(
                "unsupported",
                "Under noise this wide every confidence is within rounding of -log 3, and so is the threshold. Whether "
                "a block is accepted is undecided. Move the threshold.",
            )

    def _densities(self, positions: Floats) -> Floats:
        """Each letter's density under wide noise."""
        densities: Floats = np.cos(2 * np.pi * positions @ self.waves.T) @ self.amplitudes
        return densities

    def _peak_logs(self, position: Floats) -> Floats:
        logs: Floats = -(self.points @ position) - (self.points**2).sum(axis=1) / 2
        return logs

    def class_logs(self, position: Floats) -> Floats:
        """The log-weight of each letter at a position, up to a common constant."""
        combine = np.logaddexp if self.rule.sums else np.maximum
        logs: Floats = combine.reduceat(self._peak_logs(position), self.starts)
        return logs

    def log_ratios(self, position: Floats) -> Floats:
        """Each letter's log-weight less that of I. A small one comes from the waves that tell the two apart."""
        if self.wide and self.faint:
            cosines = np.cos(2 * np.pi * self.waves @ position)
            return np.log1p(cosines @ (self.amplitudes - self.amplitudes[:, :1]) / (cosines @ self.amplitudes[:, 0]))
        logs = self.class_logs(position)
        logs -= logs[0]
        if self.faint:  # Poisson's formula along the short side, for each row of peaks.
            a, b = self.sides
            rows = position + 2 * np.arange(-3, 4)[:, None] * b
            phases, heights = np.pi * rows @ a / (a @ a), (rows @ (a[1], -a[0])) ** 2 / (a @ a)
            weights, wave = np.exp((heights.min() - heights) / 2), 2 * math.exp(self.ripple / -2)
            odd, even = weights @ np.cos(phases) * wave, weights @ (1 + wave**4 / 8 * np.cos(2 * phases))
            logs[self.twin] = np.log1p(-2 * odd / (even + odd))
        return logs

    def ray(self, angle: float) -> Ray:
        direction = np.array([math.cos(angle), math.sin(angle)])
        reach = self.neighbours @ direction
        decided = float(np.min((self.neighbours**2).sum(axis=1)[reach > 0] / (2 * reach[reach > 0])))

        def lead(length: float) -> float:
            logs, short = self.log_ratios(length * direction), self.sides[0]
            if self.twins_level:
                logs[self.twin] = abs(length * direction @ short) - short @ short / 2
            return float(-logs[1:].max())

        def excess(length: float) -> float:
            return self._excess(self.log_ratios(length * direction))

        level = 0 if self.faint else _LEVEL
        if self.rule.sums and lead(decided / 2) > level and lead(1.5 * decided) < -level:
            decided = _root(lead, decided / 2, 1.5 * decided)
        if excess(0) <= 0:
            return Ray(direction, decided, decided)
        if not self.wide and not self.faint and abs(excess(decided)) < _THIN and abs(lead(decided)) < _LEVEL:
            return Ray(direction, decided, self._thin_width(direction, decided))
        return Ray(direction, decided, 0 if excess(decided) >= 0 else decided - _root(excess, 0, decided))

    def _excess(self, logs: Floats) -> float:
        """The block confidence of letter I, less the threshold."""
        return float(logs[0] - np.logaddexp.reduce(logs[1:])) - self.gamma

    def _thin_width(self, direction: Floats, decided: float) -> float:
        """The width of a sliver that rounding would swamp, from the changes of the logs since the boundary's tie."""
        logs, along = self.class_logs(decided * direction), self.points @ direction
        shares = self._peak_logs(decided * direction) - logs[self.letters]
        tied = np.concatenate([[0], logs[1:] - logs[1:].max()])

        def excess(width: float) -> float:
            if self.rule.sums:
                changes = np.log1p(np.add.reduceat(np.exp(shares) * np.expm1(width * along), self.starts))
            else:
                changes = np.maximum.reduceat(shares + width * along, self.starts)
            return self._excess(tied + changes)

        if (width := -excess(0) * decided) < _UNDERFLOW:
            return 0
        width /= 1 + decided**2
        while width < decided and excess(width) < 0:
            width *= 2
        return _root(excess, 0, width) if width < decided else decided

    def masses(self, angle: float) -> list[arb]:
        """Per unit angle, each letter's mass where the block is accepted, then each letter's where it is not."""
        direction, decided, width = self.ray(angle)
        spans = ((0.0, decided - width), (decided - width, width))
        if self.wide:
            rules = (gauss_nodes(start, start + length, 24) for start, length in spans)
            return [arb(mass) for t, w in rules for mass in (w * t) @ self._densities(np.outer(t, direction))]
        masses = [arb(0)] * 8
        along, across = self.points @ direction, self.points @ np.array([direction[1], -direction[0]])
        for first, (start, length) in zip((0, 4), spans, strict=True):
            energies = across**2 + (np.clip(-along, start, start + length) + along) ** 2
            floor = np.minimum.reduceat(energies, self.starts)[self.letters]
            for k in np.flatnonzero(energies < floor + _NEGLIGIBLE_ENERGY) if length else ():
                masses[first + self.letters[k]] += _ray_mass(along[k], across[k], start, length)
        return masses

    def corners(self) -> list[float]:
        """Angles from 0 to pi at which the integrands peak or bend. The other half plane is their mirror image."""
        angles = np.arctan2(self.neighbours[:, 1], self.neighbours[:, 0])
        ring = self.neighbours[np.argsort(angles)]
        facets = [np.array(pair) for pair in pairwise([*ring, ring[0]])]
        vertices = [np.linalg.solve(pair, (pair**2).sum(axis=1) / 2) for pair in facets]
        # At a threshold near 0 or below, only a small patch at each vertex is rejected: close in on it.
        nearby = [0.0, *(side * 8.0**-k for side in (1, -1) for k in range(1, 7) if self.gamma < _THIN)]
        turns = [math.atan2(y, x) + step for x, y in vertices for step in nearby]
        found = sorted(angle % math.pi for angle in [*angles, *turns])
        spread = [0.0, *(angle for angle in found if 1e-9 < angle < math.pi - 1e-9), math.pi]
        return [0.0] + [b for a, b in pairwise(spread) if b - a > 1e-9]

    def cubature(self, frequency: float) -> tuple[Floats, Floats]:
        """Nodes and weights that integrate waves up to this whitened frequency over half of the rejection region.

        The nodes are in displacement coordinates, and the other half is their mirror image.
        """

        def areas(angle: float) -> list[arb]:
            _, decided, width = self.ray(angle)
            return [arb(width * (2 * decided - width)), arb(decided**2)]

        def order(span: float) -> int:
            return 14 + math.ceil(math.pi * frequency * span)

        nodes, weights = [], []
        for start, stop in integrate(areas, self.corners(), 1e-11, [[0], [1]])[2]:
            first, last = (direction * decided for direction, decided, _ in map(self.ray, (start, stop)))
            for angle, angle_weight in zip(*gauss_nodes(start, stop, order(math.dist(first, last))), strict=True):
                direction, decided, width = self.ray(angle)
                lengths, radial_weights = gauss_nodes(decided - width, decided, order(width))
                nodes.append(np.outer(lengths, self.colour @ direction))
                weights.append(angle_weight * radial_weights * lengths)
        return np.concatenate(nodes), np.concatenate(weights) * np.linalg.det(self.colour)


def _root(function: Callable[[float], float], start: float, stop: float) -> float:
    from scipy.optimize import brentq  # SciPy is slow to import, and only quadratures need it.

    return float(brentq(function, start, stop, xtol=1e-16 * stop, rtol=1e-15, maxiter=500))


def _reducing_change(logicals: Floats) -> Integers:
    """The change to a basis of two shortest vectors, the shorter first."""
    change = np.eye(2, dtype=np.int64)
    while True:
        change = change[np.argsort(((change @ logicals) ** 2).sum(axis=1), kind="stable")]
        a, b = change @ logicals
        if abs(a @ b) <= (a @ a) * (0.5 + 1e-12):
            return change
        multiple = round(a @ b / (a @ a))
        require_at_most("The skew of the cell under this noise", abs(multiple), _MOST_POINTS, "Use rounder noise.")
        change[1] -= multiple * change[0]


def _dual_points(logicals: Floats, change: Integers, margin: float) -> tuple[Floats, Integers]:
    """The dual points within `margin` in energy of a class's nearest, in the central cell; and their letters."""
    a, b = change @ logicals
    require_at_most("1 / variance, in units of the cell,", float(b @ b), _LONGEST_ENERGY, "Use wider noise.")
    radius = math.sqrt(4 * (a @ a + b @ b) + margin) + math.sqrt(a @ a + b @ b)
    spans = [math.ceil(radius * math.sqrt(v @ v) / abs(np.linalg.det([a, b]))) for v in (b, a)]
    require_at_most("The number of peaks to integrate", 3 * spans[0] * spans[1], _MOST_POINTS, "Use rounder noise.")
    steps = np.array([(i, j) for i in range(-spans[0], spans[0] + 1) for j in range(-spans[1], spans[1] + 1)]) @ change
    steps = steps[((steps @ logicals) ** 2).sum(axis=1) <= radius**2]
    letters = steps[:, 0] % 2 + 2 * (steps[:, 1] % 2)
    order = np.argsort(letters, kind="stable")
    return steps[order] @ logicals, letters[order]


def _ray_mass(along: float, across: float, start: float, length: float) -> arb:
    """The integral of t N(t direction + point) over a stretch of a ray, for the standard normal N of the plane."""
    low, high = arb(start) + along, arb(start) + along + length
    if length < _SHORT:
        line = length * (start + length / 2) * ((low + high) * (low + high) / -8).exp()
    else:
        sign = 1 if 2 * (start + along) + length > 0 else -1
        between = sign * ((sign * low / arb(2).sqrt()).erfc() - (sign * high / arb(2).sqrt()).erfc())
        line = (low * low / -2).exp() - (high * high / -2).exp() - along * (arb.pi() / 2).sqrt() * between
    return (line * (arb(across) ** 2 / -2).exp() / (2 * arb.pi())).mid()


@lru_cache(maxsize=128)
def estimated_masses(block: Block, covariance: Matrix, gamma: float, rule: Rule) -> tuple[list[arb], list[arb]]:
    """Each letter's mass where the block is accepted, then where it is not; and the two rates' estimated errors."""
    regions = BlockRegions(block, covariance, gamma, rule)
    with working_bits(192):
        watched = [range(4, 8), range(1, 4), range(8)]
        halves, errors, _ = integrate(regions.masses, regions.corners(), 3 * regions.rounding, watched)
        if not abs(2 * total(halves) - 1) < 1e-9:
            raise InputError(
                "unsupported", "This block's regions are not star-shaped, so the quadrature does not apply."
            )
        masses = [(half / total(halves)).mid() for half in halves]
        rates = total(masses[4:]), total(masses[1:4])
        return masses, [(2 * gap + regions.rounding * rate).mid() for gap, rate in zip(errors, rates, strict=False)]
