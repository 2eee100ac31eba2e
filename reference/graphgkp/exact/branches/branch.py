"""A branch: what one measurement word reveals of a code."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, require_one_qubit
from graphgkp.exact.codes.pauli import SignedPauli, X, Y, Z
from graphgkp.exact.codes.showing import galois_matrix, words_text
from graphgkp.exact.task import Task

T = TypeVar("T")


def constraints(word: int, blocks: int, free: Collection[int] = ()) -> Iterator[int]:
    """Functionals that vanish on a label when it is I or the word's letter on each block outside `free` (BRANCH-1).

    With no free block they cut out the measured space R. With every available unmeasured block free, they cut out
    the compatibility space C.
    """
    for block in range(blocks):
        if block not in free:
            letter = pauli.letter_at(word, block)
            for basis in (letter,) if letter else (X, Z):
                yield pauli.functional(pauli.single(basis, block))


def _misfits(labels: Sequence[int], word: int, blocks: int, free: Collection[int]) -> list[int]:
    """For each label, a linear image that is 0 where it meets the `constraints`."""
    bound = (1 << 2 * blocks) - 1 ^ sum(pauli.single(Y, block) for block in set(free))
    unmeasured = ~(pauli.occupied(word) * Y)
    return [(label & unmeasured | pauli.clashes(label, word)) & bound for label in labels]


def checks_within(code: StabilizerCode, word: int, free: Collection[int] = ()) -> tuple[int, ...]:
    """The echelon basis of the measured checks, or with `free` of the compatible ones (BRANCH-2)."""
    return gf2.kernel(code.check_labels, _misfits(code.check_labels, word, code.blocks, free))


def representatives(code: StabilizerCode, logical: int, word: int, free: Collection[int] = ()) -> gf2.Coset | None:
    """The logical's labels that the word measures, apart from the `free` blocks (BRANCH-3)."""
    labels, mark = (*code.check_labels, code.logical(logical).label), 1 << 2 * code.blocks
    found = gf2.kernel((*labels[:-1], mark | labels[-1]), _misfits(labels, word, code.blocks, free))
    return gf2.Coset(found[-1] ^ mark, found[:-1]) if found and found[-1] & mark else None


@dataclass(frozen=True)
class Branch:
    """Build one with `require_branch`, `complete_branch` or `select_pattern`."""

    code: StabilizerCode
    task: Task
    word: int | None
    """The measured letters; None where the complete syndrome is seen."""
    checks: tuple[SignedPauli, ...]
    observables: tuple[SignedPauli, ...]
    """A representative of each measured logical, or the pair (q_X, q_Z) of each kept qubit in turn."""
    outputs: tuple[int, ...] = ()
    """The blocks that hold the qubits after a transport, ascending."""

    def __repr__(self) -> str:
        blocks = self.code.blocks
        word = "the complete syndrome" if self.word is None else pauli.word_of(self.word, blocks)
        output = f" to block {', '.join(str(block + 1) for block in self.outputs)}" * bool(self.outputs)
        checks, observables = words_text(self.checks, blocks), words_text(self.observables, blocks)
        return f"<Branch {self.task}{output} by {word}: observables {observables}; checks {checks}>"

    @property
    def output(self) -> int | None:
        """The output, where there is just one."""
        return self.outputs[0] if len(self.outputs) == 1 else None

    @property
    def parts(self) -> int:
        """How many observables are measured, or qubits kept."""
        return len(self.observables) // self.task.part_bits

    @property
    def check_matrix(self) -> Any:
        """The measured checks as a galois GF(2) array in [X | Z] form."""
        return galois_matrix(self.checks, self.code.blocks)

    @property
    def restriction(self) -> tuple[int, ...]:
        """The rows of C_b: each measured check in terms of the code's checks (SECTOR-3)."""
        return tuple(self.code.check_coefficients(check.label) for check in self.checks)

    @property
    def orientation(self) -> tuple[int, int]:
        """The output's letters that carry logical X and Z (BRANCH-5)."""
        if self.parts > 1:
            raise InputError("unsupported", "Several qubits have no one orientation. Read the branch's observables.")
        if self.output is None:
            return X, Z
        x, z = (pauli.letter_at(observable.label, self.output) for observable in self.observables)
        return x, z

    def observed_syndrome(self, error: int) -> int:
        """Bit k is the error's pairing with measured check k."""
        return gf2.pack(pauli.pairing(check.label, error) for check in self.checks)

    def transfer(self, error: int) -> int:
        """The error's flips of the outcomes, or its frame, whose letters are ([q_Z, u], [q_X, u]) (FRAME-1)."""
        return gf2.pack(pauli.pairing(label, error) for label in transfer_labels(self))


def by_value_bit(task: Task, observables: Sequence[T]) -> list[T]:
    """The observables in the order of a value's bits. A frame's X bit flips q_Z, so each pair is exchanged."""
    return [observables[k if task.measures else k ^ 1] for k in range(len(observables))]


def check_labels(branch: Branch) -> tuple[int, ...]:
    """An error's pairings with these are the bits of its `observed_syndrome`."""
    return tuple(check.label for check in branch.checks)


def transfer_labels(branch: Branch) -> tuple[int, ...]:
    """An error's pairings with these are the bits of its `transfer`."""
    return tuple(observable.label for observable in by_value_bit(branch.task, branch.observables))


def complete_branch(code: StabilizerCode, task: Task | str) -> Branch:
    """The branch that sees every check (BRANCH-7)."""
    task = Task(task)
    return Branch(code, task, None, code.checks, tuple(map(code.logical, task.observables(code))))


def performs(code: StabilizerCode, task: Task, word: int, outputs: Collection[int]) -> bool:
    """Whether the word measures each of the task's observables, apart from the outputs."""
    return all(representatives(code, logical, word, outputs) for logical in task.observables(code))


def branch_of(code: StabilizerCode, task: Task, word: int, outputs: Collection[int] | None = None) -> Branch | None:
    """The branch of a word, or None if the word does not perform the task (BRANCH-3, BRANCH-4).

    Each observable is the smallest label that serves. Unless the outputs are given, they are the unmeasured blocks that
    the task cannot do without.
    """
    if task.sees_every_check:
        raise InputError("invalid_value", "The memory task reads the complete syndrome, and takes no word.")
    if outputs is None:
        spare = set() if task.measures else set(range(code.blocks)) - set(pauli.support(word))
        outputs = spare if len(spare) == task.outputs(code) else _needed(code, task, word, spare)
    fibers = [representatives(code, logical, word, outputs) for logical in task.observables(code)]
    observables = tuple(code.signed(fiber.smallest()) for fiber in fibers if fiber is not None)
    if len(observables) < len(fibers) or len(outputs) != task.outputs(code):
        return None
    checks = tuple(map(code.signed, checks_within(code, word)))
    return Branch(code, task, word, checks, observables, tuple(sorted(outputs)))


def _needed(code: StabilizerCode, task: Task, word: int, spare: set[int]) -> list[int]:
    return [block for block in spare if not performs(code, task, word, spare - {block})]


def branch_of_pair(code: StabilizerCode, word: int | str, pair: Sequence[int | str]) -> Branch:
    """The transport branch of a word, with a given teleportation pair (BRANCH-4)."""
    require_one_qubit(code, "A given pair")
    if len(pair) != 2:
        raise InputError("invalid_pair", f"A teleportation pair has two words, not {len(pair)}.")
    word, *labels = (pauli.as_label(given, code.blocks) for given in (word, *pair))
    observables = tuple(map(code.signed, labels))
    for name, label, letter in zip(("q_X", "q_Z"), labels, (X, Z), strict=True):
        if (found := code.logical_class(label)) != letter:
            raise InputError(
                "invalid_pair",
                f"{name} = {pauli.word_of(label, code.blocks)} acts as logical {pauli.NAMES[found]}, "
                f"not {pauli.NAMES[letter]}.",
            )
    letters = [[pauli.letter_at(label, block) for label in labels] for block in range(code.blocks)]
    outputs = [block for block, (a, b) in enumerate(letters) if pauli.letter_pairing(a, b)]
    if len(outputs) != 1:
        raise InputError("invalid_pair", f"The pair anticommutes on {len(outputs)} blocks. It must on one only.")
    for block, needed in enumerate(letters):
        measured = pauli.letter_at(word, block)
        if measured if block == outputs[0] else set(needed) - {pauli.I, measured}:
            need = "unmeasured, as its output" if block == outputs[0] else f"measured in {pauli.NAMES[max(needed)]}"
            raise InputError(
                "invalid_pair", f"The pair needs block {block + 1} {need}, but the word has {pauli.NAMES[measured]}."
            )
    checks = tuple(map(code.signed, checks_within(code, word)))
    return Branch(code, Task.TRANSPORT, word, checks, observables, (outputs[0],))


def require_branch(code: StabilizerCode, task: Task | str, word: int | str) -> Branch:
    """The branch of a measurement word, which must perform the task (BRANCH-3, BRANCH-4)."""
    task, word = Task(task), pauli.as_label(word, code.blocks)
    if (branch := branch_of(code, task, word)) is None:
        missing = f"no representative of logical {task}" if task.measures else "no teleportation pair"
        raise InputError("inaccessible", f"The word {pauli.word_of(word, code.blocks)} measures {missing}.")
    return branch


@dataclass(frozen=True)
class Characters:
    """The signed bits of a record."""

    syndrome: int
    """Bit k is the observed value of measured check k."""
    raw: int
    """The raw outcomes, or the byproduct of a transport, whose letters are (d_X, d_Z)."""


def characters(branch: Branch, outcomes: Sequence[int | None], incoming_frame: int = 0) -> Characters:
    """Multiply single-block outcomes into signed checks and observables, undoing a known frame (BRANCH-6)."""
    blocks = branch.code.blocks
    if branch.word is None:
        raise InputError("invalid_record", "This task reads the complete syndrome, not single-block outcomes.")
    if len(outcomes) != blocks:
        raise InputError("wrong_shape", f"There are {len(outcomes)} outcomes for {blocks} blocks.")
    for block, outcome in enumerate(outcomes):
        measured = pauli.letter_at(branch.word, block)
        if not measured and outcome is not None:
            raise InputError(
                "outcome_on_unmeasured_block",
                f"Block {block + 1} has an outcome, but the word leaves it unmeasured. Write null there.",
            )
        if measured and outcome not in (0, 1):
            raise InputError(
                "missing_outcome" if outcome is None else "invalid_record",
                f"Block {block + 1} is measured in {pauli.NAMES[measured]}, so its outcome is 0 or 1, not {outcome}.",
            )

    ones = sum(pauli.single(X, block) for block, outcome in enumerate(outcomes) if outcome)

    def bit(operator: SignedPauli) -> int:
        parity = gf2.dot(ones, pauli.occupied(operator.label))
        return (operator.sign + parity + pauli.pairing(operator.label, incoming_frame)) % 2

    raw = gf2.pack(map(bit, by_value_bit(branch.task, branch.observables)))
    return Characters(gf2.pack(map(bit, branch.checks)), raw)
