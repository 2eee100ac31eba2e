"""Choosing a measurement word from the availability flags.

Flags are one integer a block: bit `letter` allows that basis, and `WHOLE` allows the block as the output.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, branch_of, constraints
from graphgkp.exact.branches.pairs import Pair, partners, x_representatives
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.strategy import AVAILABLE, WHOLE, Policy, Task

Flags = tuple[int, ...]


class Pattern(NamedTuple):
    """A measurement word, and for a transport its output."""

    word: int
    output: int | None = None

    def branch(self, code: StabilizerCode, task: Task | str) -> Branch | None:
        return branch_of(code, Task(task), self.word, () if self.output is None else (self.output,))


def allows(flags: int, letter: int) -> bool:
    """Whether a block with these flags may be measured in `letter`. Leaving it alone is always allowed."""
    return letter == 0 or flags // 2**letter % 2 == 1


def is_allowed(flags: Flags, pattern: Pattern) -> bool:
    usable = pattern.output is None or flags[pattern.output] & WHOLE
    return bool(usable) and all(allows(flag, pauli.letter_at(pattern.word, i)) for i, flag in enumerate(flags))


def pattern_order(pattern: Pattern, blocks: int) -> tuple[int, int, str]:
    """Fewest measured blocks, then the lowest output, then the word in alphabetical order (POLICY-1)."""
    return pauli.weight(pattern.word), pattern.output or 0, pauli.word_of(pattern.word, blocks)


@lru_cache(maxsize=1 << 14)
def lightest_pattern(code: StabilizerCode, task: Task, flags: Flags) -> Pattern | None:
    """The first allowed representative or pair in `pattern_order`, or None if the task is inaccessible (POLICY-1)."""
    require_at_most("The number of blocks", code.blocks, limits.GRAPH_BLOCKS)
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
    for x in x_representatives(code):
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


def select_pattern(
    code: StabilizerCode, task: Task | str, flags: Sequence[int], policy: Policy | str
) -> Pattern | None:
    """The word that `minimal` or `checks` measures, given each block's flags; None if the task is inaccessible."""
    task, policy = Task(task), Policy(policy)
    if task is Task.MEMORY:
        raise InputError("invalid_value", "The memory task reads the complete syndrome, and measures no word.")
    if policy not in (Policy.MINIMAL, Policy.CHECKS):
        raise InputError("invalid_value", f"Flags alone do not decide the policy {policy}. Use minimal or checks.")
    if len(flags) != code.blocks or any(flag not in range(AVAILABLE + 1) for flag in flags):
        raise InputError("invalid_value", f"Give {code.blocks} flags, each from 0 (erased) to {AVAILABLE} (available).")
    flags = tuple(map(int, flags))
    pattern = lightest_pattern(code, task, flags)
    return pattern if pattern is None or policy is Policy.MINIMAL else with_most_checks(code, pattern, flags)


def surviving_pattern(code: StabilizerCode, task: Task, fixed: Pattern, flags: Flags) -> Pattern | None:
    """A fixed pattern less each block whose basis is rejected, if it still performs the task (POLICY-3)."""
    kept = [i for i, flag in enumerate(flags) if allows(flag, pauli.letter_at(fixed.word, i))]
    pattern = Pattern(fixed.word & sum(pauli.single(pauli.Y, block) for block in kept), fixed.output)
    return pattern if is_allowed(flags, pattern) and pattern.branch(code, task) else None
