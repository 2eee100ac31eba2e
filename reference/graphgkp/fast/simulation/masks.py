"""The distribution of masks, sampled from the displacements under any noise (NOISE-5)."""

from dataclasses import dataclass

import numpy as np

from graphgkp import limits
from graphgkp.errors import require_at_most
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.strategy import Interface, Rule, Thresholds
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.noise.module import module_model
from graphgkp.fast.numbers.decisions import availability
from graphgkp.fast.simulation.batches import Simulated, Tally


@dataclass(frozen=True, kw_only=True)
class MaskCounts(Tally):
    masks: tuple[int, ...] = ()
    """Entry m counts the shots in which the accepted blocks are the set bits of m, first block lowest."""


@dataclass(frozen=True)
class MaskExperiment(Simulated[MaskCounts]):
    """Which blocks reach the block confidence `gamma`."""

    noisy: NoisyBlocks
    gamma: Number
    rule: Rule = Rule.EXACT

    def __post_init__(self) -> None:
        require_at_most("The number of blocks", len(self.noisy.blocks), limits.MASK_BLOCKS)

    @property
    def normals(self) -> int:
        return module_model(self.noisy, Rule(self.rule)).columns

    def count(self, normals: Floats) -> MaskCounts:
        module = module_model(self.noisy, Rule(self.rule))
        found = module.recover(module.displace(normals))
        flags = availability(found.logs, Thresholds(local=self.gamma), Interface.BLOCK, found.lost)
        masks = 2 ** np.arange(len(flags)) @ (flags[:, : len(normals)] > 0)
        return MaskCounts(shots=len(normals), masks=tuple(np.bincount(masks, minlength=2 ** len(flags)).tolist()))
