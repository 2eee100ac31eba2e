"""The whole protocol at any depth, as modules of modules. Depth 1 is a single module.

Levels are listed outermost first, and physical blocks are numbered module by module.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, by_value_bit
from graphgkp.exact.branches.convolution import Factor
from graphgkp.exact.branches.pattern import Flags
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.decoding.likelihood import Evidence, factors, whole_evidence
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, certify, watching
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.devices import Detectors, Device
from graphgkp.exact.recursion.levels import Tower, tower_of
from graphgkp.exact.recursion.modules import Encoded, Leaf, Module, Teleported
from graphgkp.exact.strategy import AVAILABLE, Rejected, Status, Strategy


@dataclass(frozen=True)
class ProtocolRun:
    status: Status
    posterior: Distribution[int] | None
    """The logical outcomes, or the frame beside `byproduct`. None if inaccessible."""
    decision: Decision[int] | None
    word: int
    """The single-block measurements made."""
    operators: tuple[SignedPauli, ...]
    """After a transport, logical X and Z of each qubit as signed Paulis on the outputs."""
    byproduct: int
    """For each qubit the letter (d_X, d_Z): the signs of its logical Z and of its logical X."""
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
    def outputs(self) -> list[int]:
        return sorted({block for operator in self.operators for block in pauli.support(operator.label)})

    @property
    def output(self) -> int | None:
        return self.outputs[0] if len(self.outputs) == 1 else None


class Assembly:
    """The modules of a concatenated code, on one record. `first` is the number of its first physical block."""

    def __init__(self, tower: Tower, records: Sequence[Evidence], detectors: Detectors, first: int = 0) -> None:
        self.tower, self.detectors, self.certified = tower, detectors, True
        self.flags: list[int] = []
        self.levels = [[self._innermost(evidence, first) for evidence in records]]
        for level in reversed(range(len(tower.codes) - 1)):
            below, size = self.levels[0], tower.codes[level].blocks
            children = [Teleported(child) if tower.strategy.teleports_children else child for child in below]
            self.levels.insert(0, [self._module(level, children[k : k + size]) for k in range(0, len(below), size)])
        [self.outermost] = self.levels[0]

    def _module(self, level: int, children: Sequence[Module]) -> Encoded:
        tower = self.tower
        choices = tower.policy(level), tower.strategy.rule, tower.least_confidence(level)
        return Encoded(tower.codes[level], children, *choices, self.detectors, tower.planned_noise(level))

    def _innermost(self, evidence: Evidence, first: int) -> Encoded:
        """It keeps of each rejected record what the strategy says."""
        strategy, start = self.tower.strategy, first + len(self.flags)
        views = evidence.local_views(strategy.rule, strategy.thresholds, strategy.interface)
        flags = [AVAILABLE if strategy.sees_every_check else view.flags for view in views]
        self.flags += flags
        if strategy.rejected is not Rejected.RETAINED:
            kept = (residual if flag else None for residual, flag in zip(evidence.residuals, flags, strict=True))
            evidence = replace(evidence, residuals=tuple(kept), integrated=strategy.rejected is Rejected.INTEGRATED)

        def likelihood(branch: Branch, syndrome: int | None) -> list[Factor]:
            summed, seen = strategy.rule.sums, None if syndrome is None else (branch, syndrome)
            self.certified &= evidence.is_certified(strategy.rule, summed=summed)
            return factors(branch.code, evidence, strategy.rule, seen, summed_for=branch if summed else None)

        leaves = [Leaf(start + i, view.weights, flags[i]) for i, view in enumerate(views)]
        return replace(
            self._module(len(self.tower.codes) - 1, leaves),
            likelihood=likelihood,
            splits=evidence.splits(strategy.rule),
        )

    def erased(self, status: Status) -> tuple[int, ...]:
        return tuple(sum(module.erasure is status for module in level) for level in self.levels)


def module_records(
    tower: Tower, residuals: Sequence[Sequence[Number] | None], lost: Collection[int] = ()
) -> list[Evidence]:
    """The records of each innermost module."""
    size, threshold = tower.codes[-1].blocks, tower.strategy.thresholds.local
    if len(residuals) != tower.leaves or any(block not in range(tower.leaves) for block in lost):
        raise InputError("wrong_shape", f"The record needs one residual for each of its {tower.leaves} blocks.")
    return [
        whole_evidence(
            noise, residuals[k * size : (k + 1) * size], [i % size for i in lost if i // size == k], threshold
        )
        for k, noise in enumerate(tower.noises)
    ]


def run_protocol(
    levels: StabilizerCode | Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    residuals: Sequence[Sequence[Number] | None],
    strategy: Strategy,
    device: Device,
    *,
    lost: Collection[int] = (),
    readout_variance: Number = 0,
    digits: int = DEFAULT_DIGITS,
) -> ProtocolRun:
    """Flag every block, choose each branch, measure through `device`, and decode (RECUR-3 to RECUR-6).

    `noisy` describes one innermost module, or every physical block. The `lost` blocks, counted from 0, have no
    residual. With a `readout_variance`, the device gives readings in place of bits (SECTOR-8).
    """
    tower = tower_of(levels, noisy, strategy, readout_variance)
    detectors = Detectors(device, [block for noise in tower.noises for block in noise.blocks], readout_variance)
    records, task = module_records(tower, residuals, lost), strategy.task

    def compute() -> ProtocolRun:
        detectors.word = 0
        modules = Assembly(tower, records, detectors)
        done = modules.outermost.run(task)
        observables, posterior = (done.observables, done.inference.flips) if done else ((), None)
        raw = gf2.pack(operator.sign for operator in by_value_bit(task, observables))
        if posterior and task.measures:
            posterior = posterior.pushforward(lambda flip: flip ^ raw, posterior)
        return ProtocolRun(
            status=done.status if done else Status.INACCESSIBLE,
            posterior=posterior,
            decision=posterior.decide() if posterior else None,
            word=detectors.word,
            operators=() if task.measures else observables,
            byproduct=0 if task.measures else raw,
            flags=tuple(modules.flags),
            rejected_blocks=sum(flag != AVAILABLE for flag in modules.flags),
            inaccessible_modules=modules.erased(Status.INACCESSIBLE),
            low_confidence_modules=modules.erased(Status.LOW_CONFIDENCE),
            certified=modules.certified,
        )

    with watching() as doubt:
        return replace(certify(compute, digits), undecided=doubt.undecided)
