"""Noisy outer homodyne readout (SECTOR-8).

A reading is in units of the peak spacing: even integers are outcome 0 and odd ones outcome 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.branches.convolution import convolve
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.cosets import gaussian_lattice
from graphgkp.exact.noise.observation import squared_logical_length
from graphgkp.exact.numbers.balls import ball
from graphgkp.exact.numbers.scalars import Number, Real, exact, is_sequence
from graphgkp.exact.strategy import Rule


@dataclass(frozen=True)
class Readout:
    """Each measured block's reading, and the detector's variance in displacement coordinates."""

    readings: tuple[Number | None, ...]
    variance: Number

    def __post_init__(self) -> None:
        if not is_sequence(self.readings):
            raise InputError("wrong_shape", "The readings must be a list, with one entry for each block.")
        object.__setattr__(self, "readings", tuple(None if x is None else exact(x) for x in self.readings))
        object.__setattr__(self, "variance", exact(self.variance))
        if self.variance <= 0:
            raise InputError("invalid_noise", "The readout variance must be positive. For none, give outcomes.")

    @property
    def outcomes(self) -> tuple[int | None, ...]:
        """The parity of the nearest peak, with halves rounded up."""
        return tuple(None if x is None else int(sympy.floor(x + sympy.S.Half)) % 2 for x in self.readings)


def reading_gain(block: Block, letter: int) -> Real:
    """A reading's variance over the detector's: 4 |v|^2, for the shortest displacement v of the measured logical."""
    return 4 * squared_logical_length(block, letter)


def misread_label(branch: Branch, block: int) -> int:
    """An error that flips this block's outcome and no other."""
    return pauli.single(pauli.Z if pauli.letter_at(branch.word or 0, block) == pauli.X else pauli.X, block)


def misread_table(branch: Branch, blocks: Sequence[Block], readout: Readout, rule: Rule) -> dict[int, arb]:
    """The weight of each way that misread outcomes change the checks (high bits) and the observables (low two)."""
    factors = []
    for i in pauli.support(branch.word or 0):
        variance = readout.variance * reading_gain(blocks[i], pauli.letter_at(branch.word or 0, i))
        comb = gaussian_lattice(sympy.ImmutableMatrix([[2]]), sympy.ImmutableMatrix([[variance]]))
        offset = ball(readout.readings[i]) - (readout.outcomes[i] or 0)
        factors.append({flip * misread_label(branch, i): comb.weight([offset + flip], rule) for flip in (0, 1)})
    return convolve(factors, lambda error: branch.observed_syndrome(error) << 2 | branch.transfer(error), Rule.EXACT)
