"""The Bell measurement of two blocks: its parities, its lattice, and the beam-splitter record.

A parity sector is the integer xx + 2 zz, where each bit says whether that parity is flipped.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from graphgkp.errors import InputError
from graphgkp.exact.choices import Choice
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import ProductCode
from graphgkp.exact.lattices.lattice import Lattice, symplectic_form
from graphgkp.exact.noise.channel import NoisyBlocks, checked_loss
from graphgkp.exact.noise.observation import ObservedLattice, observe
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.forms import exact_weight
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, Vector, exact
from graphgkp.exact.strategy import Rule

PARITIES = (pauli.label_of("XX"), pauli.label_of("ZZ"))
DUAL_SHIFTS = (pauli.label_of("ZI"), pauli.label_of("XI"))
"""g_X flips the XX parity alone, and g_Z the ZZ parity alone (FUSION-1)."""
SECTORS = (0, 1, 2, 3)


class Quadrature(Choice):
    """An output of the beam splitter, named as it is for square blocks."""

    Q_MINUS = "q"
    """Reads the ZZ parity."""
    P_PLUS = "p"
    """Reads the XX parity."""


def parity_action(first: int, second: int) -> int:
    """The sector of the error with these letters on the two blocks (FUSION-1)."""
    return (first // 2 + second // 2) % 2 + 2 * ((first + second) % 2)


def sector_label(sector: int) -> int:
    return sector % 2 * DUAL_SHIFTS[0] ^ sector // 2 * DUAL_SHIFTS[1]


@dataclass(frozen=True)
class BellPair:
    """Two blocks that meet in a Bell measurement: their parities, lattice and sectors (FUSION-1, FUSION-2)."""

    first: Block
    second: Block

    @cached_property
    def product(self) -> ProductCode:
        return ProductCode((self.first, self.second))

    @cached_property
    def lattice(self) -> Lattice:
        """The two blocks with both parities adjoined (FUSION-2)."""
        return self.product.adjoin([SignedPauli(parity) for parity in PARITIES])[0]

    def sector_shift(self, sector: int) -> Vector:
        return self.product.displacement(sector_label(sector))

    @cached_property
    def homodyne_map(self) -> Matrix:
        """Unit rows that read the parities along (f, -f) and (e, e): q_minus and p_plus on square blocks (FUSION-3)."""
        first, second = self.first.shifts, self.second.shifts
        form = symplectic_form(self.product.lattice.modes)
        rows = [
            -first.row(pauli.Z).row_join(-second.row(pauli.Z)) * form,
            first.row(pauli.X).row_join(second.row(pauli.X)) * form,
        ]
        return sympy.ImmutableMatrix([(row / sympy.sqrt(sympy.expand(row.dot(row)))).expand() for row in rows])


def observe_bell(noisy: NoisyBlocks, *, detector: Any = 0, missing: Quadrature | None = None) -> ObservedLattice:
    """The Bell lattice of two noisy blocks, seen by both homodynes or with one `missing` (FUSION-3)."""
    if len(noisy.blocks) != 2:
        raise InputError("wrong_shape", f"A Bell measurement takes 2 blocks, not {len(noisy.blocks)}.")
    pair = BellPair(*noisy.blocks)
    rows = [k for k, quadrature in enumerate(Quadrature) if missing is None or quadrature is not Quadrature(missing)]
    return observe(pair.lattice, noisy.covariance_of((0, 1)), pair.homodyne_map[rows, :], detector)


def bell_posterior(
    noisy: NoisyBlocks,
    record: Sequence[Number],
    rule: Rule = Rule.EXACT,
    *,
    detector: Any = 0,
    missing: Quadrature | None = None,
    prior: Mapping[int, Number] | None = None,
    digits: int = DEFAULT_DIGITS,
) -> Distribution[int]:
    """The posterior of the parity sector, given the homodyne residuals (q, p), less a missing one (FUSION-3).

    Sector E means: the noise seen = record + the image of E's shift + the image of a Bell-lattice point.
    """
    observed, pair = observe_bell(noisy, detector=detector, missing=missing), BellPair(*noisy.blocks)
    priors, rule = sector_priors(prior), Rule(rule).require_likelihood("a homodyne record")

    def compute() -> Distribution[int]:
        return Distribution(
            {s: exact_weight(priors[s]) * observed.weight(record, pair.sector_shift(s), rule) for s in SECTORS}
        )

    return certify(compute, digits)


def sector_priors(prior: Mapping[int, Number] | None) -> list[Real]:
    priors = [exact(1 if prior is None else prior.get(sector, 0)) for sector in SECTORS]
    if min(priors) < 0 or not any(priors) or set(prior or ()) - set(SECTORS):
        raise InputError("invalid_prior", "The prior gives sectors 0 to 3 weights that are not negative or all zero.")
    return priors


def boosted_fusion_success(loss: Number, boosts: int = 1) -> Real:
    """Linear-optical fusion with 2^(boosts + 1) photons, which fails with probability one over that (FUSION-8).

    Every photon must arrive. With no boost this is the plain fusion of two photons, which fails half the time.
    """
    if isinstance(boosts, bool) or boosts not in range(11):
        raise InputError("invalid_value", f"The number of boosts is from 0 to 10, not {boosts!r}.")
    photons = 2 ** (boosts + 1)
    return (1 - sympy.Rational(1, photons)) * (1 - checked_loss(loss)) ** photons
