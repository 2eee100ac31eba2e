"""Certified masses of a single-mode block's acceptance region, letter by letter (LOCAL-7).

The cell is cut into thin cones of rays x = r (P + t (Q - P)), from the origin to a side PQ. In a *panel* of t, each ray
is shown to be accepted up to one root r(t) and rejected beyond it. The Gaussians are integrated along a ray in closed
form, and across rays by Gauss' rule, whose error is bounded by the integrand's size at complex t.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from flint import acb, arb

from graphgkp.exact.noise.cell import Cell, NotEnclosed, Point, dot, strip
from graphgkp.exact.numbers.balls import total
from graphgkp.exact.numbers.quadrature import Floats, Integers

_OTHERS = (1, 2, 3)
_RHO, _WIDE, _HIGH = 3.0, 1.67, 1.34
"""A Bernstein ellipse, and the half axes of a box around it, in half widths of the panel."""
_MOST_PANELS = 1500
_MOST_WORK = 8000
"""Gaussians integrated along a ray, for each bit of the result."""
_SHARE = 1 / 200
"""The part of the tolerance that one panel may use."""

Term = tuple[arb, arb, arb, arb]
"""A peak's part in the test of acceptance: factor * exp(r (constant + t slope) - half), as those four."""


@dataclass(frozen=True)
class _Root:
    """Where the rays of a panel stop being accepted."""

    centre: float
    radius: float = 0.0
    """For every complex t of the panel's box, the root is within this of the centre. 0 if it is the centre."""
    terms: tuple[Term, ...] = ()
    rest: arb | int = 0

    def test(self, r: arb | acb, t: arb | acb) -> tuple[arb, arb]:
        """A function that is positive where a point is accepted, and its derivative in r."""
        value: Any = self.rest
        slope: Any = 0
        for factor, constant, rate, half in self.terms:
            along = constant + t * rate
            term = factor * (r * along - half).exp()
            value, slope = value + term, slope + term * along
        return value, slope

    def at(self, t: arb, bits: int) -> arb:
        """The root, by Newton's method on balls."""
        r = arb(self.centre, 1.01 * self.radius)
        while self.radius:
            better = r.mid() - self.test(r.mid(), t)[0] / self.test(r, t)[1]
            if not better.rad() < r.rad() * 0.9 or better.rad() < arb(2) ** -bits:
                return better if better.rad() < r.rad() else r
            r = better
        return r


class _Cone:
    def __init__(self, cell: Cell, gamma: arb, first: Point, last: Point, bits: int) -> None:
        self.cell, self.gamma, self.bits = cell, gamma, bits
        self.first, self.side = first, (last[0] - first[0], last[1] - first[1])
        self.factor = (first[0] * last[1] - first[1] * last[0]) / arb.pi()
        """The Jacobian over r, times the Gaussian's 1 / 2 pi, times 2 for the opposite cone."""
        self.lines = [(dot(k, first), dot(k, self.side), dot(k, k) / 2) for k in cell.peaks]
        self._ends = np.array([first, self.side], dtype=float)
        self.work = 0

    def edge(self, start: float, stop: float) -> Floats:
        return np.asarray(np.array([[1, start], [1, stop]]) @ self._ends)

    def breaks(self) -> list[arb]:
        """From 0 to 1. Under closest coset, the nearer of two opposite peaks changes where both are level."""
        near = [] if self.cell.rule.sums else np.argsort(self.cell.halves)[1:9].tolist()
        levels = sorted((-self.lines[k][0] / self.lines[k][1]).mid() for k in near if not self.lines[k][1].contains(0))
        found = [arb(0)]
        for level in levels:
            found += [level] * bool(found[-1] + 1e-12 < level < 1 - 1e-12)
        return [*found, arb(1)]

    def _accepts(self, edge: Floats, stop: float) -> bool:
        return self.cell.leads_along(edge, 0, stop, [0], _OTHERS, float(self.gamma))

    def _rejects(self, edge: Floats, start: float) -> bool:
        return self.cell.leads_along(edge, start, 1, _OTHERS, [0], -float(self.gamma))

    def root(self, start: arb, stop: arb) -> _Root | None:
        """None unless the panel's rays are shown to be accepted up to an analytic root, and nothing else is."""
        cell, gamma, edge = self.cell, float(self.gamma), self.edge(float(start), float(stop))
        rivals = [([u for u in range(4) if u != letter], [letter]) for letter in _OTHERS if not cell.decides_centre]
        if not all(cell.leads_along(edge, 0, 1, *sides, -gamma) for sides in rivals):
            return None

        def excess(r: float) -> float:
            return cell.log_weight(x := r * edge.mean(axis=0), [0]) - cell.log_weight(x, _OTHERS) - gamma

        if excess(0) <= 0 or excess(1) >= 0:
            is_whole = excess(0) > 0
            return _Root(float(is_whole)) if (self._accepts(edge, 1) if is_whole else self._rejects(edge, 0)) else None
        from scipy.optimize import brentq  # Slow to import.

        found = self._analytic_root(float(brentq(excess, 0, 1)), start, stop)
        if found and found.centre > found.radius and self._accepts(edge, found.centre - found.radius):
            return found if self._rejects(edge, min(found.centre + found.radius, 1)) else None
        return None

    def _analytic_root(self, centre: float, start: arb, stop: arb) -> _Root | None:
        """Show that Newton's map, with a fixed slope, contracts a disc of r for each t of the panel's box."""
        cell, middle, half = self.cell, (start + stop) / 2, (stop - start) / 2
        edge = self.edge(float(start), float(stop))
        logs = cell.counted(centre * edge.mean(axis=0), range(4))
        signs, sizes = [arb(1), *[-self.gamma.exp()] * 3], np.exp(logs + float(self.gamma) * (cell.letters > 0))
        rates = cell.places @ edge.mean(axis=0)
        radius = float(0.18 * abs(sizes * np.where(cell.letters, -1, 1) @ rates) / (sizes @ rates**2))
        tops = (strip(edge, centre - radius, centre + radius) @ cell.places.T).max(axis=0) - cell.halves + cell.slack
        is_kept = np.isfinite(logs)
        if cell.rule.sums:
            is_kept &= tops + float(self.gamma) * (cell.letters > 0) > -(self.bits + 8) * math.log(2)
            rest = total([cell.relative_tail, *(arb(top).exp() for top in tops[~is_kept])]) * (1 + self.gamma.exp())
        else:
            rest = self._overtaking(np.flatnonzero(is_kept), (centre - radius, min(centre + radius, 1)), (start, stop))
        terms = tuple((signs[cell.letters[k]], *self.lines[k]) for k in np.flatnonzero(is_kept))
        root, box = _Root(centre, radius, terms, arb(0, rest.upper())), acb(arb(0, radius), arb(0, radius))
        t = acb(middle + arb(0, _WIDE) * half, arb(0, _HIGH) * half)
        slope = root.test(arb(centre), middle)[1].mid()
        contraction = abs(1 - root.test(centre + box, t)[1] / slope)
        moved = abs(root.test(acb(centre), t)[0] / slope) + contraction * radius
        return root if rest < arb(2) ** -self.bits and moved < radius else None

    def _overtaking(self, chosen: Integers, radii: tuple[float, float], ends: tuple[arb, arb]) -> arb:
        """Under closest coset, the most that the test can change because another peak of a letter is the nearest."""

        def logs(k: int) -> list[arb]:
            return [r * (self.lines[k][0] + t * self.lines[k][1]) - self.lines[k][2] for r in radii for t in ends]

        cell, lead, top = self.cell, arb(0), arb(0)
        corners = strip(self.edge(*map(float, ends)), *radii) @ cell.places.T - cell.halves
        for k in chosen:
            close = (cell.letters == cell.letters[k]) & ((corners - corners[:, [k]]).max(axis=0) > -cell.slack)
            for own in logs(k):
                top = top.max(own.upper())
            for other in set(np.flatnonzero(close)) - {k}:
                for a, b in zip(logs(int(other)), logs(k), strict=True):
                    lead = lead.max((a - b).upper())
        return 4 * (1 + self.gamma.exp()) * (lead.expm1() * top.exp() + cell.relative_tail)

    def sizes(self, edge: Floats, start: float, stop: float, shift: float = 0, lift: float = 0) -> Floats:
        """For each peak, a bound on its exponent within `shift` of a strip, at imaginary parts up to `lift`."""
        return np.asarray((lift**2 - np.maximum(self.cell.gaps(strip(edge, start, stop)) - shift, 0) ** 2) / 2 + 1e-6)

    def _ray(self, t: arb, root: arb, kept: dict[int, list[int]]) -> list[arb]:
        """The integral of r times each kept Gaussian, up to the root and beyond it, summed by letter."""
        direction = (self.first[0] + t * self.side[0], self.first[1] + t * self.side[1])
        square, masses = dot(direction, direction), [arb(0)] * 8
        length = (2 * square).sqrt()
        for part, ends in enumerate(((arb(0), root), (root, arb(1)))):
            for k in kept.get(part, ()):
                along, half = self.lines[k][0] + t * self.lines[k][1], self.lines[k][2]
                low, high = ((r * square - along) / length for r in ends)
                between = low.erfc() - high.erfc() if (low + high).mid() > 0 else (-high).erfc() - (-low).erfc()
                line = (-low * low).exp() - (-high * high).exp() + along * arb.const_sqrt_pi() / length * between
                masses[4 * part + self.cell.letters[k]] += line * (along * along / (2 * square) - half).exp() / square
        return masses

    def panel(self, start: arb, stop: arb, tolerances: Floats) -> list[arb] | None:
        """The panel's eight masses, each to about its tolerance, given as a logarithm; or None if it must be halved."""
        cell, middle, half = self.cell, (start + stop) / 2, (stop - start) / 2
        edge, area = self.edge(float(start), float(stop)), abs(self.factor).upper() * half
        log_area, allowed = float(area.log()) if area > 0 else -math.inf, tolerances.reshape(2, 4)[:, cell.letters]
        whole = self.sizes(edge, 0, 1)
        if np.logaddexp.reduce(whole) + log_area < tolerances.min():
            return [arb(0, (area * (total(arb(x).exp() for x in whole) + cell.tail)).upper())] * 8
        if (root := self.root(start, stop)) is None:
            return None
        wide = self.edge(*(float(middle + side * _WIDE * half) for side in (-1, 1)))
        lift = _HIGH * float(half) * float(np.linalg.norm(self._ends[1]))
        shift = 2 * root.radius * (np.linalg.norm(wide, axis=1).max() + lift)
        spans = {0: (0.0, root.centre), 1: (root.centre, 1.0)}
        parts = {part: span for part, span in spans.items() if root.radius or span[0] < span[1]}
        real = {part: self.sizes(edge, *span, shift) for part, span in parts.items()}
        off_axis = {part: self.sizes(wide, *span, shift, lift + shift) for part, span in parts.items()}
        kept = {part: np.flatnonzero(real[part] + log_area > allowed[part] - 3).tolist() for part in parts}
        shortfalls = (off_axis[part][k] + log_area - allowed[part, k] for part in parts for k in kept[part])
        lacking = max(shortfalls, default=0)
        if (nodes := max(2, math.ceil((lacking + 2) / math.log(_RHO**2)) + 1)) > self.bits // 3 + 8:
            return None
        self.work += nodes * sum(map(len, kept.values()))
        masses = [arb(0)] * 8
        for node, weight in (arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes)):
            ray = self._ray(t := middle + half * node, root.at(t, self.bits + 20), kept)
            masses = [mass + weight * own for mass, own in zip(masses, ray, strict=True)]
        # A path along a ray has a length and a radius of at most 1 + 2 root.radius each.
        gauss = (1 + 2 * root.radius) ** 2 * 64 / (15 * (_RHO**2 - 1)) / arb(_RHO) ** (2 * nodes - 2)
        for part in parts:
            for k, letter in enumerate(cell.letters):
                error = gauss * arb(off_axis[part][k]).exp() if k in kept[part] else arb(real[part][k]).exp()
                masses[4 * part + letter] += arb(0, (error + cell.tail).upper())
        return [self.factor * half * mass for mass in masses]


def _unfolded(masses: list[arb], alike: list[int]) -> list[arb]:
    """The masses of a regular cell, from those of half a cone. It has two such halves for each of the alike letters."""

    def whole(part: int, letter: int) -> arb:
        if letter in alike:
            return 2 * total(masses[part + other] for other in alike)
        return 2 * len(alike) * masses[part + letter]

    return [whole(part, letter) for part in (0, 4) for letter in range(4)]


def enclosed_masses(cell: Cell, gamma: arb, scales: list[arb], bits: int) -> list[arb]:
    """The mass of each letter where the block is accepted, then where it is not; each to `bits` bits of its scale.

    The rejected letters are relative to I, which is the decision there only if the cell `decides_centre`.
    """
    tolerances = np.array([float((scale * _SHARE).log()) for scale in scales]) - bits * math.log(2)
    cones = [_Cone(cell, gamma, *ends, bits + 10) for ends in pairwise(cell.vertices)]
    panels, masses = [(cone, *ends) for cone in cones for ends in pairwise(cone.breaks())], [arb(0)] * 8
    if cell.alike:  # Half of one cone stands for all.
        panels = [(cones[0], arb(0), arb(0.5))]
    for _ in range(_MOST_PANELS):
        cone, start, stop = panels.pop()
        if found := cone.panel(start, stop, tolerances):
            masses = [mass + own for mass, own in zip(masses, found, strict=True)]
        elif stop - start < 1e-3 / cell.scale:
            break
        else:
            panels += [(cone, start, (start + stop) / 2), (cone, (start + stop) / 2, stop)]
        if not panels:
            return _unfolded(masses, cell.alike) if cell.alike else masses
        if sum(cone.work for cone in cones) > _MOST_WORK * bits:
            break
    raise NotEnclosed
