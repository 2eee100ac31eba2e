"""A task on a code of any depth, under noise and a strategy, and its counts (SIM-1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.decoding.readout import checked_variance
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.levels import fixed_pattern, leaf_count, require_feasible
from graphgkp.exact.strategy import AVAILABLE, Policy, Rule, Strategy
from graphgkp.fast.decoding.readout import Carriers
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.kernels.lanes import WIDTH
from graphgkp.fast.recursion.leaves import LeafNoise, Leaves
from graphgkp.fast.recursion.run import Run
from graphgkp.fast.simulation.batches import Simulated, Tally

CHUNK_MODULES = 4080
"""Whole lanes, and no power of two, so that an array's rows fall in different cache sets."""
_LARGE_CHUNK_BLOCKS = 1 << 17


@dataclass(frozen=True, kw_only=True)
class Counts(Tally):
    """The first three are disjoint, and their sum is the paper's failure count."""

    inaccessible: int = 0
    low_confidence: int = 0
    frame_errors: int = 0
    claimed_errors: float = 0.0
    """The sum, over accepted shots, of the decoder's own probability of being wrong."""
    rejected_blocks: int = 0
    """Physical blocks that failed any local test."""
    inaccessible_modules: tuple[int, ...] = ()
    """Where erasures arose: one total for each level, outermost first (RECUR-6)."""
    low_confidence_modules: tuple[int, ...] = ()

    def __repr__(self) -> str:
        share = f" ({self.failures / self.shots:.4g})" if self.shots else ""
        return (
            f"<Counts: {self.failures:,} failures in {self.shots:,} shots{share}: {self.inaccessible:,} inaccessible, "
            f"{self.low_confidence:,} low confidence, {self.frame_errors:,} wrong ({self.claimed_errors:,.1f} claimed)>"
        )

    @property
    def failures(self) -> int:
        return self.inaccessible + self.low_confidence + self.frame_errors


@dataclass(frozen=True, init=False)
class Experiment(Simulated[Counts]):
    """`levels` is a code, or codes outermost first. `noisy` covers one innermost module, or every physical block.

    `readout_variance` is the outer detectors' noise, in displacement coordinates.
    """

    levels: tuple[StabilizerCode, ...]
    noisy: NoisyBlocks
    strategy: Strategy
    readout_variance: float

    def __init__(
        self,
        levels: StabilizerCode | Sequence[StabilizerCode],
        noisy: NoisyBlocks,
        strategy: Strategy,
        readout_variance: Number = 0,
    ) -> None:
        codes = (levels,) if isinstance(levels, StabilizerCode) else tuple(levels)
        variance = checked_variance(readout_variance)
        leaf_count(codes)
        fixed_pattern(codes[0], strategy)
        require_feasible(codes, strategy, noisy_readout=bool(variance > 0))
        vars(self).update(levels=codes, noisy=noisy, strategy=strategy, readout_variance=float(variance))

    @cached_property
    def _noise(self) -> LeafNoise:
        return LeafNoise(self.levels, self.noisy, self.strategy.rule)

    @property
    def quadratures(self) -> int:
        """The length of one shot's displacement."""
        return self._noise.quadratures

    @property
    def normals(self) -> int:
        return self.quadratures + (leaf_count(self.levels) if self.readout_variance else 0)

    @cached_property
    def chunk_shots(self) -> int:
        noise, blocks = self._noise, max(code.blocks for code in self.levels)
        if not all(map(is_small, self.levels)):
            modules = min(max(_LARGE_CHUNK_BLOCKS // blocks, 144), 1008) // WIDTH * WIDTH
            return max(1, modules // noise.modules)
        joint = max(len(group.members) for model in noise.models for group in model.noisy.groups)
        slow = joint > 1 or self.readout_variance or self.strategy.policy is Policy.RELIABLE
        halvings = max(0, blocks - (7 if slow else 10)) + (joint > 1) * (6 if self.strategy.rule is Rule.EXACT else 3)
        unlike = 16 if len(noise.models) > 1 else 1
        return max(1, (unlike * CHUNK_MODULES >> min(halvings, 8)) // noise.modules)

    def displace(self, normals: Floats) -> Floats:
        """[shots, quadratures] displacements, from as many standard normals."""
        return self._noise.displace(normals)

    def _leaves(self, displacements: Floats) -> Leaves:
        return Leaves(self._noise, displacements, self.strategy)

    def _run(self, leaves: Leaves, readout_normals: Floats) -> Run:
        carriers = None
        if self.readout_variance:
            variances = np.tile(self.readout_variance * self._noise.gains, (len(readout_normals), 1))
            carriers = Carriers(variances, readout_normals.ravel())
        return Run(self.levels, self.strategy, leaves, carriers)

    def count(self, normals: Floats) -> Counts:
        leaves = self._leaves(self.displace(normals[:, : self.quadratures]))
        run, shots, depth = self._run(leaves, normals[:, self.quadratures :]), len(normals), len(self.levels)
        inaccessible = tuple(int(np.count_nonzero(run.inaccessible[level])) for level in range(depth))
        low_confidence = tuple(int(np.count_nonzero(run.low_confidence(level))) for level in range(depth))
        _, decisions, truth, accepted = run.levels[0]
        return Counts(
            shots=shots,
            inaccessible=inaccessible[0],
            low_confidence=low_confidence[0],
            frame_errors=int(np.count_nonzero(accepted & (decisions.value[:shots] != truth))),
            claimed_errors=float((decisions.error[:shots] * accepted).sum()),
            rejected_blocks=int(np.count_nonzero(leaves.flags[:, : len(leaves.errors)] != AVAILABLE)),
            inaccessible_modules=inaccessible,
            low_confidence_modules=low_confidence,
        )
