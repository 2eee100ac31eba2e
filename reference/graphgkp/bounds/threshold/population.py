"""Population dynamics: each level's modules take their children from a sample of the level below (BOUND-15)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from graphgkp.bounds.threshold.tower import Tower
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.numbers.scalars import Number, Real
from graphgkp.exact.strategy import AVAILABLE, Problem, Status, Task
from graphgkp.exact.task import TASK_OF_FLAG
from graphgkp.fast import STATUSES, Experiment, run_shots, sample_displacements
from graphgkp.fast.branches.patterns import OPEN, less_refused, resolved
from graphgkp.fast.decoding.likelihood import Independent
from graphgkp.fast.kernels.jit import Booleans, Floats
from graphgkp.fast.numbers.arrays import limb_count, padded
from graphgkp.fast.numbers.decisions import decide
from graphgkp.fast.policies.choosing import chosen_patterns

_IDLE = 4
"""In place of a task's letter, for a child that does nothing."""
_TIE = 1e-9


class Results(NamedTuple):
    """How each member of a population would end one task."""

    logs: Floats
    """[values, members]: the log-posterior of the flip or frame, relative to the true one."""
    offered: Booleans
    done: Booleans
    confidence: Floats

    def accepted(self, threshold: Real) -> Booleans:
        return self.done & (self.confidence >= float(threshold)) if threshold else self.done

    def failure(self, threshold: Real) -> float:
        """The share that is erased or wrong. A tie is broken at random."""
        winners = self.logs >= self.logs.max(axis=0) - _TIE
        return 1 - float((self.accepted(threshold) * winners[0] / winners.sum(axis=0)).mean())


Population = dict[int, Results]
"""By the task's letter. All tasks' results are of the same members."""


@dataclass(frozen=True)
class Dynamics:
    tower: Tower
    members: int
    random: np.random.Generator

    @property
    def size(self) -> int:
        return padded(self.members)

    @property
    def letters(self) -> set[int]:
        """The tasks that a module may be asked for, and that matter."""
        tower, asked = self.tower, {task.letter for task in self.tower.tasks}
        if tower.strategy.teleports_children:
            return asked | {pauli.I}
        if pauli.I in asked or tower.rejects:
            return asked | set(pauli.BASES)
        return tower.reached(asked)

    def levels(self, loss: Number, *, outermost: bool = False) -> Iterator[Population]:
        """The population at depth 1, 2 and so on: children, or `outermost` modules, which may choose otherwise."""
        strategy, at_level = self.tower.strategy, partial(self._innermost, loss)
        for depth in count(1):
            children = at_level(1 if strategy.policy.reads_records else 0)
            yield at_level(0) if outermost and strategy.policy_at(0, depth).reads_records else children
            at_level = partial(self._parents, children)

    def _innermost(self, loss: Number, level: int) -> Population:
        """At level 1 each has a parent of one block, which passes its result on unchanged."""
        tower, noisy = self.tower, self.tower.noisy(loss)
        codes = [graph_code("repetition:1")] * level + [tower.code]
        plain = replace(tower.strategy, thresholds=replace(tower.strategy.thresholds, frame=0, module=0))
        tasks = (Task.MEMORY if plain.task is Task.MEMORY else Task.TRANSPORT, *TASK_OF_FLAG[1:])
        experiments = {u: Experiment(codes, noisy, replace(plain, task=tasks[u])) for u in self.letters}
        first, parts = experiments[min(experiments)], dict[int, list[Results]]()
        for start in range(0, self.size, first.chunk_shots):
            displacements = sample_displacements(first, min(first.chunk_shots, self.size - start), self.random)
            for letter, experiment in experiments.items():
                shots = run_shots(experiment, displacements)
                relative = np.arange(shots.log_posterior.shape[1]) ^ shots.truth[:, None]
                logs = np.take_along_axis(shots.log_posterior, relative, axis=1).T
                done = shots.status != STATUSES.index(Status.INACCESSIBLE)
                parts.setdefault(letter, []).append(Results(logs, done, done, shots.confidence))
        return {u: Results(*(np.concatenate(x, axis=-1) for x in zip(*own, strict=True))) for u, own in parts.items()}

    def _parents(self, below: Population, level: int) -> Population:
        """One level of RECUR-3 to RECUR-5. The weights are relative to the true error, so that error is I."""
        strategy, code, size = self.tower.strategy, self.tower.code, self.size
        weights, accepted = np.zeros((4, _IDLE + 1, size)), np.ones((_IDLE + 1, size), dtype=np.uint8)
        offers = np.full(size, AVAILABLE, dtype=np.uint8)
        for letter, own in below.items():
            values = [pauli.letter_pairing(letter, u) if letter else u for u in range(4)]
            weights[:, letter] = np.where(own.done, own.logs[values], 0.0)
            accepted[letter] = own.accepted(0 if strategy.sees_every_check else strategy.thresholds.for_children)
            offers[~own.offered] -= 1 << letter
        children = np.array([self.random.permutation(size) for _ in range(code.blocks)])
        population, errors = {}, np.zeros((size, limb_count(code.blocks)), dtype=np.int64)
        for letter in below:
            task, policy = TASK_OF_FLAG[letter], strategy.policy_at(0, 2)
            serves_parent = policy.reads_records and strategy.serves_parent(level, task)
            problem = Problem(code, task, None, strategy.rule, serves_parent)
            plans, picked = None, children
            if not strategy.teleports_children:
                plans = chosen_patterns(policy, problem, offers[children])
                uses = plans.spelled().T.astype(np.int64)
                picked = np.where(uses == 0, _IDLE, uses % OPEN) * size + children
            logs = np.ascontiguousarray(weights.reshape(4, -1).take(picked, axis=1).transpose(1, 0, 2))
            flags = accepted.ravel()[picked] * np.uint8(AVAILABLE)
            chosen = chosen_patterns(policy, problem, flags, logs) if plans is None else less_refused(plans, flags.T)
            branches = resolved(code, task, chosen)
            decisions = decide(Independent(logs, strategy.rule).weigh(code, branches, errors).logs)
            done = branches.patterns.exist
            offered = done if plans is None else plans.exist
            population[letter] = Results(decisions.logs, offered, done, decisions.confidence)
        return population
