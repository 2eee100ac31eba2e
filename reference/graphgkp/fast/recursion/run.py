"""The whole protocol on a batch, one level at a time (RECUR-3 to RECUR-6). Depth 1 is a single module."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.recursion.run import fixed_pattern
from graphgkp.exact.strategy import AVAILABLE, ChildMode, Policy, Strategy
from graphgkp.fast.branches.patterns import COMPLETE, NO_PATTERN, OUTPUT_SHIFT, TASK_SHIFT, packed, sector_rows
from graphgkp.fast.branches.policy import NO_TASK, select_patterns, surviving_patterns
from graphgkp.fast.branches.reliable import most_reliable_patterns
from graphgkp.fast.codes.bits import pairing
from graphgkp.fast.decoding.trellis import push_forward
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers, kernel
from graphgkp.fast.kernels.lanes import padded
from graphgkp.fast.numbers.arrays import letters_of
from graphgkp.fast.numbers.decisions import Decisions, decide
from graphgkp.fast.recursion.leaves import Leaves


class Level(NamedTuple):
    """How each module of one level ended."""

    patterns: Integers
    decisions: Decisions
    truth: Integers
    accepted: Booleans


def outputs_of(patterns: Integers) -> Integers:
    """Each pattern's output block, or -1."""
    return np.where(patterns == NO_PATTERN, -1, (patterns >> OUTPUT_SHIFT & 63) - 1)


@kernel
def _pass_up(patterns: Integers, flips: Floats, truth: Integers, logs: Floats) -> Integers:
    """Fill the parents' [blocks, 4, padded] weights from their children, and return their errors (RECUR-3)."""
    blocks = len(logs)
    errors = np.zeros(len(patterns) // blocks, np.int64)
    for parent in range(len(errors)):
        for i in range(blocks):
            child = parent * blocks + i
            if patterns[child] != NO_PATTERN:
                basis = patterns[child] >> TASK_SHIFT & 3
                for letter in range(4):
                    logs[i, letter, parent] = flips[pairing(basis, letter) if basis else letter, child]
                errors[parent] |= truth[child] * (2 if basis == 1 else 1) << 2 * i
    return errors


class Run:
    """Runs on construction. `levels[0]` is the outermost module of each shot."""

    def __init__(
        self,
        codes: Sequence[StabilizerCode],
        strategy: Strategy,
        leaves: Leaves,
        readout: tuple[float, Floats] | None = None,
    ) -> None:
        self.codes, self.strategy, self.leaves, self.readout = codes, strategy, leaves, readout
        self.shots = leaves.count // leaves.noise.repeats
        self.levels: dict[int, Level] = {}
        self.inaccessible: dict[int, Booleans] = {}
        self._offered: dict[int, Bytes] = {len(codes) - 1: leaves.flags}
        self._run(0, np.full(self.shots, strategy.task.letter))

    def _child_offers(self, level: int, modules: int) -> Bytes:
        """[blocks, modules]: which tasks each child can do. This needs no measurement (RECUR-4)."""
        if level not in self._offered:
            code, children = self.codes[level + 1], modules * self.codes[level].blocks
            offers = np.full(children, AVAILABLE, dtype=np.uint8)
            if (flags := self._child_offers(level + 1, children)).min(initial=AVAILABLE) < AVAILABLE:
                for letter in range(4):
                    offers[select_patterns(code, flags, np.full(children, letter), extend=False) < 0] -= 1 << letter
            self.inaccessible[level + 1] = offers == 0
            self._offered[level] = np.ascontiguousarray(offers.reshape(modules, self.codes[level].blocks).T)
        return self._offered[level]

    def _choose(self, level: int, tasks: Integers, flags: Bytes, logs: Floats | None) -> Integers:
        code, strategy = self.codes[level], self.strategy
        if strategy.sees_every_check:
            return tasks << TASK_SHIFT | COMPLETE
        if level == 0 and (fixed := fixed_pattern(code, strategy)):
            plans = np.full(len(tasks), packed(strategy.task.letter, *fixed))
            return surviving_patterns(sector_rows(code), plans, flags)
        if strategy.policy is Policy.RELIABLE and logs is not None:
            return most_reliable_patterns(code, flags, tasks, logs)
        return select_patterns(code, flags, tasks, extend=strategy.policy is not Policy.MINIMAL)

    def _through_children(self, level: int, tasks: Integers) -> tuple[Integers, Floats, Integers]:
        """Have each child do its part. Returns the patterns, the children's weights and their errors (RECUR-5)."""
        code, strategy, plans = self.codes[level], self.strategy, None
        asked = np.zeros((len(tasks), code.blocks), dtype=np.int64)
        if strategy.children is ChildMode.ON_DEMAND and not strategy.sees_every_check:
            plans = self._choose(level, tasks, self._child_offers(level, len(tasks)), None)
            asked = letters_of(np.maximum(plans, 0), code.blocks)
            asked[(asked == 0) & (outputs_of(plans)[:, None] != np.arange(code.blocks))] = NO_TASK
        below, logs = self._run(level + 1, asked.ravel()), np.zeros((code.blocks, 4, padded(len(tasks))))
        errors = _pass_up(below.patterns, below.decisions.logs, below.truth, logs)
        flags = np.ascontiguousarray(below.accepted.reshape(asked.shape).T) * np.uint8(AVAILABLE)
        if plans is None:
            return self._choose(level, tasks, flags, logs), logs, errors
        return surviving_patterns(sector_rows(code), plans, flags), logs, errors

    def _run(self, level: int, tasks: Integers) -> Level:
        code, strategy = self.codes[level], self.strategy
        if level == len(self.codes) - 1:
            patterns = self._choose(level, tasks, self.leaves.flags, self.leaves.logs)
            flips, truth = self.leaves.infer(code, patterns, self.readout)
        else:
            patterns, logs, errors = self._through_children(level, tasks)
            flips, truth = push_forward(logs, sector_rows(code), patterns, errors, strategy.rule)
        decisions, accepted = decide(flips), patterns != NO_PATTERN
        self.inaccessible[level] = self.inaccessible.get(level, False) | (tasks != NO_TASK) & ~accepted
        inner = 0 if strategy.sees_every_check else strategy.thresholds.for_children
        if threshold := float(inner if level else strategy.thresholds.frame):
            accepted &= decisions.confidence[: len(tasks)] >= threshold
        self.levels[level] = Level(patterns, decisions, truth, accepted)
        return self.levels[level]

    def low_confidence(self, level: int) -> Booleans:
        return np.asarray((self.levels[level].patterns != NO_PATTERN) & ~self.levels[level].accepted)
