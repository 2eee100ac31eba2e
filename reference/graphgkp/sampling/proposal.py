"""The noise that importance sampling draws in place of the channel's, and the weight that undoes the change.

A decoder with the analog record fails most cheaply when a few blocks lie about half way to a logical shift. So each
block is drawn from a mixture: its own Gaussian, or that Gaussian moved part of the way to one of its shortest logical
shifts. The shares of the mixture are learnt from pilot shots. The unmoved Gaussian always keeps a share, so weights
are bounded, and the estimate is unbiased whatever was learnt.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from graphgkp.exact.codes.pauli import BASES
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.cosets import gaussian_lattice
from graphgkp.exact.numbers.balls import ball, certify
from graphgkp.exact.numbers.scalars import Matrix

Array = NDArray[np.float64]

_FRACTIONS = {0.5: 0.7, 0.37: 0.2, 0.25: 0.1}
"""How far a block is moved, and the first share of each. Thresholds make a block fail before half way."""
_MOVED = 0.45
"""The first share of moved blocks, for each level of concatenation."""
_KEPT = 0.1
"""The part of the first shares that learning never takes away."""
_LEARNT_FROM = 40
_NEGLIGIBLE = -100.0


@dataclass(frozen=True, eq=False)
class _Mixture:
    """One block's components, in coordinates where its noise is a standard normal."""

    columns: slice
    means: Array
    groups: NDArray[np.intp]
    """Components that differ by a symmetry, such as their sign, are in one group and keep equal shares."""
    first_shares: Array
    shares: Array

    def terms(self, whitened: Array) -> tuple[Array, Array]:
        """By component and shot, its share times its density over the channel's: scaled, and the log of the scale."""
        logs = self.means @ whitened[:, self.columns].T + (np.log(self.shares) - (self.means**2).sum(1) / 2)[:, None]
        scale = logs.max(axis=0)
        return np.exp(np.maximum(logs - scale, _NEGLIGIBLE)), scale


@lru_cache(maxsize=64)
def _shortest_shifts(block: Block, covariance: Matrix) -> list[Array]:
    """For each logical class, its likeliest displacements."""
    rows, shifts = (np.array(matrix.evalf(), dtype=float) for matrix in (block.lattice.generator, block.shifts))

    def closest() -> list[list[tuple[int, ...]]]:
        lattice = gaussian_lattice(block.lattice.generator, covariance)
        return [lattice.closest_points([ball(x) for x in block.shifts.row(letter)]) for letter in BASES]

    return [np.array(points) @ rows + shifts[letter] for letter, points in zip(BASES, certify(closest, 3), strict=True)]


@dataclass(frozen=True, eq=False)
class Proposal:
    """Build one with `first_proposal`."""

    factor: Array
    """The Cholesky factor of one module's covariance."""
    mixtures: tuple[_Mixture, ...]

    def draw(self, shots: int, rng: np.random.Generator) -> Array:
        """Whitened noise, one row a shot."""
        whitened = rng.standard_normal((shots, self.mixtures[-1].columns.stop))
        for mixture in self.mixtures:
            chosen = np.searchsorted(np.cumsum(mixture.shares)[:-1], rng.random(shots), side="right")
            whitened[:, mixture.columns] += mixture.means[chosen]
        return whitened

    def displacements(self, whitened: Array) -> Array:
        """`einsum` stays on one core, where a matrix product would take them all from the other workers."""
        by_module = whitened.reshape(-1, len(self.factor))
        return np.reshape(np.einsum("sj,ij->si", by_module, self.factor), whitened.shape)

    def log_weights(self, whitened: Array) -> Array:
        """The log of the channel's density over this proposal's."""
        found = np.zeros(len(whitened))
        for scaled, scale in (mixture.terms(whitened) for mixture in self.mixtures):
            found -= np.log(scaled.sum(axis=0)) + scale
        return found

    def adapted(self, failed: Array) -> tuple["Proposal", float]:
        """Shares moved towards those among the weighted failures, and how many equal failures those are worth.

        Where a few failures hold all the weight, the weights are flattened first, so that they do not decide alone.
        """
        if not len(failed):
            return self, 0.0
        logs = self.log_weights(failed)
        tempered = [softmax(logs * 0.7**k) for k in range(20)]
        weights = next((each for each in tempered if _effective(each) >= _LEARNT_FROM), tempered[-1])
        step, mixtures = 1 / (1 + 10 / _effective(weights)), []
        for mixture in self.mixtures:
            scaled, _ = mixture.terms(failed)
            seen = scaled @ (weights / scaled.sum(axis=0))
            even = (np.bincount(mixture.groups, seen) / np.bincount(mixture.groups))[mixture.groups]
            learnt = _KEPT * mixture.first_shares + (1 - _KEPT) * even
            mixtures.append(replace(mixture, shares=(1 - step) * mixture.shares + step * learnt))
        return Proposal(self.factor, tuple(mixtures)), _effective(tempered[0])


def _effective(normalised_weights: Array) -> float:
    return float(1 / (normalised_weights**2).sum())


def first_proposal(noisy: NoisyBlocks, quadratures: int, depth: int) -> Proposal:
    """For as many independent copies of these blocks as make up `quadratures`."""
    factor = np.linalg.cholesky(np.array(noisy.covariance_of(range(len(noisy.blocks))).evalf(), dtype=float))
    moved, start, mixtures = _MOVED**depth, 0, []
    for _, (block, covariance) in product(
        range(quadratures // len(factor)), zip(noisy.blocks, noisy.marginals, strict=True)
    ):
        own = slice(start % len(factor), start % len(factor) + block.size)
        means, shares, groups = [np.zeros(block.size)], [1 - moved], [0]
        parts = product(_shortest_shifts(block, covariance), _FRACTIONS.items())
        for group, (shifts, (fraction, share)) in enumerate(parts, 1):
            means += list(fraction * np.linalg.solve(factor[own, own], shifts.T).T)
            shares += [moved * share / len(BASES) / len(shifts)] * len(shifts)
            groups += [group] * len(shifts)
        first = np.array(shares)
        mixtures.append(
            _Mixture(slice(start, start := start + block.size), np.array(means), np.array(groups), first, first)
        )
    return Proposal(factor, tuple(mixtures))
