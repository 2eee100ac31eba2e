"""Stabilizer codes of one logical qubit: graph codes, and their concatenations."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z


@dataclass(frozen=True)
class StabilizerCode:
    """Build one with `graph_code` or `concatenate`."""

    blocks: int
    checks: tuple[SignedPauli, ...]
    logical_x: SignedPauli
    logical_z: SignedPauli
    pure_errors: tuple[int, ...]
    """Entry k anticommutes with check k alone, and commutes with both logicals."""
    graph: RootedGraph | None = field(default=None, compare=False)

    @cached_property
    def check_labels(self) -> tuple[int, ...]:
        return tuple(check.label for check in self.checks)

    def logical(self, letter: int) -> SignedPauli:
        """The signed logical operator. Y is iXZ (CODE-3)."""
        if letter == Y:
            return pauli.third(self.logical_x, self.logical_z)
        return {X: self.logical_x, Z: self.logical_z}.get(letter, SignedPauli(0))

    def fiber(self, letter: int) -> gf2.Coset:
        """Every label that acts as this logical; for I, the check space Q (CODE-2)."""
        return gf2.Coset(self.logical(letter).label, self.check_labels)

    def syndrome(self, error: int) -> int:
        """Bit k is the pairing with check k (SECTOR-1)."""
        return gf2.pack(pauli.pairing(check, error) for check in self.check_labels)

    def logical_class(self, error: int) -> int:
        """The letter ([logical Z, u], [logical X, u])."""
        return pauli.pairing(self.logical_z.label, error) + 2 * pauli.pairing(self.logical_x.label, error)

    def check_coefficients(self, label: int) -> int:
        """Which checks multiply to this member of the normalizer, apart from its logical."""
        return gf2.pack(pauli.pairing(error, label) for error in self.pure_errors)

    def signed(self, label: int) -> SignedPauli:
        """The label with the sign under which it acts on the code as its logical class (CODE-4)."""
        if syndrome := self.syndrome(label):
            check = self.checks[(syndrome & -syndrome).bit_length() - 1]
            raise InputError(
                "not_in_normalizer",
                f"{pauli.word_of(label, self.blocks)} anticommutes with the check {check.text(self.blocks)}, "
                "so it is neither a stabilizer nor a logical operator.",
            )
        chosen = self.check_coefficients(label)
        stabilizer = pauli.product(check for k, check in enumerate(self.checks) if chosen >> k & 1)
        return self.logical(self.logical_class(label)) * stabilizer

    @cached_property
    def distance(self) -> int:
        """The least weight of a logical operator (CODE-6)."""
        require_at_most("The number of blocks", self.blocks, limits.GRAPH_BLOCKS)
        return min(min(map(pauli.weight, self.fiber(letter))) for letter in pauli.BASES)


def _rooted(given: Any) -> RootedGraph:
    if isinstance(given, str):
        return catalogue_graph(given)
    if isinstance(given, dict) and {"edges"} <= given.keys() <= {"edges", "input", "vertices", "name"}:
        return rooted_graph(**given)
    if not isinstance(graph := getattr(given, "graph", given), RootedGraph):
        raise InputError(
            "invalid_graph", f"{given!r:.60} is no rooted graph or catalogue name. Read it with load_graph."
        )
    return graph


def graph_code(graph: Any) -> StabilizerCode:
    """The code of a catalogue name, a rooted or loaded graph, or a request's `graph` (CODE-2, CODE-3).

    The pivot is the input's lowest neighbour. The checks are K_v for each v that is no neighbour of the input, then
    K_pivot K_v for each other neighbour. Logical X comes from K_input and logical Z from K_pivot.

    >>> code = graph_code("triangle")
    >>> code.checks[0].text(2), code.logical_x.text(2), code.logical_z.text(2)
    ('+YY', '+ZZ', '+XZ')
    """
    graph = _rooted(graph)
    block_of = {vertex: block for block, vertex in enumerate(graph.block_vertices)}

    def on(letter: int, vertex: int) -> int:
        return pauli.single(letter, block_of[vertex]) if vertex in block_of else 0

    def code_part(vertex: int) -> SignedPauli:
        return SignedPauli(on(X, vertex) + sum(on(Z, neighbour) for neighbour in graph.neighbours(vertex)))

    pivot, *near = graph.neighbours(graph.input)
    far = [vertex for vertex in graph.block_vertices if vertex != pivot and vertex not in near]
    return StabilizerCode(
        blocks=len(block_of),
        checks=(*map(code_part, far), *(code_part(pivot) * code_part(vertex) for vertex in near)),
        logical_x=code_part(graph.input),
        logical_z=code_part(pivot),
        pure_errors=tuple(on(Z, vertex) for vertex in far + near),
        graph=graph,
    )


def concatenate(outer: StabilizerCode, children: Sequence[StabilizerCode]) -> StabilizerCode:
    """The flat code in which block i of `outer` is the logical qubit of child i (RECUR-1).

    Blocks and checks go child by child; the outer checks come last.
    """
    if len(children) != outer.blocks:
        raise InputError("wrong_shape", f"The outer code has {outer.blocks} blocks, but {len(children)} children.")
    *starts, blocks = accumulate((child.blocks for child in children), initial=0)
    require_at_most("The number of blocks", blocks, limits.LEAVES)

    def placed(operator: SignedPauli, child: int) -> SignedPauli:
        return SignedPauli(operator.label << 2 * starts[child], operator.sign)

    def encoded(operator: SignedPauli) -> SignedPauli:
        factors = (placed(children[i].logical(pauli.letter_at(operator.label, i)), i) for i in range(outer.blocks))
        return SignedPauli(0, operator.sign) * pauli.product(factors)

    inner_checks = [placed(check, i) for i, child in enumerate(children) for check in child.checks]
    inner_errors = [error << 2 * starts[i] for i, child in enumerate(children) for error in child.pure_errors]
    return StabilizerCode(
        blocks=blocks,
        checks=(*inner_checks, *map(encoded, outer.checks)),
        logical_x=encoded(outer.logical_x),
        logical_z=encoded(outer.logical_z),
        pure_errors=(*inner_errors, *(encoded(SignedPauli(error)).label for error in outer.pure_errors)),
    )


@lru_cache(maxsize=16)
def flatten(levels: tuple[StabilizerCode, ...]) -> StabilizerCode:
    """The flat code of several levels, outermost first."""
    outer, *inner = levels
    return concatenate(outer, [flatten(tuple(inner))] * outer.blocks) if inner else outer
