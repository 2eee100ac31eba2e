"""The factors of the sector likelihood, one for each independent group of blocks (SECTOR-4, SECTOR-6)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import Sector, sector_key
from graphgkp.exact.lattices.compilation import ProductCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.cosets import gaussian_lattice
from graphgkp.exact.noise.local import class_offsets, class_weights
from graphgkp.exact.noise.rejection import integrated_factor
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

    @property
    def certified(self) -> bool:
        """False where the likelihood needs a quadrature."""
        return self.rejected_below is None or None not in self.residuals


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
    code: StabilizerCode, evidence: Evidence, rule: Rule, seen: tuple[Branch, int] | None = None
) -> list[Factor]:
    """The weights of the error labels, group by group.

    `seen` is a branch and its observed syndrome. It only saves work, on labels that contradict it.
    """
    noisy, result = evidence.noisy, []
    for group in noisy.groups:
        kept = {i: residual for i in group.members if (residual := evidence.residuals[i]) is not None}
        lost = [i for i in group.members if i not in kept]
        if lost and evidence.rejected_below is not None:
            result.append(integrated_factor(noisy, kept, lost, evidence.rejected_below, rule))
            continue
        result += map(uniform_factor, lost)
        if len(kept) == 1:
            [(i, residual)] = kept.items()
            weights = class_weights(noisy.blocks[i], noisy.marginals[i], residual, rule)
            result.append({pauli.single(letter, i): weight for letter, weight in weights.items()})
        elif kept:
            result.append(_joint_factor(code, noisy, kept, rule, seen))
    return result


@lru_cache(maxsize=64)
def group_lattice(code: StabilizerCode, noisy: NoisyBlocks, members: tuple[int, ...]) -> tuple[Matrix, tuple[int, ...]]:
    """The group's blocks with the checks inside it adjoined, and labels that generate its cosets."""
    units = unit_labels(members)
    inside = gf2.relations([sector_signature(code, unit) for unit in units])
    signed = [pauli.SignedPauli(check, code.signed(gf2.combine(units, check)).sign) for check in inside]
    lattice, _ = ProductCode(tuple(noisy.blocks[i] for i in members)).adjoin(signed)
    pivots = {check.bit_length() - 1 for check in inside}
    return lattice.generator, tuple(unit for k, unit in enumerate(units) if k not in pivots)


def _joint_factor(
    code: StabilizerCode, noisy: NoisyBlocks, kept: dict[int, Vector], rule: Rule, seen: tuple[Branch, int] | None
) -> Factor:
    """One joint wrapped likelihood for each sector that the group can reach."""
    members = tuple(kept)
    basis, generators = group_lattice(code, noisy, members)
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
    engine = gaussian_lattice(basis, noisy.covariance_of(members))
    offsets = {i: class_offsets(noisy.blocks[i], residual) for i, residual in kept.items()}

    def offset(label: int) -> list[arb]:
        return [x for i in members for x in offsets[i][pauli.letter_at(label, i)]]

    return {label: engine.weight(offset(label), rule, repeats=len(labels)) for label in labels}
