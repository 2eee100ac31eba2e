"""A rooted graph whose code is a given one, up to a Clifford gate on each block (CODE-12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z

Clifford = tuple[SignedPauli, SignedPauli]
"""The images of X and of Z, on one block."""

_IDENTITY: Clifford = (SignedPauli(X), SignedPauli(Z))
_GATES: dict[str, Clifford] = {
    "H": (SignedPauli(Z), SignedPauli(X)),
    "S": (SignedPauli(Y), SignedPauli(Z)),
    "X": (SignedPauli(X), SignedPauli(Z, 1)),
    "Y": (SignedPauli(X, 1), SignedPauli(Z, 1)),
    "Z": (SignedPauli(X, 1), SignedPauli(Z)),
}


@dataclass(frozen=True)
class Equivalent:
    """The Cliffords take the graph's signed checks and logicals to the code's. Block i is vertex i + 1."""

    graph: RootedGraph
    cliffords: tuple[Clifford, ...]


def conjugated(cliffords: Sequence[Clifford], operator: SignedPauli) -> SignedPauli:
    label, sign = 0, operator.sign
    for block in pauli.support(operator.label):
        x, z = cliffords[block]
        image = {X: x, Z: z, Y: pauli.third(x, z)}[pauli.letter_at(operator.label, block)]
        label, sign = label | pauli.single(image.label, block), sign ^ image.sign
    return SignedPauli(label, sign)


@cache
def gates_of(clifford: Clifford) -> tuple[str, ...]:
    """A shortest circuit of H, S and Paulis, first gate first."""
    circuits: dict[Clifford, tuple[str, ...]] = {_IDENTITY: ()}
    while clifford not in circuits:
        for (x, z), gates in list(circuits.items()):
            for name, gate in _GATES.items():
                circuits.setdefault((conjugated([gate], x), conjugated([gate], z)), (*gates, name))
    return circuits[clifford]


def equivalent_graph(code: StabilizerCode) -> Equivalent:
    """Bring the state that joins the code to one more qubit, the input, into the form of a graph state.

    Each vertex v gets a letter `along[v]` that its neighbours' stabilizers have on it: Z where elimination allows, and
    otherwise X. Its own stabilizer is the one member of the group that anticommutes with that letter alone.
    """
    vertices = code.blocks + 1
    rows = [check << 2 for check in code.check_labels] + [code.logical(a).label << 2 | a for a in (X, Z)]
    columns, taken = gf2.transpose(rows, 2 * vertices), dict[int, int]()
    along = [Z if gf2.adjoin(taken, columns[2 * vertex]) else X for vertex in range(vertices)]
    own = _own_stabilizers(rows, along)
    if pauli.letter_at(own[0], 0) == Y:  # A local complementation at a neighbour turns the input's Y into X.
        near = next(vertex for vertex in pauli.support(own[0]) if vertex)
        along[near] ^= pauli.letter_at(own[near], near)
        own = _own_stabilizers(rows, along)
    edges = [(v, w) for v, row in enumerate(own) for w in pauli.support(row) if v < w]
    graph = rooted_graph(edges, vertices=range(vertices), name=code.name)
    cliffords = [(SignedPauli(pauli.letter_at(own[v], v)), SignedPauli(along[v])) for v in range(1, vertices)]
    return Equivalent(graph, _with_signs(code, graph_code(graph), cliffords))


def _own_stabilizers(rows: Sequence[int], along: Sequence[int]) -> list[int]:
    word, bits = sum(pauli.single(letter, vertex) for vertex, letter in enumerate(along)), 2 * len(along)
    return [row & (1 << bits) - 1 for row in gf2.echelon(pauli.clashes(row, word) << bits | row for row in rows)]


def _with_signs(code: StabilizerCode, source: StabilizerCode, cliffords: Sequence[Clifford]) -> tuple[Clifford, ...]:
    """Put a Pauli before the Cliffords, which flips each operator of `source` that they give the wrong sign."""
    operators = (*source.checks, source.logical_x, source.logical_z)
    images = [conjugated(cliffords, operator) for operator in operators]
    wrong = gf2.pack(image.sign ^ code.signed(image.label).sign for image in images)
    mend = gf2.combine((*source.pure_errors, source.logical_z.label, source.logical_x.label), wrong)
    flips = [pauli.letter_at(mend, block) for block in range(code.blocks)]
    return tuple(
        (SignedPauli(x.label, pauli.letter_pairing(flip, X)), SignedPauli(z.label, pauli.letter_pairing(flip, Z)))
        for (x, z), flip in zip(cliffords, flips, strict=True)
    )
