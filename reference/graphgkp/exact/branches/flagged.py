"""Choosing a measurement word from the availability flags: `minimal`, `checks` and `greedy`."""

from collections.abc import Sequence
from functools import lru_cache

from graphgkp import limits
from graphgkp.exact.branches.branch import constraints
from graphgkp.exact.branches.growth import greedy_plan, grown
from graphgkp.exact.branches.lightest import is_listed, lightest_on_trellis
from graphgkp.exact.branches.pairs import Pair, partners, single_part, x_representatives
from graphgkp.exact.branches.pattern import (
    Flags,
    Pattern,
    allows,
    first_pattern,
    is_allowed,
    less_refused,
    surviving_pattern,
)
from graphgkp.exact.choices import WHOLE
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.task import Task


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
            best = first_pattern((pattern, best or pattern), code.blocks)

    if task.measures:
        for label in code.fiber(single_part(code, task)[0]).orthogonal_to(erased) or ():
            consider(Pattern(label))
        return best
    for x in x_representatives(code, task, limits.GRAPH_BLOCKS):
        if best is not None and pauli.weight(x) > pauli.weight(best.word) + 1:
            break
        if not any(gf2.dot(x, functional) for functional in erased):
            for output, fiber in partners(code, x):
                for z in fiber.orthogonal_to(erased) or ():
                    consider(Pair(x, z, output).pattern)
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
    spare_flags = tuple(0 if block in pattern.outputs else flag for block, flag in enumerate(flags))
    return Pattern(reveal_most_checks(code, pattern.word, spare_flags), pattern.outputs)


def greedy_pattern(code: StabilizerCode, task: Task, flags: Flags) -> Pattern | None:
    """What survives of the code's plan, or else the lightest allowed pattern, grown (POLICY-5)."""
    if (plan := greedy_plan(code, task)) and (kept := surviving_pattern(code, task, plan, flags)):
        return kept
    lightest = lightest_pattern(code, task, flags)
    return lightest and less_refused(grown(code, lightest), flags)


def is_accessible(code: StabilizerCode, task: Task, flags: Flags) -> bool:
    return (lightest_pattern if is_small(code) else greedy_pattern)(code, task, flags) is not None
