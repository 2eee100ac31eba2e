"""Choosing a measurement word from the availability flags: `minimal`, `checks` and `greedy`."""

from collections.abc import Sequence
from functools import lru_cache

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, constraints, require_branch
from graphgkp.exact.branches.growth import greedy_plan, grown
from graphgkp.exact.branches.lightest import is_listed, lightest_on_trellis
from graphgkp.exact.branches.pairs import Pair, partners, x_representatives
from graphgkp.exact.branches.pattern import (
    Flags,
    Pattern,
    allows,
    is_allowed,
    less_refused,
    pattern_order,
    surviving_pattern,
)
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.strategy import AVAILABLE, WHOLE, Policy, Task


@lru_cache(maxsize=1 << 14)
def lightest_pattern(code: StabilizerCode, task: Task, flags: Flags) -> Pattern | None:
    """The first allowed representative or pair in `pattern_order`, or None if the task is inaccessible (POLICY-1)."""
    if not is_listed(code, task):
        return lightest_on_trellis(code, task, flags)
    erased = list(constraints(0, code.blocks, free=[block for block, flag in enumerate(flags) if flag]))
    best: Pattern | None = None

    def consider(pattern: Pattern) -> None:
        nonlocal best
        if (best is None or pauli.weight(pattern.word) <= pauli.weight(best.word)) and is_allowed(flags, pattern):
            best = min(pattern, best or pattern, key=lambda candidate: pattern_order(candidate, code.blocks))

    if task.letter:
        for label in code.fiber(task.letter).orthogonal_to(erased) or ():
            consider(Pattern(label))
        return best
    for x in x_representatives(code, limits.GRAPH_BLOCKS):
        if best is not None and pauli.weight(x) > pauli.weight(best.word) + 1:
            break
        if not any(gf2.dot(x, functional) for functional in erased):
            for output, fiber in partners(code, x):
                for z in fiber.orthogonal_to(erased) or ():
                    consider(Pattern(Pair(x, z, output).word, output))
    return best


@lru_cache(maxsize=1 << 14)
def reveal_most_checks(code: StabilizerCode, word: int, flags: Flags) -> int:
    """Give every spare block with an allowed basis a letter, so that the most checks are measured (POLICY-2).

    Among the best words, this is the first in alphabetical order.
    """
    spare = [i for i, flag in enumerate(flags) if flag & ~WHOLE and not pauli.letter_at(word, i)]
    best_word, most = word, -1

    def search(candidate: int, checks: Sequence[int], rest: Sequence[int]) -> None:
        nonlocal best_word, most
        if len(checks) <= most:
            return
        if not rest:
            best_word, most = candidate, len(checks)
            return
        for letter in pauli.BASES:
            if allows(flags[rest[0]], letter):
                measured = pauli.single(letter, rest[0])
                search(candidate | measured, gf2.split(checks, pauli.functional(measured))[0], rest[1:])

    search(word, gf2.annihilated(code.check_labels, constraints(word, code.blocks, free=spare)), spare)
    return best_word


def with_most_checks(code: StabilizerCode, pattern: Pattern, flags: Flags) -> Pattern:
    spare_flags = tuple(0 if block == pattern.output else flag for block, flag in enumerate(flags))
    return Pattern(reveal_most_checks(code, pattern.word, spare_flags), pattern.output)


def greedy_pattern(code: StabilizerCode, task: Task, flags: Flags) -> Pattern | None:
    """What survives of the code's plan, or else the lightest allowed pattern, grown (POLICY-5)."""
    if kept := surviving_pattern(code, task, greedy_plan(code, task), flags):
        return kept
    lightest = lightest_pattern(code, task, flags)
    return lightest and less_refused(grown(code, lightest), flags)


def is_accessible(code: StabilizerCode, task: Task, flags: Flags) -> bool:
    return (lightest_pattern if is_small(code) else greedy_pattern)(code, task, flags) is not None


def flag_policy(code: StabilizerCode, policy: Policy) -> Policy:
    """The policy that a strategy applies to this code where flags alone decide."""
    if policy in (Policy.MINIMAL, Policy.GREEDY):
        return policy
    return Policy.CHECKS if is_small(code) else Policy.GREEDY


def require_small(code: StabilizerCode, policy: Policy) -> None:
    """`checks` and `reliable` search all words, and so need a small code."""
    if policy in (Policy.CHECKS, Policy.RELIABLE):
        what = f"The number of blocks under the policy {policy}"
        require_at_most(what, code.blocks, limits.GRAPH_BLOCKS, "Use the policy greedy or minimal.")


def named_policy(levels: Sequence[StabilizerCode], chosen: Policy | str | None) -> Policy:
    """A policy that the user chose, which every level must allow; or the default, by the name of what it does."""
    if chosen is None:
        return Policy.CHECKS if any(map(is_small, levels)) else Policy.GREEDY
    for code in levels:
        require_small(code, Policy(chosen))
    return Policy(chosen)


def select_pattern(
    code: StabilizerCode, task: Task | str, flags: Sequence[int], policy: Policy | str
) -> Pattern | None:
    """The word that `minimal`, `checks` or `greedy` measures under these flags; None if the task is inaccessible."""
    task, policy = Task(task), Policy(policy)
    if task is Task.MEMORY:
        raise InputError("invalid_value", "The memory task reads the complete syndrome, and measures no word.")
    if policy not in (Policy.MINIMAL, Policy.CHECKS, Policy.GREEDY):
        mend = "Use minimal, checks or greedy."
        raise InputError("invalid_value", f"Flags alone do not decide the policy {policy}. {mend}")
    if len(flags) != code.blocks or any(flag not in range(AVAILABLE + 1) for flag in flags):
        raise InputError("invalid_value", f"Give {code.blocks} flags, each from 0 (erased) to {AVAILABLE} (available).")
    require_small(code, policy)
    flags = tuple(map(int, flags))
    pattern = (greedy_pattern if policy is Policy.GREEDY else lightest_pattern)(code, task, flags)
    return with_most_checks(code, pattern, flags) if pattern and policy is Policy.CHECKS else pattern


@lru_cache(maxsize=256)
def plain_branch(code: StabilizerCode, task: Task, policy: Policy, word: str | None = None) -> Branch:
    """The branch that is taken with every flag set. Where the records choose it, this is that of the default policy."""
    if word is not None:
        return require_branch(code, task, word)
    pattern = select_pattern(code, task, (AVAILABLE,) * code.blocks, flag_policy(code, policy))
    branch = pattern and pattern.branch(code, task)
    assert branch is not None
    return branch
