"""A single-mode block's cell in whitened coordinates, and bounds that hold over convex parts of it (LOCAL-7).

These bounds are in float64. Each is a few operations on numbers no larger than `Cell.scale`, and is loosened by a
thousand times their rounding.
"""

import math
from collections.abc import Sequence

import numpy as np
import sympy
from flint import arb, arb_mat

from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.enumeration import Bound, decompose, expected_points, reduced_form
from graphgkp.exact.lattices.integer_basis import integer_matrix, rows_of
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.balls import ball_matrix
from graphgkp.exact.numbers.quadrature import Floats
from graphgkp.exact.numbers.scalars import Matrix

Point = tuple[arb, arb]

_MOST_PEAKS = 500
_MOST_STRIPS = 200


class NotEnclosed(Exception):
    """The method does not apply, or would take too long."""


def dot(a: Point, b: Point) -> arb:
    return a[0] * b[0] + a[1] * b[1]


class Cell:
    """The Voronoi cell of the dual lattice, and the peaks that matter in it to `bits` bits.

    At x, the peak k weighs exp(k.x - k.k / 2), relative to the central one.
    """

    def __init__(self, block: Block, covariance: Matrix, rule: Rule, bits: int) -> None:
        logicals = block.shifts[1:3, :]
        exact_gram = logicals * covariance.inv() * logicals.T
        gram = ball_matrix(exact_gram)
        change = integer_matrix(reduced_form(gram)[1])
        while True:  # LLL's reduction is looser than Lagrange's.
            own = arb_mat(change) * gram * arb_mat(change).transpose()
            short = int(own[1, 1] < own[0, 0])
            if abs(ratio := float(own[0, 1] / own[short, short])) <= 0.5 + 1e-9:
                break
            change = integer_matrix([[1, -round(ratio)], [0, 1]] if short else [[1, 0], [-round(ratio), 1]]) * change
        change = integer_matrix([[1, 0], [0, -1 if own[0, 1] > 0 else 1]]) * change
        own = arb_mat(change) * gram * arb_mat(change).transpose()
        a, b = (own[0, 0].sqrt(), arb(0)), (own[0, 1] / own[0, 0].sqrt(), (own.det() / own[0, 0]).sqrt())
        ring = [a, (a[0] + b[0], b[1]), b, (-a[0], a[1]), (-a[0] - b[0], -b[1])]
        (aa, ab), (_, bb) = ((rows := sympy.Matrix(rows_of(change))) * exact_gram * rows.T).expand().tolist()
        is_rectangle, is_regular = ab == 0, aa == bb and ab in (0, -aa / 2)
        self.alike = (np.array(rows_of(change)) % 2 @ (1, 2)).tolist() if is_rectangle else [1, 2, 3]
        self.alike *= is_regular
        """The letters that the symmetries of a square or a regular hexagon permute. Empty for any other cell."""
        self.vertices = list(map(_circumcentre, ring[:-1], ring[1:]))[is_rectangle:]
        """Half of them and the next, in order. The other half are their opposites."""
        self.rule, self.corners = rule, np.array(self.vertices, dtype=float)
        reach = math.sqrt((self.corners**2).sum(axis=1).max()) * (1 + 1e-9)
        far = math.sqrt(4 * reach**2 + 2 * (bits + 16) * math.log(2))
        # Beyond far + reach, a peak's distance from any point of the cell is at least this share of its length.
        form, steps = decompose(own * (arb(far) / (arb(far) + reach)) ** 2), list[list[int]]()
        if expected_points(form.diagonal, radius := arb(far) ** 2) > _MOST_PEAKS:
            raise NotEnclosed
        cuts = form.walk([arb(0)] * 2, Bound(radius.upper()), lambda _, point, __: steps.append(list(point)))
        self.tail = form.tail(cuts, radius).upper()
        """The most that all other peaks add to exp(-|x - k|^2 / 2), anywhere in the cell."""
        self.relative_tail = (self.tail * (arb(reach) ** 2 / 2).exp()).upper()
        self._log_tail = float(self.relative_tail.log()) + 1
        self.peaks = [(i * a[0] + j * b[0], j * b[1]) for i, j in steps]
        self.letters = np.array(steps) @ np.array(rows_of(change)) % 2 @ (1, 2)
        self.places = np.array(self.peaks, dtype=float)
        self.halves = (self.places**2).sum(axis=1) / 2
        self.scale = 1 + 2 * float(self.halves.max())
        self.slack = 1e-12 * self.scale
        self.decides_centre = not rule.sums or is_rectangle
        """Whether the decision is known to be I throughout the cell, as it is for a product of two combs."""

    def counted(self, x: Floats, letters: Sequence[int]) -> Floats:
        """At x, each peak's log-weight if the rule counts it for one of the letters, and otherwise -inf."""
        logs, kept = self.places @ x - self.halves, np.full(len(self.halves), -np.inf)
        for letter in letters:
            own = np.flatnonzero(self.letters == letter)
            own = own if self.rule.sums else own[[logs[own].argmax()]]
            kept[own] = logs[own]
        return kept

    def log_weight(self, x: Floats, letters: Sequence[int]) -> float:
        return float(np.logaddexp.reduce(self.counted(x, letters)))

    def leads(self, polygon: Floats, first: Sequence[int], second: Sequence[int], margin: float) -> bool:
        """Whether the first letters outweigh the second by `margin` throughout a convex polygon.

        A log-weight is convex, so the first lies above its tangent plane, and the corners decide.
        """
        logs = self.counted(centre := polygon.mean(axis=0), first)
        level = np.logaddexp.reduce(logs)
        planes = level + (polygon - centre) @ (np.exp(logs - level) @ self.places)
        rivals = np.logaddexp([self.log_weight(x, second) for x in polygon], self._log_tail)
        return bool((planes - rivals).min() > margin + self.slack)

    def leads_along(
        self, edge: Floats, start: float, stop: float, first: Sequence[int], second: Sequence[int], margin: float
    ) -> bool:
        """The same over the multiples from `start` to `stop` of a segment, strip by strip."""
        strips = [(start, stop)]
        for _ in range(_MOST_STRIPS):
            low, high = strips.pop()
            if not self.leads(strip(edge, low, high), first, second, margin):
                if not self.leads(strip(edge, (middle := (low + high) / 2), middle), first, second, margin):
                    return False
                strips += [(low, middle), (middle, high)]
            if not strips:
                return True
        return False

    def gaps(self, polygon: Floats) -> Floats:
        """For each peak, no more than its distance from a convex polygon."""
        sides, offsets = np.roll(polygon, -1, axis=0) - polygon, self.places[:, None] - polygon
        along = np.clip((offsets * sides).sum(axis=2) / np.maximum((sides**2).sum(axis=1), 1e-300), 0, 1)
        aways = offsets - along[..., None] * sides
        lengths = np.linalg.norm(aways, axis=2)
        normals = aways[np.arange(len(aways)), lengths.argmin(axis=1)] / (lengths.min(axis=1)[:, None] + 1e-150)
        gaps: Floats = np.maximum((offsets * normals[:, None]).sum(axis=2).min(axis=1) - self.slack, 0)
        return gaps


def strip(edge: Floats, start: float, stop: float) -> Floats:
    """The corners of the multiples from `start` to `stop` of a segment."""
    return np.array([start * edge[0], stop * edge[0], stop * edge[1], start * edge[1]])


def _circumcentre(a: Point, b: Point) -> Point:
    double_area = 2 * (a[0] * b[1] - a[1] * b[0])
    return (dot(a, a) * b[1] - dot(b, b) * a[1]) / double_area, (dot(b, b) * a[0] - dot(a, a) * b[0]) / double_area
