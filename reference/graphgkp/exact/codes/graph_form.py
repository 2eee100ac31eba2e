"""The graph of a code of one qubit, up to a Clifford on each block and to signs (CODE-12)."""

from collections.abc import Sequence
from typing import NamedTuple

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.exact.codes.pauli import X, Y, Z


class GraphForm(NamedTuple):
    graph: RootedGraph
    letters: list[tuple[int, int]]
    """For each block, the code's letters that stand for the graph's X and Z."""


def graph_form(checks: Sequence[int], x: int, z: int, name: str = "") -> GraphForm:
    """Bring the state that joins the code to one more qubit, the input, into the form of a graph state.

    Each vertex v gets a letter `along[v]` that its neighbours' stabilizers have on it: Z where elimination allows, and
    otherwise X. Its own stabilizer is the one member of the group that anticommutes with that letter alone.
    """
    vertices = len(checks) + 2
    rows = [check << 2 for check in checks] + [x << 2 | X, z << 2 | Z]
    columns, taken = gf2.transpose(rows, 2 * vertices), dict[int, int]()
    along = [Z if gf2.adjoin(taken, columns[2 * vertex]) else X for vertex in range(vertices)]
    own = _own_stabilizers(rows, along)
    if pauli.letter_at(own[0], 0) == Y:  # A local complementation at a neighbour turns the input's Y into X.
        near = next(vertex for vertex in pauli.support(own[0]) if vertex)
        along[near] ^= pauli.letter_at(own[near], near)
        own = _own_stabilizers(rows, along)
    edges = [(v, w) for v, row in enumerate(own) for w in pauli.support(row) if v < w]
    graph = rooted_graph(edges, vertices=range(vertices), name=name)
    return GraphForm(graph, [(pauli.letter_at(own[v], v), along[v]) for v in range(1, vertices)])


def _own_stabilizers(rows: Sequence[int], along: Sequence[int]) -> list[int]:
    word, bits = sum(pauli.single(letter, vertex) for vertex, letter in enumerate(along)), 2 * len(along)
    return [row & (1 << bits) - 1 for row in gf2.echelon(pauli.clashes(row, word) << bits | row for row in rows)]
