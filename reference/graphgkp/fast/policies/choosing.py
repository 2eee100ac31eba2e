"""A policy on a batch. Any policy runs shot by shot; those that are listed here have a quicker way."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial

import numpy as np
from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.pattern import Flags, Pattern, is_allowed
from graphgkp.exact.codes import pauli
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.policies import Fixed, Given, Policy, Problem, Reliable
from graphgkp.exact.strategy import AVAILABLE
from graphgkp.fast.branches.patterns import Patterns, by_case, pattern_of, resolved, same_for_all, tabled
from graphgkp.fast.kernels.jit import Bytes, Floats
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.numbers.arrays import normalised, shots_first, shots_last
from graphgkp.fast.policies.flagged import checks_patterns, greedy_patterns, minimal_patterns, surviving
from graphgkp.fast.policies.reliable import fixed_patterns, reliable_patterns

_COMPILED = {Policy.MINIMAL: minimal_patterns, Policy.GREEDY: greedy_patterns, Policy.CHECKS: checks_patterns}


def chosen_patterns(policy: Policy, problem: Problem, flags: Bytes, logs: Floats | None = None) -> Patterns:
    """For [blocks, shots] flags and, if the policy reads records, [blocks, 4, padded shots] log-weights."""
    shots = flags.shape[1]
    if not policy.reads_records:
        if flags.min(initial=AVAILABLE) == AVAILABLE:
            return _unerased(policy, problem).of_shots(np.zeros(shots, np.int64))
        return by_case(flags.T, partial(_by_flags, policy, problem))
    assert logs is not None
    if type(policy) is Reliable:
        return reliable_patterns(policy.posed(problem), flags, logs)
    records = normalised(shots_first(logs, shots)).tolist()
    posteriors = ([{u: arb(own[u]).exp() for u in pauli.LETTERS} for own in record] for record in records)
    return tabled(list(map(partial(_asked, policy, problem), flags.T.tolist(), posteriors)), problem.code.blocks)


def _by_flags(policy: Policy, problem: Problem, cases: Bytes) -> Patterns:
    """For [cases, blocks] flags. A user's subclass of a built-in policy has its own `choose`, and no quicker way."""
    code, task = problem.code, problem.task
    if compiled := _COMPILED.get(policy):
        return compiled(code, task, cases)
    if policy.sees_every_check:
        return same_for_all(None, code.blocks, len(cases))
    if type(policy) is Fixed:
        return fixed_patterns(problem, cases)
    if type(policy) is Given:
        return surviving(code, task, same_for_all(policy.pattern(problem), code.blocks, len(cases)), cases)
    return tabled([_asked(policy, problem, own) for own in cases.tolist()], code.blocks)


@lru_cache(maxsize=256)
def _unerased(policy: Policy, problem: Problem) -> Patterns:
    return by_case(np.full((1, problem.code.blocks), AVAILABLE, np.uint8), partial(_by_flags, policy, problem))


def _asked(
    policy: Policy, problem: Problem, flags: Sequence[int], posteriors: list[dict[int, arb]] | None = None
) -> Pattern | None:
    """The policy's own choice on one shot, checked."""
    pattern = certify(lambda: policy.choose(problem, tuple(flags), posteriors))
    if pattern and not (is_allowed(tuple(flags), pattern) and pattern.branch(problem.code, problem.task)):
        word = pauli.word_of(pattern.word, problem.code.blocks)
        raise InputError("invalid_value", f"The policy {policy} chose {word:.60}, which is refused or does no task.")
    return pattern


def searched_pattern(problem: Problem, flags: Flags, posteriors: Sequence[Mapping[int, arb]] | None) -> Pattern | None:
    """One shot's word under `reliable`, or with no posteriors `fixed`, for the exact engine to decode by its means."""
    row = np.array([flags], np.uint8)
    if posteriors is None:
        found = fixed_patterns(problem, row)
    else:
        logs = [[float(block[u].log()) if block[u] > 0 else NEVER for u in range(4)] for block in posteriors]
        found = reliable_patterns(problem, row.T, shots_last(np.array([logs])))
    is_performed = resolved(problem.code, problem.task, found).patterns.exist[0]
    return pattern_of(found.spelled()[0]) if is_performed else None
