"""The choices that say how a module is decoded. Both engines read these, and each may be given as its text."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self, TypeVar

from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.numbers.scalars import Number, Real, exact, vector

P = TypeVar("P")


class Choice(StrEnum):
    """An enumeration that is built from its text, and names its members when the text is wrong."""

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError("invalid_value", f"{value!r:.60} is no {cls.__name__.lower()}. Use one of: {', '.join(cls)}.")


class _Seam(type):
    """A seam lists its built-in parts, and calling it finds one. Calling a class below it makes a part."""

    def __iter__(cls: type[P]) -> Iterator[P]:
        return (part for part in vars(cls).values() if isinstance(part, cls))

    def __call__(cls: type[P], name: object, *arguments: Any, **keywords: Any) -> P:
        if Part not in cls.__bases__:
            made: P = type.__call__(cls, name, *arguments, **keywords)
            return made
        return name if isinstance(name, cls) else cls.named(name)  # type: ignore[attr-defined]


class Part(str, metaclass=_Seam):
    """A task, a rule or a policy: a name with behaviour. It prints, compares with text and is stored as its name."""

    def __new__(cls, name: object, *_: Any, **__: Any) -> Self:
        return super().__new__(cls, name)

    @classmethod
    def named(cls, name: object) -> Self:
        for part in cls:
            if part == name:
                return part
        raise InputError("invalid_value", f"{name!r:.60} is no {cls.__name__.lower()}. Use one of: {', '.join(cls)}.")

    def __eq__(self, other: object) -> bool:
        """Two parts of one name are equal only if they behave alike, or a cache would take one for the other."""
        if self is not other and isinstance(other, Part) and (type(other), vars(other)) != (type(self), vars(self)):
            return False
        return super().__eq__(other) is True

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__: ClassVar = str.__hash__

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A built-in part is the same object in every process."""
        seam = next(kind for kind in type(self).__mro__ if Part in kind.__bases__)
        return (seam, (str(self),)) if self in vars(seam).values() else super().__reduce_ex__(protocol)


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


class ChildAim(Choice):
    """What `reliable` lowers in a module whose posterior goes to a parent (RECUR-8)."""

    OVERLAP = "overlap"
    ERROR = "error"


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

    @cached_property
    def rejects_blocks(self) -> bool:
        return any((self.local, *(self.by_basis or ())))
