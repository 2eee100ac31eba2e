"""Every connected rooted graph of a few blocks, one for each class of a symmetry (SEARCH-2, SEARCH-3).

Graphs are handled many at once, as [graphs, vertices, vertices] adjacency matrices with the input first.
"""

from collections.abc import Iterator
from itertools import chain, combinations, permutations, product
from math import comb

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.fast.kernels.jit import Booleans, Integers
from graphgkp.sampling.search.problem import Edges
from graphgkp.sampling.search.symmetry import Symmetry

LISTED_BLOCKS = 7
_MOST_LISTED = 100_000


def can_list(symmetry: Symmetry) -> bool:
    """Blocks that differ multiply the graphs, by up to 5,040 at seven blocks."""
    blocks = len(symmetry.kinds)
    return blocks <= LISTED_BLOCKS and 2 ** comb(blocks + 1, 2) <= _MOST_LISTED * symmetry.numberings


def numberings(symmetry: Symmetry) -> Integers:
    """[numberings, blocks]: where each block goes. The first leaves all in place."""
    shuffled = np.array([[*chain(*each)] for each in product(*map(permutations, symmetry.classes))])
    return shuffled[:, np.argsort(shuffled[0])]


def edges_of(adjacency: Booleans) -> Edges:
    first, second = np.nonzero(np.triu(adjacency))
    return tuple(zip(first.tolist(), second.tolist(), strict=True))


def are_connected(graphs: Booleans) -> Booleans:
    reached = np.arange(graphs.shape[1]) == np.zeros((len(graphs), 1))
    for _ in range(graphs.shape[1]):
        reached |= (graphs & reached[:, None, :]).any(axis=2)
    return np.asarray(reached.all(axis=1))


def complemented(graphs: Booleans, vertex: int) -> Booleans:
    """Toggle every edge between two of the vertex's neighbours. This exchanges Y and Z on it, and X and Y on them."""
    near = graphs[:, vertex]
    return np.asarray(graphs ^ near[:, :, None] & near[:, None, :] & ~np.eye(graphs.shape[1], dtype=bool))


def pivoted(graphs: Booleans, a: int, b: int) -> Booleans:
    """Where a and b are joined, this exchanges X and Z on both."""
    return complemented(complemented(complemented(graphs, a), b), a)


def _bits(numbers: Integers, count: int) -> Integers:
    return numbers[..., None] >> np.arange(count) & 1


class _Shapes:
    """Graphs up to renumbering. Each is a graph on the blocks alone, and the set of them that the input is joined to.

    Both are bit masks. A sieve over all masks of the first kind keeps the least of each orbit, and notes how every
    other arises from it.
    """

    def __init__(self, symmetry: Symmetry) -> None:
        self._blocks, places = len(symmetry.kinds), numberings(symmetry)
        self._first, self._second = first, second = np.triu_indices(self._blocks, 1)
        bit_of = np.zeros((self._blocks, self._blocks), dtype=np.int64)
        bit_of[first, second] = bit_of[second, first] = 1 << np.arange(len(first))
        moved_pairs = bit_of[places[:, first], places[:, second]]
        moved_sets = (1 << places) @ _bits(np.arange(1 << self._blocks), self._blocks).T
        self._restored_sets = np.argsort(moved_sets, axis=1)
        self._orbit, self._numbering = np.zeros((2, 1 << len(first)), dtype=np.int32)
        unseen, masks, least_sets, mask = bytearray([1]) * len(self._orbit), list[int](), [], 0
        while (mask := unseen.find(1, mask)) >= 0:
            images = moved_pairs @ _bits(np.array(mask), len(first))
            np.frombuffer(unseen, dtype=np.uint8)[images] = 0
            self._orbit[images], self._numbering[images] = len(masks), np.arange(len(places))
            masks.append(mask)
            least_sets.append(moved_sets[images == mask].min(axis=0))
        self._masks, self._least_sets = np.array(masks), np.array(least_sets)

    def every_graph(self) -> Booleans:
        """In ascending order of `key`."""
        orbits, sets = np.nonzero(self._least_sets == np.arange(1 << self._blocks))
        graphs = np.zeros((len(sets), self._blocks + 1, self._blocks + 1), dtype=bool)
        graphs[:, 0, 1:] = _bits(sets, self._blocks)
        graphs[:, self._first + 1, self._second + 1] = _bits(self._masks[orbits], len(self._first))
        return graphs | graphs.transpose(0, 2, 1)

    def key(self, graphs: Booleans) -> Integers:
        """Equal for two graphs just when one is the other renumbered."""
        masks = graphs[:, self._first + 1, self._second + 1] @ (1 << np.arange(len(self._first)))
        sets = self._restored_sets[self._numbering[masks], graphs[:, 0, 1:] @ (1 << np.arange(self._blocks))]
        return np.asarray(self._orbit[masks] << self._blocks | self._least_sets[self._orbit[masks], sets])


def _moves(graphs: Booleans, symmetry: Symmetry) -> Iterator[tuple[Integers, Booleans]]:
    """For each allowed move: which graphs it applies to, and what it makes of them."""
    on_blocks, on_input, vertices = symmetry.block_exchanges, symmetry.input_exchanges, range(graphs.shape[1])
    if on_blocks >= {X, Z}:
        for vertex in vertices:
            allowed = (Z in on_input) | ~graphs[:, 0, vertex] if vertex else np.full(len(graphs), X in on_input)
            yield np.flatnonzero(allowed), complemented(graphs[allowed], vertex)
    if Y in on_blocks:
        for a, b in combinations(vertices, 2):
            if a or Y in on_input:
                yield np.flatnonzero(graphs[:, a, b]), pivoted(graphs[graphs[:, a, b]], a, b)


def every_graph(symmetry: Symmetry) -> list[Edges]:
    """Of each class, a graph with the fewest edges. Sparser graphs come first."""
    shapes = _Shapes(symmetry)
    graphs = shapes.every_graph()
    graphs = graphs[are_connected(graphs)]
    keys, everything = shapes.key(graphs), np.arange(len(graphs))
    links = [(own, np.searchsorted(keys, shapes.key(moved))) for own, moved in _moves(graphs, symmetry)]
    ends = np.hstack([(everything, everything), *links])
    _, classes = connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends))), directed=False)
    by_size = np.argsort(graphs.sum(axis=(1, 2)), kind="stable")
    _, firsts = np.unique(classes[by_size], return_index=True)
    return [edges_of(graph) for graph in graphs[by_size[np.sort(firsts)]]]
