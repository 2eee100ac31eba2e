"""Stabilizer codes: graph codes, lists of stabilizers, and their concatenations."""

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
from graphgkp.exact.codes.graph_form import graph_form
from graphgkp.exact.codes.ordering import narrow_order
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.codes.showing import galois_matrix, graph_svg, html_card, words_text
from graphgkp.exact.codes.stabilizers import Pair, independent_checks, logical_pairs, pairing_columns, pure_errors_of
from graphgkp.exact.codes.trellis import LEAST_COST, Order, contract, require_narrow
from graphgkp.exact.codes.words import Word, block_count, is_stabilizers, operator_words, stabilizer_words


@dataclass(frozen=True)
class StabilizerCode:
    """Build one with `graph_code`, `stabilizer_code` or `concatenate`."""

    blocks: int
    checks: tuple[SignedPauli, ...]
    logicals: tuple[Pair, ...]
    """Logical X and Z of each qubit."""
    graph: RootedGraph | None = field(default=None, compare=False)
    name: str = field(default="", compare=False)
    known_errors: tuple[int, ...] | None = None
    """The pure errors, where the construction gives them."""

    def _facts(self) -> dict[str, str]:
        xs, zs = zip(*self.logicals, strict=True)
        operators = {"checks": self.checks, "logical X": xs, "logical Z": zs}
        return {name: words_text(own, self.blocks) for name, own in operators.items()}

    def __repr__(self) -> str:
        facts = "; ".join(f"{name} {text}" for name, text in self._facts().items())
        return f"<StabilizerCode {f'{self.name!r} ' * bool(self.name)}[[{self.blocks}, {self.qubits}]]: {facts}>"

    def _repr_html_(self, names: Mapping[int, str] | None = None) -> str:
        graph, facts = self.graph, self._facts()
        if graph is None and self.qubits == 1:
            graph = graph_form(self.check_labels, self.logical_x.label, self.logical_z.label).graph
            facts["picture"] = "a graph with this code up to a Clifford on each block"
        picture = graph_svg(graph, names) if graph else ""
        return html_card(f"{self.name} [[{self.blocks}, {self.qubits}]]".strip(), picture, facts.items())

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """It is of integers alone, and so the same in every process."""
        return hash((self.checks, self.logicals))

    @property
    def qubits(self) -> int:
        return len(self.logicals)

    @property
    def logical_x(self) -> SignedPauli:
        """Of a code of one qubit."""
        return require_one_qubit(self).logicals[0][0]

    @property
    def logical_z(self) -> SignedPauli:
        return require_one_qubit(self).logicals[0][1]

    @cached_property
    def pure_errors(self) -> tuple[int, ...]:
        """Entry k anticommutes with check k alone, and commutes with every logical (CODE-5)."""
        if self.known_errors is not None:
            return self.known_errors
        return pure_errors_of(self.check_labels, class_labels(self), self.blocks)

    @property
    def check_matrix(self) -> Any:
        """The checks as a galois GF(2) array in [X | Z] form. Their signs are in `checks`."""
        return galois_matrix(self.checks, self.blocks)

    @property
    def logical_matrix(self) -> Any:
        """Logical X and logical Z of each qubit in turn, likewise."""
        return galois_matrix([operator for pair in self.logicals for operator in pair], self.blocks)

    @cached_property
    def check_labels(self) -> tuple[int, ...]:
        return tuple(check.label for check in self.checks)

    @cached_property
    def _syndrome_columns(self) -> tuple[int, ...]:
        return pairing_columns(self.check_labels, self.blocks)

    @cached_property
    def _coefficient_columns(self) -> tuple[int, ...]:
        return pairing_columns(self.pure_errors, self.blocks)

    def logical(self, label: int) -> SignedPauli:
        """The signed logical operator of a letter, or of a label on the logical qubits. Y is iXZ (CODE-3)."""

        def on(qubit: int) -> SignedPauli:
            x, z = self.logicals[qubit]
            letter = pauli.letter_at(label, qubit)
            return x if letter == X else z if letter == Z else pauli.third(x, z)

        return pauli.product(map(on, pauli.support(label)))

    def fiber(self, label: int) -> gf2.Coset:
        """Every label that acts as this logical; for I, the check space Q (CODE-2)."""
        return gf2.Coset(self.logical(label).label, self.check_labels)

    def syndrome(self, error: int) -> int:
        """Bit k is the pairing with check k (SECTOR-1)."""
        return gf2.combine(self._syndrome_columns, error)

    def logical_class(self, error: int) -> int:
        """The label whose letter on each logical qubit is ([logical Z, u], [logical X, u])."""
        return gf2.pack(pauli.pairing(label, error) for label in class_labels(self))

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
        """The logarithm of the most states in the code's trellis, which sets the cost of decoding (CODE-11).

        Above 44 it is only a lower bound.
        """
        return narrow_order(self.check_labels, class_labels(self), self.graph).width


GraphOrCode = RootedGraph | StabilizerCode
"""What may stand wherever a graph is taken."""


def require_one_qubit(code: StabilizerCode, what: str = "This") -> StabilizerCode:
    if code.qubits > 1:
        name = code.name or "this one"
        raise InputError("unsupported", f"{what} takes a code of one logical qubit, and {name} holds {code.qubits}.")
    return code


def class_labels(code: StabilizerCode) -> tuple[int, ...]:
    """An error's pairings with these are the bits of its `logical_class`."""
    return tuple(operator.label for x, z in code.logicals for operator in (z, x))


def block_order(code: StabilizerCode) -> Order:
    return narrow_order(code.check_labels, class_labels(code), code.graph).order


def cheapest_logical(code: StabilizerCode, costs: Sequence[Sequence[int]]) -> int:
    """The least total cost of a logical operator, given each block's cost by letter. It acts on some qubit."""
    factors = [{pauli.single(u, i): cost for u, cost in enumerate(own)} for i, own in enumerate(costs)]
    order, kept = block_order(code), [(z.label, x.label) for x, z in code.logicals]
    require_narrow(code.width - 2 * (code.qubits - 1), limits.WIDTH, "this code")
    tables = (contract(factors, LEAST_COST, order, own, code.check_labels) for own in kept)
    return min(least[letter] for least in tables for letter in pauli.BASES)


def is_small(code: StabilizerCode) -> bool:
    """Whether its representatives, its sets of blocks and its sectors can be listed."""
    return code.blocks <= limits.GRAPH_BLOCKS


def stabilizer_code(
    stabilizers: Any, logical_x: Any = None, logical_z: Any = None, *, name: str = ""
) -> StabilizerCode:
    """The code of a list of words, an [X | Z] matrix or a CSS pair (H_X, H_Z). Missing logicals are chosen (CODE-8).

    Each logical is one word, or a list with a word for each qubit. A Stim tableau is an encoder whose last qubit is
    the logical one.

    >>> code = stabilizer_code(["ZZI", "-Z1*Z2", "-ZIZ"])
    >>> [check.text(3) for check in code.checks], code.logical_x.text(3), code.logical_z.text(3)
    (['+ZZI', '-IZZ'], '+XXX', '+ZII')
    """
    if type(tableau := stabilizers).__name__ == "Tableau":
        *stabilizers, z = tableau.to_stabilizers()
        x = tableau.x_output(len(stabilizers))
        logical_x, logical_z = (x, z) if logical_x is logical_z is None else (logical_x, logical_z)
    xs, zs = operator_words(logical_x, "logical_x"), operator_words(logical_z, "logical_z")
    return code_of_words(*stabilizer_words(stabilizers), xs, zs, name)


def code_of_words(
    words: Sequence[Word], places: Sequence[str], xs: Sequence[Word] = (), zs: Sequence[Word] = (), name: str = ""
) -> StabilizerCode:
    """`places` says what to call each stabilizer in a message. `xs` and `zs` are the first qubits' logicals."""
    require_at_most("The number of stabilizers", len(words), 2 * limits.CODE_BLOCKS)
    blocks = block_count([*words, *xs, *zs], [*places, *["logical_x"] * len(xs), *["logical_z"] * len(zs)])
    checks = independent_checks([word.operator for word in words], places, blocks)
    if (qubits := blocks - len(checks)) > 1:
        require_at_most("The number of logical qubits", qubits, limits.QUBITS, "Are stabilizers missing?")
        _require_counted_from_zero([*words, *xs, *zs] if words else ())
    logicals = logical_pairs(checks, blocks, [word.operator for word in xs], [word.operator for word in zs])
    return StabilizerCode(blocks, checks, logicals, name=name)


def _require_counted_from_zero(words: Sequence[Word]) -> None:
    """Sparse words that count from 1 would read as the code beside one more, bare, qubit."""
    if words and all(word.sparse and not pauli.letter_at(word.operator.label, 0) for word in words):
        mend = "Count from 0, or write the words in full if that block is a bare qubit."
        raise InputError("invalid_code", f"None acts on the first block, which a sparse word calls 0. {mend}")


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

    # Each block's stabilizer, and the inputs on which it has Z. Multiply until each input is left to one, its pivot.
    rows = {vertex: code_part(vertex) for vertex in graph.block_vertices}
    reaching = {vertex: set(graph.neighbours(vertex)) & set(graph.inputs) for vertex in graph.block_vertices}
    far_first, pivots = sorted(rows, key=lambda vertex: bool(reaching[vertex])), dict[int, int]()
    for root in graph.inputs:
        near = [vertex for vertex in rows if root in reaching[vertex]]
        if (pivot := next((vertex for vertex in near if vertex not in pivots.values()), None)) is None:
            mend = "Its neighbours among the blocks are none, or a sum of the other inputs'. Give it one of its own."
            raise InputError("isolated_input", f"The input vertex {root} encodes no further qubit. {mend}")
        pivots[root] = pivot
        for vertex in set(near) - {pivot}:
            rows[vertex], reaching[vertex] = rows[pivot] * rows[vertex], reaching[pivot] ^ reaching[vertex]

    def logical_x(root: int) -> SignedPauli:
        return code_part(root) * pauli.product(rows[pivots[v]] for v in graph.neighbours(root) if v in pivots)

    others = [vertex for vertex in far_first if vertex not in pivots.values()]
    return StabilizerCode(
        blocks=len(block_of),
        checks=tuple(rows[vertex] for vertex in others),
        logicals=tuple((logical_x(root), rows[pivot]) for root, pivot in pivots.items()),
        graph=graph,
        name=graph.name,
        known_errors=tuple(on(Z, vertex) for vertex in others),
    )


def concatenate(outer: StabilizerCode, children: Sequence[StabilizerCode]) -> StabilizerCode:
    """The flat code in which block i of `outer` is the logical qubit of child i (RECUR-1).

    Blocks and checks go child by child; the outer checks come last.
    """
    if len(children) != outer.blocks:
        raise InputError("wrong_shape", f"The outer code has {outer.blocks} blocks, but {len(children)} children.")
    for child in children:
        require_one_qubit(child, "An inner level")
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
        logicals=tuple((encoded(x), encoded(z)) for x, z in outer.logicals),
        known_errors=(*inner_errors, *(encoded(SignedPauli(error)).label for error in outer.pure_errors)),
    )


@lru_cache(maxsize=16)
def side_by_side(first: StabilizerCode, second: StabilizerCode) -> StabilizerCode:
    """One code with the blocks, checks and qubit of the first, and then those of the second."""
    bare = tuple((SignedPauli(pauli.single(X, qubit)), SignedPauli(pauli.single(Z, qubit))) for qubit in range(2))
    return concatenate(StabilizerCode(2, (), bare, known_errors=()), [first, second])


@lru_cache(maxsize=16)
def flatten(levels: tuple[StabilizerCode, ...]) -> StabilizerCode:
    """The flat code of several levels, outermost first."""
    outer, *inner = levels
    return concatenate(outer, [flatten(tuple(inner))] * outer.blocks) if inner else outer
