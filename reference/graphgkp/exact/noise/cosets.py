"""The one lattice-level engine: a coset under a Gaussian, by its closest point or its whole sum."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache

from flint import arb, arb_mat, ctx

from graphgkp.exact.lattices.bulk import BulkWalk
from graphgkp.exact.lattices.enumeration import Bound, Form, expected_points, reduced_form, require_points
from graphgkp.exact.lattices.integer_basis import integer_matrix
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.balls import Precision, TooWide, ball_matrix, nearest_integer, precision, spend, total
from graphgkp.exact.numbers.scalars import Matrix

_STORED_COST = 10
"""A term of the dual series is kept in memory, and counts as this many points."""
_BULK_LEVELS, _BULK_POINTS = 5, 3000
"""A sum of at least so many dimensions and points is done in bulk."""


def _inverse(balls: arb_mat) -> arb_mat:
    try:
        return balls.inv()
    except ZeroDivisionError:
        raise TooWide from None


def _margin(form: Form) -> arb:
    """How far beyond the least energy a walk must go for its tail to be negligible."""
    return 2 * (precision().tail_bits * arb.const_log2() + form.line_bound().log() + len(form.diagonal) + 2)


class GaussianLattice:
    """The rows of `basis` under the energy x^T covariance^-1 x. Build one with `gaussian_lattice`.

    The rows are independent, and may be fewer than the columns.
    """

    def __init__(self, basis: Matrix, covariance: Matrix) -> None:
        rows = ball_matrix(basis)
        self._metric = _inverse(ball_matrix(covariance))
        self.form, self.change = reduced_form(rows * self._metric * rows.transpose())
        self._rows = arb_mat(integer_matrix(self.change)) * rows
        self._gram = self._rows * self._metric * self._rows.transpose()
        self._to_coordinates = _inverse(self._gram) * self._rows * self._metric
        self._margin = _margin(self.form)

    def _work(self, wide: int) -> tuple[float, float]:
        """The points to walk, and the terms of the series under each, if the first `wide` levels go by Poisson."""
        dual = [4 * arb.pi() ** 2 / d for d in self.form.diagonal[:wide]]
        return expected_points(self.form.diagonal[wide:], self._margin), expected_points(dual, self._margin)

    @cached_property
    def _wide_levels(self) -> int:
        """The split that needs the least work. It affects speed alone."""
        costs = [math.prod(self._work(wide)) for wide in range(len(self.form.diagonal) + 1)]
        costs[0] /= self._bulk_gain
        return costs.index(min(costs))

    @cached_property
    def _bulk_gain(self) -> float:
        """How many times cheaper than a walk it is to sum in bulk; 1 where that is not tried."""
        size, margin = len(self.form.diagonal), float(self._margin)
        if size < _BULK_LEVELS or self._work(0)[0] < _BULK_POINTS:
            return 1
        return 1 / (0.02 + 0.2 * math.pow(max(0, 1 - 48 / margin), size / 2))

    def _locate(self, offset: Sequence[arb]) -> tuple[list[arb], list[int], arb]:
        """The offset as small shifts plus a lattice point, and the energy of its part outside the rows' span."""
        column = arb_mat([[entry] for entry in offset])
        coordinates = self._to_coordinates * column
        outside = arb(0)
        if self._rows.nrows() < self._rows.ncols():
            rest = column - self._rows.transpose() * coordinates
            outside = (rest.transpose() * self._metric * rest)[0, 0]
        point = [nearest_integer(entry) for entry in coordinates.entries()]
        return self.form.shifts([x - k for x, k in zip(coordinates.entries(), point, strict=True)]), point, outside

    def least_energy(self, offset: Sequence[arb]) -> arb:
        """The minimum over the lattice of the energy of offset + point (COSET-1)."""
        shifts, _, outside = self._locate(offset)
        spend(len(shifts) ** 2)
        return self.form.closest(shifts)[0] + outside

    def closest_points(self, offset: Sequence[arb]) -> list[tuple[int, ...]]:
        """The coefficients, on `basis`, of every point that these balls leave in the running, in ascending order."""
        shifts, base, _ = self._locate(offset)
        _, found = self.form.closest(shifts)
        spend(len(found))
        steps = integer_matrix([[k - b for k, b in zip(point, base, strict=True)] for point in found])
        return sorted(tuple(map(int, row)) for row in (steps * integer_matrix(self.change)).tolist())

    def wrapped_sum(self, offset: Sequence[arb], *, repeats: int = 1) -> arb:
        """The sum over the lattice of exp(-energy / 2), with its tail inside the ball (COSET-2, COSET-3).

        Directions in which the noise is wide are summed by Poisson's formula (COSET-4). `repeats` says how many
        sums like this one the caller needs, so that too much work is refused before it starts.
        """
        shifts, _, outside = self._locate(offset)
        walked, series = self._work(self._wide_levels)
        gain = 1 if self._wide_levels else self._bulk_gain
        require_points(series * max(repeats * walked / gain, _STORED_COST))
        radius = (self._least_above_wide(shifts) + self._margin).upper()
        spend(series * walked / gain)
        if gain > 1 and (bulk := BulkWalk(self.form, shifts, radius)).applies:
            with suppress(OverflowError):
                visited = bulk.gaussian_sum(precision().tail_bits + 25)
                return (visited + self.form.tail(bulk.cuts, radius)) * (outside / -2).exp()
        require_points(series * repeats * walked)
        wide_sum, result = self._poisson_sum if self._wide_levels else None, arb(0)

        def add(energy: arb, _: list[int], below: list[arb]) -> None:
            nonlocal result
            term = (energy / -2).exp()
            result += term * wide_sum(below) if wide_sum else term

        cuts = self.form.walk(shifts, Bound(radius), add, self._wide_levels)
        return (result + self.form.tail(cuts, radius)) * (outside / -2).exp()

    def weight(self, offset: Sequence[arb], rule: Rule, *, repeats: int = 1) -> arb:
        """The coset's weight under the rule: its wrapped sum, or that sum's largest term."""
        if rule.sums:
            return self.wrapped_sum(offset, repeats=repeats)
        return (self.least_energy(offset) / -2).exp()

    def _least_above_wide(self, shifts: list[arb]) -> arb:
        """The least energy of the levels that are walked. The wide ones add little, and may hold many ties."""
        wide = self._wide_levels
        return Form([row[wide:] for row in self.form.lower[wide:]], self.form.diagonal[wide:]).closest(shifts[wide:])[0]

    @cached_property
    def _poisson_sum(self) -> Callable[[list[arb]], arb]:
        """The sum over the wide levels, as a function of their shifts, by the dual series."""
        levels = self._wide_levels
        gram = arb_mat([[self._gram[i, j] for j in range(levels)] for i in range(levels)])
        dual, change = reduced_form(4 * arb.pi() ** 2 * _inverse(gram))
        inner, radius = self.form.leading(levels), _margin(dual).upper()
        weights: list[arb] = []
        points: list[list[int]] = []

        def keep(energy: arb, point: list[int], _: list[arb]) -> None:
            if point >= [0] * levels:  # Opposite points have equal terms, so one stands for both.
                weights.append((energy / -2).exp() * (2 if any(point) else 1))
                points.append(list(point))

        tail = dual.tail(dual.walk([arb(0)] * levels, Bound(radius), keep), radius)
        unit_lower = arb_mat(inner.unit_lower)
        waves = 2 * arb_mat(integer_matrix(points) * integer_matrix(change)) * _inverse(unit_lower).transpose()
        scale = math.prod((2 * arb.pi() / d for d in inner.diagonal), start=arb(1)).sqrt()

        def evaluate(shifts: list[arb]) -> arb:
            angles = (waves * arb_mat([[shift] for shift in shifts])).entries()
            series = total(weight * angle.cos_pi() for weight, angle in zip(weights, angles, strict=True))
            return scale * (series + tail.union(-tail))

        return evaluate


def gaussian_lattice(basis: Matrix, covariance: Matrix) -> GaussianLattice:
    """The engine for this lattice and covariance at the precision in force."""
    return _cached(basis, covariance, precision(), ctx.prec)


@lru_cache(maxsize=256)
def _cached(basis: Matrix, covariance: Matrix, level: Precision, bits: int) -> GaussianLattice:
    return GaussianLattice(basis, covariance)
