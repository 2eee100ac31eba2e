"""What Pauli operators show of many errors at once, and the outcomes that a code state would give (AUDIT-1).

Words are arrays of letters here, and never machine integers, so a code may have any number of blocks.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.numbers.arrays import letter_rows
from graphgkp.formats.text.arrays import Array

Operators = tuple[SignedPauli, ...]

_ODD = np.uint64(0x9E3779B97F4A7C15)


def label_of(letters: Integers) -> int:
    return sum(pauli.single(int(letter), block) for block, letter in enumerate(letters))


def error_bits(letters: Array) -> Array:
    """[shots, blocks] letters as their x bits, then their z bits."""
    small = letters.astype(np.uint8)
    return np.hstack([small & 1, small >> 1])


def _product(bits: Array, matrix: Array) -> Integers:
    """bits @ matrix modulo 2. Single precision counts exactly, and has the fast product."""
    return np.asarray((bits.astype(np.float32) @ matrix).astype(np.int64) & 1)


@lru_cache(maxsize=64)
def _pairing_columns(operators: Operators, blocks: int) -> Array:
    letters = letter_rows([each.label for each in operators], blocks)
    return np.hstack([letters >> 1, letters & 1]).T.astype(np.float32)


def pairings(errors: Array, operators: Operators) -> Integers:
    """[shots, operators]: 1 where an error, given by its `error_bits`, anticommutes with an operator."""
    return _product(errors, _pairing_columns(operators, errors.shape[1] // 2))


def packed(bits: Integers) -> Integers:
    """Each row as an integer, first bit lowest. Past a machine word they are Python's integers."""
    return np.asarray(bits @ (1 << np.arange(bits.shape[1], dtype=np.int64 if bits.shape[1] < 63 else object)))


def values_of(errors: Array, operators: Operators) -> Integers:
    return packed(pairings(errors, operators))


def coins_of(residuals: Floats) -> Array:
    """A fair bit for each residual, which depends on nothing else."""
    return np.asarray(residuals.view(np.uint64) * _ODD >= np.uint64(1 << 63))


@dataclass(frozen=True, eq=False)
class Products:
    """Signed operators as products of measured ones. The bit of each is its sign plus those outcomes (BRANCH-6)."""

    factors: Array
    """[operators, measurements] bits."""
    signs: Integers

    def bits(self, outcomes: Array) -> Integers:
        return _product(outcomes, self.factors.T) ^ self.signs

    @cached_property
    def _mending(self) -> Array:
        """For each operator, outcomes whose flips change its bit alone."""
        count, columns = self.factors.shape[1], [gf2.pack(column.tolist()) for column in self.factors.T]
        mends = [gf2.unpack(gf2.solve(columns, 1 << k) or 0, count) for k in range(len(self.signs))]
        return np.array(mends, dtype=np.float32).reshape(-1, count)

    def satisfied(self, coins: Array) -> Integers:
        """Outcomes that are uniform among those for which every bit is 0, from as many fair coins."""
        return np.asarray(coins ^ _product(self.bits(coins), self._mending))


def of_single_blocks(operators: Operators, blocks: int) -> Products:
    """Where each block is one measurement."""
    signs = np.array([operator.sign for operator in operators], dtype=np.int64)
    return Products((letter_rows([each.label for each in operators], blocks) > 0).astype(np.uint8), signs)


def of_measurements(operators: Operators, measured: Operators) -> Products:
    """Where the measurements are any independent, commuting operators. Their product may have a sign of its own."""
    chosen = [gf2.solve([each.label for each in measured], operator.label) or 0 for operator in operators]
    own_signs = (pauli.product(measured[k] for k in gf2.ones(factors)).sign for factors in chosen)
    signs = [operator.sign ^ sign for operator, sign in zip(operators, own_signs, strict=True)]
    factors = np.array([gf2.unpack(own, len(measured)) for own in chosen], dtype=np.uint8)
    return Products(factors.reshape(len(operators), len(measured)), np.array(signs, dtype=np.int64))
