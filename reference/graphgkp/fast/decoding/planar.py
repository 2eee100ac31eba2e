"""The odds of a planar half's two classes, by one sparse solve in float64 (SECTOR-13).

The odds are a sum over paths from the left boundary to the right. Each unknown is scaled by the weight of the best path
to it, so that none underflows, and the reference error is a light one, so that little cancels. What rounding may still
have done is estimated, and a record that has lost its digits goes to the exact engine.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from graphgkp.exact.decoding.planar import LEFT, RIGHT, PlanarHalf
from graphgkp.exact.numbers.balls import certify_apart
from graphgkp.fast.codes.bits import leader_of
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers, kernel

TOLERANCE = 1e-10
"""The relative error of the odds, above which they are not trusted."""
_REFINEMENTS, _ROUNDING = 3, 2 * np.finfo(np.longdouble).eps
"""The solution is refined against residuals in the machine's widest float."""
_TRIALS, _SHRUNK = 10, 1e-8
"""So many refinements must shrink a random error to this."""


class _System(NamedTuple):
    """Row h: the unknown at the far end of h's edge, plus a signed sum of the others at h's vertex, is the source."""

    ends: Integers
    """[edges, 2]: their vertices."""
    rows: Integers
    columns: Integers
    signs: Floats
    is_corner: Booleans
    source: Floats
    sink: Floats
    """The signs with which the bridge meets the ends at the left boundary, and at the right."""


@lru_cache(maxsize=16)
def _system(half: PlanarHalf) -> _System:
    size, corners = 2 * len(half.bits), np.array(half.corners)
    pairs, signs = np.vstack([corners, corners[:, ::-1]]), np.repeat([1.0, -1.0], len(corners))
    borders = np.zeros((2, size + 2))
    for side in (LEFT, RIGHT):
        borders[side, pairs[pairs[:, 1] == size + side, 0]] = signs[pairs[:, 1] == size + side]
    inside, each = pairs.max(axis=1) < size, np.arange(size)
    along = np.repeat(half.directions[:-1], 2) * (1.0 - 2 * (each % 2))
    rows, columns = np.append(pairs[inside, 0], each), np.append(pairs[inside, 1], each ^ 1)
    ends, is_corner = np.reshape(half.vertices[:size], (-1, 2)), np.arange(len(rows)) < inside.sum()
    return _System(ends, rows, columns, np.append(signs[inside], along), is_corner, *borders[:, :size])


@kernel
def _by_growth(ends: Integers, costs: Floats) -> Integers:
    """The edges in the order in which a union-find decoder would take them, and then the rest.

    With each edge at its likelier value some checks are broken. A cluster grows while it holds an odd number of those
    and no boundary.
    """
    vertices, left, turns = ends.max() + 1, np.abs(costs), np.abs(costs) + len(costs)
    parents, is_odd, speeds = np.arange(vertices), np.zeros(vertices, np.int64), np.zeros(len(costs), np.int64)
    for taken in np.flatnonzero(costs < 0):
        is_odd[ends[taken]] ^= 1
    for turn in range(len(costs)):
        is_odd[LEFT], is_odd[RIGHT], soonest, wait = 0, 0, -1, np.inf
        for edge in range(len(costs)):
            first, second = leader_of(parents, ends[edge, 0]), leader_of(parents, ends[edge, 1])
            speeds[edge] = is_odd[first] + is_odd[second] if first != second else 0
            if speeds[edge] and left[edge] < wait * speeds[edge]:
                soonest, wait = edge, left[edge] / speeds[edge]
        if soonest < 0:
            break
        left -= wait * speeds
        first, second = leader_of(parents, ends[soonest, 0]), leader_of(parents, ends[soonest, 1])
        parents[max(first, second)], turns[soonest] = min(first, second), turn  # A boundary stays its cluster's root.
        is_odd[min(first, second)] ^= is_odd[max(first, second)]
    return np.argsort(turns)


@kernel
def _light_errors(ends: Integers, costs: Floats, by_turn: Integers) -> Booleans:
    """[2, edges]: for each class, a light set of edges with no syndrome.

    Each edge takes its likelier value, and the checks that this breaks are mended along a tree of the first edges.
    """
    vertices, chosen = ends.max() + 1, np.zeros((2, len(costs)), np.bool_)
    parents, degrees, last_edge = np.arange(vertices), np.zeros(vertices, np.int64), np.zeros(vertices, np.int64)
    broken = np.zeros((2, vertices), np.bool_)
    broken[1, LEFT] = True
    for edge in by_turn:
        first, second = leader_of(parents, ends[edge, 0]), leader_of(parents, ends[edge, 1])
        parents[first], chosen[:, edge] = second, costs[edge] < 0
        for vertex in ends[edge]:
            broken[:, vertex] ^= costs[edge] < 0
            if first != second:
                degrees[vertex], last_edge[vertex] = degrees[vertex] + 1, last_edge[vertex] ^ edge
    for start in range(vertices):
        leaf = start
        while degrees[leaf] == 1 and leaf != RIGHT:
            edge = last_edge[leaf]
            other = ends[edge, 0] + ends[edge, 1] - leaf
            for kind in range(2):
                chosen[kind, edge] ^= broken[kind, leaf]
                broken[kind, other] ^= broken[kind, leaf]
            degrees[leaf], degrees[other] = 0, degrees[other] - 1
            last_edge[other] ^= edge
            leaf = other
    return chosen


@kernel
def _distances(ends: Integers, costs: Floats) -> Floats:
    """From the left boundary, with no cost taken to be below 0."""
    distances, is_settled = np.full(ends.max() + 1, np.inf), False
    distances[LEFT] = 0.0
    while not is_settled:
        is_settled = True
        for end in range(2 * len(costs)):
            here, there = ends[end >> 1, end & 1], ends[end >> 1, ~end & 1]
            if distances[there] + max(costs[end >> 1], 0.0) < distances[here]:
                distances[here], is_settled = distances[there] + max(costs[end >> 1], 0.0), False
    return distances


def _is_inverse(factors: Any, matrix: Any) -> bool:
    """Whether refinement shrinks any error quickly. If not, the factors are another matrix's, and so is their doubt."""
    error = np.random.default_rng(0).standard_normal(matrix.shape[0]).astype(np.longdouble)
    for _ in range(_TRIALS):
        error -= factors.solve((matrix @ error).astype(float))
        if abs(error).max() < _SHRUNK:
            return True
    return False


def _solved(system: _System, costs: Floats) -> float | None:
    """The log-odds of the bridge, if they can be trusted. An edge weighs e^-cost."""
    from scipy.sparse import csc_array  # Slow to import, and seldom needed.
    from scipy.sparse.linalg import splu

    distances = _distances(system.ends, costs).astype(np.longdouble)
    with np.errstate(all="ignore"):
        gains = np.exp(distances[system.ends] - distances[system.ends[:, ::-1]] - costs[:, None]).ravel()
        entries = system.signs * np.where(system.is_corner, gains[system.columns], 1.0)
        matrix, sink = csc_array((entries, (system.rows, system.columns))), system.sink * gains
        try:
            factors = splu(matrix.astype(float))
        except RuntimeError:  # It is singular in float64.
            return None
        if not _is_inverse(factors, matrix):
            return None
        paths, residual = np.zeros_like(sink), system.source
        backwards = abs(factors.solve(sink.astype(float), "T"))
        for _ in range(_REFINEMENTS):
            paths += factors.solve(residual.astype(float))
            residual = system.source - matrix @ paths
        odds, doubt = abs(sink @ paths), backwards @ (abs(residual) + _ROUNDING * (abs(matrix) @ abs(paths)))
    return float(np.log(odds) - distances[RIGHT]) if 0 < doubt < TOLERANCE * odds else None


def log_odds(half: PlanarHalf, costs: Floats) -> Floats:
    """For [shots, edges] log-odds against differing from some error: those of the other class against that error's."""
    system, found = _system(half), np.empty(len(costs))
    for shot, own in enumerate(np.ascontiguousarray(costs)):
        references = _light_errors(system.ends, own, _by_growth(system.ends, own))
        relative, totals = np.where(references, -own, own), references @ own
        for kind in np.argsort(totals):
            if (odds := _solved(system, relative[kind])) is not None:
                break
        else:
            kind = totals.argmin()
            odds = _exactly(half, relative[kind])
        found[shot] = -odds if kind else odds
    return found


def _exactly(half: PlanarHalf, costs: Floats) -> float:
    return certify_apart(lambda: float(half.odds([arb(-cost).exp() for cost in costs.tolist()]).log()), 12)
