"""The policies that flags alone decide, for a batch: `minimal`, `checks` and `greedy` (POLICY-5)."""

from functools import lru_cache

import numpy as np

from graphgkp.exact.branches.growth import greedy_plan
from graphgkp.exact.branches.lightest import FEW_BLOCKS, is_listed, require_searchable
from graphgkp.exact.branches.policy import flag_policy
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.recursion.levels import TASK_OF_FLAG
from graphgkp.exact.strategy import AVAILABLE, Policy
from graphgkp.fast.branches.flags import surviving_patterns
from graphgkp.fast.branches.lightest import lightest_patterns
from graphgkp.fast.branches.listed import listed_patterns, with_most_checks
from graphgkp.fast.branches.patterns import NO_PATTERN, NO_TASK, exist, normalizer, output_bit, packed, sector_rows
from graphgkp.fast.codes.bits import LIMB, LIMB_BITS, clashes, highest_in, limb_count, lowest_in, occupied
from graphgkp.fast.kernels.jit import Booleans, Bytes, Integers, kernel


@lru_cache(maxsize=4)
def _solved(code: StabilizerCode, cases: bytes, *, extend: bool) -> Integers:
    """A case is each block's flag and then the task. Batches in which nothing is erased all ask for the same ones."""
    rows = np.frombuffer(cases, np.uint8).reshape(-1, code.blocks + 1)
    flags, tasks = rows[:, :-1].copy(), rows[:, -1].astype(np.int64)
    asked = [TASK_OF_FLAG[letter] for letter in np.unique(tasks)]
    if all(is_listed(code, task) for task in asked):
        return listed_patterns(code, flags.T.copy(), tasks, extend=extend)
    for task in asked:
        require_searchable(code, task)
    patterns = lightest_patterns(normalizer(code), flags, tasks)
    if extend:
        with_most_checks(sector_rows(code), flags.T.copy(), patterns)
    return patterns


def _minimal(code: StabilizerCode, flags: Bytes, tasks: Integers, *, extend: bool = False) -> Integers:
    """With `extend`, the choice of `checks`."""
    if code.blocks <= FEW_BLOCKS:
        return listed_patterns(code, flags, tasks, extend=extend)
    patterns, asked = np.full((len(tasks), limb_count(code.blocks)), NO_PATTERN), np.flatnonzero(tasks != NO_TASK)
    if len(asked):
        cases = np.ascontiguousarray(np.column_stack([flags[:, asked].T, tasks[asked].astype(np.uint8)]))
        distinct, which = np.unique(cases.view(f"V{code.blocks + 1}").ravel(), return_inverse=True)
        patterns[asked] = _solved(code, distinct.tobytes(), extend=extend)[which]
    return patterns


@kernel
def _grow(checks: Integers, patterns: Integers) -> None:
    """Round by round, measure each check that meets the word, agrees with it, and avoids the output."""
    fresh, before, tried = np.empty_like(checks[0]), np.empty_like(checks[0]), np.empty(len(checks), np.bool_)
    spans = [(lowest_in(checks, k) // LIMB_BITS, highest_in(checks, k) // LIMB_BITS + 1) for k in range(len(checks))]
    for word in patterns:
        before[:], tried[:], growing = 0, False, word[0] != NO_PATTERN
        while growing:
            growing = False
            for limb in range(len(word)):
                fresh[limb], before[limb] = occupied((word[limb] ^ before[limb]) & LIMB), word[limb]
            for k in range(len(checks)):
                meets = conflicts = 0
                for limb in range(*spans[k]):
                    support = occupied(checks[k, limb])
                    meets |= support & fresh[limb]
                    conflicts |= clashes(checks[k, limb], word[limb] & LIMB) | support & output_bit(word[0], limb)
                if meets and not tried[k]:
                    tried[k], growing = True, True
                    for limb in range(*spans[k]):
                        word[limb] |= 0 if conflicts else checks[k, limb]


@lru_cache(maxsize=64)
def _plan(code: StabilizerCode, letter: int) -> Integers:
    return packed(code.blocks, letter, *greedy_plan(code, TASK_OF_FLAG[letter]))


def _greedy(code: StabilizerCode, flags: Bytes, tasks: Integers) -> Integers:
    rows, plans = normalizer(code)[0], np.full((len(tasks), limb_count(code.blocks)), NO_PATTERN)
    for letter in range(4):
        if (own := tasks == letter).any():
            plans[own] = _plan(code, letter)
    if flags[:, : len(tasks)].min(initial=AVAILABLE) == AVAILABLE:
        return plans
    patterns = surviving_patterns(rows, plans, flags)
    if (failed := exist(plans) & ~exist(patterns)).any():
        lightest = _minimal(code, flags, np.where(failed, tasks, NO_TASK))
        if code.checks:
            _grow(rows[2:], lightest)
        patterns[failed] = surviving_patterns(rows, lightest, flags)[failed]
    return patterns


def select_patterns(code: StabilizerCode, flags: Bytes, tasks: Integers, policy: Policy) -> Integers:
    """The [shots, limbs] patterns, for [blocks, shots or more] flags and task letters."""
    if (policy := flag_policy(code, policy)) is Policy.CHECKS:
        return _minimal(code, flags, tasks, extend=True)
    return (_greedy if policy is Policy.GREEDY else _minimal)(code, flags, tasks)


def accessible(code: StabilizerCode, flags: Bytes, tasks: Integers) -> Booleans:
    return exist((_minimal if is_small(code) else _greedy)(code, flags, tasks))
