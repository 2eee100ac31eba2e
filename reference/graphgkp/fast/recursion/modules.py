"""Modules on a batch: they tell their parents what they can do, and then each does one task (RECUR-3 to RECUR-6).

    children's offers -> policy -> branch -> the children's tasks -> their results -> one contraction -> a result

All modules of a level are handled at once, as if each were a shot: the children of module j are numbers j * blocks to
(j + 1) * blocks - 1 of the level below.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.recursion.levels import Tower
from graphgkp.exact.strategy import AVAILABLE, Task
from graphgkp.exact.task import TASK_OF_FLAG
from graphgkp.fast.branches.patterns import NONE, OPEN, Branches, Patterns, less_refused, resolved
from graphgkp.fast.codes.bits import pairing, place_of
from graphgkp.fast.decoding.classes import Verdicts, verdicts_of
from graphgkp.fast.decoding.likelihood import Independent, Likelihood
from graphgkp.fast.decoding.readout import Carriers
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers, kernel
from graphgkp.fast.kernels.lanes import NEVER
from graphgkp.fast.numbers.arrays import padded, some_shots
from graphgkp.fast.numbers.decisions import decide
from graphgkp.fast.policies.choosing import chosen_patterns
from graphgkp.fast.policies.flagged import accessible


class Served(NamedTuple):
    """What children give their parents (RECUR-3)."""

    likelihood: Likelihood
    errors: Integers
    """[parents, limbs]: the true ones."""
    accepted: Bytes | None = None
    """[blocks, parents]: flags that may take back what was offered."""
    carriers: Carriers | None = None
    """Under noisy readout, the physical blocks that the parents will measure themselves."""


class Children(NamedTuple):
    """The blocks of a batch of modules: physical ones, or modules in their turn."""

    offers: Bytes
    """[blocks, parents]: which tasks each can do, as flags."""
    logs: Floats | None
    """[blocks, 4, padded parents]: their weights, if those are known before a task is chosen."""
    serve: Callable[[Patterns], Served]
    """Has them do what the parents' plans ask."""


class Result(NamedTuple):
    """How each module of a batch ended."""

    patterns: Patterns
    verdicts: Verdicts
    accepted: Booleans
    letters: Integers
    """The letter that each measured, I after a transport, or `NONE` if it did neither."""
    errors: Integers
    """[modules, limbs]: the true ones on its blocks, with a letter for each wrong outcome."""
    carriers: Carriers | None


class Modules:
    """One level of a tower: a code whose blocks are `children`."""

    result: Result
    """Once they have performed."""

    def __init__(self, tower: Tower, level: int, children: Children) -> None:
        self.tower, self.level, self.children = tower, level, children
        self.code, self.count = tower.codes[level], children.offers.shape[1]
        self.inaccessible = np.zeros(self.count, dtype=bool)
        """Those that offer no task, or cannot do the one asked of them (RECUR-6)."""

    @property
    def low_confidence(self) -> Booleans:
        return np.asarray(self.result.patterns.exist & ~self.result.accepted)

    def offers(self) -> Bytes:
        """For each module. This needs no measurement (RECUR-4)."""
        offers, flags = np.full(self.count, AVAILABLE, dtype=np.uint8), self.children.offers
        if flags.min(initial=AVAILABLE) < AVAILABLE:
            for letter, task in enumerate(TASK_OF_FLAG):
                offers[~accessible(self.code, task, flags.T)] -= 1 << letter
        self.inaccessible |= offers == 0
        return offers

    def _plan(self, task: Task, asked: Integers | None) -> Patterns:
        policy, problem = self.tower.policy(self.level), self.tower.problem(self.level, task)
        offers, logs, _ = self.children
        if asked is None:
            return chosen_patterns(policy, problem, offers, logs)
        logs = some_shots(logs, asked) if logs is not None and policy.reads_records else None
        return chosen_patterns(policy, problem, offers.take(asked, axis=1), logs).placed(asked, self.count)

    def perform(self, tasks: Mapping[Task, Integers | None]) -> Result:
        """Each task is done by the modules with these numbers, or with None by all."""
        code, plans = self.code, {task: self._plan(task, asked) for task, asked in tasks.items()}
        likelihood, errors, flags, carriers = self.children.serve(reduce(Patterns.overlaid, plans.values()))
        letters, branches = np.full(self.count, NONE), dict[Task, Branches]()
        for task, plan in plans.items():
            branches[task] = resolved(code, task, plan if flags is None else less_refused(plan, flags.T))
            asked = slice(None) if tasks[task] is None else tasks[task]
            letters[asked] = task.letter if self.level else 0
        patterns = reduce(Patterns.overlaid, (own.patterns for own in branches.values()))
        if carriers:
            wrong, misreads = carriers.read(self.tower.strategy.rule, patterns.words())
            likelihood, errors = likelihood.misread(misreads), errors ^ wrong
            carriers = carriers.after(branches[Task.TRANSPORT]) if self.level and Task.TRANSPORT in branches else None
        verdicts, accepted = _decided(code, likelihood, branches, errors), patterns.exist
        if not accepted.all():
            self.inaccessible |= (letters != NONE) & ~accepted
            letters[~accepted] = NONE
        if least := self.tower.least_confidence(self.level):
            accepted &= verdicts.decisions.confidence[: self.count] >= float(least)
        self.result = Result(patterns, verdicts, accepted, letters, errors, carriers)
        return self.result


def _decided(
    code: StabilizerCode, likelihood: Likelihood, branches: dict[Task, Branches], errors: Integers
) -> Verdicts:
    if len(branches) == 1:
        [(task, own)] = branches.items()
        return verdicts_of(code, task, likelihood, own, errors)
    logs, truth = np.full((4, padded(len(errors))), NEVER), np.zeros(len(errors), np.int64)
    for own in branches.values():
        flips = likelihood.weigh(code, own, errors)
        np.maximum(logs[: len(flips.logs)], flips.logs, out=logs[: len(flips.logs)])
        truth |= flips.truth
    return Verdicts(decide(logs), truth)


@kernel
def _pass_up(letters: Integers, flips: Floats, truth: Integers, logs: Floats) -> Integers:
    """Fill the parents' [blocks, 4, padded] weights from their children, and return their errors (RECUR-3)."""
    blocks = len(logs)
    errors = np.zeros((len(letters) // blocks, place_of(blocks - 1)[0] + 1), np.int64)
    for parent in range(len(errors)):
        for i in range(blocks):
            child = parent * blocks + i
            basis = letters[child]
            if basis != NONE:
                limb, position = place_of(i)
                for letter in range(4):
                    logs[i, letter, parent] = flips[pairing(basis, letter) if basis else letter, child]
                errors[parent, limb] |= truth[child] * (Z if basis == X else X) << position
    return errors


def _as_blocks(modules: Modules, blocks: int) -> tuple[Independent, Integers, Bytes]:
    """The results of modules that have performed, as their parents' weights, errors and flags."""
    result, logs = modules.result, np.zeros((blocks, 4, padded(modules.count // blocks)))
    errors = _pass_up(result.letters, result.verdicts.decisions.logs, result.verdicts.truth, logs)
    flags = np.ascontiguousarray(result.accepted.reshape(-1, blocks).T) * np.uint8(AVAILABLE)
    return Independent(logs, modules.tower.strategy.rule), errors, flags


def _on_demand(modules: Modules, blocks: int) -> Children:
    """Modules that do what their parent needs of them (RECUR-4)."""

    def serve(plans: Patterns) -> Served:
        uses = plans.spelled().ravel()
        wanted = {task: np.flatnonzero(uses == (letter or OPEN)) for letter, task in enumerate(TASK_OF_FLAG)}
        tasks = {task: asked for task, asked in wanted.items() if len(asked)} or {Task.X: wanted[Task.X]}
        all_accepted = np.count_nonzero(modules.perform(tasks).accepted) == np.count_nonzero(uses)
        weights, errors, flags = _as_blocks(modules, blocks)
        return Served(weights, errors, None if all_accepted else flags)

    return Children(np.ascontiguousarray(modules.offers().reshape(-1, blocks).T), None, serve)


def _teleported(modules: Modules, blocks: int) -> Children:
    """Modules that first move their qubit to one block, and then serve as that block (RECUR-5)."""
    carriers = modules.perform({Task.TRANSPORT: None}).carriers
    weights, errors, flags = _as_blocks(modules, blocks)
    return Children(flags, weights.logs, lambda _: Served(weights, errors, None, carriers))


def stacked(tower: Tower, leaves: Children) -> list[Modules]:
    """The levels of a tower on its physical blocks, outermost first."""
    levels = [Modules(tower, len(tower.codes) - 1, leaves)]
    as_children = _teleported if tower.strategy.teleports_children else _on_demand
    for level in reversed(range(len(tower.codes) - 1)):
        levels.insert(0, Modules(tower, level, as_children(levels[0], tower.codes[level].blocks)))
    return levels
