"""Stabilizer codes of one logical qubit: graph codes, lists of stabilizers, and their concatenations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.exact.codes.families import family_member, is_family
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.exact.codes.ordering import narrow_order
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z
from graphgkp.exact.codes.showing import galois_matrix, graph_svg, html_card, words_text
from graphgkp.exact.codes.stabilizers import independent_checks, logical_pair, pairing_columns
from graphgkp.exact.codes.trellis import LEAST_COST, Order, contract, require_narrow, trellis_of
from graphgkp.exact.codes.words import Word, block_count, is_stabilizers, operator_word, stabilizer_words


@dataclass(frozen=True)
class StabilizerCode:
    """Build one with `graph_code`, `stabilizer_code` or `concatenate`."""

    blocks: int
    checks: tuple[SignedPauli, ...]
    logical_x: SignedPauli
    logical_z: SignedPauli
    pure_errors: tuple[int, ...]
    """Entry k anticommutes with check k alone, and commutes with both logicals."""
    graph: RootedGraph | None = field(default=None, compare=False)
    name: str = field(default="", compare=False)

    def _facts(self) -> dict[str, str]:
        operators = {"checks": self.checks, "logical X": [self.logical_x], "logical Z": [self.logical_z]}
        return {name: words_text(own, self.blocks) for name, own in operators.items()}

    def __repr__(self) -> str:
        facts = "; ".join(f"{name} {text}" for name, text in self._facts().items())
        return f"<StabilizerCode {f'{self.name!r} ' * bool(self.name)}[[{self.blocks}, 1]]: {facts}>"

    def _repr_html_(self, names: Mapping[int, str] | None = None) -> str:
        from graphgkp.exact.codes.equivalent import equivalent_graph  # It builds on this module.

        graph, facts = self.graph or equivalent_graph(self).graph, self._facts()
        facts |= {} if self.graph else {"picture": "a graph with this code up to a Clifford on each block"}
        return html_card(f"{self.name} [[{self.blocks}, 1]]".strip(), graph_svg(graph, names), facts.items())

    @property
    def check_matrix(self) -> Any:
        """The checks as a galois GF(2) array in [X | Z] form. Their signs are in `checks`."""
        return galois_matrix(self.checks, self.blocks)

    @property
    def logical_matrix(self) -> Any:
        """Logical X and logical Z, likewise."""
        return galois_matrix((self.logical_x, self.logical_z), self.blocks)

    @cached_property
    def check_labels(self) -> tuple[int, ...]:
        return tuple(check.label for check in self.checks)

    @cached_property
    def _syndrome_columns(self) -> tuple[int, ...]:
        return pairing_columns(self.check_labels, self.blocks)

    @cached_property
    def _coefficient_columns(self) -> tuple[int, ...]:
        return pairing_columns(self.pure_errors, self.blocks)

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
        return gf2.combine(self._syndrome_columns, error)

    def logical_class(self, error: int) -> int:
        """The letter ([logical Z, u], [logical X, u])."""
        return pauli.pairing(self.logical_z.label, error) + 2 * pauli.pairing(self.logical_x.label, error)

    def check_coefficients(self, label: int) -> int:
        """Which checks multiply to this member of the normalizer, apart from its logical."""
        return gf2.combine(self._coefficient_columns, label)

    def signed(self, label: int) -> SignedPauli:
        """The label with the sign under which it acts on the code as its logical class (CODE-4)."""
        if syndrome := self.syndrome(label):
            check = self.checks[(syndrome & -syndrome).bit_length() - 1]
            raise InputError(
                "not_in_normalizer",
                f"{pauli.word_of(label, self.blocks)} anticommutes with the check {check.text(self.blocks)}, "
                "so it is neither a stabilizer nor a logical operator.",
            )
        stabilizer = pauli.product(self.checks[k] for k in gf2.ones(self.check_coefficients(label)))
        return self.logical(self.logical_class(label)) * stabilizer

    @cached_property
    def distance(self) -> int:
        """The least weight of a logical operator (CODE-6)."""
        return cheapest_logical(self, [(0, 1, 1, 1)] * self.blocks)

    @property
    def width(self) -> int:
        """The logarithm of the most states in the code's trellis, which sets the cost of decoding (CODE-11)."""
        return trellis_of(self.check_labels, class_labels(self), block_order(self)).width


GraphOrCode = RootedGraph | StabilizerCode
"""What may stand wherever a graph is taken."""


def class_labels(code: StabilizerCode) -> tuple[int, int]:
    """An error's pairings with these are the bits of its `logical_class`."""
    return code.logical_z.label, code.logical_x.label


def block_order(code: StabilizerCode) -> Order:
    return narrow_order(code.check_labels, class_labels(code), code.graph)


def cheapest_logical(code: StabilizerCode, costs: Sequence[Sequence[int]]) -> int:
    """The least total cost of a representative of X, Y or Z, given each block's cost by letter."""
    require_narrow(code.width, limits.WIDTH, "this code")
    factors = [{pauli.single(u, i): cost for u, cost in enumerate(own)} for i, own in enumerate(costs)]
    least = contract(factors, LEAST_COST, block_order(code), class_labels(code), code.check_labels)
    return min(least[letter] for letter in pauli.BASES)


def is_small(code: StabilizerCode) -> bool:
    """Whether its representatives, its sets of blocks and its sectors can be listed."""
    return code.blocks <= limits.GRAPH_BLOCKS


def stabilizer_code(
    stabilizers: Any, logical_x: Any = None, logical_z: Any = None, *, name: str = ""
) -> StabilizerCode:
    """The code of a list of words, an [X | Z] matrix or a CSS pair (H_X, H_Z). Missing logicals are chosen (CODE-8).

    A Stim tableau is an encoder whose last qubit is the logical one.

    >>> code = stabilizer_code(["ZZI", "-Z1*Z2", "-ZIZ"])
    >>> [check.text(3) for check in code.checks], code.logical_x.text(3), code.logical_z.text(3)
    (['+ZZI', '-IZZ'], '+XXX', '+ZII')
    """
    if type(tableau := stabilizers).__name__ == "Tableau":
        *stabilizers, z = tableau.to_stabilizers()
        x = tableau.x_output(len(stabilizers))
        logical_x, logical_z = (x, z) if logical_x is logical_z is None else (logical_x, logical_z)
    given = {"logical_x": logical_x, "logical_z": logical_z}
    logicals = {place: operator_word(word, place) for place, word in given.items() if word is not None}
    return code_of_words(*stabilizer_words(stabilizers), logicals, name)


def code_of_words(
    words: Sequence[Word], places: Sequence[str], logicals: Mapping[str, Word], name: str
) -> StabilizerCode:
    """`places` says what to call each stabilizer in a message. `logicals` may have `logical_x` and `logical_z`."""
    require_at_most("The number of stabilizers", len(words), 2 * limits.CODE_BLOCKS)
    blocks = block_count([*words, *logicals.values()], [*places, *logicals])
    checks = independent_checks([word.operator for word in words], places, blocks)
    given = {place: word.operator for place, word in logicals.items()}
    x, z = logical_pair(checks, blocks, given.get("logical_x"), given.get("logical_z"))
    errors = gf2.duals([pauli.functional(operator.label) for operator in (*checks, x, z)], 2 * blocks)
    return StabilizerCode(blocks, checks, x, z, errors[:-2], name=name)


def graph_or_code(given: Any) -> GraphOrCode:
    """What a name, a request's `graph` or an object describes."""
    if isinstance(given, str):
        return graph_or_code(family_member(given)) if is_family(given) else catalogue_graph(given)
    if isinstance(given, dict) and {"edges"} <= given.keys() <= {"edges", "input", "vertices", "name"}:
        return rooted_graph(**given)
    if isinstance(given, dict) and {"stabilizers"} <= given.keys() <= {"stabilizers", "logical_x", "logical_z", "name"}:
        return stabilizer_code(**given)
    if is_stabilizers(given):
        return stabilizer_code(given)
    found = given if isinstance(given, StabilizerCode) else getattr(given, "graph", given)
    if not isinstance(found, RootedGraph | StabilizerCode):
        raise InputError(
            "invalid_graph",
            f"{given!r:.60} is no rooted graph, list of stabilizers or catalogue name. Read it with load_graph.",
        )
    return found


def graph_code(graph: Any) -> StabilizerCode:
    """The code of a catalogue name, a rooted or loaded graph, a list of words or a request's `graph` (CODE-2, CODE-3).

    The pivot is the input's lowest neighbour. The checks are K_v for each v that is no neighbour of the input, then
    K_pivot K_v for each other neighbour. Logical X comes from K_input and logical Z from K_pivot.

    >>> code = graph_code("triangle")
    >>> code.checks[0].text(2), code.logical_x.text(2), code.logical_z.text(2)
    ('+YY', '+ZZ', '+XZ')
    """
    if isinstance(graph := graph_or_code(graph), StabilizerCode):
        return graph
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
        name=graph.name,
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
