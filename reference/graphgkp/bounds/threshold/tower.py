"""One code concatenated with itself without end, and what its structure alone decides (BOUND-14)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from operator import add

from graphgkp.bounds.failure.modules import best_branch, fixed_branch, reading
from graphgkp.bounds.failure.parities import Columns, lightest_word, relevant
from graphgkp.bounds.failure.rates import require_size
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order, class_labels
from graphgkp.exact.codes.trellis import Semiring, contract
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import Noise, NoisyBlocks
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.levels import require_feasible
from graphgkp.exact.strategy import Problem, Strategy, Task
from graphgkp.exact.task import TASK_OF_FLAG

MOST_LOSS = 0.75
"""No threshold is sought beyond this."""


@dataclass(frozen=True)
class Tower:
    """`blocks` and `channel` are those of each innermost module. The channel's own loss has no effect."""

    code: StabilizerCode
    blocks: tuple[Block, ...]
    channel: Noise
    strategy: Strategy
    whole_qubit: bool = False
    """Whether X, Y and Z must all succeed, in place of the strategy's task."""

    def __post_init__(self) -> None:
        if self.strategy.word is not None:
            raise InputError("invalid_value", "A fixed word serves the outermost level alone. Choose a policy.")
        if self.code.qubits > 1:
            raise InputError(
                "unsupported", f"Only a code of one qubit concatenates with itself, not of {self.code.qubits}."
            )
        require_size([self.code])
        noisy = self.noisy("0.1")
        for task in self.tasks:
            require_feasible([self.code] * 2, replace(self.strategy, task=task), noisy, loses_blocks=noisy.loses_blocks)

    @property
    def tasks(self) -> tuple[Task, ...]:
        return (Task.X, Task.Y, Task.Z) if self.whole_qubit else (self.strategy.task,)

    def noisy(self, loss: Number) -> NoisyBlocks:
        return replace(self.channel, loss=loss).on(self.blocks, self.code.blocks)

    @cached_property
    def rejects(self) -> bool:
        """Whether a module may lose a block or a child, and so change its word."""
        thresholds = self.strategy.thresholds
        return bool(thresholds.rejects_blocks or thresholds.for_children or self.noisy("0.1").loses_blocks)

    def reads(self, letter: int) -> tuple[tuple[int, ...], Columns]:
        """The letters of the children that matter to this Pauli task when nothing is erased, and their code."""
        policy = self.strategy.policy_at(0, 2).before_records
        problem = Problem(self.code, TASK_OF_FLAG[letter], None, self.strategy.rule)
        branch = best_branch(self.code, letter) if policy.sees_every_check else fixed_branch(policy, problem)
        _, letters, columns = reading(branch)
        members, columns = relevant(columns)
        return tuple(letters[i] for i in members), columns

    def reached(self, letters: set[int]) -> set[int]:
        """These Pauli tasks, and all that matter to them at any depth."""
        for _ in pauli.BASES:
            letters = letters.union(*(self.reads(letter)[0] for letter in letters))
        return letters

    @cached_property
    def obstacle(self) -> str | None:
        """Why the failure stays away from zero at every loss, if the structure says so."""
        if not self.strategy.sees_every_check and (self.strategy.teleports_children or not self.tasks[0].letter):
            return "A transport ends on one physical block at any depth, and no check sees that block's error."
        limits = self._limits()
        if self.strategy.sees_every_check:
            weight = min(limits[u] for u in pauli.BASES for task in self.tasks if u != task.letter)
        else:
            weight = min(limits[task.letter] for task in self.tasks)
        if weight == math.inf:
            return None
        unit = "physical block" if self.strategy.sees_every_check else "innermost module"
        blocks = f"one {unit}" if weight == 1 else f"{weight:.0f} {unit}s"
        proviso = " That is with nothing erased." if self.rejects and not self.strategy.sees_every_check else ""
        return f"However deep the code, an error on {blocks} can change the result unseen.{proviso}"

    def _limits(self) -> dict[int, float]:
        """What each letter's lightest word tends to with depth. First find those that stay on one block."""
        weights = dict.fromkeys(pauli.BASES, 1.0)
        while weights != (single := {u: 1.0 if own == 1 else math.inf for u, own in self._lightest(weights).items()}):
            weights = single
        while weights != (lighter := self._lightest(weights)):
            weights = lighter
        return weights

    def _lightest(self, weights: dict[int, float]) -> dict[int, float]:
        """A level up: the fewest blocks that flip each task unseen. With all checks seen, that act as each letter."""
        if not self.strategy.sees_every_check:
            reads = {letter: self.reads(letter) for letter in pauli.BASES}
            return {u: lightest_word(own[1], [weights[v] for v in own[0]])[0] for u, own in reads.items()}
        code, costs = self.code, {pauli.I: 0.0} | weights
        factors = [{pauli.single(u, i): cost for u, cost in costs.items()} for i in range(code.blocks)]
        least = contract(
            factors, Semiring[float](0, min, add), block_order(code), class_labels(code), code.check_labels
        )
        return {letter: least[letter] for letter in pauli.BASES}

    def loss_at(self, variance: float) -> float | None:
        """The loss at which each physical quadrature has this variance, if their noise is alike and independent."""
        noisy = self.noisy("1/2")
        covariance = noisy.marginals[0]
        if (
            noisy.loses_blocks
            or not noisy.independent
            or any(own != covariance[0, 0] * own.eye(own.rows) for own in noisy.marginals)
        ):
            return None
        after = self.channel.amplification == "after"
        added = max(0.0, variance - 2 * math.pi * float(covariance[0, 0]) + (1 if after else 0.5))
        return added / (1 + added) if after else added
