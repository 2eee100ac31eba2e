"""One module's noise, batched: drawing its displacements, and what local recovery makes of them (SIM-1)."""

from functools import cache, cached_property, lru_cache
from itertools import accumulate, pairwise
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.displacement import Displacement
from graphgkp.exact.noise.rule import Sight
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import Rule
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.noise.cosets import covariance_root
from graphgkp.fast.noise.local import block_model
from graphgkp.fast.noise.rules import reweighed
from graphgkp.fast.numbers.arrays import LIMB_BLOCKS, limb_count, shots_last

_DENSE_QUADRATURES = 128


class Recovered(NamedTuple):
    residuals: Floats
    """[quadratures, padded shots]."""
    errors: Integers
    """[shots, limbs]: each shot's true classes, as a label."""
    logs: Floats
    """[blocks, 4, padded shots]. Those of a lost block are flat."""
    lost: Booleans
    """[blocks, padded shots]."""


def normal_below(chance: float) -> float:
    """What a standard normal stays below with this chance."""
    return NormalDist().inv_cdf(chance) if 0 < chance < 1 else np.inf * (2 * chance - 1)


class ModuleModel:
    """Build one with `module_model`."""

    def __init__(self, noisy: NoisyBlocks, rule: Rule) -> None:
        self.noisy, self.rule = noisy, rule
        self.blocks = [block_model(*own, rule) for own in zip(noisy.blocks, noisy.spreads, strict=True)]
        self.spans = [slice(*ends) for ends in pairwise(accumulate((b.size for b in noisy.blocks), initial=0))]
        self.quadratures = self.spans[-1].stop
        self.columns = self.quadratures + noisy.loses_blocks * len(self.blocks)
        """Of a shot's row of normals, and of its displacement. After the quadratures, a 1 marks each lost block."""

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
        """[shots, columns] displacements from as many standard normals.

        A lost mode is replaced by one with a letter at random, for which the signs of its own normals serve (NOISE-6).
        """
        own, laws = normals[:, : self.quadratures], self.noisy.spreads
        if isinstance(laws[0], Displacement):
            moved = np.hstack([law.displace(own[:, span]) for law, span in zip(laws, self.spans, strict=True)])
        else:
            moved = np.asarray(own * self._root[0] if self._root.ndim == 1 else own @ self._root.T)
        if not self.noisy.loses_blocks:
            return moved
        lost = normals[:, self.quadratures :] < [normal_below(float(chance)) for chance in self.noisy.erasures]
        for block, span, shots in zip(self.blocks, self.spans, lost.T, strict=True):
            moved[shots, span] = block.shifts[(own[shots, span][:, :2] > 0) @ (1, 2)]
        return np.hstack([moved, lost])

    def recover(self, displacements: Floats, also_lost: Booleans | None = None) -> Recovered:
        """`also_lost` marks [shots, blocks], whatever the displacements say."""
        residuals = shots_last(displacements[:, : self.quadratures])
        blocks, shots = len(self.blocks), residuals.shape[1]
        labels, logs = np.zeros((limb_count(blocks), shots)), np.empty((blocks, 4, shots))
        for i in reversed(range(blocks)):
            self.blocks[i].weigh(residuals[self.spans[i]], labels[i // LIMB_BLOCKS], logs[i])
        errors = labels[:, : len(displacements)].T.astype(np.int64, order="C")
        lost = np.zeros((blocks, shots), dtype=bool) if also_lost is None else shots_last(also_lost)
        if self.noisy.loses_blocks:
            lost |= shots_last(displacements[:, self.quadratures :] > 0)
        return Recovered(residuals, errors, logs * ~lost[:, None] if lost.any() else logs, lost)

    def weights(self, logs: Floats, shots: int, threshold: Real, lost: Booleans | None = None) -> Floats:
        """What the rule makes of the blocks' local posteriors. A lost block stays flat."""
        if not self.rule.reweighs:
            return logs
        sights = (Sight(*own, threshold) for own in zip(self.noisy.blocks, self.noisy.spreads, strict=True))
        logs = np.array([reweighed(self.rule, own, shots, sight) for own, sight in zip(logs, sights, strict=True)])
        return logs if lost is None else logs * ~lost[:, None]

    def class_logs(self, residuals: Floats) -> Floats:
        """[blocks, 4, padded shots] log-weights, for [quadratures, padded shots] residuals as a record gives them."""
        return np.array([own.class_logs(residuals[span]) for own, span in zip(self.blocks, self.spans, strict=True)])


@lru_cache(maxsize=512)
def module_model(noisy: NoisyBlocks, rule: Rule) -> ModuleModel:
    return ModuleModel(noisy, rule)
