"""Certified enumeration of integer points under a positive definite quadratic form (COSET-1, COSET-3).

With the Gram matrix as L D L^T, the energy of the point k under `shifts` t is

    sum over j of  d_j (k_j + t_j + sum over i > j of L_ij k_i)^2

and the walk fixes the last coordinate first.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, ctx

from graphgkp import limits
from graphgkp.errors import require_at_most
from graphgkp.exact.lattices.integer_basis import IntegerRows, integer_matrix, rows_of
from graphgkp.exact.numbers.balls import TooWide, nearest_integer, total

_STEPS_BETWEEN_CHECKS = 200_000
_FORECAST_SLACK = 10

Visitor = Callable[[arb, list[int], list[arb]], None]
"""Takes a point's energy, its coordinates, and the shifts of the levels not walked."""


def require_points(count: float) -> None:
    mend = "Use fewer correlated modes, or the fast engine. A sum costs less at fewer digits, and closest coset least."
    require_at_most("The number of lattice points", count, limits.SEARCH_POINTS, mend)


def expected_points(diagonal: Sequence[arb], radius: arb) -> float:
    """A volume estimate of a walk's points. A narrow level counts as one point, however small its volume."""
    most = volume = 0.0
    for count, span in enumerate(sorted((float((arb.pi() * radius / d).log()) for d in diagonal), reverse=True), 1):
        volume += span / 2
        most = max(most, volume - math.lgamma(count / 2 + 1))
    return math.exp(min(most, 300))


@dataclass
class Bound:
    """The energy past which branches are cut. A visitor may lower it."""

    energy: arb
    shrinking: bool = False
    """Whether a minimum is sought. That work can be forecast only once the bound has settled."""
    steps: int = 0
    """The points visited so far, by every walk under this bound."""


@dataclass(frozen=True)
class Form:
    lower: list[list[arb]]
    """Row i holds L_ij for j < i."""
    diagonal: list[arb]

    @property
    def unit_lower(self) -> list[list[arb]]:
        """The whole of L."""
        return [[*row, arb(1)] + [arb(0)] * (len(self.lower) - len(row) - 1) for row in self.lower]

    def shifts(self, centre: Sequence[arb]) -> list[arb]:
        """The shifts under which the energy of k is that of the vector k + centre."""
        size = len(centre)
        return [centre[j] + total(self.lower[i][j] * centre[i] for i in range(j + 1, size)) for j in range(size)]

    def leading(self, levels: int) -> "Form":
        """The form of the first coordinates, which a walk down to that floor leaves open."""
        return Form(self.lower[:levels], self.diagonal[:levels])

    def line_bound(self) -> arb:
        """The product over levels of 1 + sqrt(2 pi / d): a bound on any cut branch, relative to its first term."""
        return math.prod((1 + (2 * arb.pi() / d).sqrt() for d in self.diagonal), start=arb(1))

    def tail(self, cuts: int, radius: arb) -> arb:
        """A ball from 0 to the most that `cuts` branches beyond `radius` can add to the sum of exp(-energy / 2)."""
        return (cuts * (-radius / 2).exp() * self.line_bound()).union(0)

    def walk(self, shifts: list[arb], bound: Bound, visit: Visitor, floor: int = 0, spent: arb | int = 0) -> int:
        """Visit every point of the levels from `floor` up whose energy may be within the bound, nearest first.

        `spent` is added to every energy. Returns how many half-lines were cut. Each begins at an energy certainly
        above the bound.
        """
        point = [0] * len(self.diagonal)
        cuts = 0

        def descend(level: int, shifts: list[arb], energy: arb) -> None:
            nonlocal cuts
            centre, scale, row = shifts[level], self.diagonal[level], self.lower[level]
            middle = -float(centre)
            up = math.ceil(middle)
            down, rising, falling = up - 1, True, True
            while rising or falling:
                upwards = rising and (not falling or up - middle <= middle - down)
                k = up if upwards else down
                offset = centre + k
                reached = energy + scale * offset * offset
                if reached > bound.energy:
                    cuts += 1
                    rising, falling = rising and not upwards, falling and upwards
                    continue
                up, down = (up + 1, down) if upwards else (up, down - 1)
                point[level] = k
                bound.steps += 1
                if bound.steps % _STEPS_BETWEEN_CHECKS == 0:
                    forecast = expected_points(self.diagonal, bound.energy) / _FORECAST_SLACK if bound.shrinking else 0
                    require_points(max(bound.steps, forecast))
                below = [shift + entry * k for shift, entry in zip(shifts, row, strict=False)] if k else shifts[:level]
                if level == floor:
                    visit(reached, point, below)
                else:
                    descend(level - 1, below, reached)

        if any(not shift.rad() < 2**-20 for shift in shifts):
            raise TooWide
        if floor == len(point):
            visit(arb(spent), point, shifts)
        else:
            descend(len(point) - 1, shifts, arb(spent))
        return cuts

    def require_resolution(self, energy: arb) -> None:
        """Insist that a step along the widest direction shows in an energy this size, so that a walk ends."""
        if not all(energy.rad() * 2**20 < d for d in self.diagonal):
            raise TooWide

    def closest(self, shifts: list[arb]) -> tuple[arb, list[tuple[int, ...]]]:
        """The least energy, and every point that may have it."""
        bound = Bound(arb.pos_inf(), shrinking=True)
        found: list[tuple[arb, tuple[int, ...]]] = []

        def visit(energy: arb, point: list[int], _: list[arb]) -> None:
            if not bound.energy.is_finite():
                self.require_resolution(energy)
                bound.energy = energy
            bound.energy = bound.energy.min(energy)
            found.append((energy, tuple(point)))
            require_at_most("The number of tied closest points", len(found), limits.TIED_POINTS, "Move off the tie.")

        self.walk(shifts, bound, visit)
        return bound.energy, [point for energy, point in found if not energy > bound.energy]


def ldl_rows(gram: arb_mat) -> Iterator[tuple[list[arb], arb]]:
    """Each row of L in turn, without its 1, and its entry of D."""
    lower: list[list[arb]] = []
    diagonal: list[arb] = []
    for i in range(gram.nrows()):
        lower.append(row := list[arb]())
        for j in range(i):
            row.append((gram[i, j] - total(row[k] * lower[j][k] * diagonal[k] for k in range(j))) / diagonal[j])
        diagonal.append(gram[i, i] - total(entry * entry * d for entry, d in zip(row, diagonal, strict=True)))
        yield row, diagonal[i]


def decompose(gram: arb_mat) -> Form:
    rows = list(ldl_rows(gram))
    for row, pivot in rows:
        if not (pivot > 0 and pivot.rel_accuracy_bits() > 40 and all(entry.rad() < 2**-40 for entry in row)):
            raise TooWide
    return Form([row for row, _ in rows], [pivot for _, pivot in rows])


def reduced_form(gram: arb_mat) -> tuple[Form, IntegerRows]:
    """The form in an LLL-reduced basis, and the unimodular change to it. The change affects speed alone."""
    size = gram.nrows()
    require_at_most("The number of modes to search", (size + 1) // 2, limits.SEARCH_MODES)
    form = decompose(gram)
    roots = [d.sqrt() for d in form.diagonal]
    scale = arb(2) ** (ctx.prec // 2) / min(root.mid() for root in roots)
    rows = [[nearest_integer(scale * x * root) for x, root in zip(row, roots, strict=True)] for row in form.unit_lower]
    _, change = integer_matrix(rows).lll(True)
    return decompose(arb_mat(change) * gram * arb_mat(change).transpose()), rows_of(change)
