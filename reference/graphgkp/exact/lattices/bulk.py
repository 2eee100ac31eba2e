"""A long Gaussian sum, walked a whole level at a time (COSET-6).

It visits the points of `Form.walk` and cuts the same kind of half-lines. Nearly all the points of a long sum are far
out, and need few digits: those are summed in float64, with a bound on the rounding. The rest get their energies in
fixed point, and their terms as balls.
"""

import math
from collections.abc import Iterator

import numpy as np
from flint import arb, arb_mat

from graphgkp.exact.lattices.enumeration import Form
from graphgkp.exact.numbers.balls import nearest_integer, total, working_bits
from graphgkp.exact.numbers.quadrature import Floats

_CHUNK = 1 << 13
_ROUNDING = 2.0**-52
_LARGEST_STEP = 24
"""The rounding bounds hold while no coordinate is larger."""
_BINS_A_UNIT, _TAYLOR = 4, tuple((-1 / 8) ** k / math.factorial(k) for k in reversed(range(10)))
_FLOAT_SUM_ERROR = 2.0**-36
"""Covers the rest of that series on [0, 1), its rounding, and the adding of at most `_CHUNK` terms."""
_LIMB_BITS = 24


class BulkWalk:
    """The points whose energy may be at most `radius`."""

    def __init__(self, form: Form, shifts: list[arb], radius: arb) -> None:
        size = len(shifts)
        self._rows = [*form.unit_lower, shifts]
        self._diagonal, self._radius, self.cuts = form.diagonal, float(radius.upper()), 0
        self._floats, self._scales = np.array(self._rows, dtype=float), np.array(form.diagonal, dtype=float)
        # A coordinate's offset from its level's minimum is a sum of at most size + 1 rounded products.
        reach = np.sqrt((self._radius + 1) / self._scales)
        steps = np.zeros(size + 1)
        steps[size] = 1
        for level in reversed(range(size)):
            steps[level] = min(_LARGEST_STEP, reach[level] + 1 + steps @ abs(self._floats[:, level]))
        self._steps = steps
        slips = (size + 3) * _ROUNDING * (steps @ abs(self._floats))
        self.slack = float(2 * (self._scales * (reach + 1)) @ slips + (size + 4) * _ROUNDING * (self._radius + 1))
        """No energy of a point visited, or of a cut, is further than this from its float."""
        sharp = all(x.rad() < 2**-70 for row in self._rows for x in row)
        sharp &= all(d.rel_accuracy_bits() > 60 for d in self._diagonal)
        self.applies = sharp and self.slack < 2**-20

    def _points(self, points: Floats, energies: Floats, level: int) -> Iterator[tuple[Floats, Floats]]:
        """Each row of `points` holds the coordinates above this level, and then 1."""
        middle = -points @ self._floats[level + 1 :, level]
        reach = np.sqrt(np.maximum(self._radius + 4 * self.slack - energies, 0) / self._scales[level])
        first, last = np.ceil(middle - reach), np.floor(middle + reach)
        if max(-first.min(initial=0), last.max(initial=0)) > self._steps[level]:
            raise OverflowError
        counts, self.cuts = (last - first + 1).astype(np.int64), self.cuts + 2 * len(points)
        parents = np.repeat(np.arange(len(points)), counts)
        steps = (first - np.cumsum(counts) + counts)[parents] + np.arange(len(parents))
        reached = energies[parents] + self._scales[level] * (steps - middle[parents]) ** 2
        for part in (slice(start, start + _CHUNK) for start in range(0, len(parents), _CHUNK)):
            longer = np.column_stack([steps[part], points[parents[part]]])
            yield from self._points(longer, reached[part], level - 1) if level else [(longer, reached[part])]

    def gaussian_sum(self, bits: int) -> arb:
        """The sum of exp(-energy / 2) over the points, with energies to `bits` binary places.

        Raises `OverflowError` at a coordinate that is too large for the bounds.
        """
        error = 2 * self.slack + _FLOAT_SUM_ERROR
        (limbs, slip), unit = self._fixed_point(bits), arb(2) ** -(bits + 1)
        start, near, chunks = math.floor(self._radius + 2 * math.log(error)), arb(0), 0
        bins = np.zeros(_BINS_A_UNIT * (math.ceil(self._radius) + 1 - start))
        for points, energies in self._points(np.ones((1, 1)), np.zeros(1), len(self._scales) - 1):
            is_near = energies < start
            rest, index = np.modf((energies[~is_near] - start) * _BINS_A_UNIT)
            bins += np.bincount(index.astype(np.int64), np.polyval(_TAYLOR, rest), len(bins))
            chunks += 1
            own, exact = points[is_near], np.zeros(np.count_nonzero(is_near), dtype=object)
            for limb in limbs if len(own) else ():
                exact = (exact << _LIMB_BITS) - ((own @ limb) * own).sum(axis=1).astype(np.int64).astype(object)
            with working_bits(bits - 12):
                terms = total(map(arb.exp, map(unit.__mul__, exact)))
            near += terms
        far = total(mass * (arb(-k) / (2 * _BINS_A_UNIT)).exp() for k, mass in enumerate(bins.tolist()))
        blur = arb(0, (slip + 2 * unit) * float(self._steps.sum()) ** 2)
        return near * blur.exp() + far * (arb(-start) / 2).exp() * arb(1, error + chunks * _ROUNDING)

    def _fixed_point(self, bits: int) -> tuple[list[Floats], arb]:
        """The energy's matrix on (point, 1), in digits so small that float64 sums them exactly; and its radius."""
        scaled = arb_mat([[x * d for x, d in zip(row, self._diagonal, strict=True)] for row in self._rows])
        gram = scaled * arb_mat(self._rows).transpose()
        whole = np.array([[nearest_integer(x * 2**bits) for x in row] for row in gram.tolist()], dtype=object)
        places = reversed(range(0, int(abs(whole).max()).bit_length(), _LIMB_BITS))
        limbs = [(np.sign(whole) * (np.abs(whole) >> place & (1 << _LIMB_BITS) - 1)).astype(float) for place in places]
        return limbs, max(entry.rad() for entry in gram.entries())
