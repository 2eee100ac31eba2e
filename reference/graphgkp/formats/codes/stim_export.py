"""A code's signed operators and a branch's circuit, as text for Stim. Block i is qubit i - 1."""

from collections.abc import Iterable

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.equivalent import equivalent_graph, gates_of
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z
from graphgkp.exact.strategy import Strategy


def pauli_strings(operators: Iterable[SignedPauli], blocks: int) -> str:
    """One operator a line, as `stim.PauliString` reads and prints it (CODE-2, CODE-3).

    >>> pauli_strings([SignedPauli(pauli.label_of("XIY"), 1)], 3)
    '-X_Y\\n'
    """
    return "".join(operator.text(blocks).replace("I", "_") + "\n" for operator in operators)


def lossless_branch(code: StabilizerCode, strategy: Strategy) -> Branch:
    """The branch that a strategy takes when every block is available (POLICY-1 to POLICY-3)."""
    return strategy.fixed_branch(code)


def branch_circuit(branch: Branch) -> str:
    """The circuit that encodes, measures the branch's word, and checks the result against a reference (BRANCH-6).

    The last qubit is the progenitor's input, which stays in a Bell pair with the logical qubit. Errors go after the
    first TICK. Detector k is measured check k. A Pauli task has one observable, the flip of its outcome; the others
    have the frame bits f_X and f_Z (FRAME-1). Signs enter through one constant bit, so that with no error the
    measurements in every detector and observable have even parity.
    """
    code, equivalent = branch.code, None if branch.code.graph else equivalent_graph(branch.code)
    graph = equivalent.graph if equivalent else code.graph
    assert graph is not None
    cliffords = enumerate(equivalent.cliffords if equivalent else ())
    qubit = {vertex: i for i, vertex in enumerate((*graph.block_vertices, graph.input))}
    word = "the complete syndrome" if branch.word is None else pauli.word_of(branch.word, code.blocks)
    circuit = _Circuit(
        f"# Task {branch.task}, measuring {word}. Block i is qubit i - 1, and qubit {code.blocks} is the reference.",
        f"RX {' '.join(map(str, qubit.values()))}",
        f"CZ {' '.join(str(qubit[vertex]) for edge in graph.edges for vertex in edge)}",
        *(f"{gate} {block}" for block, clifford in cliffords for gate in gates_of(clifford)),
        "TICK",
    )
    one = circuit.measure("MPAD 1")
    singles = {
        block: circuit.measure(f"M{pauli.NAMES[pauli.letter_at(branch.word or 0, block)]} {block}")
        for block in pauli.support(branch.word or 0)
    }

    def parity(operator: SignedPauli, reference: int = pauli.I) -> list[int]:
        """The measurements whose parity is this operator's bit, times a letter on the reference."""
        read = [block for block in pauli.support(operator.label) if block in singles]
        rest = operator.label & ~sum(pauli.single(Y, block) for block in read) | pauli.single(reference, code.blocks)
        factors = "*".join(f"{pauli.NAMES[pauli.letter_at(rest, i)]}{i}" for i in pauli.support(rest))
        joint = [circuit.measure(f"MPP {factors}")] if rest else []
        return [*(singles[block] for block in read), *joint, *[one] * (operator.sign ^ (reference == Y))]

    for check in branch.checks:
        circuit.annotate("DETECTOR", parity(check), check.text(code.blocks))
    letters = (branch.task.letter,) if branch.task.letter else (Z, X)
    for index, (observable, letter) in enumerate(zip(reversed(branch.observables), letters, strict=True)):
        comment = f"logical {pauli.NAMES[letter]} as {observable.text(code.blocks)}"
        circuit.annotate(f"OBSERVABLE_INCLUDE({index})", parity(observable, letter), comment)
    return "\n".join(circuit.lines) + "\n"


class _Circuit:
    def __init__(self, *lines: str) -> None:
        self.lines, self._measurements = list(lines), 0

    def measure(self, instruction: str) -> int:
        self.lines.append(instruction)
        self._measurements += 1
        return self._measurements - 1

    def annotate(self, name: str, measurements: Iterable[int], comment: str) -> None:
        targets = " ".join(f"rec[{index - self._measurements}]" for index in measurements)
        self.lines.append(f"{name} {targets}  # {comment}")
