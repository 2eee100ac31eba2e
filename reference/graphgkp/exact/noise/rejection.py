"""Likelihoods integrated over rejection regions, and the distribution of masks (SECTOR-7, NOISE-5).

A block on its own has the enclosures of `rates`. Under correlated noise both are quadratures in float64, good to about
1e-11. They use the Fourier series of the wrapped Gaussian, in which a region enters only through its own coefficients.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.choices import Thresholds
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Group, NoisyBlocks
from graphgkp.exact.noise.rates import local_rates, region_masses
from graphgkp.exact.noise.regions import BlockRegions
from graphgkp.exact.noise.rule import Rule
from graphgkp.exact.numbers.balls import total, working_bits
from graphgkp.exact.numbers.quadrature import (
    CUTOFF_ENERGY,
    MOST_TERMS,
    Floats,
    Integers,
    fourier_series,
    points_within,
    require_terms,
)
from graphgkp.exact.numbers.scalars import Matrix, Number, Real, Vector, block_diagonal

_CELL_AREA = 0.5
_RESOLVED = 1e-6
"""The least chance of a rejection that the series gives to about 5 digits."""


def _logicals(noisy: NoisyBlocks, members: Sequence[int]) -> Floats:
    """Rows e, f of each single-mode block: a basis of the dual lattice, whose coordinates modulo 2 are the label."""
    if any(noisy.blocks[i].size != 2 for i in members):
        raise InputError("unsupported", "Quadrature covers single-mode blocks. Sample multimode blocks instead.")
    return np.array(block_diagonal([noisy.blocks[i].shifts[1:3, :] for i in members]), dtype=float)


@lru_cache(maxsize=64)
def _cubature(block: Block, covariance: Matrix, gamma: Real, rule: Rule, frequency: int) -> tuple[Floats, Floats]:
    return BlockRegions(block, covariance, float(gamma), rule).cubature(frequency)


def _coefficients(noisy: NoisyBlocks, block: int, gamma: Real, rule: Rule, waves: Floats) -> Floats:
    """The integral of cos(2 pi wave . r) over the block's rejection region, which is symmetric about 0."""
    _, first, index = np.unique(waves.round(9), axis=0, return_index=True, return_inverse=True)
    distinct, covariance = waves[first], noisy.marginals[block]
    frequency = math.ceil(math.sqrt(((distinct @ np.array(covariance, dtype=float)) * distinct).sum(axis=1).max()))
    nodes, weights = _cubature(noisy.blocks[block], covariance, gamma, rule, frequency)
    require_terms(len(distinct) * len(nodes), batches=100)
    values: Floats = np.array([2 * np.cos(2 * np.pi * (nodes @ wave)) @ weights for wave in distinct])[index.ravel()]
    return values


def _labels(steps: Integers, members: Sequence[int]) -> Integers:
    places = np.array([pauli.single(letter, i) for i in members for letter in (pauli.X, pauli.Z)])
    labels: Integers = steps % 2 @ places
    return labels


def integrated_factor(
    noisy: NoisyBlocks, kept: Mapping[int, Vector], lost: Sequence[int], gamma: Real, rule: Rule
) -> Factor:
    """A group's label weights when each `lost` block is known only to have failed the threshold (SECTOR-7).

    The lost blocks' true density is integrated under both rules. The rule then sums, or maximises, over the lattice
    points of the kept blocks.
    """
    if not kept and len(lost) == 1:
        masses, _ = region_masses(noisy.blocks[lost[0]], noisy.marginals[lost[0]], gamma, rule, accepted=False)
        return {pauli.single(letter, lost[0]): mass for letter, mass in enumerate(masses)}
    joint, split = np.array(noisy.covariance_of([*kept, *lost]), dtype=float), 2 * len(kept)
    metric = np.linalg.inv(joint[:split, :split])
    regression = joint[split:, :split] @ metric
    spread = joint[split:, split:] - regression @ joint[:split, split:]
    steps, waves, amplitudes = fourier_series(2 * _logicals(noisy, lost), spread)
    for k, block in enumerate(lost):
        amplitudes = amplitudes * _coefficients(noisy, block, gamma, rule, waves[:, 2 * k : 2 * k + 2])
    classes = np.array(list(product((0, 1), repeat=2 * len(lost))))
    points, kept_labels = np.zeros((1, 0)), np.zeros(1, dtype=np.int64)
    if kept:
        basis = _logicals(noisy, list(kept))
        centre = np.array([x for residual in kept.values() for x in residual], dtype=float) @ np.linalg.inv(basis)
        gram = basis @ metric @ basis.T
        near = (centre - centre.round()) @ gram @ (centre - centre.round())
        found = points_within(gram, centre, near + CUTOFF_ENERGY + gram.diagonal().max())
        points, kept_labels = (found + centre) @ basis, _labels(found, list(kept))
    require_terms(len(points) * len(waves), batches=100)
    require_terms(max(len(points), len(waves)) * len(classes), batches=10)
    signed = amplitudes[:, None] * (1 - 2 * (steps @ classes.T % 2))
    chunks = np.array_split(points @ regression.T, 1 + len(points) * len(waves) // MOST_TERMS)
    rejected = np.concatenate([np.cos(2 * np.pi * means @ waves.T) @ signed for means in chunks])
    energies = ((points @ metric) * points).sum(axis=1)
    gaussians = np.exp((energies.min() - energies) / 2)
    terms = np.maximum(rejected, 0) * gaussians[:, None]
    if terms.sum() < _RESOLVED * gaussians.sum():
        raise InputError(
            "unsupported",
            f"These rejections have a chance below {_RESOLVED:g}, which the quadrature cannot resolve. "
            "Give the rejected blocks' residuals instead.",
        )
    distinct, index = np.unique(kept_labels, return_inverse=True)
    table = np.zeros((len(distinct), len(classes)))
    (np.add if rule.sums else np.maximum).at(table, index, terms)
    labels = distinct[:, None] + _labels(classes, lost)
    return {int(label): arb(float(weight)) for label, weight in zip(labels.ravel(), table.ravel(), strict=True)}


def _group_masks(noisy: NoisyBlocks, group: Group, gamma: Real, rule: Rule) -> tuple[dict[str, arb], bool]:
    if gamma == 0:
        return {"".join(mask): arb(int("0" not in mask)) for mask in product("01", repeat=len(group.members))}, True
    if len(group.members) == 1:
        rates = local_rates(noisy.blocks[group.members[0]], group.covariance, gamma, rule)
        return {"0": rates.erasure, "1": total(rates.accepted.values())}, rates.certified
    _, waves, amplitudes = fourier_series(_logicals(noisy, group.members), np.array(group.covariance, dtype=float))
    require_terms(len(waves) << len(group.members), batches=10)
    terms = {"": amplitudes}
    for k, block in enumerate(group.members):
        own = waves[:, 2 * k : 2 * k + 2]
        rejected = _coefficients(noisy, block, gamma, rule, own)
        accepted = (np.abs(own).max(axis=1) < 1e-9) * _CELL_AREA - rejected
        terms = {m + bit: t * part for m, t in terms.items() for bit, part in (("0", rejected), ("1", accepted))}
    return {mask: arb(max(float(series.sum()), 0.0)) for mask, series in terms.items()}, False


def mask_enclosures(noisy: NoisyBlocks, gamma: Number, rule: Rule = Rule.EXACT) -> tuple[dict[str, arb], bool]:
    """The balls behind `mask_distribution`, and whether they are certified, as for independent blocks (NOISE-5)."""
    require_at_most("The number of blocks", len(noisy.blocks), limits.MASK_BLOCKS)
    threshold, masks = Thresholds(local=gamma).local, {}
    with working_bits(128):
        tables = {group.members: _group_masks(noisy, group, threshold, Rule(rule)) for group in noisy.groups}
        for mask in product("01", repeat=len(noisy.blocks)):
            chances = (table["".join(mask[i] for i in members)] for members, (table, _) in tables.items())
            masks["".join(mask)] = math.prod(chances, start=arb(1))
    return masks, all(certified for _, certified in tables.values())


def mask_distribution(noisy: NoisyBlocks, gamma: Number, rule: Rule = Rule.EXACT) -> dict[str, float]:
    """The probability of each mask under the block interface, to about 10 digits; 1 is an accepted block (NOISE-5)."""
    return {mask: float(chance) for mask, chance in mask_enclosures(noisy, gamma, rule)[0].items()}
