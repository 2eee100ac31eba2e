"""Cosets of any lattice under a Gaussian, batched: closest points and wrapped sums (COSET-1, COSET-2, COSET-4)."""

import math
from functools import cached_property

import numpy as np
from flint import fmpz_mat
from numpy.typing import ArrayLike

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.lattices.enumeration import search
from graphgkp.fast.lattices.glued import GluedLattice, glued_lattice
from graphgkp.fast.numbers.arrays import float_array, shots_last

FULL_PRECISION = 1e-15
_TOO_MUCH_WORK = "Use closest coset, narrower noise, or fewer correlated modes."


def energy_margin(dimension: int, tolerance: float) -> float:
    """The energy past which a Gaussian in this dimension has at most `tolerance` of its mass, by Chernoff's bound."""
    margin = dimension - 2 * math.log(tolerance)
    for _ in range(8):
        margin = dimension * (1 + math.log(margin / dimension)) - 2 * math.log(tolerance)
    return margin


def reducing_change(rows: Floats) -> Integers:
    """A unimodular matrix that makes the rows short and nearly orthogonal, by LLL."""
    scaled = rows * (2.0**40 / np.linalg.svd(rows, compute_uv=False)[-1])
    _, change = fmpz_mat([[int(entry) for entry in row] for row in scaled]).lll(True, 0.999, 0.501)
    return np.array([[int(entry) for entry in row] for row in change.tolist()], dtype=np.int64)


def expected_points(diagonal: Floats, energy: float) -> float:
    """About how many nodes the widest level of a walk has."""
    sizes = np.arange(1, len(diagonal) + 1)
    balls = [size / 2 * math.log(math.pi * energy) - math.lgamma(size / 2 + 1) for size in sizes]
    return math.exp(min(700.0, (balls - np.cumsum(np.log(diagonal[::-1])) / 2).max(initial=0.0)))


def points_within(gram: Floats, centre: Floats, energy: float) -> Integers:
    """Every integer k with (k + centre) gram (k + centre) <= energy."""
    root = np.linalg.cholesky(gram).T
    count = expected_points(root.diagonal() ** 2, energy)
    require_at_most("The number of lattice points", count, limits.SEARCH_POINTS / 10, _TOO_MUCH_WORK)
    found, left = np.zeros((1, len(gram)), dtype=np.int64), np.array([energy])
    for level in range(len(gram) - 1, -1, -1):
        unit = root[level] / root[level, level]
        shift, radius = found @ unit + centre @ unit, np.sqrt(left) / root[level, level]
        reach = int(radius.max(initial=0.0)) + 1
        trials = np.rint(-shift)[:, None] + np.arange(-reach, reach + 1)
        rest = left[:, None] - ((trials + shift[:, None]) * root[level, level]) ** 2
        parents, steps = np.nonzero(rest >= 0)
        found, left = found[parents], rest[parents, steps]
        found[:, level] = trials[parents, steps]
    return found


class GaussianLattice:
    """The independent rows of `basis` under the energy x^T covariance^-1 x, which is |x|^2 by default.

    A wrapped sum leaves out about `tolerance` of its value. That is an estimate: only the exact engine bounds it.

    >>> GaussianLattice([[2, 0], [1, 2]]).closest_points([[2.9, 2.2]]).tolist()
    [[1, 1]]
    """

    def __init__(self, basis: ArrayLike, covariance: ArrayLike = 1.0, *, tolerance: float = FULL_PRECISION) -> None:
        rows = float_array(basis, (None, None), "The basis")
        require_at_most("The lattice's rank", len(rows), 2 * limits.SEARCH_MODES)
        if not rows.size or np.linalg.matrix_rank(rows) < len(rows):
            raise InputError("invalid_value", "The basis needs independent rows. Reduce it with lattice_from_rows.")
        self._whiten = np.linalg.inv(covariance_root(covariance, rows.shape[1])).T
        self._change = reducing_change(rows @ self._whiten)
        self._reduced = self._change @ rows @ self._whiten
        self._axes, self._root = np.linalg.qr(self._reduced.T)
        self._diagonal = self._root.diagonal() ** 2
        self._columns = shots_last(self._root / self._root.diagonal()[:, None])
        self._to_shifts = self._whiten @ self._axes / self._root.diagonal()
        self._margin = energy_margin(len(rows), tolerance)
        self._wide = int(np.cumsum([0, *np.log(2 * np.pi / self._diagonal)]).argmax())

    def _search(self, offsets: Floats, summed: bool, points: Floats) -> Floats:
        waves, amplitudes = self._waves if summed else (np.empty((0, 0)), np.empty(0))
        margin, shifts = self._margin if summed else -1.0, offsets @ self._to_shifts
        return search(shifts, self._diagonal, self._columns, margin, waves, amplitudes, points)

    def closest_points(self, targets: ArrayLike) -> Integers:
        """The coefficients, on `basis`, of a lattice point closest to each target. Of tied points it gives any."""
        given = float_array(targets, (None, len(self._whiten)), "The targets")
        if self._glued:
            points = self._glued.closest_points(given @ (self._whiten @ np.linalg.inv(self._reduced)))
        else:
            points = np.empty((len(given), len(self._diagonal)))
            self._search(-given, False, points)
        return np.asarray(points @ self._change, dtype=np.int64)

    @cached_property
    def _glued(self) -> GluedLattice | None:
        return glued_lattice(self._reduced, reducing_change)

    def log_weights(self, offsets: ArrayLike, rule: Rule = Rule.EXACT) -> Floats:
        """For each offset, the log of the sum of exp(-energy / 2) over offset + lattice, or of its largest term."""
        given = float_array(offsets, (None, len(self._whiten)), "The offsets")
        logs = self._search(given, Rule(rule).sums, np.empty((0, 0)))
        if len(self._diagonal) < len(self._whiten):
            white = given @ self._whiten
            logs -= ((white - white @ self._axes @ self._axes.T) ** 2).sum(axis=1) / 2
        return logs

    def require_affordable(self, sums: int) -> None:
        """Refuse if this many wrapped sums for one record would visit too many points."""
        work = expected_points(self._diagonal[self._wide :], self._margin) * max(1, len(self._waves[1])) * sums
        require_at_most("The number of lattice points a record", work, 10 * limits.SEARCH_POINTS, _TOO_MUCH_WORK)

    @cached_property
    def _waves(self) -> tuple[Floats, Floats]:
        """The dual series of the levels in which the noise is wide: each wave's frequencies and amplitude."""
        wide = self._wide
        walked = expected_points(self._diagonal[wide:], self._margin)
        require_at_most("The number of lattice points", walked, 10 * limits.SEARCH_POINTS, _TOO_MUCH_WORK)
        if not wide:
            return np.empty((0, 0)), np.empty(0)
        dual = 2 * np.pi * np.linalg.inv(self._root[:wide, :wide])
        dual = reducing_change(dual) @ dual
        vectors = points_within(dual @ dual.T, np.zeros(wide), self._margin) @ dual
        scale = np.sqrt(2 * np.pi / self._diagonal[:wide]).prod()
        return vectors * self._root.diagonal()[:wide], scale * np.exp((vectors**2).sum(axis=1) / -2)


def covariance_root(covariance: ArrayLike, size: int) -> Floats:
    """The lower Cholesky factor of a variance or a matrix that float64 can work with."""
    given = float_array(covariance, (size, size) if np.ndim(covariance) else (), "The covariance")
    matrix = given if given.ndim else given * np.eye(size)
    if np.abs(matrix - matrix.T).max() > 1e-12 * np.abs(matrix).max():
        raise InputError("not_symmetric", "The covariance is not symmetric.")
    spectrum = np.linalg.eigvalsh(matrix)
    if spectrum[0] <= 0:
        raise InputError("not_positive_definite", "The covariance is not positive definite, at least in float64.")
    if spectrum[0] < max(1e-100, 1e-13 * spectrum[-1]) or spectrum[-1] > 1e12:
        raise InputError(
            "unsupported",
            f"The variances span {spectrum[0]:.3g} to {spectrum[-1]:.3g}. The fast engine takes 1e-100 to 1e12, within "
            "a factor of 1e13 of each other. Use the exact engine.",
        )
    return np.asarray(np.linalg.cholesky(matrix), dtype=np.float64)
