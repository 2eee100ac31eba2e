"""The beam-splitter record of two bare blocks, batched (FUSION-3). A sector is xx + 2 zz."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphgkp.exact.fusion.bell import SECTORS, BellPair, Quadrature, observe_bell
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.strategy import Rule
from graphgkp.fast.fusion.parities import FusionCounts, Parities, parity_bits
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.noise.cosets import GaussianLattice, covariance_root
from graphgkp.fast.noise.posteriors import log_prior
from graphgkp.fast.numbers.arrays import float_array, normalised
from graphgkp.fast.simulation.batches import Simulated


class _Homodynes:
    def __init__(self, noisy: NoisyBlocks, detector: Any, missing: Quadrature | None) -> None:
        observed = observe_bell(noisy.gaussian("A homodyne record"), detector=detector, missing=missing)
        pair, covariance = BellPair(*noisy.blocks), np.array(observed.covariance, dtype=float)
        self.root = covariance_root(covariance, len(covariance))
        self.lattice = GaussianLattice(np.array(observed.visible, dtype=float), covariance)
        shifts = np.array([pair.sector_shift(sector) for sector in SECTORS], dtype=float)
        self.shifts = shifts @ np.array(observed.map, dtype=float).T

    def logs(self, records: Floats, rule: Rule) -> Floats:
        rule = Rule(rule).require_likelihood("a homodyne record")
        return np.column_stack([self.lattice.log_weights(records + shift, rule) for shift in self.shifts])


def bell_posteriors(
    noisy: NoisyBlocks,
    records: ArrayLike,
    rule: Rule = Rule.EXACT,
    *,
    detector: Any = 0,
    missing: Quadrature | None = None,
    prior: ArrayLike = (1, 1, 1, 1),
) -> Floats:
    """The [shots, 4] posterior of the parity sector, from the homodyne residuals (q, p), less a missing one."""
    homodynes = _Homodynes(noisy, detector, missing)
    given = float_array(records, (None, len(homodynes.root)), "The records")
    return np.exp(normalised(homodynes.logs(given, rule) + log_prior(prior, (4,))))


@dataclass(frozen=True, eq=False)
class BellExperiment(Simulated[FusionCounts]):
    """One Bell measurement straight from the beam splitter, with no local recovery before it."""

    noisy: NoisyBlocks
    _: KW_ONLY
    rule: Rule = Rule.EXACT
    margin: Number = 0
    detector: Any = 0
    missing: Quadrature | None = None

    @cached_property
    def _homodynes(self) -> _Homodynes:
        return _Homodynes(self.noisy, self.detector, self.missing)

    @property
    def normals(self) -> int:
        """The noise on each homodyne, and two whose signs are the true sector."""
        return len(self._homodynes.root) + 2

    def count(self, normals: Floats) -> FusionCounts:
        homodynes, sectors, shots = self._homodynes, (normals[:, -2:] > 0) @ (1, 2), len(normals)
        logs = homodynes.logs(normals[:, :-2] @ homodynes.root.T - homodynes.shifts[sectors], self.rule)
        measured = np.tile([self.missing != Quadrature.P_PLUS, self.missing != Quadrature.Q_MINUS], (shots, 1))
        margin = float(FusionStrategy(margin=self.margin).margin)
        return Parities(normalised(logs), measured, parity_bits(sectors), margin, 0)._counted(shots, 2 * shots)
