"""A rooted graph whose code is a given one, up to a Clifford gate on each block (CODE-12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.graph_form import graph_form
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
    graph, letters = graph_form(code.check_labels, code.logical_x.label, code.logical_z.label, code.name)
    cliffords = [(SignedPauli(x), SignedPauli(z)) for x, z in letters]
    return Equivalent(graph, _with_signs(code, graph_code(graph), cliffords))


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
