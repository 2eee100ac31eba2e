"""The whole protocol on a batch, one level at a time (RECUR-3 to RECUR-6). Depth 1 is a single module."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.recursion.levels import fixed_pattern
from graphgkp.exact.strategy import AVAILABLE, ChildMode, Policy, Strategy
from graphgkp.fast.branches.flags import surviving_patterns
from graphgkp.fast.branches.patterns import (
    COMPLETE,
    NO_PATTERN,
    NO_TASK,
    TASK_SHIFT,
    exist,
    normalizer,
    outputs_of,
    packed,
    task_of,
    words_of,
)
from graphgkp.fast.branches.policy import accessible, select_patterns
from graphgkp.fast.branches.reliable import most_reliable_patterns
from graphgkp.fast.codes.bits import limb_count, pairing, place_of
from graphgkp.fast.decoding.likelihood import infer_from_logs
from graphgkp.fast.decoding.readout import Carriers
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers, kernel
from graphgkp.fast.kernels.lanes import padded
from graphgkp.fast.numbers.decisions import Decisions, decide
from graphgkp.fast.recursion.leaves import Leaves


class Level(NamedTuple):
    """How each module of one level ended."""

    patterns: Integers
    """[modules, limbs]."""
    decisions: Decisions
    truth: Integers
    accepted: Booleans


@kernel
def _pass_up(patterns: Integers, flips: Floats, truth: Integers, logs: Floats) -> Integers:
    """Fill the parents' [blocks, 4, padded] weights from their children, and return their errors (RECUR-3)."""
    blocks = len(logs)
    errors = np.zeros((len(patterns) // blocks, place_of(blocks - 1)[0] + 1), np.int64)
    for parent in range(len(errors)):
        for i in range(blocks):
            child = parent * blocks + i
            if patterns[child, 0] != NO_PATTERN:
                basis, (limb, position) = task_of(patterns[child, 0]), place_of(i)
                for letter in range(4):
                    logs[i, letter, parent] = flips[pairing(basis, letter) if basis else letter, child]
                errors[parent, limb] |= truth[child] * (Z if basis == X else X) << position
    return errors


class Run:
    """Runs on construction. `levels[0]` is the outermost module of each shot. `carriers` adds noisy readout."""

    def __init__(
        self,
        codes: Sequence[StabilizerCode],
        strategy: Strategy,
        leaves: Leaves,
        carriers: Carriers | None = None,
    ) -> None:
        self.codes, self.strategy, self.leaves, self._carriers = codes, strategy, leaves, carriers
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
                    offers[~accessible(code, flags, np.full(children, letter))] -= 1 << letter
            self.inaccessible[level + 1] = offers == 0
            self._offered[level] = np.ascontiguousarray(offers.reshape(modules, self.codes[level].blocks).T)
        return self._offered[level]

    def _choose(self, level: int, tasks: Integers, flags: Bytes, logs: Floats | None) -> Integers:
        code, strategy = self.codes[level], self.strategy
        if strategy.sees_every_check:
            patterns = np.zeros((len(tasks), limb_count(code.blocks)), np.int64)
            patterns[:, 0] = tasks << TASK_SHIFT | COMPLETE
            return patterns
        if level == 0 and (fixed := fixed_pattern(code, strategy)):
            plans = np.tile(packed(code.blocks, strategy.task.letter, *fixed), (len(tasks), 1))
            return surviving_patterns(normalizer(code)[0], plans, flags)
        if strategy.policy is Policy.RELIABLE and logs is not None:
            return most_reliable_patterns(code, flags, tasks, logs)
        return select_patterns(code, flags, tasks, strategy.policy)

    def _through_children(self, level: int, tasks: Integers) -> tuple[Integers, Floats, Integers]:
        """Have each child do its part. Returns the patterns, the children's weights and their errors (RECUR-5)."""
        code, strategy, plans = self.codes[level], self.strategy, None
        asked = np.zeros((len(tasks), code.blocks), dtype=np.int64)
        if strategy.children is ChildMode.ON_DEMAND and not strategy.sees_every_check:
            plans = self._choose(level, tasks, self._child_offers(level, len(tasks)), None)
            asked = words_of(plans, code.blocks)
            asked[(asked == 0) & (outputs_of(plans)[:, None] != np.arange(code.blocks))] = NO_TASK
        below, logs = self._run(level + 1, asked.ravel()), np.zeros((code.blocks, 4, padded(len(tasks))))
        errors = _pass_up(below.patterns, below.decisions.logs, below.truth, logs)
        flags = np.ascontiguousarray(below.accepted.reshape(asked.shape).T) * np.uint8(AVAILABLE)
        if plans is None:
            return self._choose(level, tasks, flags, logs), logs, errors
        return surviving_patterns(normalizer(code)[0], plans, flags), logs, errors

    def _read(self, code: StabilizerCode, patterns: Integers, errors: Integers) -> tuple[Integers, Floats | None]:
        """Read the blocks that this level measures itself: the errors with its wrong outcomes, and their log-odds."""
        if self._carriers is None:
            return errors, None
        wrong, odds = self._carriers.read(self.strategy.rule, words_of(patterns, code.blocks))
        teleported = self.strategy.children is ChildMode.TELEPORT and len(self.codes) > 1
        self._carriers = self._carriers.after(code, patterns) if teleported else None
        return errors ^ wrong, odds

    def _run(self, level: int, tasks: Integers) -> Level:
        code, strategy = self.codes[level], self.strategy
        if level == len(self.codes) - 1:
            patterns = self._choose(level, tasks, self.leaves.flags, self.leaves.logs)
            self.leaves.errors, misreads = self._read(code, patterns, self.leaves.errors)
            flips, truth = self.leaves.infer(code, patterns, misreads)
        else:
            patterns, logs, errors = self._through_children(level, tasks)
            errors, misreads = self._read(code, patterns, errors)
            flips, truth = infer_from_logs(code, logs, patterns, errors, strategy.rule, misreads)
        decisions, accepted = decide(flips), exist(patterns)
        self.inaccessible[level] = self.inaccessible.get(level, False) | (tasks != NO_TASK) & ~accepted
        inner = 0 if strategy.sees_every_check else strategy.thresholds.for_children
        if threshold := float(inner if level else strategy.thresholds.frame):
            accepted &= decisions.confidence[: len(tasks)] >= threshold
        self.levels[level] = Level(patterns, decisions, truth, accepted)
        return self.levels[level]

    def low_confidence(self, level: int) -> Booleans:
        return np.asarray(exist(self.levels[level].patterns) & ~self.levels[level].accepted)
