"""Noisy outer homodyne readout (SECTOR-8).

A reading is in units of the peak spacing: even integers are outcome 0 and odd ones outcome 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from graphgkp.errors import InputError
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.observation import squared_logical_length
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.noise.symmetry import coset_weight
from graphgkp.exact.numbers.scalars import Number, Real, exact, is_sequence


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
        return tuple(None if x is None else nearest_peak(x) % 2 for x in self.readings)


def checked_variance(variance: Number) -> Real:
    if (value := exact(variance)) < 0:
        raise InputError("invalid_noise", f"The readout variance is {float(value):g}. It cannot be negative.")
    return value


def nearest_peak(reading: Real) -> int:
    return int(sympy.floor(reading + sympy.S.Half))


def reading_gain(block: Block, letter: int) -> Real:
    """A reading's variance over the detector's: 4 |v|^2, for the shortest displacement v of the measured logical."""
    return 4 * squared_logical_length(block, letter)


def operator_gain(blocks: Sequence[Block], label: int) -> Real:
    """The same for an operator on several blocks, whose displacements are orthogonal."""
    return sum(reading_gain(blocks[i], pauli.letter_at(label, i)) for i in pauli.support(label))


def flipping_error(label: int) -> int:
    """A one-block error that flips the outcome of this operator: it acts on the operator's first block."""
    block = next(pauli.support(label))
    return pauli.single(pauli.Z if pauli.letter_at(label, block) == pauli.X else pauli.X, block)


def misread_factor(reading: Real, variance: Real, error: int, rule: Rule) -> Factor:
    """The weight of no error, where the nearest peak is the right one, and of `error`, where it is not."""
    comb, offset = (sympy.ImmutableMatrix([[2]]), sympy.ImmutableMatrix([[variance]])), reading - nearest_peak(reading)
    return {wrong * error: coset_weight(*comb, (offset + wrong,), rule) for wrong in (0, 1)}


def misread_factors(word: int, blocks: Sequence[Block], readout: Readout, rule: Rule) -> list[Factor]:
    """One for each measured block."""
    factors = []
    for i in pauli.support(word):
        measured = word & pauli.single(pauli.Y, i)
        variance = readout.variance * operator_gain(blocks, measured)
        factors.append(misread_factor(readout.readings[i], variance, flipping_error(measured), rule))
    return factors
