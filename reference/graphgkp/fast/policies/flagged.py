"""The policies that need only flags, for each of some [cases, blocks] of them (POLICY-1 to POLICY-3, POLICY-5)."""

from functools import lru_cache

import numpy as np

from graphgkp.exact.branches.growth import greedy_plan, grown
from graphgkp.exact.branches.lightest import is_listed
from graphgkp.exact.branches.pairs import single_part
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.strategy import Task
from graphgkp.fast.branches.lightest import lightest_patterns
from graphgkp.fast.branches.listed import listed_patterns, with_most_checks
from graphgkp.fast.branches.patterns import Patterns, distinct, less_refused, pattern_of, resolved, tabled
from graphgkp.fast.kernels.jit import Booleans, Bytes, Integers


@lru_cache(maxsize=16)
def _lightest(code: StabilizerCode, task: Task, cases: bytes) -> Patterns:
    """The offers of a level and the plans of its policy ask for the same cases."""
    single_part(code, task)
    flags = np.frombuffer(cases, np.uint8).reshape(-1, code.blocks).copy()
    return (listed_patterns if is_listed(code, task) else lightest_patterns)(code, task, flags)


def minimal_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    return _lightest(code, task, flags.tobytes())


def checks_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    if not is_small(code):
        return greedy_patterns(code, task, flags)
    return with_most_checks(code, flags, minimal_patterns(code, task, flags))


def surviving(code: StabilizerCode, task: Task, plans: Patterns, flags: Bytes) -> Patterns:
    """Each plan less the blocks whose basis is rejected, if it still performs its task (POLICY-3)."""
    left = less_refused(plans, flags)
    return plans if left is plans else resolved(code, task, left).patterns


def greedy_patterns(code: StabilizerCode, task: Task, flags: Bytes) -> Patterns:
    def regrown(failed: Integers) -> Patterns:
        lightest = minimal_patterns(code, task, flags[failed])
        words, which = distinct(lightest.table)
        patterns = tabled([grown(code, pattern_of(row)) for row in words], code.blocks)
        return less_refused(patterns.of_shots(which).only(lightest.exist), flags[failed])

    plans = tabled([greedy_plan(code, task)], code.blocks).of_shots(np.zeros(len(flags), np.int64))
    return surviving(code, task, plans, flags).or_else(regrown)


def accessible(code: StabilizerCode, task: Task, flags: Bytes) -> Booleans:
    """For [shots, blocks] flags."""
    cases, which = distinct(flags)
    return (minimal_patterns if is_small(code) else greedy_patterns)(code, task, cases).exist[which]
