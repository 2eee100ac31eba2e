"""Progenitor graphs: a simple graph with an input vertex for each logical qubit (CODE-1)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.numbers.scalars import is_sequence


@dataclass(frozen=True)
class RootedGraph:
    """Build one with `rooted_graph`. The blocks are the vertices other than the inputs, in ascending order."""

    edges: tuple[tuple[int, int], ...]
    inputs: tuple[int, ...]
    block_vertices: tuple[int, ...]
    name: str = field(default="", compare=False)

    @property
    def input(self) -> int:
        """The input of a graph that has one."""
        if len(self.inputs) > 1:
            raise InputError("unsupported", f"This takes a graph with one input, and this one has {len(self.inputs)}.")
        return self.inputs[0]

    def neighbours(self, vertex: int) -> tuple[int, ...]:
        return tuple(self._adjacent.get(vertex, ()))

    @cached_property
    def _adjacent(self) -> dict[int, list[int]]:
        adjacent: dict[int, list[int]] = {}
        for a, b in sorted((*self.edges, *(edge[::-1] for edge in self.edges))):
            adjacent.setdefault(a, []).append(b)
        return adjacent


def rooted_graph(
    edges: Iterable[Sequence[int]], input: int | Sequence[int] = 0, *, vertices: Iterable[int] = (), name: str = ""
) -> RootedGraph:
    """Check and normalise an edge list. An edge listed twice counts once; `vertices` adds any without an edge.

    A list of inputs gives a logical qubit for each.

    >>> rooted_graph([(0, 2), (5, 2)]).block_vertices
    (2, 5)
    """
    simple = set()
    for edge in edges:
        if not is_sequence(edge) or len(edge) != 2:
            raise InputError("invalid_graph", f"{edge!r:.60} is not an edge. An edge is a pair of vertices.")
        a, b = sorted(map(_vertex, edge))
        if a == b:
            raise InputError(
                "self_loop", f"Edge {a}-{b} is a self-loop. A graph state needs a simple graph: remove that edge."
            )
        simple.add((a, b))
    roots = tuple(map(_vertex, input if is_sequence(input) else [input]))  # type: ignore[arg-type]
    if not roots or len(set(roots)) < len(roots):
        raise InputError("invalid_graph", "Name at least one input, and each of them once.")
    joined = {vertex for edge in simple for vertex in edge}
    if isolated := set(roots) - joined:
        raise InputError(
            "isolated_input",
            f"The input vertex {min(isolated)} has no neighbour, so nothing is encoded. "
            "Join it to a block, or name another.",
        )
    blocks = sorted((joined | set(map(_vertex, vertices))) - set(roots))
    require_at_most("The number of blocks", len(blocks), limits.CODE_BLOCKS, "Concatenate smaller graphs instead.")
    return RootedGraph(tuple(sorted(simple)), roots, tuple(blocks), name)


def _vertex(value: Any) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not is_whole:
        raise InputError("invalid_graph", f"Vertex {value!r:.60} is not a whole number.")
    return int(value)
