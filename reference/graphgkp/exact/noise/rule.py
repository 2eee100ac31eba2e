"""Rules: how a block's record becomes four weights, and how weights are joined (SECTOR-4, SECTOR-11)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.choices import Part
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.displacement import Spread
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Real


@dataclass(frozen=True)
class Sight:
    """What a rule knows of a block, beside its record."""

    block: Block
    spread: Spread
    """Its own covariance, or its law."""
    threshold: Real
    """The confidence that its whole flag needs."""


class Rule(Part):
    """`exact`, `closest-coset` or `hard`. A new rule is a subclass that overrides `sums` or `reweigh`."""

    EXACT: ClassVar["Rule"]
    CLOSEST_COSET: ClassVar["Rule"]
    HARD: ClassVar["Rule"]

    sums = True
    """Whether two ways to one coset or sector add up. If not, the likelier counts alone."""

    def reweigh(self, posterior: Distribution[int], sight: Sight) -> Mapping[int, arb]:
        """A block's weights by letter, from its local posterior. Blocks so weighed are decoded as independent."""
        return posterior

    def is_certified(self, sight: Sight) -> bool:
        """Whether the balls of `reweigh` hold the true weights."""
        return True

    def keeps_products(self, threshold: Real | None) -> bool:
        """Whether weights that are a product of an X part and a Z part stay one."""
        return not self.reweighs

    @property
    def reweighs(self) -> bool:
        return type(self).reweigh is not Rule.reweigh

    @property
    def is_bayesian(self) -> bool:
        """Whether its posterior is the true one, given all of the record."""
        return self.sums and not self.reweighs

    @property
    def decides_best(self) -> bool:
        """Whether no decision does better on the part of the record that it sees."""
        return self.is_bayesian

    def require_likelihood(self, what: str) -> "Rule":
        if self.reweighs:
            raise InputError("unsupported", f"The rule {self} weighs single blocks, so it does not apply to {what}.")
        return self


class _Summing(Rule):
    pass


class _Closest(Rule):
    sums = False


Rule.EXACT, Rule.CLOSEST_COSET = _Summing("exact"), _Closest("closest-coset")

LIKELIHOODS = (Rule.EXACT, Rule.CLOSEST_COSET)
"""The two rules that read the whole record: the sum over each coset, and its largest term."""
