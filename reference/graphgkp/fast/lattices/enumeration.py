"""Schnorr-Euchner walks over a lattice coset, one target at a time (COSET-1, COSET-2, COSET-4).

The energy of the coordinates k for the shifts s is the sum over levels i of d_i (k_i + s_i + sum_(j > i) u_ij k_j)^2.
"""

import math

import numpy as np

from graphgkp.fast.kernels.jit import Floats, Integers, inline, inner, kernel
from graphgkp.fast.kernels.lanes import WIDTH, load, store

_POINT, _STEP, _ABOVE, _BEST = range(4)
_STRICTLY = 1 - 1e-14
"""A rival must beat the best point by this factor, so that exact ties end a search instead of prolonging it."""


@inner
def _wide_sum(shifts: Floats, waves: Floats, amplitudes: Floats) -> float:
    """The sum over the lowest levels by Poisson's formula, for their shifts under the coordinates above them."""
    total = 0.0
    for k in range(len(waves)):
        angle = 0.0
        for i in range(waves.shape[1]):
            angle += waves[k, i] * shifts[i]
        total += amplitudes[k] * math.cos(angle)
    return total


@inline
def _fix(shifts: Floats, columns: Floats, level: np.uint64, point: float) -> None:
    """Add this level's coordinate to the shifts of the levels below it. The lanes run over those levels."""
    start, stride = np.int64(level) * shifts.shape[1], shifts.shape[1]
    for lane in range(start, start + stride, WIDTH):
        store(shifts, lane, load(shifts, lane + stride) + load(columns, lane) * point)


@inline
def _walk(
    summing: bool,
    least: float,
    bound: float,
    diagonal: Floats,
    columns: Floats,
    waves: Floats,
    amplitudes: Floats,
    shifts: Floats,
    state: Floats,
    pending: Integers,
) -> float:
    """The sum of exp((least - energy) / 2) below `bound`; or else the least energy, leaving its point in `state`.

    Row j of `shifts` holds the shifts with the coordinates from level j up added in, so its last row is the target's.
    `pending` stacks the levels whose next coordinate was within the bound, so backtracking skips all the others.
    """
    size, one = np.uint64(len(diagonal)), np.uint64(1)
    floor, level, above, total = np.uint64(waves.shape[1] if summing else 0), size - one, 0.0, 0.0
    shift, top = shifts[size, level], np.uint64(0)
    point = np.rint(-shift)
    step = math.copysign(1.0, -shift - point)
    while True:
        energy = above + diagonal[level] * (point + shift) ** 2
        if energy < bound:
            state[_POINT, level], state[_STEP, level], state[_ABOVE, level], pending[top] = point, step, above, level
            top += np.uint64(above + diagonal[level] * (point + step + shift) ** 2 < bound)
            if level > floor:
                shift = shifts[level + one, level - one] + columns[level, level - one] * point
                _fix(shifts, columns, level, point)
                level, above, point = level - one, energy, np.rint(-shift)
                step = math.copysign(1.0, -shift - point)
                continue
            if summing:
                term = math.exp((least - energy) / 2)
                if floor:
                    _fix(shifts, columns, level, point)
                    term *= _wide_sum(shifts[level], waves, amplitudes)
                total += term
            else:
                total, bound = energy, energy * _STRICTLY
                for i in range(len(diagonal)):
                    state[_BEST, i] = state[_POINT, i]
        if not top:
            return total
        top -= one
        level = np.uint64(pending[top])
        step, above, shift = state[_STEP, level], state[_ABOVE, level], shifts[level + one, level]
        point, step = state[_POINT, level] + step, -step - math.copysign(1.0, step)


@kernel
def search(
    targets: Floats, diagonal: Floats, columns: Floats, margin: float, waves: Floats, amplitudes: Floats, points: Floats
) -> Floats:
    """For each row of shifts, the log of its wrapped sum within `margin`, or with a negative one of its largest term.

    `columns[j, i]` is u_ij, padded to whole lanes. Each closest point goes to `points`, if that has rows. The lowest
    `waves.shape[1]` levels are summed by their waves.
    """
    size, logs = len(diagonal), np.empty(len(targets))
    state, shifts = np.zeros((4, size)), np.zeros((size + 1, columns.shape[1]))
    pending = np.zeros(size, dtype=np.int64)
    for row in range(len(targets)):
        for i in range(size):
            shifts[size, i] = targets[row, i]
        if waves.shape[1] == size:
            logs[row] = math.log(_wide_sum(shifts[size], waves, amplitudes))
            continue
        least = _walk(False, 0.0, math.inf, diagonal, columns, waves, amplitudes, shifts, state, pending)
        logs[row] = least / -2
        for i in range(size if len(points) else 0):
            points[row, i] = state[_BEST, i]
        if margin >= 0:
            bound = least * (1 + 1e-13) + margin
            logs[row] += math.log(
                _walk(True, least, bound, diagonal, columns, waves, amplitudes, shifts, state, pending)
            )
    return logs
