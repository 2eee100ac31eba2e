"""The whole protocol at any depth: flags, branch, measurements and posterior. Depth 1 is a single module.

Levels are listed outermost first, and physical blocks are numbered module by module.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from flint import arb

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, complete_branch
from graphgkp.exact.branches.convolution import Factor, block_factors
from graphgkp.exact.branches.pattern import Flags, Pattern, surviving_pattern
from graphgkp.exact.branches.policy import flag_policy, is_accessible, select_pattern
from graphgkp.exact.branches.reliable import most_reliable_pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import BASES, SignedPauli, X, Z
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.likelihood import Evidence, checked_residuals, factors
from graphgkp.exact.decoding.readout import flipping_error
from graphgkp.exact.decoding.sectors import Inference
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.local import availability, class_weights
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, certify, watching
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.scalars import Number, Vector
from graphgkp.exact.recursion.devices import Detectors, Device
from graphgkp.exact.recursion.levels import TASK_OF_FLAG, fixed_pattern, leaf_count, module_noise, require_feasible
from graphgkp.exact.strategy import AVAILABLE, ChildMode, Policy, Rejected, Rule, Status, Strategy, Task


@dataclass(frozen=True)
class _Wire:
    """What a module or a block shows its parent (RECUR-3)."""

    status: Status
    weights: dict[int, arb] = field(default_factory=lambda: dict.fromkeys(pauli.LETTERS, arb(1)))
    operators: dict[int, SignedPauli] = field(default_factory=dict)
    """Each logical Pauli still at hand, on the physical blocks, with everything measured folded into its sign."""


@dataclass(frozen=True)
class ProtocolRun:
    status: Status
    posterior: Distribution[int] | None
    """The logical outcome bit, or the frame letter beside `byproduct`. None if inaccessible."""
    decision: Decision[int] | None
    word: int
    """The single-block measurements made."""
    operators: tuple[SignedPauli, ...]
    """After a transport, logical X and Z as signed Paulis on the output block."""
    flags: Flags
    """Each physical block's availability."""
    rejected_blocks: int
    inaccessible_modules: tuple[int, ...]
    """For each level, the modules that could do no task, or not the one asked of them (RECUR-6)."""
    low_confidence_modules: tuple[int, ...]
    certified: bool
    undecided: bool = False
    """Whether a comparison behind a flag, a word or a decision could not be settled (NUM-3)."""

    @property
    def output(self) -> int | None:
        blocks = {block for operator in self.operators for block in pauli.support(operator.label)}
        return blocks.pop() if len(blocks) == 1 else None

    @property
    def byproduct(self) -> int:
        """The letter (d_X, d_Z): the signs of logical Z and of logical X."""
        return gf2.pack(operator.sign for operator in reversed(self.operators))


class _Protocol:
    """One run at the precision in force. A module is named by its level and its index on that level."""

    def __init__(
        self,
        levels: Sequence[StabilizerCode],
        noises: Sequence[NoisyBlocks],
        residuals: Sequence[Sequence[Vector]],
        strategy: Strategy,
        detectors: Detectors,
    ) -> None:
        self.levels, self.noises, self.residuals = levels, noises, residuals
        self.strategy, self.detectors = strategy, detectors
        self.word, self.certified = 0, True
        self.erased: dict[tuple[int, int], Status] = {}
        self.local = [
            Distribution(class_weights(block, covariance, residual, strategy.rule))
            for noisy, module in zip(noises, residuals, strict=True)
            for block, covariance, residual in zip(noisy.blocks, noisy.marginals, module, strict=True)
        ]
        self.flags = tuple(
            AVAILABLE if strategy.sees_every_check else availability(posterior, strategy.thresholds, strategy.interface)
            for posterior in self.local
        )
        self.offers = cache(self._offers)

    def children(self, level: int, index: int) -> range:
        return range(index * self.levels[level].blocks, (index + 1) * self.levels[level].blocks)

    def _offers(self, level: int, index: int) -> int:
        """Which tasks are accessible, as flags. This needs no measurement (RECUR-4)."""
        if level == len(self.levels):
            return self.flags[index]
        flags = tuple(self.offers(level + 1, child) for child in self.children(level, index))
        offers = gf2.pack(is_accessible(self.levels[level], task, flags) for task in TASK_OF_FLAG)
        if not offers:
            self.erased[level, index] = Status.INACCESSIBLE
        return offers

    def measured(self, operator: SignedPauli) -> int:
        if pauli.weight(operator.label) == 1:
            self.word |= operator.label
        return operator.sign ^ (self.detectors.outcome(operator.label) if operator.label else 0)

    def choose(self, level: int, task: Task, flags: Flags, wires: Sequence[_Wire] | None) -> Pattern | None:
        code, policy = self.levels[level], self.strategy.policy
        if level == 0 and (fixed := fixed_pattern(code, self.strategy)):
            return surviving_pattern(code, task, fixed, flags)
        if policy is Policy.RELIABLE and wires is not None:
            return most_reliable_pattern(code, task, flags, [Distribution(wire.weights) for wire in wires])
        return select_pattern(code, task, flags, flag_policy(code, policy))

    def prepare(self, level: int, index: int, task: Task) -> tuple[Branch | None, list[_Wire], Flags]:
        """Choose the branch, and have each child do its part (RECUR-4, RECUR-5)."""
        code, children = self.levels[level], self.children(level, index)
        if level == len(self.levels) - 1:
            operators = [{letter: SignedPauli(pauli.single(letter, leaf)) for letter in BASES} for leaf in children]
            wires = [_Wire(Status.ACCEPTED, dict(self.local[leaf]), operators[i]) for i, leaf in enumerate(children)]
            flags = tuple(self.flags[leaf] for leaf in children)
        elif self.strategy.sees_every_check or self.strategy.children is ChildMode.TELEPORT:
            wires = [self.run(level + 1, child, Task.TRANSPORT)[0] for child in children]
            flags = tuple(AVAILABLE * (wire.status is Status.ACCEPTED) for wire in wires)
        else:
            offers = tuple(self.offers(level + 1, child) for child in children)
            if (plan := self.choose(level, task, offers, None)) is None:
                return None, [], offers
            letters = [pauli.letter_at(plan.word, i) for i in range(code.blocks)]
            wires = [
                self.run(level + 1, child, TASK_OF_FLAG[letters[i]])[0]
                if letters[i] or i == plan.output
                else _Wire(Status.INACCESSIBLE)
                for i, child in enumerate(children)
            ]
            flags = tuple(AVAILABLE * (wire.status is Status.ACCEPTED) for wire in wires)
            pattern = surviving_pattern(code, task, plan, flags)
            return pattern and pattern.branch(code, task), wires, flags
        if self.strategy.sees_every_check:
            return complete_branch(code, task), wires, flags
        pattern = self.choose(level, task, flags, wires)
        return pattern and pattern.branch(code, task), wires, flags

    def factors(self, index: int, branch: Branch, syndrome: int | None, flags: Flags) -> list[Factor]:
        """The likelihood of an innermost module, keeping of each rejected record what the strategy says."""
        strategy = self.strategy
        residuals = tuple(
            residual if flag or strategy.rejected is Rejected.RETAINED else None
            for residual, flag in zip(self.residuals[index], flags, strict=True)
        )
        integrated = strategy.thresholds.local if strategy.rejected is Rejected.INTEGRATED else None
        evidence = Evidence(self.noises[index], residuals, integrated)
        summed, seen = strategy.rule is Rule.EXACT, None if syndrome is None else (branch, syndrome)
        self.certified &= evidence.is_certified(strategy.rule, summed=summed)
        return factors(branch.code, evidence, strategy.rule, seen, summed_for=branch if summed else None)

    def run(self, level: int, index: int, task: Task) -> tuple[_Wire, Distribution[int] | None]:
        """Do a task on one module. Returns its wire, and the posterior of its flip or frame."""
        branch, wires, flags = self.prepare(level, index, task)
        if branch is None:
            self.erased[level, index] = Status.INACCESSIBLE
            return _Wire(Status.INACCESSIBLE), None
        operators, misreads = [wire.operators for wire in wires], []
        for i in pauli.support(branch.word or 0):
            letter = pauli.letter_at(branch.word or 0, i)
            operator, wrong = operators[i][letter], flipping_error(pauli.single(letter, i))
            operators[i] = {letter: SignedPauli(0, self.measured(operator))}
            misreads += self.detectors.misreads(operator.label, wrong, self.strategy.rule)

        def physical(operator: SignedPauli) -> SignedPauli:
            parts = (operators[i][pauli.letter_at(operator.label, i)] for i in pauli.support(operator.label))
            return SignedPauli(0, operator.sign) * pauli.product(parts)

        syndrome = gf2.pack(self.measured(physical(check)) for check in branch.checks)
        if level == len(self.levels) - 1:
            likelihood = self.factors(index, branch, None if misreads else syndrome, flags)
        else:
            likelihood = block_factors([wire.weights for wire in wires])
        section = pure_error_section(branch.code)
        flips = Inference(branch, section, likelihood, self.strategy.rule, syndrome, misreads=misreads).flips()
        thresholds = self.strategy.thresholds
        threshold = thresholds.frame if level == 0 else 0 if branch.word is None else thresholds.for_children
        status = Status.ACCEPTED if threshold == 0 or flips.decide().passes(threshold) else Status.LOW_CONFIDENCE
        if status is not Status.ACCEPTED:
            self.erased[level, index] = status
        if task.letter:
            weights = {u: flips[pauli.letter_pairing(task.letter, u)] for u in pauli.LETTERS}
            raw = SignedPauli(0, self.measured(physical(branch.observables[0])))
            return _Wire(status, weights, {task.letter: raw}), flips
        x, z = map(physical, branch.observables)
        return _Wire(status, dict(flips), {X: x, Z: z, pauli.Y: pauli.third(x, z)}), flips


def run_protocol(
    levels: StabilizerCode | Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    residuals: Sequence[Sequence[Number]],
    strategy: Strategy,
    device: Device,
    *,
    readout_variance: Number = 0,
    digits: int = DEFAULT_DIGITS,
) -> ProtocolRun:
    """Flag every block, choose each branch, measure through `device`, and decode (RECUR-3 to RECUR-6).

    `noisy` describes one innermost module, or every physical block. With a `readout_variance`, the device gives
    readings in place of bits (SECTOR-8).
    """
    codes = (levels,) if isinstance(levels, StabilizerCode) else tuple(levels)
    leaves, size = leaf_count(codes), codes[-1].blocks
    if len(residuals) != leaves or any(residual is None for residual in residuals):
        raise InputError("wrong_shape", f"The record needs one residual for each of its {leaves} blocks.")
    noises = [module_noise(codes, noisy, module) for module in range(leaves // size)]
    detectors = Detectors(device, [block for noise in noises for block in noise.blocks], readout_variance)
    require_feasible(codes, strategy, noisy_readout=bool(detectors.variance))
    records = [
        [residual for residual in checked_residuals(noise, residuals[k * size : (k + 1) * size]) if residual]
        for k, noise in enumerate(noises)
    ]

    def compute() -> ProtocolRun:
        protocol = _Protocol(codes, noises, records, strategy, detectors)
        wire, posterior = protocol.run(0, 0, strategy.task)
        if posterior and (letter := strategy.task.letter):
            posterior = posterior.pushforward(lambda flip: flip ^ wire.operators[letter].sign, (0, 1))
        erased = Counter((level, status) for (level, _), status in protocol.erased.items())
        return ProtocolRun(
            status=wire.status,
            posterior=posterior,
            decision=posterior.decide() if posterior else None,
            word=protocol.word,
            operators=(wire.operators[X], wire.operators[Z]) if len(wire.operators) > 1 else (),
            flags=protocol.flags,
            rejected_blocks=sum(flag != AVAILABLE for flag in protocol.flags),
            inaccessible_modules=tuple(erased[level, Status.INACCESSIBLE] for level in range(len(codes))),
            low_confidence_modules=tuple(erased[level, Status.LOW_CONFIDENCE] for level in range(len(codes))),
            certified=protocol.certified,
        )

    with watching() as doubt:
        return replace(certify(compute, digits), undecided=doubt.undecided)
