"""A task on a code of any depth, under noise and a strategy, and its counts (SIM-1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.decoding.readout import checked_variance
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.levels import Tower, tower_of
from graphgkp.exact.strategy import AVAILABLE, Strategy, Task
from graphgkp.fast.branches.patterns import normalizer
from graphgkp.fast.decoding.readout import Carriers
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.kernels.lanes import WIDTH
from graphgkp.fast.numbers.decisions import entropies
from graphgkp.fast.recursion.leaves import LeafNoise, Leaves
from graphgkp.fast.recursion.modules import Modules, Result, stacked
from graphgkp.fast.simulation.batches import CHUNK_MODULES, Simulated, Tally
from graphgkp.limits import LISTED_BITS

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
    channel: tuple[int, ...] = ()
    """Where qubits are kept and their frames can be listed: the accepted shots by the label of the error left."""
    entropy: float = 0.0
    """Where qubits are kept: the sum over accepted shots of the posterior's entropy in bits, or of its estimate."""
    entropy_squares: float = 0.0
    qubit_errors: tuple[int, ...] = ()
    """For a task of several outcomes or qubits: the accepted shots in which each is wrong."""
    failures_if_independent: int = 0
    """Where noise is correlated between modules: the failures, on the same shots, of a decoder that ignores that."""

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
    """They are one flat code if the noise is correlated between modules (RECUR-7)."""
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
        tower = tower_of(levels, noisy, strategy, readout_variance)
        innermost = levels if isinstance(levels, StabilizerCode) else levels[-1]
        normalizer(tower.codes[0], strategy.task)
        vars(self).update(levels=tower.codes, noisy=noisy, strategy=strategy, _module_blocks=innermost.blocks)
        vars(self).update(readout_variance=float(checked_variance(readout_variance)))

    @cached_property
    def tower(self) -> Tower:
        return Tower(self.levels, self.noisy, self.strategy)

    @cached_property
    def _noise(self) -> LeafNoise:
        return LeafNoise(self.tower)

    @cached_property
    def if_independent(self) -> "Experiment | None":
        """The same, decoded as if the modules were independent; None if they are."""
        if (size := vars(self)["_module_blocks"]) == self.levels[-1].blocks:
            return None
        return Experiment(self.levels, self.noisy.cut_into(size), self.strategy, self.readout_variance)

    @property
    def quadratures(self) -> int:
        """The length of a shot's displacement. Where modes may be lost, a module's ends in a mark for each block."""
        return self._noise.columns

    @property
    def normals(self) -> int:
        return self.quadratures + (self.tower.leaves if self.readout_variance else 0)

    @cached_property
    def chunk_shots(self) -> int:
        noise, blocks = self._noise, max(code.blocks for code in self.levels)
        values = min(len(self.strategy.task.observables(self.levels[0])), LISTED_BITS)
        if not all(map(is_small, self.levels)):
            modules = min(max(_LARGE_CHUNK_BLOCKS // blocks, 144), 1008) // WIDTH * WIDTH
            return max(1, modules // noise.modules)
        joint = max(len(group.members) for model in noise.models for group in model.noisy.groups)
        is_searching = self.tower.policy(len(self.levels) - 1).reads_records
        is_slow = joint > 1 or self.readout_variance or is_searching
        halvings = max(0, blocks - (7 if is_slow else 10), values - 9)
        if is_searching and joint == 1 and (self.strategy.rule.sums or not self.readout_variance):
            halvings = min(halvings, 2)  # The search needs many shots of one word to fill its lanes.
        halvings += (joint > 1) * (6 if self.strategy.rule.sums else 3)
        unlike = 16 if len(noise.models) > 1 else 1
        return max(1, (unlike * CHUNK_MODULES >> min(halvings, 8)) // noise.modules)

    @property
    def chunks_at_once(self) -> int:
        """The upper levels of a deep code are few modules, on which the fixed cost of each step would tell."""
        return 4 if len(self.levels) > 2 and self._noise.modules <= CHUNK_MODULES else 1

    def displace(self, normals: Floats) -> Floats:
        """[shots, quadratures] displacements, from as many standard normals."""
        return self._noise.displace(normals)

    def recover(self, displacements: Floats, readout_normals: Floats, lost: Booleans | None = None) -> Leaves:
        leaves = Leaves(self._noise, displacements, self.strategy, lost)
        if self.readout_variance:
            variances = np.tile(self.readout_variance * self._noise.gains, (len(readout_normals), 1))
            leaves.carriers = Carriers(variances, readout_normals.ravel())
        return leaves

    def run(self, leaves: Leaves) -> tuple[Result, list[Modules]]:
        """The outermost module's result, and every level."""
        levels = stacked(self.tower, leaves.as_children())
        return levels[0].perform({self.strategy.task: None}), levels

    def _count(self, displacements: Floats, readout_normals: Floats) -> Counts:
        leaves = self.recover(displacements, readout_normals)
        (result, levels), shots = self.run(leaves), len(displacements)
        inaccessible = tuple(int(np.count_nonzero(level.inaccessible)) for level in levels)
        low_confidence = tuple(int(np.count_nonzero(level.low_confidence)) for level in levels)
        decisions, accepted, task = result.verdicts.decisions, result.accepted, self.strategy.task
        left = (decisions.value[:shots].astype(np.int64) ^ result.verdicts.truth)[accepted]
        bits = None
        if not task.measures:
            surprise = result.verdicts.truth_log
            bits = (entropies(decisions.logs)[:shots] if surprise is None else surprise / -np.log(2))[accepted]
        return Counts(
            shots=shots,
            inaccessible=inaccessible[0],
            low_confidence=low_confidence[0],
            claimed_errors=float(decisions.error[:shots] @ accepted),
            rejected_blocks=int(np.count_nonzero(leaves.offers != AVAILABLE)),
            inaccessible_modules=inaccessible,
            low_confidence_modules=low_confidence,
            **error_counts(task, task.parts(self.levels[0]), left, bits),
        )

    def count(self, normals: Floats) -> Counts:
        given = self.displace(normals[:, : self.quadratures]), normals[:, self.quadratures :]
        if self.if_independent is None:
            return self._count(*given)
        return replace(self._count(*given), failures_if_independent=self.if_independent._count(*given).failures)


def error_counts(task: Task, parts: int, left: Integers, bits: Floats | None) -> dict[str, Any]:
    """The fields of `Counts` that follow from the error `left` in each accepted shot, and its posterior's entropy."""
    found: dict[str, Any] = {"frame_errors": int(np.count_nonzero(left))}
    if parts > 1:
        wrong = ((left >> part * task.part_bits) % 2**task.part_bits for part in range(parts))
        found["qubit_errors"] = tuple(int(np.count_nonzero(own)) for own in wrong)
    if bits is not None:
        found |= {"entropy": float(bits.sum()), "entropy_squares": float(bits @ bits)}
        found["channel"] = tuple(np.bincount(left, minlength=4**parts).tolist()) if 2 * parts <= LISTED_BITS else ()
    return found
