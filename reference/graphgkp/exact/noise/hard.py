"""The rule `hard`: of each block, the decoder sees the decision and the whole flag, and no residual (SECTOR-11)."""

from collections.abc import Mapping
from itertools import product

from flint import arb

from graphgkp.exact.codes import pauli
from graphgkp.exact.noise.displacement import gaussian
from graphgkp.exact.noise.rates import ACCEPT_ALL, region_masses
from graphgkp.exact.noise.rule import Rule, Sight
from graphgkp.exact.noise.splitting import side_energies
from graphgkp.exact.numbers.balls import ball, precision
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.forms import atom, with_form
from graphgkp.exact.numbers.scalars import Real


class Hard(Rule):
    decides_best = True

    def reweigh(self, posterior: Distribution[int], sight: Sight) -> Mapping[int, arb]:
        """The chance of each letter together with this decision and this flag."""
        decision = posterior.decide()
        masses, _ = _masses(sight, accepted=decision.passes(sight.threshold))
        return {letter: masses[letter ^ decision.value] for letter in pauli.LETTERS}

    def keeps_products(self, threshold: Real | None) -> bool:
        return bool(threshold == 0)

    def is_certified(self, sight: Sight) -> bool:
        return all(_masses(sight, accepted=flag)[1] for flag in {True, sight.threshold == 0})


def _masses(sight: Sight, *, accepted: bool) -> tuple[list[arb], bool]:
    """By the letter relative to the decision; and whether they are enclosures."""
    covariance = gaussian(sight.spread)
    if sight.threshold == 0 and (energies := side_energies(sight.block, covariance)):
        of_x, of_z = map(_kept_and_flipped, energies)
        return [x * z for z, x in product(of_z, of_x)], True
    masses, certified = region_masses(sight.block, covariance, sight.threshold or ACCEPT_ALL, Rule.EXACT, accepted)
    named = (with_form(mass, lambda u=u: atom("mass", sight, accepted, u)) for u, mass in enumerate(masses))  # type: ignore[misc]
    return list(named), certified


def _kept_and_flipped(energy: Real) -> tuple[arb, arb]:
    """The chances that a normal variable of variance 1 / energy is nearest to an even integer, and to an odd one.

    The second is an alternating series of falling terms, so its first omitted term bounds the rest.
    """
    scale, flipped, k = (ball(energy) / 8).sqrt(), arb(0), 0
    while not (term := ((2 * k + 1) * scale).erfc()) < flipped.abs_lower() * arb(2) ** -precision().tail_bits:
        flipped, k = flipped + (-1) ** k * term, k + 1
    flipped += arb(0, term.upper())
    return with_form(1 - flipped, lambda: atom("kept", energy)), with_form(flipped, lambda: atom("flipped", energy))


Rule.HARD = Hard("hard")
