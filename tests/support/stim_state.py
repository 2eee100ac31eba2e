"""Encoded states in Stim, built from the graphs alone: none of the project's signs or checks go in."""

import random
from collections.abc import Sequence

import stim

from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.pauli import word_of


def _pauli_string(letters: dict[int, str]) -> stim.PauliString:
    return stim.PauliString("".join(letters.get(qubit, "I") for qubit in range(max(letters, default=0) + 1)))


class StimModules:
    """Modules side by side, the logical qubit of each in a Bell pair (+XX, +ZZ) with its own reference qubit.

    A module is a graph, or a sequence of graphs to concatenate, outermost first. Words run over the physical blocks
    of all modules.
    """

    def __init__(self, *modules: RootedGraph | Sequence[RootedGraph], seed: int = 0) -> None:
        self.simulator, self._rng, self._qubits = stim.TableauSimulator(), random.Random(seed), 0
        built = [self._encode([module] if isinstance(module, RootedGraph) else module) for module in modules]
        self.references = [reference for reference, _ in built]
        self.blocks = [block for _, blocks in built for block in blocks]

    def _encode(self, levels: Sequence[RootedGraph]) -> tuple[int, list[int]]:
        """The progenitor's graph state, with each block teleported into the input of a child."""
        graph, *inner = levels
        qubit = {vertex: self._qubits + k for k, vertex in enumerate((graph.input, *graph.block_vertices))}
        self._qubits += len(qubit)
        self.simulator.h(*qubit.values())
        self.simulator.cz(*(qubit[vertex] for edge in graph.edges for vertex in edge))
        blocks = [qubit[vertex] for vertex in graph.block_vertices]
        if not inner:
            return qubit[graph.input], blocks
        leaves = []
        for block in blocks:
            entry, own = self._encode(inner)
            for letter in "XZ":
                self.simulator.postselect_observable(_pauli_string({block: letter, entry: letter}))
            leaves += own
        return qubit[graph.input], leaves

    def operator(self, word: str | int, reference: str = "") -> stim.PauliString:
        """A word or a label on the blocks, times one letter on each reference qubit."""
        text = word if isinstance(word, str) else word_of(word, len(self.blocks))
        letters = [*zip(self.blocks, text, strict=True), *zip(self.references, reference, strict=False)]
        return _pauli_string(dict(letters))

    def apply(self, error: str | int) -> None:
        self.simulator.do_pauli_string(self.operator(error))

    def peek(self, word: str | int = 0, reference: str = "") -> int | None:
        """The operator's eigenvalue bit, or None where it is random."""
        return {1: 0, -1: 1, 0: None}[self.simulator.peek_observable_expectation(self.operator(word, reference))]

    def measure(self, word: str | int) -> int:
        """Measure and collapse. This serves as a `Device`, and a seed gives the same bits on every machine."""
        if (bit := self.peek(word)) is None:
            bit = self._rng.getrandbits(1)
            self.simulator.postselect_observable(self.operator(word), desired_value=bool(bit))
        return bit

    def measure_blocks(self, word: str) -> list[int | None]:
        """Each block's outcome in its letter, or None where that is I."""
        singles = ("I" * i + letter + "I" * (len(word) - i - 1) for i, letter in enumerate(word))
        return [None if letter == "I" else self.measure(single) for letter, single in zip(word, singles, strict=True)]

    def logical_outcome(self, basis: str) -> int | None:
        """What a measurement of this logical on every module gave, read off the references. A Bell pair has -YY."""
        bit = self.peek(reference=basis * len(self.references))
        return None if bit is None else bit ^ (basis == "Y") * len(self.references) % 2
