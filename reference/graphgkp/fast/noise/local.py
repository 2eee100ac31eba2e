"""One block's local recovery, batched: residuals, true classes and class weights (LOCAL-1, LOCAL-2)."""

from functools import lru_cache, reduce

import numpy as np

from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.displacement import Displacement, Spread, lattice_points
from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.noise.cosets import GaussianLattice
from graphgkp.fast.noise.planar import planar_weigher


class BlockModel:
    """One block under its own noise and a rule. Build one with `block_model`."""

    def __init__(self, block: Block, spread: Spread, rule: Rule) -> None:
        self.rule, self.shifts = rule, np.array(block.shifts, dtype=float)
        self._law = (spread, lattice_points(block, spread)) if isinstance(spread, Displacement) else None
        self.covariance = np.eye(block.size) if self._law else np.array(spread, dtype=float)
        """Under another law, this only says which residual is the centred one."""
        self.stabilizers = GaussianLattice(np.array(block.lattice.generator, dtype=float), self.covariance)
        spans_dual = block.size == 2 and abs(np.linalg.det(self.shifts[[X, Z]])) < 1  # It is 1/2, or 3/2 or more.
        is_planar = spans_dual and not self._law
        self._planar = planar_weigher(self.shifts[[X, Z]], self.covariance, rule) if is_planar else None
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
            self._planar(residuals, labels, logs)
            return
        steps = self._nearest_dual.closest_points(residuals.T)
        residuals -= (steps @ self._dual).T
        labels[:] = 4 * labels + steps @ self._bits % 2 @ (1, 2)
        logs[:] = [self._coset_logs(residuals.T + shift) for shift in self.shifts]
        logs -= logs.max(axis=0)

    def _coset_logs(self, offsets: Floats) -> Floats:
        if self._law is None:
            return self.stabilizers.log_weights(offsets, self.rule)
        law, points = self._law
        terms = (np.maximum(law.log_density(offsets + point), NEVER) for point in points)
        return np.asarray(reduce(np.logaddexp if self.rule.sums else np.maximum, terms))

    def class_logs(self, residuals: Floats) -> Floats:
        """The [4, padded shots] log-weights for [quadratures, padded shots] residuals that need not be centred."""
        letters, logs = np.zeros(residuals.shape[1]), np.empty((4, residuals.shape[1]))
        self.weigh(residuals.copy(), letters, logs)
        return np.take_along_axis(logs, np.arange(4)[:, None] ^ letters.astype(np.int64), axis=0)


@lru_cache(maxsize=256)
def block_model(block: Block, spread: Spread, rule: Rule) -> BlockModel:
    return BlockModel(block, spread, rule)
