"""A rule's own weights, on a batch. Any rule runs shot by shot; `hard` has a quicker way (SECTOR-11)."""

import math
from functools import lru_cache

import numpy as np
from flint import arb

from graphgkp.exact.codes.pauli import LETTERS, X, Z
from graphgkp.exact.noise.displacement import gaussian
from graphgkp.exact.noise.rule import Sight
from graphgkp.exact.noise.splitting import side_energies
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.strategy import Hard, Rule
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.local import block_model
from graphgkp.fast.noise.region import region_logs
from graphgkp.fast.numbers.decisions import decide


def reweighed(rule: Rule, logs: Floats, shots: int, sight: Sight) -> Floats:
    """One block's [4, padded shots] log-weights under the rule, from those of its local posterior."""
    if type(rule) is Hard:
        _, decision, confidence, _ = decide(logs.copy())
        is_rejected = confidence < (float(sight.threshold) or -np.inf)
        return np.asarray(_hard_logs(sight)[is_rejected.astype(int), np.arange(4)[:, None] ^ decision.astype(int)])

    def one(own: list[float]) -> list[float]:
        weights = rule.reweigh(Distribution({letter: arb(own[letter]).exp() for letter in LETTERS}), sight)
        return [float(weights[letter].log()) if weights[letter] > 0 else NEVER for letter in range(4)]

    found = np.zeros_like(logs)
    found[:, :shots] = np.reshape(certify(lambda: list(map(one, logs[:, :shots].T.tolist())), digits=15), (shots, 4)).T
    return np.asarray(found - found.max(axis=0))


def has_closed_form(sight: Sight) -> bool:
    """If not, the weights of `hard` come from a grid, and are good to about 1e-3."""
    return sight.threshold == 0 and side_energies(sight.block, sight.spread) is not None


@lru_cache(maxsize=256)
def _hard_logs(sight: Sight) -> Floats:
    """For an accepted block and for a rejected one, the log-weight of each letter relative to the decision."""
    model = block_model(sight.block, gaussian(sight.spread), Rule.EXACT)
    if not has_closed_form(sight):
        return np.array([region_logs(model, sight.threshold, accepted=flag) for flag in (True, False)])
    sides = model.shifts[[X, Z]]
    x, z = map(_flip_odds, (sides @ np.linalg.inv(model.covariance) * sides).sum(axis=1))
    return np.array([[0.0, x, z, x + z]] * 2)


def _flip_odds(energy: float) -> float:
    """The log-odds that a normal variable of variance 1 / energy is nearest to an odd integer."""
    from scipy.special import log_ndtr  # Slow to import, and seldom needed.

    if energy < 1:  # The Fourier series of the square wave is then the short one.
        waves = sum(math.exp(-((math.pi * order) ** 2) / (2 * energy)) / order for order in (1, -3, 5))
        return -2 * math.atanh(4 / math.pi * waves)
    tails = log_ndtr(-(np.arange(20) + 0.5) * math.sqrt(energy))
    flipped = math.log(2) + tails[0] + math.log(np.exp(tails - tails[0]) @ (-1.0) ** np.arange(20))
    return float(flipped - math.log1p(-math.exp(flipped)))
