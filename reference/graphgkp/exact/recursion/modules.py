"""Modules: anything that holds a qubit, tells its parent what it can do, and then does one task (RECUR-3 to RECUR-5).

    children's offers -> policy -> branch -> the children's tasks -> their results -> one contraction -> a result

A physical block is the leaf. Each module serves one run, at the precision in force.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

from flint import arb

from graphgkp.exact.branches.branch import Branch, complete_branch
from graphgkp.exact.branches.convolution import block_factors
from graphgkp.exact.branches.flagged import is_accessible
from graphgkp.exact.branches.pattern import Pattern, surviving_pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import BASES, SignedPauli, X, Y, Z
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.likelihood import Evidence, factors
from graphgkp.exact.decoding.readout import flipping_error
from graphgkp.exact.decoding.sectors import Inference
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.recursion.devices import Detectors
from graphgkp.exact.recursion.levels import Tower
from graphgkp.exact.strategy import AVAILABLE, Rejected, Status, Task
from graphgkp.exact.task import TASK_OF_FLAG


@dataclass(frozen=True)
class Result:
    """What a module shows its parent (RECUR-3)."""

    status: Status
    weights: Mapping[int, arb] = field(default_factory=lambda: dict.fromkeys(pauli.LETTERS, arb(1)))
    """Of each error on the module's qubit."""
    operators: Mapping[int, SignedPauli] = field(default_factory=dict)
    """Each logical Pauli still at hand, on the physical blocks, with everything measured folded into its sign."""


class Module(Protocol):
    @property
    def offers(self) -> int:
        """Which tasks it can do, as flags."""

    def perform(self, task: Task | None) -> Result:
        """Do the task. With None, say what is known without doing any."""


@dataclass(frozen=True)
class Ready:
    """A qubit that is already on one block: a physical block, or a module that has moved it to one (RECUR-5)."""

    offers: int
    result: Result

    def perform(self, task: Task | None) -> Result:
        return self.result


def teleported(module: Module) -> Ready:
    moved = module.perform(Task.TRANSPORT)
    return Ready(AVAILABLE if moved.status is Status.ACCEPTED else 0, moved)


@dataclass(frozen=True)
class Performance:
    """A task that a code has done."""

    status: Status
    inference: Inference
    observables: tuple[SignedPauli, ...]
    """The branch's, on the physical blocks. A measured one has only its sign left."""


@dataclass(eq=False)
class Encoded:
    """A code whose blocks are modules, at one level of a tower."""

    tower: Tower
    level: int
    children: Sequence[Module]
    detectors: Detectors
    evidence: Evidence | None = None
    """What is kept of the records of physical children, which need not be independent."""
    erasure: Status | None = None
    """Why it was erased, if it was (RECUR-6)."""
    certified: bool = True

    @property
    def code(self) -> StabilizerCode:
        return self.tower.codes[self.level]

    @cached_property
    def offers(self) -> int:
        """This needs no measurement (RECUR-4)."""
        flags = tuple(child.offers for child in self.children)
        offers = gf2.pack(is_accessible(self.code, task, flags) for task in TASK_OF_FLAG)
        self.erasure = None if offers else Status.INACCESSIBLE
        return offers

    def prepare(self, task: Task) -> tuple[Branch | None, list[Result]]:
        """Choose the branch, and have each child do its part (RECUR-4, RECUR-5)."""
        policy = self.tower.policy(self.level)
        if policy.sees_every_check:
            return complete_branch(self.code, task), [child.perform(None) for child in self.children]
        offers, posteriors = tuple(child.offers for child in self.children), None
        if policy.reads_records:
            posteriors = [Distribution(child.perform(None).weights) for child in self.children]
        if (plan := policy.choose(self.tower.problem(self.level, task), offers, posteriors)) is None:
            return None, []
        results = [child.perform(_part_of(plan, block)) for block, child in enumerate(self.children)]
        accepted = tuple(AVAILABLE if result.status is Status.ACCEPTED else 0 for result in results)
        pattern = surviving_pattern(self.code, task, plan, accepted)
        return pattern and pattern.branch(self.code, task), results

    def run(self, task: Task) -> Performance | None:
        """Measure, and decode. None if the task is inaccessible."""
        rule, (branch, results) = self.tower.strategy.rule, self.prepare(task)
        if branch is None:
            self.erasure = Status.INACCESSIBLE
            return None
        operators, misreads, word = [result.operators for result in results], [], branch.word or 0
        for block in pauli.support(word):
            letter = pauli.letter_at(word, block)
            operator, wrong = operators[block][letter], flipping_error(pauli.single(letter, block))
            operators[block] = {letter: self.detectors.measured(operator)}
            misreads += self.detectors.misreads(operator.label, wrong, rule)

        def physical(operator: SignedPauli) -> SignedPauli:
            parts = (operators[i][pauli.letter_at(operator.label, i)] for i in pauli.support(operator.label))
            return SignedPauli(0, operator.sign) * pauli.product(parts)

        syndrome = gf2.pack(self.detectors.measured(physical(check)).sign for check in branch.checks)
        if evidence := self.evidence:
            self.certified = evidence.is_certified(rule, summed=rule.sums)
            seen = None if misreads else (branch, syndrome)
            likelihood = factors(self.code, evidence, rule, seen, summed_for=branch if rule.sums else None)
        else:
            likelihood = block_factors([result.weights for result in results])
        section, splits = pure_error_section(self.code), evidence is not None and evidence.splits(rule)
        inference = Inference(branch, section, likelihood, rule, syndrome, None, misreads, splits)
        if (least := self.tower.least_confidence(self.level)) and not inference.decide().passes(least):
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


def innermost(tower: Tower, evidence: Evidence, detectors: Detectors, first: int = 0) -> Encoded:
    """A module of physical blocks, numbered from `first`. It keeps of each rejected record what the strategy says."""
    strategy, leaves = tower.strategy, []
    for block in range(len(evidence.residuals)):
        weights, flags = evidence.local_view(block, strategy.rule, strategy.thresholds, strategy.interface)
        operators = {letter: SignedPauli(pauli.single(letter, first + block)) for letter in BASES}
        offers = AVAILABLE if strategy.sees_every_check else flags
        leaves.append(Ready(offers, Result(Status.ACCEPTED, weights, operators)))
    if strategy.rejected is not Rejected.RETAINED:
        kept = (residual if leaf.offers else None for residual, leaf in zip(evidence.residuals, leaves, strict=True))
        evidence = replace(evidence, residuals=tuple(kept), integrated=strategy.rejected is Rejected.INTEGRATED)
    return Encoded(tower, len(tower.codes) - 1, leaves, detectors, evidence)
