"""The finite domains that claims range over."""

from collections.abc import Collection, Iterator
from functools import cache

import networkx

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.lattices.block import Block, named_block
from graphgkp.exact.lattices.compilation import CompiledCode, compile_code
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.strategy import AVAILABLE, Policy, Task

TASKS = (Task.X, Task.Y, Task.Z, Task.TRANSPORT)
FIVE_BLOCKS = "square, hex, rectangular:3, d4 and the compiled triangle"
POLICY_BRANCHES = "The branch that `checks` picks for X, Y, Z and transport, with no block or any one block erased."

Edges = tuple[tuple[int, int], ...]


def _distinct_roots(graph: networkx.Graph) -> list[int]:
    """The least vertex of each orbit of the graph's automorphisms."""
    automorphisms = list(networkx.vf2pp_all_isomorphisms(graph, graph))
    return sorted({min(image[vertex] for image in automorphisms) for vertex in graph})


@cache
def rooted_edges(vertices: int) -> tuple[Edges, ...]:
    """Every connected graph on this many vertices (2 to 7) with input 0, up to isomorphism."""
    found = []
    for graph in networkx.graph_atlas_g():
        if len(graph) == vertices and networkx.is_connected(graph):
            for root in _distinct_roots(graph):
                swap = {root: 0, 0: root}
                found.append(tuple((swap.get(a, a), swap.get(b, b)) for a, b in graph.edges))
    return tuple(found)


@cache
def _codes(vertices: int) -> tuple[tuple[str, StabilizerCode], ...]:
    graphs = map(rooted_graph, rooted_edges(vertices))
    return tuple((",".join(f"{a}-{b}" for a, b in graph.edges), graph_code(graph)) for graph in graphs)


def graph_codes(max_vertices: int) -> Iterator[tuple[str, StabilizerCode]]:
    """Each graph's edges as text, and its code, smallest first."""
    for vertices in range(2, max_vertices + 1):
        yield from _codes(vertices)


@cache
def on_squares(code: StabilizerCode) -> CompiledCode:
    return compile_code(code, "square")


@cache
def five_blocks() -> tuple[Block, ...]:
    named = map(named_block, ("square", "hex", "rectangular:3", "d4"))
    return (*named, compile_code(graph_code("triangle")).as_block())


def flags_without(code: StabilizerCode, erased: Collection[int]) -> tuple[int, ...]:
    return tuple(0 if block in erased else AVAILABLE for block in range(code.blocks))


@cache
def policy_branches(code: StabilizerCode) -> tuple[Branch, ...]:
    """The distinct branches of `POLICY_BRANCHES`."""
    masks = [flags_without(code, erased) for erased in ((), *((block,) for block in range(code.blocks)))]
    chosen = dict.fromkeys(
        (task, select_pattern(code, task, flags, Policy.CHECKS)) for task in TASKS for flags in masks
    )
    return tuple(branch for task, pattern in chosen if pattern and (branch := pattern.branch(code, task)))


def unit_errors(blocks: int) -> list[int]:
    """X and Z on each block: a basis of the labels."""
    return [pauli.single(letter, block) for block in range(blocks) for letter in (pauli.X, pauli.Z)]
