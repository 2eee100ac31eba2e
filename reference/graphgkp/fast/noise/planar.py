"""The four class weights of a single-mode block, from a fixed list of lattice points (LOCAL-1, LOCAL-2).

In a reduced basis of the dual lattice a displacement is a lattice point plus t, with |t| <= 1/2 in both coordinates.
Relative to t itself, the point k has log-weight -k.G.t - k.G.k / 2, which is linear in t. So the points that can
matter anywhere in the cell are listed once.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Floats, Integers, inline, kernel
from graphgkp.fast.kernels.lanes import NEVER, WIDTH, Lanes, exp, filled, larger, load, log, nearest, store
from graphgkp.fast.noise.cosets import FULL_PRECISION, energy_margin, reducing_change

_LARGEST, _SUM, _SUM_OF_POWERS = 0, 1, 2
_MOST_REACH = 20
_SAFE_EXPONENT = 300.0
_SUBCELLS = 8


def planar_weigher(logicals: Floats, covariance: Floats, rule: Rule) -> Callable[[Floats, Floats, Floats], None] | None:
    """`BlockModel.weigh` for the rows e and f. None if the noise is so wide that the Poisson sum is the shorter one."""
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), logicals.T).T
    change = reducing_change(whitened)
    basis, gram = change @ logicals, np.asarray((change @ whitened) @ (change @ whitened).T, dtype=float)
    margin = energy_margin(2, FULL_PRECISION) if rule.sums else 0.0
    reach = 3 + int(np.sqrt(margin * np.linalg.inv(gram).diagonal().max()))
    if reach > _MOST_REACH:
        return None
    box = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    letters = box @ change % 2 @ (1, 2)
    classes = [_may_matter(box[letters == letter], gram, margin) for letter in range(4)]
    points = np.concatenate(classes)
    constants = (points @ gram * points).sum(axis=1) / -2
    method = _SUM if rule.sums else _LARGEST
    if method == _SUM and max(np.abs(gram).sum() * np.abs(points).max() / 2, -constants.min()) < _SAFE_EXPONENT:
        method, constants = _SUM_OF_POWERS, np.exp(constants)
    geometry = np.array([np.linalg.inv(basis), basis, gram, change % 2], dtype=float)
    return partial(_weigh, geometry, points, np.cumsum([0, *map(len, classes)]), constants, method)


def _may_matter(points: Integers, gram: Floats, margin: float) -> Integers:
    """Drop a point if in every subcell the point that is best at its centre beats it by the margin throughout."""
    centres = (np.indices((_SUBCELLS,) * 2).reshape(2, -1).T + 0.5) / _SUBCELLS - 0.5
    slopes = 2 * points @ gram
    energies = centres @ slopes.T + (slopes * points).sum(axis=1) / 2
    slack = np.abs(slopes - slopes[energies.argmin(axis=1), None]).sum(axis=2) / (2 * _SUBCELLS)
    kept: Integers = points[(energies - energies.min(axis=1, keepdims=True) - slack <= margin).any(axis=0)]
    return kept


@inline
def _times(first: Lanes, second: Lanes, geometry: Floats, matrix: int) -> tuple[Lanes, Lanes]:
    return (
        first * geometry[matrix, 0, 0] + second * geometry[matrix, 1, 0],
        first * geometry[matrix, 0, 1] + second * geometry[matrix, 1, 1],
    )


@inline
def _parity(integer: Lanes) -> Lanes:
    return integer - 2.0 * nearest(0.5 * integer - 0.25)


@inline
def _fill_powers(powers: Floats, centre: int, reach: int, slope: Lanes) -> None:
    """exp(-k slope) for |k| <= reach, from one exponential."""
    down = exp(slope)
    up, above, below = 1.0 / down, filled(1.0), filled(1.0)
    for k in range(reach + 1):
        store(powers, (centre + k) * WIDTH, above)
        store(powers, (centre - k) * WIDTH, below)
        above, below = above * up, below * down


@kernel
def _weigh(
    geometry: Floats,
    points: Integers,
    starts: Integers,
    constants: Floats,
    method: int,
    residuals: Floats,
    labels: Floats,
    logs: Floats,
) -> None:
    """`geometry` is four 2 x 2 matrices: the basis' inverse, the basis, G, and each basis vector's (x, z) bits.

    The points go class by class. A point's constant is -k.G.k / 2, or for `_SUM_OF_POWERS` its exponential.
    """
    shots, reach = len(labels), 0
    for k in range(len(points)):
        reach = max(reach, abs(points[k, 0]), abs(points[k, 1]))
    powers = np.empty((4 * reach + 2) * WIDTH)
    for shot in range(0, shots, WIDTH):
        a, b = _times(load(residuals, shot), load(residuals, shots + shot), geometry, 0)
        whole_a, whole_b = nearest(a), nearest(b)
        x, z = _times(whole_a, whole_b, geometry, 3)
        store(labels, shot, 4.0 * load(labels, shot) + _parity(x) + 2.0 * _parity(z))
        q, p = _times(a - whole_a, b - whole_b, geometry, 1)
        store(residuals, shot, q)
        store(residuals, shots + shot, p)
        a, b = _times(a - whole_a, b - whole_b, geometry, 2)
        if method == _SUM_OF_POWERS:
            _fill_powers(powers, reach, reach, a)
            _fill_powers(powers, 3 * reach + 1, reach, b)
        best = filled(NEVER)
        for letter in range(4):
            own, top, total = range(starts[letter], starts[letter + 1]), filled(NEVER), filled(0.0)
            if method == _SUM_OF_POWERS:
                for k in own:
                    along = load(powers, (reach + points[k, 0]) * WIDTH) * constants[k]
                    total = total + along * load(powers, (3 * reach + 1 + points[k, 1]) * WIDTH)
                top = log(total)
            else:
                for k in own:
                    top = larger(top, constants[k] - a * points[k, 0] - b * points[k, 1])
            if method == _SUM:
                for k in own:
                    total = total + exp(constants[k] - a * points[k, 0] - b * points[k, 1] - top)
                top = top + log(total)
            store(logs, letter * shots + shot, top)
            best = larger(best, top)
        for letter in range(4):
            store(logs, letter * shots + shot, load(logs, letter * shots + shot) - best)
