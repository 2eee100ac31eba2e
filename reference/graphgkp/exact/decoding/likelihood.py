"""The factors of the sector likelihood, one for each independent group of blocks (SECTOR-4, SECTOR-6)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise

from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, check_labels, transfer_labels
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.choices import Interface, Thresholds
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, class_labels
from graphgkp.exact.codes.section import Sector, sector_key
from graphgkp.exact.codes.stabilizers import pairing_columns
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import ProductCode
from graphgkp.exact.lattices.integer_basis import identity, integer_matrix, rows_of
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.displacement import Displacement
from graphgkp.exact.noise.local import availability, class_offsets, class_weights
from graphgkp.exact.noise.rates import region_masses
from graphgkp.exact.noise.rejection import integrated_factor
from graphgkp.exact.noise.rule import Rule, Sight
from graphgkp.exact.noise.splitting import splits_under
from graphgkp.exact.noise.symmetry import coset_weight
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, Vector, is_sequence

Residuals = Sequence[Sequence[Number] | None]


@dataclass(frozen=True)
class Evidence:
    """The local records of one module."""

    noisy: NoisyBlocks
    residuals: tuple[Vector | None, ...]
    """None where the block was lost, or where a rejected record was not kept."""
    threshold: Real = 0
    """The confidence that a block's whole flag needs."""
    integrated: bool = False
    """Whether a rejected record that was not kept is integrated over its region. If not, it is ignored."""
    lost: frozenset[int] = frozenset()
    """The blocks that never had a record (NOISE-6)."""

    @property
    def integrals(self) -> list[int]:
        """The blocks that are known only to have failed the threshold."""
        unkept = (i for i, residual in enumerate(self.residuals) if residual is None and i not in self.lost)
        return list(unkept) if self.integrated else []

    def splits(self, rule: Rule) -> bool:
        """Whether each block's weights are a product, whatever its record (SECTOR-12)."""
        return splits_under(self.noisy, rule, self.threshold) and not self.integrals

    def sight(self, block: int) -> Sight:
        return Sight(self.noisy.blocks[block], self.noisy.spreads[block], self.threshold)

    def own_weights(self, block: int, rule: Rule) -> Mapping[int, arb]:
        """The weights of one block's letters, from its record alone."""
        sight, residual = self.sight(block), self.residuals[block]
        if residual is None:
            return dict.fromkeys(pauli.LETTERS, arb(1))
        weights = class_weights(sight.block, sight.spread, residual, rule)
        return rule.reweigh(Distribution(weights), sight) if rule.reweighs else weights

    def local_view(
        self, block: int, rule: Rule, thresholds: Thresholds, interface: Interface
    ) -> tuple[Mapping[int, arb], int]:
        """A block's weights and flags. Flags come from the posterior itself, whatever the rule then makes of it."""
        sight, residual = self.sight(block), self.residuals[block]
        if residual is None:
            return self.own_weights(block, rule), 0
        posterior = Distribution(class_weights(sight.block, sight.spread, residual, rule))
        return rule.reweigh(posterior, sight), availability(posterior, thresholds, interface)

    def is_certified(self, rule: Rule, *, summed: bool) -> bool:
        """False where the likelihood rests on an estimate. A `summed` one needs no integral of a lone block."""
        sights, integrals = set(map(self.sight, range(len(self.residuals)))), self.integrals
        if any(isinstance(sight.spread, Displacement) or not rule.is_certified(sight) for sight in sights):
            return False
        if any(len(group.members) > 1 and set(group.members) & set(integrals) for group in self.noisy.groups):
            return False
        noise = ((self.noisy.blocks[i], self.noisy.marginals[i], self.threshold) for i in integrals)
        return summed or all(region_masses(*own, rule, accepted=False)[1] for own in noise)


def module_records(
    noises: Sequence[NoisyBlocks], residuals: Residuals, lost: Collection[int] = (), threshold: Real = 0
) -> list[Evidence]:
    """For modules that choose their own measurements, and so need the residual of every block that was not lost."""
    checked = checked_residuals([block for noisy in noises for block in noisy.blocks], residuals, lost)
    if missing := [i for i, residual in enumerate(checked) if residual is None and i not in lost]:
        raise InputError("invalid_record", f"Block {missing[0] + 1} has no residual. Give it, or list it as lost.")
    records, ends = [], accumulate((len(noisy.blocks) for noisy in noises), initial=0)
    for noisy, (start, stop) in zip(noises, pairwise(ends), strict=True):
        own_lost = frozenset(i - start for i in lost if start <= i < stop)
        records.append(Evidence(noisy, checked[start:stop], threshold, lost=own_lost))
    return records


def checked_residuals(
    blocks: Sequence[Block], residuals: Residuals, lost: Collection[int] = ()
) -> tuple[Vector | None, ...]:
    if not is_sequence(residuals) or len(residuals) != len(blocks):
        raise InputError("wrong_shape", f"The record needs one residual for each of its {len(blocks)} blocks.")
    for i in lost:
        if i not in range(len(residuals)):
            raise InputError("invalid_record", f"The lost blocks count from 0 to {len(residuals) - 1}, so {i} is none.")
        if residuals[i] is not None:
            raise InputError("invalid_record", f"Block {i + 1} is lost, so it has no residual. Write null there.")
    return tuple(
        None if residual is None else scalars.vector(residual, block.size, f"The residual of block {i + 1}")
        for i, (block, residual) in enumerate(zip(blocks, residuals, strict=True))
    )


def sector_signature(code: StabilizerCode, error: int) -> int:
    """The key of the error's sector, under the default section."""
    return sector_key(code, Sector(code.syndrome(error), code.logical_class(error)))


def unit_labels(members: Collection[int]) -> list[int]:
    return [pauli.single(letter, block) for block in members for letter in (pauli.X, pauli.Z)]


def factors(
    code: StabilizerCode,
    evidence: Evidence,
    rule: Rule,
    seen: tuple[Branch, int] | None = None,
    *,
    summed_for: Branch | None = None,
) -> list[Factor]:
    """The weights of the error labels, group by group.

    `seen` is a branch and its observed syndrome. It only saves work, on labels that contradict it. With `summed_for`,
    labels that this branch cannot tell apart may share their sum: enough for its flips under the exact rule.
    """
    watched = None if summed_for is None else check_labels(summed_for) + transfer_labels(summed_for)
    noisy, integrals, result = evidence.noisy, set(evidence.integrals), list[Factor]()
    groups = [(i,) for i in range(code.blocks)] if rule.reweighs else [group.members for group in noisy.groups]
    for members in groups:
        kept = {i: residual for i in members if (residual := evidence.residuals[i]) is not None}
        rejected = [] if summed_for and len(members) == 1 else sorted(integrals.intersection(members))
        alone = [i for i in members if i not in rejected and (i not in kept or len(kept) + len(rejected) == 1)]
        for i in alone:
            result.append({pauli.single(letter, i): w for letter, w in evidence.own_weights(i, rule).items()})
        if rejected:
            result.append(integrated_factor(noisy, kept, rejected, evidence.threshold, rule))
        elif len(kept) > 1:
            result.append(_joint_factor(code, noisy, kept, rule, seen, watched))
    return result


@lru_cache(maxsize=64)
def group_lattice(
    code: StabilizerCode, noisy: NoisyBlocks, members: tuple[int, ...], watched: tuple[int, ...] | None = None
) -> tuple[Matrix, tuple[int, ...]]:
    """The group's blocks with its unnoticed errors adjoined, and labels that generate the cosets.

    An error is unnoticed if it commutes with each `watched` operator. By default those errors are the checks inside.
    """
    units, product = unit_labels(members), ProductCode(tuple(noisy.blocks[i] for i in members))
    columns = pairing_columns((*class_labels(code), *code.check_labels) if watched is None else watched, code.blocks)
    inside, size = gf2.relations([gf2.combine(columns, unit) for unit in units]), len(product.lattice.gram)
    doubled = [[2 * x for x in row] for row in identity(size)] + [[int(2 * x) for x in product.lift(u)] for u in inside]
    halves = [[Fraction(x, 2) for x in row] for row in rows_of(integer_matrix(doubled).hnf())[:size]]
    pivots = {label.bit_length() - 1 for label in inside}
    generators = tuple(u for k, u in enumerate(units) if k not in pivots)
    return scalars.combine_rows(halves, product.lattice.generator), generators


def _joint_factor(
    code: StabilizerCode,
    noisy: NoisyBlocks,
    kept: dict[int, Vector],
    rule: Rule,
    seen: tuple[Branch, int] | None,
    watched: tuple[int, ...] | None,
) -> Factor:
    """One joint wrapped likelihood for each sector that the group can reach."""
    members = tuple(kept)
    basis, generators = group_lattice(code, noisy, members, watched)
    what = "The number of sectors under correlated noise"
    require_at_most(what, 1 << len(generators), limits.JOINT_SECTORS, "Correlate fewer blocks.")
    labels = list(gf2.Coset(0, generators))
    if seen:
        branch, syndrome = seen
        others = gf2.echelon(map(branch.observed_syndrome, unit_labels(set(range(code.blocks)) - set(members))))
        labels = [u for u in labels if not gf2.remainder(branch.observed_syndrome(u) ^ syndrome, others)]
    covariance, offsets = noisy.covariance_of(members), {i: class_offsets(noisy.blocks[i], x) for i, x in kept.items()}

    def offset(label: int) -> Vector:
        return tuple(x for i in members for x in offsets[i][pauli.letter_at(label, i)])

    return {label: coset_weight(basis, covariance, offset(label), rule, repeats=len(labels)) for label in labels}
