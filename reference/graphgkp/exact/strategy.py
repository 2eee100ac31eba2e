"""What is asked of a module, and the choices that say how it is decoded. Both engines read these."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NoReturn

from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.numbers.scalars import Number, Real, exact, vector


class Choice(StrEnum):
    """An enumeration that is built from its text, and names its members when the text is wrong."""

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError("invalid_value", f"{value!r:.60} is no {cls.__name__.lower()}. Use one of: {', '.join(cls)}.")


class Task(Choice):
    X = "X"
    Y = "Y"
    Z = "Z"
    TRANSPORT = "transport"
    MEMORY = "memory"

    @property
    def letter(self) -> int:
        """The logical Pauli that is measured, or I where the qubit survives."""
        return pauli.NAMES.index(self) if len(self) == 1 else pauli.I


class Rule(Choice):
    EXACT = "exact"
    CLOSEST_COSET = "closest-coset"


class Policy(Choice):
    MINIMAL = "minimal"
    CHECKS = "checks"
    RELIABLE = "reliable"
    GREEDY = "greedy"
    """What takes the place of `checks` on a code of more than 20 blocks (POLICY-5)."""
    COMPLETE_SYNDROME = "complete-syndrome"
    """Every check is seen. No single-block measurement achieves this; it bounds every policy."""


class Interface(Choice):
    """Which local confidence decides whether a block may be measured (LOCAL-4)."""

    BASIS = "basis"
    BLOCK = "block"


class Rejected(Choice):
    """What the decoder keeps of a rejected block's record (SECTOR-7)."""

    RETAINED = "retained"
    INTEGRATED = "integrated"
    """Only the flag: the likelihood is integrated over the rejection region."""
    IGNORED = "ignored"
    """Nothing, as if the flag were independent of the noise. This is an ablation."""


class ChildMode(Choice):
    ON_DEMAND = "on-demand"
    TELEPORT = "teleport"


class Status(Choice):
    """How a module ended (FRAME-4)."""

    ACCEPTED = "accepted"
    INACCESSIBLE = "inaccessible"
    LOW_CONFIDENCE = "low_confidence"


WHOLE = 0b0001
"""The availability bit of a block as an output or a Bell partner. Bit `letter` allows that basis."""
AVAILABLE = 0b1111


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """Least accepted confidences, as log-odds. Zero switches a test off (LOCAL-5)."""

    local: Number = 0
    frame: Number = 0
    module: Number | None = None
    """For a child in a recursion. By default it is `frame`."""
    by_basis: tuple[Number, Number, Number] | None = None
    """Local thresholds for X, Y and Z. By default each is `local`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "local", exact(self.local))
        object.__setattr__(self, "frame", exact(self.frame))
        if self.module is not None:
            object.__setattr__(self, "module", exact(self.module))
        if self.by_basis is not None:
            object.__setattr__(self, "by_basis", vector(self.by_basis, 3, "The list of thresholds by basis"))
        lowest = min(self.local, self.frame, self.for_children, *(self.by_basis or ()))
        if lowest < 0:
            raise InputError("invalid_value", f"The threshold {float(lowest):g} is negative. Use 0 to accept all.")

    @property
    def for_children(self) -> Real:
        return self.frame if self.module is None else self.module

    def for_basis(self, letter: int) -> Real:
        return self.local if self.by_basis is None else self.by_basis[pauli.BASES.index(letter)]

    @property
    def rejects_blocks(self) -> bool:
        return any((self.local, *(self.by_basis or ())))


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """The task, and how the branch is chosen and decoded. Each choice may be given as its text."""

    task: Task
    rule: Rule = Rule.EXACT
    policy: Policy = Policy.CHECKS
    word: str | None = None
    """A fixed measurement word for the outermost level, in place of the policy."""
    thresholds: Thresholds = field(default_factory=Thresholds)
    interface: Interface = Interface.BASIS
    rejected: Rejected = Rejected.RETAINED
    children: ChildMode = ChildMode.ON_DEMAND

    def __post_init__(self) -> None:
        kinds = {"task": Task, "rule": Rule, "policy": Policy, "interface": Interface}
        for name, kind in (kinds | {"rejected": Rejected, "children": ChildMode}).items():
            object.__setattr__(self, name, kind(getattr(self, name)))
        if self.word is not None and self.sees_every_check:
            raise InputError("invalid_value", "A word has no use when the complete syndrome is seen. Leave it out.")
        if self.rejected is Rejected.INTEGRATED and self.interface is not Interface.BLOCK:
            raise InputError(
                "invalid_value", "Integrating a rejected record needs one rejection region: use the block interface."
            )

    @property
    def sees_every_check(self) -> bool:
        return self.task is Task.MEMORY or self.policy is Policy.COMPLETE_SYNDROME
