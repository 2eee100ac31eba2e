"""Modules on a batch: they tell their parents what they can do, and then each does one task (RECUR-3 to RECUR-6).

    children's offers -> policy -> branch -> the children's tasks -> their results -> one contraction -> a result

All modules of a level are handled at once, as if each were a shot: the children of module j are numbers j * blocks to
(j + 1) * blocks - 1 of the level below.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import X, Z
from graphgkp.exact.recursion.levels import Tower
from graphgkp.exact.strategy import AVAILABLE, Rule, Task
from graphgkp.exact.task import TASK_OF_FLAG
from graphgkp.fast.branches.patterns import NONE, OPEN, Branches, Patterns, less_refused, resolved
from graphgkp.fast.codes.bits import pairing, place_of
from graphgkp.fast.decoding.classes import Verdicts, verdicts_of
from graphgkp.fast.decoding.likelihood import Independent, Likelihood
from graphgkp.fast.decoding.readout import Carriers
from graphgkp.fast.kernels.jit import Booleans, Bytes, Floats, Integers, kernel
from graphgkp.fast.kernels.lanes import NEVER, padded
from graphgkp.fast.numbers.decisions import decide
from graphgkp.fast.policies.choosing import chosen_patterns
from graphgkp.fast.policies.flagged import Batch, accessible


class Served(NamedTuple):
    """What children give their parents (RECUR-3)."""

    likelihood: Likelihood
    errors: Integers
    """[parents, limbs]: the true ones."""
    accepted: Bytes | None = None
    """[blocks, parents]: flags that may take back what was offered."""
    carriers: Carriers | None = None
    """Under noisy readout, the physical blocks that the parents will measure themselves."""


class Children(ABC):
    """The blocks of a batch of modules: physical ones, or modules in their turn."""

    @property
    @abstractmethod
    def offers(self) -> Bytes:
        """[blocks, parents]: which tasks each can do, as flags."""

    @property
    def logs(self) -> Floats | None:
        """[blocks, 4, padded parents]: their weights, if those are known before a task is chosen."""
        return None

    @abstractmethod
    def serve(self, plans: Patterns) -> Served:
        """Do what the parents' plans ask."""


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


@dataclass(eq=False)
class Modules:
    """One level of a tower: a code whose blocks are `children`."""

    tower: Tower
    level: int
    children: Children
    count: int
    result: Result = field(init=False)
    """Once they have performed."""

    def __post_init__(self) -> None:
        self.code = self.tower.codes[self.level]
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
        batch = Batch(self.children.offers, self.children.logs, asked)
        chosen = chosen_patterns(self.tower.policy(self.level), self.tower.problem(self.level, task), batch)
        if asked is None:
            return chosen
        which = np.full(self.count, NONE)
        which[asked] = chosen.which
        return Patterns(chosen.table, which)

    def perform(self, tasks: Mapping[Task, Integers | None]) -> Result:
        """Each task is done by the modules with these numbers, or with None by all."""
        code, plans = self.code, {task: self._plan(task, asked) for task, asked in tasks.items()}
        served, branches = self.children.serve(_merged(list(plans.values()))), dict[Task, Branches]()
        letters = np.full(self.count, NONE)
        for task, plan in plans.items():
            left = plan if served.accepted is None else less_refused(plan, served.accepted.T)
            branches[task] = resolved(code, task, left)
            asked = slice(None) if tasks[task] is None else tasks[task]
            letters[asked] = task.letter if self.level else 0
        patterns, likelihood, errors = _merged([own.patterns for own in branches.values()]), *served[:2]
        if carriers := served.carriers:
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


def _merged(plans: list[Patterns]) -> Patterns:
    """Of batches in which no shot has two patterns."""
    merged = plans[0]
    for plan in plans[1:]:
        which = np.where(plan.exist, plan.which + len(merged.table), merged.which)
        merged = Patterns(np.vstack([merged.table, plan.table]), which)
    return merged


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


def _as_blocks(result: Result, blocks: int, rule: Rule) -> tuple[Independent, Integers, Bytes]:
    """Children's results as their parents' weights, errors and flags."""
    logs = np.zeros((blocks, 4, padded(len(result.letters) // blocks)))
    errors = _pass_up(result.letters, result.verdicts.decisions.logs, result.verdicts.truth, logs)
    flags = np.ascontiguousarray(result.accepted.reshape(-1, blocks).T) * np.uint8(AVAILABLE)
    return Independent(logs, rule), errors, flags


@dataclass(frozen=True, eq=False)
class OnDemand(Children):
    """Modules that do what their parent needs of them (RECUR-4)."""

    modules: Modules
    blocks: int

    @cached_property
    def offers(self) -> Bytes:
        return np.ascontiguousarray(self.modules.offers().reshape(-1, self.blocks).T)

    def serve(self, plans: Patterns) -> Served:
        uses = plans.spelled().ravel()
        wanted = {task: np.flatnonzero(uses == (letter or OPEN)) for letter, task in enumerate(TASK_OF_FLAG)}
        tasks = {task: asked for task, asked in wanted.items() if len(asked)} or {Task.X: wanted[Task.X]}
        result = self.modules.perform(tasks)
        weights, errors, flags = _as_blocks(result, self.blocks, self.modules.tower.strategy.rule)
        return Served(weights, errors, None if np.count_nonzero(result.accepted) == np.count_nonzero(uses) else flags)


class Teleported(Children):
    """Modules that first move their qubit to one block, and then serve as that block (RECUR-5)."""

    def __init__(self, modules: Modules, blocks: int) -> None:
        result = modules.perform({Task.TRANSPORT: None})
        self._weights, errors, self._flags = _as_blocks(result, blocks, modules.tower.strategy.rule)
        self._served = Served(self._weights, errors, None, result.carriers)

    @property
    def offers(self) -> Bytes:
        return self._flags

    @property
    def logs(self) -> Floats:
        return self._weights.logs

    def serve(self, plans: Patterns) -> Served:
        return self._served


def stacked(tower: Tower, leaves: Children, shots: int) -> list[Modules]:
    """The levels of a tower on its physical blocks, outermost first."""
    count = shots * tower.leaves // tower.codes[-1].blocks
    levels = [Modules(tower, len(tower.codes) - 1, leaves, count)]
    for level in reversed(range(len(tower.codes) - 1)):
        kind, blocks = Teleported if tower.strategy.teleports_children else OnDemand, tower.codes[level].blocks
        levels.insert(0, Modules(tower, level, kind(levels[0], blocks), levels[0].count // blocks))
    return levels
