"""`minimal` and `greedy`, for each of some [cases, blocks] flags (POLICY-1, POLICY-5)."""

from functools import cached_property, lru_cache

import numpy as np

from graphgkp.exact.branches.growth import greedy_plan, grown
from graphgkp.exact.branches.lightest import is_listed
from graphgkp.exact.branches.pairs import single_part
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.strategy import AVAILABLE, Task
from graphgkp.fast.branches.lightest import lightest_patterns
from graphgkp.fast.branches.listed import listed_patterns
from graphgkp.fast.branches.patterns import Patterns, distinct, less_refused, pattern_of, resolved, tabled
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers
from graphgkp.fast.numbers.arrays import some_shots


class Batch:
    """What a policy is shown: some `shots`, or all, of [blocks, shots] flags and [blocks, 4, padded shots] weights."""

    def __init__(self, flags: Bytes, logs: Floats | None, shots: Integers | None = None) -> None:
        self._flags, self._logs, self._shots = flags, logs, shots
        self.shots = flags.shape[1] if shots is None else len(shots)

    @cached_property
    def all_allowed(self) -> bool:
        return bool(self._flags.min(initial=AVAILABLE) == AVAILABLE)

    @cached_property
    def flags(self) -> Bytes:
        return np.ascontiguousarray(self._flags) if self._shots is None else self._flags.take(self._shots, axis=1)

    @property
    def logs(self) -> Floats:
        assert self._logs is not None
        return np.ascontiguousarray(self._logs) if self._shots is None else some_shots(self._logs, self._shots)


@lru_cache(maxsize=16)
def _lightest(code: StabilizerCode, task: Task, cases: bytes) -> Patterns:
    """The offers of a level and the plans of its policy ask for the same cases."""
    single_part(code, task)
    flags = np.frombuffer(cases, np.uint8).reshape(-1, code.blocks).copy()
    return (listed_patterns if is_listed(code, task) else lightest_patterns)(code, task, flags)


def minimal_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    return _lightest(code, task, flags.tobytes())


def surviving(code: StabilizerCode, task: Task, plans: Patterns, flags: Bytes) -> Patterns:
    """Each plan less the blocks whose basis is rejected, if it still performs its task (POLICY-3)."""
    left = less_refused(plans, flags)
    return plans if left is plans else resolved(code, task, left).patterns


def greedy_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    plan = tabled([greedy_plan(code, task)], code.blocks)
    patterns = surviving(code, task, Patterns(plan.table, np.repeat(plan.which, len(flags))), flags)
    if not len(failed := np.flatnonzero(~patterns.exist)):
        return patterns
    lightest = minimal_patterns(code, task, flags[failed])
    words, which = distinct(lightest.table)
    table = tabled([grown(code, pattern_of(row)) for row in words], code.blocks).table
    regrown = Patterns(table, np.where(lightest.exist, which, lightest.which))
    return patterns.replaced(failed, less_refused(regrown, flags[failed]))


def accessible(code: StabilizerCode, task: Task, flags: Bytes) -> Booleans:
    """For [shots, blocks] flags."""
    cases, which = distinct(flags)
    return (minimal_patterns if is_small(code) else greedy_patterns)(code, task, cases).exist[which]
