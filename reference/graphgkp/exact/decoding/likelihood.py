"""The factors of the sector likelihood, one for each independent group of blocks (SECTOR-4, SECTOR-6)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, check_labels, transfer_labels
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, class_labels
from graphgkp.exact.codes.section import Sector, sector_key
from graphgkp.exact.codes.stabilizers import pairing_columns
from graphgkp.exact.lattices.compilation import ProductCode
from graphgkp.exact.lattices.integer_basis import identity, integer_matrix, rows_of
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.local import class_offsets, class_weights
from graphgkp.exact.noise.rates import rejected_masses
from graphgkp.exact.noise.rejection import integrated_factor
from graphgkp.exact.noise.symmetry import coset_weight
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, Vector, is_sequence
from graphgkp.exact.strategy import Rule


@dataclass(frozen=True)
class Evidence:
    """The local records of one module."""

    noisy: NoisyBlocks
    residuals: tuple[Vector | None, ...]
    """None where a rejected record was not kept."""
    rejected_below: Real | None = None
    """The block threshold that those records failed, to integrate over; None to ignore them."""

    def is_certified(self, rule: Rule, *, summed: bool) -> bool:
        """False where the likelihood rests on an estimate. A `summed` one needs no integral of a lone block."""
        lost = [i for i, residual in enumerate(self.residuals) if residual is None and self.rejected_below is not None]
        if any(len(group.members) > 1 and set(group.members) & set(lost) for group in self.noisy.groups):
            return False
        noise = ((self.noisy.blocks[i], self.noisy.marginals[i], self.rejected_below) for i in lost)
        return summed or all(rejected_masses(*own, rule)[1] for own in noise)


def checked_residuals(noisy: NoisyBlocks, residuals: Sequence[Sequence[Number] | None]) -> tuple[Vector | None, ...]:
    if not is_sequence(residuals) or len(residuals) != len(noisy.blocks):
        raise InputError("wrong_shape", f"The record needs one residual for each of its {len(noisy.blocks)} blocks.")
    return tuple(
        None if residual is None else scalars.vector(residual, block.size, f"The residual of block {i + 1}")
        for i, (block, residual) in enumerate(zip(noisy.blocks, residuals, strict=True))
    )


def sector_signature(code: StabilizerCode, error: int) -> int:
    """The key of the error's sector, under the default section."""
    return sector_key(Sector(code.syndrome(error), code.logical_class(error)))


def unit_labels(members: Collection[int]) -> list[int]:
    return [pauli.single(letter, block) for block in members for letter in (pauli.X, pauli.Z)]


def uniform_factor(block: int) -> Factor:
    return {pauli.single(letter, block): arb(1) for letter in pauli.LETTERS}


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
    noisy, result = evidence.noisy, []
    for group in noisy.groups:
        kept = {i: residual for i in group.members if (residual := evidence.residuals[i]) is not None}
        lost = [i for i in group.members if i not in kept]
        if lost and evidence.rejected_below is not None and not (summed_for and len(group.members) == 1):
            result.append(integrated_factor(noisy, kept, lost, evidence.rejected_below, rule))
            continue
        result += map(uniform_factor, lost)
        if len(kept) == 1:
            [(i, residual)] = kept.items()
            weights = class_weights(noisy.blocks[i], noisy.marginals[i], residual, rule)
            result.append({pauli.single(letter, i): weight for letter, weight in weights.items()})
        elif kept:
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
    return scalars.combine_rows(halves, product.lattice.generator), tuple(
        u for k, u in enumerate(units) if k not in pivots
    )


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
    require_at_most(
        "The number of sectors under correlated noise",
        1 << len(generators),
        limits.JOINT_SECTORS,
        "Correlate fewer blocks.",
    )
    labels = list(gf2.Coset(0, generators))
    if seen:
        branch, syndrome = seen
        others = gf2.echelon(map(branch.observed_syndrome, unit_labels(set(range(code.blocks)) - set(members))))
        labels = [u for u in labels if not gf2.remainder(branch.observed_syndrome(u) ^ syndrome, others)]
    covariance, offsets = noisy.covariance_of(members), {i: class_offsets(noisy.blocks[i], x) for i, x in kept.items()}

    def offset(label: int) -> Vector:
        return tuple(x for i in members for x in offsets[i][pauli.letter_at(label, i)])

    return {label: coset_weight(basis, covariance, offset(label), rule, repeats=len(labels)) for label in labels}
