"""Measurement patterns, and the flags that allow them.

Flags are one integer a block: bit `letter` allows that basis, and `WHOLE` allows the block as the output.
"""

from collections.abc import Iterable
from typing import NamedTuple

from graphgkp.exact.branches.branch import Branch, branch_of, performs
from graphgkp.exact.choices import WHOLE
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.task import Task

Flags = tuple[int, ...]


class Pattern(NamedTuple):
    """A measurement word, and for a transport its outputs, ascending."""

    word: int
    outputs: tuple[int, ...] = ()

    @property
    def output(self) -> int | None:
        """The output, where there is just one."""
        return self.outputs[0] if len(self.outputs) == 1 else None

    def branch(self, code: StabilizerCode, task: Task | str) -> Branch | None:
        return branch_of(code, Task(task), self.word, self.outputs)


def allows(flags: int, letter: int) -> bool:
    """Whether a block with these flags may be measured in `letter`. Leaving it alone is always allowed."""
    return letter == 0 or flags // 2**letter % 2 == 1


def is_allowed(flags: Flags, pattern: Pattern) -> bool:
    usable = all(flags[block] & WHOLE for block in pattern.outputs)
    return usable and all(allows(flag, pauli.letter_at(pattern.word, i)) for i, flag in enumerate(flags))


def pattern_order(pattern: Pattern, blocks: int) -> tuple[int, tuple[int, ...], str]:
    """Fewest measured blocks, then the lowest output, then the word in alphabetical order (POLICY-1)."""
    return pauli.weight(pattern.word), pattern.outputs, pauli.word_of(pattern.word, blocks)


def first_pattern(patterns: Iterable[Pattern], blocks: int) -> Pattern:
    return min(patterns, key=lambda pattern: pattern_order(pattern, blocks))


def less_refused(pattern: Pattern, flags: Flags) -> Pattern:
    """The pattern with I in place of each letter that is not allowed."""
    kept = (i for i, flag in enumerate(flags) if allows(flag, pauli.letter_at(pattern.word, i)))
    return Pattern(pattern.word & sum(pauli.single(pauli.Y, block) for block in kept), pattern.outputs)


def surviving_pattern(code: StabilizerCode, task: Task, fixed: Pattern, flags: Flags) -> Pattern | None:
    """A fixed pattern less each block whose basis is rejected, if it still performs the task (POLICY-3)."""
    if is_allowed(flags, fixed):
        return fixed
    pattern = less_refused(fixed, flags)
    return pattern if is_allowed(flags, pattern) and performs(code, task, *pattern) else None
