"""Schnorr-Euchner walks over a lattice coset, one target at a time (COSET-1, COSET-2, COSET-4).

The energy of the coordinates k for the shifts s is the sum over levels i of d_i (k_i + s_i + sum_(j > i) u_ij k_j)^2.
"""

import math

import numpy as np

from graphgkp.fast.jit import Floats, Integers, inline, inner, kernel

_CENTRE, _POINT, _STEP, _ABOVE, _BEST = range(5)
_STRICTLY = 1 - 1e-14
"""A rival must beat the best point by this factor, so that exact ties end a search instead of prolonging it."""


@inner
def _wide_sum(shifts: Floats, upper: Floats, point: Floats, waves: Floats, amplitudes: Floats, spare: Floats) -> float:
    """The sum over the lowest levels by Poisson's formula, for fixed coordinates above them."""
    wide = waves.shape[1]
    for i in range(wide):
        spare[i] = shifts[i]
        for j in range(wide, len(shifts)):
            spare[i] += upper[i, j] * point[j]
    total = 0.0
    for k in range(len(waves)):
        angle = 0.0
        for i in range(wide):
            angle += waves[k, i] * spare[i]
        total += amplitudes[k] * math.cos(angle)
    return total


@inline
def _start(state: Floats, level: np.uint64, shift: float) -> None:
    point = np.rint(-shift)
    state[_CENTRE, level], state[_POINT, level] = shift, point
    state[_STEP, level] = math.copysign(1.0, -shift - point)


@inner
def _walk(
    shifts: Floats,
    diagonal: Floats,
    upper: Floats,
    least: float,
    margin: float,
    waves: Floats,
    amplitudes: Floats,
    state: Floats,
    sums: Floats,
    stale: Integers,
) -> float:
    """With a negative margin, the least energy, leaving its point in `state`. Otherwise the sum of
    exp((least - energy) / 2) over the points within the margin of `least`.

    `sums[i, j]` holds level i's shift with the levels from j up included, and is valid above `stale[i + 1]`.
    """
    size, summing = len(diagonal), margin >= 0
    floor, bound, total = (waves.shape[1], least + margin, 0.0) if summing else (0, math.inf, 0.0)
    if floor == size:
        return _wide_sum(shifts, upper, state[_POINT], waves, amplitudes, state[_BEST])
    for i in range(size):
        sums[i, size], stale[i] = shifts[i], size - 1
    one, level = np.uint64(1), np.uint64(size - 1)
    state[_ABOVE, level] = 0.0
    _start(state, level, shifts[level])
    while True:
        gap = state[_POINT, level] + state[_CENTRE, level]
        energy = state[_ABOVE, level] + diagonal[level] * gap * gap
        if energy < bound and level > floor:
            below, top = level - one, np.uint64(stale[level])
            shift = sums[below, top + one]
            while top >= level:
                shift += upper[below, top] * state[_POINT, top]
                sums[below, top] = shift
                top -= one
            stale[below], stale[level] = max(stale[below], stale[level]), level
            level = below
            state[_ABOVE, level] = energy
            _start(state, level, shift)
            continue
        if energy < bound and summing:
            term = math.exp((least - energy) / 2)
            total += term * _wide_sum(shifts, upper, state[_POINT], waves, amplitudes, state[_BEST]) if floor else term
        else:
            if energy < bound:
                total, bound = energy, energy * _STRICTLY
                for i in range(size):
                    state[_BEST, i] = state[_POINT, i]
            level += one
            if level == size:
                return total
        step = state[_STEP, level]
        state[_POINT, level] += step
        state[_STEP, level] = -step - math.copysign(1.0, step)


@kernel
def search(
    shifts: Floats, diagonal: Floats, upper: Floats, margin: float, waves: Floats, amplitudes: Floats, points: Floats
) -> Floats:
    """For each row of shifts, the log of its wrapped sum within `margin`, or with a negative one of its largest term.

    Each closest point goes to `points`, if that has rows. The lowest `waves.shape[1]` levels are summed by their waves.
    """
    size, logs = len(diagonal), np.empty(len(shifts))
    state, sums, stale = np.zeros((5, size)), np.zeros((size, size + 1)), np.zeros(size, np.int64)
    for row in range(len(shifts)):
        least = _walk(shifts[row], diagonal, upper, 0.0, -1.0, waves, amplitudes, state, sums, stale)
        logs[row] = least / -2
        if len(points):
            for i in range(size):
                points[row, i] = state[_BEST, i]
        if margin >= 0:
            slack = margin + 1e-13 * least
            total = _walk(shifts[row], diagonal, upper, least, slack, waves, amplitudes, state, sums, stale)
            logs[row] = math.log(total) + (0.0 if waves.shape[1] == size else logs[row])
    return logs
