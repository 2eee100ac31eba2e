"""Growing a pattern outwards through the checks, for the policy `greedy` (POLICY-5)."""

from functools import lru_cache

from graphgkp.exact.branches.branch import require_branch
from graphgkp.exact.branches.pairs import Pair
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.strategy import Task


@lru_cache(maxsize=64)
def checks_by_block(code: StabilizerCode) -> tuple[int, ...]:
    """For each block, the set of checks that act on it."""
    return gf2.transpose([pauli.occupied(label) for label in code.check_labels], 2 * code.blocks)[::2]


def grown(code: StabilizerCode, pattern: Pattern) -> Pattern:
    """Round by round, measure each check that meets the word, agrees with it, and avoids the output."""
    word, fresh, acting = pattern.word, pattern.word, checks_by_block(code)
    tried = 0 if pattern.output is None else acting[pattern.output]
    while fresh:
        before, met = word, 0
        for block in pauli.support(fresh):
            met |= acting[block]
        for k in gf2.ones(met & ~tried):
            if not pauli.clashes(word, code.check_labels[k]):
                word |= code.check_labels[k]
        fresh, tried = word ^ before, tried | met
    return Pattern(word, pattern.output)


@lru_cache(maxsize=64)
def greedy_plan(code: StabilizerCode, task: Task) -> Pattern:
    """The pattern grown from the code's own logicals."""
    if task.letter:
        return grown(code, Pattern(code.logical(task.letter).label))
    x, z = code.logical_x.label, code.logical_z.label
    if pauli.weight(pauli.clashes(x, z)) > 1:
        x, z = (observable.label for observable in require_branch(code, task, _safe_word(code)).observables)
    [output] = pauli.support(pauli.clashes(x, z))
    return grown(code, Pattern(Pair(x, z, output).word, output))


def _safe_word(code: StabilizerCode) -> int:
    """Measure the blocks in turn, in X or else Z, never reading a logical, but for the one that holds the qubit."""
    word, checks, logicals = 0, code.check_labels, [code.logical_x.label, code.logical_z.label]
    for block in range(code.blocks):
        for letter in (X, Z):
            functional = pauli.functional(pauli.single(letter, block))
            rest, pivot = gf2.split(checks, functional)
            if pivot or not any(gf2.dot(label, functional) for label in logicals):
                word, checks = word | pauli.single(letter, block), rest
                logicals = [label ^ pivot * gf2.dot(label, functional) for label in logicals]
                break
    return word
