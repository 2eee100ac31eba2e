"""Batches of posteriors as users get them, and the local interface (LOCAL-1 to LOCAL-4)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.errors import InputError
from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import Interface, Rule, Thresholds
from graphgkp.fast.kernels.jit import Bytes, Floats, Integers
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.module import module_model
from graphgkp.fast.numbers.arrays import Shape, float_array, log_weight_array, normalised, shots_first, shots_last
from graphgkp.fast.numbers.decisions import availability, decide


@dataclass(frozen=True, eq=False)
class Posteriors:
    """A batch of posteriors, shots first. A letter's index is x + 2z, so the columns are I, X, Z, Y."""

    log_posterior: Floats
    """It stays finite where the probability underflows. It has no columns where the values are too many to list."""
    decision: Integers
    """The likeliest value; on an exact tie, the first of I, X, Y, Z."""
    confidence: Floats
    """log(p / (1 - p)) for the decision's probability p."""
    claimed_error: Floats
    """1 - p."""
    log_marginals: Floats | None = field(default=None, kw_only=True)
    """[shots, parts, 2 or 4], where the task has several outcomes or qubits: the posterior of each (FRAME-5)."""

    @property
    def posterior(self) -> Floats:
        return np.exp(self.log_posterior)


def posteriors_of(logs: Floats, order: Integers | None = None) -> Posteriors:
    """From [shots, values] log-weights. `order` lists the values as ties are broken."""
    shots, posterior = len(logs), normalised(logs)
    _, value, confidence, error = decide(shots_last(np.maximum(posterior, NEVER)), order)
    certain = np.isfinite(posterior).sum(axis=1) == 1
    confidence = np.where(certain, np.inf, confidence[:shots])
    return Posteriors(posterior, value[:shots].astype(np.int64), confidence, error[:shots])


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
    model, shots = module_model(noisy, Rule(rule)), len(given)
    logs = shots_first(model.class_logs(shots_last(given))[0], shots)
    if prior is not None:
        logs = log_weight_array(logs + log_prior(prior, (4,)), (None, 4), "The prior")
    least, own = thresholds or Thresholds(), shots_last(logs)[None]
    flags = availability(own, least, Interface(interface))[0, :shots]
    weights = shots_first(model.weights(own, shots, least.local)[0], shots)
    return LocalPosteriors(**vars(posteriors_of(weights)), flags=flags)


def checked_weights(prior: ArrayLike, shape: Shape) -> Floats:
    weights = float_array(prior, shape, "The weights")
    if (weights < 0).any() or not weights.any(axis=-1).all():
        raise InputError("invalid_prior", "A distribution needs weights that are not negative, and not all zero.")
    return weights


def log_prior(prior: ArrayLike, shape: Shape) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(checked_weights(prior, shape))
