"""One block's channel, enclosed: which of two cosets of a lattice holds a Gaussian displacement (BOUND-4)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import sympy
from flint import arb

from graphgkp.bounds.failure.channels import BIN_SHIFT, Channel, binned, split
from graphgkp.bounds.planar import NoisyBlock, energy_gram, logical_basis, reducing
from graphgkp.bounds.rounding import BITS, Side, end_of, outward
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.noise.rule import Sight
from graphgkp.exact.numbers.balls import ball, certify, working_bits
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Matrix, Real, exact
from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Floats

_TAIL_ENERGY = 90
_MOST_TERMS = 1500
_TOO_WIDE = "The noise is far wider than the lattice, so the block holds almost nothing. Sample it."


@dataclass(frozen=True)
class Cosets:
    """A lattice by its Gram matrix under the energy, and the bit that each basis vector flips. It may be a line."""

    gram: Matrix
    flips: tuple[int, ...]


def line(energy: Real) -> Cosets:
    """Evenly spaced points of alternating bit. `energy` is that of one step."""
    return Cosets(sympy.ImmutableMatrix([[energy]]), (1,))


def _independent_parts(gram: Matrix, flips: tuple[int, int]) -> tuple[Cosets, ...]:
    """Cosets whose bits add up to this bit. Their basis is chosen so that congruent lattices compare equal."""
    rows = reducing(gram)
    gram, bits = (rows * gram * rows.T).expand(), rows * sympy.Matrix(flips)
    approximate = np.array(gram / gram[1, 1], dtype=float)

    def order(entries: tuple[int, ...]) -> tuple[float, ...]:
        change = np.reshape(entries, (2, 2))
        (first, cross), (_, second) = change @ approximate @ change.T
        return round(first, 12), round(second, 12), round(-cross, 12), *(change @ np.array(bits, int).ravel() % 2)

    changes = (x for x in product((1, 0, -1), repeat=4) if abs(x[0] * x[3] - x[1] * x[2]) == 1)
    rows = sympy.ImmutableMatrix(2, 2, min(changes, key=order))
    gram, own = (rows * gram * rows.T).expand(), tuple(int(bit) % 2 for bit in rows * bits)
    return (Cosets(gram, own),) if gram[0, 1] != 0 else tuple(line(gram[i, i]) for i in (0, 1) if own[i])


@lru_cache(maxsize=1024)
def flip_cosets(noisy: NoisyBlock, basis: int) -> tuple[Cosets, ...]:
    """Whether the block's error flips a measurement in `basis` (LOCAL-3)."""
    flips = pauli.letter_pairing(basis, pauli.X), pauli.letter_pairing(basis, pauli.Z)
    return _independent_parts(energy_gram(*noisy), flips)


@lru_cache(maxsize=1024)
def revealed_cosets(noisy: NoisyBlock, letter: int) -> tuple[Cosets, ...]:
    """Which of two letters the block's error is, once it is known up to `letter` (BOUND-7)."""
    rows = sympy.ImmutableMatrix([[letter % 2, letter // 2], [2, 0] if letter == pauli.Z else [0, 2]])
    return _independent_parts(rows * energy_gram(*noisy) * rows.T, (1, 0))


@lru_cache(maxsize=1024)
def misread_cosets(noisy: NoisyBlock, basis: int, variance: Real) -> Cosets:
    """Whether a detector of this variance misreads the block (SECTOR-8)."""
    gram = logical_basis(noisy[0]) * logical_basis(noisy[0]).T
    near = (sympy.Matrix([steps]) * reducing(gram) for steps in ((1, 0), (0, 1), (1, 1), (1, -1)))
    shortest = min((v * gram * v.T)[0].expand() for v in near if v[0] % 2 + 2 * (v[1] % 2) == basis)
    return line(1 / (4 * shortest * variance))


def hard_outputs(noisy: NoisyBlock, letter: int, revealed: bool, *, side: Side) -> Channel:
    """Under the rule hard: the block's flip in the basis `letter`, or else whether that letter acted (BOUND-20)."""
    sight = Sight(*noisy, exact(0))

    def chances() -> dict[int, arb]:
        if not Rule.HARD.is_certified(sight):
            raise InputError("unsupported", "The errors of this block's decision cannot be enclosed. Sample it.")
        return dict(Rule.HARD.reweigh(Distribution({u: arb(int(not u)) for u in pauli.LETTERS}), sight))

    masses, other = certify(chances, 12), pauli.X if letter == pauli.Z else pauli.Z
    ends = np.array([[max(0.0, end_of(masses[u ^ v], side)) for v in (pauli.I, letter)] for u in (pauli.I, other)])
    zero, one = ends.T if revealed else outward(ends.sum(axis=1, keepdims=True), side, 1)
    right, wrong = np.maximum(zero, one), np.minimum(zero, one)
    return Channel(right[right > 0], wrong[right > 0])


class _Table(NamedTuple):
    """Bounds on a sum of Gaussians over each cell: on its integral, and on its density."""

    least_mass: Floats
    most_mass: Floats
    least: Floats
    most: Floats


def _density(x: arb) -> arb:
    return (-x * x / 2).exp() / (2 * arb.pi()).sqrt()


def _tail(reach: float, period: arb) -> arb:
    """A bound on the total density of points, `period` apart, that lie further than `reach` on either side."""
    return 2 * _density(arb(reach)) / (1 - (-reach * period).exp())


def _floats(balls: list[arb], side: Side) -> Floats:
    return np.maximum([end_of(value, side) for value in balls], 0.0)


def _table(edges: list[arb], offsets: list[arb], tail: arb) -> _Table:
    """For the Gaussians at these offsets, and others whose density is at most `tail` in all."""
    masses, root = [arb(0)] * (len(edges) - 1), arb(2).sqrt()
    least, most = np.zeros(len(masses)), np.full(len(masses), end_of(tail, Side.UPPER))
    for offset in offsets:
        places = [edge + offset for edge in edges]
        # The distribution function is kept as a step and a tail, so that no digits cancel.
        below = [(1, -(x / root).erfc() / 2) if x > 0 else (0, (-x / root).erfc() / 2) for x in places]
        masses = [m + (b[1] - a[1] + (b[0] - a[0])) for m, (a, b) in zip(masses, pairwise(below), strict=True)]
        densities = list(map(_density, places))
        low, high = _floats(densities, Side.LOWER), _floats(densities, Side.UPPER)
        one_sided = [a > 0 or b < 0 for a, b in pairwise(places)]
        least += np.minimum(low[:-1], low[1:])
        most += np.where(one_sided, np.maximum(high[:-1], high[1:]), end_of(_density(arb(0)), Side.UPPER))
    spare = tail * (edges[1] - edges[0])
    most_mass = _floats([mass + spare for mass in masses], Side.UPPER)
    least, most = outward(least, Side.LOWER, len(offsets)), outward(most, Side.UPPER, len(offsets))
    return _Table(_floats(masses, Side.LOWER), most_mass, least, most)


def _steps(edges: list[arb], offset: arb, period: arb, reach: float) -> range:
    """Every k for which offset + k period comes within `reach` of the cells."""
    first = math.ceil(end_of((-reach - edges[-1] - offset) / period, Side.LOWER))
    last = math.floor(end_of((reach - edges[0] - offset) / period, Side.UPPER))
    require_at_most("The number of lattice points that matter", (last - first) * 20, _MOST_TERMS, _TOO_WIDE)
    return range(first, last + 1)


def _comb(edges: list[arb], offset: arb, period: arb) -> _Table:
    reach = math.sqrt(float(period) ** 2 / 4 + _TAIL_ENERGY)
    return _table(edges, [offset + k * period for k in _steps(edges, offset, period, reach)], _tail(reach, period))


def _edges(start: arb, stop: arb, cells: int) -> list[arb]:
    return [start + (stop - start) * k / cells for k in range(cells + 1)]


def _line_tables(energy: arb, fineness: float) -> list[_Table]:
    step, cells = energy.sqrt(), int(fineness * np.clip(8 * float(energy), 256, 2048))
    return [_comb(_edges(arb(0), step / 2, cells), bit * step, 2 * step) for bit in (0, 1)]


def _plane_tables(cosets: Cosets, fineness: float) -> list[_Table]:
    """The points lie in rows, and half of the rectangle between two rows is cut into cells."""
    first, cross, _, second = map(ball, cosets.gram)
    step, (along, across) = first.sqrt(), cosets.flips
    shear, height = cross / step, (second - cross * cross / first).sqrt()
    cells = int(min(fineness * np.clip(5 * float(first), 160 * min(1, float(first) / 4) + 8, 640), 1400))
    xs, ys = _edges(-step / 2, step / 2, cells), _edges(arb(0), height / 2, cells // 2)
    reach, period = math.sqrt(float(first + second) + _TAIL_ENERGY), step * (1 + along)
    rows = _steps(ys, arb(0), height, reach)
    far = _tail(reach, height) * (1 + 1 / period)
    area = step * height / (2 * cells * (cells // 2))
    starts = 0.0, end_of(far * area, Side.UPPER), 0.0, end_of(far, Side.UPPER)
    sums = [[np.full(cells * (cells // 2), start) for start in starts] for _ in (0, 1)]
    for row in rows:
        vertical = _table(ys, [row * height], arb(0))
        for bit in (0, 1) if along else (row % 2,):
            horizontal = _comb(xs, row * shear + along * (bit + row * across) % 2 * step, period)
            for total, x, y in zip(sums[bit], horizontal, vertical, strict=True):
                total += np.outer(x, y).ravel()
    sides = (Side.LOWER, Side.UPPER) * 2
    return [_Table(*(outward(x, side, len(rows) + 1) for x, side in zip(own, sides, strict=True))) for own in sums]


@lru_cache(maxsize=256)
def enclose(cosets: Cosets, fineness: float, shift: int = BIN_SHIFT) -> dict[Side, Channel]:
    """The channel on each side. The cells cover half of the records, and the other half mirrors them."""
    with working_bits(BITS):
        is_line = len(cosets.flips) == 1
        zero, one = _line_tables(ball(cosets.gram[0]), fineness) if is_line else _plane_tables(cosets, fineness)
    sure = zero.least_mass >= one.least_mass
    likely = _Table(*(np.where(sure, a, b) for a, b in zip(zero, one, strict=True)))
    unlikely = _Table(*(np.where(sure, b, a) for a, b in zip(zero, one, strict=True)))
    # Far from underflow, each density is known to a few roundings. Any other cell is only known to lie in [0, high].
    kept = likely.least > 1e-280
    low = outward(np.where(unlikely.least > 1e-290, unlikely.least, 0.0)[kept] / likely.most[kept], Side.LOWER)
    high = outward(np.maximum(unlikely.most[kept], 1e-290) / likely.least[kept], Side.UPPER, 2)
    to_low, to_high = split(2 * likely.least_mass[kept], 2 * unlikely.least_mass[kept], low, high)
    better = np.append(to_low, to_high), outward(np.append(to_low * low, to_high * high), Side.LOWER)
    return {
        Side.LOWER: binned(*better, Side.LOWER, shift),
        Side.UPPER: binned(2 * zero.most_mass, 2 * one.most_mass, Side.UPPER, shift),
    }
