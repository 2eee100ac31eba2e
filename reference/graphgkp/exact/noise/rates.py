"""One block's erasure and accepted-error probabilities, enclosed where that can be done (LOCAL-6, LOCAL-7)."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import arb

from graphgkp.errors import require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.cell import Cell, NotEnclosed
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.enclosure import enclosed_masses
from graphgkp.exact.noise.regions import estimated_masses
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.balls import TooWide, ball, precision, total, working_bits
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, exact

RATE_DIGITS, MOST_RATE_DIGITS = 12, 60
ACCEPT_ALL = exact(-2)
"""A threshold below every confidence."""


@dataclass(frozen=True)
class LocalRates:
    """Enclosures if `certified`, and otherwise estimates. Letters are relative to the block's decision."""

    erasure: arb
    accepted_error: arb
    erasure_estimate: arb
    """The error in `erasure`: its ball's radius, or else the quadrature's estimate."""
    accepted_error_estimate: arb
    accepted: dict[int, arb]
    """The probability of being accepted with each residual letter."""
    rejected: dict[int, arb]
    """Likewise. Under the exact rule these four are estimates, unless the cell is a rectangle under its noise."""
    certified: bool = False


@lru_cache(maxsize=128)
def _enclosed(block: Block, covariance: Matrix, gamma: Real, rule: Rule, bits: int) -> tuple[list[arb], bool] | None:
    """The eight masses, and whether the rejected ones are by the decision's letters. None if the method fails."""
    estimates = estimated_masses(block, covariance, float(gamma), rule)[0]
    with working_bits(bits + 70), suppress(NotEnclosed, TooWide):
        cell, rates = Cell(block, covariance, rule, bits + 20), (total(estimates[1:4]), total(estimates[4:]))
        scales = [estimates[0], *[rates[0]] * 3, *(estimates[4:] if cell.decides_centre else [rates[1]] * 4)]
        masses = enclosed_masses(cell, ball(gamma), [scale if scale > 0 else arb(1) for scale in scales], bits + 3)
        wanted = [masses[0], total(masses[1:4]), *(masses[4:] if cell.decides_centre else [total(masses[4:])])]
        if all(mass.is_zero() or mass.rel_accuracy_bits() >= bits for mass in wanted):
            return masses, cell.decides_centre
    return None


def local_rates(
    lattice: str | Block, covariance: Any, gamma: Number, rule: Rule = Rule.EXACT, *, digits: int = RATE_DIGITS
) -> LocalRates:
    """The erasure and accepted-error probabilities of one block, to `digits` digits if certified, and else about 10.

    A block is accepted where its block confidence is at least `gamma`, taken literally: 0 rejects a block whose
    likeliest class is below one half, and -2 accepts all.
    """
    require_at_most("The number of digits of a rate", digits, MOST_RATE_DIGITS)
    noisy, bits = noisy_blocks(lattice, covariance, 1), math.ceil((digits + 2) * math.log2(10))
    block, spread, level = noisy.blocks[0], noisy.marginals[0], exact(gamma)
    estimates, errors = estimated_masses(block, spread, float(level), Rule(rule))
    masses, by_decision = (found := _enclosed(block, spread, level, Rule(rule), bits)) or (estimates, True)
    with working_bits(bits + 70):
        rates = [rate if found else rate.mid() for rate in (total(masses[4:]), total(masses[1:4]))]
    errors = [rate.rad() for rate in rates] if found else errors
    accepted = {letter: masses[letter] for letter in pauli.LETTERS}
    rejected = {letter: (masses if by_decision else estimates)[4 + letter] for letter in pauli.LETTERS}
    return LocalRates(rates[0], rates[1], errors[0], errors[1], accepted, rejected, bool(found))


def region_masses(block: Block, covariance: Matrix, gamma: Real, rule: Rule, accepted: bool) -> tuple[list[arb], bool]:
    """Each letter's mass on one side of the threshold, at the precision in force; and whether those are enclosures."""
    bits, part = precision().wanted_bits + precision().guard_bits // 8, slice(0, 4) if accepted else slice(4, 8)
    found = _enclosed(block, covariance, gamma, rule, bits) if bits <= 4 * MOST_RATE_DIGITS else None
    if found and (all(mass.rel_accuracy_bits() >= bits - 8 for mass in found[0][part]) if accepted else found[1]):
        return found[0][part], True
    return estimated_masses(block, covariance, float(gamma), rule)[0][part], False
