"""The local interface, batched: residuals, true classes, class weights and flags (LOCAL-1 to LOCAL-4)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.numbers.scalars import Matrix
from graphgkp.exact.strategy import Interface, Rule, Thresholds
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.noise.planar import planar_points
from graphgkp.fast.numbers.arrays import Shape, float_array, log_weight_array, normalised, shots_first, shots_last
from graphgkp.fast.numbers.decisions import availability, decide


class BlockModel:
    """One block under its own covariance and a rule. Build one with `block_model`."""

    def __init__(self, block: Block, covariance: Matrix, rule: Rule) -> None:
        self.rule, self.covariance = rule, np.array(covariance, dtype=float)
        self.shifts = np.array(block.shifts, dtype=float)
        self.stabilizers = GaussianLattice(np.array(block.lattice.generator, dtype=float), self.covariance)
        spans_dual = block.size == 2 and abs(np.linalg.det(self.shifts[[X, Z]])) < 1  # It is 1/2, or 3/2 or more.
        self._planar = planar_points(self.shifts[[X, Z]], self.covariance, rule) if spans_dual else None
        if self._planar is None:
            self._dual = np.array(block.lattice.dual_generator, dtype=float)
            self._nearest_dual = GaussianLattice(self._dual, self.covariance)
            turned = self._dual @ np.kron(np.eye(block.size // 2), [[0, 1], [-1, 0]])
            self._bits = np.rint(2 * turned @ self.shifts[[Z, X]].T).astype(np.int64)

    def weigh(self, residuals: Floats, labels: Floats, logs: Floats) -> None:
        """Reduce [quadratures, padded shots] displacements to residuals in place, and fill the [4, ...] logs.

        Each label is shifted up by one block, to take the true class. The residual depends on the displacement only
        through its syndrome, and the largest log-weight is 0.
        """
        if self._planar is not None:
            self._planar.weigh(residuals, labels, logs)
            return
        steps = self._nearest_dual.closest_points(residuals.T)
        residuals -= (steps @ self._dual).T
        labels[:] = 4 * labels + steps @ self._bits % 2 @ (1, 2)
        logs[:] = [self.stabilizers.log_weights(residuals.T + shift, self.rule) for shift in self.shifts]
        logs -= logs.max(axis=0)

    def class_logs(self, residuals: Floats) -> Floats:
        """The [4, padded shots] log-weights for [quadratures, padded shots] residuals that need not be centred."""
        letters, logs = np.zeros(residuals.shape[1]), np.empty((4, residuals.shape[1]))
        self.weigh(residuals.copy(), letters, logs)
        return np.take_along_axis(logs, np.arange(4)[:, None] ^ letters.astype(np.int64), axis=0)


@lru_cache(maxsize=256)
def block_model(block: Block, covariance: Matrix, rule: Rule) -> BlockModel:
    return BlockModel(block, covariance, rule)


@dataclass(frozen=True, eq=False)
class Posteriors:
    """A batch of posteriors, shots first. A letter's index is x + 2z, so the columns are I, X, Z, Y."""

    log_posterior: Floats
    """It stays finite where the probability underflows."""
    decision: Integers
    """The likeliest value; on an exact tie, the first of I, X, Y, Z."""
    confidence: Floats
    """log(p / (1 - p)) for the decision's probability p."""
    claimed_error: Floats
    """1 - p."""

    @property
    def posterior(self) -> Floats:
        return np.exp(self.log_posterior)


def posteriors_of(logs: Floats) -> Posteriors:
    """From [shots, 2 or 4] log-weights."""
    shots, values = logs.shape
    posterior = normalised(logs)
    four = np.pad(posterior, ((0, 0), (0, 4 - values)), constant_values=-np.inf)
    _, value, confidence, error = decide(shots_last(log_weight_array(four, (shots, 4), "The log-weights")))
    certain = np.isfinite(posterior).sum(axis=1) == 1
    return Posteriors(
        posterior, value[:shots].astype(np.int64), np.where(certain, np.inf, confidence[:shots]), error[:shots]
    )


@dataclass(frozen=True, eq=False)
class LocalPosteriors(Posteriors):
    flags: Bytes
    """Bit 0 accepts the block as a whole, and bit `letter` allows that basis."""

    def in_basis(self, basis: int) -> Posteriors:
        """The posterior of the flip of a measurement of this letter (LOCAL-3)."""
        first, second = (letter for letter in (X, Z, Y) if letter != basis)
        return posteriors_of(np.logaddexp(self.log_posterior[:, [0, first]], self.log_posterior[:, [basis, second]]))


def local_posteriors(
    lattice: str | Block,
    covariance: Any,
    residuals: ArrayLike,
    rule: Rule = Rule.EXACT,
    *,
    prior: ArrayLike | None = None,
    thresholds: Thresholds | None = None,
    interface: Interface = Interface.BASIS,
) -> LocalPosteriors:
    """One block's interface for [shots, quadratures] residuals. `prior` weighs I, X, Z and Y, in that order.

    >>> local_posteriors("square", 0.04, [[-0.2562, -0.0678]]).posterior[0, 0].round(10)
    np.float64(0.8423585794)
    """
    noisy = noisy_blocks(lattice, covariance, 1)
    given = float_array(residuals, (None, noisy.blocks[0].size), "The residuals")
    model = block_model(noisy.blocks[0], noisy.marginals[0], Rule(rule))
    logs = shots_first(model.class_logs(shots_last(given)), len(given))
    if prior is not None:
        logs = log_weight_array(logs + log_prior(prior, (4,)), (None, 4), "The prior")
    flags = availability(shots_last(logs)[None], thresholds or Thresholds(), Interface(interface))
    return LocalPosteriors(**vars(posteriors_of(logs)), flags=flags[0, : len(given)])


def checked_weights(prior: ArrayLike, shape: Shape) -> Floats:
    weights = float_array(prior, shape, "The weights")
    if (weights < 0).any() or not weights.any(axis=-1).all():
        raise InputError("invalid_prior", "A distribution needs weights that are not negative, and not all zero.")
    return weights


def log_prior(prior: ArrayLike, shape: Shape) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(checked_weights(prior, shape))
