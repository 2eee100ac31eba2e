"""A policy on a batch. Any policy runs shot by shot; those that are registered here have a quicker way."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, singledispatch

import numpy as np
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import require_branch
from graphgkp.exact.branches.pattern import Flags, Pattern, is_allowed
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import is_small
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.policies import Checks, Complete, Fixed, Given, Greedy, Minimal, Policy, Problem, Reliable
from graphgkp.exact.strategy import AVAILABLE
from graphgkp.fast.branches.listed import with_most_checks
from graphgkp.fast.branches.patterns import (
    NONE,
    Patterns,
    distinct,
    pattern_of,
    resolved,
    row_of,
    same_for_all,
    tabled,
)
from graphgkp.fast.kernels.jit import Bytes
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.numbers.arrays import normalised, shots_first, shots_last
from graphgkp.fast.policies.flagged import Batch, greedy_patterns, minimal_patterns, surviving
from graphgkp.fast.policies.reliable import fixed_patterns, reliable_patterns


@singledispatch
def choose_patterns(policy: Policy, problem: Problem, batch: Batch) -> Patterns:
    def choose(own: Sequence[int], posteriors: list[dict[int, arb]] | None = None) -> Pattern | None:
        pattern = certify(lambda: policy.choose(problem, tuple(own), posteriors))
        if pattern and not (is_allowed(tuple(own), pattern) and pattern.branch(problem.code, problem.task)):
            word = pauli.word_of(pattern.word, problem.code.blocks)
            raise InputError(
                "invalid_value", f"The policy {policy} chose {word:.60}, which is refused or does no task."
            )
        return pattern

    if not policy.reads_records:
        return _by_case(batch.flags, lambda cases: tabled(list(map(choose, cases.tolist())), problem.code.blocks))
    records = normalised(shots_first(batch.logs, batch.shots)).tolist()
    posteriors = ([{u: arb(own[u]).exp() for u in pauli.LETTERS} for own in record] for record in records)
    return tabled(list(map(choose, batch.flags.T.tolist(), posteriors)), problem.code.blocks)


def _by_case(flags: Bytes, solve: Callable[[Bytes], Patterns]) -> Patterns:
    """Where the flags alone decide, solve each distinct row of them once."""
    cases = distinct(flags.T)
    solved = solve(cases.table)
    table, merged = distinct(solved.table)
    return Patterns(table, np.append(merged, NONE)[solved.which][cases.which])


@choose_patterns.register
def _complete(policy: Complete, problem: Problem, batch: Batch) -> Patterns:
    return same_for_all(row_of(None, problem.code.blocks), batch.shots)


@choose_patterns.register
def _given(policy: Given, problem: Problem, batch: Batch) -> Patterns:
    branch = require_branch(problem.code, problem.task, str(policy))
    row = row_of(Pattern(branch.word or 0, branch.outputs), problem.code.blocks)
    return _by_case(
        batch.flags, lambda cases: surviving(problem.code, problem.task, same_for_all(row, len(cases)), cases)
    )


@choose_patterns.register
def _minimal(policy: Minimal, problem: Problem, batch: Batch) -> Patterns:
    return _by_case(batch.flags, lambda cases: minimal_patterns(problem.code, problem.task, cases))


@choose_patterns.register
def _greedy(policy: Greedy, problem: Problem, batch: Batch) -> Patterns:
    return _by_case(batch.flags, lambda cases: greedy_patterns(problem.code, problem.task, cases))


@choose_patterns.register
def _checks(policy: Checks, problem: Problem, batch: Batch) -> Patterns:
    code, task = problem.code, problem.task
    if not is_small(code):
        return _greedy(policy, problem, batch)
    return _by_case(batch.flags, lambda cases: with_most_checks(code, cases, minimal_patterns(code, task, cases)))


@choose_patterns.register
def _fixed(policy: Fixed, problem: Problem, batch: Batch) -> Patterns:
    return _by_case(batch.flags, lambda cases: fixed_patterns(problem, cases))


@choose_patterns.register
def _reliable(policy: Reliable, problem: Problem, batch: Batch) -> Patterns:
    return reliable_patterns(policy.posed(problem), batch)


def chosen_patterns(policy: Policy, problem: Problem, batch: Batch) -> Patterns:
    """`choose_patterns`; but a user's subclass of a built-in policy has its own `choose`, and so no quicker way."""
    if not policy.reads_records and batch.all_allowed:
        table, which = _unerased(policy, problem)
        return Patterns(table, np.full(batch.shots, which[0]))
    return _method_of(policy)(policy, problem, batch)


def _method_of(policy: Policy) -> Callable[[Policy, Problem, Batch], Patterns]:
    return choose_patterns.registry.get(type(policy), choose_patterns.registry[object])


@lru_cache(maxsize=256)
def _unerased(policy: Policy, problem: Problem) -> Patterns:
    return _method_of(policy)(policy, problem, Batch(np.full((problem.code.blocks, 1), AVAILABLE, np.uint8), None))


def searched_pattern(
    policy: Policy, problem: Problem, flags: Flags, posteriors: Sequence[Mapping[int, arb]] | None
) -> Pattern | None:
    """One shot's word, for the exact engine where no word is normative. It decodes that word by its own means."""
    logs = None
    if posteriors is not None:
        own = [[float(block[u].log()) if block[u] > 0 else NEVER for u in range(4)] for block in posteriors]
        logs = shots_last(np.array([own]))
    found = choose_patterns(policy, problem, Batch(np.array(flags, np.uint8)[:, None], logs))
    is_performed = resolved(problem.code, problem.task, found).patterns.exist[0]
    return pattern_of(found.spelled()[0]) if is_performed else None
