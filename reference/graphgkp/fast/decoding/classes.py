"""Deciding among a task's values: from their list, or where they are too many, a part at a time (FRAME-5)."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphgkp import limits
from graphgkp.errors import require_at_most
from graphgkp.exact.branches.branch import by_value_bit
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.stabilizers import pure_errors_of
from graphgkp.exact.task import Task
from graphgkp.fast.branches.patterns import Branches
from graphgkp.fast.decoding.likelihood import Likelihood
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.noise.posteriors import Posteriors, posteriors_of
from graphgkp.fast.numbers.arrays import in_limbs, normalised, require_possible, shots_first, shots_last
from graphgkp.fast.numbers.decisions import Decisions, decide

_MOST_CELLS, _CELLS_AT_ONCE = 20_000_000, 4080


class Verdicts(NamedTuple):
    decisions: Decisions
    truth: Integers
    log_marginals: Floats | None = None
    """[shots, parts, values of a part], where the values are not listed."""
    truth_log: Floats | None = None
    """Then also the log-probability of the true value."""

    def posteriors(self, task: Task, parts: int, performed: Booleans | None = None) -> Posteriors:
        """As users get them. A shot whose task was not `performed` has a uniform one."""
        shots, values = len(self.truth), 1 << parts * task.part_bits
        performed = np.ones(shots, dtype=bool) if performed is None else performed
        if self.log_marginals is None:
            logs = np.where(performed[:, None], shots_first(self.decisions.logs, shots), 0.0)
            found = posteriors_of(logs, tie_order(task, parts))
            return replace(found, log_marginals=_marginals(found.log_posterior, parts)) if parts > 1 else found
        value, confidence, error = (np.asarray(own[:shots]) for own in self.decisions[1:])
        return Posteriors(
            np.empty((shots, 0)),
            value.astype(np.int64),
            np.where(performed, confidence, -np.log(values - 1)),
            np.where(performed, error, 1 - 1 / values),
            log_marginals=self.log_marginals,
        )


def _marginals(logs: Floats, parts: int) -> Floats:
    """From [shots, values], whose first part is in the lowest bits."""
    by_part = logs.reshape(len(logs), *[round(logs.shape[1] ** (1 / parts))] * parts).T
    others = (tuple(axis for axis in range(parts) if axis != part) for part in range(parts))
    return np.stack([np.logaddexp.reduce(by_part, axis=axes).T for axes in others], axis=1)


@lru_cache(maxsize=64)
def tie_order(task: Task, parts: int) -> Integers:
    return np.array(task.values(parts))


def part_of(branches: Branches, part: int, bits: int, *, given_earlier: bool = False) -> Branches:
    """The branches that ask for one part alone. With `given_earlier`, the parts before it count as seen."""
    if branches.asked == bits:
        return branches
    rows, start = np.arange(branches.labels.shape[1]), part * bits
    known = start if given_earlier else 0
    first = [*rows[start : start + bits], *rows[:known], *rows[branches.asked :]]
    order = np.concatenate([first, np.setdiff1d(rows, first)])
    return Branches(branches.patterns, np.ascontiguousarray(branches.labels[:, order]), bits, branches.seen + known)


@lru_cache(maxsize=16)
def _flippers(code: StabilizerCode, task: Task) -> Integers:
    """For each bit of a value, a logical error that flips it alone."""
    logicals = pure_errors_of(tuple(by_value_bit(task, task.observables(code))), (), code.qubits)
    return in_limbs([code.logical(label).label for label in logicals], code.blocks)


class _Descent:
    """A *cell* is a shot and all the values that share their first parts. Cells are split a part at a time."""

    def __init__(
        self, code: StabilizerCode, task: Task, known: Likelihood, branches: Branches, errors: Integers
    ) -> None:
        self.code, self.task, self.known, self.branches, self.errors = code, task, known, branches, errors
        self.parts, self.flippers, self.values = task.parts(code), _flippers(code, task), tie_order(task, 1)
        alone = [known.weigh(code, part_of(branches, part, task.part_bits), errors) for part in range(self.parts)]
        self.shots = np.flatnonzero(branches.patterns.exist)
        self.marginals = np.zeros((len(errors), self.parts, len(self.values)))
        self.marginals[self.shots] = np.stack([flips.logs.T[self.shots] for flips in alone], axis=1)
        self.truth = np.sum([flips.truth << part * task.part_bits for part, flips in enumerate(alone)], axis=0)

    def children(self, part: int, shots: Integers, before: Integers) -> Floats:
        """[cells, values of the part, in the order of ties]."""
        asking, errors = part_of(self.branches, part, self.task.part_bits, given_earlier=True), self.errors[shots]
        for bit in range(part * self.task.part_bits):
            errors[(before ^ self.truth[shots]) >> bit & 1 > 0] ^= self.flippers[bit]
        found = np.empty((len(shots), len(self.values)))
        for start in range(0, len(shots), _CELLS_AT_ONCE):
            own = slice(start, start + _CELLS_AT_ONCE)
            branches = asking.of_shots(asking.patterns.which[shots[own]])
            flips = self.known.of_shots(shots[own]).weigh(self.code, branches, errors[own])
            found[own] = flips.logs[self.values, : len(shots[own])].T
        return found

    def descend(self, floor: Floats | None) -> tuple[Integers, Floats, Floats]:
        """For each shot its heaviest value, that one's log-weight and the others'.

        Only cells that reach the shot's `floor` are split. Without one, only each heaviest child is.
        """
        shots, before, rest = self.shots, np.zeros(len(self.shots), np.int64), np.full(len(self.errors), -np.inf)
        for part in range(self.parts):
            what = "The number of classes that may be the likeliest"
            require_at_most(what, len(shots), _MOST_CELLS, "Ask for fewer qubits.")
            weights = self.children(part, shots, before)
            if floor is None:
                kept = np.arange(len(self.values)) == weights.argmax(axis=1)[:, None]
            else:
                kept = weights >= floor[shots, None] - 1e-9
            np.logaddexp.at(rest, shots, np.logaddexp.reduce(np.where(kept, -np.inf, weights), axis=1))
            cell, child = np.nonzero(kept)
            shots, found = shots[cell], weights[kept]
            before = before[cell] | self.values[child] << part * self.task.part_bits
        order = np.lexsort((-found.round(12), shots))
        is_best = np.zeros(len(shots), dtype=bool)
        is_best[order[np.unique(shots[order], return_index=True)[1]]] = True
        np.logaddexp.at(rest, shots[~is_best], found[~is_best])
        value, top = np.zeros(len(self.errors), np.int64), np.zeros(len(self.errors))
        value[shots[is_best]], top[shots[is_best]] = before[is_best], found[is_best]
        return value, top, rest


def verdicts_of(
    code: StabilizerCode, task: Task, known: Likelihood, branches: Branches, errors: Integers, *, possible: bool = False
) -> Verdicts:
    """With `possible`, a record of weight 0 is refused. A sampled one never has that."""
    if branches.asked <= limits.LISTED_BITS:
        logs, truth = known.compare(code, branches, errors)
        if possible:
            require_possible(logs.max(axis=0)[: len(errors)])
        return Verdicts(decide(logs, tie_order(task, branches.asked // task.part_bits)), truth)
    descent = _Descent(code, task, known, branches, errors)
    require_possible(descent.marginals.max(axis=2))
    value, top, rest = descent.descend(descent.descend(None)[1])
    total, truth_log = np.logaddexp(top, rest), np.zeros(len(errors))
    whole = known.weigh(code, part_of(branches, descent.parts - 1, task.part_bits, given_earlier=True), errors)
    truth_log[descent.shots] = (whole.logs[whole.truth, np.arange(len(errors))] - total)[descent.shots]
    value, confidence, error = shots_last(np.column_stack([value, top - rest, np.exp(rest - total)]))
    decisions = Decisions(np.empty((0, len(value))), value, confidence, error)
    return Verdicts(decisions, descent.truth, normalised(descent.marginals), truth_log)
