"""A code's signed operators and a branch's circuit, as text for Stim. Block i is qubit i - 1."""

from collections.abc import Iterable

from graphgkp.exact.branches.branch import Branch, by_value_bit
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z


def pauli_strings(operators: Iterable[SignedPauli], blocks: int) -> str:
    """One operator a line, as `stim.PauliString` reads and prints it (CODE-2, CODE-3).

    >>> pauli_strings([SignedPauli(pauli.label_of("XIY"), 1)], 3)
    '-X_Y\\n'
    """
    return "".join(operator.text(blocks).replace("I", "_") + "\n" for operator in operators)


def _encoding(code: StabilizerCode) -> list[str]:
    """The gates that put each logical qubit in a Bell pair with a reference. The references follow the blocks."""
    if (graph := code.graph) and code.qubits == 1:
        qubit = {vertex: i for i, vertex in enumerate((*graph.block_vertices, graph.input))}
        ends = (qubit[vertex] for edge in graph.edges for vertex in edge)
        return [f"RX {' '.join(map(str, qubit.values()))}", f"CZ {' '.join(map(str, ends))}"]
    import stim

    paired = [
        logical * SignedPauli(pauli.single(letter, code.blocks + k))
        for k, pair in enumerate(code.logicals)
        for letter, logical in zip((X, Z), pair, strict=True)
    ]
    words = pauli_strings([*code.checks, *paired], code.blocks + code.qubits).split()
    state = stim.Tableau.from_stabilizers(list(map(stim.PauliString, words)))
    return [str(step) for step in state.to_circuit("graph_state") if step.name != "TICK"]


def branch_circuit(branch: Branch) -> str:
    """The circuit that encodes, measures the branch's word, and checks the result against a reference (BRANCH-6).

    Errors go after the TICK. Detector k is measured check k. The observables are the flips of a measurement's outcomes,
    or the frame bits f_X and f_Z of each kept qubit (FRAME-1). Signs enter through one constant bit, so that with no
    error the measurements in every detector and observable have even parity.
    """
    code, task = branch.code, branch.task
    word = "the complete syndrome" if branch.word is None else pauli.word_of(branch.word, code.blocks)
    title = f"# Task {task}, measuring {word}. Block i is qubit i - 1, and the references start at qubit {code.blocks}."
    circuit = _Circuit(title, *_encoding(code), "TICK")
    one = circuit.measure("MPAD 1")
    singles = {
        block: circuit.measure(f"M{pauli.NAMES[pauli.letter_at(branch.word or 0, block)]} {block}")
        for block in pauli.support(branch.word or 0)
    }

    def parity(operator: SignedPauli, reference: int = pauli.I) -> list[int]:
        """The measurements whose parity is this operator's bit, times a label on the references."""
        read = [block for block in pauli.support(operator.label) if block in singles]
        rest = operator.label & ~sum(pauli.single(Y, block) for block in read) | reference << 2 * code.blocks
        factors = "*".join(f"{pauli.NAMES[pauli.letter_at(rest, i)]}{i}" for i in pauli.support(rest))
        joint = [circuit.measure(f"MPP {factors}")] if rest else []
        ys = sum(pauli.letter_at(reference, k) == Y for k in pauli.support(reference))  # A Bell pair has YY = -1.
        return [*(singles[block] for block in read), *joint, *[one] * ((operator.sign + ys) % 2)]

    for check in branch.checks:
        circuit.annotate("DETECTOR", parity(check), check.text(code.blocks))
    logicals = list(zip(branch.observables, task.observables(code), strict=True))
    for index, (observable, logical) in enumerate(by_value_bit(task, logicals)):
        comment = f"logical {pauli.word_of(logical, code.qubits)} as {observable.text(code.blocks)}"
        circuit.annotate(f"OBSERVABLE_INCLUDE({index})", parity(observable, logical), comment)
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
