"""Modules: anything that holds a qubit, tells its parent what it can do, and then does one task (RECUR-3 to RECUR-5).

    children's offers -> policy -> branch -> the children's tasks -> their results -> one contraction -> a result

A physical block is the leaf. Each module serves one run, at the precision in force.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from flint import arb

from graphgkp.exact.branches.branch import Branch, complete_branch
from graphgkp.exact.branches.convolution import Factor, block_factors
from graphgkp.exact.branches.flagged import is_accessible
from graphgkp.exact.branches.pattern import Pattern, surviving_pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import BASES, SignedPauli, X, Y, Z
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.readout import flipping_error
from graphgkp.exact.decoding.sectors import Inference
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.devices import Detectors
from graphgkp.exact.strategy import AVAILABLE, Policy, Problem, Rule, Status, Task
from graphgkp.exact.task import TASK_OF_FLAG


@dataclass(frozen=True)
class Result:
    """What a module shows its parent (RECUR-3)."""

    status: Status
    weights: Mapping[int, arb] = field(default_factory=lambda: dict.fromkeys(pauli.LETTERS, arb(1)))
    """Of each error on the module's qubit."""
    operators: Mapping[int, SignedPauli] = field(default_factory=dict)
    """Each logical Pauli still at hand, on the physical blocks, with everything measured folded into its sign."""


class Module(ABC):
    @property
    @abstractmethod
    def offers(self) -> int:
        """Which tasks it can do, as flags."""

    @abstractmethod
    def perform(self, task: Task | None) -> Result:
        """Do the task. With None, say what is known without doing any."""


@dataclass(frozen=True)
class Leaf(Module):
    """A physical block, after local recovery."""

    block: int
    weights: Mapping[int, arb]
    flags: int

    @property
    def offers(self) -> int:
        return self.flags

    def perform(self, task: Task | None) -> Result:
        operators = {letter: SignedPauli(pauli.single(letter, self.block)) for letter in BASES}
        return Result(Status.ACCEPTED, self.weights, operators)


@dataclass(frozen=True)
class Teleported(Module):
    """A module that first moves its qubit to one block, and then serves as that block (RECUR-5)."""

    module: Module

    @cached_property
    def _moved(self) -> Result:
        return self.module.perform(Task.TRANSPORT)

    @property
    def offers(self) -> int:
        return AVAILABLE if self._moved.status is Status.ACCEPTED else 0

    def perform(self, task: Task | None) -> Result:
        return self._moved


@dataclass(frozen=True)
class Performance:
    """A task that a code has done."""

    status: Status
    inference: Inference
    observables: tuple[SignedPauli, ...]
    """The branch's, on the physical blocks. A measured one has only its sign left."""


@dataclass(eq=False)
class Encoded(Module):
    """A code whose blocks are modules."""

    code: StabilizerCode
    children: Sequence[Module]
    policy: Policy
    rule: Rule
    least_confidence: Number
    detectors: Detectors
    noisy: NoisyBlocks | None = None
    """The noise for which the policy plans."""
    likelihood: Callable[[Branch, int | None], list[Factor]] | None = None
    """The factors for a branch and its syndrome, where the children are not independent or not all kept."""
    splits: bool = False
    """Whether those factors are products (SECTOR-12)."""
    erasure: Status | None = None
    """Why it was erased, if it was (RECUR-6)."""

    @cached_property
    def offers(self) -> int:
        """This needs no measurement (RECUR-4)."""
        flags = tuple(child.offers for child in self.children)
        offers = gf2.pack(is_accessible(self.code, task, flags) for task in TASK_OF_FLAG)
        self.erasure = None if offers else Status.INACCESSIBLE
        return offers

    def _prepare(self, task: Task) -> tuple[Branch | None, list[Result]]:
        """Choose the branch, and have each child do its part (RECUR-4, RECUR-5)."""
        if self.policy.sees_every_check:
            return complete_branch(self.code, task), [child.perform(None) for child in self.children]
        offers, posteriors = tuple(child.offers for child in self.children), None
        if self.policy.reads_records:
            posteriors = [Distribution(child.perform(None).weights) for child in self.children]
        if (plan := self.policy.choose(Problem(self.code, task, self.noisy, self.rule), offers, posteriors)) is None:
            return None, []
        results = [child.perform(_part_of(plan, block)) for block, child in enumerate(self.children)]
        accepted = tuple(AVAILABLE if result.status is Status.ACCEPTED else 0 for result in results)
        pattern = surviving_pattern(self.code, task, plan, accepted)
        return pattern and pattern.branch(self.code, task), results

    def run(self, task: Task) -> Performance | None:
        """Measure, and decode. None if the task is inaccessible."""
        branch, results = self._prepare(task)
        if branch is None:
            self.erasure = Status.INACCESSIBLE
            return None
        operators, misreads, word = [result.operators for result in results], [], branch.word or 0
        for block in pauli.support(word):
            letter = pauli.letter_at(word, block)
            operator, wrong = operators[block][letter], flipping_error(pauli.single(letter, block))
            operators[block] = {letter: self.detectors.measured(operator)}
            misreads += self.detectors.misreads(operator.label, wrong, self.rule)

        def physical(operator: SignedPauli) -> SignedPauli:
            parts = (operators[i][pauli.letter_at(operator.label, i)] for i in pauli.support(operator.label))
            return SignedPauli(0, operator.sign) * pauli.product(parts)

        syndrome = gf2.pack(self.detectors.measured(physical(check)).sign for check in branch.checks)
        if self.likelihood:
            factors = self.likelihood(branch, None if misreads else syndrome)
        else:
            factors = block_factors([result.weights for result in results])
        section = pure_error_section(self.code)
        inference = Inference(branch, section, factors, self.rule, syndrome, None, misreads, self.splits)
        if self.least_confidence != 0 and not inference.decide().passes(self.least_confidence):
            self.erasure = Status.LOW_CONFIDENCE
        observables = map(physical, branch.observables)
        observables = map(self.detectors.measured, observables) if task.measures else observables
        return Performance(self.erasure or Status.ACCEPTED, inference, tuple(observables))

    def perform(self, task: Task | None) -> Result:
        if task is None or (done := self.run(task)) is None:
            return Result(Status.INACCESSIBLE)
        flips = done.inference.flips
        if basis := task.letter:
            weights = {letter: flips[pauli.letter_pairing(basis, letter)] for letter in pauli.LETTERS}
            return Result(done.status, weights, {basis: done.observables[0]})
        x, z = done.observables
        return Result(done.status, flips, {X: x, Z: z, Y: pauli.third(x, z)})


def _part_of(plan: Pattern, block: int) -> Task | None:
    """What a parent's plan asks of one child."""
    letter = pauli.letter_at(plan.word, block)
    return TASK_OF_FLAG[letter] if letter or block in plan.outputs else None
