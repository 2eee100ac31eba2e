"""The local interface: one block's posterior, confidences and availability."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.choices import AVAILABLE, WHOLE, Interface, Thresholds
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise import hard as hard  # It enters itself among the rules.
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.noise.displacement import Displacement, Spread, lattice_points
from graphgkp.exact.noise.rule import Rule, Sight
from graphgkp.exact.noise.symmetry import coset_weight
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, certify, total, watching
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.exact.numbers.scalars import Number, Real, Vector


def class_offsets(block: Block, residual: Vector) -> dict[int, Vector]:
    """residual + Phi(u) for each letter u."""
    return {u: tuple(x + shift for x, shift in zip(residual, _shifts(block)[u], strict=True)) for u in pauli.LETTERS}


@lru_cache(maxsize=64)
def _shifts(block: Block) -> list[list[Real]]:
    rows: list[list[Real]] = block.shifts.tolist()
    return rows


def class_weights(block: Block, spread: Spread, residual: Vector, rule: Rule) -> dict[int, arb]:
    """The weight of "displacement = residual + Phi(u) + a stabilizer" for each letter u (LOCAL-1, LOCAL-2)."""
    offsets = class_offsets(block, residual).items()
    if isinstance(spread, Displacement):
        return {letter: _law_weight(block, spread, list(map(float, offset)), rule) for letter, offset in offsets}
    return {letter: coset_weight(block.lattice.generator, spread, offset, rule) for letter, offset in offsets}


def _law_weight(block: Block, law: Displacement, offset: list[float], rule: Rule) -> arb:
    """The sum is cut off, and its terms are floats, so this is a number and no enclosure (NOISE-7)."""
    terms = [arb(x).exp() for x in law.log_density(offset + lattice_points(block, law, offset)).tolist()]
    return (total(terms) if rule.sums else reduce(arb.max, terms)).mid()


def flip_distribution(posterior: Distribution[int], basis: int) -> Distribution[int]:
    """The chance that the block's error flips a measurement in `basis` (LOCAL-3)."""
    return posterior.pushforward(lambda letter: pauli.letter_pairing(basis, letter), (0, 1))


def availability(posterior: Distribution[int], thresholds: Thresholds, interface: Interface) -> int:
    """The block's flags: `WHOLE` by its block confidence, and each basis by the interface's (LOCAL-4)."""
    if not thresholds.rejects_blocks:
        return AVAILABLE
    whole = posterior.decide().passes(thresholds.local)
    if interface is Interface.BLOCK:
        return AVAILABLE * whole
    passed = (b for b in pauli.BASES if flip_distribution(posterior, b).decide().passes(thresholds.for_basis(b)))
    return WHOLE * whole + sum(1 << basis for basis in passed)


def letter_weights(weights: Mapping[str, Number], what: str) -> dict[int, Real]:
    """Non-negative weights by letter, from a mapping of I, X, Y and Z. A letter left out has weight 0."""
    if not isinstance(weights, Mapping) or set(weights) - set(pauli.NAMES):
        raise InputError("invalid_prior", f"{what} must map I, X, Y and Z to weights.")
    values = {letter: scalars.exact(weights.get(pauli.NAMES[letter], 0)) for letter in pauli.LETTERS}
    if min(values.values()) < 0 or not any(values.values()):
        raise InputError("invalid_prior", f"{what} needs weights that are not negative, and not all zero.")
    return values


@dataclass(frozen=True)
class LocalDecoding:
    posterior: Distribution[int]
    decision: Decision[int]
    """The likeliest class, with the block confidence."""
    bases: dict[int, Decision[int]]
    """For each basis, the likelier flip bit and its confidence."""
    flags: int
    undecided: bool = False
    """Whether a comparison behind a decision or a flag could not be settled (NUM-3)."""


def decode_block(
    lattice: str | Block,
    covariance: Any,
    residual: Sequence[Number],
    rule: Rule = Rule.EXACT,
    *,
    prior: Mapping[str, Number] | None = None,
    thresholds: Thresholds | None = None,
    interface: Interface = Interface.BASIS,
    digits: int = DEFAULT_DIGITS,
) -> LocalDecoding:
    """One block's whole interface (LOCAL-1 to LOCAL-4).

    >>> decode_block("square", "0.04", ["-0.2562", "-0.0678"]).posterior[pauli.I].str(10, radius=False)
    '0.8423585794'
    """
    noisy = noisy_blocks(lattice, covariance, 1)
    block, least = noisy.blocks[0], thresholds or Thresholds()
    start = scalars.vector(residual, block.size, "The residual")
    priors = letter_weights(dict.fromkeys(pauli.NAMES, 1) if prior is None else prior, "The prior")

    def compute() -> LocalDecoding:
        weights = class_weights(block, noisy.spreads[0], start, Rule(rule))
        posterior = Distribution({letter: exact_weight(priors[letter]) * weight for letter, weight in weights.items()})
        with watching() as doubt:
            flags = availability(posterior, least, Interface(interface))
            if Rule(rule).reweighs:
                posterior = Distribution(Rule(rule).reweigh(posterior, Sight(block, noisy.spreads[0], least.local)))
            bases = {basis: flip_distribution(posterior, basis).decide() for basis in pauli.BASES}
            return LocalDecoding(posterior, posterior.decide(), bases, flags, doubt.undecided)

    return certify(compute, digits)
