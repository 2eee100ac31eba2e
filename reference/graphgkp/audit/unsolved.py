"""A module that is too wide for an exact posterior. A decoder's failures on it can still be counted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphgkp.audit.parities import error_bits, values_of
from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, by_value_bit
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.recursion.levels import Tower
from graphgkp.exact.strategy import Strategy
from graphgkp.fast import Shots
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.numbers.arrays import letter_rows, letters_in_limbs, shots_first
from graphgkp.fast.recursion.leaves import LeafNoise, Leaves

_CHUNK_BLOCKS = 1 << 17


@dataclass(frozen=True)
class Unsolved:
    """It stands where an `Experiment` would, on one branch for every shot."""

    levels: tuple[StabilizerCode]
    noisy: NoisyBlocks
    strategy: Strategy
    why: str
    """The exact rule's refusal."""
    readout_variance = 0.0

    def __post_init__(self) -> None:
        may_vary = self.strategy.thresholds.rejects_blocks or self.noisy.loses_blocks
        if self.strategy.policy_at().reads_records or (may_vary and not self.strategy.sees_every_check):
            mend = "Your decoder alone can be audited on the complete syndrome, or on one word with no block rejected."
            raise InputError("too_large", f"{self.why} {mend}")

    @cached_property
    def tower(self) -> Tower:
        return Tower(self.levels, self.noisy, self.strategy)

    @cached_property
    def branch(self) -> Branch:
        return self.strategy.fixed_branch(self.levels[0], self.noisy)

    @cached_property
    def _noise(self) -> LeafNoise:
        return LeafNoise(self.tower)

    @property
    def normals(self) -> int:
        return self._noise.columns

    @property
    def chunk_shots(self) -> int:
        return max(16, _CHUNK_BLOCKS // self.levels[0].blocks // 16 * 16)

    def run(self, normals: Floats) -> Shots:
        """Shots with no posterior. Their decision is the truth, and is not to be scored."""
        shots, blocks, branch = len(normals), self.levels[0].blocks, self.branch
        leaves = Leaves(self._noise, self._noise.displace(normals), self.strategy)
        classes = letters_in_limbs(leaves.errors, blocks).reshape(shots, blocks)
        truth = values_of(error_bits(classes), tuple(by_value_bit(branch.task, branch.observables)))
        nothing, unknown, zeros = np.empty((shots, 0)), np.full(shots, np.nan), np.zeros(shots, dtype=np.int64)
        return Shots(
            log_posterior=nothing,
            decision=truth,
            confidence=unknown,
            claimed_error=unknown,
            status=zeros,
            truth=truth,
            residuals=leaves.residuals(),
            classes=classes,
            log_weights=nothing,
            flags=shots_first(leaves.flags, shots),
            word=np.tile(letter_rows([branch.word or 0], blocks).astype(np.int64), (shots, 1)),
            output=zeros - 1,
            inaccessible_modules=zeros[:, None],
            low_confidence_modules=zeros[:, None],
            lost=shots_first(leaves.lost, shots),
            outputs=np.tile(np.isin(range(blocks), branch.outputs), (shots, 1)),
        )
