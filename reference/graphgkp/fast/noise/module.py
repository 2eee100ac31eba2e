"""One module's noise, batched: drawing its displacements, and what local recovery makes of them (SIM-1)."""

from functools import cache, cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Rule
from graphgkp.fast.codes.bits import limb_count
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.fast.noise.cosets import covariance_root
from graphgkp.fast.noise.local import block_model
from graphgkp.fast.numbers.arrays import LIMB_BLOCKS, shots_last

_DENSE_QUADRATURES = 128


class Recovered(NamedTuple):
    residuals: Floats
    """[quadratures, padded shots]."""
    errors: Integers
    """[shots, limbs]: each shot's true classes, as a label."""
    logs: Floats
    """[blocks, 4, padded shots]."""


class ModuleModel:
    """Build one with `module_model`."""

    def __init__(self, noisy: NoisyBlocks, rule: Rule) -> None:
        self.noisy, self.rule = noisy, rule
        self.blocks = [block_model(*own, rule) for own in zip(noisy.blocks, noisy.marginals, strict=True)]
        self.spans = [slice(*ends) for ends in pairwise(accumulate((b.size for b in noisy.blocks), initial=0))]
        self.quadratures = self.spans[-1].stop

    def axes(self, members: tuple[int, ...]) -> Integers:
        """The quadratures of these blocks."""
        return np.array([axis for i in members for axis in range(self.spans[i].start, self.spans[i].stop)], dtype=int)

    @cached_property
    def covariance(self) -> Floats:
        joint = np.zeros((self.quadratures,) * 2)
        for group in self.noisy.groups:
            joint[np.ix_(*[self.axes(group.members)] * 2)] = np.array(group.covariance, dtype=float)
        return joint

    @cached_property
    def _root(self) -> Any:
        """The covariance's Cholesky factor, or just the width where the noise is the same in every direction."""
        root_of = cache(lambda covariance: covariance_root(np.array(covariance, dtype=float), covariance.rows))
        roots = [root_of(group.covariance) for group in self.noisy.groups]
        if all(np.array_equal(root, roots[0][0, 0] * np.eye(len(root))) for root in roots):
            return roots[0][0, :1]
        from scipy.sparse import block_diag, csr_array  # Slow to import, and seldom needed.

        back = np.argsort(np.concatenate([self.axes(group.members) for group in self.noisy.groups]))
        whole = csr_array(block_diag(roots))[back][:, back]
        return whole.toarray() if self.quadratures <= _DENSE_QUADRATURES else whole

    def displace(self, normals: Floats) -> Floats:
        """[shots, quadratures] displacements from as many standard normals."""
        return np.asarray(normals * self._root[0] if self._root.ndim == 1 else normals @ self._root.T)

    def recover(self, displacements: Floats) -> Recovered:
        residuals = shots_last(displacements)
        blocks, shots = len(self.blocks), residuals.shape[1]
        labels, logs = np.zeros((limb_count(blocks), shots)), np.empty((blocks, 4, shots))
        for i in reversed(range(blocks)):
            self.blocks[i].weigh(residuals[self.spans[i]], labels[i // LIMB_BLOCKS], logs[i])
        return Recovered(residuals, labels[:, : len(displacements)].T.astype(np.int64, order="C"), logs)

    def class_logs(self, residuals: Floats) -> Floats:
        """[blocks, 4, padded shots] log-weights, for [quadratures, padded shots] residuals as a record gives them."""
        return np.array(
            [block.class_logs(residuals[span]) for block, span in zip(self.blocks, self.spans, strict=True)]
        )


@lru_cache(maxsize=512)
def module_model(noisy: NoisyBlocks, rule: Rule) -> ModuleModel:
    return ModuleModel(noisy, rule)
