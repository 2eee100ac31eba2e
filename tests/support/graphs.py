"""Random rooted graphs, as Hypothesis strategies and from a seeded generator."""

import random
from itertools import combinations

from hypothesis import strategies as st

from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph


@st.composite
def rooted_graphs(draw: st.DrawFn, min_blocks: int = 1, max_blocks: int = 6) -> RootedGraph:
    """Any simple graph whose input has a neighbour. The input is any vertex, and blocks may be disconnected."""
    vertices = range(draw(st.integers(min_blocks, max_blocks)) + 1)
    edges = [edge for edge in combinations(vertices, 2) if draw(st.booleans())]
    root = draw(st.sampled_from(vertices))
    neighbour = draw(st.sampled_from([vertex for vertex in vertices if vertex != root]))
    return rooted_graph([*edges, (root, neighbour)], root, vertices=vertices)


def graph_codes(min_blocks: int = 1, max_blocks: int = 6) -> st.SearchStrategy[StabilizerCode]:
    return rooted_graphs(min_blocks, max_blocks).map(graph_code)


def random_graph(rng: random.Random, blocks: int, density: float = 0.5) -> RootedGraph:
    """A connected graph: a random tree, and each other edge with probability `density`."""
    vertices = range(blocks + 1)
    tree = [(rng.randrange(vertex), vertex) for vertex in vertices[1:]]
    others = [edge for edge in combinations(vertices, 2) if rng.random() < density]
    return rooted_graph(tree + others, rng.choice(vertices))


generators = st.integers(0, 2**32).map(random.Random)
"""Seeded generators, for the data of a test that need not shrink."""
