"""Growing a pattern outwards through the checks, for the policy `greedy` (POLICY-5)."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import product
from operator import or_

from graphgkp.exact.branches.branch import branch_of
from graphgkp.exact.branches.pairs import Pair, single_part
from graphgkp.exact.branches.pattern import Flags, Pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Y, Z
from graphgkp.exact.task import Task


@lru_cache(maxsize=64)
def checks_by_block(code: StabilizerCode) -> tuple[int, ...]:
    """For each block, the set of checks that act on it."""
    return gf2.transpose([pauli.occupied(label) for label in code.check_labels], 2 * code.blocks)[::2]


def grown(code: StabilizerCode, pattern: Pattern) -> Pattern:
    """Round by round, measure each check that meets the word, agrees with it, and avoids the output."""
    word, fresh, acting = pattern.word, pattern.word, checks_by_block(code)
    tried = reduce(or_, (acting[block] for block in pattern.outputs), 0)
    while fresh:
        before, met = word, 0
        for block in pauli.support(fresh):
            met |= acting[block]
        for k in gf2.ones(met & ~tried):
            if not pauli.clashes(word, code.check_labels[k]):
                word |= code.check_labels[k]
        fresh, tried = word ^ before, tried | met
    return Pattern(word, pattern.outputs)


@lru_cache(maxsize=64)
def greedy_plan(code: StabilizerCode, task: Task) -> Pattern | None:
    """The pattern grown from the code's own logicals. One qubit among several may have none."""
    labels = [code.logical(logical).label for logical in single_part(code, task)]
    if task.measures:
        return grown(code, Pattern(labels[0]))
    if pauli.weight(pauli.clashes(*labels)) > 1:
        if (branch := branch_of(code, task, safe_word(code, task))) is None:
            return None
        labels = [observable.label for observable in branch.observables]
    [output] = pauli.support(pauli.clashes(*labels))
    return grown(code, Pair(labels[0], labels[1], output).pattern)


def losses(flags: Flags) -> list[int]:
    """What must commute with an operator for it to avoid the blocks that have no flag."""
    return [pauli.single(letter, block) for block, flag in enumerate(flags) if not flag for letter in (X, Z)]


def safe_word(
    code: StabilizerCode, task: Task, wishes: Iterable[tuple[int, int]] | None = None, before: Iterable[int] = ()
) -> int:
    """Grant in turn each wish for a letter on a block, unless that would disturb one of the task's observables.

    By default each block in turn wishes for X, Z or Y. If all qubits are kept, the blocks left over hold them. The
    observables must first come to commute with the operators `before`, or else nothing is measured.
    """
    word, checks = 0, code.check_labels
    logicals = [code.logical(logical).label for logical in task.observables(code)]

    def grants(operator: int) -> bool:
        nonlocal checks, logicals
        functional = pauli.functional(operator)
        rest, pivot = gf2.split(checks, functional)
        if not pivot and any(gf2.dot(label, functional) for label in logicals):
            return False
        checks, logicals = rest, [label ^ pivot * gf2.dot(label, functional) for label in logicals]
        return True

    if not all(map(grants, before)):
        return 0
    for block, letter in product(range(code.blocks), (X, Z, Y)) if wishes is None else wishes:
        if not pauli.letter_at(word, block) and grants(pauli.single(letter, block)):
            word |= pauli.single(letter, block)
    return word
