"""Which parities the integer decoder keeps at each stage, so that its states follow a code's width (INTEGER-4)."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple


class Parity(NamedTuple):
    stages: int
    """Bit k is set if it includes stage k."""
    sign: int

    def plus(self, other: "Parity") -> "Parity":
        return Parity(self.stages ^ other.stages, self.sign ^ other.sign)

    @property
    def first(self) -> int:
        return (self.stages & -self.stages).bit_length() - 1

    @property
    def last(self) -> int:
        return self.stages.bit_length() - 1


class Step(NamedTuple):
    column: int
    """The state's bits whose parities include the stage. Bit 0 is the observable's."""
    closes: int
    """The bit of the check that ends here, or 0."""
    sign: int
    """Of that check."""


def _shortest(checks: Sequence[Parity]) -> dict[int, Parity]:
    """A basis in which no two checks start, or end, at one stage, by its starts. No basis has fewer open at once."""
    by_first: dict[int, Parity] = {}
    for check in checks:
        while check.first in by_first:
            check = check.plus(by_first[check.first])
        by_first[check.first] = check
    by_last: dict[int, Parity] = {}
    for _, check in sorted(by_first.items(), reverse=True):
        while check.last in by_last:
            check = check.plus(by_last[check.last])
        by_last[check.last] = check
    return {check.first: check for check in by_last.values()}


def steps_of(observable: Parity, checks: Sequence[Parity], stages: int) -> list[Step]:
    """A check takes the lowest free bit from its first stage to its last."""
    starting, held, steps = _shortest(checks), {0: observable}, []
    for stage in range(stages):
        if stage in starting:
            held[next(bit for bit in count() if bit not in held)] = starting[stage]
        column = sum((parity.stages >> stage & 1) << bit for bit, parity in held.items())
        ending = next((bit for bit, parity in held.items() if bit and parity.last == stage), 0)
        steps.append(Step(column, 1 << ending, held.pop(ending).sign) if ending else Step(column, 0, 0))
    return steps
