"""Finding an order of the blocks in which a code's trellis is narrow (CODE-11).

The order affects cost alone. The best one is hard to find, so several kinds are tried, and the cheapest is kept.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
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
    columns = gf2.transpose(checks, 2 * blocks)
    acting = [x | z for x, z in zip(columns[::2], columns[1::2], strict=True)]
    starts = np.argsort([own.bit_count() for own in acting], kind="stable")[: 3 if blocks <= _THOROUGH_BLOCKS else 1]
    for start, deep in product(starts.tolist(), (True, False)):
        yield _grown(_Rest(checks, blocks), _Rest((*checks, *logicals), blocks), start, deep=deep)
    if blocks <= _THOROUGH_BLOCKS:
        yield from _sweeps(gf2.to_array(acting, len(checks)).T > 0)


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


class _Rest:
    """What is left of some operators as blocks are eliminated, by row and by column."""

    def __init__(self, rows: Sequence[int], blocks: int) -> None:
        self.rows, self.columns = list(rows), list(gf2.transpose(rows, 2 * blocks))
        self.ranks = np.array(list(map(self._rank, range(blocks))))

    def _rank(self, block: int) -> int:
        x, z = self.columns[2 * block : 2 * block + 2]
        return (x != 0) + (z not in (0, x))

    def eliminate(self, block: int) -> list[int]:
        """By the lightest rows that reach it. Returns the blocks that those touch."""
        near: list[int] = []
        for column in (2 * block, 2 * block + 1):
            if reaching := self.columns[column]:
                pivot = min((self.rows[row] for row in gf2.ones(reaching)), key=int.bit_count)
                for row in gf2.ones(reaching):
                    self.rows[row] ^= pivot
                for other in gf2.ones(pivot):
                    self.columns[other] ^= reaching
                near += pauli.support(pivot)
        self.ranks[near] = list(map(self._rank, near))
        return near


def _grown(checks: _Rest, normalizer: _Rest, start: int, *, deep: bool) -> Order:
    """Always take the block that widens the trellis least, which is by its rank in the checks and the normalizer.

    Among equals, take the one met last (`deep`, which suits trees) or first (which suits strips and rings).
    """
    blocks, width = len(checks.ranks), 0
    met, taken, order = np.full(blocks, blocks), np.zeros(blocks, dtype=bool), [start]
    for step in range(1, blocks):
        taken[block := order[-1]] = True
        if (width := width + 2 * normalizer.ranks[block] - 2) > HOPELESS:
            return (*order, *np.flatnonzero(~taken).tolist())
        near = checks.eliminate(block) + normalizer.eliminate(block)
        met[near] = np.minimum(met[near], blocks - step if deep else step)
        order.append(int(((checks.ranks + normalizer.ranks + 5 * taken) * (blocks + 1) + met).argmin()))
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
