"""The heuristic: each generation varies the best graphs so far, and races them against their offspring (SEARCH-5)."""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

import networkx as nx
import numpy as np

from graphgkp.fast.kernels.jit import Booleans
from graphgkp.sampling.search.listing import are_connected, complemented, edges_of, pivoted
from graphgkp.sampling.search.problem import Edges, Problem
from graphgkp.sampling.search.racing import Racer
from graphgkp.sampling.search.symmetry import Symmetry

_PARENTS = 8
_LEAST_OFFSPRING, _MOST_GENERATIONS = 48, 12
_DRAWS_A_GRAPH = 50


def renumbered(graph: Edges, places: Sequence[int]) -> Edges:
    """Block k, which is vertex k + 1, becomes block `places[k]`."""
    vertex = (0, *(place + 1 for place in places))
    return tuple(sorted((min(vertex[a], vertex[b]), max(vertex[a], vertex[b])) for a, b in graph))


def distinct(graphs: Iterable[Edges], symmetry: Symmetry, count: int) -> list[Edges]:
    """The first so many graphs, passing over each that is an earlier one with like blocks renumbered."""
    kept: dict[Edges, nx.Graph] = {}
    for graph in graphs:
        shape = nx.Graph(graph)
        nx.set_node_attributes(shape, dict(enumerate((-1, *symmetry.kinds))), "kind")
        if not any(nx.is_isomorphic(shape, other, node_match=dict.__eq__) for other in kept.values()):
            kept[graph] = shape
        if len(kept) == count:
            break
    return list(kept)


class Breeder:
    """Its choices depend on the seed and on the races' results alone."""

    def __init__(self, racer: Racer, symmetry: Symmetry, seed: int) -> None:
        self._racer, self._symmetry, self._random = racer, symmetry, random.Random(seed)
        self._vertices = range(len(symmetry.kinds) + 1)

    def breed(self, title: str, problem: Problem, known: Sequence[Edges], budget: int, work: int) -> list[Edges]:
        """Try the known graphs and up to `budget` others. Returns all of them, the last generation's best first."""
        generations = min(max(budget // _LEAST_OFFSPRING, 1), _MOST_GENERATIONS)
        seen, ranking = set(known), list(known)
        for generation in range(generations):
            parents = distinct(ranking, self._symmetry, _PARENTS) if generation else known
            count = (budget + generation) // generations
            offspring = islice(self._unseen(parents, seen, count * _DRAWS_A_GRAPH, strangers=not generation), count)
            named = f"{title}, generation {generation + 1} of {generations}"
            ranked = self._racer.race(named, problem, [*parents, *offspring], _PARENTS, work)
            ranking = list(dict.fromkeys([*ranked, *ranking]))
        return ranking

    def _unseen(self, parents: Sequence[Edges], seen: set[Edges], draws: int, *, strangers: bool) -> Iterator[Edges]:
        for _ in range(draws):
            is_stranger = strangers and (not parents or self._random.random() < 0.5)
            drawn = self._stranger() if is_stranger else self._varied(self._random.choice(parents))
            if (graph := edges_of(drawn[0])) not in seen and are_connected(drawn)[0]:
                seen.add(graph)
                yield graph

    def _matrix(self, edges: Iterable[Sequence[int]]) -> Booleans:
        graphs = np.zeros((1, len(self._vertices), len(self._vertices)), dtype=bool)
        for a, b in edges:
            graphs[0, a, b] = graphs[0, b, a] = True
        return graphs

    def _stranger(self) -> Booleans:
        density = self._random.uniform(0.2, 0.5)
        return self._matrix(pair for pair in combinations(self._vertices, 2) if self._random.random() < density)

    def _varied(self, parent: Edges) -> Booleans:
        """Up to two moves that keep the graph state but for local Cliffords and numbers, then up to two toggles."""
        graphs, choose = self._matrix(parent), self._random
        for _ in range(choose.randrange(3)):
            a, b = choose.choice(edges_of(graphs[0]))
            order = list(self._vertices)
            first, second = choose.sample(order, 2)
            order[first], order[second] = second, first
            graphs = choose.choice([complemented(graphs, first), pivoted(graphs, a, b), graphs[:, order][:, :, order]])
        for _ in range(choose.choice((0, 1, 1, 1, 2))):
            graphs = graphs ^ self._matrix([choose.sample(self._vertices, 2)])
        return graphs
