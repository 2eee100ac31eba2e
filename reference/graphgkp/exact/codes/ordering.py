"""Finding an order of the blocks in which a code's trellis is narrow (CODE-11).

The order affects cost alone. The best one is hard to find, so several kinds are tried, and the cheapest is kept.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphgkp import limits
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.trellis import Order

_CHEAP, _FEW_STATES = 32, 1500
"""With this many states a block, or in all, an order is good enough."""
_THOROUGH_BLOCKS = 450
"""Above this, the searches that cost more than the square of the size are left out."""
_DIRECTIONS = 24
HOPELESS = 2 * limits.WIDTH + 2
"""Past this width not even a half of the code is narrow enough, and an order is not followed further."""


class Ordering(NamedTuple):
    order: Order
    width: int
    """Or the first width above `HOPELESS`."""


@lru_cache(maxsize=64)
def narrow_order(checks: tuple[int, ...], logicals: tuple[int, ...], graph: RootedGraph | None = None) -> Ordering:
    """The narrowest order among those tried, and then the one with the fewest states."""
    blocks = len(checks) + len(logicals) // 2
    columns = gf2.transpose((*checks, *logicals), 2 * blocks)

    def orders() -> Iterator[Order]:
        yield tuple(range(blocks))
        if graph:
            yield _depth_first(graph)
        yield from _candidates(lightened(checks) if blocks <= _THOROUGH_BLOCKS else checks, logicals)

    costs: dict[Order, tuple[int, int]] = {}
    for order in (way for tried in orders() for way in (tried, tried[::-1])):
        if order not in costs:
            own = _widths(columns, order)
            costs[order] = max(own), sum(1 << width for width in own) if max(own) <= HOPELESS else 1 << 2 * HOPELESS
            if costs[order][1] <= max(_CHEAP * blocks, _FEW_STATES):
                break
    best = min(costs, key=lambda order: (min(costs[order][0], HOPELESS + 1), costs[order][1]))
    return Ordering(best, costs[best][0])


def _widths(columns: Sequence[int], order: Order) -> list[int]:
    """After each block, until one is hopeless. For t blocks on which the normalizer has rank r, it is 2 (r - t)."""
    spanned, found = dict[int, int](), [0]
    for count, block in enumerate(order, 1):
        gf2.adjoin(spanned, columns[2 * block])
        gf2.adjoin(spanned, columns[2 * block + 1])
        found.append(2 * (len(spanned) - count))
        if found[-1] > HOPELESS:
            break
    return found[1:]


def _depth_first(graph: RootedGraph) -> Order:
    """From the input, and then from any vertex left. A tree's width is then at most twice its height."""
    block_of = {vertex: block for block, vertex in enumerate(graph.block_vertices)}
    visited: dict[int, None] = {}
    stack = [*graph.block_vertices, *graph.inputs]
    while stack:
        if (vertex := stack.pop()) not in visited:
            visited[vertex] = None
            stack += graph.neighbours(vertex)
    return tuple(block_of[vertex] for vertex in visited if vertex not in graph.inputs)


def _candidates(checks: Sequence[int], logicals: Sequence[int]) -> Iterator[Order]:
    blocks = len(checks) + len(logicals) // 2
    matrices = [gf2.to_array(rows, 2 * blocks).reshape(-1, blocks, 2) for rows in (checks, (*checks, *logicals))]
    incidence = np.asarray(matrices[0].any(axis=2))
    starts = np.argsort(incidence.sum(axis=0), kind="stable")[: 3 if blocks <= _THOROUGH_BLOCKS else 1]
    for start in starts:
        for deep in (True, False):
            yield _grown(matrices, int(start), deep=deep)
    if blocks <= _THOROUGH_BLOCKS:
        yield from _sweeps(incidence)


def lightened(checks: Sequence[int]) -> list[int]:
    """Other generators of the same group: a check is multiplied by another for as long as that makes it lighter."""
    rows, changed = list(checks), True
    while changed:
        changed, supports = False, [pauli.occupied(row) for row in rows]
        for k in range(len(rows)):
            for other, support in zip(rows, supports, strict=True):
                if support & supports[k] and 0 < (rows[k] ^ other).bit_count() < rows[k].bit_count():
                    rows[k], changed = rows[k] ^ other, True
                    supports[k] = pauli.occupied(rows[k])
    return rows


def _ranks(columns: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The rank of each block's two columns, in a [rows, blocks, 2] matrix."""
    x, z = columns[..., 0], columns[..., 1]
    return np.asarray(x.any(axis=0).astype(np.int64) + (z.any(axis=0) & (x != z).any(axis=0)))


def _grown(matrices: Sequence[NDArray[np.uint8]], start: int, *, deep: bool) -> Order:
    """Always take the block that widens the trellis least, which is by its rank in the checks and the normalizer.

    Among equals, take the one met last (`deep`, which suits trees) or first (which suits strips and rings).
    """
    rests = [matrix.copy() for matrix in matrices]
    ranks, blocks = [_ranks(rest) for rest in rests], matrices[0].shape[1]
    met, taken, order = np.full(blocks, blocks), np.zeros(blocks, dtype=bool), [start]
    width = 0
    for step in range(1, blocks):
        taken[block := order[-1]] = True
        if (width := width + 2 * ranks[1][block] - 2) > HOPELESS:
            return (*order, *np.flatnonzero(~taken).tolist())
        for rest, rank in zip(rests, ranks, strict=True):
            for bit in range(2):
                if len(rows := np.flatnonzero(rest[:, block, bit])):
                    pivot = rest[rows[rest[rows].sum(axis=(1, 2)).argmin()]].copy()
                    rest[rows] ^= pivot
                    near = np.flatnonzero(pivot.any(axis=1))
                    rank[near] = _ranks(rest[:, near])
                    met[near] = np.minimum(met[near], blocks - step if deep else step)
        order.append(int(np.lexsort((met, ranks[0] + ranks[1], taken))[0]))
    return tuple(order)


def _sweeps(incidence: NDArray[np.bool_]) -> Iterator[Order]:
    """Draw the blocks in the plane, by the slowest modes of the checks' Laplacian, and sweep lines across them.

    Each sweep is offered as it is, and straightened into rows by the distance from the side where it starts. The
    farthest row is straighter than that side, so the distance from it is offered too. Rows run all one way, or to
    and fro.
    """
    links = (incidence.T @ incidence).astype(float)
    plane = np.linalg.eigh(np.diag(links.sum(axis=1)) - links)[1][:, 1:3]
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        along, across = plane @ (np.cos(angle), np.sin(angle)), plane @ (-np.sin(angle), np.cos(angle))
        yield tuple(np.argsort(along).tolist())
        for side in (along, -along):
            rows = _distances(links, side <= side.min() + 0.1 * np.ptp(side))
            for own in (rows, _distances(links, rows == rows.max())):
                yield from (tuple(np.lexsort((way, own)).tolist()) for way in (across, across * (-1) ** own))


def _distances(links: NDArray[np.float64], reached: NDArray[np.bool_]) -> NDArray[np.int64]:
    """How many checks lie between each block and the nearest of these. One that no check leads to comes last."""
    distance = np.zeros(len(reached), np.int64)
    while (further := links @ reached > 0).sum() > reached.sum():
        distance, reached = distance + ~reached, further
    return distance + ~reached
