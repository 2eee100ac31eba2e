"""What is asked of a code: logical observables to measure, or logical qubits to keep (BRANCH-8)."""

import re
from itertools import combinations, product
from typing import ClassVar

from graphgkp import limits
from graphgkp.errors import InputError
from graphgkp.exact.choices import Part
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode

_FORMS = "X, Y, Z, transport, memory, a word such as XZ, commuting words such as XX,ZZ, or transport:0,2"


class Task(Part):
    """`X`, `Y` or `Z`; `transport`; `memory`. On several qubits also a word, a list of words, or `transport:0,2`.

    Its result is a *value*: bit j flips observable j, or for kept qubits the label of the frame on them.
    """

    X: ClassVar["Task"]
    Y: ClassVar["Task"]
    Z: ClassVar["Task"]
    TRANSPORT: ClassVar["Task"]
    MEMORY: ClassVar["Task"]

    measures = False
    """Whether the result is outcomes, and not a frame on qubits that survive."""
    sees_every_check = False

    @classmethod
    def named(cls, name: object) -> "Task":
        is_list = isinstance(name, list | tuple) and all(isinstance(word, str) for word in name)
        text = ",".join(name) if is_list else name  # type: ignore[arg-type]
        if text in list(cls):
            return super().named(text)
        if isinstance(text, str) and re.fullmatch(r"[IXYZ]+(,[IXYZ]+)*", text):
            return _Measurement(text)
        if isinstance(text, str) and re.fullmatch(r"transport:\d{1,4}(,\d{1,4})*", text, re.ASCII):
            return _Keeping(text)
        raise InputError("invalid_value", f"{name!r:.60} is no task. Use {_FORMS}.")

    def observables(self, code: StabilizerCode) -> tuple[int, ...]:
        """Labels on the logical qubits: the words to measure, or X and Z of each kept qubit in turn."""
        raise NotImplementedError

    @property
    def letter(self) -> int:
        """The label of the one logical that is measured, or I where qubits survive."""
        if self.measures and "," in self:
            raise InputError("unsupported", f"This takes one observable, and the task {self:.60} has several.")
        return pauli.label_of(self) if self.measures else pauli.I

    @property
    def part_bits(self) -> int:
        """The bits of a value that belong to one observable, or to one kept qubit."""
        return 1 if self.measures else 2

    def parts(self, code: StabilizerCode) -> int:
        """How many observables are measured, or qubits kept."""
        return len(self.observables(code)) // self.part_bits

    def outputs(self, code: StabilizerCode) -> int:
        """How many blocks a word must leave unmeasured."""
        return 0 if self.measures else self.parts(code)

    def is_listed(self, code: StabilizerCode) -> bool:
        """Whether its values are few enough for a posterior to list them (FRAME-5)."""
        return len(self.observables(code)) <= limits.LISTED_BITS

    def values(self, parts: int) -> list[int]:
        """Every value of this many parts, in the order that breaks ties: the first part counts most."""
        own = (0, 1) if self.measures else pauli.LETTERS
        return [sum(x << self.part_bits * j for j, x in enumerate(choice)) for choice in product(own, repeat=parts)]

    def value_text(self, value: int, parts: int) -> str:
        """A digit for each outcome, or a letter for each qubit's frame."""
        return "".join(map(str, gf2.unpack(value, parts))) if self.measures else pauli.word_of(value, parts)


class _Measurement(Task):
    measures = True

    def observables(self, code: StabilizerCode) -> tuple[int, ...]:
        words = self.split(",")
        if any(len(word) != code.qubits for word in words):
            example = "X".ljust(code.qubits, "I")
            mend = f"Give a letter for each, as in {example:.60}, or use the task memory."
            raise InputError("invalid_value", f"The task is {self:.60}, but the code holds {_qubits(code)}. {mend}")
        labels = tuple(map(pauli.label_of, words))
        for (a, first), (b, second) in combinations(zip(words, labels, strict=True), 2):
            if pauli.pairing(first, second):
                raise InputError("not_commuting", f"{a:.60} and {b:.60} anticommute, so they cannot both be measured.")
        if gf2.relations(labels):
            raise InputError("invalid_value", f"A word of the task {self:.60} is I, or a product of the others.")
        return labels


class _Keeping(Task):
    def observables(self, code: StabilizerCode) -> tuple[int, ...]:
        named = self.partition(":")[2]
        qubits = list(map(int, named.split(","))) if named else list(range(code.qubits))
        if max(qubits) >= code.qubits or len(set(qubits)) < len(qubits):
            mend = "Name each once, counting from 0."
            raise InputError("invalid_value", f"The task is {self:.60}, but the code holds {_qubits(code)}. {mend}")
        return tuple(pauli.single(letter, qubit) for qubit in qubits for letter in (pauli.X, pauli.Z))


class _Memory(_Keeping):
    sees_every_check = True


def _qubits(code: StabilizerCode) -> str:
    return f"{code.qubits} qubit{'s' * (code.qubits > 1)}"


Task.X, Task.Y, Task.Z = _Measurement("X"), _Measurement("Y"), _Measurement("Z")
Task.TRANSPORT, Task.MEMORY = _Keeping("transport"), _Memory("memory")

TASK_OF_FLAG = (Task.TRANSPORT, Task.X, Task.Z, Task.Y)
"""What a child must do to serve as its parent's output (bit 0), or as a block measured in a letter."""
