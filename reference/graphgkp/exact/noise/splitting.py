"""Where X errors and Z errors are independent, a code's checks may fall into separate problems (SECTOR-12)."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import or_

import sympy

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.displacement import Displacement, Spread
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.scalars import Real, is_zero


@lru_cache(maxsize=256)
def side_energies(block: Block, spread: Spread) -> tuple[Real, Real] | None:
    """The energies of logical X and Z, if they span a cell that is a rectangle under the noise."""
    if isinstance(spread, Displacement) or block.size != 2:
        return None
    logicals = block.shifts[1:3, :]
    gram = (logicals * spread.inv() * logicals.T).expand()
    is_rectangle = is_zero(gram[0, 1]) and abs(sympy.N(logicals.det())) < 1
    return (gram[0, 0], gram[1, 1]) if is_rectangle else None


def splits_under(noisy: NoisyBlocks | None, rule: Rule, threshold: Real | None = None) -> bool:
    """Whether, whatever the record, each block's X error and Z error have weights of their own.

    `threshold` is that of the blocks' whole flag, if it is known.
    """
    if noisy is None or not rule.keeps_products(threshold):
        return False
    return noisy.independent and all(side_energies(*own) for own in set(zip(noisy.blocks, noisy.spreads, strict=True)))


def separate_parts(rows: Sequence[int]) -> list[int]:
    """The finest partition of the bits that some basis of the rows' span respects. `rows` is the echelon basis."""
    parts: list[int] = []
    for row in rows:
        met = [part for part in parts if part & row]
        parts = [*(part for part in parts if not part & row), reduce(or_, met, row)]
    return parts


@lru_cache(maxsize=64)
def sufficient_word(code: StabilizerCode, logicals: tuple[int, ...]) -> int | None:
    """A word that reads every part of the checks that these logicals meet, if one letter a block can.

    Under noise that splits, the other parts say nothing of them, so the word is as good as the complete syndrome.
    """
    checks = gf2.echelon(code.check_labels)
    met = reduce(or_, (gf2.remainder(code.logical(logical).label, checks) for logical in logicals))
    word = reduce(or_, (part for part in separate_parts(checks) if part & met), met)
    return word if word.bit_count() == pauli.weight(word) else None
