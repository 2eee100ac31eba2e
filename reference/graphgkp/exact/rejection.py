"""Likelihoods integrated over rejection regions, and the distribution of masks (SECTOR-7, NOISE-5).

Both are quadratures in float64, good to about 1e-9 of the largest value. Under correlated noise they use the Fourier
series of the wrapped Gaussian, in which a region enters only through its own Fourier coefficients.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from flint import arb
from numpy.typing import NDArray

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact import pauli
from graphgkp.exact.block import Block
from graphgkp.exact.convolution import Factor
from graphgkp.exact.noise import NoisyBlocks
from graphgkp.exact.scalars import Matrix, Number, Real, Vector, block_diagonal, exact
from graphgkp.exact.strategy import Rule

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ENERGY = 50.0
_MOST_POINTS = 4_000_000
_MEND = "Correlate fewer blocks, or sample with the fast engine."


def _points_within(gram: Floats, centre: Floats, energy: float) -> Integers:
    """Every integer k with (k + centre)^T gram (k + centre) <= energy, one level at a time."""
    upper = np.linalg.cholesky(gram).T
    points, spent = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
    for level in reversed(range(len(gram))):
        middle = -centre[level] - (points + centre[level + 1 :]) @ upper[level, level + 1 :] / upper[level, level]
        reach = np.sqrt(np.maximum(energy - spent, 0)) / upper[level, level]
        first = np.ceil(middle - reach).astype(np.int64)
        counts = np.maximum(np.floor(middle + reach).astype(np.int64) - first + 1, 0)
        require_at_most("The number of terms in the quadrature", int(counts.sum()), _MOST_POINTS, _MEND)
        parent = np.repeat(np.arange(len(points)), counts)
        steps = first[parent] + np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        spent = spent[parent] + ((steps - middle[parent]) * upper[level, level]) ** 2
        points = np.column_stack([steps, points[parent]])
    return points


def _logicals(noisy: NoisyBlocks, members: Sequence[int]) -> Floats:
    """Rows e, f of each single-mode block: a basis of the dual lattice, whose coordinates modulo 2 are the label."""
    if any(noisy.blocks[i].size != 2 for i in members):
        raise InputError("unsupported", "Quadrature covers single-mode blocks. Sample multimode blocks instead.")
    return np.array(block_diagonal([noisy.blocks[i].shifts[1:3, :] for i in members]), dtype=float)


@lru_cache(maxsize=64)
def rejection_cubature(block: Block, covariance: Matrix, gamma: Real, rule: Rule) -> tuple[Floats, Floats]:
    """Nodes and weights for the residuals, relative to the decided class, at which the block is rejected."""
    from graphgkp.exact.regions import BlockRegions  # SciPy is slow to import, and only quadratures need it.

    return BlockRegions(block, covariance, float(gamma), rule).cubature()


def _coefficients(noisy: NoisyBlocks, block: int, gamma: Real, rule: Rule, waves: Floats) -> Floats:
    """The integral of cos(2 pi wave . r) over the block's rejection region, which is symmetric about 0."""
    nodes, weights = rejection_cubature(noisy.blocks[block], noisy.marginals[block], gamma, rule)
    distinct, index = np.unique(waves.round(12), axis=0, return_inverse=True)
    values: Floats = np.array([np.cos(2 * np.pi * (nodes @ wave)) @ weights for wave in distinct])[index.ravel()]
    return values


def _waves(basis: Floats, covariance: Floats) -> tuple[Integers, Floats, Floats]:
    """The Fourier series of a Gaussian wrapped on a lattice: each wave's coordinates, vector and amplitude."""
    reciprocal = np.linalg.inv(basis).T
    steps = _points_within(4 * np.pi**2 * reciprocal @ covariance @ reciprocal.T, np.zeros(len(basis)), _ENERGY)
    waves = steps @ reciprocal
    amplitudes = np.exp(-2 * np.pi**2 * ((waves @ covariance) * waves).sum(axis=1)) / abs(np.linalg.det(basis))
    return steps, waves, amplitudes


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
        from graphgkp.exact.regions import local_rates

        rates = local_rates(noisy.blocks[lost[0]], noisy.marginals[lost[0]], gamma, rule)
        return {pauli.single(letter, lost[0]): mass for letter, mass in rates.rejected.items()}
    joint, split = np.array(noisy.covariance_of([*kept, *lost]), dtype=float), 2 * len(kept)
    metric = np.linalg.inv(joint[:split, :split])
    regression = joint[split:, :split] @ metric
    steps, waves, amplitudes = _waves(
        2 * _logicals(noisy, lost), joint[split:, split:] - regression @ joint[:split, split:]
    )
    for k, block in enumerate(lost):
        amplitudes = amplitudes * _coefficients(noisy, block, gamma, rule, waves[:, 2 * k : 2 * k + 2])
    classes = np.array(list(product((0, 1), repeat=2 * len(lost))))
    points, kept_labels = np.zeros((1, 0)), np.zeros(1, dtype=np.int64)
    if kept:
        basis = _logicals(noisy, list(kept))
        centre = np.array([x for residual in kept.values() for x in residual], dtype=float) @ np.linalg.inv(basis)
        gram = basis @ metric @ basis.T
        near = (centre - centre.round()) @ gram @ (centre - centre.round())
        found = _points_within(gram, centre, near + _ENERGY + gram.diagonal().max())
        points, kept_labels = (found + centre) @ basis, _labels(found, list(kept))
    require_at_most("The number of terms in the quadrature", len(points) * len(waves), 100 * _MOST_POINTS, _MEND)
    signed = amplitudes[:, None] * (1 - 2 * (steps @ classes.T % 2))
    chunks = np.array_split(points @ regression.T, 1 + len(points) * len(waves) // _MOST_POINTS)
    rejected = np.concatenate([np.cos(2 * np.pi * means @ waves.T) @ signed for means in chunks])
    energies = ((points @ metric) * points).sum(axis=1)
    terms = np.maximum(rejected, 0) * np.exp((energies.min() - energies) / 2)[:, None]
    distinct, index = np.unique(kept_labels, return_inverse=True)
    table = np.zeros((len(distinct), len(classes)))
    (np.add if rule is Rule.EXACT else np.maximum).at(table, index, terms)
    labels = distinct[:, None] + _labels(classes, lost)
    return {int(label): arb(float(weight)) for label, weight in zip(labels.ravel(), table.ravel(), strict=True)}


def mask_distribution(noisy: NoisyBlocks, gamma: Number, rule: Rule = Rule.EXACT) -> dict[str, float]:
    """The probability of each mask under the block interface, by quadrature; 1 is an accepted block (NOISE-5)."""
    require_at_most("The number of blocks", len(noisy.blocks), 16)
    threshold, tables = exact(gamma), []
    for group in noisy.groups:
        _, waves, amplitudes = _waves(_logicals(noisy, group.members), np.array(group.covariance, dtype=float))
        terms = {"": amplitudes}
        for k, block in enumerate(group.members):
            own = waves[:, 2 * k : 2 * k + 2]
            rejected = _coefficients(noisy, block, threshold, Rule(rule), own) if threshold else np.zeros(len(own))
            accepted = (np.abs(own).max(axis=1) < 1e-9) / 2 - rejected
            terms = {m + bit: t * part for m, t in terms.items() for bit, part in (("0", rejected), ("1", accepted))}
        tables.append({mask: max(float(series.sum()), 0.0) for mask, series in terms.items()})
    return {
        "".join(mask): math.prod(
            table["".join(mask[i] for i in group.members)] for group, table in zip(noisy.groups, tables, strict=True)
        )
        for mask in product("01", repeat=len(noisy.blocks))
    }
