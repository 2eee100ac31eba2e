"""Sources of measurement outcomes. An adaptive decoder asks a device, so it cannot use an outcome early."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

from graphgkp.errors import InputError
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.decoding.readout import checked_variance, misread_factor, nearest_peak, operator_gain
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.numbers.scalars import Number, exact, is_sequence
from graphgkp.exact.strategy import Rule

Device: TypeAlias = Callable[[int], Any]
"""Measures the Hermitian Pauli with this label, and returns the eigenvalue bit, or under noisy readout a reading."""


class Detectors:
    """Asks a device for each operator once, however often a computation is rerun at higher precision (SECTOR-8)."""

    def __init__(self, device: Device, blocks: Sequence[Block], variance: Number) -> None:
        self._ask, self._blocks, self.variance = cache(device), blocks, checked_variance(variance)
        self.word = 0
        """The single-block measurements that `measured` has made."""

    def measured(self, operator: SignedPauli) -> SignedPauli:
        """What is left of an operator once it is measured: its sign, times its eigenvalue."""
        if pauli.weight(operator.label) == 1:
            self.word |= operator.label
        return SignedPauli(0, operator.sign ^ (self.outcome(operator.label) if operator.label else 0))

    def outcome(self, label: int) -> int:
        if self.variance:
            return nearest_peak(exact(self._ask(label))) % 2
        if (bit := self._ask(label)) not in (0, 1):
            raise InputError("invalid_record", f"An outcome is 0 or 1, not {bit!r:.60}.")
        return int(bit)

    def misreads(self, label: int, error: int, rule: Rule) -> list[Factor]:
        """A wrong reading of this operator, as one more factor in which `error` stands for it; none without noise."""
        if not (self.variance and label):
            return []
        spread = self.variance * operator_gain(self._blocks, label)
        return [misread_factor(exact(self._ask(label)), spread, error, rule)]


def recorded(outcomes: Sequence[Number | None], blocks: int) -> Device:
    """The bit, or the reading, that each block shows when it is measured on its own, whatever the basis."""
    if not is_sequence(outcomes) or len(outcomes) != blocks:
        raise InputError("wrong_shape", f"The outcomes must be a list with one entry for each of {blocks} blocks.")

    def measure(label: int) -> Number:
        block, *others = pauli.support(label)
        if others:
            raise InputError(
                "invalid_record", "Single-block outcomes cannot answer a joint measurement. Give the error."
            )
        if (bit := outcomes[block]) is None:
            raise InputError("missing_outcome", f"Block {block + 1} is measured, but has no outcome.")
        return bit

    return measure


def faulty_state(stabilizers: Sequence[SignedPauli], error: int, coin: Callable[[], int] = lambda: 0) -> Device:
    """A state with these stabilizers, hit by a Pauli error. An ideal outcome that is open is taken from `coin`."""
    group: dict[int, SignedPauli] = {}
    """An echelon basis, by each member's highest bit."""

    def reduced(operator: SignedPauli) -> SignedPauli:
        while member := group.get(operator.label.bit_length()):
            operator = member * operator
        return operator

    for stabilizer in stabilizers:
        if (rest := reduced(stabilizer)).label:
            group[rest.label.bit_length()] = rest

    def measure(label: int) -> int:
        functional = pauli.functional(label)
        if clashing := sorted(top for top, member in group.items() if gf2.dot(member.label, functional)):
            lowest = group.pop(clashing[0])
            group.update({top: lowest * group[top] for top in clashing[1:]})
        rest = reduced(SignedPauli(label))
        ideal = coin() if rest.label else rest.sign
        if rest.label:
            group[rest.label.bit_length()] = SignedPauli(rest.label, rest.sign ^ ideal)
        return ideal ^ gf2.dot(error, functional)

    return measure
