"""The levels of a concatenated code: their size, their noise, and what can be asked of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.code import StabilizerCode, flatten, is_small, require_one_qubit
from graphgkp.exact.codes.ordering import HOPELESS
from graphgkp.exact.codes.trellis import require_narrow
from graphgkp.exact.decoding.readout import checked_variance
from graphgkp.exact.decoding.sectors import require_decodable, require_listable
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.splitting import splits_under
from graphgkp.exact.numbers.scalars import Number, Real
from graphgkp.exact.strategy import ChildMode, Policy, Problem, Strategy, Task
from graphgkp.exact.task import TASK_OF_FLAG


def leaf_count(levels: Sequence[StabilizerCode]) -> int:
    if not levels:
        raise InputError("invalid_value", "The depth must be at least 1.")
    require_at_most("The depth", len(levels), limits.DEPTH)
    for code in levels[1:]:
        require_one_qubit(code, "An inner level")
    leaves = math.prod(code.blocks for code in levels)
    require_at_most("The number of physical blocks", leaves, limits.LEAVES, "Use a smaller graph or depth.")
    return leaves


@dataclass(frozen=True)
class Tower:
    """Levels, outermost first, with their noise and strategy. Build one with `tower_of`."""

    codes: tuple[StabilizerCode, ...]
    noisy: NoisyBlocks
    """Of one innermost module, or of every physical block."""
    strategy: Strategy

    @cached_property
    def leaves(self) -> int:
        return leaf_count(self.codes)

    @cached_property
    def noises(self) -> tuple[NoisyBlocks, ...]:
        """Of each innermost module."""
        size = self.codes[-1].blocks
        if len(self.noisy.blocks) == size:
            return (self.noisy,) * (self.leaves // size)
        return tuple(self.noisy.part(start, start + size) for start in range(0, self.leaves, size))

    @cached_property
    def alike(self) -> bool:
        """Whether all innermost modules have the same noise."""
        return all(noise is self.noises[0] or noise == self.noises[0] for noise in self.noises)

    def policy(self, level: int) -> Policy:
        return self.strategy.policy_at(level, len(self.codes))

    def planned_noise(self, level: int) -> NoisyBlocks | None:
        """The noise for which this level's policy plans, if it has one of its own."""
        return self.noises[0] if level == len(self.codes) - 1 and self.alike else None

    def problem(self, level: int, task: Task) -> Problem:
        serves_parent = self.policy(level).reads_records and self.strategy.serves_parent(level, task)
        return Problem(self.codes[level], task, self.planned_noise(level), self.strategy.rule, serves_parent)

    def least_confidence(self, level: int) -> Number:
        if level == 0:
            return self.strategy.thresholds.frame
        if self.strategy.sees_every_check:
            return 0  # Its posterior goes up whole, so erasing it could only lose information.
        return self.strategy.thresholds.for_children


def _require_planar(problem: Problem, threshold: Real) -> None:
    """Before any word is sought: the good ones of so wide a code are too wide, unless its halves may be planar."""
    may_be = problem.code.blocks <= limits.PLANAR_BLOCKS and splits_under(problem.noisy, problem.rule, threshold)
    if not may_be:
        require_narrow(problem.code.width, limits.WIDTH, "this code")


def require_feasible(
    levels: Sequence[StabilizerCode],
    strategy: Strategy,
    noisy: NoisyBlocks | None = None,
    *,
    noisy_readout: bool = False,
    loses_blocks: bool = False,
) -> None:
    """Refuse at once what cannot be done on every record (CODE-11). `noisy` is that of every innermost module."""
    if noisy_readout and strategy.sees_every_check:
        raise InputError("unsupported", "The complete syndrome is not read block by block, so it has no noisy readout.")
    thresholds, innermost = strategy.thresholds, len(levels) - 1
    for level, code in enumerate(levels):
        erasing = thresholds.rejects_blocks or loses_blocks or (level < innermost and thresholds.for_children > 0)
        policy, is_asked = strategy.policy_at(level, len(levels)), level > 0 and not strategy.teleports_children
        for task in TASK_OF_FLAG if is_asked else (Task.TRANSPORT if level else strategy.task,):
            problem = Problem(code, task, noisy if level == innermost else None, strategy.rule)
            policy.require_feasible(problem, erasing=erasing)
            if is_asked:  # Its offers come from the lightest patterns.
                Policy.MINIMAL.require_feasible(problem, erasing=erasing)
            if task.parts(code) == code.qubits == 1 and is_small(code) and (level or strategy.word is None):
                continue
            varies = erasing or noisy_readout or (policy.reads_records and not problem.sufficient)
            if not strategy.rule.sums and varies and not policy.sees_every_check:
                require_listable(code, 0)
            if code.width > HOPELESS and policy.is_symmetric:
                _require_planar(problem, thresholds.local)
            branch = policy.before_records.fixed_branch(problem)
            if not strategy.rule.sums:
                require_listable(code, len(branch.checks))
            has_one_branch = policy.sees_every_check or not varies
            splits = has_one_branch and splits_under(problem.noisy, strategy.rule, thresholds.local)
            require_decodable(branch, splits=splits, sums=strategy.rule.sums)


def tower_of(
    levels: StabilizerCode | Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    strategy: Strategy,
    readout_variance: Number = 0,
) -> Tower:
    """Check an experiment. Where noise is correlated between modules, its levels become one flat code (RECUR-7)."""
    codes = (levels,) if isinstance(levels, StabilizerCode) else tuple(levels)
    leaves, size, noisy_readout = leaf_count(codes), codes[-1].blocks, bool(checked_variance(readout_variance) > 0)
    if len(noisy.blocks) not in (size, leaves):
        raise InputError("wrong_shape", f"The noise has {len(noisy.blocks)} blocks; give {size} or {leaves} of them.")
    if any(len({block // size for block in group.members}) > 1 for group in noisy.groups):
        if strategy.word or strategy.thresholds.module is not None or strategy.children is ChildMode.TELEPORT:
            raise InputError(
                "correlated_modules",
                "The noise is correlated between modules, so all blocks are decoded together. No child then has a "
                "result of its own: leave out the outer word, the module threshold and teleported children.",
            )
        codes = (flatten(codes),)
    tower = Tower(codes, noisy, strategy)
    planned = tower.planned_noise(len(codes) - 1)
    require_feasible(codes, strategy, planned, noisy_readout=noisy_readout, loses_blocks=noisy.loses_blocks)
    return tower
